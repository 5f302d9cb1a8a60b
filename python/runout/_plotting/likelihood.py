"""Plots of the likelihood: profiles, and the comparison of models."""

import math
from statistics import NormalDist

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from .._display import percent
from .._errors import DataError
from .._fit import Fit, check_fit
from .._profile import Profile
from .axes import GREY, INK, colour, line_style, plain_axes

_SCALE = (0.5, 0.7, 0.8, 0.9, 0.95, 0.99)
_CONTOURS = (0.99, 0.95, 0.8, 0.5)


def _cutoff(confidence: float) -> float:
    """The relative likelihood at the ends of an interval: exp(-χ²₁ / 2)."""
    return math.exp(-(NormalDist().inv_cdf((1 + confidence) / 2) ** 2) / 2)


def _curve(ax: Axes, result: Profile) -> None:
    ((name, values),) = result.values.items()
    order = np.argsort(values)
    ax.plot(values[order], result.relative_likelihood[order], label="Profile", **line_style(0))
    ax.axhline(_cutoff(0.95), color=GREY, linestyle=":", linewidth=1)
    if values.min() <= result.estimate[name] <= values.max():
        ax.plot(result.estimate[name], 1, "o", color=colour(0), markersize=4, label="Estimate")
    ax.set(xlabel=name, ylabel="Relative likelihood", ylim=(0, 1.05))
    scale = ax.secondary_yaxis("right")
    scale.set_ticks([_cutoff(level) for level in _SCALE], [percent(level) for level in _SCALE])
    scale.set_ylabel("Confidence")


def _contours(ax: Axes, result: Profile) -> None:
    (name, x), (other, y) = result.values.items()
    if min(len(x), len(y)) < 2:
        raise DataError("A profile in two dimensions needs at least two values of each quantity.")
    across, up = np.argsort(x), np.argsort(y)
    # Contours are interpolated in the root of the deviance, which is nearly linear.
    with np.errstate(divide="ignore"):
        root = np.sqrt(-2 * np.log(result.relative_likelihood[np.ix_(across, up)].T))
    grid = x[across], y[up], np.minimum(root, 10)
    # For two quantities, exp(-χ²₂ / 2) is 1 - confidence.
    names = {math.sqrt(-2 * math.log(1 - level)): percent(level) for level in _CONTOURS[::-1]}
    shades = [(colour(0), alpha) for alpha in (0.7, 0.48, 0.28, 0.12)]
    regions = ax.contourf(*grid, levels=[-1, *names], colors=shades)
    if root.min() < max(names):
        ax.contour(*grid, levels=list(names), colors=INK, linewidths=0.6)
    scale = ax.figure.colorbar(regions, ax=ax, label="Joint confidence")
    scale.set_ticks(list(names), labels=list(names.values()))
    best = result.estimate[name], result.estimate[other]
    if x.min() <= best[0] <= x.max() and y.min() <= best[1] <= y.max():
        ax.plot(*best, "+", color=INK, markersize=9, label="Estimate")
    ax.set(xlabel=name, ylabel=other)


def profile(
    what: Fit | Profile,
    name: str | None = None,
    other: str | None = None,
    *,
    values: ArrayLike | None = None,
    other_values: ArrayLike | None = None,
    points: int | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The profile likelihood of one quantity or two, with a scale of large-sample confidence.

    Give a `Fit` and the arguments of `Fit.profile`, or the result of that method. Without a
    `name`, it is the stable parameter about which the data say least.
    """
    if isinstance(what, Profile):
        if any(given is not None for given in (name, other, values, other_values, points)):
            raise TypeError("A profile is drawn as it is. To choose its values, give the Fit.")
        result = what
    else:
        check_fit(what)
        name = least_known(what) if name is None else name
        points = 151 if points is None and other is None else points
        result = what.profile(name, other, values=values, other_values=other_values, points=points)
    ax = plain_axes(ax)
    (_curve if len(result.values) == 1 else _contours)(ax, result)
    ax.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    return ax


def least_known(fit: Fit) -> str:
    """The USP that has run off to a limit, or else the main part of the weakest direction."""
    fit._estimate()
    usp, weakest = fit.diagnostics.usp, fit.diagnostics.weakest_direction
    return max(usp, key=lambda name: (math.isinf(usp[name]), np.nan_to_num(abs(weakest[name]))))
