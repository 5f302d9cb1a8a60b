"""What must not change a fit of real data, and identities. See also test_properties."""

import numpy as np
import pytest

import runout
from programmes import changed, kneed, rows, straight
from shared_files import hard_sets, real_data
from textbook import RELATIONSHIPS


def curves(data, stress_unit=1.0, cycles_unit=1.0, **models):
    """The status of each model, and three of its quantile curves in the given units."""
    stress = np.geomspace(data.stress.min(), data.stress.max(), 5)
    return {
        (fit.relationship, fit.distribution): (
            fit.status,
            fit.life(stress, [[0.05], [0.5], [0.9]]) / cycles_unit,
        )
        for fit in runout.compare(data, relationships=RELATIONSHIPS, **models)
    }


def assert_same_curves(found, expected):
    assert list(found) == list(expected)
    for model, (status, lives) in expected.items():
        assert found[model][0] == status, model
        np.testing.assert_allclose(found[model][1], lives, rtol=1e-6, err_msg=str(model))


@pytest.mark.parametrize("name", ["superalloy", "laminate_panel", "inconel718"])
@pytest.mark.parametrize(
    ("stress_unit", "cycles_unit"), [(1e-9, 1e9), (1e9, 1e-9), (1e6, 1), (1e-5, 1e-6), (1e9, 1e9)]
)
def test_units(name, stress_unit, cycles_unit):
    data = real_data(name)
    rescaled = changed(data, stress=data.stress * stress_unit, cycles=data.cycles * cycles_unit)
    assert_same_curves(curves(rescaled, stress_unit, cycles_unit), curves(data))


@pytest.mark.parametrize("name", ["superalloy", "laminate_panel", "inconel718"])
def test_order_of_rows(name):
    data = real_data(name)
    shuffled = rows(data, np.random.default_rng(1).permutation(len(data)))
    assert_same_curves(curves(shuffled), curves(data))


def test_units_and_order_on_hard_sets():
    for data, distribution, _ in hard_sets():
        other = rows(
            changed(data, stress=data.stress * 1e-9, cycles=data.cycles * 1e9),
            slice(None, None, -1),
        )
        assert_same_curves(
            curves(other, 1e-9, 1e9, distributions=distribution),
            curves(data, distributions=distribution),
        )


def test_some_specimens_never_fail_below_an_asymptote():
    fit = runout.fit(kneed(), "nishijima")
    limit = np.exp(fit.parameters["E"])
    assert fit.life(0.99 * limit) == np.inf
    assert np.isfinite(fit.life(0.99 * limit, 0.01))
    assert fit.cdf(limit, 1e300) == pytest.approx(0.5, abs=0.01)


def test_a_line_without_runouts_is_least_squares():
    data = straight(15)
    x, y = np.log(data.stress), np.log(data.cycles)
    (slope, intercept), covariance = np.polyfit(x, y, 1, cov="unscaled")
    sigma = np.std(y - intercept - slope * x)
    fit = runout.fit(data)
    assert list(fit.parameters.values()) == pytest.approx([intercept, slope, sigma], rel=1e-9)
    np.testing.assert_allclose(fit.covariance[:2, :2], sigma**2 * covariance[::-1, ::-1], rtol=1e-7)
    assert fit.standard_errors["sigma"] == pytest.approx(sigma / np.sqrt(30))


@pytest.mark.parametrize("threads", [1, 3])
def test_a_ranking_holds_the_single_fits(threads):
    data = runout.datasets.superalloy()
    ranking = runout.compare(data, criterion="bic", threads=threads)
    assert len(ranking) == 24
    assert [fit.bic for fit in ranking] == sorted(fit.bic for fit in ranking)
    for fit in ranking:
        assert fit.loglik == pytest.approx(
            runout.fit(data, fit.relationship, fit.distribution).loglik, abs=1e-9
        )


def test_units_do_not_move_a_boundary():
    """The E of a hyperbola is the log of its asymptote, so that 0 is a value like any other."""

    def p_value(unit):
        data = runout.datasets.superalloy()
        data = changed(data, stress=data.stress / unit)
        held = runout.fit(data, "rectangular_hyperbola", fixed={"E": np.log(70 / unit)})
        return runout.likelihood_ratio_test(held, runout.fit(data, held.relationship)).p_value

    assert p_value(70) == pytest.approx(p_value(1))
