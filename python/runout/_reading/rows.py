"""Which rows are specimens. Every other row is noted or refused."""

import re
from collections.abc import Mapping

import numpy as np

from .._base.arrays import Flags, Floats, Indices
from .._base.errors import DataError
from . import vocabulary as v
from .body import Body
from .columns import CYCLES, Quantity
from .delimiters import hides_specimen
from .headers import heading, states_multiple
from .messages import Notes, option, quote, rows_phrase
from .numerals import is_missing, wordings
from .outcomes import key, says_outcome, says_runout
from .validity import casts_doubt

_TYPO = re.compile(r"[<>~≈(\[-]* ?\d[^ :/-]*|[+-]?(?:inf|infinite|infinity|∞)", re.IGNORECASE)
_RATIO = re.compile(r"\br ?=")
# Sums and means are looked for in this many rows at the foot of the table.
_FOOT = 20


def specimen_rows(
    body: Body,
    columns: Mapping[Quantity, int],
    values: Mapping[Quantity, Floats],
    invalid: Flags,
    notes: Notes,
) -> Indices:
    complete = ~np.any([np.isnan(column) for column in values.values()], axis=0) & ~invalid
    summaries = _summaries(body, complete, min(columns.values()), notes)
    complete[summaries] = False
    _check_no_summary_within(body, complete, min(columns.values()))
    if not complete.any():
        titles = " and ".join(map(body.title, columns.values()))
        kind = "valid row" if invalid.any() else "row"
        raise DataError(f"No {kind} has numbers for both {titles}. {body.contents()}")
    others = np.setdiff1d(np.flatnonzero(~complete & ~invalid), summaries)
    if len(others):
        _account_for(body, others, complete, columns, values, notes)
    kept = np.flatnonzero(complete)
    _doubt_strays(body.only(kept), notes)
    return kept


def _doubt_strays(body: Body, notes: Notes) -> None:
    """Rows that were read as specimens, and may not be meant as such."""
    gaps = np.flatnonzero(np.diff(body.grid.row_numbers[body.rows]) > np.diff(body.rows)) + 1
    if len(gaps) == 1 and len(body.rows) - gaps[0] <= min(3, gaps[0] // 2):
        numbers = rows_phrase(body.row_numbers(np.arange(gaps[0], len(body.rows))))
        notes.doubt(f"Read as specimens, though set apart from the table: {numbers}.")


def _summaries(body: Body, complete: Flags, first_used: int, notes: Notes) -> Indices:
    """Rows at the foot that begin with a word such as "Total", where no row above them does."""
    foot = np.flatnonzero(complete)[-_FOOT:]
    table = body.whole_rows(foot)
    labels = [next(filter(None, cells), "") for cells in table]
    end = len(foot)
    while end and v.FOOT_SUMMARY.fullmatch(v.words(labels[end - 1])):
        end -= 1
    if 0 < end < len(foot):
        notes.doubt(f"Left out as sums or means: {rows_phrase(body.row_numbers(foot[end:]))}.")
    end = end or len(foot)
    for column in body.with_role("name")[:1] or range(min(first_used, 1)):
        names = [cells[column] for cells in table[:end]]
        if odd := _strange_names(names):
            rows = rows_phrase(body.row_numbers(foot[end - odd : end]))
            what = f"{rows}, since {quote(names[-odd])} is unlike the other names"
            if any(says_outcome(cell) for cells in table[end - odd : end] for cell in cells):
                if v.CLASS.search(v.words(names[-odd])):
                    notes.doubt(f"Read for its status, though it may be a summary: {what}.")
            else:
                notes.doubt(f"Left out as a summary: {what}. If it is a specimen, rename it.")
                end -= odd
    return foot[end:]


def _strange_names(names: list[str]) -> int:
    """How many names at the end are words, where all above them are numbered in one or two ways."""
    stems = [tuple(re.findall(r"[^\W\d]+", v.fold(name))[:1]) for name in names]
    is_class = [bool(v.CLASS.search(v.words(name))) for name in names]
    for count in (3, 2, 1):
        if len(names) > count + 3 and all(is_class[-count:]) and not any(is_class[:-count]):
            return count
        above = names[:-count]
        if len(above) < 4 or not all(re.search(r"\d", name) for name in above):
            continue
        usual = set(stems[:-count])
        if len(usual) <= len(above) / 2 and all(
            stem not in usual and _is_wording(name)
            for name, stem in zip(names[-count:], stems[-count:], strict=True)
        ):
            return count
    return 0


def _is_wording(name: str) -> bool:
    said = v.words(name)
    words = re.findall(r"\b[^\W\d]{3,}\b", said)
    return bool(v.CLASS.search(said) or len(words) > 1 or (words and not re.search(r"\d", said)))


def _check_no_summary_within(body: Body, complete: Flags, first_used: int) -> None:
    for column in range(first_used):
        found = {
            cell
            for cell in wordings(body.cells(column))
            if v.SUMMARY.fullmatch(cell.lower().rstrip(":"))
        }
        if found and (bad := complete & body.holding(column, found)).any():
            raise body.fault(
                bad.argmax(),
                column,
                ", and looks like a sum or a mean rather than a specimen. "
                "Remove the row, or give it another label.",
            )


def _account_for(
    body: Body,
    rows: Indices,
    complete: Flags,
    columns: Mapping[Quantity, int],
    values: Mapping[Quantity, Floats],
    notes: Notes,
) -> None:
    last = np.flatnonzero(complete)[-1]
    incomplete, text, matters, divides = [], [], False, False
    for row, cells in zip(rows.tolist(), body.whole_rows(rows), strict=True):
        lacking = [column for q, column in columns.items() if np.isnan(values[q][row])]
        strange = [column for column in lacking if not is_missing(cells[column])]
        line = " ".join(filter(None, cells))
        has_number = len(lacking) < len(columns)
        if has_number and lacking == [columns[CYCLES]] and is_runout(body, cells):
            raise body.fault(
                row,
                columns[CYCLES],
                ", and is a runout. Write the cycles at which its test was stopped, "
                f"or give them with {option('runout_at')}.",
            )
        for column in strange:
            is_typo = _TYPO.fullmatch(cells[column]) and (has_number or row < last)
            is_specimen = row < last or cells[column][0].isdigit() or any(map(says_outcome, cells))
            if is_typo or (has_number and is_specimen):
                raise body.fault(row, column, ": give a number, or remove the row.")
        # A specimen without a result has its name and its settings, as the rows around it do.
        is_blank = not strange and sum(map(bool, cells)) > len(columns)
        is_blank = is_blank and row < last and not _RATIO.search(v.fold(line))
        if (has_number and not strange) or is_blank:
            incomplete.append(row)
        elif line:
            if sum(map(bool, cells)) <= len(columns) and not has_number and hides_specimen(line):
                raise DataError(
                    f"Row {body.row_number(row)} ({quote(line)}) is not divided into cells as the "
                    "other rows are. Correct it, or remove it."
                )
            if row < last:
                _check_divider(body, row, cells, columns)
                divides = divides or row > complete.argmax()
            elif line.startswith("*") and not body.with_role("status"):
                _check_footnote(body, row, line, columns)
            text.append((row, line))
            is_named = sum(map(bool, cells)) > 1 and any(cells[c] for c in body.with_role("name"))
            matters = matters or row < last or is_named or has_number or _bears_on_data(line)
            matters = matters or casts_doubt(cells)
    if incomplete:
        loads = dict.fromkeys(q.option.split("_")[0] for q in columns if q != CYCLES)
        _leave_out(body, np.array(incomplete), int(complete.sum()), " or ".join(loads), notes)
    if text:
        numbers = body.row_numbers(np.array([row for row, _ in text]))
        tell = notes.doubt if matters else notes.remark
        pooled = (
            " The tables above and below were pooled. If they are different series, give one "
            f"table with a column for the series, and name that with {option('by')}."
        )
        left_out = f"Left out as text: {rows_phrase(numbers)} ({quote(text[0][1])})."
        tell(left_out + pooled if divides else left_out)


def _bears_on_data(line: str) -> bool:
    """Whether a footnote may change what the table means."""
    said = v.words(line)
    return bool(v.RUNOUT.search(said) or v.DOUBTFUL.search(said)) or states_multiple(line)


def is_runout(body: Body, cells: tuple[str, ...]) -> bool:
    events = (c for c in body.with_role("status") if body.headings[c].yes_is_failure is False)
    ticked = any(
        key(cells[c]) != "0" and not (is_missing(cells[c]) or v.NO.fullmatch(key(cells[c])))
        for c in events
    )
    return ticked or any(map(says_runout, cells))


def _check_divider(
    body: Body, row: int, cells: tuple[str, ...], columns: Mapping[Quantity, int]
) -> None:
    """Refuse a line of text that changes the meaning of the rows under it."""
    if all(cells[column] in body.header[column] for column in columns.values()):
        return
    line = " ".join(filter(None, cells))
    is_header = {"stress", "cycles"} <= {heading(cell).role for cell in cells}
    is_section = v.RUNOUT_CELL.fullmatch(v.words(line)) or _RATIO.search(v.fold(line))
    if is_header or is_section:
        raise DataError(
            f"Row {body.row_number(row)} ({quote(line)}) starts another table or section. Give "
            "one table, with a column for whatever sets its rows apart."
        )


def _check_footnote(body: Body, row: int, line: str, columns: Mapping[Quantity, int]) -> None:
    """A star marks a runout, unless a footnote gives it another meaning."""
    starred = (
        cell for column in columns.values() for cell in body.cells(column)[:row] if "*" in cell
    )
    if not says_runout(line.lstrip("* ")) and any(starred):
        raise DataError(
            f"Row {body.row_number(row)} ({quote(line)}) explains '*', and not as a runout. "
            "Add a column of status, or mark the runouts with '>' and remove the stars."
        )


def _leave_out(body: Body, rows: Indices, kept: int, load: str, notes: Notes) -> None:
    numbers = rows_phrase(body.row_numbers(rows))
    stresses = [body.only(rows).cells(column) for column in body.with_role("stress")]
    if 2 * len(rows) > kept and any(not any(cells) for cells in stresses):
        raise DataError(
            f"The {load} is empty in {numbers}. If it is that of the row above, "
            "write it in every row."
        )
    notes.doubt(f"Left out for a missing {load} or missing cycles: {numbers}.")
