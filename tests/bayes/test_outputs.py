"""A posterior in files, in ArviZ, in plots and on the command line."""

import html
import json
import pickle
import re

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats

import runout
from runout import Prior
from runout._cli.main import main
from runout._fitting.designing import Basis
from runout._reports.analysis import Analysis, Request
from runout._reports.bayesian import posterior_results

# ArviZ 0.23 announces its successor on import.


def axes():
    return Figure().add_subplot()


@pytest.mark.filterwarnings("ignore:Estimated shape parameter of Pareto")
def test_arviz_summary_and_loo(posterior):
    import arviz

    export, data, draws = posterior.to_arviz(), posterior.fit.data, posterior.draws
    summary = arviz.summary(export, round_to="none")
    assert summary["r_hat"]["sigma"] == pytest.approx(posterior.rhat["sigma"])
    assert summary["ess_bulk"]["sigma"] == pytest.approx(posterior.ess["sigma"])
    tail = arviz.ess(export, method="tail", prob=(0.05, 0.95))["sigma"]
    assert float(tail) == pytest.approx(posterior.ess_tail["sigma"])
    loo = arviz.loo(export, pointwise=True)
    elpd = loo.elpd if hasattr(loo, "elpd") else loo.elpd_loo
    assert elpd == pytest.approx(-posterior.fit.aic / 2, abs=2)

    beta0, beta1, sigma = (draws[name][2, 7] for name in ("beta0", "beta1", "sigma"))
    life = stats.weibull_min(1 / sigma, scale=np.exp(beta0) * data.stress**beta1)
    expected = np.where(data.failed, life.logpdf(data.cycles), life.logsf(data.cycles))
    np.testing.assert_allclose(export.log_likelihood["cycles"][2, 7], expected)


@pytest.mark.parametrize(("weight", "observations"), [(2, 52), (1.5, 26)])
def test_counts_are_exported_as_specimens(line, weight, observations):
    data = runout.Data(line.data.stress, line.data.cycles, weight=np.full(26, weight))
    posterior = runout.sample(runout.fit(data), seed=1)
    loglik = posterior.to_arviz().log_likelihood["cycles"].to_numpy()
    assert loglik.shape == (4, 1000, observations)
    assert loglik.sum(axis=-1).max() == pytest.approx(posterior.fit.loglik, abs=0.05)


def test_saving_and_pickling_lose_nothing(line, tmp_path):
    priors = {"log_t_high": Prior.flat(), "sigma": Prior.student_t(low=0.1, high=2, dof=5)}
    posterior = runout.sample(line, priors=priors, seed=2**64 - 1)
    path = tmp_path / "posterior.json"
    posterior.save(path)
    for copy in (runout.load(path), pickle.loads(pickle.dumps(posterior))):
        assert copy.to_dict() == posterior.to_dict()
        assert copy.life_interval(100).lower == posterior.life_interval(100).lower
        assert not copy.draws["log_sigma"].flags.writeable
    path.write_text(path.read_text().replace('"thinning": 1', '"thinning": 2'))
    with pytest.raises(runout.DataError, match="checksum"):
        runout.load(path)


def test_plots_show_the_draws(posterior):
    draws = posterior.draws
    lines = runout.plot.trace(posterior, "sigma", ax=axes()).lines
    np.testing.assert_array_equal([line.get_ydata() for line in lines], draws["sigma"])
    assert len(runout.plot.trace(posterior, ax=axes()).lines) == 3 * 4
    assert len(runout.plot.pairs(posterior, ax=axes()).child_axes) == 3
    cloud, cross = runout.plot.pairs(posterior, "beta1", "sigma", ax=axes()).lines
    assert np.isin(cloud.get_xdata(), draws["beta1"]).all()
    assert cross.get_ydata() == posterior.fit.parameters["sigma"]

    ax = runout.plot.sn(posterior, 0.1, side="lower", ax=axes())
    (bound,) = (line for line in ax.lines if "credible lower bound on 10%" in line.get_label())
    cycles, stress = bound.get_xydata()[25]
    assert stress == posterior.strength_interval(cycles, 0.1, side="lower").lower
    with pytest.raises(TypeError, match=r"runout\.sample"):
        runout.plot.trace(posterior.fit)


def test_the_report_says_how_to_draw_the_same_posterior(line, tmp_path):
    posterior = runout.sample(line, priors={"sigma": Prior.student_t(low=0.1, high=2)})
    runout.report(posterior, tmp_path / "report.html")
    page = html.unescape((tmp_path / "report.html").read_text())
    assert re.search("<h2>(.*?)</h2>", page)[1] == "Bayesian analysis"
    assert "credible strength" in re.search("<table>.*?</table>", page, re.DOTALL)[0]
    again = eval(re.search(r"result = (.*)", page)[1], {"runout": runout, "data": line.data})
    assert again.to_dict() == posterior.to_dict()


def test_the_command_line(posterior, tmp_path, capsys):
    saved = str(tmp_path / "posterior.json")
    command = ["fit", "--example", "superalloy", "--relationship", "basquin", "--bayes"]
    command += ["--distribution", "weibull", "--seed", "1"]
    assert main([*command, "--json", "--save", saved]) == 0
    assert json.loads(capsys.readouterr().out)["posterior"]["rhat"] == dict(posterior.rhat)
    assert main(["predict", saved, "--stress", "100", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["lower"] == [posterior.life_interval(100).lower]
    assert main(["predict", saved, "--stress", "100", "--method", "wald"]) == 2
    assert main(command) == 0
    assert "credible strength" in capsys.readouterr().out


def test_a_credible_value_below_the_tests_is_marked_like_a_design_value(posterior):
    request = Request(Basis(), cycles=[1e4, 4e4, 1e5])
    blocks = posterior_results(
        Analysis(runout.Ranking([posterior.fit], "aic"), request, [], None, posterior)
    )
    table = next(b.columns for b in blocks if "credible strength" in getattr(b, "columns", ()))
    lowest = posterior.fit.data.stress.min()
    below = np.array(table["credible strength"], dtype=float) < lowest
    assert (below & (np.array(table["median"], dtype=float) > lowest)).any()
    assert ["below the lowest" in note for note in table["extrapolated"]] == below.tolist()


def test_the_design_curve_of_a_posterior_is_its_credible_bound(posterior, tmp_path):
    design = runout.design_curve(posterior, confidence=0.9)
    cycles = [7e3, 3e4, 2e5, 1e7]
    bound = posterior.strength_interval(cycles, 0.05, confidence=0.9, side="lower")
    assert design.strength(cycles) == pytest.approx(bound.lower, rel=2e-3)
    assert (design.method, [model.part for model in design.models]) == ("posterior", ["assumed"])
    design.save(tmp_path / "design.json")
    assert runout.load(tmp_path / "design.json").to_dict() == design.to_dict()
