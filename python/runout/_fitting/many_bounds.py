"""Confidence bounds for each of many sets."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.arrays import Flags, Floats
from .._base.workers import Executor, run
from .._inference.bounds import SIMULATED, WALD_AT_A_LIMIT, Request, not_computed, stopping_rule
from .._inference.effects import Conditions, Effects, core_inputs
from .._inference.estimate import Estimate
from .._inference.models import Distribution, core_model
from .._values.batch import Batch, some_sets
from .._values.data import Data
from .._values.display import count
from .._values.interval import FLAGS, NO_ESTIMATE, Interval, assemble
from .curves import STATUSES, Curves
from .simulation import Series

# The core copies the sets that it is given, so it is given this many specimens at a time.
SPECIMENS_AT_ONCE = 500_000


class Sets(Protocol):
    def __getitem__(self, index: int, /) -> Data: ...


def part_of(sets: Sets, first: int, end: int) -> Sets:
    if isinstance(sets, Series):
        return sets.part(first, end)
    if isinstance(sets, Batch):
        return some_sets(sets, slice(first, end))
    return [sets[i] for i in range(first, end)]


def core_sets(sets: Sets, size: int, effects: Effects | None) -> list[_core.Data]:
    """The first `size` of them. A batch or a series has no more."""
    sets = sets.batch() if isinstance(sets, Series) else sets
    if isinstance(sets, Batch) and effects is None and sets.intact_at is None:
        return list(map(_core.Data, sets.stress, sets.cycles, sets.failed, sets.weight))
    return [core_inputs(sets[i], effects)[0] for i in range(size)]


@dataclass(frozen=True)
class _Bounding:
    """The first `size` of the `sets`, each to be fitted and bounded. It travels to a worker."""

    sets: Sets
    size: int
    relationship: str
    distribution: Distribution
    fixed: dict[str, float]
    quantity: str
    at: Mapping[str, Floats]
    request: Request
    effects: Effects | None
    conditions: Conditions

    def __len__(self) -> int:
        return self.size

    def part(self, first: int, end: int) -> "_Bounding":
        return replace(self, sets=part_of(self.sets, first, end), size=end - first)

    def run(self, workers: _core.Workers) -> NDArray[Any]:
        """A record for each set. The bounds of one without an estimate are zeros."""
        model = core_model(self.relationship, self.distribution)
        first, second = self.at.values()
        sets = core_sets(self.sets, self.size, self.effects)
        effects = self.effects.core(self.sets[0]) if self.effects else None
        status, is_unique, columns = _core.intervals_of_each(
            self.quantity,
            sets,
            *model,
            self.fixed,
            first,
            second,
            self.request.core(workers),
            effects,
            dict(self.conditions),
        )
        bounds = [(name, values.dtype, first.shape) for name, values in columns.items()]
        rows = np.zeros(self.size, [("status", int), ("is_unique", bool), ("bounds", bounds)])
        rows["status"], rows["is_unique"] = status, is_unique
        found = _has_estimate(status)
        for name, values in columns.items():
            rows["bounds"][name][found] = values.reshape(found.sum(), *first.shape)
        return rows


def _has_estimate(status: NDArray[Any]) -> Flags:
    return status <= STATUSES.index("limit")


def _with_sets(labels: NDArray[Any], at: Mapping[str, Floats]) -> dict[str, Any]:
    return {"set": labels.reshape(-1, *[1] * at["p"].ndim), **at}


def bounds_of_each(
    curves: Curves,
    sets: Sets,
    labels: NDArray[Any],
    fixed: Mapping[str, float],
    quantity: str,
    at: Mapping[str, Floats],
    request: Request,
    executor: Executor | None,
    like: Estimate | None,
) -> Interval:
    """Bounds on the `quantity`, "life" or "strength", of the `curves` that the `sets` gave.

    They have the effects and the conditions of `like`, if there is one.
    """
    model = curves.relationship, curves.distribution, dict(fixed)
    effects, conditions = (like.effects, like.conditions) if like else (None, {})
    job = _Bounding(sets, len(curves), *model, quantity, at, request, effects, conditions)
    is_simulated = request.method in SIMULATED
    rows = run(
        job,
        request.threads,
        executor,
        label="Bounding",
        least=1 if is_simulated else 50,
        most=max(SPECIMENS_AT_ONCE // len(sets[0]), 1),
    )

    missing = ~(_has_estimate(rows["status"]) & curves.has_estimate)
    columns = {name: rows["bounds"][name] for name in rows.dtype["bounds"].names or ()}
    for name, values in columns.items():
        if name.endswith("_flag"):
            values[missing] = len(FLAGS)
            columns[name] = np.array([*FLAGS, NO_ESTIMATE])[values]
        else:
            values[missing] = np.nan if values.dtype.kind == "f" else 0

    def by_set(values: NDArray[Any]) -> Any:
        return values.reshape(len(rows), -1).max(axis=1, initial=0)

    lost = by_set(columns.pop("without_estimate"))
    unknown = by_set((columns["lower_flag"] == "unknown") | (columns["upper_flag"] == "unknown"))
    at_limit = rows["status"] == STATUSES.index("limit")
    troubles = {
        "the strength is not unique, or is NaN, since life does not fall with stress everywhere. "
        "A relationship with constant scatter never turns back.": ~rows["is_unique"],
        _as_clause(not_computed(quantity)): unknown,
        "more than 5% of the simulated tests had no estimate, so the bounds hold only for tests "
        "that do. Those data barely support this model.": lost > 0.05 * request.replicates,
    }
    if request.method == "wald":
        troubles[_as_clause(WALD_AT_A_LIMIT)] = at_limit

    how: dict[str, Any] = {"without_estimate": int(lost.max())}
    if is_simulated:
        rule = "Simulated tests stop as the runouts of their own set suggest"
        if request.runout_at is not None:
            rule = stopping_rule(sets[0], request.runout_at)
        how.update(replicates=request.replicates, seed=request.seed, stopping_rule=rule)
    doubts = tuple(_doubts(troubles, labels, ~missing)) + (like.lot_doubts if like else ())
    return assemble(
        quantity, _with_sets(labels, at), columns, **request.asked, **how, doubts=doubts
    )


def _as_clause(sentence: str) -> str:
    return sentence[0].lower() + sentence[1:]


def _doubts(troubles: Mapping[str, Any], labels: NDArray[Any], found: Flags) -> Iterator[str]:
    """Each trouble once, with the first few of the sets that have it."""
    for text, flags in troubles.items():
        if named := labels[found & flags].tolist():
            some = ", ".join(map(str, named[:5])) + (", …" if len(named) > 5 else "")
            yield f"In {len(named):,} of {count(len(labels), 'set')} ({some}), {text}"


def exact_bounds(
    values: Floats, quantity: str, at: Mapping[str, Floats], request: Request
) -> Interval:
    """The bounds of curves that are known: each end that is asked for is the value itself."""
    columns = {"estimate": values, "extrapolated": np.zeros(values.shape, bool)}
    for end, extreme in (("lower", 0.0), ("upper", np.inf)):
        is_asked = request.side in ("both", end)
        columns[end] = values if is_asked else np.full(values.shape, extreme)
        columns[f"{end}_flag"] = np.full(values.shape, "found" if is_asked else "open")
        columns[f"{end}_error"] = np.zeros(values.shape)
    return assemble(quantity, _with_sets(np.arange(len(values)), at), columns, **request.asked)
