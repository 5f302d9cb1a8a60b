"""The likelihood of failures that are known only between inspections."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import runout
from programmes import changed, cut_off, inspected, kneed, straight
from runout._inference.models import DISTRIBUTIONS, RELATIONSHIPS

SUPERALLOY = runout.datasets.superalloy()
INSPECTED = runout.read(Path(__file__).parents[2] / "docs/data/superalloy_inspected.csv")
FORMULA = runout.CustomRelationship.for_strength(
    "levelling", "E + A * N ** b", start={"E": 150, "A": 5e3, "b": -0.2}, positive=["A", "E"]
)
pytestmark = pytest.mark.filterwarnings("ignore::runout.RunoutWarning")


def programme_for(relationship):
    of_strength = ("nishijima", "coffin_manson", "two_slope", "piecewise_linear", FORMULA)
    if relationship == "woehler":
        return cut_off()
    return kneed(24) if relationship in of_strength else SUPERALLOY


def log_chances(fit, data):
    """Of each row, from the fit's fraction failed and its density alone."""
    end = fit.cdf(data.stress, data.cycles)
    seen = data.intact_at > 0
    start = fit.cdf(data.stress, np.where(seen, data.intact_at, 1)) * seen
    is_exact = data.intact_at == data.cycles
    chance = np.where(is_exact, fit.pdf(data.stress, data.cycles), end - start)
    return np.log(np.where(data.failed, chance, 1 - end))


@pytest.mark.parametrize(
    ("distribution", "expected"),
    [
        ("lognormal", [41.7642, -6.76482, 0.680347, -39.2221]),
        ("weibull", [41.4969, -6.64884, 0.458698, -36.1030]),
    ],
)
def test_reference_values(distribution, expected):
    fit = runout.fit(INSPECTED, "basquin", distribution)
    assert_allclose([*fit.parameters.values(), fit.loglik], expected, rtol=2e-6)


@pytest.mark.parametrize("relationship", [*RELATIONSHIPS, FORMULA], ids=str)
@pytest.mark.parametrize("half_width", [1e-3, 1e-4, 1e-11])
def test_narrow_intervals_give_the_fit_of_exact_lives(relationship, half_width):
    data = programme_for(relationship)
    exact = runout.fit(data, relationship)
    start, end = (data.cycles * (1 + side * half_width * data.failed) for side in (-1, 1))
    fit = runout.fit(changed(data, cycles=end, intact_at=start), relationship)
    assert exact.has_estimate
    assert fit.status == exact.status
    # A knee that sits on a failure moves to the end of its interval.
    tolerance = 1e-5 + (20 * half_width if relationship in ("two_slope", "piecewise_linear") else 0)
    widths = np.log((end - start)[data.failed]).sum()
    assert fit.loglik - widths == pytest.approx(exact.loglik, abs=10 * tolerance)
    points = [[3e4], [1e5], [1e6]], [0.05, 0.5]
    assert_allclose(fit.strength(*points), exact.strength(*points), rtol=10 * tolerance)


@pytest.mark.parametrize("relationship", [*RELATIONSHIPS, FORMULA], ids=str)
def test_every_likelihood_is_that_of_its_fractions_failed(relationship):
    data = inspected(programme_for(relationship), 1.2)
    rows = np.flatnonzero(data.failed)
    start, weight = data.intact_at.copy(), 1 + np.arange(len(data)) % 2
    start[rows[0]], start[rows[5]] = 0, np.nan
    data = changed(data, intact_at=start, weight=weight)
    fit = runout.fit(data, relationship, "weibull")
    assert fit.loglik == pytest.approx(weight @ log_chances(fit, data), abs=1e-6)
    other = changed(data, cycles=data.cycles / 1e3, intact_at=start / 1e3)
    assert runout.fit(other, relationship, "weibull").loglik_scaled == pytest.approx(
        fit.loglik_scaled
    )


def test_a_knee_passes_inspections_that_specimens_share():
    fit = runout.fit(INSPECTED, "two_slope")
    assert fit.loglik == pytest.approx(log_chances(fit, INSPECTED).sum())
    assert fit.loglik > runout.fit(INSPECTED).loglik + 1


def test_a_likelihood_bound_is_where_the_profile_says():
    x, failed = np.log(INSPECTED.stress / 100), INSPECTED.failed
    fit = runout.fit(INSPECTED)
    bound = fit.life_interval(100, 0.1, method="likelihood", side="lower").lower

    def misfit(free):
        sigma = np.exp(free[1])
        median = np.log(bound) - stats.norm.ppf(0.1) * sigma + free[0] * x
        life = stats.lognorm(sigma, scale=np.exp(median))
        end = life.sf(INSPECTED.cycles)
        return -np.log(np.where(failed, life.sf(INSPECTED.intact_at) - end, end)).sum()

    fall = fit.loglik + optimize.minimize(misfit, [-6, -0.3]).fun
    assert 2 * fall == pytest.approx(stats.chi2.ppf(0.9, 1), abs=1e-4)


def test_lots_integrate_the_chances_of_the_intervals():
    plain, heat = straight(16, seed=3), np.repeat(list("abcd"), 4)
    cycles = plain.cycles * np.repeat([0.4, 1, 1.3, 2.2], 4)
    data = inspected(runout.Data(plain.stress, cycles, covariates={"heat": heat}), 1.5)
    fit = runout.fit(data, lot="heat")
    beta0, beta1, sigma, sigma_lot = fit.parameters.values()
    eta = np.linspace(-8, 8, 2001)[:, None]
    life = stats.lognorm(sigma, scale=np.exp(beta0 + sigma_lot * eta) * data.stress**beta1)
    each = (life.cdf(data.cycles) - life.cdf(data.intact_at)).reshape(-1, 4, 4).prod(axis=2)
    assert sigma_lot > 0.3
    assert fit.loglik == pytest.approx(np.log((each * stats.norm.pdf(eta)).sum(0) * 0.008).sum())


@pytest.mark.parametrize("relationship", ["basquin", "rectangular_hyperbola"])
def test_effects_move_both_ends(relationship):
    plain, is_peened = kneed(32), np.arange(32) % 2
    cycles = plain.cycles * (1 + 2 * is_peened)
    data = runout.Data(plain.stress, cycles, failed=plain.failed, covariates={"x": is_peened})
    data = inspected(data, 1.3)
    fit = runout.fit(data, relationship, effects={"life": "x"})
    chances = np.array([log_chances(fit.at(x=x), data) for x in (0, 1)])
    assert fit.loglik == pytest.approx(np.choose(is_peened, chances).sum())
    result = fit.residuals()
    spans = stats.norm.cdf(result.residual_high) - stats.norm.cdf(result.residual_low)
    assert_allclose(np.log(spans[data.failed]), np.choose(is_peened, chances)[data.failed])


COARSE = {
    "a line passes through every interval": ([1, 2, 4, 8], [2, 4, 8, 16]),
    "it passes through the ends that they share": ([1, 2, 4, 8, 2, 4], [2, 4, 8, 16, 4, 8]),
    "each was inspected once": ([0, 0, 0, 0], [2, 4, 8, 16]),
}


@pytest.mark.parametrize("case", COARSE)
@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
def test_coarse_inspections_have_no_maximum(case, distribution):
    start, end = 1e4 * np.array(COARSE[case])
    data = runout.Data(np.resize([400, 200, 100, 50], len(end)), end, intact_at=start)
    for relationship in ("basquin", "rectangular_hyperbola"):
        fit = runout.fit(data, relationship, distribution)
        assert fit.status == "no_maximum"
        assert "inspections are too far apart" in fit.message
    assert runout.fit_many([data], "basquin", distribution).status.tolist() == ["no_maximum"]


def test_a_known_scatter_makes_coarse_inspections_enough():
    data = runout.Data([400, 200, 100], [2e4, 16e4, 128e4], intact_at=[1e4, 8e4, 64e4])
    fit = runout.fit(data, fixed={"sigma": 0.5})
    assert fit.parameters["beta1"] == pytest.approx(-3)
    assert fit.life(400) == pytest.approx(2**0.5 * 1e4)


def test_a_level_that_always_failed_before_its_first_inspection_tells_no_slope():
    start, end = [0, 0, 0, 1e5, 2e5, 3e5, 2e5], [1e4, 1e4, 1e4, 2e5, 3e5, 4e5, 3e5]
    data = runout.Data([400] * 3 + [200] * 4, end, intact_at=start)
    fit = runout.fit(data)
    assert (fit.status, "slope" in fit.message) == ("no_maximum", True)
    assert runout.fit_many([data]).status.tolist() == ["no_maximum"]
