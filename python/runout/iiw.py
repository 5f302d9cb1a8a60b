"""The IIW best-practice guide on the statistical analysis of fatigue data.

It follows Schneider and Maddox (2003), IIW-XIII-WG1-114-03. Logarithms are to base 10, and
section and equation numbers are those of the guide.
"""

from ._standards.assumptions import Assumptions, check_assumptions
from ._standards.comparison import Comparison, compare_sets
from ._standards.design import DesignCurve
from ._standards.limits import tolerance_factor
from ._standards.line import Line, fit_line
from ._standards.means import AnalysisOfMeans
from ._standards.results import HypothesisTest, Limits
from ._standards.validation import Validation, class_target, validate_class
from ._standards.weakest_weld import Structure, single_weld, structure

__all__ = [
    "AnalysisOfMeans",
    "Assumptions",
    "Comparison",
    "DesignCurve",
    "HypothesisTest",
    "Limits",
    "Line",
    "Structure",
    "Validation",
    "check_assumptions",
    "class_target",
    "compare_sets",
    "fit_line",
    "single_weld",
    "structure",
    "tolerance_factor",
    "validate_class",
]
