"""One model fitted to many data sets."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from .._base.arguments import checked_points
from .._base.arrays import Flags, Floats, frozen
from .._base.errors import FitError
from .._base.mapping import Named
from .._inference.models import PARAMETERS, RELATIONSHIPS, Distribution, label
from .._values.batch import position
from .._values.data import Data
from .._values.display import Block, Table, Tabular, count

if TYPE_CHECKING:
    from .fit import Fit

# In the order of the core's Status.
_STATUSES = ("converged", "limit", "no_maximum", "not_converged")


class Sets(Protocol):
    def __getitem__(self, index: int, /) -> Data: ...


def quantiles(values: Floats, shares: Sequence[float]) -> Floats:
    """Order statistics along the first axis, leaving out NaN. Infinite values count."""
    ordered = np.sort(values, axis=0)
    last = np.maximum(np.sum(~np.isnan(values), axis=0) - 1, 0)
    ranks = np.rint(np.multiply.outer(shares, last)).astype(np.intp)
    return np.take_along_axis(ordered, ranks, axis=0)


class Fits(Tabular):
    """The fits of many sets, as arrays with one row for each set.

    A set without an estimate keeps its row, which holds NaN. `fits[i]` is the whole `Fit` of set i.
    """

    __slots__ = ("_distribution", "_fixed", "_relationship", "_rows", "_sets")

    def __init__(
        self,
        rows: Floats,
        relationship: str,
        distribution: Distribution,
        sets: Sets,
        fixed: Mapping[str, float] | None,
    ) -> None:
        self._rows = frozen(rows)
        self._relationship = relationship
        self._distribution = distribution
        self._sets = sets
        self._fixed = fixed

    @property
    def relationship(self) -> str:
        return self._relationship

    @property
    def distribution(self) -> Distribution:
        return self._distribution

    @property
    def loglik(self) -> Floats:
        return self._column("loglik")

    @property
    def status(self) -> NDArray[Any]:
        """The status of each fit, as strings."""
        return frozen(np.take(np.array(_STATUSES, dtype=object), self._column("status")))

    @property
    def has_estimate(self) -> Flags:
        return frozen(~np.isnan(self.loglik))

    @property
    def limit(self) -> NDArray[Any]:
        """The limiting relationship of each fit whose status is "limit"; else None."""
        names = np.array([*RELATIONSHIPS, None], dtype=object)
        at_limit = self._column("status") == _STATUSES.index("limit")
        return frozen(np.take(names, np.where(at_limit, self._column("curve"), -1)))

    @property
    def counts(self) -> Mapping[str, int]:
        """How many fits have each status."""
        counts = np.bincount(self._column("status"), minlength=len(_STATUSES))
        return Named(zip(_STATUSES, counts.tolist(), strict=True))

    @property
    def parameters(self) -> Mapping[str, Floats]:
        return Named(
            (name, frozen(_core.summary_parameter(self._rows, i)))
            for i, name in enumerate(PARAMETERS[self._relationship])
        )

    def life(self, stress: ArrayLike, p: ArrayLike = 0.5) -> Floats:
        """As `Fit.life`, with a first axis for the sets."""
        return self._predict(_core.summary_life, stress=stress, p=p)

    def strength(self, cycles: ArrayLike, p: ArrayLike = 0.5) -> Floats:
        """As `Fit.strength`, with a first axis for the sets. NaN if a curve never gets there."""
        return self._predict(_core.summary_strength, cycles=cycles, p=p)

    def cdf(self, stress: ArrayLike, cycles: ArrayLike) -> Floats:
        """As `Fit.cdf`, with a first axis for the sets."""
        return self._predict(_core.summary_cdf, stress=stress, cycles=cycles)

    def __len__(self) -> int:
        return len(self._rows)

    def __getitem__(self, index: int) -> "Fit":
        from .fit import fit_quietly

        data = self._sets[position(index, len(self))]
        if self._fixed is None:
            raise FitError(
                "These are refits of a limit whose fixed parameter belongs to the full model, so "
                "they have arrays but no Fit of their own. Refit the full model, not its limit."
            )
        return fit_quietly(data, self._relationship, self._distribution, self._fixed, "exact")

    def __iter__(self) -> Iterator["Fit"]:
        return (self[i] for i in range(len(self)))

    def _column(self, name: str) -> NDArray[Any]:
        return frozen(_core.summary_column(self._rows, name))

    def _predict(self, compute: Callable[..., Floats], **arguments: ArrayLike) -> Floats:
        first, second = checked_points(**arguments).values()
        result = np.empty((len(self), first.size))
        # In pieces, so that Ctrl-C is heard.
        step = max(100_000 // max(first.size, 1), 1)
        for row in range(0, len(self), step):
            result[row : row + step] = compute(self._rows[row : row + step], first, second)
        return result.reshape(len(self), *first.shape)

    def _columns(self) -> Mapping[str, Any]:
        return {"status": self.status, "loglik": self.loglik, **self.parameters}

    def _fields(self) -> Mapping[str, Any]:
        names = ("relationship", "distribution", "status", "limit", "loglik", "parameters")
        return {name: getattr(self, name) for name in names}

    def _blocks(self) -> Sequence[Block]:
        statuses = ", ".join(f"{n:,} {status}" for status, n in self.counts.items() if n)
        parameters = self.parameters
        spread = quantiles(np.column_stack(list(parameters.values())), [0.05, 0.5, 0.95])
        table = dict(zip(("5%", "median", "95%"), spread, strict=True))
        model = f"{self._relationship} / {label(self._distribution)}"
        return [
            f"{count(len(self), 'fit')} of {model}: {statuses}",
            Table({"parameter": list(parameters), **table}),
        ]
