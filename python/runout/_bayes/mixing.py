"""How well chains have mixed, by the measures of Vehtari et al. (2021) as ArviZ computes them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._arrays import Floats
from .._mapping import Named
from .extra import library

MOST_RHAT = 1.01
LEAST_ESS = 400


def _measure(name: str, draws: Floats, **options: Any) -> float:
    with np.errstate(all="ignore"):
        return float(getattr(library("arviz_stats.base").array_stats, name)(draws, **options))


def quantile_error(draws: Floats, share: float) -> float:
    """The Monte Carlo standard error of a quantile of chains × draws."""
    return _measure("mcse", draws, method="quantile", prob=share)


@dataclass(frozen=True)
class Mixing:
    """Rank-normalised split R-hat, and bulk and tail effective sample sizes, by name."""

    rhat: Mapping[str, float]
    bulk: Mapping[str, float]
    tail: Mapping[str, float]

    @classmethod
    def of(cls, draws: Mapping[str, Floats]) -> "Mixing":
        def each(measure: str, **options: Any) -> Named[float]:
            # Only ranks matter, and a parameter may overflow close to a limit.
            return Named(
                (name, _measure(measure, np.clip(values, -1e300, 1e300), **options))
                for name, values in draws.items()
            )

        return cls(each("rhat"), each("ess"), each("ess", method="tail", prob=(0.05, 0.95)))

    def shortfalls(self, most_rhat: float = MOST_RHAT, least_ess: float = LEAST_ESS) -> list[str]:
        """The worst R-hat and the least effective size, in words, where they miss their marks."""
        found = []
        # NaN, from chains that never moved, counts as the worst.
        name = list(self.rhat)[np.argmax(list(self.rhat.values()))]
        if not self.rhat[name] < most_rhat:
            found.append(f"R-hat of {name} is {self.rhat[name]:.3f}, not below {most_rhat:g}")
        sizes = np.minimum(list(self.bulk.values()), list(self.tail.values()))
        if not sizes.min() > least_ess:
            found.append(
                f"the effective size of {list(self.bulk)[sizes.argmin()]} is {sizes.min():.0f}, "
                f"not above {least_ess:g}"
            )
        return found
