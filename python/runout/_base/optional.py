"""The libraries that runout does not install unless asked."""

from importlib import import_module
from typing import Any

from .turns import at_settings


def how_to_install(extra: str) -> str:
    return f'run pip install ".[{extra}]" in a clone of runout'


@at_settings
def library(name: str, *, extra: str | None = None) -> Any:
    """The module `name`. If it is missing, the error says how to get it, or the `extra` with it."""
    try:
        return import_module(name)
    except ImportError as error:
        package = name.partition(".")[0]
        remedy = how_to_install(extra) if extra else f"run pip install {package}"
        raise ImportError(f"This needs {package} ({error}): {remedy}") from error
