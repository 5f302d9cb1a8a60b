"""The rows of a grid that lie under its header."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .._base.arrays import Indices
from .grid import Grid
from .headers import Heading, heading
from .messages import listing, quote


@dataclass(frozen=True)
class Body:
    grid: Grid
    header: Sequence[Sequence[str]]  # for each column, its cells in the rows of the header
    rows: Indices  # into the grid
    header_width: int = 0  # cells in the header's own row; 0 if there is none

    @cached_property
    def names(self) -> list[str]:
        return [" ".join(" ".join(parts).split()) for parts in self.header]

    @cached_property
    def headings(self) -> list[Heading]:
        return list(map(heading, self.names))

    def with_role(self, *roles: str) -> list[int]:
        return [index for index, found in enumerate(self.headings) if found.role in roles]

    def cells(self, column: int) -> list[str]:
        cells = self.grid.column(column)
        if len(self.rows) and self.rows[-1] - self.rows[0] + 1 == len(self.rows):
            return cells[self.rows[0] : self.rows[-1] + 1]
        return [cells[row] for row in self.rows.tolist()]

    def only(self, rows: Indices) -> "Body":
        return replace(self, rows=self.rows[rows])

    def row_number(self, row: int | np.intp) -> int:
        return int(self.grid.row_numbers[self.rows[row]])

    def row_numbers(self, rows: Indices) -> list[int]:
        return list(self.grid.row_numbers[self.rows[rows]].tolist())

    def title(self, column: int) -> str:
        return quote(self.names[column]) if self.names[column] else f"column {column}"

    def place(self, row: int | np.intp, column: int) -> str:
        """Such as "Row 7 has 'abc' under 'cycles'"."""
        cell = self.cells(column)[row]
        where = f"{'under' if self.names[column] else 'in'} {self.title(column)}"
        return f"Row {self.row_number(row)} has {quote(cell) if cell else 'nothing'} {where}"

    def contents(self) -> str:
        """The columns to choose from, for a message."""
        if any(self.names):
            named = (f"{i} {quote(name)}" for i, name in enumerate(self.names) if name)
            return f"The columns are {listing(named, 20)}."
        first = self.grid.head[self.rows[0]]
        shown = (f"{i} {quote(cell)}" for i, cell in enumerate(first) if cell)
        return f"The columns begin with {listing(shown, 20)}."
