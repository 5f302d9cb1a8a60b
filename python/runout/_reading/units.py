"""One column has one unit, wherever that is written: in its header, its cells or beside them."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from .._base.arrays import Floats, Indices
from .._base.errors import DataError
from .._values.display import listing
from . import vocabulary as v
from .body import Body
from .headers import heading
from .messages import Notes, option, quote
from .numerals import Numerals, is_missing, unit_in


def unit_of(body: Body, column: int, numerals: Numerals, values: Floats) -> str | None:
    """The unit in the header or in the cells, which must agree."""
    stated = body.headings[column].unit
    units = {*numerals.units, stated} - {None}
    if len(units) > 1:
        row = max(rows[0] for unit, rows in numerals.units.items() if unit != stated)
        mixed = listing(sorted(map(str, units)))
        raise body.fault(
            row, column, f", so that the column mixes {mixed}. Convert it to one unit."
        )
    for unit, rows in numerals.units.items():
        bare = np.setdiff1d(np.flatnonzero(np.isfinite(values)), rows)
        if len(bare):
            own, others = np.abs(values[rows]), np.abs(values[bare])
            is_far = (others < own.min() / 5) | (others > own.max() * 5)
            if is_far.any() or (unit == "%" and not stated):
                raise body.fault(
                    bare[is_far.argmax()],
                    column,
                    f", where other rows are in {unit}: the column may mix two units. Convert it "
                    "to one unit, and write that in every row or only in the header.",
                )
    # Stresses are left as written, so those under "10³ psi" are not in psi.
    return next(iter(units), None) if body.headings[column].multiple == 1 else None


def measure_of(body: Body, column: int, numerals: Numerals) -> str | None:
    measure = body.headings[column].measure
    if numerals.amplitudes and measure not in (None, "amplitude", "maximum"):
        raise body.fault(
            numerals.amplitudes[0], column, ", which is an amplitude. Correct it, or the header."
        )
    return measure or ("amplitude" if numerals.amplitudes else None)


def supplied(name: str, stated: str | None, given: str | None) -> str | None:
    """The "stress_unit" or "measure" that a file has `stated`, or else the one that is `given`."""
    if stated is not None and given is not None and _usual(stated) != _usual(given):
        other = f", or name another column with {option('stress')}" * (name == "measure")
        raise DataError(
            f"{option(name)} is {quote(given)}, but the file says {quote(stated)}. Nothing is "
            f"converted: leave it out{other}."
        )
    return given if stated is None else stated


def _usual(unit: str) -> str:
    return (unit_in(unit.strip()) or unit.strip()).replace("N/mm²", "MPa").casefold()


def check_given_unit(body: Body, column: int, given: str, notes: Notes) -> None:
    """Hold the user's unit against a header that has a multiple, or a unit that is not known."""
    about, title = body.headings[column], body.title(column)
    if about.multiple != 1 and about.unit and _usual(about.unit) == _usual(given):
        raise DataError(
            f"{option('stress_unit')} is {quote(given)}, but {title} holds a multiple of that. "
            "Nothing is converted: give the unit of the numbers as they are written."
        )
    inside = re.findall(r"[(\[]([^)\]]*[^\W\d][^)\]]*)[)\]]", body.names[column])
    others = [text for text in inside if not heading(text).measure]
    is_known = about.unit is not None and about.multiple == 1
    if others and not is_known and _usual(given) not in map(_usual, others):
        notes.doubt(f"The stress was taken to be in {given}, though it is headed {title}.")


def units_beside(
    body: Body, stress: int, cycles: int, groups: Mapping[Any, Indices]
) -> tuple[dict[Any, str], set[int]]:
    """Each group's unit from a column of units, and the columns that give it."""
    units: dict[Any, str] = {}
    columns = set()
    for column in range(body.grid.width):
        if column in (stress, cycles) or body.is_varied(column, 20):
            continue
        cells = [cell for cell in body.distinct(column) if not is_missing(cell)]
        is_headed = bool(v.UNIT.search(v.words(body.names[column])))
        said = [cell for cell in cells if is_headed and not cell.isdigit()]
        scaled = [c for c in said if heading(c).multiple != 1 or v.TIME.fullmatch(v.words(c))]
        if scaled and (column == cycles + 1 or v.CYCLES.search(v.words(scaled[0]))):
            raise DataError(
                f"{body.place(body.holding(column, scaled).argmax(), column)}. Convert "
                f"{body.title(cycles)} to cycles, and remove the column of units."
            )
        names = {cell: unit_in(cell) or v.words(cell) * is_headed for cell in cells}
        are_units = cells and all(names.values()) and any(len(c) > 1 and unit_in(c) for c in cells)
        # A unit belongs to the numbers on its left.
        is_anothers = column - 1 not in (stress, cycles) and column - 1 in body.with_role(
            "stress", "other"
        )
        if not (are_units or (is_headed and "%" in cells)) or is_anothers:
            continue
        columns.add(column)
        texts = body.cells(column)
        for label, rows in groups.items():
            first = {names[texts[row]]: row for row in rows[::-1].tolist() if texts[row] in names}
            if len(first) > 1:
                raise body.fault(
                    max(first.values()),
                    column,
                    f", so that {body.title(stress)} mixes {listing(sorted(first))}. Convert it "
                    "to one unit.",
                )
            if first:
                units[label] = next(iter(first))
    return units, columns
