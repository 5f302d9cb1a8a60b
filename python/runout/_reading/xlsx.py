"""The appearance of the sheets of an xlsx workbook."""

import posixpath
import re
import zipfile
from functools import cached_property
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from .appearance import Appearance, Cell, adds_meaning, raised

_BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%"}
_OFF = ("0", "false")
_REFERENCE = re.compile(r"([A-Za-z]+)(\d+)")
# A sheet is walked only if it has one of these signs, or a style or a text that matters.
_SIGNS = (
    rb"hidden=[\"'][1t]",
    rb"superscript",
    rb"strike",
    rb"f>\s*(?:</|<(?:\w+:)?v\s*/>|<(?:\w+:)?v>0?<)",
)


def column_number(letters: str) -> int:
    """From 1."""
    number = 0
    for letter in letters[:8].upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    return number


def _is_struck(font: Element | None) -> bool:
    strike = None if font is None else font.find("{*}strike")
    return strike is not None and strike.get("val") not in _OFF


def _rich_text(text: Element) -> tuple[str | None, bool]:
    """The text if some of it is raised, and whether all of it is struck through."""
    runs = text.findall("{*}r")
    parts = [run.findtext("{*}t", "") for run in runs]
    up = [run.find("{*}rPr/{*}vertAlign[@val='superscript']") is not None for run in runs]
    shown = "".join(raised(part) if is_up else part for part, is_up in zip(parts, up, strict=True))
    is_struck = bool(runs) and all(_is_struck(run.find("{*}rPr")) for run in runs)
    return shown if any(up) else None, is_struck


class Xlsx:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._names = {name.lower(): name for name in archive.namelist()}
        book = self._tree("xl/workbook.xml")
        links = self._tree("xl/_rels/workbook.xml.rels")
        targets = {link.get("Id"): link.get("Target", "") for link in links}
        self.parts: dict[str, str] = {}  # for each sheet, in lower case
        for sheet in book.iterfind("{*}sheets/{*}sheet"):
            link = next((value for name, value in sheet.items() if name.endswith("}id")), None)
            path = posixpath.normpath(posixpath.join("/xl", targets.get(link, "")))
            self.parts[sheet.get("name", "")] = path[1:].lower()
        # Writers that cannot calculate ask for this, and some save 0 for every formula.
        asks = (each.get("fullCalcOnLoad", "0") for each in book.iterfind("{*}calcPr"))
        self._is_uncalculated = any(answer not in _OFF for answer in asks)

    def _read(self, part: str) -> bytes:
        return self._archive.read(self._names[part]) if part in self._names else b"<none/>"

    def _tree(self, part: str) -> Element:
        return ElementTree.fromstring(self._read(part))

    @cached_property
    def _styles(self) -> tuple[dict[str, str], set[str]]:
        """The number formats that add to a number, by style, and the styles that strike through."""
        tree = self._tree("xl/styles.xml")
        codes = _BUILT_IN_FORMATS | {
            each.get("numFmtId", ""): each.get("formatCode", "")
            for each in tree.iterfind("{*}numFmts/{*}numFmt")
        }
        codes = {number: code for number, code in codes.items() if adds_meaning(code)}
        fonts = {str(i) for i, f in enumerate(tree.iterfind("{*}fonts/{*}font")) if _is_struck(f)}
        styles = {str(i): style for i, style in enumerate(tree.iterfind("{*}cellXfs/{*}xf"))}
        numbers = {i: style.get("numFmtId", "") for i, style in styles.items()}
        return (
            {i: codes[number] for i, number in numbers.items() if number in codes},
            {i for i, style in styles.items() if style.get("fontId") in fonts},
        )

    @cached_property
    def _rich_texts(self) -> dict[str, tuple[str | None, bool]]:
        content = self._read("xl/sharedstrings.xml")
        if b"superscript" not in content and b"strike" not in content:
            return {}
        texts = enumerate(map(_rich_text, ElementTree.fromstring(content)))
        return {str(index): found for index, found in texts if any(found)}

    def appearance(self, sheet: str) -> Appearance:
        found, content = Appearance(), self._read(self.parts[sheet])
        formats, struck = self._styles
        styles = "|".join({*formats, *struck})
        signs = (*_SIGNS, *([rf"s=[\"'](?:{styles})[\"']".encode()] if styles else ()))
        if not self._rich_texts and not any(re.search(sign, content) for sign in signs):
            return found
        del content
        results: dict[Cell, str | None] = {}
        row = -1
        with self._archive.open(self._names[self.parts[sheet]]) as part:
            for _, element in ElementTree.iterparse(part):
                if element.tag.rpartition("}")[2] != "row":
                    continue
                row, column = int(element.get("r", row + 2)) - 1, -1
                if element.get("hidden", "0") not in _OFF:
                    found.hidden.add(row)
                for cell in element:
                    place = _REFERENCE.fullmatch(cell.get("r", ""))
                    column = column_number(place[1]) - 1 if place else column + 1
                    if len(cell):
                        self._note(cell, (row, column), found, results)
                element.clear()
        are_zeros = self._is_uncalculated and set(results.values()) <= {None, "0"}
        found.unsaved = {at for at, result in results.items() if result is None or are_zeros}
        return found

    def _note(
        self, cell: Element, at: Cell, found: Appearance, results: dict[Cell, str | None]
    ) -> None:
        formats, struck = self._styles
        parts = {part.tag.rpartition("}")[2]: part for part in cell}
        kind, style = cell.get("t"), cell.get("s", "0")
        value = parts["v"].text or "" if "v" in parts else None
        text, is_struck = None, False
        if "is" in parts:
            text, is_struck = _rich_text(parts["is"])
        elif "f" in parts:
            results[at] = value if kind == "str" else value or None
        if kind == "s":
            text, is_struck = self._rich_texts.get(value or "", (None, False))
        if text:
            found.texts[at] = text
        if style in formats:
            found.formats[at] = formats[style]
        if is_struck or style in struck:
            found.struck.add(at)
