"""The plot of a ranking."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from .._base.turns import at_settings
from .._fitting.ranking import CLOSE, CRITERIA, Ranking, gaps_of
from .._inference.models import label, model_name
from .axes import GREY, colour, marker, plain_axes


@at_settings
def comparison(ranking: Ranking, *, ax: Axes | None = None) -> Axes:
    """How far each model's criterion is above the best, by relationship and distribution.

    A hollow mark is a fit at a limiting case. The data cannot tell apart those in the shaded strip.

    Args:
        ranking: The result of `runout.compare`.
        ax: By default, those of a new figure.
    """
    if not isinstance(ranking, Ranking):
        raise TypeError(f"Expected the result of runout.compare, not {type(ranking).__name__}.")
    _ = ranking.best  # It refuses a ranking with no estimate.
    ax = plain_axes(ax)
    rows = list(dict.fromkeys(fit.relationship for fit in ranking))
    names = [label(fit.distribution) for fit in ranking]
    kinds = sorted(set(names), key=lambda name: ("-" in name, name))
    gaps = gaps_of(ranking)
    for series, kind in enumerate(kinds):
        style: dict[str, Any] = {
            "linestyle": "none",
            "marker": marker(series),
            "color": colour(series),
        }
        ax.plot([], [], label=kind, **style)
        shift = 0.8 * ((series + 0.5) / len(kinds) - 0.5)
        for fit, name, gap in zip(ranking, names, gaps, strict=True):
            if name == kind and fit.has_estimate:
                fill = "none" if fit.status == "limit" else "full"
                y = rows.index(fit.relationship) + shift
                ax.plot(gap, y, fillstyle=fill, label=f"_{model_name(fit)}", **style)

    def title(relationship: str) -> str:
        fitted = [fit.has_estimate for fit in ranking if fit.relationship == relationship]
        lost = fitted.count(False)
        return relationship + f"\n({lost} with no estimate)" * (lost > 0)

    right = max(1.3 * np.nanmax(gaps), 10)
    ax.axvspan(0, CLOSE, color=GREY, alpha=0.15, linewidth=0)
    ax.set_xscale("symlog", linthresh=CLOSE, linscale=0.4)
    wide = [10.0**k for k in range(1, 12)]
    ticks = [0, CLOSE, *(wide if right > 1000 else (5, 10, 20, 50, 100, 200, 500))]
    ticks = [tick for tick in ticks if tick <= right]
    ax.set_xticks(ticks, [f"{tick:,.0f}" for tick in ticks])
    ax.set_yticks(range(len(rows)), list(map(title, rows)))
    ax.set_yticks(np.arange(len(rows)) + 0.5, minor=True)
    ax.tick_params(axis="y", which="both", length=0)
    ax.grid(False, axis="y")
    ax.grid(True, axis="y", which="minor", color="#dddddd", linewidth=0.6)
    across = f"{CRITERIA[ranking.criterion]} above the best"
    ax.set(xlim=(-0.25, right), ylim=(len(rows) - 0.5, -0.5), xlabel=across)
    place: dict[str, Any] = {"loc": "lower right", "bbox_to_anchor": (1, 1), "borderaxespad": 0}
    ax.legend(ncols=4, fontsize=8.5, frameon=False, handletextpad=0, columnspacing=0.8, **place)
    return ax
