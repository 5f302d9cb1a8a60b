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

from .._base.arguments import one_fraction, seed_value
from .._base.arrays import Flags, Floats
from .._base.errors import DataError, FitError
from .._values.display import count
from .._values.interval import Interval, assemble, quantiles, rank_from_end, tail_of
from .lines import lines_of
from .models import terms
from .simulation import checked_sets, checked_stops, draw, planned_stops
from .solver import Solution, least_squares
from .specimens import Specimens, logs_of

_ADVICE = "Test more specimens, stop the tests later, or choose a model with fewer parameters."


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
        self.specimens, self.side, self.seed = specimens, side, seed_value(seed)
        self.confidence = one_fraction("confidence", confidence)
        self._tail = tail_of(self.confidence, side)
        self.replicates = checked_sets("replicates", replicates, len(specimens))
        self._check_enough(self.replicates)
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
        lines = lines_of(coefficients, *logs_of(self.specimens)[:2])
        found = []
        for cycles, failed in zip(
            *draw(lines, self.replicates, self.stops, self.seed), strict=True
        ):
            with suppress(DataError):
                solution = estimate(replace(self.specimens, cycles=cycles, failed=failed))
                if solution.converged:
                    found.append(solution.theta)
        if 2 * len(found) < self.replicates:
            raise FitError(
                f"{self._lost(len(found))}, so these tests cannot give bounds. {_ADVICE}"
            )
        return np.array(found)

    def _lost(self, found: int) -> str:
        return f"{self.replicates - found} of {self.replicates} simulated sets had no estimate"

    def _doubts(self, found: int) -> tuple[str, ...]:
        if 10 * found >= 9 * self.replicates:
            return ()
        return (
            f"{self._lost(found)}. The bounds rest on the others, and may be too narrow. {_ADVICE}",
        )

    def _check_enough(self, replicates: int) -> None:
        if not rank_from_end(min(self._tail, 0.5), replicates):
            raise DataError(
                f"{count(replicates, 'usable replicate')} cannot give this confidence: "
                f"raise replicates to {10 / self._tail:,.0f} or so."
            )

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
        self._check_enough(len(draws))
        columns = {"estimate": estimate, "extrapolated": outside}
        shares = {"lower": self._tail, "upper": 1 - self._tail}
        for (end, share), limit in zip(shares.items(), limits, strict=True):
            bound = quantiles(np.where(np.isnan(draws), limit, draws), [share])[0]
            cases = [np.full(bound.shape, self.side not in ("both", end)), np.isnan(estimate)]
            columns[end] = np.select(cases, [limit, np.nan], bound)
            columns[f"{end}_flag"] = np.select(
                [*cases, bound == limit], ["open", "unknown", "unbounded"], "found"
            )
        return assemble(
            quantity,
            at,
            columns,
            lower_error=np.nan,
            upper_error=np.nan,
            confidence=self.confidence,
            side=self.side,
            method="bootstrap",
            replicates=self.replicates,
            seed=self.seed,
            without_estimate=self.replicates - len(draws),
            stopping_rule=self._stopping_rule,
            doubts=self._doubts(len(draws)),
        )


def mirror(coefficients: Floats, refits: Floats, specimens: Specimens, free: Floats) -> Floats:
    """For each refit, the C0 to C7 of the model's field that is nearest to its mirror image."""
    m, M, _ = (logs[specimens.failed] for logs in logs_of(specimens))
    fit, refit = lines_of(coefficients, m, M), lines_of(refits[:, None], m, M)
    # At each failure's stresses, the map of log life that takes the refit to the fit is applied
    # once more, to the points one standard deviation either side of the mean: H = 0 and H = 2.
    H = np.array([[0.0], [2.0]])
    with np.errstate(invalid="ignore"):
        x = fit.log_life(H)
        images = fit.intercept + fit.slope * refit.log_life(H)
        rows = terms(m, M, x).reshape(-1, 8) @ free.T
        return least_squares(rows, images.reshape(len(refits), -1)) @ free
