"""What the first pages of all reports share."""

from .._values.data import Data, headline, stress_in_words
from .._values.display import cell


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
