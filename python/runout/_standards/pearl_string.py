"""The pearl-string method of DIN 50100: the line of finite life, and its scatter."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .._base.arguments import checked_points
from .._base.arrays import Flags
from .._base.errors import quietly, warns
from .._fitting.fit import Fit
from .._inference.estimate import search
from .._values.data import Data, check_data, take
from .._values.display import Block, count, listing, rounded
from . import censored, regression, rules
from .limits import Sampling
from .results import antilog
from .specimens import at_one_stress, with_unit

FIGURES = ("k", "log_C", "s", "s_corrected", "TN", "TS")
_FINITE_LIFE = 1e6


@dataclass(frozen=True, repr=False, eq=False)
class PearlString(rules.ByRule):
    """lg N = log_C − k lg S, through the failures above the highest stress with a runout.

    Attributes:
        k, log_C: The slope and the intercept. Logarithms are to base 10.
        s: The standard deviation of lg N, with n − 2 degrees of freedom.
        s_corrected: s (n − 1.74) / (n − 2), from which the quantiles follow.
        TN, TS: The scatter of life, N90 / N10, and that of strength.
        n: The number of failures used.
        method: The rule, in words.
        data: All the tests.
        reasons: For each row of `data`, why it was left out, or "".
        likelihood: With runouts, k, log_C, s, TN and TS by maximum likelihood; else None.
        notes: Remarks on the result.
        doubts: Reasons for care. Each was also issued as a warning.
    """

    k: float
    log_C: float
    s: float
    s_corrected: float
    TN: float
    TS: float
    n: int
    # With runouts, the figures of a line with a fatigue limit, and the 95% limits of its SD.
    _woehler: Mapping[str, float] | None

    def life(self, stress: ArrayLike, p: ArrayLike = 0.5) -> Any:
        """The cycles by which a fraction `p` fails at `stress`: an estimate, and no bound."""
        stress, p = checked_points(stress=stress, p=p).values()
        return antilog(self._log_C(p) - self.k * np.log10(stress))

    def strength(self, cycles: ArrayLike, p: ArrayLike = 0.5) -> Any:
        """The stress at which a fraction `p` fails by `cycles`. The line has no fatigue limit."""
        cycles, p = checked_points(cycles=cycles, p=p).values()
        return antilog((self._log_C(p) - np.log10(cycles)) / self.k)

    def _log_C(self, p: ArrayLike) -> Any:
        return self.log_C + special.ndtri(p) * self.s_corrected

    def _answer(self) -> Sequence[Block]:
        table = rules.side_by_side({"rule": vars(self), "likelihood": self.likelihood}, FIGURES)
        if self._woehler is None:
            return [table]
        k, tn, sd, nd = (self._woehler[name] for name in ("k", "TN", "SD", "ND"))
        low, high = (rounded(self._woehler[f"SD_{end}"], end) for end in ("lower", "upper"))
        return [
            table,
            f"With a fatigue limit (the relationship woehler), the likelihood gives k = {k:.4g}, "
            f"TN = {rounded(tn)}, and SD = {rounded(sd)} at ND = {rounded(nd)} cycles. Its 95% "
            f"limits of SD, which are too narrow in a small test, are {low} and {high}.",
        ]


def _scatter(s: float, k: float) -> dict[str, float]:
    decades = 2 * float(special.ndtri(0.9)) * s
    return {"TN": antilog(decades), "TS": antilog(decades / k)}


def _with_a_limit(data: Data) -> Mapping[str, float] | None:
    fit = Fit(search(data, "woehler", "lognormal", {}))
    if not fit.has_estimate or (fit.limit and fit.limit.relationship == "basquin"):
        return None
    limits = quietly(fit.parameter_interval)("SD", method="likelihood")
    return rules.named({**fit.engineering, "SD_lower": limits.lower, "SD_upper": limits.upper})


def _stopped_early(data: Data) -> Flags:
    """The runouts that ended within finite life, and before any failure at their stress or below,
    as after a break in the grip. They are no sign of a fatigue limit."""
    order = np.argsort(data.stress)
    soonest = np.minimum.accumulate(np.where(data.failed, data.cycles, np.inf)[order])
    below = soonest[np.searchsorted(data.stress[order], data.stress, side="right") - 1]
    early: Flags = (data.cycles < np.minimum(below, _FINITE_LIFE)) & np.isfinite(below)
    return early


@warns
def pearl_string(data: Data) -> PearlString:
    """Fit the line of finite life, by least squares, to the failures above every runout.

    `data` holds all the tests. At least three failures must lie at stresses above any runout.
    A test that was stopped short of a million cycles, and before any failure at its stress or
    below, does not count as one.
    """
    check_data(data)
    early = _stopped_early(data)
    top = float(data.stress[~data.failed & ~early].max(initial=0))
    reasons = rules.reasons_for(data, {"not above the highest runout": data.stress <= top})
    used = rules.unexcused(reasons)
    above = f" above {with_unit(top, data)}, the highest stress with a runout" * bool(top)
    remedy = "Test more at higher stresses, or use runout.fit (`runout fit`), which takes them all."
    rules.require_failures(data, used, 3, above, remedy)
    kept = take(data, used)
    regression.require_line(kept, free_slope=True)
    line = regression.basquin(kept, None)
    rules.require_falling(line.slope)
    k, corrected = -line.slope, line.sigma * (line.n - 1.74) / (line.n - 2)
    most, least = -Sampling.of(line).slope_limits(0.95)
    sigmas = line.sigma * np.sqrt(line.dof / special.chdtri(line.dof, [0.025, 0.975]))
    narrow, wide = (_scatter(sigma, k)["TN"] for sigma in sigmas)
    notes = [
        f"With 95% confidence for each, the rule's k is between {least:.4g} and {most:.4g}, and "
        f"its TN between {narrow:.3g} and {wide:.3g}."
    ]
    if passed := np.flatnonzero(early & (data.stress > top)).tolist():
        notes.append(
            "A test that was stopped before any failure at its stress or below sets no lower end "
            f"to the line: specimen {listing([str(row + 1) for row in passed])}."
        )
    doubts = []
    if least <= 0:
        doubts.append("These failures do not show that life falls with stress: k may be zero.")
    if at_one_stress(np.array([top, kept.stress.min()])):
        doubts.append(
            f"A failure at {with_unit(kept.stress.min(), data)} was used, though a runout at "
            f"{with_unit(top, data)} may be of the same level. If so, give nominal stresses."
        )
    likelihood = None
    if not data.failed.all():
        with rules.beside_the_rule(notes):
            log_c, slope, s = censored.constants(censored.basquin(data, None))
            rules.require_falling(-slope)
            likelihood = {"k": slope, "log_C": log_c, "s": s, **_scatter(s, slope)}
            notes.append(
                f"{rules.BESIDE} It keeps one straight line, so runouts at a fatigue limit raise "
                "its k and its scatter."
            )
    method = (
        "Pearl string, after DIN 50100: least squares of lg N = log_C - k lg S on the "
        f"{count(line.n, 'failure')}{above}. s_corrected = s (n - 1.74) / (n - 2) gives "
        "TN = N90 / N10, and TS = TN^(1/k)."
    )
    return PearlString(
        k,
        line.intercept,
        line.sigma,
        corrected,
        **_scatter(corrected, k),
        n=line.n,
        _woehler=_with_a_limit(data) if top else None,
        method=method,
        data=data,
        reasons=reasons,
        likelihood=rules.named(likelihood),
        notes=(*notes, rules.not_at_hand("DIN 50100")),
        doubts=tuple(doubts),
    )
