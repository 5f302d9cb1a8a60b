"""Tables that keep the lives of failures and of runouts in different columns."""

from dataclasses import replace

import numpy as np

from .._base.errors import DataError
from . import vocabulary as v
from .body import Body
from .columns import sample
from .messages import Notes
from .numerals import is_missing, numeral


def lives_in(body: Body, least: int = 1) -> list[int]:
    """The columns that may hold lives, unless their headers show fewer than `least`."""
    named = [
        column
        for column, about in enumerate(body.headings)
        if about.role in ("cycles", "status", "remarks")
        or v.INSPECTED.search(v.words(body.names[column]))
    ]
    return [column for column in named if len(named) >= least and _may_be_lives(body, column)]


def joined(body: Body, cycles: int | None, notes: Notes) -> tuple[Body, int | None]:
    """The table with one column of cycles and one of status, and the first if it was made so."""
    said = list(map(v.words, body.names))
    lives = lives_in(body, 2)
    if len(lives) != 2 or cycles not in (None, *lives):
        return body, cycles
    first, second = lives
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
    check_same_unit(body, failures, runouts)
    notes.remark(
        f"The lives of failures were read from column {failures}, {body.title(failures)}, and "
        f"those of runouts from column {runouts}, {body.title(runouts)}."
    )
    return found, failures


def check_same_unit(body: Body, first: int, second: int) -> None:
    own, other = body.headings[first], body.headings[second]
    # An unknown base is NaN, which equals itself only as text.
    if (own.multiple, str(own.log_base)) != (other.multiple, str(other.log_base)):
        raise DataError(
            f"{body.title(first)} and {body.title(second)} state different units of life. Give "
            "both in one unit, and state it in both headers."
        )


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


def is_open(cell: str) -> bool:
    """Whether the later end of an interval is missing or infinite."""
    return is_missing(cell) or bool(v.ENDLESS.fullmatch(v.fold(cell)))


def with_lives_at(body: Body, start: int, end: int, cycles: int) -> Body:
    """With each life at the end of its interval that the user names. An open one is a runout."""
    pairs = list(zip(body.cells(start), body.cells(end), strict=True))
    is_runout = [is_open(high) for _, high in pairs]
    lives = [
        low if stopped or (cycles == start and not is_missing(low)) else high
        for (low, high), stopped in zip(pairs, is_runout, strict=True)
    ]
    if body.with_role("status") and not any(is_runout):
        return body.with_columns({cycles: lives})
    return body.with_columns({cycles: lives, start + end - cycles: _status(lives, is_runout)})
