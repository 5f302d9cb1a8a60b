"""Design curves. bench/design_study.py measures how often they hold."""

import pickle
import re
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats

import runout
from programmes import changed, kneed, straight
from shared_files import real_data, shared

SUPERALLOY = runout.datasets.superalloy()
pytestmark = pytest.mark.filterwarnings("ignore::runout.RunoutWarning")


def exact_life(data, stress, survival=0.95, confidence=0.95):
    """The noncentral-t tolerance bound of a lognormal line without runouts."""
    x, y = np.log(data.stress), np.log(data.cycles)
    line, dof = np.polyfit(x, y, 1), len(x) - 2
    scatter = np.sqrt(((y - np.polyval(line, x)) ** 2).sum() / dof)
    width = np.sqrt(1 / len(x) + (np.log(stress) - x.mean()) ** 2 / ((x - x.mean()) ** 2).sum())
    k = width * stats.nct.ppf(confidence, dof, stats.norm.ppf(survival) / width)
    return np.exp(np.polyval(line, np.log(stress)) - k * scatter)


@pytest.fixture(scope="module")
def design():
    return runout.design_curve(SUPERALLOY, replicates=199)


@pytest.mark.parametrize(("survival", "confidence"), [(0.95, 0.95), (0.99, 0.9), (0.5, 0.75)])
def test_an_assumed_lognormal_line_gives_the_exact_tolerance_bound(survival, confidence):
    data, stress = straight(), np.array([150, 200, 230, 300, 400, 480])
    levels = {"survival": survival, "confidence": confidence}
    design = runout.design_curve(runout.fit(data), replicates=40_000, **levels)
    assert design.life(stress) == pytest.approx(exact_life(data, stress, **levels), rel=0.015)
    assert [model.part for model in design.models] == ["assumed"]


def test_four_specimens_support_only_a_line():
    data = runout.read(shared("data/four_specimens.csv"))
    design = runout.design_curve(data)
    assert {model.relationship for model in design.models} == {"basquin"}
    assert exact_life(data, np.array([160, 115])) == pytest.approx([6891, 35748], abs=1)
    assert 0 < design.life(160) <= 6891
    assert 0 < design.life(115) <= 35748


def test_a_mixed_programme_has_a_falling_curve_to_its_longest_test():
    strength = runout.design_curve(real_data("mixed_design_sim")).strength(np.geomspace(1e4, 1e7))
    assert np.all(np.diff(strength) < 0)
    assert 130 < strength[-1] < 235


def test_a_model_that_turns_back_is_doubtful_and_takes_no_part():
    data = real_data("knee_sim")
    ranking = runout.compare(data)
    assert re.search(r"box_cox +lognormal .* doubtful", repr(ranking))
    chosen = runout.compare(data, relationships=["box_cox", "basquin"], distributions="lognormal")
    for source in (ranking, chosen):
        design = runout.design_curve(source)
        assert "box_cox" not in {model.relationship for model in design.models}
    strength = runout.design_curve(ranking).strength(np.geomspace(data.cycles.min(), 3e6))
    assert np.all(np.diff(strength) < 0)
    assert 45 < strength[-1] < 68.4


@pytest.mark.parametrize("ratio", [0.1, 0.5])
def test_real_series_have_a_design_strength_at_every_tested_life(ratio):
    groups = runout.read_groups(shared("files/four_stress_ratios.csv"), by="stress_ratio")
    (data,) = (data for label, data in groups.items() if float(label) == ratio)
    assert np.all(runout.design_curve(data).strength(data.cycles) > 0)


def random_programmes():
    for seed in range(40):
        size = (8, 12, 20, 30)[seed // 2 % 4]
        yield kneed(size, seed) if seed % 2 else straight(size, seed, runout_at=2.5e6)


def test_the_curve_falls_reads_alike_both_ways_and_exports_on_the_safe_side():
    exported = 0
    for data in random_programmes():
        design = runout.design_curve(data, replicates=39)
        cycles = np.geomspace(design.cycles[0], design.cycles[-1], 300)
        stress = design.strength(cycles)
        assert np.all(np.diff(stress) < 0)
        assert design.life(stress) == pytest.approx(cycles, rel=1e-8)
        lives = data.cycles[data.failed & (data.cycles <= design.cycles[-1])]
        assert np.all(design.strength(lives) < design.fit.strength(lives))
        try:
            lines = design.to_fatpack(measure="amplitude")
        except ValueError:
            continue
        exported += 1
        whole = cycles >= 1
        assert np.all(lines.get_endurance(2 * stress[whole]) <= cycles[whole] * (1 + 1e-9))
    assert exported >= 30


def test_two_lines_lose_little_against_a_line():
    design = runout.design_curve(runout.fit(straight(40)), replicates=199)
    cycles = np.geomspace(1e5, 2e6, 9)
    lost = 1 - design.to_fatpack(measure="range").get_stress(cycles) / design.strength(cycles)
    assert np.all((lost > -1e-12) & (lost < 0.02))


@pytest.mark.parametrize(("unit", "count"), [(6.895e6, 1), (1e-5, 1e-3)])
def test_units_and_threads_change_nothing(design, unit, count):
    data = changed(SUPERALLOY, stress=SUPERALLOY.stress * unit, cycles=SUPERALLOY.cycles * count)
    other, cycles = runout.design_curve(data, replicates=199, threads=1), np.geomspace(5e3, 1e6, 7)
    assert other.strength(cycles * count) / unit == pytest.approx(design.strength(cycles), rel=1e-3)


def test_the_governing_models_cover_the_curve(design):
    spans = sorted(span for model in design.models for span in model.governs)
    assert [start for start, _ in spans] == [design.cycles[0], *(end for _, end in spans[:-1])]
    assert spans[-1][1] == design.cycles[-1]
    assert all(bool(model.governs) == (model.part == "governs") for model in design.models)
    assert design.to_pandas()["model"].notna().all()


def test_the_intervals_of_a_ranking_agree_with_its_curve_and_with_each_other():
    ranking = runout.compare(SUPERALLOY)
    design = runout.design_curve(ranking)
    strength = ranking.strength_interval(3e4, 0.05, side="lower")
    assert strength.lower == pytest.approx(design.strength(3e4), rel=0.01)
    assert strength.estimate == design.fit.strength(3e4, 0.05)
    exact = {"method": "likelihood", "confidence": 0.9}
    stress = ranking.strength_interval(3e4, 0.05, **exact).lower
    assert ranking.life_interval(stress, 0.05, **exact).lower == pytest.approx(3e4, rel=1e-4)
    assert ranking.cdf_interval(stress, 3e4, **exact).upper == pytest.approx(0.05, rel=1e-4)
    assert stress <= ranking.best.strength_interval(3e4, 0.05, **exact).lower * (1 + 1e-9)


@pytest.mark.parametrize("data", [straight(), straight(8, 3), kneed(16)], ids=len)
def test_a_calibrated_life_strength_and_probability_meet_on_the_curve(data):
    ranking, cycles = runout.compare(data), 3e5
    stress = runout.design_curve(ranking).strength(cycles)
    strength = ranking.strength_interval(cycles, 0.05, side="lower").lower
    assert strength == pytest.approx(stress, rel=0.03)
    assert ranking.life_interval(stress, 0.05, side="lower").lower == pytest.approx(cycles, rel=0.2)
    assert ranking.cdf_interval(stress, cycles, side="upper").upper == pytest.approx(0.05, abs=0.02)


def test_an_assumed_model_whose_scatter_varies_ends_where_its_bound_turns():
    cycles = [28, 19, 69, 28, 70, 51, 123, 7, 68, 318, 450, 946]
    data = runout.Data(np.repeat([400, 340, 280, 220], 3), np.multiply(cycles, 1e3))
    design = runout.design_curve(runout.fit(data, "fatigue_limit"), replicates=199)
    assert design.life(180) == design.life(220) < 7e3


def test_a_curve_that_levels_off_is_doubted():
    cycles = [23, 13, 18, 53, 41, 48, 120, 202, 223, 175, 147, 292, *[1e4] * 6]
    stress = np.repeat([400, 340, 290, 260, 240, 220], 3)
    data = runout.Data(stress, np.multiply(cycles, 1e3), failed=stress > 250)
    assert "levels off" in " ".join(runout.design_curve(data, replicates=99).doubts)


def test_miner_s_sum_is_on_the_curve(design):
    stress = np.array([120, 100, 70])
    assert design.miner_sum(stress, design.life(stress) * [0.5, 0, 0.25]) == pytest.approx(0.75)
    with pytest.raises(runout.DataError, match=r"Block 2 .* Check its unit"):
        design.miner_sum([100, 1e8], [1, 1])


def test_past_its_ends_the_curve_gives_no_number_and_says_why(design):
    with pytest.warns(runout.RunoutWarning, match="no design strength beyond"):
        assert np.isnan(design.strength(1e30))
    with pytest.warns(runout.RunoutWarning, match="no design life above"):
        assert np.isnan(design.life(1e8))


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (runout.Data(300, [1e4, 2e4, 3e4, 5e4, 6e4]), "one stress: test at more stress levels"),
        (runout.Data([300, 250, 200], [4e4, 2e5, 5e5]), "3 failures and it takes 4"),
        (changed(straight(), failed=False), "no specimen failed"),
        (changed(straight(), stress=1e5 / straight().stress), "life does not fall"),
    ],
)
def test_data_that_cannot_tell_get_one_sentence(data, cause):
    with pytest.raises(runout.FitError, match=cause) as error:
        runout.design_curve(data)
    assert str(error.value).count(".") == 1


def test_a_fixed_slope_gives_a_curve_from_one_stress():
    fit = runout.fit(runout.Data(300, [1e4, 2e4, 3e4, 5e4, 6e4]), fixed={"beta1": -3})
    design = runout.design_curve(fit)
    assert design.life(150) / design.life(300) == pytest.approx(8, rel=1e-3)


def test_a_far_tail_is_doubted_with_the_spread_of_the_distributions():
    design = runout.design_curve(straight(), survival=0.9999, replicates=99)
    (doubt,) = (doubt for doubt in design.doubts if "far beyond what 12 specimens" in doubt)
    cycles, *strengths = map(float, re.findall(r"\d+", doubt.partition(":")[2].replace(",", "")))
    expected = [runout.fit(straight(), "basquin", tail) for tail in ("lognormal", "weibull")]
    assert strengths == pytest.approx([fit.strength(cycles, 1e-4) for fit in expected], rel=0.005)
    assert runout.design_curve(straight(), replicates=99).doubts == ()


def test_fractional_weights_get_likelihood_bounds_and_a_doubt():
    design = runout.design_curve(changed(straight(), weight=0.9))
    assert (design.method, design.replicates) == ("likelihood", 0)
    assert "fractional weights cannot be simulated" in " ".join(design.doubts)


@pytest.mark.parametrize(
    "wrong", [{"survival": 95}, {"survival": 0.05}, {"confidence": 1}, {"replicates": 5}]
)
def test_bad_options_are_refused_by_name(wrong):
    with pytest.raises(ValueError, match=next(iter(wrong))):
        runout.design_curve(SUPERALLOY, **wrong)


def test_aicc_follows_hurvich_and_tsai_with_the_failures_as_the_sample():
    ranking = runout.compare(SUPERALLOY, criterion="aicc")
    sizes = np.array([len(fit.parameters) for fit in ranking])
    expected = [fit.aic for fit in ranking] + 2 * sizes * (sizes + 1) / (22 - sizes - 1)
    assert ranking.to_pandas()["aicc"].tolist() == pytest.approx(sorted(expected))
    few = runout.compare(straight(5), criterion="aicc")
    assert (few.best.relationship, few.to_pandas()["aicc"][4]) == ("basquin", np.inf)


def test_a_saved_or_pickled_curve_is_the_same(design, tmp_path):
    design.save(tmp_path / "design.json")
    for again in (runout.load(tmp_path / "design.json"), pickle.loads(pickle.dumps(design))):
        assert (again.to_dict(), repr(again)) == (design.to_dict(), repr(design))
        assert (again.models, again.life(100)) == (design.models, design.life(100))


def test_format_1_opens():
    """It is of an assumed lognormal line, with 40,000 replicates."""
    design = runout.load(Path(__file__).with_name("design_format_1.json"))
    stress = np.array([200, 300, 400])
    assert design.life(stress) == pytest.approx(exact_life(design.fit.data, stress), rel=0.015)
    assert (design.survival, design.models[0].part, design.seed) == (0.95, "assumed", 0)


def test_the_plot_of_a_ranking_has_its_design_curve():
    ranking = runout.compare(straight())
    design = runout.design_curve(ranking)
    for subject in (ranking, design):
        ax = runout.plot.sn(subject, ax=Figure().add_subplot())
        (line,) = (line for line in ax.lines if line.get_label().startswith("Design"))
        cycles, stress = line.get_xydata()[np.isfinite(line.get_xdata())].T
        assert stress == pytest.approx(design.strength(cycles))
        assert len(stress) > 50


def test_an_interval_says_how_far_it_is_extrapolated():
    fit = runout.fit(straight())
    far = fit.strength_interval([3e5, 40 * fit.data.cycles.max()], method="wald")
    assert far.beyond.startswith("40 × the longest test and ")
    assert "as far as 40 × the longest test" in " ".join(repr(far).split())
    assert fit.life_interval(198, method="wald").beyond == "1% below the lowest stress"
    assert fit.life_interval(300, method="wald").beyond == ""


def test_a_curve_far_below_its_estimate_is_doubted(design):
    stress, cycles = [400, 380, 350, 330, 300, 200], [2e4, 9e4, 5e4, 3e5, 2e5, 1e8]
    data = runout.Data(stress, cycles, failed=[True] * 5 + [False])
    far = runout.design_curve(data, replicates=199)
    (doubt,) = (doubt for doubt in far.doubts if "hardly tell" in doubt)
    life, share = map(
        float, re.search(r"at (\d+) cycles.* (\d+)%", doubt.replace(",", "")).groups()
    )
    assert share == np.floor(100 * far.strength(life) / far.fit.strength(life, 0.05)) < 50
    assert not any("hardly tell" in doubt for doubt in design.doubts)


def test_large_tests_get_fewer_replicates_the_more_models_contend():
    data = SUPERALLOY
    heavy = runout.Data(data.stress, data.cycles, failed=data.failed, weight=np.full(26, 25))
    line = runout.design_curve(runout.fit(heavy))
    chosen = runout.design_curve(heavy)
    assert (line.replicates, chosen.method) == (2000, "calibrated")
    assert 400 <= chosen.replicates < 2000
