"""Failure or runout for each specimen, from all the evidence in a table."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np

from .._base.arrays import Flags, Floats, Indices
from .._base.errors import DataError
from .._values.display import cell, count, listing
from . import stopping, validity
from . import vocabulary as v
from .body import Body
from .messages import Notes, option, quote, rows_phrase
from .numerals import Numerals, wordings
from .options import Options
from .outcomes import Outcomes, is_code, is_fault, says_outcome, says_runout


def find_status(
    body: Body,
    given: int | None,
    taken: Collection[int],
    cycles: Floats,
    marks: Mapping[int, str],
    groups: Sequence[Indices],
    options: Options,
    notes: Notes,
    unfailed: Flags | None = None,
) -> tuple[Flags, int | None]:
    """Which specimens failed, and the column that says so.

    `marks` holds the ">" of a row. `unfailed` are the rows in which inspections found no failure.
    """
    spare = {} if given is not None else _spare_columns(body, taken, cycles)
    column = given if given is not None else _status_column(body, spare, options)
    if column is not None:
        outcomes = spare.pop(column, None) or Outcomes(body, column, cycles)
        failed = outcomes.failed(options.failed_when, notes)
        _check_agreement(body, column, failed, spare)
        failed = _with_marks(body, {column: outcomes} | spare, failed, marks, notes)
    elif not marks and options.failed_when is None and (kinds := _from_kinds(body, spare, notes)):
        column, failed = kinds
    elif options.failed_when is not None:
        raise DataError(
            f"{option('failed_when')} was given, but no column of status was found. "
            f"Name it with {option('status')}. {body.contents()}"
        )
    else:
        for empty in (c for c in body.with_role("status") if c in spare):
            tell = notes.remark if body.headings[empty].yes_is_failure is False else notes.doubt
            tell(f"{body.title(empty)} is empty.")
        failed = _from_marks(len(cycles), marks, notes)
        if unfailed is not None:
            failed = failed & ~unfailed
            _check_unexplained(body, failed, spare, notes)
        elif options.runout_at is None:
            if not marks:
                failed = _from_ties(cycles, groups, notes)
            _check_unexplained(body, failed, spare, notes)
            _note_the_rest(cycles, failed, groups, notes)
    failed = failed & ~validity.stopped_by_faults(
        body, {*taken, column}, failed, given is not None, notes
    )
    if options.runout_at is not None:
        beyond = failed & (cycles >= options.runout_at)
        length = f"{cell(float(options.runout_at))} cycles"
        if beyond.any():
            tell = notes.remark if column is None else notes.doubt
            called = "" if column is None else f" that {body.title(column)} calls failed"
            tell(
                f"Taken as runouts: {count(beyond.sum(), 'row')}{called} with {length} or more.",
                np.flatnonzero(beyond),
            )
        elif failed.all():
            notes.remark(f"No test reached {length}, so all were taken as failures.")
        failed = failed & ~beyond
    return failed, column


def _spare_columns(body: Body, taken: Collection[int], cycles: Floats) -> dict[int, Outcomes]:
    """The columns that might hold a status. Those of measurements and names are passed over."""
    spare = {}
    for column, about in enumerate(body.headings):
        if column in taken or about.role in ("ratio", "count", "include", "exclude"):
            continue
        is_varied = about.role not in ("status", "remarks") and body.is_varied(column, 1000)
        if not is_varied or any(map(says_runout, wordings(body.cells(column)))):
            spare[column] = Outcomes(body, column, cycles)
    return spare


def _has_digit(text: str) -> bool:
    return any(map(str.isdigit, text))


def _status_column(body: Body, spare: Mapping[int, Outcomes], options: Options) -> int | None:
    """The column that most clearly holds a status: by its header first, else by its words."""
    ranks = {}
    takes_any_code = options.failed_when is not None or not any(body.names)
    for column, outcomes in spare.items():
        about, filled = body.headings[column], [said for said in outcomes.keys if said]
        known = [said for said in filled if says_outcome(said)]
        if about.role != "status":  # a remark on the rig or the criterion makes no status
            known = [said for said in known if not (is_fault(said) or v.DROP.search(said))]
        is_wordy = bool(known) and not is_code(filled)
        # Among the names of specimens or batches, "F" and "DL" mean nothing.
        is_spelled = any(len(said) > 2 for said in known) or 2 * len(known) >= len(filled)
        if about.role == "status" and filled:
            ranks[column] = 5 if is_wordy else 2 + about.rank
        elif is_wordy and is_spelled and any(map(says_runout, known)):
            ranks[column] = 2
        elif is_wordy and all(map(v.FAILURE_CELL.fullmatch, known)) and is_spelled:
            ranks[column] = 1
        elif filled and is_code(filled) and about.role in ("", "remarks") and takes_any_code:
            ranks[column] = 0
    best = [column for column, rank in ranks.items() if rank == max(ranks.values())]
    if len(best) > 1 and (ranks[best[0]] == 0 or options.failed_when is not None):
        raise DataError(
            f"{' and '.join(map(body.title, best))} could each be the status. "
            f"Choose one with {option('status')}."
        )
    return best[0] if best else None


def _check_agreement(body: Body, column: int, failed: Flags, spare: Mapping[int, Outcomes]) -> None:
    for other, outcomes in spare.items():
        about = body.headings[other]
        if about.yes_is_failure is not None and any(outcomes.keys) and is_code(outcomes.keys):
            differs = outcomes.failed(None, Notes()) != failed
        elif about.role in ("status", "remarks", "cycles") or not body.names[other]:
            differs = outcomes.runout_words() & failed
        else:
            continue
        if differs.any():
            row = differs.argmax()
            raise body.fault(
                row,
                other,
                f", but is a {'failure' if failed[row] else 'runout'} by "
                f"{body.title(column)}. Correct it, or choose the column with {option('status')}.",
            )


def _with_marks(
    body: Body,
    columns: Mapping[int, Outcomes],
    failed: Flags,
    marks: Mapping[int, str],
    notes: Notes,
) -> Flags:
    """A ">" makes a runout of a row without a status. Beside a status, "*" is a footnote."""
    if not marks:
        return failed
    column = next(iter(columns))
    ticks = [c for c in columns if c == column or body.headings[c].yes_is_failure]
    is_filled = {c: ~columns[c].rows({""}) for c in ticks}
    starred = []
    for row, mark in marks.items():
        if failed[row] and mark == "*":
            starred.append(row)
        elif failed[row] and (said := [c for c in ticks if is_filled[c][row]]):
            raise body.fault(
                row,
                said[0],
                f", but its cycles are marked as a runout's with {quote(mark)}. "
                "Correct one of them.",
            )
        else:
            failed[row] = False
    if starred:
        numbers = rows_phrase(body.row_numbers(np.array(starred)))
        notes.doubt(f"Marked '*', but read as failed from {body.title(column)}: {numbers}.")
    return failed


def _from_kinds(
    body: Body, spare: Mapping[int, Outcomes], notes: Notes
) -> tuple[int, Flags] | None:
    """A column of the kinds of failure is the status, if just the longest lives have none."""
    for column, outcomes in spare.items():
        describes = v.FAILURE.search(v.words(body.names[column]))
        if describes and (runouts := outcomes.none_at_the_longest()) is not None:
            notes.doubt(
                f"{body.title(column)} was taken as the status, since exactly the longest lives "
                f"have no failure there. If that is wrong, give {option('status')} and "
                f"{option('failed_when')}.",
                np.flatnonzero(runouts),
            )
            return column, ~runouts
    return None


def _from_marks(size: int, marks: Mapping[int, str], notes: Notes) -> Flags:
    failed = np.ones(size, dtype=np.bool_)
    failed[list(marks)] = False
    for mark in sorted(set(marks.values())):
        tell = notes.doubt if mark in "*+" else notes.remark
        rows = np.array([row for row, own in marks.items() if own == mark])
        tell(f"Values marked {quote(mark)} were taken as runouts.", rows)
    return failed


def _from_ties(cycles: Floats, groups: Sequence[Indices], notes: Notes) -> Flags:
    failed = np.ones(len(cycles), dtype=np.bool_)
    limits = set()
    for rows in (np.arange(len(cycles)), *groups):
        if limit := stopping.tied_limit(cycles[rows]):
            failed[rows[cycles[rows] >= limit]] = False
            limits.add(limit)
    if limits:
        notes.doubt(
            f"There is no column of status. The {np.count_nonzero(~failed)} longest lives end at "
            f"{listing(map(cell, sorted(limits)))} cycles, and were taken as runouts. If that is "
            f"wrong, add a column of status or give {option('runout_at')}.",
            np.flatnonzero(~failed),
        )
    return failed


def _check_unexplained(
    body: Body, failed: Flags, spare: Mapping[int, Outcomes], notes: Notes
) -> None:
    """Do not pass over what may be the status, under a strange name or in strange words."""
    for column, outcomes in spare.items():
        keys, role = outcomes.keys, body.headings[column].role
        rows = outcomes.rows(keys[:1])
        if len(keys) < 2 or (len(keys) == 2 and ((rows == failed).all() or (rows != failed).all())):
            continue
        remedy = (
            f"{body.title(column)} may tell failures from runouts. If so, give {option('status')} "
            f"and {option('failed_when')}. If not, give the cycles at which tests were stopped "
            f"with {option('runout_at')}, or inf if none was."
        )
        if is_code(keys) and (role in ("", "remarks") or "2" not in keys):
            raise DataError(remedy)
        is_text = role != "material" and not any(map(_has_digit, keys))
        describes = role == "remarks" or v.FAILURE.search(v.words(body.names[column]))
        is_text = is_text and not all(is_fault(s) or v.DROP.search(s) for s in keys if s)
        if is_text and (describes or outcomes.sets_apart_the_longest()):
            notes.doubt(remedy)


def _note_the_rest(cycles: Floats, failed: Flags, groups: Sequence[Indices], notes: Notes) -> None:
    limit = stopping.suspect_limit(cycles[failed])
    if limit is not None and (failed.all() or stopping.round_limit(limit)):
        notes.doubt(
            f"There is no column of status, and lives of about {cell(limit)} cycles were taken as "
            f"failures. If tests were stopped there, give {option('runout_at')}.",
            np.flatnonzero(failed & (cycles >= 0.98 * limit)),
        )
        return
    for rows in groups or [np.arange(len(failed))]:
        if failed[rows].all():
            notes.remark(
                "There is no column of status: every specimen was taken as a failure.", rows
            )


def row_marks(numerals: Collection[Numerals], rows: Indices) -> dict[int, str]:
    """The marks of the columns of numbers, by position among `rows`."""
    marks = {row: mark for column in numerals for row, mark in column.marks.items()}
    positions = np.flatnonzero(np.isin(rows, list(marks)))
    return {position: marks[rows[position]] for position in positions.tolist()}
