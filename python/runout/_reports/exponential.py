"""The document of the exponential model."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from .._base.errors import FitError, quietly
from .._exponential.fitted import FieldFit
from .._exponential.models import METHODS, NAMES
from .._exponential.one_level import Curve, tests_of
from .._exponential.solver import NOT_UNIQUE
from .._exponential.specimens import design_in_words
from .._fitting.designing import Basis
from .._reading.pairs import StressPairs
from .._values.data import doubts_among, remarks_among, tally
from .._values.display import Block, Caution, Chart, Table, percent, rounded
from .._values.document import Document, Only, Section
from .._values.front import Front
from .._values.interval import Wording, note_column
from .._values.result import blocks_of, columns_of, rows_of
from .._values.spreadsheet import described
from .source import account


def tests_account(name: str, tests: StressPairs) -> list[Block | Caution]:
    return account(name, tally(tests.failed), tests.columns, tests.notes)


def exponential_document(
    name: str,
    tests: StressPairs,
    field: FieldFit,
    at: ArrayLike | None = None,
    *,
    p: float = 0.5,
    size_ratio: float = 1.0,
    confidence: float = 0.95,
) -> Document:
    """The `field` of the `tests` in the file `name`, with lives `at` pairs of stresses.

    The text leaves out `tests_account`, so that it can be shown before a fit that may be refused.
    """
    sections = [
        Section("What was read", [Only("page", lambda: tests_account(name, tests))]),
        Section("The field", blocks_of(field)),
    ]
    content = {**field.to_dict(), "data": {**tally(tests.failed), "notes": tests.notes}}
    guesses = doubts_among(tests.notes)
    row = {
        "name": name,
        **tally(tests.failed),
        **described(None, tests.stress_unit, field.method),
        "doubts": " ".join(guesses + [field.message] * (field.status != "converged")),
        "notes": " ".join(remarks_among(tests.notes)),
        **{key: content[key] for key in ("model", "status", "loglik")},
    }
    if field.status == "converged":
        row |= dict(zip(NAMES, field.coefficients, strict=True))
    rows, asked = [row], list[Block]()
    doubts: Sequence[str] = ()
    if at is not None and field.status == "converged":
        low, high = np.transpose(at)
        lives = field.life_interval(low, high, p, size_ratio=size_ratio, confidence=confidence)
        size = f" of pieces {size_ratio:g} times as long" * (size_ratio != 1)
        words = Wording(lives)
        heading = f"Cycles until {percent(p)}{size} fail: {words.heading}."
        asked, doubts = [heading, *words.footnote(), words.table(rough=True)], lives.doubts
        sections.append(Section("Life", asked))
        content["life"] = {"size_ratio": size_ratio, **lives.to_dict()}
        row["doubts"] = " ".join([*guesses, *lives.doubts])
        how = {"size_ratio": size_ratio, "confidence": confidence, "bounds": lives.method}
        rows = [{**row, **how, **point} for point in rows_of(columns_of(lives))]
    sections.append(Section("Specimens", [Only("page", lambda: [Table(columns_of(field.data))])]))

    def front() -> Front:
        first = _front(field, 0.95, confidence)
        unit = {"Stress": f"in {tests.stress_unit}"} if tests.stress_unit else {}
        facts, answer = {**first.facts, **unit}, [*first.answer, *asked]
        every = list(dict.fromkeys([*first.doubts, *doubts]))
        return replace(first, facts=facts, answer=answer, doubts=every, notes=tests.notes)

    return Document(f"Exponential model of {name}", sections, content, front=front, rows=rows)


def _chart(fit: FieldFit | Curve) -> Chart:
    from .._plots.field import field

    return Chart("The specimens, and the fitted percentiles of life.", lambda ax: field(fit, ax=ax))


def _front(field: FieldFit, survival: float, confidence: float) -> Front:
    """With a design life for each tested pair of stresses."""
    data, basis = field.data, Basis(survival, confidence)
    method = f"The exponential model '{field.model}', by {METHODS[field.method]}"
    facts = {"Tests": design_in_words(data), "Method": method}
    if field.status != "converged":
        return Front(facts, None, [], [field.message])
    # The message is the verdict, and then whatever speaks against the fit.
    is_sound = all(field.conditions.holds) and field.loglik > -np.inf
    doubts = [] if is_sound and NOT_UNIQUE not in field.message else [field.message]
    low, high = field.cells.stress_min, field.cells.stress_max
    try:
        bound = quietly(field.life_interval)(
            low, high, basis.p, confidence=confidence, side="lower"
        )
    except FitError as error:
        return Front(facts, _chart(field), [], [f"There are no design lives. {error}", *doubts])
    words = Wording(bound)
    meaning = (
        f"Design lives are for {percent(survival)} survival at {percent(confidence)} confidence, "
        f"by {words.method}. The model is assumed, and there is no safety factor."
    )
    table = {
        "stress_min": low,
        "stress_max": high,
        "design life": [rounded(life, "lower") for life in bound.lower],
        "estimate": list(map(rounded, bound.estimate)),
        "median": list(map(rounded, field.life(low, high))),
        **note_column(words.notes),
    }
    answer: list[Block] = [
        meaning,
        Table(table),
        *words.footnote(),
        *[field.message] * (not doubts),
    ]
    return Front(facts, _chart(field), answer, [*doubts, *bound.doubts])


def of_field(field: FieldFit, survival: float = 0.95, confidence: float = 0.95) -> Document:
    """The report of a fit that a program has made."""
    front = _front(field, survival, confidence)
    sections = [
        Section("The field", blocks_of(field)),
        Section("Specimens", [Table(columns_of(field.data))]),
    ]
    return Document("Exponential model", sections, front=lambda: front)


def of_one_level(curve: Curve) -> Document:
    data, is_found = tests_of(curve), curve.status != "not_converged"
    front = Front(
        {"Tests": design_in_words(data, "ratio"), "Method": "Maximum likelihood"},
        _chart(curve) if is_found else None,
        [*blocks_of(curve), "These are estimates. This model gives no confidence bounds."],
        [] if curve.status == "converged" else [curve.message],
        "Estimates",
    )
    sections = [Section("Specimens", [Table(columns_of(data))])]
    return Document("Exponential model", sections, front=lambda: front)
