"""The mean S-N line of the IIW guide (sections 4 and 5), and the limits about it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy import stats

from .._base.arguments import one_fraction, one_positive
from .._base.arrays import Flags, Floats, frozen, numbers
from .._base.errors import DataError, FitError, check_choice, quietly, warns
from .._fitting.fit import Fit
from .._inference.bounds import why_not_calibrated
from .._values.data import Data, counts_of, headline, take
from .._values.display import Block, cell, count
from .._values.result import Tabular, columns_of
from . import censored, regression, specimens
from .design import REFERENCE_CYCLES, Heed, Limiter, MeanLine, Rule, constants_table, no_strength
from .limits import Sampling
from .results import Limits, significance_level
from .slope import slope_doubts

PREDICTION_FORMS = ("exact", "parallel", "guide", "two_sigma")
TOLERANCE_FORMS = ("exact", "parallel")
METHODS = {
    "least_squares": "least squares",
    "likelihood": "maximum likelihood",
    "order_statistics": "order statistics",
}


@dataclass(frozen=True, eq=False)
class LineLimiter(Limiter):
    """Simulation calibrates `fit`, which is given if there are runouts and the test is not huge."""

    sigma: float
    dof: float
    fixed_slope: bool
    sampling: Sampling
    fit: Fit | None

    def check(self, rule: Rule, p: Floats, heed: Heed) -> None:
        forms = PREDICTION_FORMS if rule.confidence is None else TOLERANCE_FORMS
        check_choice("form", rule.form, forms)
        if rule.form == "two_sigma" and not np.allclose(np.abs(p - 0.5), 0.475, rtol=0):
            raise ValueError("The two_sigma form stands for p=0.025 or p=0.975, and no other.")
        failures = counts_of(self.tested)["failures"]
        least = {"guide": 0 if self.fixed_slope else 20, "two_sigma": 40}.get(rule.form, 0)
        if failures <= least:
            heed(
                f"The guide (6.1) allows the {rule.form} form for more than {least} specimens. "
                f"With {count(failures, 'failure')} it is unsafe: use the exact form."
            )

    def log_limit(self, x: Floats, p: Floats, rule: Rule, heed: Heed) -> Floats:
        mean, sampling = self.log_A - self.m * x, self.sampling
        if rule.form == "two_sigma":
            return np.asarray(mean + 2 * np.sign(p - 0.5) * self.sigma)
        if rule.form == "guide":
            return np.asarray(mean + stats.t.ppf(p, self.dof) * sampling.s)
        at = np.full_like(x, sampling.centre) if rule.form == "parallel" else x
        if rule.confidence is None:
            limit = sampling.prediction(at, p)
        elif self.fit is None:
            limit = sampling.tolerance(at, p, rule.confidence)
        else:
            # Simulation is slow, so each distinct point is bounded once.
            points, place = np.unique(np.c_[at.ravel(), p.ravel()], axis=0, return_inverse=True)
            bound = _lower_bound(self.fit, "life", 10 ** points[:, 0], points[:, 1], rule, heed)
            if np.isnan(bound).any():
                raise FitError(
                    "These data cannot tell this tolerance limit: too few simulated tests bound "
                    "it. Ask for less confidence, or test more specimens."
                )
            with np.errstate(divide="ignore"):
                limit = np.log10(bound)[place].reshape(x.shape)
        return limit - self.m * (x - at)

    def strength(self, cycles: float, p: float, rule: Rule, heed: Heed) -> float:
        if self.fit is None or rule.confidence is None or rule.form != "exact":
            return super().strength(cycles, p, rule, heed)
        strength = float(_lower_bound(self.fit, "strength", cycles, p, rule, heed))
        if not 0 < strength < math.inf:
            raise no_strength(cycles)
        return strength


@dataclass(frozen=True, repr=False, eq=False)
class Line(MeanLine, Tabular):
    """log N = log_A − m log S, fitted to tests. Its table lists the specimens and their use.

    Attributes:
        log_A, m: The intercept and the slope.
        sigma: The standard deviation of log N. By maximum likelihood it is not corrected for
            the degrees of freedom; the limits are.
        dof: Behind `sigma`. With runouts it is an effective number.
        method: "least_squares", "likelihood" or "order_statistics".
        fixed_slope: Whether `m` was given.
        per_weld: Whether the line is for one of each specimen's several welds.
        data, used: All the tests, and for each row whether the line rests on it.
        notes: Remarks on the result, the `doubts` among them.
        doubts: Reasons for care. Each was also issued as a warning.
    """

    dof: float
    method: str
    fixed_slope: bool
    per_weld: bool
    data: Data
    used: Flags
    notes: tuple[str, ...]
    doubts: tuple[str, ...]
    _limiter: LineLimiter = field(kw_only=True)

    def slope_interval(self, confidence: float = 0.95) -> Limits:
        """Two-sided limits on `m`, at this `confidence` (equation 7)."""
        confidence = one_fraction("confidence", confidence)
        if self.fixed_slope:
            raise ValueError("The slope was fixed, so it has no interval: fit without `slope`.")
        low, high = self._limiter.sampling.slope_limits(confidence).tolist()
        return Limits(self.m, -high, -low, confidence)

    def _columns(self) -> Mapping[str, Any]:
        return {**columns_of(self.data), "used": self.used}

    def _blocks(self) -> Sequence[Block]:
        left_out: list[Block] = (
            [] if self.used.all() else ["Left out:", specimens.listing(self.data, ~self.used)]
        )
        return [*line_summary(self), *left_out, *self.notes]


def limiter_of(line: Line) -> LineLimiter:
    """Anything but a `Line` is refused."""
    if not isinstance(line, Line):
        raise TypeError(f"Expected a line from runout.iiw.fit_line, not {type(line).__name__}.")
    return line._limiter


def line_summary(line: Line) -> list[Block]:
    subject = "a single weld" if line.per_weld else "the specimens"
    slope = "The slope was fixed."
    if not line.fixed_slope:
        limits = line.slope_interval()
        slope = f"With 95% confidence, m is between {limits.lower:.4g} and {limits.upper:.4g}."
    return [
        f"Mean line of {subject} by {METHODS[line.method]}: log N = log_A - m log S, with "
        f"logarithms to base 10. From {headline(limiter_of(line).tested)}.",
        constants_table(line),
        slope,
    ]


def _calibrated(fit: Fit, rule: Rule) -> dict[str, Any]:
    # The seed is fixed, so every programme of one design shares the Monte Carlo error. At 95%
    # confidence that is 0.5 points with 2,000 replicates, and 0.15 with 20,000.
    replicates = int(np.clip(500_000 / fit.data.weight.sum(), 2000, 20_000))
    options = {"confidence": rule.confidence, "runout_at": rule.runout_at}
    return {"side": "lower", "method": "calibrated", "replicates": replicates, **options}


def _lower_bound(fit: Fit, quantity: str, at: Any, p: Any, rule: Rule, heed: Heed) -> Any:
    bound = quietly(getattr(fit, f"{quantity}_interval"))(at, p, **_calibrated(fit, rule))
    for doubt in bound.doubts:
        heed(doubt)
    return bound.lower


def checked_slope(name: str, slope: float) -> float:
    if numbers(name, slope).ndim == 0 and float(slope) < 0:
        raise DataError(
            f"{name} is {slope}: give the m of S^m N = A, which is positive, such as 3."
        )
    return one_positive(name, slope)


def outside_transition(data: Data, max_cycles: float | None, min_stress: float | None) -> Flags:
    """The rows that section 5.2 keeps."""
    used = np.ones(len(data), dtype=bool)
    if max_cycles is not None:
        used &= data.cycles < one_positive("max_cycles", max_cycles)
    if min_stress is not None:
        used &= data.stress >= one_positive("min_stress", min_stress)
    if not used.any():
        raise DataError("No specimen is left: raise max_cycles, or lower min_stress.")
    return used


@warns
def fit_line(
    data: Data,
    *,
    slope: float | None = None,
    max_cycles: float | None = None,
    min_stress: float | None = None,
    method: str | None = None,
) -> Line:
    """Fit log N = log A − m log S. Every specimen is used unless an option leaves it out.

    Args:
        data: The test results.
        slope: A fixed m, such as 3 for welded steel. If the data reject it at the 5% level, that
            is a doubt.
        max_cycles: Leave out the transition to the fatigue limit: results of this many cycles
            or more. The guide suggests 2e6 for welded or notched specimens, and 1e6 for smooth.
        min_stress: Leave out results below this stress.
        method: "least_squares", which drops runouts (section 4), or "likelihood" (5.3.1). By
            default the first without runouts, and the second with them.
    """
    return line_of(data, slope, max_cycles, min_stress, method)


def line_of(
    data: Data,
    slope: float | None,
    max_cycles: float | None,
    min_stress: float | None,
    method: str | None = None,
    significance: float = 0.05,
) -> Line:
    """`fit_line` without its warnings. A fixed slope is tested at the level `significance`."""
    specimens.rows_of(data)
    m = None if slope is None else checked_slope("slope", slope)
    alpha = significance_level(significance)
    used = outside_transition(data, max_cycles, min_stress)
    runouts = float(data.weight[used & ~data.failed].sum())
    if method is None:
        method = "likelihood" if runouts else "least_squares"
    check_choice("method", method, ("least_squares", "likelihood"))
    kept = take(data, used)
    regression.require_line(kept, free_slope=m is None, otherwise=", or a fixed slope")
    notes = _remarks(data, used, m, chosen=max_cycles is not None or min_stress is not None)
    rejected = () if m is None else slope_doubts(kept, m, alpha)
    doubts = list(rejected)
    fit = None
    if method == "likelihood":
        fit = censored.basquin(kept, m)
        constants = censored.constants(fit)
        regression.require_scatter(constants[2])
        sampling = censored.sampling(fit, m is not None)
    else:
        if runouts:
            used &= data.failed
            doubts.append(
                f"Least squares drops {count(runouts, 'runout')}, which biases the line. Maximum "
                "likelihood uses them."
            )
        line = regression.basquin(take(data, used), m)
        constants, sampling = (line.intercept, -line.slope, line.sigma), Sampling.of(line)
    if constants[1] <= 0:
        doubts.append(regression.RISING)
    log_a, exponent, sigma = constants
    calibrated = fit if runouts else None
    if calibrated is not None and (reason := why_not_calibrated(kept)):
        calibrated = None
        notes.append(f"Tolerance limits are for a large sample, not calibrated, since {reason}.")
    limiter = LineLimiter(
        log_a,
        exponent,
        take(data, used),
        sigma,
        sampling.dof,
        m is not None,
        sampling,
        calibrated,
        doubts=rejected,
    )
    return Line(
        *constants,
        dof=sampling.dof,
        method=method,
        fixed_slope=m is not None,
        per_weld=False,
        data=data,
        used=frozen(used),
        notes=(*doubts, *notes),
        doubts=tuple(doubts),
        _limiter=limiter,
    )


def _remarks(data: Data, used: Flags, m: float | None, *, chosen: bool) -> list[str]:
    """What the guide would have the reader know about this choice of specimens and slope."""
    remarks = []
    if m is None and data.weight[used & data.failed].sum() < 10:
        remarks.append("With fewer than 10 failures the guide (6.1) recommends a fixed slope.")
    long_lives = float(data.weight[data.cycles >= REFERENCE_CYCLES].sum())
    if long_lives and not chosen:
        remarks.append(
            f"The line includes {count(long_lives, 'result')} of 2,000,000 cycles or more. The "
            "guide (5.2) leaves out any that lie in the transition to the fatigue limit: see "
            "max_cycles and min_stress."
        )
    if not used.all() and data.stress[~used].max() >= data.stress[used].min():
        remarks.append(
            f"At stresses up to {cell(float(data.stress[~used].max()))} the long lives were left "
            "out and the short ones kept, which understates life and scatter there. min_stress "
            "leaves out whole levels."
        )
    return remarks
