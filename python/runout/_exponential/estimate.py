"""The paper's two ways to estimate C0 to C7 (section 5)."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._base.arrays import Floats, frozen
from .._base.errors import DataError
from .._values.display import cell
from .._values.result import Tabular
from .conditions import ZERO, Region
from .design import check_design
from .models import MODELS, Model, terms
from .solver import Problem, Solution, least_squares, maximise
from .specimens import Specimens, cells_of, logs_of


@dataclass(frozen=True, repr=False, eq=False)
class Cells(Tabular):
    """Each pair of stresses on its own: H = intercept + slope log N, the paper's C0ij and C1ij.

    Both are NaN in a cell without a failure and a longer test.

    Attributes:
        stress_min, stress_max: Of each cell.
        specimens, failures: How many it has.
        intercept, slope: Its line.
    """

    stress_min: Floats
    stress_max: Floats
    specimens: Any
    failures: Any
    intercept: Floats
    slope: Floats


def estimate_cells(specimens: Specimens) -> Cells:
    """Equations 38 and 39. A runout before its cell's first failure adds nothing."""
    first, cells = cells_of(specimens)
    x, failed = logs_of(specimens)[2], specimens.failed
    threshold = np.full(len(first), np.inf)
    np.minimum.at(threshold, cells[failed], x[failed])
    exposure = np.bincount(cells, np.maximum(x - threshold[cells], 0))
    failures = np.bincount(cells[failed], minlength=len(first))
    slope = failures / np.where(exposure > 0, exposure, np.nan)
    levels = specimens.stress_min[first], specimens.stress_max[first]
    columns: list[Any] = [*levels, np.bincount(cells), failures, -threshold * slope, slope]
    return Cells(*map(frozen, columns))


def _by_cells(specimens: Specimens, model: Model) -> Solution:
    """Method 1: equation 40 under the model's signs. With four cells and eight coefficients the
    sum of squares is zero, and this is the solution of equations 29 to 36."""
    cells = estimate_cells(specimens)
    lacking = np.flatnonzero(np.isnan(cells.slope))
    if lacking.size:
        low, high = cell(cells.stress_min[lacking[0]]), cell(cells.stress_max[lacking[0]])
        raise DataError(
            "The method 'cells' needs a failure and a longer test at every pair of stresses. They "
            f"are lacking at {lacking.size} of {len(cells.slope)}, first at stress_min = {low}, "
            f"stress_max = {high}. Add specimens there, or use the method 'constrained'."
        )
    m, M = np.log(cells.stress_min), np.log(cells.stress_max)
    rows = np.vstack([terms(m, M, 0), terms(m, M, 0, by="x")])
    targets = np.concatenate([cells.intercept, cells.slope])
    free = model.free
    return Solution(least_squares(rows @ free.T, targets, model.signs @ free.T) @ free)


def loglik(coefficients: Floats, specimens: Specimens) -> float:
    """Equation 41, for the density of cycles. It is −inf if a failure precedes the threshold."""
    hazard, slope = (terms(*logs_of(specimens), by=by) @ coefficients for by in ("", "x"))
    failed, x = specimens.failed, logs_of(specimens)[2]
    if hazard[failed].min() < -ZERO or slope[failed].min() <= 0:
        return -np.inf
    return float((np.log(slope[failed]) - x[failed]).sum() - np.maximum(hazard, 0).sum())


def maximise_likelihood(specimens: Specimens, free: Floats, constraints: Floats) -> Solution:
    """The most likely C = free.T @ θ with constraints @ C ≥ 0."""
    hazard, slope = (terms(*logs_of(specimens), by=by) @ free.T for by in ("", "x"))
    solution = maximise(Problem(hazard, slope, specimens.failed, constraints @ free.T))
    return replace(solution, theta=solution.theta @ free)


def estimate(specimens: Specimens, model: str, method: str, *, physical: bool = True) -> Solution:
    """A solution whose `theta` is C0 to C7.

    Method 2 is equation 41 under the model's signs and, if `physical`, the linear conditions.
    """
    check_design(specimens, model)
    form = MODELS[model]
    if method == "cells":
        solution = _by_cells(specimens, form)
    else:
        conditions = Region(specimens).linear_conditions().values() if physical else []
        solution = maximise_likelihood(specimens, form.free, np.vstack([form.signs, *conditions]))
    # A coefficient held at its bound is zero, not a rounding error of either sign.
    for sign in form.signs[np.count_nonzero(form.signs, axis=1) == 1]:
        if sign @ solution.theta < 1e-10:
            solution.theta[sign != 0] = 0
    return solution
