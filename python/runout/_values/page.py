"""One HTML page of paragraphs, tables and charts, which needs no network and prints well."""

import itertools
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from importlib import resources
from typing import Any

import jinja2
from markupsafe import Markup

from .._base.version import VERSION
from .data import doubts_among, remarks_among
from .display import (
    Block,
    Caution,
    Chart,
    Code,
    Item,
    Table,
    cell,
    count,
    is_text,
    printable,
    render,
)
from .front import Front

Sections = Sequence[tuple[str, Sequence[Item]]]

# The lines of text that fit beside the plot on A4 or letter paper: in the usual type, and in small.
_ROOMY_LINES, _MOST_LINES = 32, 41
_LETTERS_IN_LINE = 115
_LONGEST_NOTES = 450  # letters
# Where the first page is full, it keeps at least these, and the appendix takes the rest.
_LEAST_ROWS, _LEAST_LINES_OF_DOUBT = 5, 12


def _template() -> jinja2.Template:
    """Every string is escaped, so any of them may be the user's."""
    source = resources.files(__package__).joinpath("page.html").read_text(encoding="utf-8")
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["printable"] = printable
    environment.filters["breakable"] = _breakable
    return environment.from_string(source)


def page(
    title: str, subtitle: str, details: Mapping[str, str], front: Front | None, sections: Sections
) -> str:
    """The `front`, which stands alone, and then the `sections` as its appendix."""
    facts, charts = list(details.items()), itertools.count()
    first: Sections = []
    header: list[str] = []
    if front is not None:
        every = dict.fromkeys([*doubts_among(front.notes), *front.doubts])
        front = replace(front, doubts=list(every))
        facts += _facts(front).items()
        header = [line for fact in facts for line in " ".join(fact).splitlines()]
        first, rest = _first_page(front, _MOST_LINES - _lines(header))
        sections = [*rest, *sections]

    def views(part: Sections) -> list[tuple[str, list[dict[str, Any]]]]:
        return [
            (heading, [_view(item, str(next(charts)), part is first) for item in items])
            for heading, items in part
            if items
        ]

    shown = [*header, *(item for _, items in first for item in items)]
    return _template().render(
        title=title,
        subtitle=subtitle,
        facts=facts,
        front=views(first),
        is_dense=_lines(shown) > _ROOMY_LINES,
        sections=views(sections),
        version=VERSION,
    )


def _facts(front: Front) -> dict[str, str]:
    """Its own, with its notes or where to find them, and the number of its doubts."""
    facts, remarks = dict(front.facts), remarks_among(front.notes)
    if len(notes := " ".join(remarks)) > _LONGEST_NOTES:
        notes = f"The appendix has {count(len(remarks), 'note')} on what was read. Check them."
    if notes:
        facts["Notes"] = notes
    none = "None raised" + " by the analysis. Read the notes above." * bool(notes)
    return facts | {"Doubts": f"{len(front.doubts)}, below" if front.doubts else none}


def _rows(table: Table) -> int:
    return max(map(len, table.columns.values()), default=0)


def _lines(items: Iterable[Item]) -> float:
    """Half a line parts one paragraph from the next."""
    return sum(
        _rows(item) + 2
        if isinstance(item, Table)
        else 1.5 + len(render([item])) // _LETTERS_IN_LINE
        for item in items
    )


def _shortened(answer: Sequence[Block], rows: int) -> list[Block]:
    cut = [
        Table({name: x[:rows] for name, x in each.columns.items()})
        if isinstance(each, Table)
        else each
        for each in answer
    ]
    if _lines(cut) == _lines(answer):
        return cut
    return [*cut, f"Tables stop at {rows} rows here. The appendix has them all."]


def _first_page(front: Front, room: float) -> tuple[Sections, Sections]:
    """Its sections, in `room` lines, and those of the appendix that hold what does not fit."""
    every = list(map(Caution, front.doubts))
    most = max(room - _lines([*front.answer, "More"]), _LEAST_LINES_OF_DOUBT)
    kept = max(
        sum(used <= most for used in itertools.accumulate(_lines([each]) for each in every)), 1
    )
    doubts, others = every[:kept], every[kept:]
    if others:
        doubts.append(Caution(f"The appendix opens with {len(others)} more. Read those too."))
    for rows in range(_MOST_LINES, _LEAST_ROWS - 1, -1):
        answer = _shortened(front.answer, rows)
        if _lines([*answer, *doubts]) <= room:
            break
    whole = front.answer if len(answer) > len(front.answer) else []
    return (
        [("", list(filter(None, [front.chart]))), (front.heading, answer), ("Doubts", doubts)],
        [("More doubts", others), (f"{front.heading}, in full", whole)],
    )


def _breakable(text: str) -> Any:
    """Escaped `text`, in which a narrow column may break a name such as box_cox."""
    return Markup("<wbr>").join(re.split(r"(?<=[a-z]_)(?=[a-z])", text))


def _view(item: Item, place: str, is_front: bool) -> dict[str, Any]:
    """What the template needs of one item."""
    if isinstance(item, Chart):
        from .drawing import svg

        return {"kind": "chart", "chart": item, "svg": svg(item, place, low=is_front)}
    if isinstance(item, Table):
        # A report is a record, so it shows every row, where a terminal drops the middle.
        columns = item.columns.values()
        return {
            "kind": "table",
            "headings": list(item.columns),
            "words": [all(map(is_text, values)) for values in columns],
            "rows": [list(map(cell, row)) for row in zip(*columns, strict=True)],
        }
    if isinstance(item, Caution):
        return {"kind": "caution", "text": item.text}
    if isinstance(item, Code):
        return {"kind": "code", "text": render([item])}
    return {"kind": "paragraph", "text": item}
