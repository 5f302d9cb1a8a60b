"""The life at given stresses: a cumulative hazard that is a straight line in log life."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats, fractions, numbers, positive
from .models import terms


def hazard_at(p: ArrayLike, size_ratio: ArrayLike) -> Floats:
    """The test specimens' cumulative hazard when the fraction `p` of the pieces has failed."""
    fraction = numbers("p", p)
    # The model has a threshold of life, so that the zero percentile exists.
    fractions("p", np.where(fraction == 0, 0.5, fraction))
    return np.asarray(-np.log1p(-fraction) / positive("size_ratio", size_ratio))


def fraction_at(hazard: Floats, size_ratio: ArrayLike) -> Floats:
    """The inverse of `hazard_at`. By the weakest link, hazards add up along a piece."""
    return np.asarray(-np.expm1(-np.maximum(hazard, 0) * positive("size_ratio", size_ratio)))


@dataclass(frozen=True)
class Lines:
    """H = intercept + slope log N, with F = 1 − exp(−H) where H is positive (equation 26).

    Slopes are positive. The intercept is −inf at stresses that cause no failure, and NaN where
    the model cannot tell.
    """

    intercept: Floats
    slope: Floats

    def hazard(self, cycles: ArrayLike) -> Floats:
        """H, which is negative before the threshold of life."""
        return np.asarray(self.intercept + self.slope * np.log(positive("cycles", cycles)))

    def log_life(self, hazard: Floats | float) -> Floats:
        return np.asarray((hazard - self.intercept) / self.slope)

    def life(self, hazard: Floats | float) -> Floats:
        with np.errstate(over="ignore"):
            return np.asarray(np.exp(self.log_life(hazard)))


def lines_of(
    coefficients: Floats, m: Floats, M: Floats, log_long_life: float | None = None
) -> Lines:
    """Equations 27 and 28. Coefficients with one set in each row give results along a first axis.

    A slope that is not positive marks stresses below the endurance limit. But the slope can also
    pass through zero where lives shrink to nothing: H at a long life tells the two apart.
    """
    intercept, slope = (np.inner(coefficients, terms(m, M, 0, by)) for by in ("", "x"))
    safe = log_long_life is None or intercept + slope * log_long_life < 1e-6
    flat = np.where(safe, -np.inf, np.nan)
    return Lines(np.where(slope > 0, intercept, flat), np.where(slope > 0, slope, 1.0))
