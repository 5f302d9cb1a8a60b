"""`runout fit` and `runout predict`, as a user meets them."""

import csv
import json
import os
import subprocess
import sys

import numpy as np
import pytest
from scipy import stats

import runout
from runout import _core
from runout._cli.main import main
from runout._inference.models import RELATIONSHIPS
from shared_files import shared

STRESS = np.repeat([400.0, 300.0, 200.0], 4)
CYCLES = np.array([11, 16, 21, 35, 52, 70, 118, 131, 390, 610, 820, 1400]) * 1e3
LINE = ("--relationship", "basquin", "--distribution", "lognormal")
HEADER = "stress,cycles,status\n"
ROWS = "".join(f"{s:g},{n:.0f},failure\n" for s, n in zip(STRESS, CYCLES, strict=True))
ONE_STRESS = HEADER + "".join(f"300,{n:.0f},failure\n" for n in CYCLES)
FEW = HEADER + "300,40000,F\n300,70000,F\n250,200000,F\n250,330000,F\n200,2000000,RO\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "80")
    for name, text in {"tests": HEADER + ROWS, "one": ONE_STRESS, "few": FEW}.items():
        (tmp_path / f"{name}.csv").write_text(text)
    return tmp_path


@pytest.fixture
def run(capsys):
    """The status and both streams, which must fit 80 columns unless they are JSON."""

    def call(*arguments):
        try:
            status = main(list(map(str, arguments)))
        except SystemExit as stop:
            status = stop.code
        out, err = capsys.readouterr()
        own = [line for line in err.splitlines() if ": error: " not in line]
        lines = own + ([] if "--json" in arguments else out.splitlines())
        assert all(len(line) <= 80 and line.isprintable() for line in lines)
        return status, out, err

    return call


def strict(text):
    return json.loads(text, parse_constant=lambda name: pytest.fail(f"{name} is not JSON"))


def words(text):
    return " ".join(text.split())


def first_row(out, heading):
    lines = out.splitlines()
    row = lines[next(i for i, line in enumerate(lines) if heading in line) + 1]
    return [float(word.replace(",", "")) for word in row.split()[:3]]


def test_what_was_read_then_the_answer_then_all_24_rows(run):
    status, out, err = run("fit", "--example", "superalloy", "--verbose")
    assert (status, err) == (0, "")
    parts = [
        "26 specimens (22 failures, 4 runouts)",
        "95% survival at 95% confidence",
        "They allow for the choice among the models",
        "calibrated with 2000 simulated tests (seed 0)",
        "the design curve allows for",
        "relationship distribution loglik",
        "Best is coffin_manson / weibull",  # Liu and Meeker (2024), Table 6
    ]
    places = [words(out).index(part) for part in parts]
    assert places == sorted(places)
    table = out[out.index("relationship  ") :].split("\n\n")[0]
    assert len({tuple(row.split()[:2]) for row in table.splitlines()[1:]}) == 24


@pytest.mark.parametrize(("survival", "confidence"), [(0.95, 0.95), (0.99, 0.75)])
def test_a_design_life_is_the_exact_tolerance_limit_of_a_line(run, survival, confidence):
    flags = ("--survival", survival, "--confidence", confidence, "--at-stress", 250)
    _, out, _ = run("fit", "tests.csv", *LINE, *flags)
    x, y, at = np.log(STRESS), np.log(CYCLES), np.log(250)
    line = stats.linregress(x, y)
    s = np.sqrt(np.sum((y - line.intercept - line.slope * x) ** 2) / 10)
    root = np.sqrt(1 / 12 + (at - x.mean()) ** 2 / np.sum((x - x.mean()) ** 2))
    k = root * stats.nct.ppf(confidence, 10, stats.norm.ppf(survival) / root)
    exact = np.exp(line.intercept + line.slope * at - k * s)
    assert first_row(out, "design life")[:2] == [250, pytest.approx(exact, rel=0.04)]
    assert f"{survival:.0%} survival at {confidence:.0%} confidence" in out


def test_a_design_curve_ends_where_its_model_turns_back(run):
    model = ("--relationship", "box_cox", "--distribution", "lognormal")
    arguments = ("fit", "--example", "superalloy", *model, "--survival", 0.999, "--at-stress")
    assert "Warning: These data give no design strength beyond" in run(*arguments, 110, 60)[1]
    first, second = strict(run(*arguments, 110, 60, "--json")[1])["design"]["lives"]
    assert first["design"] <= second["design"]
    assert "Warning" not in run("fit", "tests.csv", *LINE)[1]


def test_json_holds_the_counts_and_the_fits_best_first(run):
    status, out, _ = run("fit", shared("data/laminate_panel.csv"), "--json")
    document = strict(out)
    assert status == 0
    assert list(document) == ["data", "design", "engineering", "fits"]
    assert document["data"] == {"specimens": 125, "failures": 115, "runouts": 10, "notes": []}
    with shared("reference/fits.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["data"] == "laminate_panel"]
    known = {(row["relationship"], row["distribution"]): float(row["loglik"]) for row in rows}
    found = {(fit["relationship"], fit["distribution"]): fit["loglik"] for fit in document["fits"]}
    assert found == pytest.approx(known, abs=0.002)
    scores = [fit["aic"] for fit in document["fits"]]
    assert scores == sorted(scores)


def test_json_spells_infinities_and_missing_numbers(run):
    fits = strict(run("fit", "--example", "superalloy", "--json")[1])["fits"]
    limit = next(fit for fit in fits if fit["status"] == "limit")
    assert {"inf", "-inf"} & set(limit["parameters"].values())
    status, out, _ = run("fit", "few.csv", "--json")
    last = strict(out)["fits"][-1]
    assert (status, last["status"], last["loglik"], last["aic"]) == (0, "no_maximum", None, None)


@pytest.mark.parametrize(
    ("flags", "count"),
    [
        (LINE, 1),
        (LINE[:2], 4),
        (LINE[2:], 6),
        (("--all-models", *LINE[2:]), len(RELATIONSHIPS)),
    ],
)
def test_the_choice_of_models(run, flags, count):
    assert len(strict(run("fit", "tests.csv", "--json", *flags)[1])["fits"]) == count


@pytest.mark.parametrize("flags", [(), LINE, ("--json",)])
def test_no_estimate_is_status_1_and_saves_nothing(run, folder, flags):
    status, out, err = run("fit", "one.csv", "--save", "fit.json", *flags)
    assert status == 1
    assert "the slope cannot be estimated" in words(out)
    assert "no estimate to save" in err
    assert not (folder / "fit.json").exists()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("fit", "FILE"),
        ("fit missing.csv", "missing.csv cannot be read"),
        ("fit .", "cannot be read"),
        ("fit tests.csv --example superalloy", "not allowed"),
        ("fit --example superalloy --runout-at 1e5", "leave out --runout-at"),
        ("fit tests.csv --conf 0.9", "unrecognized arguments"),
        ("exponential missing.csv", "missing.csv cannot be read"),
        ("exponential tests.csv", "tests.csv: No column of minimum stress"),
        ("fit tests.csv --relationship straight", "basquin"),
        ("fit tests.csv --relationship basquin --all-models", "not allowed"),
        ("fit tests.csv --stress load", "load"),
        ("fit tests.csv --survival 95", "such as 0.95"),
        ("fit tests.csv --survival 0.05", "such as 0.95"),
        ("fit tests.csv --confidence nan", "confidence is nan"),
        ("fit tests.csv --confidence 0.9999", "at most 0.999"),
        ("fit tests.csv --at-cycles 0", "above zero"),
        ("fit tests.csv --report tests.csv", "would overwrite"),
        ("fit tests.csv --save ./tests.csv", "would overwrite"),
        ("fit tests.csv --save out --report out", "its own name"),
        ("predict missing.json --stress 1", "missing.json cannot be read"),
        ("predict tests.csv --stress 1", "no saved fit"),
        ("predict fit.json", "--stress"),
        ("predict fit.json --stress 1 --cycles 1", "not allowed"),
        ("predict fit.json --stress -5", "above zero"),
        ("predict fit.json --stress 300 -p 5", "such as 0.05"),
    ],
)
def test_bad_input_is_status_2_and_names_the_cause(run, folder, arguments, cause):
    runout.fit(runout.Data(STRESS, CYCLES)).save("fit.json")
    status, out, err = run(*arguments.split())
    assert (status, out) == (2, "")
    assert cause in words(err)
    assert (folder / "tests.csv").read_text() == HEADER + ROWS


def test_text_from_the_file_cannot_steer_the_terminal(run, folder):
    (folder / "odd.csv").write_text(f"stress [bold]\x1b[31m,cycles,status\n{ROWS}")
    status, out, _ = run("fit", "odd.csv", *LINE, "--stress", "0")
    assert status == 0
    assert "[bold]" in out


def test_a_large_test_fits_80_columns_and_says_that_it_is_not_calibrated(run, folder):
    rng = np.random.default_rng(0)
    stress = np.repeat([400, 300, 250, 200], 600)
    cycles = 1e4 * (400 / stress) ** 5 * rng.lognormal(0, 0.3, stress.size)
    rows = "".join(f"{s},{n:.0f},failure\n" for s, n in zip(stress, cycles, strict=True))
    (folder / "large.csv").write_text(HEADER + rows)
    assert "not calibrated ones, since with over 2,000" in words(run("fit", "large.csv")[1])


def test_predict_repeats_the_design_value_from_a_saved_fit(run):
    _, out, _ = run("fit", "tests.csv", *LINE, "--save", "fit.json", "--json")
    row = strict(out)["design"]["strengths"][0]
    cycles, design, estimate = row["cycles"], row["design"], row["quantile"]
    asked = ("predict", "fit.json", "--cycles", cycles, "-p", 0.05, "--side", "lower")
    result = strict(run(*asked, "--json")[1])
    # The design curve is interpolated between its points.
    assert result["lower"] == pytest.approx([design], rel=1e-3)
    assert result["estimate"] == pytest.approx([estimate], rel=1e-4)
    assert (result["upper"], result["relationship"]) == (["inf"], "basquin")
    assert f" {result['lower'][0] // 1:.0f} " in run(*asked)[1]
    assert "The model is assumed" in words(run(*asked)[1])


def test_a_saved_design_curve_repeats_the_json_of_the_fit(run):
    at = ("--at-cycles", 2e4, 5.6e7, "--at-stress", 300, 198)
    design = strict(run("fit", "tests.csv", *at, "--json", "--save-design", "d.json")[1])["design"]
    assert (design["survival"], design["confidence"]) == (0.95, 0.95)
    assert [(row["extrapolated"], row["beyond"]) for row in design["strengths"]] == [
        (False, ""),
        (True, "40 × the longest test"),
    ]
    assert design["lives"][1]["beyond"] == "1% below the lowest stress"
    (far,) = strict(run("predict", "d.json", "--stress", 20, "--json")[1])["design"]["lives"]
    assert far["beyond"].endswith("× the longest test")
    for row in (*design["strengths"], *design["lives"]):
        assert 0 < row["design"] < row["quantile"] < row["median"]
    for key, asked in (("strengths", ("--cycles", 2e4, 5.6e7)), ("lives", ("--stress", 300, 198))):
        assert strict(run("predict", "d.json", *asked, "--json")[1])["design"][key] == design[key]
    assert "40 × the longest test" in run("predict", "d.json", "--cycles", 5.6e7)[1]
    status, _, err = run("predict", "d.json", "--cycles", 1e5, "-p", 0.01)
    assert (status, "leave out -p" in words(err)) == (2, True)
    status, _, err = run("fit", "tests.csv", "--save", "d.json", "--save-design", "d.json")
    assert (status, "give each its own name" in words(err)) == (2, True)


def test_what_is_assumed_is_said(run):
    assert "The model basquin / lognormal is assumed" in words(run("fit", "tests.csv", *LINE)[1])
    assert "Assumed: the relationship basquin." in run("fit", "tests.csv", *LINE[:2])[1]
    assert "Assumed: the distribution lognormal." in run("fit", "tests.csv", *LINE[2:])[1]
    assert "assumed" not in run("fit", "tests.csv")[1].lower()


def test_the_advice_to_fix_the_slope_can_be_followed(run):
    status, out, _ = run("fit", "one.csv", "--slope", 3, "--at-stress", 300, 150, "--json")
    first, second = (row["design"] for row in strict(out)["design"]["lives"])
    assert (status, second / first) == (0, pytest.approx(2**3, rel=1e-3))
    assert "basquin, beta1 = -3." in run("fit", "one.csv", "--slope", 3)[1]


def test_design_values_can_be_left_out(run):
    assert "design" not in strict(run("fit", "tests.csv", "--no-design", "--json")[1])
    status, out, _ = run("fit", "tests.csv", "--no-design", "--report", "r.html")
    assert (status, "esign" in out, "Best is" in out) == (0, False, True)


def test_where_the_data_give_no_design_value_one_sentence_stands_for_the_tables(run, folder):
    (folder / "three.csv").write_text(HEADER + "300,4e4,F\n250,2e5,F\n200,5e5,F\n")
    status, out, _ = run("fit", "three.csv", "--report", "r.html", "--save-design", "d.json")
    assert status == 0
    assert "they have 3 failures and it takes 4: test more specimens" in words(out)
    assert "design strength" not in out
    assert not (folder / "d.json").exists()
    design = strict(run("fit", "three.csv", "--json")[1])["design"]
    assert design["strengths"] == design["lives"] == []
    assert design["doubts"][0].startswith("These data give no design value")


def test_predict_gives_the_median_of_least_squares(run):
    run("fit", "tests.csv", *LINE, "--json", "--save", "fit.json")
    status, out, _ = run("predict", "fit.json", "--stress", 250, 100, "--confidence", 0.9, "--json")
    result = strict(out)
    line = np.polyfit(np.log(STRESS), np.log(CYCLES), 1)
    assert result["estimate"] == pytest.approx(np.exp(np.polyval(line, np.log([250, 100]))))
    assert (status, result["confidence"], result["extrapolated"]) == (0, 0.9, [False, True])


def test_predict_without_an_estimate_is_status_1(run):
    runout.fit(runout.read("one.csv")).save("fit.json")
    status, _, err = run("predict", "fit.json", "--stress", 300)
    assert status == 1
    assert "slope cannot be estimated" in words(err)


@pytest.mark.parametrize(
    ("labels", "names"), [(("a", "../b"), ("a", ".._b")), (("a/b", "a:b"), ("1", "2"))]
)
def test_each_group_is_saved_under_its_own_name(run, folder, labels, names):
    rows = [f"{row},{label}\n" for label in labels for row in ROWS.splitlines()]
    (folder / "groups.csv").write_text("stress,cycles,status,lot\n" + "".join(rows))
    status, out, _ = run("fit", "groups.csv", *LINE, "--by", "lot", "--json", "--save", "f.json")
    assert status == 0
    assert {group["group"] for group in strict(out)["groups"]} == set(labels)
    assert {path.name for path in folder.glob("*.json")} == {f"f-{name}.json" for name in names}


@pytest.mark.parametrize("command", ["fit", "predict"])
def test_help_has_examples(run, command):
    status, out, _ = run(command, "--help")
    assert status == 0
    assert f"  runout {command} " in out.split("examples:")[1]


def python(*arguments, **options):
    paths = os.pathsep.join(filter(None, sys.path))
    environment = {**os.environ, "PYTHONPATH": paths}
    command = [sys.executable, *arguments]
    return subprocess.run(command, capture_output=True, text=True, env=environment, **options)


def test_a_process_reads_standard_input_and_shows_no_traceback():
    good = python("-m", "runout", "fit", "-", "--json", input=HEADER + ROWS)
    assert (good.returncode, strict(good.stdout)["data"]["specimens"]) == (0, 12)
    bad = python("-m", "runout", "fit", "-", input=HEADER + ROWS + "300,soon,failure\n")
    assert (bad.returncode, bad.stdout) == (2, "")
    assert "soon" in bad.stderr
    assert "Traceback" not in bad.stderr


def test_without_a_report_the_command_loads_no_heavy_library():
    script = (
        "import sys; from runout._cli.main import main; main(['fit', 'tests.csv']);"
        "sys.exit(' '.join({'matplotlib', 'scipy', 'jinja2', 'pandas'} & set(sys.modules)) or 0)"
    )
    result = python("-c", script)
    assert result.returncode == 0, result.stderr


def test_a_prior_picks_the_best_model_that_has_its_subject(run):
    words = "fit", "--example", "superalloy", "--distribution", "lognormal", "--no-design"
    words += "--bayes", "--prior", "fatigue_limit=60:80", "--relationship", "box_cox"
    status, _, err = run(*words)
    assert (status, "'fatigue_limit'. Choose from" in " ".join(err.split())) == (2, True)
    status, out, _ = run(*words, "--relationship", "stromeyer", "--save", "p.json")
    assert status == 0
    assert "So the posterior is of stromeyer / lognormal" in " ".join(out.split())
    posterior = runout.load("p.json")
    assert (posterior.fit.relationship, "fatigue_limit" in posterior.priors) == ("stromeyer", True)


def test_threads_limit_the_chains_and_change_no_draw(run, monkeypatch):
    limits, rationed = [], _core.RationedDensity
    monkeypatch.setattr("runout._bayes.chains.processors", lambda: 8)
    monkeypatch.setattr(
        _core, "RationedDensity", lambda density, n: limits.append(n) or rationed(density, n)
    )
    words = "fit", "tests.csv", *LINE, "--no-design", "--bayes", "--json", "--threads"
    first, *others = (strict(run(*words, n)[1])["posterior"] for n in (4, 2, 1))
    assert (others, list(dict.fromkeys(limits))) == ([first, first], [2, 1])
