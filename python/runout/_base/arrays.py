"""Checked, read-only NumPy arrays from whatever the user passes."""

from collections.abc import Iterable
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .errors import DataError

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Indices = NDArray[np.intp]
_Array = TypeVar("_Array", bound=NDArray[Any])

# The share by which a value may pass the end of a range, and still lie in it.
ROUNDING = 1e-9


def frozen(array: _Array) -> _Array:
    array.setflags(write=False)
    return array


def freeze_all(values: Iterable[object]) -> None:
    """Make the arrays among `values` read-only again, since copying and pickling lose that."""
    for value in values:
        if isinstance(value, np.ndarray):
            frozen(value)
        elif isinstance(value, tuple):
            freeze_all(value)


def unwrap(array: NDArray[Any]) -> Any:
    """A Python scalar for a scalar, else the array, read-only."""
    return array.item() if array.ndim == 0 else frozen(array)


def refusal(name: str, values: NDArray[Any], bad: Flags, remedy: str) -> DataError:
    index = tuple(int(i) for i in np.argwhere(bad)[0])
    value = values[index]
    if isinstance(value, np.generic) and value.dtype.kind not in "mM":
        value = value.item()
    place = ""
    if len(index) == 1:
        place = f" in row {index[0] + 1} (index {index[0]})"
    elif index:
        place = f" at index {index}"
    others = int(bad.sum()) - 1
    more = f" {others} more of its values cannot be used either." if others else ""
    return DataError(f"{name}{place} is {value!r}: {remedy}.{more}")


def _as_array(name: str, values: ArrayLike) -> NDArray[Any]:
    if hasattr(values, "mask") and isinstance(values, np.ma.MaskedArray) and values.mask.any():
        raise DataError(f"{name} has masked values: remove those specimens, or fill them in.")
    try:
        return np.asarray(values)
    except ValueError as error:
        raise DataError(f"{name} has rows of unequal length: give a regular array.") from error


def _is_number(value: Any) -> bool:
    try:
        float(value)
    except (TypeError, ValueError, OverflowError):
        return False
    return True


def numbers(name: str, values: ArrayLike) -> Floats:
    """A copy of `values` as floats."""
    array = _as_array(name, values)
    if array.dtype.kind in "bcmMV":
        raise DataError(f"{name} holds values of type {array.dtype}: give real numbers.")
    try:
        return array.astype(np.float64, order="C")
    except (TypeError, ValueError, OverflowError):
        bad = ~np.vectorize(_is_number, otypes=[bool])(array)
        raise refusal(name, array, bad, "give a number") from None


def positive(name: str, values: ArrayLike) -> Floats:
    """A copy of `values`, each finite and above zero."""
    array = numbers(name, values)
    good = (array > 0) & (array < np.inf)
    if not good.all():
        raise refusal(name, array, ~good, "give a finite number above zero, or leave it out")
    return array


def fractions(name: str, values: ArrayLike) -> Floats:
    """A copy of `values`, each strictly between 0 and 1."""
    array = numbers(name, values)
    good = (array > 0) & (array < 1)
    if not good.all():
        example = "0.95 for 95%" if name in ("confidence", "survival") else "0.05 for 5%"
        raise refusal(name, array, ~good, f"give a fraction between 0 and 1, such as {example}")
    return array


def _is_flag(value: Any) -> bool:
    return isinstance(value, int | float | np.number | np.bool_) and value in (0, 1)


def flags(name: str, values: ArrayLike) -> Flags:
    """A copy of `values` as booleans. Only true, false, 1 and 0 are taken."""
    array = _as_array(name, values)
    if array.dtype.kind != "b" and array.size:
        if array.dtype.kind in "iuf":
            good = (array == 0) | (array == 1)
        else:
            array = np.asarray(values, dtype=object)
            good = np.vectorize(_is_flag, otypes=[bool])(array)
        if not good.all():
            remedy = "give True (or 1) for a failure and False (or 0) for a runout"
            raise refusal(name, array, ~good, remedy)
    return array.astype(np.bool_, order="C")


def outcomes(failed: ArrayLike | None) -> Flags:
    """`failed` as flags. Omitted, all failed."""
    return np.array(True) if failed is None else flags("failed", failed)


def within(values: ArrayLike, tested: Floats) -> Any:
    """Whether each value lies in the range of `tested`, but for rounding."""
    low, high = tested.min() * (1 - ROUNDING), tested.max() * (1 + ROUNDING)
    return np.greater_equal(values, low) & np.less_equal(values, high)


def broadcast(**arrays: Floats) -> tuple[Floats, ...]:
    """The arrays with one shape."""
    try:
        return tuple(np.broadcast_arrays(*arrays.values()))
    except ValueError:
        shapes = ", ".join(f"{name} has shape {array.shape}" for name, array in arrays.items())
        raise DataError(f"Unequal shapes ({shapes}): give scalars, or shapes that match.") from None


def same_length(row: str = "specimen", /, **columns: Any) -> dict[str, Any]:
    """The columns as read-only vectors of one length. A scalar stands for every row."""
    for name, column in columns.items():
        if column.ndim > 1:
            raise DataError(f"{name} has shape {column.shape}: give one value for each {row}.")
    lengths = {name: len(column) for name, column in columns.items() if column.ndim}
    if len(set(lengths.values())) > 1:
        listing = ", ".join(f"{name} has {length}" for name, length in lengths.items())
        raise DataError(f"Unequal lengths ({listing}): give one value for each {row}.")
    length = next(iter(lengths.values()), 1)
    if length == 0:
        raise DataError(f"There are no {row}s: give at least one stress and its cycles.")
    return {
        name: frozen(column if column.ndim else np.full(length, column))
        for name, column in columns.items()
    }
