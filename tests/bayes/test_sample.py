"""Sampling with defaults, the checks, and what a posterior reports."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import runout
from runout import Prior
from runout._bayes.posterior import draws_of
from runout._inference.models import RELATIONSHIPS
from shared_files import hard_sets, real_data


def assert_mixed(posterior):
    assert max(posterior.rhat.values()) < 1.01
    assert min(*posterior.ess.values(), *posterior.ess_tail.values()) > 400


@pytest.mark.parametrize("name", ["inconel718", "laminate_panel"])
def test_the_best_models_need_no_tuning(name):
    posterior = runout.sample(runout.compare(real_data(name)).best, seed=1)
    assert_mixed(posterior)
    assert posterior.draws["sigma"].shape == (4, 1000)


def test_coffin_manson_at_a_limit():
    fit = runout.fit(real_data("inconel718"), "coffin_manson")
    assert fit.status == "limit"
    assert_mixed(runout.sample(fit, seed=1))


def test_coffin_manson_near_the_spike_mixes_and_says_where_it_is():
    fit = runout.fit(runout.datasets.superalloy(), "coffin_manson", "weibull")
    with pytest.warns(runout.RunoutWarning, match="near an edge .* spike"):
        posterior = runout.sample(fit, seed=1)
    assert_mixed(posterior)
    assert posterior.draws["log_delta_slopes"].max() <= 3
    assert posterior.strength_interval(1e4).lower_flag == "edge"


@pytest.mark.filterwarnings("ignore:The chains have not mixed", "ignore:.*near an edge")
@pytest.mark.parametrize("relationship", RELATIONSHIPS)
def test_every_relationship_has_a_posterior_around_its_fit(relationship):
    fit = runout.fit(real_data("laminate_panel"), relationship)
    posterior = runout.sample(fit, chains=2, draws=50, seed=1)
    bounds = posterior.life_interval(300, 0.1)
    assert bounds.lower < fit.life(300, 0.1) < bounds.upper < 2 * bounds.lower
    if relationship == "random_fatigue_limit":
        assert 190 < np.exp(np.median(posterior.draws["mu_gamma"])) < 240


@pytest.mark.filterwarnings("ignore:.*near an edge")
def test_a_knee_on_the_longest_failure_is_not_taken_as_known():
    data, distribution, _ = hard_sets()[0]
    fit = runout.fit(data, "nishijima", distribution)
    assert fit.limit.relationship == "piecewise_linear"
    posterior = runout.sample(fit, seed=1)
    assert posterior.priors["log_delta_s_low_e"] == Prior.normal(low=-20, high=20)
    assert_mixed(posterior)


def test_a_seed_fixes_the_draws(line, posterior):
    again, fresh = runout.sample(line, seed=1), runout.sample(line)
    np.testing.assert_array_equal(again.draws["sigma"], posterior.draws["sigma"])
    assert len({*fresh.draws["sigma"][:, -1], *posterior.draws["sigma"][:, -1]}) == 8
    assert fresh.to_dict() == runout.sample(line, seed=fresh.seed).to_dict()


def test_draws_are_reported_unscaled(posterior):
    scaled, scaling, draws = posterior.scaled_draws, posterior.scaling, posterior.draws
    shift = np.log(scaling["cycles"]) - scaled["beta1"] * np.log(scaling["stress"])
    np.testing.assert_allclose(scaled["beta0"] + shift, draws["beta0"])
    lives = np.exp(draws["beta0"] + draws["beta1"] * np.log(100)) * np.log(2) ** draws["sigma"]
    bounds = posterior.life_interval(100)
    expected = np.quantile(lives, [0.025, 0.5, 0.975])
    assert [bounds.lower, bounds.estimate, bounds.upper] == pytest.approx(expected, rel=1e-3)


def test_life_strength_and_cdf_bounds_are_one_statement(posterior):
    life = posterior.life_interval([[100], [70]], [0.1, 0.5], side="lower")
    assert life.extrapolated.tolist() == [[False, False], [True, True]]
    cycles = life.lower[0, 0]
    assert posterior.strength_interval(cycles, 0.1, side="lower").lower == pytest.approx(100)
    assert posterior.cdf_interval(100, cycles, side="upper").upper == pytest.approx(0.1)
    assert "95% credible lower bound on life" in repr(life)


@pytest.mark.filterwarnings("ignore:.*near an edge")
@pytest.mark.parametrize("cycles", [5e3, 8e3, 1.2e4])
def test_curves_that_turn_back_still_count_in_a_strength(cycles):
    """Against a search of each draw's 5% curve for the stress where it falls through `cycles`."""
    posterior = runout.sample(runout.fit(runout.datasets.superalloy(), "box_cox"), seed=1)
    beta0, beta1, lam, a, b = (x.reshape(-1, 1) for x in posterior.scaled_draws.values())
    stress = np.geomspace(10, 1000, 2001)
    s = stress / posterior.scaling["stress"]
    log_life = beta0 + beta1 * (s**lam - 1) / lam + stats.norm.ppf(0.05) * np.exp(a) * s**b
    short = log_life < np.log(cycles / posterior.scaling["cycles"])
    falls = ~short[:, :-1] & short[:, 1:]
    assert not falls.any(axis=1).all()
    never = np.where(short[:, 1000], 0, np.inf)
    strengths = np.where(falls.any(axis=1), stress[falls.argmax(axis=1)], never)
    found = posterior.strength_interval(cycles, 0.05, confidence=0.9, side="lower")
    expected = np.quantile(strengths, [0.5, 0.1], method="lower")
    assert [found.estimate, found.lower] == pytest.approx(expected, rel=0.003)


@pytest.mark.filterwarnings("ignore:The chains have not mixed")
def test_draws_in_which_life_rises_with_stress_leave_a_strength_unbounded():
    data = runout.Data(np.repeat([200, 210], 4), np.array([9, 12, 15, 20, 8, 10, 13, 18]) * 1e4)
    posterior = runout.sample(runout.fit(data), seed=1)
    assert 0.1 < np.mean(posterior.draws["beta1"] > 0) < 0.5
    with pytest.warns(runout.RunoutWarning, match="life rises with stress"):
        bounds = posterior.strength_interval(1e5)
    assert (bounds.lower, bounds.upper, bounds.lower_flag) == (0, np.inf, "unbounded")


def test_below_a_fatigue_limit_lives_are_infinite():
    fit = runout.fit(real_data("laminate_panel"), "rectangular_hyperbola")
    posterior = runout.sample(fit, seed=1)
    stress = np.exp(np.median(posterior.draws["E"]))
    bounds = posterior.life_interval(stress)
    assert (bounds.lower_flag, bounds.upper_flag, bounds.upper) == ("found", "unbounded", np.inf)
    lives = posterior.predictive_life(stress, [0.1, 0.9])
    assert posterior.predictive_cdf(stress, lives[0]) == pytest.approx(0.1)
    assert lives[1] == np.inf


def test_an_experts_ranges_are_in_the_users_units():
    """Ranges far narrower than the likelihood come back as the posterior."""
    data = runout.datasets.superalloy()
    ranges = {"s_low": (80.9, 81.1), "s_high": (170, 170.5), "sigma": (0.08, 0.0805)}
    ranges |= {"b": (-0.101, -0.1), "c": (-2.01, -2)}
    priors = {name: Prior.normal(low=low, high=high) for name, (low, high) in ranges.items()}
    fit = runout.fit(data, "coffin_manson", "weibull")
    draws = dict(runout.sample(fit, priors=priors, seed=1).draws)
    for name, life in (("s_low", max), ("s_high", min)):
        reversals = 2 * life(data.cycles[data.failed])
        draws[name] = (
            draws["A_el"] * reversals ** draws["b"] + draws["A_pl"] * reversals ** draws["c"]
        )
    for name, (low, high) in ranges.items():
        ends = np.quantile(draws[name], [0.005, 0.995])
        assert ends == pytest.approx([low, high], abs=0.1 * (high - low))


@pytest.mark.filterwarnings("ignore::runout.RunoutWarning")
@pytest.mark.parametrize("width", [1e-8, 1e-10, 1e-12])
def test_a_prior_as_narrow_as_rounding_error_is_doubted_or_obeyed(width):
    fit = runout.fit(runout.datasets.superalloy())
    priors = {"beta1": Prior.normal(low=-5 - width, high=-5 + width)}
    posterior = runout.sample(fit, priors=priors, draws=200, seed=1)
    assert posterior.doubts or np.allclose(posterior.draws["beta1"], -5, rtol=0, atol=3 * width)


@pytest.mark.parametrize("distribution", ["lognormal", "weibull"])
@pytest.mark.parametrize("width", np.geomspace(1e-6, 1e-14, 17))
def test_chains_can_start_however_narrow_the_prior(width, distribution):
    fit = runout.fit(runout.datasets.superalloy(), distribution=distribution)
    priors = {"beta1": Prior.normal(low=-5 - width, high=-5 + width)}
    density = runout.log_posterior(fit, priors=priors)
    assert all(np.isfinite(density(start)) for start in density.starts(8, seed=1))


def test_chains_that_agree_on_a_wrong_curve_are_flagged(line):
    # Lives in thousands of cycles, for data in cycles.
    priors = {"t_low": Prior.normal(low=3, high=6), "t_high": Prior.normal(low=100, high=200)}
    with pytest.warns(runout.RunoutWarning) as caught:
        posterior = runout.sample(line, priors=priors, seed=1)
    assert_mixed(posterior)
    assert [str(each.message) for each in caught] == list(posterior.doubts)
    assert "disagrees with the maximum-likelihood fit" in posterior.doubts[0]
    assert "disagrees with the data: 100% of the specimens outlived" in posterior.doubts[1]


def test_a_slope_with_the_wrong_sign_is_flagged():
    fit = runout.fit(real_data("inconel718"), "coffin_manson")
    with pytest.warns(runout.RunoutWarning, match="median of b, .* is outside the range"):
        runout.sample(fit, priors={"b": Prior.normal(low=0.05, high=0.12)}, seed=1)


def test_chains_that_never_cross_a_ridge_are_flagged(posterior):
    draws = draws_of(posterior)
    usp = draws.usp.copy()
    usp[..., 1] = usp[..., 0] + 1e-3 * usp[..., 2] + 1e-3 * np.arange(4)[:, None]
    stuck = runout.Posterior(replace(draws, usp=usp))
    assert max(stuck.rhat[name] for name in draws.density.names) < 1.01
    assert "narrow axis 1" in draws_of(stuck).ridges.shortfalls()[0]
    assert "not mixed" in stuck.doubts[0]


def test_too_few_draws_are_flagged(line):
    with pytest.warns(runout.RunoutWarning, match="not mixed"):
        posterior = runout.sample(line, draws=10, seed=1)
    with pytest.raises(ValueError, match="at least 200"):
        posterior.life_interval(100, confidence=0.99)


def test_sensitivity_tells_a_weak_prior_from_a_strong_one(line, posterior):
    assert posterior.sensitivity().sensitive == ()
    strong = runout.sample(line, priors={"beta1": Prior.normal(low=-5, high=-4)}, seed=1)
    result = strong.sensitivity(stress=140, cycles=[], p=0.1)
    assert result.quantities == ("beta0", "beta1", "sigma", "life (10%) at 140")
    assert "beta1" in result.sensitive
    assert np.all(np.diff((result.upper - result.lower)[1]) > 0)
    assert len(result.to_pandas()) == 12
    assert max(map(len, f"{result!r}\n{strong!r}".splitlines())) <= 80


def test_what_cannot_be_sampled_is_refused(line):
    with pytest.raises(ValueError, match="nothing to sample"):
        runout.sample(
            runout.fit(line.data, line.relationship, line.distribution, fixed=line.parameters)
        )
    with pytest.raises(runout.FitError):
        runout.sample(runout.fit(runout.Data([1, 2], [20, 10])))
    with pytest.raises(TypeError, match="Fit"):
        runout.sample(line.data)
    for options in ({"chains": 1}, {"draws": 10**9}, {"draws": 1e3}, {"seed": -1}):
        with pytest.raises(ValueError, match="whole number"):
            runout.sample(line, **options)
