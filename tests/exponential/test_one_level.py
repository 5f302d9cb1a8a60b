"""Equation 14."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

from runout import DataError, FitError, exponential
from stress_levels import sample

B, C, D, E = 8.0, 0.3, 0.25, 1.5


def drawn(ratios, each):
    ratio = np.repeat(ratios, each)
    v = E + D * np.random.default_rng(0).exponential(size=len(ratio))
    return ratio, np.exp(B + v / (np.log(ratio) - C))


def test_two_ratios_give_the_cell_estimates():
    tests = sample(7)
    curve = exponential.fit_one_level(tests["stress_max"][:14] / 510, tests["cycles"][:14])
    excess = np.log(np.array([1054, 1190]) / 510) - curve.C
    assert_allclose(excess / curve.D, [3.700, 4.234], atol=0.0005)
    assert_allclose(curve.B + curve.E / excess, [12.4235, 9.95172], atol=1e-7)


def test_parameters_are_recovered_with_runouts():
    ratio, lives = drawn([1.7, 2, 2.5, 4], 1000)
    curve = exponential.fit_one_level(ratio, np.minimum(lives, 5e6), failed=lives < 5e6)
    assert (lives > 5e6).sum() > 100
    assert_allclose([curve.B, curve.C, curve.D, curve.E], [B, C, D, E], rtol=0.03)


def test_percentiles_are_curves_of_the_normalising_variable():
    curve, ratio = exponential.fit_one_level(*drawn([1.7, 2, 4], 10)), np.array([1.6, 3, 9])
    lives = curve.life(ratio, 0.3, size_ratio=2)
    assert_allclose(curve.normalized(ratio, lives), curve.E - curve.D * np.log(0.7) / 2)
    assert_allclose(curve.cdf(ratio, lives, size_ratio=2), 0.3)
    assert curve.life(1.1) == np.inf
    assert curve.cdf(1.1, 2) == curve.normalized(1.1, 2) == 0
    assert pickle.loads(pickle.dumps(curve)).to_dict() == curve.to_dict()


@pytest.mark.parametrize("stop", [2, 1e9])
def test_a_runout_below_the_endurance_limit_changes_nothing(stop):
    ratio, lives = drawn([1.7, 2, 4], 10)
    without = exponential.fit_one_level(ratio, lives)
    with_it = exponential.fit_one_level([*ratio, 1.01], [*lives, stop], failed=[1] * 30 + [0])
    assert_allclose([with_it.C, with_it.loglik], [without.C, without.loglik], rtol=1e-6)


def test_scatter_that_grows_with_the_ratio_gives_straight_lines():
    curve = exponential.fit_one_level([2, 2, 2, 4, 4, 4], np.exp([12, 12.1, 12.2, 9, 9.3, 9.6]))
    assert curve.status == "limit"
    assert np.isposinf(curve.D)
    # One scale for both ratios: the mean excess over the thresholds, 1.2 / 6.
    assert_allclose(np.log(curve.life([2, 4])), np.array([12, 9]) + 0.2 * np.log(2))
    with pytest.raises(FitError, match="no finite values"):
        curve.normalized(2, 1e5)


@pytest.mark.parametrize(("ratio", "message"), [(0.1, "inverse"), (2, "second ratio")])
def test_refusals(ratio, message):
    with pytest.raises(DataError, match=message):
        exponential.fit_one_level(ratio, [1e4, 2e4, 3e4, 4e4, 5e4])


def test_the_normalising_variable_broadcasts_or_names_the_shapes():
    curve = exponential.fit_one_level(*drawn([1.7, 2, 4], 10))
    ratio, cycles = np.array([[2], [3]]), np.array([1e5, 1e6, 1e7])
    expected = (np.log(cycles) - curve.B) * (np.log(ratio) - curve.C)
    assert_allclose(curve.normalized(ratio, cycles), expected)
    with pytest.raises(DataError, match=r"ratio has shape \(2,\), cycles has shape \(3,\)"):
        curve.normalized(ratio.ravel(), cycles)
