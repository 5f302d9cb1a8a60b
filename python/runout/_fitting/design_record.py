"""What a design curve holds. Its tables and its wording take this record."""

from collections.abc import Sequence
from dataclasses import dataclass

from .. import _core
from .._base.arrays import Floats
from .._inference.models import Distribution, model_name
from .._values.display import Block
from .._values.result import Result
from .fit import Fit

# In the order of the core's Part.
PARTS = ("assumed", "governs", "higher", "calibrates")


def fraction_failing(survival: float) -> float:
    """Rounded, so that 95% survival is the p = 0.05 that a user would type."""
    return round(1 - survival, 15)


@dataclass(frozen=True, repr=False)
class DesignModel(Result):
    """A model that a design curve allows for.

    Attributes:
        relationship, distribution: The model.
        part: "assumed" if it is the only one that was given; "governs" if its bound is the lowest
            somewhere; "higher" if it is nowhere the lowest; "calibrates" if the bound of its
            relationship is made to hold for this distribution too.
        gap: How much worse its relationship fits than the best one, on the scale of AIC.
        governs: The ranges of cycles in which it gives the design curve.
    """

    relationship: str
    distribution: Distribution
    part: str
    gap: float
    governs: tuple[tuple[float, float], ...]

    def _blocks(self) -> Sequence[Block]:
        return [f"{model_name(self)}: {self.part}"]


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class DesignRecord:
    """The attributes of a `DesignCurve`."""

    survival: float
    confidence: float
    fit: Fit
    models: tuple[DesignModel, ...]
    method: str
    replicates: int
    seed: int
    cycles: Floats
    stress: Floats
    doubts: tuple[str, ...]


def core_curve(curve: DesignRecord) -> _core.DesignCurve:
    return _core.DesignCurve(curve.cycles, curve.stress)
