"""Plots of the exponential model: the Wöhler field, and the cdf in each cell."""

import io
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from .._base.arrays import Flags, Floats, numbers, positive
from .._base.errors import DataError
from .._base.files import PICTURE, write_bytes
from .._base.turns import at_settings
from .._exponential.design import SAME_LEVEL
from .._exponential.fitted import FieldFit
from .._exponential.one_level import Curve, tests_of
from .._exponential.specimens import Specimens, cells_of
from .._inference.positions import kaplan_meier
from .._values.data import Data
from .._values.display import cell, percent
from .axes import colour, draw_specimens, legend, line_style, plain_axes, sn_axes
from .ticks import log_scale

_MOST_LEVELS = 6
_MOST_CELLS = 12


def _percentiles(ax: Axes, ratios: Floats, lives: Floats, series: int, label: str) -> None:
    """One curve for each row of `lives`. The middle one is drawn boldest."""
    for row, life in enumerate(lives):
        style = line_style(series)
        if row != len(lives) // 2:
            style["linewidth"] = 0.7
        ax.plot(life, ratios, label=label if row == len(lives) // 2 else None, **style)


def _specimens(ax: Axes, data: Specimens, rows: Flags, series: int) -> None:
    if rows.any():
        ratio = (data.stress_max / data.stress_min)[rows]
        draw_specimens(ax, Data(ratio, data.cycles[rows], failed=data.failed[rows]), series=series)


def _span(tested: Floats) -> Floats:
    """The tested range and a little more."""
    margin = (tested.max() / tested.min()) ** 0.1
    return np.geomspace(tested.min() / margin, tested.max() * margin, 200)


def _families(ax: Axes, fit: FieldFit, held: dict[str, ArrayLike | None], p: Floats) -> None:
    data = fit.data
    levels = [
        (name, level)
        for name, values in held.items()
        if values is not None
        for level in positive(name, values).ravel().tolist()
    ]
    if not levels:
        raise DataError("Give at least one stress_min or stress_max, or leave both out.")
    for series, (name, level) in enumerate(levels):
        if name == "stress_min":
            low, high = np.broadcast_arrays(level, _span(data.stress_max))
        else:
            low, high = np.broadcast_arrays(_span(data.stress_min), level)
        low, high = low[low < high], high[low < high]
        if not low.size:
            raise DataError(
                f"{name} is {cell(level)}, which makes no cycle with the tested values of the "
                "other stress: stress_min must be below stress_max."
            )
        label = rf"$\sigma_\mathrm{{{name[-3:]}}}$ = {cell(level)}"
        _percentiles(ax, high / low, fit.life(low, high, p), series, label)
    for series, (name, level) in enumerate(levels):
        _specimens(ax, data, np.abs(np.log(getattr(data, name) / level)) < SAME_LEVEL, series)


def _main_levels(stress: Floats) -> Floats:
    """The tested levels or, where they are many, the lowest and the highest."""
    levels = np.unique(stress)
    return levels if len(levels) <= _MOST_LEVELS else levels[[0, -1]]


@at_settings
def field(
    fit: FieldFit | Curve,
    *,
    stress_min: ArrayLike | None = None,
    stress_max: ArrayLike | None = None,
    p: ArrayLike = (0.05, 0.5, 0.95),
    ax: Axes | None = None,
) -> Axes:
    """Percentile curves of an exponential model, as stress_max / stress_min against cycles.

    There is one family of curves for each constant `stress_min` and each constant `stress_max`,
    with the specimens tested at it. By default, they are the tested values of `stress_min`.

    Args:
        fit: The result of `runout.exponential.fit`, or of `fit_one_level`, which has one family.
        stress_min: One minimum stress to hold constant, or several.
        stress_max: One maximum stress to hold constant, or several.
        p: The fractions failing.
        ax: By default, those of a new figure.
    """
    if not isinstance(fit, FieldFit | Curve):
        raise TypeError("Expected a result of runout.exponential.fit or fit_one_level.")
    fractions = np.unique(numbers("p", p))[:, None]
    if not fractions.size:
        raise DataError("p is empty: give at least one fraction.")
    ax = sn_axes(ax, "Maximum stress / minimum stress")
    data = tests_of(fit) if isinstance(fit, Curve) else fit.data
    if isinstance(fit, Curve):
        if stress_min is not None or stress_max is not None:
            raise DataError("A fit at one stress level takes no stress_min or stress_max.")
        ratios = _span(data.stress_max)
        ratios = ratios[ratios > 1]
        _percentiles(ax, ratios, fit.life(ratios, fractions), 0, "Fitted field")
        _specimens(ax, data, np.ones(len(data), dtype=bool), 0)
    else:
        if stress_min is None and stress_max is None:
            stress_min = _main_levels(data.stress_min)
        _families(ax, fit, {"stress_min": stress_min, "stress_max": stress_max}, fractions)
    # Curves run off to infinity at the endurance limit.
    left, right = ax.get_xlim()
    ax.set_xlim(max(left, data.cycles.min() / 100), min(right, data.cycles.max() * 100))
    ax.set_title(f"{', '.join(map(percent, fractions.ravel()))} failing", fontsize=10)
    legend(ax)
    return ax


@at_settings
def cells(fit: FieldFit, *, ax: Axes | None = None) -> Axes:
    """For each tested pair of stresses, an exponential model's cdf over the Kaplan-Meier steps.

    Args:
        fit: The result of `runout.exponential.fit`, on at most 12 pairs.
        ax: By default, those of a new figure.
    """
    if not isinstance(fit, FieldFit):
        raise TypeError("Expected a result of runout.exponential.fit.")
    data = fit.data
    first, membership = cells_of(data)
    if len(first) > _MOST_CELLS:
        raise DataError(
            f"These tests have {len(first)} pairs of stresses, and this plot shows at most "
            f"{_MOST_CELLS}. Use runout.plot.field."
        )
    ax = plain_axes(ax)
    fractions = np.linspace(0, 0.995, 200)
    for series, specimen in enumerate(first):
        low, high, rows = data.stress_min[specimen], data.stress_max[specimen], membership == series
        lives = data.cycles[rows]
        order, surviving = kaplan_meier(lives, data.failed[rows], np.ones(len(lives)))
        steps = np.r_[lives.min(), lives[order]], np.r_[0, 1 - surviving]
        ax.step(*steps, where="post", color=colour(series), linewidth=0.7)
        label = f"{cell(low)} to {cell(high)}"
        ax.plot(fit.life(low, high, fractions), fractions, label=label, **line_style(series))
    log_scale(ax.xaxis)
    ax.set(xlabel="Cycles", ylabel="Fraction failing", ylim=(0, 1.02))
    ax.legend(title="Stress cycle", loc="center left", bbox_to_anchor=(1, 0.5), fontsize=8.5)
    return ax


@at_settings
def save_overview(fit: FieldFit, path: str) -> None:
    """The field with each stress held in turn, over its cells if they are few."""
    with_cells = len(fit.cells.slope) <= _MOST_CELLS
    figure = Figure(figsize=(10, 8 if with_cells else 4), layout="constrained")
    axes = figure.subplot_mosaic("ab;cc" if with_cells else "ab")
    field(fit, ax=axes["a"])
    field(fit, stress_max=_main_levels(fit.data.stress_max), ax=axes["b"])
    if with_cells:
        cells(fit, ax=axes["c"])
    picture = io.BytesIO()
    figure.savefig(picture, format=Path(path).suffix[1:].lower(), dpi=150)
    write_bytes(path, picture.getvalue(), PICTURE)
