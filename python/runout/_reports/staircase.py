"""The document of a staircase test."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .._base.errors import quietly
from .._fitting.designing import Basis
from .._standards.staircase import Staircase, estimates_of
from .._values.data import Data, headline, stress_in_words
from .._values.display import Block, Chart, Table, cell, percent, rounded
from .._values.document import Document
from .._values.front import Front
from .._values.interval import Interval, Wording, note_column
from .._values.spreadsheet import Row
from .sets import joined
from .source import Source
from .standards import step

_METHOD = "Staircase, by maximum likelihood with calibrated bounds"
_USUAL_REPLICATES = 2000
_BEYOND_EACH_BOUND = 20  # replicates, at least


def key_of(basis: Basis) -> str:
    return (
        f"The lower bound is on the strength for {percent(basis.survival)} survival, at "
        f"{percent(basis.confidence)} confidence, with no safety factor. sigma is of stress for a "
        "normal strength, and else of its natural logarithm. -: the test gives none."
    )


def staircase_document(
    sources: Sequence[Source], parts: Sequence[Document], basis: Basis
) -> Document:
    whole = joined(f"Staircase test of {sources[0].name}", sources, parts, key_of(basis))
    if len(parts) == 1 or (front := whole.front) is None:
        return whole
    # Several sets would share an S-N diagram, and staircases need have no lives.
    return replace(whole, front=lambda: replace(front(), chart=None))


def of_staircase(test: Staircase, survival: float = 0.9, confidence: float = 0.95) -> Document:
    """The report of an analysis that a program has made."""
    lives = np.ones(len(test.stress))  # Nothing shows them.
    data = Data(
        test.stress, lives, failed=test.failed, measure=test.measure, stress_unit=test.stress_unit
    )
    source, basis = Source(data, "the tests"), Basis(survival, confidence)
    return staircase_document([source], [staircase_part(source, test, basis)], basis)


def _bounds(test: Staircase, basis: Basis) -> Interval:
    """On the median, and last on the strength that was asked for."""
    replicates = max(_USUAL_REPLICATES, round(_BEYOND_EACH_BOUND / (1 - basis.confidence)))
    shares = list(dict.fromkeys([0.5, basis.p]))
    return quietly(test.strength_interval)(
        shares, confidence=basis.confidence, replicates=replicates
    )


def _answer(data: Data, test: Staircase, bounds: Interval, basis: Basis) -> list[Block]:
    length = "the length of the tests" if test.cycles is None else f"{cell(test.cycles)} cycles"
    words = Wording(bounds)
    table = {
        "survival": [percent(x) for x in dict.fromkeys([0.5, basis.survival])],
        "estimate": [rounded(x, digits=4) for x in bounds.estimate],
        "lower bound": [rounded(x or math.nan, "lower", 4) for x in bounds.lower],
        **note_column(words.notes),
    }
    assumed = f" and a sigma of {cell(test.sigma)}" * test.is_sigma_stated
    return [
        f"The strength at {length}, with lower bounds at {percent(basis.confidence)} confidence "
        f"and no safety factor. Stress is {stress_in_words(data)}. Assumed: a {test.distribution} "
        f"strength{assumed}.",
        Table(table),
        *words.footnote(),
    ]


def _beside(limit: float, basis: Basis) -> list[Block]:
    if not limit > 0:
        return []
    return [
        f"Dixon–Mood's usual limit for {percent(basis.survival)} survival is "
        f"{rounded(limit, 'lower', 4)}. Unless the step is well above sigma, it is too high far "
        f"more often than its {percent(basis.confidence)} confidence claims, so use it only to "
        "compare."
    ]


def _chart(test: Staircase) -> Chart:
    from .._plots.staircase import up_and_down

    return Chart("The specimens, in test order.", lambda ax: up_and_down(test, ax=ax))


def _figures(test: Staircase, bounds: Interval, limit: float, basis: Basis) -> tuple[Row, Row]:
    """For a spreadsheet, and for an overview."""
    lower = np.where(bounds.lower > 0, bounds.lower, math.nan)
    own = ("distribution", "status", "cycles", "median", "sigma", "is_sigma_stated", "step")
    row = {name: getattr(test, name) for name in own}
    row |= {"survival": basis.survival, "confidence": basis.confidence}
    row |= {"strength": bounds.estimate[-1], "strength_lower": lower[-1], "median_lower": lower[0]}
    for name in ("scale", "mean", "sigma"):
        row[f"dixon_mood_{name}"] = getattr(test.dixon_mood, name, None)
    shown = {"median": test.median, "sigma": test.sigma, "lower bound": rounded(lower[-1], "lower")}
    return row | {"dixon_mood_limit": limit}, shown


def staircase_part(source: Source, test: Staircase, basis: Basis) -> Document:
    data, usual, bounds = source.data, test.dixon_mood, _bounds(test, basis)
    limit = math.nan if usual is None else float(usual.lower_limit(basis.p, basis.confidence))
    doubts = [*[test.message] * (not test.has_estimate), *test.doubts, *bounds.doubts]
    answer = _answer(data, test, bounds, basis)
    estimates = [estimates_of(test), *_beside(limit, basis), *(usual.doubts if usual else ())]
    of = source.tag
    listing = {
        "specimen": range(1, len(test.stress) + 1),
        "stress": test.stress,
        "outcome": np.where(test.failed, "failure", "runout"),
    }
    sections = [
        step(f"What was read{of}", source.blocks()),
        step(f"The strength{of}", answer, doubts, lambda: [_chart(test)] if of else []),
        step(f"The estimates{of}", estimates),
        step(f"Specimens{of}", [], on_page=lambda: [Table(listing)]),
    ]

    def front() -> Front:
        facts = {
            "Tests": headline(data),
            "Stress": f"{cell(data.stress.min())} to {cell(data.stress.max())}, "
            + stress_in_words(data),
            "Method": _METHOD,
        }
        return Front(
            facts, _chart(test), [*answer, *estimates], doubts, "Fatigue strength", notes=data.notes
        )

    more = {"survival": basis.survival, "strength": bounds, "dixon_mood_limit": limit}
    content = {**test.to_dict(), **more, "doubts": doubts, **source.fields()}
    document = Document(source.title, sections, content, front=front)
    return source.part(document, _METHOD, *_figures(test, bounds, limit, basis))
