"""The document of lives or strengths from one model, or from a design curve."""

from collections.abc import Sequence
from dataclasses import replace

from .._base.arrays import Floats
from .._fitting.design import DesignCurve
from .._fitting.design_table import lives_of, strengths_of
from .._fitting.design_text import design_blocks, out_of_reach
from .._fitting.fit import Fit, estimate_of
from .._inference.effects import Conditions
from .._inference.models import model_name
from .._values.data import Data, stress_in_words, take
from .._values.display import Caution, Item, Table, percent
from .._values.document import Document, Section
from .._values.interval import Interval, Wording, key_of
from .._values.result import columns_of, rows_of
from .._values.spreadsheet import described, in_condition
from .effects import condition_columns


def prediction_document(
    fit: Fit,
    data: Data,
    cases: Sequence[tuple[Conditions, Interval]],
    p: float,
    notes: Sequence[str],
) -> Document:
    """Bounds in each condition. The `data` have the labels to show. `notes` are on the method."""
    first, effects = cases[0][1], estimate_of(fit).effects
    heading = (
        f"{model_name(fit)}: the {first.quantity} at which {percent(p)} have failed. "
        f"Stress is {stress_in_words(data)}, and life is in cycles. The model is assumed."
    ) + " The values are for a part from a new lot." * bool(effects and effects.lot)
    model = {name: getattr(fit, name) for name in ("relationship", "distribution", "status")}
    units = {"measure": data.measure, "stress_unit": data.stress_unit}
    general, words = [*fit.doubts, *notes], Wording(first)
    blocks: list[Item] = [heading, *map(Caution, general), words.heading, _table(cases)]
    key = key_of(*(bounds for _, bounds in cases)) + [words.simulation] * bool(first.replicates)
    section = Section(first.quantity.capitalize(), [*blocks, *filter(None, [" ".join(key)])])
    contents, rows = [], []
    for conditions, bounds in cases:
        doubts = [*general, *bounds.doubts]
        about = {
            **{name: getattr(bounds, name) for name in ("quantity", "confidence", "side")},
            **described(data.measure, data.stress_unit, bounds.method),
            "model": model_name(fit),
            "doubts": " ".join(doubts),
        }
        where = {"conditions": conditions} if conditions else {}
        contents.append({**model, **units, **where, **bounds.to_dict(), "doubts": doubts})
        rows += [in_condition(conditions) | x | about for x in rows_of(columns_of(bounds))]
    content = contents[0] if len(cases) == 1 else {"predictions": contents}
    return Document("Prediction", [section], content, rows=rows)


def _table(cases: Sequence[tuple[Conditions, Interval]]) -> Table:
    """One for all the conditions. A column that only some have is empty for the others."""
    tables = [Wording(bounds).table(rough=True).columns for _, bounds in cases]
    sizes = [len(table["estimate"]) for table in tables]
    headings = dict.fromkeys(x for table in sorted(tables, key=len)[::-1] for x in table)
    conditions = [each for (each, _), size in zip(cases, sizes, strict=True) for _ in range(size)]
    columns = {
        name: [x for own, n in zip(tables, sizes, strict=True) for x in own.get(name, [""] * n)]
        for name in headings
    }
    return Table(condition_columns(conditions, columns) | columns)


def design_document(curve: DesignCurve, data: Data, **at: Floats) -> Document:
    """The design values at some `cycles` or `stress`. The `data` have the labels to show."""
    key = "strengths" if "cycles" in at else "lives"
    table = (strengths_of if "cycles" in at else lives_of)(curve, *at.values())
    table = replace(table, data=take(data, stress=table.data.stress, cycles=table.data.cycles))
    doubts = list(dict.fromkeys([*curve.doubts, *out_of_reach(curve, **at)]))
    levels = {"survival": curve.survival, "confidence": curve.confidence}
    units = {"measure": data.measure, "stress_unit": data.stress_unit}
    conditions = estimate_of(curve.fit).conditions
    section = Section("Design values", [*map(Caution, doubts), *design_blocks(curve, table)])
    where = {"at": conditions} if conditions else {}
    content = {**units, "design": {**where, **levels, key: table.rows(), "doubts": doubts}}
    about = {
        "quantity": table.quantity,
        **levels,
        **described(data.measure, data.stress_unit, curve.method),
        "doubts": " ".join(doubts),
    }
    rows = [in_condition(conditions) | row | about for row in table.rows()]
    return Document("Prediction", [section], content, rows=rows)
