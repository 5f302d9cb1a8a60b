"""Refits and design values of fits with effects."""

import pickle

import numpy as np
import pytest
from scipy import stats

import runout
from conditions import HERE, finishes, heats, ratios, with_

EFFECTS = {"strength": ["finish"], "life": ["temperature"], "scatter": ["finish"]}
QUICK = {"replicates": 99, "threads": 1}
pytestmark = pytest.mark.filterwarnings("ignore::runout.RunoutWarning")


def examples():
    return [
        runout.fit(finishes(), "rectangular_hyperbola", effects=EFFECTS).at(**HERE),
        runout.fit(ratios(), "stromeyer", ratio="R", mean_stress="gerber", ultimate=900).at(R=0),
        runout.fit(heats(), "basquin", "weibull", lot="heat"),
    ]


def assert_rows_are_whole_fits(fits, rows):
    for i in rows:
        whole = fits[i]
        assert (fits.status[i], fits.loglik[i]) == (whole.status, pytest.approx(whole.loglik))
        own = {name: values[i] for name, values in fits.parameters.items()}
        assert own == pytest.approx(dict(whole.parameters), rel=2e-3, abs=1e-6)
        assert fits.life(330, 0.1)[i] == pytest.approx(whole.life(330, 0.1), rel=1e-3)
        assert fits.strength(1e5)[i] == pytest.approx(whole.strength(1e5), rel=1e-4)
        assert fits.cdf(330, 1e5)[i] == pytest.approx(whole.cdf(330, 1e5), abs=1e-3)


@pytest.mark.parametrize("number", range(3))
def test_a_refit_is_the_fit_of_its_set(number):
    fit = examples()[number]
    refits = pickle.loads(pickle.dumps(fit.bootstrap(8, seed=1, threads=1)))
    assert_rows_are_whole_fits(refits, range(8))
    influence = fit.influence(threads=1)
    assert_rows_are_whole_fits(influence.fits, (0, 7, len(fit.data) - 1))
    assert list(influence.change) == list(fit.parameters)
    assert 0 < np.median(influence.displacement) < 1


def test_refits_predict_for_any_condition():
    fit = runout.fit(finishes(), "stromeyer", effects=EFFECTS)
    refits = fit.bootstrap(400, seed=0, threads=1)
    with pytest.raises(runout.DataError, match="depends on finish, temperature"):
        refits.life(300)
    peened, ground = (refits.at(**HERE).at(finish=x).strength(1e5) for x in ("peened", "ground"))
    assert np.log(peened / ground) == pytest.approx(refits.parameters["strength:finish[peened]"])
    for name in list(fit.parameters)[-3:]:
        draws, error = refits.parameters[name], fit.standard_errors[name]
        assert draws.mean() == pytest.approx(fit.parameters[name], abs=0.3 * error)
        assert draws.std() == pytest.approx(error, rel=0.25)


def test_a_design_curve_on_a_line_has_the_exact_bounds():
    data = with_(finishes(16), failed=None)
    fit = runout.fit(data, effects={"life": ["finish", "temperature"]})
    design = runout.design_curve(fit, at=HERE, replicates=8000, threads=1)
    peened, temperature = data.covariates["finish"] == "peened", data.covariates["temperature"]
    x = np.column_stack([np.ones(16), np.log(data.stress), peened, temperature])
    beta, squares, *_ = np.linalg.lstsq(x, np.log(data.cycles), rcond=None)
    for stress in (250, 320):
        point = np.array([1, np.log(stress), 1, 150])
        error = np.sqrt(point @ np.linalg.solve(x.T @ x, point))
        factor = stats.nct.ppf(0.95, 12, stats.norm.ppf(0.95) / error) * error
        exact = np.exp(point @ beta - factor * np.sqrt(squares[0] / 12))
        assert design.life(stress) == pytest.approx(exact, rel=0.03)
    assert "for finish = peened, temperature = 150" in " ".join(repr(design).split())


def test_a_known_rule_gives_the_design_curve_of_the_converted_data():
    data = ratios(gamma=0.5)
    converted = with_(data, stress=data.stress * np.sqrt((1 - data.covariates["R"]) / 2))
    how = {"ratio": "R", "mean_stress": "swt"}
    ours = runout.design_curve(data, **how, at={"R": 0}, threads=1)
    its = runout.design_curve(converted, threads=1)
    cycles = [1e5, 1e6, 1e7]
    assert ours.strength(cycles) == pytest.approx(np.sqrt(2) * its.strength(cycles), rel=0.02)
    assert [m.relationship for m in ours.models] == [m.relationship for m in its.models]
    ranking = runout.compare(data, **how, threads=1).at(R=0)
    bound = ranking.strength_interval(1e6, 0.05, side="lower", threads=1).lower
    assert bound == pytest.approx(ours.strength(1e6), rel=0.02)


def test_a_design_curve_needs_its_condition_and_marks_an_untested_one():
    with pytest.raises(runout.DataError, match="depends on R"):
        runout.design_curve(ratios(), ratio="R", **QUICK)
    fit = runout.fit(ratios(), ratio="R", mean_stress="goodman", ultimate=700)
    design = runout.design_curve(fit, at={"R": 0.7}, **QUICK)
    assert any("R = 0.7, above the tested" in doubt for doubt in design.doubts)
    assert design.to_pandas().extrapolated.all()
    assert design.stress.max() * 0.85 <= 700 * (1 + 1e-6)


def test_lots_lower_a_design_curve():
    data = heats()
    models = {"relationships": "basquin", "distributions": ["lognormal", "weibull"], "threads": 1}
    ours, its = (
        runout.design_curve(runout.compare(data, **models, lot=lot), replicates=39, threads=1)
        for lot in ("heat", None)
    )
    assert ours.life(260) < its.life(260)
    assert "a part from a new lot" in " ".join(repr(ours).split())


def test_a_knee_follows_the_failure_that_effects_make_the_longest():
    for seed in range(12):
        data = finishes(24, seed)
        peened, temperature = data.covariates["finish"] == "peened", data.covariates["temperature"]
        data = with_(data, stress=data.stress / np.exp(0.1 * peened))
        fit = runout.fit(data, "piecewise_linear", effects={"life": "temperature"})
        assert fit.has_estimate
        for effect in np.linspace(-0.004, 0, 9):
            plain = with_(data, cycles=data.cycles / np.exp(effect * temperature))
            jacobian = effect * temperature[data.failed].sum()
            assert runout.fit(plain, "piecewise_linear").loglik - jacobian < fit.loglik + 1e-6
