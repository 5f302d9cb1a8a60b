"""One S-N curve with its scatter, apart from any data."""

from collections.abc import Mapping, Sequence
from typing import Any, Protocol

from numpy.typing import ArrayLike

from .._base.arguments import checked_points
from .._base.mapping import Named
from .models import PARAMETERS


class Predictor(Protocol):
    """A point of a model in the core, such as the estimate of a fit."""

    def parameters(self) -> list[float]: ...
    def life(self, stress: ArrayLike, p: ArrayLike, /) -> Any: ...
    def strength(self, cycles: ArrayLike, p: ArrayLike, /) -> Any: ...
    def cdf(self, stress: ArrayLike, cycles: ArrayLike, /) -> Any: ...
    def pdf(self, stress: ArrayLike, cycles: ArrayLike, /) -> Any: ...


class Curve:
    """An S-N curve with its scatter, as the function of `Fit.function_interval` gets it.

    It is in the units of the data.
    """

    __slots__ = ("_names", "_predictor", "_relationship")

    def __init__(self, relationship: str, predictor: Predictor, names: Sequence[str] = ()) -> None:
        self._names = names or PARAMETERS[relationship]
        self._relationship, self._predictor = relationship, predictor

    @property
    def relationship(self) -> str:
        """The name of its shape, or the `CustomRelationship`."""
        return self._relationship

    @property
    def parameters(self) -> Mapping[str, float]:
        """The traditional parameters. At a limit, some are infinite or NaN."""
        return Named(zip(self._names, self._predictor.parameters(), strict=True))

    def life(self, stress: ArrayLike, p: ArrayLike = 0.5) -> Any:
        """Cycles by which the fraction `p` has failed at `stress`; `inf` if it never does."""
        return self._predictor.life(*checked_points(stress=stress, p=p).values())

    def strength(self, cycles: ArrayLike, p: ArrayLike = 0.5) -> Any:
        """The stress at which the fraction `p` fails within `cycles`."""
        return self._predictor.strength(*checked_points(cycles=cycles, p=p).values())

    def cdf(self, stress: ArrayLike, cycles: ArrayLike) -> Any:
        """The fraction that fails within `cycles` at `stress`."""
        return self._predictor.cdf(*checked_points(stress=stress, cycles=cycles).values())

    def pdf(self, stress: ArrayLike, cycles: ArrayLike) -> Any:
        """The density of life at `stress`, per cycle, at a life of `cycles`."""
        return self._predictor.pdf(*checked_points(stress=stress, cycles=cycles).values())
