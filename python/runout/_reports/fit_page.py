"""The sections of the page for fits."""

import platform
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from .._base.errors import quietly
from .._base.version import VERSION
from .._fitting.fit import estimate_of, parameter_table
from .._inference.centred import centred_form
from .._inference.models import model_name
from .._plots.comparison import comparison
from .._plots.diagram import MOST_MODELS, diagram, sn
from .._values.display import Caution, Chart, Code, Item, Table, percent
from .._values.document import Section
from .._values.interval import Wording, key_of, note_column
from .._values.result import blocks_of
from .analysis import Analysis, choice, design_values, models_of
from .bayesian import posterior_section
from .diagnosis import diagnosis
from .formulas import formula
from .source import group_label

_MOST_ROWS = 5000


def _answer(analysis: Analysis) -> list[Item]:
    design, best = analysis.design, analysis.ranking[0]
    if design is None:
        shown = best if best.has_estimate else best.data
        chart = Chart("The specimens.", lambda ax: diagram(shown, 0.5, False, ax=ax))
        return [*choice(analysis), chart]
    caption = (
        f"The specimens and the fitted curves. The heaviest line is the design curve, for "
        f"{percent(design.survival)} survival at {percent(design.confidence)} confidence. Dashes "
        "lie outside the tested stresses or lives."
    )
    return [
        *choice(analysis),
        Chart(caption, lambda ax: sn(design, ax=ax)),
        *design_values(analysis),
    ]


def _ranking(analysis: Analysis) -> list[Item]:
    ranking = analysis.ranking
    if len(ranking) == 1:
        return []
    caption = (
        "The ranking. The data cannot tell apart the models in the shaded strip. A hollow mark is "
        "a fit at a simpler limiting case."
    )
    chart = Chart(caption, lambda ax: comparison(ranking, ax=ax))
    return [*([chart] if ranking[0].has_estimate else []), *blocks_of(ranking)]


def _dependence(analysis: Analysis) -> list[Item]:
    design, p = analysis.design, analysis.request.basis.p
    if design is None:
        return []
    if len(analysis.ranking) == 1:
        return ["Only one model was fitted, and the bounds assume it. Rank several to find out."]
    by_name = {model_name(fit): fit for fit in analysis.ranking}
    shown = [by_name[model_name(model)] for model in design.models[:MOST_MODELS]]
    which = "these" if len(shown) == len(design.models) else f"the first {len(shown)} of these"
    caption = f"The estimated curves of {percent(design.survival)} survival, by {which} models."
    text = (
        "At each life, the design curve is the lowest of the bounds of the relationships that the "
        "data cannot rule out. The worse one fits, the less its bound counts."
    )
    return [text, *models_of(analysis), Chart(caption, lambda ax: sn(shown, p, band=False, ax=ax))]


def _parameters(analysis: Analysis) -> list[Item]:
    fit, confidence = analysis.ranking[0], analysis.request.basis.confidence
    if not fit.has_estimate:
        return []
    bound = partial(quietly(fit.parameter_interval), method="likelihood", confidence=confidence)
    bounds = [bound(name) for name in fit.parameters]
    estimates = [
        f"{value:.8g}" if np.isfinite(value) else value for value in fit.parameters.values()
    ]
    limits = {
        "parameter": list(fit.parameters),
        "lower limit": [each.lower for each in bounds],
        "upper limit": [each.upper for each in bounds],
        **note_column([Wording(each).notes[0] for each in bounds]),
    }
    equation, symbols = formula(fit)
    method = (
        f"Limits, two-sided at {percent(confidence)} confidence, by {Wording(bounds[0]).method}."
    )
    items: list[Item] = [
        *[f"These are of {model_name(fit)}, which leads the ranking."]
        * (len(analysis.ranking) > 1),
        Code(equation),
        symbols,
        parameter_table(fit, estimates),
        *centred_form(estimate_of(fit)),
        f"Log-likelihood {fit.loglik:.3f}, AIC {fit.aic:.2f}, BIC {fit.bic:.2f}.",
        " ".join([method, *key_of(*bounds)]),
        Table(limits),
    ]
    if fit.limit is not None and fit.limit.relationship != fit.relationship:
        values = ", ".join(f"{name} = {x:.8g}" for name, x in fit.limit.parameters.items())
        items += [
            f"The curve itself is the limiting case {fit.limit.relationship}:",
            Code(f"{formula(fit.limit)[0]}, and {values}"),
        ]
    return [*items, *map(Caution, dict.fromkeys(x for each in bounds for x in each.doubts))]


def _specimens(analysis: Analysis) -> list[Item]:
    fit = analysis.leader
    data = fit.data
    if len(data) > _MOST_ROWS:
        return [f"The data have {len(data):,} rows, and a report lists at most {_MOST_ROWS:,}."]
    table: dict[str, Any] = {
        "specimen": range(1, len(data) + 1),
        "stress": [f"{value:,.12g}" for value in data.stress],
        "cycles": [f"{value:,.12g}" for value in data.cycles],
        "outcome": ["failure" if failed else "runout" for failed in data.failed],
    }
    if np.any(data.weight != 1):
        table["weight"] = data.weight
    if fit.has_estimate:
        table["residual"] = [f"{z:.2f}" if np.isfinite(z) else z for z in fit.residuals().residual]
    return [Table(table)]


def _sections(analysis: Analysis) -> list[Section]:
    leader, p = analysis.leader, analysis.request.basis.p
    return [
        Section("Bayesian analysis", posterior_section(analysis)),
        Section("Design curve" if analysis.designs else "Fitted curve", _answer(analysis)),
        Section("What was read", analysis.read),
        Section("Ranking of the models", _ranking(analysis)),
        Section("How much the design values depend on the model", _dependence(analysis)),
        Section("Parameters", _parameters(analysis)),
        Section("Diagnostics", diagnosis(leader, p) if leader.has_estimate else []),
        Section("Data", _specimens(analysis)),
    ]


def _overlay(analyses: Sequence[Analysis]) -> list[Item]:
    if not 1 < len(analyses) <= MOST_MODELS:
        return []
    groups = {
        group_label(a.group): a.leader if a.leader.has_estimate else a.leader.data for a in analyses
    }
    return [Chart("Each group, with the median of its best model.", lambda ax: sn(groups, ax=ax))]


def sections_of(analyses: Sequence[Analysis], recipe: Sequence[Item]) -> list[Section]:
    """One page for all the `analyses`, which ends with the `recipe` that makes it again."""
    sections = [Section("All groups", _overlay(analyses))]
    for analysis in analyses:
        prefix = "" if analysis.group is None else f"{group_label(analysis.group)}: "
        sections += [Section(prefix + each.heading, each.items) for each in _sections(analysis)]
    versions = f"runout {VERSION}, NumPy {np.__version__}, Python {platform.python_version()}"
    sections.append(Section("To reproduce this report", [f"It was made with {versions}:", *recipe]))
    return sections
