"""How far a point lies outside the tests, in words."""

import math
from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from .._base.arrays import ROUNDING
from .data import Data


def _figure(value: float, after: float = 0.0) -> str:
    """Two digits, or as many as show that `value` is not `after`."""
    rounded = (float(f"{value:.{digits}g}") for digits in range(2, 17))
    shown = next((x for x in rounded if x != after), value)
    return f"{shown:,.15g}" if 1e-3 <= shown < 1e9 else f"{shown:.2g}"


def _phrase(name: str, value: float, low: float, high: float) -> str:
    if not 0 < value < math.inf or low * (1 - ROUNDING) <= value <= high * (1 + ROUNDING):
        return ""
    if name == "cycles" and value > high:
        return f"{_figure(value / high, 1)} × the longest test"
    if name == "cycles":
        return f"{_figure(100 * (value / low), 100)}% of the shortest test"
    if value > high:
        return f"{_figure(100 * (value / high - 1))}% above the highest stress"
    return f"{_figure(100 * (1 - value / low), 100)}% below the lowest stress"


def _tested(data: Data, name: str) -> tuple[float, float]:
    values = getattr(data, name)
    return float(values.min()), float(values.max())


def beyond_tests(data: Data, name: str, value: float) -> str:
    """Such as "40 × the longest test", for "cycles" or a "stress". It is "" among the tests."""
    return _phrase(name, value, *_tested(data, name))


def farthest(data: Data, quantity: str, at: Mapping[str, ArrayLike], estimate: ArrayLike) -> str:
    """`beyond_tests`, for the outermost of the points at which a `quantity` is estimated."""
    points = {**at, {"life": "cycles", "strength": "stress"}.get(quantity, ""): estimate}
    phrases = []
    for name in ("cycles", "stress"):
        if values := [x for x in np.ravel(points.get(name, [])).tolist() if 0 < x < math.inf]:
            low, high = _tested(data, name)
            ends = max(*values, high), min(*values, low)
            phrases += [_phrase(name, end, low, high) for end in ends]
    return " and ".join(filter(None, phrases))
