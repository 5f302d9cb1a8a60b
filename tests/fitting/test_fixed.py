"""Fixed parameters, and likelihood-ratio tests."""

import mpmath
import numpy as np
import pytest
from scipy import optimize, stats

import runout
from programmes import changed, kneed, straight
from textbook import RELATIONSHIPS, Textbook

SUPERALLOY = runout.datasets.superalloy()


def test_a_fixed_slope_is_a_mean():
    data = straight()
    shifted = np.log(data.cycles) + 3 * np.log(data.stress)
    with pytest.warns(runout.RunoutWarning, match="reject the fixed slope"):
        fit = runout.fit(data, fixed={"beta1": -3})
    assert dict(fit.parameters) == pytest.approx(
        {"beta0": shifted.mean(), "beta1": -3, "sigma": shifted.std()}
    )
    assert list(fit.standard_errors.values()) == pytest.approx(
        [shifted.std() / 12**0.5, 0, shifted.std() / 24**0.5]
    )
    assert fit.aic == pytest.approx(4 - 2 * fit.loglik)


@pytest.mark.parametrize("relationship", RELATIONSHIPS)
def test_fixing_each_parameter_agrees_with_scipy(relationship):
    data = SUPERALLOY if relationship in ("coffin_manson", "box_cox") else kneed(20)
    # The printed formulas need stresses near 1 in plain floats.
    data = changed(data, stress=data.stress / 100)
    free = runout.fit(data, relationship)
    exact = Textbook(data, relationship, "lognormal", mpmath.fp)
    for index, (name, estimate) in enumerate(free.parameters.items()):
        if not np.isfinite(free.standard_errors[name]):
            continue
        assert runout.fit(data, relationship, fixed={name: estimate}).loglik == pytest.approx(
            free.loglik, abs=1e-7
        )
        value = estimate - min(free.standard_errors[name], 0.3 * abs(estimate))
        fit = runout.fit(data, relationship, fixed={name: value})
        assert fit.parameters[name] == value
        assert fit.loglik < free.loglik
        if fit.status != "converged" or relationship == "piecewise_linear":
            continue
        found = np.array(list(fit.parameters.values()))
        assert exact.loglik(found) == pytest.approx(fit.loglik, abs=1e-6)

        def cost(change, found=found, index=index):
            return -exact.loglik(found * (1 + np.insert(change, index, 0) / 100)).real

        best = optimize.minimize(
            cost, np.zeros(len(found) - 1), method="Nelder-Mead", options={"maxfev": 300}
        )
        assert -best.fun < fit.loglik + 1e-6


def test_a_special_case_by_fixing_is_that_relationship():
    line = runout.fit(SUPERALLOY, "box_cox", fixed={"lam": 0, "sigma_beta1": 0})
    assert line.loglik == pytest.approx(runout.fit(SUPERALLOY).loglik)
    with pytest.warns(runout.RunoutWarning, match="reject the fixed slope"):
        level = runout.fit(SUPERALLOY, "coffin_manson", fixed={"b": 0})
    simpler = runout.fit(SUPERALLOY, "coffin_manson_zero_slope")
    assert (level.loglik, level.aic) == pytest.approx((simpler.loglik, simpler.aic))


def test_a_fixed_value_carries_into_the_limit():
    fit = runout.fit(SUPERALLOY, "nishijima", fixed={"sigma": 0.12})
    simpler = runout.fit(SUPERALLOY, "rectangular_hyperbola", fixed={"sigma": 0.12})
    assert fit.limit.relationship == "rectangular_hyperbola"
    assert dict(fit.limit.parameters) == pytest.approx(dict(simpler.parameters), rel=1e-5)
    assert (fit.limit.fixed, fit.limit.standard_errors["sigma"]) == ({"sigma": 0.12}, 0)
    assert fit.limit.aic == pytest.approx(simpler.aic)
    assert fit.limit.bootstrap(20, seed=1).parameters["sigma"] == pytest.approx(0.12)


def test_a_value_that_no_curve_has():
    fit = runout.fit(SUPERALLOY, "coffin_manson", fixed={"b": 0.1})
    assert fit.status == "no_maximum"
    assert "fixed values" in fit.message
    # A stress in place of its logarithm.
    assert "fixed values" in runout.fit(SUPERALLOY, "nishijima", fixed={"E": 80}).message


def test_an_inner_hypothesis_is_chi_square():
    smaller, larger = runout.fit(SUPERALLOY), runout.fit(SUPERALLOY, "box_cox")
    test = runout.likelihood_ratio_test(smaller, larger)
    # From the independent log-likelihoods -252.6359 and -246.5942.
    assert (test.statistic, test.dof) == (pytest.approx(12.0834, abs=1e-3), 2)
    assert test.p_value == pytest.approx(stats.chi2.sf(test.statistic, 2))


def test_a_boundary_halves_the_p_value():
    test = runout.likelihood_ratio_test(
        runout.fit(SUPERALLOY), runout.fit(SUPERALLOY, "rectangular_hyperbola")
    )
    assert test.p_value == pytest.approx(stats.chi2.sf(test.statistic, 1) / 2)
    with pytest.warns(runout.RunoutWarning, match="reject the fixed slope"):
        level = runout.fit(SUPERALLOY, "coffin_manson", fixed={"b": 0})
    test = runout.likelihood_ratio_test(level, runout.fit(SUPERALLOY, "coffin_manson"))
    assert test.p_value == pytest.approx(stats.chi2.sf(test.statistic, 1) / 2)
    at_limit = runout.fit(SUPERALLOY, "nishijima")
    test = runout.likelihood_ratio_test(at_limit.limit, at_limit)
    assert (test.statistic, test.p_value) == (0, 1)


@pytest.mark.parametrize("larger", RELATIONSHIPS[1:])
def test_a_true_line_is_rejected_no_more_than_the_level(larger):
    truth = runout.fit(straight(200, runout_at=3e6))
    stress = np.geomspace(200, 400, 150)
    sets = truth.simulate(500, stress=stress, runout_at=np.resize([2e6, 3e6], 150), seed=3)
    rejected = [
        runout.likelihood_ratio_test(runout.fit(data), runout.fit(data, larger)).p_value < 0.1
        for data in sets
    ]
    assert np.mean(rejected) < 0.1 + 3 * np.sqrt(0.1 * 0.9 / 500)


@pytest.mark.parametrize(
    ("smaller", "larger"),
    [
        (("nishijima",), ("basquin",)),
        (("basquin", "weibull"), ("nishijima",)),
        (("rectangular_hyperbola",), ("coffin_manson",)),
        (("basquin",), ("basquin",)),
    ],
)
def test_models_that_are_not_nested(smaller, larger):
    with pytest.raises(ValueError, match="not nested"):
        runout.likelihood_ratio_test(
            runout.fit(SUPERALLOY, *smaller), runout.fit(SUPERALLOY, *larger)
        )


def test_fits_of_different_data():
    other = changed(SUPERALLOY, cycles=SUPERALLOY.cycles + 1)
    with pytest.raises(ValueError, match="different data"):
        runout.likelihood_ratio_test(runout.fit(other), runout.fit(SUPERALLOY, "box_cox"))


def test_a_limit_that_holds_a_parameter_of_the_full_model_is_not_refitted_without_it():
    data = straight(16)
    concave = changed(data, cycles=data.cycles * np.exp(-3 * np.log(data.stress / 200) ** 2))
    limit = runout.fit(concave, "nishijima", fixed={"sigma": 0.05}).limit
    refits = limit.bootstrap(5, seed=1)
    assert refits.parameters["sigma"] / -refits.parameters["beta1"] == pytest.approx(0.05)
    with pytest.raises(runout.FitError, match="Refit the full model"):
        refits[0]
    with pytest.raises(ValueError, match="not nested"):
        runout.likelihood_ratio_test(runout.fit(concave, fixed={"beta1": -7, "sigma": 0.4}), limit)
