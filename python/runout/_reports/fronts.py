"""What the first pages of all reports share."""

from collections.abc import Iterable

from .._values.data import Data, headline, stress_in_words
from .._values.display import Caution, cell
from .._values.document import Section


def facts_of(data: Data, method: str) -> dict[str, str]:
    """What identifies an analysis of one set."""
    stress, cycles = (
        " to ".join(dict.fromkeys(map(cell, (values.min(), values.max()))))
        for values in (data.stress, data.cycles)
    )
    return {
        "Tests": f"{headline(data)}; {cycles} cycles",
        "Stress": f"{stress}, {stress_in_words(data)}",
        "Method": method,
    }


def cautions_in(sections: Iterable[Section]) -> list[str]:
    """Each once, so that the first page leaves out no doubt of the appendix."""
    items = (item for section in sections for item in section.items)
    return list(dict.fromkeys(item.text for item in items if isinstance(item, Caution)))
