"""Confidence bounds, from the core."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypedDict

import numpy as np

from .. import _core
from .._base.arguments import MOST_REPLICATES, one_fraction, one_number, seed_value, whole_number
from .._base.arrays import Floats
from .._base.errors import check_choice
from .._base.workers import workers
from .._values.data import Data
from .._values.display import cell
from .._values.extent import farthest
from .._values.interval import FLAGS, SIDES, Interval, assemble
from .estimate import Estimate
from .models import core_data

# In the order of the core's Method.
METHODS = ("calibrated", "likelihood", "wald", "bootstrap")
SIMULATED = ("calibrated", "bootstrap")
WALD_AT_A_LIMIT = (
    "This fit is at a limit, and a Wald interval sees only the limiting relationship, so it is too "
    "narrow."
)


class IntervalOptions(TypedDict, total=False):
    confidence: float
    side: str
    method: str
    replicates: int
    runout_at: float | None
    seed: int | None
    threads: int | None


def inferred_length(data: Data) -> float:
    """The cycles at which these tests were stopped, as their runouts suggest; else `inf`."""
    return _core.inferred_test_length(core_data(data))


def why_not_calibrated(data: Data) -> str | None:
    """A clause, where the bounds of plots and reports are not calibrated by simulation."""
    return _core.why_not_calibrated(core_data(data))


def usual_method(data: Data) -> str:
    return "likelihood" if why_not_calibrated(data) else "calibrated"


def stopping_rule(data: Data, runout_at: float | None) -> str:
    """When simulated specimens run out, in words."""
    length = inferred_length(data) if runout_at is None else runout_at
    end = "run to failure" if length == math.inf else f"stop at {cell(float(length))} cycles"
    if runout_at is not None or data.failed.all():
        return f"Simulated tests {end}"
    return f"Simulated runouts stop where the real ones did, and the other tests {end}"


@dataclass(frozen=True)
class Request:
    """`IntervalOptions`, once they are checked."""

    confidence: float
    side: str
    method: str
    replicates: int
    runout_at: float | None
    seed: int
    threads: int | None

    @property
    def asked(self) -> dict[str, Any]:
        """What every `Interval` records of it."""
        return {"confidence": self.confidence, "side": self.side, "method": self.method}

    def core(self, local: _core.Workers) -> _core.IntervalOptions:
        side, method = SIDES.index(self.side), METHODS.index(self.method)
        return _core.IntervalOptions(
            self.confidence, side, method, self.replicates, self.runout_at, self.seed, local
        )


def checked_options(
    *,
    confidence: float = 0.95,
    side: str = "both",
    method: str = "calibrated",
    replicates: int = 2000,
    runout_at: float | None = None,
    seed: int | None = 0,
    threads: int | None = None,
    **unknown: object,
) -> Request:
    if unknown:
        raise TypeError(
            f"An interval has no option {next(iter(unknown))!r}. Choose from: "
            f"{', '.join(IntervalOptions.__annotations__)}."
        )
    check_choice("side", side, SIDES)
    check_choice("method", method, METHODS)
    confidence = one_fraction("confidence", confidence)
    replicates = whole_number("replicates", replicates, 1, MOST_REPLICATES)
    runout_at = None if runout_at is None else one_number("runout_at", runout_at)
    return Request(confidence, side, method, replicates, runout_at, seed_value(seed), threads)


def beyond(estimate: Estimate, quantity: str, at: Mapping[str, Any], value: Any) -> str:
    """How far the points lie outside the tests, and the conditions outside those tested."""
    if estimate.effects is None:
        return farthest(estimate.data, quantity, at, value)
    if estimate.effects.needed and not estimate.conditions:
        return ""
    phrases = farthest(estimate.specimens, quantity, at, value), estimate.untested
    return " and ".join(filter(None, phrases))


def interval(
    estimate: Estimate,
    quantity: str,
    at: Mapping[str, Floats],
    compute: Callable[..., Mapping[str, Any]],
    doubts: Sequence[str] = (),
    /,
    **options: Any,
) -> Interval:
    """Bounds from the core's `compute`: at the points `at` or, with none, on a parameter.

    `doubts` are those of the quantity itself.
    """
    request = checked_options(**options)
    with workers("Simulating", request.threads) as local:
        columns = dict(compute(estimate.found(), *(at.values() or [quantity]), request.core(local)))

    how: dict[str, Any] = {"without_estimate": int(columns.pop("without_estimate").max(initial=0))}
    if columns["extrapolated"].any():
        how["beyond"] = beyond(estimate, quantity, at, columns["estimate"])
    if request.method in SIMULATED:
        rule = stopping_rule(estimate.data, request.runout_at)
        how.update(replicates=request.replicates, seed=request.seed, stopping_rule=rule)
    for name in ("lower_flag", "upper_flag"):
        columns[name] = np.array(FLAGS)[columns[name]]
    result = assemble(quantity, at, columns, **request.asked, **how)
    doubts = (*doubts, *estimate.shape_doubts(at), *_doubts(estimate, result))
    doubts = tuple(dict.fromkeys(doubts))
    return replace(result, doubts=doubts) if doubts else result


def not_computed(quantity: str) -> str:
    return (
        f"A bound on {quantity} could not be computed, and is NaN. Try another method, more "
        "replicates or a simpler relationship."
    )


def _doubts(estimate: Estimate, result: Interval) -> Iterator[str]:
    if result.quantity in ("life", "strength", "the fraction failing", "sigma_lot"):
        yield from estimate.lot_doubts
    if result.method == "wald" and estimate.core.status() == "limit":
        yield f"{WALD_AT_A_LIMIT} The likelihood and calibrated methods range over the full model."
    elif (np.equal(result.lower_flag, "unknown") | np.equal(result.upper_flag, "unknown")).any():
        yield not_computed(result.quantity)
    if result.method == "bootstrap" and estimate.parameters.get("sigma_limit") == 0:
        yield (
            "Tests simulated from a sharp threshold put it in the same place, so a bootstrap "
            "interval near it is too narrow. Use the calibrated method."
        )
    if result.without_estimate > 0.05 * result.replicates:
        yield (
            f"{result.without_estimate} of {result.replicates} simulated tests had no estimate, so "
            "the bounds hold only for tests that do. These data barely support this model."
        )
