"""Published data to try runout on."""

from ._values.examples import superalloy

__all__ = ["superalloy"]
