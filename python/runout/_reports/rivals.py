"""How much the design values depend on the choice of model."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.arrays import Floats
from .._fitting.design import Basis, Design
from .._fitting.fit import Fit, estimate_of
from .._fitting.ranking import CLOSE, Ranking, close_fits
from .._inference.models import model_name
from .._values.data import counts_of
from .._values.display import Caution, Item, Table, cell, count
from .._values.interval import Interval

_NOTABLE = 0.1
_COLUMNS = 5
# With this many failures bounds are narrow, so that fewer replicates place them well enough.
_MANY = 50


def _excess(strengths: Floats) -> Floats:
    """How far the largest in each column is above the smallest, as a share of that."""
    high, low = strengths.max(axis=0), strengths.min(axis=0)
    with np.errstate(all="ignore"):
        return np.where(high == low, 0, high / low - 1)


def _disagreement(strengths: Floats, cycles: Floats) -> str:
    excess = _excess(strengths)
    worst = int(excess.argmax())
    if not np.isfinite(excess[worst]):
        return f"cannot be compared at {cell(cycles[worst])} cycles, where one is zero or missing"
    return f"differ by up to {100 * excess[worst]:.1f}%, at {cell(cycles[worst])} cycles"


def _near(ranking: Ranking) -> str:
    return f"within {CLOSE:g} of the best {ranking.criterion.upper()}"


def _tie(ranking: Ranking) -> str:
    others = count(len(close_fits(ranking)) - 1, "other")
    return f"The data cannot tell this model from {others} {_near(ranking)}."


def at_a_glance(ranking: Ranking, design: Design) -> list[str]:
    """For the terminal, from the estimates alone, which take no time."""
    close, at = close_fits(ranking), design.strengths.at
    if len(close) < 2:
        return []
    estimates = np.array([estimate_of(fit).found().strength(*at.values()) for fit in close])
    return [
        f"{_tie(ranking)} Their estimated strengths {_disagreement(estimates, at['cycles'])}. "
        "Their design strengths can differ far more: --report lists them."
    ]


def _short(cycles: float) -> str:
    """Such as 2×10⁶, for a narrow column."""
    digits, exponent = f"{cycles:.5e}".split("e")
    power = "10" + str(int(exponent)).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
    brief = power if float(digits) == 1 else f"{float(digits):g}×{power}"
    return brief if float(f"{cycles:.3g}") == cycles else f"{cycles:,.15g}"


@dataclass(frozen=True)
class Rivals:
    """The design strengths of the models that fit as well as the best, or else of the first two."""

    ranking: Ranking
    fits: tuple[Fit, ...]
    bounds: tuple[Interval, ...]
    cautions: tuple[Caution, ...]

    def _lower(self) -> Floats:
        return np.array([each.lower for each in self.bounds])

    def _spread(self) -> str:
        return _disagreement(self._lower(), self.bounds[0].at["cycles"])

    def summary(self) -> list[Item]:
        if len(close_fits(self.ranking)) < 2:
            return []
        text = f"{_tie(self.ranking)} Their design strengths {self._spread()}."
        return [text if _excess(self._lower()).max() < _NOTABLE else Caution(text)]

    def details(self) -> list[Item]:
        near = _near(self.ranking)
        if len(close_fits(self.ranking)) > 1:
            text = f"Below are the design strengths, by cycles, of all models {near}."
        else:
            text = f"No other model is {near}. Below are the design strengths of the first two."
        text += (
            f" They {self._spread()}. Each assumes its own model. Where they differ by more than "
            "the design can bear, take the lowest, or test near that life."
        )
        lives = map(_short, self.bounds[0].at["cycles"])
        columns = list(zip(lives, self._lower().T, strict=True))
        names: dict[str, Any] = {"model": [model_name(fit) for fit in self.fits]}
        items: list[Item] = [text]
        items += [
            Table(names | dict(columns[first : first + _COLUMNS]))
            for first in range(0, len(columns), _COLUMNS)
        ]
        if self.bounds[1].replicates:
            errors = np.array([each.lower_error for each in self.bounds])
            with np.errstate(all="ignore"):
                shares = errors / self._lower()
            largest = shares[np.isfinite(shares)].max(initial=0)
            first, others = (each.replicates for each in self.bounds[:2])
            items.append(
                f"The rows{' after the first' * (first != others)} are calibrated with {others} "
                f"replicates. Monte Carlo standard errors are up to {100 * largest:.2g}%."
            )
        return [*items, *self.cautions]


def rivals(ranking: Ranking, basis: Basis, design: Design) -> Rivals | None:
    """None if no second model has an estimate."""
    if len(ranking) < 2 or not ranking[1].has_estimate:
        return None
    fits = tuple(ranking[: max(len(close_fits(ranking)), 2)])
    bounds, cautions = [design.strengths], []
    for fit in fits[1:]:
        bounds.append(basis.strengths(fit, quick=counts_of(fit.data)["failures"] >= _MANY))
        cautions += [Caution(f"{model_name(fit)}: {doubt}") for doubt in bounds[-1].doubts]
    return Rivals(ranking, fits, tuple(bounds), tuple(cautions))
