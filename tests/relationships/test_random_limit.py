"""The random fatigue limit: its quadrature, its limiting cases and its damage."""

import itertools
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import limits_reference
import runout
from runout import _core
from runout._fitting.fit import estimate_of
from runout._inference.models import core_data, core_model

NAME = "random_fatigue_limit"
PAIRS = list(itertools.product(("lognormal", "weibull"), repeat=2))
STANDARD = {"lognormal": stats.norm, "weibull": stats.gumbel_l}
SUPERALLOY = runout.datasets.superalloy()


def given(pair, **changes):
    """A model with every parameter fixed, and a limit near 200."""
    fixed = {"beta0": 26.0, "beta1": -3.0, "sigma": 0.3, "mu_gamma": 5.3, "sigma_gamma": 0.04}
    data = runout.Data([300, 400], [2e5, 1e3], failed=[True, False])
    return runout.fit(data, NAME, pair, fixed={**fixed, **changes})


@pytest.mark.parametrize("pair", PAIRS)
@pytest.mark.parametrize(
    ("sigma", "sigma_gamma"), [(0.3, 0.04), (1e-6, 0.04), (0.3, 1e-6), (0.01, 0.002), (1.5, 0.45)]
)
def test_quadrature_against_mpmath(pair, sigma, sigma_gamma):
    fit = given(pair, sigma=sigma, sigma_gamma=sigma_gamma)
    # Stresses in both tails of the limit and far above it, with lives on either side of typical.
    cases = [(-7, 1, 0), (0, 0.5, -3), (3, 3, 2), (0.5 / sigma_gamma, None, 2)]
    # Each case has both distributions of the limit, and of life.
    for eta, excess, shift in cases[pair[0] == pair[1] :: 2]:
        stress = np.exp(5.3 + eta * sigma_gamma)
        over = stress - np.exp(5.3) if excess is None else 0.3 * stress * sigma_gamma * excess
        cycles = np.exp(26 - 3 * np.log(over) + sigma * shift)
        found = {
            "density": np.log(fit.pdf(stress, cycles)),
            "cdf": np.log(fit.cdf(stress, cycles)),
            "survival": STANDARD[pair[0]].logsf(estimate_of(fit).core.residual(stress, cycles)),
        }
        for kind, value in found.items():
            expected = limits_reference.random_limit(
                kind, pair, stress, cycles, *fit.parameters.values()
            )
            assert value == pytest.approx(expected, abs=1e-7), (kind, eta)


@pytest.mark.parametrize("pair", PAIRS)
@pytest.mark.parametrize(
    ("sigma", "sigma_gamma"), [(0.3, 0.04), (0.02, 0.04), (0.3, 0.003), (1e-3, 1e-3), (1.5, 0.45)]
)
def test_a_sample_has_the_likelihood_of_its_specimens(pair, sigma, sigma_gamma):
    """A sample's specimens share the nodes of one rule. Alone, each has the rule tested above."""
    truth = given(pair, sigma=sigma, sigma_gamma=sigma_gamma)
    stress = np.exp(5.3 + sigma_gamma * np.linspace(-2, 9, 40))
    data = truth.simulate(1, stress=stress, runout_at=truth.life(stress[12]), seed=0)[0]
    at = data.stress, data.cycles
    alone = np.log(np.where(data.failed, truth.pdf(*at), 1 - truth.cdf(*at)))
    together = runout.fit(data, NAME, pair, fixed=truth.fixed)
    assert together.loglik == pytest.approx(alone.sum(), abs=1e-7)


@pytest.mark.parametrize("pair", PAIRS)
def test_simulated_lives_follow_the_cdf(pair):
    fit = given(pair)
    for stress in (203, 260):
        data = fit.simulate(1, stress=np.full(4000, stress), runout_at=1e10, seed=0)[0]
        reached = fit.cdf(stress, 1e10)
        assert data.failed.mean() == pytest.approx(reached, abs=0.025)
        shares = fit.cdf(stress, data.cycles[data.failed]) / reached
        assert stats.kstest(shares, "uniform").pvalue > 0.001


@pytest.mark.parametrize(("limit", "cap"), [("lognormal", 1), ("weibull", 0.5)])
def test_the_scatter_of_the_limit_has_a_cap(limit, cap):
    assert given(limit, sigma_gamma=0.98 * cap).status == "converged"
    assert "domain" in given(limit, sigma_gamma=1.02 * cap).message


@pytest.mark.parametrize("limit", ["lognormal", "weibull"])
def test_a_widely_scattered_limit_never_passes_for_a_fixed_one(limit):
    truth = given(("lognormal", limit), sigma_gamma=0.45)
    stress = np.resize(np.geomspace(160, 1200, 8), 80)
    checked = 0
    for data in truth.simulate(25, stress=stress, runout_at=1e10, seed=1):
        fit = runout.fit(data, NAME, truth.distribution)
        if fit.status != "no_maximum":
            at_truth = runout.fit(data, NAME, truth.distribution, fixed=truth.fixed)
            assert fit.loglik > at_truth.loglik - 2
            checked += 1
    assert checked >= 10


@pytest.mark.parametrize("pair", PAIRS)
@pytest.mark.parametrize("shape", [(2, 0), (2, -9), (2, 9), (5, 1), (-3, 0)])
def test_exact_derivatives(pair, shape):
    relationship, life, limit = core_model(NAME, pair)
    usp = np.array([-3.4, 0, shape[0], -0.3, shape[1]])

    def at(point):
        return _core.loglik_at(core_data(SUPERALLOY), relationship, life, point, limit)

    _, gradient, hessian = at(usp)
    for i, step in enumerate(1e-5 * np.eye(5)):
        ahead, behind = at(usp + step), at(usp - step)
        assert (ahead[0] - behind[0]) / 2e-5 == pytest.approx(gradient[i], rel=1e-5, abs=1e-4)
        assert_allclose(np.subtract(ahead[1], behind[1]) / 2e-5, hessian[i], rtol=1e-4, atol=1e-3)


@pytest.mark.parametrize("pair", PAIRS)
def test_with_sigma_zero_the_limit_alone_decides(pair):
    fit = given(pair, sigma=0)
    stress, cycles = np.array([190, 210, 300]), np.array([1e9, 1e8, 2e5])
    needed = stress - np.exp((np.log(cycles) - 26) / -3)
    assert_allclose(
        fit.cdf(stress, cycles), STANDARD[pair[1]].cdf((np.log(needed) - 5.3) / 0.04), rtol=1e-7
    )


@pytest.mark.parametrize("pair", PAIRS)
def test_parts_with_a_limit_above_the_stress_never_fail(pair):
    fit = given(pair)
    stress = np.exp(5.3 + 0.04 * STANDARD[pair[1]].ppf(0.3))
    assert fit.cdf(stress, 1e200) == pytest.approx(0.3, rel=1e-7)
    assert fit.life(stress, 0.299) < fit.life(stress, 0.301) == np.inf


def test_the_median_limit_can_lie_above_the_lowest_failure():
    stress = np.repeat([190, 200, 220, 260, 320], 60)
    fit = runout.fit(given("lognormal").simulate(1, stress=stress, runout_at=1e10, seed=0)[0], NAME)
    assert fit.data.stress[fit.data.failed].min() == 190
    for name, truth in given("lognormal").parameters.items():
        assert abs(fit.parameters[name] - truth) < 3 * fit.standard_errors[name]


def test_both_limiting_cases_are_reached():
    fit = runout.fit(SUPERALLOY, NAME, "weibull")
    assert fit.limit.relationship == "stromeyer"
    assert fit.parameters["sigma_gamma"] == 0
    assert fit.loglik == pytest.approx(runout.fit(SUPERALLOY, "stromeyer", "weibull").loglik)

    stress = np.repeat([215, 230, 260, 320], 8)
    batch = given("lognormal", sigma=0).simulate(12, stress=stress, runout_at=1e9, seed=0)
    fits = runout.fit_many(batch, NAME)
    inside = fits.parameters["sigma"][fits.status == "converged"]
    assert inside.size
    assert inside.min() >= 1e-4
    fit = fits[list(fits.limit).index(NAME)]
    assert (fit.parameters["sigma"], dict(fit.limit.fixed)) == (0, {"sigma": 0})
    assert fit.loglik == pytest.approx(runout.fit(fit.data, NAME, fixed={"sigma": 0}).loglik)
    found = fit.parameter_interval("sigma", method="likelihood")
    assert (found.lower, found.lower_flag, found.upper_flag) == (0, "unbounded", "found")


@pytest.mark.parametrize(
    ("relationship", "distribution", "message"),
    [
        (NAME, "frechet", "takes lognormal or weibull"),
        (NAME, ("weibull", "loglogistic"), "takes lognormal or weibull"),
        (NAME, ("weibull",) * 3, "give one name or"),
        ("basquin", ("weibull", "lognormal"), "a pair is only for"),
    ],
)
def test_distributions_that_do_not_exist(relationship, distribution, message):
    with pytest.raises(ValueError, match=message):
        runout.fit(SUPERALLOY, relationship, distribution)
    with pytest.raises(ValueError, match=message):
        runout.fit_many([SUPERALLOY], relationship, distribution)


@pytest.mark.parametrize("pair", PAIRS)
@pytest.mark.parametrize("sigma", [0.3, 0])
class TestDamage:
    def test_one_stress_gives_the_cdf(self, pair, sigma):
        fit = given(pair, sigma=sigma)
        for stress, cycles in ((195, 1e9), (260, 3e5)):
            damage = fit.damage(stress, [cycles, 0, cycles])
            expected = fit.cdf(stress, cycles * np.array([1, 1, 2]))
            assert_allclose(damage.fraction_failing, expected, rtol=1e-6, atol=1e-14)
        assert damage.repeats(0.1) == pytest.approx(fit.life(260, 0.1) / 6e5, rel=1e-6)

    def test_against_simulated_parts(self, pair, sigma):
        stress, cycles = np.array([205, 280, 195, 230]), np.array([1e8, 1.5e5, 1e9, 2e6])
        life, limit = (
            STANDARD[name].rvs(size=200_000, random_state=i) for i, name in enumerate(pair)
        )
        excess = np.maximum(stress - np.exp(5.3 + 0.04 * limit[:, None]), 0)
        miner = np.cumsum(cycles * excess**3 / np.exp(26 + sigma * life[:, None]), axis=1)
        damage = given(pair, sigma=sigma).damage(stress, cycles)
        assert_allclose(damage.fraction_failing, (miner > 1).mean(axis=0), atol=0.004)


def test_repeats_are_endless_for_parts_that_no_block_harms():
    fit = given("lognormal")
    damage = pickle.loads(pickle.dumps(fit.damage([150, np.exp(5.3), 500], [1e6, 1e6, 0])))
    assert damage.repeats(0.49) < damage.repeats(0.51) == np.inf
    assert fit.damage(300, 0).fraction_failing == [0]
    assert fit.damage(300, 0).repeats() == np.inf
