"""Plots. Each draws on Matplotlib axes, or on a new figure, and returns the axes."""

from ._plots.checks import probability, residuals
from ._plots.comparison import comparison
from ._plots.diagram import sn
from ._plots.draws import pairs, trace
from ._plots.field import cells, field
from ._plots.haigh import haigh
from ._plots.likelihood import profile
from ._plots.rules import cyclic_curve, strain_life, weld_classes
from ._plots.staircase import up_and_down

__all__ = [
    "cells",
    "comparison",
    "cyclic_curve",
    "field",
    "haigh",
    "pairs",
    "probability",
    "profile",
    "residuals",
    "sn",
    "strain_life",
    "trace",
    "up_and_down",
    "weld_classes",
]
