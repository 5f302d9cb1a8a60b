"""The fits of one set of data with their design values, and the answer that they give.

The terminal and the report both open with this answer.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .._bayes.posterior import Posterior
from .._fitting.design import Basis, Design, why_not_calibrated
from .._fitting.fit import estimate_of
from .._fitting.ranking import Ranking
from .._inference.models import model_name
from .._values.data import stress_in_words
from .._values.display import Block, Caution, Table, cell, percent
from .._values.interval import Interval, Wording, key_of, note_column
from .rivals import Rivals, rivals


@dataclass
class Analysis:
    """What a document says about one set of data. Each part is computed when it is first shown.

    Attributes:
        read: The account of what was read.
        group: The label of the set, if the document has several.
        posterior: That of the best model, if it was sampled.
    """

    ranking: Ranking
    basis: Basis
    read: Sequence[Block]
    group: Any = None
    posterior: Posterior | None = None

    @cached_property
    def design(self) -> Design | None:
        """None if no model has an estimate."""
        best, basis = self.ranking[0], self.basis
        return Design(best, basis.strengths(best), basis.lives(best)) if best.has_estimate else None

    @cached_property
    def rivals(self) -> Rivals | None:
        return None if self.design is None else rivals(self.ranking, self.basis, self.design)

    @property
    def cautions(self) -> list[str]:
        """Doubts about the data and the design values."""
        design, cautions = self.design, list(self.ranking.doubts)
        if design is None:
            return cautions
        cautions += dict.fromkeys(design.strengths.doubts + design.lives.doubts)
        if not design.is_ordered():
            cautions.append(
                "The design curve turns back: it allows a higher stress for a longer life. Do not "
                "use these design values. Test more specimens or, if this model's scatter varies "
                "with stress, fit one with constant scatter."
            )
        if estimate_of(design.fit).core.edge_is_higher():
            cautions.append(design.fit.message)
        return cautions


def choice(analysis: Analysis) -> list[Block | Caution]:
    """Which model gives the design values, or why none does."""
    ranking, best = analysis.ranking, analysis.ranking[0]
    cautions = list(map(Caution, analysis.cautions))
    if analysis.design is None:
        subject = "No model has an" if len(ranking) > 1 else f"{model_name(best)} has no"
        return [
            Caution(f"{subject} estimate, so there are no design values. {best.message}"),
            *cautions,
        ]
    text = f"The model is {model_name(best)}"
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
    method = f"Design values are pointwise lower bounds on them, by {Wording(strengths).method}"
    method += f", since {reason}." if reason else f": {Wording(strengths).simulation}"
    endless = ["inf: at that stress, that many parts never fail."] * int(
        np.isinf(lives.estimate).any()
    )
    key = [*key_of(strengths, lives), *endless]
    return [
        f"Design values are for {survival} survival at {confidence} confidence: if the model "
        f"holds, one can be {confidence} confident that at least {survival} of parts like these "
        f"exceed them. They include no safety factor. Stress is {stress_in_words(data)}.",
        _table(strengths, "cycles"),
        _table(lives, "stress"),
        " ".join([f"The estimates are of the values that {survival} exceed.", method, *key]),
    ]


def table_of(bound: Interval, at: str, columns: Mapping[str, Any]) -> Table:
    """The `columns` at the points of a `bound`, with its notes."""
    return Table({at: bound.at[at], **columns, **note_column(Wording(bound).notes)})


def _table(bound: Interval, at: str) -> Table:
    return table_of(
        bound, at, {f"design {bound.quantity}": bound.lower, "estimate": bound.estimate}
    )
