"""The eight-parameter field, fitted to tests."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Flags, Floats
from .._display import Block, Table, count
from .._errors import FitError, check_choice, warn
from .._interval import Interval
from .bootstrap import Level, mirror, resample
from .conditions import ZERO, Conditions, Region, check_conditions
from .estimate import Cells, estimate, estimate_cells, loglik
from .field import Field
from .lines import Lines, fraction_at, hazard_at, lines_of
from .models import METHODS, MODELS, NAMES, terms
from .simulation import planned_stops
from .solver import NOT_CONVERGED, NOT_UNIQUE
from .specimens import Specimens, checked_specimens, stress_pairs


class FieldFit(Field):
    """A `Field` with its tests, its checks and its confidence bounds. `fit` makes one."""

    def __init__(self, data: Specimens, model: str, method: str) -> None:
        self._data, self._model, self._method = data, model, method
        self._solution = estimate(data, model, method)
        self._coefficients = np.where(self._solution.converged, self._solution.theta, np.nan)
        self._region = Region(data)
        self._last_draws: tuple[object, Floats] | None = None

    @property
    def data(self) -> Specimens:
        """The tests: `stress_min`, `stress_max`, `cycles` and `failed`."""
        return self._data

    @property
    def model(self) -> str:
        return self._model

    @property
    def method(self) -> str:
        return self._method

    @property
    def status(self) -> str:
        """Either "converged" or, if the optimality conditions are not met, "not_converged"."""
        return "converged" if self._solution.converged else "not_converged"

    @property
    def loglik(self) -> float:
        """For the density of cycles. It is −inf if a failure precedes the fitted threshold."""
        return loglik(self._coefficients, self._data)

    @property
    def cells(self) -> Cells:
        """The closed-form estimates for each pair of stresses, whatever the model."""
        return estimate_cells(self._data)

    @property
    def conditions(self) -> Conditions:
        """The five physical conditions, checked over the tested region."""
        enforced = self._method == "constrained"
        return check_conditions(self._region, self._coefficients, enforced=enforced)

    @property
    def message(self) -> str:
        """The verdict, and whatever the user should know before relying on the fit."""
        if not self._solution.converged:
            return NOT_CONVERGED
        conditions = self.conditions
        broken = conditions.holds.count(False)
        remarks = [
            f"The field breaks {broken} of the 5 physical conditions in the tested region: do not "
            "extrapolate it."
            if broken
            else "All physical conditions hold in the tested region."
        ]
        if self._method == "constrained":
            remarks.insert(0, "The maximum of the likelihood is verified.")
            if 0 in conditions.margin[:3]:
                remarks.append("Those with a margin of 0 may hold only because they are enforced.")
        elif self.loglik == -np.inf:
            remarks.append(
                "Some specimens failed before the fitted threshold of life, which the model says "
                "is impossible: prefer the method 'constrained'."
            )
        if not self._solution.unique:
            remarks.append(NOT_UNIQUE)
        return " ".join([*remarks, MODELS[self._model].note]).strip()

    def _log_long_life(self) -> float:
        return float(self._region.log_lives[1])

    def _outside(self, m: Floats, M: Floats) -> Flags:
        return ~self._region.contains(m, M)

    def _lines(self, stress_min: ArrayLike, stress_max: ArrayLike) -> Lines:
        if not self._solution.converged:
            raise FitError(self.message)
        return super()._lines(stress_min, stress_max)

    def _test_plan(self) -> tuple[ArrayLike, ArrayLike, ArrayLike]:
        return self._data.stress_min, self._data.stress_max, planned_stops(self._data)

    def _bootstrap(self, replicates: int, runout_at: ArrayLike | None, seed: int | None) -> Floats:
        # Refits that pile up against a physical condition would hide the uncertainty: nominal 90%
        # bounds then hold 76% of the time. So the bootstrap does not enforce those conditions.
        refit = partial(estimate, model=self._model, method=self._method, physical=False)
        centre = refit(self._data)
        if not (centre.converged and self._solution.converged):
            raise FitError(NOT_CONVERGED)
        refits = resample(self._data, centre.theta, refit, replicates, runout_at, seed)
        return mirror(centre.theta, refits, self._data, MODELS[self._model].free)

    def _draws(self, replicates: int, runout_at: ArrayLike | None, seed: int | None) -> Floats:
        """The bootstrap's coefficients. The last are kept, since every interval can use them."""
        key = (replicates, np.asarray(runout_at).tolist(), seed)
        last = self._last_draws
        if last is None or last[0] != key or not isinstance(seed, int):
            last = key, self._bootstrap(replicates, runout_at, seed)
            self._last_draws = last
        return last[1]

    def _interval(
        self,
        name: str,
        stresses: tuple[Floats, Floats],
        quantity: Callable[[Lines], Floats],
        limits: tuple[float, float],
        level: Level,
        replicates: int,
        runout_at: ArrayLike | None,
        seed: int | None,
    ) -> Interval:
        value = quantity(self._lines(*stresses))
        m, M = (np.broadcast_to(np.log(stress), value.shape) for stress in stresses)
        refits = self._draws(replicates, runout_at, seed)
        draws = quantity(lines_of(refits, m, M, self._log_long_life()))
        return level.interval(name, value, draws, self._outside(m, M), limits, replicates, seed)

    def life_interval(
        self,
        stress_min: ArrayLike,
        stress_max: ArrayLike,
        p: ArrayLike = 0.5,
        *,
        size_ratio: ArrayLike = 1,
        confidence: float = 0.95,
        side: str = "both",
        replicates: int = 2000,
        runout_at: ArrayLike | None = None,
        seed: int | None = 0,
    ) -> Interval:
        """Bounds on `life`, from refits to `replicates` simulated repeats of the test plan.

        `side` is "both", "lower" or "upper". `runout_at` is when the simulated tests stop, by
        default as the runouts in the data suggest.
        """
        return self._interval(
            "life",
            stress_pairs(stress_min, stress_max),
            lambda lines: lines.life(hazard_at(p, size_ratio)),
            (0, np.inf),
            Level(confidence, side),
            *(replicates, runout_at, seed),
        )

    def cdf_interval(
        self,
        stress_min: ArrayLike,
        stress_max: ArrayLike,
        cycles: ArrayLike,
        *,
        size_ratio: ArrayLike = 1,
        confidence: float = 0.95,
        side: str = "both",
        replicates: int = 2000,
        runout_at: ArrayLike | None = None,
        seed: int | None = 0,
    ) -> Interval:
        """Bounds on `cdf`, which trace the same band as those of `life_interval`."""
        return self._interval(
            "the fraction failing",
            stress_pairs(stress_min, stress_max),
            lambda lines: fraction_at(lines.hazard(cycles), size_ratio),
            (0, 1),
            Level(confidence, side),
            *(replicates, runout_at, seed),
        )

    def parameter_interval(
        self,
        name: str,
        *,
        confidence: float = 0.95,
        side: str = "both",
        replicates: int = 2000,
        runout_at: ArrayLike | None = None,
        seed: int | None = 0,
    ) -> Interval:
        """Bounds on one of "C0" to "C7", made as in `life_interval`."""
        check_choice("coefficient", name, NAMES)
        level, index = Level(confidence, side), NAMES.index(name)
        draws = self._draws(replicates, runout_at, seed)[:, index]
        estimate, limits = self._coefficients[index], (-np.inf, np.inf)
        return level.interval(name, estimate, draws, np.array(False), limits, replicates, seed)

    def _fields(self) -> Mapping[str, Any]:
        names = ("model", "method", "status", "message", "coefficients", "loglik", "conditions")
        return {name: getattr(self, name) for name in (*names, "cells", "data")}

    def _blocks(self) -> Sequence[Block]:
        heading = (
            f"Exponential model '{self._model}', with "
            f"{count(len(MODELS[self._model].free), 'parameter')}, by "
            f"{METHODS[self._method]}. {self._data._headline()}."
        )
        if not self._solution.converged:
            return [heading, self.message]
        cells = self.cells
        lines = lines_of(self._coefficients, np.log(cells.stress_min), np.log(cells.stress_max))
        table = dict(cells._columns())
        del table["intercept"], table["slope"]
        for name, p in (("threshold", 0), ("median life", 0.5)):
            table[name] = lines.life(hazard_at(p, 1))
        ending = f"Log-likelihood {self.loglik:.3f}. {self.message}"
        return [heading, *super()._blocks(), Table(table), *self.conditions._blocks(), ending]


def fit(
    stress_min: ArrayLike,
    stress_max: ArrayLike,
    cycles: ArrayLike,
    *,
    failed: ArrayLike | None = None,
    model: str = "general",
    method: str = "constrained",
) -> FieldFit:
    """Fit life to the minimum and the maximum stress of the load cycle.

    Args:
        stress_min, stress_max: Of each specimen, both positive and in one unit.
        cycles: Cycles at failure, or when the test was stopped.
        failed: True for a failure and False for a runout. Omitted, all failed.
        model: "linear", "independent_asymptotes", "fixed_asymptotes" or "general".
        method: "constrained" for maximum likelihood under the linear physical conditions, with
            any design. "cells" for the closed-form estimates at each pair of stresses, joined by
            least squares.

    Raises:
        DataError: For bad input, and for tests that cannot identify the model.
    """
    check_choice("model", model, MODELS)
    check_choice("method", method, METHODS)
    field = FieldFit(checked_specimens(stress_min, stress_max, cycles, failed), model, method)
    m, M, x = field.data._logs
    if field.status == "converged" and np.median(terms(m, M, x, "M") @ field.coefficients) < ZERO:
        warn(
            "Life does not fall as stress_max rises in these tests. Check the columns, and that "
            "`failed` is true for failures."
        )
    return field
