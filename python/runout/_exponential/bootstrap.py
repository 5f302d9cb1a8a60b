"""Parametric-bootstrap bounds.

An estimated threshold is always late, so that plain percentiles of refits would double its bias.
Each refit is mirrored instead: at each tested stress, it yields the line that stands to the fit as
the fit stands to the refit. For one cell, percentiles of those lines are the bootstrap-t bounds,
and without runouts they are exact. Between cells, it is better to interpolate the mirrored lines
than to mirror the interpolated ones, which gives bounds that are too wide.
"""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import TypedDict

import numpy as np
from numpy.typing import ArrayLike

from .._base.arguments import one_number, seed_value
from .._base.arrays import Flags, Floats, fractions, unwrap
from .._base.errors import DataError, FitError, check_choice, warn
from .._base.mapping import Named
from .._values.display import count
from .._values.interval import SIDES, Interval
from .lines import lines_of
from .models import terms
from .simulation import checked_sets, checked_stops, draw, planned_stops
from .solver import Solution, least_squares
from .specimens import Specimens


class BootstrapOptions(TypedDict, total=False):
    confidence: float
    side: str
    replicates: int
    runout_at: ArrayLike | None
    seed: int | None


class Bootstrap:
    """The checked options of an interval, for repeats of these `specimens`."""

    def __init__(
        self,
        specimens: Specimens,
        /,
        *,
        confidence: float = 0.95,
        side: str = "both",
        replicates: int = 2000,
        runout_at: ArrayLike | None = None,
        seed: int | None = 0,
    ) -> None:
        check_choice("side", side, SIDES)
        self.specimens, self.side, self.seed = specimens, side, seed_value(seed)
        self.confidence = one_number("confidence", fractions("confidence", confidence))
        self.replicates = checked_sets("replicates", replicates, len(specimens))
        self._rank(self.replicates)
        stops = planned_stops(specimens) if runout_at is None else runout_at
        self.stops = checked_stops(stops, len(specimens))
        self._stopping_rule = "Simulated tests stop at runout_at"
        if np.isinf(self.stops).all():
            self._stopping_rule = "Simulated tests run to failure"
        elif runout_at is None:
            self._stopping_rule = "Simulated tests stop as the real runouts did"

    def key(self) -> object:
        """Equal for options that give the same refits."""
        return self.replicates, self.stops.tolist(), self.seed

    def refits(self, coefficients: Floats, estimate: Callable[[Specimens], Solution]) -> Floats:
        """C0 to C7 for each repeat of the tests, drawn from the field with these `coefficients`."""
        lines = lines_of(coefficients, *self.specimens._logs[:2])
        found = []
        for cycles, failed in zip(
            *draw(lines, self.replicates, self.stops, self.seed), strict=True
        ):
            with suppress(DataError):
                solution = estimate(replace(self.specimens, cycles=cycles, failed=failed))
                if solution.converged:
                    found.append(solution.theta)
        lost = self.replicates - len(found)
        message = f"{lost} of {self.replicates} simulated sets had no estimate"
        advice = (
            "Test more specimens, stop the tests later, or choose a model with fewer parameters."
        )
        if 2 * lost > self.replicates:
            raise FitError(f"{message}, so these tests cannot give bounds. {advice}")
        if 10 * lost > self.replicates:
            warn(f"{message}. The bounds rest on the others, and may be too narrow. {advice}")
        return np.array(found)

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
        at: Mapping[str, Floats],
        estimate: Floats,
        draws: Floats,
        outside: Flags,
        limits: tuple[float, float],
    ) -> Interval:
        """Percentiles along the first axis. A NaN among the draws counts against both bounds."""
        rank = self._rank(len(draws))
        columns = {"estimate": estimate, "extrapolated": outside}
        for end, limit, index in zip(("lower", "upper"), limits, (rank - 1, -rank), strict=True):
            bound = np.sort(np.where(np.isnan(draws), limit, draws), axis=0)[index]
            cases = [np.full(bound.shape, self.side not in ("both", end)), np.isnan(estimate)]
            columns[end] = np.select(cases, [limit, np.nan], bound)
            columns[f"{end}_flag"] = np.select(
                [*cases, bound == limit], ["open", "unknown", "unbounded"], "found"
            )
        return Interval(
            **{name: unwrap(np.array(values)) for name, values in columns.items()},
            lower_error=np.nan,
            upper_error=np.nan,
            quantity=quantity,
            at=Named({name: unwrap(values.copy()) for name, values in at.items()}),
            confidence=self.confidence,
            side=self.side,
            method="bootstrap",
            replicates=self.replicates,
            seed=self.seed,
            without_estimate=self.replicates - len(draws),
            stopping_rule=self._stopping_rule,
        )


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
