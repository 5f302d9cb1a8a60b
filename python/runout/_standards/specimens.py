"""Specimens one by one, and their stress levels."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base.arrays import Flags, Floats, Indices, positive
from .._base.errors import DataError
from .._inference.effects import mixed_ratios
from .._values.data import Data, check_data, listed, require_exact_lives
from .._values.display import Table, cell, rounded

MOST_SPECIMENS = 100_000
# Stresses that all lie within this ratio are one nominal stress, and give no slope.
_ONE_STRESS = 1.02
# The widest level, as a share of the tested range of log stress.
_WIDEST_LEVEL = 0.05


def rows_of(data: Data) -> Indices:
    """The row of each specimen: a row of weight 3 comes three times."""
    check_data(data)
    require_exact_lives(data, "The standard analyses need")
    if mixed := mixed_ratios(data):
        name, words = next(iter(mixed.items()))
        raise DataError(
            f"{words}, and the standard analyses take one: analyse each apart, as "
            f"read_groups(by={name!r}) gives them, or use runout.fit with ratio={name!r}."
        )
    broken = np.flatnonzero(data.weight % 1)
    if broken.size:
        raise DataError(
            f"weight in row {broken[0] + 1} is {data.weight[broken[0]]:g}: the standard analyses "
            "count specimens, so give whole numbers, or use runout.fit, which takes any weights."
        )
    if data.weight.sum() > MOST_SPECIMENS:
        raise DataError(
            f"There are {cell(data.weight.sum())} specimens, and the standard analyses take at "
            f"most {MOST_SPECIMENS:,}: use runout.fit (the command `runout fit`)."
        )
    return np.repeat(np.arange(len(data)), data.weight.astype(np.intp))


def logs_of(data: Data) -> tuple[Floats, Floats]:
    """Log stress and log cycles of each specimen."""
    rows = rows_of(data)
    return np.log10(data.stress[rows]), np.log10(data.cycles[rows])


def listing(data: Data, rows: Flags | None = None, **more: Any) -> Table:
    """The specimens with their row numbers, and any `more` columns."""
    columns = {"row": np.arange(1, len(data) + 1), **listed(data), **more}
    return Table({name: each if rows is None else each[rows] for name, each in columns.items()})


def with_unit(stress: float, data: Data, bound: str | None = None) -> str:
    """A `bound`, such as "lower", is rounded to its safe side."""
    figure = rounded(stress, bound) if bound else float(stress)
    return f"{cell(figure)} {data.stress_unit or ''}".rstrip()


def at_one_stress(stress: Floats) -> bool:
    return bool(stress.max() <= _ONE_STRESS * stress.min())


def group_means(values: Floats, groups: Indices) -> Floats:
    return np.asarray(np.bincount(groups, values) / np.bincount(groups), dtype=float)


def one_per_row(name: str, values: ArrayLike, rows: int) -> Indices:
    """The rank of each row's label among the distinct labels."""
    labels = np.asarray(values)
    if labels.shape != (rows,):
        raise DataError(f"{name} has shape {labels.shape}: give one value for each of {rows} rows.")
    try:
        if (labels == labels).all():
            return np.unique(labels, return_inverse=True)[1]
    except TypeError:
        pass
    raise DataError(f"{name} has missing or mixed values: give every row a value of one kind.")


def find_levels(data: Data, levels: ArrayLike | None = None) -> Indices:
    """The level of each row, numbered upwards in stress from 0.

    `levels` is a label for each row, the nominal stresses, the number of levels, or None.
    """
    distinct, place = np.unique(data.stress, return_inverse=True)
    logs = np.log10(distinct)
    given: NDArray[Any] = np.asarray(levels)
    if levels is None:
        if at_one_stress(distinct):
            return np.zeros(len(data), dtype=np.intp)
        starts = _starts_by_rule(logs, np.bincount(place, data.weight) > 1)
    elif given.ndim == 0:
        starts = _starts_at_widest_gaps(logs, given.item())
    elif given.shape == (len(data),):
        return _from_labels(data.stress, one_per_row("levels", given, len(data)))
    else:
        starts = _starts_by_nominal(logs, given, len(data))
    return np.searchsorted(np.sort(starts), place, side="right")


def _starts_by_rule(logs: Floats, repeated: Flags) -> list[int]:
    """Split at the widest gap until each run is narrow, stands apart, and is one nominal stress."""
    gaps = np.r_[np.inf, np.diff(logs), np.inf]
    starts = []
    runs = [(0, len(logs))]
    while runs:
        first, end = runs.pop()
        widest = min(_WIDEST_LEVEL * (logs[-1] - logs[0]), gaps[first] / 2, gaps[end] / 2)
        if logs[end - 1] - logs[first] > widest or repeated[first:end].sum() > 1:
            cut = first + 1 + int(np.argmax(gaps[first + 1 : end]))
            starts.append(cut)
            runs += [(first, cut), (cut, end)]
    return starts


def _starts_at_widest_gaps(logs: Floats, number: object) -> list[int]:
    if not isinstance(number, int) or isinstance(number, bool) or not 1 <= number <= len(logs):
        raise DataError(
            f"levels is {number!r}: give a whole number from 1 to {len(logs)} (the distinct "
            "stresses), the nominal stresses, or a label for each row."
        )
    return list(np.argsort(-np.diff(logs), kind="stable")[: number - 1] + 1)


def _starts_by_nominal(logs: Floats, given: NDArray[Any], rows: int) -> list[int]:
    advice = f"give the nominal stresses, each once, or a label for each of {rows} rows"
    if given.ndim != 1 or given.dtype.kind not in "iuf" or not given.size:
        raise DataError(f"levels has {given.size} values: {advice}.")
    nominal = np.sort(np.log10(positive("levels", given)))
    nearest = np.searchsorted((nominal[1:] + nominal[:-1]) / 2, logs)
    idle = np.setdiff1d(np.arange(len(nominal)), nearest)
    if idle.size:
        raise DataError(f"No specimen is nearest to level {10 ** nominal[idle[0]]:g}: {advice}.")
    return list(np.flatnonzero(np.diff(nearest)) + 1)


def _from_labels(stress: Floats, labels: Indices) -> Indices:
    level = np.argsort(np.argsort(group_means(stress, labels)))[labels]
    order = np.lexsort((level, stress))
    crossed = np.flatnonzero(np.diff(level[order]) < 0)
    if crossed.size:
        row = order[crossed[0]]
        raise DataError(
            f"levels overlap in stress at row {row + 1} ({stress[row]:g}): give the same label "
            "only to specimens that were tested at the same nominal stress."
        )
    return level


def level_table(data: Data, level: Indices) -> dict[str, Any]:
    stresses = np.split(np.sort(data.stress), np.cumsum(np.bincount(level))[:-1])
    return {
        "level": list(range(1, len(stresses) + 1)),
        "lowest stress": [float(each[0]) for each in stresses],
        "highest stress": [float(each[-1]) for each in stresses],
        "specimens": np.bincount(level, data.weight).astype(int).tolist(),
    }


def bands(level: Indices, most: int, least: int) -> Indices | None:
    """Neighbouring levels joined into 2 to `most` groups of `least` specimens or more."""
    ends = np.cumsum(np.bincount(level))
    for number in range(most, 1, -1):
        targets = len(level) * np.arange(1, number) / number
        cuts = np.abs(ends[:, None] - targets).argmin(axis=0)
        band = np.searchsorted(cuts, level)
        if np.bincount(band, minlength=number).min() >= least:
            return band
    return None
