"""The appearance of the sheets of an ods workbook."""

import re
import zipfile
from itertools import product
from xml.parsers import expat

from .appearance import Appearance, raised
from .numerals import numeral

# The content is walked only if it has one of these.
_SIGNS = (
    rb"rows-spanned=.(?!1\D)",
    rb"percentage",
    rb"line-through-style=.(?!none)",
    rb"text-position",
    rb"table:visibility",
    rb"table:formula",
    rb"text:p>(?:#|&gt;)",
    rb"number:text",
)
_CELLS = ("table:table-cell", "table:covered-table-cell")


def appearances(archive: zipfile.ZipFile) -> dict[str, Appearance]:
    content = archive.read("content.xml")
    walk = _Walk()
    if any(re.search(sign, content) for sign in _SIGNS):
        parser = expat.ParserCreate()
        parser.StartElementHandler, parser.EndElementHandler = walk.start, walk.end
        parser.CharacterDataHandler = walk.text
        parser.Parse(content, True)
    return walk.sheets


class _Walk:
    """An ods cell holds the text that it shows beside its value."""

    def __init__(self) -> None:
        self.sheets: dict[str, Appearance] = {}
        self._sheet = Appearance()
        self._struck: set[str] = set()  # styles
        self._raised: set[str] = set()
        self._style = self._row_style = self._shown = ""
        self._spans: list[str] = []
        self._cell: dict[str, str] = {}
        self._rows, self._column = range(0), 0
        self._is_hidden = self._is_text = self._is_comment = False
        self._has_text = self._has_raised = False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        get = attributes.get
        if tag in _CELLS:
            self._cell, self._shown = attributes, ""
            self._has_text = self._has_raised = False
        elif tag == "text:p":
            self._is_text = not self._is_comment
            self._has_text |= self._is_text
        elif tag == "text:span":
            self._spans.append(get("text:style-name", ""))
        elif tag == "office:annotation":
            self._is_comment = True
        elif tag == "table:table-row":
            first = self._rows.stop
            self._rows = range(first, first + int(get("table:number-rows-repeated", 1)))
            self._column, self._row_style = 0, get("table:default-cell-style-name", "")
            self._is_hidden = get("table:visibility", "visible") != "visible"
        elif tag == "table:table":
            self._sheet = self.sheets[get("table:name", "")] = Appearance()
            self._rows = range(0)
        elif tag == "style:style":
            self._style = get("style:name", "")
        elif tag == "style:text-properties":
            if get("style:text-line-through-style", "none") != "none":
                self._struck.add(self._style)
            if re.match("super|[1-9]", get("style:text-position", "")):
                self._raised.add(self._style)

    def text(self, text: str) -> None:
        if self._is_text:
            is_raised = not self._raised.isdisjoint(self._spans)
            self._shown += raised(text) if is_raised else text
            self._has_raised |= is_raised

    def end(self, tag: str) -> None:
        if tag in _CELLS:
            first = self._column
            self._column += int(self._cell.get("table:number-columns-repeated", 1))
            if "office:value-type" in self._cell or "table:formula" in self._cell:
                self._note(range(first, self._column))
        elif tag == "text:p":
            self._is_text = False
        elif tag == "text:span":
            self._spans.pop()
        elif tag == "office:annotation":
            self._is_comment = False

    def _note(self, columns: range) -> None:
        sheet, get, shown = self._sheet, self._cell.get, self._shown.strip()
        kind, cells = get("office:value-type"), list(product(self._rows, columns))
        if self._is_hidden:
            sheet.hidden.update(self._rows)
        if get("table:style-name", self._row_style) in self._struck:
            sheet.struck.update(cells)
        if (height := int(get("table:number-rows-spanned", 1))) > 1:
            sheet.merged += [(at, (at[0] + height - 1, at[1])) for at in cells]
        if self._has_raised or shown.startswith(("#", "Err:")):
            sheet.texts |= dict.fromkeys(cells, shown)
        elif kind is None and not self._has_text:
            sheet.unsaved.update(cells)
        elif kind in ("float", "percentage") and (code := _format(kind, shown)):
            sheet.formats |= dict.fromkeys(cells, code)


def _format(kind: str, shown: str) -> str:
    """A number format that shows the same mark and unit."""
    found = numeral(shown)
    if kind == "percentage":
        return "0%"
    if found is None or not (found.mark or found.unit or found.is_amplitude):
        return ""
    return f'"{"±" if found.is_amplitude else found.mark}"0" {found.unit}"'
