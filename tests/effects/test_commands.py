"""Effects through `runout fit`, `runout predict` and reports."""

import csv
import html
import json
import re
import shutil
from pathlib import Path

import numpy as np
import pytest

import runout
from runout._cli.main import main

pytestmark = pytest.mark.filterwarnings("ignore::runout.RunoutWarning")
FILE = Path(__file__).parents[2] / "docs/data/programme_sim.csv"
DATA = runout.read(FILE, covariates=["R", "finish", "heat"])
LINE = "fit tests.csv --relationship basquin --distribution lognormal --method likelihood"
BOTH = f"{LINE} --ratio R --effect strength:finish"
FIT = runout.fit(DATA, ratio="R", effects={"strength": "finish"})
TESTED = [{"R": r, "finish": x} for r in (-1, 0.1) for x in ("ground", "peened")]


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(FILE, "tests.csv")


@pytest.fixture
def run(capsys):
    def call(line, status=0):
        assert main([*line.split(), "--threads", "1"]) == status
        out, err = capsys.readouterr()
        return json.loads(out) if "--json" in line else " ".join((err if status else out).split())

    return call


def bound(at, cycles, fit=FIT):
    return fit.at(**at).strength_interval(cycles, 0.05, side="lower", method="likelihood").lower


def rows_of(name):
    with open(name, encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def text_of(path):
    page = re.sub(r"<svg.*?</svg>|<wbr>", "", Path(path).read_text("utf-8"), flags=re.DOTALL)
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", page)).split())


def test_each_tested_condition_gets_its_design_values(run):
    found = run(f"{BOTH} --at-cycles 1e5 --json --table out.csv")
    assert [each["at"] for each in found["designs"]] == TESTED
    for at, design, row in zip(TESTED, found["designs"], rows_of("out.csv"), strict=True):
        assert design["strengths"][0]["design"] == pytest.approx(bound(at, 1e5), rel=2e-3)
        assert (float(row["at:R"]), row["at:finish"]) == tuple(at.values())
        assert float(row["design_strength@100000"]) == design["strengths"][0]["design"]


def test_an_effect_is_the_ratio_between_its_conditions(run):
    peening, walker = run(f"{BOTH} --no-design --json")["effects"]["parameters"]
    ratio = FIT.strength_ratio(
        1e5, of={"finish": "peened"}, to={"finish": "ground"}, method="likelihood"
    )
    ends = {
        end: pytest.approx(getattr(ratio, end), rel=1e-4) for end in ("estimate", "lower", "upper")
    }
    assert peening["factor"] == {"from": "ground", "to": "peened", **ends}
    assert walker["estimate"] == pytest.approx(FIT.parameters["walker_gamma"])
    slope = run(f"{LINE} --effect life:R --no-design --json")["effects"]["parameters"][0]
    fit = runout.fit(DATA, effects={"life": "R"})
    across = fit.at(R=0.1).life(500) / fit.at(R=-1).life(500)
    assert slope["factor"]["estimate"] == pytest.approx(across)


def test_at_chooses_conditions_and_marks_those_outside_the_tests(run):
    design = run(f"{BOTH} --at r=0.5 finish=Peened --at-cycles 1e5 --json")["design"]
    assert design["at"] == {"R": 0.5, "finish": "peened"}
    assert design["strengths"][0]["beyond"] == "R = 0.5, above the tested -1 to 0.1"
    text = run(f"{BOTH} --at R=0 --at R=0.5 --at-cycles 1e5")
    assert re.search(r"0 ground \d+ 0 peened \d+ 0.5 ground \d+\* 0.5 peened \d+\*", text)


def test_too_many_tested_conditions_need_at(run):
    text = run(f"{LINE} --ratio R --effect life:heat")
    assert "depends on R and heat, with 12 values tested. Choose a condition with --at" in text
    assert "life:heat[H2]" in text


def test_lots_predict_for_a_new_one(run):
    text = run(f"{BOTH} --lot heat --at R=0 finish=ground --at-cycles 1e5")
    assert "for R = 0, finish = ground, and a part from a new lot" in text
    assert re.search(r"6 lots of heat differ .* in natural log life", text)


def test_groups_have_effects_of_their_own(run):
    groups = run(f"{LINE} --ratio R --by finish --at R=0 --at-cycles 1e5 --json")["groups"]
    for group in groups:
        own = runout.read(FILE, where={"finish": group["group"]}, covariates="R")
        expected = bound({"R": 0}, 1e5, runout.fit(own, ratio="R"))
        assert group["design"]["strengths"][0]["design"] == pytest.approx(expected, rel=2e-3)
    assert len(groups) == 2


def test_a_saved_fit_predicts_for_any_condition(run):
    run(f"{BOTH} --no-design --save fit.json")
    predict = "predict fit.json --cycles 1e5 -p 0.05 --side lower --method likelihood --json"
    each = run(f"{predict} --table out.csv")["predictions"]
    assert [x["conditions"] for x in each] == TESTED
    assert np.ravel([x["lower"] for x in each]) == pytest.approx([bound(x, 1e5) for x in TESTED])
    assert [row["at:finish"] for row in rows_of("out.csv")] == ["ground", "peened"] * 2
    run(f"{BOTH} --no-design --at R=0 finish=peened --save fit.json")
    assert run(predict)["conditions"] == {"R": 0, "finish": "peened"}
    one = run(f"{predict} --at R=0.5")
    assert one["lower"] == pytest.approx([bound({"R": 0.5, "finish": "peened"}, 1e5)])
    assert one["extrapolated"] == [True]


def test_a_saved_design_curve_keeps_its_condition(run):
    asked = "--at R=0.5 finish=peened"
    made = run(f"{BOTH} {asked} --at-cycles 1e5 --save-design design.json --json")["design"]
    for flags in ("", asked):
        again = run(f"predict design.json --cycles 1e5 {flags} --json")["design"]
        assert (again["at"], again["strengths"]) == (made["at"], made["strengths"])
    refusal = run("predict design.json --cycles 1e5 --at R=0", 2)
    assert "holds the design curve for R = 0.5, finish = peened" in refusal


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (LINE, "(--by), or fit them together with covariates= and ratio= (runout fit --ratio)"),
        (f"{LINE} --mean-stress swt", "need --ratio"),
        (f"{BOTH} --mean-stress goodman", "--ultimate goes with"),
        (f"{BOTH} --mean-stress goodman --ultimate 100", "times the ultimate strength"),
        (f"{BOTH} --factor heat", "--factor heat does nothing alone"),
        (f"{LINE} --at R=0", "--at gives a value to a column of --effect or --ratio"),
        (f"{BOTH} --at T=20", "no such covariate, so choose from R and finish"),
        (f"{BOTH} --at R=0,1", "give one number, with a decimal point"),
        (f"{BOTH} --at R=1", "R is 1, so the load does not vary"),
        (f"{BOTH} --at finish=rolled", "finish has no level 'rolled'. Choose from: ground, peened"),
        (f"{BOTH} --lot heat --at heat=H1", "heat is the lot"),
        (f"{BOTH} --where finish=ground", "finish is 'ground' for every specimen"),
        (f"{LINE} --ratio R --lot finish", "Too few lots: finish has 2"),
        (f"{BOTH} --at R=0 --save-design x.json", "--save-design saves the curve of one condition"),
        ("fit --example superalloy --lot heat", "--example has no further columns"),
    ],
)
def test_refusals(run, line, words):
    assert words in run(line, 2)


def test_a_ratio_needs_the_measure(run):
    Path("tests.csv").write_text(FILE.read_text().replace("Smax", "stress"))
    assert "give --measure" in run(BOTH, 2)
    assert "Walker's exponent" in run(f"{BOTH} --measure maximum --no-design")


def test_compression_is_offered_a_factor(run):
    Path("tests.csv").write_text(FILE.read_text().replace(",0.1,", ",10,"))
    assert "--factor R --effect strength:R" in run(BOTH, 2)
    assert "R from -1 to 10 strength" in run(f"{LINE} --factor R --effect strength:R --no-design")


def test_ratios_that_were_read_but_are_not_used_are_doubted():
    assert "2 stress ratios under 'R', which this fit pools" in runout.fit(DATA).doubts[0]
    assert not FIT.doubts
    assert not runout.fit(DATA, effects={"life": "R"}).doubts


def test_the_report_explains_the_effects_and_lists_the_conditions(run):
    name = "p<i>$x^$"
    Path("tests.csv").write_text(FILE.read_text().replace("peened", name))
    run(f"{BOTH} --at R=0 --report out.html")
    text = text_of("out.html")
    for words in (
        "finish on strength; R by Walker",
        f"finish from ground to {name}",
        f"Design curve for R = 0, finish = {name}",
        "Haigh diagram",
        "Residuals against finish",
        "S is the equivalent amplitude at R = −1",
        "The equation is for finish = ground",
    ):
        assert words in text


@pytest.mark.parametrize("flags", ["", "--at R=0 finish=peened"])
def test_a_report_without_an_estimate_says_why(run, flags):
    Path("tests.csv").write_text(FILE.read_text().replace("failure", "runout"))
    run(f"{BOTH} {flags} --report out.html", 1)
    assert "There are no failures" in text_of("out.html")


def test_the_recipe_of_a_report_makes_the_same_fit():
    here = FIT.at(R=0, finish="peened")
    runout.report(here, "out.html", cycles=[1e5])
    call = re.search(r"result = (runout.fit.*?) runout.report", text_of("out.html"))[1]
    assert eval(call, {"runout": runout, "data": DATA}).to_dict() == here.to_dict()


def test_the_doubt_about_few_lots_is_said_once(run):
    assert run(f"{LINE} --ratio R --lot heat").count("only 6 lots") == 1
