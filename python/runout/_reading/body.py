"""The rows of a grid that lie under its header."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from .._base.arrays import Flags, Indices
from .._values.display import listing
from .grid import Grid
from .headers import Heading, heading
from .messages import RowError, quote


@dataclass(frozen=True)
class Body:
    grid: Grid
    header: Sequence[Sequence[str]]  # for each column, its cells in the rows of the header
    rows: Indices  # into the grid
    header_width: int = 0  # cells in the header's own row; 0 if there is none
    above: Sequence[str] = ()  # the row over the header
    _distinct: dict[int, list[str]] = field(default_factory=dict, init=False)

    @cached_property
    def names(self) -> list[str]:
        return [" ".join(" ".join(parts).split()) for parts in self.header]

    @cached_property
    def headings(self) -> list[Heading]:
        return list(map(heading, self.names))

    def with_role(self, *roles: str) -> list[int]:
        return [index for index, found in enumerate(self.headings) if found.role in roles]

    def cells(self, column: int) -> list[str]:
        if not len(self.rows):
            return []
        cells = self.grid.column(column, slice(self.rows[0], self.rows[-1] + 1))
        if len(cells) == len(self.rows):
            return cells
        return [cells[row] for row in (self.rows - self.rows[0]).tolist()]

    def is_varied(self, column: int, most: int) -> bool:
        """Whether a column has over `most` different cells. Its top is usually enough to tell."""
        top = self.only(np.arange(min(len(self.rows), 3 * most)))
        return len(top.distinct(column)) > most or len(self.distinct(column)) > most

    def distinct(self, column: int) -> list[str]:
        """The different cells of a column, in order. Many rules ask, so a short list is kept."""
        if column in self._distinct:
            return self._distinct[column]
        cells = list(dict.fromkeys(self.cells(column)))
        if len(cells) <= 10_000:
            self._distinct[column] = cells
        return cells

    def holding(self, column: int, cells: Collection[str]) -> Flags:
        return np.fromiter(map(set(cells).__contains__, self.cells(column)), np.bool_)

    def whole_rows(self, rows: Indices) -> list[tuple[str, ...]]:
        return list(zip(*map(self.only(rows).cells, range(self.grid.width)), strict=True))

    def only(self, rows: Indices) -> "Body":
        """`rows` are in rising order."""
        return self if len(rows) == len(self.rows) else replace(self, rows=self.rows[rows])

    def with_columns(
        self, cells: Mapping[int, list[str]], headers: Mapping[int, Sequence[str]] | None = None
    ) -> "Body":
        """With other cells in some columns, which may lie past the last."""
        grid, rows = self.grid, self.rows.tolist()

        def column(index: int, run: slice) -> list[str]:
            if index not in cells:
                return grid.column(index, run)
            placed = dict(zip(rows, cells[index], strict=True))
            return [placed.get(row, "") for row in range(len(grid.row_numbers))[run]]

        header = list((dict(enumerate(self.header)) | dict(headers or {})).values())
        head = list(
            zip(*(column(i, slice(len(grid.head))) for i in range(len(header))), strict=True)
        )
        changed = replace(grid, head=head, width=len(header), column=column)
        return replace(self, grid=changed, header=header)

    def row_number(self, row: int | np.intp) -> int:
        return int(self.grid.row_numbers[self.rows[row]])

    def row_numbers(self, rows: Indices) -> list[int]:
        return list(self.grid.row_numbers[self.rows[rows]].tolist())

    def title(self, column: int) -> str:
        return quote(self.names[column]) if self.names[column] else f"column {column}"

    def place(self, row: int | np.intp, column: int) -> str:
        """Such as "Row 7 has 'abc' under 'cycles'"."""
        cell = self.only(np.array([row])).cells(column)[0]
        where = f"{'under' if self.names[column] else 'in'} {self.title(column)}"
        return f"Row {self.row_number(row)} has {quote(cell) if cell else 'nothing'} {where}"

    def fault(self, row: int | np.intp, column: int, text: str) -> RowError:
        """An error that begins with the place."""
        return RowError(self.place(row, column) + text, self.row_number(row))

    def contents(self) -> str:
        """The columns to choose from, for a message."""
        if any(self.names):
            named = (f"{i} {quote(name)}" for i, name in enumerate(self.names) if name)
            return f"The columns are {listing(named, 20)}."
        first = self.grid.head[self.rows[0]]
        shown = (f"{i} {quote(cell)}" for i, cell in enumerate(first) if cell)
        return f"The columns begin with {listing(shown, 20)}."
