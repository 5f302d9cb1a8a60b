"""Groups of specimens, and the columns that warn against pooling them."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Sequence
from typing import Any

import numpy as np

from .._base.arrays import Flags, Floats, Indices
from .._base.errors import DataError
from .._values.display import listing
from .body import Body
from .messages import Notes, RowError, option, quote
from .numerals import is_missing, rough_values
from .ratios import can_derive
from .vocabulary import fold

# A soft hyphen, a zero-width space, marks of direction, a word joiner and a byte-order mark.
_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u200e\u200f\u2060\ufeff"))
# Not "007" or "1.10": as numbers these would lose something.
_NUMBER = re.compile(r"-?(?:0|[1-9]\d{0,14})(?:[.,](?:0|\d{0,14}[1-9]))?")


def _number(cell: str) -> float | int:
    plain = unicodedata.normalize("NFKC", cell).replace(",", ".").replace("−", "-")
    value = float(f"{float(plain):.15g}")
    return int(value) if value.is_integer() else value


def _ratio(cell: str) -> Any:
    try:
        return _number(cell)
    except ValueError:
        return cell


def _as_seen(cell: str) -> str:
    """One text for all that look the same: accents composed, spaces plain, no invisible marks."""
    return " ".join(unicodedata.normalize("NFC", cell).translate(_INVISIBLE).split())


def identity(cell: str, is_ratio: bool) -> Any:
    """What the cells of one group have in common."""
    return _ratio(cell) if is_ratio or _NUMBER.fullmatch(cell) else _as_seen(cell)


def _unspelled(label: str) -> str:
    """The same for labels that differ in case, accents, width, spaces or a full stop."""
    return fold(label).replace(" ", "").rstrip(".")


def likeness(cell: str) -> Any:
    """The same for 1.1 and 1.10, and for labels that differ only in spelling."""
    return _ratio(_unspelled(_as_seen(cell)))


def _doubt_spellings(names: Iterable[str], title: str, notes: Notes) -> None:
    """Labels that differ only in spelling may be one group."""
    alike: dict[str, list[str]] = {}
    for label in names:
        alike.setdefault(_unspelled(label), []).append(label)
    if found := [" and ".join(map(quote, each[:2])) for each in alike.values() if len(each) > 1]:
        notes.doubt(
            f"Under {title}, {'; '.join(found[:3])} were taken as different groups. If they are "
            "one, spell them alike."
        )


def continued(cells: list[str]) -> list[str]:
    for row in range(1, len(cells)):
        cells[row] = cells[row] or cells[row - 1]
    return cells


def labels(body: Body, column: int, notes: Notes) -> list[Any]:
    """A column as labels: numbers if all are, else text. An empty cell continues a group."""
    cells = body.cells(column)
    if not cells[0]:
        raise DataError(f"{body.place(0, column)}: give every specimen its group.")
    if "" in cells:
        notes.doubt(f"Rows with nothing under {body.title(column)} joined the group above them.")
        cells = continued(cells)
    distinct = set(cells)
    if body.headings[column].role == "ratio":
        label = {cell: _ratio(cell) for cell in distinct}
    elif all(map(_NUMBER.fullmatch, distinct)):
        label = {cell: _number(cell) for cell in distinct}
    else:
        label = {cell: _as_seen(cell) for cell in distinct}
        _doubt_spellings(dict.fromkeys(map(label.__getitem__, cells)), body.title(column), notes)
    return [label[cell] for cell in cells]


def split(body: Body, columns: Sequence[int], notes: Notes) -> dict[Any, Indices]:
    """The rows of each group, in the order of the file. Without columns, the label is None."""
    if not columns:
        return {None: np.arange(len(body.rows))}
    each = [labels(body, column, notes) for column in columns]
    rows: dict[Any, list[int]] = {}
    for row, label in enumerate(each[0] if len(each) == 1 else zip(*each, strict=True)):
        rows.setdefault(label, []).append(row)
    return {label: np.array(members) for label, members in rows.items()}


def group_of(body: Body, columns: Sequence[int], row_number: int) -> tuple[str, Flags]:
    """The label of the group that has a row, and all its rows, before any row is understood."""
    row = (body.grid.row_numbers[body.rows] == row_number).argmax()
    names, rows = [], np.ones(len(body.rows), dtype=np.bool_)
    for column in columns:
        cells = continued(body.cells(column))
        is_ratio = body.headings[column].role == "ratio"
        seen = {cell: _ratio(cell) if is_ratio else _as_seen(cell) for cell in set(cells)}
        rows &= [cell == cells[row] or seen[cell] == seen[cells[row]] for cell in cells]
        names.append(cells[row])
    return " / ".join(names), rows


def apart(body: Body, column: int) -> str:
    """The advice for a column of groups."""
    name = body.title(column) if body.names[column] else column
    is_ratio = column in body.with_role("ratio")
    how = "ratio= (runout fit --ratio)" if is_ratio else "effects= (runout fit --effect or --lot)"
    return (
        f"Analyse each apart with read_groups(by={name}) (--by), or fit them together with "
        f"covariates= and {how}"
    )


def check_pooling(
    body: Body, groups: Collection[Indices], taken: Collection[int], allowed: bool, notes: Notes
) -> None:
    """Refuse a group with several stress ratios, and doubt one with several materials."""
    for column in body.with_role("ratio", "material"):
        if column in taken:
            continue
        cells, title = body.cells(column), body.title(column)
        for rows in groups:
            mix = dict.fromkeys(map(cells.__getitem__, rows.tolist()))
            values = {_ratio(cell): cell for cell in mix if not is_missing(cell)}
            if len(values) < 2:
                continue
            held = listing(map(quote, values.values()))
            if body.headings[column].role == "material":
                notes.doubt(f"{title} holds {held}, pooled. {apart(body, column)}.", rows)
            elif allowed:
                notes.remark(f"{len(values)} stress ratios under {title} were pooled.", rows)
            else:
                raise RowError(
                    f"{len(values)} stress ratios under {title} would be pooled into one curve: "
                    f"{held}. {apart(body, column)}. To pool them on purpose, give "
                    f"{option('pool_ratios')}.",
                    body.row_number(rows[0]),
                )


def check_levels(
    body: Body, groups: Collection[Indices], stress: Floats, read: int, notes: Notes
) -> None:
    """Doubt a mean or minimum stress that is neither constant nor in step with the stress."""
    for column in body.with_role("stress"):
        about = body.headings[column]
        units = {about.unit, body.headings[read].unit} - {None}
        if column == read or about.measure not in ("mean", "minimum") or len(units) > 1:
            continue
        level = rough_values(body.cells(column))
        known = [rows[np.isfinite(level[rows])] for rows in groups]
        if any(
            np.ptp(level[rows]) > 0.05 * stress[rows].max()
            and np.ptp(level[rows] / stress[rows]) > 0.1
            for rows in known
            if len(rows)
        ):
            notes.doubt(
                f"Going by {body.title(column)}, the tests ran at several stress ratios and "
                "levels. They were pooled into one curve."
                + " To allow for that, give covariates='R' and ratio='R' (runout fit --ratio R)."
                * can_derive(body)
            )
            return
