"""The answer that fits give, with which the terminal and the report both open."""

from collections.abc import Collection
from typing import Any

from .._fitting.design_table import DesignTable
from .._fitting.design_text import allowed_for, design_blocks
from .._fitting.fit import estimate_of
from .._inference.models import label, model_name
from .._values.data import stress_in_words
from .._values.display import Block, Caution, Table, cell, percent
from .analysis import Analysis
from .effects import condition_columns, effect_blocks
from .sets import starred


def choice(analysis: Analysis) -> list[Block | Caution]:
    """What is taken as given, and the cautions."""
    ranking, fit = analysis.ranking, analysis.leader
    assumed = [f"{name} = {cell(value)}" for name, value in fit.fixed.items()]
    is_whole = analysis.given is None or analysis.given.models[0].part == "assumed"
    if is_whole and len({label(each.distribution) for each in ranking}) == 1:
        assumed.insert(0, f"the distribution {label(fit.distribution)}")
    if one_relationship := is_whole and len({each.relationship for each in ranking}) == 1:
        assumed.insert(0, f"the relationship {fit.relationship}")
    text = f"Assumed: {', '.join(assumed)}."
    if one_relationship and (limit := fit.limit) is not None:
        held = "".join(f" with {name} = {cell(value)}" for name, value in limit.fixed.items())
        text += f" Its best curve is the limiting case {limit.relationship}{held}."
    return [
        *([text] if assumed and analysis.first_design else []),
        *map(Caution, analysis.cautions),
    ]


def design_values(analysis: Analysis) -> list[Block]:
    if analysis.shown is not None:
        return analysis.shown.blocks()
    if analysis.cases:
        return _in_each_condition(analysis)
    return [] if analysis.design is None else design_blocks(analysis.design, *analysis.tables)


def _in_each_condition(analysis: Analysis) -> list[Block]:
    """A row of design values for each."""
    design, request = analysis.first_design, analysis.request
    if design is None:
        return []
    rows: list[dict[str, Any]] = []
    for case in analysis.cases:
        tables = case.compared[: 1 if request.stress is None else 2]
        rows.append({name: x for table in tables for name, x in starred_row(table).items()})
    headings = dict.fromkeys(name for row in rows for name in row)
    values = {name: [row.get(name) for row in rows] for name in headings}
    conditions = condition_columns([case.conditions for case in analysis.cases], values)
    effects = estimate_of(design.fit).effects
    text = (
        f"Design strengths at N cycles{' and lives at the stress S' * (request.stress is not None)}"
        f", for {percent(design.survival)} survival at {percent(design.confidence)} confidence, "
        "with no safety factor. "
        + (
            f"The model {model_name(design.fit)} is assumed. "
            if design.models[0].part == "assumed"
            else "They allow for the choice among the models fitted, but assume the effects. "
        )
        + "They are for a part from a new lot. " * bool(effects and effects.lot)
        + f"Stress is {stress_in_words(design.fit.data)}. *: outside the tested stresses, lives or "
        "conditions. -: the data give none."
    )
    return [text, Table(conditions | values)]


def starred_row(table: DesignTable, points: Collection[float] | None = None) -> dict[str, Any]:
    """Its design values, or those at some `points`, under headings such as N=10,000."""
    return {
        f"{'N' if table.given == 'cycles' else 'S'}={cell(at)}": starred(value, beyond)
        for at, value, beyond in zip(table.at, table.design, table.beyond, strict=True)
        if points is None or at in points
    }


def effect_values(analysis: Analysis) -> list[Block]:
    return effect_blocks(analysis.leader, analysis.findings, analysis.cautions)


def models_of(analysis: Analysis) -> list[Block]:
    """Those that the design curve allows for, and why the first of the ranking may not be one."""
    design, best = analysis.design, model_name(analysis.ranking[0])
    if design is None:
        return []
    if best in map(model_name, design.models):
        return allowed_for(design)
    why = (
        f"{best} leads the ranking, which is by fit alone. The design curve leaves out models that "
        "turn back or that the failures cannot support, and among the default models it lets "
        "simpler ones stand for box_cox, loglogistic and frechet."
    )
    return [*allowed_for(design), why]


def design_fields(analysis: Analysis) -> dict[str, Any]:
    """For JSON. Without a design curve the lists are empty, and the first doubt says why."""
    basis, design = analysis.request.basis, analysis.design
    strengths, lives = [table.rows() for table in analysis.tables] or ([], [])
    common = analysis.compared[0].rows() if design else []
    return {
        **({"at": analysis.conditions} if analysis.conditions else {}),
        "survival": basis.survival,
        "confidence": basis.confidence,
        "strengths": strengths,
        **({} if analysis.request.common is None else {"common_strengths": common}),
        "lives": lives,
        "models": [] if design is None else design.models,
        "doubts": analysis.cautions,
    }
