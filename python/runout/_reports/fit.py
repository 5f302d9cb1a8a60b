"""The document of fits: of one set of data, or of each of its groups."""

import os
from collections.abc import Sequence
from typing import Any

from numpy.typing import ArrayLike

from .._bayes.posterior import Posterior, summary_of
from .._fitting.design import Basis
from .._fitting.fit import Fit, estimate_of
from .._fitting.ranking import Ranking
from .._inference.models import life_distribution
from .._values.data import headline
from .._values.display import Block, Caution, Code, Item
from .._values.document import Document, Only, Section
from .._values.result import blocks_of
from .analysis import Analysis, choice, design_values
from .bayesian import posterior_results, posterior_script
from .rivals import at_a_glance
from .source import data_fields


def _summary(analysis: Analysis) -> list[Block | Caution]:
    """What was read, the answer, the ranking, and the parameters of the best model."""
    ranking = analysis.ranking
    blocks = [*analysis.read, *choice(analysis), *design_values(analysis)]
    if analysis.design is not None:
        blocks += at_a_glance(ranking, analysis.design)
    if len(ranking) > 1:
        blocks += blocks_of(ranking)
    if analysis.design is not None:
        heading, *rest = blocks_of(ranking.best)
        blocks += [f"Best is {heading}" if len(ranking) > 1 else heading, *rest]
    return [*blocks, *posterior_results(analysis)]


def _content(analysis: Analysis) -> dict[str, Any]:
    ranking, posterior = analysis.ranking, analysis.posterior
    sampled = {} if posterior is None else {"posterior": summary_of(posterior)}
    return {"data": data_fields(ranking[0].data), "fits": list(ranking), **sampled}


def fit_document(title: str, analyses: Sequence[Analysis], recipe: Sequence[Item]) -> Document:
    """The text is a summary. The page has it all, and ends with the `recipe` for it."""

    def page() -> list[Section]:
        from .fit_page import sections_of

        return sections_of(analyses, recipe)

    def text() -> list[Section]:
        return [Section("Summary", _summary(each)) for each in analyses]

    if analyses[0].group is None:
        content = _content(analyses[0])
    else:
        content = {"groups": [{"group": each.group, **_content(each)} for each in analyses]}
    subtitle = "Maximum likelihood analysis of fatigue tests"
    return Document(title, [Only("text", text), Only("page", page)], content, subtitle)


def _script(what: Fit | Ranking, basis: Basis, posterior: Posterior | None) -> str:
    if isinstance(what, Ranking):
        chosen = {
            "relationships": list(dict.fromkeys(fit.relationship for fit in what)),
            "distributions": list(dict.fromkeys(life_distribution(fit) for fit in what)),
            "criterion": what.criterion,
        }
        call = f"runout.compare(data, {', '.join(f'{k}={v!r}' for k, v in chosen.items())})"
    else:
        fit = estimate_of(what).limit_of or estimate_of(what)
        fixed = f", fixed={dict(fit.fixed)!r}" if fit.fixed else ""
        call = f"runout.fit(data, {fit.relationship!r}, {fit.distribution!r}{fixed})"
        call += ".limit" * (fit is not estimate_of(what))
    if posterior is not None:
        call = posterior_script(posterior, call)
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
    read = [f"{headline(data)}.", *(f"Note: {note}" for note in data.notes)]
    recipe: list[Item] = [
        Code(_script(what, basis, posterior)),
        "Here, data is a runout.Data of the specimens.",
    ]
    fit_document(str(title), [Analysis(ranking, basis, read, None, posterior)], recipe).write(path)
