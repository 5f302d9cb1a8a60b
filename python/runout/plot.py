"""Plots. Each draws on Matplotlib axes, or on a new figure, and returns the axes."""

from ._plots.checks import probability, residuals
from ._plots.comparison import comparison
from ._plots.diagram import sn
from ._plots.draws import pairs, trace
from ._plots.field import cells, field
from ._plots.likelihood import profile

__all__ = [
    "cells",
    "comparison",
    "field",
    "pairs",
    "probability",
    "profile",
    "residuals",
    "sn",
    "trace",
]
