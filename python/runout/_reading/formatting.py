"""What the formulas, merged cells and styles of a sheet mean for its table."""

from collections.abc import Collection, Mapping, Set

import numpy as np

from .._base.arrays import Flags
from .._base.errors import DataError
from . import vocabulary as v
from .body import Body
from .columns import Quantity
from .messages import Notes, rows_phrase


def _among(body: Body, numbers: Set[int]) -> Flags:
    return np.isin(body.grid.row_numbers[body.rows], list(numbers))


def check_formulas(
    body: Body, given: Mapping[Quantity, int | None], named: Collection[int]
) -> None:
    """Refuse formulas without values, in any column that may be needed."""
    if not body.grid.unsaved:
        return
    spare = {"other", "name", *(q.role for q, column in given.items() if column is not None)}
    if body.with_role("status"):
        spare.add("")
    is_sum = np.array([bool(v.FOOT_SUMMARY.fullmatch(v.words(cell))) for cell in body.cells(0)])
    for column, numbers in body.grid.unsaved.items():
        about = body.headings[column]
        is_derived = about.log_base is not None and len(body.with_role(about.role)) > 1
        is_needed = column in named or not (about.role in spare or is_derived)
        if is_needed and (bad := _among(body, numbers) & ~is_sum).any():
            raise DataError(
                f"{body.title(column)} holds formulas without saved values, from row "
                f"{body.row_number(bad.argmax())}. Open the file in a spreadsheet, have it "
                "recalculate, and save it."
            )


def one_row_a_specimen(body: Body, cycles: int, used: Collection[int], notes: Notes) -> Body:
    """A cell of cycles that is merged down several rows is one specimen."""
    if cycles not in body.grid.continued:
        return body
    lower = _among(body, body.grid.continued[cycles])
    rows = np.flatnonzero(lower)
    if len(rows):
        columns = map(body.cells, {*used, *body.with_role("name", "status")})
        differ = any(cells[row] not in ("", cells[row - 1]) for cells in columns for row in rows)
        (notes.doubt if differ else notes.remark)(
            f"A merged cell under {body.title(cycles)} is one specimen, read from its first row. "
            f"Not read: {rows_phrase(body.row_numbers(rows))}."
        )
    return body.only(np.flatnonzero(~lower))


def doubt_styles(body: Body, used: Collection[int], notes: Notes) -> None:
    """Hiding a row, or striking it through, may or may not be meant to exclude it."""
    telling = {0, *used, *body.with_role("name", "status")}
    struck = {row for column in telling for row in body.grid.struck.get(column, ())}
    for how, numbers in (("hidden", body.grid.hidden), ("struck through", struck)):
        if numbers and len(rows := np.flatnonzero(_among(body, numbers))):
            notes.doubt(
                f"Read as specimens, though {how}: {rows_phrase(body.row_numbers(rows))}. "
                "To leave a row out, delete it or mark it in a column headed 'exclude'.",
                rows,
            )
