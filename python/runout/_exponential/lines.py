"""The life at given stresses: a cumulative hazard that is a straight line in log life."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._base.arrays import Floats, broadcast, fractions, numbers, positive, refusal
from .._base.errors import DataError
from .._inference.damage import Damage, accumulate
from .models import terms


def hazard_at(p: ArrayLike, size_ratio: ArrayLike) -> Floats:
    """The test specimens' cumulative hazard when the fraction `p` of the pieces has failed."""
    fraction = numbers("p", p)
    # The model has a threshold of life, so that the zero percentile exists.
    fractions("p", np.where(fraction == 0, 0.5, fraction))
    fraction, size = broadcast(p=fraction, size_ratio=positive("size_ratio", size_ratio))
    return np.asarray(-np.log1p(-fraction) / size)


def fraction_at(hazard: Floats, size_ratio: ArrayLike) -> Floats:
    """The inverse of `hazard_at`. By the weakest link, hazards add up along a piece."""
    hazard, size = broadcast(cycles=hazard, size_ratio=positive("size_ratio", size_ratio))
    return np.asarray(-np.expm1(-np.maximum(hazard, 0) * size))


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
        slope, lives = broadcast(stress=self.slope, cycles=positive("cycles", cycles))
        return np.asarray(self.intercept + slope * np.log(lives))

    def log_life(self, hazard: Floats | float) -> Floats:
        return np.asarray((hazard - self.intercept) / self.slope)

    def life(self, hazard: Floats) -> Floats:
        _, hazard = broadcast(stress=self.slope, p=hazard)
        with np.errstate(over="ignore"):
            return np.asarray(np.exp(self.log_life(hazard)))

    def quantile(self, p: float) -> Floats:
        return self.life(hazard_at(p, 1))

    def accumulator(self, cycles: Floats) -> _core.Damage:
        return _core.Damage.of_lines(self.intercept, self.slope, cycles)

    def damage(self, history: Mapping[str, Floats], size_ratio: float) -> Damage:
        """Carry H through a `history` that has one block for each line."""
        size = positive("size_ratio", size_ratio)
        if size.ndim:
            raise DataError("size_ratio must be one number: a history is that of one piece.")
        if np.isnan(self.intercept).any():
            remedy = "the model has no meaning at the stresses of this block"
            raise refusal("stress_max", history["stress_max"], np.isnan(self.intercept), remedy)
        piece = Lines(size * self.intercept, size * self.slope)
        return accumulate(history, piece.quantile, partial(piece.accumulator, history["cycles"]))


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
