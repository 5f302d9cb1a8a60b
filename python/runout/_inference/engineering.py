"""The figures that engineers quote, as functions of a model's parameters.

A relationship has those whose terms stand in its formula in the core. docs/architecture.md lists
the terms, and docs/reference/results.md defines the figures.
"""

import math
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Unpack

import numpy as np

from .. import _core
from .._base.mapping import Named
from .._values.interval import Interval
from .bounds import IntervalOptions, interval
from .delta import point_of
from .estimate import Estimate
from .functions import FirstCall, point_interval
from .models import FACTS, PARAMETERS, Model
from .variates import VARIATES, Variate

MEANINGS = {
    "k": "slope, in S^k N = constant",
    "s_log10_N": "standard deviation of log10 N",
    "TN": "scatter of life, N90 / N10",
    "TS": "scatter of strength, S90 / S10",
    "SD": "median fatigue strength",
    "ND": "cycles at the knee",
}
_OTHER = {"lower": "upper", "upper": "lower"}


@dataclass(frozen=True)
class Figure:
    """A `formula` in the parameters `of`, monotone in each. With one, it has an `inverse`.

    With two, it may be the figure `of_product` of their product or quotient, as the core names it.
    """

    of: tuple[str, ...]
    formula: Callable[..., Any]
    inverse: Callable[[Any], Any] | None = None
    of_product: "Figure | None" = None

    def __call__(self, parameters: Mapping[str, Any]) -> Any:
        with np.errstate(all="ignore"):
            return self.formula(*(np.asarray(parameters[name], dtype=float) for name in self.of))


def _multiple(name: str, factor: float = 1.0) -> Figure:
    return Figure((name,), lambda x: factor * x, lambda y: y / factor)


def _exponential(name: str, factor: float = 1.0) -> Figure:
    return Figure((name,), lambda x: np.exp(factor * x), lambda y: np.log(y) / factor)


def _joined(combine: Callable[[Any, Any], Any], first: Figure, second: Figure) -> Figure:
    split = len(first.of)
    return Figure(
        first.of + second.of,
        lambda *x: combine(first.formula(*x[:split]), second.formula(*x[split:])),
    )


def _range(sigma: str, variate: Variate) -> Figure:
    """The 90% point over the 10% point."""
    return _exponential(sigma, float(variate.quantile(0.9) - variate.quantile(0.1)))


def _median(location: Figure, sigma: str, variate: Variate) -> Figure:
    shift = float(variate.quantile(0.5))
    return _joined(np.multiply, location, _exponential(sigma, shift)) if shift else location


def _slope(formula: str) -> Figure | None:
    if "beta0 + beta1 log S +" in formula:
        return _multiple("beta1", -1.0)
    if "B − A log N" in formula:
        return Figure(("A",), np.reciprocal, np.reciprocal)
    return _multiple("k1") if "log N_knee" in formula else None


def _level(facts: _core.Facts) -> Figure | None:
    """The stress of a knee, or that at which the curve levels off."""
    if "log S_knee" in facts.formula:
        return _multiple("S_knee")
    if "S(N) = A_el +" in facts.formula:
        return _multiple("A_el")
    for name, usp in facts.priors:
        if usp in ("logit_limit", "log_delta_s_low_e"):
            return _multiple(name) if usp == "logit_limit" else _exponential(name)
    return None


def figures_of(model: Model) -> dict[str, Figure]:
    """Those that the model has, in the order of `MEANINGS`."""
    facts, names = FACTS[model.relationship], model.distribution
    life, limit = (VARIATES[name] for name in ((names, names) if isinstance(names, str) else names))
    formula = facts.formula
    k, level = _slope(formula), _level(facts)
    found = {"k": k, "SD": level}
    deviation = _multiple("sigma", life.standard_deviation / math.log(10))
    scatter = _range("sigma", life)
    # A random γ in the curve of life adds to its scatter, by an amount that varies with stress.
    if re.match(r"log N = [^γ]*\+ sigma ε", formula):
        found |= {"s_log10_N": deviation, "TN": scatter}
        if k:
            # A line that does not fall has no strength.
            ratio = _joined(lambda tn, k: tn ** (1 / np.maximum(k, 0)), scatter, k)
            found["TS"] = replace(ratio, of_product=_range("sigma/-beta1", life))
    elif re.match(r"log strength = .*\+ sigma ε", formula):
        found |= {"TS": scatter, "SD": level and _median(level, "sigma", life)}
        if k:
            product = ("sigma/A" if k.of == ("A",) else f"sigma*{k.of[0]}",)
            for name, join, plain in (
                ("s_log10_N", np.multiply, deviation),
                ("TN", np.power, scatter),
            ):
                found[name] = replace(
                    _joined(join, plain, k), of_product=replace(plain, of=product)
                )
    if random := re.search(r"(mu_\w+) \+ (sigma_\w+) η", formula):
        median = _median(_exponential(random[1]), random[2], limit)
        found |= {"TS": _range(random[2], limit), "SD": median}
        if k:
            line = _median(_exponential("beta0"), "sigma", life)
            found["ND"] = _joined(np.divide, line, _joined(np.power, median, k))
    elif "log N_knee" in formula:
        found["ND"] = _multiple("N_knee")
    elif k and level:
        found["ND"] = Figure(("A", "B", "E"), lambda a, b, e: np.exp((b - e) / a))
    return {name: figure for name in MEANINGS if (figure := found.get(name))}


def depends_on_effects(estimate: Estimate, name: str) -> bool:
    """Whether a figure is no longer the same formula in the parameters as without effects."""
    if (effects := estimate.effects) is None:
        return False
    of = figures_of(estimate)[name].of
    moved = {"SD": effects.ratio or effects.strength, "ND": effects.life}
    return bool(moved.get(name) or ("sigma" in of and (effects.scatter or effects.lot)))


def figures_in(estimate: Estimate) -> dict[str, Figure]:
    """Those that hold in its conditions or, if it has none yet, in all."""
    figures, effects = figures_of(estimate), estimate.effects
    if effects is None:
        return figures
    lost = set()
    # Goodman's and Gerber's rules bend the axis of stress.
    if effects.ultimate:
        lost |= {"k", "TS", "SD"}
    # The scatter of a part from a new lot has a formula only where it is the sum of two normals.
    if effects.lot and (
        estimate.distribution != "lognormal" or FACTS[estimate.relationship].has_random_limit
    ):
        lost |= figures.keys() - {"k"}
    if effects.needed and not estimate.conditions:
        lost |= {name for name in figures if depends_on_effects(estimate, name)}
    return {name: each for name, each in figures.items() if name not in lost}


def plain_parameters(estimate: Estimate, points: Iterable[_core.ModelPoint]) -> dict[str, Any]:
    """For each point, those of a curve without effects that predicts as it does."""
    rows = np.array([(*each.plain_parameters(), each.parameters()[-1]) for each in points])
    found = dict(zip(PARAMETERS[estimate.relationship], rows.T, strict=False))
    if estimate.effects and estimate.effects.lot and "sigma" in found:
        found["sigma"] = np.hypot(found["sigma"], rows[:, -1])
    return found


def _value(estimate: Estimate, name: str, figure: Figure) -> float:
    if estimate.core.has_estimate() and depends_on_effects(estimate, name):
        return float(figure(plain_parameters(estimate, [point_of(estimate)]))[0])
    return float(figure(estimate.parameters))


def engineering_of(estimate: Estimate) -> Named[float]:
    return Named((name, _value(estimate, name, x)) for name, x in figures_in(estimate).items())


def sole_parameter(estimate: Estimate, figure: Figure, name: str) -> str | None:
    """The one whose bounds give those of the figure, if nothing else that it rests on is free."""
    free = [each for each in figure.of if each not in estimate.fixed] or figure.of[:1]
    return free[0] if len(free) == 1 and not depends_on_effects(estimate, name) else None


def figure_interval(estimate: Estimate, name: str, **options: Unpack[IntervalOptions]) -> Interval:
    """The options are those of `Fit.life_interval`."""
    figure = figures_of(estimate)[name]
    if (parameter := sole_parameter(estimate, figure, name)) is None:
        return _joint_interval(estimate, name, **options)
    if _falls(estimate, figure, parameter) and (side := options.get("side")) in _OTHER:
        options["side"] = _OTHER[side]
    bounds = interval(estimate, parameter, {}, _core.parameter_interval, **options)
    return carried_over(estimate, name, bounds)


def _falls(estimate: Estimate, figure: Figure, parameter: str) -> bool:
    trials = np.array([-2.0, -1.0] if parameter == "beta1" else [1.0, 2.0])
    return bool(np.diff(figure({**estimate.parameters, parameter: trials})) < 0)


def carried_over(estimate: Estimate, name: str, bounds: Interval) -> Interval:
    """The `bounds` on the sole parameter of a figure, as bounds on the figure."""
    figure, parameter = figures_of(estimate)[name], bounds.quantity
    falls = _falls(estimate, figure, parameter)

    def at(value: float) -> float:
        return float(figure({**estimate.parameters, parameter: value}))

    columns: dict[str, Any] = {"estimate": at(bounds.estimate), "quantity": name}
    for end, other in _OTHER.items():
        source = other if falls else end
        bound, error, flag = (getattr(bounds, source + part) for part in ("", "_error", "_flag"))
        value = at(bound)
        columns[end] = value
        columns[f"{end}_flag"] = "unbounded" if math.isinf(value) and flag == "found" else flag
        columns[f"{end}_error"] = abs(at(bound + error) - value) if math.isfinite(value) else 0.0
    side = _OTHER.get(bounds.side, "both") if falls else bounds.side
    return replace(bounds, side=side, **columns)


def _joint_interval(
    estimate: Estimate,
    name: str,
    *,
    confidence: float = 0.95,
    side: str = "both",
    method: str = "likelihood",
    **others: object,
) -> Interval:
    figure = figures_of(estimate)[name]
    others.pop("threads", None)
    is_moved = depends_on_effects(estimate, name)
    if others or method not in ("likelihood", "wald"):
        rests_on = " and ".join([*figure.of, *["the effects"] * is_moved])
        raise ValueError(
            f"{name} of this model rests on {rests_on}, so its bounds are not "
            'simulated. Give only confidence, side, and the method "likelihood" or "wald".'
        )

    def value_at(point: _core.ModelPoint) -> float:
        if is_moved:
            return float(figure(plain_parameters(estimate, [point]))[0])
        return float(figure(dict(zip(estimate.names, point.parameters(), strict=True))))

    beyond = estimate.untested if is_moved else ""
    first = FirstCall(value_at(point_of(estimate)), beyond, [[], [], []])
    result = point_interval(estimate, value_at, first, "log", confidence, side, method)
    doubts = result.doubts
    if "unknown" in (result.lower_flag, result.upper_flag):
        doubts = (f"These data cannot tell a bound on {name}, and it is NaN.",)
    return replace(result, quantity=name, standard_error=None, doubts=doubts)
