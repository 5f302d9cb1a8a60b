"""Many models fitted to one data set, best first."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from typing import Any, Unpack, overload

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._base.arguments import checked_points, one_number
from .._base.arrays import Floats, frozen
from .._base.errors import FitError, check_choice, warns
from .._base.workers import thread_count
from .._inference.bounds import IntervalOptions, interval
from .._inference.custom import CustomRelationship
from .._inference.effects import Covariates, checked_effects, core_inputs
from .._inference.estimate import Estimate
from .._inference.models import (
    DEFAULT_RELATIONSHIPS,
    DISTRIBUTIONS,
    FACTS,
    RELATIONSHIPS,
    core_custom,
    label,
)
from .._inference.survival import without_failures
from .._values.batch import position
from .._values.data import Data
from .._values.display import Block, Table
from .._values.interval import Interval
from .._values.result import Tabular
from .fit import SUMMARY, Fit, estimate_of
from .spread import Spread

# The gap in AIC or BIC within which data cannot tell models apart.
CLOSE = 2.0
# In the order of the core's Criterion, with their labels.
CRITERIA = {"aic": "AIC", "bic": "BIC", "aicc": "AICc"}


class Ranking(Tabular, Sequence[Fit]):
    """Fits of one data set, as a sequence with the best first. Get one from `runout.compare`.

    Those without an estimate come last.
    """

    __slots__ = ("_criterion", "_fits")

    def __init__(self, fits: Iterable[Fit], criterion: str) -> None:
        self._fits = tuple(fits)
        self._criterion = criterion

    @overload
    def __getitem__(self, index: int) -> Fit: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Fit]: ...
    def __getitem__(self, index: int | slice) -> Fit | Sequence[Fit]:
        return self._fits[index if isinstance(index, slice) else position(index, len(self), "fit")]

    def __iter__(self) -> Iterator[Fit]:
        return iter(self._fits)

    def __len__(self) -> int:
        return len(self._fits)

    @property
    def criterion(self) -> str:
        """What the fits are ranked by: "aic", "bic" or "aicc"."""
        return self._criterion

    @property
    def best(self) -> Fit:
        """The first fit. Raises `FitError` if no model has an estimate."""
        first = self._fits[0]
        if not first.has_estimate:
            raise FitError(f"No model has an estimate. {first.message}")
        return first

    @property
    def doubts(self) -> tuple[str, ...]:
        """About the data, and about any formula. `runout.compare` issues each as a warning."""
        typed = [fit for fit in self._fits if isinstance(fit.relationship, CustomRelationship)]
        return tuple(dict.fromkeys(x for fit in (self._fits[0], *typed) for x in fit.doubts))

    def at(self, /, **conditions: Any) -> "Ranking":
        """The same ranking, with each fit predicting for these conditions, as in `Fit.at`."""
        return Ranking([fit.at(**conditions) for fit in self._fits], self._criterion)

    @warns
    def life_interval(
        self, stress: ArrayLike, p: ArrayLike = 0.5, **options: Unpack[IntervalOptions]
    ) -> Interval:
        """Bounds on the `p` life at `stress` that allow for the choice of model.

        They do so as a design curve does. The options are those of `Fit.life_interval`.
        """
        at = checked_points(stress=stress, p=p)
        return self._interval("life", at, _core.life_intervals, options)

    @warns
    def strength_interval(
        self, cycles: ArrayLike, p: ArrayLike = 0.5, **options: Unpack[IntervalOptions]
    ) -> Interval:
        """As `life_interval`, for the stress at which the fraction `p` fails within `cycles`."""
        at = checked_points(cycles=cycles, p=p)
        return self._interval("strength", at, _core.strength_intervals, options)

    @warns
    def cdf_interval(
        self, stress: ArrayLike, cycles: ArrayLike, **options: Unpack[IntervalOptions]
    ) -> Interval:
        """As `life_interval`, for the fraction that fails within `cycles` at `stress`."""
        at = checked_points(stress=stress, cycles=cycles)
        return self._interval("the fraction failing", at, _core.cdf_intervals, options)

    def _interval(
        self, quantity: str, at: Mapping[str, Floats], among: Any, options: IntervalOptions
    ) -> Interval:
        cores = [estimate_of(fit).core for fit in self._fits]
        best = estimate_of(self.best)
        return interval(best, quantity, at, lambda _, *rest: among(cores, *rest), **options)

    def life_spread(
        self,
        stress: ArrayLike,
        p: ArrayLike = 0.5,
        *,
        within: float = CLOSE,
        **options: Unpack[IntervalOptions],
    ) -> Spread:
        """The `p` life at `stress` and its bound, from each model that is close to the best.

        Those are the models whose criterion is no more than `within` above it. The options are
        those of `Fit.life_interval`, but `side` is by default "lower".
        """
        chosen: IntervalOptions = {"side": "lower", **options}
        return self._spread(within, lambda fit: fit.life_interval(stress, p, **chosen))

    def strength_spread(
        self,
        cycles: ArrayLike,
        p: ArrayLike = 0.5,
        *,
        within: float = CLOSE,
        **options: Unpack[IntervalOptions],
    ) -> Spread:
        """As `life_spread`, for the stress at which the fraction `p` fails within `cycles`."""
        chosen: IntervalOptions = {"side": "lower", **options}
        return self._spread(within, lambda fit: fit.strength_interval(cycles, p, **chosen))

    def _spread(self, within: float, bound: Callable[[Fit], Interval]) -> Spread:
        fits = close_fits(self, within)
        return Spread(fits, frozen(np.array(gaps_of(self)[: len(fits)])), tuple(map(bound, fits)))

    def _columns(self) -> Mapping[str, Any]:
        columns = {name: [getattr(each, name) for each in self._fits] for name in SUMMARY}
        columns[self._criterion] = _scores(self)
        columns["distribution"] = [label(each.distribution) for each in self._fits]
        return {**columns, "delta": gaps_of(self), "message": [each.message for each in self._fits]}

    def _fields(self) -> Mapping[str, Any]:
        return {"criterion": self._criterion, "fits": self._fits}

    def _blocks(self) -> Sequence[Block]:
        def shown(values: Iterable[float]) -> list[str | None]:
            return [
                f"{value:.1f}" if each.has_estimate else None
                for each, value in zip(self._fits, values, strict=True)
            ]

        if instead := without_failures(self._fits[0].data):
            return ["No model has an estimate.", *instead]
        criterion = CRITERIA[self._criterion]
        verdicts = [_verdict(each) for each in self._fits]
        table = {
            "relationship": [each.relationship for each in self._fits],
            "distribution": [label(each.distribution) for each in self._fits],
            "loglik": shown(each.loglik for each in self._fits),
            criterion: shown(_scores(self)),
            "gap": shown(gaps_of(self)),
            "verdict": verdicts,
        }
        key = [f"gap: {criterion} above the best; below 2, the data cannot tell the models apart."]
        if any(each.status == "limit" for each in self._fits):
            key.append("->: the best curve is that simpler limiting case.")
        if "doubtful" in verdicts:
            key.append("doubtful: the data hardly support the shape, or the 5% curve turns back.")
        troubles = dict.fromkeys(each.message for each in self._fits if not each.has_estimate)
        return [Table(table), " ".join(key), *troubles]


def _scores(ranking: Ranking) -> list[float]:
    return [getattr(estimate_of(each).core, ranking.criterion)() for each in ranking]


def gaps_of(ranking: Ranking) -> list[float]:
    """How far each fit's criterion is above the best."""
    scores = _scores(ranking)
    return [0.0 if score == scores[0] else abs(score - scores[0]) for score in scores]


def close_fits(ranking: Ranking, within: float = CLOSE) -> tuple[Fit, ...]:
    """The best fit, and those that the data cannot tell from it."""
    within = one_number("within", within)
    if not within >= 0:
        raise ValueError(f"within is {within!r}: give a gap in {ranking.criterion} of 0 or more.")
    # The margin keeps a model that is at the best one as its limit, whatever the rounding.
    return (ranking.best, *ranking[1 : sum(gap <= within + 1e-6 for gap in gaps_of(ranking))])


def _verdict(fit: Fit) -> str:
    if fit.has_estimate and estimate_of(fit).core.turns_back(0.05):
        return "doubtful"
    if fit.limit is not None and fit.limit.relationship == fit.relationship:
        return f"-> {FACTS[fit.relationship].zero_limit} = 0"
    if fit.limit is not None:
        return f"-> {FACTS[fit.limit.relationship].short_name or fit.limit.relationship}"
    if fit.status == "converged":
        return "doubtful" if estimate_of(fit).core.edge_is_higher() else "ok"
    return fit.status.replace("_", " ")


def _names(
    what: str, given: str | Iterable[str] | None, known: Collection[str], default: Iterable[str]
) -> list[str]:
    """The `what`s asked for, each once."""
    if given is None:
        return list(default)
    names = [given] if isinstance(given, str) or not isinstance(given, Iterable) else list(given)
    if not names:
        raise ValueError(f"{what}s is empty: give at least one, or leave it out.")
    if isinstance(given, str) and given == "all":
        return list(known)
    for name in names:
        if what != "relationship" or not isinstance(name, CustomRelationship):
            check_choice(what, name, known)
    names = list(dict.fromkeys(names))
    if len(set(map(str, names))) < len(names):
        raise ValueError(f"Two {what}s among {', '.join(names)} share a name: rename one.")
    return names


@warns
def compare(
    data: Data,
    *,
    relationships: str | Iterable[str] | None = None,
    distributions: str | Iterable[str] | None = None,
    criterion: str = "aic",
    threads: int | None = None,
    effects: Covariates | None = None,
    ratio: str | None = None,
    mean_stress: str = "walker",
    ultimate: float | None = None,
    lot: str | None = None,
) -> Ranking:
    """Fit every relationship with every distribution, and rank the fits.

    Args:
        data: The test results.
        relationships: Their names and any `CustomRelationship`, or "all". By default, the six of
            Liu and Meeker (2024).
        distributions: Their names. By default, all four. "random_fatigue_limit" is fitted with
            each pair that can be made of those it takes, "lognormal" and "weibull".
        criterion: "aic", "bic" or "aicc", which is AIC corrected for few failures.
        threads: By default, as many as there are processors.
        effects, ratio, mean_stress, ultimate, lot: As for `fit`. Every model gets the same.
    """
    check_choice("criterion", criterion, CRITERIA)
    curves = _names("relationship", relationships, RELATIONSHIPS, DEFAULT_RELATIONSHIPS)
    scatters = _names("distribution", distributions, DISTRIBUTIONS, DISTRIBUTIONS)
    asked = checked_effects(effects, ratio, mean_stress, ultimate, lot)
    specimens, core_effects = core_inputs(data, asked)
    fits = _core.compare(
        specimens,
        [RELATIONSHIPS[name] for name in curves if name in RELATIONSHIPS],
        [DISTRIBUTIONS[name] for name in scatters],
        list(CRITERIA).index(criterion),
        thread_count(threads),
        core_effects,
        list(filter(None, map(core_custom, curves))),
    )
    return Ranking([Fit(Estimate(each, data, effects=asked)) for each in fits], criterion)
