"""What the lives alone show of where tests were stopped."""

import math

import numpy as np

from .._base.arrays import Flags, Floats

# A machine runs on for a few cycles after its limit: 10,000,245 stands for 10,000,000.
_OVERRUN = 1e-3
_SHORTEST_LIMIT = 1e4
_USUAL_LIMITS = (1e6, 2e6, 3e6, 5e6, 1e7, 2e7, 5e7, 1e8, 1e9)


def round_limit(life: float) -> float | None:
    """The number of two significant digits that `life` equals or has just passed, if any."""
    if life < _SHORTEST_LIMIT:
        return None
    step = 10.0 ** (math.floor(math.log10(life)) - 1)
    limit = math.floor(life / step) * step
    return limit if life - limit <= _OVERRUN * limit else None


def tied_limit(cycles: Floats) -> float | None:
    """The round value at which two or more of the longest lives end, if any."""
    limit = round_limit(float(cycles.max()))
    return limit if limit and np.count_nonzero(cycles >= limit) > 1 else None


def suspect_limit(cycles: Floats) -> float | None:
    """A life that looks like a limit, though not clearly enough to be taken for one."""
    if not 1 < len(cycles) < 1000:  # in larger sets, close lives come by chance
        return None
    lives = np.sort(cycles)
    if lives[-2] == lives[-1] or (len(lives) > 5 and lives[-3] >= 0.98 * lives[-1]):
        return float(lives[-2])
    for limit in _USUAL_LIMITS:
        near = np.abs(lives / limit - 1) <= _OVERRUN
        have_overrun = limit <= lives[-2] and lives[-1] <= 1.05 * limit
        if near[-1] or near.sum() > 1 or have_overrun:
            return limit
    return None


def are_the_longest(cycles: Floats, rows: Flags) -> bool:
    """Whether `rows` are unmistakably the runouts.

    They outlast all others, and are either the minority or tied. Outlasting is not enough:
    the failures outlast one test that was stopped early.
    """
    own, others = cycles[rows], cycles[~rows]
    if not len(own) or len(others) < 2 or own.min() <= others.max():
        return False
    are_tied = len(own) > 1 and own.max() <= own.min() * (1 + _OVERRUN)
    return bool(are_tied or (len(own) < len(others) and len(cycles) >= 6))
