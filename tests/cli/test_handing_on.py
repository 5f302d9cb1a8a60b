"""The short answer, the overview of groups, and tables for a spreadsheet."""

import csv
import json
import shutil
from decimal import Decimal
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from python_calamine import CalamineWorkbook

import runout
from runout import _core
from runout._cli.main import _parser, main
from runout._values.display import rounded
from shared_files import shared

LIVES = {400: (11, 16, 21, 35), 300: (52, 70, 118), 200: (390, 610, 820)}
ROWS = [f"{stress},{n}000,failure" for stress, lives in LIVES.items() for n in lives]
FIT = "fit --relationship basquin --distribution lognormal"
LABELS = ["=1+1", "+A", "-B", "@SUM(1)", "Stähle"]


def write_lots(name, lots):
    rows = [f"{row},{lot}" for lot, own in lots.items() for row in own]
    Path(name).write_text("\n".join(["stress,cycles,status,lot", *rows]), encoding="utf-8")


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_lots("lots.csv", {"A": ROWS, "B": ROWS[1:]})
    write_lots("one.csv", {"A": ROWS})
    shutil.copy(Path(__file__).parents[1] / "exponential/stress_level_sim_20.csv", "two.csv")


@pytest.fixture
def run(capsys):
    def call(line, *more, status=0):
        assert main([*line.split(), *map(str, more)]) == status
        out, err = capsys.readouterr()
        return " ".join(err.split()) if status == 2 and not out else out

    return call


def words(text):
    return " ".join(text.split())


def table(path):
    """Its rows, by a reader other than the writer."""
    if path.endswith(".xlsx"):
        names, *rows = (
            CalamineWorkbook.from_path(path)
            .get_sheet_by_index(0, load_merged_cells=False)
            .to_python()
        )
        return [dict(zip(names, row, strict=True)) for row in rows]
    with open(path, encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_the_example_fits_one_screen(run):
    out = run("fit --example superalloy")
    assert len(out.splitlines()) <= 30
    for part in (
        "26 specimens (22 failures, 4 runouts)",
        "95% survival at 95% confidence",
        "design strength",
        "design life",
        "Of 24 models, coffin_manson / weibull fits best",  # Liu and Meeker (2024), Table 6
        "--verbose",
    ):
        assert part in words(out)


def test_the_short_answer_has_every_doubt_and_rounds_design_values_down(run):
    line = "fit one.csv --survival 0.999 --at-cycles 2e4 1e5 1e9 --at-stress 250 350"
    design, out = json.loads(run(f"{line} --json"))["design"], run(line)
    assert design["doubts"]
    assert all(f"Warning: {doubt}" in words(out) for doubt in design["doubts"])
    lines = [each.replace(",", "").split() for each in out.splitlines() if each]
    shown = {each[0]: each[1] for each in lines if len(each) > 1}
    rows = [(row.get("cycles") or row["stress"], row) for row in design["strengths"][:2]]
    for at, row in [*rows, *((row["stress"], row) for row in design["lives"])]:
        assert 0.99 * row["design"] < float(shown[f"{at:.0f}"]) <= row["design"]


def test_the_likelihood_method_gives_the_bound_of_a_fit_and_a_warning(run):
    line = f"{FIT} one.csv --at-stress 250 --table t.csv"
    assert "Warning" not in run(line)
    (calibrated,) = table("t.csv")
    assert "Warning: These are likelihood bounds" in run(f"{line} --method likelihood")
    (row,) = table("t.csv")
    fit = runout.fit(runout.read("one.csv"))
    bound = fit.life_interval(250, 0.05, side="lower", method="likelihood").lower
    life = float(row["design_life@250"])
    assert (row["method"], life) == ("likelihood", pytest.approx(bound, rel=5e-3))
    assert float(calibrated["design_life@250"]) < life


def test_the_short_answer_says_why_it_lies_below_the_bound_of_the_model_that_it_names(run):
    line = "fit one.csv --relationship basquin --distribution lognormal --at-stress 250"
    both = f"{line} --distribution weibull"
    alone, wider = (json.loads(run(f"{x} --json"))["design"]["lives"][0] for x in (line, both))
    assert wider["design"] < 0.95 * alone["design"]
    assert "from basquin / lognormal, widened to allow for weibull scatter" in words(run(both))


def test_a_bound_is_rounded_to_its_safe_side():
    assert [rounded(91.686, side) for side in ("lower", None, "upper")] == ["91.6", "91.7", "91.7"]
    assert [rounded(x, "lower") for x in (0.3, 999.9, 1999999.0)] == ["0.300", "999", "1,990,000"]
    assert rounded(np.inf, "lower") == np.inf
    for value in 10 ** np.random.default_rng(0).uniform(-12, 20, 500):
        low, high = (Decimal(rounded(value, side).replace(",", "")) for side in ("lower", "upper"))
        assert 0.99 * value < low <= value <= high < 1.01 * value


def test_the_table_of_four_ratios_reads_back_equal_to_the_json(run):
    file = shared("files/four_stress_ratios.csv")
    groups = json.loads(run("fit --by stress_ratio --table t.xlsx --json", file))["groups"]
    rows = table("t.xlsx")
    assert (
        [row["group"] for row in rows] == [each["group"] for each in groups] == [-1, 0.1, 10, 0.5]
    )
    for row, group in zip(rows, groups, strict=True):
        design, model = group["design"], ("relationship", "distribution")
        fit = next(f for f in group["fits"] if all(f[x] == design["models"][0][x] for x in model))
        expected = {
            "group": group["group"],
            "name": file.name,
            **group["data"],
            **group["engineering"],
            "notes": " ".join(group["data"]["notes"]),
            "doubts": " ".join(design["doubts"]),
            "first_in_ranking": " / ".join(group["fits"][0][name] for name in model),
            "measure": "maximum",
            "method": "calibrated",
            **{name: design[name] for name in ("survival", "confidence")},
            **{name: fit[name] for name in (*model, "status", "loglik", "aic")},
            **{f"{fit['relationship']}:{name}": x for name, x in fit["parameters"].items()},
        }
        assert all(point in design["common_strengths"] for point in design["strengths"])
        for key, what in (("common_strengths", "strength"), ("lives", "life")):
            for point in design[key]:
                at = point.get("cycles") or point["stress"]
                for name in ("design", "quantile", "median", "beyond"):
                    expected[f"{name}_{what}@{at:.0f}"] = point[name]
        filled = [
            {k: x for k, x in each.items() if x not in ("", None)} for each in (row, expected)
        ]
        assert filled[0] == filled[1]
        assert row["design_strength@100000"] > 0


@pytest.mark.parametrize("command", [FIT, "e739", "iiw"])
def test_labels_like_formulas_stay_text(run, command):
    write_lots("odd.csv", dict.fromkeys(LABELS, ROWS))
    for name in ("t.csv", "t.xlsx"):
        run(f"{command} odd.csv --by lot --table {name} --detail @who==2+2 --stress-unit=-x")
    marked = [f"'{label}" for label in LABELS[:-1]]
    assert [row["group"] for row in table("t.csv")] == [*marked, "Stähle"]
    assert {(row["'@who"], row["stress_unit"]) for row in table("t.csv")} == {("'=2+2", "'-x")}
    assert [row["group"] for row in table("t.xlsx")] == LABELS
    sheet = openpyxl.load_workbook("t.xlsx").active
    assert [cell.quotePrefix for cell in sheet["A"][1:]] == [True] * 4 + [False]
    assert "f" not in {cell.data_type for row in sheet for cell in row}


@pytest.mark.parametrize(
    ("line", "column", "field", "method"),
    [
        (f"{FIT} one.csv --no-design", "basquin:beta1", "fits 0 parameters beta1", "maximum"),
        ("e739 one.csv --at-stress 250", "band_lower@250", "band lower 0", "ASTM E739"),
        (
            "iiw one.csv",
            "tolerance_strength@2000000",
            "sets 0 design_curves 1 characteristic_strength",
            "IIW",
        ),
        ("exponential two.csv --method cells", "C7", "coefficients 7", "cells"),
        ("exponential two.csv --method cells --at 600 1100", "lower", "life lower 0", "cells"),
        ("predict f.json --stress 250 --method wald", "upper", "upper 0", "wald"),
        ("predict d.json --cycles 1e5", "design", "design strengths 0 design", "calibrated"),
    ],
)
def test_every_command_writes_a_table(run, line, column, field, method):
    if line.startswith("predict"):
        run(f"{FIT} one.csv --save f.json --save-design d.json")
    flags = "--table t.csv --json --stress-unit MPa --detail Material=S355 --threads 1"
    value = json.loads(run(f"{line} {flags}"))
    assert value["details"] == {"Material": "S355"}
    for key in field.split():
        value = value[int(key) if key.isdigit() else key]
    (row,) = table("t.csv")
    assert (float(row[column]), row["stress_unit"], row["Material"]) == (value, "MPa", "S355")
    assert row["method"].startswith(method)
    run(f"{line} {flags}")  # It replaces its own table.


def test_every_command_has_the_common_flags():
    commands = _parser()._subparsers._group_actions[0].choices
    assert len(commands) >= 5
    for parser in commands.values():
        flags = {"--table", "--threads", "--stress-unit", "--measure", "--where", "--detail"}
        assert flags <= set(parser._option_string_actions), parser.prog


def test_a_table_replaces_no_test_results(run):
    book = openpyxl.Workbook()
    book.active.append(["stress", "cycles"])
    book.save("lab.xlsx")
    for name in ("lab.xlsx", "lots.csv"):
        before = Path(name).read_bytes()
        assert "is not a table as runout wrote it" in run(f"e739 one.csv --table {name}", status=2)
        assert Path(name).read_bytes() == before
    for stress in (250, 260):
        run(f"e739 one.csv --table t.xlsx --at-stress {stress}")
    assert "median_life@260" in table("t.xlsx")[0]


@pytest.mark.parametrize("command", [FIT, "e739", "iiw"])
def test_twelve_groups_get_an_overview_with_every_doubt(run, command):
    lots = {f"lot{i}": ROWS for i in range(10)}
    write_lots("many.csv", {**lots, "few": ROWS[3:5] + ROWS[-1:], "flat": ROWS[:4]})
    line, status = f"{command} many.csv --by lot", 2 * (command == "e739")
    out = run(f"{line} --table t.csv", status=status)
    assert len(out.splitlines()) < 100
    rows = table("t.csv")
    for row in rows:
        assert f" {row['group']} {row['failures']}/{row['specimens']} " in words(out)
    assert (len(rows), bool(rows[-1]["doubts"])) == (12, True)
    full = run(f"{line} --verbose", status=status).split("\n\n")
    doubts = {words(each).removeprefix("Warning: ") for each in full if each.startswith("Warning")}
    assert len(doubts) >= 2
    assert all(doubt in words(out) for doubt in doubts)
    assert "Warning: [flat]" in out


def test_an_iiw_overview_and_table_keep_the_extrapolation_and_the_remarks(run):
    long = [row.replace("000,", "000000,") for row in ROWS]
    write_lots("far.csv", {"short": ROWS[1:], "long": long, "near": [*ROWS, "100,9000000,failure"]})
    out = run("iiw far.csv --by lot --table t.csv")
    rows = {row["group"]: row for row in table("t.csv")}
    stars = {
        name: line.count("*") for line in out.splitlines() if (name := line[:5].strip()) in rows
    }
    assert stars == {"short": 2, "long": 2, "near": 0}
    assert rows["short"]["prediction_beyond@2000000"].startswith("2.4 × the longest test and ")
    assert rows["near"]["prediction_beyond@2000000"] == ""
    for name, remark in [("short", "With fewer than 10"), ("near", "The line includes 1 result ")]:
        assert f"Warning: [{name}] {remark}" in words(out)
        assert remark in rows[name]["doubts"]


def test_a_model_with_a_parameter_for_each_failure_is_doubted_without_design_values(run):
    write_lots("few.csv", {"three": ROWS[::4], "four": ROWS[::3]})
    out = run(f"{FIT} few.csv --by lot --no-design --table t.csv")
    doubt = "basquin / lognormal has 3 parameters for 3 failures"
    assert f"Warning: [three] {doubt}" in words(out)
    assert [doubt in row["doubts"] for row in table("t.csv")] == [True, False]


def test_a_group_has_the_fields_that_it_has_alone_whatever_the_other_groups(run):
    write_lots("far.csv", {"A": ROWS, "B": [row.replace("000,", "000000000,") for row in ROWS]})
    group = json.loads(run(f"{FIT} far.csv --by lot --json"))["groups"][0]
    alone = json.loads(run(f"{FIT} one.csv --json"))
    common = group["design"].pop("common_strengths")
    assert common[-1]["cycles"] >= 1e11
    assert group == {**alone, "group": "A", "data": group["data"]}


def test_a_curve_at_its_limit_is_quoted_with_the_slope_and_the_knee_of_that_limit(run):
    # Pairs of lives, a factor of 1.1 either side of S^8 N = 400^8 × 1e6, and a runout at 400.
    line = [(s, 1e6 * (400 / s) ** 8 * f) for s in (400, 450, 500, 560) for f in (1.1, 1 / 1.1)]
    rows = [f"{s},{n:.0f},failure" for s, n in line]
    write_lots("knee.csv", {"A": [*rows, "400,10000000,runout"]})
    flags = "--relationship nishijima --distribution lognormal --no-design"
    content = json.loads(run(f"fit knee.csv {flags} --json --table t.csv --report r.html"))
    figures = content["engineering"]
    assert figures["estimates_by"] == "piecewise_linear / lognormal"
    assert [figures[x] for x in ("k", "SD", "ND")] == pytest.approx([8, 400, 1e6], rel=0.12)
    assert float(table("t.csv")[0]["k"]) == figures["k"]
    assert f"k = {figures['k']:.2f}" in Path("r.html").read_text(encoding="utf-8")


def test_where_gives_the_result_of_that_group(run):
    group = json.loads(run(f"{FIT} lots.csv --by lot --json --at-cycles 1e5"))["groups"][1]
    chosen = json.loads(run(f"{FIT} lots.csv --where lot=B --json --at-cycles 1e5"))
    assert (chosen["design"], chosen["fits"]) == (group["design"], group["fits"])
    assert "19 specimens" in run("e739 lots.csv --where lot=A --where lot=B")


def test_a_first_page_with_no_doubt_points_to_its_notes(run):
    run("din50100 lots.csv --where lot=A --report r.html")
    page = words(Path("r.html").read_text(encoding="utf-8"))
    assert "Only the rows with" in page.split("None raised by the analysis. Read the notes")[0]
    assert "None raised by the analysis" in page
    run("din50100 one.csv --where status=failure --report r.html")
    front = words(Path("r.html").read_text(encoding="utf-8").partition("<main>")[0])
    assert ("biases every estimate" in front, "None raised" in front) == (True, False)


def test_the_unit_and_the_measure_reach_the_text_and_the_saved_file(run):
    out = run(f"{FIT} one.csv --stress-unit MPa --measure range --save f.json")
    assert "Stress is the range in MPa" in words(out)
    assert runout.load("f.json").data.measure == "range"
    assert "says 'MPa'" in run("predict f.json --stress 250 --stress-unit ksi", status=2)


def test_threads_limit_every_step(run, monkeypatch):
    counts, workers, compare = [], _core.Workers, _core.compare
    monkeypatch.setattr(_core, "Workers", lambda n, tell: counts.append(n) or workers(n, tell))
    monkeypatch.setattr(_core, "compare", lambda *a: counts.append(a[4]) or compare(*a))
    run(f"{FIT} one.csv --threads 7")
    assert (set(counts), len(counts) >= 2) == ({7}, True)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("fit one.csv --table t.ods", "ending in .csv or .xlsx"),
        ("fit one.csv --table one.csv", "would overwrite the input"),
        ("fit lots.csv --where lot!=A", "'lot!=', but it takes only ="),
        ("e739 lots.csv --where stress>=300", "takes only ="),
        ("fit one.csv --threads 0", "threads is 0"),
        ("fit one.csv --detail a=1 --detail a=2", "one name twice"),
        ("fit --example superalloy --where lot=A", "leave out --where"),
        ("fit --example superalloy --stress-unit MPa", "says 'ksi'"),
        ("predict f.json --stress 1 --where lot=A", "no rows to choose"),
        ("exponential two.csv --measure range", "a minimum and a maximum"),
    ],
)
def test_a_bad_flag_is_refused(run, line, cause):
    assert cause in run(line, status=2)
