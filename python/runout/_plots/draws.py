"""Plots of a posterior: its chains, and its draws in pairs."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from .._base.arrays import Floats
from .._base.errors import check_choice
from .._base.turns import at_settings
from .._bayes import Posterior
from .._bayes.posterior import draws_of
from .axes import colour, literal, plain_axes

# More points than these add nothing to a picture but its size.
_MOST_IN_TRACE = 1000
_MOST_IN_CLOUD = 2000


def _chosen(posterior: Posterior, names: tuple[str, ...]) -> dict[str, Floats]:
    if not isinstance(posterior, Posterior):
        raise TypeError(f"Expected the result of runout.sample, not {type(posterior).__name__}.")
    for name in names:
        check_choice("parameter", name, posterior.draws)
    return {name: posterior.draws[name] for name in names or draws_of(posterior).density.names}


@at_settings
def trace(posterior: Posterior, *names: str, ax: Axes | None = None) -> Axes:
    """Each chain's draws in order. Chains that have mixed overlap in one level band.

    Args:
        posterior: The result of `runout.sample`.
        *names: Among those of its `draws`; by default the USPs. Several get a lane each, scaled to
            the range of its draws.
        ax: By default, those of a new figure.
    """
    draws = _chosen(posterior, names)
    ax = plain_axes(ax)
    length = draws_of(posterior).usp.shape[1]
    shown = np.arange(0, length, -(-length // _MOST_IN_TRACE))
    for lane, values in enumerate(draws.values()):
        if len(draws) > 1:
            finite = values[np.isfinite(values)]
            values = 0.9 * ((values - finite.min()) / (np.ptp(finite) or 1.0) - 0.5) - lane
        for chain, row in enumerate(values):
            label = None if lane or len(values) > 7 else f"Chain {chain + 1}"
            ax.plot(shown + 1, row[shown], color=colour(chain), lw=0.5, alpha=0.6, label=label)
    labels = [f"{literal(name)}\nR-hat {posterior.rhat[name]:.3f}" for name in draws]
    if len(draws) > 1:
        ax.set_yticks(-np.arange(len(draws)), labels, fontsize=8.5)
    else:
        ax.set_ylabel(labels[0])
    ax.set(xlabel="Draw", xlim=(1, length))
    if ax.get_legend_handles_labels()[0]:
        key = ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=4, frameon=False)
        for line in key.get_lines():
            line.set(linewidth=2, alpha=1)
    return ax


def _cloud(ax: Axes, posterior: Posterior, across: str, up: str) -> None:
    x, y = (
        posterior.draws[n].ravel()[draws_of(posterior).every(_MOST_IN_CLOUD)] for n in (across, up)
    )
    ax.plot(x, y, ".", color=colour(0), markersize=2, markeredgewidth=0, alpha=0.4, rasterized=True)
    estimate = {**posterior.fit.diagnostics.usp, **posterior.fit.parameters}
    ax.plot(estimate[across], estimate[up], "+", color=colour(1), markersize=9, markeredgewidth=1.5)


@at_settings
def pairs(posterior: Posterior, *names: str, ax: Axes | None = None) -> Axes:
    """The draws of each two quantities, with a cross at the maximum-likelihood estimate.

    More than two make a triangle of panels, which are the `child_axes` of those returned.

    Args:
        posterior: The result of `runout.sample`.
        *names: Two or more, among those of its `draws`; by default the USPs.
        ax: By default, those of a new figure.
    """
    chosen = list(_chosen(posterior, names))
    if len(chosen) < 2:
        raise ValueError("pairs needs two different names or more, or none for all the USPs.")
    ax = plain_axes(ax)
    if len(chosen) == 2:
        _cloud(ax, posterior, *chosen)
        ax.set(xlabel=literal(chosen[0]), ylabel=literal(chosen[1]))
        return ax
    ax.set_axis_off()
    size = len(chosen) - 1
    for row, up in enumerate(chosen[1:]):
        for column, across in enumerate(chosen[: row + 1]):
            place = column / size, 1 - (row + 1) / size, 0.94 / size, 0.94 / size
            panel = ax.inset_axes(place)
            _cloud(panel, posterior, across, up)
            panel.tick_params(labelsize=7, labelleft=column == 0, labelbottom=row == size - 1)
            for axis, name, outer in (
                (panel.xaxis, across, row == size - 1),
                (panel.yaxis, up, column == 0),
            ):
                axis.set_major_locator(MaxNLocator(3))
                axis.set_label_text(literal(name) if outer else "", fontsize=8)
            panel.yaxis.label.set(
                rotation=0, horizontalalignment="right", verticalalignment="center"
            )
    return ax
