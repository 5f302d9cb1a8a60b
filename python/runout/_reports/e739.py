"""The document of ASTM E739."""

from collections.abc import Sequence
from typing import Any

from numpy.typing import ArrayLike

from .._base.errors import DataError, quietly
from .._standards import censored, specimens
from .._standards.e739 import analyze, line_blocks, linearity_blocks
from .._values.display import Table
from .._values.document import Document
from .._values.result import blocks_of
from .source import Source
from .standards import following, plots, step


def e739_document(first: Source, parts: Sequence[Document]) -> Document:
    """The `parts` of all the sets, of which `first` is one."""
    content = [part.content for part in parts]
    return Document(
        f"Straight-line analysis of {first.name}",
        [section for part in parts for section in part.sections],
        content[0] if first.group is None else {"groups": content},
        following("ASTM E739-10"),
    )


def e739_part(source: Source, at_stress: ArrayLike | None = None, **options: Any) -> Document:
    """The band is given `at_stress`, by default at each level. The `options` are `analyze`'s."""
    data = source.data
    try:
        line = quietly(analyze)(data, **options)
    except DataError as error:
        raise DataError(" ".join([f"{source.title}: {error}", *data.notes])) from error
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
    cautions, of = line.doubts + band.doubts, "" if source.group is None else f" ({source.title})"
    sections = [
        step(f"The line{of}", blocks, cautions, lambda: [plots().median_band(line)]),
        step(f"Median life{of}", blocks_of(band)),
        step(
            f"Linearity{of}", linearity_blocks(line), on_page=lambda: plots().line_residuals(line)
        ),
        step(f"Specimens{of}", [], on_page=lambda: [specimens.listing(data, level=line.levels)]),
    ]
    more = {"band": band, "likelihood": likelihood, "notes": cautions}
    return Document(source.title, sections, {**line.to_dict(), **source.fields(), **more})
