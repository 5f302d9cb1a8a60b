"""The strength of a quantile curve that turns back."""

from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from .._base.arrays import Floats
from .._values.data import Data


class Predicts(Protocol):
    """One curve, or many along a first axis."""

    def life(self, stress: ArrayLike, p: ArrayLike, /) -> Any: ...
    def strength(self, cycles: ArrayLike, p: ArrayLike, /) -> Any: ...
    def cdf(self, stress: ArrayLike, cycles: ArrayLike, /) -> Any: ...


def strengths(curves: Predicts, data: Data, cycles: ArrayLike, p: ArrayLike) -> Floats:
    """The strength by each of the `curves`.

    A quantile curve that turns back may never reach `cycles`. Then the fraction `p` fails at every
    stress or at none, and the strength is 0 or infinite. It is NaN if life rises with stress.
    """
    found: Floats = curves.strength(cycles, p)
    if not np.isnan(found).any():
        return found
    shape = np.broadcast(cycles, p).shape
    low, high = (np.full(shape, end(data.stress[data.failed])) for end in (min, max))
    falls = curves.life(high, 0.5) < curves.life(low, 0.5)
    cases = [~(np.isnan(found) & falls), curves.cdf(high, cycles) > p, curves.cdf(low, cycles) < p]
    return np.select(cases, [found, 0.0, np.inf], np.nan)[()]
