"""The docs of the standard analyses say what the code does."""

import re
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import runout
from shared_files import shared
from standards_data import programme

DOCS = Path(__file__).parents[2] / "docs"
pytestmark = pytest.mark.filterwarnings("ignore::runout.RunoutWarning")


def page(name):
    return (DOCS / f"{name}.md").read_text(encoding="utf-8")


def test_the_true_levels_of_the_simplified_forms():
    rows = re.findall(
        r"\| `(\w+)` \| (fitted|fixed) \| (\w+) \| (.*) \|", page("methods/standards")
    )
    assert len(rows) == 7
    for form, slope, place, levels in rows:
        for n, printed in zip((5, 10, 20, 40), levels.split(" | "), strict=True):
            line = runout.iiw.fit_line(programme(0, n), slope=3 if slope == "fixed" else None)
            k = np.log10(line.life(100) / line.prediction_limit(100, form=form)) / line.sigma
            root = np.sqrt(1 + (4 if place == "end" else 1) / n)
            assert f"{100 * stats.t.cdf(k / root, line.dof):.1f}" == printed


def test_the_map_has_every_section_of_the_guide():
    contents = shared("papers/iiw-guide-2003.txt").read_text(encoding="utf-8").split("TABLE 1")[0]
    sections = set(re.findall(r"(\d+(?:\.\d+)*)\.\s", contents))
    rows = page("reference/clauses").split("## IIW")[1]
    mapped = re.findall(r"\d+(?:\.\d+)*", " ".join(re.findall(r"^\|([^|]*)", rows, re.MULTILINE)))
    assert len(sections) > 45
    assert sections <= {*mapped, *(number.split(".")[0] for number in mapped)}
