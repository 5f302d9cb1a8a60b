"""The fatigue strength from the outcomes of a staircase test, by maximum likelihood."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._base.arguments import checked_points, one_positive
from .._base.arrays import Flags, Floats, flags, fractions, positive, same_length, unwrap, within
from .._base.errors import DataError, FitError, check_choice, warns
from .._inference.bounds import Request, checked_options
from .._inference.models import DISTRIBUTIONS
from .._inference.variates import VARIATES
from .._values.data import Data, counted, tally
from .._values.display import Block, Table, cell, listing, percent, rounded
from .._values.interval import Interval, assemble
from .._values.result import Tabular
from .dixon_mood import DixonMood, dixon_mood
from .ladder import breaches, follows_rule, ladder_of, usual_step
from .staircase_bounds import WIDEST, InSteps

# Each distribution of strength, and the one of the core that has its standard variable.
SCATTERS = {"lognormal": "lognormal", "normal": "lognormal", "weibull": "weibull"}
METHODS = ("calibrated", "likelihood")
MOST_SPECIMENS = 1000
_STATE_IT = "sigma= (--sigma)"
# A bound this many steps beyond the tested stresses earns a doubt.
_FAR = 5
# With fewer specimens from the first turn on, calibrated bounds are too high up to half the time.
_FEWEST = 6


@dataclass(frozen=True, repr=False, eq=False)
class Staircase(Tabular):
    """The strength at the length of the tests. Get one from `runout.staircase.analyze`.

    Attributes:
        stress, failed: Of each specimen, in test order.
        distribution: Of strength, as asked for.
        status: "converged", or "no_maximum". There is then no estimate, but there may be bounds.
        message: The verdict, and what to do next.
        median: Of the strength.
        sigma, step: Of stress for "normal", and else of its natural logarithm. For "weibull", sigma
            is one over the shape.
        is_sigma_stated: Whether it was given, and is taken as known.
        loglik: Without a maximum, the supremum.
        dixon_mood: None if the steps are unequal, or all outcomes are the same.
        cycles: The length of the tests, which is the shortest runout. None without a `Data`.
        notes: Where the test breaks the up-and-down rule.
        measure, stress_unit: Those of the `Data`, or None.
        doubts: Reasons for care. Each was also issued as a warning.
    """

    stress: Floats
    failed: Flags
    distribution: str
    step: float
    is_sigma_stated: bool
    sigma: float
    median: float = math.nan
    loglik: float = math.nan
    status: str = "no_maximum"
    message: str = ""
    dixon_mood: DixonMood | None = None
    notes: tuple[str, ...] = ()
    cycles: float | None = None
    measure: str | None = None
    stress_unit: str | None = None
    doubts: tuple[str, ...] = ()

    @property
    def has_estimate(self) -> bool:
        """Whether the status is "converged", so that there is a median and a sigma."""
        return self.status == "converged"

    def strength(self, p: ArrayLike = 0.5) -> Any:
        """The stress at which the fraction `p` fails. Without an estimate it raises `FitError`."""
        if not self.has_estimate:
            raise FitError(self.message)
        return unwrap(np.array(_estimate(self, fractions("p", p))))

    @warns
    def strength_interval(
        self,
        p: ArrayLike = 0.5,
        side: str = "lower",
        *,
        confidence: float = 0.95,
        method: str = "calibrated",
        replicates: int = 2000,
        seed: int | None = 0,
    ) -> Interval:
        """Bounds on `strength`. An end that the test cannot give is flagged "unbounded".

        Args:
            p: The fraction failing.
            side: "lower", "upper" or "both".
            confidence: That the bounds hold.
            method: "calibrated", or "likelihood", whose lower bound is too high in short tests.
            replicates, seed: Of the staircases that are simulated for each plausible truth.
        """
        check_choice("method", method, METHODS)
        request = checked_options(
            confidence=confidence, side=side, method=method, replicates=replicates, seed=seed
        )
        result = _interval(self, checked_points(p=p)["p"], request)
        return replace(result, doubts=tuple(_doubts_of_ends(self, result, request)))

    def _columns(self) -> Mapping[str, Any]:
        return {"stress": self.stress, "failed": self.failed}

    def _blocks(self) -> Sequence[Block]:
        heading = f"Staircase of {': '.join(counted(tally(self.failed)))}"
        return [
            heading,
            estimates_of(self),
            *[self.message] * (not self.has_estimate),
            *self.doubts,
        ]


def scale_of(test: Staircase) -> str:
    return "stress" if test.distribution == "normal" else "log stress"


def estimates_of(test: Staircase) -> Table:
    """Those of the likelihood, with Dixon–Mood beside them."""
    stated = ", sigma stated" * test.is_sigma_stated
    rows = [(f"likelihood ({test.distribution}{stated})", test.median, test.sigma, test.step)]
    scales = [scale_of(test)]
    if (other := test.dixon_mood) is not None:
        rows.append(("Dixon–Mood", other.mean, other.sigma, other.step))
        scales.append("log stress" if other.scale == "log" else "stress")
    columns = dict(zip(("method", "median", "sigma", "step"), zip(*rows, strict=True), strict=True))
    return Table({**columns, "of": scales})


def _scaled(distribution: str, stress: Any) -> Any:
    return stress if distribution == "normal" else np.log(stress)


def _moved(test: Staircase, stress: float, by: Any) -> Any:
    with np.errstate(over="ignore"):
        return stress + by if test.distribution == "normal" else stress * np.exp(by)


def _z(test: Staircase, p: Any) -> Any:
    return VARIATES[SCATTERS[test.distribution]].quantile(p)


def _estimate(test: Staircase, p: Any) -> Any:
    return _moved(test, test.median, test.sigma * (_z(test, p) - _z(test, 0.5)))


def _in_steps(test: Staircase) -> InSteps:
    scaled = _scaled(test.distribution, test.stress)
    levels = np.round((scaled - scaled[0]) / test.step, 10)
    sigma = test.sigma / test.step if test.is_sigma_stated else None
    code = DISTRIBUTIONS[SCATTERS[test.distribution]]
    turn = int(np.argmax(test.failed != test.failed[0]))
    # A start that was far off costs a specimen for each step, whatever the steps were then.
    centre = int(np.clip(np.round(levels[turn:].mean()), -turn, turn))
    return InSteps(
        _core.Outcomes(code, sigma, levels, test.failed), code, len(levels), centre, sigma
    )


def _is_too_short(test: Staircase, request: Request) -> bool:
    """The opening run of one outcome, which only finds the level, counts as one specimen."""
    opening = np.logical_and.accumulate(test.failed == test.failed[0])
    length = len(test.stress) - len(np.unique(test.stress[opening])) + 1
    return length < _FEWEST and request.method == "calibrated" and not test.is_sigma_stated


def _interval(test: Staircase, p: Floats, request: Request) -> Interval:
    steps, shares = _in_steps(test), p.ravel().tolist()
    criticals = [steps.critical(share, request) for share in shares]
    columns: dict[str, Any] = {"estimate": _estimate(test, p)}
    for index, (end, far) in enumerate((("lower", 0.0), ("upper", math.inf))):
        if request.side not in (end, "both"):
            columns |= {end: np.full(p.shape, far), f"{end}_flag": np.full(p.shape, "open")}
            columns[f"{end}_error"] = np.zeros(p.shape)
            continue
        levels = [steps.end(c[index], _z(test, x)) for x, c in zip(shares, criticals, strict=True)]
        bound, inner = _moved(test, test.stress[0], test.step * np.reshape(levels, (-1, 2)).T)
        found = (bound > 0) & (bound < math.inf) & (not _is_too_short(test, request))
        columns[end] = np.where(found, bound, far)
        columns[f"{end}_flag"] = np.where(found, "found", "unbounded")
        columns[f"{end}_error"] = np.abs(np.where(found, inner, 0) - np.where(found, bound, 0))
    columns["extrapolated"] = test.has_estimate & ~within(columns["estimate"], test.stress)
    how = request.asked
    if request.method == "calibrated":
        over = f"at each plausible sigma, up to {WIDEST:g} steps or the estimate"
        over = "at the stated sigma" if test.is_sigma_stated else over
        rule = f"Staircases of {len(test.stress)} specimens were simulated {over}"
        how |= {"replicates": request.replicates, "seed": request.seed, "stopping_rule": rule}
    return assemble("strength", {"p": p}, columns, **how)


def _doubts_of_ends(test: Staircase, result: Interval, request: Request) -> Iterator[str]:
    """Where a bound is lacking, or too far off to be of use."""
    for end, side, outermost, sign in (
        ("lower", "below", test.stress.min(), -1),
        ("upper", "above", test.stress.max(), 1),
    ):
        flags, ends = (np.ravel(getattr(result, name)) for name in (f"{end}_flag", end))
        far = sign * (ends - _moved(test, outermost, sign * _FAR * test.step)) > 0
        is_open = flags == "unbounded"
        is_weak = far & (flags == "found") & (not test.is_sigma_stated)
        for verb, rows in (("cannot", is_open), ("can hardly", is_weak)):
            if len(p := np.ravel(result.at["p"])[rows]):
                shares = listing(map(percent, p))
                yield (
                    f"This test {verb} bound from {side} the stress at which {shares} fail"
                    + _remedy(test, p, end, request)
                )


def _remedy(test: Staircase, p: Floats, end: str, request: Request) -> str:
    if test.is_sigma_stated or np.ptp(test.failed.astype(int)) == 0:
        return ". Test more specimens."
    cause = (
        f"it takes {_FEWEST} specimens, counted from the first pair of unlike outcomes"
        if _is_too_short(test, request)
        else "its outcomes do not rule out a very wide scatter"
    )
    return (
        f": {cause}. Test more specimens or, if the scatter is known from elsewhere, state it "
        f"with {_STATE_IT}.{_offer(test, p, end, request)}"
    )


def _offer(test: Staircase, p: Floats, end: str, request: Request) -> str:
    """The bounds for a stated scatter, and for twice that, to show how much rests on it."""

    def bounds_with(sigma: float) -> str:
        stated = replace(test, sigma=sigma, is_sigma_stated=True)
        bounds = getattr(_interval(stated, p, request), end)
        are_found = np.all((bounds > 0) & (bounds < math.inf))
        return listing(cell(rounded(x, end)) for x in bounds) if are_found else ""

    # The widest that a staircase is planned for. With one step, the offer is too high for four
    # tests in ten where sigma is two.
    planned = WIDEST * test.step
    sigma = float(f"{np.fmax(planned, test.sigma):.3g}")
    if not (bounds := bounds_with(sigma)):
        return ""
    origin = "the estimate" if test.sigma > planned else f"{WIDEST:g} steps"
    return (
        f" If sigma of {scale_of(test)} were {cell(sigma)}, the {end} bound would be {bounds}; "
        f"with twice that sigma, {bounds_with(2 * sigma) or 'none'}. The first sigma is only a "
        f"guess ({origin}), so design to neither unless other tests support it."
    )


def _verdict(test: Staircase, has_maximum: bool) -> str:
    failures, runouts = test.stress[test.failed], test.stress[~test.failed]
    if has_maximum:
        return "The likelihood has one maximum, and it was found."
    if not len(failures) or not len(runouts):
        what, way = ("failed", "lower") if len(failures) else ("ran out", "higher")
        return f"Every specimen {what}, so there is no estimate. Test at {way} stresses."
    if failures.min() >= runouts.max():
        return (
            "No failure lies below a runout, so the likelihood is highest with no scatter at all, "
            f"and there is no estimate. Go on with smaller steps, or state {_STATE_IT}."
        )
    return (
        "The failures lie no higher than the runouts, so there is no estimate. Check which "
        f"outcome is which. Else go on with larger steps, or state {_STATE_IT}."
    )


def _doubts_of_sigma(test: Staircase) -> list[str]:
    """Where the outcomes speak against a stated one, on the unsafe side."""
    free = _in_steps(replace(test, is_sigma_stated=False)).outcomes
    # 2.71 is the one-sided 5% point of the likelihood ratio.
    is_rejected = 2 * (free.loglik() - test.loglik) > 2.71
    if is_rejected and free.loglik_with(1.01 * test.sigma / test.step) > test.loglik:
        return [
            f"The outcomes scatter more than the stated sigma of {cell(test.sigma)} allows, so "
            f"bounds that rest on it may be too high. It is that of {scale_of(test)}."
        ]
    return []


def _checked_sigma(sigma: float, distribution: str, step: float) -> float:
    sigma = one_positive("sigma", sigma)
    if not step / 50 <= sigma <= 50 * step or (distribution != "normal" and sigma > 1):
        scale = (
            "in the unit of the stress"
            if distribution == "normal"
            else "in natural log stress, where 0.05 is about 5%. For a sigma in the unit of the "
            "stress, choose the distribution 'normal'"
        )
        raise DataError(f"sigma is {sigma:g}, and a step is {step:.3g}. Give it {scale}.")
    return sigma


def _sequence(stress: ArrayLike | Data, failed: ArrayLike | None) -> dict[str, Any]:
    if isinstance(stress, Data) == (failed is not None):
        raise TypeError("Give the stress and the outcome of each specimen, or a runout.Data alone.")
    given: Any = (stress, failed, 1)
    if isinstance(stress, Data):
        if stress.covariates:
            raise DataError("These data have covariates: give one staircase, without them.")
        given = (stress.stress, stress.failed, stress.weight)
    columns = same_length(stress=positive("stress", given[0]), failed=flags("failed", given[1]))
    counts = given[2]
    if np.any(counts % 1):
        raise DataError("A staircase counts specimens: give whole numbers as weights.")
    if np.broadcast_to(counts, columns["stress"].shape).sum() > MOST_SPECIMENS:
        raise DataError(f"A staircase may have at most {MOST_SPECIMENS:,} specimens.")
    if np.ptp(columns["stress"]) <= 1e-9 * columns["stress"].max():
        raise DataError(
            "All the specimens are at one stress, so this is no staircase. For the survival that "
            "they show there, use runout.survival_shown."
        )
    return same_length(**{name: np.repeat(x, np.intp(counts)) for name, x in columns.items()})


@warns
def analyze(
    stress: ArrayLike | Data,
    failed: ArrayLike | None = None,
    *,
    distribution: str = "lognormal",
    sigma: float | None = None,
) -> Staircase:
    """The distribution of strength, from the outcomes of a staircase. Lives take no part.

    Args:
        stress: Of each specimen, in test order. Or a `Data`, which has `failed` too.
        failed: True for a failure and False for a runout.
        distribution: Of strength: "lognormal", "normal" or "weibull".
        sigma: A scatter to take as known: of stress for "normal", and else of its natural log.
    """
    check_choice("distribution", distribution, SCATTERS)
    columns = _sequence(stress, failed)
    step = usual_step(_scaled(distribution, columns["stress"]))
    known = math.nan if sigma is None else _checked_sigma(sigma, distribution, step)
    test = Staircase(
        columns["stress"], columns["failed"], distribution, step, sigma is not None, known
    )
    if isinstance(stress, Data):
        length = min(stress.cycles[~stress.failed].tolist(), default=None)
        test = replace(test, cycles=length, measure=stress.measure, stress_unit=stress.stress_unit)
    found, ladder = _in_steps(test).outcomes, ladder_of(test.stress)
    is_ordered = not isinstance(stress, Data) or bool(np.all(stress.weight == 1))
    has_both = test.failed.any() and not test.failed.all()
    middle = found.location() + found.sigma() * _z(test, 0.5)
    test = replace(
        test,
        median=float(_moved(test, test.stress[0], step * middle)),
        sigma=step * found.sigma() if sigma is None else known,
        loglik=found.loglik(),
        status="converged" if found.has_maximum() else "no_maximum",
        message=_verdict(test, found.has_maximum()),
        dixon_mood=dixon_mood(ladder, test.failed) if ladder and has_both else None,
        notes=tuple(breaches(test.stress, test.failed, ladder, is_ordered)),
    )
    doubts = [] if sigma is None else _doubts_of_sigma(test)
    if isinstance(stress, Data):
        doubts += _doubts_of_lengths(stress)
    return replace(test, doubts=(*test.notes, *doubts))


def as_staircase(data: Data) -> list[str]:
    """For the analyses of lives: a doubt, if the tests follow the up-and-down rule."""
    is_long = _FEWEST <= len(data) <= MOST_SPECIMENS and not data.covariates
    if not is_long or data.failed.all() or not follows_rule(data.stress, data.failed):
        return []
    return [
        "These tests follow the up-and-down rule, and so narrow a range of stress says little of "
        "a curve. For the strength at their length, use runout staircase."
    ]


def _doubts_of_lengths(data: Data) -> list[str]:
    """A strength is for one length of test."""
    stops = data.cycles[~data.failed]
    if not len(stops) or stops.min() >= 0.9 * data.cycles.max():
        return []
    return [
        f"One runout was stopped at {cell(float(stops.min()))} cycles, but another test lasted "
        f"{cell(float(data.cycles.max()))}. A staircase needs one length for all, so its strength "
        "holds only for the shorter."
    ]
