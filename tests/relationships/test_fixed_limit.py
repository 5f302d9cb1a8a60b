"""The ends of the range of a fatigue limit, and what lies below it."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import chi2

import runout

SUPERALLOY = runout.datasets.superalloy()
LIMITS = {"fatigue_limit": "gamma", "stromeyer": "gamma", "bastenaire": "E"}
STRESS = np.repeat([100.0, 120, 150, 190, 240], 4)
SCATTER = np.tile([-0.3, -0.1, 0.1, 0.3], 5)
# It curves the other way from any fatigue limit.
CONCAVE = runout.Data(STRESS, np.exp(16 - STRESS / 40 + SCATTER))


@pytest.mark.parametrize(("relationship", "name"), LIMITS.items())
class TestBelowTheLimit:
    def test_nothing_fails(self, relationship, name):
        fit = runout.fit(SUPERALLOY, relationship)
        limit = fit.parameters[name]
        assert_array_equal(fit.life([1, limit], 1e-9), np.inf)
        assert_array_equal(fit.cdf([1, limit], 1e300), 0)
        assert_array_equal(fit.pdf([1, limit], 1e6), 0)
        assert fit.strength(1e40) == pytest.approx(limit)

    def test_bounds_on_life_follow_those_on_the_limit(self, relationship, name):
        fit = runout.fit(SUPERALLOY, relationship)
        limit = fit.parameter_interval(name, method="likelihood", confidence=0.7)
        stress = [0.99 * limit.lower, 1.01 * limit.lower, 0.995 * limit.upper, 1.005 * limit.upper]
        life = fit.life_interval(stress, method="likelihood", confidence=0.7)
        assert_array_equal(np.isfinite(life.lower), [False, True, True, True])
        assert_array_equal(life.upper == np.inf, [True, True, True, False])
        assert np.isfinite(life.upper[-1])
        strength = fit.strength_interval(life.lower[1], method="likelihood", confidence=0.7)
        assert strength.lower == pytest.approx(stress[1], rel=1e-4)

    def test_it_cannot_be_fixed_outside_its_range(self, relationship, name):
        with pytest.raises(ValueError, match="0 or more"):
            runout.fit(SUPERALLOY, relationship, fixed={name: -1})
        fit = runout.fit(SUPERALLOY, relationship, fixed={name: 85})
        assert fit.status == "no_maximum"
        assert "A specimen failed at 80.3" in fit.message


def test_a_limit_of_zero_is_a_limiting_case():
    fit = runout.fit(CONCAVE, "fatigue_limit")
    held = runout.fit(CONCAVE, "fatigue_limit", fixed={"gamma": 0})
    assert (fit.status, held.status, fit.limit.status) == ("limit", "converged", "converged")
    assert fit.parameters["gamma"] == 0
    assert np.isnan(fit.standard_errors["gamma"])
    assert "gamma fixed at 0" in fit.message
    for limit in (fit.limit, pickle.loads(pickle.dumps(fit.limit))):
        assert dict(limit.fixed) == {"gamma": 0}
        assert limit.aic == pytest.approx(held.aic)
        assert limit.life_interval(130, method="likelihood").lower == pytest.approx(
            held.life_interval(130, method="likelihood").lower, rel=1e-5
        )
    for method in ("likelihood", "calibrated"):
        found = fit.parameter_interval("gamma", method=method, replicates=200)
        assert (found.lower, found.lower_flag, found.upper_flag) == (0, "unbounded", "found")
        assert 0 < found.upper < 100
    assert "-> gamma = 0" in str(runout.compare(CONCAVE, relationships="fatigue_limit"))
    assert runout.fit(CONCAVE, "stromeyer").limit.relationship == "basquin"


def test_the_limit_can_reach_the_lowest_failure():
    step = runout.Data(STRESS, np.exp(10 + 3 * (STRESS == 100) + SCATTER))
    fit = runout.fit(step, "stromeyer")
    assert fit.parameters["gamma"] == pytest.approx(100, rel=1e-6)
    assert np.isnan(fit.standard_errors["gamma"])
    assert "closes on the lowest stress with a failure" in fit.message

    nearly = runout.Data(STRESS, step.cycles * (STRESS / 100) ** -0.8)
    found = runout.fit(nearly, "stromeyer").parameter_interval("gamma", method="likelihood")
    assert found.upper == pytest.approx(100, rel=1e-6)
    assert found.upper_flag == "unbounded"


def test_the_limit_can_sit_on_the_stress_of_a_runout():
    stress = np.geomspace(74, 150, 16)
    truth = runout.fit(SUPERALLOY, "fatigue_limit")
    data = truth.simulate(6, stress=stress, runout_at=2e5, seed=2)
    fits = [runout.fit(data[i], "fatigue_limit", "weibull") for i in range(6)]
    fit = next(each for each in fits if "stress of a runout" in each.message)
    gamma = fit.parameters["gamma"]
    assert fit.status == "converged"
    assert abs(stress[:2] - gamma).min() < 1e-9
    assert np.isnan(fit.standard_errors["gamma"])
    for step in (-1e-3, 1e-3):
        held = runout.fit(fit.data, "fatigue_limit", "weibull", fixed={"gamma": gamma + step})
        assert held.loglik < fit.loglik


def test_bastenaire_is_never_flatter_than_a_slope_of_minus_one():
    data = runout.Data(STRESS, np.exp(14 - 0.5 * np.log(STRESS - 80) + SCATTER))
    fit = runout.fit(data, "bastenaire")
    assert fit.limit.parameters["beta1"] == -1
    assert fit.parameters["C"] == np.inf
    assert fit.loglik == pytest.approx(runout.fit(data, "stromeyer", fixed={"beta1": -1}).loglik)
    with pytest.raises(ValueError, match="beta1 above -1"):
        runout.likelihood_ratio_test(runout.fit(data, "stromeyer"), fit)


def test_bastenaire_recovers_its_own_curve():
    truth = {"B": 3e8, "C": 110.0, "D": 2.5, "E": 90.0}
    life = 3e8 * np.exp(-(((STRESS - 90) / 110) ** 2.5) + SCATTER) / (STRESS - 90)
    fit = runout.fit(runout.Data(STRESS, life), "bastenaire")
    assert dict(fit.parameters) == pytest.approx({**truth, "sigma": SCATTER.std()}, rel=1e-5)


@pytest.mark.parametrize(
    ("smaller", "fixed", "larger", "dofs"),
    [
        ("fatigue_limit", {"gamma": 0}, "fatigue_limit", (0, 1)),
        ("fatigue_limit", {"gamma": 60}, "fatigue_limit", (1,)),
        ("stromeyer", None, "fatigue_limit", (1,)),
        ("basquin", None, "fatigue_limit", (1, 2)),
        ("basquin", None, "stromeyer", (0, 1)),
        ("basquin", None, "box_cox_strength", (1,)),
        ("stromeyer", None, "random_fatigue_limit", (0, 1)),
    ],
)
def test_likelihood_ratios_know_their_boundaries(smaller, fixed, larger, dofs):
    fits = runout.fit(SUPERALLOY, smaller, fixed=fixed), runout.fit(SUPERALLOY, larger)
    test = runout.likelihood_ratio_test(*fits)
    tails = [chi2.sf(test.statistic, dof) if dof else 0 for dof in dofs]
    assert test.p_value == pytest.approx(np.mean(tails))


def test_a_box_cox_strength_that_may_reach_zero_has_no_lower_bound():
    fit = runout.fit(SUPERALLOY, "box_cox_strength")
    found = fit.strength_interval(1e7, 0.1, method="likelihood", confidence=0.9999)
    assert (found.lower, found.lower_flag) == (0, "unbounded")


def test_censor_at():
    data = runout.Data(
        [1, 2, 3, 4],
        [50, 100, 200, 80],
        failed=[1, 1, 1, 0],
        weight=[1, 2, 3, 4],
        stress_unit="MPa",
    )
    cut = data.censor_at(100)
    assert_allclose(cut.cycles, [50, 100, 100, 80])
    assert_array_equal(cut.failed, [True, True, False, False])
    assert_array_equal(cut.weight, data.weight)
    assert cut.stress_unit == "MPa"
    assert_allclose(data.censor_at([10, np.inf, 300, 20]).cycles, [10, 100, 200, 20])
    for bad in (0, -1, np.nan, "long", [1, 2]):
        with pytest.raises(runout.DataError):
            data.censor_at(bad)
