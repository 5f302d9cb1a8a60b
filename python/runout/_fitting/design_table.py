"""Design values at a few lives or stresses, beside the estimates."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.arrays import Floats
from .._values.data import Data
from .._values.display import Table, rounded
from .._values.extent import beyond_tests
from .._values.interval import note_column
from .._values.result import rows_of
from .design_record import DesignRecord, core_curve, fraction_failing
from .fit import estimate_of

_USUAL_POINTS = 5


def round_values(low: float, high: float) -> Floats:
    """A few round numbers from `low` to `high`."""
    if high < low * 1.001:
        return np.array([high])
    decades = range(math.floor(math.log10(low)), math.floor(math.log10(high)) + 1)
    for digits in ((1, 2, 5), (1, 3), (1,)):
        values = [x for k in decades for d in digits if low <= (x := float(f"{d}e{k}")) <= high]
        if len(values) <= _USUAL_POINTS:
            break
    if len(values) >= 3:
        return np.array(values[:: math.ceil(len(values) / _USUAL_POINTS)])
    least = (high - low) / (_USUAL_POINTS - 0.01)
    unit = 10.0 ** math.floor(math.log10(least))
    step = next(d * unit for d in (1, 2, 2.5, 5, 10) if d * unit >= least)
    multiples = range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
    return np.array([float(f"{i * step:.12g}") for i in multiples])


def usual_cycles(data: Data) -> Floats:
    """Round lives among the tests."""
    return round_values(data.cycles[data.failed].min(initial=data.cycles.max()), data.cycles.max())


def usual_stresses(data: Data) -> Floats:
    """Those at which specimens failed or, if they are many, round ones; highest first."""
    stress = np.unique(data.stress[data.failed] if data.failed.any() else data.stress)
    return (stress if len(stress) <= _USUAL_POINTS else round_values(stress[0], stress[-1]))[::-1]


def notes_beyond(data: Data, given: str, at: Floats, bounds: Floats) -> list[str]:
    """How far each point lies outside the tests: by a longer life, or else by `at` or its bound."""
    other = "stress" if given == "cycles" else "cycles"
    notes = []
    for point, bound in zip(at.tolist(), bounds.tolist(), strict=True):
        of_point, of_bound = beyond_tests(data, given, point), beyond_tests(data, other, bound)
        outlasts = other == "cycles" and bound > data.cycles.max()
        notes.append((of_bound or of_point) if outlasts else (of_point or of_bound))
    return notes


def extrapolated_column(notes: list[str], untested: str) -> dict[str, Any]:
    """In an `untested` condition, every row has a note."""
    return note_column([x or "untested condition" * bool(untested) for x in notes], "extrapolated")


@dataclass(frozen=True, eq=False)
class DesignTable:
    """Strengths, if "cycles" are `given`, or lives, if the "stress" is.

    The `quantile` and the `median` are by maximum likelihood. Beside a posterior's bounds they
    would ignore its priors, so there they are NaN.
    """

    data: Data
    given: str
    at: Floats
    design: Floats
    quantile: Floats
    median: Floats
    # How the condition of the curve lies outside those tested, if it does.
    untested: str = ""
    has_estimates: bool = True

    @property
    def quantity(self) -> str:
        return "strength" if self.given == "cycles" else "life"

    @property
    def beyond(self) -> list[str]:
        notes = notes_beyond(self.data, self.given, self.at, self.design)
        return [note or self.untested for note in notes]

    def rows(self) -> list[dict[str, Any]]:
        """For JSON."""
        beyond = self.beyond
        columns = {
            self.given: self.at,
            **{name: getattr(self, name) for name in ("design", "quantile", "median")},
            "extrapolated": list(map(bool, beyond)),
            "beyond": beyond,
        }
        return rows_of(columns)

    def shown(self) -> Table:
        """With three digits. Design values are rounded down."""
        table = {
            self.given: self.at,
            f"design {self.quantity}": [rounded(value, "lower") for value in self.design],
        }
        if self.has_estimates:
            table["estimate"] = list(map(rounded, self.quantile))
            table["median"] = list(map(rounded, self.median))
        notes = notes_beyond(self.data, self.given, self.at, self.design)
        return Table({**table, **extrapolated_column(notes, self.untested)})


def _table(curve: DesignRecord, given: str, quantity: str, at: Floats) -> DesignTable:
    best, has_estimates = estimate_of(curve.fit), curve.method != "posterior"
    quantile, median = (
        getattr(best.found(), quantity)(at, p) if has_estimates else np.full(at.shape, np.nan)
        for p in (fraction_failing(curve.survival), 0.5)
    )
    values = getattr(core_curve(curve), quantity)(at), quantile, median
    return DesignTable(best.specimens, given, at, *values, best.untested, has_estimates)


def strengths_of(curve: DesignRecord, cycles: Floats | None = None) -> DesignTable:
    at = usual_cycles(estimate_of(curve.fit).specimens) if cycles is None else cycles
    return _table(curve, "cycles", "strength", at)


def lives_of(curve: DesignRecord, stress: Floats | None = None) -> DesignTable:
    at = usual_stresses(estimate_of(curve.fit).specimens) if stress is None else stress
    return _table(curve, "stress", "life", at)
