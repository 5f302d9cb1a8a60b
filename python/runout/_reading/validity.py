"""Tests that the table itself calls invalid, stopped by a fault, or run twice."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator

import numpy as np

from .._base.arrays import Flags, Floats, Indices
from . import vocabulary as v
from .body import Body
from .messages import HOW_TO_EXCLUDE, Notes, option, quote, rows_phrase
from .numerals import is_missing, numeral
from .outcomes import answer, is_fault, key

_CLAUSE = re.compile(r"[,;:.!()\[\]/]| [-–—] ")
# What a second test adds to a name: A9-R, A9b, A9 (2), A9*.
_SUFFIX = re.compile(r"(?<=\d)(?:[ _/(-]{1,3}\d\)?|\D{1,10})$")
# A column with more different cells than this holds names or measurements, unless headed otherwise.
_MOST_TEXTS = 1000


def _is_invalid(cell: str) -> bool:
    """Whether a clause of the cell says so of the test, and not of a gauge or the like."""
    clauses = map(v.words, _CLAUSE.split(cell))
    return "?" not in cell and any(map(v.INVALID_CLAUSE.search, clauses))


def _saying(
    body: Body, taken: Collection[int | None], test: Callable[[str], object]
) -> Iterator[tuple[int, Flags]]:
    """Each column that has words which pass the test, and the rows that have them."""
    for column, about in enumerate(body.headings):
        if column in taken or about.role in ("stress", "cycles", "ratio", "count"):
            continue
        if about.role not in ("status", "remarks") and body.is_varied(column, _MOST_TEXTS):
            continue
        if found := {cell for cell in body.distinct(column) if len(cell) > 2 and test(cell)}:
            yield column, body.holding(column, found)


def _ticked_out(body: Body, column: int) -> Flags:
    """The rows that a column such as "exclude" or "valid" rules out."""
    cells = body.distinct(column)
    answers = {cell: answer(key(cell)) for cell in cells if not is_missing(cell)}
    if any(yes is None and numeral(cell) for cell, yes in answers.items()):
        return body.holding(column, ())  # a measurement, such as the content of voids
    if body.headings[column].role == "exclude":  # the reason may stand in place of a tick
        out = {c for c, yes in answers.items() if yes is not False and not v.FINE.fullmatch(key(c))}
        return body.holding(column, out)
    out = {c for c, yes in answers.items() if yes is False or v.NOT_FINE.fullmatch(key(c))}
    if answers and all(yes or v.FINE.fullmatch(key(c)) for c, yes in answers.items()):
        unticked = ~body.holding(column, answers)
        if 2 * unticked.sum() < len(unticked):
            return unticked
    return body.holding(column, out)


def invalid_rows(body: Body, taken: Collection[int | None], is_test: Flags, notes: Notes) -> Flags:
    """The tests to leave out. `is_test` excludes footnotes and the like."""
    ticks = [c for c in body.with_role("include", "exclude") if c not in taken]
    verdicts = [(column, _ticked_out(body, column)) for column in ticks]
    invalid = np.zeros(len(body.rows), dtype=np.bool_)
    for column, rows in (*verdicts, *_saying(body, taken, _is_invalid)):
        if len(new := np.flatnonzero(rows & is_test & ~invalid)):
            invalid[new] = True
            notes.doubt(
                f"Left out as not valid: {rows_phrase(body.row_numbers(new))}. "
                f"{body.place(new[0], column)}. To keep such a row, change that cell."
            )
    return invalid


def stopped_by_faults(
    body: Body, taken: Collection[int | None], failed: Flags, is_settled: bool, notes: Notes
) -> Flags:
    """Failures that a remark lays to the machine, the grip or the fixture: these are runouts."""
    stopped = np.zeros(len(failed), dtype=np.bool_)
    for column, rows in () if is_settled else _saying(body, taken, lambda c: is_fault(key(c))):
        if len(new := np.flatnonzero(rows & failed & ~stopped)):
            stopped[new] = True
            notes.doubt(
                f"Taken as runouts, since a fault of the rig stopped the test: "
                f"{rows_phrase(body.row_numbers(new))}. {body.place(new[0], column)}. To go by a "
                f"column of status alone, name it with {option('status')}.",
                new,
            )
    return stopped


def casts_doubt(cells: Iterable[str]) -> bool:
    """Whether a footnote says that some test is not valid."""
    clauses = (v.words(clause) for cell in cells for clause in _CLAUSE.split(cell[:500]))
    return any(v.SUSPECT.search(said) or _is_mishap(said) or is_fault(said) for said in clauses)


def _is_mishap(said: str) -> bool:
    return bool(v.MISHAP.search(said)) and not v.NEGATION.search(said) and "anti" not in said


def doubt_remarks(
    body: Body, taken: Collection[int | None], failed: Flags, notes: Notes
) -> set[int]:
    """Doubt the specimens that a remark doubts. Returns the columns that do."""
    found = dict(_saying(body, taken, lambda cell: v.SUSPECT.search(v.words(cell))))
    for column, flags in _saying(body, taken, lambda cell: _is_mishap(v.words(cell))):
        if (flags & failed).any():
            found[column] = found.get(column, False) | (flags & failed)
    for column, flags in found.items():
        rows = np.flatnonzero(flags)
        again = v.RETEST.search(v.words(body.cells(column)[rows[0]]))
        notes.doubt(
            f"Read as specimens, though {'tested again' if again else 'in doubt'}: "
            f"{rows_phrase(body.row_numbers(rows))}. {body.place(rows[0], column)}. "
            + HOW_TO_EXCLUDE,
            rows,
        )
    return set(found)


def doubt_repeats(
    body: Body,
    groups: Iterable[Indices],
    stress: Floats,
    cycles: Floats,
    failed: Flags,
    notes: Notes,
) -> None:
    """A specimen that is entered twice, or comes again after running out, is no fresh one."""
    for column in body.with_role("name")[:1]:
        names = body.cells(column)
        for rows in groups:
            own = names if len(rows) == len(names) else [names[row] for row in rows.tolist()]
            count = len(set(own))
            if count <= len(own) / 2 or (count == len(own) and len(names) > _MOST_TEXTS):
                continue
            runouts, failures = rows[~failed[rows]], rows[failed[rows]]
            lowest = {names[row]: stress[row] for row in runouts[np.argsort(-stress[runouts])]}
            first = {(names[r], stress[r], cycles[r]): r for r in failures[::-1]}
            repeats = {
                "was tested again after running out": [
                    r
                    for r in rows
                    for name in {names[r], _SUFFIX.sub("", names[r])}
                    if name and stress[r] > lowest.get(name, np.inf)
                ],
                "was entered twice": [
                    r for r in failures if names[r] and first[names[r], stress[r], cycles[r]] != r
                ],
            }
            for what, again in repeats.items():
                if again:
                    notes.doubt(
                        f"Going by {body.title(column)}, {quote(names[again[0]])} {what}, and was "
                        f"read as a fresh specimen: "
                        f"{rows_phrase(body.row_numbers(np.unique(again)))}. {HOW_TO_EXCLUDE}",
                        rows,
                    )
