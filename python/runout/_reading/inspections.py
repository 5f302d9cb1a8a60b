"""Tables whose failures are known only between two inspections."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

import numpy as np

from .._base.arrays import Flags, Floats
from .._base.errors import DataError
from .._values.data import INTACT_AT
from .._values.display import cell, count, listing
from . import vocabulary as v
from .body import Body
from .columns import CYCLES, choose, sample
from .lives import is_open, lives_in, with_lives_at
from .messages import Notes, option
from .numerals import is_missing, numeral, rough_values
from .options import Options
from .outcomes import says_runout
from .status import find_status


def _headed(body: Body, wording: re.Pattern[str], taken: Collection[int]) -> list[int]:
    """The columns of numbers that have such a header."""
    return [
        column
        for column, name in enumerate(body.names)
        if column not in taken and wording.search(v.words(name)) and _has_counts(body, column)
    ]


def _has_counts(body: Body, column: int) -> bool:
    """A counter that always starts at 0 has none, nor has a column of yes and no."""
    values = sample(body, column)
    if not values.any():
        return len(values) > 0 and bool(v.SEEN_INTACT.search(v.words(body.names[column])))
    return body.headings[column].role == "cycles" or bool(values.max() > 2)


def _differ(body: Body, start: int, end: int) -> bool:
    """Whether a row has two ends, or a specimen that was seen intact was never found failed."""
    is_seen = bool(v.SEEN_INTACT.search(v.words(body.names[start])))
    pairs = zip(body.cells(start), body.cells(end), strict=True)
    return any(a != b and numeral(a) and (numeral(b) or (is_seen and is_open(b))) for a, b in pairs)


def _in_order(body: Body, start: int, end: int) -> bool:
    earlier, later = rough_values(body.cells(start)), rough_values(body.cells(end))
    return bool((earlier < later).any() and not (earlier > later).any())


def _candidates(body: Body, cycles: int | None, taken: Collection[int]) -> tuple[list[int], ...]:
    """The columns that may hold the earlier end of each interval, and the later."""
    others = set(taken) - {cycles}
    plain = _headed(body, v.INSPECTED, others)
    starts = plain or _headed(body, v.UNCRACKED, others)
    if not starts:
        return [], []
    others |= set(starts)
    lives = [c for c in dict.fromkeys([*lives_in(body), cycles]) if c is not None]
    ends = [c for c in lives if c not in others]
    if not (plain and ends):
        ends = ends or _headed(body, v.CRACKED, others)
        ends = [c for c in ends if len(starts) == 1 and _in_order(body, starts[0], c)]
    return starts, ends


def _doubt_exact(body: Body, taken: Collection[int], takes_intervals: bool, notes: Notes) -> None:
    if told := _headed(body, v.INSPECTION, taken):
        advice = (
            " If failures were found by inspection, give the cycles at which each was last seen "
            f"intact too, and name that column with {option(INTACT_AT)}."
        )
        notes.doubt(
            f"{body.title(told[0])} tells of inspections, but the lives were taken as exact."
            + advice * takes_intervals
        )


def arranged(
    body: Body, cycles: int | None, taken: Collection[int], takes_intervals: bool, notes: Notes
) -> tuple[Body, int | None, int | None]:
    """The table, and its columns of cycles and of the last inspection, if the headers show both."""
    starts, ends = _candidates(body, cycles, taken)
    if not ends:
        _doubt_exact(body, set(taken) - {cycles}, takes_intervals, notes)
        if starts and cycles is None and v.SEEN_INTACT.search(v.words(body.names[starts[0]])):
            notes.doubt(
                f"{body.title(starts[0])} says when specimens were still intact, and no column was "
                f"found for when they had failed. If there is one, name the two with "
                f"{option(INTACT_AT)} and {option('cycles')}."
            )
        return body, cycles, None
    if len(starts) > 1 and cycles is None:
        raise DataError(
            f"{listing(map(body.title, starts))} could each be the last inspection that found no "
            f"failure. Choose one with {option(INTACT_AT)}, or name the lives with "
            f"{option('cycles')}."
        )
    start = cycles if cycles in starts else starts[0]
    end = cycles if cycles not in (None, start) else ends[0]
    if len(ends) > 1 and cycles in (None, start):
        end = choose(body, {CYCLES: None}, {*taken, start}, notes)[CYCLES]
    assert start is not None
    assert end is not None
    if not _differ(body, start, end):
        return body, cycles, None
    between = f"between inspections, {body.title(start)} and {body.title(end)}"
    if cycles is not None:
        advice = f" To fit the intervals, name the first with {option(INTACT_AT)}."
        notes.doubt(
            f"Failures {between}, were taken as exact at {body.title(cycles)}."
            + advice * takes_intervals
        )
        return with_lives_at(body, start, end, cycles), cycles, None
    if not takes_intervals:
        raise DataError(
            f"The failures are known only {between}, and this analysis needs their lives. Use "
            "runout.fit (the command `runout fit`), which takes intervals."
        )
    said = v.words(body.names[start])
    if v.COUNTER.search(said):
        raise DataError(
            f"{body.title(start)} and {body.title(end)} may be readings of a counter, or failures "
            f"may lie between inspections there. For inspections, name the first with "
            f"{option(INTACT_AT)}. For a counter, give the difference in a column of its own."
        )
    tell = notes.remark if v.SEEN_INTACT.search(said) else notes.doubt
    tell(f"Each failure was taken to lie {between}.")
    return body, end, start


def fill_unfailed(body: Body, end: int, cycles: Floats, intact_at: Floats) -> Flags:
    """The rows in which no failure was found. Their cycles become those of the last inspection."""
    said = {each for each in body.distinct(end) if is_open(each) or says_runout(each)}
    unfailed: Flags = body.holding(end, said) & ~np.isfinite(cycles) & ~np.isnan(intact_at)
    cycles[unfailed] = intact_at[unfailed]
    return unfailed


@dataclass(frozen=True)
class Inspected:
    """The specimens of such a table, and the numbers in its columns `start` and `end`."""

    body: Body
    start: int
    end: int
    intact_at: Floats
    cycles: Floats
    unfailed: Flags

    def outcomes(
        self,
        status: int | None,
        taken: Collection[int],
        marks: Mapping[int, str],
        options: Options,
        notes: Notes,
    ) -> tuple[Flags, int | None]:
        """As `find_status`."""
        unstopped = replace(options, runout_at=None)
        failed, status = find_status(
            self.body, status, taken, self.cycles, marks, [], unstopped, notes, self.unfailed
        )
        self._check_rows(failed)
        if options.runout_at is not None:
            failed = self._stopped_at(options.runout_at, failed, notes)
        elif status is None:
            self._doubt_longest(failed, notes)
        return failed, status

    def _check_rows(self, failed: Flags) -> None:
        body, start = self.body, self.start
        is_unread = np.isnan(self.intact_at)
        # In a table of our own, as in `Data`, a gap stands for a life that is known.
        if body.names[start] == INTACT_AT:
            is_unread &= ~body.holding(start, set(filter(is_missing, body.distinct(start))))
        if (bad := failed & self.unfailed).any():
            remedy = ", but is a failure. Give the cycles at which that was found."
            raise body.fault(bad.argmax(), self.end, remedy)
        if (bad := (failed & is_unread) | (self.intact_at < 0)).any():
            raise body.fault(
                bad.argmax(),
                start,
                ": give the cycles at the last inspection that found no failure. Write 0 if the "
                "first inspection found it, or the life itself if that was measured.",
            )
        if (bad := self.intact_at > self.cycles).any():
            remedy = f", which is more than its {body.title(self.end)}. Correct one of them."
            raise body.fault(bad.argmax(), start, remedy)

    def _stopped_at(self, limit: float, failed: Flags, notes: Notes) -> Flags:
        """A specimen that was seen intact at `limit` or later is a runout at that inspection."""
        beyond = failed & (self.cycles >= limit)
        if (unknown := beyond & (self.intact_at < limit)).any():
            raise self.body.fault(
                unknown.argmax(),
                self.end,
                f", so it may have failed before {cell(float(limit))} cycles. Leave out "
                f"{option('runout_at')}, and mark the runouts in a column of status.",
            )
        self.cycles[beyond] = np.fmin(self.intact_at, self.cycles)[beyond]
        if beyond.any():
            text = f"{count(beyond.sum(), 'row')} with {cell(float(limit))} cycles or more"
            notes.doubt(f"Taken as runouts: {text}.", np.flatnonzero(beyond))
        return failed & ~beyond

    def _doubt_longest(self, failed: Flags, notes: Notes) -> None:
        """Without a status, a runout may have been written like a failure."""
        longest = self.cycles.max()
        rows = failed & (self.cycles == longest) & (failed.all() | ~(self.intact_at < self.cycles))
        if rows.any():
            notes.doubt(
                f"There is no column of status, and what ended at {cell(longest)} cycles was taken "
                f"as a failure. For a runout, leave {self.body.title(self.end)} empty.",
                np.flatnonzero(rows),
            )
