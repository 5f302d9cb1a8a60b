"""One model fitted by maximum likelihood."""

import os
from collections.abc import Mapping, Sequence
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._base.arguments import checked_points, one_number
from .._base.arrays import Floats, frozen
from .._base.errors import FitError, check_choice, warn
from .._base.mapping import Named
from .._base.workers import Executor
from .._inference.bounds import IntervalOptions, interval
from .._inference.centred import centred_form
from .._inference.damage import Damage, damage_of_fit
from .._inference.diagnostics import Diagnostics, diagnostics_of
from .._inference.models import (
    PARAMETERS,
    USPS,
    Distribution,
    core_data,
    core_model,
    label,
    simplest,
)
from .._inference.profile import Profile, profile
from .._inference.residuals import Residuals, residuals
from .._values.batch import Batch
from .._values.data import Data
from .._values.display import Block, Table, Tabular
from .._values.interval import Interval
from .fits import Fits
from .influence import Influence, influence
from .simulation import Series

SUMMARY = ("relationship", "distribution", "status", "loglik", "loglik_scaled", "aic", "bic")


class Fit(Tabular):
    """An S-N model fitted to data, in their units. Get one from `runout.fit` or `runout.compare`.

    Check `status` before using it: without an estimate its numbers are NaN, and its predictions
    raise `FitError`. Throughout, `p` is the fraction failing.
    """

    __slots__ = ("_core", "_data", "_derivatives", "_fixed", "_limit_of")

    def __init__(
        self,
        core: _core.Fit,
        data: Data,
        fixed: Mapping[str, float] | None = None,
        derivatives: str = "exact",
        limit_of: "Fit | None" = None,
    ) -> None:
        if not isinstance(core, _core.Fit):
            raise TypeError("A Fit is a result. To fit a model, call runout.fit, in lower case.")
        self._core = core
        self._data = data
        self._fixed = Named(fixed or {})
        self._derivatives = derivatives
        self._limit_of = limit_of

    @property
    def relationship(self) -> str:
        return self._core.relationship()

    @property
    def distribution(self) -> Distribution:
        """Its name, or a pair if life and a random fatigue limit have different ones."""
        life, limit = self._core.distribution(), self._core.limit_distribution()
        return life if limit is None else simplest((life, limit.name))

    @property
    def data(self) -> Data:
        return self._data

    @property
    def fixed(self) -> Mapping[str, float]:
        """The parameters that were held, with their values."""
        return self._fixed

    @property
    def status(self) -> str:
        """One of "converged", "limit", "no_maximum" and "not_converged"."""
        return self._core.status()

    @property
    def message(self) -> str:
        """The verdict, and what to do next."""
        return self._core.message()

    @property
    def limit(self) -> "Fit | None":
        """With status "limit", the fit of the limiting relationship."""
        core = self._core.limit()
        if core is None:
            return None
        columns = PARAMETERS[core.relationship()], core.parameters(), core.standard_errors()
        fixed = {name: value for name, value, error in zip(*columns, strict=True) if error == 0}
        return Fit(core, self._data, fixed, self._derivatives, limit_of=self)

    @property
    def loglik(self) -> float:
        """The log-likelihood, for the density of cycles."""
        return self._core.loglik()

    @property
    def loglik_scaled(self) -> float:
        """The log-likelihood with cycles divided by the largest (Liu and Meeker 2024)."""
        return self._core.loglik_scaled()

    @property
    def aic(self) -> float:
        return self._core.aic()

    @property
    def bic(self) -> float:
        return self._core.bic()

    @property
    def parameters(self) -> Mapping[str, float]:
        """The traditional parameters. At a limit, some are infinite or NaN."""
        return self._by_parameter(self._core.parameters())

    @property
    def standard_errors(self) -> Mapping[str, float]:
        """0 for a fixed parameter, and NaN for one at the end of its range."""
        return self._by_parameter(self._core.standard_errors())

    @property
    def covariance(self) -> Floats:
        """Of `parameters`, in their order, by the delta method."""
        return frozen(np.array(self._core.covariance()))

    @property
    def diagnostics(self) -> Diagnostics:
        return diagnostics_of(self._core.diagnostics(), USPS[self.relationship])

    def life(self, stress: ArrayLike, p: ArrayLike = 0.5) -> Any:
        """Cycles by which the fraction `p` has failed; `inf` if that fraction never fails."""
        at = checked_points(stress=stress, p=p)
        return self._estimate().life(*at.values())

    def strength(self, cycles: ArrayLike, p: ArrayLike = 0.5) -> Any:
        """The stress at which the fraction `p` fails within `cycles`."""
        at = checked_points(cycles=cycles, p=p)
        self._warn_if_turning_back(**at)
        return self._estimate().strength(*at.values())

    def cdf(self, stress: ArrayLike, cycles: ArrayLike) -> Any:
        """The fraction that fails within `cycles`."""
        at = checked_points(stress=stress, cycles=cycles)
        return self._estimate().cdf(*at.values())

    def pdf(self, stress: ArrayLike, cycles: ArrayLike) -> Any:
        """The density of life, per cycle."""
        at = checked_points(stress=stress, cycles=cycles)
        return self._estimate().pdf(*at.values())

    def life_interval(
        self, stress: ArrayLike, p: ArrayLike = 0.5, **options: Unpack[IntervalOptions]
    ) -> Interval:
        """Confidence bounds on `life`. Along a curve they are pointwise.

        Keyword Args:
            confidence: By default 0.95.
            side: "both" (the default), "lower" or "upper".
            method: "calibrated" (the default) keeps its stated confidence in small tests.
                "likelihood" and "wald" rest on large samples. "bootstrap" gives percentiles.
            replicates: Simulated tests, for "calibrated" and "bootstrap"; by default 2000.
            runout_at: Their length in cycles. By default it is inferred from the data.
            seed: By default 0, so that the same call gives the same bounds.
            threads: By default, as many as there are processors.
        """
        at = checked_points(stress=stress, p=p)
        return interval(self, "life", at, _core.life_intervals, **options)

    def strength_interval(
        self, cycles: ArrayLike, p: ArrayLike = 0.5, **options: Unpack[IntervalOptions]
    ) -> Interval:
        """Confidence bounds on `strength`. The options are those of `life_interval`."""
        at = checked_points(cycles=cycles, p=p)
        self._warn_if_turning_back(**at)
        return interval(self, "strength", at, _core.strength_intervals, **options)

    def cdf_interval(
        self, stress: ArrayLike, cycles: ArrayLike, **options: Unpack[IntervalOptions]
    ) -> Interval:
        """Confidence bounds on `cdf`. The options are those of `life_interval`."""
        at = checked_points(stress=stress, cycles=cycles)
        return interval(self, "the fraction failing", at, _core.cdf_intervals, **options)

    def parameter_interval(self, name: str, **options: Unpack[IntervalOptions]) -> Interval:
        """Confidence bounds on a parameter. The options are those of `life_interval`."""
        check_choice("parameter", name, PARAMETERS[self.relationship])
        return interval(self, name, {}, _core.parameter_interval, **options)

    def profile(
        self,
        name: str,
        other: str | None = None,
        *,
        values: ArrayLike | None = None,
        other_values: ArrayLike | None = None,
        points: int | None = None,
    ) -> Profile:
        """The profile likelihood of one or two parameters or USPs.

        Without `values` or `other_values`, it picks `points` of them that cover the profile.
        """
        if other is None and other_values is not None:
            raise ValueError("other_values needs the name of the other parameter.")
        return profile(
            self, [name] if other is None else [name, other], [values, other_values], points
        )

    def residuals(self) -> Residuals:
        """The standardised residual of each specimen."""
        return residuals(self)

    def influence(self, *, threads: int | None = None) -> Influence:
        """What leaving out each specimen changes."""
        return influence(self, threads)

    def simulate(
        self,
        sets: int,
        *,
        stress: ArrayLike | None = None,
        runout_at: ArrayLike | None = None,
        seed: int | None = None,
    ) -> Batch:
        """Test results drawn from this fit.

        Args:
            sets: How many tests.
            stress: The stress of each specimen. By default, those of the data, lowest first.
            runout_at: The test length, for all specimens or, with `stress`, for each. By default
                it is inferred from the data.
            seed: By default, a fresh one.
        """
        return Series.of(self, sets, seed, stress, runout_at).batch()

    def bootstrap(
        self,
        replicates: int = 2000,
        *,
        kind: str = "parametric",
        runout_at: float | None = None,
        seed: int | None = None,
        threads: int | None = None,
        executor: Executor | None = None,
    ) -> Fits:
        """Refits to replicates of the data. Those without an estimate keep their rows.

        `kind` is "parametric", for the sets that `simulate` draws, or "weights", for these
        specimens with fractional random weights. `threads` and `executor` are as for `fit_many`.
        """
        check_choice("kind of bootstrap", kind, ("parametric", "weights"))
        if kind == "weights" and runout_at is not None:
            raise ValueError(
                "Random weights keep the cycles of the real specimens: leave out runout_at, or fit "
                "data.censor_at(runout_at) first."
            )
        series = Series.of(self, replicates, seed, runout_at=runout_at, reweights=kind == "weights")
        return series.refit(threads, executor)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the fit and its data as JSON, which `runout.load` reads."""
        from .saving import save

        save(self, path)

    def damage(self, stress: ArrayLike, cycles: ArrayLike) -> Damage:
        """The damage after each block of a load history: `cycles` at each `stress`, in order."""
        return damage_of_fit(self, stress, cycles)

    def to_pylife(self, *, measure: str | None = None) -> Any:
        """A lognormal basquin or piecewise_linear fit as pyLife's `WoehlerCurve`, in amplitudes.

        `measure` says what the stresses of the tests are, if the data do not.
        """
        from .._inference.exports import to_pylife

        return to_pylife(self, measure)

    def to_fatpack(self, p: float = 0.5, *, measure: str | None = None) -> Any:
        """One quantile curve of a basquin or piecewise_linear fit as fatpack's, in ranges.

        `measure` says what the stresses of the tests are, if the data do not.
        """
        from .._inference.exports import to_fatpack

        return to_fatpack(self, p, measure)

    def _estimate(self) -> _core.Fit:
        if not self._core.has_estimate():
            raise FitError(self.message)
        return self._core

    def _warn_if_turning_back(self, cycles: Floats, p: Floats) -> None:
        if not np.all(self._estimate().strength_is_unique(cycles, p)):
            if self.relationship == "basquin":
                warn("Life does not fall with stress on this line, so its strength is NaN.")
                return
            warn(
                f"A quantile curve of this {self.relationship} fit turns back, so the strength is "
                "not unique. The one given is where life falls with stress, or NaN if there is "
                "none. A relationship with constant scatter has no such trouble."
            )

    def _by_parameter(self, values: Sequence[float]) -> Named[float]:
        return Named(zip(PARAMETERS[self.relationship], values, strict=True))

    def _fixed_if_whole(self) -> Mapping[str, float] | None:
        """`fixed`, or None for a limit that holds a parameter of the full model, not of its own."""
        whole = self._core.free_parameters() + len(self._fixed) == len(self.parameters)
        return self._fixed if whole else None

    def _name(self) -> str:
        return f"{self.relationship} / {label(self.distribution)}"

    def __reduce__(self) -> tuple[Any, ...]:
        # Fitting is deterministic and takes less time than most pickles.
        if self._limit_of is not None:
            return getattr, (self._limit_of, "limit")
        return fit_quietly, (
            self._data,
            self.relationship,
            self.distribution,
            self._fixed,
            self._derivatives,
        )

    def _fields(self) -> Mapping[str, Any]:
        names = (*SUMMARY, "parameters", "standard_errors", "fixed", "limit", "message")
        return {name: getattr(self, name) for name in names}

    def _columns(self) -> Mapping[str, Any]:
        return {
            "parameter": PARAMETERS[self.relationship],
            "estimate": self._core.parameters(),
            "standard_error": self._core.standard_errors(),
        }

    def _blocks(self) -> Sequence[Block]:
        heading = f"{self._name()}: {self.status}"
        if not self._core.has_estimate():
            return [heading, self.message]
        errors = [
            "fixed" if name in self._fixed else error
            for name, error in self.standard_errors.items()
        ]
        columns = dict(self._columns())
        del columns["standard_error"]
        return [
            f"{heading}, log-likelihood {self.loglik:.3f}, AIC {self.aic:.2f}",
            Table({**columns, "standard error": errors}),
            *centred_form(self),
            self.message,
        ]


def check_fit(fit: object) -> None:
    if not isinstance(fit, Fit):
        raise TypeError(
            f"Expected a runout.Fit, not {type(fit).__name__}. Get one from runout.fit."
        )


def _fixed_values(fixed: Mapping[str, float] | None) -> dict[str, float]:
    if fixed is None:
        return {}
    if not hasattr(fixed, "items"):
        raise ValueError(f"fixed is {fixed!r}: give numbers by name, as in {{'beta1': -3}}.")
    return {str(name): one_number(f"fixed[{name!r}]", value) for name, value in fixed.items()}


def fit_quietly(
    data: Data,
    relationship: str,
    distribution: Distribution,
    fixed: Mapping[str, float] | None,
    derivatives: str,
) -> Fit:
    """`fit`, without its warnings about the data."""
    check_choice("kind of derivatives", derivatives, ("exact", "finite"))
    held = _fixed_values(fixed)
    model = core_model(relationship, distribution)
    core = _core.fit(core_data(data), *model, held, derivatives == "finite")
    return Fit(core, data, held, derivatives)


def fit(
    data: Data,
    relationship: str = "basquin",
    distribution: Distribution = "lognormal",
    *,
    fixed: Mapping[str, float] | None = None,
    derivatives: str = "exact",
) -> Fit:
    """Fit one S-N model by maximum likelihood. It needs no starting values, in any units.

    Args:
        data: The test results.
        relationship: The shape of the curve, such as "basquin", "coffin_manson" or "nishijima".
        distribution: "lognormal", "weibull", "loglogistic" or "frechet". "random_fatigue_limit"
            takes the first two, or a pair of them: for life and for the limit.
        fixed: Traditional parameters to hold, such as `{"beta1": -3}`.
        derivatives: "exact", or "finite" for finite differences throughout.

    Numerical trouble is the fit's `status`, never an exception.
    """
    result = fit_quietly(data, relationship, distribution, fixed, derivatives)
    for doubt in result._core.warnings():
        warn(doubt)
    if (slope := result.fixed.get("beta1", 0)) > 0:
        warn(
            f"beta1 is fixed at {slope:g}, so life rises with stress. For a curve S^m N = A, beta1 "
            f"is -m: give {-slope:g}."
        )
    return result
