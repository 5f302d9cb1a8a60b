"""A model with effects, reached by another route."""

import pickle

import numpy as np
import pytest
from scipy import stats

import runout
from conditions import HERE, finishes, ratios, with_
from runout._inference.models import RELATIONSHIPS

BOTH = {"strength": ["finish"], "life": ["temperature"]}
LIKELIHOOD = {"method": "likelihood"}
pytestmark = pytest.mark.filterwarnings("ignore:A quantile curve", "ignore:This fit is at a limit")


def converted(data, strength, life):
    """The specimens, had all been ground and tested at a temperature of zero."""
    peened, temperature = data.covariates["finish"] == "peened", data.covariates["temperature"]
    stress, cycles = (
        data.stress / np.exp(strength * peened),
        data.cycles / np.exp(life * temperature),
    )
    return runout.Data(stress, cycles, failed=data.failed), life * temperature[data.failed].sum()


@pytest.mark.parametrize("relationship", [each for each in RELATIONSHIPS if each != "two_slope"])
def test_effects_are_a_conversion_of_the_specimens(relationship):
    data = finishes()
    fit = runout.fit(data, relationship, effects=BOTH)
    assert fit.has_estimate, fit.message
    effects = np.array(list(fit.parameters.values())[-2:])

    def by_hand(values):
        specimens, log_jacobian = converted(data, *values)
        plain = runout.fit(specimens, relationship)
        return plain, plain.loglik - log_jacobian

    plain, loglik = by_hand(effects)
    assert fit.loglik == pytest.approx(loglik, abs=1e-5)
    own = {name: fit.parameters[name] for name in plain.parameters}
    assert own == pytest.approx(dict(plain.parameters), rel=2e-3, nan_ok=True)
    here, gain, longer = fit.at(**HERE), np.exp(effects[0]), np.exp(150 * effects[1])
    assert here.life(400, 0.1) == pytest.approx(plain.life(400 / gain, 0.1) * longer, rel=1e-4)
    assert here.pdf(400, 4e4) == pytest.approx(
        plain.pdf(400 / gain, 4e4 / longer) / longer, rel=1e-3
    )
    history = np.array([300.0, 450.0]), np.array([5e4, 1e4])
    expected = plain.damage(history[0] / gain, history[1] / longer).fraction_failing
    assert here.damage(*history).fraction_failing == pytest.approx(expected, rel=2e-3, abs=1e-9)

    # A small step along a column of the covariance lowers the profile by half its square.
    covariance = fit.covariance[-2:, -2:]
    for column in 0.05 * covariance / np.sqrt(covariance.diagonal())[:, None]:
        falls = [fit.loglik - by_hand(effects + way * column)[1] for way in (-1, 1)]
        assert min(falls) > 0
        assert sum(falls) == pytest.approx(0.05**2, rel=0.05)


@pytest.mark.parametrize("relationship", RELATIONSHIPS)
def test_an_effect_on_scatter_multiplies_sigma(relationship):
    # The parameters of a sharp threshold on a tested stress do not give the share that fails there.
    fixed = {"sigma_limit": 0.03} if relationship == "woehler" else None
    data, effects = finishes(seed=1), {"strength": "finish", "scatter": "temperature"}
    fit = runout.fit(data, relationship, effects=effects, fixed=fixed)
    assert fit.has_estimate, fit.message
    fit = fit.limit if fit.limit and fit.limit.relationship != relationship else fit
    *own, strength, scatter = fit.parameters.values()
    loglik = 0
    for temperature in (20, 300):
        values = dict(zip(fit.parameters, own, strict=False))
        if "sigma" in values:
            values["sigma"] *= np.exp(scatter * temperature)
        else:
            values["sigma_beta0"] += scatter * temperature
        curve = runout.assume(fit.relationship, "lognormal", values)
        rows = data.covariates["temperature"] == temperature
        at = converted(data, strength, 0)[0].stress[rows], data.cycles[rows]
        loglik += np.log(np.where(data.failed[rows], curve.pdf(*at), 1 - curve.cdf(*at))).sum()
    assert fit.loglik == pytest.approx(loglik, abs=1e-5)


@pytest.mark.parametrize("distribution", ["lognormal", "weibull"])
def test_a_factor_on_all_parameters_of_a_line_is_separate_fits(distribution):
    data = finishes()
    peened = data.covariates["finish"] == "peened"
    data = finishes(tilt=peened * np.log(data.stress))
    effects = {"life": ["finish", "tilt"], "scatter": ["finish"]}
    fit = runout.fit(data, "basquin", distribution, effects=effects)
    loglik = 0
    for level, rows in (("ground", ~peened), ("peened", peened)):
        part = runout.Data(data.stress[rows], data.cycles[rows], failed=data.failed[rows])
        alone = runout.fit(part, "basquin", distribution)
        loglik += alone.loglik
        here = fit.at(finish=level, tilt=(level == "peened") * np.log(300))
        for method in ("wald", "likelihood"):
            ours, its = (x.life_interval(300, 0.1, method=method) for x in (here, alone))
            assert [ours.lower, ours.upper] == pytest.approx([its.lower, its.upper], rel=1e-4)
    assert fit.loglik == pytest.approx(loglik, abs=1e-7)


def equivalent(maximum, ratio, rule):
    amplitude, mean = maximum * (1 - ratio) / 2, np.maximum(maximum * (1 + ratio) / 2, 0)
    return {
        "walker": maximum * ((1 - ratio) / 2) ** 0.7,
        "swt": np.sqrt(maximum * amplitude),
        "goodman": amplitude / (1 - mean / 1200),
        "gerber": amplitude / (1 - (mean / 1200) ** 2),
    }[rule]


RULES = {
    "walker": {"fixed": {"walker_gamma": 0.7}},
    "swt": {},
    "goodman": {"ultimate": 1200},
    "gerber": {"ultimate": 1200},
}


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize(
    ("relationship", "measure"),
    [("basquin", "maximum"), ("stromeyer", "range"), ("rectangular_hyperbola", "amplitude")],
)
def test_a_known_mean_stress_rule_is_a_conversion_by_hand(rule, relationship, measure):
    def in_measure(maximum, ratio):
        return maximum * {"maximum": 1, "range": 1 - ratio, "amplitude": (1 - ratio) / 2}[measure]

    given = ratios(36, tested=(-2.0, 0.1, 0.5), gamma=0.7)
    ratio = given.covariates["R"]
    data = with_(given, stress=in_measure(given.stress, ratio), measure=measure)
    fit = runout.fit(data, relationship, ratio="R", mean_stress=rule, **RULES[rule])
    by_hand = with_(given, stress=equivalent(given.stress, ratio, rule), covariates=None)
    plain = runout.fit(by_hand, relationship)
    assert (fit.status, fit.aic) == (plain.status, pytest.approx(plain.aic, abs=1e-6))
    for name, value in plain.parameters.items():
        assert fit.parameters[name] == pytest.approx(value, rel=1e-4)
    assert fit.residuals().residual == pytest.approx(plain.residuals().residual, abs=1e-5)
    here = fit.at(R=0.3)
    for method in ("wald", "likelihood"):
        ours = here.life_interval(in_measure(450, 0.3), 0.1, method=method)
        its = plain.life_interval(equivalent(450, 0.3, rule), 0.1, method=method)
        assert [ours.lower, ours.upper] == pytest.approx([its.lower, its.upper], rel=1e-4)
    bound = here.strength_interval(1e6, 0.1, **LIKELIHOOD).lower / in_measure(1, 0.3)
    expected = plain.strength_interval(1e6, 0.1, **LIKELIHOOD).lower
    assert equivalent(bound, 0.3, rule) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("relationship", ["basquin", "stromeyer", "coffin_manson_zero_slope"])
@pytest.mark.parametrize(("factor", "shift"), [(1.8, 32), (-1e-9, 0), (1e12, 0), (1, 1e7)])
def test_the_unit_of_a_covariate_changes_no_prediction(relationship, factor, shift):
    effects = {"strength": ["finish", "temperature"], "scatter": ["temperature"]}
    data = finishes()
    other = finishes(temperature=factor * data.covariates["temperature"] + shift)
    fit = runout.fit(data, relationship, effects=effects).at(**HERE)
    again = runout.fit(other, relationship, effects=effects)
    again = again.at(finish="peened", temperature=150 * factor + shift)
    assert again.loglik == pytest.approx(fit.loglik, abs=1e-7)
    for method in ("wald", "likelihood"):
        ours, its = (x.strength_interval(1e6, 0.05, method=method) for x in (again, fit))
        assert [ours.estimate, ours.lower] == pytest.approx([its.estimate, its.lower], rel=1e-5)


@pytest.mark.parametrize("relationship", ["basquin", "stromeyer", "rectangular_hyperbola"])
def test_standard_errors_are_those_of_the_profile(relationship):
    fit = runout.fit(finishes(), relationship, effects={**BOTH, "scatter": "finish"})
    for name, value in fit.parameters.items():
        values = value + 0.02 * fit.standard_errors[name] * np.array([-1, 1])
        falls = fit.loglik - fit.profile(name, values=values).loglik
        assert falls.sum() == pytest.approx(0.02**2, rel=0.02), name


def test_a_calibrated_bound_on_a_line_is_the_exact_one():
    data = with_(finishes(16), failed=None)
    fit = runout.fit(data, effects={"life": ["finish", "temperature"]}).at(**HERE)
    peened, temperature = data.covariates["finish"] == "peened", data.covariates["temperature"]
    x = np.column_stack([np.ones(16), np.log(data.stress), peened, temperature])
    beta, squares, *_ = np.linalg.lstsq(x, np.log(data.cycles), rcond=None)
    point = np.array([1, np.log(300), 1, 150])
    error = np.sqrt(point @ np.linalg.solve(x.T @ x, point))
    factor = stats.nct.ppf(0.95, 12, stats.norm.ppf(0.95) / error) * error
    exact = np.exp(point @ beta - factor * np.sqrt(squares[0] / 12))
    bound = fit.life_interval(300, 0.05, side="lower", replicates=8000, threads=1)
    assert abs(bound.lower - exact) < 3 * bound.lower_error < 0.1 * exact


@pytest.mark.parametrize("method", ["wald", "likelihood", "calibrated", "bootstrap"])
def test_a_ratio_is_the_exponential_of_its_effect(method):
    fit = runout.fit(finishes(), "rectangular_hyperbola", effects=BOTH)
    options = {"method": method, "replicates": 200, "threads": 1}
    ratios = {
        "strength:finish[peened]": fit.strength_ratio(
            1e6, of={"finish": "peened"}, to={"finish": "ground"}, **options
        ),
        "life:temperature": fit.life_ratio(
            400, 0.1, of={"temperature": 101}, to={"temperature": 100}, **options
        ),
    }
    for name, ratio in ratios.items():
        effect = fit.parameter_interval(name, **options)
        ends = [effect.estimate, effect.lower, effect.upper]
        assert np.log([ratio.estimate, ratio.lower, ratio.upper]) == pytest.approx(ends, rel=2e-3)


def test_any_other_ratio_is_that_of_two_predictions():
    fit = runout.fit(finishes(), "stromeyer", effects=BOTH).at(finish="ground", temperature=20)
    sides = {"of": {"finish": "peened"}, "to": {}}
    ratio = fit.life_ratio([300, 400], **sides, **LIKELIHOOD)
    assert ratio.estimate == pytest.approx(
        fit.at(finish="peened").life([300, 400]) / fit.life([300, 400])
    )
    assert not ratio.extrapolated.any()
    narrow = [
        fit.life_ratio(300, **sides, confidence=0.05, method=m) for m in ("wald", "likelihood")
    ]
    assert np.log(narrow[0].upper / narrow[0].lower) == pytest.approx(
        np.log(narrow[1].upper / narrow[1].lower), rel=0.01
    )


def test_a_ratio_that_no_parameter_moves_is_exact():
    fit = runout.fit(ratios(), ratio="R", mean_stress="swt")
    ratio = fit.strength_ratio(1e6, of={"R": 0.5}, to={"R": -1})
    assert [ratio.lower, ratio.estimate, ratio.upper] == pytest.approx([2, 2, 2])


def test_the_order_of_the_rows_changes_nothing():
    data = finishes()
    backwards = {name: getattr(data, name)[::-1] for name in ("stress", "cycles", "failed")}
    other = with_(data, **backwards, covariates={n: x[::-1] for n, x in data.covariates.items()})
    fits = [runout.fit(x, "stromeyer", effects=BOTH).at(**HERE) for x in (data, other)]
    ours, its = (x.strength_interval(1e6, side="lower", replicates=100, threads=1) for x in fits)
    assert ours.lower == pytest.approx(its.lower, rel=1e-6)


def test_a_pickle_keeps_the_effects_and_the_condition():
    here = runout.fit(ratios(seed=3), "rectangular_hyperbola", ratio="R").at(R=0.1)
    for fit in (here, here.limit or here):
        again = pickle.loads(pickle.dumps(fit))
        assert (repr(again), again.life(400)) == (repr(fit), fit.life(400))
