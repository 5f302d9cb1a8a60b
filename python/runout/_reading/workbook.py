"""Grids from the sheets of an xlsx, xls or ods workbook."""

import io
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.errors import DataError
from .._values.display import listing
from . import ods
from .appearance import Appearance, Cell, formatted
from .grid import HEAD_ROWS, Cells, Grid, Stored, cell_text
from .messages import option, quote
from .workbook_size import check_sheet, check_size
from .xlsx import Xlsx

if TYPE_CHECKING:
    from python_calamine import CalamineSheet


def is_workbook(content: bytes) -> bool:
    """By its first bytes, since many a ".xls" is text: a zip archive, or a compound file."""
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


@contextmanager
def _damage_as_data_error() -> Iterator[None]:
    try:
        yield
    except (DataError, KeyboardInterrupt, SystemExit, MemoryError, Warning):
        raise
    except BaseException as error:  # a panic of the Rust reader is not an Exception
        raise DataError(
            "The workbook cannot be opened: it is damaged, cut short or locked by a password "
            f"({quote(str(error))}). Save it again, or save the sheet as CSV."
        ) from error


class Workbook:
    def __init__(self, content: bytes) -> None:
        from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

        self._xlsx, self._ods = None, None
        with _damage_as_data_error():
            self._too_large = check_size(content)
            if content.startswith(b"PK"):
                archive = zipfile.ZipFile(io.BytesIO(content))
                if "content.xml" in archive.namelist():
                    self._ods = ods.appearances(archive)
                else:
                    self._xlsx = Xlsx(archive)
            for part, refusal in self._too_large.items():
                if self._xlsx is None or part not in self._xlsx.parts.values():
                    raise refusal
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = [s for s in self._book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        self.names = [sheet.name for sheet in sheets]
        self.hidden = {sheet.name for sheet in sheets if sheet.visible != SheetVisibleEnum.Visible}

    def name(self, wanted: str | int) -> str:
        return _sheet_name(self._book.sheet_names, wanted)

    def refusal(self, name: str) -> DataError | None:
        """Why a sheet is too large to be loaded, if it is."""
        return self._too_large.get(self._xlsx.parts.get(name, "")) if self._xlsx else None

    def grid(self, name: str) -> Grid:
        if refusal := self.refusal(name):
            raise refusal
        with _damage_as_data_error():
            # calamine knows the merged cells of Excel's formats alone.
            sheet = self._book.get_sheet_by_name(name, load_merged_cells=self._ods is None)
            if self._ods is not None:
                shown = self._ods.get(name, Appearance())
                return _grid(sheet, shown, shown.merged)
            shown = self._xlsx.appearance(name) if self._xlsx else Appearance()
            return _grid(sheet, shown, sheet.merged_cell_ranges)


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


def _grid(sheet: "CalamineSheet", shown: Appearance, merged: Iterable[tuple[Cell, Cell]]) -> Grid:
    check_sheet(*(last + 1 for last in sheet.end or (0, 0)))
    # An error would otherwise be an empty cell, which as a status may mean a failure.
    cells: list[list[Any]] = sheet.to_python(skip_empty_area=False, preserve_errors=True)
    _show(cells, shown)
    # A value merged down several rows, as a stress level often is, holds for each of them.
    continued = []
    for (top, left), (bottom, _) in merged:
        for row in range(top + 1, min(bottom + 1, len(cells))):
            if left < len(cells[row]):
                cells[row][left] = cells[top][left]
                continued.append((row, left))
    filled = [i for i, row in enumerate(cells) if any(str(value).strip() for value in row)]
    return Grid(
        head=[list(map(cell_text, cells[i])) for i in filled[:HEAD_ROWS]],
        row_numbers=np.array(filled, dtype=np.intp) + 1,
        width=len(cells[0]) if cells else 0,
        column=lambda index, rows: [cell_text(cells[i][index]) for i in filled[rows]],
        sheet=sheet.name,
        hidden={row + 1 for row in shown.hidden},
        struck=_by_column(shown.struck),
        continued=_by_column(continued),
        unsaved=_by_column(shown.unsaved),
    )


def _show(cells: list[list[Any]], shown: Appearance) -> None:
    """Put what the sheet shows in place of what it stores."""
    if texts := shown.texts | dict.fromkeys(shown.unsaved, Stored("0")):
        height = max(len(cells), *(row + 1 for row, _ in texts))
        width = max(len(cells[0]) if cells else 0, *(column + 1 for _, column in texts))
        check_sheet(height, width)
        cells += [[] for _ in range(height - len(cells))]
        for values in cells:
            values += [""] * (width - len(values))
        for (row, column), text in texts.items():
            cells[row][column] = text
    show = lru_cache(maxsize=1024)(formatted)
    for (row, column), code in shown.formats.items():
        if row < len(cells) and column < len(cells[row]) and type(cells[row][column]) is float:
            cells[row][column] = show(cells[row][column], code)


def _by_column(cells: Iterable[Cell]) -> Cells:
    rows: dict[int, set[int]] = {}
    for row, column in cells:
        rows.setdefault(column, set()).add(row + 1)
    return rows
