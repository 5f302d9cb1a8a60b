"""The results of one fatigue test programme."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base.arrays import Flags, Floats, frozen, numbers, outcomes, positive, refusal, same_length
from .._base.errors import DataError, check_choice, warn
from .._base.mapping import Named
from .covariates import Coded, checked_covariates, coded
from .display import Block, Table, cell, count
from .result import Tabular, columns_of

MEASURES = ("amplitude", "range", "maximum")
# The arguments of `Data` that have a value for each row, and those that describe all the rows.
COLUMNS = ("stress", "cycles", "failed", "weight")
# Only inspected specimens have this one too.
INTACT_AT = "intact_at"
LABELS = ("measure", "stress_unit", "notes")


class Doubt(str):
    """A note that tells of a guess, or of a possible specimen that was left out."""

    __slots__ = ()


def doubts_among(notes: Iterable[str]) -> list[str]:
    return [str(note) for note in notes if isinstance(note, Doubt)]


def remarks_among(notes: Iterable[str]) -> list[str]:
    return [note for note in notes if not isinstance(note, Doubt)]


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Data(Tabular):
    """Stress, cycles and outcome of each specimen, in any units.

    Each argument is also an attribute, with a read-only array for each column. A scalar stands for
    every row. `len(data)` is the number of rows.

    Args:
        stress: Any positive load measure, strain included.
        cycles: Cycles at failure, or when it was found, or when the test was stopped.
        failed: True for a failure and False for a runout. Omitted, all failed.
        weight: A count, or any positive case weight, for each row.
        intact_at: For inspected specimens: a failure lies after this, and by its `cycles`. Give 0
            if it was never seen intact, and its cycles or NaN for a runout or a life that is known.
            The attribute is None unless some failure lies between inspections.
        measure: What the stress is: "amplitude", "range" or "maximum".
        stress_unit: A label for tables and plots, such as "MPa".
        notes: Remarks on where the data came from and how they were read.
        covariates: Other columns by name, such as the stress ratio, the finish or the heat. A fit
            uses only those that its `effects`, `ratio` or `lot` name.
        factors: Covariates of numbers that are to be taken as labels, as text always is.

    Raises:
        DataError: A value cannot be used, or the columns differ in length.
    """

    stress: Floats
    cycles: Floats
    failed: Flags
    weight: Floats
    measure: str | None
    stress_unit: str | None
    notes: tuple[str, ...]
    covariates: Mapping[str, NDArray[Any]]
    factors: tuple[str, ...]
    _coded: tuple[Coded, ...]
    intact_at: Floats | None = None

    def __init__(
        self,
        stress: ArrayLike,
        cycles: ArrayLike,
        *,
        failed: ArrayLike | None = None,
        weight: ArrayLike | None = None,
        intact_at: ArrayLike | None = None,
        measure: str | None = None,
        stress_unit: str | None = None,
        notes: str | Iterable[str] = (),
        covariates: Mapping[str, ArrayLike] | None = None,
        factors: str | Iterable[str] = (),
    ) -> None:
        if not isinstance(notes, Iterable):
            raise TypeError(f"notes is {notes!r}: give a remark, or a list of them.")
        if measure is not None:
            check_choice("measure", measure, MEASURES)
        others, factors = checked_covariates(covariates, factors, (*COLUMNS, INTACT_AT))
        columns = same_length(
            stress=positive("stress", stress),
            cycles=positive("cycles", cycles),
            failed=outcomes(failed),
            weight=np.float64(1) if weight is None else positive("weight", weight),
            **({} if intact_at is None else {INTACT_AT: numbers(INTACT_AT, intact_at)}),
            **others,
        )
        if intact_at is not None:
            starts = checked_starts(columns.pop(INTACT_AT), columns["cycles"], columns["failed"])
            columns |= {} if starts is None else {INTACT_AT: starts}
        given = {} if covariates is None else dict(covariates.items())
        _warn_if_misaligned(
            stress=stress, cycles=cycles, failed=failed, weight=weight, intact_at=intact_at, **given
        )
        others = Named({name: columns.pop(name) for name in others})
        unit = None if stress_unit is None else str(stress_unit)
        notes = (notes,) if isinstance(notes, str) else notes
        notes = tuple(note if isinstance(note, Doubt) else str(note) for note in notes)
        vars(self).update(columns, measure=measure, stress_unit=unit, notes=notes)
        for_core = tuple([coded(name, x, name in factors) for name, x in others.items()])
        vars(self).update(covariates=others, factors=factors, _coded=for_core)

    def censor_at(self, cycles: ArrayLike) -> "Data":
        """These results, had the tests been stopped sooner.

        A longer life becomes a runout at that length. A failure exactly at it stays a failure.

        Args:
            cycles: The length of the tests: one, or one for each row. It must not lie inside the
                interval of an inspected failure.
        """
        given = numbers("cycles", cycles)
        given = positive("cycles", np.where(given == np.inf, self.cycles.max(), given))
        length = same_length(data=self.cycles, cycles=given)["cycles"]
        failed = self.failed & (self.cycles <= length)
        if (unknown := (starts_of(self) < length) & (length < self.cycles)).any():
            row = int(unknown.argmax())
            raise DataError(
                f"Row {row + 1} failed {when(self, row)}, so its state at {cell(length[row])} is "
                "not known. Censor at cycles at which every specimen was inspected."
            )
        stopped = np.minimum(self.cycles, length)
        return take(
            self, cycles=stopped, failed=failed, intact_at=np.minimum(starts_of(self), length)
        )

    def __len__(self) -> int:
        return len(self.stress)

    def _columns(self) -> Mapping[str, Any]:
        return {**own_columns(self), **self.covariates}

    def _fields(self) -> Mapping[str, Any]:
        absent = () if self.covariates else ("covariates", "factors")
        return {name: x for name, x in super()._fields().items() if name not in absent}

    def _blocks(self) -> Sequence[Block]:
        return [headline(self), Table(listed(self)), *self.notes]


def checked_starts(intact_at: Floats, cycles: Floats, failed: Flags) -> Floats | None:
    """`intact_at`, with the cycles in each row that is no interval; or None if no row is one."""
    intact_at, cycles, failed = np.broadcast_arrays(intact_at, cycles, failed)
    if (bad := (intact_at < 0) | (intact_at > cycles)).any():
        remedy = "give the cycles at the last inspection that found no failure, from 0 up to cycles"
        raise refusal(INTACT_AT, intact_at, bad, remedy)
    between = failed & (intact_at < cycles)
    return frozen(np.where(between, intact_at, cycles)) if between.any() else None


def own_columns(data: Any) -> dict[str, Any]:
    """Those of a `Data` or a `Batch`, without covariates."""
    inspected = () if data.intact_at is None else (INTACT_AT,)
    return {name: getattr(data, name) for name in (COLUMNS[0], *inspected, *COLUMNS[1:])}


def starts_of(data: Data) -> Floats:
    """The cycles that each specimen is known to have reached."""
    return data.cycles if data.intact_at is None else data.intact_at


def is_between(data: Data) -> Flags:
    """Which rows are failures that are known only between inspections."""
    return starts_of(data) < data.cycles


def when(data: Data, row: int) -> str:
    """Such as "at 20,000 cycles" or "between 20,000 and 30,000 cycles"."""
    start, end = starts_of(data)[row], data.cycles[row]
    place = "at" if start == end else f"between {cell(start)} and" if start else "by"
    return f"{place} {cell(end)} cycles"


def require_exact_lives(data: Data, what: str) -> None:
    """`what` begins the sentence, as in "The standard analyses need"."""
    if data.intact_at is not None:
        row = int(is_between(data).argmax())
        raise DataError(
            f"{what} the life of each failure, and that in row {row + 1} is known only by "
            f"inspection, {when(data, row)}. Use runout.fit (the command `runout fit`), which "
            "takes intervals."
        )


def labels_of(data: Data) -> dict[str, Any]:
    return {name: getattr(data, name) for name in LABELS}


def coded_covariates(data: Data) -> tuple[Coded, ...]:
    return data._coded


def _like(data: Data, columns: Mapping[str, Any]) -> Data:
    """From a table with the columns of `data`, covariates included."""
    own = {name: x for name, x in columns.items() if name not in data.covariates}
    covariates = {name: columns[name] for name in data.covariates}
    return Data(**own, **labels_of(data), covariates=covariates, factors=data.factors)


def take(data: Data, rows: Any = slice(None), **changed: ArrayLike) -> Data:
    """The `rows` of `data`, as an index picks them, once the `changed` columns are put in."""
    columns = {name: np.asarray(each)[rows] for name, each in (columns_of(data) | changed).items()}
    return _like(data, columns)


def joined_columns(sets: Sequence[Data]) -> dict[str, Any]:
    joined = {name: np.concatenate([getattr(data, name) for data in sets]) for name in COLUMNS}
    if any(data.intact_at is not None for data in sets):
        joined[INTACT_AT] = np.concatenate([starts_of(data) for data in sets])
    return joined


def join(sets: Sequence[Data]) -> Data:
    """The rows of all the `sets`, with the labels of the first."""
    first = sets[0]
    if any(set(data.covariates) != set(first.covariates) for data in sets):
        raise DataError("These sets have different covariates, so they cannot be joined.")
    others = {name: np.concatenate([x.covariates[name] for x in sets]) for name in first.covariates}
    return _like(first, joined_columns(sets) | others)


def same_specimens(first: Data, second: Data) -> bool:
    names = (*COLUMNS, INTACT_AT)
    return all(np.array_equal(getattr(first, name), getattr(second, name)) for name in names)


def listed(data: Data) -> dict[str, Any]:
    """The columns that are worth showing."""
    columns = columns_of(data)
    if (data.weight == 1).all():
        del columns["weight"]
    return columns


def tally(failed: Flags, weight: Floats | float = 1.0) -> dict[str, float]:
    """Specimens, failures and runouts: sums of weights, as integers where they are whole."""
    each = np.broadcast_to(weight, failed.shape)
    sums = {"specimens": each.sum(), "failures": each[failed].sum(), "runouts": each[~failed].sum()}
    return {name: int(x) if x.is_integer() else float(x) for name, x in sums.items()}


def counts_of(data: Data) -> dict[str, float]:
    return tally(data.failed, data.weight)


def counted(counts: Mapping[str, float]) -> tuple[str, str]:
    """Such as "5 specimens" and "4 failures, 1 runout"."""
    specimens, *kinds = (count(number, name[:-1]) for name, number in counts.items())
    return specimens, ", ".join(kinds)


def headline(data: Data) -> str:
    number = data.weight[is_between(data)].sum()
    inspected = f"; {number:,.12g} failed between inspections" if number else ""
    return ": ".join(counted(counts_of(data))) + inspected


def stress_in_words(data: Data) -> str:
    """Such as "the amplitude in MPa"."""
    unit = f"in {data.stress_unit or 'the unit of the data'}"
    return f"the {data.measure} {unit}" if data.measure else unit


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
