"""The fits of many sets: all of `Fits` that needs no `Fit`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base.arguments import checked_points
from .._base.arrays import Floats
from .._base.errors import DataError, FitError, warns
from .._base.workers import Executor
from .._inference.bounds import IntervalOptions, Request, checked_options
from .._inference.estimate import Estimate, search
from .._values.batch import position
from .._values.display import Block, Table
from .._values.interval import Interval
from .curves import Curves
from .many_bounds import Sets, bounds_of_each, exact_bounds


@dataclass(frozen=True, repr=False, eq=False)
class FittedSets(Curves):
    """Curves that keep the sets which they were fitted to, so that each can be bounded."""

    _sets: Sets
    _fixed: Mapping[str, float] | None
    _labels: tuple[Any, ...] | None = None
    # The curve that a plan simulates from is not uncertain, whatever data it came from.
    _is_true: bool = False
    # For rows that cannot predict: it takes a quantity, the conditions and the points.
    _refit: Callable[..., Floats] | None = None

    @property
    def labels(self) -> Sequence[Any]:
        """The keys of the dict that was fitted, in the order of the rows; else their positions."""
        return range(len(self)) if self._labels is None else self._labels

    def at(self, /, **conditions: Any) -> Self:
        """The same fits, predicting for these conditions, as in `Fit.at`."""
        if self._of is not None:
            return replace(self, _of=self._of.at(conditions))
        if conditions:
            raise DataError("These fits have no effects, so they are the same in every condition.")
        return self

    @warns
    def life_interval(
        self,
        stress: ArrayLike,
        p: ArrayLike = 0.5,
        *,
        executor: Executor | None = None,
        **options: Unpack[IntervalOptions],
    ) -> Interval:
        """Bounds on the `p` life at `stress`, with a first axis for the sets.

        Row i is the `Fit.life_interval` of `fits[i]`, whose options these are. A set without an
        estimate has NaN, and the flag "no_estimate". `executor` is as for `runout.fit_many`.
        """
        at = checked_points(stress=stress, p=p)
        return self._bounds("life", at, checked_options(**options), executor)

    @warns
    def strength_interval(
        self,
        cycles: ArrayLike,
        p: ArrayLike = 0.5,
        *,
        executor: Executor | None = None,
        **options: Unpack[IntervalOptions],
    ) -> Interval:
        """Bounds on the `p` strength at `cycles`. All else is as in `life_interval`."""
        at = checked_points(cycles=cycles, p=p)
        return self._bounds("strength", at, checked_options(**options), executor)

    def _search(self, index: int) -> Estimate:
        if self._labels is not None and not hasattr(index, "__index__") and index in self._labels:
            raise TypeError(f"Sets go by position: ask for fits[fits.labels.index({index!r})].")
        data = self._sets[position(index, len(self))]
        model, of = (self.relationship, self.distribution, self._held()), self._of
        found = search(data, *model, effects=of.effects if of else None)
        return found.at(of.conditions) if of and of.conditions else found

    def _predict(self, quantity: str, **arguments: ArrayLike) -> Floats:
        if self._refit is None or self._of is None:
            return super()._predict(quantity, **arguments)
        first, second = checked_points(**arguments).values()
        values = self._refit(quantity, self._of.conditions, first, second)
        return values.reshape(len(self), *first.shape)

    def _held(self) -> Mapping[str, float]:
        if self._fixed is None:
            raise FitError(
                "These are refits of a limit whose fixed parameter belongs to the full model, so "
                "they have arrays but no Fit of their own. Refit the full model, not its limit."
            )
        return self._fixed

    def _label_column(self) -> NDArray[Any]:
        return np.arange(len(self)) if self._labels is None else np.fromiter(self._labels, object)

    def _bounds(
        self, quantity: str, at: Mapping[str, Floats], request: Request, executor: Executor | None
    ) -> Interval:
        if self._is_true:
            return exact_bounds(getattr(self, quantity)(**at), quantity, at, request)
        labels, fixed = self._label_column(), self._held()
        return bounds_of_each(
            self, self._sets, labels, fixed, quantity, at, request, executor, self._of
        )

    def _columns(self) -> Mapping[str, Any]:
        columns = super()._columns()
        return columns if self._labels is None else {"set": self._label_column(), **columns}

    def _fields(self) -> Mapping[str, Any]:
        fields = super()._fields()
        return fields if self._labels is None else {"labels": self._labels, **fields}

    def _blocks(self) -> Sequence[Block]:
        heading, spread, *notes = super()._blocks()
        return [heading, spread if self._labels is None else Table(self._columns()), *notes]
