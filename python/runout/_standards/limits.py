"""Prediction and tolerance limits for a normal log life (IIW 6 and 11)."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special, stats

from .._base.arrays import Floats, broadcast, fractions, numbers, unwrap
from .._base.errors import DataError, FitError
from .regression import Regression


def _noncentral_t(p: ArrayLike, dof: ArrayLike, shift: ArrayLike) -> Floats:
    quantile = np.asarray(stats.nct.ppf(p, dof, shift))
    if not np.isfinite(quantile).all():
        raise FitError("This limit is too far out to compute: ask for a less extreme one.")
    return quantile


def tolerance_factor(
    n: ArrayLike, proportion: ArrayLike, confidence: ArrayLike, *, dof: ArrayLike | None = None
) -> Any:
    """k such that, with `confidence`, at least `proportion` of lives exceed mean − k s.

    Args:
        n: The number of specimens behind the mean. It may be infinite.
        proportion: The fraction that survives, such as 0.975: the guide's P.
        confidence: The guide's γ.
        dof: Of s. By default n − 1, as for a fixed slope; give n − 2 for a fitted one.
    """
    size = numbers("n", n)
    freedom = size - 1 if dof is None else numbers("dof", dof)
    size, freedom, share, gamma = broadcast(
        n=size,
        dof=freedom,
        proportion=fractions("proportion", proportion),
        confidence=fractions("confidence", confidence),
    )
    if not ((size >= 1) & (freedom >= 1)).all():
        raise DataError(
            "A tolerance factor needs n ≥ 1 and dof ≥ 1: at least 2 specimens with a fixed slope, "
            "or 3 with a fitted one."
        )
    z = special.ndtri(share)
    known = np.isinf(size) & np.isinf(freedom)
    if (np.maximum(size, freedom)[~known] > 1e7).any():
        raise DataError("n and dof may be at most 10,000,000, unless both are infinite.")
    root = np.sqrt(np.where(known, 1, size))
    factor = _noncentral_t(gamma, np.where(known, 1, freedom), z * root) / root
    return unwrap(np.where(known, z, factor))


def sigma_ratios(dof: float) -> tuple[Floats, Floats]:
    """Nodes and weights for averaging over s/σ, where dof × s²/σ² is chi-square."""
    ends = np.log([stats.chi2.ppf(1e-13, dof), stats.chi2.isf(1e-13, dof)]) - math.log(dof)
    logs = np.linspace(ends[0], ends[1], 400)
    weights = np.exp(dof / 2 * (logs - np.expm1(logs)))
    return np.exp(logs / 2), weights / weights.sum()


@dataclass(frozen=True, eq=False)
class Sampling:
    """How the estimates of a line vary between test programmes.

    With u = (1, x − centre), the estimate u·anchor is normal with mean μ(x) − σ u·shift and
    variance σ² u·leverage·u, independently of s, and dof × s²/σ² is chi-square. For least
    squares that is exact, and the shift is zero. With runouts, or with only the weakest of
    several welds seen, the estimated mean moves with the estimated scatter. The anchor is then
    the part that does not, and the description is a close approximation.
    """

    centre: float
    anchor: Floats
    shift: Floats
    leverage: Floats
    s: float
    dof: float

    @classmethod
    def of(cls, line: Regression) -> "Sampling":
        anchor, leverage = np.array([line.mean_y, line.slope]), np.diag([1 / line.n, 1 / line.sxx])
        return cls(line.mean_x, anchor, np.zeros(2), leverage, line.sigma, line.dof)

    def _at(self, x: Floats) -> tuple[Floats, Floats, Floats]:
        u = np.stack([np.ones_like(x), x - self.centre], axis=-1)
        return u @ self.anchor, u @ self.shift, np.sum(u @ self.leverage * u, axis=-1)

    def prediction(self, x: Floats, p: Floats) -> Floats:
        """The log life that one more specimen falls short of with chance `p`: equation 4."""
        anchor, shift, leverage = self._at(x)
        root = np.sqrt(1 + leverage)
        return anchor + self.s * root * _noncentral_t(p, self.dof, shift / root)

    def tolerance(self, x: Floats, p: Floats, confidence: float) -> Floats:
        """A lower confidence bound on the `p` quantile of log life."""
        anchor, shift, leverage = self._at(x)
        return self._lower_bound(anchor, special.ndtri(p) + shift, leverage, confidence)

    def slope_limits(self, confidence: float) -> Floats:
        """Two-sided limits on the slope against x."""
        sides = np.array([1 + confidence, 1 - confidence]) / 2
        return self._lower_bound(self.anchor[1], self.shift[1], self.leverage[1, 1], sides)

    def _lower_bound(
        self, anchor: Floats, sigmas: Floats, leverage: Floats, confidence: ArrayLike
    ) -> Floats:
        """On the quantity that lies `sigmas` standard deviations above the mean of `anchor`."""
        root = np.sqrt(leverage)
        return anchor - self.s * root * _noncentral_t(confidence, self.dof, -sigmas / root)

    def joint_prediction(self, x: Floats, p: Floats, welds: int) -> Floats:
        """The log life that the weakest of `welds` more falls short of with chance `p`."""
        ratios, ratio_weights = sigma_ratios(self.dof)
        errors = np.linspace(-8, 8, 161)
        error_weights = special.softmax(-(errors**2) / 2)

        def factor(shift: float, leverage: float, chance: float) -> float:
            def excess(t: float) -> float:
                z = t * ratios[:, None] - shift + math.sqrt(leverage) * errors
                failing = -np.expm1(welds * special.log_ndtr(-z))
                return float(ratio_weights @ failing @ error_weights - chance)

            # The welds fail no more often than if they did so in turn, and no less than one.
            root = math.sqrt(1 + leverage)
            low, high = root * _noncentral_t([chance / welds, chance], self.dof, shift / root)
            return float(optimize.brentq(excess, low - 1 - abs(low), high + 1 + abs(high)))

        anchor, shift, leverage = self._at(x)
        return np.asarray(anchor + self.s * np.vectorize(factor, [float])(shift, leverage, p))
