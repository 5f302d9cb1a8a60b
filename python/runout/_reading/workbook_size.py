"""The size of a workbook, found without loading it.

A few kilobytes can unpack to gigabytes, or place two cells a million rows and thousands of
columns apart. A sheet is loaded as a full rectangle, so either would exhaust the memory.
"""

import io
import re
import struct
import zipfile
from collections.abc import Iterator

from .._base.errors import DataError
from . import limits
from .messages import not_text
from .xlsx import column_number

_PIECE = 1 << 22
_OVERLAP = 1 << 12
_LETTERS, _DIGITS = "ABCDEFGHIJKLMNOPQRSTUVWXYZ", "0123456789"
# After its reference, a cell that holds something, or a row whose cells have no references.
_FILLED = r"""["'][^>]*+(?<!/)>\s*<(?:\w+:)?(?:[vf]\b(?!\s*/)|is\b|c\b(?![^>]*\sr\s*=))"""
_ODS_TAG = re.compile(rb"<table:(table|table-row|(?:covered-)?table-cell)(?=[\s/>])([^>]*)>")
_ODS_REPEAT = re.compile(rb"number-(?:rows|columns)-repeated\s*=\s*[\"'](\d+)")
# The BIFF8 record DIMENSIONS: first row, last row + 1, first column, last column + 1, zero.
_XLS_DIMENSIONS = re.compile(rb"\x00\x02\x0e\x00(.{12})\x00\x00", re.DOTALL)


def check_size(content: bytes) -> dict[str, DataError]:
    """Refuse a workbook that is too large to open.

    The sheets of an xlsx are loaded one by one. For those that are too large, the refusal is
    returned under the name of their part, in lower case.
    """
    if not content.startswith(b"PK"):
        for record in _XLS_DIMENSIONS.findall(content):
            first_row, rows, first_column, columns = struct.unpack("<IIHH", record)
            check_sheet(max(first_row, rows), max(first_column, columns))
        return {}
    refusals = {}
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        limits.check_bytes(sum(m.file_size for m in archive.infolist()), "Unpacked, the workbook")
        names = archive.namelist()
        if "content.xml" in names:
            _check_ods(_pieces(archive, "content.xml"))
        elif "xl/workbook.xml" not in map(str.lower, names):
            raise not_text()
        for name in names:
            # Unpacking a part to its end also proves that it is no larger than it claims.
            if name != "content.xml":
                try:
                    _check_xlsx_part(_pieces(archive, name))
                except DataError as error:
                    refusals[name.lower()] = error
    return refusals


def check_sheet(rows: int, columns: int) -> None:
    limits.check_rows(rows - 1)
    limits.check_shape(rows, columns, limits.MOST_SHEET_CELLS)


def _pieces(archive: zipfile.ZipFile, name: str) -> Iterator[bytes]:
    """A part of the archive, in pieces that do not cut a tag."""
    rest = b""
    with archive.open(name) as part:
        while piece := part.read(_PIECE):
            whole, bracket, tail = (rest + piece).rpartition(b"<")
            rest = bracket + tail
            yield whole
    yield rest


def _later(text: str, alphabet: str) -> str:
    """A pattern for the numbers, or the names of columns, that come after `text`."""
    sign = f"[{alphabet[0]}-{alphabet[-1]}]"
    options = [f"{sign}{{{len(text) + 1},}}+"]
    for place, own in enumerate(text):
        if higher := alphabet.partition(own)[2]:
            options.append(f"{text[:place]}[{higher}]{sign}{{{len(text) - place - 1}}}")
    return "|".join(options)


def _check_xlsx_part(pieces: Iterator[bytes]) -> None:
    """Only cells with a value count. For speed, only those past the known extent are matched."""
    rows, letters, tail = 1, "A", b""
    is_sheet = False
    for piece in pieces:
        is_sheet = is_sheet or b"sheetData" in piece
        if not is_sheet:
            continue
        piece, tail = tail + piece, piece[-_OVERLAP:]
        for part in (tail, piece):
            lower, wider = _later(str(rows), _DIGITS), _later(letters, _LETTERS)
            past = rf"(?=[A-Z]*+(?:{lower})\D|(?:{wider})\d|[A-Z]*+[a-z])"
            pattern = rf"""r\s*+=\s*+["']{past}([A-Za-z]*)(\d+){_FILLED}"""
            found = re.findall(pattern.encode(), part)
            rows = max([rows, *(int(row) for _, row in found)])
            names = {name[:8].decode().upper() for name, _ in found}
            letters = max([letters, *names], key=column_number)
            check_sheet(rows, column_number(letters))


def _check_ods(pieces: Iterator[bytes]) -> None:
    """Only cells with a value count: a sheet ends with a million repeats of an empty row."""
    row = column = widest = 0
    for piece in pieces:
        for tag, attributes in _ODS_TAG.findall(piece):
            repeat = _ODS_REPEAT.search(attributes)
            times = int(repeat[1]) if repeat else 1
            if tag == b"table":
                row = widest = 0
            elif tag == b"table-row":
                row, column = row + times, 0
            else:
                column += times
                if b"value" in attributes or b"formula" in attributes:
                    widest = max(widest, column)
                    check_sheet(row, widest)
