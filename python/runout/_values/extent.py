"""How far a point lies outside the tests, in words."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from .._base.arrays import within
from .data import Data


def _figure(value: float, after: float = 0.0) -> str:
    """Two digits, or as many as show that `value` is not `after`."""
    rounded = (float(f"{value:.{digits}g}") for digits in range(2, 17))
    shown = next((x for x in rounded if x != after), value)
    return f"{shown:,.15g}" if 1e-3 <= shown < 1e9 else f"{shown:.2g}"


def beyond_tests(data: Data, name: str, value: float) -> str:
    """Such as "40 × the longest test", for "cycles" or a "stress". It is "" among the tests."""
    tested = getattr(data, name)
    if not 0 < value < np.inf or within(value, tested):
        return ""
    low, high = float(tested.min()), float(tested.max())
    if name == "cycles" and value > high:
        return f"{_figure(value / high, 1)} × the longest test"
    if name == "cycles":
        return f"{_figure(100 * (value / low), 100)}% of the shortest test"
    if value > high:
        return f"{_figure(100 * (value / high - 1))}% above the highest stress"
    return f"{_figure(100 * (1 - value / low), 100)}% below the lowest stress"


def farthest(data: Data, quantity: str, at: Mapping[str, ArrayLike], estimate: ArrayLike) -> str:
    """`beyond_tests`, for the outermost of the points at which a `quantity` is estimated."""
    points = {**at, {"life": "cycles", "strength": "stress"}.get(quantity, ""): estimate}
    phrases = []
    for name in ("cycles", "stress"):
        values = np.ravel(points.get(name, []))
        values = values[(values > 0) & (values < np.inf)]
        ends = (values.max(), values.min()) if values.size else ()
        above, below = getattr(data, name).max(), getattr(data, name).min()
        phrases += [
            beyond_tests(data, name, float(end))
            for end, side, edge in zip(ends, (1, -1), (above, below), strict=False)
            if side * end > side * edge
        ]
    return " and ".join(filter(None, phrases))
