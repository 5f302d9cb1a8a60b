"""Cases that other tools have got wrong, and data that hold no estimate."""

import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import runout
from programmes import changed, rows, straight, with_runout
from shared_files import real_data
from textbook import DISTRIBUTIONS, PAPER, RELATIONSHIPS

SUPERALLOY = runout.datasets.superalloy()
EACH_MODEL = pytest.mark.parametrize("relationship", PAPER)


def assert_practically_the_same(data, other, relationship, tolerance):
    for distribution in DISTRIBUTIONS:
        one, two = (runout.fit(each, relationship, distribution) for each in (data, other))
        for p in (0.05, 0.5):
            np.testing.assert_allclose(
                two.life([280, 320, 380], p), one.life([280, 320, 380], p), rtol=tolerance
            )


@pytest.mark.parametrize("unit", [1e6, 1e-5])
@pytest.mark.parametrize("method", ["wald", "likelihood", "calibrated"])
@EACH_MODEL
def test_bounds_in_other_units(relationship, method, unit):
    other = changed(SUPERALLOY, stress=SUPERALLOY.stress * unit, cycles=SUPERALLOY.cycles / 1e6)
    one, two = (runout.fit(each, relationship, "weibull") for each in (SUPERALLOY, other))
    if method == "wald":
        one, two = one.limit or one, two.limit or two
    expected = one.life_interval(100, 0.1, method=method, replicates=200)
    found = two.life_interval(100 * unit, 0.1, method=method, replicates=200)
    assert two.status == one.status
    assert (found.lower * 1e6, found.upper * 1e6) == pytest.approx(
        (expected.lower, expected.upper), rel=1e-5
    )


@EACH_MODEL
def test_a_runout_at_a_tenth_of_the_lowest_stress(relationship):
    data = real_data("laminate_panel")
    assert_practically_the_same(data, with_runout(data, 27, 2e7), relationship, 1e-4)


@EACH_MODEL
def test_a_specimen_stopped_after_ten_cycles(relationship):
    data = real_data("laminate_panel")
    assert_practically_the_same(data, with_runout(data, 380, 10), relationship, 1e-4)


@EACH_MODEL
def test_every_load_measured(relationship):
    data = real_data("laminate_panel")
    measured = data.stress * (1 + np.random.default_rng(0).uniform(-1e-4, 1e-4, len(data)))
    assert_practically_the_same(data, changed(data, stress=measured), relationship, 0.01)


@EACH_MODEL
def test_runouts_stopped_very_early_say_nothing(relationship):
    data = real_data("laminate_panel")
    early = changed(data, cycles=np.where(data.failed, data.cycles, 1e3))
    assert_practically_the_same(rows(data, data.failed), early, relationship, 1e-3)
    assert runout.fit(early, relationship).life(270) < 0.9 * runout.fit(data, relationship).life(
        270
    )


def test_failures_at_one_stress():
    data = real_data("laminate_panel")
    one_level = rows(data, (data.stress == 300) | ~data.failed)
    for fit in runout.compare(one_level):
        assert fit.status == "no_maximum"
        assert "slope cannot be estimated" in fit.message
    assert runout.fit(one_level, fixed={"sigma": 0.5}).status == "no_maximum"
    fit = runout.fit(one_level, fixed={"beta1": -30})
    assert fit.status == "converged"
    assert fit.life(300) == pytest.approx(
        np.exp(np.log(one_level.cycles[one_level.failed]).mean()), rel=0.2
    )


@pytest.mark.parametrize("slope", [-5, 0])
def test_failures_exactly_on_a_line(slope):
    stress = SUPERALLOY.stress
    line = 1e5 * (stress / 100) ** slope
    exact = changed(SUPERALLOY, cycles=np.where(SUPERALLOY.failed, line, line / 2))
    for fit in runout.compare(exact):
        assert fit.status == "no_maximum"
        assert "scatter goes to zero" in fit.message
    above = changed(SUPERALLOY, cycles=np.where(SUPERALLOY.failed, line, line * 2))
    with warnings.catch_warnings(action="ignore"):
        assert runout.fit(above).status == "converged"


def test_no_failures():
    ranking = runout.compare(changed(SUPERALLOY, failed=False))
    fit = ranking[0]
    assert {each.status for each in ranking} == {"no_maximum"}
    assert "no failures" in fit.message
    assert np.isnan([fit.loglik, fit.aic, *fit.parameters.values()]).all()
    for ask in (
        lambda: ranking.best,
        lambda: fit.life(100),
        lambda: fit.life_interval(100),
        fit.residuals,
        fit.bootstrap,
    ):
        with pytest.raises(runout.FitError, match="no failures"):
            ask()


def test_fewer_failures_than_parameters():
    fit = runout.fit(rows(SUPERALLOY, [0, 2, 13, 18, 25]), "nishijima")
    assert fit.status == "no_maximum"
    assert "5 parameters" in fit.message
    assert "basquin, coffin_manson_zero_slope, rectangular_hyperbola" in fit.message
    assert "beta1 or sigma fixed" in runout.fit(rows(SUPERALLOY, [0, 25])).message


@pytest.mark.parametrize("name", ["superalloy", "laminate_panel"])
@pytest.mark.parametrize("mistake", ["inverted", "swapped", "rising"])
def test_likely_mistakes_get_a_warning(name, mistake):
    data = real_data(name)
    wrong = {
        "inverted": changed(data, failed=~data.failed),
        "swapped": changed(data, stress=data.cycles, cycles=data.stress),
        "rising": changed(data, stress=1 / data.stress),
    }[mistake]
    for analyse in (runout.fit, runout.compare):
        with pytest.warns(runout.RunoutWarning, match="inverted.*swapped") as caught:
            analyse(wrong)
        assert [each.filename for each in caught] == [__file__]


def test_a_strength_model_refuses_rising_life():
    with pytest.warns(runout.RunoutWarning):
        fit = runout.fit(changed(SUPERALLOY, stress=1 / SUPERALLOY.stress), "nishijima")
    assert fit.status == "no_maximum"
    assert "does not fall" in fit.message


def test_models_without_an_estimate_come_last():
    data = straight(24)
    two_levels = rows(data, np.isin(data.stress, [200, 400]))
    ranking = runout.compare(two_levels)
    assert [fit.relationship for fit in ranking[20:]] == ["box_cox"] * 4
    assert all("only 2 stresses" in fit.message for fit in ranking[20:])
    assert np.all(np.diff([fit.aic for fit in ranking[:20]]) > -1e-5)


def test_a_scatter_that_can_vanish_at_one_end_has_no_maximum():
    # One failure at the top stress, which a bent line can pass through exactly.
    data = runout.Data([100, 100, 100, 101, 101, 200], [2e6, 5e5, 9e5, 1.2e6, 3e5, 1e4])
    fit = runout.fit(data, "box_cox")
    assert fit.status == "no_maximum"
    assert "shrinks to nothing" in fit.message


def test_a_quantile_curve_that_turns_back_is_reported():
    fixed = {"beta0": 30, "beta1": -4, "lam": 0, "sigma_beta0": 18, "sigma_beta1": -4}
    fit = runout.fit(SUPERALLOY, "box_cox", fixed=fixed)
    stress = np.geomspace(80, 146, 500)
    lives = fit.life(stress, 0.01)
    assert 0 < lives.argmax() < 499
    with pytest.warns(runout.RunoutWarning, match="not unique"):
        falling, none = fit.strength([lives[-1] * 1.01, lives.max() * 1.1], 0.01)
    assert falling > stress[lives.argmax()]
    assert np.isnan(none)


def test_the_knee_of_a_broken_line_sits_on_the_longest_failure():
    data = with_runout(with_runout(SUPERALLOY, 78, 9e5), 79, 2e6)
    fit = runout.fit(data, "piecewise_linear")
    clipped = runout.fit(changed(data, cycles=np.minimum(data.cycles, 211629)))
    assert fit.status == "converged"
    assert fit.loglik == pytest.approx(clipped.loglik)
    assert np.exp(fit.parameters["E"]) == pytest.approx(clipped.strength(211629))
    assert np.isnan(fit.standard_errors["E"])
    assert "knee sits on the longest failure" in fit.message


NUMBERS = st.one_of(st.sampled_from([1.0, 2.0, 1e7]), st.floats(1e-300, 1e300), st.floats(1, 1e3))


@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(
    st.lists(
        st.tuples(NUMBERS, NUMBERS, st.booleans(), st.sampled_from([1, 1, 1, 1e-6, 1e6])),
        min_size=1,
        max_size=14,
    )
)
def test_any_valid_data_get_a_verdict(specimens):
    stress, cycles, failed, weight = zip(*specimens, strict=True)
    data = runout.Data(stress, cycles, failed=failed, weight=weight)
    with warnings.catch_warnings(action="ignore", category=runout.RunoutWarning):
        ranking = runout.compare(data, relationships=RELATIONSHIPS)
    for fit in ranking:
        assert fit.message.endswith(".")
        assert np.isfinite(fit.loglik) == (fit.status in ("converged", "limit"))
        if np.isfinite(fit.loglik):
            assert 0 <= fit.cdf(stress[0], cycles[0]) <= 1


def test_too_few_failures_at_one_stress_suggests_only_what_can_be_fitted():
    data = runout.Data([300] * 4, [1e5, 2e5, 3e5, 5e5])
    assert "fit basquin with beta1 fixed" in runout.fit(data, "nishijima").message
    assert runout.fit(data, fixed={"beta1": -5}).status == "converged"
