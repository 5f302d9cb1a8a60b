"""Checked test results with a minimum and a maximum stress."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base.arrays import (
    Flags,
    Floats,
    broadcast,
    flags,
    frozen,
    numbers,
    positive,
    refusal,
    same_length,
)
from .._values.display import Block, Table, Tabular, count


def _tensile(name: str, values: ArrayLike) -> Floats:
    stress = numbers(name, values)
    if (stress <= 0).any():
        reason = (
            "the exponential model takes the logarithm of both stresses, so it covers only "
            "cycles that stay in tension. Fit an S-N curve to each stress ratio instead"
        )
        raise refusal(name, stress, stress <= 0, reason)
    return positive(name, stress)


def stress_pairs(stress_min: ArrayLike, stress_max: ArrayLike) -> tuple[Floats, Floats]:
    """Both stresses in one shape, with 0 < stress_min < stress_max."""
    low, high = broadcast(
        stress_min=_tensile("stress_min", stress_min), stress_max=_tensile("stress_max", stress_max)
    )
    if (low >= high).any():
        remedy = "it must be below stress_max. Check that the two are not swapped"
        raise refusal("stress_min", low, low >= high, remedy)
    return low.copy(), high.copy()


@dataclass(frozen=True, repr=False, eq=False)
class Specimens(Tabular):
    """Both stresses, the cycles and the outcome of each specimen."""

    stress_min: Floats
    stress_max: Floats
    cycles: Floats
    failed: Flags

    def __post_init__(self) -> None:
        for column in self._columns().values():
            frozen(column)

    def __reduce__(self) -> tuple[Any, ...]:
        return Specimens, tuple(self._columns().values())

    def __len__(self) -> int:
        return len(self.cycles)

    @cached_property
    def _logs(self) -> tuple[Floats, Floats, Floats]:
        return np.log(self.stress_min), np.log(self.stress_max), np.log(self.cycles)

    @cached_property
    def _cells(self) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """A cell is a distinct pair of stresses: a specimen of each, and each specimen's cell."""
        pairs = self.stress_min + 1j * self.stress_max
        _, first, cell = np.unique(pairs, return_index=True, return_inverse=True)
        return first, cell

    def _counts(self) -> dict[str, int]:
        failures = int(self.failed.sum())
        return {"specimens": len(self), "failures": failures, "runouts": len(self) - failures}

    def _headline(self, level: str = "stress level") -> str:
        specimens, failures, runouts = (count(n, name[:-1]) for name, n in self._counts().items())
        return f"{specimens} at {count(len(self._cells[0]), level)}: {failures}, {runouts}"

    def _columns(self) -> Mapping[str, Any]:
        names = ("stress_min", "stress_max", "cycles", "failed")
        return {name: getattr(self, name) for name in names}

    def _fields(self) -> Mapping[str, Any]:
        return self._columns()

    def _blocks(self) -> Sequence[Block]:
        return [self._headline(), Table(self._columns())]


def checked_specimens(
    stress_min: ArrayLike, stress_max: ArrayLike, cycles: ArrayLike, failed: ArrayLike | None
) -> Specimens:
    low, high = stress_pairs(stress_min, stress_max)
    columns = same_length(
        stress_min=low,
        stress_max=high,
        cycles=positive("cycles", cycles),
        failed=np.True_ if failed is None else flags("failed", failed),
    )
    return Specimens(**columns)
