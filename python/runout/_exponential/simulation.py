"""Test results drawn from a field."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.arguments import whole_number
from .._base.arrays import Flags, Floats, frozen, numbers, positive
from .._base.errors import DataError, FitError
from .._inference.bounds import inferred_length
from .._values.data import Data, take
from .._values.display import Block, Table, count
from .._values.result import Tabular, flat
from .lines import Lines
from .specimens import Specimens, cells_of

_MOST_LIVES = 10**8


@dataclass(frozen=True, repr=False, eq=False)
class Simulation(Tabular):
    """Simulated tests. Get them from `Field.simulate`.

    Attributes:
        stress_min, stress_max: Of each specimen, which are the same in every set.
        cycles, failed: The results, as sets × specimens.
    """

    stress_min: Floats
    stress_max: Floats
    cycles: Floats
    failed: Flags

    def __len__(self) -> int:
        return len(self.cycles)

    def _columns(self) -> Mapping[str, Any]:
        return flat({"set": np.arange(len(self))[:, None], **self._fields()})

    def _blocks(self) -> Sequence[Block]:
        specimens = count(len(self.stress_min), "specimen")
        return [f"{count(len(self), 'simulated set')} of {specimens}", Table(self._columns())]


def planned_stops(specimens: Specimens) -> Floats:
    """When each test would have been stopped, as far as the runouts show.

    The rule is that of an S-N fit, applied to each cell. A cell that shows no test length takes
    that of all the tests. A runout keeps its cycles.
    """
    data = Data(specimens.stress_max, specimens.cycles, failed=specimens.failed)
    cells = cells_of(specimens)[1]
    members = np.split(np.argsort(cells), np.cumsum(np.bincount(cells))[:-1])
    own = np.array([inferred_length(take(data, rows)) for rows in members])[cells]
    return np.select([~data.failed, own < np.inf], [data.cycles, own], inferred_length(data))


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
