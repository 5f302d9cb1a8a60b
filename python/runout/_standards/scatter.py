"""Tests that groups of residuals have the same scatter."""

from collections.abc import Callable

import numpy as np
from scipy import stats

from .._base.arrays import Floats, Indices
from .regression import NO_SCATTER
from .results import HypothesisTest, Question

# Maps errors, one row for each data set, to the residuals that a fit would leave.
Residuals = Callable[[Floats], Floats]


def simulated(statistic: Callable[[Floats], Floats], residuals: Residuals, n: int) -> Floats:
    """`statistic` of the residuals of normal errors. The seed is fixed, so results repeat."""
    sets = int(np.clip(4_000_000 // n, 199, 4999))
    return statistic(residuals(np.random.default_rng(0).standard_normal((sets, n))))


def share_above(reference: Floats, observed: float) -> float:
    """The Monte Carlo p-value, which counts the observed set among the simulated ones."""
    return float(1 + np.sum(reference >= observed)) / (len(reference) + 1)


def bartlett_divisor(dofs: Floats) -> float:
    return float(1 + (np.sum(1 / dofs) - 1 / dofs.sum()) / (3 * (len(dofs) - 1)))


def bartlett_statistic(squares: Floats, dofs: Floats) -> Floats:
    """From each group's sum of squares, along the last axis, and its degrees of freedom."""
    pooled = squares.sum(axis=-1, keepdims=True) / dofs.sum()
    return np.asarray(
        np.maximum(np.log(pooled * dofs / squares) @ dofs / bartlett_divisor(dofs), 0)
    )


def bartlett(
    question: Question, squares: Floats, dofs: Floats, significance: float
) -> HypothesisTest:
    if (squares / dofs).min() < NO_SCATTER**2:
        return question.needs("lives that scatter in every group")
    statistic = float(bartlett_statistic(squares, dofs))
    return question.upper_tail("chi2", statistic, len(dofs) - 1, significance)


def variance_ratio(
    question: Question, squares: Floats, dofs: Floats, significance: float, *, tails: int
) -> HypothesisTest:
    """IIW equation 13, the larger variance on top. With one tail it rejects twice too often."""
    variances = squares / dofs
    small, large = np.argsort(variances)
    ratio, dof = variances[large] / variances[small], (int(dofs[large]), int(dofs[small]))
    above = stats.f.sf(ratio, *dof)
    p_value = above if tails == 1 else 2 * min(above, 1 - above)
    critical = stats.f.isf(significance / tails, *dof)
    return question.answer("F", ratio, dof, p_value, significance, critical_value=critical)


def levene(
    question: Question,
    y: Floats,
    residuals: Residuals,
    groups: Indices,
    dof: int,
    significance: float,
) -> HypothesisTest:
    """Levene's test about the medians (Brown and Forsythe), with `dof` within the groups.

    In groups of a few specimens the statistic is far from F: in groups of three it could never
    reject. So its p-value comes from simulating the same groups.
    """
    members = [np.flatnonzero(groups == group) for group in range(groups.max() + 1)]
    sizes = np.bincount(groups)
    if sizes.min() < 3:
        return question.needs("at least 3 specimens in every group")

    def squares(values: Floats) -> tuple[Floats, Floats]:
        parts = [values[:, rows] for rows in members]
        distances = [np.abs(part - np.median(part, axis=1, keepdims=True)) for part in parts]
        means = np.column_stack([each.mean(axis=1) for each in distances])
        within = np.column_stack([each.var(axis=1) for each in distances]) @ sizes
        return (means - (means @ sizes / sizes.sum())[:, None]) ** 2 @ sizes, within

    def statistic(values: Floats) -> Floats:
        between, within = squares(values)
        return (between / (len(sizes) - 1)) / (within / dof)

    observed = residuals(y[None])
    if squares(observed)[1][0] < NO_SCATTER**2:
        return question.needs("lives that scatter within the groups")
    value = float(statistic(observed)[0])
    p_value = share_above(simulated(statistic, residuals, len(y)), value)
    return question.answer("F", value, (len(sizes) - 1, dof), p_value, significance)
