"""Profiles, residuals and influence."""

import numpy as np
import pytest
from scipy import stats

import runout
from programmes import changed, kneed, rows, straight
from shared_files import hard_sets, real_data
from textbook import RELATIONSHIPS

SUPERALLOY = runout.datasets.superalloy()


def test_the_coffin_manson_profile_is_flat_as_in_figure_4():
    fit = runout.fit(real_data("inconel718"), "coffin_manson")
    profile = fit.profile("qlogisp")
    values, relative = profile.values["qlogisp"], profile.relative_likelihood
    assert values[0] < -15
    assert relative[values < -10].min() > 0.99
    assert relative[-1] < 0.01
    assert np.all(np.diff(relative) < 1e-7)


@pytest.mark.parametrize("name", ["superalloy", "laminate_panel", "inconel718"])
def test_a_nishijima_profile_runs_smoothly_from_limit_to_limit(name):
    data = real_data(name)
    loglik = (
        runout.fit(data, "nishijima").profile("qlogisp", values=np.linspace(-40, 40, 801)).loglik
    )
    assert np.isfinite(loglik).all()
    assert loglik[0] == pytest.approx(runout.fit(data, "piecewise_linear").loglik, abs=1e-4)
    assert loglik[-1] == pytest.approx(runout.fit(data, "rectangular_hyperbola").loglik, abs=1e-4)
    # Where two maxima cross, the higher of them has a corner. Rounding noise would have many peaks.
    steps = np.diff(loglik)
    assert np.abs(steps).max() < 0.2 * np.ptp(loglik)
    assert np.count_nonzero(np.diff(np.sign(steps[np.abs(steps) > 1e-6]))) <= 2
    assert np.abs(steps[:100]).max() < 1e-5
    assert np.abs(steps[-200:]).max() < 1e-5


def test_the_profile_of_a_slope_is_known():
    fit = runout.fit(straight())
    profile = fit.profile("beta1")
    t = (profile.values["beta1"] - fit.parameters["beta1"]) / fit.standard_errors["beta1"]
    np.testing.assert_allclose(profile.relative_likelihood, (1 + t**2 / 12) ** -6, rtol=1e-6)
    assert profile.relative_likelihood[[0, -1]] == pytest.approx(0.005, rel=0.01)


def test_a_two_dimensional_profile_is_that_of_fixed_fits():
    fit = runout.fit(SUPERALLOY, "box_cox")
    profile = fit.profile("lam", "sigma_beta1", points=5)
    table = profile.to_pandas()
    expected = [
        runout.fit(SUPERALLOY, "box_cox", fixed=row).loglik
        for _, row in table[["lam", "sigma_beta1"]].iterrows()
    ]
    assert profile.loglik.shape == (5, 5)
    np.testing.assert_allclose(table["loglik"], expected, atol=1e-5)


def test_the_ridge_of_figure_4():
    fit = runout.fit(real_data("inconel718"), "coffin_manson")
    both = fit.profile("qlogisp", "log_s_low", values=[-20, -12, -3], points=41)
    alone = fit.profile("qlogisp", values=[-20, -12, -3])
    np.testing.assert_allclose(both.loglik.max(axis=1), alone.loglik, atol=0.01)


@pytest.mark.parametrize("relationship", RELATIONSHIPS)
def test_every_parameter_and_usp_has_a_profile(relationship):
    fit = runout.fit(kneed(20), relationship)
    for name in {**fit.parameters, **fit.diagnostics.usp}:
        profile = fit.profile(name, points=21)
        assert np.all(np.diff(profile.values[name]) > 0), name
        assert profile.relative_likelihood.max() > 0.5, name


@pytest.mark.parametrize(
    ("relationship", "name"),
    [
        ("nishijima", "qlogisp"),
        ("nishijima", "log_delta_s_low_e"),
        ("rectangular_hyperbola", "log_delta_s_low_e"),
        ("coffin_manson_zero_slope", "log_delta_slopes"),
        ("coffin_manson", "log_delta_slopes"),
    ],
)
def test_no_profile_has_a_higher_peak_than_the_fit(relationship, name):
    for number, (data, distribution, _) in enumerate(hard_sets()):
        fit = runout.fit(data, relationship, distribution)
        loglik = fit.profile(name, values=np.linspace(-8, 2.9, 24)).loglik
        peaks = loglik[1:-1][(loglik[1:-1] >= loglik[:-2]) & (loglik[1:-1] >= loglik[2:])]
        assert peaks.max(initial=-np.inf) < fit.loglik + 1e-4, number


def test_bad_profiles():
    fit = runout.fit(SUPERALLOY, fixed={"beta1": -6})
    for names, message in [
        (["slope"], "log_sigma"),
        (["beta1"], "is fixed"),
        (["sigma", "sigma"], "different"),
    ]:
        with pytest.raises(ValueError, match=message):
            fit.profile(*names)


def test_residuals_keep_runouts_censored():
    fit = runout.fit(SUPERALLOY)
    residuals = fit.residuals()
    beta0, beta1, sigma = fit.parameters.values()
    fitted = beta0 + beta1 * np.log(SUPERALLOY.stress)
    np.testing.assert_allclose(residuals.residual, (np.log(SUPERALLOY.cycles) - fitted) / sigma)
    np.testing.assert_allclose(residuals.fitted_life, np.exp(fitted))
    assert residuals.failed.tolist() == SUPERALLOY.failed.tolist()
    assert np.isnan(residuals.plotting_position[~residuals.failed]).all()

    z, failed = residuals.residual, residuals.failed
    kaplan_meier = stats.ecdf(stats.CensoredData(z[failed], right=z[~failed])).cdf
    middle = (kaplan_meier.evaluate(z[failed] - 1e-9) + kaplan_meier.evaluate(z[failed])) / 2
    np.testing.assert_allclose(residuals.plotting_position[failed], middle)


def test_influence_is_that_of_refits():
    fit = runout.fit(SUPERALLOY, "box_cox")
    influence = fit.influence()
    for row in (2, 4, 23):
        refit = runout.fit(rows(SUPERALLOY, np.arange(26) != row), "box_cox")
        on_all = runout.fit(SUPERALLOY, "box_cox", fixed=refit.parameters)
        assert influence.displacement[row] == pytest.approx(
            2 * (fit.loglik - on_all.loglik), abs=1e-5
        )
        shift = (refit.parameters["lam"] - fit.parameters["lam"]) / fit.standard_errors["lam"]
        assert influence.change["lam"][row] == pytest.approx(shift, abs=1e-5)
        assert influence.fits[row].loglik == pytest.approx(refit.loglik)
    assert len(influence.to_pandas()) == 26


def test_influence_leaves_out_one_specimen_of_a_counted_row():
    data = straight(8)
    counted = runout.fit(changed(data, weight=2)).influence()
    repeated = runout.fit(rows(data, np.tile(range(8), 2))).influence()
    np.testing.assert_allclose(counted.displacement, repeated.displacement[:8], atol=1e-6)


def test_a_profile_has_no_hole_at_zero():
    profile = runout.fit(SUPERALLOY, "nishijima").profile("B", values=[-1, 1.7e-16, 1])
    assert profile.loglik == pytest.approx(
        runout.fit(SUPERALLOY, "rectangular_hyperbola", fixed={"B": 0}).loglik, abs=1e-3
    )


def test_a_lopsided_range_still_resolves_the_peak():
    profile = runout.fit(SUPERALLOY, "coffin_manson", "weibull").profile("A_pl", points=21)
    assert profile.relative_likelihood.max() == pytest.approx(1)
    assert np.count_nonzero(profile.relative_likelihood > 0.5) >= 5


def test_a_message_names_no_parameter_that_only_the_limit_has():
    fits = (runout.fit(data, "two_slope", distribution) for data, distribution, _ in hard_sets())
    fit = next(fit for fit in fits if "sits on the longest failure" in fit.message)
    assert fit.message.endswith("the longest failure.")
    assert "so E is at the end of its range" in fit.limit.message
