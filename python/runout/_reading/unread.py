"""What is not used is not ignored: the columns that were not read."""

import re
from collections.abc import Collection, Sequence

import numpy as np

from .._base.arrays import Flags, Floats, Indices
from .._values.display import listing
from . import vocabulary as v
from .body import Body
from .columns import sample, varies
from .footnotes import FOOTNOTE
from .groups import apart
from .messages import HOW_TO_EXCLUDE, Notes, option, quote, rows_phrase
from .numerals import is_missing, rough_values
from .outcomes import is_status, key, says_outcome

_MOST_LABELS = 100
_SIGN = re.compile(r"[*†‡]|\([^\W\d]+\)")
_DEGREES = re.compile(r"[°º] ?[CF]\b|℃")
_MOMENT = re.compile(
    r"(?:\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d{2,4}|\d+:\d\d)(?:[ T:][\d:. apm]+)?", re.I
)


def account_for_columns(
    body: Body,
    read: Collection[int | None],
    told: Collection[int],
    groups: Sequence[Indices],
    stress: Floats,
    failed: Flags,
    notes: Notes,
) -> None:
    """List them, and doubt those that set specimens apart. Those in `told` have had their say."""
    unread = [c for c in range(body.grid.width) if c not in read and _is_filled(body, c)]
    for column in unread:
        role, said = body.headings[column].role, v.words(body.names[column])
        if column in told or role in ("ratio", "material"):
            continue
        if role == "status" and is_status(body.distinct(column)):
            continue  # it has been held against the status that was read
        if (role == "name" or column == 0) and FOOTNOTE not in body.names:
            _doubt_signs(body, column, notes)
        is_label = role not in ("stress", "cycles") or said == "charge"  # a batch, in German
        is_label = is_label or not len(sample(body, column))  # "Loading" may hold "axial"
        is_label = is_label and not v.INCIDENTAL.search(said)
        is_label = is_label and not body.is_varied(column, _MOST_LABELS * len(groups))
        if is_label and len(body.distinct(column)) > 1:
            _doubt_labels(body, column, groups, stress, failed, notes)
    if unread:
        notes.remark(f"Not read: {listing(map(body.title, unread), 20)}.")


def _is_filled(body: Body, column: int) -> bool:
    return body.is_varied(column, 1) or any(body.distinct(column))


def _doubt_signs(body: Body, column: int, notes: Notes) -> None:
    names = body.cells(column)
    if _SIGN.search("".join(names)):
        rows = np.flatnonzero(body.holding(column, set(filter(_SIGN.search, names))))
        if len(rows) < len(body.rows):
            _doubt_few(body, column, rows, notes)


def _doubt_few(body: Body, column: int, rows: Indices, notes: Notes) -> None:
    notes.doubt(
        f"{body.title(column)} sets apart {rows_phrase(body.row_numbers(rows))} "
        f"({quote(body.cells(column)[rows[0]])}), read like the others. If it tells the outcome, "
        f"give {option('status')}. {HOW_TO_EXCLUDE}",
        rows,
    )


def _doubt_labels(
    body: Body, column: int, groups: Sequence[Indices], stress: Floats, failed: Flags, notes: Notes
) -> None:
    role, said = body.headings[column].role, v.words(body.names[column])
    if _DEGREES.search(body.names[column]):
        said += " temperature"
    is_condition = bool(v.CONDITION.search(said))
    cells = ["" if is_missing(cell) else cell for cell in body.distinct(column)]
    if not is_condition and all(map(_MOMENT.fullmatch, filter(None, cells))):
        return
    position = {cell: i for i, cell in enumerate(body.distinct(column))}
    codes = np.fromiter(map(position.__getitem__, body.cells(column)), np.intp, len(stress))
    is_filled = np.array([bool(cell) for cell in cells])[codes]
    if is_filled[0] and (column == 0 or is_condition) and role != "remarks":
        # A label that is written once holds for the rows under it.
        codes = codes[np.maximum.accumulate(np.arange(len(codes)) * is_filled)]
        is_filled[:] = True
    numbers = rough_values(cells)[codes]
    is_numeric = bool(np.isfinite(numbers[is_filled]).all())
    if role == "remarks" and v.FAILURE.search(said):
        return  # how a specimen failed is a result of its test
    if len(codes) > 5 and 3 * is_filled.sum() <= len(codes) and not is_condition:
        tells = np.array([says_outcome(c) or bool(v.FINE.fullmatch(key(c))) for c in cells])[codes]
        rows = np.flatnonzero(is_filled & ~tells)
        if len(rows) and failed[rows].any() and not (is_numeric and role == "other"):
            _doubt_few(body, column, rows, notes)
        return
    if v.FAILURE.search(said) or (role == "name" and is_numeric):
        return
    if is_numeric and _is_scatter(numbers[is_filled], is_condition, said):
        return
    for rows in groups:
        if is_numeric:
            rows = rows[is_filled[rows]]
        elif role == "remarks":
            rows = rows[failed[rows]]
        if len(rows) < 4:
            continue
        own = (
            _nominal(numbers[rows], is_condition, said) if is_numeric else codes[rows].astype(float)
        )
        _, labels, counts = np.unique(own, return_index=True, return_counts=True)
        if not 1 < len(labels) <= len(rows) / 2 + is_condition:
            continue
        if len(labels) == 2 and _same_parts(own, failed[rows]):
            continue
        if is_numeric and _is_measured(own, stress[rows], is_condition, said):
            continue
        if is_numeric and not is_condition and (counts == 1).sum() > max(2, len(labels) / 2):
            continue  # measurements that agree by chance
        if len(labels) > 2 and not is_condition and _same_levels(own, stress[rows]):
            continue
        shown = (cells[code] for code in codes[rows[np.sort(labels)]])
        held = listing(quote(cell) if cell else "nothing" for cell in shown)
        # Such a column is refused in a table without a header, unless the user lays the table out.
        tell = notes.doubt if any(body.names) else notes.remark
        advice = apart(body, column)
        if is_numeric and (own != numbers[rows]).any():
            held = f"values near {held}"
            advice = f"Add a column of their nominal values, and name it with {option('by')}"
        tell(f"{body.title(column)} holds {held}, pooled. {advice}.", rows)


def _nominal(numbers: Floats, is_condition: bool, said: str) -> Floats:
    """If the numbers only scatter about a few settings, one value for each setting."""
    values = np.sort(numbers)
    gaps = np.diff(values)
    cuts = np.flatnonzero(gaps > (values[-1] - values[0]) / 4)
    if not len(cuts) or (is_condition and "temp" not in said):
        return numbers
    for setting in np.split(values, cuts + 1):
        is_tight = len(setting) > 2 and 4 * np.ptp(setting) < gaps[cuts].min()
        if not (is_tight and (is_condition or not varies(setting))):
            return numbers
    starts: Floats = values[[0, *(cuts + 1)]]
    return starts[np.searchsorted(starts, numbers, side="right") - 1]


def _same_levels(codes: Floats, stress: Floats) -> bool:
    order = np.argsort(stress, kind="stable")
    return np.array_equal(np.diff(codes[order]) == 0, np.diff(stress[order]) == 0)


def _same_parts(codes: Floats, failed: Flags) -> bool:
    return len(np.unique((codes == codes[0]) == failed)) == 1


def _is_scatter(numbers: Floats, is_condition: bool, said: str) -> bool:
    """Whether numbers only scatter about one value."""
    if not len(numbers):
        return True
    if "temp" in said:  # its zero is arbitrary, so only the spread tells
        return bool(np.ptp(numbers) <= 10)
    return not is_condition and not varies(numbers)


def _is_measured(numbers: Floats, stress: Floats, is_condition: bool, said: str) -> bool:
    """Whether numbers only scatter, or follow from the stress."""
    if _is_scatter(numbers, is_condition, said):
        return True
    if is_condition:
        return False
    order = np.argsort(stress, kind="stable")
    steps, is_level = np.diff(numbers[order]), np.diff(stress[order]) == 0
    is_monotone = (steps >= 0).all() or (steps <= 0).all()
    # One step might be the border between two series, but low stresses are run faster.
    follows = not steps[is_level].any() and ((steps != 0).sum() > 1 or "freq" in said)
    return bool(is_monotone and follows) or _same_levels(numbers, stress)
