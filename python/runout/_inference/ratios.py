"""Ratios of strength and of life between two conditions."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from .. import _core
from .._base.arrays import Floats
from .._values.interval import Interval
from .bounds import interval, not_computed
from .effects import Conditions, checked_conditions
from .estimate import Estimate


def ratio_interval(
    estimate: Estimate,
    quantity: str,
    at: Mapping[str, Floats],
    of: Conditions,
    to: Conditions,
    **options: Any,
) -> Interval:
    """`quantity` is "strength" or "life"."""
    sides = checked_conditions("of", of), checked_conditions("to", to)
    compute = _core.life_ratio if quantity == "life" else _core.strength_ratio

    def between(core: _core.Fit, first: Floats, second: Floats, how: Any) -> Mapping[str, Any]:
        return compute(core, first, second, *sides, how)

    result = interval(estimate, f"{quantity} ratio", at, between, **options)
    untested = dict.fromkeys(filter(None, map(estimate.core.untested, sides)))
    if np.isnan(result.estimate).any():
        doubt = f"The ratio is NaN where neither condition has a finite {quantity}."
        others = (each for each in result.doubts if each != not_computed(result.quantity))
        result = replace(result, doubts=(doubt, *others))
    return replace(result, beyond=" and ".join(untested))
