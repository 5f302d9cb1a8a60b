"""The charts in the reports of the standard analyses."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from scipy import stats

from .._base.arrays import Floats
from .._standards.assumptions import Assumptions, points_of
from .._standards.comparison import Comparison
from .._standards.design import DesignCurve, MeanLine, curve_name, design_lives, tested_of
from .._standards.e739 import Analysis, residuals_of
from .._standards.line import Line
from .._standards.means import AnalysisOfMeans
from .._standards.results import percent, short
from .._standards.specimens import rows_of
from .._standards.validation import Validation
from .._values.data import Data, take
from .._values.display import Chart
from . import axes
from .ticks import label_down_to, log_scale


def _span(data: Data) -> Floats:
    return np.geomspace(data.stress.min(), data.stress.max(), 60)


def _diagram(ax: Axes, data: Data, *, log_stress: bool = True) -> None:
    axes.sn_axes(ax, axes.stress_label(data), log_stress=log_stress)
    axes.draw_specimens(ax, data)


def specimens(data: Data) -> Chart:
    def draw(ax: Axes) -> None:
        _diagram(ax, data)
        axes.legend(ax)

    return Chart("The specimens.", draw)


def median_band(analysis: Analysis) -> Chart:
    def draw(ax: Axes) -> None:
        _diagram(ax, analysis.data, log_stress=analysis.log_stress)
        band = analysis.band(_span(analysis.data))
        ax.plot(band.estimate, band.stress, label="Median line", **axes.line_style(0))
        label = f"{percent(band.confidence)} confidence band"
        ax.fill_betweenx(
            band.stress, band.lower, band.upper, color=axes.colour(0), alpha=0.18, lw=0, label=label
        )
        if analysis.quadratic is not None:
            lives = analysis.quadratic.life(band.stress)
            ax.plot(lives, band.stress, label="Quadratic", **axes.line_style(1))
        axes.legend(ax)

    return Chart("The band is for the median curve as a whole, and not for single lives.", draw)


def design_curves(
    line: MeanLine, subject: MeanLine, curves: Sequence[DesignCurve], whose: str
) -> Chart:
    """The specimens of `line`, with the mean and the design curves of `subject`."""

    def draw(ax: Axes) -> None:
        _diagram(ax, tested := tested_of(line))
        if isinstance(line, Line) and not line.used.all():
            axes.draw_specimens(ax, take(line.data, ~line.used), name="Left out", muted=True)
        stress = _span(tested)
        ax.plot(subject.life(stress), stress, label="Mean line", **axes.line_style(0))
        for series, curve in enumerate(curves, start=1):
            flat = curve.fatigue_limit
            sloping = np.geomspace(max(stress[-1], flat), flat, 10)[:-1]
            end = max(3 * curve.knee_cycles, tested.cycles.max())
            # Its doubts stand beside its numbers already.
            lives = np.r_[design_lives(curve, sloping, lambda doubt: None), curve.knee_cycles, end]
            label = curve_name(curve).capitalize()
            ax.plot(lives, np.r_[sloping, flat, flat], label=label, **axes.line_style(series))
        # The labels are long, and the room for them is under the design curves.
        ax.set_ylim(bottom=ax.get_ylim()[0] * (ax.get_ylim()[0] / ax.get_ylim()[1]) ** 0.2)
        label_down_to(ax.yaxis, min([stress[0], *(each.fatigue_limit for each in curves)]))
        axes.legend(ax, "lower left")

    return Chart(f"The test results, with the mean line and the design curves of {whose}.", draw)


def _residual_marks(ax: Axes, across: Floats, residuals: Floats, label: str) -> None:
    axes.plain_axes(ax)
    ax.axhline(0, color=axes.GREY, linewidth=0.8)
    ax.plot(across, residuals, "o", color=axes.colour(0), markersize=4)
    ax.set(xlabel=label, ylabel="Residual of log N")


def residuals_by_stress(data: Data, stress: Floats, residuals: Floats) -> Chart:
    def draw(ax: Axes) -> None:
        log_scale(ax.xaxis)
        _residual_marks(ax, stress, residuals, axes.stress_label(data))

    return Chart("A bow would mean a curve; a funnel, unequal scatter.", draw, small=True)


def normal_plot(residuals: Floats) -> Chart:
    def draw(ax: Axes) -> None:
        (scores, ordered), (slope, intercept, _) = stats.probplot(residuals)
        _residual_marks(ax, scores, ordered, "Normal score")
        ax.plot(scores, intercept + slope * scores, **axes.line_style(1))

    return Chart("If life is lognormal, the points lie near the line.", draw, small=True)


def line_residuals(line: Analysis) -> list[Chart]:
    stress, residuals = line.data.stress[rows_of(line.data)], residuals_of(line)
    return [residuals_by_stress(line.data, stress, residuals), normal_plot(residuals)]


def residual_charts(data: Data, checks: Assumptions) -> list[Chart]:
    """The plots of IIW 3.3 to 3.5."""
    x, residuals, rank = points_of(checks)
    if not len(x):
        return []
    charts = [residuals_by_stress(data, 10**x, residuals), normal_plot(residuals)]
    if rank is not None:
        draw = partial(
            _residual_marks, across=rank.astype(float) + 1, residuals=residuals, label="Test order"
        )
        charts.append(Chart("A trend or long runs would mean dependence.", draw, small=True))
    return charts


def class_curves(data: Data, validation: Validation) -> Chart:
    def draw(ax: Axes) -> None:
        _diagram(ax, data)
        stress = np.array([data.stress.min() / 1.15, data.stress.max() * 1.15])
        mean = validation.mean_A / stress**validation.m
        ax.plot(mean, stress, label="Mean curve of the class", **axes.line_style(3))
        at = validation.stress
        lives = validation.mean_A / at**validation.m
        if validation.method == "curve":
            ax.plot(mean * validation.required, stress, label="Target", **axes.line_style(1))
            ax.plot(mean * validation.achieved, stress, label="Achieved", **axes.line_style(0))
        else:
            ax.plot(lives * validation.required, at, "|", ms=16, c=axes.colour(1), label="Target")
            ax.plot(lives * validation.achieved, at, "+", ms=14, c="black", label="Achieved")
        axes.legend(ax)

    return Chart("The mean life achieved must lie on or to the right of the target.", draw)


def comparison_charts(comparison: Comparison, sets: Sequence[Data]) -> list[Chart]:
    def draw(ax: Axes) -> None:
        axes.sn_axes(ax, axes.stress_label(sets[0]))
        for series, (name, data) in enumerate(zip(comparison.names, sets, strict=True)):
            axes.draw_specimens(ax, data, series=series, name=short(name))
            stress = _span(data)
            lives = 10 ** (comparison.log_A[series] - comparison.m[series] * np.log10(stress))
            ax.plot(lives, stress, **axes.line_style(series))
        axes.legend(ax)

    means = [_means_chart(comparison.analysis_of_means)] if comparison.analysis_of_means else []
    lines = ", each with its own mean line" if comparison.m.any() else ""
    return [Chart(f"The sets{lines}.", draw), *means]


def _means_chart(means: AnalysisOfMeans) -> Chart:
    def draw(ax: Axes) -> None:
        axes.plain_axes(ax)
        places = np.arange(len(means.names))
        edges = np.arange(len(places) + 1) - 0.5
        ax.axhline(means.grand_mean, color=axes.GREY, label="Grand mean")
        ax.stairs(means.upper, edges, baseline=None, label="Decision limits", **axes.line_style(1))
        ax.stairs(means.lower, edges, baseline=None, **axes.line_style(1))
        ax.vlines(places, means.grand_mean, means.means, color=axes.colour(0))
        ax.plot(places, means.means, "o", color=axes.colour(0))
        if means.outside.any():
            outside = places[means.outside], means.means[means.outside]
            ax.plot(*outside, "s", ms=12, mfc="none", color="black", label="Outside the limits")
        names = [axes.literal(short(name)) for name in means.names]
        ax.set_xticks(places, names, rotation=90 if len(names) > 4 else 0)
        ax.set_xlim(edges[0], edges[-1])
        ax.set_ylabel(f"Mean of {means.quantity}")
        ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, frameon=False)

    level = percent(means.test.significance)
    return Chart(f"Analysis of means, with decision limits at the {level} level.", draw)
