"""What a fit and an assumed curve share: one curve's predictions, with their doubts."""

from collections.abc import Mapping
from typing import Any

from numpy.typing import ArrayLike

from .._base.arguments import checked_points
from .._base.errors import warn
from .._inference.damage import Damage, damage_of_fit
from .._inference.estimate import Estimate
from .._inference.models import Distribution
from .._values.result import Tabular


class Predicting(Tabular):
    __slots__ = ("_estimate",)

    def __init__(self, estimate: Estimate) -> None:
        self._estimate = estimate

    @property
    def relationship(self) -> str:
        """The name of the curve's shape, or the `CustomRelationship`."""
        return self._estimate.relationship

    @property
    def distribution(self) -> Distribution:
        """Its name, or a pair if life and a random fatigue limit have different ones."""
        return self._estimate.distribution

    @property
    def parameters(self) -> Mapping[str, float]:
        """The traditional parameters, by name. At a limit, some are infinite or NaN."""
        return self._estimate.parameters

    def life(self, stress: ArrayLike, p: ArrayLike = 0.5) -> Any:
        """Cycles by which the fraction `p` has failed at `stress`; `inf` if it never does."""
        at = checked_points(stress=stress, p=p)
        warn(*self._estimate.shape_doubts(at))
        return self._estimate.found().life(*at.values())

    def strength(self, cycles: ArrayLike, p: ArrayLike = 0.5) -> Any:
        """The stress at which the fraction `p` fails within `cycles`; NaN if there is none."""
        at = checked_points(cycles=cycles, p=p)
        warn(*self._estimate.strength_doubts(**at))
        return self._estimate.found().strength(*at.values())

    def cdf(self, stress: ArrayLike, cycles: ArrayLike) -> Any:
        """The fraction that fails within `cycles` at `stress`."""
        at = checked_points(stress=stress, cycles=cycles)
        warn(*self._estimate.shape_doubts(at))
        return self._estimate.found().cdf(*at.values())

    def pdf(self, stress: ArrayLike, cycles: ArrayLike) -> Any:
        """The density of life at `stress`, per cycle, at a life of `cycles`."""
        at = checked_points(stress=stress, cycles=cycles)
        warn(*self._estimate.shape_doubts(at))
        return self._estimate.found().pdf(*at.values())

    def damage(self, stress: ArrayLike, cycles: ArrayLike) -> Damage:
        """The damage after each block of a load history: `cycles` at each `stress`, in order."""
        return damage_of_fit(self._estimate, stress, cycles)


def record_of(curve: Predicting) -> Estimate:
    return curve._estimate
