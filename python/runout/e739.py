"""The straight-line analysis of S-N and strain-life data in ASTM E739-10.

Logarithms are to base 10. Clause and equation numbers are those of the practice.
"""

from ._standards.e739 import Analysis, Band, Quadratic, ReversalForm, analyze
from ._standards.results import HypothesisTest, Limits

__all__ = ["Analysis", "Band", "HypothesisTest", "Limits", "Quadratic", "ReversalForm", "analyze"]
