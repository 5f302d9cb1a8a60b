"""How well chains have mixed, by the measures of Vehtari et al. (2021) as ArviZ computes them."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.arrays import Floats
from .._base.mapping import Named
from .._base.optional import library
from .._base.turns import at_settings

MOST_RHAT = 1.01
LEAST_ESS = 400
# An eigenvalue of the correlation matrix.
_NARROW = 0.1
_HUGE = 1e300


def _measure(name: str, draws: Floats, **options: Any) -> float:
    measures = library("arviz_stats.base", extra="bayes").array_stats
    with at_settings, np.errstate(all="ignore"):
        return float(getattr(measures, name)(draws, **options))


def quantile_error(draws: Floats, share: float) -> float:
    """The Monte Carlo standard error of a quantile of chains × draws."""
    return _measure("mcse", draws, method="quantile", prob=share)


@dataclass(frozen=True)
class Mixing:
    """Rank-normalised split R-hat, and bulk and tail effective sample sizes, by name."""

    rhat: Mapping[str, float]
    bulk: Mapping[str, float]
    tail: Mapping[str, float]
    constant: Collection[str] = ()

    @classmethod
    def across_ridges(cls, usp: Floats) -> "Mixing":
        """Along the narrow principal axes of the draws.

        Chains can run along a ridge without crossing it, and look well mixed in every parameter.
        """
        points = usp.reshape(-1, usp.shape[-1])
        standard = (usp - points.mean(axis=0)) / np.maximum(points.std(axis=0), 1e-300)
        variances, axes = np.linalg.eigh(np.atleast_2d(np.cov(standard.reshape(points.shape).T)))
        narrow = axes.T[variances < _NARROW]
        return cls.of({f"the USPs' narrow axis {i}": standard @ v for i, v in enumerate(narrow, 1)})

    @classmethod
    def of(cls, draws: Mapping[str, Floats], constant: Collection[str] = ()) -> "Mixing":
        # Only ranks matter, and a parameter may overflow close to a limit.
        finite = {n: np.nan_to_num(x, nan=_HUGE).clip(-_HUGE, _HUGE) for n, x in draws.items()}

        def each(measure: str, **options: Any) -> Named[float]:
            return Named(
                (name, np.nan if name in constant else _measure(measure, x, **options))
                for name, x in finite.items()
            )

        return cls(
            each("rhat"), each("ess"), each("ess", method="tail", prob=(0.05, 0.95)), constant
        )

    def shortfalls(self, most_rhat: float = MOST_RHAT, least_ess: float = LEAST_ESS) -> list[str]:
        """The worst R-hat and the least effective size, in words, where they miss their marks."""
        found: list[str] = []
        names = [name for name in self.rhat if name not in self.constant]
        if not names:
            return found
        # NaN, from chains that never moved, counts as the worst.
        name = names[np.argmax([self.rhat[each] for each in names])]
        if not self.rhat[name] < most_rhat:
            found.append(f"R-hat of {name} is {self.rhat[name]:.3f}, not below {most_rhat:g}")
        sizes = np.min([(self.bulk[each], self.tail[each]) for each in names], axis=1)
        if not sizes.min() > least_ess:
            found.append(
                f"the effective size of {names[sizes.argmin()]} is {sizes.min():.0f}, "
                f"not above {least_ess:g}"
            )
        return found
