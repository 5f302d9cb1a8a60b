"""Plots of profile likelihoods."""

import math
from statistics import NormalDist

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, SymmetricalLogLocator
from matplotlib.transforms import Transform

from .._base.arrays import Floats
from .._base.errors import DataError
from .._base.turns import at_settings
from .._fitting.fit import Fit, estimate_of
from .._inference.profile import Profile
from .._values.display import percent
from .axes import GREY, INK, colour, line_style, literal, plain_axes
from .ridge import follow_ridge, root_of
from .ticks import log_scale

_SCALE = (0.5, 0.7, 0.8, 0.9, 0.95, 0.99)
_CONTOURS = (0.99, 0.95, 0.8, 0.5)


def _cutoff(confidence: float) -> float:
    """The relative likelihood at the ends of an interval: exp(-χ²₁ / 2)."""
    return math.exp(-(NormalDist().inv_cdf((1 + confidence) / 2) ** 2) / 2)


def _set_scale(ax: Axes, which: str, values: Floats) -> Transform:
    """Make the "x" or "y" axis logarithmic if most of the `values` crowd at one end."""
    axis, set_scale = getattr(ax, f"{which}axis"), getattr(ax, f"set_{which}scale")
    low, middle, high = np.quantile(values, [0, 0.5, 1])
    if abs(middle) >= 0.02 * (high - low) or min(middle - low, high - middle) > 0.02 * (high - low):
        if which == "x":
            axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    elif low > 0:
        log_scale(axis)
    else:
        least = np.abs(values[values != 0]).min()
        set_scale("symlog", linthresh=10 ** np.floor(np.log10(least)))
        locator = SymmetricalLogLocator(axis.get_transform())
        locator.set_params(numticks=6)
        axis.set_major_locator(locator)
    scale: Transform = axis.get_transform()
    return scale


def _curve(ax: Axes, result: Profile) -> None:
    ((name, values),) = result.values.items()
    order = np.argsort(values)
    _set_scale(ax, "x", values)
    ax.plot(values[order], result.relative_likelihood[order], label="Profile", **line_style(0))
    ax.axhline(_cutoff(0.95), color=GREY, linestyle=":", linewidth=1)
    if values.min() <= result.estimate[name] <= values.max():
        ax.plot(result.estimate[name], 1, "o", color=colour(0), markersize=4, label="Estimate")
    ax.set(xlabel=literal(name), ylabel="Relative likelihood", ylim=(0, 1.05))
    scale = ax.secondary_yaxis("right")
    scale.set_ticks([_cutoff(level) for level in _SCALE], [percent(level) for level in _SCALE])
    scale.set_ylabel("Confidence")


def _contours(ax: Axes, result: Profile, fit: Fit | None) -> None:
    """With the `fit`, the grid of `result` is only a first look."""
    (name, x), (other, y) = result.values.items()
    if min(np.ptp(x), np.ptp(y)) == 0:
        raise DataError("A profile in two dimensions needs at least two values of each quantity.")
    x_scale, y_scale = _set_scale(ax, "x", x), _set_scale(ax, "y", y)
    if fit is None:
        up = np.broadcast_to(y_scale.transform(np.sort(y)), (len(x), len(y)))
        root = root_of(result.relative_likelihood[:, np.argsort(y)])
    else:
        up, root = follow_ridge(fit, result, y_scale)
    across = np.broadcast_to(x_scale.transform(x)[:, None], up.shape)
    grid = [each[np.argsort(x)] for each in (across, up, root)]
    # Contours are interpolated on the scales of the axes.
    scaled = ax.transLimits + ax.transAxes
    # For two quantities, exp(-χ²₂ / 2) is 1 - confidence.
    names = {math.sqrt(-2 * math.log(1 - level)): percent(level) for level in _CONTOURS[::-1]}
    shades = [(colour(0), alpha) for alpha in (0.7, 0.48, 0.28, 0.12)]
    regions = ax.contourf(*grid, levels=[-1, *names], colors=shades, transform=scaled)
    if root.min() < max(names):
        ax.contour(*grid, levels=list(names), colors=INK, linewidths=0.6, transform=scaled)
    key = ax.figure.colorbar(regions, ax=ax, label="Joint confidence")
    key.set_ticks(list(names), labels=list(names.values()))
    best = result.estimate[name], result.estimate[other]
    if x.min() <= best[0] <= x.max() and y.min() <= best[1] <= y.max():
        ax.plot(*best, "+", color=INK, markersize=9, label="Estimate")
    ax.set(
        xlabel=literal(name),
        ylabel=literal(other),
        xlim=(x.min(), x.max()),
        ylim=(y.min(), y.max()),
    )


@at_settings
def profile(
    fit_or_profile: Fit | Profile,
    name: str | None = None,
    other: str | None = None,
    *,
    ax: Axes | None = None,
) -> Axes:
    """The profile likelihood of one quantity or two, with a scale of large-sample confidence.

    Args:
        fit_or_profile: A `Fit`; or, to choose the values, the result of `Fit.profile`.
        name: A quantity that `Fit.profile` takes. By default, the stable parameter about which
            the data say least.
        other: A second one, for contours of the two.
        ax: By default, those of a new figure.
    """
    if isinstance(fit_or_profile, Profile):
        if (name, other) != (None, None):
            raise TypeError("A profile is drawn as it is. To choose its parameters, give the Fit.")
        fit, result = None, fit_or_profile
    else:
        fit = fit_or_profile
        estimate_of(fit).found()
        name = least_known(fit) if name is None else name
        result = fit.profile(name, other, points=151 if other is None else None)
    ax = plain_axes(ax)
    if len(result.values) == 1:
        _curve(ax, result)
    else:
        _contours(ax, result, fit)
    return ax


def least_known(fit: Fit) -> str:
    """The USP that has run off to a limit, or else the main part of the weakest direction."""
    estimate_of(fit).found()
    usp, weakest = fit.diagnostics.usp, fit.diagnostics.weakest_direction
    return max(usp, key=lambda name: (math.isinf(usp[name]), np.nan_to_num(abs(weakest[name]))))
