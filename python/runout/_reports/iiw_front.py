"""The first page of an IIW report on one set."""

from collections.abc import Sequence

import numpy as np

from .._standards.design import REFERENCE_CYCLES, DesignCurve, MeanLine, curve_name, tested_of
from .._standards.line import METHODS, Line, line_summary
from .._values.data import Data
from .._values.display import Block, Table, cell, rounded
from .._values.front import Front, Sketch
from .fronts import facts_of
from .standards import plots


def line_front(
    data: Data,
    line: MeanLine,
    subject: MeanLine,
    whose: str,
    curves: Sequence[DesignCurve],
    doubts: Sequence[str],
) -> Front:
    """The design `curves` of `subject`, which stands for `whose` life, and the mean `line`."""
    answer: list[Block] = []
    notes = [note for each in curves for note in each.notes]
    if curves:
        table = {
            f"design curve of {whose}": [
                curve_name(x) + f" ({x.form} form)" * (x.form != "exact") for x in curves
            ],
            f"strength at {cell(REFERENCE_CYCLES)} cycles": [
                rounded(each.characteristic_strength, "lower") for each in curves
            ],
            f"flat from {cell(curves[0].knee_cycles)} cycles": [
                rounded(each.fatigue_limit, "lower") for each in curves
            ],
        }
        answer += [Table(table), "They include no safety factor. The flat part is a convention."]
    method = "Limits about a mean line"
    if isinstance(line, Line):
        method += f", by {METHODS[line.method]}"
        answer += line_summary(line)
        notes += line.notes
    else:
        answer += [
            f"The mean line is log N = {cell(line.log_A)} - {cell(line.m)} log S, to base 10."
        ]
    tested = tested_of(line).stress
    stress = np.array([tested.min(), tested.max()])
    return Front(
        facts_of(data, method),
        plots().design_curves(line, subject, curves, whose),
        [*answer, *(note for note in dict.fromkeys(notes) if note not in doubts)],
        doubts,
        sketch=Sketch(data, (line.life(stress), stress)),
        notes=data.notes,
    )
