"""Cells as they stand in a file, before anything is known of their meaning."""

from collections.abc import Callable, Mapping, Sequence, Set
from dataclasses import dataclass, field
from decimal import Decimal
from numbers import Real

import numpy as np

from .._base.arrays import Indices

# The header and the start of the table are looked for in this many rows that are not empty.
HEAD_ROWS = 500


class Stored(str):
    """The text of a cell that was stored as a number, so that its point is surely decimal."""

    __slots__ = ()


class Dressed(Stored):
    """A stored number with the mark or the unit that its format shows."""

    __slots__ = ()


# For each column that has any, the numbers of some rows.
Cells = Mapping[int, Set[int]]


@dataclass(frozen=True)
class Grid:
    """The rows of a text file, a sheet or a DataFrame. Cells are text without outer spaces."""

    head: Sequence[Sequence[str]]
    row_numbers: Indices  # as an editor or a spreadsheet shows them
    width: int
    column: Callable[[int, slice], list[str]]  # a run of its rows
    delimiter: str | None = None  # " " stands for any run of blanks
    sheet: str | None = None
    hidden: Set[int] = frozenset()  # the numbers of rows
    struck: Cells = field(default_factory=dict)
    continued: Cells = field(default_factory=dict)  # merged with the cell above
    unsaved: Cells = field(default_factory=dict)  # formulas without a value, which stand as 0


def cell_text(value: object) -> str:
    """The text of a cell of a workbook or a DataFrame."""
    if isinstance(value, str):
        return value if isinstance(value, Stored) else value.strip()
    if isinstance(value, bool | np.bool_):
        return str(value)
    if isinstance(value, float | int | Real | Decimal):
        return Stored(str(value).removesuffix(".0"))
    return "" if value is None else str(value)
