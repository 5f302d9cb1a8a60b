"""A grid from delimited text."""

import io
import re
from collections.abc import Iterator
from itertools import islice, zip_longest

import numpy as np
from charset_normalizer import from_bytes

from .._base.errors import DataError
from . import limits
from .delimiters import sniff
from .grid import HEAD_ROWS, Grid
from .messages import not_text
from .numerals import count_numbers

_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_SAMPLE_CHARACTERS = 200_000
_BLOCK_ROWS = 500
# Latin-1 takes any byte, so a label in another code page does not cost the numbers beside it.
_ENCODINGS = ["utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", "cp1252", "latin_1"]


def _as_utf_8(content: bytes) -> bytes:
    # A table of numbers and signs is no prose, so no degree of disorder rules out an encoding.
    matches = from_bytes(content, threshold=100.0, cp_isolation=_ENCODINGS)
    # Signs such as Δ count as disorder too, so `best` alone takes "ΔS" in UTF-8 for Windows-1252.
    # Hardly any other text is valid UTF-8 by chance.
    utf_8 = (each for each in matches if each.encoding == "utf_8" and each.multi_byte_usage)
    match = next(utf_8, matches.best())
    if match is None:
        raise not_text()
    return str(match).encode()


def text_grid(content: bytes) -> Grid:
    content = _as_utf_8(content).rstrip(b"\0\x1a\r\n")  # padding, and the end-of-file mark of DOS

    def lines() -> io.TextIOWrapper:
        return io.TextIOWrapper(io.BytesIO(content), "utf-8")

    start = lines().read(_SAMPLE_CHARACTERS)
    if _CONTROL.search(start):
        raise not_text()
    sample = start.split("\n")
    dialect = sniff([line for line in sample if line.strip(" \t,;")][:HEAD_ROWS])
    is_data = (count_numbers(dialect.cells(line[:2000])) > 1 for line in sample[:HEAD_ROWS])
    above = next((i for i, found in enumerate(is_data) if found), 0)
    limits.check_rows(max(content.count(b"\n"), content.count(b"\r")) + 1 - above)
    _check_line_lengths(content)
    rows = (item for item in dialect.rows(lines()) if "".join(item[1]).strip())
    return _packed(rows, dialect.delimiter)


def _check_line_lengths(content: bytes) -> None:
    """Refuse a line of megabytes before it is divided into millions of cells."""
    step = 1 << 20
    for offset in range(0, len(content) - step, step):
        if all(content.find(end, offset, offset + step) < 0 for end in (b"\n", b"\r")):
            raise DataError("A line is longer than the limit of 1 MB. Give one row a specimen.")


def _packed(rows: Iterator[tuple[int, list[str]]], delimiter: str) -> Grid:
    """Each column of a block of rows is kept as one string, a tenth the size of its cells."""
    head: list[list[str]] = []
    numbers = []
    blocks: list[tuple[int, list[str]]] = []
    width = height = 0
    while block := list(islice(rows, _BLOCK_ROWS)):
        block_numbers, cells = zip(*block, strict=True)
        head += [[cell.strip() for cell in row] for row in cells[: HEAD_ROWS - len(head)]]
        width, height = max(width, *map(len, cells)), height + len(cells)
        limits.check_shape(height, width, limits.MOST_BYTES)
        packed = ["\0".join(map(str.strip, c)) for c in zip_longest(*cells, fillvalue="")]
        if any(text.count("\0") >= len(cells) for text in packed):
            raise not_text()
        blocks.append((len(cells), packed))
        numbers.append(np.array(block_numbers, dtype=np.intp))
    if not blocks:
        raise DataError("The file is empty. Give a table with a row for each specimen.")

    def column(index: int, rows: slice) -> list[str]:
        start, stop, _ = rows.indices(height)
        first = start // _BLOCK_ROWS
        needed = blocks[first : stop // _BLOCK_ROWS + 1]
        parts = (texts[index] if index < len(texts) else "\0" * (n - 1) for n, texts in needed)
        cells = "\0".join(parts).split("\0")
        del cells[stop - first * _BLOCK_ROWS :], cells[: start % _BLOCK_ROWS]
        return cells

    return Grid(head, np.concatenate(numbers), width, column, delimiter)
