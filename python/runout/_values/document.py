"""The account of one analysis, which is shown as text, as a page or as JSON."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Generic, Literal, TypeVar

from .._base.files import PAGE, write_text
from .._base.turns import at_settings
from .display import Item, render
from .result import dumps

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


def _for(medium: Medium, parts: Iterable[Any]) -> Iterator[Any]:
    for part in parts:
        if not isinstance(part, Only):
            yield part
        elif part.medium == medium:
            yield from part.make()


@dataclass(frozen=True)
class Document:
    """`sections` are for people. `content`, of results, dicts and lists, is for programs."""

    title: str
    sections: Sequence[Section | Only[Section]]
    content: Any = None
    subtitle: str = ""

    def text(self) -> str:
        return render(item for _, items in self._sections("text") for item in items)

    @at_settings
    def html(self) -> str:
        from .page import page

        return page(self.title, self.subtitle, self._sections("page"))

    def json(self) -> str:
        return dumps(self.content)

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write the page."""
        write_text(path, self.html(), PAGE)

    def _sections(self, medium: Medium) -> list[tuple[str, list[Item]]]:
        return [(s.heading, list(_for(medium, s.items))) for s in _for(medium, self.sections)]
