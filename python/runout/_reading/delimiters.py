"""How lines of text divide into cells."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from .._base.errors import DataError
from . import vocabulary as v
from .headers import heading
from .numerals import count_numbers

_WIDE_GAP = re.compile(r"[ \t]{2,}|\t")
_TABS = re.compile(r"\t[ \t]*")
# A word, a quotation, or words that belong together: "> 2e6", "run out", "Stress (MPa)".
_WORD = re.compile(
    rf'"[^"]*"|(?:{v.RUNOUT.pattern})(?![^ \t])|'
    r"(?:[>≥] )?[^ \t]+(?: [(\[][^)\]]{0,40}[)\]])?",
    re.IGNORECASE,
)
# The first cells of a line are enough to judge a delimiter by.
_SAMPLE_WIDTH = 2000


@dataclass(frozen=True)
class Dialect:
    delimiter: str
    divide: Callable[[str], list[str]] | None = None  # None for the rules of CSV

    def cells(self, line: str) -> list[str]:
        if self.divide is None:
            line = line.replace("\n", " ")
            row = next(csv.reader([line], delimiter=self.delimiter, skipinitialspace=True), [])
            return [cell.strip() for cell in row]
        return [cell.strip('"').strip() for cell in self.divide(line.strip())]

    def rows(self, lines: Iterable[str]) -> Iterator[tuple[int, list[str]]]:
        """Each row with the number of its first line. Cells may keep outer spaces."""
        if self.divide is not None:
            yield from enumerate(map(self.cells, lines), 1)
            return
        reader = csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True)
        number = 1
        try:
            for row in reader:
                if reader.line_num > number:
                    self._check_quotation(number, row)
                yield number, row
                number = reader.line_num + 1
        except csv.Error:
            raise _open_quotation(number) from None

    def _check_quotation(self, number: int, row: Sequence[str]) -> None:
        """A cell may hold several lines, but not the lines of other specimens."""
        for cell in row:
            if any(count_numbers(self.cells(line)) > 1 for line in cell.split("\n")[1:]):
                raise _open_quotation(number)


def _open_quotation(number: int) -> DataError:
    return DataError(
        f"A cell in row {number} does not end: it is very long, or opens a quotation mark "
        "that is not closed. Close or remove the mark."
    )


_TAB, _COMMA = Dialect("\t"), Dialect(",")
_ALIGNED, _SPACED = Dialect(" ", _WIDE_GAP.split), Dialect(" ", _WORD.findall)
# Commas and spaces come last, since they also stand inside numbers.
DIALECTS = (_TAB, Dialect(";"), Dialect("|"), _COMMA, _ALIGNED, _SPACED)


def sniff(lines: Sequence[str]) -> Dialect:
    """The first dialect that finds two numbers in about as many of the lines as any does."""
    rows = {d: [d.cells(line[:_SAMPLE_WIDTH]) for line in lines] for d in DIALECTS}
    scores = {d: sum(count_numbers(row) > 1 for row in rows[d]) for d in DIALECTS}
    if not any(scores.values()):
        return next((d for d in DIALECTS if any(len(row) > 1 for row in rows[d])), _COMMA)
    fair = [d for d in DIALECTS if 2 * scores[d] > max(scores.values())]
    # "80,3 211" is two numbers in two ways. A header tells which.
    best = fair[0]
    if best is _COMMA:
        headed = [d for d in fair if any(map(_is_header, rows[d]))]
        spaced = [
            d for d in (_ALIGNED, _SPACED) if _count_rows_of_decimals(rows[d]) >= scores[best]
        ]
        best = next(iter(headed + spaced), best)
    if best in (_TAB, _ALIGNED) and scores[_SPACED] > scores[best]:
        undivided = (b for a, b in zip(rows[best], rows[_SPACED], strict=True) if len(a) == 1)
        if any(map(is_like_specimen, undivided)):
            return _SPACED
    if best is _TAB and _tabs_only_align(rows[_TAB]):
        return Dialect(" ", _TABS.split)
    return best


def is_like_specimen(row: Sequence[str]) -> bool:
    """Whether a row has two numbers, and no more words than numbers."""
    return 2 * count_numbers(row) >= max(4, len(row))


def hides_specimen(line: str) -> bool:
    """Whether a line that was not understood is a specimen in some other dialect."""
    line = " ".join(line[:_SAMPLE_WIDTH].split())
    return any(is_like_specimen(dialect.cells(line)) for dialect in DIALECTS)


def _count_rows_of_decimals(rows: Sequence[Sequence[str]]) -> int:
    """Rows with two numbers, and with no comma at the edge of a cell as in "80, 211"."""
    return sum(count_numbers(row) > 1 and all(c == c.strip(",") for c in row) for row in rows)


def _is_header(row: Sequence[str]) -> bool:
    return not count_numbers(row) and {"stress", "cycles"} <= {heading(c).role for c in row}


def _tabs_only_align(rows: Sequence[Sequence[str]]) -> bool:
    """Whether all rows have equally many values, with unequal runs of tabs between them."""
    table = [row for row in rows if count_numbers(row) > 1 or _is_header(row)]
    filled = {tuple(i for i, cell in enumerate(row) if cell) for row in table}
    return len(set(map(len, table))) > 1 and len(filled) > 1 and len(set(map(len, filled))) == 1
