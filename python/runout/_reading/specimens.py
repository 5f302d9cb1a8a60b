"""One reading, from a source to arrays: each step in its order."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .._base.arrays import Flags, Floats, Indices
from .._base.errors import DataError
from .._values.data import Doubt
from .._values.display import listing
from . import (
    formatting,
    groups,
    inspections,
    lives,
    plausibility,
    quantities,
    rows,
    units,
    validity,
)
from .alignment import check_gaps, check_spills
from .body import Body
from .columns import CYCLES, STRESS, Column, Quantity, choose, doubt_more_lives, locate
from .counts import weights
from .covariates import filled_down, located, read_covariates
from .footnotes import with_footnotes
from .messages import Notes, RowError, option, quote
from .numerals import Numerals
from .options import Options
from .ratios import name_to_derive, with_ratio
from .selection import column_of, select, values_of
from .sources import Readable, open_body
from .status import find_status, row_marks
from .unread import account_for_columns

# Each costs another pass over the table. With more, the fault is the table's.
MOST_UNREADABLE_GROUPS = 100


@dataclass(frozen=True)
class Specimens:
    values: Mapping[Quantity, Floats]
    failed: Flags
    weight: Floats | None
    groups: Mapping[Any, Indices]
    measure: str | None  # of the first quantity
    units: Mapping[Any, str | None]  # of that, in each group
    columns: Mapping[str, str]  # what was read, and the title of its column
    notes: Notes
    rows: Indices  # of the file's grid
    said: Mapping[Quantity, tuple[str | None, str | None]]  # the measure and the unit of each
    unreadable: Sequence[str] = ()  # for each group that was left out, why
    covariates: Mapping[str, Any] = field(default_factory=dict)
    factors: Sequence[str] = ()
    intact_at: Floats | None = None


@dataclass(frozen=True)
class _Plan:
    """The columns to read."""

    numbers: Mapping[Quantity, int]
    status: int | None
    by: Sequence[int]
    is_stress_named: bool
    where: Mapping[int, list[str]]
    covariates: Mapping[str, int]
    intact_at: int | None
    sources: Mapping[str, tuple[int, int]]  # of a covariate that was worked out


def read_specimens(
    source: Readable, wanted: Mapping[Quantity, Column | None], options: Options
) -> Specimens:
    """Read the `wanted` columns of numbers, of which the last is `CYCLES`, and the status."""
    notes = Notes()
    return specimens_in(open_table(source, wanted, options, notes), wanted, options, notes)


def open_table(
    source: Readable, wanted: Mapping[Quantity, Column | None], options: Options, notes: Notes
) -> Body:
    asked = (
        *wanted.values(),
        options.status,
        options.intact_at,
        *options.by,
        *(options.where or ()),
    )
    asked += (*options.covariates, *options.factors)
    named = [column for column in asked if isinstance(column, str)]
    return open_body(source, options.sheet, [c for c in named if not c.isdecimal()], notes)


def specimens_in(
    body: Body, wanted: Mapping[Quantity, Column | None], options: Options, notes: Notes
) -> Specimens:
    body, plan = _plan(body, wanted, options, notes)
    if not plan.where:
        return _readable(body, plan, options, notes)
    found = _readable(select(body, plan.where, plan.numbers.values(), notes), plan, options, notes)
    _check_against_whole(found, body, plan, options)
    return found


def _check_against_whole(found: Specimens, body: Body, plan: _Plan, options: Options) -> None:
    """A few rows may hide the length of the tests or a decimal sign that the whole table shows."""
    by = [*plan.by, *plan.where]
    try:
        whole = _read(body, replace(plan, by=by), replace(options, pool_ratios=True), Notes())
    except DataError:
        return
    _, own, its = np.intersect1d(found.rows, whole.rows, return_indices=True)
    same_numbers = all(
        np.array_equal(x[own], whole.values[q][its]) for q, x in found.values.items()
    )
    if not (same_numbers and np.array_equal(found.failed[own], whole.failed[its])):
        what, remedy = (
            ("failures and runouts", f"{option('runout_at')} or {option('failed_when')}")
            if same_numbers
            else ("numbers", option("decimal"))
        )
        raise DataError(
            f"The {what} of the rows chosen by {option('where')} read differently alone than among "
            f"the other rows. Settle that with {remedy}."
        )


def _readable(body: Body, plan: _Plan, options: Options, notes: Notes) -> Specimens:
    """The groups that can be read."""
    unreadable: list[str] = []
    first = None
    while True:
        try:
            own = Notes([*notes, *map(Doubt, unreadable)])
            return replace(_read(body, plan, options, own), unreadable=unreadable)
        except RowError as error:
            first = first or DataError(str(error))
            if not plan.by or len(unreadable) == MOST_UNREADABLE_GROUPS:
                raise first from None
            label, members = groups.group_of(body, plan.by, error.row_number)
            if members.all():
                raise first from None
            unreadable.append(f"The group {quote(label)} was left out. {error}")
            body = body.only(np.flatnonzero(~members))


def _plan(
    body: Body, wanted: Mapping[Quantity, Column | None], options: Options, notes: Notes
) -> tuple[Body, _Plan]:
    check_gaps(body)
    given = {q: None if c is None else locate(body, c, q.option) for q, c in wanted.items()}
    status = None if options.status is None else locate(body, options.status, "status")
    by = [locate(body, column, "by") for column in options.by]
    where: dict[int, list[str]] = {}
    for name, values in (options.where or {}).items():
        where.setdefault(column_of(body, name), []).extend(values_of(values))
    derived = name_to_derive(body, options)
    covariates = located(body, options, derived)
    start = None if options.intact_at is None else locate(body, options.intact_at, "intact_at")
    taken = [column for column in (*given.values(), status, start) if column is not None]
    taken += covariates.values()
    if len(set(taken)) < len(taken):
        twice = body.title(max(taken, key=taken.count))
        raise DataError(f"{twice} was named for two things. {body.contents()}")
    formatting.check_formulas(body, given, [*taken, *by, *where])
    if start is None:
        body, given[CYCLES], start = inspections.arranged(
            body, given[CYCLES], [*taken, *by], options.takes_intervals, notes
        )
    if start is None:
        body, given[CYCLES] = lives.joined(body, given[CYCLES], notes)
    else:
        taken.append(start)
        formatting.check_formulas(body, given, [start])
    # Groups may be the stress levels themselves, but only a header can show that.
    columns = choose(body, given, taken if any(body.names) else [*taken, *by, *where], notes)
    if not by or derived or max(by) > min(columns.values()):  # a spilled row has lost its group too
        check_spills(body, max(start or 0, *columns.values()))
    for column in covariates.values():
        check_spills(body, column)
    if start is None:
        body = formatting.one_row_a_specimen(body, columns[CYCLES], columns.values(), notes)
    else:
        lives.check_same_unit(body, start, columns[CYCLES])
    body = with_footnotes(body, columns.values(), notes)
    body = filled_down(body, covariates.values(), columns.values(), notes)
    sources = {}
    if derived is not None:
        body, sources[derived] = with_ratio(body, derived, options, notes)
        covariates = located(body, options)
    is_named = given.get(STRESS) is not None
    return body, _Plan(columns, status, by, is_named, where, covariates, start, sources)


def _read(body: Body, plan: _Plan, options: Options, notes: Notes) -> Specimens:
    columns, used = plan.numbers, set(plan.numbers.values())
    load, first = next(iter(columns.items()))
    start, end = plan.intact_at, columns[CYCLES]
    used |= set() if start is None else {start}
    if plan.by:
        check_spills(body, max(used))
    numerals = {column: Numerals(body.cells(column)) for column in used}
    used |= set(plan.covariates.values())
    values = {q: _values(body, q, c, numerals, options, notes) for q, c in columns.items()}
    said = {
        q: (units.measure_of(body, c, numerals[c]), units.unit_of(body, c, numerals[c], values[q]))
        for q, c in columns.items()
        if q != CYCLES
    }
    stated = {unit for q, (_, unit) in said.items() if q == load or q.fits is None}
    if len(stated - {None}) > 1:
        raise DataError(f"The stresses are in {listing(sorted(map(str, stated)))}: use one unit.")
    measure = units.supplied("measure", said[load][0], options.measure)
    intact_at = unfailed = None
    if start is not None:
        intact_at = _values(body, CYCLES, start, numerals, options, notes)
        unfailed = inspections.fill_unfailed(body, end, values[CYCLES], intact_at)
    if options.runout_at is not None and np.isfinite(options.runout_at):
        _fill_runouts(body, values[CYCLES], options.runout_at)
    needed = {quantity: column for quantity, column in columns.items() if quantity.is_needed}
    is_test = np.any([~np.isnan(values[quantity]) for quantity in needed], axis=0)
    verdicts = [plan.status] if plan.status in body.with_role("include", "exclude") else []
    invalid = validity.invalid_rows(body, {*used, *plan.by, *verdicts}, is_test, notes)
    kept = rows.specimen_rows(body, needed, {q: values[q] for q in needed}, invalid, notes)
    _check_marks(body, columns, numerals)
    body, values = body.only(kept), {q: column[kept] for q, column in values.items()}

    members = groups.split(body, plan.by, notes)
    parts = list(members.values())
    covariates, factors = read_covariates(body, plan.covariates, numerals, options, notes)
    ratios = body.with_role("ratio") if _tells_the_mean(body, plan) else []
    groups.check_pooling(body, parts, {*used, *ratios}, options.pool_ratios, notes)
    if load == STRESS:
        plausibility.sizes(body, first, values[STRESS], parts, notes)
    for quantity, column in needed.items():
        plausibility.check_positive(body, column, values[quantity], quantity.positive)
    beside, of_units = units.units_beside(body, first, columns[CYCLES], members)
    doubt_more_lives(body, columns[CYCLES], {*used, *plan.by, plan.status}, notes)
    marks = row_marks(numerals.values(), kept)
    if start is None or intact_at is None or unfailed is None:
        failed, status = find_status(
            body, plan.status, used, values[CYCLES], marks, parts if plan.by else [], options, notes
        )
    else:
        intact_at = intact_at[kept]
        seen = inspections.Inspected(body, start, end, intact_at, values[CYCLES], unfailed[kept])
        failed, status = seen.outcomes(plan.status, used, marks, options, notes)
    weight, counts = weights(body, {*used, *plan.by, status}, options, notes)

    if plan.where.keys() & {status, columns[CYCLES]}:
        notes.doubt("The rows were chosen by their results, which biases every estimate.")
    read = {*used, *plan.by, *plan.where, *of_units, status, counts}
    told = _doubt(body, plan, values, failed, parts, read, options, notes)
    read.update(*plan.sources.values())
    account_for_columns(body, read, told, parts, values[load], failed, notes)
    roles = {q.label: c for q, c in columns.items()} | {"last intact": start}
    roles |= {"status": status, "counts": counts}
    roles |= {
        f"the {'factor' if x in factors else 'number'} {x}": c
        for x, c in plan.covariates.items()
        if x not in plan.sources
    }
    titles = {role: body.title(column) for role, column in roles.items() if column is not None}
    unit = next(iter(stated - {None}), None)
    each = {
        label: units.supplied("stress_unit", unit or beside.get(label), options.stress_unit)
        for label in members
    }
    if options.stress_unit is not None:
        units.check_given_unit(body, first, options.stress_unit, notes)
    found = Specimens(
        values, failed, weight, members, measure, each, titles, notes, body.rows, said
    )
    return replace(found, covariates=covariates, factors=factors, intact_at=intact_at)


def _tells_the_mean(body: Body, plan: _Plan) -> bool:
    """Whether a covariate is the stress ratio, or a stress that stands for it."""
    headings = (body.headings[column] for column in plan.covariates.values())
    return any(
        about.role == "ratio" or (about.role == "stress" and about.measure in ("mean", "minimum"))
        for about in headings
    )


def _doubt(
    body: Body,
    plan: _Plan,
    values: Mapping[Quantity, Floats],
    failed: Flags,
    parts: Sequence[Indices],
    read: Collection[int | None],
    options: Options,
    notes: Notes,
) -> set[int]:
    """Hold a reading against the rest of its table. Returns the columns that spoke against it."""
    cycles = values[CYCLES]
    formatting.doubt_styles(body, plan.numbers.values(), notes)
    plausibility.doubt_lives(body, plan.numbers[CYCLES], cycles, notes)
    told = validity.doubt_remarks(body, read, failed, notes)
    if STRESS in values:
        stress, column = values[STRESS], plan.numbers[STRESS]
        if not plan.is_stress_named and len(parts) == 1:
            plausibility.check_load(body, column, stress, cycles, read, notes)
        if not (options.pool_ratios or _tells_the_mean(body, plan)):
            groups.check_levels(body, parts, stress, column, notes)
        plausibility.doubt_gap(body, column, stress, parts, notes)
        told |= plausibility.doubt_force(body, column, parts, notes)
        validity.doubt_repeats(body, parts, stress, cycles, failed, notes)
    return told


def _values(
    body: Body,
    quantity: Quantity,
    column: int,
    numerals: Mapping[int, Numerals],
    options: Options,
    notes: Notes,
) -> Floats:
    about = body.headings[column]
    is_whole = quantity == CYCLES and about.multiple <= 1 and about.log_base is None
    sign = quantities.decimal_sign(body, column, numerals, is_whole, options.decimal, notes)
    values = quantities.converted(body, quantity, column, numerals[column].values(sign), notes)
    return values if quantity == CYCLES else quantities.without_noise(values)


def _fill_runouts(body: Body, cycles: Floats, limit: float) -> None:
    """Some write "runout" in place of the cycles."""
    lacking = np.flatnonzero(np.isnan(cycles))
    if len(lacking):
        cells = body.whole_rows(lacking)
        cycles[lacking[[rows.is_runout(body, row) for row in cells]]] = limit


def _check_marks(
    body: Body, columns: Mapping[Quantity, int], numerals: Mapping[int, Numerals]
) -> None:
    for row in numerals[columns[CYCLES]].amplitudes:
        raise body.fault(row, columns[CYCLES], ": give a plain number.")
    for quantity, column in columns.items():
        for row, mark in numerals[column].marks.items():
            if quantity != CYCLES and mark != "*":
                raise body.fault(row, column, ": give a plain number.")
