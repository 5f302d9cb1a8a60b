"""Checked test results with a minimum and a maximum stress."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._base.arrays import (
    Flags,
    Floats,
    Indices,
    broadcast,
    frozen,
    numbers,
    outcomes,
    positive,
    refusal,
    same_length,
)
from .._values.data import counted, tally
from .._values.display import Block, Table, count
from .._values.result import Tabular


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
    """Tests with a minimum and a maximum stress.

    Attributes:
        stress_min, stress_max: Of each specimen's load cycle.
        cycles: At failure, or when the test was stopped.
        failed: True for a failure and False for a runout.
    """

    stress_min: Floats
    stress_max: Floats
    cycles: Floats
    failed: Flags

    def __post_init__(self) -> None:
        for column in self._columns().values():
            frozen(column)

    def __len__(self) -> int:
        return len(self.cycles)

    def _blocks(self) -> Sequence[Block]:
        return [design_in_words(self), Table(self._columns())]


def logs_of(tests: Specimens) -> tuple[Floats, Floats, Floats]:
    """The paper's m, M and x."""
    return np.log(tests.stress_min), np.log(tests.stress_max), np.log(tests.cycles)


def cells_of(tests: Specimens) -> tuple[Indices, Indices]:
    """A cell is a distinct pair of stresses: a specimen of each, and each specimen's cell."""
    pairs = tests.stress_min + 1j * tests.stress_max
    _, first, cell = np.unique(pairs, return_index=True, return_inverse=True)
    return first, cell


def design_in_words(tests: Specimens, level: str = "stress level") -> str:
    specimens, kinds = counted(tally(tests.failed))
    return f"{specimens} at {count(len(cells_of(tests)[0]), level)}: {kinds}"


def checked_specimens(
    stress_min: ArrayLike, stress_max: ArrayLike, cycles: ArrayLike, failed: ArrayLike | None
) -> Specimens:
    low, high = stress_pairs(stress_min, stress_max)
    columns = same_length(
        stress_min=low, stress_max=high, cycles=positive("cycles", cycles), failed=outcomes(failed)
    )
    return Specimens(**columns)
