"""Wherever a slope is fixed it is tested, and a rejection gives the fitted slope."""

import json
import re
import warnings
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import runout
from runout import iiw
from runout._base.errors import quietly
from runout._cli.main import main
from shared_files import shared

REJECTS = "The data reject the fixed slope m = 5 "
STRESS = np.repeat([300.0, 200.0, 140.0, 100.0], 3)


def welds(seed, end=np.inf):
    cycles = 1e12 / STRESS**3 * np.random.default_rng(seed).lognormal(0, 0.4, STRESS.size)
    return runout.Data(STRESS, np.minimum(cycles, end), failed=cycles < end)


def numbers(doubt):
    found = re.search(r"p = (\S+)\)\. The fitted slope is (\S+),.* from (\S+) to (\S+)\. ", doubt)
    return list(map(float, found.groups()))


def by_least_squares(data, m):
    line, dof = stats.linregress(np.log(data.stress), np.log(data.cycles)), len(data) - 2
    half = stats.t.ppf(0.975, dof) * line.stderr
    p = 2 * stats.t.sf(abs(line.slope + m) / line.stderr, dof)
    return p, -line.slope, -line.slope - half, -line.slope + half


CALLS = {
    "fit": lambda data, m: runout.fit(data, fixed={"beta1": -m}),
    "design_curve": lambda data, m: runout.design_curve(
        quietly(runout.fit)(data, fixed={"beta1": -m}), replicates=99
    ),
    "fit_line": lambda data, m: iiw.fit_line(data, slope=m),
    "its curve": lambda data, m: quietly(iiw.fit_line)(data, slope=m).design_curve(),
    "a structure": lambda data, m: iiw.structure(
        iiw.single_weld(quietly(iiw.fit_line)(data, slope=m), 2, method="likelihood"), 3
    ).design_curve(),
    "validate_class": lambda data, m: iiw.validate_class(
        data, mean_A=1e12 * 170 ** (m - 3), sigma=0.2, m=m
    ),
    "compare_sets": lambda data, m: iiw.compare_sets([data, data], slope=m, composite=False),
}


@pytest.mark.parametrize("name", CALLS)
def test_a_rejection_has_the_t_test_and_its_interval(name):
    with pytest.warns(runout.RunoutWarning, match=REJECTS):
        doubt = CALLS[name](welds(0), 5).doubts[0]
    p, *slopes = by_least_squares(welds(0), 5)
    assert numbers(doubt)[0] == pytest.approx(p, rel=0.2)
    assert numbers(doubt)[1:] == pytest.approx(slopes, abs=0.003)


@pytest.mark.parametrize("name", CALLS)
def test_with_runouts_the_wrong_slope_is_rejected_and_the_true_one_is_not(name):
    data = welds(0, end=8e5)
    assert not data.failed.all()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        wrong, true = (" ".join(CALLS[name](data, m).doubts) for m in (5, 3))
    assert numbers(wrong)[1] == pytest.approx(-runout.fit(data).parameters["beta1"], rel=1e-3)
    assert "reject" not in true


@pytest.mark.parametrize("end", [np.inf, 8e5])
def test_the_true_slope_is_rejected_one_time_in_twenty(end):
    fit = quietly(runout.fit)
    fits = [fit(welds(seed, end), fixed={"beta1": -3}) for seed in range(1000)]
    rejected = sum("reject" in " ".join(each.doubts) for each in fits)
    assert 30 <= rejected <= 70  # Three standard deviations.


@pytest.mark.parametrize(
    ("relationship", "name", "value"),
    [
        ("stromeyer", "beta1", -0.5),
        ("piecewise_linear", "A", 0.05),
        ("coffin_manson", "b", -0.3),
        ("coffin_manson_zero_slope", "c", -2),
    ],
)
def test_another_relationship_names_its_parameter(relationship, name, value):
    data = runout.datasets.superalloy()
    with pytest.warns(runout.RunoutWarning, match=f"reject the fixed slope {name} = {value} "):
        doubt = runout.fit(data, relationship, fixed={name: value}).doubts[0]
    free = runout.fit(data, relationship).parameters[name]
    assert numbers(doubt)[1] == pytest.approx(free, rel=1e-3)
    assert not runout.fit(data, relationship, fixed={name: free}).doubts


def test_a_slope_fitted_with_another_parameter_fixed_says_so():
    """The slope is right, and the intercept is wrong."""
    with pytest.warns(runout.RunoutWarning, match=r"assume what else is fixed \(beta0\)"):
        runout.fit(welds(0), fixed={"beta0": np.log(1e12) + 1, "beta1": -3})


def test_with_runouts_the_interval_holds_just_the_slopes_that_are_not_rejected():
    data, fit_line = welds(1, end=3e5), quietly(iiw.fit_line)
    *_, low, high = numbers(" ".join(fit_line(data, slope=9).doubts))
    slopes = (low - 0.003, low + 0.003, high - 0.003, high + 0.003)
    rejected = ["reject" in " ".join(fit_line(data, slope=m).doubts) for m in slopes]
    assert rejected == [True, False, False, True]


def test_a_stated_curve_and_a_single_stress_have_no_test():
    assert not runout.fit(welds(0), fixed={"beta0": 38, "beta1": -5, "sigma": 0.5}).doubts
    one = runout.Data([200] * 4, [1e5, 2e5, 3e5, 1.5e5])
    assert not runout.fit(one, fixed={"beta1": -5}).doubts + iiw.fit_line(one, slope=5).doubts


@pytest.mark.filterwarnings("default")
def test_the_commands_say_so_and_their_advice_works(capsys, tmp_path, monkeypatch):
    def run(*arguments):
        assert main(list(map(str, arguments))) == 0
        return " ".join(capsys.readouterr().out.split())

    file = shared("data/welds_sim.csv").resolve()
    monkeypatch.chdir(tmp_path)
    text = run("iiw", file, "--slope", 5)
    assert f"Warning: {REJECTS}(p = 4" in text
    assert "Slope t -10.64 14 2.145 4.3e-08 yes" in text
    assert "reject the" not in run("iiw", file, "--slope", 5, "--significance", 1e-9)
    (content,) = json.loads(run("iiw", file, "--slope", 5, "--json"))["sets"]
    assert content["assumptions"]["slope"]["p_value"] == pytest.approx(4e-8, rel=0.15)
    assert sum(note.startswith(REJECTS) for note in content["notes"]) == 1
    files = ("--save", "f.json", "--save-design", "d.json", "--report", "r.html")
    assert REJECTS in run("fit", file, "--slope", 5, *files)
    assert REJECTS in Path("r.html").read_text(encoding="utf-8")
    for saved in ("f.json", "d.json"):
        assert REJECTS in run("predict", saved, "--cycles", 2e6)
    for command in ("iiw", "fit"):
        assert "reject the" not in run(command, file)
