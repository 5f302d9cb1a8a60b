"""The classical tests of the IIW guide, against its equations, statsmodels and SciPy."""

import math

import numpy as np
import pytest
from scipy import stats
from statsmodels.formula.api import ols
from statsmodels.stats.stattools import durbin_watson

import runout
from runout import DataError, RunoutWarning, iiw
from standards_data import LEVELS, anova, frame, numbers_of, programme

CLASS_D = {"mean_A": 3.99e12, "sigma": 0.2097}


def test_the_checks_agree_with_statsmodels_and_scipy():
    data = programme(1, 18, np.geomspace(100, 300, 6))
    table = frame(data).assign(period=np.repeat([0, 1, 2], 6))
    checks = iiw.check_assumptions(data)
    for test, smaller, added in (
        (checks.quadratic, "y ~ x", "I(x**2)"),
        (checks.cubic, "y ~ x + I(x**2)", "I(x**3)"),
        (checks.drift, "y ~ x", "C(period)"),
    ):
        assert numbers_of(test) == pytest.approx(anova(table, smaller, f"{smaller} + {added}"))
    table["u"] = table.x * np.log(table.x)
    assert numbers_of(checks.box_tidwell) == pytest.approx(anova(table, "y ~ x", "y ~ x + u"))
    residuals = ols("y ~ x", table).fit().resid
    groups = [group for _, group in residuals.groupby(table.x)]
    assert (checks.bartlett.statistic, checks.bartlett.p_value) == pytest.approx(
        stats.bartlett(*groups)
    )
    assert checks.levene.statistic == pytest.approx(stats.levene(*groups).statistic)
    assert checks.normality.p_value == pytest.approx(stats.shapiro(residuals).pvalue)
    assert checks.serial_correlation.statistic == pytest.approx(durbin_watson(residuals))


@pytest.mark.parametrize("unit", [1e-5, 1e6])
def test_the_checks_do_not_depend_on_the_unit(unit):
    data = programme(2, 16)
    scaled = iiw.check_assumptions(runout.Data(data.stress * unit, data.cycles))
    expected = iiw.check_assumptions(data).to_pandas()["p_value"].to_numpy()
    assert scaled.to_pandas()["p_value"].to_numpy() == pytest.approx(expected)


@pytest.mark.parametrize(
    ("fault", "caught_by"),
    [
        (lambda x, e: e + 12 * x**2, ["quadratic", "box_tidwell", "lack_of_fit"]),
        (lambda x, e: e + 150 * x**3, ["cubic"]),
        (lambda x, e: np.exp(6 * e) / 5, ["normality"]),
        (lambda x, e: e * 10 ** (-2 * x), ["bartlett", "levene"]),
        (lambda x, e: e + np.linspace(0, 1, 60), ["serial_correlation", "drift"]),
        (lambda x, e: e * np.geomspace(0.2, 3, 60), ["drift_in_scatter"]),
    ],
)
def test_each_check_finds_its_fault(fault, caught_by):
    stress = np.resize(LEVELS, 60)
    x, errors = np.log10(stress / 167), np.random.default_rng(0).normal(0, 0.2, 60)
    checks = iiw.check_assumptions(runout.Data(stress, 10 ** (6 - 3 * x + fault(x, errors))))
    assert all(getattr(checks, name).p_value < 0.01 for name in caught_by)


def test_sorted_rows_are_not_taken_for_the_test_order():
    data = programme(3, 16)
    rows = np.lexsort((data.cycles, data.stress))
    tidy = runout.Data(data.stress[rows], data.cycles[rows])
    assert "needs the test order" in iiw.check_assumptions(tidy).serial_correlation.verdict
    dated = iiw.check_assumptions(tidy, order=np.datetime64("2024-01-01") + rows)
    original = iiw.check_assumptions(data)
    assert dated.serial_correlation.statistic == pytest.approx(
        original.serial_correlation.statistic
    )
    assert dated.drift.p_value == pytest.approx(original.drift.p_value)
    assert (
        "more than their stress"
        in iiw.check_assumptions(programme(3, 8, [100, 200]), batches=list("ab" * 4)).drift.verdict
    )


def test_few_specimens_get_the_checks_that_they_support():
    checks = iiw.check_assumptions(programme(4, 5, [100]))
    assert [test.name for test in checks.tests if test.rejected is not None] == ["Normality"]
    with pytest.raises(DataError, match="at least 4 specimens"):
        iiw.check_assumptions(programme(4, 3))


def test_the_class_d_target():
    target = iiw.class_target(9, **CLASS_D)
    assert f"{target:.2g}" == "5.2e+12"
    assert round(target / 3.99e12, 1) == 1.3
    assert target / 3.99e12 * 10 ** (2 * 0.2097) == pytest.approx(3.42, abs=0.005)
    factors = [iiw.class_target(1, mean_A=1, sigma=1, significance=a) for a in (0.1, 0.025, 0.01)]
    assert np.log10(factors) == pytest.approx([1.282, 1.960, 2.326], abs=5e-4)


@pytest.mark.parametrize(("share", "validated"), [(1, True), (0.999, False)])
def test_validation_when_nothing_fails(share, validated):
    stress = np.resize(LEVELS, 9)
    stopped = runout.Data(stress, share * iiw.class_target(9, **CLASS_D) / stress**3, failed=False)
    result = iiw.validate_class(stopped, **CLASS_D)
    assert result.validated is validated
    assert result.slope.rejected is None
    assert ("if the tests share its slope and scatter" in result.verdict) is validated


def test_validation_by_a_curve():
    data = programme(5, 9, shift=0.3)
    result, table = iiw.validate_class(data, **CLASS_D), frame(data)
    log_a = table.y + 3 * table.x
    assert result.validated
    assert result.tests[0].statistic == pytest.approx(
        (log_a.mean() - math.log10(3.99e12)) * 3 / 0.2097
    )
    assert result.slope.p_value == pytest.approx(
        float(ols("y ~ x", table).fit().t_test("x = -3").pvalue)
    )
    assert result.scatter.p_value == pytest.approx(stats.chi2.sf(8 * log_a.var() / 0.2097**2, 8))


def test_another_slope_must_be_validated_by_levels():
    data = programme(6, 16, shift=0.9, sigma=0.1)
    steep = runout.Data(data.stress, data.cycles * (data.stress / 170) ** -2)
    with pytest.warns(runout.RunoutWarning, match="reject the fixed slope m = 3"):
        assert "slope differs" in iiw.validate_class(steep, **CLASS_D).verdict
    by_levels = iiw.validate_class(steep, **CLASS_D, method="levels")
    assert by_levels.validated
    assert by_levels.required == pytest.approx([10 ** (1.64485 * 0.2097 / 2)] * 4, rel=1e-5)
    weak_top = runout.Data(steep.stress, steep.cycles / 2.5)
    passed = iiw.validate_class(weak_top, **CLASS_D, method="levels").to_pandas()["passed"]
    assert passed.tolist() == [True, True, True, False]


def test_validation_at_one_stress_and_its_objections():
    one = iiw.validate_class(programme(7, 6, [150], shift=0.4), **CLASS_D)
    assert one.verdict == "The class is validated at 150 only."
    wide = iiw.validate_class(programme(7, 12, shift=1, sigma=0.7), **CLASS_D)
    assert wide.verdict == "The class is not validated: the tests scatter more than the class."
    with pytest.warns(RunoutWarning, match="not log A"):
        iiw.validate_class(programme(7), mean_A=12.6, sigma=0.2)


CURVES = [programme(1, 9), programme(2, 14, [120, 180, 350], shift=0.1), programme(3, 7)]
AT_ONE_STRESS = [programme(seed, n, [150]) for seed, n in enumerate([5, 8, 6])]


@pytest.mark.parametrize("number", [2, 3])
def test_curves_agree_with_statsmodels(number):
    result, table = iiw.compare_sets(CURVES[:number]), frame(*CURVES[:number])
    assert numbers_of(result.slope) == pytest.approx(anova(table, "y ~ x + C(g)", "y ~ x * C(g)"))
    assert numbers_of(result.intercept) == pytest.approx(
        anova(table, "y ~ x : C(g)", "y ~ x * C(g)")
    )
    assert numbers_of(result.mean) == pytest.approx(anova(table, "y ~ x", "y ~ x + C(g)"))
    assert round(result.each_significance, 3) == 0.017
    fixed = iiw.compare_sets(CURVES[:number], slope=3)
    assert numbers_of(fixed.mean) == pytest.approx(
        anova(table, "I(y + 3*x) ~ 1", "I(y + 3*x) ~ C(g)")
    )


def test_sets_at_one_stress_agree_with_scipy():
    logs = [np.log10(data.cycles) for data in AT_ONE_STRESS]
    result = iiw.compare_sets(dict(zip("abc", AT_ONE_STRESS, strict=True)))
    assert (result.mean.statistic, result.mean.p_value) == pytest.approx(stats.f_oneway(*logs))
    assert (result.scatter.statistic, result.scatter.p_value) == pytest.approx(
        stats.bartlett(*logs)
    )
    assert round(result.each_significance, 3) == 0.025
    assert [pair.names for pair in result.pairs] == [("a", "b"), ("a", "c"), ("b", "c")]
    pair = result.pairs[1].mean
    assert (pair.statistic, pair.p_value) == pytest.approx(stats.ttest_ind(logs[0], logs[2]))
    levene = iiw.compare_sets(AT_ONE_STRESS, scatter_test="levene").scatter
    assert levene.statistic == pytest.approx(stats.levene(*logs).statistic)


def test_equation_13_is_two_sided_unless_asked_for_as_printed():
    fits = sorted((ols("y ~ x", frame(data)).fit() for data in CURVES[:2]), key=lambda f: -f.scale)
    tail = stats.f.sf(fits[0].scale / fits[1].scale, fits[0].df_resid, fits[1].df_resid)
    assert iiw.compare_sets(CURVES[:2]).scatter.p_value == pytest.approx(2 * tail)
    assert iiw.compare_sets(CURVES[:2], scatter_test="guide").scatter.p_value == pytest.approx(tail)


def test_a_parallel_shift_is_found_though_the_intercepts_agree():
    result = iiw.compare_sets([programme(1), programme(2, shift=0.4)])
    assert [test.rejected for test in result.tests] == [False, True, False, False]
    assert not result.consistent


@pytest.mark.parametrize("sizes", [(4, 9), (2, 2, 2), (3, 5, 20), (4,) * 8])
def test_the_decision_limits_hold_all_means_at_their_level(sizes):
    sets = [programme(seed, n, [150]) for seed, n in enumerate(sizes)]
    h = iiw.compare_sets(sets, composite=False).analysis_of_means.test.critical_value
    rng, n, draws = np.random.default_rng(0), np.array(sizes), 400_000
    means = rng.standard_normal((draws, len(n))) / np.sqrt(n)
    distances = np.abs(means - (means @ n / n.sum())[:, None]) / np.sqrt(1 / n - 1 / n.sum())
    s = np.sqrt(rng.chisquare(n.sum() - len(n), draws) / (n.sum() - len(n)))
    assert np.mean(distances.max(axis=1) > h * s) == pytest.approx(0.05, abs=0.0012)


def test_analysis_of_means_finds_the_odd_set():
    sets = [programme(seed, 6, [150], shift=0.5 * (seed == 2)) for seed in range(6)]
    means = iiw.compare_sets(sets).analysis_of_means
    assert means.outside.tolist() == [False, False, True, False, False, False]
    assert means.means[2] > means.upper[2]
    assert means.test.rejected


def with_unit(unit):
    return runout.Data(CURVES[0].stress, CURVES[0].cycles, stress_unit=unit)


@pytest.mark.parametrize(
    ("sets", "message"),
    [
        (CURVES[0], "from 2 to 30 sets"),
        ([CURVES[0], programme(0, 2)], "Set 2: .* at least 3"),
        ([CURVES[0], AT_ONE_STRESS[0]], "Set 2: .* or a fixed slope"),
        ([with_unit("MPa"), with_unit("ksi")], "convert them"),
    ],
)
def test_sets_that_cannot_be_compared(sets, message):
    with pytest.raises(DataError, match=message):
        iiw.compare_sets(sets)


@pytest.mark.parametrize("measure", ["amplitude", "maximum"])
def test_a_class_is_doubted_against_stresses_that_are_not_ranges(measure):
    data = programme(1)
    assert (
        iiw.validate_class(runout.Data(data.stress, data.cycles, measure="range"), **CLASS_D).notes
        == ()
    )
    with pytest.warns(RunoutWarning, match=f"is the {measure}, and design classes") as caught:
        result = iiw.validate_class(
            runout.Data(data.stress, data.cycles, measure=measure), **CLASS_D
        )
    assert result.notes == (str(caught[0].message),)
