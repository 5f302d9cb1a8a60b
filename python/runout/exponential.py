"""The effect of both stresses of a load cycle on life, by the exponential model.

From Balakrishnan, Castillo, Fernández-Canteli and Kateri (2008), "An exponential model for damage
accumulation", Communications in Statistics - Simulation and Computation 38(2), 215-232.
"""

from ._exponential.field import Field
from ._exponential.fitted import FieldFit, fit
from ._exponential.one_level import Curve, fit_one_level
from ._exponential.reading import read

__all__ = ["Curve", "Field", "FieldFit", "fit", "fit_one_level", "read"]
