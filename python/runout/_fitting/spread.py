"""How much a prediction depends on the choice of model."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.arrays import Floats, frozen, unwrap
from .._inference.models import label
from .._values.display import Block, Table, cell
from .._values.interval import Interval, Wording, key_of, note_column
from .._values.result import Tabular, columns_of
from .fit import Fit


def _ratio(values: Floats) -> Any:
    """The largest over the smallest, along the first axis. Equal infinities give 1."""
    high, low = values.max(axis=0), values.min(axis=0)
    with np.errstate(all="ignore"):
        return unwrap(np.where(high == low, 1.0, high / low))


@dataclass(frozen=True, repr=False, eq=False)
class Spread(Tabular):
    """One prediction and its bound, from each of the models that the data cannot tell apart.

    The arrays have one row for each model, best first.

    Attributes:
        fits: Those models.
        gap: How far the criterion of each is above the best.
        intervals: The `Interval` from each.
    """

    fits: tuple[Fit, ...]
    gap: Floats
    intervals: tuple[Interval, ...]

    def _stacked(self, name: str) -> Any:
        return frozen(np.array([getattr(each, name) for each in self.intervals]))

    @property
    def estimate(self) -> Any:
        """The estimate from each model."""
        return self._stacked("estimate")

    @property
    def lower(self) -> Any:
        """The lower bound from each model."""
        return self._stacked("lower")

    @property
    def upper(self) -> Any:
        """The upper bound from each model."""
        return self._stacked("upper")

    @property
    def estimate_ratio(self) -> Any:
        """The largest estimate over the smallest."""
        return _ratio(self.estimate)

    @property
    def bound_ratio(self) -> Any:
        """The same for the lower bounds or, if only those were asked for, the upper."""
        return _ratio(self.upper if self.intervals[0].side == "upper" else self.lower)

    def _columns(self) -> Mapping[str, Any]:
        tables = [columns_of(each) for each in self.intervals]
        points = len(tables[0]["estimate"])
        return {
            "relationship": np.repeat([each.relationship for each in self.fits], points),
            "distribution": np.repeat([label(each.distribution) for each in self.fits], points),
            "gap": np.repeat(self.gap, points),
            **{name: np.concatenate([table[name] for table in tables]) for name in tables[0]},
        }

    def _fields(self) -> Mapping[str, Any]:
        models = [
            {
                "relationship": fit.relationship,
                "distribution": fit.distribution,
                "gap": gap,
                "interval": each,
            }
            for fit, gap, each in zip(self.fits, self.gap, self.intervals, strict=True)
        ]
        return {
            "models": models,
            "estimate_ratio": self.estimate_ratio,
            "bound_ratio": self.bound_ratio,
        }

    def _blocks(self) -> Sequence[Block]:
        first, columns = self.intervals[0], self._columns()
        words = [Wording(each) for each in self.intervals]
        varying = [name for name, values in first.at.items() if np.unique(values).size != 1]
        fixed = [
            f"{name} {cell(np.ravel(v)[0])}" for name, v in first.at.items() if name not in varying
        ]
        names = ("relationship", "distribution", *varying, "estimate", *words[0].ends)
        table = {name: columns[name] for name in names}
        table |= note_column([note for each in words for note in each.notes])
        return [
            ", at ".join(filter(None, [words[0].heading, " and ".join(fixed)])),
            Table(table),
            " ".join([self._verdict(), *key_of(*self.intervals)]),
        ]

    def _verdict(self) -> str:
        if len(self.fits) == 1:
            return "No other model is close enough to the best to be compared with it."
        estimates, bounds = (np.max(x, initial=1) for x in (self.estimate_ratio, self.bound_ratio))
        if np.isnan(estimates + bounds):
            return "Some of these models give no value here, so their spread is unknown."
        return (
            "Among the models that the data cannot tell apart, the estimates differ by a factor "
            f"of up to {estimates:.3g}, and the bounds by up to {bounds:.3g}."
        )
