"""The IIW best-practice guide on the statistical analysis of fatigue data.

It follows Schneider and Maddox (2003), IIW-XIII-WG1-114-03. Logarithms are to base 10, and
section and equation numbers are those of the guide.
"""

from ._standards.assumptions import check_assumptions
from ._standards.comparison import compare_sets
from ._standards.limits import tolerance_factor
from ._standards.line import Line, fit_line
from ._standards.validation import class_target, validate_class
from ._standards.welds import single_weld, structure

__all__ = [
    "Line",
    "check_assumptions",
    "class_target",
    "compare_sets",
    "fit_line",
    "single_weld",
    "structure",
    "tolerance_factor",
    "validate_class",
]
