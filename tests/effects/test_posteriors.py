"""Posteriors of fits with effects."""

import pickle

import numpy as np
import pytest
from scipy import stats

import runout
from conditions import HERE, finishes, heats, ratios, with_
from runout import Prior

EFFECTS = {"strength": ["finish"], "life": ["temperature"], "scatter": ["finish"]}
pytestmark = pytest.mark.filterwarnings("ignore::runout.RunoutWarning")


def gradient_error(density, point):
    steps = 1e-6 * np.diag(np.abs(point - density.starts(1, seed=5)[0]) + 1e-3)
    rough = [(density(point + h) - density(point - h)) / (2 * h.sum()) for h in steps]
    return np.max(np.abs(density.value_and_gradient(point)[1] - rough) / (1 + np.abs(rough)))


def test_the_gradient_is_that_of_the_density():
    wide = runout.fit(finishes(), "nishijima", effects=EFFECTS).at(**HERE)
    held = runout.fit(finishes(), "stromeyer", effects=EFFECTS, fixed={"gamma": 190})
    known = {
        "strength@1e5": Prior.normal(low=250, high=400),
        "sigma": Prior.normal(low=0.01, high=1),
    }
    for fit, priors in [(wide, known), (held, {}), (runout.fit(heats(), lot="heat"), {})]:
        density = runout.log_posterior(fit, priors=priors)
        assert gradient_error(density, density.starts(8, seed=0).mean(axis=0)) < 1e-3


def test_a_line_has_the_posterior_of_least_squares():
    data = with_(finishes(24), failed=None)
    fit = runout.fit(data, effects={"life": ["finish", "temperature"]})
    posterior = runout.sample(fit, draws=2500, seed=0)
    peened, temperature = data.covariates["finish"] == "peened", data.covariates["temperature"]
    x = np.column_stack([np.ones(24), np.log(data.stress), peened, temperature])
    beta, (squares,), *_ = np.linalg.lstsq(x, np.log(data.cycles), rcond=None)

    def exact(point):
        error = np.sqrt(squares / 20 * (point @ np.linalg.solve(x.T @ x, point)))
        return pytest.approx(stats.t.interval(0.95, 20, point @ beta, error), abs=0.2 * error)

    effect = posterior.parameter_interval("life:temperature")
    assert (effect.lower, effect.upper) == exact(np.eye(4)[3])
    life = posterior.at(**HERE).life_interval(300)
    assert tuple(np.log([life.lower, life.upper])) == exact(np.array([1, np.log(300), 1, 150]))
    assert not posterior.doubts
    with pytest.raises(runout.DataError, match="depends on finish, temperature"):
        posterior.life_interval(300)

    names = ("beta0", "beta1", "life:finish[peened]", "life:temperature", "sigma")
    *drawn, sigma = (posterior.draws[name][0, 0] for name in names)
    each = stats.lognorm.logpdf(data.cycles, sigma, scale=np.exp(x @ drawn))
    assert posterior.to_arviz().log_likelihood["cycles"].values[0, 0] == pytest.approx(each)


def test_lots_have_the_posterior_of_a_grid():
    data = heats(lots=4)
    fit = runout.fit(data, lot="heat", fixed={"beta1": -5, "sigma": 0.3})
    posterior = runout.sample(fit, draws=1000, seed=0)
    means = np.log(data.cycles * data.stress**5).reshape(4, -1).mean(axis=1)
    grid = np.linspace(0, 10, 4000)
    variance = grid**2 + 0.3**2 / 6
    density = variance**-1.5 * np.exp(-2 * means.var() / variance)
    density *= stats.norm.pdf(grid, scale=posterior.priors["sigma_lot"].high / 2.5758)
    ours = np.quantile(posterior.draws["sigma_lot"], [0.1, 0.5, 0.9])
    assert np.interp(ours, grid, density.cumsum() / density.sum()) == pytest.approx(
        [0.1, 0.5, 0.9], abs=0.04
    )


def test_priors_are_for_the_parameters_and_the_condition():
    fit = runout.fit(ratios(), ratio="R")
    priors = {
        "walker_gamma": Prior.normal(low=0.579, high=0.581),
        "strength@1e6": Prior.normal(low=319.9, high=320.1),
    }
    with pytest.raises(runout.DataError, match="depends on R"):
        runout.sample(fit, priors=priors)
    posterior = runout.sample(fit.at(R=0), priors=priors, draws=300, seed=0)
    assert posterior.strength_interval(1e6).estimate == pytest.approx(320, rel=1e-3)
    assert posterior.at(R=-1).strength_interval(1e6).estimate == pytest.approx(
        320 * 0.5**0.58, rel=1e-3
    )


def test_a_prior_that_the_data_contradict_is_a_doubt():
    priors = {
        "walker_gamma": Prior.normal(low=0.099, high=0.101),
        "sigma": Prior.normal(low=0.39, high=0.41),
    }
    posterior = runout.sample(runout.fit(ratios(), ratio="R"), priors=priors, draws=300, seed=0)
    assert any("disagrees with the data" in doubt for doubt in posterior.doubts)


def test_a_posterior_does_at_a_condition_what_any_does(tmp_path):
    fit = runout.fit(finishes(), "stromeyer", effects=EFFECTS, fixed={"life:temperature": -0.002})
    posterior = runout.sample(fit.at(finish="ground", temperature=400), draws=300, seed=0)
    assert np.all(posterior.draws["life:temperature"] == -0.002)
    here = posterior.at(finish="peened")
    bound = here.strength_interval(1e5, 0.05, side="lower")
    assert "temperature = 400, above the tested" in bound.beyond
    here.save(tmp_path / "here.json")
    for copy in (runout.load(tmp_path / "here.json"), pickle.loads(pickle.dumps(here))):
        assert copy.strength_interval(1e5, 0.05, side="lower").lower == bound.lower
    design = runout.design_curve(posterior, at={"finish": "peened"})
    assert design.strength(1e5) == pytest.approx(bound.lower, rel=0.005)
    limit = here.draws["gamma"] * np.exp(here.draws["strength:finish[peened]"])
    assert here.parameter_interval("SD").estimate == pytest.approx(np.median(limit), rel=1e-3)
    same = here.function_interval(lambda curve: curve.strength(1e5, 0.05), side="lower")
    assert same.lower == pytest.approx(bound.lower)
    assert here.predictive_cdf(330, here.predictive_life(330, 0.1)) == pytest.approx(0.1)
    assert here.sensitivity(cycles=1e5, p=0.05).median[-1, 1] == pytest.approx(bound.estimate)


def test_the_design_curve_of_a_posterior_doubts_a_contradicted_rule_and_shows_no_other_estimate():
    fit = runout.fit(ratios(gamma=0.7), ratio="R", mean_stress="swt").at(R=0)
    design = runout.design_curve(runout.sample(fit, chains=2, draws=200, seed=0))
    assert any("The tests contradict this SWT" in doubt for doubt in design.doubts)
    text = " ".join(repr(design).split())
    assert "lower credible bounds" in text
    assert "maximum likelihood" not in text
    assert " median " not in text
