"""The sections of the page for fits."""

from functools import partial
from typing import Any

import numpy as np

from .._base.errors import quietly
from .._fitting.design_table import strengths_of
from .._fitting.design_text import allowed_for
from .._fitting.fit import estimate_of, parameter_table
from .._inference.centred import centred_form
from .._inference.effects import in_words
from .._inference.models import model_name
from .._plots.comparison import comparison
from .._plots.curves import View, quantile_curve
from .._plots.diagram import diagram, sn
from .._plots.subjects import MOST_MODELS
from .._values.covariates import level_name
from .._values.display import Block, Caution, Chart, Code, Item, Table, percent
from .._values.document import Section, cautions_in
from .._values.front import Front, Sketch
from .._values.interval import Wording, key_of, note_column
from .._values.result import blocks_of
from .analysis import Analysis
from .answer import choice, design_values, effect_values, models_of
from .bayesian import posterior_answer, posterior_checks
from .diagnosis import diagnosis
from .effect_charts import by_condition, haigh_chart
from .effects import effect_fact, effect_symbols
from .engineering import engineering_blocks, engineering_fact
from .fit_text import doubts_of_best
from .formulas import formula
from .fronts import facts_of
from .source import group_label

_MOST_ROWS = 5000
_HEADINGS = {"Design curve": "Design values", "Fitted curve": "Estimates"}


def _chart(analysis: Analysis) -> Chart:
    design, best = analysis.design, analysis.ranking[0]
    if estimate_of(best).lacking:
        plain = Chart(
            "The specimens of all conditions.", lambda ax: diagram(best.data, None, ax=ax)
        )
        return by_condition(analysis.leader) or plain
    converted = " Grey specimens are converted from other conditions, by the fitted effects."
    converted *= bool(analysis.conditions) and best.has_estimate
    if design is None:
        shown = best if best.has_estimate else best.data
        return Chart(f"The specimens.{converted}", lambda ax: diagram(shown, 0.5, False, ax=ax))
    caption = (
        f"The specimens and the fitted curves. The heaviest line is the design curve, for "
        f"{percent(design.survival)} survival at {percent(design.confidence)} confidence. Dashes "
        f"lie outside the tested stresses or lives.{converted}"
    )
    listed = analysis.tables[0]
    reach = listed.at[np.isfinite(listed.design)]
    return Chart(caption, lambda ax: diagram(design, None, ax=ax, reach=reach))


def _values(analysis: Analysis) -> list[Block | Caution]:
    best = analysis.ranking[0]
    fitted = blocks_of(best) if best.has_estimate and not analysis.designs else []
    return [*design_values(analysis), *effect_values(analysis), *fitted, *choice(analysis)]


def _effects(analysis: Analysis) -> list[Item]:
    """The charts that the first page lacks."""
    fit = analysis.leader
    return list(
        filter(None, [by_condition(fit) if analysis.conditions else None, haigh_chart(fit)])
    )


def _case(case: Analysis) -> Section:
    items = [] if case.design is None else [_chart(case), *design_values(case), *models_of(case)]
    return Section(f"Design curve for {in_words(case.conditions)}", items)


def _ranking(analysis: Analysis) -> list[Item]:
    ranking = analysis.ranking
    if len(ranking) == 1 or analysis.shown is not None:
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
    if analysis.given is not None and len(design.models) > 1:
        return [*allowed_for(design)]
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
        " ".join([symbols, *effect_symbols(fit)]),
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
        **({} if data.intact_at is None else {"intact at": [f"{n:,.12g}" for n in data.intact_at]}),
        "cycles": [f"{value:,.12g}" for value in data.cycles],
        "outcome": ["failure" if failed else "runout" for failed in data.failed],
    }
    for name, values in data.covariates.items():
        table[f"{name} (covariate)" if name in (*table, "residual") else name] = list(
            map(level_name, values.tolist())
        )
    if np.any(data.weight != 1):
        table["weight"] = data.weight
    if fit.has_estimate:
        table["residual"] = [f"{z:.2f}" if np.isfinite(z) else z for z in fit.residuals().residual]
    return [Table(table)]


def _method(analysis: Analysis) -> str:
    design, name = analysis.first_design, model_name(analysis.leader)
    if analysis.posterior is not None:
        return f"The posterior of {model_name(analysis.posterior.fit)}"
    if design is None or design.models[0].part == "assumed":
        is_sampled = design is not None and design.method == "posterior"
        return f"The posterior of {name}" if is_sampled else f"Maximum likelihood, with {name}"
    return "Maximum likelihood, allowing for the choice of model"


def _sketch(analysis: Analysis) -> Sketch:
    fit, design = analysis.leader, analysis.design
    estimate = estimate_of(fit)
    if not fit.has_estimate or estimate.lacking:
        return Sketch(fit.data)
    data = estimate.specimens
    view = View(*((x.min(), x.max()) for x in (data.cycles, data.stress)))
    cycles = np.geomspace(*view.cycles, 60)
    x, y = quantile_curve(fit, 0.5, view)
    among = (x > view.cycles[0] / 3) & (x <= view.cycles[1])
    bound = None if design is None else (cycles, strengths_of(design, cycles).design)
    return Sketch(data, (x[among], y[among]), bound, bool(estimate.conditions))


def page_of(analysis: Analysis) -> tuple[Front, list[Section]]:
    """The first page of one set, and its appendix. That of a group repeats the first page."""
    leader, basis, posterior = analysis.leader, analysis.request.basis, analysis.posterior
    heading = "Design curve" if analysis.designs else "Fitted curve"
    answers = [Section(heading, [_chart(analysis), *_values(analysis)])]
    if posterior is not None:
        # Without a condition it has no curve to open the report with.
        place = len(answers) if estimate_of(leader).lacking else 0
        answers.insert(place, Section("Bayesian analysis", posterior_answer(posterior, analysis)))
    figures = engineering_blocks(posterior or leader, basis) if leader.has_estimate else []
    sections = [
        *answers,
        Section("The posterior", [] if posterior is None else posterior_checks(posterior)),
        Section("Effects", _effects(analysis)),
        *map(_case, analysis.cases),
        Section("What was read", analysis.read),
        Section("Engineering figures", figures),
        Section("Ranking of the models", _ranking(analysis)),
        Section("How much the design values depend on the model", _dependence(analysis)),
        Section("Parameters", _parameters(analysis)),
        Section("Diagnostics", diagnosis(leader, basis.p) if leader.has_estimate else []),
        Section("Data", _specimens(analysis)),
    ]
    first = sections[0].items
    front = Front(
        facts_of(leader.data, _method(analysis))
        | effect_fact(leader)
        | (engineering_fact(posterior or leader) if figures else {}),
        next(item for item in first if isinstance(item, Chart)),
        [item for item in first if isinstance(item, Block)],
        list(dict.fromkeys([*cautions_in(sections), *doubts_of_best(analysis)])),
        _HEADINGS.get(sections[0].heading, sections[0].heading),
        _sketch(analysis),
        leader.data.notes,
    )
    if analysis.group is None:
        return front, sections[1:]
    return front, [
        Section(f"{group_label(analysis.group)}: {x.heading}", x.items) for x in sections
    ]
