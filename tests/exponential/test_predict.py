"""Quantiles, the weakest link, simulation and bootstrap bounds."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import integrate, optimize, stats

from runout import DataError, RunoutWarning, exponential
from stress_levels import HIGH, LOW, TRUE, sample


@pytest.fixture(scope="module")
def field():
    return exponential.fit(**sample(7), method="cells")


@pytest.mark.parametrize("size_ratio", [0.1, 1, 30])
def test_cdf_inverts_life(size_ratio):
    p = np.array([[1e-6], [0.5], [0.99]])
    lives = TRUE.life(LOW, HIGH, p, size_ratio=size_ratio)
    assert_allclose(TRUE.cdf(LOW, HIGH, lives, size_ratio=size_ratio), p.repeat(4, 1), rtol=1e-5)


def test_a_long_piece_is_its_weakest_link():
    one, five = (TRUE.cdf(510, 1054, 2.6e5, size_ratio=k) for k in (1, 5))
    assert 1 - five == pytest.approx((1 - one) ** 5)


def test_nothing_fails_before_the_threshold():
    threshold = TRUE.life(510, 1054, 0)
    assert TRUE.cdf(510, 1054, 0.999 * threshold) == 0 < TRUE.cdf(510, 1054, 1.001 * threshold)


def test_nothing_fails_below_the_endurance_limit():
    # H = (log N − 8)(log R − 0.3) − 2
    limited = exponential.Field([0.4, -0.3, 8, -8, -1, 1, 0, 0])
    assert limited.life(100, 120) == np.inf
    assert limited.cdf(100, 120, [10, 1e9]).tolist() == [0, 0]
    with pytest.raises(DataError, match="runout_at"):
        limited.simulate(1, stress_min=100, stress_max=120)


def test_lives_that_shrink_to_nothing_are_not_taken_for_an_endurance_limit(field):
    with pytest.warns(RunoutWarning, match="no meaning"):
        assert np.isnan(field.life(1000, 3000))


def test_extrapolation_against_physics_is_doubted():
    with pytest.warns(RunoutWarning, match="not physical"):
        exponential.Field([-10, 1, 0, -1, 0, 0, 0, 0]).life(1, 2)


@pytest.mark.parametrize("options", [{"p": 1}, {"p": -0.1}, {"p": 5}, {"size_ratio": 0}])
def test_bad_arguments(options):
    with pytest.raises(DataError):
        TRUE.life(510, 1054, **options)


def test_simulated_lives_follow_the_cdf():
    tests = TRUE.simulate(2000, stress_min=LOW, stress_max=HIGH, seed=1)
    assert stats.kstest(TRUE.cdf(LOW, HIGH, tests.cycles).ravel(), "uniform").pvalue > 0.01
    assert len(tests.to_pandas()) == 8000


def test_a_fit_simulates_its_own_plan():
    tests = sample(7, cut=True)
    field = exponential.fit(**tests)
    drawn = field.simulate(500, seed=1)
    stops = tests["cycles"][6::7].repeat(7)
    assert_array_equal(drawn.cycles.max(axis=0), stops)
    expected = field.cdf(drawn.stress_min, drawn.stress_max, stops).mean()
    assert drawn.failed.mean() == pytest.approx(expected, abs=0.01)
    assert field.simulate(50, runout_at=np.inf, seed=1).failed.all()
    assert_array_equal(drawn.cycles, field.simulate(500, seed=1).cycles)


def test_bounds_in_a_cell_are_the_exact_ones(field):
    """With n lives, n (threshold's error) / scale is exponential, and n scale* / scale is gamma."""
    n, p, x = 7, 0.1, np.log(sample(7)["cycles"][:7])
    scale, h = x.mean() - x.min(), -np.log1p(-p)

    def coverage(log_bound):
        k = (log_bound - x.min()) / scale

        def covered(g):
            return stats.expon.cdf(n * h - k * g) * stats.gamma.pdf(g, n - 1)

        return integrate.quad(covered, 0, 60)[0]

    bounds = field.life_interval(510, 1054, p, confidence=0.9)
    assert coverage(np.log(bounds.lower)) == pytest.approx(0.95, abs=0.015)
    assert coverage(np.log(bounds.upper)) == pytest.approx(0.05, abs=0.015)
    exact = np.exp(optimize.brentq(lambda b: coverage(b) - 0.95, 11, 13))
    assert bounds.lower == pytest.approx(exact, rel=0.02)


def test_bounds_on_life_and_on_the_cdf_trace_one_band(field):
    life = field.life_interval(600, 1100, 0.2, size_ratio=3, side="lower")
    cdf = field.cdf_interval(600, 1100, life.lower, size_ratio=3, side="upper")
    assert (life.upper, cdf.lower) == (np.inf, 0)
    assert cdf.upper == pytest.approx(0.2)


def test_bounds_broadcast_and_mark_extrapolation(field):
    bounds = field.life_interval([510, 600, 500], 1100, [[0.1], [0.5]])
    assert bounds.extrapolated.tolist() == [[False, False, True]] * 2
    assert (bounds.lower < bounds.estimate).all()
    assert (bounds.estimate < bounds.upper).all()


def test_bounds_cover_between_cells():
    tests = TRUE.simulate(100, stress_min=LOW.repeat(7), stress_max=HIGH.repeat(7), seed=2)
    hits = np.zeros(2)
    for seed, cycles in enumerate(tests.cycles):
        field = exponential.fit(tests.stress_min, tests.stress_max, cycles, method="cells")
        options = {"confidence": 0.6, "replicates": 19, "seed": seed}
        life, c5 = (
            field.life_interval(600, 1120, **options),
            field.parameter_interval("C5", **options),
        )
        hits += life.lower < TRUE.life(600, 1120) < life.upper, c5.lower < 2.107 < c5.upper
    assert_allclose(hits, 60, atol=12)


def test_the_same_call_gives_the_same_bounds():
    first, second = (
        exponential.fit(**sample(7, cut=True)).life_interval(510, 1054, replicates=50).to_dict()
        for _ in range(2)
    )
    assert first == second


def test_too_few_replicates_for_the_confidence(field):
    with pytest.raises(DataError, match="raise replicates"):
        field.life_interval(510, 1054, replicates=10)


def test_an_interval_says_where_it_is_and_how_to_repeat_it(field):
    bounds = field.life_interval(600, [1100, 1150], 0.1, size_ratio=3, replicates=99, seed=None)
    table = bounds.to_pandas()[["stress_min", "stress_max", "p", "size_ratio"]]
    assert table.to_numpy().tolist() == [[600, 1100, 0.1, 3], [600, 1150, 0.1, 3]]
    fresh = exponential.fit(**sample(7), method="cells")
    again = fresh.life_interval(**bounds.at, replicates=99, seed=bounds.seed)
    assert_array_equal(again.lower, bounds.lower)


def test_a_life_without_meaning_has_no_bounds(field):
    with pytest.warns(RunoutWarning, match="no meaning"):
        bounds = field.life_interval(1000, 3000, side="lower")
    assert np.isnan(bounds.lower)
    assert (bounds.lower_flag, bounds.upper_flag) == ("unknown", "open")


@pytest.mark.parametrize("name", ["seed", "replicates", "runout_at", "confidence", "size_ratio"])
@pytest.mark.parametrize("value", [-1, "many", [0.9, 0.9, 0.9]])
def test_a_bad_option_is_named(field, name, value):
    with pytest.raises(ValueError, match=name):
        field.cdf_interval(600, [1100, 1150], 1e5, **{name: value})
