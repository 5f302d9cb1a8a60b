"""The libraries that runout does not install unless asked."""

from importlib import import_module
from typing import Any


def library(name: str, install: str = "'runout[bayes]'") -> Any:
    try:
        return import_module(name)
    except ImportError as error:
        raise ImportError(f"This needs {name.split('.')[0]}: pip install {install}") from error
