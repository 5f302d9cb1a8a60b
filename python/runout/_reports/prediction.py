"""The document of lives or strengths from one model."""

from .._fitting.fit import Fit
from .._inference.models import model_name
from .._values.data import stress_in_words
from .._values.display import percent
from .._values.document import Document, Section
from .._values.interval import Interval
from .._values.result import blocks_of


def prediction_document(fit: Fit, bounds: Interval, p: float) -> Document:
    data = fit.data
    heading = (
        f"{model_name(fit)}: the {bounds.quantity} at which {percent(p)} have failed. "
        f"Stress is {stress_in_words(data)}, and life is in cycles."
    )
    model = {name: getattr(fit, name) for name in ("relationship", "distribution", "status")}
    units = {"measure": data.measure, "stress_unit": data.stress_unit}
    section = Section(bounds.quantity.capitalize(), [heading, *blocks_of(bounds)])
    return Document("Prediction", [section], {**model, **units, **bounds.to_dict()})
