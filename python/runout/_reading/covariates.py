"""The columns that say under what conditions each specimen was tested."""

import re
from collections.abc import Collection, Mapping
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats
from .._base.errors import DataError
from .._values.display import listing
from . import groups, quantities
from . import vocabulary as v
from .body import Body
from .columns import Column, locate
from .grid import Dressed, Stored
from .messages import Notes, option, quote
from .numerals import Numerals, count_numbers, is_missing
from .options import Options

# A number, perhaps with the name of its column before it and a unit after it, once it is folded.
_VALUE = re.compile(
    r"'?(?:[^\W\d]\w* ?= ?)?"
    r"(?P<number>[-+]? ?[.,]?\d(?:[\d.,]|[ '’](?=\d{3}(?!\d)))*(?:e[-+]?\d+)?) ?"
    r"(?P<unit>[°o] ?[cf]|°|%|k?hz|[cmμun]m|[mg]pa|ksi|hv|hrc|hb|rpm|(?<= )(?:[cfhk]|in|min))?"
)
_LABELS = v.whole(
    "lot|heat|batch|melt|cast|spool|series|group|set|plate|rig|machine|lab|supplier|id|no|number",
    "charge|schmelze|serie|gruppe|nr|coulee|groupe|lotto|colata|gruppo",
)


def _locate(body: Body, given: Column, argument: str) -> int:
    """The name R finds the table's one stress ratio, whatever its header calls that."""
    try:
        return locate(body, given, argument)
    except DataError:
        if given in ("R", "r") and len(ratios := body.with_role("ratio")) == 1:
            return ratios[0]
        raise


def located(body: Body, options: Options, derived: str | None = None) -> dict[str, int]:
    """The column of each covariate, by the name that was given for it, or else by its header.

    One that is yet to be `derived` is left out.
    """
    found: dict[str, int] = {}
    for argument in ("covariates", "factors"):
        for given in getattr(options, argument):
            if given == derived:
                continue
            column = _locate(body, given, argument)
            name = given if isinstance(given, str) else body.names[column] or f"column {column}"
            if argument == "covariates" or column not in found.values():
                found[name] = column
    if twice := [name for name, c in found.items() if list(found.values()).count(c) > 1]:
        raise DataError(f"{listing(map(quote, twice))} name one column: spell it in one way.")
    return found


def filled_down(
    body: Body, columns: Collection[int], numbers: Collection[int], notes: Notes
) -> Body:
    """A value that is written once, at the top of its rows, holds for them all.

    That is told from a missing value by its pattern: most cells are empty, and no value repeats
    the one before it. It is done before any row is left out, since that row may have the value.
    """
    filled = {}
    for column in columns:
        if "" not in (cells := list(body.cells(column))):
            continue
        rows = zip(*map(body.cells, numbers), strict=True)
        tests = [row for row, own in enumerate(rows) if count_numbers(own)]
        end = max(tests, default=0) + 1
        above = ["" if cell in body.header[column] else cell for cell in cells[:end]]
        written = list(filter(None, above))
        is_once = len(written) > 1 and all(a != b for a, b in pairwise(written))
        if is_once and 2 * sum(not cells[row] for row in tests) >= len(tests):
            notes.doubt(
                f"Rows with nothing under {body.title(column)} were taken to have the value above "
                "them."
            )
            above = groups.continued(above)
            for row in tests:
                cells[row] = above[row]
            filled[column] = cells
    return body.with_columns(filled) if filled else body


def _refuse_missing(body: Body, column: int) -> None:
    """A coating of "none" is a level like any other."""
    missing = [
        cell for cell in body.distinct(column) if is_missing(cell) and v.words(cell) != "none"
    ]
    if missing:
        raise body.fault(
            body.holding(column, missing).argmax(),
            column,
            ", so a value is missing. Fill it in, with a word such as 'none' if that is meant, or "
            "mark the row in a column headed 'exclude'.",
        )


def _number_in(cell: str) -> tuple[str, str] | None:
    """Its digits and its unit."""
    if type(cell) is Stored:
        return cell, ""
    match = _VALUE.fullmatch(" ".join(v.fold(cell).split()))
    if match is None:
        return None
    digits = re.sub("[ '’]", "", match["number"])
    unit = re.sub("^[°o] ?(?=[cf])", "", match["unit"] or "")
    return (Stored(digits) if type(cell) is Dressed else digits), unit


def _numbers(
    body: Body, column: int, beside: Mapping[int, Numerals], options: Options, notes: Notes
) -> Floats | None:
    """None for a column of text."""
    cells, title = body.cells(column), body.title(column)
    found = list(map(_number_in, cells))
    if not any(found):
        return None
    remedy = (
        f": write a number in every row, or take the values as labels with {option('factors')}."
    )
    if not all(found):
        is_number = np.array([each is not None for each in found])
        odd, kind = (~is_number, "numbers") if is_number.mean() >= 0.5 else (is_number, "text")
        raise body.fault(odd.argmax(), column, f", among {kind}{remedy}")
    digits, units = zip(*filter(None, found), strict=True)
    if len(stated := {unit: cell for unit, cell in zip(units, cells, strict=True) if unit}) > 1:
        raise DataError(f"{title} has {listing(map(quote, stated.values()))}: use one unit.")
    numerals = {**beside, column: Numerals(digits)}
    sign = quantities.decimal_sign(body, column, numerals, False, options.decimal, notes)
    values = numerals[column].values(sign)
    if (bad := ~np.isfinite(values)).any():
        raise body.fault(bad.argmax(), column, remedy)
    if _LABELS.search(v.words(body.names[column])) and not (values % 1).any():
        notes.remark(
            f"{title} was read as a quantity, whose effect is a slope. If its numbers are only "
            f"labels, name it with {option('factors')}."
        )
    return quantities.without_noise(values) + 0.0


def read_covariates(
    body: Body,
    columns: Mapping[str, int],
    beside: Mapping[int, Numerals],
    options: Options,
    notes: Notes,
) -> tuple[dict[str, NDArray[Any]], list[str]]:
    """The values of each, and the names of the factors. `beside` may settle a decimal sign."""
    named = {_locate(body, given, "factors") for given in options.factors}
    values, factors = {}, []
    for name, column in columns.items():
        _refuse_missing(body, column)
        numbers = None if column in named else _numbers(body, column, beside, options, notes)
        values[name] = np.array(groups.labels(body, column, notes)) if numbers is None else numbers
        factors += [name] * (numbers is None)
    return values, factors
