"""The sections of the page for fits."""

import platform
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from .._base.errors import quietly
from .._base.version import VERSION
from .._fitting.fit import estimate_of, parameter_table
from .._inference.centred import centred_form
from .._plots.comparison import comparison
from .._plots.diagram import MOST_MODELS, diagram, sn
from .._values.display import Caution, Chart, Code, Item, Table, percent
from .._values.document import Section
from .._values.interval import Wording, key_of, note_column
from .._values.result import blocks_of
from .analysis import Analysis, choice, design_values
from .bayesian import posterior_section
from .diagnosis import diagnosis
from .formulas import formula
from .source import group_label

_MOST_ROWS = 5000


def _answer(analysis: Analysis) -> list[Item]:
    basis, fit = analysis.basis, analysis.ranking[0]
    if analysis.design is None:
        return [*choice(analysis), Chart("The specimens.", lambda ax: sn(fit.data, ax=ax))]

    def draw(ax: Axes) -> None:
        # The design values show the same doubts, and a bound that is NaN leaves a gap.
        diagram(fit, (basis.p, 0.5), ax=ax, **basis.options(fit.data))

    caption = (
        f"The specimens and the fitted curves. The heaviest line is the design curve, for "
        f"{percent(basis.survival)} survival at {percent(basis.confidence)} confidence. Dashes lie "
        "outside the tested stresses or lives."
    )
    rivals = analysis.rivals.summary() if analysis.rivals else []
    return [*choice(analysis), Chart(caption, draw), *design_values(analysis), *rivals]


def _ranking(analysis: Analysis) -> list[Item]:
    ranking = analysis.ranking
    if len(ranking) == 1:
        return []
    caption = (
        "The ranking. The data cannot tell apart the models in the shaded strip. A hollow mark is "
        "a fit at a simpler limiting case."
    )
    chart = Chart(caption, lambda ax: comparison(ranking, ax=ax))
    return [*([chart] if analysis.design else []), *blocks_of(ranking)]


def _dependence(analysis: Analysis) -> list[Item]:
    if analysis.design is None:
        return []
    if len(analysis.ranking) == 1:
        return ["Only one model was fitted, and the bounds assume it. Rank several to find out."]
    rivals, basis = analysis.rivals, analysis.basis
    if rivals is None:
        return ["No other model has an estimate, so these data cannot tell."]
    shown = rivals.fits[:MOST_MODELS]
    which = "these" if len(shown) == len(rivals.fits) else f"the first {len(shown)} of these"
    caption = f"The estimated curves of {percent(basis.survival)} survival, by {which} models."
    return [*rivals.details(), Chart(caption, lambda ax: sn(shown, basis.p, ax=ax))]


def _parameters(analysis: Analysis) -> list[Item]:
    if analysis.design is None:
        return []
    fit, confidence = analysis.design.fit, analysis.basis.confidence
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
    fit = analysis.ranking[0]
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
    if analysis.design is not None:
        table["residual"] = [f"{z:.2f}" if np.isfinite(z) else z for z in fit.residuals().residual]
    return [Table(table)]


def _sections(analysis: Analysis) -> list[Section]:
    return [
        Section("Design curve", _answer(analysis)),
        Section("What was read", analysis.read),
        Section("Ranking of the models", _ranking(analysis)),
        Section("How much the design values depend on the model", _dependence(analysis)),
        Section("Parameters", _parameters(analysis)),
        Section("Diagnostics", diagnosis(analysis.design) if analysis.design else []),
        Section("Bayesian analysis", posterior_section(analysis)),
        Section("Data", _specimens(analysis)),
    ]


def _overlay(analyses: Sequence[Analysis]) -> list[Item]:
    if not 1 < len(analyses) <= MOST_MODELS:
        return []
    groups = {
        group_label(a.group): a.design.fit if a.design else a.ranking[0].data for a in analyses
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
