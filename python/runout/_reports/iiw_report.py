"""The reports of the IIW results that a program has made."""

from dataclasses import replace

from .._base.arguments import one_fraction
from .._fitting.design_record import fraction_failing
from .._standards import specimens
from .._standards.comparison import Comparison, sets_of
from .._standards.design import DesignCurve, MeanLine, lower_tail, mean_line_of, tested_of
from .._values.data import headline, join
from .._values.document import Document, Section
from .._values.front import Front
from .._values.result import blocks_of
from .iiw import GUIDE, given_line
from .iiw_front import line_front
from .iiw_steps import Choices
from .standards import plots

_TITLE = "IIW analysis"


def of_line(line: MeanLine, survival: float = 0.975, confidence: float = 0.9) -> Document:
    """The defaults are the guide's."""
    p = float(lower_tail(fraction_failing(one_fraction("survival", survival))))
    choices = Choices(p=p, confidence=one_fraction("confidence", confidence))
    return replace(given_line(line, choices), title=_TITLE, subtitle=GUIDE)


def of_curve(curve: DesignCurve) -> Document:
    line, data = mean_line_of(curve), tested_of(curve)
    front = line_front(data, line, line, "this analysis", [curve], curve.doubts)
    sections = [Section("Specimens", [specimens.listing(data)])]
    return Document(_TITLE, sections, subtitle=GUIDE, front=lambda: front)


def of_comparison(comparison: Comparison) -> Document:
    sets = sets_of(comparison)
    chart, *others = plots().comparison_charts(comparison, sets)
    facts = {"Tests": f"{len(sets)} sets, with {headline(join(sets))}"}
    answer = [block for block in blocks_of(comparison) if block not in comparison.doubts]
    front = Front(facts, chart, answer, comparison.doubts, "Comparison of the sets")
    listings = zip(comparison.names, map(specimens.listing, sets), strict=True)
    sections = [
        Section("Analysis of means", others),
        *(Section(f"Specimens ({name})", [table]) for name, table in listings),
    ]
    return Document(_TITLE, sections, subtitle=GUIDE, front=lambda: front)
