"""`runout staircase`: its files, its outputs and its plot."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import runout
from shared_files import shared

pytestmark = pytest.mark.filterwarnings("ignore::runout.RunoutWarning")
EXAMPLE = Path(__file__).parents[2] / "docs/data/staircase.csv"
STRESS, FAILED = [300, 280, 300, 320, 300, 280, 260, 280], [1, 0, 0, 1, 1, 1, 0, 0]


def rows(failure, runout):
    pairs = enumerate(zip(STRESS, FAILED, strict=True), start=1)
    return [(failure if failed else runout).format(stress, i=i) for i, (stress, failed) in pairs]


@pytest.mark.parametrize(
    ("header", "failure", "other"),
    [
        ("stress,status", "{},failure", "{},runout"),
        ("stress,broken", "{},yes", "{},no"),
        ("stress,runout", "{},0", "{},1"),
        ("stress,result", "{},1", "{},0"),
        ("Nr;Spannung [MPa];Ergebnis", "{i};{},0;x", "{i};{},0;o"),
        ("stress,result", "{},o", "{},X"),
        ("stress,mark", "{},●", "{},○"),
        ("", "{} 0", "{} 1"),
        ("", "{i}\t{}\t1", "{i}\t{}\t0"),
        ("", "{};x", "{};o"),
        ("stress,cycles,status", "{},{i}23456,broken", "{},,run-out"),
        ("stress,cycles to failure,failed", "{},{i}23456,1", "{},-,0"),
        ("stress,cycles,result", "{},,x", "{},10000000,o"),
        ("stress,cycles", "{},{i}23456", "{},10000000"),
        ("stress,cycles,status", "{},{i}23456,F", "{},10000000,RO"),
    ],
)
def test_files_as_laboratories_write_them(header, failure, other, save, command):
    found = command("staircase", save(header, *rows(failure, other)), "--json")[1]
    assert (found["stress"], found["failed"]) == (STRESS, FAILED)


def test_a_guess_is_told_and_can_be_overruled(save, command):
    path = save("stress,result", *rows("{},x", "{},o"))
    assert "'x' was taken as a failure" in command("staircase", path)[1]
    overruled = command("staircase", path, "--failed-when", "o", "--json")[1]
    assert [not failed for failed in overruled["failed"]] == FAILED


def test_a_public_file_without_cycles_or_a_header(command):
    path = shared("files/staircase_no_cycles.txt")
    table, (status, found) = np.loadtxt(path), command("staircase", path, "--json")
    assert (status, found["cycles"]) == (0, None)
    assert [found["stress"], found["failed"]] == table[:, 1:].T.tolist()
    assert "up-and-down rule" in found["doubts"][0]
    assert "use runout staircase" in command("fit", path)[1]


@pytest.mark.parametrize(
    "lines",
    [
        ["stress,failures,runouts", "260,0,3", "280,2,4", "300,3,0"],
        ["Stress;1;2;3;4;5", "320;x;;;;", "300;;x;;x;", "280;;;o;;o"],
        ["stress", "300", "280", "300"],
        ["specimen,stress", "1,300", "2,280", "3,300"],
    ],
)
def test_other_layouts_are_refused(lines, save, command):
    status, text = command("staircase", save(*lines))
    assert status == 2
    assert "needs a row for each specimen" in text


def test_every_output_has_the_reference_values(command, tmp_path):
    words = "staircase", shared("data/staircase_15.csv"), "--distribution", "normal"
    page, table = tmp_path / "a.html", tmp_path / "a.csv"
    status, text = command(*words, "--report", page, "--table", table)
    assert status == 0
    for medium in (text, page.read_text(encoding="utf-8")):
        assert all(x in medium for x in ("511.23", "18.326", "456.3", "cannot bound"))
        assert "1,000,000" not in medium
    row, found = pd.read_csv(table).iloc[0], command(*words, "--json")[1]
    for figures in (row, found):
        shown = figures["median"], figures["sigma"], figures["dixon_mood_limit"]
        assert shown == pytest.approx((511.2328, 18.3263, 456.396), rel=1e-5)
    assert np.isnan(row["strength_lower"])
    assert found["strength"]["lower_flag"] == ["found", "unbounded"]


def test_runout_at_is_the_length_of_the_tests(save, command):
    path = save("stress,cycles,status", *rows("{},{i}23456,F", "{},{i}000000,RO"))
    found = command("staircase", path, "--runout-at", 1e6, "--json")[1]
    assert found["cycles"] == 1e6
    assert "stopped at" not in " ".join(found["doubts"])
    assert found["data"]["notes"] == []


def test_the_analyses_of_lives_point_to_the_staircase(save, command):
    lines = rows("{},{i}23456,F", "{},10000000,RO")
    for words in (["fit", "--no-design"], ["next"]):
        for order, is_told in ((lines, True), (sorted(lines), False)):
            path = save("stress,cycles,status", *order)
            text = command(*words, path, "--relationship", "basquin")[1]
            assert ("use runout staircase" in text) == is_told


def test_the_flags_reach_the_bound(command):
    flags = "--sigma", 0.04, "--survival", 0.99, "--confidence", 0.9, "--distribution", "weibull"
    found = command("staircase", EXAMPLE, *flags, "--json")[1]
    test = runout.staircase.analyze(
        found["stress"], found["failed"], distribution="weibull", sigma=0.04
    )
    bound = test.strength_interval(0.01, confidence=0.9)
    assert found["strength"]["lower"][-1] == pytest.approx(bound.lower)


def test_without_a_maximum_there_are_still_bounds(command):
    status, found = command("staircase", shared("data/staircase_no_overlap.csv"), "--json")
    assert (status, found["median"]) == (1, None)
    assert found["strength"]["lower_flag"] == ["found", "found"]


def test_groups_and_their_report(save, command, tmp_path):
    lines = [*rows("A,{},failure", "A,{},runout"), *rows("B,{}0,failure", "B,{}0,runout")]
    words = "staircase", save("lot,stress,status", *lines), "--by", "lot"
    first, second = command(*words, "--json", "--report", tmp_path / "a.html")[1]["groups"]
    assert second["median"] == pytest.approx(10 * first["median"])
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert page.count("<figure") == 2


def test_the_plot_and_the_report_of_a_program(tmp_path):
    test = runout.staircase.analyze(STRESS, FAILED)
    ax = runout.plot.up_and_down(test, ax=Figure().subplots())
    lines = {line.get_label(): line.get_xydata().tolist() for line in ax.lines}
    assert lines["Failure"] == [[1, 300], [4, 320], [5, 300], [6, 280]]
    assert lines["Runout"] == [[2, 280], [3, 300], [7, 260], [8, 280]]
    assert lines["Median"][0][1] == test.median
    runout.report(test, tmp_path / "a.html", survival=0.95)
    assert "limit for 95% survival" in (tmp_path / "a.html").read_text(encoding="utf-8")
