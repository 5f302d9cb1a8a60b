"""The eight-parameter Wöhler field, and what it predicts."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.arguments import seed_value
from .._base.arrays import Flags, Floats, frozen, numbers, unwrap
from .._base.errors import DataError, warn
from .._inference.damage import Damage, checked_history
from .._values.display import Block, Table
from .._values.result import Result
from .conditions import ZERO
from .lines import Lines, fraction_at, hazard_at, lines_of
from .models import NAMES, terms
from .simulation import Simulation, checked_sets, checked_stops, draw
from .specimens import stress_pairs

FORMULA = (
    "F = 1 - exp(-H), where H = C0 + C1 x + C2 m + C3 M + C4 x m + C5 x M + C6 m M + C7 x m M, "
    "and x, m and M are the natural logarithms of cycles, stress_min and stress_max."
)


class Field(Result):
    """The life of a specimen cycled between any two positive stresses (equation 21).

    Args:
        coefficients: C0 to C7, for natural logarithms, in the units of later calls.
    """

    def __init__(self, coefficients: ArrayLike) -> None:
        self._coefficients = numbers("coefficients", coefficients)
        if self._coefficients.shape != (8,) or not np.isfinite(self._coefficients).all():
            raise DataError("coefficients must be eight finite numbers: C0 to C7, in order.")

    @property
    def coefficients(self) -> Floats:
        """C0 to C7."""
        return frozen(self._coefficients.copy())

    def _log_long_life(self) -> float:
        """A long life that the coefficients are meant for."""
        return float(np.log(1e7))

    def _outside(self, m: Floats, M: Floats) -> Flags:
        """Where the physical conditions have not been checked already."""
        return np.ones(m.shape, dtype=bool)

    def _lines(self, stress_min: ArrayLike, stress_max: ArrayLike) -> Lines:
        m, M = map(np.log, stress_pairs(stress_min, stress_max))
        lines = lines_of(self._coefficients, m, M, self._log_long_life())
        flat = ~np.isfinite(lines.intercept)
        x = np.where(flat, self._log_long_life(), lines.log_life(np.log(2)))
        by_min, by_max = (terms(m, M, x, by) @ self._coefficients for by in "mM")
        reversed_ = (by_min > ZERO) | (by_max < -ZERO)
        senseless = np.isnan(lines.intercept) | (flat & reversed_)
        if senseless.any():
            warn(
                "The model has no meaning at some of these stresses, where its cdf falls as "
                "cycles rise. It gives NaN there. Stay nearer to the tested stresses."
            )
        elif (reversed_ & self._outside(m, M)).any():
            warn(
                "At some of these stresses, the model's median life grows with stress_max or "
                "shrinks with stress_min, which is not physical. Stay nearer to the tested "
                "stresses, or choose a model with fewer parameters."
            )
        return Lines(np.where(senseless, np.nan, lines.intercept), lines.slope)

    def life(
        self,
        stress_min: ArrayLike,
        stress_max: ArrayLike,
        p: ArrayLike = 0.5,
        *,
        size_ratio: ArrayLike = 1,
    ) -> Any:
        """Cycles by which the fraction `p` fails; inf if none ever do.

        Args:
            stress_min, stress_max: Of the load cycle, both positive.
            p: The fraction failing. 0 gives the threshold of life.
            size_ratio: The length of the piece over that of the test specimens.
        """
        return unwrap(self._lines(stress_min, stress_max).life(hazard_at(p, size_ratio)))

    def cdf(
        self,
        stress_min: ArrayLike,
        stress_max: ArrayLike,
        cycles: ArrayLike,
        *,
        size_ratio: ArrayLike = 1,
    ) -> Any:
        """The fraction that fails within `cycles`. The other arguments are as for `life`."""
        return unwrap(fraction_at(self._lines(stress_min, stress_max).hazard(cycles), size_ratio))

    def damage(
        self,
        stress_min: ArrayLike,
        stress_max: ArrayLike,
        cycles: ArrayLike,
        *,
        size_ratio: float = 1,
    ) -> Damage:
        """The damage after each block of a history, in order.

        A block has `cycles` between `stress_min` and `stress_max`. `size_ratio` is as for `life`.
        """
        low, high = stress_pairs(stress_min, stress_max)
        history = checked_history(cycles, stress_min=low, stress_max=high)
        return self._lines(history["stress_min"], history["stress_max"]).damage(history, size_ratio)

    def _test_plan(self) -> tuple[ArrayLike, ArrayLike, ArrayLike]:
        """Both stresses and the runout life that `simulate` uses by default."""
        raise DataError("This field has no tests of its own: give stress_min and stress_max.")

    def simulate(
        self,
        sets: int,
        *,
        stress_min: ArrayLike | None = None,
        stress_max: ArrayLike | None = None,
        runout_at: ArrayLike | None = None,
        seed: int | None = None,
    ) -> Simulation:
        """Test results drawn from this field.

        Args:
            sets: How many tests.
            stress_min, stress_max: Of each specimen. Without them, a fitted field repeats its own
                test plan, runouts included.
            runout_at: The test length in cycles, for all specimens or for each. With given
                stresses, the tests by default run to failure.
            seed: By default, a fresh one.
        """
        stops: ArrayLike = np.inf
        if stress_min is None and stress_max is None:
            stress_min, stress_max, stops = self._test_plan()
        elif stress_min is None or stress_max is None:
            raise DataError("Give both stress_min and stress_max, or neither.")
        low, high = (frozen(stress.ravel()) for stress in stress_pairs(stress_min, stress_max))
        sets = checked_sets("sets", sets, len(low))
        stops = checked_stops(stops if runout_at is None else runout_at, len(low))
        return Simulation(low, high, *draw(self._lines(low, high), sets, stops, seed_value(seed)))

    def _fields(self) -> Mapping[str, Any]:
        return {"coefficients": self._coefficients}

    def _blocks(self) -> Sequence[Block]:
        # The terms nearly cancel, so that five digits would not reproduce the lives.
        values = [f"{value:.10g}" for value in self._coefficients]
        return [FORMULA, Table({"coefficient": NAMES, "value": values})]
