"""Where the header and the table stand among titles and comments."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from .._base.arrays import Indices
from . import vocabulary as v
from .body import Body
from .delimiters import DIALECTS
from .grid import Grid
from .headers import heading, states_multiple
from .messages import HOW_TO_EXCLUDE, Notes, quote, rows_phrase
from .numerals import count_numbers, is_missing, numeral, unit_in
from .outcomes import is_outcome

Row = Sequence[str]

_COMMENT = re.compile(r"(?:#(?!n/a|nv|div/0|value|wert|ref|num)|%|//|!)[#%! ]*", re.IGNORECASE)
_COMMENT_STARTS = ("#", "%", "//", "!")
_UNIT = re.compile(r"[(\[].*[)\]]")
# How far above the first specimen a header is looked for.
_REACH = 8


def find_body(grid: Grid, asked: Collection[str], notes: Notes) -> Body | None:
    """The table in a grid, if any. `asked` holds the headers that the user has named."""
    numeric = [i for i, row in enumerate(grid.head) if count_numbers(row) > 1]
    numeric = numeric or _rows_of_outcomes(grid)
    # Where most rows begin with "#", it is part of the specimens' names.
    comments = 2 * sum(_is_comment(grid.head[i]) for i in numeric) <= len(numeric)
    data = [i for i in numeric if not (comments and _is_comment(grid.head[i]))]
    if not data:
        return None
    data = _without_numbered_header(grid, data)
    top, header, start, width = _find_header(grid, data, {v.words(name) for name in asked})
    _note_titles(grid, top, notes)
    for index in range(top + 1, start):
        for cell in filter(_is_limit, grid.head[index]):
            notes.remark(
                f"{quote(cell)} among the units in row {grid.row_numbers[index]} was taken as the "
                "limit of the tests, and not as a multiple."
            )
    rows = np.arange(start, len(grid.row_numbers))
    if comments:
        rows = _without_comments(grid, start, notes)
    padded = [*header, *[()] * (grid.width - len(header))]
    above = grid.head[top - 1] if top else ()
    return Body(replace(grid, width=len(padded)), padded, rows, width, above)


def _rows_of_outcomes(grid: Grid) -> list[int]:
    """A staircase may have one number in each row, beside its outcome."""
    rows = [
        index
        for index, row in enumerate(grid.head)
        if count_numbers(row) and any(not numeral(cell) and is_outcome(cell) for cell in row)
    ]
    return rows if len(rows) > 2 else []


def _without_numbered_header(grid: Grid, data: list[int]) -> list[int]:
    """Some headers are numbers, such as the angles of plies. The others stand over numbers."""
    for index, row in enumerate(grid.head[: data[0] + _REACH]):
        if _score(row, ()) < 2 or _is_units(row):
            continue
        if index not in data:
            return data
        below = [i for i in data if i > index]
        specimen = grid.head[below[0]] if below else ()
        over = [cell for cell, value in zip(row, specimen, strict=False) if numeral(value)]
        if _score(over, ()) > 1 and not any(
            _score(r, ()) > 1 for r in grid.head[index + 1 :][:_REACH] if not _is_units(r)
        ):
            return below
    return data


def _is_units(row: Row) -> bool:
    """Whether half or more of the words of a row are units, in brackets or bare."""
    cells = [cell for cell in row if cell.strip(v.DASHES) and not _is_limit(cell)]
    units = sum(bool(_UNIT.fullmatch(cell) or unit_in(cell)) for cell in cells)
    return units > 0 and 2 * units >= len(cells) + (not _UNIT.search("".join(cells)))


def _is_limit(cell: str) -> bool:
    """Whether a cell of the header is a plain number too large to be taken for a multiple."""
    return bool(re.fullmatch(r"[1-9][\d,. ']*", cell)) and sum(map(str.isdigit, cell)) > 5


def _note_titles(grid: Grid, top: int, notes: Notes) -> None:
    above = [i for i in range(top) if not _is_comment(grid.head[i])]
    if above:
        # A row is a doubt if it has the looks of a specimen.
        numbers = [count_numbers(grid.head[i]) for i in above]
        doubtful = max(numbers) > 1 or (numbers[-1] and count_numbers(grid.head[top]))
        tell = notes.doubt if doubtful else notes.remark
        tell(f"Not read, above the table: {rows_phrase(grid.row_numbers[above].tolist())}.")
    for index, row in enumerate(grid.head[:top]):
        if states_multiple(line := " ".join(filter(None, row))):
            notes.doubt(
                f"Row {grid.row_numbers[index]} ({quote(line)}) was not applied. "
                "A multiple of cycles counts only in the header of their column."
            )
        elif count_numbers(row) < 2 and v.SUSPECT.search(v.words(line[:500])):
            notes.doubt(
                f"Row {grid.row_numbers[index]} ({quote(line)}) was not applied. {HOW_TO_EXCLUDE}"
            )


def _is_comment(row: Row) -> bool:
    return bool(_COMMENT.match(row[0]))


def _without_comments(grid: Grid, start: int, notes: Notes) -> Indices:
    first = grid.column(0, slice(None))
    text, comments = "".join(first), []
    if any(sign in text for sign in _COMMENT_STARTS):
        comments = [i for i in range(start, len(first)) if _COMMENT.match(first[i])]
    if comments:
        numbers = grid.row_numbers[comments].tolist()
        notes.doubt(f"Left out as comments: {rows_phrase(numbers)} ({quote(first[comments[0]])}).")
    return np.setdiff1d(np.arange(start, len(first)), comments, assume_unique=True)


def _find_header(
    grid: Grid, data: list[int], asked: Collection[str]
) -> tuple[int, list[Sequence[str]], int, int]:
    """The header's first row, its cells by column, the row after it, and its width."""
    is_data = set(data)
    best: tuple[int, int, int, Row] = (0, 0, 0, ())
    for first in (i for i in data if i - 1 not in is_data):
        for index in range(max(first - _REACH, 0), first):
            if not is_data.isdisjoint(range(index, first)):
                continue
            row = _header_cells(grid, index, first)
            score = _score(row, asked)
            if score > best[0] or (
                score >= 2 and not _is_subheader(grid, row, index, best[1], best[3])
            ):
                best = (score, index, first, row)
        if best[0] >= 2:
            break
    score, index, first, row = best
    # One familiar word in a title does not make it a header: it must also span the table.
    if score == 0 or (score == 1 and not _spans(row, grid.head[first])):
        first = _first_specimen(grid, data)
        index = first - 1
        row = grid.head[index] if first else ()
        if not (_follows(grid, first) and _spans(row, grid.head[first])) or _is_comment(row):
            return first, [], first, 0
    if grid.delimiter and _has_row_names(row, [grid.head[i] for i in data if i >= first]):
        row = ["", *row]
    header, end = _stack(grid, row, index, first)
    return index, header, end, len(row)


def _follows(grid: Grid, index: int) -> bool:
    """Whether a row has another right above it, with no empty line between."""
    return index > 0 and bool(grid.row_numbers[index] - grid.row_numbers[index - 1] == 1)


def _is_subheader(grid: Grid, row: Row, index: int, upper_index: int, upper: Row) -> bool:
    """Whether `row` goes on with the header above it. If not, that was a title."""
    if index - upper_index > 2 or _is_comment(grid.head[upper_index]) > _is_comment(
        grid.head[index]
    ):
        return False
    if _is_units(row):
        return True
    roles = ({heading(a).role, heading(b).role} for a, b in zip(upper, row, strict=False))
    return not any(len(pair & {"stress", "cycles", "status", "ratio"}) > 1 for pair in roles)


def _score(row: Row, asked: Collection[str]) -> int:
    """How many different things that are looked for the row names."""
    cells = [cell for cell in row if cell and numeral(cell) is None]
    found = {v.words(cell) if v.words(cell) in asked else heading(cell).role for cell in cells}
    return len(found & {"stress", "cycles", "status", *asked}) if len(cells) > 1 else 0


def _spans(row: Row, specimen: Row) -> bool:
    """Whether words stand over nearly all of a specimen's numbers."""
    under = [i for i, cell in enumerate(specimen) if numeral(cell)]
    over = [i for i in under if i < len(row) and not is_missing(row[i]) and not numeral(row[i])]
    return len(over) >= max(2, len(under) - 1)


def _first_specimen(grid: Grid, data: list[int]) -> int:
    """The start of the first run of rows with numbers where most rows have them."""
    patterns = [frozenset(j for j, c in enumerate(grid.head[i]) if numeral(c)) for i in data]
    usual = max(patterns, key=patterns.count)
    least = min(2, len(usual))
    first = next(i for i, own in zip(data, patterns, strict=True) if len(own & usual) >= least)
    while first - 1 in data and _follows(grid, first):
        first -= 1
    return first


def _header_cells(grid: Grid, index: int, first: int) -> Row:
    """A row as a header. One that is typed by hand may have another delimiter than the table."""
    row = grid.head[index]
    if grid.delimiter is None:
        return row
    width = len(grid.head[first])
    if comment := _COMMENT.match(row[0]):
        row = [row[0][comment.end() :], *row[1:]]
        if grid.delimiter == " " and not row[0] and len(row) != width:
            row = row[1:]  # a lone "#" marks a comment, unless it heads a column
    if len(row) == width or (len(row) > 1 and grid.delimiter != " " and not comment):
        return row
    line = grid.delimiter.join(row)[:2000]
    *delimited, spaced = (dialect.cells(line) for dialect in DIALECTS)
    splits = [split for split in delimited if len(split) > 1] or [
        _join_phrases(spaced if len(row) == 1 else row)
    ]
    if grid.delimiter == " " and len(splits[0]) < width:
        return row
    return min(splits, key=lambda split: abs(len(split) - width))


def _join_phrases(tokens: Row) -> list[str]:
    """Headers from single words: "Max stress MPa Cycles to failure" is two of them."""
    cells: list[str] = []
    for token in tokens:
        said, last = v.words(token.partition(" ")[0]), v.words(cells[-1]) if cells else ""
        links = ("to", "of", "in", "de", "a", "bis")
        qualifies = any(p.fullmatch(said) for p in v.STRESS_UNITS.values()) or said in v.MEASURES
        leads = last in ("max", "min", "maximum", "minimum", "mean", "number")
        if cells and (said in links or last.rpartition(" ")[2] in links or qualifies or leads):
            cells[-1] += f" {token}"
        else:
            cells.append(token)
    return cells


def _has_row_names(header: Row, rows: Sequence[Row]) -> bool:
    """R's write.table numbers the rows and gives that column no header."""
    return all(len(row) == len(header) + 1 and row[0] == str(i) for i, row in enumerate(rows, 1))


def _stack(grid: Grid, main: Row, index: int, first: int) -> tuple[list[Sequence[str]], int]:
    """The header's cells by column, with its rows of units and the like, and the row after it."""
    header = [[cell] for cell in main] + [[""] for _ in range(grid.width - len(main))]
    if _follows(grid, index):
        for parts, cell in zip(header[1:], grid.head[index - 1][1:], strict=False):
            if heading(cell).multiple != 1 and not numeral(cell) and len(cell) < 20:
                parts.insert(0, cell)
    end = index + 1
    while end < min(first, index + 3) and _continues_header(grid.head[end]):
        lower = grid.head[end]
        if _is_comment(lower) and not _is_comment(grid.head[index]):
            break
        if grid.delimiter == " " and len(lower) != len(main) and any(map(v.words, lower)):
            break
        for column, cell in enumerate(lower):
            # "Stress" may be merged across "min" and "max".
            if column and not any(header[column]) and heading(cell).measure:
                header[column] = header[column - 1][:1]
            if v.words(cell) and cell not in header[column] and not _is_limit(cell):
                header[column].append(cell)
        end += 1
    return list(header), end


def _continues_header(row: Row) -> bool:
    """Units and subheadings do. A specimen with missing values does not."""
    for cell in filter(None, row):
        said = v.words(cell)
        is_multiple = heading(cell).multiple != 1 and re.search(r"\^|e|[⁰¹²³⁴-⁹]", cell)
        belongs = is_multiple or (_is_units(row) and (_is_limit(cell) or cell == "1000"))
        if (numeral(cell) and not belongs) or (said and is_missing(cell)):
            return False
        if v.RUNOUT_CELL.fullmatch(said) or v.FAILURE.fullmatch(said):
            return False
    return True
