"""The document of fits: of one set of data, or of each of its groups."""

import platform
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from .._base.arrays import Floats
from .._base.version import VERSION
from .._bayes.posterior import summary_of
from .._inference.models import model_name
from .._values.display import Item
from .._values.document import Document, Only, Section
from .._values.front import Front
from .analysis import Analysis
from .answer import design_fields
from .engineering import engineering_row
from .fit_figures import figures, shown_figures
from .fit_text import doubts_of_best, in_brief, in_full
from .sets import joined
from .source import Source, data_fields


def fit_part(
    source: Source, analysis: Analysis, points: dict[str, Floats], verbose: bool
) -> Document:
    """One set. Its headline has design values at `points`."""

    @cache
    def page() -> tuple[Front, list[Section]]:
        from .fit_page import page_of

        return page_of(analysis)

    summary = Section("Summary", (in_full if verbose else in_brief)(analysis))
    sections = [Only("text", lambda: [summary]), Only("page", lambda: page()[1])]
    content = ({} if source.group is None else {"group": source.group}) | _content(analysis)
    design = analysis.first_design
    method = "maximum likelihood" if design is None else design.method
    part = source.part(
        Document(source.title, sections, content, front=lambda: page()[0]),
        method,
        figures(analysis),
        shown_figures(analysis, points),
        doubts_of_best(analysis),
    )
    rows = [
        source.row(method, figures(case), [*case.cautions, *doubts_of_best(case)])
        for case in analysis.cases
    ]
    return replace(part, rows=rows or part.rows)


def _content(analysis: Analysis) -> dict[str, Any]:
    ranking, posterior = analysis.ranking, analysis.posterior
    sampled = {} if posterior is None else {"posterior": summary_of(posterior)}
    design: dict[str, Any] = {"design": design_fields(analysis)} if analysis.designs else {}
    if analysis.cases:
        design = {"designs": list(map(design_fields, analysis.cases))}
    if analysis.findings:
        found = [each.fields() for each in analysis.findings]
        design["effects"] = {"estimates_by": model_name(analysis.leader), "parameters": found}
    if analysis.shown is not None:
        design["demonstration"] = analysis.shown.fields()
    quoted = {"engineering": engineering_row(analysis.leader)}
    data = data_fields(ranking[0].data)
    return {"data": data, **design, **quoted, "fits": list(ranking), **sampled}


def fit_document(
    title: str,
    sources: Sequence[Source],
    parts: Sequence[Document],
    key: str,
    recipe: Sequence[Item],
) -> Document:
    """All the `parts`. Its page ends with the `recipe` that makes it again."""
    whole = joined(title, sources, parts, key, "Statistical analysis of fatigue tests")
    versions = f"runout {VERSION}, NumPy {np.__version__}, Python {platform.python_version()}"
    ending = Section("To reproduce this report", [f"It was made with {versions}:", *recipe])
    return replace(whole, sections=[*whole.sections, Only("page", lambda: [ending])])
