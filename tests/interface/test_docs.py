"""The examples in the README and the docs run.

The ```python blocks of a page run in order, in one namespace, in a folder that holds the CSV files
of docs/data/. A block is left out if the line before it is `<!-- not run -->`.
"""

import re
import shlex
import shutil
from pathlib import Path

import matplotlib
import numpy as np
import pytest

import runout
from runout._cli.main import main
from standards_data import programme

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
BLOCK = re.compile(r"^(<!-- not run -->\n+)?```(\w*)\n(.*?)^```$", re.DOTALL | re.MULTILINE)
pytestmark = pytest.mark.filterwarnings("ignore::runout.RunoutWarning")


def blocks(page, language):
    """The blocks to run, each after enough empty lines to keep the line numbers of the page."""
    text = page.read_text(encoding="utf-8")
    return [
        "\n" * text.count("\n", 0, found.start(3)) + found[3]
        for found in BLOCK.finditer(text)
        if found[2] == language and not found[1]
    ]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    for file in ROOT.glob("docs/data/*.csv"):
        shutil.copy(file, tmp_path)
    monkeypatch.chdir(tmp_path)
    matplotlib.use("agg")
    yield
    from matplotlib import pyplot

    pyplot.close("all")


def readers_own(page):
    """The data that a page expects its reader to bring."""
    if page == ROOT / "docs/guides/standards.md":
        return {"data": programme(1), "first": programme(2), "second": programme(3)}
    if page.name == "exponential.md":
        shutil.copy(ROOT / "tests/exponential/stress_level_sim_20.csv", "tests.csv")
        tests = runout.exponential.read("tests.csv")
        return {n: getattr(tests, n) for n in ("stress_min", "stress_max", "cycles", "failed")}
    return {}


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "python")], ids=lambda p: p.name)
def test_the_python_examples_run(page, capsys):
    names = {"__name__": "__main__", "runout": runout, **readers_own(page)}
    for block in blocks(page, "python"):
        exec(compile(block, str(page), "exec"), names)
    if page.name == "twelve-steps.md":
        assert_shown(page, capsys.readouterr().out)


def test_the_tutorial_shows_what_its_commands_print(capsys):
    page = ROOT / "docs/tutorial/first-curve.md"
    commands = [line for block in blocks(page, "sh") for line in block.splitlines() if line]
    assert len(commands) >= 3
    for command in commands:
        assert main(shlex.split(command)[1:]) == 0
    output = capsys.readouterr().out
    for each in (page, ROOT / "README.md"):
        assert_shown(each, output)


def test_the_guide_to_effects_shows_what_its_commands_print(capsys):
    page = ROOT / "docs/guides/effects.md"
    commands = blocks(page, "sh")[0].strip().splitlines()
    assert len(commands) == 2
    for command in commands:
        assert main(shlex.split(command)[1:]) == 0
    assert_shown(page, capsys.readouterr().out)


def assert_shown(page, output):
    """Each line of the page's ```text blocks is in the output, with its numbers within 1%."""

    def parts(text):
        number = r"\d[\d,]*(?:\.\d+)?"
        lines = [line for line in text.splitlines() if line]
        return [
            (
                re.sub(number, "#", line).split(),
                [float(x.replace(",", "")) for x in re.findall(number, line)],
            )
            for line in lines
        ]

    printed = parts(output)
    for words, numbers in parts("".join(blocks(page, "text"))):
        assert any(w == words and np.allclose(n, numbers, rtol=0.01) for w, n in printed), words


def prose(page):
    return BLOCK.sub("", page.read_text(encoding="utf-8"))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings(page):
    for name, anchor in re.findall(r"\]\((?!\w+:)([^)#]*)#?([^)]*)\)", prose(page)):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.*)", prose(target).lower(), flags=re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings], name
