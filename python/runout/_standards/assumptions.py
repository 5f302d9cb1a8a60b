"""The checks of section 3 of the IIW guide."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from .._base.arrays import Floats, Indices
from .._base.errors import DataError, FitError
from .._values.data import Data, counts_of, take
from .._values.display import Block, count
from .._values.result import Tabular
from . import censored, regression, results, scatter, specimens
from .line import checked_slope, outside_transition
from .results import HypothesisTest, Question
from .slope import FIXED_SLOPE, slope_check

_BOX_TIDWELL = Question(
    "Box-Tidwell", "The Box-Tidwell term shows a curve", "The Box-Tidwell term shows no curve"
)
_BOX_COX = Question(
    "Box-Cox curve",
    "With the runouts counted, a curve fits better than the straight line",
    "With the runouts counted, a curve fits no better than the straight line",
)
_SCATTER_TREND = Question(
    "Trend in scatter",
    "With the runouts counted, the scatter varies with stress",
    "With the runouts counted, the scatter shows no change with stress",
)
_NORMALITY = Question(
    "Normality",
    "The residuals of log life are not normal, by the Shapiro-Wilk test",
    "The residuals of log life pass the Shapiro-Wilk test of normality",
)
_BARTLETT, _LEVENE = (
    Question(
        name,
        f"The scatter varies with stress, by {name}'s test",
        f"The scatter shows no change with stress, by {name}'s test",
    )
    for name in ("Bartlett", "Levene")
)
_SERIAL = Question(
    "Serial correlation",
    "Each result depends on the one before it, by the Durbin-Watson test",
    "No result shows a link to the one before it, by the Durbin-Watson test",
)
_DRIFT = Question(
    "Drift in mean",
    "The mean life changes in the course of the tests",
    "The mean life shows no change in the course of the tests",
)
_DRIFT_SCATTER = Question(
    "Drift in scatter",
    "The scatter changes in the course of the tests",
    "The scatter shows no change in the course of the tests",
)
_CLASSICAL = (
    *(*regression.POLYNOMIAL.values(), _BOX_TIDWELL, regression.LACK_OF_FIT, _NORMALITY),
    *(_BARTLETT, _LEVENE, _SERIAL, _DRIFT, _DRIFT_SCATTER),
)
_MOST_GROUPS = 20
# Of the least-squares line that was checked: log stress, residual, and test order if known.
_Points = tuple[Floats, Floats, Indices | None]


@dataclass(frozen=True, repr=False, eq=False)
class Assumptions(Tabular):
    """The tests of linearity, normality, constant scatter and independence.

    Attributes:
        quadratic, cubic, box_tidwell: Whether such a term improves on the line.
        lack_of_fit: Whether the mean lives at the levels depart from it.
        normality: The Shapiro-Wilk test of the residuals.
        bartlett, levene: Whether the scatter varies with stress.
        serial_correlation: The Durbin-Watson test, in the order of testing.
        drift, drift_in_scatter: Whether the mean life or the scatter changes between batches.
        box_cox, scatter_trend: With runouts, likelihood-ratio tests of a curve and of a trend in
            scatter; else None.
        notes: Which specimens were used, and in what order.
    """

    quadratic: HypothesisTest
    cubic: HypothesisTest
    box_tidwell: HypothesisTest
    lack_of_fit: HypothesisTest
    normality: HypothesisTest
    bartlett: HypothesisTest
    levene: HypothesisTest
    serial_correlation: HypothesisTest
    drift: HypothesisTest
    drift_in_scatter: HypothesisTest
    box_cox: HypothesisTest | None
    scatter_trend: HypothesisTest | None
    notes: tuple[str, ...]
    _points: _Points
    _slope: HypothesisTest | None = None

    @property
    def tests(self) -> tuple[HypothesisTest, ...]:
        """All of them, in that order, with any that the data could not support."""
        return tuple(each for each in self._fields().values() if isinstance(each, HypothesisTest))

    def _fields(self) -> Mapping[str, Any]:
        return {**super()._fields(), **({"slope": self._slope} if self._slope else {})}

    def _columns(self) -> Mapping[str, Any]:
        return results.columns_of_tests(self.tests)

    def _blocks(self) -> Sequence[Block]:
        made = [test for test in self.tests if test.rejected is not None]
        rejected = sum(bool(test.rejected) for test in made)
        headline = f"Checks of the assumptions: {count(len(made), 'test')} made"
        if made:
            headline += (
                f", {rejected} rejected at the {results.percent(made[0].significance)} level"
            )
        advice = "Among this many tests, one may reject by chance."
        if self._slope and self._slope.rejected:
            advice = "The line and its limits rest on the fixed slope, so they are in doubt."
        elif rejected > 1:
            advice = (
                "The line and its limits rest on these assumptions, so they are in doubt. "
                "runout.compare (the command `runout fit`) tries curves and other distributions."
            )
        return [
            f"{headline}.",
            *results.show_tests(self.tests, all_verdicts=False),
            *([advice] if rejected else []),
            *self.notes,
        ]


def check_assumptions(
    data: Data,
    *,
    order: ArrayLike | None = None,
    batches: ArrayLike | None = None,
    levels: ArrayLike | None = None,
    max_cycles: float | None = None,
    min_stress: float | None = None,
    significance: float = 0.05,
) -> Assumptions:
    """Test what the guide assumes. A test that the data cannot support says what it needs.

    The classical tests need complete lives, so they use the stresses above the highest with a
    runout. All the specimens then enter likelihood-ratio tests of linearity and scatter.

    Args:
        data: The test results.
        order: When each row was tested: numbers or dates. By default the order of the rows,
            unless they are sorted by stress or by life.
        batches: A label for each row, such as its machine or week, for the tests of drift. By
            default up to three consecutive parts of the test order.
        levels: As for `runout.e739.analyze`.
        max_cycles, min_stress: As for `fit_line`.
        significance: The level of each test.
    """
    rows = specimens.rows_of(data)
    alpha = results.significance_level(significance)
    used = outside_transition(data, max_cycles, min_stress)
    level = specimens.find_levels(data, levels)
    notes: list[str] = []
    by_likelihood: Sequence[HypothesisTest | None] = None, None
    complete = data.failed[used].all()
    if not complete:
        by_likelihood = _with_runouts(take(data, used), level[used], alpha)
        highest = data.stress[used & ~data.failed].max()
        used &= level > level[data.stress == highest].max()
        notes.append(
            f"The classical tests need complete lives, so they cover only the "
            f"{count(data.weight[used].sum(), 'specimen')} at levels above "
            f"{specimens.with_unit(highest, data)}, the highest stress with a runout."
        )
    rows = rows[used[rows]]
    x, y = np.log10(data.stress[rows]), np.log10(data.cycles[rows])
    rank = _test_order(data, order)
    rank = None if rank is None else rank[rows]
    groups = None if batches is None else specimens.one_per_row("batches", batches, len(data))[rows]
    if len(rows) < 4:
        if complete:
            raise DataError(f"The checks need at least 4 specimens, and there are {len(rows)}.")
        tests = [
            question.needs("4 failures at levels above the runouts") for question in _CLASSICAL
        ]
        points: _Points = x[:0], y[:0], None
    else:
        one_stress = specimens.at_one_stress(data.stress[rows])
        line = regression.regress(x, y, 0.0 if one_stress else None)
        design = np.ones((len(x), 1)) if one_stress else regression.powers(x, 1)
        level = _renumbered(level[rows])
        tests = [
            *_linearity(x, y, level, alpha),
            regression.lack_of_fit(line, y, level, alpha),
            _normality(line, alpha),
            *_constant_scatter(design, y, level, alpha),
            _serial_correlation(design, y, rank, alpha),
            *_drift(design, y, rank, groups, alpha),
        ]
        points = x, line.residuals, rank
        if order is None and rank is not None:
            notes.append("The rows were taken to be in the order of testing.")
    fields: list[Any] = [*tests, *by_likelihood, tuple(notes), points]
    return Assumptions(*fields)


def checks_of_line(
    data: Data,
    slope: float | None,
    max_cycles: float | None = None,
    min_stress: float | None = None,
    significance: float = 0.05,
) -> Assumptions:
    """`check_assumptions`, with the test of a `slope` that the line has fixed."""
    checks = check_assumptions(
        data, max_cycles=max_cycles, min_stress=min_stress, significance=significance
    )
    if slope is None:
        return checks
    kept = take(data, outside_transition(data, max_cycles, min_stress))
    test = slope_check(FIXED_SLOPE, kept, checked_slope("slope", slope), significance)
    return replace(checks, _slope=test)


def points_of(checks: Assumptions) -> _Points:
    return checks._points


def _renumbered(groups: Indices) -> Indices:
    return np.unique(groups, return_inverse=True)[1]


def _test_order(data: Data, order: ArrayLike | None) -> Indices | None:
    if order is not None:
        if np.asarray(order).dtype.kind in "US" or any(isinstance(v, str) for v in np.ravel(order)):
            raise DataError("order holds text, which sorts unreliably: give numbers or dates.")
        return specimens.one_per_row("order", order, len(data))
    steps = [np.diff(data.cycles)]
    if not specimens.at_one_stress(data.stress):
        steps.append(np.diff(specimens.find_levels(data)))
    if (data.weight != 1).any() or any((d >= 0).all() or (d <= 0).all() for d in steps):
        return None
    return np.arange(len(data))


def _linearity(
    x: Floats, y: Floats, level: Indices, alpha: float
) -> tuple[HypothesisTest, HypothesisTest, HypothesisTest]:
    quadratic, cubic = (
        regression.polynomial_term(x, y, degree, alpha)
        if level.max() >= degree
        else question.needs(f"at least {degree + 1} stress levels")
        for degree, question in regression.POLYNOMIAL.items()
    )
    if level.max() < 2:
        return quadratic, cubic, _BOX_TIDWELL.needs("at least 3 stress levels")
    # u ln u needs u > 0, and depends on the unit of stress. So the lowest stress is scaled to
    # 100, about where a weld's lies in MPa.
    u = x - x.min() + 2
    term = u * np.log(u)
    design = regression.powers(x, 1)
    return quadratic, cubic, regression.added_terms(_BOX_TIDWELL, design, term, y, alpha)


def _with_runouts(data: Data, level: Indices, alpha: float) -> tuple[HypothesisTest, ...]:
    """The line against the Box-Cox model, with its curve or its trend in scatter set free."""

    def test(question: Question, held: str, levels: int) -> HypothesisTest:
        if len(np.unique(level[data.failed])) < levels or counts_of(data)["failures"] < 5:
            return question.needs(f"at least 5 failures, at {levels} or more stress levels")
        try:
            return censored.box_cox_test(question, data, held, alpha)
        except FitError:
            return question.needs("a maximum of the likelihood, and these data have none")

    return test(_BOX_COX, "sigma_beta1", 3), test(_SCATTER_TREND, "lam", 2)


def _normality(line: regression.Regression, alpha: float) -> HypothesisTest:
    if not 5 <= line.n <= 5000:
        return _NORMALITY.needs("from 5 to 5,000 specimens")
    w, p_value = stats.shapiro(line.residuals)
    return _NORMALITY.answer("W", w, line.dof, p_value, alpha)


def _residuals_of(design: Floats) -> scatter.Residuals:
    return lambda values: regression.residuals_about(design, values.T).T


def _bartlett(
    question: Question, design: Floats, y: Floats, groups: Indices, alpha: float
) -> HypothesisTest:
    """Of the residuals about the mean of their group."""
    members, dofs = np.eye(groups.max() + 1)[groups], np.bincount(groups).astype(float) - 1
    if dofs.min() < 1:
        return question.needs("at least 2 specimens in every group")

    def squares(values: Floats) -> Floats:
        means = values @ members / (dofs + 1)
        return np.asarray((values - means[..., groups]) ** 2 @ members)

    residuals = _residuals_of(design)
    test = scatter.bartlett(question, squares(residuals(y)), dofs, alpha)
    if test.rejected is None or squares(design[:, -1]).sum() < 1e-9:
        return test
    # Where a group spans several stresses the fitted slope ties the groups together, and
    # chi-square no longer holds.
    reference = scatter.simulated(
        lambda values: scatter.bartlett_statistic(squares(values), dofs), residuals, len(y)
    )
    p_value = scatter.share_above(reference, test.statistic)
    return question.answer(test.symbol, test.statistic, test.dof, p_value, alpha)


def _constant_scatter(
    design: Floats, y: Floats, level: Indices, alpha: float
) -> tuple[HypothesisTest, HypothesisTest]:
    sizes = np.bincount(level)
    by_level = 2 <= len(sizes) <= _MOST_GROUPS and sizes.min() >= 3
    groups = level if by_level else specimens.bands(level, most=3, least=3)
    if groups is None:
        what = "two ranges of stress with at least 3 specimens each"
        return _BARTLETT.needs(what), _LEVENE.needs(what)
    dof = len(y) - int(groups.max()) - 1
    return (
        _bartlett(_BARTLETT, design, y, groups, alpha),
        scatter.levene(_LEVENE, y, _residuals_of(design), groups, dof, alpha),
    )


def _serial_correlation(
    design: Floats, y: Floats, rank: Indices | None, alpha: float
) -> HypothesisTest:
    """Two-sided. The distribution of the statistic depends on the stresses, so it is simulated."""
    if rank is None:
        return _SERIAL.needs("the test order, which sorted or weighted rows do not show")
    if len(y) < 6 or len(np.unique(rank)) < len(rank):
        return _SERIAL.needs("at least 6 specimens, each with its own place in the test order")

    def durbin_watson(residuals: Floats) -> Floats:
        steps = np.diff(residuals[:, np.argsort(rank)])
        return np.asarray(np.sum(steps**2, axis=1) / np.sum(residuals**2, axis=1))

    residuals = _residuals_of(design)
    d = float(durbin_watson(residuals(y[None]))[0])
    reference = scatter.simulated(durbin_watson, residuals, len(y))
    tail = min(scatter.share_above(reference, d), scatter.share_above(-reference, -d))
    return _SERIAL.answer("d", d, len(y) - design.shape[1], min(2 * tail, 1.0), alpha)


def _drift(
    design: Floats, y: Floats, rank: Indices | None, groups: Indices | None, alpha: float
) -> tuple[HypothesisTest, HypothesisTest]:
    what = "the test order or batches"
    if groups is None and rank is not None:
        what = "two periods with at least 3 specimens each"
        groups = specimens.bands(_renumbered(rank), most=3, least=3)
    elif groups is not None:
        what, groups = "from 2 to 100 batches", _renumbered(groups)
    if groups is None or not 1 <= groups.max() < 100:
        return _DRIFT.needs(what), _DRIFT_SCATTER.needs(what)
    return (
        regression.added_terms(_DRIFT, design, np.eye(groups.max() + 1)[groups, 1:], y, alpha),
        _bartlett(_DRIFT_SCATTER, design, y, groups, alpha),
    )
