"""The IIW analyses with runouts, against a likelihood written out with SciPy."""

import math

import numpy as np
import pytest
from scipy import optimize, stats

import runout
from runout import iiw
from standards_data import frame, programme

SETS = [programme(1, 12, stop=3e6), programme(2, 16, shift=0.1, stop=4e6), programme(3, 9)]


def maximum(design, y, failed, weight=1.0, groups=None):
    """The log-likelihood, coefficients and σ of y = design·β + σ ε, with a σ for each group."""
    design, y = np.asarray(design, dtype=float), np.asarray(y)
    groups = np.zeros(len(y), dtype=int) if groups is None else np.asarray(groups)
    basis, back = np.linalg.qr(design)
    k = design.shape[1]

    def deviance(theta):
        log_sigma = theta[k:][groups]
        z = (y - basis @ theta[:k]) / np.exp(log_sigma)
        return -np.sum(weight * np.where(failed, -(z**2) / 2 - log_sigma, stats.norm.logsf(z)))

    start = np.r_[basis.T @ y, np.full(groups.max() + 1, -1.5)]
    best = optimize.minimize(deviance, start, jac="3-point", tol=1e-8)
    return -best.fun, np.linalg.solve(back, best.x[:k]), np.exp(best.x[k:])


def line_of(x):
    return np.c_[np.ones(len(x)), -x]


def test_runouts_bring_in_maximum_likelihood():
    data = SETS[0]
    table = frame(data)
    _, coefficients, sigma = maximum(line_of(table.x), table.y, data.failed)
    line = iiw.fit_line(data)
    assert line.method == "likelihood"
    assert (line.log_A, line.m, line.sigma) == pytest.approx((*coefficients, *sigma), rel=1e-5)
    _, log_a, sigma = maximum(np.ones((12, 1)), table.y + 3 * table.x, data.failed)
    fixed = iiw.fit_line(data, slope=3)
    assert (fixed.log_A, fixed.m, fixed.sigma) == pytest.approx((*log_a, 3, *sigma), rel=1e-5)


@pytest.mark.parametrize("slope", [None, 3])
def test_without_runouts_the_limits_by_likelihood_are_those_of_least_squares(slope):
    exact, other = (iiw.fit_line(SETS[2], slope=slope, method=m) for m in (None, "likelihood"))
    assert other.sigma == pytest.approx(exact.sigma * math.sqrt(exact.dof / 9), rel=1e-5)
    for limit in ("prediction_limit", "tolerance_limit"):
        expected = getattr(exact, limit)([50, 200])
        assert getattr(other, limit)([50, 200]) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("slope", [None, 3])
def test_calibration_meets_the_exact_limit_when_a_runout_tells_nothing(slope):
    data = SETS[2]
    idle = runout.Data([*data.stress, 1], [*data.cycles, 1e9], failed=[*data.failed, False])
    exact, calibrated = iiw.fit_line(data, slope=slope), iiw.fit_line(idle, slope=slope)
    bounds = [line.tolerance_limit(150, runout_at=1e9) for line in (exact, calibrated)]
    # The error of 20,000 simulated sets is under a percent of the distance from the mean.
    reach = np.log(exact.life(150) / np.array(bounds))
    assert reach[1] == pytest.approx(reach[0], rel=0.015)


def test_a_huge_test_takes_the_large_sample_tolerance_limit():
    line = iiw.fit_line(programme(0, 40_000, stop=3e6), slope=3)
    # The true 2.5% life. Calibrating this would take minutes.
    assert line.tolerance_limit(150) == pytest.approx(10**12.6 / 150**3 / 10**0.392, rel=0.015)


def test_a_calibrated_design_curve_is_consistent():
    line = iiw.fit_line(SETS[1])
    curve = line.design_curve(confidence=0.9)
    assert line.tolerance_limit(curve.characteristic_strength) == pytest.approx(2e6, rel=0.03)
    assert curve.characteristic_strength < line.characteristic_strength()


@pytest.mark.parametrize("welds", [3, [1, 2, 4] * 4])
def test_the_welds_that_did_not_break_are_runouts(welds):
    data = SETS[0]
    table, others = frame(data, data), np.broadcast_to(welds, 12) - 1
    failed, weight = np.r_[data.failed, [False] * 12], np.r_[np.ones(12), others]
    _, coefficients, sigma = maximum(line_of(table.x), table.y, failed, weight)
    weld = iiw.single_weld(iiw.fit_line(data), welds)
    assert (weld.log_A, weld.m, weld.sigma) == pytest.approx((*coefficients, *sigma), rel=1e-5)


@pytest.mark.parametrize("number", [2, 3])
def test_likelihood_ratios_between_sets(number):
    table = frame(*SETS[:number])
    failed = np.concatenate([data.failed for data in SETS[:number]])
    each, x = np.eye(number)[table.g], table.x.to_numpy()[:, None]

    def loglik(*columns, groups=None):
        return maximum(np.hstack(columns), table.y, failed, groups=groups)[0]

    apart, parallel = loglik(each, each * x), loglik(each, x)
    gains = {
        "scatter": loglik(each, each * x, groups=table.g) - apart,
        "mean": parallel - loglik(x**0, x),
        "intercept": apart - loglik(x**0, each * x),
        "slope": apart - parallel,
    }
    result = iiw.compare_sets(SETS[:number])
    for name, gain in gains.items():
        test = getattr(result, name)
        assert (test.likelihood_ratio, test.dof) == pytest.approx((2 * gain, number - 1), abs=1e-4)


@pytest.mark.parametrize("slope", [None, 3])
def test_corrected_ratios_meet_the_classical_tests_when_a_runout_tells_nothing(slope):
    first, second = programme(4, 6), programme(5, 11, shift=0.2, sigma=0.3)
    idle = runout.Data([*first.stress, 150], [*first.cycles, 1], failed=[*first.failed, False])
    classical = iiw.compare_sets([first, second], slope=slope, scatter_test="bartlett")
    ratios = iiw.compare_sets([idle, second], slope=slope)
    for ours, exact in zip(ratios.tests, classical.tests, strict=True):
        assert ours.p_value == pytest.approx(exact.p_value, rel=0.01)
    for method in ("curve", "levels"):
        options = {"mean_A": 4e12, "sigma": 0.15, "method": method}
        ours, exact = (iiw.validate_class(data, **options).scatter for data in (idle, first))
        assert (ours.statistic, ours.dof) == pytest.approx((exact.statistic, exact.dof), rel=1e-4)


def test_a_set_without_failures_is_named():
    with pytest.raises(runout.DataError, match="Set late: With 0 failures"):
        iiw.compare_sets({"early": SETS[0], "late": programme(0, stop=10)})


def test_the_checks_count_the_runouts():
    data = runout.datasets.superalloy()
    table, checks = frame(data), iiw.check_assumptions(data)
    x = table.x.to_numpy() - 2

    def gain(loglik, bounds):
        best = optimize.minimize_scalar(
            lambda v: -loglik(v), bounds=bounds, options={"xatol": 1e-3}
        )
        return -best.fun - maximum(line_of(x), table.y, data.failed)[0]

    def curved(power):
        return maximum(line_of(10 ** (power * x)), table.y, data.failed)[0]

    def fanned(trend):
        scale = np.exp(trend * x)
        scaled = maximum(line_of(x) / scale[:, None], table.y / scale, data.failed)[0]
        return scaled - np.log(scale[data.failed]).sum()

    assert checks.box_cox.likelihood_ratio == pytest.approx(2 * gain(curved, (-9, -1)), abs=1e-4)
    expected = 2 * gain(fanned, (-9, 0))
    assert checks.scatter_trend.likelihood_ratio == pytest.approx(expected, abs=1e-4)
    assert "only the 14 specimens" in checks.notes[0]


def test_the_checks_with_runouts_at_the_top_stress():
    data = programme(1, 16)
    stopped = runout.Data(data.stress, data.cycles, failed=np.arange(16) != 3)
    made = [test.name for test in iiw.check_assumptions(stopped).tests if test.rejected is not None]
    assert made == ["Box-Cox curve", "Trend in scatter"]
