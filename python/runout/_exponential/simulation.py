"""Test results drawn from a field."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.arguments import whole_number
from .._base.arrays import Flags, Floats, frozen, numbers, positive
from .._base.errors import DataError, FitError
from .._values.display import Block, Table, Tabular, count
from .lines import Lines
from .specimens import Specimens

_MOST_LIVES = 10**8


@dataclass(frozen=True, repr=False, eq=False)
class Simulation(Tabular):
    """Simulated tests. `cycles` and `failed` are sets × specimens, at the same stresses."""

    stress_min: Floats
    stress_max: Floats
    cycles: Floats
    failed: Flags

    def __len__(self) -> int:
        return len(self.cycles)

    def _fields(self) -> Mapping[str, Any]:
        return vars(self)

    def _columns(self) -> Mapping[str, Any]:
        columns = {"set": np.arange(len(self))[:, None], **self._fields()}
        return {name: np.broadcast_to(c, self.cycles.shape).ravel() for name, c in columns.items()}

    def _blocks(self) -> Sequence[Block]:
        specimens = count(len(self.stress_min), "specimen")
        return [f"{count(len(self), 'simulated set')} of {specimens}", Table(self._columns())]


def planned_stops(specimens: Specimens) -> Floats:
    """When each test would have been stopped, as far as the runouts show.

    A runout keeps its cycles. A failure takes the longest runout at its stresses or else the
    longest of all, whichever it did not outlast. If it outlasted both, it had no limit.
    """
    first, cells = specimens._cells
    cycles, failed = specimens.cycles, specimens.failed
    longest = np.zeros(len(first))
    np.maximum.at(longest, cells[~failed], cycles[~failed])
    choices = [cycles, longest[cells], longest.max()]
    cases = [~failed, cycles <= choices[1], cycles <= choices[2]]
    return np.asarray(np.select(cases, choices, np.inf))


def checked_sets(name: str, sets: int, specimens: int) -> int:
    return whole_number(name, sets, 1, _MOST_LIVES // max(specimens, 1))


def checked_stops(runout_at: ArrayLike, specimens: int) -> Floats:
    """When the tests stop, for all or for each. `inf` runs a test to failure."""
    stops = numbers("runout_at", runout_at)
    positive("runout_at", np.where(stops == np.inf, 1, stops))
    if stops.shape not in ((), (1,), (specimens,)):
        raise DataError(f"runout_at has shape {stops.shape}: give one value, or {specimens}.")
    return stops


def draw(lines: Lines, sets: int, stops: Floats, seed: int) -> tuple[Floats, Flags]:
    """Cycles and outcomes, sets × specimens. The H of a failure is a standard exponential."""
    if np.isnan(lines.intercept).any():
        raise FitError("The model has no meaning at some of these stresses: leave them out.")
    lives = lines.life(np.random.default_rng(seed).standard_exponential((sets, len(lines.slope))))
    cycles = np.minimum(lives, stops)
    if np.isinf(cycles).any():
        raise DataError("Some of these specimens never fail: give runout_at to stop their tests.")
    return frozen(cycles), frozen(lives <= stops)
