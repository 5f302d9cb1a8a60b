"""Maximum likelihood for a cumulative hazard H that is linear in its parameters θ.

A failure adds log(∂H/∂log N) − H and needs H ≥ 0. A runout adds −max(H, 0), since one stopped
before the threshold survives for certain. That is concave, under linear constraints, so that a
point which meets the Karush-Kuhn-Tucker conditions is a global maximum.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from .._base.arrays import Flags, Floats
from .._base.errors import DataError

# All are for the preconditioned problem, in which the solution and the gradient are of order 1.
_FEASIBLE = 1e-8
_STATIONARY = 1e-5
_SMALL_SLOPE = 1e-4
_REACH = 100.0
_ATTEMPTS = 6
_MOST_CUTS = 200

NOT_CONVERGED = (
    "The solver stopped short of the optimality conditions, so there is no estimate. Add "
    "specimens at the stress levels with the fewest failures, or try fewer parameters."
)
NOT_UNIQUE = (
    "A range of coefficients is equally likely, as the thresholds of life can tilt between the "
    "stress levels at no cost. The middle of that range is given."
)


@dataclass(frozen=True)
class Problem:
    """For each specimen H = hazard @ θ and ∂H/∂log N = slope @ θ; and constraints @ θ ≥ 0."""

    hazard: Floats
    slope: Floats
    failed: Flags
    constraints: Floats


@dataclass(frozen=True)
class Solution:
    """`violation` is that of the optimality conditions, and `unique` is false on a flat top."""

    theta: Floats
    violation: float = 0.0
    unique: bool = True

    @property
    def converged(self) -> bool:
        return self.violation < _STATIONARY


def _whitening(rows: Floats) -> Floats:
    """W such that the columns of rows @ W are orthogonal, with a mean square of 1."""
    return np.linalg.inv(np.linalg.qr(rows, mode="r")) * float(np.sqrt(len(rows)))


def _unit_rows(rows: Floats) -> Floats:
    norms = np.linalg.norm(rows, axis=1)
    return np.asarray(rows[norms > 0] / norms[norms > 0, None])


def _check_bounded(problem: Problem, white: Floats) -> None:
    """Refuse data that a field without scatter fits exactly: their likelihood has no maximum."""
    failed = problem.failed
    hazard, slope = problem.hazard @ white, problem.slope[failed] @ white
    _, sizes, directions = np.linalg.svd(np.linalg.qr(hazard[failed], mode="r"))
    exact = directions[(sizes > 1e-7).sum() :].T
    if not exact.size:
        return
    rows = np.vstack([hazard[~failed], -slope]) @ exact
    growth = slope.mean(axis=0) @ exact
    found = scipy.optimize.linprog(-growth, A_ub=rows, b_ub=np.zeros(len(rows)), bounds=(-1, 1))
    if found.status != 0 or found.fun < -1e-6:
        raise DataError(
            "These tests cannot identify the scatter: at some stresses the model can pass exactly "
            "through every failure. Add specimens until each stress level has failures at two "
            "different lives, or choose a model with fewer parameters."
        )


def _minimise(slope: Floats, cost: Floats, rows: Floats, start: Floats) -> tuple[Floats, Floats]:
    """The v with rows @ v ≥ 0 that minimises cost @ v − mean log(slope @ v), and the gradient."""

    def objective(v: Floats) -> tuple[float, Floats]:
        # Trial steps may leave the domain, so the logarithm goes on as its Taylor parabola.
        actual = slope @ v
        safe = np.maximum(actual, _SMALL_SLOPE)
        below = actual / safe - 1
        value = cost @ v - (np.log(safe) + below - below**2 / 2).mean()
        return float(value), cost - ((1 - below) / safe) @ slope / len(slope)

    v = scipy.optimize.minimize(
        objective,
        start,
        jac=True,
        method="SLSQP",
        # With subsets of runouts still missing, the problem may have no minimum.
        bounds=[(-_REACH, _REACH)] * (len(start) - 1) + [(None, None)],
        constraints={"type": "ineq", "fun": lambda v: rows @ v, "jac": lambda _: rows},
        options={"ftol": 1e-13, "maxiter": 200},
    ).x
    return v, objective(v)[1]


def _optimality(v: Floats, gradient: Floats, rows: Floats) -> tuple[float, Floats]:
    """How far `v` is from the Karush-Kuhn-Tucker conditions, and the rows that hold it back."""
    slack = rows @ v
    active = rows[slack < 10 * _FEASIBLE]
    if not (np.isfinite(gradient).all() and slack.min() > -_FEASIBLE and len(active)):
        return np.inf, rows[:0]
    multipliers, residual = scipy.optimize.nnls(active.T, gradient, maxiter=100 * len(active))
    return float(residual), active[multipliers > _STATIONARY]


def _ends_of_flat_top(v: Floats, pinned: Floats, rows: Floats) -> list[Floats]:
    """The extremes of the points that are as good as `v`: those with the same `pinned @ v`.

    The likelihood is linear in the thresholds. In a balanced design, a plane of thresholds can
    therefore rock about a diagonal at no cost.
    """
    flat = scipy.linalg.null_space(np.linalg.qr(pinned, mode="r"), rcond=1e-7)
    ends = []
    for direction in (*np.eye(flat.shape[1]), *-np.eye(flat.shape[1])):
        room = np.maximum(rows @ v, 0)
        found = scipy.optimize.linprog(direction, A_ub=-rows @ flat, b_ub=room, bounds=(None, None))
        if found.status == 0:
            ends.append(v + flat @ found.x)
    return ends or [v]


def _solve(problem: Problem, slope: Floats, white: Floats) -> Solution:
    """Solve for v = (u, t), where θ = white @ u and t bounds the runouts' share of the cost.

    That share, the sum of max(H, 0), is the largest sum of H over any subset of the runouts.
    A subset becomes a constraint on t only once it is found to matter.
    """

    def lifted(rows: Floats, t: float = 0) -> Floats:
        return np.column_stack([rows @ white, np.full(len(rows), t)])

    failures = problem.hazard[problem.failed]
    runouts = problem.hazard[~problem.failed] / len(failures)

    def cut(subset: Flags) -> Floats:
        return _unit_rows(lifted(-runouts[subset].sum(axis=0, keepdims=True), 1))

    everyone = np.ones(len(runouts), dtype=bool)
    rows = _unit_rows(lifted(np.vstack([failures, problem.constraints])))
    rows = np.vstack([rows, cut(everyone), cut(~everyone)])
    slope, cost = lifted(slope), lifted(failures, 1).mean(axis=0)
    # Start from least squares for H = 1, its expected value, and for the slopes guessed.
    v = np.vstack([lifted(failures), slope]).mean(axis=0)
    for _ in range(_MOST_CUTS):
        v, gradient = _minimise(slope, cost, rows, v)
        violation, binding = _optimality(v, gradient, rows)
        optimal = violation < _STATIONARY and (slope @ v).min() >= _SMALL_SLOPE
        ends = _ends_of_flat_top(v, np.vstack([slope, binding]), rows) if optimal else [v]
        cuts = [cut(runouts @ white @ end[:-1] > 0) for end in ends]
        broken = [row for row, end in zip(cuts, ends, strict=True) if row[0] @ end < -_FEASIBLE]
        if not broken:
            unique = bool(np.ptp(ends, axis=0).max() < 1e-4)
            middle = np.mean(ends, axis=0)[:-1]
            return Solution(white @ middle, violation if optimal else np.inf, unique)
        rows = np.vstack([rows, *broken])
    return Solution(white @ v[:-1], np.inf)


def maximise(problem: Problem) -> Solution:
    """The maximum, verified. Raises `DataError` where there is none."""
    failures, slopes = problem.hazard[problem.failed], problem.slope[problem.failed]
    guess = np.ones(len(failures))
    for attempt in range(_ATTEMPTS):
        # The raw terms are nearly collinear. In these coordinates a unit step changes H by
        # about 1, or its slope by about its own size.
        relative = slopes / guess[:, None]
        white = _whitening(np.vstack([failures, relative]))
        if attempt == 0:
            _check_bounded(problem, white)
        solution = _solve(problem, relative, white)
        if solution.converged or not np.isfinite(solution.theta).all():
            break
        guess = np.maximum(slopes @ solution.theta, guess / 100)
    return solution


def least_squares(rows: Floats, targets: Floats, constraints: Floats | None = None) -> Floats:
    """The θ with constraints @ θ ≥ 0 for which rows @ θ is nearest to `targets`.

    Without constraints, `targets` may hold one problem in each row.
    """
    white = _whitening(rows)
    u = targets @ (rows @ white) / len(rows)
    if constraints is not None and len(constraints):
        # Project on the cone, by taking away the projection on its polar cone.
        normals = _unit_rows(constraints @ white).T
        u = u + normals @ scipy.optimize.nnls(normals, -u)[0]
    return np.asarray(u @ white.T)
