"""What tests with no failure or one show: with no model, and with an assumed slope and scatter."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.arrays import Floats, frozen
from .._inference.survival import HOW_TO_GET_MORE, levels_survived, survival_blocks
from .._inference.variates import VARIATES
from .._values.data import Data, counts_of, starts_of
from .._values.display import Block, cell
from .assumed import AssumedCurve, assume

_COLUMNS = ("stress", "cycles", "specimens", "survival", "survival_if_assumed")


@dataclass(frozen=True, eq=False)
class Demonstration:
    """Lower bounds from tests with next to no failure, as the command and the report show them.

    Attributes:
        failures: 0, or 1. It counts against every row.
        stress, cycles: Each test that was survived.
        specimens: Those that lasted as long, at that stress or above.
        survival: The bound on the fraction that survives it, with no model.
        curve: With a slope and a scatter, the lowest line that the tests allow; else None. Its
            `life` and `strength` are lower bounds, and its `cdf` an upper one.
        survival_if_assumed: The bound by that line, which draws on every specimen; or None.
    """

    confidence: float
    failures: int
    stress: Floats
    cycles: Floats
    specimens: Floats
    survival: Floats
    curve: AssumedCurve | None = None
    survival_if_assumed: Floats | None = None

    def blocks(self) -> list[Block]:
        columns = {name: x for name in _COLUMNS if (x := getattr(self, name)) is not None}
        blocks = survival_blocks(columns, self.confidence, self.failures)
        if self.curve is None:
            return [*blocks, HOW_TO_GET_MORE]
        line = self.curve.parameters
        return [
            *blocks,
            f"Assumed for the last column: a line of slope {cell(-line['beta1'])} with no fatigue "
            f"limit, and {self.curve.distribution} lives with a sigma of {cell(line['sigma'])} in "
            f"natural log life ({line['sigma'] / math.log(10):.3g} in log10). The tests cannot "
            "check either, so try others.",
        ]


def _lowest_line(
    data: Data, slope: float, sigma: float, distribution: str, confidence: float
) -> AssumedCurve:
    """On it, so few specimens fail with a chance of at most 1 − confidence (Nelson 1985).

    Measured in the hazard that all have borne together, failures come as a Poisson process. So the
    hazard up to the next failure has a gamma distribution, which bounds that of the tests.
    """
    from scipy import optimize, special

    variate = VARIATES[distribution]
    most = float(special.gammaincinv(counts_of(data)["failures"] + 1, confidence))
    with np.errstate(divide="ignore"):
        loads = np.log(starts_of(data)) + slope * np.log(data.stress)
    below = (loads - loads.max()) / sigma
    # A curve whose residual is the log of its cycles gives the standard distribution.
    standard = assume("basquin", distribution, {"beta0": 0.0, "beta1": -1.0, "sigma": 1.0})

    def excess(z: float) -> float:
        failing = standard.cdf(1.0, np.exp(np.maximum(z + below, -600)))
        return float(data.weight @ np.log1p(-failing) + most)

    # The most loaded specimen's z lies between that for all being like it, and for it alone.
    counts = np.array([data.weight.sum(), data.weight[loads.argmax()]])
    low, high = variate.quantile(np.minimum(-np.expm1(-most / counts), 1 - 1e-12))
    z = optimize.brentq(excess, low - 0.01, high + 0.01, xtol=1e-13)
    line = {"beta0": loads.max() - sigma * z, "beta1": -slope, "sigma": sigma}
    return assume("basquin", distribution, line)


def demonstrate(
    data: Data,
    *,
    confidence: float,
    slope: float | None = None,
    sigma: float | None = None,
    distribution: str = "lognormal",
) -> Demonstration:
    """The survival that `data`, of one condition and with some runouts, show at each stress.

    To get more, assume the line S^slope N = A, and the scatter `sigma` of natural log life.
    """
    levels: dict[str, Any] = {n: frozen(x) for n, x in levels_survived(data, confidence).items()}
    levels["failures"] = int(counts_of(data)["failures"])
    if slope is None or sigma is None:
        return Demonstration(confidence, **levels)
    curve = _lowest_line(data, slope, sigma, distribution, confidence)
    survival = frozen(1 - curve.cdf(levels["stress"], levels["cycles"]))
    return Demonstration(confidence, **levels, curve=curve, survival_if_assumed=survival)
