"""The pearl string, weld classes and strain-life constants."""

import fatpack
import numpy as np
import pytest
from scipy import optimize, stats

import runout
from runout import Data, DataError, FitError, RunoutWarning
from runout._base.errors import quietly
from runout.din50100 import pearl_string
from runout.welds import class_curve, classify
from shared_files import real_data, shared
from standards_data import programme
from strain_data import MODULUS, TRUTH, strain_tests


def repr_of(result):
    return " ".join(repr(result).split())


def labelled(data, times=1.0, measure="range", stress_unit="MPa"):
    labels = {"measure": measure, "stress_unit": stress_unit}
    return Data(data.stress * times, data.cycles, failed=data.failed, **labels)


def censored_line(stress, cycles, failed):
    """The intercept, slope and σ of lg N on lg S, by SciPy."""
    x, y = np.log10(stress), np.log10(cycles)

    def deviance(u):
        z = (y - u[0] - u[1] * (x - x.mean())) / np.exp(u[2])
        return -np.where(failed, stats.norm.logpdf(z) - u[2], stats.norm.logsf(z)).sum()

    u = optimize.minimize(deviance, [y.mean(), np.polyfit(x, y, 1)[0], -1], tol=1e-9).x
    return u[0] - u[1] * x.mean(), u[1], np.exp(u[2])


def test_the_pearl_string_has_its_reference_values():
    data = real_data("woehler_40")
    line = pearl_string(data)
    found = line.k, line.log_C, line.s, line.TN, line.TS
    assert found == pytest.approx((9.880429, 30.908002, 0.303645, 6.23931, 1.203583), rel=2e-6)
    assert line.s_corrected == pytest.approx(0.303645 * 12.26 / 12, rel=2e-6)
    assert line.n == 14
    assert line.reasons.count("runout") == 18
    assert line.used.tolist() == (data.stress > 350).tolist()
    assert line.life(400, 0.9) / line.life(400, 0.1) == pytest.approx(line.TN)
    assert line.strength(line.life([380, 440], 0.1), 0.1) == pytest.approx([380, 440])
    log_c, slope, s = censored_line(data.stress, data.cycles, data.failed)
    beside = [line.likelihood[name] for name in ("log_C", "k", "s")]
    assert beside == pytest.approx([log_c, -slope, s], rel=1e-4)


def test_a_line_with_a_fatigue_limit_stands_beside_the_pearl_string():
    line = pearl_string(real_data("woehler_40"))
    found = [line._woehler[name] for name in ("k", "SD", "ND", "TN")]
    assert found == pytest.approx([6.9452, 333.571, 482_754, 4.6981], rel=1e-3)
    assert "k = 6.945" in repr(line)
    data = programme(1)
    early = Data([*data.stress, 90], [*data.cycles, 10], failed=[*data.failed, False])
    assert "fatigue limit (the" not in repr_of(pearl_string(early))


def test_a_fatigue_limit_in_a_gap_between_levels_is_shown_with_that_gap():
    stress = np.repeat([760, 680, 600, 520], 3)
    cycles = np.where(stress > 520, 1e5 * (600 / stress) ** 13 * np.tile([0.7, 1, 1.4], 4), 5e6)
    line = pearl_string(Data(stress, cycles, failed=stress > 520))
    limits = line._woehler["SD_lower"], line._woehler["SD_upper"]
    assert limits == pytest.approx((520, 600), rel=1e-3)
    assert "are 520 and 600." in repr_of(line)


def test_the_slope_and_the_scatter_band_are_those_of_pylife():
    from pylife.utils.functions import std_to_scattering_range

    data = programme(1)
    line = pearl_string(data)
    assert line.k == pytest.approx(-np.polyfit(np.log10(data.stress), np.log10(data.cycles), 1)[0])
    assert pytest.approx(std_to_scattering_range(line.s_corrected), rel=1e-5) == line.TN
    assert line.likelihood is None
    assert line.to_dict()["left_out"] == []


def test_the_pearl_string_gives_the_limits_of_its_slope_and_scatter():
    data = programme(1)
    fit, dof = stats.linregress(np.log10(data.stress), np.log10(data.cycles)), len(data) - 2
    low, high = stats.t.interval(0.95, dof, -fit.slope, fit.stderr)
    line = pearl_string(data)
    wide, narrow = 10 ** (2.5631 * line.s * np.sqrt(dof / np.array(stats.chi2.interval(0.95, dof))))
    assert f"{low:.4g} and {high:.4g}, and its TN between {narrow:.3g} and {wide:.3g}" in repr_of(
        line
    )


def test_a_count_is_so_many_specimens():
    data = labelled(programme(1))
    counts = np.arange(len(data)) % 3 + 1
    labels = {"measure": "range", "stress_unit": "MPa"}
    counted = Data(data.stress, data.cycles, weight=counts, **labels)
    repeated = Data(data.stress.repeat(counts), data.cycles.repeat(counts), **labels)
    assert pytest.approx(pearl_string(repeated).TN) == pearl_string(counted).TN
    assert quietly(classify)(counted).strength == pytest.approx(
        quietly(classify)(repeated).strength
    )


def test_a_pearl_string_needs_falling_lives_above_the_runouts():
    lives = [1e4, 3e4, 9e4, 2e5, 1e7]
    failed = [True] * 4 + [False]
    with pytest.raises(DataError, match=r"above 300, .* are 2 among 5"):
        pearl_string(Data([400, 350, 300, 250, 300], lives, failed=failed))
    with pytest.raises(FitError, match="Life rises"):
        pearl_string(Data([250, 300, 350, 400], lives[:4]))
    with pytest.warns(RunoutWarning, match="may be of the same level"):
        pearl_string(Data([400, 350, 300, 250.4, 249.8], lives, failed=failed))


@pytest.mark.parametrize(
    ("rule", "factor", "strength", "rung"),
    [
        ("en1990", 1.83309, 70.8, 63),
        ("95/75", 2.00717, 68.276, 63),
        ("97.7/75", 2.41767, 62.674, 56),
    ],
)
def test_weld_classes_have_their_reference_values(rule, factor, strength, rung):
    data = labelled(real_data("laser_welds"))
    weld = classify(data, rule=rule)
    assert (weld.factor, weld.strength) == pytest.approx((factor, strength), rel=1e-5)
    assert (weld.detail_class, weld.n) == (rung, 14)
    assert [each["row"] for each in weld.to_dict()["left_out"]] == [1, 4, 7]
    x, y = np.log10(data.stress), np.log10(data.cycles)
    a = y + 3 * x
    assert weld.slope_test.p_value == pytest.approx(
        stats.linregress(x[weld.used], a[weld.used]).pvalue
    )
    mean, s = stats.norm.fit(stats.CensoredData.right_censored(a, ~data.failed))
    assert (weld.likelihood["log_A"], weld.likelihood["s"]) == pytest.approx((mean, s), rel=1e-3)


def test_the_factors_are_those_that_are_tabulated_for_annex_d():
    for n, factor in {3: 3.37, 4: 2.63, 5: 2.33, 6: 2.18, 8: 2.00, 10: 1.92, 30: 1.73}.items():
        data = labelled(Data(100, 1e6 * 1.1 ** np.arange(n)))
        assert quietly(classify)(data).factor == pytest.approx(factor, abs=0.01)


def test_the_likelihood_of_welds_is_the_rule_where_a_runout_says_nothing():
    data = labelled(programme(1))
    early = Data([*data.stress, 100], [*data.cycles, 1], failed=[*data.failed, False])
    for rule in ("en1990", "97.7/75"):
        weld = quietly(classify)(labelled(early), rule=rule)
        assert weld.likelihood["strength"] == pytest.approx(weld.strength, rel=1e-5)


@pytest.mark.parametrize(
    ("times", "measure", "unit", "note"),
    [
        (0.5, "amplitude", "N/mm2", "doubled"),
        (1 / 6.894757, "range", "KSI", "multiplied by 6.894757"),
        (5e5, "amplitude", "Pa", "multiplied by 1e-06"),
    ],
)
def test_welds_are_converted_to_ranges_in_mpa(times, measure, unit, note):
    expected = quietly(classify)(labelled(programme(1)))
    weld = quietly(classify)(labelled(programme(1), times, measure, unit))
    assert weld.strength == pytest.approx(expected.strength)
    assert note in " ".join(weld.notes)
    assert (weld.data.measure, weld.data.stress_unit) == ("range", "MPa")


@pytest.mark.parametrize(
    ("measure", "unit", "remedy"),
    [
        (None, "MPa", "--measure"),
        ("range", None, "--stress-unit"),
        (None, None, "--measure.*--stress-unit"),
        ("range", "kN", "'kN' is no known unit of stress"),
        ("maximum", "MPa", "column of ranges"),
    ],
)
def test_welds_of_unknown_stress_are_refused(measure, unit, remedy):
    with pytest.raises(DataError, match=remedy):
        classify(labelled(programme(1), 1, measure, unit))


def test_lives_beyond_max_cycles_are_listed_and_censored():
    data = labelled(programme(1))
    limit = np.sort(data.cycles)[-3]
    weld = quietly(classify)(data, max_cycles=limit)
    assert (~weld.used).sum() == 2
    assert repr(weld).count(f"beyond {limit:,.0f} cycles") == 2
    a = np.log10(np.minimum(data.cycles, limit) * data.stress**3)
    assert weld.log_A == pytest.approx(a[weld.used].mean())
    mean, _ = stats.norm.fit(stats.CensoredData.right_censored(a, ~weld.used))
    assert weld.likelihood["log_A"] == pytest.approx(mean, rel=1e-4)


def test_the_ends_of_the_ladder_and_the_doubts_of_a_class():
    def weld(stress, cycles=2e6, n=10, **options):
        return classify(labelled(Data(stress, cycles * np.linspace(1, 1.01, n))), **options)

    assert [weld(stress).detail_class for stress in (35, 37, 70, 72, 500)] == [
        None,
        36,
        63,
        71,
        160,
    ]
    assert weld(35, material="aluminium").curve("iiw").detail_class == 32
    with pytest.raises(FitError, match="below 36"):
        weld(35).curve("iiw")
    for doubtful, doubt in [
        (lambda: weld(72, n=9), "9 failures"),
        (lambda: weld(72, 5.2e6), "--max-cycles"),
        (lambda: weld(200, 1e5), "rests on the slope"),
        (lambda: weld(72, slope=5), "At fewer than"),
        (lambda: weld(72, material="aluminium"), "class 71 has m = 5. At more than"),
        (lambda: weld(500).curve("iiw"), "has m = 5. At more than"),
    ]:
        with pytest.warns(RunoutWarning, match=doubt):
            doubtful()


def test_a_class_whose_curve_the_tests_fall_short_of_is_doubted():
    stress = np.geomspace(200, 350, 12)
    treated = labelled(Data(stress, 2e6 * (150 / stress) ** 5 * np.tile([1.1, 0.9], 6)))
    weld = quietly(classify)(treated, slope=5)
    assert (treated.cycles < 2e6 * (140 / stress) ** 3).all()
    assert weld.doubts[0].startswith(
        "12 of the 12 specimens failed short of the curve of class 140"
    )
    (rejection, *_) = quietly(classify)(treated).doubts
    assert "The fitted slope is 5" in rejection
    assert "runout iiw" in rejection


def test_an_iiw_curve_warns_where_it_outlasts_parent_metal():
    weld, parent = class_curve(125, "iiw"), class_curve(160, "iiw")
    assert weld.life(231) < parent.life(231)
    assert weld.miner_sum([231, 400], [1, 0]) > 0
    with pytest.warns(RunoutWarning, match="Above 231 MPa"):
        assert weld.life(232) > parent.life(232)
    for beyond in (lambda: weld.strength(1e5), lambda: weld.miner_sum([100, 232], 1)):
        with pytest.warns(RunoutWarning, match="parent metal, class 160"):
            beyond()


def test_class_curves_have_their_reference_values():
    eurocode, iiw = class_curve(71, "eurocode"), class_curve(71, "iiw")
    assert eurocode.strength([2e6, 5e6, 1e8]) == pytest.approx([71, 52.313, 52.313], rel=1e-5)
    assert eurocode.life([52.3, eurocode.knee_stress]) == pytest.approx([np.inf, 5e6])
    assert eurocode.miner_sum(28.735, 1e8) == pytest.approx(1, rel=1e-4)
    assert eurocode.miner_sum(28.73, 1e12) == 0
    assert iiw.strength([1e7, 1e8]) == pytest.approx([41.521, 37.395], rel=2e-5)
    assert iiw.life(37.395) == pytest.approx(1e8, rel=1e-3)
    assert iiw.miner_sum(26.198, 1e8) == pytest.approx(1, rel=1e-4)
    for parent in (class_curve(160, "iiw"), class_curve(71, "iiw", material="aluminium")):
        assert parent.life(2 * parent.detail_class) == pytest.approx(2e6 / 2**5)
        assert parent.miner_sum(parent.strength(1e7) / 2, 1e7) == pytest.approx(2**-9)
    assert class_curve(160, "eurocode").life(320) == pytest.approx(2e6 / 2**3)


@pytest.mark.parametrize("rung", [36, 71, 160])
def test_class_curves_give_the_lives_of_fatpack(rung):
    ranges = np.geomspace(5, 400, 60)
    theirs, ours = fatpack.TriLinearEnduranceCurve(rung), class_curve(rung, "eurocode")
    assert [ours.miner_sum(each, 1) for each in ranges] == pytest.approx(
        1 / theirs.get_endurance(ranges)
    )
    bent, iiw = fatpack.BiLinearEnduranceCurve(rung), class_curve(rung, "iiw")
    bent.Nc, bent.Nd = 2e6, 1e7
    bent.m1, bent.m2 = (5, 9) if rung == 160 else (3, 5)
    damage = [iiw.miner_sum(each, 1e9) for each in ranges]
    assert damage == pytest.approx(1e9 / bent.get_endurance(ranges))
    assert ours.miner_sum(ranges, 1e5) == pytest.approx(1e5 * theirs.find_miner_sum(ranges))


def test_curves_that_no_code_has_are_refused():
    with pytest.raises(ValueError, match="is for steel"):
        class_curve(36, "eurocode", material="aluminium")
    with pytest.raises(ValueError, match="72 is no class of steel"):
        class_curve(72, "iiw")


def test_strain_life_has_its_reference_values():
    strain, stress, _, reversals = np.loadtxt(
        shared("data/sae1137.csv"), delimiter=",", skiprows=1
    ).T
    lcf = runout.strain_life(strain, stress, reversals / 2, modulus=208_000)
    found = lcf.sigma_f, lcf.b, lcf.epsilon_f, lcf.c, lcf.K, lcf.n
    assert found == pytest.approx(
        (1103.745, -0.086190, 1.11417, -0.620375, 1354.99, 0.177900), rel=1e-5
    )
    assert lcf.transition_reversals == pytest.approx(22_238, abs=0.5)
    assert lcf.used.tolist() == [True] * 4 + [False] * 2
    every = runout.strain_life(strain, stress, reversals / 2, modulus=208_000, least_plastic=0)
    assert every.epsilon_f == pytest.approx(lcf.epsilon_f / 2, rel=0.1)
    assert every.b == lcf.b


def test_exact_points_give_their_constants_back():
    tests = strain_tests(0, scatter=0, stop=1e9)
    lcf = runout.strain_life(**tests)
    assert {name: getattr(lcf, name) for name in TRUTH} == pytest.approx(TRUTH)
    assert (lcf.n, lcf.K) == pytest.approx((0.09 / 0.58, 1000 / 0.6 ** (0.09 / 0.58)))
    assert lcf.strength(tests["cycles"]) == pytest.approx(tests["strain"])
    cycles = np.geomspace(10, 1e15, 50)
    assert lcf.life(lcf.strength(cycles)) == pytest.approx(cycles, rel=1e-9)
    transition = lcf.transition_reversals
    assert lcf.strength(transition / 2) == pytest.approx(2 * 1000 / MODULUS * transition**-0.09)


def test_runouts_are_out_of_the_constants_and_in_the_likelihood():
    tests = strain_tests(1, stop=5e4)
    failed = tests["failed"]
    lcf = runout.strain_life(**tests)
    only = {name: each[failed] for name, each in tests.items() if name != "modulus"}
    alone = runout.strain_life(**only, modulus=MODULUS)
    assert (lcf.b, lcf.c, lcf.n, alone.likelihood) == (alone.b, alone.c, alone.n, None)
    plastic = lcf.plastic_strain >= 0.0005
    for names, x, rows in [
        (("sigma_f", "b"), tests["stress"], slice(None)),
        (("epsilon_f", "c"), lcf.plastic_strain, plastic),
    ]:
        a, slope, _ = censored_line(x[rows], 2 * tests["cycles"][rows], failed[rows])
        beside = [lcf.likelihood[name] for name in names]
        assert beside == pytest.approx([10 ** (-a / slope), 1 / slope], rel=1e-3)


@pytest.mark.parametrize(
    ("name", "times", "error", "message"),
    [
        ("strain", 100, DataError, "as a fraction"),
        ("modulus", 1e-3, DataError, "modulus is in the unit of the stress"),
        ("modulus", 1e3, RunoutWarning, "modulus is in the unit of the stress"),
        ("stress", 2, RunoutWarning, "both amplitudes"),
        ("cycles", np.geomspace(1, 1e-9, 12), FitError, "does not fall"),
        ("failed", np.arange(12) < 2, DataError, "are 2 among 12"),
    ],
)
def test_slips_in_strain_life_data_are_told(name, times, error, message):
    tests = strain_tests(0)
    with pytest.raises(error, match=message):
        runout.strain_life(**tests | {name: tests[name] * times})


def test_a_break_in_the_grip_does_not_shorten_the_pearl_string():
    stress = [420, 420, 370, 370, 325, 325, 285, 245]
    cycles = [40e3, 48e3, 82e3, 101e3, 221e3, 114e3, 367e3, 5e6]
    failed = [True] * 7 + [False]
    slope = np.polyfit(np.log(stress[:7]), np.log(cycles[:7]), 1)[0]
    gripped = runout.Data([*stress, 370], [*cycles, 20e3], failed=[*failed, False])
    line = runout.din50100.pearl_string(gripped)
    assert (line.n, line.k) == (7, pytest.approx(-slope))
    assert "specimen 9." in " ".join(line.notes)
