"""The results of one fatigue test programme."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.arrays import Flags, Floats, flags, numbers, positive, same_length
from .._base.errors import check_choice, warn
from .display import Block, Table, Tabular, count

MEASURES = ("amplitude", "range", "maximum")


class Data(Tabular):
    """Stress, cycles and outcome of each specimen, in any units.

    Args:
        stress: Any positive load measure, strain included.
        cycles: Cycles at failure, or when the test was stopped.
        failed: True for a failure and False for a runout. Omitted, all failed.
        weight: A count, or any positive case weight, for each row.
        measure: What the stress is: "amplitude", "range" or "maximum".
        stress_unit: A label for tables and plots, such as "MPa".
        notes: Remarks on where the data came from and how they were read.
    """

    __slots__ = ("_cycles", "_failed", "_measure", "_notes", "_stress", "_stress_unit", "_weight")

    def __init__(
        self,
        stress: ArrayLike,
        cycles: ArrayLike,
        *,
        failed: ArrayLike | None = None,
        weight: ArrayLike | None = None,
        measure: str | None = None,
        stress_unit: str | None = None,
        notes: str | Iterable[str] = (),
    ) -> None:
        if not isinstance(notes, Iterable):
            raise TypeError(f"notes is {notes!r}: give a remark, or a list of them.")
        if measure is not None:
            check_choice("measure", measure, MEASURES)
        columns = same_length(
            stress=positive("stress", stress),
            cycles=positive("cycles", cycles),
            failed=np.True_ if failed is None else flags("failed", failed),
            weight=np.float64(1) if weight is None else positive("weight", weight),
        )
        _warn_if_misaligned(stress=stress, cycles=cycles, failed=failed, weight=weight)
        self._stress: Floats = columns["stress"]
        self._cycles: Floats = columns["cycles"]
        self._failed: Flags = columns["failed"]
        self._weight: Floats = columns["weight"]
        self._measure = measure
        self._stress_unit = None if stress_unit is None else str(stress_unit)
        self._notes = (notes,) if isinstance(notes, str) else tuple(map(str, notes))

    @property
    def stress(self) -> Floats:
        return self._stress

    @property
    def cycles(self) -> Floats:
        return self._cycles

    @property
    def failed(self) -> Flags:
        return self._failed

    @property
    def weight(self) -> Floats:
        return self._weight

    @property
    def measure(self) -> str | None:
        return self._measure

    @property
    def stress_unit(self) -> str | None:
        return self._stress_unit

    @property
    def notes(self) -> tuple[str, ...]:
        return self._notes

    def censor_at(self, cycles: ArrayLike) -> "Data":
        """These results, had the tests been stopped at `cycles`: one length, or one for each row.

        A longer life becomes a runout at that length. A failure exactly at it stays a failure.
        """
        given = numbers("cycles", cycles)
        given = positive("cycles", np.where(given == np.inf, self._cycles.max(), given))
        length = same_length(data=self._cycles, cycles=given)["cycles"]
        changed = {
            "cycles": np.minimum(self._cycles, length),
            "failed": self._failed & (self._cycles <= length),
        }
        return _from_fields({**self._fields(), **changed})

    def __len__(self) -> int:
        return len(self._stress)

    def __reduce__(self) -> tuple[Any, ...]:
        return _from_fields, (dict(self._fields()),)

    def _counts(self) -> dict[str, float]:
        """Specimens, failures and runouts: sums of weights, as integers where they are whole."""
        sums = {
            "specimens": float(self._weight.sum()),
            "failures": float(self._weight[self._failed].sum()),
            "runouts": float(self._weight[~self._failed].sum()),
        }
        return {name: int(total) if total.is_integer() else total for name, total in sums.items()}

    def _headline(self) -> str:
        specimens, failures, runouts = self._counts().values()
        outcomes = f"{count(failures, 'failure')}, {count(runouts, 'runout')}"
        return f"{count(specimens, 'specimen')}: {outcomes}"

    def _stress_in_words(self) -> str:
        """Such as "the amplitude in MPa"."""
        unit = f"in {self._stress_unit or 'the unit of the data'}"
        return f"the {self._measure} {unit}" if self._measure else unit

    def _same_specimens(self, other: "Data") -> bool:
        return all(map(np.array_equal, self._columns().values(), other._columns().values()))

    def _columns(self) -> Mapping[str, Any]:
        return {name: getattr(self, name) for name in ("stress", "cycles", "failed", "weight")}

    def _fields(self) -> Mapping[str, Any]:
        labels = {name: getattr(self, name) for name in ("measure", "stress_unit", "notes")}
        return {**self._columns(), **labels}

    def _blocks(self) -> Sequence[Block]:
        columns = dict(self._columns())
        if (self._weight == 1).all():
            del columns["weight"]
        return [self._headline(), Table(columns), *self._notes]


def _from_fields(fields: Mapping[str, Any]) -> Data:
    return Data(**fields)


def _warn_if_misaligned(**columns: Any) -> None:
    """pandas would pair these by label, and here they are paired by position."""
    labelled = [(name, column.index) for name, column in columns.items() if hasattr(column, "iloc")]
    for (name, labels), (other, its_labels) in pairwise(labelled):
        if not labels.equals(its_labels) and set(labels) == set(its_labels):
            warn(
                f"{name} and {other} have the same index in different orders, and were paired by "
                "position. If the index names the specimens, take all columns from one DataFrame."
            )


def check_data(data: object) -> None:
    """Refuse anything but a `Data`, and say how to make one."""
    if not isinstance(data, Data):
        raise TypeError(
            f"Expected a runout.Data, not {type(data).__name__}. Make one with "
            "runout.Data(stress, cycles, failed=...), or with runout.read(file_or_dataframe)."
        )
