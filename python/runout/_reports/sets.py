"""Several sets of data together: as one document, and on one screen."""

import math
from collections.abc import Iterable, Sequence

from .._values.data import counted, counts_of, remarks_among, stress_in_words
from .._values.display import Block, Caution, Item, Table, cell, rounded
from .._values.document import Document, Section
from .._values.front import Front, Sketch
from .source import Source, account, group_label, how_read

STARS = "*: outside the tested stresses or lives. -: the data give none."


def starred(design: float, beyond: str) -> str | None:
    """A design value for a headline, with a star if it lies `beyond` the tests."""
    return None if math.isnan(design) else cell(rounded(design, "lower")) + ("*" if beyond else " ")


def joined(
    title: str, sources: Sequence[Source], parts: Sequence[Document], key: str, subtitle: str = ""
) -> Document:
    """The `parts` of all the `sources`. The `key` is that of `overview`."""
    content = [part.content for part in parts]
    return Document(
        title,
        [section for part in parts for section in part.sections],
        content[0] if sources[0].group is None else {"groups": content},
        subtitle,
        front=parts[0].front if len(parts) == 1 else lambda: _front(sources, parts, key),
        rows=[row for part in parts for row in part.rows],
    )


def once(labels: Sequence[str], texts: Iterable[Iterable[str]]) -> list[str]:
    """Each sentence once, with the sets that it is about, unless it is about them all."""
    owners: dict[str, list[str]] = {}
    for label, own in zip(labels, texts, strict=True):
        for text in dict.fromkeys(own):
            owners.setdefault(text, []).append(label)
    return [
        text if len(whose) == len(labels) else f"[{'; '.join(whose)}] {text}"
        for text, whose in owners.items()
    ]


def _labels(sources: Sequence[Source]) -> tuple[str, list[str]]:
    """What the sets are, and the name of each."""
    if len({source.name for source in sources}) == 1 and sources[0].group is not None:
        return "group", [group_label(source.group) for source in sources]
    return "set", [source.title for source in sources]


def _total(sources: Sequence[Source]) -> dict[str, float]:
    counts = [counts_of(source.data) for source in sources]
    return {name: sum(each[name] for each in counts) for name in counts[0]}


def _headlines(sources: Sequence[Source], parts: Sequence[Document], key: str) -> list[Block]:
    (what, labels), counts = _labels(sources), [counts_of(source.data) for source in sources]
    table = {
        what: labels,
        "failed": [f"{n['failures']:.12g}/{n['specimens']:.12g}" for n in counts],
    }
    fullest = sorted((part.headline for part in parts), key=len, reverse=True)
    headings = dict.fromkeys(name for headline in fullest for name in headline)
    figures = {name: [part.headline.get(name) for part in parts] for name in headings}
    stress = once(labels, ([f"Stress is {stress_in_words(each.data)}."] for each in sources))
    return [" ".join([*stress, key]), Table(table | figures)]


def overview(sources: Sequence[Source], parts: Sequence[Document], key: str) -> Document:
    """What was read, the `key` to a table of the headlines of the `parts`, and every doubt."""
    names = dict.fromkeys(source.name for source in sources)
    (what, labels), total = _labels(sources), _total(sources)
    items: list[Item] = [
        *account(f"{', '.join(names)}, {len(sources)} {what}s", total, {}, ()),
        *once(labels, (how_read(source.columns, source.data.notes) for source in sources)),
        *map(Caution, once(labels, (part.doubts for part in parts))),
        *_headlines(sources, parts, key),
    ]
    return Document("", [Section("All sets", items)])


def _front(sources: Sequence[Source], parts: Sequence[Document], key: str) -> Front:
    """The overview as a first page, with one plot of all the curves."""
    from .._plots.sets import overlay

    what, labels = _labels(sources)
    fronts = [part.front and part.front() for part in parts]
    sketches = [
        (front and front.sketch) or Sketch(x.data) for x, front in zip(sources, fronts, strict=True)
    ]
    # Those of the diagnostics come last, where a full page sets them aside first.
    doubts = once(labels, (part.doubts for part in parts))
    doubts += once(
        labels,
        (
            [x for x in (front or part).doubts if x not in part.doubts]
            for part, front in zip(parts, fronts, strict=True)
        ),
    )
    facts = {"Tests": f"{len(sources)} {what}s, with {': '.join(counted(_total(sources)))}"}
    notes = once(labels, (remarks_among(source.data.notes) for source in sources))
    chart, answer = overlay(labels, sketches), _headlines(sources, parts, key)
    if isinstance(chart, str):
        return Front(facts, None, [*answer, chart], doubts, f"All {what}s", notes=notes)
    return Front(facts, chart, answer, doubts, f"All {what}s", notes=notes)
