"""Plots that check a fit: probability plots, and residuals."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from .._base.arrays import Flags, Floats
from .._base.errors import DataError, check_choice
from .._base.turns import at_settings
from .._fitting.fit import Fit, estimate_of
from .._inference.effects import in_words
from .._inference.models import life_distribution
from .._inference.positions import plotting_positions, turnbull
from .._inference.variates import VARIATES
from .._values.covariates import coded
from .._values.data import Data, is_between, starts_of, take
from .._values.display import cell, count, listing, percent
from .axes import GREY, colour, dense, draw_spans, literal, marker, plain_axes, stress_label
from .conditions import own_specimens
from .ticks import log_scale

# In order of preference, where they would crowd.
_TICKS = (0.5, 0.1, 0.9, 0.01, 0.99, 0.001, 0.999, 1e-4, 0.9999, 1e-5, 0.3, 0.7, 0.03, 0.97)
_SAME_LEVEL = 1.01
_LEAST_FAILURES = 3
_MOST_LEVELS = 7
_MOST_NAMED = 30
_AXES = ("stress", "fitted_life", "order")


def _paper(ax: Axes | None, distribution: str, positions: Floats) -> Axes:
    """Axes whose height is the standard quantile, labelled with the fraction failing."""
    quantile = VARIATES[distribution].quantile
    ax = plain_axes(ax)
    low, high = quantile(np.array([positions.min(initial=0.08), positions.max(initial=0.92)]))
    low, high = low - 0.07 * (high - low), high + 0.07 * (high - low)
    ticks: dict[float, str] = {}
    for p, z in zip(_TICKS, quantile(np.array(_TICKS)), strict=True):
        if low < z < high and all(abs(z - other) > 0.07 * (high - low) for other in ticks):
            ticks[z] = percent(p)
    ax.set_yticks(list(ticks), list(ticks.values()))
    ax.set(ylim=(low, high), ylabel=f"Failing ({distribution} scale)")
    return ax


def stress_levels(data: Data) -> list[Flags]:
    """The rows at each level that has enough failures to plot, highest stress first."""
    distinct = np.unique(data.stress[data.failed])
    levels, first = [], 0
    while first < len(distinct):
        low = distinct[first]
        levels.append((data.stress >= low) & (data.stress < low * _SAME_LEVEL))
        first = int(np.searchsorted(distinct, low * _SAME_LEVEL))
    failures = np.array([data.weight[rows & data.failed].sum() for rows in levels])
    fullest = np.argsort(-failures, kind="stable")[:_MOST_LEVELS]
    return [levels[i] for i in sorted(fullest, reverse=True) if failures[i] >= _LEAST_FAILURES]


def _points(level: Data) -> tuple[Floats, Floats]:
    """Cycles, and the share that failed. Inspections show that only when they took place."""
    if level.intact_at is None:
        shares = plotting_positions(level.cycles, level.failed, level.weight)
    else:
        before, after = turnbull(starts_of(level), level.cycles, level.failed, level.weight)
        shares = np.where(is_between(level), after, (before + after) / 2)
    shown = level.failed & (shares < 1 - 1e-9)
    return level.cycles[shown], shares[shown]


def _by_stress(data: Data, fit: Fit | None, distribution: str, ax: Axes | None) -> Axes:
    levels = stress_levels(data)
    if not levels:
        raise DataError(
            f"No stress level has {_LEAST_FAILURES} failures, so there is nothing to plot by "
            "stress. Plot the residuals of a fit instead: runout.plot.probability(fit)."
        )
    quantile = VARIATES[distribution].quantile
    points = [_points(take(data, rows)) for rows in levels]
    ax = _paper(ax, distribution, np.concatenate([position for _, position in points]))
    shown = np.any(levels, axis=0)
    lives = data.cycles[shown & data.failed]
    cycles = np.geomspace(lives.min() / 1.6, lives.max() * 1.6, 400)
    for series, (rows, (x, position)) in enumerate(zip(levels, points, strict=True)):
        stress = float(np.average(data.stress[rows], weights=data.weight[rows]))
        ax.plot(x, quantile(position), label=cell(stress), **_marks(series, len(position)))
        if fit is not None:
            cdf = fit.cdf(stress, cycles)
            finite = (cdf > 1e-12) & (cdf < 1 - 1e-12)
            ax.plot(cycles[finite], quantile(cdf[finite]), color=colour(series), linewidth=1)
    log_scale(ax.xaxis)
    ax.set(xlabel="Cycles", xlim=cycles[[0, -1]])
    title = literal(data.stress_unit or "Stress")
    ax.legend(title=title, loc="center left", bbox_to_anchor=(1, 0.5), fontsize=8.5, frameon=False)
    _note_missing(ax, data.weight[~shown].sum(), "at other stresses")
    return ax


def _of_its_condition(fit: Fit) -> Data:
    """Lives at one stress are a sample of one distribution only within one condition."""
    estimate = estimate_of(fit)
    if estimate.lacking:
        raise DataError(
            f"Lives at one stress depend on {listing(estimate.lacking)}: plot fit.at(...) for a "
            "condition that was tested."
        )
    if (data := own_specimens(fit)) is None:
        raise DataError(
            f"No specimen has {in_words(estimate.conditions)}: choose one that was tested."
        )
    return data


def _name_levels(ax: Axes, levels: list[str]) -> None:
    step = -(-len(levels) // _MOST_NAMED)
    crowded = sum(len(level) + 2 for level in levels[::step]) > 40
    slant: dict[str, Any] = (
        {"rotation": 40, "ha": "right", "rotation_mode": "anchor"} if crowded else {}
    )
    ax.set_xticks(range(0, len(levels), step), list(map(literal, levels[::step])), **slant)
    ax.set_xlim(-0.5, len(levels) - 0.5)


def _marks(series: int, number: int) -> dict[str, Any]:
    style = {"linestyle": "none", "marker": marker(series), "markersize": 4}
    return {**style, "color": colour(series), "rasterized": dense(number)}


def _note_missing(ax: Axes, number: float, why: str) -> None:
    if number:
        ax.set_title(f"Not shown: {count(number, 'specimen')} {why}", fontsize=8.5, color=GREY)


@at_settings
def probability(
    fit_or_data: Fit | Data,
    *,
    by_stress: bool = False,
    distribution: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """A probability plot, on which a sample of the distribution lies along a straight line.

    Only failures are drawn, at heights that allow for the runouts. A bar spans the residuals that
    inspections leave possible.

    Args:
        fit_or_data: A `Fit`, for its standardised residuals; or a `Data`, for lives by stress.
        by_stress: Plot the lives at each stress level of a fit, with its cdf there.
        distribution: The scale for lives by stress level: by default the fit's, or "lognormal".
        ax: By default, those of a new figure.
    """
    if distribution is not None:
        check_choice("distribution", distribution, VARIATES)
    if isinstance(fit_or_data, Data):
        return _by_stress(fit_or_data, None, distribution or "lognormal", ax)
    fit = fit_or_data
    estimate_of(fit).found()
    result, own = fit.residuals(), life_distribution(fit)
    if by_stress:
        return _by_stress(_of_its_condition(fit), fit, distribution or own, ax)
    if distribution not in (None, own):
        raise DataError(
            f"The residuals of this fit are on the {own} scale. Fit {distribution} to see its own."
        )
    z, position = result.residual[result.failed], result.plotting_position[result.failed]
    ax = _paper(ax, own, position)
    ax.plot(z, VARIATES[own].quantile(position), label="Failure", zorder=3, **_marks(0, len(z)))
    ax.plot(ax.get_ylim(), ax.get_ylim(), label="Model", color=GREY, linewidth=1)
    if result.residual_low is not None and result.residual_high is not None:
        ends = result.residual_low[result.failed], result.residual_high[result.failed]
        draw_spans(ax, *ends, VARIATES[own].quantile(position), colour(0))
    ax.set_xlabel("Standardised residual")
    return ax


@at_settings
def residuals(fit: Fit, against: str = "stress", *, ax: Axes | None = None) -> Axes:
    """The standardised residuals of a fit, with lines at the model's 5%, 50% and 95% points.

    The residual of a runout points up, since the true one is higher.

    Args:
        fit: One that has an estimate.
        against: "stress", "fitted_life" (the median), "order" (the row), or the name of a
            covariate of the data, whether or not the fit uses it.
        ax: By default, those of a new figure.
    """
    estimate_of(fit).found()
    data, levels = fit.data, list[str]()
    check_choice("axis", against, dict.fromkeys((*_AXES, *data.covariates)))
    result = fit.residuals()
    if against in data.covariates:
        is_lot = against == getattr(estimate_of(fit).effects, "lot", None)
        _, x, levels = coded(against, data.covariates[against], is_lot or against in data.factors)
    else:
        x = np.arange(1.0, len(result) + 1) if against == "order" else getattr(result, against)
    z = result.residual
    finite = np.isfinite(x) & np.isfinite(z)
    ax = plain_axes(ax)
    failure = _marks(0, len(z))
    runout = failure | {"marker": "^", "markersize": 6, "markerfacecolor": "none"}
    for rows, label, style in (
        (finite & result.failed, "Failure", failure),
        (finite & ~result.failed, "Runout", runout | {"color": colour(1)}),
    ):
        if rows.any():
            ax.plot(x[rows], z[rows], label=label, zorder=3, **style)
    quantiles = VARIATES[life_distribution(fit)].quantile(np.array([0.05, 0.5, 0.95]))
    for level, dashes in zip(quantiles, (":", "-", ":"), strict=True):
        ax.axhline(level, color=GREY, linestyle=dashes, linewidth=1)
    if result.residual_low is not None and result.residual_high is not None:
        ends = result.residual_low[finite], result.residual_high[finite]
        draw_spans(ax, *ends, x[finite], colour(0), upright=True)
    if levels:
        _name_levels(ax, levels)
    elif against == "order":
        ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True))
    elif against not in data.covariates:
        log_scale(ax.xaxis)
    names = {"fitted_life": "Fitted median life (cycles)", "order": "Order in the data"}
    names |= {name: literal(name) for name in data.covariates}
    ax.set(xlabel=names.get(against, stress_label(fit.data)), ylabel="Standardised residual")
    # Residuals leave no corner empty, so the legend gets a strip of its own.
    low, high = ax.get_ylim()
    ax.set_ylim(low, high + 0.14 * (high - low))
    ax.legend(loc="upper right", ncols=2, fontsize=8.5, frameon=False, borderaxespad=0.1)
    _note_missing(ax, fit.data.weight[~finite].sum(), "at infinity")
    return ax
