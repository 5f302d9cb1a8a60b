"""Rows that stand for several specimens."""

from collections.abc import Collection

import numpy as np

from .._base.arrays import Floats
from .._base.errors import DataError
from .._values.display import listing
from . import quantities
from .body import Body
from .columns import is_numbering
from .messages import Notes
from .numerals import Numerals
from .options import Options


def weights(
    body: Body, taken: Collection[int | None], options: Options, notes: Notes
) -> tuple[Floats | None, int | None]:
    """How many specimens each row stands for, and the column that says so."""
    found = [c for c in body.with_role("count") if c not in taken and any(body.cells(c))]
    if not found:
        return None, None
    if len(found) > 1:
        raise DataError(f"{listing(map(body.title, found))} could each be the counts: keep one.")
    column = found[0]
    numerals = {column: Numerals(body.cells(column))}
    sign = quantities.decimal_sign(body, column, numerals, False, options.decimal, notes)
    weight, title = numerals[column].values(sign), body.title(column)
    if is_numbering(weight):
        notes.doubt(f"{title} runs 1, 2, 3 and so on, and was not taken as counts of specimens.")
        return None, None
    if (bad := ~((weight > 0) & np.isfinite(weight))).any():
        raise body.fault(
            bad.argmax(),
            column,
            ": give the number of specimens in that row, "
            "or rename the column if it holds something else.",
        )
    if (weight != 1).any():
        # A "weight" may be the specimen's mass.
        tell = notes.doubt if (weight % 1).any() or "weight" in title.lower() else notes.remark
        tell(f"Each row counts as many times as {title} says. If it should not, rename the column.")
    return weight, column
