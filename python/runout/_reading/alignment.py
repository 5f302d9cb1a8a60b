"""Rows whose cells have slipped from under their headers."""

import numpy as np

from .._base.arrays import Flags
from .._base.errors import DataError
from .body import Body
from .messages import RowError
from .outcomes import is_status


def check_gaps(body: Body) -> None:
    """Between spaces an empty cell leaves no trace: refuse rows where its place is unclear."""
    if body.grid.delimiter != " ":
        return
    # Only one place may be likely for the gap: a last column of status or remarks.
    final = (body.header_width or body.grid.width) - 1
    if body.header_width:
        role = body.headings[final].role
        is_optional = role == "remarks" or (
            role == "status" and final - 1 not in body.with_role("status")
        )
    else:
        cells = set(body.cells(final)) - {""}
        is_optional = len(cells) < 20 and is_status(cells)
    short = ~_filled(body, max(final - is_optional, 0))
    if not short.any():
        return
    count = sum((_numeric(body, column) for column in range(final + 1)), start=0)
    if (bad := short & (count > 1)).any():
        raise DataError(
            f"Row {body.row_number(bad.argmax())} has fewer cells than the table has columns, and "
            "spaces do not show which is empty. Separate the columns with commas or tabs."
        )


def _filled(body: Body, column: int) -> Flags:
    return np.array(list(map(bool, body.cells(column))), dtype=np.bool_)


def _numeric(body: Body, column: int) -> Flags:
    starts = [cell.lstrip(">*-")[:1].isdigit() for cell in body.cells(column)]
    return np.array(starts, dtype=np.bool_)


def check_spills(body: Body, last: int) -> None:
    """Between commas, 80,3 and 12,000 are two cells each. `last` is the last column read."""
    width = body.header_width
    if body.grid.delimiter not in (",", " ") or not width:
        return
    spills = np.zeros(len(body.rows), dtype=np.bool_)
    if max(width, last + 1) < body.grid.width:
        spills = _filled(body, width) & _numeric(body, last + 1)
    if last + 1 in body.with_role("remarks"):  # an empty remark hides the extra cell
        spills |= [len(cell) >= 3 and cell.isdigit() for cell in body.cells(last + 1)]
    if spills.any() and (bad := spills & _numeric(body, last)).any():
        raise RowError(
            f"Row {body.row_number(bad.argmax())} has more cells than the header, as when a "
            f"{'comma' if body.grid.delimiter == ',' else 'space'} stands inside a number. Give "
            "each column a header, and put such numbers in quotation marks.",
            body.row_number(bad.argmax()),
        )
