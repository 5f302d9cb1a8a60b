"""Tables of staircase tests, which need no column of cycles."""

from dataclasses import replace
from typing import Any

import numpy as np

from .._base.errors import DataError
from .._values.data import Data
from .api import sets_of
from .body import Body
from .columns import CYCLES, STRESS, Column, is_numbering, locate, sample
from .messages import Notes, UnclearCodeError, option, quote
from .numerals import is_missing, numeral
from .options import Options
from .sources import Readable
from .specimens import Specimens, open_table, specimens_in

# It is read as the life of every specimen, so that every check of a table applies. Nobody sees it.
_STAND_IN = "1000000"
# Laboratories differ in which of each pair is the failure.
_MARKS = [set(pair) for pair in ("xo", "x0", "×o", "×○", "x○", "●○")]
_LAYOUT = "A staircase needs a row for each specimen, with stress and outcome. Cycles are optional."


def _has_cycles(body: Body) -> bool:
    def is_measured(column: int) -> bool:
        values = sample(body, column)
        return not (is_numbering(values) or set(values) <= {0, 1, 2})

    if any(body.names):
        return any(map(is_measured, body.with_role("cycles")))
    return sum(map(is_measured, range(body.grid.width))) > 1


def _lacks_some_cycles(body: Body, options: Options) -> bool:
    """Whether a specimen has an outcome and no life, as runouts often do."""
    lives, status = body.with_role("cycles"), body.with_role("status")
    if options.status is not None:
        status = [locate(body, options.status, "status")]
    if options.runout_at is not None or len(lives) != 1 or not status:
        return False
    rows = zip(body.cells(lives[0]), body.cells(status[0]), strict=True)
    return any(is_missing(life) and not is_missing(outcome) for life, outcome in rows)


def _marks(body: Body, options: Options) -> tuple[Options, list[str]]:
    """If one column holds a pair of marks, options that name it as the status, and that pair."""
    named = None if options.status is None else locate(body, options.status, "status")
    places = body.with_role("status") or range(body.grid.width)
    found = {
        column: marks
        for column in (places if named is None else [named])
        if (marks := {cell.casefold() for cell in body.distinct(column)} - {""}) in _MARKS
    }
    if len(found) != 1:
        return options, []
    column, marks = found.popitem()
    return replace(options, status=column), sorted(marks) * (options.failed_when is None)


def _with_code_settled(
    body: Body, wanted: dict[Any, Column | None], options: Options, notes: Notes
) -> Specimens:
    """Of two codes that say nothing themselves, the failures' lies at the higher stresses."""

    def reading(options: Options) -> Specimens:
        return specimens_in(body, wanted, options, Notes(notes))

    options, marks = _marks(body, options)
    try:
        return reading(options)
    except DataError as error:
        codes = error.codes if isinstance(error, UnclearCodeError) else marks
        for code in codes if len(codes) == 2 else ():
            found = reading(replace(options, failed_when=code))
            stress, failed = found.values[STRESS], found.failed
            groups = [rows for rows in found.groups.values() if np.ptp(failed[rows].astype(int))]
            if groups and all(np.cov(stress[rows], failed[rows])[0, 1] > 0 for rows in groups):
                found.notes.doubt(
                    f"In {found.columns['status']}, {quote(code)} was taken as a failure, since it "
                    f"lies at the higher stresses. If that is wrong, give {option('failed_when')}."
                )
                return found
        raise


def read_staircases(
    path: Readable, stress: Column | None, cycles: Column | None, options: Options
) -> tuple[dict[Any, Data], Specimens]:
    """As `read_sets`. If the reading names no column of cycles, those of the data mean nothing."""
    try:
        found = _specimens(path, stress, cycles, options)
    except DataError as error:
        raise DataError(f"{error} {_LAYOUT}") from error
    return sets_of(found), found


def _specimens(
    path: Readable, stress: Column | None, cycles: Column | None, options: Options
) -> Specimens:
    notes, wanted = Notes(), {STRESS: stress, CYCLES: cycles}
    body = open_table(path, wanted, options, notes)
    if cycles is not None or (_has_cycles(body) and not _lacks_some_cycles(body, options)):
        return _with_code_settled(body, wanted, options, notes)
    if options.runout_at is not None:
        raise DataError(f"The table has no column of cycles: leave out {option('runout_at')}.")
    last = body.grid.width
    rows = body.whole_rows(np.arange(len(body.rows)))
    lives = [_STAND_IN * any(map(numeral, cells)) for cells in rows]
    wanted[CYCLES] = last
    found = _with_code_settled(body.with_columns({last: lives}, {last: ()}), wanted, options, notes)
    if "status" not in found.columns:
        raise DataError(
            f"No column tells failures from runouts. Name it with {option('status')}, and give "
            f"the value that means a failure with {option('failed_when')}. {body.contents()}"
        )
    return replace(found, columns={k: x for k, x in found.columns.items() if k != CYCLES.label})
