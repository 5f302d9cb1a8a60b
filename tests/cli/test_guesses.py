"""A guess in reading a file is a doubt wherever doubts are shown. A remark stays a note."""

import csv
import html
import pickle
import re
from pathlib import Path

import pytest

import runout
from runout._cli.main import main

LIVES = {400: (11, 16, 21, 35), 300: (52, 70, 118), 200: (390, 610, 820)}
ROWS = [f"{x},{life},failure,{lot}" for lot in "AB" for x in LIVES for life in LIVES[x]]
GUESS, REMARK = "Left out for a missing stress or missing cycles", "was multiplied by 1,000"
FIT = "fit --relationship basquin --distribution lognormal --method likelihood"


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("runout._values.drawing.svg", lambda *_, **__: "")
    lines = ["stress range (MPa),kcycles,status,lot", "250,,,A", *ROWS]
    Path("a.csv").write_text("\n".join(lines), encoding="utf-8")


def check_first_page():
    front = html.unescape(Path("r.html").read_text(encoding="utf-8").partition("<main>")[0])
    cautions = " ".join(re.findall(r'class="caution">(.*?)</p>', front))
    assert (cautions.count(GUESS), front.count(GUESS)) == (1, 1)
    assert REMARK in front
    assert REMARK not in cautions


@pytest.mark.parametrize(
    "command", [FIT, f"{FIT} --by lot", "e739", "iiw", "welds", "din50100", "next", "staircase"]
)
def test_on_the_screen_in_the_table_and_on_the_first_page(command, capsys):
    main([*command.split(), "a.csv", "--table", "t.csv", "--report", "r.html"])
    text = " ".join(capsys.readouterr().out.split())
    assert (text.count(f"Warning: {GUESS}"), text.count(GUESS)) == (1, 1)
    assert f"Note: 'kcycles' {REMARK}" in text
    with open("t.csv", encoding="utf-8-sig", newline="") as file:
        row = next(csv.DictReader(file))
    assert [GUESS in row["doubts"], GUESS in row["notes"]] == [True, False]
    assert [REMARK in row["doubts"], REMARK in row["notes"]] == [False, True]
    check_first_page()


def test_in_the_report_of_a_program():
    with pytest.warns(runout.RunoutWarning, match=GUESS):
        data = runout.read_groups("a.csv", by="lot")["A"]
    data = pickle.loads(pickle.dumps(data))
    for result in (runout.fit(data), runout.iiw.fit_line(data)):
        runout.report(result, "r.html")
        check_first_page()
    assert {type(note) for note in data.to_dict()["notes"]} == {str}
