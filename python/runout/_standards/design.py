"""From a mean line to characteristic strengths and design curves (IIW 5.2, 6 and 7.1)."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize

from .._base.arguments import one_fraction, one_positive
from .._base.arrays import Floats, broadcast, fractions, positive, unwrap
from .._base.errors import FitError, warn, warns
from .._values.data import Data
from .._values.display import Block, Table, cell
from .._values.result import Result
from .results import antilog, percent
from .specimens import with_unit

REFERENCE_CYCLES = 2e6


@dataclass(frozen=True)
class Rule:
    """Which limit: a prediction limit if `confidence` is None, else a tolerance limit."""

    confidence: float | None
    form: str
    runout_at: float | None = None

    @classmethod
    def checked(cls, confidence: float | None, form: str, runout_at: float | None) -> "Rule":
        return cls(
            None if confidence is None else one_fraction("confidence", confidence),
            form,
            None if runout_at is None else one_positive("runout_at", runout_at),
        )


def lower_tail(p: ArrayLike) -> Floats:
    values = fractions("p", p)
    if (values > 0.5).any():
        raise ValueError(
            f"p is {values.max():g}, but it is the fraction failing: for {percent(values.max())} "
            f"survival give p={1 - values.max():.6g}."
        )
    return values


# Takes each doubt that comes up while a limit is computed.
Heed = Callable[[str], None]


@dataclass(frozen=True, eq=False)
class Limiter(ABC):
    """Computes the limits about a mean line, which rests on the specimens `tested`.

    Every design value shares the `doubts`.
    """

    log_A: float
    m: float
    tested: Data
    doubts: tuple[str, ...] = field(default=(), kw_only=True)

    @abstractmethod
    def check(self, rule: Rule, p: Floats, heed: Heed) -> None:
        """Refuse a rule that does not apply, and tell of one that is doubtful."""

    @abstractmethod
    def log_limit(self, x: Floats, p: Floats, rule: Rule, heed: Heed) -> Floats:
        """The limit on log life at log stress `x`."""

    def strengths(self, cycles: Floats, p: float, rule: Rule, heed: Heed) -> Floats:
        solve = np.vectorize(lambda life: self.strength(life, p, rule, heed), [float])
        return np.asarray(solve(cycles))

    def strength(self, cycles: float, p: float, rule: Rule, heed: Heed) -> float:
        """The highest stress at which the limit reaches `cycles`.

        The limit is a hyperbola, which turns back at low stress if the slope is in doubt.
        """

        def excess(x: ArrayLike) -> Floats:
            at, chance = np.broadcast_arrays(np.asarray(x, dtype=float), p)
            return self.log_limit(at, chance, rule, heed) - math.log10(cycles)

        # From ten times the mean strength down to a thousandth of it.
        grid = (self.log_A - math.log10(cycles)) / self.m + np.linspace(1, -3, 81)
        first = int(np.argmax(excess(grid) >= 0))
        if first == 0:
            raise no_strength(cycles)
        return float(10 ** optimize.brentq(excess, grid[first], grid[first - 1]))


@dataclass(frozen=True, repr=False, eq=False)
class MeanLine(Result):
    """log N = log_A − m log S, with a standard deviation `sigma` of log N."""

    log_A: float
    m: float
    sigma: float
    _limiter: Limiter = field(kw_only=True)

    @property
    def A(self) -> float:
        """The constant of S^m N = A (equation 2)."""
        return float(antilog(self.log_A))

    def life(self, stress: ArrayLike) -> Any:
        """The cycles on the mean line at `stress`."""
        return antilog(self.log_A - self.m * np.log10(positive("stress", stress)))

    def strength(self, cycles: ArrayLike) -> Any:
        """The stress on the mean line at `cycles`."""
        self._require_falling()
        return antilog((self.log_A - np.log10(positive("cycles", cycles))) / self.m)

    def prediction_limit(
        self, stress: ArrayLike, p: ArrayLike = 0.025, *, form: str = "exact"
    ) -> Any:
        """The cycles that one more specimen at `stress` misses with chance `p` (equation 4).

        The default is the lower 97.5% limit, and p=0.975 gives the upper one. `form` is "exact",
        or one of the guide's simplifications: "parallel" drops the term in stress, "guide" takes
        the root as 1, and "two_sigma" also takes t as 2.
        """
        return self._limit(stress, fractions("p", p), Rule(None, form))

    def tolerance_limit(
        self,
        stress: ArrayLike,
        p: ArrayLike = 0.025,
        confidence: float = 0.9,
        *,
        form: str = "exact",
        runout_at: float | None = None,
    ) -> Any:
        """The cycles by which, with `confidence`, at most a fraction `p` has failed at `stress`.

        That is section 11. `form` is "exact", or "parallel" for mean − k s with k from
        `tolerance_factor`. With runouts the limit is calibrated by simulating the tests, stopped at
        `runout_at` if given.
        """
        rule = Rule.checked(one_fraction("confidence", confidence), form, runout_at)
        return self._limit(stress, lower_tail(p), rule)

    def characteristic_strength(
        self,
        cycles: ArrayLike = REFERENCE_CYCLES,
        p: float = 0.025,
        confidence: float | None = None,
        *,
        form: str = "exact",
        runout_at: float | None = None,
    ) -> Any:
        """The stress at which a lower limit on life is `cycles`.

        Args:
            cycles: By default two million.
            p: The fraction failing.
            confidence: That of a `tolerance_limit`. Without one, it is the `prediction_limit`.
            form, runout_at: As for that limit.
        """
        lives = positive("cycles", cycles)
        p, rule = self._design_rule(p, confidence, form, runout_at, warn)
        if lives.size and (doubt := self._far_out(float(lives.max()))):
            warn(doubt)
        return unwrap(self._limiter.strengths(lives, p, rule, warn))

    @warns
    def design_curve(
        self,
        p: float = 0.025,
        confidence: float | None = None,
        *,
        knee_cycles: float = 1e7,
        form: str = "exact",
        runout_at: float | None = None,
    ) -> "DesignCurve":
        """The limit of `characteristic_strength` as a curve, flat from `knee_cycles` on.

        `p`, `confidence`, `form` and `runout_at` are as for that method.
        """
        doubts: list[str] = []
        p, rule = self._design_rule(p, confidence, form, runout_at, doubts.append)
        knee = one_positive("knee_cycles", knee_cycles)
        reference = min(REFERENCE_CYCLES, knee)
        lives = np.array([reference, knee])
        strength, flat = self._limiter.strengths(lives, p, rule, doubts.append).tolist()
        notes = [doubt] if (doubt := self._far_out(reference)) else []
        lowest = self._limiter.tested.stress.min()
        if flat < lowest:
            notes.append(
                f"Below {with_unit(lowest, self._limiter.tested)}, the lowest stress used, the "
                "design curve is an extrapolation."
            )
        return DesignCurve(
            p,
            rule.confidence,
            form,
            strength,
            knee,
            flat,
            tuple(notes),
            tuple(dict.fromkeys(doubts)),
            self._limiter,
            rule,
        )

    def _design_rule(
        self, p: float, confidence: float | None, form: str, runout_at: float | None, heed: Heed
    ) -> tuple[float, Rule]:
        rule, fraction = Rule.checked(confidence, form, runout_at), one_fraction("p", p)
        self._limiter.check(rule, lower_tail(fraction), heed)
        self._require_falling()
        for doubt in self._limiter.doubts:
            heed(doubt)
        return fraction, rule

    def _far_out(self, cycles: float) -> str | None:
        longest = float(self._limiter.tested.cycles.max())
        if cycles <= 3 * longest:
            return None
        return (
            f"The strength at {cell(cycles)} cycles is far beyond the longest test, "
            f"{cell(longest)} cycles, and holds only if the line stays straight."
        )

    def _require_falling(self) -> None:
        if self.m <= 0:
            raise FitError("Life does not fall with stress on this line, so it gives no strength.")

    def _limit(self, stress: ArrayLike, p: Floats, rule: Rule) -> Any:
        self._limiter.check(rule, p, warn)
        x, p = broadcast(stress=np.log10(positive("stress", stress)), p=p)
        return antilog(self._limiter.log_limit(x, p, rule, warn))

    def _fields(self) -> Mapping[str, Any]:
        return {"A": self.A, **super()._fields()}

    def _blocks(self) -> Sequence[Block]:
        return [constants_table(self)]


def constants_table(line: MeanLine) -> Table:
    return Table({name: [getattr(line, name)] for name in ("log_A", "A", "m", "sigma")})


def no_strength(cycles: float) -> FitError:
    return FitError(
        f"These data cannot tell a characteristic strength at {cell(float(cycles))} cycles: the "
        "lower limit does not reach that life. Fix the slope if it is free, or test more "
        "specimens over a wider range of stress."
    )


@dataclass(frozen=True, repr=False, eq=False)
class DesignCurve(Result):
    """A lower limit on life that turns flat at `knee_cycles`.

    Attributes:
        p: The fraction failing.
        confidence: Of a tolerance limit, or None for a prediction limit.
        form: That of the limit, as asked for.
        characteristic_strength: The stress at two million cycles.
        knee_cycles, fatigue_limit: The knee. Its stress is a convention, and not an estimate.
        notes: Remarks on the result.
        doubts: Reasons for care. Each was also issued as a warning.
    """

    p: float
    confidence: float | None
    form: str
    characteristic_strength: float
    knee_cycles: float
    fatigue_limit: float
    notes: tuple[str, ...]
    doubts: tuple[str, ...]
    _limiter: Limiter
    _rule: Rule

    def life(self, stress: ArrayLike) -> Any:
        """The design life at `stress`, in cycles: infinite below the fatigue limit."""
        return design_lives(self, positive("stress", stress), warn)

    def strength(self, cycles: ArrayLike) -> Any:
        """The design stress for `cycles`: the fatigue limit from the knee on."""
        lives = np.minimum(positive("cycles", cycles), self.knee_cycles)
        return unwrap(self._limiter.strengths(lives, self.p, self._rule, warn))

    def _blocks(self) -> Sequence[Block]:
        return [curve_summary(self, "Design curve", self._limiter.tested), *self.notes]


def _limiter_of(subject: MeanLine | DesignCurve) -> Limiter:
    return subject._limiter


def tested_of(subject: MeanLine | DesignCurve) -> Data:
    """The specimens on which it rests."""
    return _limiter_of(subject).tested


def mean_line_of(curve: DesignCurve) -> MeanLine:
    """Without its scatter."""
    limiter = _limiter_of(curve)
    return MeanLine(limiter.log_A, limiter.m, math.nan, _limiter=limiter)


def design_lives(curve: DesignCurve, stress: Floats, heed: Heed) -> Any:
    above = stress >= curve.fatigue_limit
    lives = np.full(stress.shape, np.inf)
    if above.any():
        x = np.log10(stress[above])
        logs = _limiter_of(curve).log_limit(x, np.full_like(x, curve.p), curve._rule, heed)
        lives[above] = np.minimum(antilog(logs), curve.knee_cycles)
    return unwrap(lives)


def curve_name(curve: DesignCurve) -> str:
    survival = f"{percent(1 - curve.p)} survival"
    if curve.confidence is None:
        return f"prediction limit, {survival}"
    return f"tolerance limit, {survival}, {percent(curve.confidence)} confidence"


def curve_summary(curve: DesignCurve, title: str, data: Data) -> str:
    form = "" if curve.form == "exact" else f" ({curve.form} form)"
    strength, limit = (
        with_unit(stress, data, "lower")
        for stress in (curve.characteristic_strength, curve.fatigue_limit)
    )
    return (
        f"{title}: {curve_name(curve)}{form}. The characteristic strength at "
        f"{cell(REFERENCE_CYCLES)} cycles is {strength}. The curve is flat at {limit} from "
        f"{cell(curve.knee_cycles)} cycles on."
    )
