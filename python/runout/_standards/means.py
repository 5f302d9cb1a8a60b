"""Analysis of means: which of several sets stands apart (IIW 10.3.3)."""

import functools
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import interpolate, optimize, special, stats

from .._base.arrays import Flags, Floats, frozen
from .._values.display import Block, Table
from .._values.result import Tabular
from .limits import sigma_ratios
from .results import HypothesisTest, Question, short

_QUESTION = Question(
    "Analysis of means",
    "At least one set's mean lies outside its decision limits",
    "Every set's mean lies within its decision limits",
)


@dataclass(frozen=True, repr=False, eq=False)
class AnalysisOfMeans(Tabular):
    """Each set's mean against decision limits about the grand mean.

    Attributes:
        quantity: What the means are of: "log N", or "log A" where the slope was fixed.
        names, means: Of each set.
        grand_mean: That of all the specimens.
        lower, upper: The decision limits of each set.
        outside: Whether its mean lies beyond them.
        test: Its statistic is the largest standardised distance from the grand mean.
    """

    quantity: str
    names: tuple[str, ...]
    means: Floats
    grand_mean: float
    lower: Floats
    upper: Floats
    outside: Flags
    test: HypothesisTest

    def _columns(self) -> Mapping[str, Any]:
        limits = {name: getattr(self, name) for name in ("lower", "upper", "outside")}
        return {"set": self.names, "mean": self.means, **limits}

    def _blocks(self) -> Sequence[Block]:
        return [
            f"Analysis of means of {self.quantity}, about the grand mean {self.grand_mean:.5g}:",
            Table({**self._columns(), "set": list(map(short, self.names))}),
            self.test.verdict,
        ]


def analysis_of_means(
    quantity: str, names: Sequence[str], samples: Sequence[Floats], significance: float
) -> AnalysisOfMeans:
    sizes = np.array([len(sample) for sample in samples])
    means = np.array([sample.mean() for sample in samples])
    dof = int(sizes.sum()) - len(sizes)
    sigma = math.sqrt(sum(sample.var() * len(sample) for sample in samples) / dof)
    grand = float(sizes @ means / sizes.sum())
    errors = sigma * np.sqrt(1 / sizes - 1 / sizes.sum())
    distances = np.abs(means - grand) / errors
    design = tuple(sorted(sizes.tolist()))
    largest, h = float(distances.max()), _critical_value(design, significance)
    p_value = _exceedance(design)(largest)
    test = _QUESTION.answer("h", largest, dof, p_value, significance, critical_value=h)
    lower, upper = frozen(grand - h * errors), frozen(grand + h * errors)
    outside = frozen(distances > h)
    return AnalysisOfMeans(
        quantity, tuple(names), frozen(means), grand, lower, upper, outside, test
    )


@functools.lru_cache(maxsize=32)
def _critical_value(sizes: tuple[int, ...], significance: float) -> float:
    beyond = stats.t.isf(significance / (4 * len(sizes)), sum(sizes) - len(sizes))
    return float(optimize.brentq(lambda h: _exceedance(sizes)(h) - significance, 0, beyond))


@functools.lru_cache(maxsize=32)
def _exceedance(sizes: tuple[int, ...]) -> Callable[[float], float]:
    """h → the chance that some standardised distance exceeds h, when the sets are alike."""
    dof = sum(sizes) - len(sizes)
    if len(sizes) == 2:
        return lambda h: float(2 * stats.t.sf(h, dof))
    widths = np.linspace(0, 7, 57)
    inside = interpolate.CubicSpline(widths, _inside(np.array(sizes), widths))
    ratios, weights = sigma_ratios(dof)

    def exceedance(h: float) -> float:
        # Far out the grid's error would show, but there Bonferroni's bounds hold the value.
        one = 2 * stats.t.sf(h, dof)
        chance = weights @ (1 - inside(np.minimum(h * ratios, widths[-1])))
        return float(np.clip(chance, one, min(len(sizes) * one, 1)))

    return exceedance


def _inside(sizes: Floats, widths: Floats) -> Floats:
    """The chance that every standardised distance is within each width, for a known σ.

    The sets' totals are independent N(0, n), and the distances are those totals given that they
    add to zero. So this is the convolution at zero of their truncated densities, over that of
    the whole ones.
    """
    cells, total = 8192, sizes.sum()
    edges = (np.arange(cells + 1) - cells / 2 - 0.5) * 16 * math.sqrt(total) / cells
    spectrum = np.ones((len(widths) + 1, cells // 2 + 1), dtype=complex)
    for n, repeats in zip(*np.unique(sizes, return_counts=True), strict=True):
        reach = np.r_[widths, np.inf][:, None] * math.sqrt(1 - n / total)
        masses = np.diff(
            np.clip(special.ndtr(edges / math.sqrt(n)), special.ndtr(-reach), special.ndtr(reach))
        )
        spectrum *= np.fft.rfft(np.fft.ifftshift(masses, axes=1)) ** repeats
    at_zero = np.fft.irfft(spectrum)[:, 0]
    return np.asarray(at_zero[:-1] / at_zero[-1])
