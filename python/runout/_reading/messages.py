"""The notes of one reading, and the phrases that notes and errors share."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from .._base.errors import DataError
from .._values.display import printable


@dataclass
class Notes:
    """All of them go into `Data.notes`. The doubts are raised as warnings too."""

    all: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)

    def remark(self, text: str) -> None:
        """Something that was done, and is certainly right."""
        self.all.append(text)

    def doubt(self, text: str) -> None:
        """A guess, or a possible specimen that was left out."""
        self.all.append(text)
        self.doubts.append(text)


def option(name: str) -> str:
    """An option as Python and the command line spell it."""
    return f"{name}= (--{name.replace('_', '-')})"


def quote(text: str) -> str:
    """A user's text, kept short and harmless."""
    return f"'{printable(text if len(text) <= 60 else text[:57] + '...')}'"


def listing(items: Iterable[object], most: int = 8) -> str:
    """Such as "3, 5 and 8", or "3, 5 and 20 more"."""
    texts = [str(item) for item in items]
    if len(texts) > most:
        texts[most:] = [f"{len(texts) - most:,} more"]
    return " and ".join(filter(None, [", ".join(texts[:-1]), *texts[-1:]]))


def rows_phrase(numbers: Sequence[int]) -> str:
    return f"{'row' if len(numbers) == 1 else 'rows'} {listing(numbers)}"


def not_text() -> DataError:
    return DataError(
        "The file is not text, or a workbook (xlsx, xls, ods), or it is damaged, as by NUL or "
        "other control characters. Save the table again in one of those forms, with text as UTF-8."
    )
