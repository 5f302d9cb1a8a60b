"""Lognormal lines through data with runouts, from the core, and likelihood-ratio tests of them.

A likelihood ratio overstates the evidence in a small sample. Each test here has the correction
that matches the classical test when every specimen fails, with failures counted for specimens.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from scipy import optimize

from .._base.arrays import Floats
from .._base.errors import FitError
from .._base.turns import at_settings
from .._fitting.fit import Fit
from .._inference.estimate import search
from .._inference.slope import bartlett_factor
from .._values.data import Data, counts_of, join
from .limits import Sampling
from .results import HypothesisTest, Question
from .scatter import bartlett_divisor

# The core works in natural logarithms: ln N = beta0 + beta1 ln S + sigma ε.
_LN10 = math.log(10)


def _fit(data: Data, fixed: Mapping[str, float], relationship: str = "basquin") -> Fit:
    # The callers raise their own doubts, once and not for every trial value.
    result = Fit(search(data, relationship, "lognormal", fixed))
    if result.status != "converged":
        raise FitError(result.message)
    return result


def _held(m: float | None) -> dict[str, float]:
    return {} if m is None else {"beta1": -m}


def _failures(data: Data) -> float:
    return counts_of(data)["failures"]


def basquin(data: Data, m: float | None) -> Fit:
    """The line by maximum likelihood, with the slope fixed unless `m` is None."""
    return _fit(data, _held(m))


def constants(fit: Fit) -> tuple[float, float, float]:
    """log A, m and σ, in logarithms to base 10."""
    values = fit.parameters
    return values["beta0"] / _LN10, -values["beta1"], values["sigma"] / _LN10


def sampling(fit: Fit, fixed_slope: bool) -> Sampling:
    """From the covariance of the fit. With no runouts it is that of least squares."""
    log_a, m, sigma = constants(fit)
    data = fit.data
    centre = float(np.average(np.log10(data.stress), weights=data.weight * data.failed))
    free = [0, 2] if fixed_slope else [0, 1, 2]
    # To the mean at the centre, the slope and σ.
    jacobian = np.array([[1 / _LN10, centre, 0], [0, 1, 0], [0, 0, 1 / _LN10]])[:, free]
    covariance = jacobian @ np.asarray(fit.covariance)[np.ix_(free, free)] @ jacobian.T
    shift = covariance[:2, 2] / covariance[2, 2]
    leverage = (covariance[:2, :2] - np.outer(shift, covariance[:2, 2])) / sigma**2
    # n complete lives give var(σ̂) = σ²/2n.
    n = max(float(sigma**2 / (2 * covariance[2, 2])), _failures(data))
    dof = n - (1 if fixed_slope else 2)
    anchor = np.array([log_a - m * centre, -m]) - shift * sigma
    return Sampling(centre, anchor, shift, leverage, sigma * math.sqrt(n / dof), dof)


@at_settings
def _common_maximum(
    sets: Sequence[Data],
    m: float | None,
    sigma: float,
    *,
    coefficient: tuple[str, float, float] | None = None,
    lost: int = 0,
) -> tuple[float, float]:
    """The largest log-likelihood of sets that share σ, and that σ, starting from `sigma`.

    `coefficient` is one more that they share: its name, a start and its standard error. Adding
    `lost` × log σ allows for that many fitted coefficients, as dividing by n − lost does.
    """
    step = 1 / math.sqrt(2 * sum(map(_failures, sets)))

    def deviance(u: Floats) -> float:
        fixed = {**_held(m), "sigma": sigma * math.exp(step * u[0])}
        if coefficient is not None:
            name, start, error = coefficient
            fixed[name] = start + error * u[1]
        return -sum(_fit(data, fixed).loglik for data in sets) - lost * math.log(fixed["sigma"])

    origin = np.zeros(1 if coefficient is None else 2)
    best = optimize.minimize(deviance, origin, method="BFGS", options={"gtol": 1e-4, "eps": 1e-5})
    if not np.abs(best.jac).max() < 1e-2:
        raise FitError("The likelihood of the sets with a common parameter has no clear maximum.")
    return -float(best.fun), sigma * math.exp(step * best.x[0])


def _corrected(
    question: Question, statistic: float, ratio: float, dof: int, significance: float
) -> HypothesisTest:
    test = question.upper_tail("chi2", max(statistic, 0.0), dof, significance)
    return replace(test, likelihood_ratio=max(ratio, 0.0))


def coefficients_test(
    question: Question, gain: float, dof: int, residual_dof: float, n: float, significance: float
) -> HypothesisTest:
    """That `dof` more coefficients gain no log-likelihood, with Bartlett's factor."""
    factor = bartlett_factor(dof, residual_dof, n)
    return _corrected(question, factor * 2 * gain, 2 * gain, dof, significance)


def slope_test(question: Question, data: Data, m: float, significance: float) -> HypothesisTest:
    gain, n = basquin(data, None).loglik - basquin(data, m).loglik, _failures(data)
    return coefficients_test(question, gain, 1, n - 2, n, significance)


def box_cox_test(question: Question, data: Data, held: str, significance: float) -> HypothesisTest:
    """The line against the Box-Cox model with the parameter `held` at zero."""
    gain = _fit(data, {held: 0.0}, "box_cox").loglik - basquin(data, None).loglik
    n = _failures(data)
    return coefficients_test(question, gain, 1, n - 3, n, significance)


def scatter_against(sets: Sequence[Data], m: float, sigma: float, dof: int) -> float:
    """s, about a line of slope `m` through each set, to compare with a known `sigma`.

    s is the value for which complete data would give the same likelihood ratio against
    `sigma`, that is dof (w − 1 − ln w) with w = s²/σ².
    """
    known = sigma * _LN10
    best, estimate = _common_maximum(sets, m, known, lost=len(sets))
    there = sum(_fit(data, {**_held(m), "sigma": known}).loglik for data in sets)
    excess = max(2 * (best - there - len(sets) * math.log(known)) / dof, 0.0)
    far = math.log(2 * excess + 4) if estimate > known else -excess - 2
    log_w = optimize.brentq(lambda v: math.expm1(v) - v - excess, 0, far)
    return sigma * math.exp(log_w / 2)


class Sets:
    """Separate lines through several sets, and tests of what they have in common."""

    def __init__(self, sets: Sequence[Data], m: float | None) -> None:
        self._sets, self._m = sets, m
        self._each = 2 if m is None else 1
        self._n = sum(map(_failures, sets))
        self.fits = [basquin(data, m) for data in sets]
        variances = [fit.parameters["sigma"] ** 2 * _failures(fit.data) for fit in self.fits]
        self._common_scatter, self._sigma = _common_maximum(
            sets, m, math.sqrt(sum(variances) / self._n)
        )

    def _sharing(self, name: str) -> float:
        values = np.array([fit.parameters[name] for fit in self.fits])
        scale = np.array([fit.standard_errors[name] / fit.parameters["sigma"] for fit in self.fits])
        weights = (scale * self._sigma) ** -2
        start = name, float(weights @ values / weights.sum()), float(weights.sum() ** -0.5)
        return _common_maximum(self._sets, self._m, self._sigma, coefficient=start)[0]

    def _one_line(self) -> float:
        return basquin(join(self._sets), self._m).loglik

    def scatter(self, question: Question, significance: float) -> HypothesisTest:
        """Bartlett's test, when every specimen fails."""
        sets, m, each = self._sets, self._m, self._each
        apart = sum(
            _common_maximum([fit.data], m, fit.parameters["sigma"], lost=each)[0]
            for fit in self.fits
        )
        together = _common_maximum(sets, m, self._sigma, lost=each * len(sets))[0]
        divisor = bartlett_divisor(np.array([_failures(data) - each for data in sets]))
        ratio = 2 * (sum(fit.loglik for fit in self.fits) - self._common_scatter)
        statistic = 2 * (apart - together) / divisor
        return _corrected(question, statistic, ratio, len(sets) - 1, significance)

    def coefficients(
        self, questions: Mapping[str, Question], significance: float
    ) -> dict[str, HypothesisTest]:
        """The tests of the mean and, unless the slope is fixed, of the intercept and the slope."""
        number, apart = len(self._sets), self._common_scatter
        if self._m is not None:
            gains = {"mean": (apart - self._one_line(), number)}
        else:
            parallel = self._sharing("beta1")
            gains = {
                "mean": (parallel - self._one_line(), number + 1),
                "intercept": (apart - self._sharing("beta0"), 2 * number),
                "slope": (apart - parallel, 2 * number),
            }
        return {
            name: coefficients_test(
                questions[name], gain, number - 1, self._n - fitted, self._n, significance
            )
            for name, (gain, fitted) in gains.items()
        }
