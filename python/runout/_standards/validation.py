"""Whether new tests justify a design class (section 8 of the IIW guide)."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .._base.arguments import one_positive
from .._base.arrays import Floats, Indices, frozen
from .._base.errors import DataError, FitError, check_choice, warns
from .._values.data import Data, counts_of, take
from .._values.display import Block, Table, cell
from .._values.result import Tabular
from . import censored, results, specimens
from .line import checked_slope
from .results import HypothesisTest, Question, antilog
from .slope import slope_check, slope_doubts

_SLOPE = Question(
    "Slope",
    "The slope of the tests differs from that of the class",
    "The slope of the tests is consistent with that of the class",
)
_SCATTER = Question(
    "Scatter",
    "The tests scatter more than the class",
    "The tests show no more scatter than the class",
)


def _margin(n: float, sigma: float, significance: float) -> float:
    """z σ/√n, by which the mean log life must exceed that of the class (equation 8)."""
    return -float(special.ndtri(significance)) * sigma / math.sqrt(n)


def class_target(n: int, *, mean_A: float, sigma: float, significance: float = 0.05) -> float:
    """The A of the curve S^m N = A that `n` tests must reach on average (equations 11 and 12).

    Args:
        n: The number of specimens.
        mean_A, sigma: Of the class: the A of its mean curve, and its standard deviation of log N.
        significance: The chance that tests no better than the class reach the target.
    """
    size = one_positive("n", n)
    if size % 1:
        raise DataError(f"n is {size:g}: give a whole number of specimens.")
    margin = _margin(size, one_positive("sigma", sigma), results.significance_level(significance))
    return one_positive("mean_A", mean_A) * float(antilog(margin))


@dataclass(frozen=True, repr=False, eq=False)
class Validation(Tabular):
    """Whether the tests justify the class. The arrays have one entry for each of `tests`.

    Attributes:
        validated: Every test rejects "no better than the class", and neither check objects.
        verdict: The finding in one sentence.
        method: "curve" or "levels".
        mean_A, m, sigma: Those of the class.
        tests: Equation 8 at each level, or equation 10 for the curve.
        stress, specimens: The geometric mean stress and the number of specimens behind each test.
        achieved, required: The geometric mean life over the mean life of the class.
        slope, scatter: The checks of 8.3. `slope` is None by levels, which do not need it.
        notes: Remarks on the result, the `doubts` among them.
        doubts: Reasons for care. Each was also issued as a warning.
    """

    validated: bool
    verdict: str
    method: str
    mean_A: float
    m: float
    sigma: float
    tests: tuple[HypothesisTest, ...]
    stress: Floats
    specimens: Indices
    achieved: Floats
    required: Floats
    slope: HypothesisTest | None
    scatter: HypothesisTest
    notes: tuple[str, ...]
    doubts: tuple[str, ...]

    def _columns(self) -> Mapping[str, Any]:
        names = ("stress", "specimens", "achieved", "required")
        passed = [test.rejected for test in self.tests]
        return {**{name: getattr(self, name) for name in names}, "passed": passed}

    def _blocks(self) -> Sequence[Block]:
        checks = [test for test in (self.slope, self.scatter) if test is not None]
        return [
            f"The class has the mean curve S^{self.m:g} N = {self.mean_A:.4g} and sigma = "
            f"{self.sigma:g}. Mean life, as a multiple of that of the class:",
            Table(self._columns()),
            *results.show_tests([*self.tests, *checks]),
            self.verdict,
            *self.notes,
        ]


@warns
def validate_class(
    data: Data,
    *,
    mean_A: float,
    sigma: float,
    m: float = 3.0,
    method: str | None = None,
    levels: ArrayLike | None = None,
    significance: float = 0.05,
) -> Validation:
    """Test whether the specimens outlast a design class.

    A runout counts with the cycles it reached, which can only understate the mean (8.5.3).

    Args:
        data: The new tests.
        mean_A, m: The class's mean curve S^m N = A, in the units of the data. Not its design curve.
        sigma: The class's standard deviation of log N.
        method: "levels" tests each stress level by itself (8.5.1 and 8.5.2). "curve" tests them
            together, and assumes the slope (8.5.3). By default "curve", but for a single stress.
        levels: As for `runout.e739.analyze`.
        significance: The level of each test.
    """
    rows = specimens.rows_of(data)
    mean_A, sigma = one_positive("mean_A", mean_A), one_positive("sigma", sigma)
    m, alpha = checked_slope("m", m), results.significance_level(significance)
    if method is None:
        method = "levels" if levels is not None or specimens.at_one_stress(data.stress) else "curve"
    check_choice("method", method, ("curve", "levels"))
    level = np.zeros(len(data), dtype=np.intp)
    if method == "levels":
        level = specimens.find_levels(data, levels)
    x, y = specimens.logs_of(data)
    excess = y + m * x - math.log10(mean_A)
    sizes, means = np.bincount(level[rows]), specimens.group_means(excess, level[rows])
    stress = antilog(specimens.group_means(x, level[rows]))
    places = [f"At {cell(s)}" for s in stress] if method == "levels" else ["On the curve"]
    tests = tuple(_outlasts(*each, sigma, alpha) for each in zip(places, means, sizes, strict=True))
    slope = slope_check(_SLOPE, data, m, alpha) if method == "curve" else None
    scatter = _scatter_check(data, level, excess - means[level[rows]], m, sigma, alpha)
    notes = list(slope_doubts(data, m, alpha)) if slope and slope.rejected else []
    if abs(excess.mean()) > 1.5:
        notes.append(
            f"The lives are {antilog(excess.mean()):.3g} times those of the class. Check that "
            "mean_A is A and not log A, and that it is in the units of the data."
        )
    if data.measure in ("amplitude", "maximum"):
        notes.append(
            f"Each stress of these data is the {data.measure}, and design classes are usually in "
            "ranges. Check that mean_A is for the same measure."
        )
    doubts = tuple(notes)
    if not data.failed.all():
        notes.append("Runouts count with the cycles they reached, which understates the mean.")
    validated, verdict = _verdict(data, tests, slope, scatter)
    return Validation(
        validated=validated,
        verdict=verdict,
        method=method,
        mean_A=mean_A,
        m=m,
        sigma=sigma,
        tests=tests,
        stress=stress,
        specimens=frozen(sizes),
        achieved=antilog(means),
        required=antilog([_margin(n, sigma, alpha) for n in sizes]),
        slope=slope,
        scatter=scatter,
        notes=tuple(notes),
        doubts=doubts,
    )


def _outlasts(place: str, excess: float, n: int, sigma: float, alpha: float) -> HypothesisTest:
    question = Question(
        place,
        f"{place}, the tests outlast the class",
        f"{place}, the tests are not shown to outlast the class",
    )
    z = excess * math.sqrt(n) / sigma
    return question.answer(
        "z", z, math.inf, special.ndtr(-z), alpha, critical_value=_margin(1, 1, alpha)
    )


def _scatter_check(
    data: Data, level: Indices, residuals: Floats, m: float, sigma: float, alpha: float
) -> HypothesisTest:
    """8.3(b), on one side: only more scatter than the class has would make it unsafe."""
    failing = np.unique(level[data.failed])
    dof = int(counts_of(data)["failures"]) - len(failing)
    if dof < 1:
        return _SCATTER.needs("2 failures" + (" at one level" if level.any() else ""))
    if data.failed.all():
        return _SCATTER.upper_tail("chi2", float(residuals @ residuals) / sigma**2, dof, alpha)
    try:
        sets = [take(data, level == each) for each in failing]
        s = censored.scatter_against(sets, m, sigma, dof)
    except FitError:
        return _SCATTER.needs("failures that scatter")
    return _SCATTER.upper_tail("chi2", dof * (s / sigma) ** 2, dof, alpha)


def _verdict(
    data: Data,
    tests: Sequence[HypothesisTest],
    slope: HypothesisTest | None,
    scatter: HypothesisTest,
) -> tuple[bool, str]:
    objections = []
    if not all(test.rejected for test in tests):
        so_far = "" if data.failed.all() else " so far"
        objections.append(f"the lives{so_far} fall short of the target")
    if slope is not None and slope.rejected:
        objections.append("the slope differs, so each level must be validated by itself")
    if scatter.rejected:
        objections.append("the tests scatter more than the class")
    if objections:
        return False, f"The class is not validated: {'; '.join(objections)}."
    low, high = data.stress.min(), data.stress.max()
    scope = f"from {cell(low)} to {specimens.with_unit(high, data)}"
    if specimens.at_one_stress(data.stress):
        scope = f"at {specimens.with_unit(data.stress.mean(), data)} only"
    assumed = [test.name.lower() for test in (slope, scatter) if test and test.rejected is None]
    proviso = f", if the tests share its {' and '.join(assumed)}" if assumed else ""
    return True, f"The class is validated {scope}{proviso}."
