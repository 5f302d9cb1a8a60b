"""What must not change a fit, and identities that every fit must meet."""

import pickle

import numpy as np
import pytest

import runout
from programmes import changed, kneed, rows, straight
from runout._models import LIMITS
from shared_files import hard_sets, real_data
from textbook import DISTRIBUTIONS, RELATIONSHIPS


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


def test_counts_equal_repeated_rows():
    data = kneed(16)
    counts = np.resize([1, 3, 2], len(data))
    weighted, repeated = changed(data, weight=counts), rows(data, np.repeat(range(16), counts))
    assert_same_curves(curves(weighted), curves(repeated))
    one, other = runout.fit(weighted, "nishijima"), runout.fit(repeated, "nishijima")
    assert one.bic == pytest.approx(other.bic)
    assert one.bic == pytest.approx(5 * np.log(counts.sum()) - 2 * one.loglik)
    np.testing.assert_allclose(one.covariance, other.covariance, rtol=1e-5)


@pytest.mark.parametrize("seed", range(20))
def test_no_model_is_below_its_limits(seed):
    data = kneed(10 + seed, seed) if seed % 2 else straight(10 + seed, seed, runout_at=2e6)
    ranking = runout.compare(data, relationships=RELATIONSHIPS)
    loglik = {(fit.relationship, fit.distribution): fit.loglik for fit in ranking}
    for relationship, distribution in loglik:
        for limit in LIMITS[relationship]:
            assert loglik[relationship, distribution] >= loglik[limit, distribution] - 1e-6


@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
@pytest.mark.parametrize("relationship", RELATIONSHIPS)
def test_life_strength_and_cdf_agree(relationship, distribution):
    fit = runout.fit(kneed(), relationship, distribution)
    stress, p = np.array([[450.0], [520.0], [650.0]]), np.array([1e-3, 0.1, 0.5, 0.7])
    life = fit.life(stress, p)
    assert life.shape == (3, 4)
    np.testing.assert_allclose(fit.cdf(stress, life), np.broadcast_to(p, (3, 4)), rtol=1e-9)
    np.testing.assert_allclose(
        fit.strength(life[:, 1:], p[1:]), np.broadcast_to(stress, (3, 3)), rtol=1e-9
    )
    slope = (fit.cdf(stress, life * 1.00001) - fit.cdf(stress, life / 1.00001)) / (2e-5 * life)
    np.testing.assert_allclose(fit.pdf(stress, life), slope, rtol=1e-4)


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


def test_results_pickle_and_are_immutable():
    ranking = runout.compare(runout.datasets.superalloy())
    at_limit = next(fit for fit in ranking if fit.status == "limit")
    for result in (ranking, ranking.best, at_limit.limit, at_limit.diagnostics, at_limit.data):
        assert repr(pickle.loads(pickle.dumps(result))) == repr(result)
        assert max(map(len, repr(result).splitlines())) <= 80
        assert "<table>" in result._repr_html_()
    with pytest.raises(TypeError):
        ranking.best.parameters["b"] = 0
    with pytest.raises(AttributeError):
        ranking.best.loglik = 0
    with pytest.raises(ValueError, match="read-only"):
        ranking.best.data.stress[0] = 1
    assert list(ranking.to_pandas()["relationship"][:2]) == ["coffin_manson", "box_cox"]
