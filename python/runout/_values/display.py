"""How results show themselves: as text, in a notebook, as a dict and as a DataFrame."""

import math
import textwrap
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.arrays import freeze_all
from .._base.optional import library

if TYPE_CHECKING:
    import pandas

WIDTH = 80
_MOST_ROWS = 60


def printable(text: str) -> str:
    """`text` with control characters spelled out, so that it cannot steer a terminal."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def cell(value: Any) -> str:
    """One value as a person reads it: five significant digits, and a dash for no value."""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "-"
    if isinstance(value, float):
        return f"{value:,.0f}" if 1e4 <= abs(value) < 1e10 else f"{value:.5g}"
    return printable(str(value))


def count(number: float, noun: str) -> str:
    """Such as "1 runout" or "4 runouts"."""
    return f"{cell(float(number))} {noun}{'' if number == 1 else 's'}"


def percent(fraction: float) -> str:
    return f"{100 * fraction:.10g}%"


def is_text(value: Any) -> bool:
    """Words are set flush left. Numbers, formatted already or not, are set flush right."""
    return isinstance(value, str) and not value.lstrip("+-").replace(".", "", 1)[:1].isdigit()


@dataclass(frozen=True)
class Table:
    """Columns of equal length, by heading. A long table is shown without its middle."""

    columns: Mapping[str, Any]

    def _cells(self) -> list[list[str]]:
        cells = []
        half = _MOST_ROWS // 6
        for heading, values in self.columns.items():
            shown = [*values[:half], "...", *values[-half:]] if len(values) > _MOST_ROWS else values
            cells.append([printable(heading), *map(cell, shown)])
        return cells

    def text(self) -> str:
        padded = []
        for cells, values in zip(self._cells(), self.columns.values(), strict=True):
            width = max(map(len, cells))
            pad = str.ljust if len(values) and all(map(is_text, values)) else str.rjust
            padded.append([pad(text, width) for text in cells])
        gap = "  " if sum(len(column[0]) + 2 for column in padded) - 2 <= WIDTH else " "
        return "\n".join(gap.join(row).rstrip() for row in zip(*padded, strict=True))

    def html(self) -> str:
        from html import escape

        rows = []
        for number, row in enumerate(zip(*self._cells(), strict=True)):
            tag = "td" if number else "th"
            rows.append("<tr>" + "".join(f"<{tag}>{escape(c)}</{tag}>" for c in row) + "</tr>")
        return f"<table>{''.join(rows)}</table>"


Block = str | Table


def render(blocks: Sequence[Block]) -> str:
    """Paragraphs and tables as plain text for a terminal."""
    return "\n\n".join(
        textwrap.fill(printable(block), WIDTH, break_on_hyphens=False, break_long_words=False)
        if isinstance(block, str)
        else block.text()
        for block in blocks
    )


def plain(value: Any) -> Any:
    """`value` made of dicts, lists and Python scalars alone."""
    if isinstance(value, Result):
        return value.to_dict()
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return value


class Result(ABC):
    """What every result offers. A subclass says what it holds, and how it reads."""

    __slots__ = ()

    @abstractmethod
    def _fields(self) -> Mapping[str, Any]:
        """The content of `to_dict`."""

    @abstractmethod
    def _blocks(self) -> Sequence[Block]:
        """The paragraphs and tables that show this result."""

    def to_dict(self) -> dict[str, Any]:
        """The result as plain dicts, lists and scalars."""
        return {key: plain(value) for key, value in self._fields().items()}

    def __setstate__(self, state: Any) -> None:
        # With slots, the state is a pair: the instance's dict or None, and the slots.
        for attributes in filter(None, state if isinstance(state, tuple) else [state]):
            freeze_all(attributes.values())
            for name, value in attributes.items():
                object.__setattr__(self, name, value)

    def __repr__(self) -> str:
        return render(self._blocks())

    def _repr_html_(self) -> str:
        from html import escape

        return "".join(
            f"<p>{escape(block)}</p>" if isinstance(block, str) else block.html()
            for block in self._blocks()
        )


class Tabular(Result):
    """A result that is, at heart, one table."""

    __slots__ = ()

    @abstractmethod
    def _columns(self) -> Mapping[str, Any]:
        """The content of `to_pandas`."""

    def to_pandas(self) -> "pandas.DataFrame":
        """The result as a DataFrame."""
        frame: pandas.DataFrame = library("pandas").DataFrame(dict(self._columns()))
        return frame
