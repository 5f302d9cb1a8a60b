"""What a proposed test would deliver, by simulation."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._base.arrays import Floats, frozen, numbers, unwrap
from .._base.errors import warn
from .._base.mapping import Named
from .._base.workers import Executor, run
from .._inference.models import Distribution, core_model, simplest
from .._values.display import Block, Table, cell, count
from .._values.interval import Interval, quantiles, rank_from_end
from .._values.result import Tabular, flat
from .assumed import AssumedCurve, series_of
from .fit import Fit, Fits, estimate_of, refits
from .simulation import Series

Target = Callable[[Fits], ArrayLike | Interval]
_PRECISION = ("truth", "median", "lower", "upper", "precision_factor")


@dataclass(frozen=True, repr=False, eq=False)
class Study(Tabular):
    """The precision and the cost of a test plan.

    Attributes:
        truth: The target, on the curve that was simulated from. A bound on that curve is the true
            value itself.
        median, lower, upper: The 50%, 5% and 95% points of its estimates, among the fits that have
            one. The last two are NaN with fewer than 19 such fits.
        precision_factor: √(upper / lower). Nine estimates in ten lie within about this factor of
            their middle. NaN unless both have one sign.
        runout_share: The mean share of specimens that ran out.
        failed_fit_share: The share of simulated tests that gave no estimate of the target.
        machine_cycles: The mean of the cycles of all specimens together. It is infinite if one
            that has no test length never fails.
        specimens, sets, seed: Of the simulation.
        values: The target in each simulated test; NaN without an estimate. One that is true or
            false gives 1 or 0, and has no precision factor. `np.mean(values == 1)` is then the
            share of all the tests that meet it, which is printed.
        fits: The fits of those tests.
    """

    truth: Any
    median: Any
    lower: Any
    upper: Any
    precision_factor: Any
    runout_share: float
    failed_fit_share: float
    machine_cycles: float
    specimens: int
    sets: int
    seed: int
    values: Floats
    fits: Fits
    _is_verdict: bool

    def _fields(self) -> Mapping[str, Any]:
        return {name: x for name, x in super()._fields().items() if name not in ("values", "fits")}

    def _columns(self) -> Mapping[str, Any]:
        return flat(self._fields())

    def _blocks(self) -> Sequence[Block]:
        columns = self._columns()
        headings = ("true target", "median", "5%", "95%", "precision factor")
        table = {text: columns[name] for text, name in zip(headings, _PRECISION, strict=True)}
        if self._is_verdict:
            shares = np.ravel(np.mean(self.values == 1, axis=0))
            table = {
                "met by the true curve": columns["truth"] == 1,
                "met by the tests": [f"{share:.1%}" for share in shares],
                "MC error": [f"{x:.1%}" for x in np.sqrt(shares * (1 - shares) / self.sets)],
            }
        return [
            f"{count(self.sets, 'simulated test')} of {count(self.specimens, 'specimen')}",
            Table(table),
            f"Runouts: {self.runout_share:.1%}. Tests without an estimate: "
            f"{self.failed_fit_share:.1%}. Machine time: {cell(self.machine_cycles)} cycles each.",
        ]


def _values(target: Target, fits: Fits) -> tuple[Floats, bool]:
    """The target in each set, and whether it is a matter of true or false."""
    given = target(fits)
    if isinstance(given, Interval):
        if given.side == "both":
            raise ValueError(
                'target gives an interval with two ends: take its .lower, or ask for side="lower".'
            )
        given = getattr(given, given.side)
    is_verdict = getattr(given, "dtype", None) == np.bool_
    values = np.array(given, float) if is_verdict else numbers("target", given)
    if values.shape[:1] != (len(fits),):
        raise ValueError("target must give one value for each set, as Fits.life does.")
    values[~fits.has_estimate] = np.nan
    return values, is_verdict


@dataclass(frozen=True)
class _WithoutParameters:
    """The truth of another relationship, in which even sigma may mean something else."""

    fits: Fits

    def __len__(self) -> int:
        return len(self.fits)

    def __getitem__(self, index: int) -> Fit:
        return self.fits[index]

    def __getattr__(self, name: str) -> Any:
        if name == "parameters":
            raise ValueError(
                f"The parameters of the true {self.fits.relationship} curve are not those of the "
                "refitted model. Give a target that both have, such as a life or a strength."
            )
        return getattr(self.fits, name)


def _truth(target: Target, series: Series) -> Floats:
    true = series.estimate
    model = true.relationship, true.distribution
    rows = (_core.full_summary_of if true.effects else _core.summary_of)(true.core)
    of = true if true.effects else None
    fits = Fits(rows, *model, [true.data], true.fixed_if_whole, _is_true=True, _of=of)
    is_same = not of and (series.model is None or series.model[0] == true.relationship)
    return _values(target, fits if is_same else cast("Fits", _WithoutParameters(fits)))[0]


def _checked_model(model: Sequence[Any]) -> tuple[str, Distribution]:
    if not isinstance(model, tuple | list) or len(model) != 2:
        raise ValueError(
            f"model is {model!r}: give a relationship and a distribution, as in "
            "('nishijima', 'weibull')."
        )
    core_model(*model)
    return model[0], simplest(model[1])


def plan(
    fit: Fit | AssumedCurve,
    *,
    stress: ArrayLike,
    runout_at: ArrayLike,
    target: Target,
    model: tuple[str, Distribution] | None = None,
    sets: int = 2000,
    seed: int | None = None,
    threads: int | None = None,
    executor: Executor | None = None,
) -> Study:
    """Simulate a proposed test, taking `fit` as the truth, and refit each repeat.

    Args:
        fit: The best knowledge of the material so far: a fit, or a curve from `assume`.
            With effects, all specimens are in the conditions of its `at`, each is from a new lot,
            and the refits have no effects and no fixed parameter.
        stress: The stress of each specimen.
        runout_at: The test length in cycles, for all specimens or for each.
        target: Maps `Fits` to the quantity of interest, such as `lambda fits: fits.life(300)`;
            to a one-sided `Interval`, which stands for its bound; or to true or false for each set.
        model: The relationship and distribution to refit, with every parameter free. By default
            they are those of `fit`, whose fixed parameters stay fixed.
        sets: The number of simulated tests.
        seed: Give two plans the same one to compare them on the same luck.
        threads, executor: As for `fit_many`.
    """
    if not callable(target):
        raise TypeError("target must be a function of Fits, such as lambda fits: fits.life(300).")
    if isinstance(fit, AssumedCurve):
        series = series_of(fit, sets, seed, stress, runout_at)
        model = (fit.relationship, fit.distribution) if model is None else model
    else:
        series = Series.of(estimate_of(fit), sets, seed, stress, runout_at)
        if series.estimate.effects and model is None:
            model = fit.relationship, fit.distribution
    estimate = series.estimate
    if model is not None:
        series = replace(series, model=_checked_model(model))
    elif not estimate.core.free_parameters():
        warn(
            "Every parameter of this fit is fixed, so each simulated test returns the truth, and "
            "the precision is perfect whatever the plan. To plan from given parameters, make the "
            "curve with runout.assume."
        )
    truth = _truth(target, series)
    rows = run(series, threads, executor)
    fits = (
        refits(estimate, rows, series)
        if series.model is None
        else Fits(rows, *series.model, series, Named())
    )
    values, is_verdict = _values(target, fits)
    # A fit with an estimate but no value, as on a curve that turns back, counts against both ends.
    valueless = (np.isnan(values).T & fits.has_estimate).T
    lowest = 0.0 if np.all(truth > 0) else -np.inf
    (median,) = quantiles(values, [0.5])
    (lower,) = quantiles(np.where(valueless, lowest, values), [0.05])
    (upper,) = quantiles(np.where(valueless, np.inf, values), [0.95])
    if not rank_from_end(0.05, estimates := int(fits.has_estimate.sum())):
        lower = upper = np.full(median.shape, np.nan)
        warn(
            f"Only {estimates} of {count(len(fits), 'simulated test')} gave an estimate, too few "
            "to tell the precision, which is NaN. Simulate more sets, or plan more failures at "
            "more stresses."
        )
    with np.errstate(all="ignore"):
        factor = np.sqrt(np.maximum(upper / lower, lower / upper))
    if is_verdict:
        factor = np.full(factor.shape, np.nan)
    is_partly_fixed = model is None and estimate.fixed and estimate.core.free_parameters()
    if is_partly_fixed and np.any(factor < 1 + 1e-6):
        warn(
            f"With {', '.join(estimate.fixed)} fixed, the target is known before any test, so its "
            "precision is perfect whatever the plan. To estimate every parameter, give model=, or "
            "make the curve with runout.assume."
        )
    precision = (unwrap(np.array(each)) for each in (truth[0], median, lower, upper, factor))
    runout_share, machine_cycles = series.costs(rows)
    if runout_share and series.runs_out(np.equal(runout_at, np.inf)):
        machine_cycles = np.inf
    return Study(
        **dict(zip(_PRECISION, precision, strict=True)),
        runout_share=runout_share,
        failed_fit_share=float(np.isnan(values).reshape(len(fits), -1).any(axis=1).mean()),
        machine_cycles=machine_cycles,
        specimens=len(series.simulation().stress()),
        sets=len(fits),
        seed=series.seed,
        values=frozen(values),
        fits=fits,
        _is_verdict=is_verdict,
    )
