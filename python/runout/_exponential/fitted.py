"""The eight-parameter field, fitted to tests."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from .._base.arrays import Flags, Floats, numbers
from .._base.errors import FitError, check_choice, warn, warns
from .._values.display import Block, Table, count
from .._values.interval import Interval
from .._values.result import blocks_of, columns_of
from .bootstrap import Bootstrap, BootstrapOptions, mirror
from .conditions import ZERO, Conditions, Region, check_conditions
from .estimate import Cells, estimate, estimate_cells, loglik
from .field import Field
from .lines import Lines, fraction_at, hazard_at, lines_of
from .models import METHODS, MODELS, NAMES, terms
from .simulation import planned_stops
from .solver import NOT_CONVERGED, NOT_UNIQUE
from .specimens import Specimens, checked_specimens, design_in_words, logs_of, stress_pairs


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
        """The model that was fitted, such as "general"."""
        return self._model

    @property
    def method(self) -> str:
        """ "constrained" or "cells", as asked for."""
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

    def _draws(self, bootstrap: Bootstrap) -> Floats:
        """The bootstrap's coefficients. The last are kept, since every interval can use them."""
        last = self._last_draws
        if last is not None and last[0] == bootstrap.key():
            return last[1]
        # Refits that pile up against a physical condition would hide the uncertainty: nominal 90%
        # bounds then hold 76% of the time. So the bootstrap does not enforce those conditions.
        refit = partial(estimate, model=self._model, method=self._method, physical=False)
        centre = refit(self._data)
        if not (centre.converged and self._solution.converged):
            raise FitError(NOT_CONVERGED)
        refits = bootstrap.refits(centre.theta, refit)
        draws = mirror(centre.theta, refits, self._data, MODELS[self._model].free)
        self._last_draws = bootstrap.key(), draws
        return draws

    def _interval(
        self,
        name: str,
        limits: tuple[float, float],
        quantity: Callable[[Lines], Floats],
        stresses: tuple[Floats, Floats],
        point: Mapping[str, ArrayLike],
        size_ratio: ArrayLike,
        options: BootstrapOptions,
    ) -> Interval:
        bootstrap = Bootstrap(self._data, **options)
        value = quantity(self._lines(*stresses))
        given = {"stress_min": stresses[0], "stress_max": stresses[1], **point}
        if np.any(np.not_equal(size_ratio, 1)):
            given["size_ratio"] = size_ratio
        at = {key: np.broadcast_to(numbers(key, x), value.shape) for key, x in given.items()}
        m, M = np.log(at["stress_min"]), np.log(at["stress_max"])
        draws = quantity(lines_of(self._draws(bootstrap), m, M, self._log_long_life()))
        return bootstrap.interval(name, at, value, draws, self._outside(m, M), limits)

    @warns
    def life_interval(
        self,
        stress_min: ArrayLike,
        stress_max: ArrayLike,
        p: ArrayLike = 0.5,
        *,
        size_ratio: ArrayLike = 1,
        **options: Unpack[BootstrapOptions],
    ) -> Interval:
        """Bounds on `life`, whose arguments it takes, from refits to simulated tests.

        Keyword Args:
            confidence: By default 0.95.
            side: "both" (the default), "lower" or "upper".
            replicates: Simulated tests; by default 2000.
            runout_at: When they stop. By default, as the runouts in the data suggest.
            seed: By default 0, so that the same call gives the same bounds.
        """

        def life(lines: Lines) -> Floats:
            return lines.life(hazard_at(p, size_ratio))

        stresses = stress_pairs(stress_min, stress_max)
        return self._interval("life", (0, np.inf), life, stresses, {"p": p}, size_ratio, options)

    @warns
    def cdf_interval(
        self,
        stress_min: ArrayLike,
        stress_max: ArrayLike,
        cycles: ArrayLike,
        *,
        size_ratio: ArrayLike = 1,
        **options: Unpack[BootstrapOptions],
    ) -> Interval:
        """Bounds on `cdf`, whose arguments it takes.

        The options are those of `life_interval`, whose band they trace.
        """

        def cdf(lines: Lines) -> Floats:
            return fraction_at(lines.hazard(cycles), size_ratio)

        name, stresses = "the fraction failing", stress_pairs(stress_min, stress_max)
        return self._interval(name, (0, 1), cdf, stresses, {"cycles": cycles}, size_ratio, options)

    @warns
    def parameter_interval(self, name: str, **options: Unpack[BootstrapOptions]) -> Interval:
        """Bounds on `name`, one of "C0" to "C7". The options are those of `life_interval`."""
        check_choice("coefficient", name, NAMES)
        bootstrap, index = Bootstrap(self._data, **options), NAMES.index(name)
        value, draws = self._coefficients[index], self._draws(bootstrap)[:, index]
        return bootstrap.interval(name, {}, value, draws, np.array(False), (-np.inf, np.inf))

    def _fields(self) -> Mapping[str, Any]:
        names = ("model", "method", "status", "message", "coefficients", "loglik", "conditions")
        return {name: getattr(self, name) for name in (*names, "cells", "data")}

    def _blocks(self) -> Sequence[Block]:
        heading = (
            f"Exponential model '{self._model}', with "
            f"{count(len(MODELS[self._model].free), 'parameter')}, by "
            f"{METHODS[self._method]}. {design_in_words(self._data)}."
        )
        if not self._solution.converged:
            return [heading, self.message]
        cells = self.cells
        lines = lines_of(self._coefficients, np.log(cells.stress_min), np.log(cells.stress_max))
        table = columns_of(cells)
        del table["intercept"], table["slope"]
        for name, p in (("threshold", 0), ("median life", 0.5)):
            table[name] = lines.quantile(p)
        ending = f"Log-likelihood {self.loglik:.3f}. {self.message}"
        return [heading, *super()._blocks(), Table(table), *blocks_of(self.conditions), ending]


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
    m, M, x = logs_of(field.data)
    if field.status == "converged" and np.median(terms(m, M, x, "M") @ field.coefficients) < ZERO:
        warn(
            "Life does not fall as stress_max rises in these tests. Check the columns, and that "
            "`failed` is true for failures."
        )
    return field
