"""Which column is which."""

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass

import numpy as np

from .._base.arrays import Floats
from .._base.errors import DataError
from .._values.display import listing
from . import vocabulary as v
from .body import Body
from .headers import Heading, heading
from .messages import Notes, option, quote
from .numerals import rough_values
from .outcomes import says_outcome

Column = str | int


@dataclass(frozen=True)
class Quantity:
    """A column of numbers that a reading needs."""

    option: str  # the argument that names it
    label: str
    role: str
    measures: tuple[str | None, ...] = (None,)  # those that will do, the preferred first
    positive: bool = True
    # For a table with several kinds of load: which headers will do, whatever their role.
    fits: Callable[[str], bool] | None = None
    is_needed: bool = True  # in every row
    otherwise: str = ""  # what the user can do, other than name a column


STRESS = Quantity("stress", "stress", "stress", (None, "amplitude", "range", "maximum"))
STRESS_MIN = Quantity("stress_min", "minimum stress", "stress", ("minimum",), positive=False)
STRESS_MAX = Quantity("stress_max", "maximum stress", "stress", ("maximum",), positive=False)
CYCLES = Quantity("cycles", "cycles", "cycles", otherwise=". For a staircase, use runout staircase")


def locate(body: Body, wanted: Column, name: str) -> int:
    """The column that the user means by a header, or by a position from 0."""
    if isinstance(wanted, bool) or not isinstance(wanted, str | int | np.integer):
        raise TypeError(f"{name} must be a header or a position from 0, not {wanted!r}.")
    if isinstance(wanted, str):
        for simplify in (str.strip, v.words, _without_unit):
            found = [
                column
                for column, parts in enumerate(body.header)
                if simplify(wanted) in filter(None, map(simplify, [body.names[column], *parts]))
            ]
            if len(found) == 1:
                return found[0]
            if found:
                raise DataError(
                    f"Columns {listing(found)} are all headed {quote(wanted)}. "
                    f"Give {option(name)} the position of one."
                )
    if str(wanted).isdecimal() and int(wanted) < body.grid.width:
        return int(wanted)
    raise DataError(
        f"There is no column {quote(str(wanted))}. Give {option(name)} a header, "
        f"or a position from 0. {body.contents()}"
    )


def _without_unit(text: str) -> str:
    return v.words(re.split(r"[(\[/]", v.fold(text))[0])


def choose(
    body: Body, given: Mapping[Quantity, int | None], taken: Collection[int], notes: Notes
) -> dict[Quantity, int]:
    """A column for each quantity: the one given, or else the one that fits."""
    chosen = {quantity: column for quantity, column in given.items() if column is not None}
    is_told_by_size = all(quantity.fits is None for quantity in given)
    if len(chosen) < len(given) and not any(body.names) and is_told_by_size:
        return _by_values(body, given, taken, notes)
    for quantity in given:
        if quantity not in chosen:
            chosen[quantity] = _by_header(body, quantity, {*taken, *chosen.values()}, notes)
    return {quantity: chosen[quantity] for quantity in given}


def _by_header(body: Body, quantity: Quantity, taken: Collection[int], notes: Notes) -> int:
    headings = body.headings
    fits = quantity.fits
    named = [column for column, name in enumerate(body.names) if fits and fits(name)]
    fitting = [
        column
        for column in (named if fits else body.with_role(quantity.role))
        if column not in taken
        and (quantity.role != "stress" or headings[column].measure in quantity.measures)
    ]
    numbers = {column: sample(body, column) for column in fitting}
    if fitting and not any(map(len, numbers.values())):
        example = "".join(f", but text such as {quote(c)}" for c in _head(body, fitting[0])[:1])
        raise DataError(
            f"{body.title(fitting[0])} holds no numbers{example}. Give plain numbers there, or "
            f"name another column of {quantity.label} with {option(quantity.option)}. "
            f"{body.contents()}"
        )
    fitting = [c for c in fitting if len(numbers[c]) and not is_numbering(numbers[c])]
    if quantity.role == "cycles":
        constant = [c for c in fitting if len(numbers[c]) > 3 and not np.ptp(numbers[c])]
        # A content of niobium is no life, nor is the limit that every test was given.
        unfit = [c for c in constant if _is_small(headings[c], numbers[c]) or not headings[c].rank]
        fitting = [c for c in fitting if c not in unfit]
    if not fitting:
        raise DataError(
            f"No column of {quantity.label} was found. If there is one, name it with "
            f"{option(quantity.option)}{quantity.otherwise}. {body.contents()}"
        )
    # "Stress level" may number the levels.
    fitting = [c for c in fitting if not _numbers_levels(numbers[c])] or fitting
    # Nb may be niobium.
    if quantity.role == "cycles":
        fitting = [c for c in fitting if not _is_small(headings[c], numbers[c])] or fitting
    # Logarithms and reversals are often worked out beside the column itself.
    is_derived = {c: headings[c].log_base is not None or headings[c].multiple < 1 for c in fitting}
    rank = {c: (_rank(headings[c], numbers[c]), not is_derived[c]) for c in fitting}
    best = [column for column in fitting if rank[column] == max(rank.values())]
    if quantity.role == "cycles":  # such as "Runout cycles"
        best = [column for column in best if column not in constant] or best
    measures = [headings[column].measure for column in best]
    if len(best) > 1 and quantity.role == "stress" and None not in measures:
        preferred = min(measures, key=quantity.measures.index)
        best = [column for column in best if headings[column].measure == preferred]
    if len(best) > 1:
        ends = f" If failures lie between the two, name the earlier with {option('intact_at')}."
        raise DataError(
            f"{listing(f'{body.title(c)} (position {c})' for c in best)} could each be the "
            f"{quantity.label}. Choose one with {option(quantity.option)}."
            + ends
            * (quantity.role == "cycles" and len(best) == 2)
        )
    # A load beside a stress is no rival. An "n" beside the cycles may be one, or hold counts.
    least = 2 if quantity.role == "stress" else 1
    rivals = [c for c in fitting if c != best[0] and not is_derived[c] and rank[c][0] >= least]
    if rank[best[0]][0] <= 2:
        rivals += [c for c in fitting if c != best[0] and rank[c][0] < 0]
    if rivals or (quantity.role == "cycles" and headings[best[0]].rank == 0):
        passed = f", not {listing(map(body.title, rivals))}" if rivals else ""
        notes.doubt(
            f"{body.title(best[0])} was taken as the {quantity.label}{passed}. "
            f"Choose with {option(quantity.option)}."
        )
    return best[0]


def doubt_more_lives(body: Body, cycles: int, taken: Collection[int | None], notes: Notes) -> None:
    """Some write all the lives of a stress level in one row, under one header."""
    beside = cycles + 1
    if beside in taken or not body.names[cycles] or any(body.names[beside : beside + 1]):
        return
    if not set(sample(body, beside)) <= {0, 1, 2}:
        notes.doubt(
            f"Column {beside} has numbers but no header, and was not read. If they are lives too, "
            "give each its own row."
        )


def _head(body: Body, column: int) -> list[str]:
    rows = (body.grid.head[row] for row in body.rows[body.rows < len(body.grid.head)])
    return [row[column] for row in rows if column < len(row) and row[column]]


def sample(body: Body, column: int) -> Floats:
    """The first numbers of a column."""
    values = rough_values(_head(body, column) or [""])
    return values[np.isfinite(values)]


def is_numbering(values: Floats) -> bool:
    """Whether the values are 1, 2, 3, ... or 0, 1, 2, ..."""
    return len(values) > 2 and values[0] in (0, 1) and bool((np.diff(values) == 1).all())


def _rank(about: Heading, values: Floats) -> float:
    """What has only the unit of a stress yields to a load or a strain, unless it varies as one."""
    return 2.5 if about.rank < 0 and varies(values) else about.rank


def varies(values: Floats) -> bool:
    """Whether numbers differ by more than measurements of one thing, such as a diameter, do."""
    return bool(np.ptp(values) > 0.15 * np.abs(values).max())


def _is_small(about: Heading, values: Floats) -> bool:
    return about.multiple == 1 and about.log_base is None and bool(values.max() < 20)


def _numbers_levels(values: Floats) -> bool:
    levels = np.unique(values)
    return len(levels) > 1 and bool((levels == np.arange(1, len(levels) + 1)).all())


def _by_values(
    body: Body, given: Mapping[Quantity, int | None], taken: Collection[int], notes: Notes
) -> dict[Quantity, int]:
    """Without a header, only a table that holds nothing but the needful is understood."""
    if {"stress", "cycles"} <= {heading(cell).role for cell in _head(body, 0)}:
        raise DataError(
            "The headers stand in the first column, so the specimens seem to be in columns. "
            "Transpose the table, to give a row for each specimen."
        )
    measured, strangers = {}, []
    for column in range(body.grid.width):
        cells, values = _head(body, column), sample(body, column)
        if column in taken or not cells or is_numbering(values):
            continue
        if 2 * len(values) >= len(cells) and not set(values) <= {0, 1, 2}:
            measured[column] = values
        elif not (len(values) or any(map(says_outcome, cells)) or len(set(cells)) == len(cells)):
            strangers.append(column)
    missing = [quantity for quantity, column in given.items() if column is None]
    options = listing([*(option(quantity.option) for quantity in missing), option("status")])
    remedy = f"Give their positions with {options}. {body.contents()}"
    if len(measured) < len(missing) and CYCLES in missing:
        raise DataError(
            "The table has no header, and no column of cycles was found beside the stress. "
            f"An S-N curve needs both. {body.contents()} If they are there, give their "
            f"positions with {options}{CYCLES.otherwise}."
        )
    unclear = DataError(f"The table has no header, and its columns are unclear. {remedy}")
    if strangers or len(measured) != len(missing):
        raise unclear
    chosen = {quantity: column for quantity, column in given.items() if column is not None}
    by_size = sorted(measured, key=lambda column: float(np.median(measured[column])))
    chosen |= dict(zip(missing, by_size, strict=True))
    if len(missing) > 1 and CYCLES in missing:
        # Lives are larger than stresses, and vary more. Either alone can mislead.
        lives, stresses = measured[by_size[-1]], np.abs(measured[by_size[-2]])
        varies_less = lives.max() * stresses.min() < stresses.max() * lives.min()
        if lives.max() < 2000 or varies_less:
            raise unclear
    taken_as = listing(f"column {chosen[quantity]} as the {quantity.label}" for quantity in missing)
    notes.doubt(
        f"The table has no header. It was read, by the size of the values, with {taken_as}."
    )
    return {quantity: chosen[quantity] for quantity in given}
