"""The rows that the user has asked for with `where`."""

from collections.abc import Collection, Iterable, Mapping

import numpy as np

from .._base.arrays import Flags
from .._base.errors import DataError
from .._values.display import listing
from .body import Body
from .columns import Column, locate
from .grid import cell_text
from .groups import continued, identity, likeness
from .messages import Notes, option, quote
from .numerals import count_numbers, is_missing


def column_of(body: Body, name: Column) -> int:
    """A header is matched without its signs, so `lot!=A` would choose the rows of lot A."""
    is_comparison = isinstance(name, str) and name.rstrip().endswith(("!", "<", ">", "~", "/", "^"))
    if is_comparison and name not in body.names:
        raise DataError(
            f"{option('where')} has {quote(f'{name}=')}, but it takes only =. Give each value "
            "that is wanted."
        )
    return locate(body, name, "where")


def values_of(given: object) -> list[str]:
    """One value or several, as the cells that would hold them."""
    values = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    return [cell_text(x.item() if isinstance(x, np.generic) else x) for x in values]


def select(
    body: Body, wanted: Mapping[int, list[str]], numbers: Collection[int], notes: Notes
) -> Body:
    """The rows that have one of the values in each column. Lines of text stay, to be noted."""
    filled = sum(~body.holding(column, [""]) * 1 for column in {*wanted, *numbers})
    is_test = np.asarray(filled > 1)
    sparse = np.flatnonzero(~is_test)
    if len(sparse):
        rows = body.whole_rows(sparse)
        is_test[sparse] = [count_numbers([row[c] for c in numbers]) > 0 for row in rows]
    chosen, phrases = is_test.copy(), []
    for column, values in wanted.items():
        chosen &= _matching(body, column, values, is_test, notes)
        phrases.append(f"{' or '.join(map(quote, values))} under {body.title(column)}")
    if not chosen.any():
        raise DataError(f"No row has {listing(phrases)}: change {option('where')}.")
    notes.remark(
        f"Only the rows with {listing(phrases)} were read: {chosen.sum():,} of {is_test.sum():,}."
    )
    return body.only(np.flatnonzero(chosen | ~is_test))


def _is_number(cell: str) -> bool:
    return not isinstance(likeness(cell), str)


def _matching(body: Body, column: int, values: list[str], is_test: Flags, notes: Notes) -> Flags:
    """As in a column of groups, an empty cell continues the one above."""
    title, is_ratio = body.title(column), body.headings[column].role == "ratio"
    if not values:
        raise DataError(f"{option('where')} has no value for {title}: give at least one.")
    cells = body.cells(column)
    if cells[0] and "" not in values:
        cells = continued(list(cells))
    held = dict.fromkeys(cell for cell, test in zip(cells, is_test, strict=True) if test)
    matches, alike = set(), []
    for value in values:
        near = [cell for cell in held if likeness(cell) == likeness(value)]
        same = [cell for cell in near if identity(cell, is_ratio) == identity(value, is_ratio)]
        if not near:
            raise DataError(
                f"No row has {quote(value)} under {title}, which holds "
                f"{listing(map(quote, held))}. Give {option('where')} one of those."
            )
        matches.update(same or near)
        alike += near
    # Nor is it known where a row belongs that has no value, or a word among numbers.
    is_numeric = all(map(_is_number, matches))
    alike += [cell for cell in held if is_missing(cell) or (is_numeric and not _is_number(cell))]
    if missed := [cell for cell in dict.fromkeys(alike) if cell not in matches]:
        shown = listing(quote(cell) if cell else "nothing" for cell in missed)
        notes.doubt(
            f"Rows with {shown} under {title} were left out. If they belong among the rows chosen, "
            "correct those cells."
        )
    rows = np.array([cell in matches for cell in cells])
    if "" not in values and (rows & is_test & body.holding(column, [""])).any():
        notes.doubt(f"Rows with nothing under {title} were taken to have the value above them.")
    return rows
