"""The straight-line analysis of S-N and strain-life data in ASTM E739-10.

Logarithms are to base 10. Clause and equation numbers are those of the practice.
"""

from ._standards.e739 import Analysis, analyze

__all__ = ["Analysis", "analyze"]
