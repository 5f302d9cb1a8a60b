"""The fits of one set in one row: of a spreadsheet, and of an overview of groups."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._base.arrays import Floats
from .._bayes.posterior import summary_of
from .._fitting.design_table import usual_cycles
from .._inference.effects import in_words
from .._inference.models import label, model_name
from .._values.data import Data, join
from .._values.display import percent
from .._values.spreadsheet import Row, at_points, in_condition
from .analysis import Analysis, Request
from .answer import starred_row
from .engineering import engineering_row
from .sets import STARS

_COLUMNS = 3


def set_common_cycles(sets: Sequence[Data], request: Request) -> None:
    """Unless lives were asked for, compare sets at the round lives of each and of all together."""
    if len(sets) > 1 and request.cycles is None:
        request.common = np.unique(np.concatenate([usual_cycles(x) for x in (join(sets), *sets)]))


def headline_points(sets: Sequence[Data], request: Request) -> dict[str, Floats]:
    """Those that were asked for, or else a few round lives."""
    asked = {"cycles": request.cycles, "stress": request.stress}
    points = {name: at for name, at in asked.items() if at is not None}
    if points:
        return points
    usual = usual_cycles(join(sets))
    return {"cycles": usual[::2] if len(usual) == 5 else usual[-_COLUMNS:]}


def headline_key(
    request: Request, designs: bool, assumed: Sequence[str], *, by_condition: bool
) -> str:
    """What the columns of `shown_figures` are, and what the user has `assumed` of the model.

    Design values that go `by_condition` do not fit in a row.
    """
    given = f" Assumed: {', '.join(assumed)}." if assumed else ""
    if not designs:
        return f"The model is the one that fits best.{given}"
    if by_condition:
        return f"The model is the best that the design values of that group rest on.{given}"
    columns = ["strengths at N cycles"] * (request.cycles is not None or request.stress is None)
    columns += ["lives at the stress S"] * (request.stress is not None)
    return (
        f"Design {' and '.join(columns)}, for {percent(request.basis.survival)} survival at "
        f"{percent(request.basis.confidence)} confidence, with no safety factor. They allow for "
        f"the choice among the models fitted, and the best that they rest on is named.{given} "
        + STARS
    )


def shown_figures(analysis: Analysis, points: dict[str, Floats]) -> Row:
    row: dict[str, Any] = {"at": in_words(analysis.conditions)} if analysis.conditions else {}
    for table in analysis.compared:
        row |= starred_row(table, points.get(table.given, ()))
    return {**row, "model": model_name(analysis.leader) if analysis.leader.has_estimate else "-"}


def figures(analysis: Analysis) -> Row:
    """Design values, and the model that gives the estimates beside them."""
    fit, basis = analysis.leader, analysis.request.basis
    row = in_condition(analysis.conditions)
    if analysis.designs:
        row |= {"survival": basis.survival, "confidence": basis.confidence}
    for table in analysis.compared:
        row |= at_points(table.at, {f"design_{table.quantity}": table.design})
    if fit.has_estimate:
        row |= {"relationship": fit.relationship, "distribution": label(fit.distribution)}
        row |= {name: getattr(fit, name) for name in ("status", "loglik", "aic")}
    for table in analysis.compared:
        columns = {name: getattr(table, name) for name in ("quantile", "median", "beyond")}
        row |= at_points(table.at, {f"{name}_{table.quantity}": x for name, x in columns.items()})
    if fit.has_estimate:
        row |= engineering_row(fit)
        row["first_in_ranking"] = model_name(analysis.ranking[0])
        row |= {f"{fit.relationship}:{name}": value for name, value in fit.parameters.items()}
    if analysis.shown is not None:
        row |= analysis.shown.figures()
    if analysis.posterior is not None:
        summary = summary_of(analysis.posterior)
        row["posterior_model"] = model_name(analysis.posterior.fit)
        for name in analysis.posterior.fit.parameters:
            row |= {
                f"posterior_{x}:{name}": summary[x].get(name) for x in ("median", "lower", "upper")
            }
    return row
