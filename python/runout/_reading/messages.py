"""The notes of one reading, and the phrases that notes and errors share."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from .._base.arrays import Indices
from .._base.errors import DataError
from .._values.data import Doubt
from .._values.display import listing, printable


class RowError(DataError):
    """A fault in one row, which costs no more than the group of that row."""

    def __init__(self, text: str, row_number: int = 0) -> None:
        super().__init__(text)
        self.row_number = row_number


class UnclearCodeError(DataError):
    """Any of the `codes` of a status may mean a failure."""

    def __init__(self, text: str, codes: Sequence[str] = ()) -> None:
        super().__init__(text)
        self.codes = codes


class Notes:
    """All of them go into `Data.notes`, each once.

    A note that is given `rows`, as positions among the specimens, is only for their groups.
    """

    def __init__(self, earlier: Iterable[str] = ()) -> None:
        self._rows: dict[str, list[Indices]] = {text: [] for text in earlier}

    def __iter__(self) -> Iterator[str]:
        return iter(self._rows)

    def extend(self, others: Iterable[str]) -> None:
        self._rows |= {text: [] for text in others}

    def remark(self, text: str, rows: Indices | None = None) -> None:
        """Something that was done, and is certainly right."""
        self._rows.setdefault(text, []).extend([] if rows is None else [rows])

    def doubt(self, text: str, rows: Indices | None = None) -> None:
        """A guess, or a possible specimen that was left out."""
        self.remark(Doubt(text), rows)

    def of_groups(self, groups: Sequence[Indices]) -> list[list[str]]:
        if len(groups) == 1:
            return [list(self)]
        group_of = np.empty(sum(map(len, groups)), dtype=np.intp)
        for group, rows in enumerate(groups):
            group_of[rows] = group
        notes: list[list[str]] = [[] for _ in groups]
        for text, parts in self._rows.items():
            for group in np.unique(group_of[np.concatenate(parts)]) if parts else range(len(notes)):
                notes[group].append(text)
        return notes


HOW_TO_EXCLUDE = "To leave a row out, mark it in a column headed 'exclude'."
_FLAGS = {"covariates": "effect, --ratio or --lot", "factors": "factor"}


def option(name: str) -> str:
    """An option as Python and the command line spell it."""
    return f"{name}= (--{_FLAGS.get(name, name.replace('_', '-'))})"


def quote(text: str) -> str:
    """A user's text, kept short and harmless."""
    return f"'{printable(text if len(text) <= 60 else text[:57] + '...')}'"


def rows_phrase(numbers: Sequence[int]) -> str:
    return f"{'row' if len(numbers) == 1 else 'rows'} {listing(numbers)}"


def not_text() -> DataError:
    return DataError(
        "The file is not text, or a workbook (xlsx, xls, ods), or it is damaged, as by NUL or "
        "other control characters. Save the table again in one of those forms, with text as UTF-8."
    )


def no_table() -> DataError:
    return DataError(
        "No table was found: no row near the top holds two numbers. "
        "Give a row for each specimen, with a column of stress and a column of cycles."
    )
