import warnings

import mpmath
import numpy as np
import pytest
from scipy import optimize, stats

import runout
from programmes import changed, kneed, straight
from shared_files import hard_sets, real_data, reference
from textbook import RELATIONSHIPS, Textbook

SUPERALLOY = runout.datasets.superalloy()
LIKELIHOOD = {"method": "likelihood", "confidence": 0.9}


def ends(interval):
    return [interval.estimate, interval.lower, interval.upper]


def test_reference_intervals():
    entries = [
        each for each in reference("quantiles.json") if each["relationship"] in RELATIONSHIPS
    ]
    assert len(entries) == 5
    for each in entries:
        fit = runout.fit(real_data(each["data"]), each["relationship"], each["distribution"])
        options = {"method": "likelihood", "confidence": each["confidence"]}
        assert ends(fit.life_interval(each["stress"], each["p"], **options)) == pytest.approx(
            each["life"], rel=1e-3
        )
        assert ends(fit.strength_interval(each["cycles"], each["p"], **options)) == pytest.approx(
            each["strength"], rel=1e-3
        )


def test_a_line_without_runouts_has_closed_forms():
    data = straight(14)
    fit = runout.fit(data)
    slope, error = fit.parameters["beta1"], fit.standard_errors["beta1"]
    # The likelihood ratio for a regression coefficient is n log(1 + t² / n).
    reach = error * np.sqrt(14 * np.expm1(stats.chi2.ppf(0.9, 1) / 14))
    assert ends(fit.parameter_interval("beta1", **LIKELIHOOD)) == pytest.approx(
        [slope, slope - reach, slope + reach], rel=1e-6
    )

    z, k = stats.norm.ppf(0.1), stats.norm.ppf(0.95)
    gradient = np.array([1, np.log(230), z])
    spread = np.exp(k * np.sqrt(gradient @ fit.covariance @ gradient))
    life = fit.life(230, 0.1)
    assert ends(fit.life_interval(230, 0.1, method="wald", confidence=0.9)) == pytest.approx(
        [life, life / spread, life * spread]
    )
    sigma = fit.parameters["sigma"]
    spread = np.exp(k * np.sqrt(gradient @ fit.covariance @ gradient) / -slope)
    assert fit.strength_interval(life, 0.1, method="wald", confidence=0.9).upper == pytest.approx(
        230 * spread
    )
    shift = k * np.sqrt(gradient @ fit.covariance @ gradient) / sigma
    assert fit.cdf_interval(230, life, method="wald", confidence=0.9).lower == pytest.approx(
        stats.norm.cdf(z - shift)
    )


@pytest.mark.parametrize("method", ["likelihood", "wald", "calibrated", "bootstrap"])
def test_one_sided_bounds_are_the_ends_of_a_wider_interval(method):
    fit = runout.fit(SUPERALLOY, "rectangular_hyperbola")
    options = {"method": method, "replicates": 199}
    both = fit.life_interval(100, 0.1, confidence=0.9, **options)
    lower, upper = (
        fit.life_interval(100, 0.1, side=side, **options) for side in ("lower", "upper")
    )
    assert (lower.lower, upper.upper) == pytest.approx((both.lower, both.upper), rel=1e-6)
    assert (lower.upper, lower.upper_flag, upper.lower, upper.lower_flag) == (
        np.inf,
        "open",
        0,
        "open",
    )


def test_a_band_equals_its_points():
    fit = runout.fit(SUPERALLOY, "coffin_manson", "weibull")
    stress, p = np.geomspace(70, 160, 12), np.array([[0.01], [0.5]])
    band = fit.life_interval(stress, p, **LIKELIHOOD)
    points = [[ends(fit.life_interval(s, each, **LIKELIHOOD)) for s in stress] for each in p[:, 0]]
    np.testing.assert_allclose(np.stack(ends(band), axis=-1), points, rtol=1e-5)
    assert len(band.to_pandas()) == 24


@pytest.mark.parametrize("relationship", RELATIONSHIPS)
def test_on_hard_sets_intervals_nest_and_hold_their_estimates(relationship):
    for number, (data, distribution, _) in enumerate(hard_sets()):
        fit = runout.fit(data, relationship, distribution)
        stress = np.geomspace(0.9 * data.stress.min(), 1.1 * data.stress.max(), 3)
        cycles = np.geomspace(data.cycles.min() / 2, data.cycles.max() * 5, 3)
        requests = [("life", stress, 0.05), ("strength", cycles, 0.05), ("cdf", stress[1], cycles)]
        for kind, *arguments in [*requests, *(("parameter", name) for name in fit.parameters)]:
            with warnings.catch_warnings(action="ignore" if relationship == "box_cox" else "error"):
                narrow, wide = (
                    getattr(fit, f"{kind}_interval")(*arguments, method="likelihood", confidence=c)
                    for c in (0.9, 0.99)
                )
            for row in np.column_stack(
                [wide.lower, narrow.lower, narrow.estimate, narrow.upper, wide.upper]
            ):
                if np.isnan(row[2]):
                    if kind == "strength":
                        assert relationship == "box_cox"  # Its curve has turned back.
                        continue
                    row = np.delete(row, 2)  # At a limit, this parameter has no meaning.
                ordered = (row[:-1] <= row[1:]) | np.isclose(row[:-1], row[1:], rtol=1e-6, atol=0)
                assert ordered.all(), (number, kind, arguments, row)


def test_a_fatigue_limit_of_zero_gives_no_strength_where_its_curve_has_turned_back():
    """The same curve is the Box-Cox model with lam = 0, on which 5% fail at every stress."""
    data = hard_sets()[1][0]
    fit, same = runout.fit(data, "fatigue_limit"), runout.fit(data, "box_cox", fixed={"lam": 0})
    assert (fit.parameters["gamma"], fit.loglik) == (0, pytest.approx(same.loglik))
    assert fit.cdf(np.geomspace(1e-6, 1e9, 300), 1e6).min() > 0.05
    with pytest.warns(runout.RunoutWarning) as caught:
        bounds = fit.strength_interval([1e3, 1e6], 0.05, **LIKELIHOOD)
    assert "turns back" in str(caught[0].message)
    assert same.cdf(bounds.estimate[0], 1e3) == pytest.approx(0.05, rel=1e-3)
    assert np.isnan([bounds.estimate[1], bounds.lower[1], bounds.upper[1]]).all()


@pytest.mark.parametrize("relationship", RELATIONSHIPS)
def test_on_hard_sets_the_three_kinds_of_bound_agree(relationship):
    compared = 0
    for number, (data, distribution, _) in enumerate(hard_sets()):
        fit = runout.fit(data, relationship, distribution)
        stress = np.geomspace(data.stress.min(), data.stress.max(), 3)
        life = fit.life_interval(stress, 0.05, **LIKELIHOOD)
        for side, other in (("lower", "upper"), ("upper", "lower")):
            finite = (getattr(life, side) > 0) & (getattr(life, side) < np.inf)
            at, cycles = stress[finite], getattr(life, side)[finite]
            cdf = getattr(fit.cdf_interval(at, cycles, **LIKELIHOOD), other)
            np.testing.assert_allclose(cdf, 0.05, rtol=1e-3, err_msg=str(number))
            # Where a Box-Cox curve can turn back, one life has several strengths.
            if relationship != "box_cox":
                strength = getattr(fit.strength_interval(cycles, 0.05, **LIKELIHOOD), side)
                np.testing.assert_allclose(strength, at, rtol=1e-5, err_msg=str(number))
            compared += finite.sum()
    assert compared > 180


@pytest.mark.parametrize(
    "relationship",
    [
        "basquin",
        "coffin_manson_zero_slope",
        "rectangular_hyperbola",
        "nishijima",
        "coffin_manson",
        "box_cox",
    ],
)
@pytest.mark.parametrize("number", [1, 7, 18, 27])
def test_an_independent_optimiser_confirms_the_ends(relationship, number):
    """SciPy's SLSQP seeks the extreme quantile over the likelihood region, from several starts."""
    data, distribution, _ = hard_sets()[number]
    # The printed formulas need stresses near 1 in plain floats.
    data = changed(data, stress=data.stress / data.stress.max())
    fit = runout.fit(data, relationship, distribution)
    exact = Textbook(data, relationship, distribution, mpmath.fp)
    z = float(exact.quantile(0.1))
    x, y = np.log(np.median(data.stress)), np.log(np.median(data.cycles))
    for_life = relationship in ("basquin", "box_cox")
    ours = (
        fit.life_interval(np.exp(x), 0.1, **LIKELIHOOD)
        if for_life
        else fit.strength_interval(np.exp(y), 0.1, **LIKELIHOOD)
    )

    def quantile(usp):
        parameters = exact.parameters(usp)
        if for_life:
            return np.dot(exact.log_life(parameters, x), [1, z])
        return exact.log_strength(parameters, y)[0] + z * parameters[-1]

    def slack(usp):
        try:
            return (
                exact.loglik(exact.parameters(usp)).real - fit.loglik + stats.chi2.ppf(0.9, 1) / 2
            )
        except (ArithmeticError, ValueError):
            return -1e3

    names, estimate = zip(*fit.diagnostics.usp.items(), strict=True)
    shapes = {
        "qlogisp": (-14, 12),
        "log_delta_slopes": (-8, 3),
        "log_delta_s_low_e": (-12, 5),
        "lam": (-15, 15),
    }
    bounds = [
        shapes.get(name, (value - 4, value + 4))
        for name, value in zip(names, estimate, strict=True)
    ]
    is_shape = np.isin(names, list(shapes))
    starts = [np.where(is_shape, shape, estimate) for shape in (-2.0, 1.0, 3.0)]
    starts.append(np.clip(np.nan_to_num(estimate), *np.transpose(bounds)))
    for sign, end in ((1, ours.lower), (-1, ours.upper)):
        reached = []
        for start in starts:
            # In steps of about a standard error, which SLSQP needs.
            unit = np.where(is_shape, 0.3, 0.03)
            result = optimize.minimize(
                lambda t, sign=sign, unit=unit: sign * quantile(t * unit),
                start / unit,
                method="SLSQP",
                bounds=bounds / unit[:, None],
                constraints={"type": "ineq", "fun": lambda t, unit=unit: slack(t * unit)},
                options={"ftol": 1e-10, "maxiter": 200},
            )
            if slack(result.x * unit) > -1e-5:
                reached.append(result.fun)
        assert sign * min(reached) == pytest.approx(np.log(end), abs=5e-4)


def test_at_a_limit_the_interval_ranges_over_the_full_model():
    fit = runout.fit(real_data("inconel718"), "coffin_manson")
    full, simpler = (each.strength_interval(1e9, 0.1, **LIKELIHOOD) for each in (fit, fit.limit))
    assert full.estimate == simpler.estimate
    assert full.lower < 0.999 * simpler.lower
    slope = fit.parameter_interval("b", **LIKELIHOOD)
    assert (slope.upper, slope.upper_flag, slope.lower_flag) == (0, "unbounded", "found")
    held = runout.fit(fit.data, "coffin_manson", fixed={"b": slope.lower})
    assert 2 * (fit.loglik - held.loglik) == pytest.approx(stats.chi2.ppf(0.9, 1), abs=1e-4)
    with pytest.warns(runout.RunoutWarning, match="too narrow"):
        fit.life_interval(0.5, method="wald")


def test_ends_that_the_data_do_not_bound():
    fit = runout.fit(straight(20), "rectangular_hyperbola")
    asymptote = fit.parameter_interval("E", **LIKELIHOOD)
    assert (asymptote.lower, asymptote.lower_flag, asymptote.upper_flag) == (
        -np.inf,
        "unbounded",
        "found",
    )
    life = fit.life_interval(1, **LIKELIHOOD)
    assert (life.upper, life.upper_flag) == (np.inf, "unbounded")
    assert "do not bound" in repr(life).replace("\n", " ")


def test_an_infinite_life_has_a_lower_bound():
    fit = runout.fit(kneed(), "nishijima")
    stress = 0.999 * np.exp(fit.parameters["E"])
    for method in ("likelihood", "calibrated"):
        life = fit.life_interval(stress, method=method, replicates=200)
        assert life.estimate == life.upper == np.inf
        assert 1e6 < life.lower < np.inf
    assert fit.life_interval(0.3 * stress, **LIKELIHOOD).lower == np.inf


def test_a_bound_on_the_edge_of_the_domain_is_flagged():
    fit = runout.fit(SUPERALLOY, "coffin_manson", "weibull")
    # At the edge the scaled log-likelihood is 23.2, which is within 1.92 of 24.76 but not 1.35.
    wide, narrow = (
        fit.parameter_interval("c", method="likelihood", confidence=c) for c in (0.95, 0.9)
    )
    assert (wide.lower_flag, narrow.lower_flag) == ("edge", "found")
    assert wide.lower == pytest.approx(-np.exp(3), abs=0.5)


def test_extrapolation_is_flagged():
    fit = runout.fit(SUPERALLOY)
    assert fit.life_interval([60, 100, 200], method="wald").extrapolated.tolist() == [
        True,
        False,
        True,
    ]
    assert fit.strength_interval([1e2, 3e4, 1e8], method="wald").extrapolated.tolist() == [
        True,
        False,
        True,
    ]
    assert fit.cdf_interval(100, 3e4, method="wald").extrapolated is False


def test_fixed_parameters_stay_fixed():
    data = straight()
    fit = runout.fit(data, fixed={"beta1": -5, "sigma": 0.4})
    assert ends(fit.parameter_interval("beta1")) == [-5, -5, -5]
    spread = np.exp(stats.norm.ppf(0.95) * 0.4 / np.sqrt(12))
    assert fit.life_interval(100, **LIKELIHOOD).upper == pytest.approx(
        fit.life(100) * spread, rel=1e-6
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"confidence": 95}, "between 0 and 1"),
        ({"confidence": [0.9, 0.95]}, "one number"),
        ({"side": "left"}, "both, lower, upper"),
        ({"method": "exact"}, "calibrated, likelihood"),
        ({"replicates": 10}, "at least 39"),
        ({"replicates": 1e12}, "whole number"),
        ({"runout_at": -1}, "runout_at"),
        ({"seed": -1}, "seed"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(ValueError, match=message):
        runout.fit(SUPERALLOY).life_interval(100, **options)


def test_spread_over_the_models_that_the_data_cannot_tell_apart():
    ranking = runout.compare(SUPERALLOY)
    spread = ranking.life_spread(100, 0.05, method="likelihood")
    close = [fit for fit in ranking if fit.aic <= ranking.best.aic + 2]
    bounds = [
        fit.life_interval(100, 0.05, side="lower", method="likelihood").lower for fit in close
    ]
    assert list(spread.fits) == close
    assert spread.lower.tolist() == bounds
    assert spread.bound_ratio == max(bounds) / min(bounds)
    curves = ranking.strength_spread([2e4, 1e5], 0.5, within=5, method="likelihood")
    assert curves.estimate.shape == (sum(fit.aic <= ranking.best.aic + 5 for fit in ranking), 2)
    assert max(map(len, repr(curves).splitlines())) <= 80
