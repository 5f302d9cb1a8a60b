"""Intervals on a function that the user writes."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import runout
from programmes import changed, straight
from runout._inference.models import RELATIONSHIPS
from shared_files import hard_sets, real_data

pytestmark = pytest.mark.filterwarnings("ignore::runout.RunoutWarning")
SUPERALLOY = runout.datasets.superalloy()
Z = stats.norm.ppf(0.975)


def ends(interval):
    return [interval.estimate, interval.lower, interval.upper]


def assert_same(found, expected):
    assert_allclose(ends(found), ends(expected), rtol=1e-3, equal_nan=False)
    for name in ("lower_flag", "upper_flag", "extrapolated", "beyond"):
        assert getattr(found, name) == getattr(expected, name), name


def check_life_and_strength(fit, stress, cycles, **options):
    found = fit.function_interval(lambda c: c.life(stress, 0.1), scale="log", **options)
    assert_same(found, fit.life_interval(stress, 0.1, **options))
    found = fit.function_interval(lambda c: c.strength(cycles, 0.1), scale="log", **options)
    assert_same(found, fit.strength_interval(cycles, 0.1, **options))


def superalloy(relationship, pascals=1e6, **options):
    """In units of so many pascals."""
    data = changed(SUPERALLOY, stress=SUPERALLOY.stress * 6.894757e6 / pascals)
    return runout.fit(data, relationship, **options)


@pytest.mark.parametrize("pascals", [1e6, 1])
@pytest.mark.parametrize("relationship", RELATIONSHIPS)
def test_wald_bounds_are_those_on_life_and_strength(relationship, pascals):
    check_life_and_strength(superalloy(relationship, pascals), 7e8 / pascals, 5e4, method="wald")


@pytest.mark.parametrize("pascals", [1e6, 1])
@pytest.mark.parametrize(
    ("relationship", "status"),
    [
        ("basquin", "converged"),
        ("box_cox", "converged"),
        ("coffin_manson", "converged"),
        ("stromeyer", "converged"),
        ("nishijima", "limit"),
        ("piecewise_linear", "limit"),
    ],
)
def test_likelihood_bounds_are_those_on_life_and_strength(relationship, status, pascals):
    fit = superalloy(relationship, pascals)
    assert fit.status == status
    check_life_and_strength(fit, 7e8 / pascals, 5e4, method="likelihood")


@pytest.mark.parametrize("method", ["wald", "likelihood"])
def test_one_side_of_a_fit_with_a_fixed_parameter(method):
    fit = superalloy("stromeyer", distribution="weibull", fixed={"beta1": -2})
    check_life_and_strength(fit, 700, 5e6, method=method, side="lower", confidence=0.9)


@pytest.mark.parametrize("scale", ["linear", "log"])
def test_a_life_that_may_be_infinite_is_unbounded(scale):
    fit = runout.fit(SUPERALLOY, "stromeyer")
    found = fit.function_interval(lambda c: c.life(76), scale=scale, method="likelihood")
    assert found.upper_flag == "unbounded"
    assert_same(found, fit.life_interval(76, method="likelihood"))


@pytest.mark.parametrize("relationship", ["piecewise_linear", "nishijima"])
def test_a_life_that_leaps_to_infinity_at_a_knee_is_unbounded(relationship):
    fit = runout.fit(hard_sets()[0][0], relationship)
    stress = np.median(fit.data.stress)
    found = fit.function_interval(lambda c: c.life(stress, 0.1), method="likelihood")
    assert found.upper_flag == "unbounded"
    assert_same(found, fit.life_interval(stress, 0.1, method="likelihood"))


def test_a_rival_maximum_on_a_kink_sets_the_bound():
    fit = runout.fit(hard_sets()[4][0], "stromeyer")
    found = fit.function_interval(lambda c: c.life(0.001038, 0.1), scale="log", method="likelihood")
    assert_same(found, fit.life_interval(0.001038, 0.1, method="likelihood"))


def test_parameters_that_cancel_do_no_harm():
    data = real_data("laminate_panel")
    fit = runout.fit(changed(data, stress=data.stress * 1e6), "box_cox")
    for method in ("wald", "likelihood"):
        check_life_and_strength(fit, 300e6, 1e6, method=method)
    usp = fit.estimates("usp").standard_errors["log_t_low"]
    found = fit.function_interval(lambda c: np.log(c.life(fit.scaling["stress"])))
    assert found.standard_error == pytest.approx(usp, rel=1e-5)


def mean_life(curve):
    return curve.life(300) * np.exp(curve.parameters["sigma"] ** 2 / 2)


def test_the_mean_life_of_a_lognormal_line():
    data = straight(16)
    x, y, n, at = np.log(data.stress), np.log(data.cycles), 16, np.log(300)
    line = np.polyfit(x, y, 1)
    variance = np.mean((y - np.polyval(line, x)) ** 2)
    leverage = 1 / n + (at - x.mean()) ** 2 / (n * x.var())
    log_mean = np.polyval(line, at) + variance / 2
    error = np.sqrt(variance * leverage + variance**2 / (2 * n))
    mean, sides, fit = np.exp(log_mean), np.array([0, -Z, Z]), runout.fit(data)

    found = fit.function_interval(mean_life, scale="log")
    assert found.standard_error == pytest.approx(mean * error, rel=1e-6)
    assert_allclose(ends(found), mean * np.exp(sides * error), rtol=1e-6)
    assert_allclose(ends(fit.function_interval(mean_life)), mean * (1 + sides * error), rtol=1e-6)

    def deviance(held):
        def with_variance(v):
            shift = held - v / 2 - np.polyval(line, at)
            return n * (np.log(v / variance) + variance / v - 1) + shift**2 / (leverage * v)

        return optimize.minimize_scalar(with_variance, bounds=(0.01, 2), method="bounded").fun

    found = fit.function_interval(mean_life, method="likelihood")
    assert_allclose([deviance(np.log(x)) for x in ends(found)[1:]], Z**2, rtol=1e-4)


def test_a_fraction_on_the_logit_scale():
    fit = runout.fit(SUPERALLOY, "basquin", "loglogistic")
    for method in ("wald", "likelihood"):
        found = fit.function_interval(lambda c: c.cdf(100, 1e4), scale="logit", method=method)
        assert_same(found, fit.cdf_interval(100, 1e4, method=method))


def test_a_parameter_whose_interval_holds_zero():
    fit = runout.fit(straight(), "box_cox_strength")
    found = fit.function_interval(lambda c: c.parameters["lam"], method="likelihood")
    assert found.lower < 0 < found.upper
    assert_same(found, fit.parameter_interval("lam", method="likelihood"))
    assert found.standard_error == pytest.approx(fit.standard_errors["lam"], rel=1e-5)


def test_the_density():
    fit = runout.fit(SUPERALLOY, "random_fatigue_limit", ("weibull", "lognormal"))
    assert fit.function_interval(lambda c: c.pdf(100, 3e4)).estimate == fit.pdf(100, 3e4)


@pytest.mark.parametrize(
    ("function", "method", "cause"),
    [
        (lambda c: c.life(50), "wald", "is inf at the estimate"),
        (lambda c: c.life(50), "likelihood", "is inf at the estimate"),
        (lambda c: c.cdf(50, 1e6), "wald", "no standard error"),
        (lambda c: round(c.life(100)), "wald", "no standard error"),
        (lambda c: 3.0, "likelihood", "asks the fit and not the curve"),
    ],
)
def test_what_cannot_be_bounded_is_nan_with_its_cause(function, method, cause):
    with pytest.warns(runout.RunoutWarning, match=cause):
        found = runout.fit(SUPERALLOY, "stromeyer").function_interval(function, method=method)
    assert np.isnan([found.lower, found.upper, found.standard_error]).all()
    assert found.lower_flag == found.upper_flag == "unknown"


def test_wald_at_a_limit_warns():
    with pytest.warns(runout.RunoutWarning, match="too narrow"):
        runout.fit(SUPERALLOY, "nishijima").function_interval(lambda c: c.life(100))


@pytest.mark.parametrize(
    ("function", "options", "error", "words"),
    [
        (3.0, {}, TypeError, "takes a curve"),
        (lambda c: c.life([100, 120]), {}, ValueError, "one number"),
        (lambda c: None, {}, ValueError, "one number"),
        (lambda c: c.life(-1), {}, ValueError, "above zero"),
        (lambda c: c.parameters["beta1"], {"scale": "log"}, ValueError, "log scale"),
        (mean_life, {"scale": "logit"}, ValueError, "from 0 to 1"),
        (mean_life, {"scale": "sqrt"}, ValueError, "linear, log, logit"),
        (mean_life, {"method": "calibrated"}, ValueError, "wald, likelihood"),
        (mean_life, {"confidence": 95}, ValueError, "0.95"),
    ],
)
def test_bad_arguments(function, options, error, words):
    with pytest.raises(error, match=words):
        runout.fit(SUPERALLOY).function_interval(function, **options)


def test_an_interrupt_inside_the_search_reaches_the_caller():
    calls = []

    def function(curve):
        calls.append(curve)
        if len(calls) > 100:
            raise KeyboardInterrupt
        return curve.life(100)

    with pytest.raises(KeyboardInterrupt):
        runout.fit(SUPERALLOY).function_interval(function, method="likelihood")
    assert calls[-1].life(100) > 0


def test_a_posterior():
    posterior = runout.sample(runout.fit(SUPERALLOY), chains=2, draws=400, seed=0)
    found = posterior.function_interval(lambda c: c.life(60, 0.1), scale="log", side="upper")
    expected = posterior.life_interval(60, 0.1, side="upper")
    assert ends(found) == ends(expected)
    assert (found.method, found.extrapolated) == ("posterior", True)
    slope = posterior.function_interval(lambda c: c.parameters["beta1"])
    assert_allclose(ends(slope), ends(posterior.parameter_interval("beta1")))
    assert slope.standard_error == pytest.approx(posterior.draws["beta1"].std(ddof=1))
