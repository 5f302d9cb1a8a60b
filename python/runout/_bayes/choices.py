"""The prior of each USP: the user's, or the default (Liu and Meeker 2024, section 2.2, step 5)."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from .. import _core
from .._base.arrays import Flags, Floats
from .._base.errors import check_choice
from .._fitting.fit import Fit, estimate_of
from .._inference.models import FACTS, USPS
from .prior import Prior, location_and_scale

_STANDARD_ERRORS = 20.0
# On the way to a limit, a standard error beyond this says only that the likelihood is level.
_HUGE_ERROR = 2.0
# The USPs that lead to limits are logs and logits of scaled quantities. This spans both ends.
_FALLBACK = Prior.normal(low=-20, high=20)
# A USP with no usable estimate starts no farther out than this.
_FARTHEST_START = 3.0


@dataclass(frozen=True)
class UspEstimate:
    """The estimate in the USPs. One that is not `known` has a stand-in, with variance 1."""

    centre: Floats
    covariance: Floats
    known: Flags
    levels_off: Flags

    @classmethod
    def of(cls, fit: Fit) -> "UspEstimate":
        covariance, levels_off = map(np.array, _core.usp_estimate(estimate_of(fit).found()))
        centre = np.array(list(fit.diagnostics.usp.values()))
        variance = np.diag(covariance)
        known = np.isfinite(centre) & (variance > 0) & ~(levels_off & (variance > _HUGE_ERROR**2))
        near = np.clip(np.nan_to_num(centre), -_FARTHEST_START, _FARTHEST_START)
        covariance = np.where(np.outer(known, known), covariance, np.eye(len(known)))
        return cls(np.where(known, centre, near), covariance, known, levels_off)


@dataclass(frozen=True)
class Subject:
    """What a prior can be on. With a `unit`, the distribution is that of log(value / unit)."""

    usp: str
    of: str = ""
    unit: float | None = None

    def values(self, draws: Mapping[str, Floats], largest_stress: float) -> Floats:
        """Its draws, in the units of its prior's range."""
        with np.errstate(over="ignore"):
            if self.of == "s_high":
                return largest_stress * np.exp(draws["log_s_low"] + np.exp(draws[self.usp]))
            if self.of or self.unit is None:
                return draws[self.of or self.usp]
            return self.unit * np.exp(draws[self.usp])


def subjects(fit: Fit) -> dict[str, Subject]:
    """The USPs, and the stable parameters in the user's units."""
    usps, facts = USPS[fit.relationship], FACTS[fit.relationship]
    result = {usp: Subject(usp) for usp in usps}
    # A parameter whose USP is named as its logarithm is positive.
    traditional = {
        name: Subject(usp, name, 1.0 if usp == f"log_{name}" else None)
        for name, usp in facts.priors
    }
    if facts.nominal_usps:
        return result | traditional
    units = {"s": fit.data.stress.max(), "t": fit.data.cycles.max(), "sigma": 1.0}
    for usp in usps:
        name = usp.removeprefix("log_")
        if name != usp and (kind := name.split("_")[0]) in units:
            result[name] = Subject(usp, unit=float(units[kind]))
    if "log_delta_s_high_s_low" in usps:
        result["s_high"] = Subject("log_delta_s_high_s_low", "s_high", 1.0)
    return result | traditional


@dataclass(frozen=True)
class Choice:
    """The prior in the place of one USP. Its `source` is "given", "default" or "fallback"."""

    name: str
    prior: Prior
    source: str

    def for_core(self, subject: Subject, widening: float) -> "_core.Prior":
        prior = self.prior
        if subject.unit is not None:
            low, high = (math.log(end / subject.unit) for end in (prior.low, prior.high))
            prior = replace(prior, low=low, high=high)
        location, scale = location_and_scale(prior)
        logarithm = bool(subject.of) and subject.unit is not None
        return _core.Prior(location, scale * widening, prior.dof, subject.of, logarithm)


def _check(name: str, prior: Prior, subject: Subject) -> None:
    if not isinstance(prior, Prior):
        raise TypeError(
            f"The prior of {name} is {prior!r}: give a runout.Prior, such as "
            "Prior.normal(low=..., high=...)."
        )
    if prior.family == "flat" and name != subject.usp:
        raise ValueError(f"A flat prior is for a USP: put it on {subject.usp}, not on {name}.")
    if subject.unit is not None and prior.low <= 0:
        raise ValueError(
            f"The prior of {name} starts at {prior.low:g}, but {name} is positive. Give its range "
            f"in your own units, or put the prior on {subject.usp}."
        )


def choose(fit: Fit, given: Mapping[str, Prior] | None) -> tuple[Choice, ...]:
    """One prior for each USP, in their order."""
    if not isinstance(given, Mapping | None):
        raise TypeError(
            f"priors is {given!r}: give them by name, as in "
            "{'sigma': Prior.normal(low=0.02, high=0.4)}."
        )
    known = subjects(fit)
    chosen: dict[str, Choice] = {}
    for name, prior in (given or {}).items():
        check_choice(f"parameter for a prior of {fit.relationship}", name, known)
        _check(name, prior, known[name])
        usp = known[name].usp
        if usp in chosen:
            raise ValueError(
                f"The priors of {chosen[usp].name} and {name} both stand for {usp}: give one."
            )
        chosen[usp] = Choice(name, prior, "given")

    estimate = UspEstimate.of(fit)
    for i, usp in enumerate(USPS[fit.relationship]):
        default = Choice(usp, _FALLBACK, "fallback")
        if estimate.known[i]:
            centre = estimate.centre[i]
            half = _STANDARD_ERRORS * math.sqrt(estimate.covariance[i, i])
            default = Choice(usp, Prior.normal(low=centre - half, high=centre + half), "default")
        chosen.setdefault(usp, default)
    return tuple(chosen[usp] for usp in USPS[fit.relationship])
