"""Parametric-bootstrap bounds.

An estimated threshold is always late, so that plain percentiles of refits would double its bias.
Each refit is mirrored instead: at each tested stress, it yields the line that stands to the fit as
the fit stands to the refit. For one cell, percentiles of those lines are the bootstrap-t bounds,
and without runouts they are exact. Between cells, it is better to interpolate the mirrored lines
than to mirror the interpolated ones, which gives bounds that are too wide.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Flags, Floats, fractions, unwrap
from .._display import count
from .._errors import DataError, FitError, check_choice, warn
from .._interval import SIDES, Interval
from .lines import lines_of
from .models import terms
from .simulation import check_sets, draw, planned_stops
from .solver import Solution, least_squares
from .specimens import Specimens


@dataclass(frozen=True)
class Level:
    """The confidence and the side of an interval."""

    confidence: float
    side: str

    def __post_init__(self) -> None:
        fractions("confidence", self.confidence)
        check_choice("side", self.side, SIDES)

    def _rank(self, replicates: int) -> int:
        tail = (1 - self.confidence) / (2 if self.side == "both" else 1)
        rank = int(tail * (replicates + 1) + 1e-9)
        if rank < 1:
            raise DataError(
                f"{count(replicates, 'usable replicate')} cannot give this confidence: "
                f"raise replicates to {10 / tail:,.0f} or so."
            )
        return min(rank, replicates)

    def interval(
        self,
        quantity: str,
        estimate: Floats,
        draws: Floats,
        outside: Flags,
        limits: tuple[float, float],
        replicates: int,
        seed: int | None,
    ) -> Interval:
        """Percentiles along the first axis. A NaN among the draws counts against both bounds."""
        rank = self._rank(len(draws))
        columns = {"estimate": estimate, "extrapolated": outside}
        for end, limit, index in zip(("lower", "upper"), limits, (rank - 1, -rank), strict=True):
            bound = np.sort(np.where(np.isnan(draws), limit, draws), axis=0)[index]
            is_open = self.side not in ("both", end)
            columns[end] = np.where(is_open, limit, bound)
            flag = np.where(bound == limit, "unbounded", "found")
            columns[f"{end}_flag"] = np.where(is_open, "open", flag)
        arrays = np.broadcast_arrays(*columns.values())
        return Interval(
            **{name: unwrap(array.copy()) for name, array in zip(columns, arrays, strict=True)},
            lower_error=np.nan,
            upper_error=np.nan,
            quantity=quantity,
            confidence=self.confidence,
            side=self.side,
            method="bootstrap",
            replicates=replicates,
            seed=seed,
            without_estimate=replicates - len(draws),
        )


def resample(
    specimens: Specimens,
    coefficients: Floats,
    estimate: Callable[[Specimens], Solution],
    replicates: int,
    runout_at: ArrayLike | None,
    seed: int | None,
) -> Floats:
    """C0 to C7 for each repeat of the tests, drawn from the field with these `coefficients`."""
    check_sets("replicates", replicates, len(specimens))
    stops = planned_stops(specimens) if runout_at is None else runout_at
    lines = lines_of(coefficients, *specimens._logs[:2])
    found = []
    for cycles, failed in zip(*draw(lines, replicates, stops, seed), strict=True):
        with suppress(DataError):
            solution = estimate(replace(specimens, cycles=cycles, failed=failed))
            if solution.converged:
                found.append(solution.theta)
    lost = replicates - len(found)
    message = f"{lost} of {replicates} simulated sets had no estimate"
    advice = "Test more specimens, stop the tests later, or choose a model with fewer parameters."
    if 2 * lost > replicates:
        raise FitError(f"{message}, so these tests cannot give bounds. {advice}")
    if 10 * lost > replicates:
        warn(f"{message}. The bounds rest on the others, and may be too narrow. {advice}")
    return np.array(found)


def mirror(coefficients: Floats, refits: Floats, specimens: Specimens, free: Floats) -> Floats:
    """For each refit, the C0 to C7 of the model's field that is nearest to its mirror image."""
    m, M, _ = (logs[specimens.failed] for logs in specimens._logs)
    fit, refit = lines_of(coefficients, m, M), lines_of(refits[:, None], m, M)
    # At each failure's stresses, the map of log life that takes the refit to the fit is applied
    # once more, to the points one standard deviation either side of the mean: H = 0 and H = 2.
    H = np.array([[0.0], [2.0]])
    with np.errstate(invalid="ignore"):
        x = fit.log_life(H)
        images = fit.intercept + fit.slope * refit.log_life(H)
        rows = terms(m, M, x).reshape(-1, 8) @ free.T
        return least_squares(rows, images.reshape(len(refits), -1)) @ free
