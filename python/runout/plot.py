"""Plots. Each draws on Matplotlib axes, or on a new figure, and returns the axes."""

from ._plotting.field import cells, field

__all__ = ["cells", "field"]
