"""The bare S-N diagram: cycles across, stress up, and the specimens."""

from typing import Any, Literal, Protocol, get_args

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.transforms import Bbox, ScaledTranslation

from .._base.arrays import Floats
from .._values.data import Data
from .._values.display import printable
from .ticks import log_scale
from .ties import count_ties

# From the palette of Okabe and Ito, dark ones first. Colour never carries a meaning alone:
# each series also has its own marker and dashes.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#000000", "#CC79A7", "#E69F00", "#56B4E9")
_MARKERS = ("o", "s", "D", "^", "v", "P", "X", "*")
_DASHES = ("-", "--", "-.", ":", (0, (6, 1.5, 1, 1.5, 1, 1.5)))
GREY = "#767676"
INK = "#222222"
Corner = Literal["upper right", "lower left"]
_CORNERS: tuple[Corner, ...] = get_args(Corner)


def colour(series: int) -> str:
    return _COLOURS[series % len(_COLOURS)]


def marker(series: int) -> str:
    return _MARKERS[series % len(_MARKERS)]


def dense(marks: int) -> bool:
    """Whether so many marks should be pixels, even in a file of vectors."""
    return marks > 2000


def line_style(series: int) -> dict[str, Any]:
    """Keywords of `Axes.plot` for the curve of one series."""
    return {"color": colour(series), "linestyle": _DASHES[series % len(_DASHES)], "linewidth": 1.5}


def literal(text: str) -> str:
    """A user's `text` as a label that Matplotlib shows as it is."""
    escaped = printable(text).replace("$", r"\$")
    # A legend drops any label that starts with an underscore.
    return f"\N{ZERO WIDTH SPACE}{escaped}" if escaped.startswith("_") else escaped


class _Labelled(Protocol):
    @property
    def measure(self) -> str | None: ...
    @property
    def stress_unit(self) -> str | None: ...


def stress_label(data: _Labelled) -> str:
    """Such as "Stress range (MPa)", ready for Matplotlib."""
    names = {"amplitude": "Stress amplitude", "range": "Stress range", "maximum": "Maximum stress"}
    name = names.get(data.measure or "", "Stress")
    if data.stress_unit == "%":
        name = name.replace("tress", "tress or strain")
    return literal(f"{name} ({data.stress_unit})" if data.stress_unit else name)


def check_axes(ax: object) -> None:
    if not isinstance(ax, Axes | None):
        raise TypeError(f"ax is a {type(ax).__name__}: give one Matplotlib Axes, or leave it out.")


def plain_axes(ax: Axes | None = None) -> Axes:
    """`ax`, or the axes of a new pyplot figure, with a faint grid."""
    check_axes(ax)
    if ax is None:
        from matplotlib import pyplot

        _, ax = pyplot.subplots(layout="constrained")
    ax.grid(color="#dddddd", linewidth=0.6)
    ax.set_axisbelow(True)
    return ax


def sn_axes(ax: Axes | None, ylabel: str, *, log_stress: bool = True) -> Axes:
    """Empty S-N axes. Pass any text of the user's in `ylabel` through `literal`."""
    ax = plain_axes(ax)
    log_scale(ax.xaxis)
    if log_stress:
        log_scale(ax.yaxis)
    ax.set(xlabel="Cycles", ylabel=ylabel)
    ax.margins(0.07)
    return ax


def draw_spans(
    ax: Axes, low: Floats, high: Floats, at: Floats, ink: str, *, upright: bool = False
) -> None:
    """A bar over each interval. One with no lower end is dotted, and runs to the edge."""
    view = ax.get_ylim() if upright else ax.get_xlim()
    is_log = (ax.get_yscale() if upright else ax.get_xscale()) == "log"
    is_open = low <= (0 if is_log else -np.inf)
    # Far enough for any later view, and near enough for the dots to be few.
    edge = min(view[0], high.min()) / 1e3 if is_log else min(view[0], high.min()) - 10
    for rows, dashes in ((~is_open & (low < high), "solid"), (is_open, "dotted")):
        ends = np.stack([np.c_[np.where(is_open, edge, low), at], np.c_[high, at]], axis=1)[rows]
        style = {"colors": ink, "linestyles": dashes, "linewidths": 1.3, "alpha": 0.55}
        bars = LineCollection(list(ends[..., ::-1] if upright else ends), zorder=2.4, **style)
        bars.set_rasterized(dense(len(ends)))
        ax.add_collection(bars, autolim=dashes == "solid")
    ax.autoscale_view()


def draw_specimens(
    ax: Axes,
    data: Data,
    *,
    series: int = 0,
    name: str | None = None,
    muted: bool = False,
    ink: str | None = None,
    brief: bool = False,
) -> None:
    """Failures as filled marks, and runouts as open ones that point right, with ties counted.

    A failure between inspections is a bar over its interval, with a mark where it was found.

    `name` is the user's name for the set. `muted` is for specimens left out of an analysis.
    With `brief`, the legend gets only that name, and one entry for the runouts of all sets.
    """
    ink = GREY if muted else ink or colour(series)
    failure = {"marker": "x" if muted else marker(series), "markersize": 4.5}
    runout = {"marker": ">", "markersize": 7, "markerfacecolor": "white"}
    for rows, outcome, style in (
        (data.failed, "failure", failure),
        (~data.failed, "runout", runout),
    ):
        if not rows.any():
            continue
        label = outcome.capitalize() if name is None else f"{literal(name)}: {outcome}"
        if style is failure and data.intact_at is not None:
            label += " (found at the mark)" if name is None else ""
            draw_spans(ax, data.intact_at[rows], data.cycles[rows], data.stress[rows], ink)
        if brief and name is not None and data.failed.any():
            label = literal(name) if style is failure else "Runout"
        keywords: dict[str, Any] = {"color": ink, "label": label, "zorder": 3, **style}
        keywords["rasterized"] = dense(rows.sum())
        ax.plot(data.cycles[rows], data.stress[rows], linestyle="none", **keywords)
        count_ties(ax, data, rows, ink)


def _is_under(box: Bbox, line: Line2D) -> bool:
    path = line.get_transform().transform_path(line.get_path())
    if line.get_linestyle() == "None":
        return bool(box.count_contains(path.vertices))
    return path.intersects_bbox(box, filled=False)


def legend(ax: Axes, corner: Corner = "upper right") -> None:
    """A legend in a corner that a falling S-N curve leaves empty, or else out of the way.

    Marks and lines with one label share an entry, and the general ones come last.
    """
    entries: dict[str, dict[bool, Any]] = {}
    for handle, label in zip(*ax.get_legend_handles_labels(), strict=True):
        is_mark = isinstance(handle, Line2D) and handle.get_linestyle() == "None"
        entries.setdefault(label, {}).setdefault(is_mark, handle)
    general = {"Failure": 1, "Runout": 2, "Extrapolated": 3}
    labels = sorted(entries, key=lambda label: general.get(label, 0))
    handles = [tuple(entries[label].values()) for label in labels]
    style: dict[str, Any] = {"fontsize": 8.5, "framealpha": 0.85, "edgecolor": "#dddddd"}
    style["handlelength"] = 2.8
    ax.get_xlim()  # settles any pending autoscaling
    for place in dict.fromkeys((corner, *_CORNERS)):
        box = ax.legend(handles, labels, loc=place, **style).get_window_extent()
        if not any(_is_under(box, line) for line in ax.lines):
            return
    if ax.figure.figure.get_layout_engine() is None:
        ax.legend(handles, labels, loc="best", **style)
        return
    # The layout makes room below the label of the axis.
    below = ax.transAxes + ScaledTranslation(0, -0.5, ax.figure.dpi_scale_trans)
    style.update(loc="upper center", bbox_to_anchor=(0.5, 0), bbox_transform=below, frameon=False)
    for columns in (3, 2, 1):
        box = ax.legend(handles, labels, ncols=columns, **style).get_window_extent()
        if box.width < 1.1 * ax.bbox.width:
            return
