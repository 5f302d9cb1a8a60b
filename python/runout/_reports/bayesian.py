"""What the terminal and the report say of a posterior."""

import math
from typing import TYPE_CHECKING

from .._base.errors import doubts
from .._fitting.design import flagged
from .._values.display import Block, Table, percent
from .._values.interval import Interval
from .analysis import Analysis, table_of
from .page import Caution, Chart, Item

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from .._bayes import Posterior


def _table(bound: Interval, at: str, predictive: object) -> Table:
    columns = {f"credible {bound.quantity}": bound.lower, "median": bound.estimate}
    return table_of(bound, at, {**columns, "predictive": predictive})


def results(analysis: Analysis) -> list[Block | Caution]:
    """The verdict, the parameters and the priors, then bounds at the design's points."""
    posterior, basis, design = analysis.posterior, analysis.basis, analysis.design
    if posterior is None or design is None:
        return []
    cycles, stress = design.strengths.at["cycles"], design.lives.at["stress"]
    with doubts() as cautions:
        strengths = posterior.strength_interval(
            cycles, basis.p, confidence=basis.confidence, side="lower"
        )
        lives = posterior.life_interval(stress, basis.p, confidence=basis.confidence, side="lower")
        data = posterior.fit.data
        strengths, lives = flagged(strengths, data.stress), flagged(lives, data.cycles)
        tables = [
            _table(strengths, "cycles", posterior.predictive_strength(cycles, basis.p)),
            _table(lives, "stress", posterior.predictive_life(stress, basis.p)),
        ]
    survival = percent(basis.survival)
    meaning = (
        f"With posterior probability {percent(basis.confidence)}, at least {survival} of parts "
        f"exceed a credible value. The median is of the value that {survival} exceed. One new "
        f"specimen exceeds the predictive value with probability {survival}."
    )
    return [
        *posterior._table(),
        *map(Caution, posterior.doubts),
        *([] if posterior.doubts else [posterior.message]),
        *posterior._density._prior_blocks(),
        *tables,
        " ".join([meaning, *dict.fromkeys([*strengths._key(), *lives._key()])]),
        *map(Caution, cautions),
    ]


def account(analysis: Analysis) -> list[Item]:
    from .._plots.diagram import sn
    from .._plots.draws import pairs, trace

    posterior, basis = analysis.posterior, analysis.basis
    if posterior is None:
        return []

    def diagram(ax: "Axes") -> None:
        # The tables have raised the same doubts.
        with doubts():
            sn(posterior, (basis.p, 0.5), confidence=basis.confidence, side="lower", ax=ax)

    return [
        *results(analysis),
        Chart("The posterior medians of the curves, and the credible lower bound.", diagram),
        Chart(
            "The chains, in the unrestricted stable parameters. Those that have mixed overlap in "
            "one level band.",
            lambda ax: trace(posterior, ax=ax),
        ),
        Chart(
            "The draws in pairs. A cross marks the maximum-likelihood estimate, if finite.",
            lambda ax: pairs(posterior, ax=ax),
        ),
    ]


def script(posterior: "Posterior", fit: str) -> str:
    """The call that draws this posterior again, given the one that makes its `fit`."""
    priors = []
    for choice in posterior._density._choices:
        if choice.source == "given":
            numbers = {name: getattr(choice.prior, name) for name in ("low", "high", "dof")}
            given = ", ".join(f"{name}={x!r}" for name, x in numbers.items() if math.isfinite(x))
            priors.append(f"{choice.name!r}: runout.Prior.{choice.prior.family}({given})")
    chains, draws, _ = posterior._usp.shape
    return (
        f"runout.sample({fit}, priors={{{', '.join(priors)}}}, chains={chains}, draws={draws}, "
        f"seed={posterior.seed})"
    )
