"""Many data sets, held as a few arrays."""

import operator
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base.arrays import Flags, Floats, frozen, numbers, outcomes, positive
from .._base.errors import DataError, check_choice
from .._base.mapping import Named
from .covariates import checked_covariates
from .data import (
    COLUMNS,
    INTACT_AT,
    MEASURES,
    Data,
    check_data,
    checked_starts,
    joined_columns,
    labels_of,
    own_columns,
)
from .display import Block, count
from .result import Tabular, flat


def position(index: int, length: int, noun: str = "set") -> int:
    """`index`, counted from the start."""
    try:
        number = operator.index(index)
    except TypeError:
        raise TypeError(
            f"Take one {noun} at a time, by its position from 0, and not by {index!r}. For "
            "several, index the table from to_pandas(), or an array such as fits.loglik."
        ) from None
    if not -length <= number < length:
        raise IndexError(f"There is no {noun} {number}: there are {count(length, noun)}.")
    return number % length


class Batch(Tabular):
    """Data sets of equal size, as arrays of sets × specimens. `batch[i]` is a `Data`.

    A one-dimensional argument is shared by all sets, and a scalar by all specimens. `len(batch)` is
    the number of sets. For sets of unequal size, give `fit_many` a list of `Data`.

    Args:
        stress: Any positive load measure, strain included.
        cycles: Cycles at failure, or when it was found, or when the test was stopped.
        failed: True for a failure and False for a runout. Omitted, all failed.
        weight: A count, or any positive case weight.
        intact_at: For inspected specimens, the cycles at which each was last seen intact.
        covariates: Other columns by name, for the `effects`, `ratio` and `lot` of `fit_many`.
        factors: Covariates of numbers that are to be taken as labels, as text always is.
        measure: What the stress is: "amplitude", "range" or "maximum". A `ratio` needs it.
    """

    __slots__ = ("_arrays", "_covariates", "_factors", "_labels", "_shape")

    def __init__(
        self,
        stress: ArrayLike,
        cycles: ArrayLike,
        *,
        failed: ArrayLike | None = None,
        weight: ArrayLike | None = None,
        intact_at: ArrayLike | None = None,
        covariates: Mapping[str, ArrayLike] | None = None,
        factors: str | Iterable[str] = (),
        measure: str | None = None,
    ) -> None:
        if measure is not None:
            check_choice("measure", measure, MEASURES)
        others, self._factors = checked_covariates(
            covariates, factors, (*COLUMNS, INTACT_AT, "set")
        )
        names = COLUMNS if intact_at is None else (*COLUMNS, INTACT_AT)
        given: list[NDArray[Any]] = [
            positive("stress", stress),
            positive("cycles", cycles),
            outcomes(failed),
            np.array(1.0) if weight is None else positive("weight", weight),
            *([] if intact_at is None else [numbers(INTACT_AT, intact_at)]),
            *others.values(),
        ]
        try:
            sets, size = np.broadcast_shapes((1, 1), *(array.shape for array in given))
        except ValueError:
            shapes = ", ".join(
                f"{n} {a.shape}" for n, a in zip((*names, *others), given, strict=True) if a.ndim
            )
            raise DataError(
                f"Unequal shapes ({shapes}): give sets × specimens, or one row for all sets."
            ) from None
        if not sets * size:
            raise DataError("There are no specimens: give at least one set, with at least one.")
        self._shape: tuple[int, int] = sets, size
        # Each has a row for every set, or one row for all.
        arrays = tuple(
            frozen(np.ascontiguousarray(np.broadcast_to(array, (len(np.atleast_2d(array)), size))))
            for array in given
        )
        self._arrays = arrays[: len(COLUMNS)]
        if intact_at is not None:
            starts = checked_starts(arrays[len(COLUMNS)], arrays[1], arrays[2])
            self._arrays += () if starts is None else (starts,)
        self._covariates = Named(zip(others, arrays[len(names) :], strict=True))
        self._labels: Mapping[str, Any] = {"measure": measure}

    @property
    def stress(self) -> Floats:
        """The stress of each specimen, as sets × specimens."""
        return np.broadcast_to(self._arrays[0], self._shape)

    @property
    def cycles(self) -> Floats:
        """The cycles at which each failed, was found failed or was stopped, as sets × specimens."""
        return np.broadcast_to(self._arrays[1], self._shape)

    @property
    def failed(self) -> Flags:
        """True for a failure and False for a runout, as sets × specimens."""
        return np.broadcast_to(self._arrays[2], self._shape)

    @property
    def weight(self) -> Floats:
        """The count or case weight of each specimen, as sets × specimens."""
        return np.broadcast_to(self._arrays[3], self._shape)

    @property
    def intact_at(self) -> Floats | None:
        """The cycles at which each was last seen intact; None if every failure's life is known."""
        is_inspected = len(self._arrays) > len(COLUMNS)
        return np.broadcast_to(self._arrays[-1], self._shape) if is_inspected else None

    @property
    def covariates(self) -> Mapping[str, NDArray[Any]]:
        """The other columns by name, each as sets × specimens."""
        return Named((n, np.broadcast_to(x, self._shape)) for n, x in self._covariates.items())

    @property
    def factors(self) -> tuple[str, ...]:
        """The names of the covariates whose values are labels."""
        return self._factors

    @property
    def measure(self) -> str | None:
        """What the stress is: "amplitude", "range" or "maximum"; None if that was not said."""
        measure: str | None = self._labels["measure"]
        return measure

    def __len__(self) -> int:
        return self._shape[0]

    def __getitem__(self, index: int) -> Data:
        row = position(index, len(self))
        return Data(**_arguments(self, row), **self._labels)

    def __iter__(self) -> Iterator[Data]:
        return (self[i] for i in range(len(self)))

    def _fields(self) -> Mapping[str, Any]:
        own = own_columns(self)
        return {**own, "covariates": self.covariates} if self._covariates else own

    def _columns(self) -> Mapping[str, Any]:
        return flat({"set": np.arange(len(self))[:, None], **own_columns(self), **self.covariates})

    def _blocks(self) -> Sequence[Block]:
        sets, size = count(len(self), "set"), count(self._shape[1], "specimen")
        return [f"A batch of {sets} of {size}, with {1 - self.failed.mean():.1%} runouts"]


def _arguments(batch: Batch, sets: int | slice) -> dict[str, Any]:
    own = {name: values[sets] for name, values in own_columns(batch).items()}
    if not batch.covariates:
        return own
    covariates = {name: values[sets] for name, values in batch.covariates.items()}
    return {**own, "covariates": covariates, "factors": batch.factors}


def drawn_like(data: Data, **columns: Any) -> Batch:
    """A batch whose sets have the measure and the unit of `data`."""
    batch = Batch(**columns)
    batch._labels = {**labels_of(data), "notes": ()}
    return batch


def some_sets(batch: Batch, sets: slice) -> Batch:
    return Batch(**_arguments(batch, sets), measure=batch.measure)


def end_to_end(sets: Batch | Sequence[Data]) -> tuple[list[NDArray[Any]], NDArray[np.int64]]:
    """The columns of all the sets, and the row at which each set starts.

    They are those of `COLUMNS`, and then any `intact_at`. One that all sets share is given once.
    """
    if isinstance(sets, Batch):
        size = sets.stress.shape[1]
        starts = np.arange(len(sets) + 1, dtype=np.int64) * size
        return [array.ravel() for array in sets._arrays], starts
    return list(joined_columns(sets).values()), np.cumsum([0, *map(len, sets)], dtype=np.int64)


def checked_sets(sets: Batch | Iterable[Data]) -> Batch | Sequence[Data]:
    if isinstance(sets, Batch):
        return sets
    if not isinstance(sets, Iterable) or isinstance(sets, str):
        raise TypeError(
            f"Expected a runout.Batch, or a dict or list of runout.Data, not {type(sets).__name__}."
        )
    listed = tuple(sets)
    if not listed:
        raise DataError("There are no sets: give at least one.")
    for data in listed:
        check_data(data)
    return listed
