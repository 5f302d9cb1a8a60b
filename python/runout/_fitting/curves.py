"""Many curves of one model, as arrays: refits, or the draws of a posterior."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from .._base.arguments import checked_points
from .._base.arrays import Flags, Floats, frozen
from .._base.mapping import Named
from .._inference.cancelling import cancelling_note
from .._inference.estimate import Estimate
from .._inference.models import PARAMETERS, RELATIONSHIPS, Distribution, core_custom, model_name
from .._values.display import Block, Table, count
from .._values.interval import quantiles
from .._values.result import Tabular

# In the order of the core's Status.
STATUSES = ("converged", "limit", "no_maximum", "not_converged")


@dataclass(frozen=True, repr=False, eq=False)
class Curves(Tabular):
    """Each of `_rows` is the core's summary of one curve.

    With effects they are full summaries of the model of `_of`, and predict for its conditions.
    """

    _rows: Floats
    relationship: str
    distribution: Distribution
    _of: Estimate | None = field(default=None, kw_only=True)

    @property
    def loglik(self) -> Floats:
        """The log-likelihood of each fit; NaN without an estimate."""
        return self._column("loglik")

    @property
    def status(self) -> NDArray[Any]:
        """The status of each fit, as strings."""
        return frozen(np.take(np.array(STATUSES, dtype=object), self._column("status")))

    @property
    def has_estimate(self) -> Flags:
        """For each fit, whether its status is "converged" or "limit"."""
        return frozen(~np.isnan(self.loglik))

    @property
    def limit(self) -> NDArray[Any]:
        """The limiting relationship of each fit whose status is "limit"; else None."""
        names = np.array([*RELATIONSHIPS, None], dtype=object)
        at_limit = self._column("status") == STATUSES.index("limit")
        return frozen(np.take(names, np.where(at_limit, self._column("curve"), -1)))

    @property
    def counts(self) -> Mapping[str, int]:
        """How many fits have each status."""
        counts = np.bincount(self._column("status"), minlength=len(STATUSES))
        return Named(zip(STATUSES, counts.tolist(), strict=True))

    @property
    def parameters(self) -> Mapping[str, Floats]:
        """The traditional parameters by name, each with a value for every fit."""
        if self._of is not None:
            columns = frozen(self._rows[:, _core.SUMMARY_WIDTH :].T)
            return Named(zip(self._of.names, columns, strict=False))
        return Named(
            (name, frozen(_core.summary_parameter(self._rows, i)))
            for i, name in enumerate(PARAMETERS[self.relationship])
        )

    def life(self, stress: ArrayLike, p: ArrayLike = 0.5) -> Floats:
        """Cycles by which the fraction `p` fails at `stress`, with a first axis for the sets."""
        return self._predict("life", stress=stress, p=p)

    def strength(self, cycles: ArrayLike, p: ArrayLike = 0.5) -> Floats:
        """The stress at which the fraction `p` fails within `cycles`, as in `life`.

        It is NaN for a curve that never gets there.
        """
        return self._predict("strength", cycles=cycles, p=p)

    def cdf(self, stress: ArrayLike, cycles: ArrayLike) -> Floats:
        """The fraction that fails within `cycles` at `stress`, with a first axis for the sets."""
        return self._predict("cdf", stress=stress, cycles=cycles)

    def __len__(self) -> int:
        return len(self._rows)

    def _column(self, name: str) -> NDArray[Any]:
        return frozen(_core.summary_column(self._rows[:, : _core.SUMMARY_WIDTH], name))

    def _predict(self, quantity: str, **arguments: ArrayLike) -> Floats:
        first, second = checked_points(**arguments).values()
        result = np.empty((len(self), first.size))
        compute: Callable[..., Floats] = (
            _core.predict_in_full if self._of else _core.predict_summaries
        )
        model = self._of.core if self._of else core_custom(self.relationship)
        # In pieces, so that Ctrl-C is heard.
        step = max(100_000 // max(first.size, 1), 1)
        for row in range(0, len(self), step):
            rows = self._rows[row : row + step]
            result[row : row + step] = compute(quantity, rows, first, second, model)
        return result.reshape(len(self), *first.shape)

    def _columns(self) -> Mapping[str, Any]:
        return {"status": self.status, "loglik": self.loglik, **self.parameters}

    def _fields(self) -> Mapping[str, Any]:
        names = ("relationship", "distribution", "status", "limit", "loglik", "parameters")
        fields = {name: getattr(self, name) for name in names}
        return fields | self._of.effect_fields if self._of else fields

    def _blocks(self) -> Sequence[Block]:
        statuses = ", ".join(f"{n:,} {status}" for status, n in self.counts.items() if n)
        parameters = self.parameters
        spread = quantiles(np.column_stack(list(parameters.values())), [0.05, 0.5, 0.95])
        table = dict(zip(("5%", "median", "95%"), spread, strict=True))
        return [
            f"{count(len(self), 'fit')} of {model_name(self)}: {statuses}",
            Table({"parameter": list(parameters), **table}),
            *cancelling_note(self.relationship, parameters, spread),
        ]


def points_of(curves: Curves, of: Estimate) -> Iterator[_core.ModelPoint]:
    """Each of the `curves` by itself. They are of the model of `of`."""
    rows = curves._rows
    if of.effects:
        return (_core.ModelPoint.in_full(row, of.core) for row in rows)
    size, custom = len(PARAMETERS[curves.relationship]), core_custom(curves.relationship)
    return (_core.ModelPoint.of_summary(row, size, custom) for row in rows)
