"""Whether the data reject a slope that was fixed."""

import math
from collections.abc import Mapping

from .. import _core
from .._base.workers import workers
from .._values.data import Data, counts_of
from .._values.display import percent
from .._values.interval import SIDES
from .models import PARAMETERS, core_data, core_model, simplest

_SLOPE = "beta1"
# Its place in the core's Method.
_LIKELIHOOD = 1
_SIGNIFICANCE = 0.05
# The 95% point of chi-square on one degree of freedom.
_CRITICAL = 3.841458820694124


def bartlett_factor(dof: int, residual_dof: float, n: float) -> float:
    """With it, a likelihood ratio on `dof` coefficients agrees with the F test of `n` lives."""
    return (residual_dof + dof / 2 - 1) / n


def rejection(
    fixed: str, p_value: float, significance: float, slope: float, low: float, high: float
) -> str:
    """The doubt about the slope `fixed`, with the fitted `slope` and its interval."""
    chance = f"p = {p_value:.2g}" if p_value > 1e-300 else "p < 1e-300"
    return (
        f"The data reject the fixed slope {fixed} ({chance}). The fitted slope is {slope:.4g}, "
        f"with a {percent(round(1 - significance, 4))} interval from {low:.4g} to {high:.4g}. "
        "Results that assume the fixed slope may be unsafe: leave the slope free."
    )


def slope_doubts(held: _core.Fit, data: Data, fixed: Mapping[str, float]) -> list[str]:
    """By the likelihood ratio against the fit with a free slope, at the 5% level.

    A fit with every parameter fixed only states a curve, and is not tested.
    """
    if _SLOPE not in fixed or not held.has_estimate() or held.free_parameters() == 0:
        return []
    relationship, life, limit = held.relationship(), held.distribution(), held.limit_distribution()
    model = core_model(relationship, life if limit is None else simplest((life, limit.name)))
    others = {name: value for name, value in fixed.items() if name != _SLOPE}
    free = _core.fit(core_data(data), *model, others, False)
    if not free.has_estimate():
        return []
    failures, factor = counts_of(data)["failures"], 1.0
    if "sigma" not in fixed:
        factor = bartlett_factor(1, failures - (free.free_parameters() - 1), failures)
    statistic = factor * 2 * (free.loglik() - held.loglik())
    if not (factor > 0 and statistic > _CRITICAL):
        return []
    slope = free.parameters()[PARAMETERS[relationship].index(_SLOPE)]
    low, high = _unrejected(free, factor)
    p_value = math.erfc(math.sqrt(statistic / 2))
    if relationship == "basquin":
        named = f"m = {0 - fixed[_SLOPE]:g}"
        return [rejection(named, p_value, _SIGNIFICANCE, -slope, -high, -low)]
    return [rejection(f"{_SLOPE} = {fixed[_SLOPE]:g}", p_value, _SIGNIFICANCE, slope, low, high)]


def _unrejected(free: _core.Fit, factor: float) -> tuple[float, float]:
    """The slopes that the same test would keep."""
    confidence = math.erf(math.sqrt(_CRITICAL / factor / 2))
    with workers("Testing the slope", 1) as local:
        how = SIDES.index("both"), _LIKELIHOOD, 1, None, 0, local
        ends = _core.parameter_interval(free, _SLOPE, _core.IntervalOptions(confidence, *how))
    return ends["lower"].item(), ends["upper"].item()
