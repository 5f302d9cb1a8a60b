"""The IIW document: the steps for each set, and the comparison of the sets."""

from collections.abc import Sequence
from dataclasses import replace

from .._standards.design import REFERENCE_CYCLES, MeanLine, tested_of
from .._standards.line import Line
from .._values.display import cell, percent
from .._values.document import Document
from .._values.front import Front
from .iiw_figures import figures_of, findings
from .iiw_steps import Choices, Steps
from .sets import STARS, joined
from .source import Source
from .standards import following

GUIDE = following("the IIW guide XIII-WG1-114-03 (Schneider and Maddox 2003)")


class Guide:
    """Every step for each set, in parts that can be shown as they come, and then the whole."""

    def __init__(self, sources: Sequence[Source], choices: Choices) -> None:
        titles = [source.title for source in sources]
        if len(set(titles)) < len(titles):
            titles = [f"{number}: {title}" for number, title in enumerate(titles, start=1)]
        self._named = dict(zip(titles, sources, strict=True))
        self._choices = choices
        self._errors: list[Exception] = []

    def part(self, source: Source) -> Document:
        title = next(title for title, each in self._named.items() if each is source)
        steps = Steps(self._choices)
        content = steps.one_set(source, f" ({title})" * (len(self._named) > 1))
        self._errors += steps.errors
        document = Document(
            title, steps.sections, content, front=lambda: steps.front(source.data, content)
        )
        return source.part(document, *figures_of(content), findings(content))

    @property
    def key(self) -> str:
        """To the headlines of the parts."""
        asked = self._choices
        whose = (
            "the structure" if asked.structure else "a single weld" if asked.welds else "specimens"
        )
        return (
            "The mean line of the specimens is log N = log_A - m log S, to base 10. The limits are "
            f"strengths of {whose} at {cell(REFERENCE_CYCLES)} cycles, for {percent(1 - asked.p)} "
            f"survival; the tolerance limit has {percent(asked.confidence)} confidence. {STARS}"
        )

    def comparison(self, parts: Sequence[Document]) -> Document:
        """Raises the first error if no set has a result, and nor has their comparison."""
        steps = Steps(self._choices)
        named = zip(self._named.items(), parts, strict=True)
        lined = dict(item for item, part in named if part.content.get("line"))
        # Sets at one stress have no line, and can still be compared.
        sets = lined if len(lined) > 1 else self._named
        left_out = [title for title in self._named if title not in sets]
        comparison = steps.comparison(sets, left_out) if len(sets) > 1 else None
        found = (part.content.get(name) for part in parts for name in ("line", "validation"))
        if comparison is None and not any(found) and self._errors:
            raise self._errors[0]
        return Document("", steps.sections, {"comparison": comparison, "notes": steps.notes})

    def document(self, parts: Sequence[Document], comparison: Document) -> Document:
        sources = list(self._named.values())
        names = ", ".join(dict.fromkeys(source.name for source in sources))
        whole = joined(f"IIW analysis of {names}", sources, parts, self.key, GUIDE)

        def front() -> Front:
            assert whole.front is not None
            first, compared = whole.front(), comparison.content["comparison"]
            answer = [*first.answer, *([compared.verdict] if compared else [])]
            return replace(first, answer=answer, doubts=[*first.doubts, *comparison.cautions()])

        return replace(
            whole,
            sections=[*whole.sections, *comparison.sections],
            content={"sets": [part.content for part in parts], **comparison.content},
            front=front,
        )


def given_line(line: MeanLine, choices: Choices) -> Document:
    """The steps that follow from a `line` that a program has made."""
    steps = Steps(choices)
    content = steps.from_line(line)
    data = line.data if isinstance(line, Line) else tested_of(line)
    return Document("", steps.sections, front=lambda: steps.front(data, content))
