"""The figures that engineers quote, against the curves that they describe."""

import numpy as np
import pytest
from scipy import optimize, stats

import runout
from programmes import straight
from runout import Prior
from runout._bayes.posterior import median_figures
from runout._inference.models import RELATIONSHIPS

SUPERALLOY = runout.datasets.superalloy()
# A line of slope 8 with a knee at 250 and a million cycles, and normal scores for the strengths.
_STRESS = np.repeat([400, 340, 290, 260, 240], 7)
_STRENGTH = np.exp(0.05 * np.tile(stats.norm.ppf((np.arange(7) + 0.5) / 7), 5))
_LIVES = np.where(250 * _STRENGTH < _STRESS, 1e6 * (250 * _STRENGTH / _STRESS) ** 8, 1e7)
KNEED = runout.Data(_STRESS, _LIVES, failed=_LIVES < 1e7)
LOGS = {
    "lognormal": stats.norm,
    "weibull": stats.gumbel_l,
    "loglogistic": stats.logistic,
    "frechet": stats.gumbel_r,
}
pytestmark = pytest.mark.filterwarnings("ignore::runout.RunoutWarning")


def spread(quantile, at):
    return quantile(at, 0.9) / quantile(at, 0.1)


@pytest.mark.parametrize("distribution", LOGS)
@pytest.mark.parametrize("relationship", ["basquin", "piecewise_linear"])
def test_the_figures_of_a_line_are_those_of_its_predictions(relationship, distribution):
    fit = runout.fit(KNEED, relationship, distribution)
    top, law = 2 * fit.data.stress.max(), LOGS[distribution]
    expected = {
        "k": np.log2(fit.life(top) / fit.life(2 * top)),
        "s_log10_N": np.log10(spread(fit.life, top)) * law.std() / (law.ppf(0.9) - law.ppf(0.1)),
        "TN": spread(fit.life, top),
        "TS": spread(fit.strength, 1e5),
    }
    if relationship == "piecewise_linear":
        limit = fit.strength(1e30)
        expected |= {"SD": limit, "ND": fit.life(limit * (1 + 1e-10))}
    assert fit.status == "converged"
    assert fit.engineering == pytest.approx(expected, rel=1e-7)


def test_a_curve_has_only_the_figures_that_hold_all_along_it():
    has = {
        "box_cox": "",
        "coffin_manson": "TS",
        "box_cox_strength": "TS",
        "coffin_manson_zero_slope": "TS SD",
        "nishijima": "TS SD",
        "rectangular_hyperbola": "TS SD",
        "fatigue_limit": "SD",
        "stromeyer": "s_log10_N TN SD",
        "bastenaire": "s_log10_N TN SD",
    }
    for relationship, names in has.items():
        fit = runout.fit(SUPERALLOY, relationship, "weibull")
        found = fit.engineering
        assert list(found) == names.split()
        if "TS" in found:
            assert spread(fit.strength, [1e4, 1e6]) == pytest.approx(found["TS"])
        if "TN" in found:
            assert spread(fit.life, [90, 140]) == pytest.approx(found["TN"])
        if "SD" in found:
            below, above = fit.life(found["SD"] * np.array([0.999, 1.03]))
            assert below == np.inf > above


@pytest.mark.parametrize("limit", ["lognormal", "weibull"])
def test_a_random_limit_gives_its_median_and_its_scatter(limit):
    fit = runout.fit(KNEED, "random_fatigue_limit", ("lognormal", limit))
    expected = {"TS": spread(fit.strength, 1e100), "SD": fit.strength(1e100)}
    assert expected["TS"] > 1.01
    assert fit.engineering == pytest.approx(expected, rel=1e-5)


def test_without_an_estimate_every_figure_is_nan():
    for relationship in RELATIONSHIPS:
        fit = runout.fit(runout.Data(300, [1e4, 2e4]), relationship)
        assert np.isnan(list(fit.engineering.values())).all()
    with pytest.raises(runout.FitError):
        runout.fit(runout.Data(300, [1e4, 2e4])).parameter_interval("TS")


def test_calibrated_bounds_are_those_of_students_t_and_of_chi_square():
    data = straight()
    x, y = np.log10(data.stress), np.log10(data.cycles)
    line, dof = stats.linregress(x, y), len(data) - 2
    squares = np.sum((y - line.intercept - line.slope * x) ** 2)
    for side, share in (("lower", 0.05), ("upper", 0.95)):
        s = np.sqrt(squares / stats.chi2.isf(share, dof))
        exact = {
            "k": -line.slope + stats.t.ppf(share, dof) * line.stderr,
            "s_log10_N": s,
            "TN": 10 ** (2 * stats.norm.ppf(0.9) * s),
        }
        for name, value in exact.items():
            found = runout.fit(data).parameter_interval(name, side=side)
            assert (found.quantity, found.side, found.method) == (name, side, "calibrated")
            error = getattr(found, f"{side}_error")
            assert abs(getattr(found, side) - value) < 4 * error < 0.2 * value


def test_a_figure_of_two_parameters_has_the_bounds_of_its_profile():
    data = straight()
    fit = runout.fit(data)
    bounds = fit.parameter_interval("TS")
    x, y = np.log(data.stress), np.log(data.cycles)

    def deviance(k, scatter):
        sigma, shifted = k * np.log(scatter) / (2 * stats.norm.ppf(0.9)), y + k * x
        return 2 * (fit.loglik - np.sum(stats.norm.logpdf(shifted, shifted.mean(), sigma) - y))

    for end in (bounds.lower, bounds.upper):
        least = optimize.minimize_scalar(deviance, bounds=(1, 20), args=(end,)).fun
        assert least == pytest.approx(stats.chi2.ppf(0.95, 1), abs=1e-3)
    with pytest.raises(ValueError, match="rests on sigma and beta1"):
        fit.parameter_interval("TS", method="calibrated")
    held = runout.fit(data, fixed={"beta1": -5})
    assert held.parameter_interval("TS").upper ** 5 == pytest.approx(
        held.parameter_interval("TN").upper
    )


def test_a_figure_serves_as_a_prior_and_has_credible_bounds(tmp_path):
    fit, width = runout.fit(straight()), 2 * stats.norm.ppf(0.9)
    slope, scatter = Prior.normal(low=-6, high=-4), Prior.normal(low=0.2, high=0.6)
    plain = runout.log_posterior(fit, priors={"beta1": slope, "sigma": scatter})
    points = plain.starts(4, seed=0)
    for name, ends in (
        ("s_log10_N", np.array([0.2, 0.6]) / np.log(10)),
        ("TN", np.exp(width * np.array([0.2, 0.6]))),
    ):
        priors = {"k": Prior.normal(low=4, high=6), name: Prior.normal(low=ends[0], high=ends[1])}
        density = runout.log_posterior(fit, priors=priors)
        assert list(map(density, points)) == pytest.approx(list(map(plain, points)))
    priors = {"k": priors["k"], "TS": Prior.normal(low=1.1, high=1.5)}
    runout.sample(fit, priors=priors, seed=1).save(tmp_path / "a.json")
    posterior = runout.load(tmp_path / "a.json")
    assert not posterior.doubts
    found = posterior.parameter_interval("TS")
    same = posterior.function_interval(lambda curve: spread(curve.strength, 1e5))
    assert (found.lower, found.upper) == pytest.approx((same.lower, same.upper))
    assert found.estimate == median_figures(posterior)["TS"] == pytest.approx(same.estimate)


@pytest.mark.parametrize(
    ("relationship", "names", "fixed"),
    [
        ("basquin", ["TS"], None),
        ("basquin", ["TS"], {"beta1": -8}),
        ("basquin", ["TS", "TN"], None),
        ("piecewise_linear", ["TN"], None),
    ],
)
def test_a_figure_of_two_parameters_has_the_prior_that_it_is_given(relationship, names, fixed):
    """log log of a scatter is normal. With both scatters, the change of variables adds 1 / k."""
    fit = runout.fit(KNEED, relationship, fixed=fixed)
    usps = runout.log_posterior(fit).names
    flat = runout.log_posterior(fit, priors=dict.fromkeys(usps, Prior.flat()))
    replaced = ["log_sigma", "log_t_low"][: len(names)]
    priors = {usp: Prior.flat() for usp in usps if usp not in replaced}
    priors |= dict.fromkeys(names, Prior.normal(low=1.1, high=4))
    density = runout.log_posterior(fit, priors=priors)
    low, high = np.log(np.log([1.1, 4]))
    law = stats.norm((low + high) / 2, (high - low) / (2 * stats.norm.ppf(0.995)))
    misses = []
    for point in flat.starts(4, seed=0):
        parameters = {name: float(x) for name, x in flat.parameters(point).items()}
        curve = runout.assume(relationship, "lognormal", parameters)
        scatter = {"TS": spread(curve.strength, 1e5), "TN": spread(curve.life, 800)}
        prior = sum(law.logpdf(np.log(np.log(scatter[name]))) for name in names)
        prior -= np.log(-parameters["beta1"]) if len(names) == 2 else 0
        misses.append(density(point) - flat(point) - prior)
    assert misses == pytest.approx([misses[0]] * 4, abs=1e-6)


@pytest.mark.parametrize(
    ("priors", "message"),
    [
        ({"TN": (0.2, 0.5)}, "For a scatter of 1:4, give 4"),
        ({"k": (-6, -4)}, "k is positive"),
        ({"TN": (2, 5), "sigma": (0.1, 1)}, "both stand for log_sigma"),
        ({"SD": (60, 80)}, "parameter for a prior of basquin"),
    ],
)
def test_a_prior_that_cannot_be_meant_is_refused(priors, message):
    given = {name: Prior.normal(low=low, high=high) for name, (low, high) in priors.items()}
    with pytest.raises(ValueError, match=message):
        runout.log_posterior(runout.fit(SUPERALLOY), priors=given)
