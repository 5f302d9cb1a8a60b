"""The figures that engineers quote, with their limits, for a report or a table."""

from collections.abc import Mapping
from functools import cache, partial

from .._base.errors import quietly
from .._bayes.posterior import Posterior, median_figures
from .._fitting.designing import Basis
from .._fitting.fit import Fit, estimate_of
from .._inference.bounds import usual_method
from .._inference.engineering import MEANINGS, carried_over, figures_in, sole_parameter
from .._inference.models import model_name
from .._values.display import Block, Table, percent, rounded
from .._values.interval import Interval, Wording, key_of, note_column


def _quoted(fit: Fit) -> Fit:
    """A curve at its limit, such as a line with a knee, has the figures of that simpler one."""
    limit = fit.limit
    return limit if limit is not None and len(limit.engineering) > len(fit.engineering) else fit


def engineering_row(fit: Fit) -> dict[str, str | float]:
    """The estimates and the model that they are of, for a table and for JSON."""
    if not fit.has_estimate:
        return {}
    fit = _quoted(fit)
    return {"estimates_by": model_name(fit), **fit.engineering} if fit.engineering else {}


def _intervals(fit: Fit, basis: Basis) -> list[Interval]:
    """Figures of one parameter share its simulation."""
    estimate, bound = estimate_of(fit), quietly(fit.parameter_interval)
    confidence = basis.confidence
    method = "likelihood" if basis.replicates == 0 else usual_method(fit.data)
    of_parameter = cache(
        partial(bound, confidence=confidence, method=method, threads=basis.threads)
    )
    found = []
    for name, figure in figures_in(estimate).items():
        if parameter := sole_parameter(estimate, figure, name):
            found.append(carried_over(estimate, name, of_parameter(parameter)))
        else:
            found.append(bound(name, confidence=confidence))
    return found


def _figures(source: Fit | Posterior) -> Mapping[str, float]:
    return source.engineering if isinstance(source, Fit) else median_figures(source)


def engineering_blocks(source: Fit | Posterior, basis: Basis) -> list[Block]:
    source = _quoted(source) if isinstance(source, Fit) else source
    if not (figures := _figures(source)):
        return []
    level, methods = percent(basis.confidence), {}
    if isinstance(source, Posterior):
        bound = quietly(source.parameter_interval)
        found = [bound(name, confidence=basis.confidence) for name in figures]
        text = f"The posterior medians of the engineering figures, with {level} credible limits."
    else:
        found = _intervals(source, basis)
        methods = {"method": [each.method for each in found]}
        text = (
            f"Estimates by {model_name(source)}, which is assumed, with two-sided limits at "
            f"{level} confidence. They are not design values."
        )
        if "likelihood" in methods["method"]:
            text += " Likelihood limits are for a large test, and too narrow in a small one."
    table = {
        "figure": [each.quantity for each in found],
        "meaning": [MEANINGS[each.quantity] for each in found],
        "estimate": [rounded(each.estimate) for each in found],
        "lower": [rounded(each.lower, "lower") for each in found],
        "upper": [rounded(each.upper, "upper") for each in found],
        **methods,
        **note_column([Wording(each).notes[0] for each in found]),
    }
    doubts = dict.fromkeys(doubt for each in found for doubt in each.doubts)
    return [" ".join([text, *key_of(*found)]), Table(table), *doubts]


def engineering_fact(source: Fit | Posterior) -> dict[str, str]:
    """The estimates in one line."""
    source = _quoted(source) if isinstance(source, Fit) else source
    figures = ", ".join(f"{name} = {rounded(x)}" for name, x in _figures(source).items())
    name = model_name(source.fit if isinstance(source, Posterior) else source)
    return {"Estimates": f"{figures}, by {name}"} if figures else {}
