"""Inspections reach every analysis, or are refused."""

import json
import pickle
from pathlib import Path

import matplotlib
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import runout
from programmes import changed, inspected, straight
from runout import DataError
from runout._cli.main import main
from runout._inference.positions import plotting_positions, turnbull

matplotlib.use("agg")
FILE = Path(__file__).parents[2] / "docs/data/superalloy_inspected.csv"
DATA = runout.read(FILE)
FIT = runout.fit(DATA)
pytestmark = pytest.mark.filterwarnings("ignore::runout.RunoutWarning")


def test_data_keep_only_real_intervals():
    stress, cycles, failed = [3, 2, 2, 1], [10, 20, 30, 40], [1, 1, 1, 0]
    data = runout.Data(stress, cycles, failed=failed, intact_at=[0, np.nan, 25, 35])
    assert data.intact_at.tolist() == [0, 20, 25, 40]
    assert "2 failed between inspections" in repr(data)
    for copy in (pickle.loads(pickle.dumps(data)), runout.Data(**data.to_dict())):
        assert_array_equal(copy.intact_at, data.intact_at)
    plain = runout.Data(stress, cycles, failed=failed, intact_at=[10, 20, 30, 0])
    assert (plain.intact_at, "intact_at" in plain.to_dict()) == (None, False)
    for bad in (-1, 11, np.inf):
        with pytest.raises(DataError, match=r"intact_at in row 1.*from 0 up to cycles"):
            runout.Data(stress, cycles, intact_at=[bad, 0, 0, 0])
    short = data.censor_at(25)
    assert (short.intact_at.tolist(), short.failed.sum()) == ([0, 20, 25, 25], 2)
    with pytest.raises(DataError, match="Row 3 failed between 25 and 30 cycles"):
        data.censor_at(27)


def test_simulated_tests_follow_the_schedule_of_the_data():
    data = inspected(straight(24, runout_at=2**21), 2.0)
    fit = runout.fit(data)
    for batch in (fit.simulate(400, seed=1), fit.simulate(400, seed=1, stress=[230.0] * 5)):
        failed = batch.failed
        assert_allclose(np.log2(batch.intact_at[failed]), np.log2(batch.cycles[failed]) - 1)
        assert_allclose(np.log2(batch.cycles), np.log2(batch.cycles).round())
    share = np.mean(batch.failed & (batch.cycles < 1.01 * 2**20))
    assert share == pytest.approx(fit.cdf(230, 2**20), abs=0.035)


def test_each_stress_keeps_its_own_schedule_and_measured_lives_stay_measured():
    start = [10, 11, 13, 10.5, 40, 80, 500, 700]
    data = runout.Data(
        [4, 4, 4, 3, 3, 3, 2, 2], [11, 12, 14, 21, 80, 160, 500, 700], intact_at=start
    )
    batch = runout.fit(data).simulate(300, seed=0)
    ratios = batch.cycles / batch.intact_at
    assert ratios[batch.stress == 4].max() == pytest.approx(1.1)
    assert_allclose(ratios[batch.stress == 3], 2, rtol=0.05)
    assert_array_equal(ratios[batch.stress == 2], 1)


def test_specimens_that_were_inspected_once_are_simulated_so():
    truth = straight(80)
    looks = 2e6 * (truth.stress / 200) ** -5 * np.repeat([0.7, 1.4], 40)
    data = runout.Data(truth.stress, looks, failed=truth.cycles < looks, intact_at=0)
    batch = runout.fit(data).simulate(5, seed=0)
    assert_array_equal(np.sort(batch.cycles), np.tile(np.sort(looks), (5, 1)))
    assert_array_equal(batch.intact_at == 0, batch.failed)


def test_batches_bootstraps_and_influence_fit_the_intervals():
    batch = FIT.simulate(5, seed=2)
    alone = [runout.fit(each) for each in batch]
    loglik = [fit.loglik for fit in alone]
    for fits in (runout.fit_many(batch), runout.fit_many(list(batch)), FIT.bootstrap(5, seed=2)):
        assert_allclose(fits.loglik, loglik)
        bounds = fits.life_interval(100, 0.1, method="likelihood").lower
        assert bounds[3] == pytest.approx(
            alone[3].life_interval(100, 0.1, method="likelihood").lower
        )
    assert runout.fit_many([straight(), DATA]).loglik[1] == pytest.approx(FIT.loglik)
    rest = {name: np.delete(x, 4) for name, x in DATA.to_pandas().items()}
    assert FIT.influence().fits.loglik[4] == pytest.approx(runout.fit(runout.Data(**rest)).loglik)


def test_fine_inspections_give_the_design_curve_of_exact_lives():
    data = straight(12, seed=4)
    options = {"replicates": 199, "threads": 1}
    fine, exact = (
        runout.design_curve(runout.fit(each), **options) for each in (inspected(data, 1.002), data)
    )
    assert_allclose(fine.strength([1e5, 1e6]), exact.strength([1e5, 1e6]), rtol=2e-3)


def test_coarse_inspections_do_not_shrink_the_calibration():
    """Here sigma is a third of an interval. With exact lives, Student's t would widen the bound."""
    found = 1e4 * np.array([128, 256, 256, 64, 64, 64, 16, 32, 16, 8, 4, 8])
    fit = runout.fit(runout.Data(np.repeat([200, 250, 320, 400], 3), found, intact_at=found / 2))
    calibrated = fit.life_interval(250, 0.1, side="lower", replicates=999, threads=1)
    nearly_t = fit.life_interval(250, 0.1, side="lower", confidence=0.975, method="likelihood")
    assert fit.parameters["sigma"] < 0.3
    assert calibrated.lower < nearly_t.lower


def test_a_residual_is_the_median_in_its_interval():
    result, failed = FIT.residuals(), DATA.failed
    start, end = (FIT.cdf(DATA.stress, np.maximum(n, 1e-9)) for n in (DATA.intact_at, DATA.cycles))
    assert_allclose(stats.norm.cdf(result.residual), (start + end) / 2)
    assert_allclose(stats.norm.cdf(result.residual_low), start, atol=1e-15)
    assert np.isfinite(result.plotting_position).tolist() == failed.tolist()
    assert "residual_low" not in runout.fit(straight()).residuals().to_dict()


def test_turnbulls_estimate():
    # The likelihood a (a + b) b (b + c) c is highest at a = c = (5 - √5) / 10.
    start, end, ones = np.array([0.0, 0, 1, 1, 2]), np.array([1.0, 2, 2, 3, 3]), np.ones(5)
    a = (5 - 5**0.5) / 10
    before, after = turnbull(start, end, ones > 0, ones)
    assert_allclose([before, after], [[0, 0, a, a, 1 - a], [a, 1 - a, 1 - a, 1, 1]], atol=1e-7)
    data = runout.datasets.superalloy()
    middles = sum(turnbull(data.cycles, data.cycles, data.failed, data.weight)) / 2
    expected = plotting_positions(data.cycles, data.failed, data.weight)
    assert_allclose(middles[data.failed], expected[data.failed], atol=1e-6)


def test_plots_show_the_intervals():
    def spans(ax):
        bars = (each for group in ax.collections for each in getattr(group, "get_segments", list)())
        return {tuple(each.ravel()) for each in bars}

    assert (12000, 85.2, 16000, 85.2) in spans(runout.plot.sn(FIT, band=False))
    for plot in (runout.plot.residuals, runout.plot.probability):
        assert len(spans(plot(FIT))) == 22
    level = runout.Data(1, [2, 3, 3, 4], intact_at=[1, 2, 2, 3])
    points = runout.plot.probability(level).lines[0].get_xydata()
    assert_allclose(points, np.c_[[2, 3, 3], stats.norm.ppf([0.25, 0.75, 0.75])])
    matplotlib.pyplot.close("all")


def test_a_posterior_has_the_likelihood_of_the_intervals(tmp_path):
    posterior = runout.sample(FIT, draws=200, chains=2, seed=0)
    beta0, beta1, sigma = (posterior.draws[n].ravel()[0] for n in ("beta0", "beta1", "sigma"))
    life = stats.lognorm(sigma, scale=np.exp(beta0) * DATA.stress**beta1)
    end = life.sf(DATA.cycles)
    expected = np.log(np.where(DATA.failed, life.sf(DATA.intact_at) - end, end))
    assert_allclose(posterior.to_arviz()["log_likelihood"]["cycles"][0, 0], expected)
    posterior.save(tmp_path / "posterior.json")
    assert_array_equal(runout.load(tmp_path / "posterior.json").fit.data.intact_at, DATA.intact_at)


def test_a_saved_fit_is_in_format_2(tmp_path):
    FIT.save(tmp_path / "fit.json")
    assert json.loads((tmp_path / "fit.json").read_text())["format_version"] == 2
    assert runout.load(tmp_path / "fit.json").loglik == FIT.loglik


def test_fits_of_the_intervals_and_of_their_ends_are_of_different_data():
    with pytest.raises(ValueError, match="different data"):
        runout.likelihood_ratio_test(runout.fit(changed(DATA)), runout.fit(DATA, "stromeyer"))


@pytest.mark.parametrize(
    "command",
    [
        "e739",
        "iiw",
        "din50100",
        "welds --measure range --stress-unit MPa",
        "exponential",
        "strain-life",
    ],
)
def test_analyses_of_exact_lives_refuse(command, tmp_path, capsys):
    data = inspected(straight(), 1.5)
    headers = {"exponential": "stress_min,stress_max", "strain-life": "strain,stress"}
    lines = [f"{headers.get(command, 'rig,stress')},last intact,cycles"]
    lines += [
        f"0.01,{s},{a:.0f},{b:.0f}"
        for s, a, b in zip(data.stress, data.intact_at, data.cycles, strict=True)
    ]
    (tmp_path / "tests.csv").write_text("\n".join(lines))
    more = ["--modulus", "2e5"] * (command == "strain-life")
    assert main([*command.split(), str(tmp_path / "tests.csv"), *more]) != 0
    assert "which takes intervals" in "".join(capsys.readouterr())


def test_the_command_reports_the_intervals(tmp_path, capsys):
    page = tmp_path / "report.html"
    options = ["--relationship", "basquin", "--threads", "1"]
    assert main(["fit", str(FILE), *options, "--report", str(page)]) == 0
    assert "last intact from 'intact_at'" in capsys.readouterr().out
    assert "22 failed between inspections" in page.read_text(encoding="utf-8")
    assert "intact at" in page.read_text(encoding="utf-8")
