"""What the terminal and the report say of a posterior."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from .._base.errors import quietly
from .._bayes.intervals import CredibleOptions, predictive
from .._bayes.posterior import Posterior, draws_of, parameter_blocks
from .._fitting.design_table import extrapolated_column, notes_beyond, usual_cycles, usual_stresses
from .._fitting.fit import estimate_of
from .._fitting.ranking import CRITERIA, gaps_of
from .._inference.models import model_name
from .._values.data import stress_in_words
from .._values.display import Block, Caution, Chart, Item, Table, percent, rounded
from .._values.interval import Wording, key_of, note_column
from .analysis import Analysis

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_PAIRED = 8


def _credible_values(posterior: Posterior, analysis: Analysis) -> list[Block | Caution]:
    estimate = estimate_of(posterior.fit)
    if estimate.lacking:
        return ["Credible values are for one condition: choose it with --at, or in Python with at."]
    request, basis, data = analysis.request, analysis.request.basis, estimate.specimens
    level: CredibleOptions = {"confidence": basis.confidence, "side": "lower"}
    cycles = usual_cycles(data) if request.cycles is None else request.cycles
    stress = usual_stresses(data) if request.stress is None else request.stress
    bounds = {
        "cycles": quietly(posterior.strength_interval)(cycles, basis.p, **level),
        "stress": quietly(posterior.life_interval)(stress, basis.p, **level),
    }
    tables, cautions, flags = [], [], []
    for given, bound in bounds.items():
        values, doubts = predictive(draws_of(posterior).curves, bound.quantity, bound.at)
        # The tables say how far each point is extrapolated.
        flags.append(replace(bound, extrapolated=np.zeros_like(bound.extrapolated)))
        beyond = notes_beyond(data, given, bound.at[given], bound.lower)
        table = {
            given: bound.at[given],
            f"credible {bound.quantity}": [rounded(x, "lower") for x in bound.lower],
            "median": list(map(rounded, bound.estimate)),
            "predictive": [rounded(x, "lower") for x in values],
            **note_column(Wording(flags[-1]).notes),
            **extrapolated_column(beyond, estimate.untested),
        }
        tables.append(Table(table))
        cautions += [*bound.doubts, *doubts]
    if analysis.design is not None and len(analysis.ranking) > 1:
        with np.errstate(divide="ignore"):
            shares = analysis.tables[0].design / bounds["cycles"].lower
        if np.any(shares < 0.9):
            cautions.append(
                "These values take one model for the true one. The design strengths, which "
                f"allow for the choice, are up to {1 - np.nanmin(shares):.0%} lower."
            )
    survival = percent(basis.survival)
    meaning = (
        f"With posterior probability {percent(basis.confidence)}, at least {survival} of parts "
        f"exceed a credible value. The model {model_name(posterior.fit)} is assumed. The median is "
        f"of the value that {survival} exceed. One new specimen exceeds the predictive value with "
        f"probability {survival}. Stress is {stress_in_words(data)}."
    ) + f" They are for {estimate.subject}." * bool(estimate.subject)
    return [" ".join([meaning, *key_of(*flags)]), *tables, *map(Caution, dict.fromkeys(cautions))]


def _cautions(posterior: Posterior, analysis: Analysis) -> list[Caution]:
    ranking, doubts = analysis.ranking, list(posterior.doubts)
    names = list(map(model_name, ranking))
    if place := names.index(model_name(posterior.fit)):
        doubts.append(
            f"{names[0]} fits best, but cannot take these priors. So the posterior is of "
            f"{names[place]}, which is {gaps_of(ranking)[place]:.1f} behind it in "
            f"{CRITERIA[ranking.criterion]}."
        )
    return list(map(Caution, doubts))


def posterior_results(analysis: Analysis) -> list[Block | Caution]:
    """The verdict and the credible values, then the parameters and the priors."""
    posterior = analysis.posterior
    if posterior is None:
        return []
    return [
        *_cautions(posterior, analysis),
        *(_credible_values(posterior, analysis) if analysis.designs else []),
        *parameter_blocks(posterior),
        *([] if posterior.doubts else [posterior.message]),
        *draws_of(posterior).density.prior_blocks(),
    ]


def posterior_answer(posterior: Posterior, analysis: Analysis) -> list[Item]:
    """For the first page: the plot, the credible values and the verdict."""
    from .._plots.diagram import diagram

    basis = analysis.request.basis

    def draw(ax: "Axes") -> None:
        # The tables show the same doubts.
        diagram(posterior, (basis.p, 0.5), confidence=basis.confidence, side="lower", ax=ax)

    chart = Chart("The posterior medians of the curves, and the credible lower bound.", draw)
    return [
        *([] if estimate_of(posterior.fit).lacking else [chart]),
        *_cautions(posterior, analysis),
        *(
            _credible_values(posterior, analysis)
            if analysis.designs and not estimate_of(posterior.fit).lacking
            else parameter_blocks(posterior)
        ),
        *([] if posterior.doubts else [posterior.message]),
    ]


def posterior_checks(posterior: Posterior) -> list[Item]:
    from .._plots.draws import pairs, trace

    in_pairs = Chart(
        "The draws in pairs. A cross marks the maximum-likelihood estimate, if finite.",
        lambda ax: pairs(posterior, ax=ax),
    )
    return [
        *parameter_blocks(posterior),
        *draws_of(posterior).density.prior_blocks(),
        Chart(
            "The chains, in the unrestricted stable parameters. Those that have mixed overlap in "
            "one level band.",
            lambda ax: trace(posterior, ax=ax),
        ),
        *([in_pairs] if 1 < len(posterior.priors) <= _MOST_PAIRED else []),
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
