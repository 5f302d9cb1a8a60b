"""Statistics of fatigue tests: S-N curves and bounds from data with runouts."""

from . import datasets
from ._data import Data
from ._errors import DataError, FitError, RunoutWarning

__version__ = "0.1.0"

__all__ = [
    "Data",
    "DataError",
    "FitError",
    "RunoutWarning",
    "datasets",
]
