"""The Wöhler curve and two slopes, against reference values and their formulas in SciPy."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, special, stats

import runout
from conditions import finishes
from posteriors import assert_matches
from programmes import cut_off, kneed, straight
from runout._cli.main import main
from shared_files import real_data, shared

pytestmark = pytest.mark.filterwarnings("ignore::runout.RunoutWarning")
STANDARD = {
    "lognormal": stats.norm,
    "weibull": stats.gumbel_l,
    "loglogistic": stats.logistic,
    "frechet": stats.gumbel_r,
}
LIKELIHOOD = {"method": "likelihood"}
DROP = stats.chi2.ppf(0.95, 1) / 2


def apart(mixed=False):
    """All fail from 325 up and none at 300. If `mixed`, one at 325 runs out too."""
    lives = [34, 54, 76, 94, 207, 150, 220, 289, 409, 675, 751, 1e4 if mixed else 500, 1e4, 1e4]
    cycles = 1e3 * np.array([*lives, 1e4])
    stress = np.repeat([450.0, 400.0, 350.0, 325.0, 300.0], 3)
    return runout.Data(stress, cycles, failed=cycles < 1e7, measure="amplitude")


def woehler_loglik(data, beta0, beta1, sigma, mu_limit, sigma_limit, law=stats.norm):
    z = (np.log(data.cycles) - beta0 - beta1 * np.log(data.stress)) / sigma
    weak = law.cdf((np.log(data.stress) - mu_limit) / sigma_limit)
    density = weak * law.pdf(z) / (sigma * data.cycles)
    return np.log(np.where(data.failed, density, 1 - weak * law.cdf(z)) + 1e-300).sum()


def two_slope_loglik(data, S_knee, N_knee, k1, k2, sigma, law=stats.norm):
    k = np.where(data.cycles <= N_knee * (1 + 1e-9), k1, k2)
    z = (np.log(data.stress / S_knee) + np.log(data.cycles / N_knee) / k) / sigma
    failing = law.logpdf(z) - np.log(sigma * k * data.cycles)
    return np.where(data.failed, failing, law.logsf(z)).sum()


def highest(function, starts):
    options = {"xatol": 1e-6, "fatol": 1e-8, "maxfev": 3000}
    runs = (
        optimize.minimize(lambda x: -function(*x), x, method="Nelder-Mead", options=options)
        for x in starts
    )
    return max(-run.fun for run in runs)


@pytest.mark.parametrize(
    ("path", "figures", "loglik"),
    [
        ("data/woehler_40.csv", (6.9452, 333.571, 482_754, 4.6981, 1.17126), -301.1585),
        ("files/status_under_comment.csv", (8.9521, 294.437, 1_403_959, 10.157, 1.08912), -335.016),
    ],
)
def test_reference_woehler_curves(path, figures, loglik):
    fit = runout.fit(runout.read(shared(path)), "woehler")
    assert fit.status == "converged"
    assert fit.loglik == pytest.approx(loglik, abs=0.002)
    for name, expected in zip(("k", "SD", "ND", "TN", "TS"), figures, strict=True):
        assert fit.engineering[name] == pytest.approx(expected, rel=1e-4)
        bounds = fit.parameter_interval(name, **LIKELIHOOD)
        assert 0 < bounds.lower < expected < bounds.upper < np.inf


@pytest.mark.parametrize(
    ("fixed", "values", "loglik"),
    [
        ({"k2": 45, "N_knee": 1e6}, (339.562, 1e6, 10.8846, 45, 0.078428), -306.8474),
        ({"k2": 45}, (344.028, 751_000, 10.1413, 45, 0.076670), -305.6631),
        ({}, (332.446, 895_000, 9.8224, np.inf, 0.069322), -298.9593),
    ],
)
def test_reference_two_slopes(fixed, values, loglik):
    fit = runout.fit(real_data("woehler_40"), "two_slope", fixed=fixed)
    assert (fit.limit and fit.limit.relationship) == (None if fixed else "piecewise_linear")
    assert fit.loglik == pytest.approx(loglik, abs=0.002)
    assert_allclose(list(fit.parameters.values()), values, rtol=1e-4)
    for name in ("S_knee", "N_knee"):
        assert np.isnan(fit.standard_errors[name]) == ("N_knee" not in fixed)
        assert np.isnan(fit.parameter_interval(name, method="wald").lower) == (
            "N_knee" not in fixed
        )
    for name, expected in {"k": values[2], "SD": values[0], "ND": values[1]}.items():
        bounds = fit.parameter_interval(name, **LIKELIHOOD)
        assert bounds.lower <= expected * 1.0001
        assert expected / 1.0001 <= bounds.upper < np.inf


@pytest.mark.parametrize("distribution", STANDARD)
@pytest.mark.parametrize(
    ("relationship", "data", "formula"),
    [("woehler", cut_off(), woehler_loglik), ("two_slope", kneed(), two_slope_loglik)],
    ids=["woehler", "two_slope"],
)
def test_the_parameters_mean_what_the_formula_says(relationship, data, formula, distribution):
    fit = runout.fit(data, relationship, distribution)
    assert fit.status == "converged"
    expected = formula(data, **fit.parameters, law=STANDARD[distribution])
    assert fit.loglik == pytest.approx(expected, abs=1e-6)
    at = data.stress, data.cycles
    terms = np.where(data.failed, fit.pdf(*at), 1 - fit.cdf(*at))
    assert np.log(terms).sum() == pytest.approx(expected, abs=1e-6)
    p = np.array([1e-6, 0.1, 0.9])
    assert_allclose(fit.cdf(fit.strength(1e6, p), 1e6), p, rtol=1e-7)


def test_a_sharp_threshold_lies_anywhere_between_runouts_and_failures():
    data = apart()
    fit = runout.fit(data, "woehler")
    line = stats.linregress(np.log(data.stress[data.failed]), np.log(data.cycles[data.failed]))
    assert (fit.status, fit.parameters["sigma_limit"]) == ("limit", 0)
    assert fit.engineering["k"] == pytest.approx(-line.slope)
    assert fit.engineering["SD"] == pytest.approx(np.sqrt(300 * 325))
    assert "between the runouts at 300 and the failures at 325" in fit.message
    bounds = fit.parameter_interval("SD", **LIKELIHOOD)
    assert (bounds.lower, bounds.upper) == pytest.approx((300, 325), rel=1e-4)
    assert np.isnan(fit.standard_errors["mu_limit"])
    assert fit.strength_interval(1e7, 0.1, method="wald").lower_flag == "unknown"


def test_a_sharp_threshold_on_a_stress_lets_its_share_survive():
    fit = runout.fit(apart(mixed=True), "woehler")
    assert (fit.status, fit.parameters["sigma_limit"]) == ("limit", 0)
    assert fit.cdf([324, 325, 326], 1e9) == pytest.approx([0, 2 / 3, 1], abs=1e-6)


@pytest.mark.parametrize("mixed", [False, True])
def test_a_bound_from_a_sharp_threshold_costs_the_critical_value(mixed):
    data = apart(mixed)
    fit = runout.fit(data, "woehler")
    bound = fit.strength_interval(1e9, 0.1, **LIKELIHOOD).lower

    def through_bound(height, beta1, log_sigma, log_scatter):
        mu_limit = np.log(bound) - stats.norm.ppf(0.1) * np.exp(log_scatter)
        line = height - beta1 * np.log(370), beta1, np.exp(log_sigma)
        return woehler_loglik(data, *line, mu_limit, np.exp(log_scatter))

    best = highest(through_bound, [(12.3, -7, -1, -3)])
    assert fit.loglik - best == pytest.approx(DROP, abs=1e-3)
    calibrated = fit.strength_interval(1e9, 0.1, side="lower", confidence=0.975, replicates=199)
    assert 200 < calibrated.lower <= bound * 1.0001


def parted():
    """Single specimens, of which the four lowest are stopped just beyond the line."""
    cycles = 1e3 * np.array([75, 75, 75, 75, 58, 37, 23, 16, 12])
    return runout.Data([230, 240, 250, 260, 265, 270, 275, 280, 290], cycles, failed=cycles < 75e3)


@pytest.mark.parametrize("distribution", ["loglogistic", "frechet"])
def test_a_bound_on_the_fraction_failed_allows_for_a_soft_threshold(distribution):
    data, law = parted(), STANDARD[distribution]
    fit = runout.fit(data, "woehler", distribution)
    bound = fit.cdf_interval(270, 1e6, **LIKELIHOOD).lower

    def through_bound(height, beta1, log_sigma, log_scatter):
        mu_limit = np.log(270) - law.ppf(bound) * np.exp(log_scatter)
        line = height - beta1 * np.log(275), beta1, np.exp(log_sigma)
        return woehler_loglik(data, *line, mu_limit, np.exp(log_scatter), law)

    assert fit.loglik - highest(through_bound, [(10.1, -17, -2.5, -4)]) == pytest.approx(
        DROP, abs=1e-3
    )


def test_a_threshold_that_is_fixed_too_wide_to_help_leaves_the_line():
    fit = runout.fit(parted(), "woehler", fixed={"sigma_limit": 0.3})
    assert fit.status == "limit"
    assert fit.loglik == pytest.approx(runout.fit(parted(), "basquin").loglik)


def test_an_edge_does_not_hide_the_threshold_in_the_gap():
    stress, cycles = [1000] * 3 + [2000] * 3, [7600, 25000, 32000, 11000, 14000, 20000]
    failed = [each < 32000 for each in cycles]
    line = runout.fit(runout.Data(stress, cycles, failed=failed), "basquin")
    data = runout.Data(stress + [630] * 3, cycles + [32000] * 3, failed=failed + [False] * 3)
    assert runout.fit(data, "woehler").loglik == pytest.approx(line.loglik)


def half_failing_on_a_sharp_threshold(length):
    cycles = 1e3 * np.array([64, 45, 79, 175, 275, 452, 551, length, length])
    data = runout.Data([260, 260, 220, 220, 190, 190, 170, 170, 160], cycles, failed=cycles < 1e6)
    return runout.fit(data, "woehler")


def test_half_failing_on_a_sharp_threshold_have_no_median_life():
    fit = half_failing_on_a_sharp_threshold(5e3)
    assert fit.life(170, 0.5) == np.inf
    assert "is not determined" in fit.message
    assert fit.life(170, 0.25) == pytest.approx(fit.engineering["ND"])


@pytest.mark.parametrize("length", [5e3, 1.5e3])
def test_fewer_than_failed_on_a_sharp_threshold_have_a_finite_life(length):
    fit, p = half_failing_on_a_sharp_threshold(length), [0.45, 0.485, 0.499]
    assert fit.cdf(170, fit.life(170, p)) == pytest.approx(p)


def test_the_command_prints_the_figures_that_engineers_quote(capsys):
    words = "--relationship woehler --distribution lognormal --no-design"
    assert main(["fit", str(shared("data/woehler_40.csv")), *words.split()]) == 0
    printed = " ".join(capsys.readouterr().out.split())
    assert "k = 6.95," in printed
    assert "TN = 4.70, TS = 1.17, SD = 334, ND = 483,000" in printed


def test_without_runouts_a_woehler_curve_is_the_line():
    fit = runout.fit(straight(), "woehler")
    assert fit.limit.relationship == "basquin"
    bounds = fit.parameter_interval("SD", **LIKELIHOOD)
    assert (bounds.lower, bounds.upper) == pytest.approx((0, 200), rel=1e-3)


def test_each_part_keeps_its_fatigue_strength_under_a_history():
    fit = runout.fit(cut_off(), "woehler")
    beta0, beta1, sigma, mu_limit, sigma_limit = fit.parameters.values()
    stress, cycles = np.array([310.0, 420.0, 340.0, 310.0]), np.array([4e5, 3e4, 2e5, 1e5])
    limits = stats.norm.ppf((np.arange(40_000) + 0.5) / 40_000, mu_limit, sigma_limit)
    shares = cycles / np.exp(beta0 + beta1 * np.log(stress)) * (np.log(stress) > limits[:, None])
    expected = stats.norm.cdf(np.log(shares.cumsum(axis=1) + 1e-300) / sigma).mean(axis=0)
    damage = fit.damage(stress, cycles)
    assert_allclose(damage.fraction_failing, expected, atol=3e-5)
    repeated = fit.damage(stress, cycles * damage.repeats(0.05))
    assert repeated.fraction_failing[-1] == pytest.approx(0.05)
    assert fit.damage([310], [1]).repeats(0.9) == np.inf


def test_simulated_tests_follow_the_woehler_curve():
    fit = runout.fit(cut_off(), "woehler", "weibull")
    batch = fit.simulate(4000, stress=[320, 350], runout_at=6e5, seed=1)
    assert_allclose(batch.failed.mean(axis=0), fit.cdf([320, 350], 6e5), atol=0.03)


def test_the_knee_is_the_best_of_all_failures_and_never_on_the_spike():
    bent = 0
    for seed in range(3):
        data = kneed(size=9, seed=seed)
        fit = runout.fit(data, "two_slope")
        lives = np.unique(data.cycles[data.failed])
        for knee in lives[1:-1]:

            def at_knee(log_stress, log_k, log_extra, log_sigma, knee=knee, data=data):
                stress, k, extra, sigma = np.exp(
                    np.clip([log_stress, log_k, log_extra, log_sigma], -30, 30)
                )
                return two_slope_loglik(data, stress, knee, k, k + extra, sigma)

            assert fit.loglik > highest(at_knee, [(5.7, 1.6, 2, -2)]) - 1e-6
        bent += fit.status == "converged"
    assert bent >= 1
    fits = runout.fit_many(runout.fit(straight(), "basquin").simulate(300, seed=1), "two_slope")
    knees = [(each.parameters["N_knee"], np.sort(each.data.cycles)[1]) for each in fits]
    ratios = np.array([knee / second for knee, second in knees if np.isfinite(knee)])
    assert len(ratios) > 100
    assert ratios.min() == pytest.approx(1)


def test_a_knee_before_the_domain_is_refused():
    data = kneed()
    fit = runout.fit(data, "two_slope", fixed={"N_knee": data.cycles.min()})
    assert fit.status == "no_maximum"
    assert "second-shortest" in fit.message


def test_the_interval_of_the_knee_spans_every_knee_that_fits():
    data = kneed(size=20, seed=2)
    fit = runout.fit(data, "two_slope")
    lives = np.unique(data.cycles[data.failed])[1:]
    falls = [fit.loglik - runout.fit(data, "two_slope", fixed={"N_knee": n}).loglik for n in lives]
    kept = lives[np.array(falls) < DROP]
    bounds = fit.parameter_interval("N_knee", **LIKELIHOOD)
    assert len(kept) > 1
    assert bounds.lower == pytest.approx(kept[0])
    assert kept[-1] <= bounds.upper < min(lives[lives > kept[-1]], default=np.inf)


def test_two_slopes_refuse_an_effect_on_life():
    fit = runout.fit(finishes(), "two_slope", effects={"life": "temperature"})
    assert fit.status == "no_maximum"
    assert "Put the effect on strength" in fit.message


def levels(failing):
    """Four specimens at each of 300, 325, 350, 400 and 450, of which so many fail."""
    stress = np.repeat([300.0, 325.0, 350.0, 400.0, 450.0], 4)
    failed = np.arange(20) % 4 < np.repeat(failing, 4)
    lives = 5e5 * (stress / 330) ** -7 * np.resize([0.6, 1.5, 1.0], 20)
    return runout.Data(stress, np.where(failed, lives, 1e12), failed=failed)


def probit_loglik(data, mu_limit, sigma_limit):
    """What is left of the likelihood when runouts far outlast the line."""
    eta = (np.log(data.stress) - mu_limit[..., None]) / sigma_limit[..., None]
    return special.log_ndtr(np.where(data.failed, eta, -eta)).sum(axis=-1)


def probit_fall(data, strength, p):
    shares = [np.mean(data.failed[data.stress == each]) for each in data.stress]
    most = np.log(np.where(data.failed, shares, np.subtract(1, shares))).sum()
    scatter = np.geomspace(1e-4, 1, 2000)
    return most - probit_loglik(data, np.log(strength) - special.ndtri(p) * scatter, scatter).max()


@pytest.mark.parametrize(("failing", "p", "side"), [(3, 0.1, "lower"), (1, 0.9, "upper")])
def test_a_bound_leaves_a_threshold_that_sits_on_a_stress(failing, p, side):
    data = levels([0, 0, failing, 4, 4])
    fit = runout.fit(data, "woehler")
    bound = getattr(fit.strength_interval(1e12, p, **LIKELIHOOD), side)
    assert probit_fall(data, bound, p) == pytest.approx(DROP, abs=0.01)


def test_no_threshold_is_ruled_out_that_would_often_part_the_specimens_so():
    data = levels([0, 0, 4, 4, 4])
    fit = runout.fit(data, "woehler")
    bound = fit.strength_interval(1e12, 0.1, side="lower", replicates=99).lower
    assert 0.001 < np.exp(-probit_fall(data, bound, 0.1)) < 0.0505
    drawn = fit.strength_interval(1e12, 0.1, method="bootstrap", replicates=39)
    assert "too narrow" in drawn.doubts[-1]


def test_the_posterior_of_a_sharp_threshold_is_that_of_a_grid():
    data = levels([0, 0, 3, 4, 4])
    posterior = runout.sample(runout.fit(data, "woehler"), seed=1)
    mu, log_scatter = np.meshgrid(np.linspace(5.6, 6, 800), np.linspace(-7, 0, 200))
    height = probit_loglik(data, mu, np.exp(log_scatter))
    height += stats.norm.logpdf(mu, np.log(450), 20 / special.ndtri(0.995))
    height += stats.norm.logpdf(log_scatter, np.log(0.05), np.log(10) / special.ndtri(0.995))
    assert not posterior.doubts
    assert_matches(posterior.draws["mu_limit"], mu.ravel(), height.ravel())
    assert_matches(np.log(posterior.draws["sigma_limit"]), log_scatter.ravel(), height.ravel())


def test_the_posterior_of_a_knee_crosses_the_jumps():
    data, fixed = kneed(size=14), {"k1": 4.8, "k2": 12, "sigma": 0.05}
    ranges = {"S_knee": (150, 450), "N_knee": (-2e6, 3e6)}
    priors = {name: runout.Prior.normal(low=a, high=b) for name, (a, b) in ranges.items()}
    posterior = runout.sample(runout.fit(data, "two_slope", fixed=fixed), priors=priors, seed=1)
    knees = np.linspace(np.sort(data.cycles)[1], 5e6, 2500)
    stress, knees = (x.reshape(-1, 1) for x in np.meshgrid(np.linspace(180, 420, 120), knees))
    k = np.where(data.cycles <= knees, 4.8, 12)
    z = (np.log(data.stress / stress) + np.log(data.cycles / knees) / k) / 0.05
    height = np.where(data.failed, -(z**2) / 2 - np.log(k), special.log_ndtr(-z)).sum(axis=1)
    for x, (low, high) in zip((stress, knees), ranges.values(), strict=True):
        height += stats.norm.logpdf(
            x[:, 0], (low + high) / 2, (high - low) / 2 / special.ndtri(0.995)
        )
    assert not posterior.doubts
    assert_matches(posterior.draws["N_knee"], knees[:, 0], height)
