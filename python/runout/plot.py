"""Plots. Each draws on Matplotlib axes, or on a new figure, and returns the axes."""

from ._plotting.checks import probability, residuals
from ._plotting.comparison import comparison
from ._plotting.diagram import sn
from ._plotting.draws import pairs, trace
from ._plotting.field import cells, field
from ._plotting.likelihood import profile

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
