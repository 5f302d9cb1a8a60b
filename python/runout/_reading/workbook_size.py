"""The size of a workbook, found without loading it.

A few kilobytes can unpack to gigabytes, or place two cells a million rows and thousands of
columns apart. A sheet is loaded as a full rectangle, so either would exhaust the memory.
"""

import io
import re
import struct
import zipfile
from collections.abc import Iterator

from . import limits
from .messages import not_text

_PIECE = 1 << 22
_DIMENSION = re.compile(rb"dimension\s+ref\s*=\s*[\"'](?:\w+:)?([A-Za-z]+)(\d+)")
_CELL_COLUMN = re.compile(rb"r\s*=\s*[\"']([A-Za-z]+)\d")
_CELL_ROW = re.compile(rb"r\s*=\s*[\"'][A-Za-z]*(\d+)")
_ODS_TAG = re.compile(rb"<table:(table|table-row|(?:covered-)?table-cell)(?=[\s/>])([^>]*)>")
_ODS_REPEAT = re.compile(rb"number-(?:rows|columns)-repeated\s*=\s*[\"'](\d+)")
# The BIFF8 record DIMENSIONS: first row, last row + 1, first column, last column + 1, zero.
_XLS_DIMENSIONS = re.compile(rb"\x00\x02\x0e\x00(.{12})\x00\x00", re.DOTALL)


def check_size(content: bytes) -> None:
    if not content.startswith(b"PK"):
        for record in _XLS_DIMENSIONS.findall(content):
            first_row, rows, first_column, columns = struct.unpack("<IIHH", record)
            check_sheet(max(first_row, rows), max(first_column, columns))
        return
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
                _check_xlsx_part(_pieces(archive, name))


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


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters[:8].upper():
        number = 26 * number + letter - ord("A") + 1
    return number


def _check_xlsx_part(pieces: Iterator[bytes]) -> None:
    rows = columns = 1
    is_sheet = False
    for piece in pieces:
        is_sheet = is_sheet or b"sheetData" in piece
        if not is_sheet:
            continue
        if declared := _DIMENSION.search(piece):
            check_sheet(int(declared[2]), _column_number(declared[1]))
        rows = max([rows, *map(int, set(_CELL_ROW.findall(piece)))])
        columns = max([columns, *map(_column_number, set(_CELL_COLUMN.findall(piece)))])
        check_sheet(rows, columns)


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
