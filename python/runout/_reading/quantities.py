"""The values of the columns of numbers: decimal signs, multiples and logarithms."""

import math
from collections.abc import Mapping

import numpy as np

from .._base.arrays import Floats
from .._base.errors import DataError
from .body import Body
from .columns import Quantity
from .grid import Stored
from .headers import strange_unit
from .messages import Notes, RowError, option, quote
from .numerals import Numerals

_SIGN_NAMES = {".": "point", ",": "comma"}
# No test runs for 10^11 cycles, so a larger logarithm is a natural one.
_LARGEST_LOG10 = 11


def decimal_sign(
    body: Body,
    column: int,
    numerals: Mapping[int, Numerals],
    counts_cycles: bool,
    asked: str | None,
    notes: Notes,
) -> str:
    """The decimal sign of a column: from its own cells, the user, or the columns beside it."""
    own = numerals[column]
    if len(own.proofs) > 1:
        point, comma = (body.place(row, column) for row in own.proofs.values())
        rarer = min(own.proofs, key="".join(body.cells(column)).count)
        raise RowError(
            f"{point}. {comma}. Write the whole column with one decimal sign.",
            body.row_number(own.proofs[rarer]),
        )
    proved = next(iter(own.proofs), None)
    if own.unclear is None or asked is not None:
        return proved or asked or "."
    cells = body.cells(column)
    sign = "." if "." in cells[own.unclear] else ","
    other = "," if sign == "." else "."
    if proved == other:
        return other
    beside = {s for index, found in numerals.items() if index != column for s in found.proofs}
    # Commas between cells suggest decimal points, but 1,125 in every row may be typed by hand.
    is_suggestive = counts_cycles or not all("," in cell for cell in cells if cell[:1].isdigit())
    if not beside and body.grid.delimiter == "," and is_suggestive:
        beside = {"."}
    unclear = f"{body.place(own.unclear, column)}, where the {_SIGN_NAMES[sign]}"
    settle = f"Say which sign is decimal, '.' or ',', with {option('decimal')}."
    if proved and counts_cycles and beside == {other}:
        raise DataError(
            f"{unclear} seems to separate thousands. {body.place(own.proofs[sign], column)}, where "
            f"it is decimal. Correct that row, or allow fractions with {option('decimal')}."
        )
    if proved:
        if counts_cycles and not beside:
            notes.doubt(f"{unclear} was taken as decimal, like others in that column.")
        return proved
    if not any(other in cell and not isinstance(cell, Stored) for cell in cells):
        if beside == {other} or (beside == {sign} and not counts_cycles):
            return beside.pop()
        if not beside and counts_cycles:
            notes.doubt(f"{unclear} was taken to separate thousands, as cycles are whole. {settle}")
            return other
        # Thousands would be written without a point below 1000, and beside semicolons with one.
        values = own.values(sign)
        is_plain = sign == "." and body.grid.delimiter != ";" and all(values[values >= 100] % 1)
        if not beside and is_plain:
            notes.doubt(f"{unclear} was taken as decimal. {settle}")
            return sign
    raise DataError(f"{unclear} may be decimal or may separate thousands. {settle}")


def without_noise(values: Floats) -> Floats:
    """A spreadsheet's 350.00000000000006 is the level 350."""
    with np.errstate(all="ignore"):
        scale = 10.0 ** (8 - np.floor(np.log10(np.abs(values))))
        short = np.round(values * scale) / scale
        is_noise = (np.abs(values - short) <= 1e-15 * np.abs(values)) & (scale >= 1)
    return np.where(is_noise & (scale < 1e22), short, values)


def converted(body: Body, quantity: Quantity, column: int, values: Floats, notes: Notes) -> Floats:
    """Values without the logarithm or the multiple that their header states."""
    about, title = body.headings[column], body.title(column)
    if (base := about.log_base) is not None:
        if math.isnan(base):
            if not (values > _LARGEST_LOG10).any():
                raise DataError(
                    f"{title} holds logarithms, and their base is unclear. "
                    "Write 'ln' or 'log10' in its header."
                )
            base = math.e
        with np.errstate(over="ignore"):
            values = 10.0**values if base == 10 else np.exp(values)
        kind = "common" if base == 10 else "natural"
        notes.remark(f"{title} holds {kind} logarithms, which were converted.")
    if quantity.role == "cycles" and math.isnan(about.multiple):
        raise DataError(
            f"{title} seems to state a multiple of cycles, and it is unclear. Write it as a "
            "power, such as 'cycles (10^4)', or remove it from the header."
        )
    if quantity.role == "cycles" and (unit := strange_unit(body.names[column])):
        text = (
            f"{title} seems to state a unit of life, {quote(unit)}, that is not understood. Write "
            "a multiple as a power, such as 'cycles (10^3)', or remove it from the header."
        )
        if about.role == "cycles":
            raise DataError(text)
        if about.role != "other":  # the user has named it, and may mean a life in hours
            notes.doubt(text)
    if quantity.role == "cycles" and about.multiple != 1:
        with np.errstate(over="ignore", invalid="ignore"):
            values = values * about.multiple
            # 211.629 thousands are 211629, not a rounding error beside it.
            whole = np.round(values)
            values = np.where(np.abs(values - whole) <= 1e-15 * whole, whole, values)
        if about.multiple > 1 and (bad := values > 10.0**_LARGEST_LOG10).any():
            raise body.fault(
                bad.argmax(),
                column,
                f", which as a multiple of {about.multiple:,.0f} "
                "is more cycles than any test runs. If these are plain cycles, correct the header.",
            )
        notes.remark(f"{title} was multiplied by {about.multiple:,.10g} to give cycles.")
    return values
