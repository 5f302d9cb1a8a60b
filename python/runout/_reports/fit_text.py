"""What the terminal says of the fits of one set: on one screen, or in full."""

import numpy as np

from .._fitting.design import DesignCurve
from .._fitting.fit import estimate_of
from .._fitting.ranking import CRITERIA, Ranking, close_fits, gaps_of
from .._inference.custom import formulas_among
from .._inference.effects import in_words
from .._inference.models import label, model_name
from .._values.display import Block, Caution, listing
from .._values.result import blocks_of
from .analysis import Analysis
from .answer import choice, design_values, effect_values, models_of
from .bayesian import posterior_results
from .engineering import engineering_fact

_QUOTED_BY_FIGURES = ("woehler", "two_slope")
_FEW = 3
_MORE = "--verbose lists every model."


def in_full(analysis: Analysis) -> list[Block | Caution]:
    """What was read, the answer, the ranking, and the parameters of the best model."""
    ranking = analysis.ranking
    blocks = [*analysis.read, *choice(analysis), *design_values(analysis), *models_of(analysis)]
    for case in analysis.cases:
        blocks += [f"{in_words(case.conditions)}:", *design_values(case), *models_of(case)]
    blocks += effect_values(analysis)
    if len(ranking) > 1 and analysis.shown is None:
        blocks += blocks_of(ranking)
    return [*blocks, *_typed(ranking), *_best(ranking), *posterior_results(analysis)]


def in_brief(analysis: Analysis) -> list[Block | Caution]:
    """What was read, every doubt, the design values, and the few models that matter."""
    ranking, design = analysis.ranking, analysis.design
    blocks = [*analysis.read, *choice(analysis), *design_values(analysis)]
    blocks += effect_values(analysis)
    if ranking[0].has_estimate:
        if len(ranking) > 1:
            parts = [] if design is None else _governing(analysis, design)
            blocks += [" ".join([_leaders(ranking), *parts, _MORE]), *_typed(ranking)]
        # Whoever names a relationship, or wants no design values, is after the parameters.
        if analysis.first_design is None or len({fit.relationship for fit in ranking}) == 1:
            blocks += _best(ranking)
        else:
            blocks += map(Caution, doubts_of_best(analysis))
    return [*blocks, *posterior_results(analysis)]


def doubts_of_best(analysis: Analysis) -> list[str]:
    """What the ranking says against its first model, beyond the cautions of the analysis."""
    best = analysis.ranking[0]
    if not best.has_estimate or best.message in analysis.cautions:
        return []
    core, name = estimate_of(best).core, model_name(best)
    return [
        *[f"{name}: {best.message}"] * core.edge_is_higher(),
        *[f"The 5% curve of {name}, which fits best, turns back."] * core.turns_back(0.05),
    ]


def _typed(ranking: Ranking) -> list[Block | Caution]:
    """How each formula fares, unless it is shown as the best."""
    blocks: list[Block | Caution] = []
    relationships = [fit.relationship for fit in ranking]
    for curve in formulas_among(relationships):
        place = relationships.index(curve)
        fit = ranking[place]
        if ranking[0].has_estimate and len(set(relationships)) > 1 and not fit.has_estimate:
            blocks.append(Caution(f"{model_name(fit)} has no estimate. {fit.message}"))
        elif fit.has_estimate and curve != relationships[0]:
            criterion, gap = CRITERIA[ranking.criterion], gaps_of(ranking)[place]
            blocks.append(f"{model_name(fit)} is {gap:.1f} behind the best, in {criterion}.")
    return blocks


def _best(ranking: Ranking) -> list[Block]:
    if not ranking[0].has_estimate:
        return []
    heading, *rest = blocks_of(ranking.best)
    blocks = [f"Best is {heading}" if len(ranking) > 1 else heading, *rest]
    if ranking.best.relationship in _QUOTED_BY_FIGURES:
        figures = engineering_fact(ranking.best).values()
        blocks += [f"Estimates: {each}. --report gives their bounds." for each in figures]
    return blocks


def _leaders(ranking: Ranking) -> str:
    best, *close = close_fits(ranking)
    text = (
        f"Of {len(ranking)} models, {model_name(best)} fits best by {CRITERIA[ranking.criterion]}"
    )
    if best.limit is not None and best.limit.relationship != best.relationship:
        text += f", as its limiting case {best.limit.relationship}"
    if not close:
        return f"{text}."
    return f"{text}; the data cannot tell it from {listing(map(model_name, close), _FEW)}."


def _governing(analysis: Analysis, design: DesignCurve) -> list[str]:
    """The models whose bounds give the values that are listed."""
    strengths, lives = analysis.tables
    cycles = np.r_[strengths.at, lives.design]
    models = [
        model
        for model in design.models
        if any(np.any((first <= cycles) & (cycles <= last)) for first, last in model.governs)
    ]
    scatters = dict.fromkeys(
        label(other.distribution)
        for other in design.models
        if other.part == "calibrates" and other.relationship in [x.relationship for x in models]
    )
    widened = f", widened to allow for {listing(scatters)} scatter" * bool(scatters)
    names = listing(map(model_name, models), _FEW)
    return [f"These design values come from {names}{widened}."] if models else []
