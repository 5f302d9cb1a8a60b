"""What the terminal and the report say of a posterior."""

import math
from typing import TYPE_CHECKING

from .._base.errors import quietly
from .._bayes.intervals import CredibleOptions, predictive
from .._bayes.posterior import Posterior, draws_of, parameter_blocks
from .._fitting.design import flagged
from .._values.display import Block, Caution, Chart, Item, Table, percent
from .._values.interval import Interval, key_of
from .analysis import Analysis, table_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _table(bound: Interval, at: str, values: object) -> Table:
    columns = {f"credible {bound.quantity}": bound.lower, "median": bound.estimate}
    return table_of(bound, at, {**columns, "predictive": values})


def posterior_results(analysis: Analysis) -> list[Block | Caution]:
    """The verdict, the parameters and the priors, then bounds at the design's points."""
    posterior, basis, design = analysis.posterior, analysis.basis, analysis.design
    if posterior is None or design is None:
        return []
    cycles, stress = design.strengths.at["cycles"], design.lives.at["stress"]
    level: CredibleOptions = {"confidence": basis.confidence, "side": "lower"}
    data, curves = posterior.fit.data, draws_of(posterior).curves
    strengths = flagged(quietly(posterior.strength_interval)(cycles, basis.p, **level), data.stress)
    lives = flagged(quietly(posterior.life_interval)(stress, basis.p, **level), data.cycles)
    tables, cautions = [], [*strengths.doubts, *lives.doubts]
    for bound, at in ((strengths, "cycles"), (lives, "stress")):
        values, doubts = predictive(curves, bound.quantity, bound.at)
        tables.append(_table(bound, at, values))
        cautions += doubts
    survival = percent(basis.survival)
    meaning = (
        f"With posterior probability {percent(basis.confidence)}, at least {survival} of parts "
        f"exceed a credible value. The median is of the value that {survival} exceed. One new "
        f"specimen exceeds the predictive value with probability {survival}."
    )
    return [
        *parameter_blocks(posterior),
        *map(Caution, posterior.doubts),
        *([] if posterior.doubts else [posterior.message]),
        *draws_of(posterior).density.prior_blocks(),
        *tables,
        " ".join([meaning, *key_of(strengths, lives)]),
        *map(Caution, dict.fromkeys(cautions)),
    ]


def posterior_section(analysis: Analysis) -> list[Item]:
    from .._plots.diagram import diagram
    from .._plots.draws import pairs, trace

    posterior, basis = analysis.posterior, analysis.basis
    if posterior is None:
        return []

    def draw(ax: "Axes") -> None:
        # The tables show the same doubts.
        diagram(posterior, (basis.p, 0.5), confidence=basis.confidence, side="lower", ax=ax)

    return [
        *posterior_results(analysis),
        Chart("The posterior medians of the curves, and the credible lower bound.", draw),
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


def posterior_script(posterior: Posterior, fit: str) -> str:
    """The call that draws this posterior again, given the one that makes its `fit`."""
    priors = []
    for choice in draws_of(posterior).density.choices:
        if choice.source == "given":
            numbers = {name: getattr(choice.prior, name) for name in ("low", "high", "dof")}
            given = ", ".join(f"{name}={x!r}" for name, x in numbers.items() if math.isfinite(x))
            priors.append(f"{choice.name!r}: runout.Prior.{choice.prior.family}({given})")
    chains, draws, _ = draws_of(posterior).usp.shape
    return (
        f"runout.sample({fit}, priors={{{', '.join(priors)}}}, chains={chains}, draws={draws}, "
        f"seed={posterior.seed})"
    )
