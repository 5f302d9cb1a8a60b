"""Staircase (up-and-down) tests, which find a fatigue strength from outcomes alone."""

from ._standards.dixon_mood import DixonMood
from ._standards.staircase import Staircase, analyze

__all__ = ["DixonMood", "Staircase", "analyze"]
