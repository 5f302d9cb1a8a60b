"""How much is read. Larger input is refused before it is parsed."""

from .._base.errors import DataError

MOST_ROWS = 2_000_000
MOST_BYTES = 200_000_000
MOST_COLUMNS = 16_384
# A sheet is held as a full rectangle, empty cells included, at about 40 bytes a cell.
MOST_SHEET_CELLS = 10_000_000

_REMEDY = "Split it, or pass arrays to runout.Data."


def check_bytes(size: int, what: str = "The file") -> None:
    if size > MOST_BYTES:
        raise DataError(f"{what} is larger than the limit of {MOST_BYTES // 10**6} MB. {_REMEDY}")


def check_rows(rows: int) -> None:
    if rows > MOST_ROWS:
        raise DataError(f"The table is longer than the limit of {MOST_ROWS:,} rows. {_REMEDY}")


def check_shape(rows: int, columns: int, most_cells: int) -> None:
    if columns > MOST_COLUMNS or rows * columns > most_cells:
        raise DataError(
            f"The table spans {rows:,} rows and {columns:,} columns, past the limit of "
            f"{most_cells:,} cells or {MOST_COLUMNS:,} columns. Copy the data alone to a new file."
        )
