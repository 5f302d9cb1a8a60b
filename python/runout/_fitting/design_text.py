"""A design curve in words."""

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._inference.models import model_name
from .._values.data import stress_in_words
from .._values.display import Block, Table, cell, count, percent
from .design_record import DesignModel, DesignRecord
from .design_table import DesignTable
from .fit import estimate_of


def out_of_reach(curve: DesignRecord, cycles: ArrayLike = (), stress: ArrayLike = ()) -> list[str]:
    """Why the curve has no value at some of these points."""
    reasons = []
    if np.any(np.greater(cycles, curve.cycles[-1])):
        reasons.append(_core.why_no_strength_beyond(curve.cycles[-1]))
    if np.any(np.greater(stress, curve.stress[0])):
        reasons.append(
            f"These data give no design life above the stress {cell(curve.stress[0])}: check its "
            "unit, or test at higher stresses."
        )
    return reasons


def design_blocks(curve: DesignRecord, *tables: DesignTable) -> list[Block]:
    """What design values mean, the `tables` of them, and how they were found."""
    survival, confidence = percent(curve.survival), percent(curve.confidence)
    name, assumed = model_name(curve.fit), curve.models[0].part == "assumed"
    meaning = (
        f"Design values are for {survival} survival at {confidence} "
        f"{'posterior probability' if curve.method == 'posterior' else 'confidence'}: "
        f"{'if the model holds, ' * assumed}one can be {confidence} confident that at least "
        f"{survival} of parts like these exceed each. "
        + (
            f"The model {name} is assumed. "
            if assumed
            else "They allow for the choice among the models fitted. "
        )
        + f"They include no safety factor. Stress is {stress_in_words(tables[0].data)}."
    )
    if whom := estimate_of(curve.fit).subject:
        meaning += f" They are for {whom}."
    method = {
        "calibrated": "lower likelihood bounds, calibrated with "
        f"{count(curve.replicates, 'simulated test')}",
        "likelihood": "lower likelihood bounds",
        "posterior": f"lower credible bounds, from {count(curve.replicates, 'draw')}",
    }[curve.method] + f" (seed {curve.seed})" * bool(curve.replicates)
    key = (
        f"The estimate is of the value that {survival} exceed. It and the median are by maximum "
        f"likelihood, with {name}. "
    ) * tables[0].has_estimates + f"Design values are {method}."
    if any(np.isinf(table.median).any() for table in tables):
        key += " inf: at that stress, that many parts never fail."
    return [meaning, *(each.shown() for each in tables if not np.isnan(each.design).all()), key]


def _part_in_words(model: DesignModel, curve: DesignRecord) -> str:
    """Only the lives from a tenth of the shortest test to 100 times the longest are spoken of."""
    if model.part == "calibrates":
        return "widens its relationship's bound"
    if model.governs == ((curve.cycles[0], curve.cycles[-1]),):
        return "governs throughout"
    tested = estimate_of(curve.fit).specimens.cycles
    low, high = 0.1 * tested.min(), 100 * tested.max()
    low, high = max(low, curve.cycles[0]), min(high, curve.cycles[-1])
    spans = []
    for first, last in model.governs:
        if first < high and last > low:
            start, end = (cell(float(f"{cycles:.2g}")) for cycles in (first, last))
            ends = [f"from {start}"] * bool(first > low) + [f"to {end}"] * bool(last < high)
            spans.append(" ".join(ends) or "throughout")
    if spans:
        return f"governs {', '.join(spans)}"
    return "governs far from the tests" if model.governs else "gives a higher bound"


def allowed_for(curve: DesignRecord) -> list[Block]:
    """The models, and which governs at which lives."""
    if curve.models[0].part == "assumed":
        return []
    table = {
        "the design curve allows for": [model_name(model) for model in curve.models],
        "its part, by cycles": [_part_in_words(model, curve) for model in curve.models],
    }
    return [Table(table)]
