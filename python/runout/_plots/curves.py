"""What a fit adds to the S-N diagram: quantile curves, a confidence band, and densities."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from .._base.arrays import Flags, Floats, within
from .._fitting.design import DesignCurve
from .._fitting.design_table import strengths_of
from .._fitting.fit import Fit, estimate_of
from .._values.data import Data
from .._values.display import percent
from .._values.interval import Interval

_EXTRAPOLATED = (0, (4, 3))


@dataclass(frozen=True)
class View:
    """The limits of the axes."""

    cycles: tuple[float, float]
    stress: tuple[float, float]


def grid(limits: tuple[float, float], tested: Floats, points: int) -> Floats:
    """Points evenly spaced in their logarithms, and the ends of the tested range."""
    return np.union1d(np.geomspace(*limits, points), [tested.min(), tested.max()])


def quantile_curve(fit: Fit, p: float, view: View) -> tuple[Floats, Floats]:
    """Cycles and stress along the curve, from the top down.

    Lives alone would miss a flat part, and strengths alone a part that turns back.
    """
    estimate = estimate_of(fit)
    core, data = estimate.found(), estimate.specimens
    stress, cycles = grid(view.stress, data.stress, 100), grid(view.cycles, data.cycles, 100)
    x, y = np.r_[core.life(stress, p), cycles], np.r_[stress, core.strength(cycles, p)]
    # Far beyond the view, a drawing program loses the pattern of dashes.
    near = (x > view.cycles[0] / 1e3) & (x < view.cycles[1] * 1e3)
    near &= (y >= view.stress[0]) & (y <= view.stress[1])
    order = np.lexsort((x[near], -y[near]))
    return x[near][order], y[near][order]


def support(fit: Fit) -> Data | None:
    """The specimens among which its curves are no extrapolation; none in an untested condition."""
    estimate = estimate_of(fit)
    return None if estimate.untested else estimate.specimens


def draw_curve(
    ax: Axes, data: Data | None, cycles: Floats, stress: Floats, label: str | None, **style: Any
) -> None:
    """A line in `style` among the tested stresses and lives, and dashed beyond them."""
    if data is None:
        style["linestyle"] = _EXTRAPOLATED
        ax.plot(cycles, stress, label=label, **style)
    else:
        inside = within(cycles, data.cycles) & within(stress, data.stress)
        draw_parts(ax, cycles, stress, inside, label, **style)


def draw_parts(
    ax: Axes, x: Floats, y: Floats, inside: Flags, label: str | None, **style: Any
) -> None:
    ax.plot(np.where(inside, x, np.nan), y, label=label, **style)
    beyond = ~inside
    beyond[1:] |= ~inside[:-1]
    beyond[:-1] |= ~inside[1:]
    style.update(linestyle=_EXTRAPOLATED, linewidth=min(style["linewidth"], 1.2))
    ax.plot(np.where(beyond, x, np.nan), y, label="_extrapolated", **style)


def quantile_lines(ps: Floats, name: str | None = None) -> list[tuple[float, str | None, float]]:
    """The fraction, label and width of each curve. The first, nearest the median, is boldest.

    Only a fit without a `name` lists its fractions.
    """
    main = ps[np.argmin(np.abs(ps - 0.5))]
    others = [p for p in ps if p != main]
    listed = None if name is not None else f"{', '.join(map(percent, others))} failing"
    thin = [(p, None if i else listed, 0.8) for i, p in enumerate(others)]
    return [(main, name or f"{percent(main)} failing", 1.7), *thin]


def note_extrapolation(ax: Axes, ink: str) -> None:
    ax.plot([], [], label="Extrapolated", color=ink, linestyle=_EXTRAPOLATED, linewidth=1.0)


def _band_label(band: Interval) -> str:
    level, curve = percent(band.confidence), percent(band.at["p"].flat[0])
    kind = "band" if band.side == "both" else f"{band.side} bound"
    if band.method == "posterior":
        return f"{level} credible {kind} on {curve}"
    return f"{level} {kind} on {curve} ({band.method})"


def draw_band(
    ax: Axes, data: Data | None, band: Interval, view: View, ink: str, edge_ink: str
) -> None:
    """Shade between the bounds on strength, or between one bound and the estimate."""

    def shown(stress: Floats) -> Floats:
        # An end that the data do not bound runs off the axes.
        return np.clip(stress, view.stress[0] / 10, view.stress[1] * 10)

    cycles, label = band.at["cycles"], _band_label(band)
    lower = shown(band.estimate if band.side == "upper" else band.lower)
    upper = shown(band.estimate if band.side == "lower" else band.upper)
    shade: dict[str, Any] = {"color": ink, "alpha": 0.18, "linewidth": 0}
    ax.fill_between(cycles, lower, upper, label=label if band.side == "both" else None, **shade)
    if band.side != "both":
        bound = lower if band.side == "lower" else upper
        draw_curve(ax, data, cycles, bound, label, color=edge_ink, linewidth=2.6)


def draw_design(ax: Axes, design: DesignCurve, view: View, ink: str) -> None:
    data = support(design.fit)
    cycles = grid(view.cycles, (design.fit.data if data is None else data).cycles, 200)
    cycles = cycles[cycles >= design.cycles[0]]
    label = f"Design: {percent(design.survival)} survival, {percent(design.confidence)} confidence"
    if np.isfinite(stress := strengths_of(design, cycles).design).any():
        draw_curve(ax, data, cycles, stress, label, color=ink, linewidth=2.6)


def draw_life_densities(ax: Axes, fit: Fit, levels: Floats, view: View, ink: str) -> None:
    """The density of log life, standing on each of the stress `levels`, all to one scale."""
    cycles = np.geomspace(*view.cycles, 600)
    densities = fit.pdf(levels[:, None], cycles) * cycles
    heights = _heights(densities, levels, view.stress)
    for level, height in zip(levels, heights, strict=True):
        ax.fill_between(cycles, level, level * height, **_density_style(height, ink))


def draw_strength_densities(ax: Axes, fit: Fit, lives: Floats, view: View, ink: str) -> None:
    """The density of log strength, standing on each of the `lives`, all to one scale."""
    stress = np.geomspace(*view.stress, 600)
    densities = np.gradient(fit.cdf(stress, lives[:, None]), np.log(stress), axis=1)
    heights = _heights(np.maximum(densities, 0), lives, view.cycles)
    for life, height in zip(lives, heights, strict=True):
        ax.fill_betweenx(stress, life, life * height, **_density_style(height, ink))


def _heights(densities: Floats, places: Floats, limits: tuple[float, float]) -> Floats:
    """Factors along a log axis. The highest takes a tenth of it, or stops short of the next."""
    room = min(0.1 * np.log(limits[1] / limits[0]), 0.9 * np.diff(np.log(places)).min(initial=99))
    factors: Floats = np.exp(room * densities / (densities.max() or 1.0))
    return factors


def _density_style(height: Floats, ink: str) -> dict[str, Any]:
    visible = np.log(height) > 0.002 * np.log(height.max())
    return {"where": visible, "facecolor": (ink, 0.25), "edgecolor": ink, "linewidth": 0.6}
