"""A confidence interval, and how it was made."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import repeat
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.arrays import Floats, unwrap
from .._base.errors import check_choice
from .._base.mapping import Named
from .display import Block, Table, cell, count, percent, rounded
from .result import Tabular, columns_of, flat

SIDES = ("both", "lower", "upper")
# In the order of the core's Bound.
FLAGS = ("found", "open", "unbounded", "edge", "unknown")
# The flag of both ends, for one set of many.
NO_ESTIMATE = "no_estimate"

_FOR_EACH_POINT = (
    "estimate",
    "standard_error",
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
    NO_ESTIMATE: "the model has no estimate for that set, and so no bounds",
    "extrapolated": "the point lies outside the tests",
}


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Interval(Tabular):
    """Confidence or credible bounds: scalars for scalar arguments, else arrays of their shape.

    Attributes:
        estimate: The fitted value or, of a posterior, its median, in the user's units.
        lower: The lower bound, in those units.
        upper: The upper bound, in those units.
        standard_error: From `function_interval`, that of the estimate; else None.
        extrapolated: The point lies outside the tested stresses, lives or conditions.
        beyond: How far the outermost points lie outside them, in words.
        lower_flag: "found"; "open" for the other side of a one-sided bound; "unbounded" if the
            data do not bound that end; "edge" if it depends on the edge of the model's domain;
            "unknown" if it could not be computed, and is NaN. From `Fits`, "no_estimate" for a
            set without one, whose numbers are all NaN.
        upper_flag: Likewise, for the upper bound.
        lower_error: The Monte Carlo standard error of the lower bound: 0 without simulation, and
            NaN for the exponential model, which does not estimate it.
        upper_error: Likewise, for the upper bound.
        quantity: What is bounded, such as "life" or the name of a parameter.
        at: The arguments that say where, by name.
        confidence: The level that was asked for, as a fraction.
        side: "both", "lower" or "upper".
        method: How the bounds were found. That of credible bounds is "posterior".
        replicates: The tests that were simulated, or a posterior's draws; else 0.
        seed: That of the simulation or of the chains; else None.
        without_estimate: The replicates that had no estimate, and so took no part. Of several
            points or sets, the most that any had.
        stopping_rule: When the simulated specimens ran out, in words.
        doubts: Reasons not to trust these bounds. Each was also issued as a warning.
    """

    estimate: Any
    lower: Any
    upper: Any
    standard_error: float | None = None
    extrapolated: Any
    beyond: str = ""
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
    doubts: tuple[str, ...] = ()

    def _fields(self) -> Mapping[str, Any]:
        fields = super()._fields().items()
        return {name: x for name, x in fields if name != "standard_error" or x is not None}

    def _columns(self) -> Mapping[str, Any]:
        fields = self._fields()
        return flat({**self.at, **{n: fields[n] for n in _FOR_EACH_POINT if n in fields}})

    def _blocks(self) -> Sequence[Block]:
        words = Wording(self)
        return [words.heading, words.table(), *words.footnote()]


def assemble(
    quantity: str, at: Mapping[str, Floats], columns: Mapping[str, Any], **how: Any
) -> Interval:
    """The interval at the points `at`. Each of its `columns` has a value for every point."""
    shape = np.broadcast_shapes(*(values.shape for values in at.values()))
    return Interval(
        **{name: unwrap(np.array(values).reshape(shape)) for name, values in columns.items()},
        quantity=quantity,
        at=Named({name: unwrap(values.copy()) for name, values in at.items()}),
        **how,
    )


def tail_of(confidence: float, side: str) -> float:
    """The chance that lies beyond each bound."""
    check_choice("side", side, SIDES)
    return (1 - confidence) / (2 if side == "both" else 1)


def rank_from_end(share: ArrayLike, draws: ArrayLike) -> Any:
    """The 5% and 95% points of 399 draws are the 20th from either end: ⌊0.05 (399 + 1)⌋.

    One more draw then falls beyond it with a chance of at most 5%. It is 0 for too few draws.
    """
    nearer = np.minimum(share, np.subtract(1, share))
    return np.floor(np.multiply.outer(nearer, np.add(draws, 1)) + 1e-9).astype(np.intp)


def quantiles(draws: Floats, shares: Sequence[float]) -> Floats:
    """Order statistics along the first axis, leaving out NaN. Infinite values count."""
    size = np.sum(~np.isnan(draws), axis=0)
    ranks = np.maximum(rank_from_end(shares, size), 1)
    places = [r - 1 if share < 0.5 else size - r for share, r in zip(shares, ranks, strict=True)]
    return np.take_along_axis(np.sort(draws, axis=0), np.maximum(places, 0), axis=0)


class Wording:
    """The parts in which an interval is shown, for the tables that set several side by side."""

    def __init__(self, interval: Interval) -> None:
        self._interval, self._columns = interval, columns_of(interval)
        self.ends = ("lower", "upper") if interval.side == "both" else (interval.side,)

    @property
    def method(self) -> str:
        return _METHODS[self._interval.method]

    @property
    def heading(self) -> str:
        bounds = self._interval
        level = percent(bounds.confidence)
        kind = "interval" if bounds.side == "both" else f"{bounds.side} bound"
        if bounds.method == "posterior":
            return f"{level} credible {kind} on {bounds.quantity}, and its median"
        return f"{level} confidence {kind} on {bounds.quantity}, by {self.method}"

    @property
    def notes(self) -> list[str]:
        """For each point, what is unusual about its bounds."""
        flags = {end: self._columns[f"{end}_flag"] for end in self.ends}
        return [
            "no estimate"
            if self._columns["lower_flag"][i] == NO_ESTIMATE
            else ", ".join(
                [f"{end} {flags[end][i]}" for end in flags if flags[end][i] != "found"]
                + ["extrapolated"] * int(outside)
            )
            for i, outside in enumerate(self._columns["extrapolated"])
        ]

    @property
    def key(self) -> list[str]:
        """What the words of `notes` mean."""
        used = {flag for end in self.ends for flag in self._columns[f"{end}_flag"]}
        if self._columns["extrapolated"].any():
            used.add("extrapolated")
        meanings = dict(_MEANINGS)
        if self._interval.beyond:
            meanings["extrapolated"] += f", as far as {self._interval.beyond}"
        return [
            f"{word.capitalize().replace('_', ' ')}: {text}."
            for word, text in meanings.items()
            if word in used
        ]

    @property
    def simulation(self) -> str:
        bounds = self._interval
        text = count(bounds.replicates, "draw" if bounds.method == "posterior" else "replicate")
        if bounds.seed is not None:
            text += f" (seed {bounds.seed})"
        if bounds.without_estimate:
            lost = ("up to " if "set" in bounds.at else "") + cell(bounds.without_estimate)
            text += f", of which {lost} had no estimate and took no part"
        return ". ".join(filter(None, [text, bounds.stopping_rule])) + "."

    def table(self, *, rough: bool = False) -> Table:
        """If `rough`, it has the digits that the bounds support, and they are rounded outwards."""
        table = {name: self._columns[name] for name in (*self._interval.at, "estimate")}
        if "standard_error" in self._columns:
            table["standard error"] = self._columns["standard_error"]
        table |= {end: self._columns[end] for end in self.ends}
        if rough:
            digits = list(map(_digits, table["estimate"], *(table[end] for end in self.ends)))
            for name, bound in {"estimate": None, **{end: end for end in self.ends}}.items():
                table[name] = list(map(rounded, table[name], repeat(bound), digits))
        errors = np.max([self._columns[f"{end}_error"] for end in self.ends], axis=0)
        if np.any(errors > 0):
            table["MC error"] = [float(f"{error:.2g}") for error in errors]
        return Table({**table, **note_column(self.notes)})

    def footnote(self) -> list[str]:
        sentences = [*self.key, *([self.simulation] if self._interval.replicates else [])]
        return [" ".join(sentences)] if sentences else []


def _digits(estimate: float, *ends: float) -> int:
    """Three, and one more for each power of ten by which the nearer end lies within 1%."""
    gaps = (abs(float(end) - float(estimate)) for end in ends)
    gap = min((x for x in gaps if x > 0), default=abs(estimate))
    return 3 + sum(bool(gap < abs(estimate) / 10**power) for power in range(2, 8))


def note_column(notes: Sequence[str], heading: str = "note") -> dict[str, Sequence[str]]:
    return {heading: notes} if any(notes) else {}


def key_of(*intervals: Interval) -> list[str]:
    """The keys of all the `intervals`, each sentence once."""
    return list(dict.fromkeys(line for each in intervals for line in Wording(each).key))
