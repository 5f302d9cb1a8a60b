"""Several sets of data on one S-N diagram, each with its curves."""

from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes

from .._base.errors import DataError
from .._values.display import Chart
from .._values.front import Sketch
from .axes import GREY, colour, draw_specimens, line_style, literal, marker, sn_axes
from .subjects import shared_label
from .ticks import label_down_to

# With more sets, two curves for each could not be told apart.
_MOST_WITH_DESIGN = 4
_MOST_IN_LEGEND = 28
_LONGEST_NAME = 20


def _thin(series: int) -> dict[str, Any]:
    return {**line_style(series), "linewidth": 1.1}


def _key(ax: Axes, name: str, **style: Any) -> None:
    half = _LONGEST_NAME // 2
    short = name if len(name) <= _LONGEST_NAME else f"{name[:half]}…{name[1 - half :]}"
    ax.plot([], [], label=literal(short), markersize=4.5, **style)


def overlay(names: Sequence[str], sketches: Sequence[Sketch]) -> Chart | str:
    """The chart, or why there is none."""
    try:
        label = shared_label([each.data for each in sketches])
    except DataError as error:
        return str(error)
    designs = [each.design for each in sketches if each.design]
    designs *= len(sketches) <= _MOST_WITH_DESIGN

    def draw(ax: Axes) -> None:
        sn_axes(ax, label)
        for series, (data, median, design, _) in enumerate(sketches):
            draw_specimens(ax, data, series=series)
            if median:
                ax.plot(*median, **_thin(series))
            if design and designs:
                ax.plot(*design, color=colour(series), linewidth=2.6)
        drawn = len(ax.lines)
        for series, name in enumerate(names[:_MOST_IN_LEGEND]):
            _key(ax, name, marker=marker(series), **_thin(series))
        if not all(each.data.failed.all() for each in sketches):
            _key(ax, "Runout", color=GREY, marker=">", markerfacecolor="white", linestyle="none")
        if designs:
            _key(ax, "Design curve", color=GREY, linewidth=2.6)
            label_down_to(ax.yaxis, ax.dataLim.ymin)
        keys = ax.lines[drawn:]
        place: dict[str, Any] = {"loc": "center left", "bbox_to_anchor": (1, 0.5), "frameon": False}
        ax.legend(handles=keys, ncols=1 + (len(keys) > 15), fontsize=8.5, **place)

    caption = "Each set with its median curve"
    caption += " and, as a heavy line, its design curve." if designs else "."
    if any(each.is_converted for each in sketches):
        caption += " Specimens are converted to the condition of their curves."
    caption += f" The key names the first {_MOST_IN_LEGEND}." * (len(sketches) > _MOST_IN_LEGEND)
    return Chart(caption, draw)
