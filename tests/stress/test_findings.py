"""Faults of the kinds that the stress suite looks for, on the programmes that show them.

programmes.csv holds those programmes, without their weights (docs/methods/validation.md).
"""

from pathlib import Path

import numpy as np
import pytest
from scipy.stats import chi2

import limits_reference
import runout
from textbook import RELATIONSHIPS, Textbook

TABLE = np.genfromtxt(Path(__file__).with_name("programmes.csv"), delimiter=",", names=True)


def programme(number):
    rows = TABLE[TABLE["set"] == number]
    return runout.Data(rows["stress"], rows["cycles"], failed=rows["failed"] == 1)


def textbook_loglik(data, relationship, distribution, parameters):
    if relationship in RELATIONSHIPS:
        return float(Textbook(data, relationship, distribution).loglik(parameters))
    return limits_reference.loglik(data, relationship, distribution, parameters)


# Each has a curve near the maximum, whose likelihood the fit must reach.
HIDDEN_MAXIMA = {
    "beside a piecewise line": (
        (26, "nishijima", "loglogistic"),
        [0.0242823, 5.710774, 3.28e-5, 5.43876, 0.00212],
    ),
    "away from a spike": (
        (33, "box_cox_strength", "lognormal"),
        [9.592, -4.158e-107, 45.312624, 0.0099],
    ),
    "below a higher edge": (
        (203, "fatigue_limit", "lognormal"),
        [92.5999, -14.82252, 0, 90.6, -16.927],
    ),
    "past an edge": (
        (1225, "coffin_manson_zero_slope", "frechet"),
        [0.45256, 2.43667e-8, -1.1327, 0.046],
    ),
    "beyond a curve that hardly depends on stress": (
        (2703, "coffin_manson_zero_slope", "weibull"),
        [247.359, 6184.43, -0.34279, 0.099085],
    ),
    "just below a kink": ((225, "stromeyer", "lognormal"), [24.9138, -3.12992, 219.4777, 0.606]),
    "within a step of a kink": ((1012, "stromeyer", "weibull"), [14.667, -0.838, 417.1836, 0.585]),
    "on the last kink": ((479, "stromeyer", "frechet"), [-29.896, -1.66945, 2.368222e-12, 3.5566]),
}


@pytest.mark.parametrize(("case", "curve"), HIDDEN_MAXIMA.values(), ids=HIDDEN_MAXIMA)
def test_hidden_maxima_are_found(case, curve):
    data, model = programme(case[0]), case[1:]
    fit = runout.fit(data, *model)
    assert fit.loglik == pytest.approx(textbook_loglik(data, *model, curve), abs=0.003)
    assert fit.loglik == pytest.approx(textbook_loglik(data, *model, fit.parameters.values()))


@pytest.mark.parametrize("life", ["lognormal", "weibull"])
def test_a_random_limit_does_not_chase_a_spike(life):
    data = programme(38)
    fit = runout.fit(data, "random_fatigue_limit", (life, "weibull"))
    assert fit.loglik == pytest.approx(runout.fit(data, "stromeyer", life).loglik)
    wider = runout.fit(data, "random_fatigue_limit", (life, "lognormal"))
    assert wider.status == "no_maximum"
    assert "more scattered than the model allows" in wider.message


def test_a_bound_on_a_kink_is_the_stress_of_the_runout():
    data = programme(866)
    found = runout.fit(data, "stromeyer", "weibull").parameter_interval(
        "gamma", method="likelihood"
    )
    assert found.lower == pytest.approx(data.stress[~data.failed].max())


def test_a_bound_that_only_the_domain_sets_is_flagged():
    data = programme(29)
    found = runout.fit(data, "bastenaire").parameter_interval("D", method="likelihood")
    assert found.upper_flag == "edge"
    assert found.upper * np.log(data.stress.max() / data.stress.min()) == pytest.approx(15)


@pytest.mark.parametrize("distribution", ["lognormal", "weibull", "loglogistic", "frechet"])
def test_a_plateau_that_ends_at_an_edge_is_reported_as_that_edge(distribution):
    fit = runout.fit(programme(5027), "rectangular_hyperbola", distribution)
    assert "higher still where the curve folds into a right angle" in fit.message
    assert fit.limit.relationship == "basquin"


def test_a_bound_at_a_fixed_limit_reaches_curves_with_a_random_one():
    data, model = programme(5028), ("random_fatigue_limit", ("lognormal", "weibull"))
    fit = runout.fit(data, *model)
    assert fit.limit.relationship == "stromeyer"
    rival = runout.fit(data, *model, fixed={"sigma_gamma": 0.07})
    assert 2 * (fit.loglik - rival.loglik) < chi2.ppf(0.95, 1)
    for cycles in np.linspace(9e4, 1e5, 6):
        found = fit.strength_interval(cycles, p=0.01, method="likelihood")
        assert found.lower < rival.strength(cycles, p=0.01)


def test_a_threshold_with_several_maxima_in_its_scatter():
    data = programme(5085)
    held = runout.fit(data, "woehler", "frechet", fixed={"sigma_limit": 0.046})
    sharp = runout.fit(data, "woehler", "frechet", fixed={"sigma_limit": 0})
    assert runout.fit(data, "woehler", "frechet").loglik >= held.loglik > sharp.loglik + 0.03


def test_a_bound_follows_the_knee_past_the_runouts():
    data = programme(5087)
    fit = runout.fit(data, "two_slope", "frechet")
    rival = runout.fit(data, "two_slope", "frechet", fixed={"N_knee": 40})
    assert fit.loglik - rival.loglik < chi2.ppf(0.95, 1) / 2
    assert fit.strength_interval(48.8, 0.5, method="likelihood").lower < rival.strength(48.8, 0.5)


def test_a_knee_that_is_fixed_a_rounding_error_past_the_longest_failure():
    data = programme(5020)
    held = runout.fit(data, "two_slope", fixed={"N_knee": 160000.0000000002})
    assert held.loglik == pytest.approx(runout.fit(data, "piecewise_linear").loglik)
