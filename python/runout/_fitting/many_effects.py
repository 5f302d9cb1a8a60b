"""Fitting one model with effects to many given data sets.

Each set has a coding of its own, in which no other's summary could predict. So the rows hold only
results, and a prediction fits the sets again.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from .. import _core
from .._base.arrays import Floats
from .._base.errors import DataError, warn
from .._base.mapping import Named
from .._base.workers import Executor, run
from .._inference.effects import Conditions, Effects
from .._inference.estimate import Estimate, search
from .._inference.models import Distribution, core_model
from .._values.batch import Batch
from .._values.data import Data, coded_covariates
from .._values.display import count
from .fit import Fits
from .many_bounds import SPECIMENS_AT_ONCE, Sets, core_sets, part_of


@dataclass(frozen=True)
class _Each:
    """A row for each set: its results or, given a `quantity`, that at the `points`."""

    sets: Sets
    size: int
    relationship: str
    distribution: Distribution
    effects: Effects
    parameters: int
    quantity: str = ""
    conditions: Conditions = field(default_factory=dict)
    points: tuple[Floats, ...] = ()

    def __len__(self) -> int:
        return self.size

    def part(self, first: int, end: int) -> "_Each":
        return replace(self, sets=part_of(self.sets, first, end), size=end - first)

    def run(self, workers: _core.Workers) -> Floats:
        sets = core_sets(self.sets, self.size, self.effects)
        model = *core_model(self.relationship, self.distribution), self.effects.core(self.sets[0])
        if not self.quantity:
            return _core.summarise_each(sets, *model, self.parameters, workers)
        at = dict(self.conditions)
        first, second = self.points
        return _core.predict_each(self.quantity, sets, *model, at, first, second, workers)

    def rows(self, threads: int | None, executor: Executor | None = None) -> Floats:
        return run(self, threads, executor, most=max(SPECIMENS_AT_ONCE // len(self.sets[0]), 1))

    def predict(
        self, threads: int | None, quantity: str, conditions: Conditions, *points: Floats
    ) -> Floats:
        return replace(self, quantity=quantity, conditions=conditions, points=points).rows(threads)


def _layout(data: Data, effects: Effects) -> Mapping[str, str]:
    """What must be alike in all sets, in words, for their parameters to be the same."""
    levels = {name: levels for name, _, levels in coded_covariates(data)}
    found = dict.fromkeys(filter(None, (*effects.needed, effects.lot)), "missing")
    for name in found.keys() & levels.keys():
        kind = f"a factor of {', '.join(levels[name])}" if levels[name] else "a number"
        found[name] = "given" if name == effects.lot else kind
    return {**found, "the measure of stress": str(data.measure)} if effects.ratio else found


def _check_alike(sets: Batch | Sequence[Data], labels: Sequence[Any], effects: Effects) -> None:
    first = _layout(sets[0], effects)
    # The sets of a batch can differ only in their levels.
    if isinstance(sets, Batch) and all(
        np.all(sets.covariates[name] == sets.covariates[name][0]) for name in sets.factors
    ):
        return
    for label, data in zip(labels, sets, strict=True):
        for name, own in _layout(data, effects).items():
            if own != first[name]:
                raise DataError(
                    f"In set {label} {name} is {own}, and in set {labels[0]} it is {first[name]}, "
                    "so they would not have the same parameters. Fit such sets apart."
                )


def fit_with_effects(
    sets: Batch | Sequence[Data],
    labels: tuple[Any, ...] | None,
    relationship: str,
    distribution: Distribution,
    effects: Effects,
    threads: int | None,
    executor: Executor | None,
) -> Fits:
    """The arguments are those of `fit_many`."""
    names = range(len(sets)) if labels is None else labels
    _check_alike(sets, names, effects)

    def attempt(i: int) -> Estimate | DataError:
        try:
            return search(sets[i], relationship, distribution, effects=effects)
        except DataError as error:
            return error

    attempts = map(attempt, range(len(sets)))
    like = next((each for each in attempts if isinstance(each, Estimate)), None) or attempt(0)
    if isinstance(like, DataError):
        raise like
    job = _Each(sets, len(sets), relationship, distribution, effects, len(like.names))
    model = relationship, distribution, sets, Named[float](), labels
    fits = Fits(job.rows(threads, executor), *model, _of=like, _refit=partial(job.predict, threads))
    empty = np.flatnonzero(fits.status == "no_maximum").tolist()
    if refused := [(i, x) for i in empty if isinstance(x := attempt(i), DataError)]:
        warn(
            f"These effects cannot be estimated in {len(refused):,} of {count(len(sets), 'set')}, "
            f"whose rows are NaN. In set {names[refused[0][0]]}: {refused[0][1]}"
        )
    return fits
