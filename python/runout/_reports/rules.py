"""The documents of the pearl string, of weld classes and of strain-life constants."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.arrays import Floats, positive, within
from .._standards import classification, pearl_string, strain_life
from .._standards.class_curves import (
    WELD_SLOPE,
    above_parent_metal,
    class_curve,
    codes_for,
    curves_table,
)
from .._standards.classification import Classification
from .._standards.design import REFERENCE_CYCLES
from .._standards.pearl_string import PearlString
from .._standards.rules import ByRule, left_out_of, listing_of
from .._standards.strain_life import StrainLife
from .._values.display import Block, Chart, Table, count, rounded
from .._values.document import Document
from .._values.front import Front, Sketch
from .._values.result import blocks_of
from .._values.spreadsheet import Row, at_points
from .fronts import facts_of
from .sets import joined
from .source import Source
from .standards import step

_MOST_LEVELS = 6


@dataclass(frozen=True)
class Kind:
    """`key` says what the figures are in an overview of several sets."""

    title: str
    key: str

    def document(self, sources: Sequence[Source], parts: Sequence[Document]) -> Document:
        subtitle = "No conformity with any standard is claimed."
        return joined(f"{self.title} of {sources[0].name}", sources, parts, self.key, subtitle)


_LEFT_OUT = "Runouts are left out, but for ML, by maximum likelihood. No conformity is claimed."
PEARL_STRING = Kind(
    "Pearl string",
    f"Pearl string, after DIN 50100: lg N = log_C - k lg S, through the n failures above the "
    f"highest runout. {_LEFT_OUT}",
)
STRAIN_LIFE = Kind(
    "Strain-life constants",
    "stress = sigma_f (2N)^b = K (plastic strain)^n, and plastic strain = epsilon_f (2N)^c. "
    f"Small plastic strains stay out of the plastic fits. {_LEFT_OUT}",
)


def weld_kind(rule: str, slope: float, material: str) -> Kind:
    return Kind(
        "Weld class",
        f"The classes are of {material}. The characteristic strength, at 2,000,000 cycles, is by "
        f"the rule {rule} with m = {slope:g}, from n failures. {_LEFT_OUT}",
    )


@dataclass(frozen=True)
class _Own:
    """What sets one rule's document apart.

    Attributes:
        captions: By the name of each plot, of which the first is on the first page.
        median, design: Cycles and stresses, for a plot of several sets.
        more, content: What follows from the result, for people and for JSON.
    """

    method: str
    captions: dict[str, str]
    figures: Row
    headline: Row
    median: tuple[Floats, Floats]
    design: tuple[Floats, Floats] | None = None
    more: Sequence[Block] = ()
    content: Row = field(default_factory=dict)


def _charts(result: ByRule, own: _Own) -> list[Chart]:
    from .._plots import rules

    def chart(plot: Callable[..., object], caption: str) -> Chart:
        return Chart(caption, lambda ax: plot(result, ax=ax))

    return [chart(getattr(rules, name), caption) for name, caption in own.captions.items()]


def _part(source: Source, result: ByRule, own: _Own) -> Document:
    left_out, of = left_out_of(result), source.tag
    told = (*result.notes, *result.doubts)
    answer = [block for block in blocks_of(result)[1 + len(left_out) :] if block not in told]
    notes = [note for note in result.notes if note not in source.data.notes]
    sections = [
        step(f"The rule{of}", [*source.blocks(), result.method, *left_out]),
        step(
            f"The result{of}",
            [*answer, *notes, *own.more],
            result.doubts,
            lambda: _charts(result, own)[0 if of else 1 :],
        ),
        step(f"Specimens{of}", [], on_page=lambda: [listing_of(result)]),
    ]
    reasons = np.array(result.reasons)
    omitted = "; ".join(
        f"{count(result.data.weight[reasons == why].sum(), 'specimen')} ({why})"
        for why in dict.fromkeys(filter(None, result.reasons))
    )

    def front() -> Front:
        facts = facts_of(result.data, result.method) | {"Left out": omitted or "None"}
        sketch = Sketch(result.data, own.median, own.design)
        chart = _charts(result, own)[0]
        return Front(
            facts, chart, [*answer, *notes], result.doubts, "Result", sketch, result.data.notes
        )

    content = {**result.to_dict(), **own.content, **source.fields()}
    beside = {f"likelihood_{name}": x for name, x in (result.likelihood or {}).items()}
    figures = {**own.figures, "left_out": omitted, **beside}
    document = Document(source.title, sections, content, front=front)
    return source.part(document, own.method, figures, own.headline)


def _values(result: ByRule, *names: str) -> dict[str, Any]:
    return {name: getattr(result, name) for name in names}


def _beside(result: ByRule, name: str, bound: str | None = None) -> dict[str, Any]:
    """For an overview: one figure of the likelihood, if there is one."""
    return {f"ML {name}": rounded(result.likelihood[name], bound)} if result.likelihood else {}


def _ends(values: Floats) -> Floats:
    return np.array([values.min(), values.max()])


def _levels(values: Floats) -> Floats:
    """The tested ones or, if they are many, some that span them."""
    distinct = np.unique(values)
    places = np.linspace(0, len(distinct) - 1, _MOST_LEVELS).round().astype(int)
    return np.unique(distinct[places])


def _lives(what: str, at: Floats, tested: Floats, lives: Row) -> tuple[Table, Row]:
    """For people and for JSON."""
    outside = {"extrapolated": ~within(at, tested)}
    shown = {name: list(map(rounded, values)) for name, values in lives.items()}
    table = Table({what: at, **shown, **(outside if outside["extrapolated"].any() else {})})
    return table, {"life": {what: at, **lives, **outside}}


def pearl_string_part(source: Source, line: PearlString, stress: ArrayLike | None) -> Document:
    tested = line.data.stress[line.used]
    at = _levels(tested) if stress is None else positive("stress", stress).ravel()
    lives = {f"N{percent}": line.life(at, percent / 100) for percent in (10, 50, 90)}
    table, content = _lives("stress", at, tested, lives)
    own = _Own(
        "Pearl string, after DIN 50100",
        {"pearl_string": "The lines of finite life are estimates, and not confidence bounds."},
        _values(line, "n", *pearl_string.FIGURES) | at_points(at, lives),
        _values(line, "n", "k", "log_C", "TN", "TS") | _beside(line, "k"),
        (line.life(_ends(tested)), _ends(tested)),
        more=["Cycles by which 10%, 50% and 90% fail. They are not confidence bounds.", table],
        content=content,
    )
    return _part(source, line, own)


def weld_class_part(source: Source, weld: Classification) -> Document:
    rung, material = weld.detail_class, weld.material
    codes = codes_for(material)
    curves = [class_curve(rung, code, material=material) for code in codes] if rung else []
    heading = f"The curves of class {rung}, with no partial factor. m = inf means no failure."
    if any(curve.m != WELD_SLOPE for curve in curves):
        heading += " The IIW keeps this class for parent metal."
    cycles = _ends(np.r_[weld.data.cycles[weld.used], REFERENCE_CYCLES])
    fall = (REFERENCE_CYCLES / cycles) ** (1 / weld.slope)
    options = _values(weld, "rule", "slope", "material", "max_cycles", "n")
    test = {"slope_p_value": weld.slope_test.p_value}
    headline = {"strength": rounded(weld.strength, "lower"), "class": rung}
    own = _Own(
        f"Weld class by rule {weld.rule}",
        {"weld_classes": "The tests among the curves of the classes, at constant amplitude."},
        options | _values(weld, *classification.FIGURES) | test,
        _values(weld, "n", "s") | headline | _beside(weld, "strength", "lower"),
        (cycles, weld.mean_strength * fall),
        (cycles, weld.strength * fall),
        more=[heading, curves_table(curves), *above_parent_metal(curves[-1])] if curves else [],
        content={"curves": {curve.code: curve for curve in curves}},
    )
    return _part(source, weld, own)


def strain_life_part(source: Source, curve: StrainLife, strain: ArrayLike | None) -> Document:
    tested = curve.strain[curve.data.failed]
    at = _levels(tested) if strain is None else positive("strain", strain).ravel()
    lives = {"median_cycles": curve.life(at)}
    table, content = _lives("strain", at, tested, lives)
    cycles = _ends(curve.data.cycles[curve.data.failed])
    others = ("transition_reversals", "s_elastic", "s_plastic", "modulus", "least_plastic")
    captions = {
        "strain_life": "The median strain-life curve, and its elastic and plastic parts.",
        "cyclic_curve": "The cyclic stress-strain curve.",
    }
    own = _Own(
        "Strain-life constants by least squares",
        captions,
        _values(curve, *strain_life.FIGURES, *others) | at_points(at, lives),
        _values(curve, *strain_life.FIGURES) | _beside(curve, "b"),
        (cycles, curve.sigma_f * (2 * cycles) ** curve.b),
        more=["Lives on the curve, at total strain amplitudes:", table],
        content=content,
    )
    return _part(source, curve, own)


def _alone(result: ByRule, kind: Kind, part: Callable[..., Document], *more: Any) -> Document:
    """The report of a result that a program has made."""
    source = Source(result.data, "the tests")
    return kind.document([source], [part(source, result, *more)])


def of_pearl_string(line: PearlString, stress: ArrayLike | None = None) -> Document:
    return _alone(line, PEARL_STRING, pearl_string_part, stress)


def of_weld_class(weld: Classification) -> Document:
    return _alone(weld, weld_kind(weld.rule, weld.slope, weld.material), weld_class_part)


def of_strain_life(curve: StrainLife) -> Document:
    return _alone(curve, STRAIN_LIFE, strain_life_part, None)
