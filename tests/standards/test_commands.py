"""`runout e739` and `runout iiw`, and what every result offers."""

import dataclasses
import json
import pickle

import numpy as np
import pytest

from runout import Data, e739, iiw
from runout._cli.main import main
from standards_data import programme

DATA = programme(1)
CLASS = ["--class-A", "2e12", "--class-sigma", "0.2097"]


@pytest.fixture
def save(tmp_path):
    def save(data, name="tests.csv"):
        rows = zip(
            data.stress, data.cycles, np.where(data.failed, "failure", "runout"), strict=True
        )
        lines = ["stress,cycles,status", *(",".join(map(str, row)) for row in rows)]
        (tmp_path / name).write_text("\n".join(lines))
        return tmp_path / name

    return save


@pytest.fixture
def command(capsys):
    def command(*words):
        status = main(list(map(str, words)))
        return status, *capsys.readouterr()

    return command


def test_every_result_prints_pickles_and_is_frozen():
    analysis, line = e739.analyze(DATA), iiw.fit_line(DATA, max_cycles=3e6)
    sets = {f"{'a long name ' * 5}{seed}": programme(seed) for seed in range(3)}
    comparison = iiw.compare_sets(sets, slope=3)
    for result in (
        *(analysis, analysis.band([100, 200]), analysis.B_interval, analysis.linearity),
        *(line, line.design_curve(), iiw.structure(line, 4), iiw.check_assumptions(DATA)),
        *(iiw.validate_class(DATA, mean_A=2e12, sigma=0.2), iiw.compare_sets(sets)),
        *(comparison, comparison.analysis_of_means),
    ):
        assert max(map(len, repr(result).splitlines())) <= 80
        copy = pickle.loads(pickle.dumps(result))
        assert json.dumps(copy.to_dict()) == json.dumps(result.to_dict())
        with pytest.raises(dataclasses.FrozenInstanceError):
            setattr(result, dataclasses.fields(result)[0].name, 0)
        if hasattr(result, "to_pandas"):
            assert len(result.to_pandas())


def test_e739_as_json_and_as_a_report(command, save, tmp_path):
    report = tmp_path / "out.html"
    status, out, err = command(
        "e739", save(DATA), "--json", "--at-stress", 150, 50, "--report", report
    )
    content = json.loads(out)
    assert (status, err.split()) == (0, ["Wrote", "the", "report", str(report)])
    assert content["B"] == pytest.approx(np.polyfit(*np.log10([DATA.stress, DATA.cycles]), 1)[0])
    assert content["likelihood"]["sigma"] == pytest.approx(content["sigma"] * (10 / 12) ** 0.5)
    assert content["band"]["extrapolated"] == [False, True]
    assert "extrapolation" in content["notes"][0]
    page = report.read_text(encoding="utf-8")
    assert page.count("<svg") == 3
    assert "advises against extrapolation" in page


def test_e739_gives_groups_as_fit_does(command, tmp_path):
    rows = (
        f"{s},{n},{'ab'[i // 6]}"
        for i, (s, n) in enumerate(zip(DATA.stress, DATA.cycles, strict=True))
    )
    (tmp_path / "lots.csv").write_text("\n".join(["stress,cycles,lot", *rows]))
    content = json.loads(command("e739", tmp_path / "lots.csv", "--by", "lot", "--json")[1])
    assert [(g["group"], g["data"]["specimens"]) for g in content["groups"]] == [("a", 6), ("b", 6)]


def test_e739_refuses_runouts(command, save):
    status, out, err = command("e739", save(programme(1, stop=3e6)))
    assert (status, out) == (2, "")
    assert "runout.fit" in err


@pytest.mark.parametrize("name", ["e739", "iiw"])
def test_a_report_never_replaces_the_data(command, save, name):
    path = save(DATA)
    before = path.read_text()
    status, _, err = command(name, path, "--report", path)
    assert (status, path.read_text()) == (2, before)
    assert "overwrite" in err


def test_iiw_passes_its_flags_on(command, save):
    flags = "--slope 3 --min-stress 120 --welds 2 --structure 5 -p 0.05 --knee-cycles 5e6 --json"
    status, out, _ = command("iiw", save(DATA), *flags.split(), *CLASS)
    (content,) = json.loads(out)["sets"]
    whole = iiw.structure(iiw.single_weld(iiw.fit_line(DATA, slope=3, min_stress=120), 2), 5)
    expected = [whole.design_curve(0.05, level, knee_cycles=5e6) for level in (None, 0.9)]
    assert status == 0
    assert content["design_curves"] == [curve.to_dict() for curve in expected]
    assert content["validation"]["specimens"] == [9]


def test_iiw_with_runouts_shows_both_methods(command, save, tmp_path):
    report = tmp_path / "out.html"
    status, out, _ = command("iiw", save(programme(1, stop=3e6)), "--report", report)
    assert status == 0
    assert "least squares" in out
    assert "by maximum likelihood" in out
    assert max(map(len, out.splitlines())) <= 80
    assert "Tolerance limit, 97.5% survival" in report.read_text(encoding="utf-8")


def test_iiw_compares_files_at_one_stress_and_charts_their_means(command, save, tmp_path):
    files = [save(programme(i, 6, [150], shift=i // 2), f"$a&{i}$.csv") for i in range(3)]
    status, out, _ = command("iiw", *files, "--report", tmp_path / "out.html")
    assert status == 0
    assert "they differ in mean" in out
    page = (tmp_path / "out.html").read_text(encoding="utf-8")
    assert "Outside the limits</text>" in page
    assert "$a&amp;2$.csv</text>" in page


def test_iiw_validates_a_class_though_nothing_failed(command, save):
    status, out, _ = command("iiw", save(programme(0, 9, [150], shift=2, stop=1e6)), *CLASS)
    assert status == 0
    assert "The class is validated at 150 only" in out


@pytest.mark.parametrize(
    ("data", "flags", "message"),
    [
        (programme(0, 2), [], "at least 3 are needed"),
        (DATA, ["--slope", "-3"], "positive"),
        (DATA, ["--welds", "0"], "whole number"),
        (DATA, ["-p", "0.975"], "p=0.025"),
        (DATA, ["--class-A", "4e12"], "--class-sigma"),
        (DATA, ["--form", "joint"], "--structure"),
    ],
)
def test_iiw_refuses_bad_input(command, save, data, flags, message):
    status, out, err = command("iiw", save(data), *flags)
    assert (status, out) == (2, "")
    assert message in " ".join(err.split())


def test_a_report_repeats_no_warning(save, command, tmp_path):
    cycles = np.array([8e4, 3e5, 1.1e6, *[5e6] * 7])
    stress = [500, 450, 400, 400, 380, 380, 360, 360, 340, 320]
    path = save(Data(stress, cycles, failed=cycles < 5e6))
    status, out, err = command("iiw", path, "--report", tmp_path / "report.html")
    assert status == 0
    assert " ".join((out + err).split()).count("simulated tests had no estimate") == 1
