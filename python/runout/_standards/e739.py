"""The line of ASTM E739-10, its band and its test of linearity."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special, stats

from .._base.arguments import one_fraction
from .._base.arrays import Floats, Indices, broadcast, fractions, frozen, positive, unwrap, within
from .._base.errors import DataError, FitError, warn, warns
from .._values.data import Data, counts_of
from .._values.display import Block, Table, cell, count
from .._values.result import Result, blocks_of
from . import regression, results, specimens
from .results import HypothesisTest, Limits, antilog, percent


@dataclass(frozen=True, repr=False, eq=False)
class Band(Limits):
    """The median life in cycles, and a band that holds the whole median curve at once.

    Attributes:
        stress: Where it was asked for.
        estimate, lower, upper: The median life and the band, in cycles.
        confidence: That of the whole band.
        extrapolated: Whether each stress lies outside those tested.
        doubts: Reasons for care. Each was also issued as a warning.
    """

    stress: Any
    extrapolated: Any
    doubts: tuple[str, ...]

    def _columns(self) -> Mapping[str, Any]:
        return {"stress": None, **super()._columns()}

    def _blocks(self) -> Sequence[Block]:
        title = f"Median cycles, with the {percent(self.confidence)} band for the whole curve:"
        return [title, Table(self._columns())]


@dataclass(frozen=True, repr=False)
class ReversalForm(Result):
    """The line solved for stress or strain (8.3.1.6), as a power of the reversals 2N.

    Attributes:
        coefficient, exponent: Of S = coefficient × (2N)^exponent.
        cycles_coefficient: The coefficient of the same form with N for 2N.
    """

    coefficient: float
    exponent: float
    cycles_coefficient: float

    def _blocks(self) -> Sequence[Block]:
        power = cell(self.exponent)
        return [
            f"In reversals: S = {cell(self.cycles_coefficient)} N^{power} "
            f"= {cell(self.coefficient)} (2N)^{power}"
        ]


@dataclass(frozen=True, repr=False, eq=False)
class Quadratic(Result):
    """log N = A + B X + C X² (equation 13).

    Attributes:
        A, B, C: The coefficients.
        sigma: The standard deviation of log N about the curve.
        curvature: The test that C is zero.
    """

    A: float
    B: float
    C: float
    sigma: float
    curvature: HypothesisTest
    _axis: "_Axis"

    def life(self, stress: ArrayLike) -> Any:
        """The median life at `stress`, in cycles."""
        x = self._axis.checked(stress)
        return antilog(self.A + x * (self.B + x * self.C))

    def _blocks(self) -> Sequence[Block]:
        # The terms nearly cancel, so they need more digits than the result has.
        terms = {name: [f"{getattr(self, name):.8g}"] for name in "ABC"}
        return [
            "The quadratic alternative, log N = A + B X + C X^2:",
            Table({**terms, "sigma": [self.sigma]}),
            self.curvature.verdict,
        ]


@dataclass(frozen=True)
class _Axis:
    """The independent variable X, and the interval in which it was tested."""

    logarithmic: bool
    lowest: float
    highest: float

    def x(self, stress: Floats) -> Floats:
        return np.log10(stress) if self.logarithmic else stress

    def outside(self, stress: Floats) -> Any:
        return ~within(stress, np.array([self.lowest, self.highest]))

    def doubts(self, stress: Floats) -> tuple[str, ...]:
        return tuple(
            f"Stress {first:g} is outside the tested interval, {self.lowest:g} to "
            f"{self.highest:g}. E739 (1.1) advises against extrapolation."
            for first in stress[self.outside(stress)][:1]
        )

    def checked(self, stress: ArrayLike) -> Floats:
        values = positive("stress", stress)
        warn(*self.doubts(values))
        return self.x(values)


@dataclass(frozen=True, repr=False, eq=False)
class Analysis(Result):
    """log N = A + B X, where X is log stress or stress.

    Attributes:
        A, B: The intercept and the slope.
        sigma, dof: The standard deviation of log N, and its specimens − 2 degrees of freedom.
        log_stress, confidence: As asked for.
        A_interval, B_interval: Equations 7 and 8.
        levels: The level of each row of the data, numbered upwards in stress from 1.
        replication: In percent (7.1.2).
        linearity: The lack-of-fit test (8.2).
        quadratic: The alternative to the line where `linearity` rejects it, else None.
        notes: Doubts about this analysis.
        data: The test results.
    """

    A: float
    B: float
    sigma: float
    dof: int
    log_stress: bool
    confidence: float
    A_interval: Limits
    B_interval: Limits
    levels: Indices
    replication: float
    linearity: HypothesisTest
    quadratic: Quadratic | None
    notes: tuple[str, ...]
    data: Data
    _line: regression.Regression
    _axis: _Axis

    def life(self, stress: ArrayLike, p: ArrayLike = 0.5) -> Any:
        """The estimated cycles by which a fraction `p` has failed at `stress`."""
        stress, p = broadcast(stress=positive("stress", stress), p=fractions("p", p))
        if (p < 0.05 - 1e-12).any():
            warn(
                f"p = {p.min():g} is below the fifth percentile, where E739 (1.1) advises against "
                "estimates: the distribution of life is not known that far out."
            )
        return antilog(self._line.mean(self._axis.checked(stress)) + special.ndtri(p) * self.sigma)

    @warns
    def band(self, stress: ArrayLike) -> Band:
        """The confidence band for the whole median curve (equation 10), in cycles at `stress`."""
        stress = positive("stress", stress)
        x = self._axis.x(stress)
        factor = 2 * stats.f.ppf(self.confidence, 2, self.dof)
        mean, reach = self._line.mean(x), self.sigma * np.sqrt(factor * self._line.leverage(x))
        lives = antilog(mean), antilog(mean - reach), antilog(mean + reach)
        outside = unwrap(np.asarray(self._axis.outside(stress)))
        return Band(*lives, self.confidence, unwrap(stress), outside, self._axis.doubts(stress))

    @property
    def doubts(self) -> tuple[str, ...]:
        """The same as `notes`. Each was also issued as a warning."""
        return self.notes

    @property
    def reversal_form(self) -> ReversalForm:
        """The line as a power law in reversals, as in ASTM E606."""
        if not _has_reversal_form(self):
            raise FitError("The reversal form needs log_stress=True, and life falling with stress.")
        log_coefficient = -self.A / self.B
        in_reversals = antilog(log_coefficient - math.log10(2) / self.B)
        return ReversalForm(in_reversals, 1 / self.B, antilog(log_coefficient))

    def _fields(self) -> Mapping[str, Any]:
        form = self.reversal_form if _has_reversal_form(self) else None
        return {**super()._fields(), "reversal_form": form}

    def _blocks(self) -> Sequence[Block]:
        return [*line_blocks(self), *linearity_blocks(self), *self.notes]


def _has_reversal_form(line: Analysis) -> bool:
    return line.log_stress and line.B < 0


def residuals_of(line: Analysis) -> Floats:
    """Of log life, for each specimen."""
    return line._line.residuals


def line_blocks(line: Analysis) -> list[Block]:
    intervals = line.A_interval, line.B_interval
    level = percent(line.confidence)
    table = {
        "": ["A", "B", "sigma"],
        "estimate": [line.A, line.B, line.sigma],
        f"lower {level}": [*(each.lower for each in intervals), None],
        f"upper {level}": [*(each.upper for each in intervals), None],
    }
    return [
        f"ASTM E739-10: log N = A + B X, with X = {'log S' if line.log_stress else 'S'} and "
        f"logarithms to base 10. {count(line.dof + 2, 'specimen')}.",
        Table(table),
        *(blocks_of(line.reversal_form) if _has_reversal_form(line) else ()),
    ]


def linearity_blocks(line: Analysis) -> list[Block]:
    return [
        f"{count(line.levels.max(), 'stress level')}, {line.replication:.0f}% replication.",
        Table(specimens.level_table(line.data, line.levels - 1)),
        *blocks_of(line.linearity),
        *(blocks_of(line.quadratic) if line.quadratic else ()),
    ]


@warns
def analyze(
    data: Data,
    *,
    log_stress: bool = True,
    levels: ArrayLike | None = None,
    confidence: float = 0.95,
    significance: float = 0.05,
) -> Analysis:
    """Fit log life by least squares, and test that it is linear.

    Args:
        data: Failures only: the practice does not apply to runouts.
        log_stress: Whether X is log stress (equation 2) or stress (equation 1).
        levels: Which specimens are replicates: a label for each row, the nominal stresses, or
            the number of levels. By default a run of stresses is one level if it spans at most
            5% of the range of log stress and at most half the gap on either side, and no two of
            its stresses were each repeated exactly. `levels=data.stress` joins none.
        confidence: Of the intervals and the band.
        significance: Of the test of linearity.
    """
    rows = specimens.rows_of(data)
    confidence = one_fraction("confidence", confidence)
    significance = results.significance_level(significance)
    if not data.failed.all():
        raise DataError(
            f"E739 does not apply to data with runouts (3.1.5.1), and these have "
            f"{cell(counts_of(data)['runouts'])}. Neither drop them nor count them as failures: "
            "use runout.fit (the command `runout fit`), which takes them by maximum likelihood."
        )
    regression.require_line(data, free_slope=True)
    axis = _Axis(bool(log_stress), float(data.stress.min()), float(data.stress.max()))
    x, y = axis.x(data.stress[rows]), np.log10(data.cycles[rows])
    line = regression.regress(x, y)
    level = specimens.find_levels(data, levels)
    linearity = regression.lack_of_fit(line, y, level[rows], significance)
    notes = _doubts(line, x, level[rows], linearity, confidence)
    intercept_error = line.sigma * math.sqrt(line.leverage(0.0))
    return Analysis(
        A=line.intercept,
        B=line.slope,
        sigma=line.sigma,
        dof=line.dof,
        log_stress=axis.logarithmic,
        confidence=confidence,
        A_interval=results.student_limits(line.intercept, intercept_error, line.dof, confidence),
        B_interval=results.student_limits(line.slope, line.slope_error, line.dof, confidence),
        levels=frozen(level + 1),
        replication=100 * (1 - (int(level.max()) + 1) / line.n),
        linearity=linearity,
        quadratic=_quadratic(x, y, axis, significance) if linearity.rejected else None,
        notes=notes,
        data=data,
        _line=line,
        _axis=axis,
    )


def _doubts(
    line: regression.Regression,
    x: Floats,
    level: Indices,
    linearity: HypothesisTest,
    confidence: float,
) -> tuple[str, ...]:
    doubts = []
    if confidence > 0.95 + 1e-12:
        doubts.append(
            f"A confidence of {percent(confidence)} is above the 95% that E739 advises at most "
            "(notes 10 and 12): the straight line is only an approximation."
        )
    if line.slope >= 0:
        doubts.append(regression.RISING)
    if linearity.rejected:
        doubts.append(
            "The straight line is rejected, so E739 (8.3.2.1) advises against using A and B. "
            "Consider the quadratic, or the curved models of runout.compare."
        )
    elif linearity.rejected is not None:
        # Equation 11 counts the effect of unequal stresses within a level as scatter.
        spread = np.sum((x - specimens.group_means(x, level)[level]) ** 2)
        if line.slope**2 * spread / (line.n - level.max() - 1) > 0.5 * line.sigma**2:
            doubts.append(
                "The stresses within a level differ enough to swell the scatter between "
                "replicates, so the test of linearity may miss a curve. Give narrower levels."
            )
    return tuple(doubts)


def _quadratic(x: Floats, y: Floats, axis: _Axis, significance: float) -> Quadratic:
    curve = np.polynomial.Polynomial.fit(x, y, 2)
    sigma = math.sqrt(np.sum((y - curve(x)) ** 2) / (len(x) - 3))
    a, b, c = map(float, curve.convert().coef)
    return Quadratic(a, b, c, sigma, regression.polynomial_term(x, y, 2, significance), axis)
