"""A confidence interval, and how it was made."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._base.mapping import Named
from .display import Block, Table, Tabular, cell, count, percent

SIDES = ("both", "lower", "upper")
# In the order of the core's Bound.
FLAGS = ("found", "open", "unbounded", "edge", "unknown")

_FOR_EACH_POINT = (
    "estimate",
    "lower",
    "upper",
    "extrapolated",
    "lower_flag",
    "upper_flag",
    "lower_error",
    "upper_error",
)
_METHODS = {
    "calibrated": "the likelihood ratio, calibrated by simulation",
    "likelihood": "the likelihood ratio (large-sample)",
    "wald": "Wald's method (large-sample)",
    "bootstrap": "a parametric bootstrap",
}
_MEANINGS = {
    "unbounded": "the data do not bound that end",
    "edge": "that end is on an edge of the model's domain, and depends on where the edge is",
    "unknown": "that end could not be computed",
    "extrapolated": "the point lies outside the tested stresses or lives",
}


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Interval(Tabular):
    """Confidence or credible bounds: scalars for scalar arguments, else arrays of their shape.

    Attributes:
        estimate, lower, upper: In the user's units.
        extrapolated: The point lies outside the tested stresses or lives.
        lower_flag, upper_flag: "found"; "open" for the other side of a one-sided bound;
            "unbounded" if the data do not bound that end; "edge" if it depends on the edge of the
            model's domain; "unknown" if it could not be computed, and is NaN.
        lower_error, upper_error: Monte Carlo standard errors of the ends: 0 without simulation,
            and NaN for the exponential model, which does not estimate them.
        quantity, at: What is bounded, and the arguments that say where.
        confidence, side, method: As asked for. A posterior's method is "posterior".
        replicates, seed: Of a simulated method, or a posterior's draws; else 0 and None.
        without_estimate: The replicates that had no estimate, and so took no part.
        stopping_rule: When the simulated specimens ran out, in words.
    """

    estimate: Any
    lower: Any
    upper: Any
    extrapolated: Any
    lower_flag: Any
    upper_flag: Any
    lower_error: Any = 0.0
    upper_error: Any = 0.0
    quantity: str
    at: Mapping[str, Any] = field(default_factory=Named)
    confidence: float
    side: str
    method: str
    replicates: int = 0
    seed: int | None = None
    without_estimate: int = 0
    stopping_rule: str | None = None

    def _fields(self) -> Mapping[str, Any]:
        return vars(self)

    def _columns(self) -> Mapping[str, Any]:
        columns = {**self.at, **{name: getattr(self, name) for name in _FOR_EACH_POINT}}
        return dict(
            zip(columns, map(np.ravel, np.broadcast_arrays(*columns.values())), strict=True)
        )

    def _heading(self) -> str:
        kind = "interval" if self.side == "both" else f"{self.side} bound"
        if self.method == "posterior":
            return f"{percent(self.confidence)} credible {kind} on {self.quantity}, and its median"
        return (
            f"{percent(self.confidence)} confidence {kind} on {self.quantity}, by {self._method()}"
        )

    def _method(self) -> str:
        return _METHODS[self.method]

    def _ends(self) -> tuple[str, ...]:
        return ("lower", "upper") if self.side == "both" else (self.side,)

    def _notes(self) -> list[str]:
        """For each point, what is unusual about its bounds."""
        columns = self._columns()
        return [
            ", ".join(
                [
                    f"{end} {flag}"
                    for end in self._ends()
                    if (flag := columns[f"{end}_flag"][i]) != "found"
                ]
                + ["extrapolated"] * int(outside)
            )
            for i, outside in enumerate(columns["extrapolated"])
        ]

    def _key(self) -> list[str]:
        """What the words of `_notes` mean."""
        used = " ".join(self._notes())
        return [f"{word.capitalize()}: {text}." for word, text in _MEANINGS.items() if word in used]

    def _simulation(self) -> str:
        text = count(self.replicates, "draw" if self.method == "posterior" else "replicate")
        if self.seed is not None:
            text += f" (seed {self.seed})"
        if self.without_estimate:
            text += f", of which {cell(self.without_estimate)} had no estimate and took no part"
        return ". ".join(filter(None, [text, self.stopping_rule])) + "."

    def _blocks(self) -> Sequence[Block]:
        columns = self._columns()
        ends = self._ends()
        table = {name: columns[name] for name in (*self.at, "estimate", *ends)}
        errors = np.max([columns[f"{end}_error"] for end in ends], axis=0)
        if np.any(errors > 0):
            table["MC error"] = [float(f"{error:.2g}") for error in errors]
        notes, key = self._notes(), self._key()
        if key:
            table["note"] = notes
        if self.replicates:
            key.append(self._simulation())
        return [self._heading(), Table(table), *([" ".join(key)] if key else [])]
