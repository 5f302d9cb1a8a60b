"""The document of lives or strengths from one model, or from a design curve."""

from collections.abc import Sequence

from .._base.arrays import Floats
from .._fitting.design import DesignCurve, design_blocks, lives_of, out_of_reach, strengths_of
from .._fitting.fit import Fit
from .._inference.models import model_name
from .._values.data import stress_in_words
from .._values.display import Caution, Item, percent
from .._values.document import Document, Section
from .._values.interval import Interval
from .._values.result import blocks_of


def prediction_document(fit: Fit, bounds: Interval, p: float, notes: Sequence[str]) -> Document:
    """The `notes` are about the method."""
    data = fit.data
    heading = (
        f"{model_name(fit)}: the {bounds.quantity} at which {percent(p)} have failed. "
        f"Stress is {stress_in_words(data)}, and life is in cycles. The model is assumed."
    )
    model = {name: getattr(fit, name) for name in ("relationship", "distribution", "status")}
    units = {"measure": data.measure, "stress_unit": data.stress_unit}
    doubts = [*fit.doubts, *notes]
    blocks: list[Item] = [heading, *map(Caution, doubts), *blocks_of(bounds)]
    section = Section(bounds.quantity.capitalize(), blocks)
    return Document(
        "Prediction",
        [section],
        {**model, **units, **bounds.to_dict(), "doubts": [*doubts, *bounds.doubts]},
    )


def design_document(curve: DesignCurve, **at: Floats) -> Document:
    """The design values at some `cycles`, or at some `stress`."""
    key = "strengths" if "cycles" in at else "lives"
    table = (strengths_of if "cycles" in at else lives_of)(curve, *at.values())
    doubts = list(dict.fromkeys([*curve.doubts, *out_of_reach(curve, **at)]))
    levels = {"survival": curve.survival, "confidence": curve.confidence}
    units = {"measure": curve.fit.data.measure, "stress_unit": curve.fit.data.stress_unit}
    section = Section("Design values", [*map(Caution, doubts), *design_blocks(curve, table)])
    content = {**units, "design": {**levels, key: table.rows(), "doubts": doubts}}
    return Document("Prediction", [section], content)
