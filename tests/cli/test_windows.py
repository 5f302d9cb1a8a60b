"""What Windows does differently, as far as another system can simulate it."""

import errno
import io
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import runout
from runout._cli import shell
from runout._cli.main import main

LIVES = {400: (11, 16, 21, 35), 300: (52, 70, 118), 200: (390, 610, 820)}
ROWS = [f"{stress},{life}000,failure" for stress, lives in LIVES.items() for life in lives]
FIT = ["fit", "--relationship", "basquin", "--distribution", "lognormal", "--no-design"]


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("a.csv").write_text("\n".join(["Δσ (MPa),cycles,status", *ROWS]), encoding="utf-8")


def test_the_main_job_needs_no_posix_call_and_no_default_encoding():
    program = """
import concurrent.futures.thread, logging, os, random, signal, subprocess, sys, warnings
for name in ("sched_getaffinity", "register_at_fork", "fchmod"):
    vars(os).pop(name, None)
for name in ("SIGPIPE", "pthread_kill"):
    vars(signal).pop(name, None)
sys.modules.update(fcntl=None, resource=None, pwd=None, termios=None)
warnings.filterwarnings("error", category=EncodingWarning, module="runout")
from runout._cli.main import main
sys.exit(main(sys.argv[1:]) or main(["predict", "f.json", "--stress", "250"]))
"""
    files = ["--report", "r.html", "--table", "t.csv", "--save", "f.json"]
    path = os.pathsep.join(filter(None, sys.path))
    done = subprocess.run(
        [sys.executable, "-X", "warn_default_encoding", "-c", program, *FIT, "a.csv", *files],
        capture_output=True,
        env={**os.environ, "PYTHONPATH": path, "PYTHONIOENCODING": "cp1252"},
    )
    assert done.returncode == 0, done.stderr
    assert "stress from 'Deltasigma (MPa)'" in done.stdout.decode("cp1252")
    assert "Δσ (MPa)" in Path("r.html").read_text(encoding="utf-8")
    table = Path("t.csv").read_bytes()
    assert table.count(b"\r\n") == table.count(b"\r") == table.count(b"\n") == 2


@pytest.mark.parametrize(
    ("encoding", "shown"),
    [
        ("cp1252", "epsilon >= -1 × é \\u9285"),
        ("ascii", "epsilon >= -1 x \\xe9 \\u9285"),
        ("utf-8", "ε ≥ −1 × é 銅"),
    ],
)
def test_results_and_errors_spell_out_what_a_code_page_lacks(encoding, shown, monkeypatch):
    for name, words in (("stdout", ["a.csv", "--detail", "A={}"]), ("stderr", ["{}"])):
        monkeypatch.setattr(sys, name, stream := io.TextIOWrapper(io.BytesIO(), encoding))
        main([*FIT, *(word.format("ε ≥ −1 × é 銅") for word in words)])
        assert shown in stream.buffer.getvalue().decode(encoding)


def test_json_is_the_same_in_any_code_page(capsys):
    main([*FIT, "a.csv", "--detail", "A=σ", "--json"])
    assert json.loads(capsys.readouterr().out.encode("ascii"))["details"] == {"A": "σ"}


def test_a_reader_that_has_seen_enough_is_no_fault(monkeypatch, capsys):
    class Closed(io.StringIO):
        def write(self, text):
            raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr(sys, "stdout", Closed())
    assert (main([*FIT, "a.csv"]), capsys.readouterr().err) == (0, "")


def denied(*_, **__):
    raise PermissionError(errno.EACCES, "Permission denied")


def test_a_table_that_excel_holds_is_refused_before_the_work(monkeypatch, capsys):
    assert main([*FIT, "a.csv", "--table", "t.xlsx"]) == 0
    capsys.readouterr()
    opened = Path.open

    def shared_for_reading(path, mode="r", *more, **named):
        is_held = path.name == "t.xlsx" and mode != "rb"
        return (denied if is_held else opened)(path, mode, *more, **named)

    monkeypatch.setattr(Path, "open", shared_for_reading)
    assert main([*FIT, "a.csv", "--table", "t.xlsx"]) == 2
    out, err = capsys.readouterr()
    assert (out, "open in another program, such as Excel" in " ".join(err.split())) == ("", True)
    assert main([*FIT, "a.csv", "--table", "other.xlsx"]) == 0


def test_a_file_that_is_opened_during_the_work_is_kept_and_no_draft_stays(monkeypatch):
    runout.fit(runout.read("a.csv")).save("f.json")
    before = Path("f.json").read_bytes()
    monkeypatch.setattr(os, "replace", denied)
    with pytest.raises(PermissionError, match="Close it"):
        runout.fit(runout.read("a.csv"), "basquin", "weibull").save("f.json")
    assert (Path("f.json").read_bytes(), sorted(os.listdir())) == (before, ["a.csv", "f.json"])


def test_a_folder_that_only_seems_writable_is_refused_before_the_work(monkeypatch, capsys):
    monkeypatch.setattr(os, "open", denied)
    assert main([*FIT, "a.csv", "--save", "f.json"]) == 2
    out, err = capsys.readouterr()
    assert (out, "its folder is read-only" in err) == ("", True)


def test_a_drive_that_numbers_no_file_still_tells_an_output_from_the_input(monkeypatch, capsys):
    def unnumbered(*arguments, stat=os.stat, **named):
        mode, _, *rest = stat(*arguments, **named)
        return os.stat_result((mode, 0, *rest))

    monkeypatch.setattr(os, "stat", unnumbered)
    assert [main([*FIT, "a.csv", "--table", "t.csv"]) for _ in range(2)] == [0, 0]
    assert main([*FIT, "a.csv", "--table", "./a.csv"]) == 2
    assert "would overwrite the input" in capsys.readouterr().err


def test_a_report_s_command_is_quoted_for_cmd(monkeypatch):
    monkeypatch.setattr(shell, "_is_windows", lambda: True)
    words = ["fit", r"C:\lab\a.csv", "--life-formula", "A*S^b", "--detail", "By=QA lab"]
    line = r'fit C:\lab\a.csv --life-formula "A*S^b" --detail "By=QA lab"'
    assert shell.command_line(words) == line


def test_a_pattern_names_several_files(monkeypatch, capsys):
    monkeypatch.setattr(shell, "_is_windows", lambda: True)
    Path("b[a].csv").write_bytes(Path("a.csv").read_bytes())
    assert shell.expanded(["b[a].*", "-", "*.xlsx"]) == ["b[a].csv", "-", "*.xlsx"]
    assert main(["iiw", "*.csv", "--json"]) == 0
    assert [x["name"] for x in json.loads(capsys.readouterr().out)["sets"]] == ["a.csv", "b[a].csv"]
