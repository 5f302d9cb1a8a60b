"""Grids from the sheets of an xlsx, xls or ods workbook."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.errors import DataError
from .grid import HEAD_ROWS, Grid, cell_text
from .messages import listing, option, quote
from .workbook_size import check_sheet, check_size

if TYPE_CHECKING:
    from python_calamine import CalamineSheet


def is_workbook(content: bytes) -> bool:
    """By its first bytes, since many a ".xls" is text: a zip archive, or a compound file."""
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


@contextmanager
def _damage_as_data_error() -> Iterator[None]:
    try:
        yield
    except (DataError, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException as error:  # a panic of the Rust reader is not an Exception
        raise DataError(
            "The workbook cannot be opened: it is damaged, cut short or locked by a password "
            f"({quote(str(error))}). Save it again, or save the sheet as CSV."
        ) from error


def sheet_grids(content: bytes, sheet: str | int | None) -> Iterator[Grid]:
    """The sheet asked for, or else each visible one."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    with _damage_as_data_error():
        check_size(content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(_with_errors_as_text(content)))
    if sheet is None:
        shown = (SheetTypeEnum.WorkSheet, SheetVisibleEnum.Visible)
        names = [
            about.name for about in book.sheets_metadata if (about.typ, about.visible) == shown
        ]
    else:
        names = [_sheet_name(book.sheet_names, sheet)]
    for name in names:
        with _damage_as_data_error():
            grid = _grid(book.get_sheet_by_name(name))
        yield grid


def _with_errors_as_text(content: bytes) -> bytes:
    """Calamine reads #N/A in an xlsx as an empty cell, which as a status may mean a failure."""
    if not content.startswith(b"PK"):
        return content
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    faulty = [name for name in parts if "worksheets/" in name and b' t="e"' in parts[name]]
    if not faulty:
        return content
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part.replace(b' t="e"', b' t="str"') if name in faulty else part)
    return copy.getvalue()


def _sheet_name(names: list[str], wanted: str | int) -> str:
    if isinstance(wanted, str):
        for name in names:
            if name.strip().casefold() == wanted.strip().casefold():
                return name
    if str(wanted).isdecimal() and int(wanted) < len(names):
        return names[int(wanted)]
    raise DataError(
        f"There is no sheet {quote(str(wanted))}. Give {option('sheet')} a position from 0, "
        f"or one of {listing(map(quote, names), 20)}."
    )


def _grid(sheet: "CalamineSheet") -> Grid:
    check_sheet(*(last + 1 for last in sheet.end or (0, 0)))
    cells: list[list[Any]] = sheet.to_python(skip_empty_area=False)
    # A value merged down several rows, as a stress level often is, holds for each of them.
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        for row in cells[top + 1 : bottom + 1]:
            if left < len(row):
                row[left] = cells[top][left]
    filled = [i for i, row in enumerate(cells) if any(str(value).strip() for value in row)]
    return Grid(
        head=[list(map(cell_text, cells[i])) for i in filled[:HEAD_ROWS]],
        row_numbers=np.array(filled, dtype=np.intp) + 1,
        width=len(cells[0]) if cells else 0,
        column=lambda index: [cell_text(cells[i][index]) for i in filled],
        sheet=sheet.name,
    )
