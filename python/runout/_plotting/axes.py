"""The bare S-N diagram: cycles across, stress up, and the specimens."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import Formatter, Locator, LogLocator, MaxNLocator, NullFormatter

from .._data import Data
from .._display import cell, printable

# From the palette of Okabe and Ito, dark ones first. Colour never carries a meaning alone:
# each series also has its own marker and dashes.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#000000", "#CC79A7", "#E69F00", "#56B4E9")
_MARKERS = ("o", "s", "D", "^", "v", "P", "X", "*")
_DASHES = ("-", "--", "-.", ":", (0, (6, 1.5, 1, 1.5, 1, 1.5)))
GREY = "#767676"


def colour(series: int) -> str:
    return _COLOURS[series % len(_COLOURS)]


def line_style(series: int) -> dict[str, Any]:
    """Keywords of `Axes.plot` for the curve of one series."""
    return {"color": colour(series), "linestyle": _DASHES[series % len(_DASHES)], "linewidth": 1.5}


def literal(text: str) -> str:
    """A user's `text` as a label that Matplotlib shows as it is."""
    escaped = printable(text).replace("$", r"\$")
    # A legend drops any label that starts with an underscore.
    return f"\N{ZERO WIDTH SPACE}{escaped}" if escaped.startswith("_") else escaped


def stress_label(data: Data) -> str:
    """Such as "Stress range (MPa)", ready for Matplotlib."""
    names = {"amplitude": "Stress amplitude", "range": "Stress range", "maximum": "Maximum stress"}
    name = names.get(data.measure or "", "Stress")
    return literal(f"{name} ({data.stress_unit})" if data.stress_unit else name)


class _RoundTicks(Locator):
    """Round numbers on a log scale, whether it spans many decades or a sliver of one."""

    def __call__(self) -> Sequence[float]:
        assert self.axis is not None
        return self.tick_values(*self.axis.get_view_interval())

    def tick_values(self, vmin: float, vmax: float) -> Sequence[float]:
        low, high = sorted((vmin, vmax))
        decades = math.log10(high / low)
        if decades < 0.7:
            return MaxNLocator(7, steps=[1, 2, 2.5, 5, 10]).tick_values(low, high)
        multiples = (1, 2, 3, 5) if decades < 1.5 else (1, 2, 5) if decades < 2.5 else (1,)
        return LogLocator(subs=multiples, numticks=10).tick_values(low, high)

    def nonsingular(self, v0: float, v1: float) -> tuple[float, float]:
        if v0 > 0 and math.isclose(v0, v1):
            return v0 / 1.25, v1 * 1.25
        locator = LogLocator()
        locator.set_axis(self.axis)
        return locator.nonsingular(v0, v1)


class _RoundLabels(Formatter):
    """Plain numbers, or powers of ten throughout where any in view would be long."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        assert self.axis is not None
        low, high = sorted(self.axis.get_view_interval())
        if x <= 0 or (low > 1e-4 and high < 1e5):
            return f"{x:,.10g}"
        digits, exponent = f"{x:.9e}".split("e")
        factor = "" if float(digits) == 1 else rf"{float(digits):.10g}{{\times}}"
        return rf"$\mathdefault{{{factor}10^{{{int(exponent)}}}}}$"


def round_log_ticks(axis: Axis) -> None:
    """Give an axis that has a log scale readable ticks, in any units."""
    axis.set_major_locator(_RoundTicks())
    axis.set_major_formatter(_RoundLabels())
    axis.set_minor_formatter(NullFormatter())


def plain_axes(ax: Axes | None = None) -> Axes:
    """`ax`, or the axes of a new pyplot figure, with a faint grid."""
    if ax is None:
        from matplotlib import pyplot

        _, ax = pyplot.subplots(layout="constrained")
    ax.grid(color="#dddddd", linewidth=0.6)
    ax.set_axisbelow(True)
    return ax


def sn_axes(ax: Axes | None, ylabel: str, *, log_stress: bool = True) -> Axes:
    """Empty S-N axes. Pass any text of the user's in `ylabel` through `literal`."""
    ax = plain_axes(ax)
    ax.set_xscale("log")
    round_log_ticks(ax.xaxis)
    if log_stress:
        ax.set_yscale("log")
        round_log_ticks(ax.yaxis)
    ax.set_xlabel("Cycles")
    ax.set_ylabel(ylabel)
    ax.margins(0.07)
    return ax


def draw_specimens(
    ax: Axes, data: Data, *, series: int = 0, name: str | None = None, muted: bool = False
) -> None:
    """Failures as filled marks, and runouts as open ones that point right, with ties counted.

    `name` is the user's name for the set. `muted` is for specimens left out of an analysis.
    """
    ink = GREY if muted else colour(series)
    failure = {"marker": "x" if muted else _MARKERS[series % len(_MARKERS)], "markersize": 5}
    runout = {"marker": ">", "markersize": 7, "markerfacecolor": "none"}
    for rows, outcome, style in (
        (data.failed, "failure", failure),
        (~data.failed, "runout", runout),
    ):
        if not rows.any():
            continue
        label = outcome.capitalize() if name is None else f"{literal(name)}: {outcome}"
        keywords: dict[str, Any] = {"color": ink, "label": label, "zorder": 3, **style}
        ax.plot(data.cycles[rows], data.stress[rows], linestyle="none", **keywords)
        _count_ties(ax, np.c_[data.cycles, data.stress, data.weight][rows].tolist(), ink, series)


def _count_ties(ax: Axes, rows: list[list[float]], ink: str, series: int) -> None:
    """Write "×3" beside a mark that stands for three specimens."""
    ties: dict[tuple[float, float], float] = defaultdict(float)
    for cycles, stress, weight in rows:
        # Runouts stopped at 10,000,000 and at 10,000,245 cycles share one mark.
        ties[float(f"{cycles:.3g}"), float(f"{stress:.4g}")] += weight
    for place, number in ties.items():
        if number >= 2:
            # Each series has its own height, as several often stop at the same place.
            offset = (6, (0, 8, -8)[series % 3])
            ax.annotate(
                f"×{cell(number)}",
                place,
                xytext=offset,
                textcoords="offset points",
                va="center",
                fontsize=8,
                color=ink,
            )


def legend(ax: Axes, corner: Literal["upper right", "lower left"] = "upper right") -> None:
    """A legend in a corner that a falling S-N curve leaves empty."""
    ax.legend(loc=corner, fontsize=8.5, framealpha=0.85, edgecolor="#dddddd")
