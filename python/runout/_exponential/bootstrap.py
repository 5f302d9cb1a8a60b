"""Parametric-bootstrap bounds.

An estimated threshold is always late, so that plain percentiles of refits would double its bias.
Each refit is mirrored instead: at each tested stress, it yields the line that stands to the fit as
the fit stands to the refit. For one cell, percentiles of those lines are the bootstrap-t bounds,
and without runouts they are exact. Between cells, it is better to interpolate the mirrored lines
than to mirror the interpolated ones, which gives bounds that are too wide.
"""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Flags, Floats, fractions, unwrap
from .._display import Block, Table, Tabular, count
from .._errors import DataError, FitError, check_choice, warn
from .lines import lines_of
from .models import terms
from .simulation import check_sets, draw, planned_stops
from .solver import Solution, least_squares
from .specimens import Specimens


@dataclass(frozen=True, repr=False, eq=False)
class Interval(Tabular):
    """Confidence bounds. `extrapolated` marks stresses outside those at which specimens failed.

    `replicates` counts the simulated sets that had an estimate.
    """

    estimate: Any
    lower: Any
    upper: Any
    extrapolated: Any
    confidence: float
    side: str
    replicates: int
    method: str = "bootstrap"

    def _fields(self) -> Mapping[str, Any]:
        return vars(self)

    def _columns(self) -> Mapping[str, Any]:
        names = ("estimate", "lower", "upper", "extrapolated")
        return {name: np.ravel(getattr(self, name)) for name in names}

    def _blocks(self) -> Sequence[Block]:
        kind = "interval" if self.side == "both" else f"{self.side} bound"
        heading = (
            f"{100 * self.confidence:g}% confidence {kind}, by a parametric bootstrap "
            f"of {count(self.replicates, 'replicate')}"
        )
        return [heading, Table(self._columns())]


@dataclass(frozen=True)
class Level:
    """The confidence and the side of an interval."""

    confidence: float
    side: str

    def __post_init__(self) -> None:
        fractions("confidence", self.confidence)
        check_choice("side", self.side, ("both", "lower", "upper"))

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
        self, estimate: Floats, draws: Floats, outside: Flags, limits: tuple[float, float]
    ) -> Interval:
        """Percentiles along the first axis. A NaN among the draws counts against both bounds."""
        rank = self._rank(len(draws))
        lower = np.sort(np.where(np.isnan(draws), limits[0], draws), axis=0)[rank - 1]
        upper = np.sort(np.where(np.isnan(draws), limits[1], draws), axis=0)[-rank]
        lower = np.where(self.side == "upper", limits[0], lower)
        upper = np.where(self.side == "lower", limits[1], upper)
        columns = np.broadcast_arrays(estimate, lower, upper, outside)
        estimate, lower, upper, outside = (unwrap(column.copy()) for column in columns)
        return Interval(estimate, lower, upper, outside, self.confidence, self.side, len(draws))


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
