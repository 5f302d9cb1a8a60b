"""The account of one analysis, which is shown as text, as a page, as JSON or as a table."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, Literal, TypeVar

from .._base.files import PAGE, write_text
from .._base.turns import at_settings
from .display import Caution, Item, render
from .front import Front
from .result import dumps
from .spreadsheet import Row, write_rows

_Part = TypeVar("_Part", covariant=True)
Medium = Literal["text", "page"]


@dataclass(frozen=True)
class Only(Generic[_Part]):
    """Sections or items for one medium. They are made only when it is asked for."""

    medium: Medium
    make: Callable[[], Iterable[_Part]]


@dataclass(frozen=True)
class Section:
    """Items under a heading, which only a page shows. A section with no items is left out."""

    heading: str
    items: Sequence[Item | Only[Item]]


def cautions_in(sections: Iterable[Section]) -> list[str]:
    """Each once. Items that are `Only` for one medium are not made."""
    items = (item for section in sections for item in section.items)
    return list(dict.fromkeys(item.text for item in items if isinstance(item, Caution)))


def _for(medium: Medium, parts: Iterable[Any]) -> Iterator[Any]:
    for part in parts:
        if not isinstance(part, Only):
            yield part
        elif part.medium == medium:
            yield from part.make()


@dataclass(frozen=True)
class Document:
    """`sections` are for people. `content`, of results, dicts and lists, is for programs.

    Attributes:
        details: What the user says of the job, such as its material and its author.
        front: Makes the first page of a report, to which the sections are the appendix.
        rows: For a spreadsheet, one for each set of data.
        headline, doubts: What stands for one set in an overview of several.
    """

    title: str
    sections: Sequence[Section | Only[Section]]
    content: Any = None
    subtitle: str = ""
    details: Mapping[str, str] = field(default_factory=dict)
    front: Callable[[], Front] | None = None
    rows: Sequence[Row] = ()
    headline: Row = field(default_factory=dict)
    doubts: Sequence[str] = ()

    def cautions(self) -> list[str]:
        """Those of the text, each once."""
        return cautions_in(Section(*each) for each in self._sections("text"))

    def text(self) -> str:
        return render(item for _, items in self._sections("text") for item in items)

    @at_settings
    def html(self) -> str:
        from .page import page

        front = None if self.front is None else self.front()
        return page(self.title, self.subtitle, self.details, front, self._sections("page"))

    def json(self) -> str:
        return dumps({**self.content, "details": self.details} if self.details else self.content)

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write the page."""
        write_text(path, self.html(), PAGE)

    def write_table(self, path: str) -> None:
        """Write the rows, each with the details, as CSV or xlsx."""
        taken = {name for row in self.rows for name in row}
        details = {name + " (detail)" * (name in taken): x for name, x in self.details.items()}
        write_rows(path, [{**row, **details} for row in self.rows])

    def _sections(self, medium: Medium) -> list[tuple[str, list[Item]]]:
        return [(s.heading, list(_for(medium, s.items))) for s in _for(medium, self.sections)]
