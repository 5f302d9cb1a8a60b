"""The document of ASTM E739."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.errors import quietly
from .._fitting.designing import listed_points
from .._standards import censored, specimens
from .._standards.e739 import Analysis, Band, analyze, line_blocks, linearity_blocks
from .._values.display import Table
from .._values.document import Document
from .._values.front import Front, Sketch
from .._values.result import blocks_of
from .._values.spreadsheet import Row, at_points
from .fronts import facts_of
from .sets import joined
from .source import Source
from .standards import following, plots, step

KEY = "ASTM E739-10: log N = A + B X, with X the stress or its logarithm, to base 10."


def e739_document(sources: Sequence[Source], parts: Sequence[Document]) -> Document:
    title = f"Straight-line analysis of {sources[0].name}"
    return joined(title, sources, parts, KEY, following("ASTM E739-10"))


def of_line(line: Analysis, stress: ArrayLike | None = None) -> Document:
    """The report of an analysis that a program has made."""
    source = Source(line.data, "the tests")
    return e739_document([source], [_part(source, line, listed_points("stress", stress))])


def e739_part(source: Source, at_stress: ArrayLike | None = None, **options: Any) -> Document:
    """The band is given `at_stress`, by default at each level. The `options` are `analyze`'s."""
    with source.named_in_errors():
        line = quietly(analyze)(source.data, **options)
    return _part(source, line, at_stress)


def _part(source: Source, line: Analysis, at_stress: ArrayLike | None) -> Document:
    data = source.data
    levels = specimens.group_means(data.stress, line.levels - 1)
    band = quietly(line.band)(levels if at_stress is None else at_stress)
    blocks, likelihood = [*source.blocks(), *line_blocks(line)], None
    if line.log_stress:
        log_a, m, sigma = censored.constants(censored.basquin(data, None))
        likelihood = {"A": log_a, "B": -m, "sigma": sigma}
        blocks += [
            "Maximum likelihood gives the same line, and a sigma that is not corrected for bias:",
            Table({name: [value] for name, value in likelihood.items()}),
        ]
    cautions, of = line.doubts + band.doubts, source.tag
    sections = [
        step(f"The line{of}", blocks, cautions, lambda: [plots().median_band(line)] if of else []),
        step(f"Median life{of}", blocks_of(band)),
        step(
            f"Linearity{of}", linearity_blocks(line), on_page=lambda: plots().line_residuals(line)
        ),
        step(f"Specimens{of}", [], on_page=lambda: [specimens.listing(data, level=line.levels)]),
    ]
    more = {"band": band, "likelihood": likelihood, "notes": cautions}
    content = {**line.to_dict(), **source.fields(), **more}
    document = Document(source.title, sections, content, front=lambda: _front(line, band, cautions))
    return source.part(document, "ASTM E739-10, least squares", *_figures(line, band))


def _front(line: Analysis, band: Band, doubts: Sequence[str]) -> Front:
    data = line.data
    stress = np.geomspace(data.stress.min(), data.stress.max(), 30)
    meaning = "These are medians: half the parts fail sooner, so they are not design values."
    return Front(
        facts_of(data, "Least squares"),
        plots().median_band(line),
        [*line_blocks(line), line.linearity.verdict, *blocks_of(band), meaning],
        doubts,
        "The line and the median lives",
        Sketch(data, (line.life(stress), stress)),
        data.notes,
    )


def _figures(line: Analysis, band: Band) -> tuple[Row, Row]:
    """For a spreadsheet, and for an overview."""
    constants = {name: getattr(line, name) for name in ("A", "B", "sigma")}
    row = {"log_stress": line.log_stress, **constants, "confidence": line.confidence}
    for name, limits in (("A", line.A_interval), ("B", line.B_interval)):
        row |= {f"{name}_lower": limits.lower, f"{name}_upper": limits.upper}
    row |= {"linearity_p_value": line.linearity.p_value, "linearity": line.linearity.verdict}
    lives = {"median_life": band.estimate, "band_lower": band.lower, "band_upper": band.upper}
    is_straight = None if line.linearity.rejected is None else not line.linearity.rejected
    return row | at_points(band.stress, lives), {**constants, "straight": is_straight}
