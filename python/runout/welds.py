"""The classes of welded details, as public implementations have them.

The texts of EN 1990, EN 1993-1-9 and the IIW recommendations were not at hand, so no conformity is
claimed.
"""

from ._standards.class_curves import ClassCurve, class_curve
from ._standards.classification import Classification, classify
from ._standards.results import HypothesisTest

__all__ = ["ClassCurve", "Classification", "HypothesisTest", "class_curve", "classify"]
