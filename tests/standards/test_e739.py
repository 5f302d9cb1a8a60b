"""ASTM E739, against its worked example and statsmodels."""

import numpy as np
import pytest
from statsmodels.formula.api import ols

import runout
from runout import DataError, RunoutWarning, e739
from standards_data import anova, ends, frame, numbers_of, on_line, programme


@pytest.fixture(scope="module")
def example():
    """Nine points with the sums of 8.3.1.7."""
    steps = np.arange(9) - 4.0
    x = -2.53172 + steps * np.sqrt(2.63892 / (steps @ steps))
    slope = -3.83023 / 2.63892
    return e739.analyze(on_line(x, 3.42990 + slope * 2.53172, slope, 0.07837))


def test_the_worked_example(example):
    assert pytest.approx((-0.24474, -1.45144), abs=5e-5) == (example.A, example.B)
    assert example.sigma**2 == pytest.approx(0.011195, abs=1e-6)
    assert example.sigma == pytest.approx(0.1058, abs=5e-5)
    assert ends(example.A_interval) == pytest.approx((-0.6435, 0.1540), abs=1e-4)
    assert ends(example.B_interval) == pytest.approx((-1.6054, -1.2974), abs=1e-4)
    band = example.band(0.01)
    logs = np.log10([band.lower, band.estimate, band.upper])
    assert logs == pytest.approx([2.50599, 2.65814, 2.81029], abs=5e-5)
    form = example.reversal_form
    assert (form.cycles_coefficient, form.coefficient, form.exponent) == pytest.approx(
        (0.67823, 1.09340, -0.68897), abs=5e-5
    )


@pytest.mark.parametrize("log_stress", [True, False])
def test_the_line_and_its_linearity_agree_with_statsmodels(log_stress):
    data = programme(1, 11, (100, 110, 125, 140))
    table = frame(data) if log_stress else frame(data).assign(x=data.stress)
    peer = ols("y ~ x", table).fit()
    line = e739.analyze(data, log_stress=log_stress, confidence=0.9)
    assert (line.A, line.B, line.sigma**2) == pytest.approx((*peer.params, peer.scale))
    assert [*ends(line.A_interval), *ends(line.B_interval)] == pytest.approx(
        peer.conf_int(0.1).to_numpy().ravel()
    )
    assert numbers_of(line.linearity) == pytest.approx(anova(table, "y ~ x", "y ~ C(x)"))
    assert line.quadratic is None


@pytest.mark.parametrize(("k", "levels", "printed"), [(8, 4, 6.9443), (9, 4, 5.79), (10, 5, 5.41)])
def test_critical_values_of_linearity(k, levels, printed):
    line = e739.analyze(programme(3, k, np.geomspace(100, 300, levels)))
    assert line.linearity.critical_value == pytest.approx(printed, abs=0.005)


def test_a_curve_is_rejected_and_gets_the_quadratic():
    straight = programme(2, 15, np.geomspace(100, 400, 5), sigma=0.05)
    bow = 10 ** (6 * np.log10(straight.stress / 200) ** 2)
    data = runout.Data(straight.stress, straight.cycles * bow)
    with pytest.warns(RunoutWarning, match="straight line is rejected"):
        line = e739.analyze(data)
    peer, curve = ols("y ~ x + I(x**2)", frame(data)).fit(), line.quadratic
    assert (curve.A, curve.B, curve.C, curve.sigma**2) == pytest.approx((*peer.params, peer.scale))
    assert np.log10(curve.life(data.stress)) == pytest.approx(peer.fittedvalues.to_numpy())
    assert curve.curvature.p_value == pytest.approx(peer.pvalues.iloc[2])


MEASURED = [100.2, 99.7, 141, 139.5, 140.1, 199, 201, 280, 281.5]
GROUPS = [1, 1, 2, 2, 2, 3, 3, 4, 4]


@pytest.mark.parametrize("levels", [None, 4, [280, 100, 140, 200], list("zzbbbccaa")])
def test_near_equal_stresses_are_one_level_as_in_the_example(levels):
    data = programme(4, 9, MEASURED)
    line = e739.analyze(data, levels=levels)
    assert line.levels.tolist() == GROUPS
    # 8.3.1.9: the fitted line at each level's mean X, against the level's mean Y.
    table = frame(data)
    means = table.groupby(np.array(GROUPS)).transform("mean")
    between = ((line.A + line.B * means.x - means.y) ** 2).sum() / 2
    assert line.linearity.statistic == pytest.approx(
        between / (((table.y - means.y) ** 2).sum() / 5)
    )


@pytest.mark.parametrize(
    ("stress", "percent"),
    [
        (np.repeat([100, 130, 170, 220, 280], 2), 50),  # 7.1.2.1
        ([100, 100, 120, 140, 160, 190, 220, 250, 280, 280], 20),  # 7.1.2.1
        (np.geomspace(100, 300, 40), 0),  # close, but evenly spread
        (np.repeat([100, 102, 200, 400], 2), 50),  # close, but each repeated on purpose
    ],
)
@pytest.mark.filterwarnings("ignore:The straight line is rejected")
def test_replication(stress, percent):
    assert e739.analyze(programme(5, len(stress), stress)).replication == pytest.approx(percent)


def test_levels_that_are_too_wide_are_warned_of():
    with pytest.warns(RunoutWarning, match="narrower levels"):
        e739.analyze(
            programme(1, 9, [100, 120, 140, 200, 240, 280, 400, 480, 560], sigma=0.02), levels=3
        )


@pytest.mark.filterwarnings("ignore:The straight line is rejected")
def test_weights_count_specimens():
    data = programme(6, 6)
    counts = [1, 2, 1, 3, 1, 1]
    weighted = e739.analyze(runout.Data(data.stress, data.cycles, weight=counts))
    repeated = e739.analyze(
        runout.Data(*(np.repeat(v, counts) for v in (data.stress, data.cycles)))
    )
    for name in ("A", "B", "sigma", "replication"):
        assert getattr(weighted, name) == pytest.approx(getattr(repeated, name))
    assert weighted.linearity.p_value == pytest.approx(repeated.linearity.p_value)


def test_the_limits_of_the_practice(example):
    with pytest.raises(DataError, match=r"have 4\..*runout\.fit"):
        e739.analyze(runout.datasets.superalloy())
    with pytest.warns(RunoutWarning, match="outside the tested interval"):
        assert example.band([0.01, 0.1]).extrapolated.tolist() == [False, True]
    with pytest.warns(RunoutWarning, match="fifth percentile"):
        example.life(0.01, 0.01)
    with pytest.warns(RunoutWarning, match="above the 95%"):
        e739.analyze(example.data, confidence=0.99)
    with pytest.warns(RunoutWarning, match="Life rises"):
        rising = e739.analyze(runout.Data([1, 2, 3], [10, 30, 35]))
    with pytest.raises(runout.FitError, match="life falling"):
        _ = rising.reversal_form
    assert np.log10(example.life(0.01, 0.05)) == pytest.approx(2.65814 - 1.64485 * 0.1058, abs=1e-4)


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (programme(0, 2), {}, "at least 3 are needed"),
        (programme(0, 5, [100, 100.5]), {}, "second stress"),
        (programme(0, 5, sigma=0), {}, "exactly on a line"),
        (runout.Data([1, 2, 3], [9, 5, 1], weight=0.5), {}, "whole numbers"),
        (runout.Data([1, 2, 3], [9, 5, 1], weight=1e12), {}, "at most 100,000"),
        (programme(0, 6), {"levels": 5}, "from 1 to 4"),
        (programme(0, 6), {"levels": [1, 2, 3]}, "No specimen is nearest"),
        (programme(0, 6), {"levels": [1, 2, 1, 2, 1, 2]}, "overlap"),
        (programme(0, 6), {"levels": [1, 2, 3, np.nan, 1, 2]}, "missing"),
        (programme(0, 6), {"confidence": 95}, "between 0 and 1"),
        (programme(0, 6), {"significance": 0.95}, "not a confidence"),
    ],
)
def test_bad_input_says_what_is_needed(data, options, message):
    with pytest.raises(ValueError, match=message):
        e739.analyze(data, **options)


@pytest.mark.parametrize(
    ("data", "needs"),
    [(programme(0, 6, [100, 200]), "3 stress"), (programme(0, 4), "more than one")],
)
def test_linearity_without_replicates_says_what_it_needs(data, needs):
    test = e739.analyze(data).linearity
    assert test.rejected is None
    assert needs in test.verdict
