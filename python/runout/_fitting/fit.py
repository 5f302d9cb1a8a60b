"""One model fitted by maximum likelihood. The work is done in `_inference`.

`Fit` and `Fits` return each other, so the last of `Fits` is here, and the rest in `fitted_sets`.
"""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Unpack

from numpy.typing import ArrayLike

from .. import _core
from .._base.arguments import checked_points
from .._base.arrays import Floats
from .._base.errors import check_choice, warns
from .._base.workers import Executor, run
from .._inference.bounds import IntervalOptions, interval
from .._inference.centred import centred_form, centred_parameters
from .._inference.custom import CustomRelationship, equation
from .._inference.delta import Estimates, estimates_of, units_of
from .._inference.diagnostics import Diagnostics, diagnostics_of
from .._inference.effects import Conditions, Covariates, checked_effects
from .._inference.engineering import engineering_of, figure_interval, figures_in
from .._inference.estimate import Estimate, search
from .._inference.exports import to_fatpack, to_pylife
from .._inference.functions import Function, function_interval
from .._inference.models import Distribution, model_name
from .._inference.profile import Profile, profile
from .._inference.ratios import ratio_interval
from .._inference.residuals import Residuals, residuals
from .._values.batch import Batch
from .._values.data import Data
from .._values.display import Block, Table
from .._values.interval import Interval
from .fitted_sets import FittedSets
from .influence import Influence, WithoutOne, influence, leave_each_out
from .many_bounds import Sets
from .predicting import Predicting, record_of
from .saving import FIT_FORMAT, write_saved
from .simulation import Series

SUMMARY = ("relationship", "distribution", "status", "loglik", "loglik_scaled", "aic", "bic")


class Fit(Predicting):
    """An S-N model fitted to data, in their units. Get one from `runout.fit` or `runout.compare`.

    Check `status` before using it: without an estimate its numbers are NaN, and its predictions
    raise `FitError`. Throughout, `p` is the fraction failing.
    """

    __slots__ = ()

    def __init__(self, estimate: Estimate, *_: object, **__: object) -> None:
        if not isinstance(estimate, Estimate):
            raise TypeError("A Fit is a result. To fit a model, call runout.fit, in lower case.")
        super().__init__(estimate)

    @property
    def data(self) -> Data:
        """The test results that were fitted."""
        return self._estimate.data

    @property
    def fixed(self) -> Mapping[str, float]:
        """The parameters that were held, with their values."""
        return self._estimate.fixed

    @property
    def status(self) -> str:
        """One of "converged", "limit", "no_maximum" and "not_converged"."""
        return self._estimate.core.status()

    @property
    def has_estimate(self) -> bool:
        """Whether the status is "converged" or "limit", so that the fit can predict."""
        return self._estimate.core.has_estimate()

    @property
    def doubts(self) -> tuple[str, ...]:
        """About the data, and about what was fixed. `runout.fit` issues each as a warning."""
        return self._estimate.doubts

    @property
    def message(self) -> str:
        """The verdict, and what to do next."""
        return self._estimate.core.message()

    @property
    def limit(self) -> "Fit | None":
        """With status "limit", the fit of the limiting relationship."""
        limit = self._estimate.limit
        return None if limit is None else Fit(limit)

    @property
    def loglik(self) -> float:
        """The log-likelihood, for the density of cycles."""
        return self._estimate.core.loglik()

    @property
    def loglik_scaled(self) -> float:
        """The log-likelihood with cycles divided by the largest (Liu and Meeker 2024)."""
        return self._estimate.core.loglik_scaled()

    @property
    def aic(self) -> float:
        """Akaike's criterion: 2 for each free parameter, less twice `loglik`. Lower is better."""
        return self._estimate.core.aic()

    @property
    def bic(self) -> float:
        """As `aic`, with the log of the number of specimens in place of that 2."""
        return self._estimate.core.bic()

    @property
    def engineering(self) -> Mapping[str, float]:
        """Those of k, s_log10_N, TN, TS, SD and ND that the model has.

        `k` is the slope in S^k N = constant, and `s_log10_N` the standard deviation of log10 N.
        `TN` and `TS` are the 90% point over the 10% point, of life and of strength. `SD` is the
        median fatigue strength, and `ND` the cycles at the knee.

        With effects they are for the conditions of `at`. Without those, it has only the figures
        that are the same in every condition.
        """
        return engineering_of(self._estimate)

    @property
    def standard_errors(self) -> Mapping[str, float]:
        """0 for a fixed parameter, and NaN for one at the end of its range."""
        return self.estimates().standard_errors

    @property
    def covariance(self) -> Floats:
        """Of `parameters`, in their order, by the delta method."""
        return self.estimates().covariance

    @property
    def scaling(self) -> Mapping[str, float]:
        """The largest stress and cycles: the units of the USPs and of the scaled parameters."""
        return units_of(self._estimate)

    def estimates(self, form: str = "unscaled") -> Estimates:
        """One form of the parameters, with standard errors and covariance.

        `form` is "usp" for the unrestricted stable parameters, "scaled" for the traditional ones
        of the data divided by `scaling`, or "unscaled" for `parameters`.
        """
        return estimates_of(self._estimate, form)

    @property
    def diagnostics(self) -> Diagnostics:
        """The gradient and the curvature of the likelihood here, and its other maxima."""
        return diagnostics_of(self._estimate)

    def at(self, /, **conditions: Any) -> "Fit":
        """This fit, predicting for one value of each covariate, as in `at(R=0.3, finish="peened")`.

        A fit with effects or a ratio needs them all before it predicts, but those that it has
        already may be left out. Its parameters stay as they are. Outside the tested values, its
        intervals are marked as extrapolated.
        """
        return Fit(self._estimate.at(conditions))

    @warns
    def life_interval(
        self, stress: ArrayLike, p: ArrayLike = 0.5, **options: Unpack[IntervalOptions]
    ) -> Interval:
        """Confidence bounds on the cycles by which the fraction `p` fails at `stress`.

        Along a curve they hold for each point by itself.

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
        return interval(self._estimate, "life", at, _core.life_intervals, **options)

    @warns
    def strength_interval(
        self, cycles: ArrayLike, p: ArrayLike = 0.5, **options: Unpack[IntervalOptions]
    ) -> Interval:
        """Confidence bounds on the stress at which the fraction `p` fails within `cycles`.

        The options are those of `life_interval`.
        """
        at = checked_points(cycles=cycles, p=p)
        doubts = self._estimate.strength_doubts(**at)
        return interval(self._estimate, "strength", at, _core.strength_intervals, doubts, **options)

    @warns
    def cdf_interval(
        self, stress: ArrayLike, cycles: ArrayLike, **options: Unpack[IntervalOptions]
    ) -> Interval:
        """Confidence bounds on the fraction that fails within `cycles` at `stress`.

        The options are those of `life_interval`.
        """
        at = checked_points(stress=stress, cycles=cycles)
        return interval(self._estimate, "the fraction failing", at, _core.cdf_intervals, **options)

    @warns
    def strength_ratio(
        self,
        cycles: ArrayLike,
        p: ArrayLike = 0.5,
        *,
        of: Conditions,
        to: Conditions,
        **options: Unpack[IntervalOptions],
    ) -> Interval:
        """The strength in the conditions `of`, over that in the conditions `to`, with its bounds.

        The options are those of `life_interval`.

        Args:
            cycles, p: Each strength is the stress at which the fraction `p` fails within `cycles`.
            of, to: Values of covariates by name, such as `{"finish": "peened"}`. One that they
                leave out is as in `at`, and need not be given at all if it makes no difference to
                the ratio.
        """
        at = checked_points(cycles=cycles, p=p)
        return ratio_interval(self._estimate, "strength", at, of, to, **options)

    @warns
    def life_ratio(
        self,
        stress: ArrayLike,
        p: ArrayLike = 0.5,
        *,
        of: Conditions,
        to: Conditions,
        **options: Unpack[IntervalOptions],
    ) -> Interval:
        """As `strength_ratio`, for the cycles by which the fraction `p` fails at `stress`."""
        at = checked_points(stress=stress, p=p)
        return ratio_interval(self._estimate, "life", at, of, to, **options)

    @warns
    def parameter_interval(self, name: str, **options: Unpack[IntervalOptions]) -> Interval:
        """Confidence bounds on `name`: a parameter, a USP or one of `engineering`.

        The options are those of `life_interval`. But a USP is tied to these data, so no simulation
        applies: its `method` is "likelihood" (the default) or "wald". So it is for a figure that
        rests on several free parameters.
        """
        own, usps = self._estimate.names, self._estimate.usp_names
        figures = figures_in(self._estimate)
        check_choice("parameter", name, dict.fromkeys((*own, *usps, *figures)))
        if name in figures and name not in own:
            return figure_interval(self._estimate, name, **options)
        if name not in own:
            options.setdefault("method", "likelihood")
        return interval(self._estimate, name, {}, _core.parameter_interval, **options)

    @warns
    def function_interval(
        self,
        function: Function,
        *,
        scale: str = "linear",
        confidence: float = 0.95,
        side: str = "both",
        method: str = "wald",
    ) -> Interval:
        """Large-sample bounds on any smooth function of the curve, with its standard error.

        Args:
            function: It takes a curve with `parameters`, `life`, `strength`, `cdf` and `pdf`, and
                returns one number, as in `lambda curve: curve.life(300) / curve.life(340)`.
            scale: Where a Wald interval is symmetric: "linear", "log" for a positive value, or
                "logit" for a fraction. The standard error is always that of the value itself.
            confidence: The chance that the bounds hold, in a large test.
            side: "both", "lower" or "upper".
            method: "wald" for the delta method, or "likelihood" for the likelihood ratio, which
                holds better and calls the function thousands of times.
        """
        return function_interval(self._estimate, function, scale, confidence, side, method)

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

        Args:
            name, other: The one to hold and, for a surface, a second.
            values, other_values: Where to hold each. By default they cover the profile.
            points: How many values to pick for each: by default 61, or 25 for a surface.
        """
        if other is None and other_values is not None:
            raise ValueError("other_values needs the name of the other parameter.")
        names = [name] if other is None else [name, other]
        return profile(self._estimate, names, [values, other_values], points)

    def residuals(self) -> Residuals:
        """The standardised residual of each specimen."""
        return residuals(self._estimate)

    def influence(self, *, threads: int | None = None) -> "Influence[Fits]":
        """What leaving out each specimen changes. `threads` is as for `runout.fit_many`."""
        rows, displacement = leave_each_out(self._estimate, threads)
        fits = refits(self._estimate, rows, WithoutOne(self.data))
        return influence(self._estimate, fits, displacement)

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
        return Series.of(self._estimate, sets, seed, stress, runout_at).batch()

    def bootstrap(
        self,
        replicates: int = 2000,
        *,
        kind: str = "parametric",
        runout_at: float | None = None,
        seed: int | None = None,
        threads: int | None = None,
        executor: Executor | None = None,
    ) -> "Fits":
        """Refits to replicates of the data. Those without an estimate keep their rows.

        Args:
            replicates: How many.
            kind: "parametric", for the sets that `simulate` draws, or "weights", for these
                specimens with fractional random weights.
            runout_at: The length of the simulated tests, in cycles. By default it is inferred from
                the data.
            seed: By default, a fresh one.
            threads, executor: As for `runout.fit_many`.
        """
        check_choice("kind of bootstrap", kind, ("parametric", "weights"))
        if kind == "weights" and runout_at is not None:
            raise ValueError(
                "Random weights keep the cycles of the real specimens: leave out runout_at, or fit "
                "data.censor_at(runout_at) first."
            )
        series = Series.of(
            self._estimate, replicates, seed, runout_at=runout_at, reweights=kind == "weights"
        )
        return refits(self._estimate, run(series, threads, executor), series)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the fit and its data to `path` as JSON, which `runout.load` reads."""
        write_saved(path, FIT_FORMAT, self._estimate, results=self)

    def to_pylife(self, *, measure: str | None = None) -> Any:
        """A lognormal fit of straight lines as pyLife's `WoehlerCurve`, in amplitudes.

        Those are basquin, piecewise_linear, two_slope and woehler. pyLife gives a woehler curve a
        corner, so that its lives are shorter than the fit's within the scatter of `SD`.
        `measure` says what the stresses of the tests are, if the data do not.
        """
        return to_pylife(self._estimate, measure)

    def to_fatpack(self, p: float = 0.5, *, measure: str | None = None) -> Any:
        """The curve of the fraction `p`, from a fit of straight lines, as fatpack's, in ranges.

        `measure` says what the stresses of the tests are, if the data do not.
        """
        return to_fatpack(self._estimate, p, measure)

    def _fields(self) -> Mapping[str, Any]:
        names = (*SUMMARY, "parameters", "standard_errors", "fixed", "limit", "message")
        centred = centred_parameters(self._estimate)
        fields = {name: getattr(self, name) for name in names}
        fields |= self._estimate.effect_fields
        if isinstance(self.relationship, CustomRelationship):
            fields["formula"] = self.relationship.to_dict()
        return fields if centred is None else {**fields, "centred": centred}

    def _columns(self) -> Mapping[str, Any]:
        return {
            "parameter": self._estimate.names,
            "estimate": self._estimate.core.parameters(),
            "standard_error": list(self.standard_errors.values()),
        }

    def _blocks(self) -> Sequence[Block]:
        heading = f"{model_name(self)}: {self.status}"
        if not self.has_estimate:
            return [heading, *equation(self.relationship), self.message]
        return [
            f"{heading}, log-likelihood {self.loglik:.3f}, AIC {self.aic:.2f}",
            *equation(self.relationship),
            parameter_table(self, list(self.parameters.values())),
            *centred_form(self._estimate),
            self.message,
            *condition_blocks(self._estimate),
        ]


def condition_blocks(estimate: Estimate) -> list[str]:
    caution = f" That is extrapolated: {estimate.untested}." if estimate.untested else ""
    return [f"It predicts for {estimate.subject}.{caution}"] if estimate.subject else []


def parameter_table(fit: Fit, estimates: Sequence[Any]) -> Table:
    errors = ["fixed" if name in fit.fixed else x for name, x in fit.standard_errors.items()]
    return Table(
        {"parameter": list(fit.parameters), "estimate": estimates, "standard error": errors}
    )


def estimate_of(fit: Fit) -> Estimate:
    """The record behind `fit`. Anything but a `Fit` is refused."""
    if not isinstance(fit, Fit):
        raise TypeError(
            f"Expected a runout.Fit, not {type(fit).__name__}. Get one from runout.fit."
        )
    return record_of(fit)


@dataclass(frozen=True, repr=False, eq=False)
class Fits(FittedSets):
    """The fits of many sets, as arrays with one row for each set. See `runout.fit_many`.

    A set without an estimate keeps its row, which holds NaN. `fits[i]` is the whole `Fit` of set i.

    Attributes:
        relationship, distribution: The model, which is the same for every set.
    """

    def __getitem__(self, index: int) -> Fit:
        return Fit(self._search(index))

    def __iter__(self) -> Iterator[Fit]:
        return (self[i] for i in range(len(self)))


def refits(estimate: Estimate, rows: Floats, sets: Sets) -> Fits:
    """The fits of the model of `estimate` to `sets`, from the core's `rows`."""
    model = estimate.relationship, estimate.distribution, sets, estimate.fixed_if_whole
    return Fits(rows, *model, _of=estimate if estimate.effects else None)


@warns
def fit(
    data: Data,
    relationship: str = "basquin",
    distribution: Distribution = "lognormal",
    *,
    fixed: Mapping[str, float] | None = None,
    derivatives: str = "exact",
    effects: Covariates | None = None,
    ratio: str | None = None,
    mean_stress: str = "walker",
    ultimate: float | None = None,
    lot: str | None = None,
) -> Fit:
    """Fit one S-N model by maximum likelihood. It needs no starting values, in any units.

    Args:
        data: The test results.
        relationship: The shape of the curve, such as "basquin", "coffin_manson" or "nishijima",
            or a `CustomRelationship`.
        distribution: "lognormal", "weibull", "loglogistic" or "frechet". "random_fatigue_limit"
            takes the first two, or a pair of them: for life and for the limit.
        fixed: Traditional parameters to hold, such as `{"beta1": -3}`.
        derivatives: "exact", or "finite" for finite differences throughout.
        effects: The covariates that add to log "strength", log "life" or the log of the "scatter",
            such as `{"strength": ["finish", "temperature"], "scatter": ["finish"]}`. The curve's
            own parameters are then for first levels and numbers of zero. Predict with `Fit.at`.
        ratio: The covariate that holds R = Smin / Smax. The curve is then for the equivalent
            amplitude at R = -1, and `data.measure` must be known.
        mean_stress: "walker", whose exponent is estimated; "swt"; "goodman" or "gerber".
        ultimate: The ultimate strength, for the last two.
        lot: The covariate whose values each shift the curve at random, in log life for a model of
            life and else in log strength. Predictions are for a part from a new lot.

    Numerical trouble is the fit's `status`, never an exception.
    """
    asked = checked_effects(effects, ratio, mean_stress, ultimate, lot)
    return Fit(search(data, relationship, distribution, fixed, derivatives, asked))
