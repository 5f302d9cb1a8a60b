"""The up-and-down plot of a staircase test."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from .._base.turns import at_settings
from .._standards.staircase import Staircase
from . import axes

_MOST_TICKS = 12


@at_settings
def up_and_down(test: Staircase, *, ax: Axes | None = None) -> Axes:
    """The stress and the outcome of each specimen in test order, with the median strength.

    Args:
        test: The result of `runout.staircase.analyze`.
        ax: By default, those of a new figure.
    """
    if not isinstance(test, Staircase):
        raise TypeError(
            f"Expected the result of runout.staircase.analyze, not {type(test).__name__}."
        )
    ax, order = axes.plain_axes(ax), np.arange(1, len(test.stress) + 1)
    ax.plot(order, test.stress, color=axes.GREY, linewidth=0.8)
    for label, rows, fill in (
        ("Failure", test.failed, axes.colour(0)),
        ("Runout", ~test.failed, "white"),
    ):
        if rows.any():
            ax.plot(
                order[rows], test.stress[rows], "o", color=axes.colour(0), mfc=fill, label=label
            )
    if test.has_estimate:
        ax.axhline(test.median, label="Median", zorder=1.5, **axes.line_style(1))
    if test.dixon_mood is not None:
        ax.axhline(test.dixon_mood.mean, label="Dixon–Mood mean", zorder=1.5, **axes.line_style(3))
    levels = np.unique(test.stress)
    if len(levels) <= _MOST_TICKS and np.diff(levels).min() > np.ptp(levels) / (2 * _MOST_TICKS):
        ax.set_yticks(levels, [f"{level:.5g}" for level in levels])
    ax.xaxis.set_major_locator(MaxNLocator(15, steps=[1, 2, 5, 10], integer=True))
    ax.set(xlabel="Specimen", ylabel=axes.stress_label(test), xlim=(0.4, len(order) + 0.6))
    ax.set_ymargin(0.25)
    ax.legend(loc="upper center", ncols=4, fontsize=8.5, framealpha=0.85, edgecolor="#dddddd")
    return ax
