"""The fits of one set of data with their design values, and the answer that they give.

The terminal and the report both open with this answer.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.errors import doubts
from .._fitting.design import Basis, Design, why_not_calibrated
from .._fitting.ranking import Ranking
from .._values.display import Block, Table, cell, percent
from .._values.interval import Interval
from .page import Caution
from .rivals import Rivals, rivals

if TYPE_CHECKING:
    from .._bayes import Posterior


@dataclass
class Analysis:
    """What a report says about one set of data.

    Attributes:
        read: The account of what was read.
        group: The name of the set, if the report has several.
        design: None if no model has an estimate.
        cautions: Doubts about the data and the design values.
        posterior: That of the best model, if it was sampled.
    """

    ranking: Ranking
    basis: Basis
    read: Sequence[Block]
    group: str | None
    design: Design | None
    cautions: Sequence[str]
    posterior: "Posterior | None" = None

    @cached_property
    def rivals(self) -> Rivals | None:
        return None if self.design is None else rivals(self.ranking, self.basis, self.design)


def analyse(
    ranking: Ranking,
    basis: Basis,
    read: Sequence[Block],
    group: str | None = None,
    posterior: "Posterior | None" = None,
) -> Analysis:
    best, design = ranking[0], None
    with doubts() as cautions:
        if best._core.has_estimate():
            design = Design(best, basis.strengths(best), basis.lives(best))
    if design and not design.is_ordered():
        cautions.append(
            "The design curve turns back: it allows a higher stress for a longer life. Do not use "
            "these design values. Test more specimens or, if this model's scatter varies with "
            "stress, fit one with constant scatter."
        )
    if design and best._core.edge_is_higher():
        cautions.append(best.message)
    return Analysis(
        ranking, basis, read, group, design, [*best._core.warnings(), *cautions], posterior
    )


def choice(analysis: Analysis) -> list[Block | Caution]:
    """Which model gives the design values, or why none does."""
    ranking, best = analysis.ranking, analysis.ranking[0]
    cautions = list(map(Caution, analysis.cautions))
    if analysis.design is None:
        subject = "No model has an" if len(ranking) > 1 else f"{best._name()} has no"
        return [
            Caution(f"{subject} estimate, so there are no design values. {best.message}"),
            *cautions,
        ]
    text = f"The model is {best._name()}"
    if len(ranking) > 1:
        text += f", the best of {len(ranking)} by {ranking.criterion.upper()}"
    if (limit := best.limit) is not None:
        held = "".join(f" with {name} = {cell(value)}" for name, value in limit.fixed.items())
        text += f". Its best curve is the limiting case {limit.relationship}{held}"
    return [f"{text}.", *cautions]


def design_values(analysis: Analysis) -> list[Block]:
    design, basis = analysis.design, analysis.basis
    if design is None:
        return []
    fit, strengths, lives = design.fit, design.strengths, design.lives
    data, survival = fit.data, percent(basis.survival)
    confidence, reason = percent(basis.confidence), why_not_calibrated(data)
    method = f"Design values are pointwise lower bounds on them, by {strengths._method()}"
    method += f", since {reason}." if reason else f": {strengths._simulation()}"
    endless = ["inf: at that stress, that many parts never fail."] * int(
        np.isinf(lives.estimate).any()
    )
    key = dict.fromkeys([*strengths._key(), *lives._key(), *endless])
    return [
        f"Design values are for {survival} survival at {confidence} confidence: if the model "
        f"holds, one can be {confidence} confident that at least {survival} of parts like these "
        f"exceed them. They include no safety factor. Stress is {data._stress_in_words()}.",
        _table(strengths, "cycles"),
        _table(lives, "stress"),
        " ".join([f"The estimates are of the values that {survival} exceed.", method, *key]),
    ]


def table_of(bound: Interval, at: str, columns: Mapping[str, Any]) -> Table:
    """The `columns` at the points of a `bound`, with its notes."""
    notes = bound._notes()
    return Table({at: bound.at[at], **columns, **({"note": notes} if any(notes) else {})})


def _table(bound: Interval, at: str) -> Table:
    return table_of(
        bound, at, {f"design {bound.quantity}": bound.lower, "estimate": bound.estimate}
    )
