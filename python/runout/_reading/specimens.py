"""One reading, from a source to arrays: each step in its order."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.arrays import Flags, Floats, Indices
from .._base.errors import DataError
from . import groups, quantities, rows
from .alignment import check_gaps, check_spills
from .body import Body
from .columns import (
    CYCLES,
    STRESS,
    Column,
    Quantity,
    choose,
    doubt_more_lives,
    is_numbering,
    locate,
)
from .messages import Notes, listing
from .numerals import Numerals
from .options import Options
from .sources import Readable, open_body
from .status import find_status, row_marks


@dataclass(frozen=True)
class Specimens:
    values: Mapping[Quantity, Floats]
    failed: Flags
    weight: Floats | None
    groups: Mapping[Any, Indices]
    measure: str | None  # of the first quantity, as is the unit
    unit: str | None
    columns: Mapping[str, str]  # what was read, and the title of its column
    notes: Notes


def read_specimens(
    source: Readable, wanted: Mapping[Quantity, Column | None], options: Options
) -> Specimens:
    """Read the `wanted` columns of numbers, of which the last is `CYCLES`, and the status."""
    notes = Notes()
    named = [c for c in (*wanted.values(), options.status, *options.by) if isinstance(c, str)]
    body = open_body(source, options.sheet, [c for c in named if not c.isdecimal()], notes)
    check_gaps(body)

    given = {q: None if c is None else locate(body, c, q.option) for q, c in wanted.items()}
    status = None if options.status is None else locate(body, options.status, "status")
    by = [locate(body, column, "by") for column in options.by]
    taken = [column for column in (*given.values(), status) if column is not None]
    if len(set(taken)) < len(taken):
        twice = body.title(max(taken, key=taken.count))
        raise DataError(f"{twice} was named for two things. {body.contents()}")
    # Groups may be the stress levels themselves, but only a header can show that.
    columns = choose(body, given, taken if any(body.names) else taken + by, notes)
    check_spills(body, max(columns.values()))

    numerals = {column: Numerals(body.cells(column)) for column in columns.values()}
    values = {q: _values(body, q, c, numerals, options, notes) for q, c in columns.items()}
    units = {quantities.unit_of(body, c, numerals[c]) for q, c in columns.items() if q != CYCLES}
    if len(units - {None}) > 1:
        raise DataError(f"The stresses are in {listing(sorted(map(str, units)))}: use one unit.")
    if options.runout_at is not None and np.isfinite(options.runout_at):
        _fill_runouts(body, values[CYCLES], options.runout_at)
    kept = rows.specimen_rows(body, columns, values, notes)
    _check_marks(body, columns, numerals)
    body, values = body.only(kept), {q: column[kept] for q, column in values.items()}

    used = set(columns.values())
    doubt_more_lives(body, columns[CYCLES], {*used, *taken, *by}, notes)
    members = groups.split(body, by, notes)
    groups.check_pooling(body, members.values(), used, options.pool_ratios, notes)
    if STRESS in values and not options.pool_ratios:
        groups.check_levels(body, members.values(), values[STRESS], used, notes)
    marks = row_marks(numerals.values(), kept)
    parts = list(members.values()) if by else []
    failed, status = find_status(body, status, used, values[CYCLES], marks, parts, options, notes)
    weight, counts = _weights(body, {*used, *by, status}, options, notes)

    roles = {q.label: c for q, c in columns.items()} | {"status": status, "counts": counts}
    titles = {role: body.title(column) for role, column in roles.items() if column is not None}
    measure = body.headings[next(iter(columns.values()))].measure
    unit = next(iter(units - {None}), None)
    return Specimens(values, failed, weight, members, measure, unit, titles, notes)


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
    return quantities.converted(body, quantity, column, numerals[column].values(sign), notes)


def _fill_runouts(body: Body, cycles: Floats, limit: float) -> None:
    """Some write "runout" in place of the cycles."""
    lacking = np.flatnonzero(np.isnan(cycles))
    if len(lacking):
        cells = rows.whole_rows(body, lacking)
        cycles[lacking[[rows.is_runout(body, row) for row in cells]]] = limit


def _check_marks(
    body: Body, columns: Mapping[Quantity, int], numerals: Mapping[int, Numerals]
) -> None:
    for quantity, column in columns.items():
        for row, mark in numerals[column].marks.items():
            if quantity != CYCLES and mark != "*":
                raise DataError(f"{body.place(row, column)}: give a plain number.")


def _weights(
    body: Body, taken: Collection[int | None], options: Options, notes: Notes
) -> tuple[Floats | None, int | None]:
    """How many specimens each row stands for, and the column that says so."""
    found = [c for c in body.with_role("count") if c not in taken and any(body.cells(c))]
    if not found:
        return None, None
    if len(found) > 1:
        raise DataError(f"{listing(map(body.title, found))} could each be the counts: keep one.")
    column = found[0]
    numerals = {column: Numerals(body.cells(column))}
    sign = quantities.decimal_sign(body, column, numerals, False, options.decimal, notes)
    weight, title = numerals[column].values(sign), body.title(column)
    if is_numbering(weight):
        notes.doubt(f"{title} runs 1, 2, 3 and so on, and was not taken as counts of specimens.")
        return None, None
    if (bad := ~((weight > 0) & np.isfinite(weight))).any():
        raise DataError(
            f"{body.place(bad.argmax(), column)}: give the number of specimens in that row, "
            "or rename the column if it holds something else."
        )
    if (weight != 1).any():
        # A "weight" may be the specimen's mass.
        tell = notes.doubt if (weight % 1).any() or "weight" in title.lower() else notes.remark
        tell(f"Each row counts as many times as {title} says. If it should not, rename the column.")
    return weight, column
