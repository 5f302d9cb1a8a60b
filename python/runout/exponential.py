"""The effect of both stresses of a load cycle on life, by the exponential model.

From Balakrishnan, Castillo, Fernández-Canteli and Kateri (2008), "An exponential model for damage
accumulation", Communications in Statistics - Simulation and Computation 38(2), 215-232.
"""

from ._exponential.conditions import Conditions
from ._exponential.estimate import Cells
from ._exponential.field import Field
from ._exponential.fitted import FieldFit, fit
from ._exponential.one_level import Curve, fit_one_level
from ._exponential.reading import read
from ._exponential.simulation import Simulation
from ._exponential.specimens import Specimens
from ._inference.damage import Damage

__all__ = [
    "Cells",
    "Conditions",
    "Curve",
    "Damage",
    "Field",
    "FieldFit",
    "Simulation",
    "Specimens",
    "fit",
    "fit_one_level",
    "read",
]
