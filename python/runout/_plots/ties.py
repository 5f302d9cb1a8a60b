"""The "×3" beside a mark that stands for three specimens."""

from collections import Counter
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.text import Annotation

from .._base.arrays import Flags, Floats
from .._values.data import Data
from .._values.display import cell

_FONT_SIZE = 8
_MARK_RADIUS = 3.0
_MOST_LABELS = 100
_SAME_STOP = 1.07
# In order of preference: right of the mark, above, below, at its corners, and left.
_DIRECTIONS = np.array([(1, 0), (0, 1), (0, -1), (1, 1), (1, -1), (-1, 1), (-1, -1), (-1, 0)])


def _covers(place: Floats, others: Floats, reach: Floats) -> bool:
    return bool(np.all(np.abs(others - place) < reach, axis=1).any())


class _Arranger(Artist):
    """Moves each label to a free place, once the scales and the size of the axes are known.

    A label with no free place, as in a dense cloud of failures, is hidden.
    """

    zorder = 0

    def __init__(self) -> None:
        super().__init__()
        self.labels: list[tuple[Annotation, bool]] = []
        self.set_in_layout(False)

    def draw(self, renderer: RendererBase) -> None:
        ax = self.axes
        assert isinstance(ax, Axes)
        to_points = 72 / ax.figure.dpi
        low, high = ax.bbox.get_points() * to_points
        points: dict[bool, list[Any]] = {True: [np.empty((0, 2))], False: [np.empty((0, 2))]}
        for line in ax.lines:
            placed = line.get_transform().transform(line.get_xydata()) * to_points
            points[line.get_linestyle() == "None"].append(placed)
        centres, curves = np.vstack(points[True]), np.vstack(points[False])
        halves = np.full_like(centres, _MARK_RADIUS)
        for label, of_runouts in self.labels:
            half = np.array([0.36 * len(label.get_text()), 0.5]) * _FONT_SIZE
            mark = ax.transData.transform(label.xy) * to_points
            free = [
                place
                for place in mark + _DIRECTIONS * (half + _MARK_RADIUS + 1.5)
                if np.all((place - half > low) & (place + half < high))
                and not _covers(place, centres, halves + half)
            ]
            # A count of runouts matters enough to lie on a curve.
            free = [p for p in free if not _covers(p, curves, half + 1)] or free * of_runouts
            label.set_visible(bool(free))
            if free:
                label.set_position(free[0] - mark)
                centres, halves = np.vstack([centres, free[0]]), np.vstack([halves, half])


def _ties(data: Data, rows: Flags) -> Counter[tuple[float, float]]:
    """The number of specimens at each place. Runouts stopped at nearly one life share a place."""
    ties: Counter[tuple[float, float]] = Counter()
    place = (0.0, 0.0)
    levels = [float(f"{stress:.4g}") for stress in data.stress[rows]]
    columns = (column[rows].tolist() for column in (data.cycles, data.weight, data.failed))
    for stress, cycles, weight, failed in sorted(zip(levels, *columns, strict=True), reverse=True):
        if stress != place[1] or cycles * (1 if failed else _SAME_STOP) < place[0]:
            place = cycles, stress
        ties[place] += weight
    return ties


def count_ties(ax: Axes, data: Data, rows: Flags, ink: str) -> None:
    """Label the marks of `rows` that stand for two specimens or more."""
    arranger = next((each for each in ax.artists if isinstance(each, _Arranger)), None)
    if arranger is None:
        arranger = _Arranger()
        ax.add_artist(arranger)
    labels = [
        ax.annotate(
            f"×{cell(number)}",
            place,
            xytext=(10, 0),
            textcoords="offset points",
            ha="center",
            va="center",
            fontsize=_FONT_SIZE,
            color=ink,
            in_layout=False,
            bbox={"color": "white", "alpha": 0.75, "pad": 0, "linewidth": 0},
            zorder=2.5,
        )
        for place, number in _ties(data, rows).most_common(_MOST_LABELS)
        if number >= 2
    ]
    # Runouts, which are drawn last and tie most, get the first choice of places.
    arranger.labels[:0] = [(label, not data.failed[rows].any()) for label in labels]
