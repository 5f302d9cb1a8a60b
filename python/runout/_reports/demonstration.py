"""What `runout fit` and its report say of tests with no failure, or with one."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.arrays import Floats
from .._fitting.demonstration import Demonstration, demonstrate
from .._fitting.designing import Basis
from .._fitting.fit import Fit
from .._values.data import counts_of
from .._values.display import Block, Table, percent, rounded
from .._values.result import plain, rows_of
from .._values.spreadsheet import Row, at_points


@dataclass(frozen=True)
class Shown:
    """The `tables`, of "strengths" and of "lives", need an assumed slope and scatter."""

    demonstration: Demonstration
    basis: Basis
    tables: dict[str, dict[str, Floats]]

    def blocks(self) -> list[Block]:
        blocks = self.demonstration.blocks()
        if self.tables:
            blocks.append(
                f"On those assumptions, these are lower bounds for {percent(self.basis.survival)} "
                f"survival at {percent(self.basis.confidence)} confidence, with no safety factor:"
            )
        for (given, at), (name, bounds) in (table.items() for table in self.tables.values()):
            blocks.append(Table({given: at, name: [rounded(x, "lower") for x in bounds]}))
        return blocks

    def fields(self) -> dict[str, Any]:
        rows = {name: rows_of(self.tables.get(name, {})) for name in ("strengths", "lives")}
        return {**plain(vars(self.demonstration)), **rows}

    def figures(self) -> Row:
        """Of several lengths at one stress, a row has the shortest, which most specimens lasted."""
        shown = self.demonstration
        columns = {"survival_shown": shown.survival, "survival_shown_to": shown.cycles}
        row = {"confidence": shown.confidence, **at_points(shown.stress, columns)}
        for (_, at), (name, bounds) in (table.items() for table in self.tables.values()):
            row |= at_points(at, {f"{name}_if_assumed": bounds})
        return row


def shown_by(fit: Fit, basis: Basis, cycles: Floats | None, stress: Floats | None) -> Shown | None:
    """For tests with no failure. A line that fixes its slope and scatter gives more.

    With such a line, one failure is allowed too, which is too few for a design curve.
    """
    line: dict[str, Any] = {}
    if fit.relationship == "basquin" and fit.fixed.keys() == {"beta1", "sigma"}:
        slope, sigma = -fit.fixed["beta1"], fit.fixed["sigma"]
        line = (
            {"slope": slope, "sigma": sigma, "distribution": fit.distribution} if slope > 0 else {}
        )
    failures = counts_of(fit.data)["failures"]
    if failures not in ((0, 1) if line else (0,)) or fit.data.failed.all() or fit.data.covariates:
        return None
    shown = demonstrate(fit.data, confidence=basis.confidence, **line)
    if (curve := shown.curve) is None:
        return Shown(shown, basis, {})
    cycles = np.unique(shown.cycles) if cycles is None else cycles
    stress = np.unique(shown.stress)[::-1] if stress is None else stress
    tables = {
        "strengths": {"cycles": cycles, "strength": curve.strength(cycles, basis.p)},
        "lives": {"stress": stress, "life": curve.life(stress, basis.p)},
    }
    return Shown(shown, basis, tables)
