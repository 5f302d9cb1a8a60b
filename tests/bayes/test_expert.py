"""Fixed parameters, and priors on a strength, a fatigue limit and a slope."""

import json
import pickle

import numpy as np
import pytest
from scipy import stats

import runout
from posteriors import SHARES, assert_matches, assert_share, differences, estimated
from programmes import changed, kneed, straight
from runout import Prior
from runout._bayes.posterior import draws_of
from runout._cli.main import main
from runout._inference.models import RELATIONSHIPS

DATA = straight()
X, Y = np.log(DATA.stress), np.log(DATA.cycles)
BASTENAIRE = {"B": 1e6, "C": 1, "D": 2, "E": 1, "sigma": 0.1}
Z = stats.norm.ppf(0.995)


def log_normal(value, low, high):
    """The log density of log `value`, under a prior with this range."""
    return stats.norm.logpdf(np.log(value), np.log(low * high) / 2, np.log(high / low) / (2 * Z))


def test_a_fixed_slope_gives_students_t():
    flat = {"log_t_high": Prior.flat(), "log_sigma": Prior.flat()}
    posterior = runout.sample(runout.fit(DATA, fixed={"beta1": -5}), priors=flat, seed=1)
    shifted = Y + 5 * X
    for share in SHARES:
        exact = stats.t.ppf(share, 11, shifted.mean(), stats.sem(shifted))
        assert_share(posterior.draws["beta0"] < exact, share)
    assert np.all(posterior.draws["beta1"] == -5)
    assert not posterior.doubts


def test_priors_on_a_strength_and_a_slope_against_quadrature():
    priors = {"strength@1e7": Prior.normal(low=140, high=170), "slope": Prior.normal(low=4, high=5)}
    posterior = runout.sample(runout.fit(DATA, fixed={"sigma": 0.4}), priors=priors, seed=1)
    strength, slope = np.meshgrid(np.geomspace(120, 190, 500), np.geomspace(3.5, 6, 500))
    means = np.log(1e7) - slope[..., None] * (X - np.log(strength[..., None]))
    weights = stats.norm.logpdf(Y, means, 0.4).sum(axis=-1)
    weights += log_normal(strength, 140, 170) + log_normal(slope, 4, 5)
    beta0, beta1 = posterior.draws["beta0"], posterior.draws["beta1"]
    assert_matches(-beta1, slope.ravel(), weights.ravel())
    assert_matches(np.exp((np.log(1e7) - beta0) / beta1), strength.ravel(), weights.ravel())


@pytest.mark.filterwarnings("ignore:A flat prior")
@pytest.mark.parametrize("relationship", RELATIONSHIPS)
def test_an_experts_priors_change_variables(relationship):
    """Against the determinant of a numerical Jacobian, with the curve's own strengths."""
    fit = estimated(relationship)
    flat = runout.log_posterior(fit, priors=dict.fromkeys(fit.diagnostics.usp, Prior.flat()))
    lives = np.quantile(fit.data.cycles[fit.data.failed], [0.2, 0.8]).round()
    names = [f"strength@{lives[1]}", f"slope@{lives[0]}:{lives[1]}"]
    given = dict.fromkeys(names, Prior.normal(low=1, high=1000))
    places = dict(zip(flat.names, runout.log_posterior(fit, priors=given).priors, strict=True))
    others = {usp: Prior.flat() for usp, name in places.items() if name not in names}
    density = runout.log_posterior(fit, priors=given | others)
    replaced = [name in names for name in places.values()]

    def logs(usp):
        row = flat._density.core.summaries(usp[None])[0]
        curve = runout._core.ModelPoint.of_summary(row, len(usp))
        high, low = np.log(curve.strength(lives, [0.5, 0.5]))
        return np.array([low, np.log(np.log(lives[1] / lives[0]) / (high - low))])

    constants = []
    for point in runout.log_posterior(fit).starts(3, seed=2):
        expected = log_normal(np.exp(logs(point)), 1, 1000).sum()
        expected += np.linalg.slogdet(differences(logs, point)[replaced])[1]
        constants.append(density(point) - flat(point) - expected)
        gradient = density.value_and_gradient(point)[1]
        np.testing.assert_allclose(gradient, differences(density, point), rtol=1e-3, atol=1e-3)
    assert np.ptp(constants) < 1e-4


@pytest.mark.parametrize("relationship", RELATIONSHIPS)
def test_each_parameter_can_be_fixed(relationship):
    """The density is the likelihood of a curve with that value, and has the right gradient."""
    data = kneed(30)
    data = changed(data, stress=data.stress / 300)
    if relationship == "bastenaire":
        truth = runout.assume(relationship, "weibull", BASTENAIRE)
        data = truth.simulate(1, stress=np.geomspace(1.05, 3, 300), runout_at=np.inf, seed=1)[0]
    fit, checked = runout.fit(data, relationship, "weibull"), 0
    for name, value in fit.parameters.items():
        if not 0 < abs(value) < np.inf:
            continue
        held = runout.fit(fit.data, relationship, "weibull", fixed={name: value})
        density = runout.log_posterior(held)
        assert len(density.names) == len(fit.parameters) - 1
        point = density.starts(1, seed=1)[0]
        gradient = density.value_and_gradient(point)[1]
        np.testing.assert_allclose(gradient, differences(density, point), rtol=1e-3, atol=1e-3)
        parameters = {key: float(x) for key, x in density.parameters(point).items()}
        curve = runout.fit(fit.data, relationship, "weibull", fixed=parameters)
        priors = zip(point, density.priors.values(), strict=True)
        prior = sum(
            -0.5 * (Z * (2 * x - p.low - p.high) / (p.high - p.low)) ** 2 for x, p in priors
        )
        assert density(point) == pytest.approx(curve.loglik + prior, abs=1e-4), name
        checked += 1
    assert checked >= 2


@pytest.mark.filterwarnings("ignore::runout.RunoutWarning")
@pytest.mark.parametrize(
    ("relationship", "name", "to_stress"),
    [("stromeyer", "gamma", np.positive), ("rectangular_hyperbola", "E", np.exp)],
)
def test_a_narrow_prior_on_the_fatigue_limit_is_kept(relationship, name, to_stress):
    priors = {"fatigue_limit": Prior.normal(low=199.9, high=200.1)}
    posterior = runout.sample(runout.fit(kneed(), relationship), priors=priors, seed=1)
    ends = np.quantile(to_stress(posterior.draws[name]), [0.025, 0.975])
    assert ends == pytest.approx(200 + np.array([-0.1, 0.1]) * 1.96 / Z, abs=0.015)


def test_a_parameter_fixed_at_zero_gives_the_simpler_posterior():
    line = runout.log_posterior(runout.fit(DATA))
    held = runout.log_posterior(runout.fit(DATA, "stromeyer", fixed={"gamma": 0}))
    assert held.names == line.names
    for point in line.starts(seed=1):
        assert held(point) == pytest.approx(line(point), abs=1e-5)


def test_such_a_posterior_prints_saves_and_pickles(tmp_path):
    fit = runout.fit(DATA, fixed={"beta1": -5})
    posterior = runout.sample(fit, priors={"strength@1e6": Prior.normal(low=200, high=260)}, seed=1)
    text = " ".join(repr(posterior).split())
    assert "strength@1e6 normal log 200 260 given" in text
    assert "natural logarithm of life" in text
    posterior.save(tmp_path / "posterior.json")
    for again in runout.load(tmp_path / "posterior.json"), pickle.loads(pickle.dumps(posterior)):
        assert repr(again) == repr(posterior)
        assert again.life_interval(300).lower == posterior.life_interval(300).lower
        point = draws_of(posterior).points[0]
        assert draws_of(again).density.core.value(point) == draws_of(posterior).density.core.value(
            point
        )
    assert "beta1" not in posterior.sensitivity().quantities


@pytest.mark.parametrize(
    ("fixed", "name", "words"),
    [
        ({"beta1": -5}, "slope", "With beta1 fixed, slope can take no prior"),
        ({"sigma": 0.4}, "sigma", "With sigma fixed"),
        ({}, "strength@0", "lives above zero"),
        ({}, "strength@N", "lives above zero"),
        ({}, "slope@1e5:1e5", "two that differ"),
        ({}, "fatigue_limit", "Choose from.*strength@N"),
        ({"beta0": 41, "beta1": -5, "sigma": 0.4}, "slope", "nothing to sample"),
    ],
)
def test_priors_that_cannot_be_met_are_refused(fixed, name, words):
    with pytest.raises(ValueError, match=words):
        runout.sample(runout.fit(DATA, fixed=fixed), priors={name: Prior.normal(low=1, high=2)})


def test_one_strength_takes_one_prior():
    priors = dict.fromkeys(["strength@1e6", "strength@1000000"], Prior.normal(low=1, high=2))
    with pytest.raises(ValueError, match="give one"):
        runout.log_posterior(runout.fit(DATA), priors=priors)


def test_a_posterior_with_one_free_parameter_has_a_report(tmp_path):
    posterior = runout.sample(runout.fit(DATA, fixed={"beta1": -5, "sigma": 0.4}), seed=1)
    runout.report(posterior, tmp_path / "report.html")
    assert "Fixed: beta1 = -5, sigma = 0.4." in (tmp_path / "report.html").read_text("utf-8")


def test_the_command_line_takes_priors(capsys):
    command = ["fit", "--example", "superalloy", "--slope", "6", "--no-design", "--json"]
    flags = ["--prior", "strength@1e5=70:100", "--prior", "sigma=0.2:2:4"]
    assert main([*command, "--bayes", *flags]) == 0
    priors = json.loads(capsys.readouterr().out)["posterior"]["priors"]
    assert [priors["strength@1e5"][key] for key in ("low", "high", "scale")] == [70, 100, "log"]
    assert (priors["sigma"]["family"], priors["sigma"]["dof"]) == ("student_t", 4)
    for bad, words in [
        (flags, "add --bayes"),
        (["--bayes", "--prior", "sigma=0,2:2"], "NAME=LOW:HIGH"),
        (["--bayes", "--prior", "sigma=2:1"], "low below high"),
        (["--bayes", *flags, *flags], "twice"),
    ]:
        assert main([*command, *bad]) == 2
        assert words in " ".join(capsys.readouterr().err.split())


@pytest.mark.parametrize("models", [[], ["--relationship=basquin", "--relationship=nishijima"]])
def test_a_prior_on_scatter_needs_one_relationship(models, capsys):
    assert main(["fit", "--example", "superalloy", *models, "--bayes", "--prior=sigma=0.1:1"]) == 2
    assert "Give one --relationship" in " ".join(capsys.readouterr().err.split())
