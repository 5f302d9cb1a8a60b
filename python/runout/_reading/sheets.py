"""Which sheet of a workbook is read."""

import re
from collections.abc import Collection

import numpy as np

from .._base.errors import DataError
from .._values.display import listing
from .body import Body
from .columns import sample
from .grid import Grid
from .headers import heading
from .layout import find_body
from .messages import Notes, no_table, option, quote
from .numerals import count_numbers
from .workbook import Workbook

_DATE = re.compile(r"\d{4}-\d\d-\d\d( [\d:.]+)?|(\d+ days?, )?\d+:\d\d:\d\d")


def sheet_body(
    book: Workbook, sheet: str | int | None, asked: Collection[str], notes: Notes
) -> Body:
    """The sheet that is asked for, or else the only one that may hold fatigue tests."""
    names = book.names if sheet is None else [book.name(sheet)]
    faults = {name: refusal for name in names if (refusal := book.refusal(name))}
    too_large = list(faults)
    found: dict[str, tuple[Body, Notes]] = {}
    for name in (name for name in names if name not in too_large):
        grid, own = book.grid(name), Notes()
        if fault := _dates_for_numbers(grid):
            faults[name] = fault
        elif body := find_body(grid, asked, own):
            found[name] = body, own
    tables = [name for name, (body, _) in found.items() if _is_table(body)]
    rivals = [name for name in tables if _may_hold_tests(found[name][0])]
    if faults and not rivals:
        raise next(iter(faults.values()))
    rivals += [name for name in faults if name not in too_large]
    named = [name for name in found if asked and set(asked) <= set(found[name][0].names)]
    rivals = named or rivals or tables or list(found)
    if not rivals:
        raise no_table()

    def titles(sheets: Collection[str]) -> str:
        shown = (quote(n) + " (hidden)" * (n in book.hidden) for n in names if n in sheets)
        return listing(shown, 20)

    if len(rivals) > 1:
        raise DataError(
            f"The sheets {titles({*rivals, *tables, *faults})} each hold a table. "
            f"Choose one with {option('sheet')}."
        )
    if len(names) > 1:
        others = {*tables, *faults} - set(rivals)
        passed = f" There is a table in {titles(others)} too: choose with {option('sheet')}."
        is_sure = rivals[0] not in book.hidden and (named or not too_large)
        tell = notes.remark if is_sure else notes.doubt
        tell(f"Of {len(names)} sheets, {titles(rivals)} was read.{passed if others else ''}")
    body, own = found[rivals[0]]
    notes.extend(own)
    return body


def _is_table(body: Body) -> bool:
    is_headed = body.with_role("stress") and body.with_role("cycles")
    return bool(is_headed) or sum(count_numbers(row) > 1 for row in body.grid.head) > 2


def _may_hold_tests(body: Body) -> bool:
    """By a header, or by a column that is as large and as varied as lives are."""
    if body.with_role("stress", "cycles", "status"):
        return True
    columns = (sample(body, column) for column in range(body.grid.width))
    return any(len(x) > 2 and x.max() > max(100, 2 * np.abs(x).min()) for x in columns)


def _dates_for_numbers(grid: Grid) -> DataError | None:
    """The refusal for a sheet whose only column of stress, or of cycles, is shown as dates."""
    for index, header in enumerate(grid.head[:20]):
        roles = [heading(cell).role for cell in header] if not count_numbers(header) else []
        for role in ("stress", "cycles"):
            if roles.count(role) != 1 or sum(map(bool, header)) < 2:
                continue
            column = roles.index(role)
            below = [(i, row[column]) for i, row in enumerate(grid.head[index + 1 :], index + 1)]
            dates = [(i, cell) for i, cell in below if _DATE.fullmatch(cell)]
            is_header = {"stress", "cycles"} <= set(roles) or 2 * len(dates) > len(below)
            if is_header and dates and dates[0][0] <= index + 3:
                return DataError(
                    f"Row {grid.row_numbers[dates[0][0]]} has {quote(dates[0][1])} under "
                    f"{quote(header[column])}: the cells are formatted as dates. Format them as "
                    "numbers, and check that they are those of the tests."
                )
    return None
