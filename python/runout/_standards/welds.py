"""Specimens and structures that fail with their weakest weld (IIW 5.3.2, 7.2 and appendix)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from .._base.arrays import Floats, numbers
from .._base.errors import DataError, check_choice
from .._values.data import Data
from .._values.display import Block, count
from . import censored
from .design import MeanLine, Rule
from .limits import Sampling
from .line import PREDICTION_FORMS, Line


def _counts(welds: ArrayLike, rows: int | None = None) -> Floats:
    values = numbers("welds", welds)
    if values.shape not in ((), (rows,)):
        each = "" if rows is None else f", or one for each of {rows} rows"
        raise DataError(f"welds has shape {values.shape}: give one number{each}.")
    bad = ~((values >= 1) & (values <= 1e9) & (values == np.floor(values)))
    if bad.any():
        raise DataError(f"welds is {values[bad][0]:g}: give a whole number from 1 to 10^9.")
    return values


def _check_line(line: object) -> None:
    if not isinstance(line, Line):
        raise TypeError(f"Expected a line from runout.iiw.fit_line, not {type(line).__name__}.")


def _moments(welds: float) -> tuple[float, float, float, float]:
    """Mean, variance, skewness and excess kurtosis of the smallest of standard normal values."""
    from scipy import special

    if welds == 1:
        return 0.0, 1.0, 0.0, 0.0
    # The density is M φ(z) (1 − Φ(z))^(M − 1): smooth, so equal steps are exact to rounding.
    z = np.linspace(-12, 10, 2201)
    weights = special.softmax((welds - 1) * special.log_ndtr(-z) - z**2 / 2)
    mean = float(weights @ z)
    second, third, fourth = (float(weights @ (z - mean) ** power) for power in (2, 3, 4))
    return mean, second, third / second**1.5, fourth / second**2 - 3


def order_statistics(welds: int) -> tuple[float, float]:
    """The mean and variance of the smallest of `welds` standard normal values (Tables A1, A2)."""
    return _moments(float(_counts(welds)))[:2]


def single_weld(line: Line, welds: ArrayLike, *, method: str | None = None) -> Line:
    """The line for one weld, from the line of specimens that each had `welds` like welds.

    Args:
        line: From `fit_line`. Its choice of specimens and of slope carries over.
        welds: In each specimen: one number, or by likelihood one for each row of the data.
        method: "order_statistics" (equation A2), or "likelihood", in which the welds that
            outlast their specimen are runouts. By default the first where it applies.
    """
    _check_line(line)
    if line.per_weld:
        raise ValueError("This line is already for a single weld: give the line of the specimens.")
    each = np.broadcast_to(_counts(welds, len(line.data)), len(line.data))[line.used]
    plain = line.method == "least_squares" and np.ptp(each) == 0
    if method is None:
        method = "order_statistics" if plain else "likelihood"
    check_choice("method", method, ("order_statistics", "likelihood"))
    if method == "likelihood":
        return _by_likelihood(line, each)
    if not plain:
        raise DataError(
            "Order statistics need a least-squares line through failures with equal numbers of "
            "welds: use method='likelihood'."
        )
    return _by_order_statistics(line, float(each[0]))


def _by_order_statistics(line: Line, welds: float) -> Line:
    mean, variance, skewness, kurtosis = _moments(welds)
    sigma, seen = line.sigma / math.sqrt(variance), line._sampling
    # The weakest of several is not normal. In units of its σ, var s = 1/2f + kurtosis/4n and
    # cov(mean, s) = skewness/2n, so the mean moves with s by `tie`.
    inverse_n = seen.leverage[0, 0]
    dof = 1 / (1 / seen.dof + kurtosis * inverse_n / 2)
    tie = np.array([skewness * inverse_n * dof, 0])
    sampling = Sampling(
        centre=seen.centre,
        anchor=seen.anchor - tie * line.sigma,
        shift=tie * math.sqrt(variance) - [mean, 0],
        leverage=variance * (seen.leverage - np.outer(tie, tie) / (2 * dof)),
        s=sigma,
        dof=dof,
    )
    return replace(
        line,
        log_A=line.log_A - mean * sigma,
        sigma=sigma,
        method="order_statistics",
        per_weld=True,
        _sampling=sampling,
    )


def _by_likelihood(line: Line, welds: Floats) -> Line:
    tested = line._tested
    # Each specimen gives a row for the weld that broke, and a row for those that did not.
    weight = np.r_[tested.weight * tested.failed, tested.weight * (welds - tested.failed)]
    rows = weight > 0
    data = Data(
        np.tile(tested.stress, 2)[rows],
        np.tile(tested.cycles, 2)[rows],
        failed=np.repeat([True, False], len(tested))[rows],
        weight=weight[rows],
    )
    fit = censored.basquin(data, line.m if line.fixed_slope else None)
    sampling = censored.sampling(fit, line.fixed_slope)
    log_a, m, sigma = censored.constants(fit)
    # No `_fit`: simulating it would stop each weld at a set life, and not with its neighbour.
    return replace(
        line,
        log_A=log_a,
        m=m,
        sigma=sigma,
        dof=sampling.dof,
        method="likelihood",
        per_weld=True,
        _sampling=sampling,
        _fit=line._fit if welds.max() == 1 else None,
    )


@dataclass(frozen=True, repr=False, eq=False)
class Structure(MeanLine):
    """The life of a structure that fails with the first of its `welds`.

    `log_A` and `sigma` are the mean and the standard deviation by order statistics. The limits
    are those of one weld at P = Q^(1/M) (equation 6). For a prediction limit that errs on the
    safe side, since the welds share the error of the line: `form="joint"` allows for it.
    """

    welds: int
    _weld: Line

    @property
    def _tested(self) -> Data:
        return self._weld._tested

    def _per_weld(self, p: Floats | float) -> Floats:
        return np.asarray(-np.expm1(np.log1p(-p) / self.welds))

    def _check(self, rule: Rule, p: Floats) -> None:
        if rule.confidence is None:
            forms = [form for form in PREDICTION_FORMS if form != "two_sigma"]
            check_choice("form", rule.form, [*forms, "joint"])
            if rule.form == "joint":
                return
        self._weld._check(rule, p)

    def _log_limit(self, x: Floats, p: Floats, rule: Rule) -> Floats:
        if rule.form == "joint":
            return self._weld._sampling.joint_prediction(x, p, self.welds)
        return self._weld._log_limit(x, self._per_weld(p), rule)

    def _strength(self, cycles: float, p: float, rule: Rule) -> float:
        if rule.form == "joint":
            return super()._strength(cycles, p, rule)
        return self._weld._strength(cycles, float(self._per_weld(p)), rule)

    def _blocks(self) -> Sequence[Block]:
        return [
            f"Mean line of a structure that fails with the first of {count(self.welds, 'weld')}:",
            self._constants(),
        ]


def structure(line: Line, welds: int) -> Structure:
    """A structure of `welds` like and independent welds, each of which follows `line`."""
    _check_line(line)
    mean, variance = order_statistics(welds)
    sigma = line.sigma * math.sqrt(variance)
    return Structure(line.log_A + mean * line.sigma, line.m, sigma, int(welds), line)
