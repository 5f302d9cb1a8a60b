"""The general HTML page, and the bare S-N axes."""

import re

import pytest
from matplotlib.figure import Figure

import runout
from runout._plots import axes
from runout._reports.page import Caution, Chart, Section, write_page
from runout._values.display import Table

AWKWARD = r"_<b>$\frac$ & 試験"


def draw(ax, data, name=None):
    axes.sn_axes(ax, axes.stress_label(data))
    axes.draw_specimens(ax, data, name=name)
    axes.legend(ax)
    return ax


def labels_in_view(axis):
    low, high = axis.get_view_interval()
    ticks = zip(axis.get_majorticklocs(), axis.get_majorticklabels(), strict=True)
    return [label.get_text() for place, label in ticks if low <= place <= high]


@pytest.mark.parametrize("unit", [1e-5, 1, 1e6])
@pytest.mark.parametrize("span", [1, 1.02, 2, 6, 40, 1e3, 1e7])
def test_every_axis_has_a_few_distinct_labels(unit, span):
    data = runout.Data([83 * unit, 83 * unit * span], [1.3e4 * span, 1.3e4])
    ax = draw(Figure().add_subplot(), data)
    for axis in (ax.xaxis, ax.yaxis):
        labels = labels_in_view(axis)
        assert 3 <= len(set(labels)) == len(labels) <= 10


def test_runouts_point_right_and_ties_are_counted():
    data = runout.Data([200, 100, 100], [1e5, 1e7, 10_000_245], failed=[1, 0, 0], weight=[1, 2, 1])
    ax = draw(Figure().add_subplot(), data)
    assert [line.get_marker() for line in ax.lines] == ["o", ">"]
    assert [text.get_text() for text in ax.texts] == ["×3"]


def test_a_page_keeps_text_as_text_and_needs_no_network(tmp_path):
    data = runout.Data([200, 100], [1e5, 1e6], stress_unit=AWKWARD)
    chart = Chart(AWKWARD, lambda ax: draw(ax, data, AWKWARD))
    items = [AWKWARD, Caution(AWKWARD), Table({AWKWARD: [AWKWARD] * 100}), chart, chart]
    write_page(tmp_path / "a.html", AWKWARD, [Section(AWKWARD, items), Section("Empty", [])])
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    escaped = r"_&lt;b&gt;$\frac$ &amp; 試験"
    assert f"Stress ({escaped})</text>" in page
    assert f"{escaped}: failure</text>" in page
    assert page.count(f"{escaped}</td>") == 100
    assert not re.search("<b>|https?:|Empty", page)
    ids = re.findall(r' id="([^"]*)"', page)
    assert len(ids) == len(set(ids))


def test_a_page_that_fails_leaves_the_old_file(tmp_path):
    path = tmp_path / "a.html"
    path.write_text("old")
    with pytest.raises(ZeroDivisionError):
        write_page(path, "Title", [Section("Heading", [Chart("Caption", lambda ax: 1 / 0)])])
    with pytest.raises(FileNotFoundError, match=r"Cannot write .*b\.html"):
        write_page(tmp_path / "missing" / "b.html", "Title", [])
    assert list(tmp_path.iterdir()) == [path]
    assert path.read_text() == "old"
