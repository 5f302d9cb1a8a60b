"""The classical tests between least-squares lines (IIW 9.3, 9.4, 10.3 and 10.4)."""

import math
from collections.abc import Sequence

import numpy as np

from .._base.arrays import Floats
from .._base.errors import DataError
from .._values.data import Data
from . import regression, scatter, specimens
from .results import HypothesisTest, Question

QUESTIONS = {
    name: Question(
        name.capitalize(), f"The sets differ in {what}", f"The sets are consistent in {what}"
    )
    for name, what in {
        "scatter": "scatter",
        "mean": "mean life",
        "intercept": "intercept",
        "slope": "slope",
    }.items()
}


def scatter_test(
    sets: Sequence[Data], lines: Sequence[regression.Regression], kind: str, alpha: float
) -> HypothesisTest:
    question = QUESTIONS["scatter"]
    squares, dofs = np.array([(line.squares, line.dof) for line in lines]).T
    if kind == "levene":
        return _levene(sets, lines, alpha)
    if kind == "bartlett" or len(lines) > 2:
        return scatter.bartlett(question, squares, dofs, alpha)
    return scatter.variance_ratio(question, squares, dofs, alpha, tails=1 if kind == "guide" else 2)


def _levene(
    sets: Sequence[Data], lines: Sequence[regression.Regression], alpha: float
) -> HypothesisTest:
    sizes = [line.n for line in lines]

    def residuals(values: Floats) -> Floats:
        parts = np.split(values, np.cumsum(sizes)[:-1], axis=1)
        left = []
        for part, data, line in zip(parts, sets, lines, strict=True):
            dx = specimens.logs_of(data)[0] - line.mean_x
            left.append(part - part.mean(axis=1)[:, None] - np.outer(part @ dx / line.sxx, dx))
        return np.hstack(left)

    observed = np.concatenate([line.residuals for line in lines])
    groups, dof = np.repeat(np.arange(len(sizes)), sizes), sum(line.dof for line in lines)
    test = scatter.levene(QUESTIONS["scatter"], observed, residuals, groups, dof, alpha)
    if test.rejected is None:
        raise DataError(f"Levene's test cannot be made. {test.verdict}")
    return test


def coefficient_tests(
    lines: Sequence[regression.Regression], alpha: float
) -> dict[str, HypothesisTest]:
    """Analysis of variance. For two sets t is the signed root of F: equations 14, 16 and 17."""
    within, dof = sum(line.squares for line in lines), sum(line.dof for line in lines)
    n, sxx, x, y, slope, intercept, leverage = np.array(
        [
            (e.n, e.sxx, e.mean_x, e.mean_y, e.slope, e.intercept, float(e.leverage(0.0)))
            for e in lines
        ]
    ).T

    def test(name: str, values: Floats, between: float, within: float, dof: int) -> HypothesisTest:
        if len(lines) > 2:
            return regression.f_test(QUESTIONS[name], between, within, (len(n) - 1, dof), alpha)
        t = math.copysign(math.sqrt(between * dof / within), values[0] - values[1])
        return QUESTIONS[name].student(t, dof, alpha)

    if np.isinf(sxx).all():
        return {"mean": test("mean", intercept, _spread(intercept, n), within, dof)}
    common = sxx @ slope / sxx.sum()
    heights = y - common * x
    # One line through all the sets takes up the part of the heights that goes with mean x.
    dx = x - n @ x / n.sum()
    apart = max(_spread(heights, n) - (n * dx @ heights) ** 2 / (sxx.sum() + n @ dx**2), 0.0)
    slopes = _spread(slope, sxx)
    return {
        "mean": test("mean", heights, apart, within + slopes, dof + len(lines) - 1),
        "intercept": test("intercept", intercept, _spread(intercept, 1 / leverage), within, dof),
        "slope": test("slope", -slope, slopes, within, dof),
    }


def _spread(values: Floats, weights: Floats) -> float:
    """The weighted sum of squares about the weighted mean."""
    return float(weights @ (values - weights @ values / weights.sum()) ** 2)
