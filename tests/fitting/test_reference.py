"""Published values, and those of an independent implementation."""

import mpmath
import numpy as np
import pytest

import runout
from programmes import changed
from shared_files import hard_sets, real_data, reference
from textbook import RELATIONSHIPS, Textbook

# Liu and Meeker (2024), Table 2: the scaled log-likelihood and its AIC.
TABLE_2 = [
    ("nishijima", "lognormal", 1276.6, -2543.2),
    ("nishijima", "loglogistic", 1273.3, -2536.5),
    ("coffin_manson_zero_slope", "lognormal", 1266.9, -2525.8),
    ("coffin_manson", "lognormal", 1266.9, -2523.8),
    ("nishijima", "weibull", 1263.9, -2517.8),
    ("coffin_manson_zero_slope", "loglogistic", 1262.4, -2516.7),
    ("coffin_manson", "loglogistic", 1262.4, -2514.7),
    ("nishijima", "frechet", 1258.3, -2506.6),
    ("coffin_manson_zero_slope", "frechet", 1255.1, -2502.3),
    ("coffin_manson", "frechet", 1255.1, -2500.3),
    ("coffin_manson_zero_slope", "weibull", 1252.9, -2497.8),
]
# Their Table 3: estimate, standard error and 95% Wald interval.
TABLE_3 = {
    "A": (0.418, 0.01940, 0.3820, 0.458),
    "B": (0.769, 0.01970, 0.7303, 0.807),
    "C": (0.123, 0.04920, 0.0566, 0.270),
    "E": (-1.127, 0.04610, -1.2178, -1.037),
    "sigma": (0.095, 0.00455, 0.0867, 0.105),
}


@pytest.mark.parametrize("derivatives", ["exact", "finite"])
@pytest.mark.parametrize("name", ["superalloy", "laminate_panel", "inconel718"])
def test_maxima_of_real_data(name, derivatives):
    data = real_data(name)
    rows = [row for row in reference("fits.csv") if row["data"] == name]
    assert len(rows) == 24
    for row in rows:
        fit = runout.fit(data, row["relationship"], row["distribution"], derivatives=derivatives)
        assert fit.status in ("converged", "limit"), row
        assert fit.loglik == pytest.approx(float(row["loglik"]), abs=0.002), row
        assert fit.loglik_scaled == pytest.approx(float(row["loglik_scaled"]), abs=0.002), row


@pytest.mark.parametrize("derivatives", ["exact", "finite"])
def test_parameters_and_standard_errors(derivatives):
    entries = [
        each for each in reference("quantiles.json") if each["relationship"] in RELATIONSHIPS
    ]
    assert len(entries) == 5
    for each in entries:
        fit = runout.fit(
            real_data(each["data"]),
            each["relationship"],
            each["distribution"],
            derivatives=derivatives,
        )
        assert dict(fit.parameters) == pytest.approx(each["parameters"], rel=1e-3)
        assert dict(fit.standard_errors) == pytest.approx(each["standard_errors"], rel=1e-2)
        assert fit.life(each["stress"], each["p"]) == pytest.approx(each["life"][0], rel=1e-3)
        assert fit.strength(each["cycles"], each["p"]) == pytest.approx(
            each["strength"][0], rel=1e-3
        )


def test_table_2():
    ranking = runout.compare(real_data("inconel718"))
    found = [
        (
            fit.relationship,
            fit.distribution,
            round(fit.loglik_scaled, 1),
            round(fit.aic + 2 * (fit.loglik - fit.loglik_scaled), 1),
        )
        for fit in ranking[:11]
    ]
    assert found == TABLE_2


@pytest.mark.parametrize("distribution", ["lognormal", "loglogistic", "frechet"])
def test_coffin_manson_on_inconel_points_to_the_zero_slope(distribution):
    data = real_data("inconel718")
    fit = runout.fit(data, "coffin_manson", distribution)
    simpler = runout.fit(data, "coffin_manson_zero_slope", distribution)
    assert (fit.status, fit.limit.relationship) == ("limit", "coffin_manson_zero_slope")
    assert "coffin_manson_zero_slope" in fit.message
    assert dict(fit.parameters) == pytest.approx({**simpler.parameters, "b": 0})
    assert np.isnan(fit.standard_errors["b"])
    assert fit.standard_errors["c"] == pytest.approx(simpler.standard_errors["c"])
    assert fit.aic == pytest.approx(simpler.aic + 2)
    assert fit.diagnostics.usp["qlogisp"] == -np.inf
    assert fit.diagnostics.weakest_direction["qlogisp"] == pytest.approx(1)
    assert fit.diagnostics.eigenvalues[0] == pytest.approx(0, abs=1e-8)


def test_table_3():
    data = real_data("inconel718")
    fit = runout.fit(changed(data, cycles=data.cycles / 1000), "nishijima")
    for name, printed in TABLE_3.items():
        wald = fit.parameter_interval(name, method="wald")
        found = fit.parameters[name], fit.standard_errors[name], wald.lower, wald.upper
        assert found == pytest.approx(printed, rel=0.005), name


@pytest.mark.parametrize(
    ("name", "model", "scaled"),
    [
        ("laminate_panel", ("rectangular_hyperbola", "lognormal"), 259.2),
        ("superalloy", ("coffin_manson", "weibull"), 24.8),
    ],
)
def test_table_6(name, model, scaled):
    best = runout.compare(real_data(name)).best
    assert (best.relationship, best.distribution) == model
    assert round(best.loglik_scaled, 1) == scaled


def confirm_in_high_precision(fit):
    """The maximum is real, and lies inside the domain, so it is no spike."""
    fit = fit.limit or fit
    with mpmath.workdps(200):
        exact = Textbook(fit.data, fit.relationship, fit.distribution)
        usp = [max(value, -60) for value in fit.diagnostics.usp.values()]
        assert float(exact.loglik(exact.parameters(usp))) == pytest.approx(fit.loglik, abs=1e-7)
    if fit.relationship == "box_cox":
        span = np.log(fit.data.stress.max() / fit.data.stress[fit.data.failed].min())
        assert abs(usp[0] - usp[1]) < 6
        assert abs(usp[2]) * span < 15
    else:
        assert fit.diagnostics.usp.get("log_delta_slopes", 0) < 3
    assert np.abs(fit.diagnostics.gradient).max() < 1e-4


def test_hard_sets():
    checked = 0
    for number, (data, distribution, best) in enumerate(hard_sets()):
        for relationship, loglik in best.items():
            fit = runout.fit(data, relationship, distribution)
            assert fit.loglik >= loglik - 0.01, (number, relationship)
            if fit.loglik > loglik + 0.01:
                confirm_in_high_precision(fit)
            checked += 1
    assert checked == 240


def test_the_spike_is_reported_but_is_never_the_estimate():
    fits = [
        runout.fit(data, "coffin_manson", distribution) for data, distribution, _ in hard_sets()
    ]
    # The edge is higher than the estimate on about half of these sets.
    assert 15 <= sum("hardly support" in fit.message for fit in fits) <= 25
    assert not any(fit.diagnostics.usp["log_delta_slopes"] >= 3 for fit in fits)
