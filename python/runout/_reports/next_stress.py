"""The document of the stresses at which to test next."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING

import numpy as np

from .._base.arrays import Floats
from .._fitting.design_record import fraction_failing
from .._fitting.fit import Fit
from .._fitting.next_stress import best_stresses, chance_of_runout, doubts_of_reach
from .._inference.models import label, model_name
from .._standards.staircase import as_staircase
from .._values.data import stress_in_words
from .._values.display import Block, Chart, Table, cell, percent, rounded
from .._values.document import Document
from .._values.front import Front
from .._values.spreadsheet import at_points
from .fronts import facts_of
from .sets import joined
from .source import Source
from .standards import step

if TYPE_CHECKING:
    from matplotlib.axes import Axes

KEY = "Test next at these stresses. They most narrow the strength at the cycles, by the model."
_METHOD = "Least variance of one strength"
_MOST_IN_OVERVIEW = 4


@dataclass(frozen=True)
class Goal:
    """The strength that is wanted, and the tests that can be run."""

    cycles: float
    survival: float
    runout_at: float
    between: tuple[float, float]


def next_document(sources: Sequence[Source], parts: Sequence[Document]) -> Document:
    return joined(f"The next specimens after {sources[0].name}", sources, parts, KEY)


def _chart(fit: Fit, p: float, stress: Floats) -> Chart:
    from .._plots import axes
    from .._plots.diagram import diagram

    def draw(ax: "Axes") -> None:
        diagram(fit, [p, 0.5], False, ax=ax)
        for level in np.unique(stress):
            ax.axhline(level, color=axes.INK, linewidth=0.9, linestyle=":", label="Test next")
        axes.legend(ax)

    return Chart("The tests so far, the fitted curves, and the stresses to test next.", draw)


def _doubts(fit: Fit, goal: Goal, stress: Floats) -> Iterator[str]:
    yield from as_staircase(fit.data)
    yield from fit.doubts
    yield from doubts_of_reach(fit, goal.between[1], goal.runout_at)
    if goal.cycles > 1.1 * max(goal.runout_at, fit.data.cycles.max()):
        yield (
            "The strength is for a longer life than any test will last, so it rests on the shape "
            "of the model, however many are tested. Run them longer, with --stop-at."
        )
    if stress.min() == goal.between[0]:
        yield (
            f"{cell(goal.between[0])} is the lowest stress that was allowed, and a lower one may "
            "tell more. Widen the range with --between."
        )


def _answer(fit: Fit, goal: Goal, columns: dict[str, Floats], strength: float) -> list[Block]:
    is_endless = goal.runout_at == math.inf
    length = "run until they fail" if is_endless else f"stop at {cell(goal.runout_at)} cycles"
    measured = ", and that the new lives are measured, not found by inspection"
    assumed = model_name(fit) + measured * (fit.data.intact_at is not None)
    table = {
        "specimen": range(1, len(columns["stress"]) + 1),
        "stress": [rounded(x, digits=4) for x in columns["stress"]],
        "median life": [rounded(x, digits=2) for x in columns["median_life"]],
        "chance of a runout": [f"{x:.0%}" for x in columns["chance_of_runout"]],
    }
    return [
        f"Test next as follows, to narrow the strength for {percent(goal.survival)} survival at "
        f"{cell(goal.cycles)} cycles. Its estimate is now {rounded(strength)}, which is no design "
        f"value. The tests {length}, and lie between {' and '.join(map(cell, goal.between))}. "
        f"Stress is {stress_in_words(fit.data)}.",
        Table(table),
        f"Assumed: {assumed}. These stresses narrow one strength, and do little to check "
        "the shape of the curve. Choose again after each result.",
    ]


def next_part(source: Source, fit: Fit, goal: Goal, count: int) -> Document:
    p, stop = fraction_failing(goal.survival), goal.runout_at
    stress = best_stresses(fit, goal.cycles, p, stop, goal.between, count)
    columns = {"stress": stress, "median_life": fit.life(stress)}
    columns["chance_of_runout"] = chance_of_runout(fit, stress, stop)
    strength = fit.strength(goal.cycles, p)
    answer, doubts = _answer(fit, goal, columns, strength), list(_doubts(fit, goal, stress))
    of = source.tag
    sections = [
        step(f"What was read{of}", source.blocks()),
        step(f"Test next{of}", answer, doubts, lambda: [_chart(fit, p, stress)] if of else []),
    ]

    def front() -> Front:
        facts = facts_of(fit.data, _METHOD)
        return Front(
            facts, _chart(fit, p, stress), answer, doubts, "Test next", notes=fit.data.notes
        )

    about = {"relationship": fit.relationship, "distribution": label(fit.distribution)}
    content = {**columns, **asdict(goal), "strength": strength, **about, "doubts": doubts}
    document = Document(source.title, sections, content | source.fields(), front=front)
    row = {
        **at_points(range(1, count + 1), {"next_stress": stress}),
        **{name: getattr(goal, name) for name in ("cycles", "survival", "runout_at")},
        **dict(zip(("lowest_stress", "highest_stress"), goal.between, strict=True)),
        "strength": strength,
        **about,
    }
    first = {f"#{i + 1}": rounded(x, digits=4) for i, x in enumerate(stress[:_MOST_IN_OVERVIEW])}
    headline = {**first, "cycles": goal.cycles, "model": model_name(fit)}
    return source.part(document, _METHOD, row, headline)
