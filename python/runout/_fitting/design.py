"""Design values: lower confidence bounds on the strength and the life that most parts exceed."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from .._base.arguments import one_number
from .._base.arrays import Floats, fractions, positive
from .._base.errors import DataError, quietly
from .._inference.bounds import IntervalOptions
from .._values.data import Data
from .._values.interval import Interval
from .fit import Fit

# Beyond this, calibration is slow, and its effect, which falls as 1 / √n, is about as small as its
# own Monte Carlo error.
MOST_CALIBRATED_FAILURES = 2000
_USUAL_POINTS = 5
_MOST_POINTS = 50
_MOST_CONFIDENCE = 0.999


def why_not_calibrated(data: Data) -> str | None:
    if np.any(data.weight != np.round(data.weight)):
        return "tests with fractional weights cannot be simulated"
    if data.weight[data.failed].sum() > MOST_CALIBRATED_FAILURES:
        return f"with over {MOST_CALIBRATED_FAILURES:,} failures they need no calibration"
    return None


def usual_method(data: Data) -> str:
    """The method of the bounds in plots and reports."""
    return "likelihood" if why_not_calibrated(data) else "calibrated"


def round_values(low: float, high: float) -> Floats:
    """A few round numbers from `low` to `high`."""
    if high < low * 1.001:
        return np.array([high])
    decades = range(math.floor(math.log10(low)), math.floor(math.log10(high)) + 1)
    for digits in ((1, 2, 5), (1, 3), (1,)):
        values = [x for k in decades for d in digits if low <= (x := float(f"{d}e{k}")) <= high]
        if len(values) <= _USUAL_POINTS:
            break
    if len(values) >= 3:
        return np.array(values[:: math.ceil(len(values) / _USUAL_POINTS)])
    least = (high - low) / (_USUAL_POINTS - 0.01)
    unit = 10.0 ** math.floor(math.log10(least))
    step = next(d * unit for d in (1, 2, 2.5, 5, 10) if d * unit >= least)
    multiples = range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
    return np.array([float(f"{i * step:.12g}") for i in multiples])


def _level(name: str, value: float) -> float:
    level = one_number(name, value)
    if not 0.5 <= level < 1:
        raise DataError(
            f"{name} is {value!r}: give a fraction from 0.5 to below 1, such as 0.95 for 95%."
        )
    return level


def _points(name: str, values: ArrayLike | None) -> Floats | None:
    if values is None:
        return None
    points = np.unique(positive(name, values))
    if not 0 < len(points) <= _MOST_POINTS:
        raise DataError(f"{name} has {len(points)} values: give 1 to {_MOST_POINTS}.")
    return points


def flagged(bound: Interval, tested: Floats) -> Interval:
    """A design value is extrapolated if its estimate is, and also if it lies below the tests."""
    return replace(bound, extrapolated=bound.extrapolated | (bound.lower < tested.min()))


class Basis:
    """What is asked of design values: survival, confidence, and the lives and stresses to list."""

    def __init__(
        self,
        survival: float = 0.95,
        confidence: float = 0.95,
        cycles: ArrayLike | None = None,
        stress: ArrayLike | None = None,
    ) -> None:
        self.survival = _level("survival", survival)
        self.confidence = _level("confidence", confidence)
        if self.confidence > _MOST_CONFIDENCE:
            raise DataError(
                f"confidence is {confidence!r}: design values take at most {_MOST_CONFIDENCE}. For "
                "more, use runout predict or Fit.strength_interval, with more replicates."
            )
        # The fewest simulated tests that put twenty beyond the bound.
        self.least_replicates = round(20 / (1 - self.confidence)) - 1
        self.cycles = _points("cycles", cycles)
        self.stress = _points("stress", stress)
        # Rounded, so that 95% survival is the p = 0.05 that a user would type.
        self.p = float(fractions("1 - survival", round(1 - self.survival, 15)))

    def options(self, data: Data, *, quick: bool = False) -> IntervalOptions:
        return {
            "confidence": self.confidence,
            "side": "lower",
            "method": usual_method(data),
            "replicates": self.least_replicates if quick else max(self.least_replicates, 2000),
            "seed": 0,
        }

    def strengths(self, fit: Fit, *, quick: bool = False) -> Interval:
        data, cycles = fit.data, self.cycles
        if cycles is None:
            shortest = data.cycles[data.failed].min(initial=data.cycles.max())
            cycles = round_values(shortest, data.cycles.max())
        options = self.options(data, quick=quick)
        return flagged(quietly(fit.strength_interval)(cycles, self.p, **options), data.stress)

    def lives(self, fit: Fit) -> Interval:
        data, stress = fit.data, self.stress
        if stress is None:
            stress = np.unique(data.stress[data.failed] if data.failed.any() else data.stress)
            if len(stress) > _USUAL_POINTS:
                stress = round_values(stress[0], stress[-1])
        return flagged(
            quietly(fit.life_interval)(stress[::-1], self.p, **self.options(data)), data.cycles
        )


@dataclass(frozen=True)
class Design:
    """The design values of one fit."""

    fit: Fit
    strengths: Interval
    lives: Interval

    def is_ordered(self) -> bool:
        """Whether strength falls down its table and life rises, but for Monte Carlo error."""
        strength, life = self.strengths, self.lives
        rises = strength.lower[1:] > 1.01 * strength.lower[:-1] + 3 * strength.lower_error[:-1]
        falls = life.lower[:-1] > 1.01 * life.lower[1:] + 3 * life.lower_error[1:]
        return not (rises.any() or falls.any())
