"""Box–Cox parameters that nearly cancel, so that the curve lies in their last digits."""

import math
from collections.abc import Iterable, Mapping
from decimal import Decimal

from .models import FACTS

# From here, five digits of beta0 leave an error of 0.5% in life.
_LARGE = 100
CANCELS = (
    "In these units beta0 and beta1 nearly cancel, so their printed digits do not give the curve."
)


def cancels(relationship: str, parameters: Mapping[str, float]) -> bool:
    """Whether beta0, beta1 and lam are all among `parameters`, and would mislead if printed."""
    if not FACTS[relationship].is_box_cox:
        return False
    beta0, beta1, lam = (parameters.get(name, math.nan) for name in ("beta0", "beta1", "lam"))
    return _LARGE <= abs(beta0) < math.inf and 0 < abs(beta1) < math.inf and abs(lam) > 0.01


def cancelling_note(
    relationship: str, names: Iterable[str], rows: Iterable[Iterable[float]]
) -> list[str]:
    """A paragraph for a table of the parameters' quantiles, if any of its `rows` would mislead."""
    if not any(cancels(relationship, dict(zip(names, row, strict=True))) for row in rows):
        return []
    return [f"{CANCELS} Use lives and strengths, or divide the stresses by one of them."]


def rounding_doubts(relationship: str, given: Mapping[str, float]) -> list[str]:
    """For values that were copied from a table, with too few digits to give life within 1%."""
    if not cancels(relationship, given) or abs(given["beta0"]) < 10 * _LARGE:
        return []
    needed = math.ceil(math.log10(abs(given["beta0"]))) + 2
    values = (Decimal(repr(given[name])).normalize() for name in ("beta0", "beta1", "lam"))
    digits = max(len(value.as_tuple().digits) for value in values)
    if digits >= needed:
        return []
    return [
        f"In these units beta0 and beta1 nearly cancel, so the curve takes {needed} of their "
        f"digits, and they have {digits}. If they were rounded, this is another curve: give all "
        "their digits, or use the centred form that their fit prints."
    ]
