"""A stress ratio that a table does not state, from two of its stresses."""

from dataclasses import replace
from itertools import combinations

import numpy as np

from .._base.arrays import Floats
from . import quantities
from .body import Body
from .grid import cell_text
from .headers import heading
from .messages import Notes
from .numerals import Numerals
from .options import Options

# Each measure as a combination of the maximum and the minimum, the preferred first.
_MEASURES = {
    "maximum": (1.0, 0.0),
    "minimum": (0.0, 1.0),
    "mean": (0.5, 0.5),
    "amplitude": (0.5, -0.5),
    "range": (1.0, -1.0),
}
# Small whole numbers are more likely exact than so coarsely rounded.
_MOST_ROUNDING = 0.01


def _pair(body: Body) -> tuple[int, int] | None:
    """Two columns in one unit that tell the cycle. Each must be the only one of its measure."""
    found: dict[tuple[str | None, str | None], list[int]] = {}
    for column in body.with_role("stress"):
        about = body.headings[column]
        if about.log_base is None:
            found.setdefault((about.measure, about.unit), []).append(column)
    for measures in combinations(_MEASURES, 2):
        for unit in dict.fromkeys(unit for _, unit in found):
            first, second = (found.get((measure, unit), []) for measure in measures)
            if len(first) == len(second) == 1 and measures != ("amplitude", "range"):
                return first[0], second[0]
    return None


def can_derive(body: Body) -> bool:
    """Whether the table has the means to tell a stress ratio, and no column of it."""
    return not body.with_role("ratio") and _pair(body) is not None


def name_to_derive(body: Body, options: Options) -> str | None:
    """The covariate that is named as a stress ratio, if it is to be worked out."""
    names = [x for x in options.covariates if isinstance(x, str) and heading(x).role == "ratio"]
    return names[0] if names and can_derive(body) else None


def _half_step(values: Floats) -> float:
    """Half of the last decimal place that any of them uses."""
    known = values[np.isfinite(values)]
    steps = (0.5 / 10**d for d in range(7) if np.array_equal(known.round(d), known))
    return next(steps, 0.0)


def _nominal(ratios: Floats, slack: Floats) -> Floats:
    """Ratios that differ by no more than their `slack` become the roundest that fits them all."""
    result, rows = ratios.copy(), np.flatnonzero(np.isfinite(ratios))
    rows = rows[np.argsort((ratios + slack)[rows])]
    lows, highs = (ratios - slack)[rows], (ratios + slack)[rows]
    latest, start = np.maximum.accumulate(lows), 0
    while start < len(rows):
        end = int(np.searchsorted(latest, highs[start], side="right"))
        low, high, alike = latest[end - 1], highs[start], rows[start:end]
        if np.ptp(ratios[alike]) > 0:
            rounded = (round(float(low + high) / 2, d) + 0.0 for d in range(13))
            result[alike] = next((x for x in rounded if low <= x <= high), high)
        start = end
    return result


def with_ratio(
    body: Body, name: str, options: Options, notes: Notes
) -> tuple[Body, tuple[int, int]]:
    """With one more column, and the two that it is from. It is empty where either is missing."""
    pair = _pair(body)
    assert pair is not None
    numerals = {column: Numerals(body.cells(column)) for column in pair}
    values: list[Floats] = [
        own.values(quantities.decimal_sign(body, column, numerals, False, options.decimal, notes))
        for column, own in numerals.items()
    ]
    mixes = [_MEASURES[str(body.headings[column].measure)] for column in pair]
    inverse = np.linalg.inv(mixes)
    highest, lowest = inverse @ values
    if (swapped := lowest > highest).any():
        text = f", which with {body.title(pair[0])} puts the minimum above the maximum: correct it."
        raise body.fault(swapped.argmax(), pair[1], text)
    with np.errstate(divide="ignore", invalid="ignore"):
        exact = np.round(lowest / highest, 12)
        slopes = (inverse[1] - np.outer(exact, inverse[0])) / highest[:, None]
        slack = np.abs(slopes).sum(axis=1) * min(map(_half_step, values))
        ratios = _nominal(exact, np.minimum(slack, _MOST_ROUNDING))
    notes.remark(
        f"{name} = Smin / Smax was worked out from {' and '.join(map(body.title, pair))}."
        + " Ratios that differ only by the rounding of those were taken as one."
        * (not np.array_equal(ratios, exact, equal_nan=True))
    )
    cells = ["" if np.isnan(x) else cell_text(x) for x in ratios.tolist()]
    wider = body.with_columns({body.grid.width: cells}, {body.grid.width: [name]})
    # Spills have been looked for, and this column past the header would seem one.
    return replace(wider, header_width=0), pair
