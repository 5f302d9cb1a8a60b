"""Cells as they stand in a file, before anything is known of their meaning."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from numbers import Real

import numpy as np

from .._base.arrays import Indices

# The header and the start of the table are looked for in this many rows that are not empty.
HEAD_ROWS = 500


class Stored(str):
    """The text of a cell that was stored as a number, so that its point is surely decimal."""

    __slots__ = ()


@dataclass(frozen=True)
class Grid:
    """The rows of a text file, a sheet or a DataFrame. Cells are text without outer spaces."""

    head: Sequence[Sequence[str]]
    row_numbers: Indices  # as an editor or a spreadsheet shows them
    width: int
    column: Callable[[int], list[str]]
    delimiter: str | None = None  # " " stands for any run of blanks
    sheet: str | None = None


def cell_text(value: object) -> str:
    """The text of a cell of a workbook or a DataFrame."""
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, bool | np.bool_):
        return str(value)
    if isinstance(value, float | int | Real | Decimal):
        return Stored(str(value).removesuffix(".0"))
    return "" if value is None else str(value)
