"""`runout.report`: the page of any result."""

import inspect
import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from importlib import import_module
from typing import Any

from numpy.typing import ArrayLike

from .._base.files import PAGE, check_output
from .._values.document import Document
from .._values.front import Front
from .._values.result import Result, blocks_of

# By the module and the name of a class: the module here, and the function in it, that make its
# document. The function takes the result, and those of the options of `report` that apply to it.
# They are names, since an analysis that is not in use may take a second to import.
_DOCUMENTS = {
    "_values.data.Data": "fit_report.of_fits",
    "_fitting.fit.Fit": "fit_report.of_fits",
    "_fitting.ranking.Ranking": "fit_report.of_fits",
    "_fitting.design.DesignCurve": "fit_report.of_fits",
    "_bayes.posterior.Posterior": "fit_report.of_fits",
    "_standards.e739.Analysis": "e739.of_line",
    "_standards.design.MeanLine": "iiw_report.of_line",
    "_standards.design.DesignCurve": "iiw_report.of_curve",
    "_standards.comparison.Comparison": "iiw_report.of_comparison",
    "_standards.pearl_string.PearlString": "rules.of_pearl_string",
    "_standards.classification.Classification": "rules.of_weld_class",
    "_standards.strain_life.StrainLife": "rules.of_strain_life",
    "_standards.staircase.Staircase": "staircase.of_staircase",
    "_exponential.fitted.FieldFit": "exponential.of_field",
    "_exponential.one_level.Curve": "exponential.of_one_level",
}
# An object of its own, to tell the default from a 0.95 that was given.
_USUAL = float("0.95")
_TITLE = "S-N analysis"


def _as_printed(result: Result) -> Document:
    """For a result with no document of its own."""
    doubts = getattr(result, "doubts", ())
    answer = [block for block in blocks_of(result) if block not in doubts]
    return Document(_TITLE, [], front=lambda: Front({}, None, answer, doubts, "Result"))


def _maker(result: object) -> Callable[..., Document]:
    names = (f"{x.__module__}.{x.__name__}".removeprefix("runout.") for x in type(result).__mro__)
    place = next(filter(None, map(_DOCUMENTS.get, names)), None)
    if isinstance(result, Mapping):
        place = "fit_report.of_fits"
    if place is not None:
        module, function = place.split(".")
        maker: Callable[..., Document] = getattr(import_module(f".{module}", __package__), function)
        return maker
    if isinstance(result, Result):
        return _as_printed
    raise TypeError(
        "Expected a runout.Data, the result of an analysis such as runout.fit or runout.compare, "
        f"or a dict of groups, not {type(result).__name__}. For a file, use runout.read first."
    )


def report(
    fit_or_ranking: Result | Mapping[Any, Result],
    path: str | os.PathLike[str],
    *,
    survival: float = _USUAL,
    confidence: float = _USUAL,
    cycles: ArrayLike | None = None,
    stress: ArrayLike | None = None,
    title: str = _TITLE,
    details: Mapping[str, object] | None = None,
) -> None:
    """Write one HTML file, which needs no network. Its first printed page stands alone.

    An option that does not apply to the result is refused.

    Args:
        fit_or_ranking: Any result. A `Data` or a `Ranking` gives design values that allow for the
            choice of model; the model of a `Fit` or a `Posterior` is assumed; a `DesignCurve` is
            shown as it is. A dict of those is a set of groups.
        path: The file to write. It replaces only a report, or a file named .html or .htm.
        survival: The fraction of parts that exceed a design value.
        confidence: That they do. A design curve or a standard has its own default for both.
        cycles: Lives at which to give design strengths. By default, round ones in the tested range.
        stress: Stresses at which to give design lives. By default, some in the tested range.
        title: The heading of the page.
        details: What identifies the job, such as `{"Material": "S355", "Author": "QA lab"}`.
    """
    make = _maker(fit_or_ranking)
    options = {"survival": survival, "confidence": confidence, "cycles": cycles, "stress": stress}
    asked = {name: x for name, x in options.items() if x is not None and x is not _USUAL}
    if idle := [name for name in asked if name not in inspect.signature(make).parameters]:
        raise ValueError(
            f"The report of this {type(fit_or_ranking).__name__} has no use for "
            f"{' or '.join(idle)}: leave that out."
        )
    if not isinstance(details, Mapping | None):
        raise TypeError(
            f"details is {details!r}: give texts by name, as in {{'Material': 'S355'}}."
        )
    check_output(path, PAGE)
    document = make(fit_or_ranking, **asked)
    texts = {str(name): str(text) for name, text in (details or {}).items()}
    heading = document.title if title is _TITLE else str(title)
    replace(document, title=heading, details=texts).write(path)
