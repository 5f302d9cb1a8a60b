"""The bare S-N axes."""

import pytest
from matplotlib.figure import Figure

import runout
from runout._plots import axes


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
