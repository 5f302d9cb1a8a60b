"""Whether two or more data sets are consistent (sections 9 and 10 of the IIW guide)."""

import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._base.arrays import Floats, frozen
from .._base.errors import DataError, FitError, check_choice, warns
from .._values.data import Data, counts_of
from .._values.display import Block, Table, cell
from .._values.result import Tabular, blocks_of
from . import anova, censored, regression, results, specimens
from .anova import QUESTIONS
from .line import checked_slope
from .means import AnalysisOfMeans, analysis_of_means
from .results import HypothesisTest, percent, short
from .slope import slope_doubts

MOST_SETS = 30
SCATTER_TESTS = ("exact", "guide", "bartlett", "levene")
_SAME_UNIT = dict.fromkeys(("n/mm2", "n/mm²", "n/mm^2"), "mpa")


@dataclass(frozen=True, repr=False, eq=False)
class Comparison(Tabular):
    """Whether the sets may come from one population. Its table holds the tests.

    Attributes:
        names: Of the sets.
        verdict: The finding in one sentence.
        significance: As asked for.
        consistent: No test rejects. That is a want of evidence, which small sets seldom give.
        each_significance: The level of each test, so that together they have `significance`.
        scatter, mean, intercept, slope: The tests. For curves, `mean` compares parallel lines.
            The last two are None at one stress or with a fixed slope.
        log_A, m, sigma: Of each set's own line. At one stress m is 0, and log_A is mean log N.
        pairs: With more than two sets, the comparison of each pair.
        analysis_of_means: At one stress or with a fixed slope, and without runouts; else None.
        notes: Remarks on the result, the `doubts` among them.
        doubts: Reasons for care. Each was also issued as a warning.
    """

    names: tuple[str, ...]
    consistent: bool
    verdict: str
    significance: float
    each_significance: float
    scatter: HypothesisTest
    mean: HypothesisTest
    intercept: HypothesisTest | None
    slope: HypothesisTest | None
    log_A: Floats
    m: Floats
    sigma: Floats
    notes: tuple[str, ...]
    doubts: tuple[str, ...]
    _sets: tuple[Data, ...]
    pairs: tuple["Comparison", ...] = ()
    analysis_of_means: AnalysisOfMeans | None = None

    @property
    def tests(self) -> tuple[HypothesisTest, ...]:
        """Those of `scatter`, `mean`, `intercept` and `slope` that were made."""
        return tuple(test for name in QUESTIONS if (test := getattr(self, name)) is not None)

    def _columns(self) -> Mapping[str, Any]:
        return results.columns_of_tests(self.tests)

    def _set_table(self) -> Table:
        counts = [counts_of(data) for data in self._sets]
        line = {"log_A": self.log_A, "m": self.m} if self.m.any() else {"mean log N": self.log_A}
        return Table(
            {
                "": list(range(1, len(counts) + 1)),
                "set": list(map(short, self.names)),
                **{name: [each[name] for each in counts] for name in ("failures", "runouts")},
                **line,
                "sigma": self.sigma,
            }
        )

    def _pair_blocks(self) -> list[Block]:
        if not self.pairs:
            return []
        numbers = [[self.names.index(name) + 1 for name in pair.names] for pair in self.pairs]
        p_values = {
            test.name.lower(): [f"{pair.tests[place].p_value:.3g}" for pair in self.pairs]
            for place, test in enumerate(self.tests)
        }
        return [
            "The p-values of each pair of sets, each judged at the "
            f"{percent(self.pairs[0].each_significance)} level:",
            Table(
                {
                    "sets": [f"{first} and {second}" for first, second in numbers],
                    **p_values,
                    "consistent": [cell(pair.consistent) for pair in self.pairs],
                }
            ),
        ]

    def _blocks(self) -> Sequence[Block]:
        return [
            self._set_table(),
            *results.show_tests(self.tests, all_verdicts=False),
            self.verdict,
            *self._pair_blocks(),
            *(blocks_of(self.analysis_of_means) if self.analysis_of_means else ()),
            *self.notes,
        ]


def _share(significance: float, tests: int) -> float:
    """The level at which `tests` independent tests together have `significance` (9.5)."""
    return -math.expm1(math.log1p(-significance) / tests)


def sets_of(comparison: Comparison) -> tuple[Data, ...]:
    return comparison._sets


@warns
def compare_sets(
    sets: Mapping[Any, Data] | Iterable[Data],
    *,
    slope: float | None = None,
    significance: float = 0.05,
    composite: bool = True,
    scatter_test: str = "exact",
) -> Comparison:
    """Test whether the sets agree in scatter, mean life, intercept and slope.

    Two sets get t tests, and more get analysis of variance. Runouts make each test a
    likelihood-ratio test.

    Args:
        sets: Data sets, by name or in a list.
        slope: A fixed m for every set. Not needed where all the tests are at one stress.
            Each set is tested against it, and a rejection is a doubt.
        significance: The chance of a false alarm.
        composite: Whether `significance` is that of all the tests together (9.5), or of each.
        scatter_test: "exact" is the two-sided F test for two sets, and Bartlett's for more.
            "guide" is equation 13 as printed, which rejects twice as often as it says.
            "bartlett" and "levene" take any number of sets.
    """
    named = _named(sets)
    alpha = results.significance_level(significance)
    check_choice("scatter_test", scatter_test, SCATTER_TESTS)
    complete = all(data.failed.all() for data in named.values())
    if not complete and scatter_test != "exact":
        raise DataError(f"The {scatter_test} test needs complete lives: leave out scatter_test.")
    m = None if slope is None else checked_slope("slope", slope)
    if m is None and specimens.at_one_stress(np.concatenate([d.stress for d in named.values()])):
        m = 0.0
    for name, data in named.items():
        _check_set(name, data, m)

    def compare(names: Iterable[str], level: float) -> Comparison:
        chosen = {name: named[name] for name in names}
        return _compare(chosen, m, level, composite, scatter_test, complete)

    whole = compare(named, alpha)
    couples = list(itertools.combinations(named, 2)) if len(named) > 2 else []
    pairs = [compare(two, _share(alpha, len(couples)) if composite else alpha) for two in couples]
    means = None
    if complete and m is not None:
        samples = [y + m * x for x, y in map(specimens.logs_of, named.values())]
        quantity = "log A" if m else "log N"
        means = analysis_of_means(quantity, whole.names, samples, whole.each_significance)
    if slope is not None and m is not None:
        level = _share(alpha, len(named)) if composite else alpha
        doubts = [
            f"Set {n}: {d}" for n, data in named.items() for d in slope_doubts(data, m, level)
        ]
        whole = replace(whole, doubts=(*whole.doubts, *doubts), notes=(*doubts, *whole.notes))
    return replace(whole, pairs=tuple(pairs), analysis_of_means=means)


def _named(sets: Mapping[Any, Data] | Iterable[Data]) -> dict[str, Data]:
    if isinstance(sets, Data):
        sets = [sets]
    items = list(sets.items() if isinstance(sets, Mapping) else enumerate(sets, start=1))
    if not 2 <= len(items) <= MOST_SETS:
        raise DataError(f"A comparison needs from 2 to {MOST_SETS} sets, and has {len(items)}.")
    named = {str(name): data for name, data in items}
    if len(named) < len(items):
        raise DataError("Two sets have the same name: give each its own.")
    for data in named.values():
        specimens.rows_of(data)
    for label in ("stress_unit", "measure"):
        stated = {getattr(data, label) for data in named.values()} - {None}
        if len({_SAME_UNIT.get(word.lower(), word.lower()) for word in stated}) > 1:
            listing = ", ".join(sorted(stated))
            raise DataError(f"The sets differ in {label} ({listing}): convert them to one.")
    return named


def _check_set(name: str, data: Data, m: float | None) -> None:
    try:
        regression.require_line(data, free_slope=m is None, otherwise=", or a fixed slope")
        if data.failed.all():
            regression.basquin(data, m)
        else:
            regression.require_scatter(censored.constants(censored.basquin(data, m))[2])
    except (DataError, FitError) as error:
        raise type(error)(f"Set {name}: {error}") from None


def _compare(
    named: Mapping[str, Data],
    m: float | None,
    alpha: float,
    composite: bool,
    scatter_test: str,
    complete: bool,
) -> Comparison:
    sets = tuple(named.values())
    # Scatter, mean and slope are independent. The intercept adds little to the last two.
    each = _share(alpha, 3 if m is None else 2) if composite else alpha
    notes, doubts = [], []
    if complete:
        lines = [regression.basquin(data, m) for data in sets]
        constants = [(line.intercept, 0.0 - line.slope, line.sigma) for line in lines]
        tests = anova.coefficient_tests(lines, each)
        tests["scatter"] = anova.scatter_test(sets, lines, scatter_test, each)
    else:
        fitted = censored.Sets(sets, m)
        constants = [censored.constants(fit) for fit in fitted.fits]
        tests = fitted.coefficients(QUESTIONS, each)
        tests["scatter"] = fitted.scatter(QUESTIONS["scatter"], each)
        notes.append("With runouts these are likelihood-ratio tests, corrected for small samples.")
    log_a, slopes, sigmas = map(frozen, np.array(constants).T)
    if m is None:
        doubts = [
            f"Set {n}: {regression.RISING}" for n, s in zip(named, slopes, strict=True) if s <= 0
        ]
        notes += doubts
        notes.append(
            "The intercept is the log life at a stress of 1, so its test depends on the unit and "
            "can miss a shift. The test of the mean compares parallel lines, and does neither."
        )
    elif m == 0 and np.ptp(np.concatenate([data.stress for data in sets])) > 0:
        notes.append(
            "The stresses lie within 2% and were taken as one. A fixed slope corrects that."
        )
    if tests["scatter"].rejected:
        notes.append("The other tests assume equal scatter, so their p-values are in doubt.")
    differing = [name for name in QUESTIONS if name in tests and tests[name].rejected]
    finding = "No test shows a difference between the sets"
    if differing:
        finding = f"The sets are not consistent: they differ in {' and '.join(differing)}"
    level = f"{percent(alpha)} level {'for the tests together' if composite else 'for each test'}"
    made: dict[str, Any] = {name: tests.get(name) for name in QUESTIONS}
    return Comparison(
        **made,
        names=tuple(named),
        consistent=not differing,
        verdict=f"{finding}, at the {level}.",
        significance=alpha,
        each_significance=each,
        log_A=log_a,
        m=slopes,
        sigma=sigmas,
        notes=tuple(notes),
        doubts=tuple(doubts),
        _sets=sets,
    )
