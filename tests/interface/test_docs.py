"""The examples in the README and the docs run.

The blocks of a page run in a folder that holds the files of docs/data/: first its commands, and
then its Python, in one namespace. Its ```text blocks must be among what those print.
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
PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted(ROOT.glob("docs/**/*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.DOTALL | re.MULTILINE)
pytestmark = pytest.mark.filterwarnings("ignore::runout.RunoutWarning")


def blocks(page, language):
    """The blocks to run, each after enough empty lines to keep the line numbers of the page."""
    text = page.read_text(encoding="utf-8")
    return [
        "\n" * text.count("\n", 0, found.start(2)) + found[2]
        for found in BLOCK.finditer(text)
        if found[1] == language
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
        for seed, name in enumerate(["tests", "welds", "as_welded", "peened"]):
            tests = programme(seed)
            np.savetxt(f"{name}.csv", np.c_[tests.stress, tests.cycles], header="stress cycles")
        return {"data": programme(1), "first": programme(2), "second": programme(3)}
    if page == ROOT / "docs/guides/exponential.md":
        shutil.copy(ROOT / "tests/exponential/stress_level_sim_20.csv", "tests.csv")
        tests = runout.exponential.read("tests.csv")
        return {n: getattr(tests, n) for n in ("stress_min", "stress_max", "cycles", "failed")}
    return {}


def name_of(page):
    return page.relative_to(ROOT).as_posix().removeprefix("docs/")


def commands(page):
    lines = "".join(blocks(page, "sh")).replace("\\\n", "").splitlines()
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("runout ")]


@pytest.mark.parametrize(
    "page", [p for p in PAGES if commands(p) or blocks(p, "python")], ids=name_of
)
def test_the_examples_run_and_print_what_is_shown(page, capsys):
    names = {"__name__": "__main__", **readers_own(page)}
    if page.name == "README.md":  # its command follows an install
        assert main(["fit", "--example", "superalloy"]) == 0
    for command in commands(page):
        assert main(command) == 0
    for block in blocks(page, "python"):
        exec(compile(block, str(page), "exec"), names)
    assert_shown(page, capsys.readouterr().out)


def test_every_page_of_the_tutorial_has_a_command_and_shows_its_output():
    pages = list(ROOT.glob("docs/tutorial/*.md"))
    assert len(pages) == 5
    assert all(commands(page) and blocks(page, "text") for page in pages)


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


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_to_files_and_headings(page):
    for name, anchor in re.findall(r"\]\((?!\w+:)([^)#]*)#?([^)]*)\)", prose(page)):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.*)", prose(target).lower(), flags=re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings], name
