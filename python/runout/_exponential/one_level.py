"""The four-parameter Wöhler field of equation 14, for tests that share one of their stresses."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.arrays import Floats, broadcast, flags, positive, refusal, same_length, unwrap
from .._base.errors import DataError, FitError, warn
from .._inference.damage import Damage, checked_history
from .._values.display import Block, Result, Table
from .conditions import ZERO
from .design import SAME_LEVEL, check_counts
from .estimate import loglik, maximise_likelihood
from .lines import Lines, fraction_at, hazard_at, lines_of
from .models import terms
from .solver import NOT_CONVERGED, NOT_UNIQUE, Solution
from .specimens import Specimens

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
    _, r, x = data._logs
    kept = (r >= r[data.failed].min()) | (x >= x[data.failed].min())
    return Specimens(*(column[kept] for column in data._columns().values()))


def _estimate(data: Specimens) -> Solution:
    check_counts(data, len(_USED))
    _, r, x = data._logs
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


class Curve(Result):
    """F = 1 − exp(−(V − E) / D), with V = (log N − B)(log R − C). `fit_one_level` makes one.

    R is stress_max / stress_min, the inverse of the usual stress ratio.
    """

    def __init__(self, data: Specimens) -> None:
        self._data = data
        self._solution = _estimate(data)
        self._coefficients = np.where(self._solution.converged, self._solution.theta, np.nan)

    @property
    def status(self) -> str:
        """One of "converged", "limit" (straight lines fit best) and "not_converged"."""
        if not self._solution.converged:
            return "not_converged"
        return "converged" if self._coefficients[5] else "limit"

    @property
    def message(self) -> str:
        if self.status == "not_converged":
            return NOT_CONVERGED
        remarks = ["The maximum of the likelihood is verified."]
        if self.status == "limit":
            remarks.append(
                "It is at parallel straight lines, because the scatter does not grow as the ratio "
                "falls. Lives can be predicted, but B, C, D and E have no finite values. Test "
                "lower ratios to find the endurance limit."
            )
        return " ".join(remarks if self._solution.unique else [*remarks, NOT_UNIQUE])

    @property
    def loglik(self) -> float:
        """For the density of cycles."""
        return loglik(self._coefficients, _informative(self._data))

    def _parameters(self) -> dict[str, float]:
        if self.status == "limit":
            return {"B": -np.inf, "C": -np.inf, "D": np.inf, "E": np.inf}
        constant, by_life, by_ratio, mixed = self._coefficients[_USED].tolist()
        B, C, D = -by_ratio / mixed, -by_life / mixed, 1 / mixed
        return {"B": B, "C": C, "D": D, "E": float(np.maximum(B * C - constant * D, 0))}

    @property
    def B(self) -> float:
        """The log of the threshold of life, N0."""
        return self._parameters()["B"]

    @property
    def C(self) -> float:
        """The log of the endurance limit, R0."""
        return self._parameters()["C"]

    @property
    def D(self) -> float:
        """The scale of the normalising variable."""
        return self._parameters()["D"]

    @property
    def E(self) -> float:
        """The normalising variable on the zero-percentile curve."""
        return self._parameters()["E"]

    def _lines(self, ratio: ArrayLike) -> Lines:
        if self.status == "not_converged":
            raise FitError(self.message)
        return lines_of(self._coefficients, np.zeros(()), np.log(_ratios(ratio)))

    def life(self, ratio: ArrayLike, p: ArrayLike = 0.5, *, size_ratio: ArrayLike = 1) -> Any:
        """The percentile curve V = E − D log(1 − p) / size_ratio. It is inf where R ≤ R0."""
        return unwrap(self._lines(ratio).life(hazard_at(p, size_ratio)))

    def cdf(self, ratio: ArrayLike, cycles: ArrayLike, *, size_ratio: ArrayLike = 1) -> Any:
        """The fraction that fails within `cycles`, of pieces `size_ratio` times as long."""
        return unwrap(fraction_at(self._lines(ratio).hazard(cycles), size_ratio))

    def damage(self, ratio: ArrayLike, cycles: ArrayLike, *, size_ratio: float = 1) -> Damage:
        """The damage after each block of a history that keeps the tests' constant stress."""
        history = checked_history(cycles, ratio=_ratios(ratio))
        return self._lines(history["ratio"]).damage(history, size_ratio)

    def normalized(self, ratio: ArrayLike, cycles: ArrayLike) -> Any:
        """The normalising variable V, on which alone F depends. It is 0 beyond an asymptote."""
        if self.status != "converged":
            raise FitError(self.message)
        given = broadcast(ratio=_ratios(ratio), cycles=positive("cycles", cycles))
        log_ratio, log_life = np.log(given)
        product = np.maximum(log_life - self.B, 0) * np.maximum(log_ratio - self.C, 0)
        return unwrap(np.asarray(product))

    def _fields(self) -> Mapping[str, Any]:
        verdict = {name: getattr(self, name) for name in ("status", "message", "loglik")}
        return {**self._parameters(), **verdict}

    def _blocks(self) -> Sequence[Block]:
        heading = f"Exponential model at one stress level. {self._data._headline('ratio')}."
        if self.status == "not_converged":
            return [heading, self.message]
        values = list(self._parameters().values())
        return [
            heading,
            "F = 1 - exp(-(V - E) / D), where V = (log N - B)(log R - C) and "
            "R = stress_max / stress_min, the inverse of the usual stress ratio.",
            Table({"parameter": [*_MEANINGS], "value": values, "meaning": [*_MEANINGS.values()]}),
            f"Log-likelihood {self.loglik:.3f}. {self.message}",
        ]


def fit_one_level(ratio: ArrayLike, cycles: ArrayLike, *, failed: ArrayLike | None = None) -> Curve:
    """Fit equation 14, by maximum likelihood, to tests at one stress_min or at one stress_max.

    Args:
        ratio: stress_max / stress_min, which is the inverse of the usual stress ratio.
        cycles: Cycles at failure, or when the test was stopped.
        failed: True for a failure and False for a runout. Omitted, all failed.
    """
    columns = same_length(
        ratio=_ratios(ratio),
        cycles=positive("cycles", cycles),
        failed=np.True_ if failed is None else flags("failed", failed),
    )
    curve = Curve(Specimens(np.ones(len(columns["ratio"])), *columns.values()))
    if curve.status == "limit" and curve._coefficients[3] < ZERO:
        warn(
            "Life does not fall as the ratio rises in these tests. Check the columns, and that "
            "`failed` is true for failures."
        )
    return curve
