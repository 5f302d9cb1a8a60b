"""The class of a welded detail, from its tests."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from .._base.arguments import one_positive
from .._base.errors import DataError, FitError, check_choice, warn, warns
from .._inference.slope import FREE_IT
from .._reading.conversions import MEGAPASCALS, megapascals_in
from .._reading.messages import option, quote
from .._values.data import Data, check_data, take
from .._values.display import Block, cell, count, rounded
from . import censored, regression, rules
from .class_curves import (
    CLASSES,
    EUROCODE_KNEE,
    ClassCurve,
    class_curve,
    codes_for,
    strengths_on,
)
from .design import REFERENCE_CYCLES
from .limits import Sampling
from .line import checked_slope
from .results import HypothesisTest, antilog
from .slope import FIXED_SLOPE, slope_check, slope_doubts


class _Limit(NamedTuple):
    """A prediction limit for the fraction `p`, or with a `confidence` a tolerance limit."""

    p: float
    confidence: float | None
    words: str


RULES = {
    "en1990": _Limit(0.05, None, "the 95% prediction limit of EN 1990, Annex D, scatter unknown"),
    "95/75": _Limit(0.05, 0.75, "the tolerance limit for 95% survival with 75% confidence"),
    "97.7/75": _Limit(
        float(special.ndtr(-2)), 0.75, "the tolerance limit for 97.7% survival with 75% confidence"
    ),
}
FIGURES = ("log_A", "s", "factor", "mean_strength", "strength", "detail_class")
_SIGNIFICANCE = 0.05
_ENOUGH_FAILURES = 10


@dataclass(frozen=True, repr=False, eq=False)
class Classification(rules.ByRule):
    """Tests among the classes. `data` and every strength are stress ranges in MPa.

    Attributes:
        detail_class: The highest class not above `strength`, or None if it is below them all.
        strength: The characteristic strength: at two million cycles, on log_A − factor × s.
        mean_strength: The same on the mean line.
        log_A, s: The mean and the standard deviation of lg N + slope × lg ΔS.
        n: The number of failures used.
        slope_test: The t test of their own slope against `slope`.
        factor: The number of standard deviations that the rule takes off.
        rule, slope, material, max_cycles: As asked for.
        method: The rule, in words.
        data: All the tests.
        reasons: For each row of `data`, why it was left out, or "".
        likelihood: If specimens were left out, the same figures by maximum likelihood, which takes
            them as runouts; else None.
        notes: Remarks on the result.
        doubts: Reasons for care. Each was also issued as a warning.
    """

    detail_class: int | None
    strength: float
    mean_strength: float
    log_A: float
    s: float
    factor: float
    n: int
    rule: str
    slope: float
    material: str
    max_cycles: float | None
    slope_test: HypothesisTest

    def curve(self, code: str) -> ClassCurve:
        """The curve of the class, by the `code` "eurocode" or "iiw"."""
        if self.detail_class is None:
            raise FitError(f"These tests earn no class, and so no curve. {verdict_of(self)}")
        curve = class_curve(self.detail_class, code, material=self.material)
        if curve.m != self.slope:
            warn(_other_slope(self.slope, curve.m, f"this curve of class {self.detail_class}"))
        return curve

    def _answer(self) -> Sequence[Block]:
        rows = {"rule": vars(self), "likelihood": self.likelihood}
        return [verdict_of(self), rules.side_by_side(rows, FIGURES)]


def verdict_of(weld: Classification) -> str:
    strength = f"{rounded(weld.strength, 'lower')} MPa at {cell(REFERENCE_CYCLES)} cycles"
    if weld.detail_class is None:
        lowest = f"{CLASSES[weld.material][-1]}, the lowest class of {weld.material}"
        return f"No class: the characteristic strength, {strength}, is below {lowest}."
    return (
        f"Class {weld.detail_class} ({weld.material}): the characteristic strength is {strength}."
    )


def _other_slope(slope: float, m: float, whose: str) -> str:
    return (
        f"The tests were evaluated with m = {slope:g}, but {whose} has m = {m:g}. At "
        f"{'fewer' if slope > m else 'more'} than {cell(REFERENCE_CYCLES)} cycles it may lie above "
        "what they support."
    )


def ranges_in_mpa(data: Data) -> Data:
    """What was converted is added to the notes."""
    size, wants = megapascals_in(data.stress_unit), []
    if data.measure is None:
        wants.append(f"Say whether they are ranges or amplitudes with {option('measure')}.")
    elif data.measure == "maximum":
        wants.append(
            "These are maxima: add a column of ranges, maximum * (1 - R), and name it with "
            f"{option('stress')}."
        )
    if size is None:
        known = f"{option('stress_unit')}: one of {', '.join(MEGAPASCALS)}."
        wants.append(
            f"Give their unit with {known}"
            if data.stress_unit is None
            else f"{quote(data.stress_unit)} is no known unit of stress. Give stresses, and {known}"
        )
    if size is None or wants:
        raise DataError(" ".join(["Weld classes need stresses that are ranges in MPa.", *wants]))
    notes = list(data.notes)
    if size != 1:
        notes.append(f"Stresses in {data.stress_unit} were multiplied by {size:.7g} to give MPa.")
    if data.measure == "amplitude":
        size *= 2
        notes.append("The amplitudes were doubled to give stress ranges.")
    changed: dict[str, Any] = {"stress": data.stress * size, "notes": notes}
    return Data(**{**data.to_dict(), **changed, "measure": "range", "stress_unit": "MPa"})


def _figures(
    log_a: float, m: float, s: float, sampling: Sampling, rule: str, material: str
) -> dict[str, Any]:
    p, confidence, _ = RULES[rule]
    at = np.array(sampling.centre), np.array(p)
    limit = sampling.prediction(*at) if confidence is None else sampling.tolerance(*at, confidence)
    lower = float(limit) + m * sampling.centre
    mean, strength = antilog((np.array([log_a, lower]) - math.log10(REFERENCE_CYCLES)) / m).tolist()
    return {
        "detail_class": next((rung for rung in CLASSES[material] if rung <= strength), None),
        "strength": strength,
        "mean_strength": mean,
        "log_A": log_a,
        "s": s,
        "factor": (log_a - lower) / s,
    }


def _doubts(
    kept: Data, m: float, n: int, curve: ClassCurve | None, *, is_limited: bool
) -> list[str]:
    remedy = "runout.iiw (`runout iiw`) gives a design curve with the slope of the tests."
    doubts = [each.replace(FREE_IT, remedy) for each in slope_doubts(kept, m, _SIGNIFICANCE)]
    if n < _ENOUGH_FAILURES:
        doubts.append(
            f"The class rests on {count(n, 'failure')}. With fewer than {_ENOUGH_FAILURES}, their "
            "scatter is poorly known."
        )
    if curve is not None and m != curve.m:
        doubts.append(_other_slope(m, curve.m, f"the curve of class {curve.detail_class}"))
    if not is_limited and (late := kept.weight[kept.cycles > EUROCODE_KNEE].sum()):
        doubts.append(
            f"The line includes {count(late, 'failure')} beyond {cell(EUROCODE_KNEE)} cycles, "
            f"where it may have turned. To leave such lives out, give {option('max_cycles')}."
        )
    if 3 * kept.cycles.max() < REFERENCE_CYCLES:
        doubts.append(
            f"The longest life used is {cell(kept.cycles.max())} cycles, so the strength at "
            f"{cell(REFERENCE_CYCLES)} rests on the slope that was assumed."
        )
    return doubts


def _shortfall(data: Data, curve: ClassCurve | None) -> list[str]:
    """If too many failures lie under the curve of the class for 95% to survive it."""
    if curve is None:
        return []
    under = data.failed & (data.stress < strengths_on(curve, data.cycles))
    short, total = int(data.weight[under].sum()), int(data.weight.sum())
    if special.bdtrc(short - 1, total, 0.05) >= _SIGNIFICANCE:
        return []
    return [
        f"{short:,} of the {count(total, 'specimen')} failed short of the curve of class "
        f"{curve.detail_class}, which 95% should outlast. These tests do not support that curve: "
        "look at the plot."
    ]


@warns
def classify(
    data: Data,
    *,
    rule: str = "en1990",
    slope: float = 3,
    material: str = "steel",
    max_cycles: float | None = None,
) -> Classification:
    """The characteristic strength of a welded detail, and the class that it earns.

    Args:
        data: With a known `measure` and `stress_unit`. They are converted to ranges in MPa.
        rule: "en1990", a 95% prediction limit; or "95/75" or "97.7/75", the survival and the
            confidence of a tolerance limit.
        slope: The m of ΔS^m N = A, which is fixed.
        material: "steel" or "aluminium".
        max_cycles: Leave out failures beyond this life.
    """
    check_data(data)
    check_choice("rule", rule, RULES)
    check_choice("material", material, CLASSES)
    m = checked_slope("slope", slope)
    longest = math.inf if max_cycles is None else one_positive("max_cycles", max_cycles)
    read, data = len(data.notes), ranges_in_mpa(data)
    notes = list(data.notes[read:])
    reasons = rules.reasons_for(data, {f"beyond {cell(longest)} cycles": data.cycles > longest})
    used = rules.unexcused(reasons)
    within = "" if max_cycles is None else f" within {cell(longest)} cycles"
    rules.require_failures(data, used, 2, within, "Test more specimens to failure.")
    kept = take(data, used)
    line = regression.basquin(kept, m)
    figures = _figures(line.intercept, m, line.sigma, Sampling.of(line), rule, material)
    test, likelihood = slope_check(FIXED_SLOPE, kept, m, _SIGNIFICANCE), None
    if not test.rejected:
        notes.append(test.verdict)
    if not used.all():
        with rules.beside_the_rule(notes):
            fit = censored.basquin(data.censor_at(longest), m)
            sampling = censored.sampling(fit, fixed_slope=True)
            likelihood = _figures(*censored.constants(fit), sampling, rule, material)
            notes.append(
                rules.BESIDE
                + f" A longer life counts as a runout at {cell(longest)} cycles." * bool(within)
                + " Its limit is approximate, and runouts at a fatigue limit raise its scatter. "
                "The IIW guide (runout iiw) keeps runouts too, but asks for other levels."
            )
    rung, code = figures["detail_class"], codes_for(material)[0]
    curve = None if rung is None else class_curve(rung, code, material=material)
    doubts = _doubts(kept, m, line.n, curve, is_limited=max_cycles is not None)
    method = (
        f"Rule {rule}: {RULES[rule].words}. log_A and s are the mean and the standard deviation "
        f"of lg N + {m:g} lg S over the {count(line.n, 'failure')}{within}, with S the stress "
        "range in MPa. Runouts are left out. The strength lies on log_A - factor * s."
    )
    return Classification(
        **figures,
        n=line.n,
        rule=rule,
        slope=m,
        material=material,
        max_cycles=None if max_cycles is None else longest,
        slope_test=test,
        method=method,
        data=data,
        reasons=reasons,
        likelihood=rules.named(likelihood),
        notes=(*notes, rules.not_at_hand("EN 1990, EN 1993-1-9 or the IIW recommendations")),
        doubts=(*_shortfall(data, curve), *doubts),
    )
