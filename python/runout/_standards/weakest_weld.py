"""Specimens and structures that fail with their weakest weld (IIW 5.3.2, 7.2 and appendix)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .._base.arrays import Floats, numbers
from .._base.errors import DataError, check_choice
from .._values.data import join, take
from .._values.display import Block, count
from . import censored
from .design import Heed, Limiter, MeanLine, Rule, constants_table
from .limits import Sampling
from .line import PREDICTION_FORMS, Line, LineLimiter, limiter_of


def _counts(welds: ArrayLike, rows: int | None = None) -> Floats:
    values = numbers("welds", welds)
    if values.shape not in ((), (rows,)):
        each = "" if rows is None else f", or one for each of {rows} rows"
        raise DataError(f"welds has shape {values.shape}: give one number{each}.")
    bad = ~((values >= 1) & (values <= 1e9) & (values == np.floor(values)))
    if bad.any():
        raise DataError(f"welds is {values[bad][0]:g}: give a whole number from 1 to 10^9.")
    return values


def _moments(welds: float) -> tuple[float, float, float, float]:
    """Mean, variance, skewness and excess kurtosis of the smallest of standard normal values."""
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
    seen = limiter_of(line)
    if line.per_weld:
        raise ValueError("This line is already for a single weld: give the line of the specimens.")
    each = np.broadcast_to(_counts(welds, len(line.data)), len(line.data))[line.used]
    plain = line.method == "least_squares" and np.ptp(each) == 0
    if method is None:
        method = "order_statistics" if plain else "likelihood"
    check_choice("method", method, ("order_statistics", "likelihood"))
    if method == "order_statistics" and not plain:
        raise DataError(
            "Order statistics need a least-squares line through failures with equal numbers of "
            "welds: use method='likelihood'."
        )
    weld = (
        _by_likelihood(seen, each)
        if method == "likelihood"
        else _by_order_statistics(seen, float(each[0]))
    )
    constants = {name: getattr(weld, name) for name in ("log_A", "m", "sigma", "dof")}
    # It raises no doubt of its own. Those of `line` stay among its notes.
    return replace(line, **constants, method=method, per_weld=True, doubts=(), _limiter=weld)


def _by_order_statistics(line: LineLimiter, welds: float) -> LineLimiter:
    mean, variance, skewness, kurtosis = _moments(welds)
    sigma, seen = line.sigma / math.sqrt(variance), line.sampling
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
    return replace(line, log_A=line.log_A - mean * sigma, sigma=sigma, sampling=sampling)


def _by_likelihood(line: LineLimiter, welds: Floats) -> LineLimiter:
    tested = line.tested
    # Each specimen gives a row for the weld that broke, and a row for those that did not.
    weight = np.r_[tested.weight * tested.failed, tested.weight * (welds - tested.failed)]
    failed = np.repeat([True, False], len(tested))
    data = take(join([tested, tested]), weight > 0, failed=failed, weight=weight)
    fit = censored.basquin(data, line.m if line.fixed_slope else None)
    sampling = censored.sampling(fit, line.fixed_slope)
    log_a, m, sigma = censored.constants(fit)
    # Simulating this fit would stop each weld at a set life, and not with its neighbour.
    calibrated = line.fit if welds.max() == 1 else None
    return LineLimiter(
        log_a,
        m,
        tested,
        sigma,
        sampling.dof,
        line.fixed_slope,
        sampling,
        calibrated,
        doubts=line.doubts,
    )


@dataclass(frozen=True, eq=False)
class _StructureLimiter(Limiter):
    welds: int
    weld: LineLimiter

    def per_weld(self, p: Floats | float) -> Floats:
        return np.asarray(-np.expm1(np.log1p(-p) / self.welds))

    def check(self, rule: Rule, p: Floats, heed: Heed) -> None:
        if rule.confidence is None:
            forms = [form for form in PREDICTION_FORMS if form != "two_sigma"]
            check_choice("form", rule.form, [*forms, "joint"])
            if rule.form == "joint":
                return
        self.weld.check(rule, p, heed)

    def log_limit(self, x: Floats, p: Floats, rule: Rule, heed: Heed) -> Floats:
        if rule.form == "joint":
            return self.weld.sampling.joint_prediction(x, p, self.welds)
        return self.weld.log_limit(x, self.per_weld(p), rule, heed)

    def strength(self, cycles: float, p: float, rule: Rule, heed: Heed) -> float:
        if rule.form == "joint":
            return super().strength(cycles, p, rule, heed)
        return self.weld.strength(cycles, float(self.per_weld(p)), rule, heed)


@dataclass(frozen=True, repr=False, eq=False)
class Structure(MeanLine):
    """The life of a structure that fails with the first of its welds.

    The limits are those of one weld at P = Q^(1/M) (equation 6). For a prediction limit that errs
    on the safe side, since the welds share the error of the line: `form="joint"` allows for it.

    Attributes:
        log_A, m: Of the mean line, log N = log_A − m log S, by order statistics.
        sigma: The standard deviation of log N.
        welds: How many it has.
    """

    welds: int

    def _blocks(self) -> Sequence[Block]:
        return [
            f"Mean line of a structure that fails with the first of {count(self.welds, 'weld')}:",
            constants_table(self),
        ]


def structure(line: Line, welds: int) -> Structure:
    """A structure of `welds` like and independent welds, each of which follows `line`."""
    weld = limiter_of(line)
    mean, variance = order_statistics(welds)
    log_a, sigma = line.log_A + mean * line.sigma, line.sigma * math.sqrt(variance)
    limiter = _StructureLimiter(log_a, line.m, weld.tested, int(welds), weld, doubts=weld.doubts)
    return Structure(log_a, line.m, sigma, int(welds), _limiter=limiter)
