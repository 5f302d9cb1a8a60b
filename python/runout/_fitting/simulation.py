"""Simulated repeats of a test: the sets themselves, and their refits."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._base.arguments import MOST_REPLICATES, seed_value, whole_number
from .._base.arrays import Floats, numbers, positive
from .._base.errors import DataError
from .._base.workers import Executor, run
from .._values.batch import Batch
from .._values.data import Data
from .fits import Fits

if TYPE_CHECKING:
    from .fit import Fit

_MOST_SPECIMENS = 100_000_000


@dataclass(frozen=True)
class Series:
    """Sets `first` to `end` of the endless series that a fit, a plan and a seed define.

    This is all that travels to another worker.
    """

    fit: "Fit"
    stress: Floats
    runout_at: Floats
    reweights: bool
    seed: int
    first: int
    end: int

    @classmethod
    def of(
        cls,
        fit: "Fit",
        sets: int,
        seed: int | None,
        stress: ArrayLike | None = None,
        runout_at: ArrayLike | None = None,
        reweights: bool = False,
    ) -> "Series":
        size = whole_number("The number of sets", sets, 1, MOST_REPLICATES)
        stresses = np.empty(0) if stress is None else np.atleast_1d(positive("stress", stress))
        stops = np.empty(0) if runout_at is None else np.atleast_1d(numbers("runout_at", runout_at))
        for name, given, values in (("stress", stress, stresses), ("runout_at", runout_at, stops)):
            if given is not None and (values.ndim != 1 or not values.size):
                raise DataError(f"{name} has shape {values.shape}: give one for each specimen.")
        series = cls(fit, stresses, stops, reweights, seed_value(seed), 0, size)
        series.simulation()  # A bad plan is refused here, not on a worker.
        return series

    def simulation(self) -> _core.Simulation:
        return _core.Simulation(
            self.fit._estimate(), self.stress, self.runout_at, self.reweights, self.seed
        )

    def __len__(self) -> int:
        return self.end - self.first

    def __getitem__(self, index: int) -> Data:
        return self.part(index, index + 1).batch()[0]

    def part(self, first: int, end: int) -> "Series":
        return replace(self, first=self.first + first, end=self.first + end)

    def run(self, workers: _core.Workers) -> Floats:
        return self.simulation().refit(self.first, len(self), workers)

    def batch(self) -> Batch:
        simulation = self.simulation()
        stress = simulation.stress()
        if len(self) * len(stress) > _MOST_SPECIMENS:
            raise DataError(
                f"A batch holds at most {_MOST_SPECIMENS:,} simulated specimens. Ask for fewer "
                "sets, or use bootstrap or plan, which keep no sets."
            )
        cycles, failed, weight = simulation.draw(self.first, len(self))
        batch = Batch(stress, cycles, failed=failed, weight=weight if self.reweights else None)
        batch._labels = {"measure": self.fit.data.measure, "stress_unit": self.fit.data.stress_unit}
        return batch

    def refit(self, threads: int | None, executor: Executor | None) -> Fits:
        fit = self.fit
        return Fits(
            run(self, threads, executor),
            fit.relationship,
            fit.distribution,
            self,
            fit._fixed_if_whole(),
        )
