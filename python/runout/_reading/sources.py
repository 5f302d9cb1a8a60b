"""The table in a file, a stream or a DataFrame."""

import os
import sys
from collections.abc import Collection
from typing import IO, TYPE_CHECKING, Any, TypeAlias

import numpy as np

from .._base.errors import DataError
from . import limits
from .body import Body
from .grid import HEAD_ROWS, Grid, cell_text
from .layout import find_body
from .messages import Notes, no_table, option
from .sheets import sheet_body
from .text import text_grid
from .workbook import Workbook, is_workbook

if TYPE_CHECKING:
    import pandas

Readable: TypeAlias = "str | os.PathLike[str] | IO[bytes] | IO[str] | pandas.DataFrame"


def open_body(
    source: Readable, sheet: str | int | None, asked: Collection[str], notes: Notes
) -> Body:
    content = None if hasattr(source, "iloc") else _content(source)
    if content is not None and is_workbook(content):
        return sheet_body(Workbook(content), sheet, asked, notes)
    if sheet is not None:
        raise DataError(
            f"This is not a workbook, so it has no sheets: leave out {option('sheet')}."
        )
    if content is None:
        return _frame_body(source, asked, notes)
    return _found_body(text_grid(content), asked, notes)


def _found_body(grid: Grid, asked: Collection[str], notes: Notes) -> Body:
    body = find_body(grid, asked, notes)
    if body is None:
        raise no_table()
    return body


def _content(source: Any) -> bytes:
    if isinstance(source, str) and source == "-":
        source = getattr(sys.stdin, "buffer", sys.stdin)
    if isinstance(source, str | os.PathLike):
        with open(os.path.expanduser(source), "rb") as file:
            limits.check_bytes(os.fstat(file.fileno()).st_size)
            return _content(file)
    if not hasattr(source, "read"):
        raise TypeError(
            f"Expected a path, an open file or a pandas DataFrame, not {type(source).__name__}. "
            "For arrays, use runout.Data(stress, cycles, failed=...)."
        )
    pieces, size = [], 0
    while piece := source.read(1 << 24):
        pieces.append(piece.encode(errors="replace") if isinstance(piece, str) else piece)
        size += len(pieces[-1])
        limits.check_bytes(size)
    return b"".join(pieces)


def _frame_body(frame: Any, asked: Collection[str], notes: Notes) -> Body:
    if frame.ndim != 2 or not len(frame):
        raise DataError("Give a DataFrame with a row for each specimen, and stress and cycles.")
    limits.check_rows(len(frame))
    labels = list(frame.columns)
    series = [frame.iloc[:, index] for index in range(len(labels))]
    # A named index is a column too. It comes last, so that positions stay those of `iloc`.
    for level, name in enumerate(frame.index.names):
        if name is not None and name not in labels:
            labels.append(name)
            series.append(frame.index.get_level_values(level).to_series())

    def texts(values: Any) -> list[str]:
        pairs = zip(values.tolist(), values.isna().tolist(), strict=True)
        return ["" if missing else cell_text(value) for value, missing in pairs]

    def parts(label: Any) -> list[str]:
        levels = map(str, label if isinstance(label, tuple) else [label])
        return [level.strip() for level in levels if not level.startswith("Unnamed: ")]

    head = list(zip(*(texts(values.iloc[:HEAD_ROWS]) for values in series), strict=True))
    rows = np.arange(len(frame))
    grid = Grid(head, rows + 1, len(series), lambda index, run: texts(series[index].iloc[run]))
    if labels == list(range(len(labels))):
        return _found_body(grid, asked, notes)
    return Body(grid, list(map(parts, labels)), rows, len(labels))
