"""Tables that keep the lives of failures and of runouts in different columns."""

from dataclasses import replace

import numpy as np

from .._base.errors import DataError
from . import vocabulary as v
from .body import Body
from .columns import sample
from .messages import Notes, option
from .numerals import is_missing, numeral


def joined(body: Body, cycles: int | None, notes: Notes) -> tuple[Body, int | None]:
    """The table with one column of cycles and one of status, and the first if it was made so."""
    said = list(map(v.words, body.names))
    lives = [
        column
        for column, about in enumerate(body.headings)
        if about.role in ("cycles", "status", "remarks") or v.INSPECTED.search(said[column])
    ]
    if len(lives) < 2:
        return body, cycles
    lives = [column for column in lives if _may_be_lives(body, column)]
    if len(lives) != 2 or cycles not in (None, *lives):
        return body, cycles
    first, second = lives
    if ends := _inspections(body, first, second):
        return _as_inspected(body, *ends, cycles, notes), cycles
    stresses = body.with_role("stress")
    width = second - first
    block = {c: c + width for c in stresses if c + width in stresses and abs(c - first) < width}
    starts = (min(first, *block), min(second, *block.values())) if block else lives
    labels = [
        " ".join([said[column], v.words(_above(body, start)), v.words(_above(body, column))])
        for column, start in zip(lives, starts, strict=True)
    ]
    are_runouts = [bool(v.RUNOUT_HEADER.search(label)) for label in labels]
    if sum(are_runouts) != 1:
        return body, cycles
    failures, runouts = lives[::-1] if are_runouts[0] else lives
    if block:
        if are_runouts[0]:
            block = {right: left for left, right in block.items()}
        found = _stacked(body, failures, runouts, block)
    else:
        found = _interleaved(body, failures, runouts)
    if found is body:
        return body, cycles
    own, other = body.headings[failures], body.headings[runouts]
    if (own.multiple, str(own.log_base)) != (other.multiple, str(other.log_base)):
        raise DataError(
            f"{body.title(failures)} and {body.title(runouts)} state different units of life. "
            "Give both in one unit, and state it in both headers."
        )
    notes.remark(
        f"The lives of failures were read from column {failures}, {body.title(failures)}, and "
        f"those of runouts from column {runouts}, {body.title(runouts)}."
    )
    return found, failures


def _may_be_lives(body: Body, column: int) -> bool:
    if body.headings[column].role == "cycles":
        return True
    values = sample(body, column)
    return len(values) > 0 and bool(values.max() > 2)


def _above(body: Body, column: int) -> str:
    return body.above[column] if column < len(body.above) else ""


def _interleaved(body: Body, failures: int, runouts: int) -> Body:
    pairs = list(zip(body.cells(failures), body.cells(runouts), strict=True))
    is_runout = [is_missing(own) and numeral(other) is not None for own, other in pairs]
    if not any(is_runout):
        return body
    if all(numeral(other) for own, other in pairs if numeral(own)):
        return body  # the limit that every test was given
    for row, (own, other) in enumerate(pairs):
        if numeral(own) and numeral(other):
            raise body.fault(row, runouts, ", and a failure's life too. Give each its own row.")
    lives = [pair[stopped] for pair, stopped in zip(pairs, is_runout, strict=True)]
    return body.with_columns({failures: lives, runouts: _status(lives, is_runout)})


def _status(lives: list[str], is_runout: list[bool]) -> list[str]:
    pairs = zip(lives, is_runout, strict=True)
    return [("runout" if stopped else "failure") * bool(life) for life, stopped in pairs]


def _stacked(body: Body, failures: int, runouts: int, block: dict[int, int]) -> Body:
    """The block of runouts, moved under that of failures."""
    shift, grid = runouts - failures, body.grid
    block = block | {failures: runouts}
    for column, name in enumerate(body.names):
        if name and 0 <= column + shift < grid.width and body.names[column + shift] == name:
            block[column] = column + shift
    filled = [
        np.flatnonzero(list(map(any, zip(*map(body.cells, side), strict=True))))
        for side in (block, block.values())
    ]
    upper, lower = map(body.only, filled)
    columns = [
        upper.cells(c) + lower.cells(block.get(c, c))
        if c not in block.values()
        else [""] * sum(map(len, filled))
        for c in range(grid.width)
    ]
    is_runout = [False] * len(upper.rows) + [True] * len(lower.rows)
    columns[runouts] = _status(columns[failures], is_runout)
    moved = set(block.values()) - {runouts}
    stacked = replace(
        grid,
        head=list(zip(*columns, strict=True)),
        row_numbers=grid.row_numbers[np.concatenate([upper.rows, lower.rows])],
        column=lambda index, rows: columns[index][rows],
    )
    header = [() if column in moved else parts for column, parts in enumerate(body.header)]
    return Body(stacked, header, np.arange(len(is_runout)))


def _inspections(body: Body, first: int, second: int) -> tuple[int, int] | None:
    """The columns between which each failure lies, if they are such."""
    for start, end in ((first, second), (second, first)):
        names = v.words(body.names[start]), v.words(body.names[end])
        if v.INSPECTED.search(names[0]) and not v.INSPECTED.search(names[1]):
            pairs = zip(body.cells(start)[:500], body.cells(end)[:500], strict=True)
            is_read = sample(body, start).any()  # and not a counter that always starts at 0
            if is_read and any(numeral(a) and numeral(b) and a != b for a, b in pairs):
                return start, end
    return None


def _as_inspected(body: Body, start: int, end: int, cycles: int | None, notes: Notes) -> Body:
    between = f"between inspections, {body.title(start)} and {body.title(end)}"
    if cycles is None:
        raise DataError(
            f"The failures are known only {between}, and such intervals cannot be fitted. To take "
            f"each life as one end of its interval, name that column with {option('cycles')}. The "
            "earlier end errs on the short side. A row with no later end stays a runout."
        )
    pairs = list(zip(body.cells(start), body.cells(end), strict=True))
    is_open = [is_missing(high) or bool(v.ENDLESS.fullmatch(v.fold(high))) for _, high in pairs]
    lives = [
        low if is_runout or (cycles == start and not is_missing(low)) else high
        for (low, high), is_runout in zip(pairs, is_open, strict=True)
    ]
    notes.doubt(f"Failures {between}, were taken as exact at {body.title(cycles)}.")
    other = start + end - cycles
    if body.with_role("status") and not any(is_open):
        return body.with_columns({cycles: lives})
    return body.with_columns({cycles: lives, other: _status(lives, is_open)})
