"""The four-parameter Wöhler field of equation 14, for tests that share one of their stresses."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.arrays import Floats, broadcast, outcomes, positive, refusal, same_length, unwrap
from .._base.errors import DataError, FitError, warn
from .._inference.damage import Damage, checked_history
from .._values.display import Block, Table
from .._values.result import Result, columns_of
from .conditions import ZERO
from .design import SAME_LEVEL, check_counts
from .estimate import loglik, maximise_likelihood
from .lines import Lines, fraction_at, hazard_at, lines_of
from .models import terms
from .solver import NOT_CONVERGED, NOT_UNIQUE, Solution
from .specimens import Specimens, design_in_words, logs_of

# Equation 14 is equation 21 with σmin = 1 and σmax = R: C0 + C1 x + C3 log R + C5 x log R.
_USED = [0, 1, 3, 5]

_MEANINGS = {
    "B": "log of the threshold of life",
    "C": "log of the endurance limit of R",
    "D": "scale of V",
    "E": "V on the zero-percentile curve",
}


def _ratios(ratio: ArrayLike) -> Floats:
    values = positive("ratio", ratio)
    if (values <= 1).any():
        remedy = (
            "this model's ratio is stress_max / stress_min, which is above 1. It is the inverse "
            "of the usual stress ratio"
        )
        raise refusal("ratio", values, values <= 1, remedy)
    return values


def _informative(data: Specimens) -> Specimens:
    """Without the runouts that are both milder and shorter than every failure.

    They survive for certain, but the formula turns positive again beyond both asymptotes.
    """
    _, r, x = logs_of(data)
    kept = (r >= r[data.failed].min()) | (x >= x[data.failed].min())
    return Specimens(*(column[kept] for column in columns_of(data).values()))


def _estimate(data: Specimens) -> Solution:
    check_counts(data, len(_USED))
    _, r, x = logs_of(data)
    if r[data.failed].std() < SAME_LEVEL:
        raise DataError(
            "These tests cannot identify the field: all failures are at one ratio. Add failures "
            "at a second ratio."
        )
    least_x = x[data.failed].min()
    # D > 0 and B ≤ log N. Some failure lies on the zero percentile, so that E ≥ 0 follows.
    constraints = np.array([terms(0, 0, 0, by="xM"), terms(0, 0, least_x, by="M")])
    solution = maximise_likelihood(_informative(data), np.eye(8)[_USED], constraints)
    if solution.theta[5] < ZERO:
        # Lines with no asymptotes: remove the rounding error, whose sign would matter far away.
        solution.theta[5] = 0
    return solution


@dataclass(frozen=True, repr=False, eq=False)
class Curve(Result):
    """F = 1 − exp(−(V − E) / D), with V = (log N − B)(log R − C). `fit_one_level` makes one.

    R is stress_max / stress_min, the inverse of the usual stress ratio.

    Attributes:
        B, C: The logs of the threshold of life, N0, and of the endurance limit, R0.
        D, E: The scale of the normalising variable V, and V on the zero-percentile curve.
        status: One of "converged", "limit" (straight lines fit best) and "not_converged".
        loglik: For the density of cycles.
        message: The verdict.
    """

    B: float
    C: float
    D: float
    E: float
    status: str
    message: str
    loglik: float
    _data: Specimens
    _coefficients: Floats

    def _lines(self, ratio: ArrayLike) -> Lines:
        if self.status == "not_converged":
            raise FitError(self.message)
        return lines_of(self._coefficients, np.zeros(()), np.log(_ratios(ratio)))

    def life(self, ratio: ArrayLike, p: ArrayLike = 0.5, *, size_ratio: ArrayLike = 1) -> Any:
        """Cycles on the percentile curve V = E − D log(1 − p) / size_ratio: inf where R ≤ R0.

        Args:
            ratio: stress_max / stress_min.
            p: The fraction failing. 0 gives the threshold of life.
            size_ratio: The length of the piece over that of the test specimens.
        """
        return unwrap(self._lines(ratio).life(hazard_at(p, size_ratio)))

    def cdf(self, ratio: ArrayLike, cycles: ArrayLike, *, size_ratio: ArrayLike = 1) -> Any:
        """The fraction that fails within `cycles`. `ratio` and `size_ratio` are as for `life`."""
        return unwrap(fraction_at(self._lines(ratio).hazard(cycles), size_ratio))

    def damage(self, ratio: ArrayLike, cycles: ArrayLike, *, size_ratio: float = 1) -> Damage:
        """The damage after each block of a history: `cycles` at each `ratio`, in order.

        The history keeps the stress that the tests shared. `size_ratio` is as for `life`.
        """
        history = checked_history(cycles, ratio=_ratios(ratio))
        return self._lines(history["ratio"]).damage(history, size_ratio)

    def normalized(self, ratio: ArrayLike, cycles: ArrayLike) -> Any:
        """V at `ratio` and `cycles`, on which alone F depends. It is 0 beyond an asymptote."""
        if self.status != "converged":
            raise FitError(self.message)
        given = broadcast(ratio=_ratios(ratio), cycles=positive("cycles", cycles))
        log_ratio, log_life = np.log(given)
        product = np.maximum(log_life - self.B, 0) * np.maximum(log_ratio - self.C, 0)
        return unwrap(np.asarray(product))

    def _blocks(self) -> Sequence[Block]:
        heading = f"Exponential model at one stress level. {design_in_words(self._data, 'ratio')}."
        if self.status == "not_converged":
            return [heading, self.message]
        values = [self.B, self.C, self.D, self.E]
        return [
            heading,
            "F = 1 - exp(-(V - E) / D), where V = (log N - B)(log R - C) and "
            "R = stress_max / stress_min, the inverse of the usual stress ratio.",
            Table({"parameter": [*_MEANINGS], "value": values, "meaning": [*_MEANINGS.values()]}),
            f"Log-likelihood {self.loglik:.3f}. {self.message}",
        ]


def _curve(data: Specimens, solution: Solution) -> Curve:
    coefficients = np.where(solution.converged, solution.theta, np.nan)
    constant, by_life, by_ratio, mixed = coefficients[_USED].tolist()
    status, remarks = "converged", ["The maximum of the likelihood is verified."]
    if mixed == 0:
        status, B, C, D, E = "limit", -np.inf, -np.inf, np.inf, np.inf
        remarks.append(
            "It is at parallel straight lines, because the scatter does not grow as the ratio "
            "falls. Lives can be predicted, but B, C, D and E have no finite values. Test "
            "lower ratios to find the endurance limit."
        )
    else:
        B, C, D = -by_ratio / mixed, -by_life / mixed, 1 / mixed
        E = float(np.maximum(B * C - constant * D, 0))
    message = " ".join(remarks if solution.unique else [*remarks, NOT_UNIQUE])
    if not solution.converged:
        status, message = "not_converged", NOT_CONVERGED
    height = loglik(coefficients, _informative(data))
    return Curve(B, C, D, E, status, message, height, data, coefficients)


def tests_of(curve: Curve) -> Specimens:
    return curve._data


def fit_one_level(ratio: ArrayLike, cycles: ArrayLike, *, failed: ArrayLike | None = None) -> Curve:
    """Fit equation 14, by maximum likelihood, to tests at one stress_min or at one stress_max.

    Args:
        ratio: stress_max / stress_min, which is the inverse of the usual stress ratio.
        cycles: Cycles at failure, or when the test was stopped.
        failed: True for a failure and False for a runout. Omitted, all failed.
    """
    columns = same_length(
        ratio=_ratios(ratio), cycles=positive("cycles", cycles), failed=outcomes(failed)
    )
    data = Specimens(np.ones(len(columns["ratio"])), *columns.values())
    solution = _estimate(data)
    curve = _curve(data, solution)
    if curve.status == "limit" and solution.theta[3] < ZERO:
        warn(
            "Life does not fall as the ratio rises in these tests. Check the columns, and that "
            "`failed` is true for failures."
        )
    return curve
