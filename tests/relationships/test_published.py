"""Pascual and Meeker (1996 and 1999), and an independent search."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose

import limits_reference
import runout
from shared_files import real_data, shared

DISTRIBUTIONS = ("lognormal", "weibull", "loglogistic", "frechet")
REAL = ("superalloy", "laminate_panel", "inconel718")


def ends(interval):
    return [interval.lower, interval.upper]


@pytest.fixture(scope="module")
def fit():
    return runout.fit(runout.datasets.superalloy(), "fatigue_limit")


@pytest.mark.parametrize(
    ("name", "estimate", "wald", "likelihood"),
    [
        ("beta0", 14.75, (12.06, 17.44), (12.90, 21.45)),
        ("beta1", -1.39, (-2.02, -0.76), (-2.81, -0.92)),
        ("sigma_beta0", 10.97, (3.82, 18.12), (3.22, 17.90)),
        ("sigma_beta1", -2.50, (-4.04, -0.96), (-3.98, -0.81)),
        ("gamma", 75.71, (67.35, 84.06), (49.98, 79.79)),
    ],
)
def test_table_2(fit, name, estimate, wald, likelihood):
    assert fit.parameters[name] == pytest.approx(estimate, abs=0.03)
    assert_allclose(ends(fit.parameter_interval(name, method="wald")), wald, atol=0.03)
    found = fit.parameter_interval(name, method="likelihood")
    # The paper's lower limits of gamma are coarse.
    assert found.lower == pytest.approx(likelihood[0], abs=0.2 if name == "gamma" else 0.03)
    assert found.upper == pytest.approx(likelihood[1], abs=0.03)


@pytest.mark.parametrize(
    ("name", "length", "estimate", "lower", "upper"),
    [
        ("constant", np.inf, 77.90, 74.97, 79.14),
        ("constant", 100e3, 78.74, 65.28, 84.04),
        ("constant", 70e3, 79.14, 59.45, 85.52),
        ("constant", 30e3, 83.75, 0, 94.64),
        ("constant", 20e3, 74.67, 0, 97.69),
        ("varying", np.inf, 75.34, 47.28, 79.70),
        ("varying", 100e3, 76.66, 43.39, 81.14),
        ("varying", 60e3, 75.94, 15.73, 81.25),
        # The paper prints 103.07 and 28.25, from a point short of the maximum.
        ("varying", 20e3, 101.55, 29.12, 107.49),
        ("varying", 15e3, 89.33, 0, 107.30),
    ],
)
def test_tables_4_and_6(name, length, estimate, lower, upper):
    data = real_data(f"fatigue_limit_sim_{name}").censor_at(length)
    found = runout.fit(data, "fatigue_limit").parameter_interval("gamma", method="likelihood")
    assert_allclose([found.estimate, found.upper], [estimate, upper], atol=0.03)
    assert found.lower == pytest.approx(lower, abs=0.2 if lower else 0)
    assert found.lower_flag == ("found" if lower else "unbounded")


def test_reference_quantiles(fit):
    entries = json.loads(shared("reference/quantiles.json").read_text())
    (entry,) = (each for each in entries if each["relationship"] == "fatigue_limit")
    assert dict(fit.parameters) == pytest.approx(entry["parameters"], rel=1e-3)
    assert dict(fit.standard_errors) == pytest.approx(entry["standard_errors"], rel=1e-2)
    options = {"p": entry["p"], "confidence": entry["confidence"], "method": "likelihood"}
    life = fit.life_interval(entry["stress"], **options)
    strength = fit.strength_interval(entry["cycles"], **options)
    assert_allclose([life.estimate, *ends(life)], entry["life"], rtol=1e-3)
    assert_allclose([strength.estimate, *ends(strength)], entry["strength"], rtol=1e-3)


def test_the_fifth_specimen_carries_the_evidence_for_changing_scatter(fit):
    influence = fit.influence()
    assert set(influence.order[:2] + 1) == {5, 24}
    without = influence.fits[4].parameter_interval("sigma_beta1", method="likelihood")
    assert without.lower < 0 < without.upper


@pytest.mark.parametrize(
    ("pair", "loglik", "parameters", "life"),
    [
        (("lognormal", "lognormal"), -86.221, (30.272, -5.100, 0.289, 5.366, 0.031), 6136),
        (("weibull", "weibull"), -92.706, (35.575, -5.993, 0.239, 5.295, 0.033), 4443),
        (("weibull", "lognormal"), -87.292, (33.025, -5.570, 0.141, 5.323, 0.041), 5530),
        (("lognormal", "weibull"), -87.603, (29.435, -4.950, 0.367, 5.390, 0.020), 6139),
    ],
)
def test_random_fatigue_limit_on_the_laminate_panel(pair, loglik, parameters, life):
    panel = real_data("laminate_panel")
    data = runout.Data(panel.stress, panel.cycles / 1000, failed=panel.failed)
    fit = runout.fit(data, "random_fatigue_limit", pair)
    assert fit.status == "converged"
    assert fit.loglik + np.log(data.cycles[data.failed]).sum() == pytest.approx(loglik, abs=0.005)
    assert_allclose(list(fit.parameters.values()), parameters, atol=0.001)
    assert fit.life(270, 0.05) == pytest.approx(life, rel=0.01)


@pytest.mark.parametrize("name", REAL)
@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
@pytest.mark.parametrize("relationship", ["bastenaire", "box_cox_strength"])
def test_against_a_many_start_search(name, relationship, distribution):
    data = real_data(name)
    fit = runout.fit(data, relationship, distribution)
    best = limits_reference.best_maximum(data, relationship, distribution, starts=6)
    assert fit.loglik == pytest.approx(best, abs=0.002)


def test_bastenaire_is_at_its_limit_on_two_data_sets():
    fits = [runout.fit(real_data(name), "bastenaire") for name in REAL]
    assert sorted(fit.status for fit in fits) == ["converged", "limit", "limit"]
    for fit in fits:
        if fit.status == "limit":
            simpler = runout.fit(fit.data, "stromeyer")
            assert dict(fit.limit.parameters) == pytest.approx(dict(simpler.parameters), rel=1e-5)
            assert (fit.parameters["B"], fit.parameters["D"]) == (np.inf, 0)


def test_the_spike_of_box_cox_strength_is_no_estimate():
    data = runout.Data([100, 110, 120, 130, 140, 150], [9e5, 6e5, 1e5, 1.1e5, 3e4, 2.9e4])
    fit = runout.fit(data, "box_cox_strength")
    assert fit.loglik == pytest.approx(
        limits_reference.best_maximum(data, "box_cox_strength", "lognormal", 20), abs=1e-4
    )
    assert "higher still where the curve turns into a spike" in fit.message
