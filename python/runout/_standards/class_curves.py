"""The S-N curves of the classes of welded details, for ranges of normal stress in MPa."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.arguments import one_positive
from .._base.arrays import Floats, positive, unwrap
from .._base.errors import check_choice, warn
from .._inference.damage import checked_history
from .._values.display import Block, Table, rounded
from .._values.result import Result
from .design import REFERENCE_CYCLES
from .rules import not_at_hand

CLASSES = {
    "steel": (160, 140, 125, 112, 100, 90, 80, 71, 63, 56, 50, 45, 40, 36),
    "aluminium": (71, 50, 45, 40, 36, 32, 28, 25, 22, 20, 18, 16, 14, 12),
}
CODES = {"eurocode": "EN 1993-1-9:2005", "iiw": "the IIW recommendations"}
WELD_SLOPE = 3.0
_PARENT_SLOPE = 5.0
EUROCODE_KNEE = 5e6


@dataclass(frozen=True, repr=False)
class ClassCurve(Result):
    """The design curve of a class, with no partial factor. Stresses are ranges in MPa.

    Attributes:
        detail_class: The stress range at two million cycles.
        m: The slope up to `knee_cycles`.
        m_constant: The slope beyond, at constant amplitude. It is infinite where nothing fails.
        m_spectrum: The slope beyond, in a spectrum, as far as `cutoff_cycles`.
        code, material: As asked for.
        knee_cycles, knee_stress: Where the slope changes.
        cutoff_cycles, cutoff_stress: Where a spectrum's cycles stop doing damage: `inf` and 0 if
            they never do.
    """

    detail_class: int
    code: str
    material: str
    m: float
    knee_cycles: float
    knee_stress: float
    m_constant: float
    m_spectrum: float
    cutoff_cycles: float
    cutoff_stress: float

    def life(self, stress: ArrayLike) -> Any:
        """Cycles at the constant range `stress`: `inf` where nothing fails."""
        ranges = positive("stress", stress)
        warn(*above_parent_metal(self, ranges))
        return unwrap(self._lives(ranges, self.m_constant))

    def strength(self, cycles: ArrayLike) -> Any:
        """The constant stress range that lasts `cycles`."""
        ranges = strengths_on(self, positive("cycles", cycles))
        warn(*above_parent_metal(self, ranges))
        return unwrap(ranges)

    def miner_sum(self, stress: ArrayLike, cycles: ArrayLike) -> float:
        """The sum of cycles over life, for `cycles` at each range `stress` of a spectrum."""
        ranges, counts = checked_history(cycles, stress=positive("stress", stress)).values()
        harms = (ranges >= self.cutoff_stress) & (counts > 0)
        warn(*above_parent_metal(self, ranges[harms]))
        with np.errstate(divide="ignore"):
            return float(np.sum(counts[harms] / self._lives(ranges[harms], self.m_spectrum)))

    def _lives(self, stress: Floats, beyond: float) -> Floats:
        with np.errstate(over="ignore"):
            first = REFERENCE_CYCLES * (self.detail_class / stress) ** self.m
            second = self.knee_cycles * (self.knee_stress / stress) ** beyond
        return np.asarray(np.maximum(first, second))

    def _blocks(self) -> Sequence[Block]:
        title = f"Class {self.detail_class} of {CODES[self.code]}, for {self.material}."
        units = "Stresses are ranges in MPa, with no partial factor."
        remarks = [*above_parent_metal(self), not_at_hand(CODES[self.code])]
        return [f"{title} {units}", curves_table([self]), *remarks]


def strengths_on(curve: ClassCurve, cycles: Floats) -> Floats:
    first = _along(curve.detail_class, REFERENCE_CYCLES, curve.m, cycles)
    second = _along(curve.knee_stress, curve.knee_cycles, curve.m_constant, cycles)
    return np.asarray(np.maximum(first, second))


def above_parent_metal(curve: ClassCurve, ranges: Floats | float = math.inf) -> list[str]:
    """A doubt, if at any of the `ranges` an IIW curve outlasts that of its top class."""
    top = CLASSES[curve.material][0]
    if curve.code != "iiw" or curve.detail_class == top:
        return []
    crossing = top * (top / curve.detail_class) ** (curve.m / (_PARENT_SLOPE - curve.m))
    doubt = (
        f"Above {rounded(crossing, 'lower')} MPa, the IIW's curve of class {curve.detail_class} "
        f"outlasts that of parent metal, class {top}, which no weld does. Take the shorter life."
    )
    return [doubt] if np.any(ranges > crossing) else []


def curves_table(curves: Sequence[ClassCurve]) -> Table:
    names = {
        "curve": "code",
        "m": "m",
        "knee at": "knee_cycles",
        "knee": "knee_stress",
        "m beyond": "m_constant",
        "in spectrum": "m_spectrum",
        "cut-off at": "cutoff_cycles",
        "cut-off": "cutoff_stress",
    }
    return Table({head: [getattr(each, name) for each in curves] for head, name in names.items()})


def _along(stress: float, cycles: float, m: float, at: Any) -> Any:
    """The stress `at` some cycles, on the line of slope `m` through a point."""
    return stress * (cycles / at) ** (1 / m)


def codes_for(material: str) -> list[str]:
    return list(CODES) if material == "steel" else ["iiw"]


def class_curve(detail_class: int, code: str, *, material: str = "steel") -> ClassCurve:
    """The design curve of a class of welded details.

    Args:
        detail_class: Its stress range in MPa at two million cycles, such as 71.
        code: "eurocode", which is for steel only, or "iiw".
        material: "steel" or "aluminium".
    """
    check_choice("code", code, CODES)
    check_choice("material", material, CLASSES)
    if code not in codes_for(material):
        raise ValueError(f"{CODES[code]} is for steel. For {material}, ask for the curve of 'iiw'.")
    rungs, stress = CLASSES[material], one_positive("detail_class", detail_class)
    if stress not in rungs:
        listed = ", ".join(map(str, rungs))
        raise ValueError(f"{stress:g} is no class of {material}. Choose from: {listed}.")
    if code == "eurocode":
        m, knee, constant, cutoff = WELD_SLOPE, EUROCODE_KNEE, math.inf, 1e8
    else:  # Its top class is parent metal.
        m, knee, constant, cutoff = WELD_SLOPE, 1e7, 22.0, math.inf
        m = _PARENT_SLOPE if stress == rungs[0] else m
    at_knee, spectrum = _along(stress, REFERENCE_CYCLES, m, knee), 2 * m - 1
    at_cutoff = _along(at_knee, knee, spectrum, cutoff)
    return ClassCurve(
        int(stress), code, material, m, knee, at_knee, constant, spectrum, cutoff, at_cutoff
    )
