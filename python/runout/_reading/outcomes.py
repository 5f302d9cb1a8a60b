"""Failure or runout, from the cells of one column."""

from collections.abc import Collection, Set
from functools import lru_cache

import numpy as np

from .._base.arrays import Flags, Floats
from .._base.errors import DataError
from .._values.display import listing
from . import vocabulary as v
from .body import Body
from .grid import cell_text
from .headers import legend
from .messages import Notes, UnclearCodeError, option, quote, rows_phrase
from .numerals import is_missing
from .stopping import are_the_longest

# Beside 1 or 0, these say neither yes nor no.
_OTHER_CODES = ("2", "-1")


@lru_cache(maxsize=1024)
def key(cell: str) -> str:
    """A status cell without its spelling: "Run-Out" is "run out", and "1.0" is "1"."""
    if cell in v.RUNOUT_MARKS or "?" in cell:
        return cell
    if cell in v.TICKS:
        return "x"
    try:
        return f"{float(cell.replace(',', '.')):g}"
    except ValueError:
        said = v.words(cell)
    if cell.startswith((">", "≥")) and v.STATED_LIMIT.fullmatch(f" {said}"):
        return ">"
    word = v.STATED_LIMIT.sub("", said)
    # "RO 12" may be a name.
    if word != said and v.RUNOUT_CELL.fullmatch(word) and len(said) > 7:
        return word
    return said or cell.strip(v.DASHES)


def is_fault(said: str) -> bool:
    """Whether the words lay the end of a test to the machine, the grip or the fixture."""
    is_named = v.FAULT.search(said) or (v.RIG.search(said) and v.TROUBLE.search(said))
    is_denied = "?" in said or v.NEGATION.search(said) or v.NO_FAULT.search(said)
    return bool(is_named or said in ("grip", "grips", "in grip", "einspannung")) and not is_denied


def _is_runout_word(said: str) -> bool:
    return bool(v.RUNOUT_CELL.fullmatch(said)) or said in v.RUNOUT_MARKS


def _meaning(said: str) -> bool | None:
    """True for a failure, False for a runout, and None if the words do not tell."""
    if _is_runout_word(said):
        return False
    if v.FAILURE_CELL.fullmatch(said):
        return True
    if is_fault(said):
        return False
    rest = v.RUNOUT.sub("", said)
    if "?" in said or v.NEGATION.search(rest) or v.DOUBTFUL.search(said):
        return None
    if v.DROP.search(said):
        return True if rest == said else None
    is_runout = rest != said or bool(v.STOPPED.search(said))
    return None if is_runout == bool(v.FAILURE.search(rest)) else not is_runout


def says_outcome(cell: str) -> bool:
    return _meaning(key(cell)) is not None


def is_outcome(cell: str) -> bool:
    """In words, as yes or no, or as a letter or a mark."""
    return says_outcome(cell) or answer(key(cell)) is not None or len(cell) == 1


def says_runout(cell: str) -> bool:
    return _meaning(key(cell)) is False


def answer(said: str) -> bool | None:
    if said == "1" or v.YES.fullmatch(said):
        return True
    return False if said == "0" or v.NO.fullmatch(said) else None


def is_code(keys: Collection[str]) -> bool:
    """Whether the cells hold yes and no, or small numbers, rather than words of their own."""
    filled = set(keys) - {""}
    return filled != {"f"} and all(
        answer(said) is not None or said in _OTHER_CODES for said in filled
    )


def is_status(cells: Collection[str]) -> bool:
    """Whether a column of these cells may tell outcomes, in a code or in words."""
    return is_code(set(map(key, cells))) or any(map(says_outcome, cells))


class Outcomes:
    """One column, seen as a status."""

    def __init__(self, body: Body, column: int, cycles: Floats) -> None:
        self._body, self._column, self._cycles = body, column, cycles
        self._title = body.title(column)
        cells = body.cells(column)
        positions: dict[str, int] = {}
        position = {c: positions.setdefault(key(c), len(positions)) for c in body.distinct(column)}
        self.keys = list(positions)
        self._positions = np.fromiter(map(position.__getitem__, cells), np.intp, len(cells))

    def rows(self, keys: Collection[str]) -> Flags:
        wanted = set(keys)
        return np.array([said in wanted for said in self.keys])[self._positions]

    def runout_words(self) -> Flags:
        return self.rows({s for s in self.keys if _meaning(s) is False and not is_fault(s)})

    def none_at_the_longest(self) -> Flags | None:
        """The rows that have no kind of failure, if those are exactly the longest lives."""
        rows = self.rows({s for s in self.keys if answer(s) is False or is_missing(s)})
        return rows if are_the_longest(self._cycles, rows) else None

    def sets_apart_the_longest(self) -> bool:
        """Whether one of a few values is found at the longest lives and nowhere else."""
        rows = self._positions == self._positions[self._cycles.argmax()]
        is_apart = self._cycles[rows].min() > self._cycles[~rows].max(initial=0)
        return bool(is_apart) and len(self.keys) <= min(5, len(rows) - 1)

    def failed(self, failed_when: object, notes: Notes) -> Flags:
        """Which rows failed: as the user says, else the header, the words or the lives."""
        if failed_when is not None:
            return self._as_told(failed_when, notes)
        codes = legend(self._body.names[self._column])
        if codes and all(said.isdigit() for said in self.keys):
            return self._by_legend(codes)
        if is_code(self.keys):
            return self._by_code(notes)
        return self._by_words(notes)

    def _unknown(self, keys: Collection[str]) -> DataError:
        return self._body.fault(
            self.rows(keys).argmax(),
            self._column,
            ", which is not known as a failure or a runout. Write 'failure' or 'runout' there, or "
            f"give the values that mean a failure with {option('failed_when')}. Rename the column "
            "if it holds no status.",
        )

    def _as_told(self, failed_when: object, notes: Notes) -> Flags:
        given = np.ravel(
            np.array(list(failed_when) if isinstance(failed_when, Set) else failed_when, object)
        )
        told = {key(cell_text(value)) for value in given}
        if not told:
            raise DataError(f"{option('failed_when')} is empty: give the status of a failure.")
        if runouts := sorted(said for said in told if _is_runout_word(said)):
            notes.doubt(
                f"{listing(map(quote, runouts))} usually marks a runout, and was read as a "
                f"failure because {option('failed_when')} says so."
            )
        if is_code(self.keys):  # True, 1 and "yes" are one value
            answers = set(map(answer, told & {"0", "1", "true", "false"}))
            told |= {said for said in self.keys if answer(said) in answers}
        rest = [said for said in self.keys if said not in told]
        if len(rest) == len(self.keys) and not (len(rest) == 1 and is_code(rest)):
            raise DataError(
                f"No row of {self._title} has {listing(map(quote, sorted(told)))}. Give "
                f"{option('failed_when')} one of its values: {listing(map(quote, self.keys))}."
            )
        # One other value is the runouts'. Among more, a slip of the pen would pass for one.
        if len(rest) > 1:
            unknown = [said for said in rest if _meaning(said) is None]
            if unknown:
                counts = dict(zip(self.keys, np.bincount(self._positions).tolist(), strict=True))
                raise self._unknown({min(unknown, key=counts.__getitem__)})
        if not is_code(self.keys) and not runouts:
            told |= {said for said in rest if _meaning(said)}
        return self.rows(told)

    def _by_legend(self, codes: dict[str, bool]) -> Flags:
        rest = [said for said in self.keys if said not in codes]
        if rest and (len(rest) > 1 or len(codes) > 1):
            raise self._unknown(rest[-1:])
        meanings = dict.fromkeys(rest, not any(codes.values())) | codes
        return self.rows({said for said, failed in meanings.items() if failed})

    def _by_code(self, notes: Notes) -> Flags:
        answers = {said: answer(said) for said in self.keys if said}
        if "" in self.keys and len(set(answers.values())) > 1:
            raise self._unknown({""})
        others = [said for said in self.keys if said in _OTHER_CODES]
        if others and len(self.keys) > 2:
            raise self._unknown(others)
        yes_is_failure = self._body.headings[self._column].yes_is_failure
        is_numeric = any(said[-1].isdigit() for said in answers)
        if not is_numeric and v.CENSORED.fullmatch(v.words(self._body.names[self._column])):
            yes_is_failure = False
        # Beside "no" or "0", an empty cell or an "F" is not just another no.
        lacks_yes = len(self.keys) > 1 and True not in answers.values()
        if yes_is_failure is None or others or lacks_yes:
            return self._by_lives(notes)
        failed: Flags = self.rows({said for said, yes in answers.items() if yes}) == yes_is_failure
        if are_the_longest(self._cycles, failed):
            notes.doubt(
                f"{self._title} was read as its header says, yet its failures are exactly the "
                f"longest lives. If it is the other way round, give {option('failed_when')}."
            )
        return failed

    def _by_lives(self, notes: Notes) -> Flags:
        """Two values that say nothing themselves: the runouts must be the longest lives."""
        shown = {said: quote(said) if said else "an empty cell" for said in sorted(self.keys)}
        if len(self.keys) == 2:
            for runout, failure in (self.keys, self.keys[::-1]):
                if not _meaning(runout) and are_the_longest(self._cycles, self.rows({runout})):
                    notes.doubt(
                        f"In {self._title}, {shown[failure]} was taken as a failure and "
                        f"{shown[runout]} as a runout, since those are exactly the longest "
                        f"lives. If that is wrong, give {option('failed_when')}."
                    )
                    return self.rows({failure})
        values = "0/1" if set(self.keys) == {"0", "1"} else listing(shown.values())
        raise UnclearCodeError(
            f"{values[0].upper()}{values[1:]} under {self._title} can mean either a failure or a "
            "runout, and the lives do not settle it. Give the value that means a failure with "
            f"{option('failed_when')}.",
            self.keys,
        )

    def _by_words(self, notes: Notes) -> Flags:
        meanings = {said: _meaning(said) for said in self.keys if said}
        letters = [said for said in meanings if v.RUNOUT_LETTER.fullmatch(said)]
        if len(letters) == 1 and {m for s, m in meanings.items() if s not in letters} == {True}:
            meanings[letters[0]] = False
            notes.doubt(
                f"In {self._title}, {quote(letters[0].upper())} was taken as a runout.",
                np.flatnonzero(self.rows(letters)),
            )
        unknown = [said for said, meaning in meanings.items() if meaning is None]
        runouts = self.rows({said for said, meaning in meanings.items() if meaning is False})
        is_remarks = self._body.headings[self._column].role == "remarks"
        names_failures = any(map(v.FAILURE_CELL.fullmatch, meanings))
        if unknown:
            # Where only runouts are marked, other remarks describe the specimens that broke.
            if not (is_remarks and not names_failures and self._are_asides(unknown, runouts)):
                raise self._unknown(unknown)
            notes.doubt(
                f"In {self._title}, rows with {listing(map(quote, unknown), 3)} were taken as "
                "failures, since they ended before every runout."
            )
        phrases = [
            s
            for s, m in meanings.items()
            if m is False and s not in letters and not _is_runout_word(s)
        ]
        if phrases:
            rows = np.flatnonzero(self.rows(phrases))
            why = ", as a fault of the rig stops a test" if any(map(is_fault, phrases)) else ""
            notes.doubt(
                f"In {self._title}, runouts were read from {listing(map(quote, phrases), 3)}{why}: "
                f"{rows_phrase(self._body.row_numbers(rows))}. If that is wrong, give the values "
                f"that mean a failure with {option('failed_when')}.",
                rows,
            )
        if names_failures:
            self._doubt_qualified([said for said, meaning in meanings.items() if meaning], notes)
        if "" in self.keys:
            if not runouts.any() and not (meanings and all(map(v.DROP.search, meanings))):
                return self._by_lives(notes)
            if names_failures:
                raise self._unknown({""})
            notes.remark(f"An empty cell in {self._title} was taken as a failure.")
        return ~runouts

    def _doubt_qualified(self, failures: Collection[str], notes: Notes) -> None:
        """Among plain failures, one with more words, such as "sensor failure", may be none."""
        odd = [s for s in failures if not (v.FAILURE_CELL.fullmatch(s) or v.DROP.search(s))]
        if odd:
            rows = np.flatnonzero(self.rows(odd))
            notes.doubt(
                f"In {self._title}, {listing(map(quote, odd), 3)} was read as a valid failure: "
                f"{rows_phrase(self._body.row_numbers(rows))}. If it is not, write 'runout' or "
                "'invalid' there.",
                rows,
            )

    def _are_asides(self, keys: Collection[str], runouts: Flags) -> bool:
        if not runouts.any() or any(v.DOUBTFUL.search(said) or "?" in said for said in keys):
            return False
        return bool(self._cycles[self.rows(keys)].max() < self._cycles[runouts].min())
