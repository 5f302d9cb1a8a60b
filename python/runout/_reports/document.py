"""The report of a fit or a ranking."""

import os
import platform
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from .. import __version__
from .._base.errors import doubts
from .._bayes import Posterior
from .._fitting.design import Basis
from .._fitting.fit import Fit
from .._fitting.ranking import Ranking
from .._inference.centred import centred_form
from .._plots.comparison import comparison
from .._plots.diagram import MOST_MODELS, sn
from .._values.display import Table, percent
from . import bayesian
from .analysis import Analysis, analyse, choice, design_values
from .diagnosis import diagnosis
from .formulas import formula
from .page import Caution, Chart, Code, Item, Section, write_page

_MOST_ROWS = 5000


def _answer(analysis: Analysis) -> list[Item]:
    basis, fit = analysis.basis, analysis.ranking[0]
    if analysis.design is None:
        return [*choice(analysis), Chart("The specimens.", lambda ax: sn(fit.data, ax=ax))]

    def draw(ax: Axes) -> None:
        # The design values have raised the same doubts, and a bound that is NaN leaves a gap.
        with doubts():
            sn(fit, (basis.p, 0.5), ax=ax, **basis.options(fit.data))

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
    return [*([chart] if analysis.design else []), *ranking._blocks()]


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
    with doubts() as cautions:
        bounds = [
            fit.parameter_interval(name, method="likelihood", confidence=confidence)
            for name in fit.parameters
        ]
    notes = [each._notes()[0] for each in bounds]
    table = {
        "parameter": list(fit.parameters),
        "estimate": [
            f"{value:.8g}" if np.isfinite(value) else value for value in fit.parameters.values()
        ],
        "standard error": [
            "fixed" if n in fit.fixed else e for n, e in fit.standard_errors.items()
        ],
    }
    limits = {
        "parameter": list(fit.parameters),
        "lower limit": [each.lower for each in bounds],
        "upper limit": [each.upper for each in bounds],
        **({"note": notes} if any(notes) else {}),
    }
    equation, symbols = formula(fit)
    key = dict.fromkeys(line for each in bounds for line in each._key())
    method = f"Limits, two-sided at {percent(confidence)} confidence, by {bounds[0]._method()}."
    items: list[Item] = [
        Code(equation),
        symbols,
        Table(table),
        *centred_form(fit),
        f"Log-likelihood {fit.loglik:.3f}, AIC {fit.aic:.2f}, BIC {fit.bic:.2f}.",
        " ".join([method, *key]),
        Table(limits),
    ]
    if fit.limit is not None and fit.limit.relationship != fit.relationship:
        values = ", ".join(f"{name} = {x:.8g}" for name, x in fit.limit.parameters.items())
        items += [
            f"The curve itself is the limiting case {fit.limit.relationship}:",
            Code(f"{formula(fit.limit)[0]}, and {values}"),
        ]
    return [*items, *map(Caution, cautions)]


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
        Section("Bayesian analysis", bayesian.account(analysis)),
        Section("Data", _specimens(analysis)),
    ]


def _overlay(analyses: Sequence[Analysis]) -> list[Item]:
    if not 1 < len(analyses) <= MOST_MODELS:
        return []
    groups = {a.group: a.design.fit if a.design else a.ranking[0].data for a in analyses}
    return [Chart("Each group, with the median of its best model.", lambda ax: sn(groups, ax=ax))]


def write_report(
    path: str | os.PathLike[str], title: str, analyses: Sequence[Analysis], recipe: Sequence[Item]
) -> None:
    """One page for all the `analyses`, which ends with the `recipe` that makes it again."""
    sections = [Section("All groups", _overlay(analyses))]
    for analysis in analyses:
        prefix = "" if analysis.group is None else f"{analysis.group}: "
        sections += [Section(prefix + each.heading, each.items) for each in _sections(analysis)]
    versions = f"runout {__version__}, NumPy {np.__version__}, Python {platform.python_version()}"
    sections.append(Section("To reproduce this report", [f"It was made with {versions}:", *recipe]))
    write_page(path, title, sections, subtitle="Maximum likelihood analysis of fatigue tests")


def _script(what: Fit | Ranking, basis: Basis, posterior: Posterior | None) -> str:
    if isinstance(what, Ranking):
        chosen = {
            "relationships": list(dict.fromkeys(fit.relationship for fit in what)),
            "distributions": list(dict.fromkeys(fit._core.distribution() for fit in what)),
            "criterion": what.criterion,
        }
        call = f"runout.compare(data, {', '.join(f'{k}={v!r}' for k, v in chosen.items())})"
    else:
        fit = what._limit_of or what
        fixed = f", fixed={dict(fit.fixed)!r}" if fit.fixed else ""
        call = f"runout.fit(data, {fit.relationship!r}, {fit.distribution!r}{fixed})"
        call += ".limit" * (fit is not what)
    if posterior is not None:
        call = bayesian.script(posterior, call)
    asked = f"survival={basis.survival!r}, confidence={basis.confidence!r}"
    for name, values in (("cycles", basis.cycles), ("stress", basis.stress)):
        asked += "" if values is None else f", {name}={values.tolist()!r}"
    return f"result = {call}\nrunout.report(result, 'report.html', {asked})"


def report(
    fit_or_ranking: Fit | Ranking | Posterior,
    path: str | os.PathLike[str],
    *,
    survival: float = 0.95,
    confidence: float = 0.95,
    cycles: ArrayLike | None = None,
    stress: ArrayLike | None = None,
    title: str = "S-N analysis",
) -> None:
    """Write one HTML file, which needs no network: design values, plots, checks and data.

    Args:
        fit_or_ranking: A `Fit`, or a `Ranking`, whose best fit then gives the design values; or a
            `Posterior`, for the report of its fit with a Bayesian section.
        path: The file to write.
        survival: The fraction of parts that exceed a design value.
        confidence: That they do.
        cycles: Lives at which to give design strengths. By default, round ones in the tested range.
        stress: Stresses at which to give design lives. By default, some in the tested range.
        title: The heading of the page.
    """
    what, posterior = fit_or_ranking, None
    if isinstance(what, Posterior):
        posterior, what = what, what.fit
    if not isinstance(what, Fit | Ranking):
        raise TypeError(
            f"Expected the result of runout.fit, runout.compare or runout.sample, "
            f"not {type(what).__name__}."
        )
    basis = Basis(survival, confidence, cycles, stress)
    ranking = what if isinstance(what, Ranking) else Ranking([what], "aic")
    data = ranking[0].data
    read = [f"{data._headline()}.", *(f"Note: {note}" for note in data.notes)]
    recipe: list[Item] = [
        Code(_script(what, basis, posterior)),
        "Here, data is a runout.Data of the specimens.",
    ]
    write_report(path, str(title), [analyse(ranking, basis, read, posterior=posterior)], recipe)
