"""The functions that users and commands call."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from .._base.errors import DataError, warn
from .._values.data import MEASURES, Data, doubts_among
from .columns import CYCLES, STRESS, Column
from .options import Options
from .sources import Readable
from .specimens import Specimens, read_specimens


def read(
    path: Readable,
    *,
    stress: Column | None = None,
    cycles: Column | None = None,
    status: Column | None = None,
    failed_when: object = None,
    runout_at: float | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    pool_ratios: bool = False,
    where: Mapping[Any, object] | None = None,
    stress_unit: str | None = None,
    measure: str | None = None,
    covariates: Column | Iterable[Column] | None = None,
    factors: Column | Iterable[Column] | None = None,
    intact_at: Column | None = None,
) -> Data:
    """Read the results of fatigue tests from text, a workbook or a DataFrame.

    What was converted, guessed or left out is in the `notes` of the result. Guesses are
    raised as a `RunoutWarning` too.

    Args:
        path: A path, "-" for standard input, an open file, or a pandas, Polars or Arrow table.
        stress: The column of stress, by header or by position from 0.
        cycles: The column of cycles.
        status: The column that tells failures from runouts.
        failed_when: The value of that column that means a failure, or a list of them.
        runout_at: Lives of this many cycles or more are runouts.
        sheet: The sheet of a workbook, by name or by position from 0.
        decimal: "." or ",", for a column whose numbers, such as 1.250, do not show it.
        pool_ratios: Read several stress ratios as one set.
        where: Read only the rows with these values, as in {"R": 0.1, "lot": ["A", "B"]}.
        stress_unit: The unit, if the file does not say. It is refused if the file has another.
        measure: Likewise, what the stress is: "amplitude", "range" or "maximum".
        covariates: Further columns, such as `["R", "finish"]`, for the `effects`, `ratio` and `lot`
            of a fit. Each keeps the name given here. Numbers are quantities, and text is a factor.
        factors: Columns whose numbers are only labels. They need not be among `covariates` too.
        intact_at: For inspected specimens, the column of cycles at the last inspection that found
            no failure. A header such as "last inspection" is found, unless `cycles` is given.

    Raises:
        DataError: The table is faulty or ambiguous. The message names the remedy.
    """
    options = Options(
        status,
        failed_when,
        runout_at,
        sheet,
        decimal,
        pool_ratios,
        where=where,
        stress_unit=stress_unit,
        measure=measure,
        covariates=_several(covariates),
        factors=_several(factors),
        intact_at=intact_at,
    )
    return _read_and_warn(path, stress, cycles, options)[None]


def read_groups(
    path: Readable,
    *,
    by: Column | Sequence[Column],
    stress: Column | None = None,
    cycles: Column | None = None,
    status: Column | None = None,
    failed_when: object = None,
    runout_at: float | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    pool_ratios: bool = False,
    where: Mapping[Any, object] | None = None,
    stress_unit: str | None = None,
    measure: str | None = None,
    covariates: Column | Iterable[Column] | None = None,
    factors: Column | Iterable[Column] | None = None,
    intact_at: Column | None = None,
) -> dict[Any, Data]:
    """Read a `Data` for each value in the column `by`, in the order of the file.

    Labels are numbers if the column holds only numbers, else text. With a list of columns they
    are tuples. A group that cannot be read is left out, with a warning that says why.
    The arguments that are not listed here are those of `read`.

    Args:
        path: A path, "-" for standard input, an open file, or a pandas, Polars or Arrow table.
        by: The column that holds the groups, by header or by position from 0, or a list of them.
    """
    columns: Any = tuple(by) if isinstance(by, list | tuple) else (by,)
    if not columns:
        raise DataError("by is empty: name the column that holds the groups.")
    options = Options(
        status,
        failed_when,
        runout_at,
        sheet,
        decimal,
        pool_ratios,
        columns,
        where=where,
        stress_unit=stress_unit,
        measure=measure,
        covariates=_several(covariates),
        factors=_several(factors),
        intact_at=intact_at,
    )
    return _read_and_warn(path, stress, cycles, options)


def _several(given: Column | Iterable[Column] | None) -> tuple[Column, ...]:
    if isinstance(given, Mapping):
        raise TypeError('Name the columns of the table in a list, as in ["R", "finish"].')
    if isinstance(given, str) or not isinstance(given, Iterable):
        return () if given is None else (given,)
    return tuple(given)


def _read_and_warn(
    path: Readable, stress: Column | None, cycles: Column | None, options: Options
) -> dict[Any, Data]:
    sets, specimens = read_sets(path, stress, cycles, options)
    warn(*doubts_among(specimens.notes))
    return sets


def read_sets(
    path: Readable, stress: Column | None, cycles: Column | None, options: Options
) -> tuple[dict[Any, Data], Specimens]:
    """The `Data` of each group, and the reading that they came from. Raises no warning."""
    found = read_specimens(path, {STRESS: stress, CYCLES: cycles}, options)
    return sets_of(found), found


def sets_of(found: Specimens) -> dict[Any, Data]:
    notes = found.notes.of_groups(list(found.groups.values()))
    return {
        label: Data(
            found.values[STRESS][rows],
            found.values[CYCLES][rows],
            failed=found.failed[rows],
            weight=None if found.weight is None else found.weight[rows],
            intact_at=None if found.intact_at is None else found.intact_at[rows],
            measure=found.measure if found.measure in MEASURES else None,
            stress_unit=found.units[label],
            notes=own,
            covariates={name: values[rows] for name, values in found.covariates.items()},
            factors=found.factors,
        )
        for (label, rows), own in zip(found.groups.items(), notes, strict=True)
    }
