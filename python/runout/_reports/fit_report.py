"""The reports of the fits that a program has made."""

from collections.abc import Mapping
from typing import Any

from numpy.typing import ArrayLike

from .._base.errors import DataError, quietly
from .._bayes.posterior import Posterior
from .._fitting.design import DesignCurve
from .._fitting.designing import Basis
from .._fitting.fit import Fit, estimate_of
from .._fitting.ranking import Ranking, compare
from .._inference.models import life_distribution
from .._values.data import Data
from .._values.display import Code, Item, percent
from .._values.document import Document
from .analysis import Analysis, Request
from .bayesian import posterior_script
from .fit import fit_document, fit_part
from .fit_figures import headline_key, headline_points, set_common_cycles
from .source import Source

Subject = Data | Fit | Ranking | DesignCurve | Posterior


def _data_of(subject: Subject) -> Data:
    if isinstance(subject, DesignCurve | Posterior):
        return subject.fit.data
    if isinstance(subject, Ranking):
        return subject[0].data
    if not isinstance(subject, Data | Fit):
        raise TypeError(
            "Each group must be a runout.Data, Fit, Ranking, DesignCurve or Posterior, not "
            f"{type(subject).__name__}. To compare IIW lines, report runout.iiw.compare_sets."
        )
    return subject if isinstance(subject, Data) else subject.data


def _basis(subjects: Mapping[Any, Subject], **levels: float | None) -> Basis:
    """A design curve keeps its own survival and confidence."""
    given = {name: level for name, level in levels.items() if level is not None}
    for curve in (each for each in subjects.values() if isinstance(each, DesignCurve)):
        for name in levels:
            if given.setdefault(name, own := getattr(curve, name)) != own:
                raise ValueError(
                    f"The design curve is for {percent(own)} {name}, but the report is for "
                    f"{given[name]!r}. Make the curve again with {name}={given[name]!r}."
                )
    return Basis(given.get("survival", 0.95), given.get("confidence", 0.95))


def _analysis(subject: Subject, source: Source, request: Request) -> Analysis:
    fits = subject.fit if isinstance(subject, DesignCurve | Posterior) else subject
    fits = quietly(compare)(fits) if isinstance(fits, Data) else fits
    return Analysis(
        fits if isinstance(fits, Ranking) else Ranking([fits], "aic"),
        request,
        source.blocks(),
        source.group,
        subject if isinstance(subject, Posterior) else None,
        given=subject if isinstance(subject, DesignCurve) else None,
    )


def _call(subject: Subject, data: str) -> str:
    """What makes the `subject` again."""
    if isinstance(subject, Data):
        return data
    if isinstance(subject, DesignCurve):
        return "runout.load('design.json')"
    if isinstance(subject, Posterior):
        return posterior_script(subject, _call(subject.fit, data))
    if isinstance(subject, Ranking):
        chosen = {
            "relationships": list(dict.fromkeys(fit.relationship for fit in subject)),
            "distributions": list(dict.fromkeys(life_distribution(fit) for fit in subject)),
            "criterion": subject.criterion,
        }
        keywords = ", ".join(f"{k}={v!r}" for k, v in chosen.items())
        return f"runout.compare({data}, {keywords}{_effects(subject[0])}"
    own = estimate_of(subject)
    fit = own.limit_of or own
    fixed = f", fixed={dict(fit.fixed)!r}" if fit.fixed else ""
    call = (
        f"runout.fit({data}, {fit.relationship!r}, {fit.distribution!r}{fixed}{_effects(subject)}"
    )
    return call + ".limit" * (fit is not own)


def _effects(fit: Fit) -> str:
    """The end of the call that gives it, with its effects and its condition."""
    estimate = estimate_of(fit)
    arguments = {} if estimate.effects is None else estimate.effects.arguments
    at = f".at(**{dict(estimate.conditions)!r})" if estimate.conditions else ""
    return "".join(f", {name}={value!r}" for name, value in arguments.items()) + f"){at}"


def _recipe(subjects: Mapping[Any, Subject], request: Request) -> list[Item]:
    if None in subjects:
        call, key = _call(subjects[None], "data"), "data is a runout.Data of the specimens"
    else:
        lines = (f"    {name!r}: {_call(x, f'data[{name!r}]')},\n" for name, x in subjects.items())
        call, key = f"{{\n{''.join(lines)}}}", "data holds a runout.Data for each group"
    if any(isinstance(each, DesignCurve) for each in subjects.values()):
        key += ", and design.json stands for a design curve that was saved"
    asked = f"survival={request.basis.survival!r}, confidence={request.basis.confidence!r}"
    for name, values in (("cycles", request.cycles), ("stress", request.stress)):
        asked += "" if values is None else f", {name}={values.tolist()!r}"
    return [
        Code(f"result = {call}\nrunout.report(result, 'report.html', {asked})"),
        f"Here, {key}.",
    ]


def of_fits(
    subject: Subject | Mapping[Any, Subject],
    survival: float | None = None,
    confidence: float | None = None,
    cycles: ArrayLike | None = None,
    stress: ArrayLike | None = None,
) -> Document:
    """Of one set, or of a dict of groups."""
    subjects: Mapping[Any, Subject] = subject if isinstance(subject, Mapping) else {None: subject}
    if not subjects:
        raise DataError("The dict of groups is empty: give at least one.")
    if None in subjects and len(subjects) > 1:
        raise DataError("A group is labelled None: give each a name.")
    sources = [Source(_data_of(each), "Tests", group) for group, each in subjects.items()]
    request = Request(_basis(subjects, survival=survival, confidence=confidence), cycles, stress)
    recipe, data = _recipe(subjects, request), [source.data for source in sources]
    assumed = any(isinstance(each, Fit | Posterior) for each in subjects.values())
    analyses = [
        _analysis(x, source, request) for source, x in zip(sources, subjects.values(), strict=True)
    ]
    fits = [each.ranking[0] for each in analyses]
    several = any(estimate_of(fit).lacking for fit in fits)
    alone = ["the model of each group that was fitted alone"] * assumed
    key = headline_key(request, True, alone, by_condition=several)
    points = headline_points(data, request)
    set_common_cycles(data, request)
    parts = [
        fit_part(source, each, points, verbose=False)
        for source, each in zip(sources, analyses, strict=True)
    ]
    return fit_document("S-N analysis", sources, parts, key, recipe)
