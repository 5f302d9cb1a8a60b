"""Estimation: optimality, invariance, the physical conditions and refusals."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import linprog

import runout
from runout import DataError, RunoutWarning, exponential
from runout._exponential import solver
from stress_levels import HIGH, LOW, MODELS, TRUE, sample


def plus(tests, *row):
    return {
        name: np.append(column, new) for (name, column), new in zip(tests.items(), row, strict=True)
    }


def drawn(low, high, seed, field=TRUE, runout_at=None):
    tests = field.simulate(1, stress_min=low, stress_max=high, runout_at=runout_at, seed=seed)
    return {
        "stress_min": low,
        "stress_max": high,
        "cycles": tests.cycles[0],
        "failed": tests.failed[0],
    }


@pytest.mark.parametrize("seed", range(6))
def test_no_feasible_point_is_better_with_measured_loads_and_early_runouts(seed):
    """By concavity, the maximum of the tangent plane bounds the log-likelihood from above."""
    rng = np.random.default_rng(seed)
    low, high = rng.uniform(450, 750, 60), rng.uniform(1000, 1250, 60)
    stops = TRUE.life(low, high) * np.exp(rng.normal(0.2, 0.4, 60))
    tests = drawn(low, high, seed, runout_at=stops)
    field, failed = exponential.fit(**tests, model="independent_asymptotes"), tests["failed"]
    m, M, x, zero = np.log(low), np.log(high), np.log(tests["cycles"]), np.zeros(60)
    H, B = np.c_[zero + 1, m, M, x * m, x * M], np.c_[zero, zero, zero, m, M][failed]
    theta, runouts = field.coefficients[[0, 2, 3, 4, 5]], np.eye((~failed).sum())
    assert (H[~failed] @ theta < 0).any()
    assert (H[failed] @ theta).min() > -1e-8
    gradient = (1 / (B @ theta)) @ B - H[failed].sum(axis=0)
    signs = np.vstack([H[failed], [0, 0, 0, 1, 1]])
    best = linprog(
        np.r_[-gradient, np.ones(len(runouts))],
        np.block([[-signs, np.zeros((len(signs), len(runouts)))], [H[~failed], -runouts]]),
        np.zeros(len(signs) + len(runouts)),
        bounds=[
            *zip(
                np.maximum(theta - 0.1, [-np.inf, -np.inf, 0, -np.inf, 0]),
                np.minimum(theta + 0.1, [np.inf, 0, np.inf, 0, np.inf]),
                strict=True,
            ),
            *[(0, None)] * len(runouts),
        ],
    )
    assert -best.fun - (gradient @ theta - np.maximum(H[~failed] @ theta, 0).sum()) < 1e-5


@pytest.mark.parametrize("cut", [False, True])
def test_both_methods_agree_on_the_general_model(cut):
    first, second = (
        exponential.fit(**sample(20, cut=cut), method=m) for m in ("constrained", "cells")
    )
    assert_allclose(first.life(600, 1100, [0, 0.5]), second.life(600, 1100, [0, 0.5]), rtol=1e-5)
    assert_allclose(first.loglik, second.loglik, atol=1e-7)


def test_loglik_is_that_of_the_density_of_cycles():
    tests = sample(7, cut=True)
    field, failed = exponential.fit(**tests), tests.pop("failed")
    later = tests | {"cycles": tests["cycles"] * (1 + 1e-7)}
    density = (field.cdf(**later) - field.cdf(**tests)) / (1e-7 * tests["cycles"])
    expected = np.log(np.where(failed, density, 1 - field.cdf(**tests))).sum()
    assert field.loglik == pytest.approx(expected, abs=1e-4)


def test_a_larger_model_is_at_least_as_likely():
    linear, independent, fixed, general = (
        exponential.fit(**sample(7), model=m).loglik for m in MODELS
    )
    assert linear < fixed < general
    assert independent < general


@pytest.mark.parametrize("model", ["linear", "fixed_asymptotes", "general"])
@pytest.mark.parametrize(("stress", "life"), [(1e6, 1), (1e-6, 1e-6)])
def test_units_do_not_matter(model, stress, life):
    tests = sample(7, cut=True)
    factors = (stress, stress, life, True)
    scaled = {name: tests[name] * factor for name, factor in zip(tests, factors, strict=True)}
    lives = exponential.fit(**scaled, model=model).life(LOW * stress, HIGH * stress)
    assert_allclose(lives / life, exponential.fit(**tests, model=model).life(LOW, HIGH), rtol=1e-5)


def test_equation_23_holds_in_the_users_units_and_says_so():
    tests = sample(7)
    tests["stress_min"] *= 1e6
    tests["stress_max"] *= 1e6
    field = exponential.fit(**tests, model="independent_asymptotes")
    _, c1, c2, c3, c4, c5, c6, c7 = field.coefficients
    assert c1 == c6 == c7 == 0
    assert max(c2, c4) <= 0 <= min(c3, c5, c4 + c5 + 1e-12)
    assert "unit" in field.message


def test_tiny_scatter_is_found():
    sharp = exponential.Field(TRUE.coefficients * 1e4)
    field = exponential.fit(**drawn(LOW.repeat(50), HIGH.repeat(50), 1, sharp), model=MODELS[1])
    assert_allclose(field.life(LOW, HIGH), sharp.life(LOW, HIGH), rtol=2e-5)


@pytest.mark.parametrize("method", ["constrained", "cells"])
def test_a_runout_before_the_threshold_changes_nothing(method):
    with_it = exponential.fit(**plus(sample(7), 510, 1190, 10, False), method=method)
    without = exponential.fit(**sample(7), method=method)
    assert_allclose(with_it.life(LOW, HIGH), without.life(LOW, HIGH), rtol=1e-6)
    assert with_it.loglik == pytest.approx(without.loglik)


def test_a_flat_top_gives_its_middle_whatever_the_order_of_rows():
    tests = sample(7)
    field = exponential.fit(**tests, model="linear")
    again = exponential.fit(
        **{name: column[::-1] for name, column in tests.items()}, model="linear"
    )
    assert "equally likely" in field.message
    assert_allclose(field.coefficients, again.coefficients, rtol=1e-6)
    assert "equally likely" not in exponential.fit(**tests).message


def test_conditions_are_reported_by_cells_and_enforced_by_likelihood():
    tests = sample(7)
    tests["cycles"][21:] *= 40  # now life rises with stress_max at the higher stress_min
    loose, held = exponential.fit(**tests, method="cells"), exponential.fit(**tests)
    assert loose.conditions.holds[:3] == (True, True, False)
    assert "breaks" in loose.message
    assert held.conditions.holds[:3] == (True, True, True)
    assert held.conditions.margin[2] == 0
    assert held.conditions.enforced == (True, True, True, False, False)
    assert held.loglik < loose.loglik
    cdf = held.cdf(714, np.linspace(1054, 1190, 9)[:, None], np.geomspace(3e4, 1e7, 50))
    assert np.diff(cdf, axis=0).min() > -1e-8


def test_curvature_is_that_of_the_zero_percentile():
    field, step = exponential.fit(**sample(20)), np.exp([[-1e-3], [0], [1e-3]])
    for margin, lives in (
        (field.conditions.margin[3], field.life(LOW, HIGH * step, 0)),
        (field.conditions.margin[4], field.life(LOW / step, HIGH, 0)),
    ):
        assert margin == pytest.approx(np.diff(np.log(lives), 2, axis=0).min() / 1e-6, rel=1e-3)


def test_scatter_that_grows_with_the_ratio_breaks_the_curvature():
    tests = sample(7)
    tests["cycles"][7:14] *= (tests["cycles"][7:14] / tests["cycles"][7]) ** 0.5
    assert exponential.fit(**tests).conditions.holds == (True, True, True, False, False)


@pytest.mark.parametrize(
    ("low", "high", "model", "advice"),
    [
        ([510], [1054], "linear", "one pair of stresses"),
        ([510, 510, 510], [1054, 1100, 1190], "general", "second stress_min"),
        ([510, 600, 714], [1190, 1190, 1190], "linear", "second stress_max"),
        ([510, 511, 509.5], [1054, 1100, 1190], "linear", "second stress_min"),
        ([527, 551, 595], [1054, 1101, 1190], "linear", "one stress ratio"),
        ([510, 510, 714], [1054, 1190, 1054], "general", "714 with stress_max = 1190"),
        ([510, 510, 510, 600, 714], [1054, 1100, 1190, 1100, 1100], MODELS[2], "Add failures"),
    ],
)
def test_designs_that_cannot_identify_the_model(low, high, model, advice):
    with pytest.raises(DataError, match=advice):
        exponential.fit(**drawn(np.repeat(low, 9), np.repeat(high, 9), 0), model=model)


def test_three_levels_identify_the_smaller_models():
    tests = drawn(LOW[:3].repeat(300), HIGH[:3].repeat(300), 0)
    field = exponential.fit(**tests, model="independent_asymptotes")
    assert_allclose(field.life(LOW[:3], HIGH[:3]), TRUE.life(LOW[:3], HIGH[:3]), rtol=0.03)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"stress_min": 0}, "logarithm"),
        ({"stress_min": -510}, "stay in tension"),
        ({"stress_min": 2000}, "swapped"),
        ({"stress_max": [1054, 1190]}, "Unequal shapes"),
        ({"cycles": np.nan}, "finite"),
        ({"failed": False}, "No specimen failed"),
        ({"failed": np.arange(28) < 21}, "only runouts do not count"),
        ({"cycles": np.repeat([2e5, 2e4, 3e6, 1e5], 7)}, "scatter"),
        ({"cycles": np.repeat([2e5, 2e4, 3e6, 1e5], 7), "method": "cells"}, "a longer test"),
    ],
)
def test_refusals(change, message):
    with pytest.raises(DataError, match=message):
        exponential.fit(**sample(7) | change)


def test_life_that_rises_with_stress_is_doubted():
    tests = sample(7)
    with pytest.warns(RunoutWarning, match="does not fall"):
        exponential.fit(**tests | {"cycles": tests["cycles"][::-1][np.r_[14:28, 0:14]]})


def test_a_solver_that_stops_short_gives_a_status_and_no_numbers(monkeypatch):
    monkeypatch.setattr(solver, "_REACH", 1e-3)
    monkeypatch.setattr(solver, "_ATTEMPTS", 1)
    field = exponential.fit(**sample(7))
    assert field.status == "not_converged"
    assert np.isnan(field.coefficients).all()
    assert "no estimate" in " ".join(repr(field).split())
    with pytest.raises(runout.FitError):
        field.life(510, 1054)


@pytest.mark.parametrize("model", MODELS)
def test_results_pickle_and_print(model):
    field = exponential.fit(**sample(7, cut=True), model=model)
    assert pickle.loads(pickle.dumps(field)).to_dict() == field.to_dict()
    assert max(map(len, repr(field).splitlines())) <= 80
    assert len(field.conditions.to_pandas()) == 5
    assert field.cells.to_pandas()["failures"].tolist() == [6] * 4
    with pytest.raises(ValueError, match="read-only"):
        field.coefficients[0] = 0
