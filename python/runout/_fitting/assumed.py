"""A curve that is taken as true, for planning before any data exist.

The core lays every curve out over the range of some tests. So an assumed curve is that of a few
nominal failures, with every parameter fixed. They decide nothing but that range.
"""

import itertools
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.arguments import named_numbers
from .._base.arrays import numbers, positive
from .._base.errors import warn
from .._inference.cancelling import cancels
from .._inference.estimate import Estimate, search
from .._inference.models import PARAMETERS, Distribution, core_model, model_name
from .._values.batch import Batch
from .._values.data import Data
from .._values.display import Block, Table
from .predicting import Predicting, record_of
from .simulation import Series

# The ranges to try. A curve may have an asymptote or a knee among the lives of any one of them.
_LIVES = ((1e4, 1e6), (1e4, 3e4), (1e2, 1e3), (1e6, 1e7), (1e8, 1e9), (1.0, 10.0))
# The search starts from the failures. For a Box–Cox strength, two may give no start that works.
_SIZES = (2, 4)
# As in the core, a smaller Box–Cox beta0 is never lost to rounding.
_CANCELLING = 1e6
_STRESSES = sorted(10.0 ** np.arange(-5, 11, 0.5), key=lambda stress: abs(math.log(stress / 200)))


class AssumedCurve(Predicting):
    """An S-N curve with its scatter, taken as true. Get one from `runout.assume`.

    It predicts as a `Fit` does, but has no data, and so no bounds.
    """

    __slots__ = ()

    def simulate(
        self, sets: int, *, stress: ArrayLike, runout_at: ArrayLike, seed: int | None = None
    ) -> Batch:
        """Test results drawn from this curve.

        Args:
            sets: How many tests.
            stress: The stress of each specimen.
            runout_at: The test length in cycles, for all specimens or for each. It may be `inf`.
            seed: By default, a fresh one.
        """
        return series_of(self, sets, seed, stress, runout_at).batch()

    def _fields(self) -> Mapping[str, Any]:
        return {n: getattr(self, n) for n in ("relationship", "distribution", "parameters")}

    def _columns(self) -> Mapping[str, Any]:
        return {"parameter": list(self.parameters), "value": list(self.parameters.values())}

    def _blocks(self) -> Sequence[Block]:
        return [f"{model_name(self)}: assumed", Table(self._columns())]


def series_of(
    curve: AssumedCurve, sets: int, seed: int | None, stress: ArrayLike, runout_at: ArrayLike
) -> Series:
    """Repeats of a test. One with no length ends long after all have failed that ever will."""
    if stress is None or runout_at is None:
        raise ValueError(
            "An assumed curve has no test to repeat: give stress and runout_at, which may be inf."
        )
    lives = curve.life(positive("stress", stress).reshape(-1, 1), [1e-6, 0.5, 1 - 1e-6])
    endless = 1e3 * np.max(lives, where=lives < 1e300, initial=1e6)
    stops = numbers("runout_at", runout_at)
    return Series.of(
        record_of(curve), sets, seed, stress, np.where(stops == np.inf, endless, stops)
    )


def _ranges() -> Iterator[Data]:
    for lives, size, stress in itertools.product(_LIVES, _SIZES, _STRESSES):
        yield Data(np.geomspace(1.5 * stress, stress, size), np.geomspace(lives[0], lives[1], size))


def _ranges_on(rough: Estimate) -> Iterator[Data]:
    """Those whose failures lie on the median curve, which is where it will be used."""
    for lives in _LIVES:
        high, low = rough.found().strength(np.array(lives), 0.5)
        if 1e-300 < low < high < 1e300:
            yield from (Data(np.geomspace(high, low, n), np.geomspace(*lives, n)) for n in _SIZES)


def assume(
    relationship: str, distribution: Distribution, parameters: Mapping[str, float]
) -> AssumedCurve:
    """A curve with given parameters and no data, to predict from and to give to `runout.plan`.

    Args:
        relationship, distribution: As for `fit`.
        parameters: Every traditional parameter, as `Fit.parameters` has them.
    """
    core_model(relationship, distribution)
    values, names = named_numbers("parameters", parameters), PARAMETERS[relationship]
    if set(values) != set(names):
        raise ValueError(
            f"The parameters of {relationship} are {', '.join(names)}: give each of them, and no "
            f"other. You gave {', '.join(values) or 'none'}."
        )

    def fits(ranges: Iterable[Data], scatter: Distribution) -> Iterator[Estimate]:
        each = (search(data, relationship, scatter, values) for data in ranges)
        return (found for found in each if found.core.has_estimate())

    # Far from the curve, only a normal tail leaves the nominal failures any likelihood.
    on_curve = (data for rough in fits(_ranges(), "lognormal") for data in _ranges_on(rough))
    found = next(fits(itertools.chain(on_curve, _ranges()), distribution), None)
    if found is None:
        raise ValueError(
            "In these units beta0 and beta1 / lam cancel, and too few digits are left to give the "
            "curve. Measure stress in units of a typical one, as the centred form of a fit does."
            if cancels(relationship, values) and abs(values["beta0"]) > _CANCELLING
            else f"No {relationship} curve has these parameters. Check their signs and units, "
            "which of them are logarithms, and that they lie in the model's domain."
        )
    warn(*found.fixed_doubts)
    return AssumedCurve(found)
