"""Errors, and doubts.

A result carries its doubts as data. A public call is marked `@warns`, and issues them as warnings.
Our own code, which shows each doubt beside its result, makes that call `quietly`. A call that
returns a bare array has nowhere to keep a doubt, and so calls `warn` itself.
"""

import inspect
import warnings
from collections.abc import Callable, Collection
from functools import wraps
from types import MethodType
from typing import ParamSpec, Protocol, TypeVar

from .turns import at_settings


class DataError(ValueError):
    """The input cannot be analysed. The message names the row, the value and the remedy."""


class FitError(RuntimeError):
    """A result was asked of a fit that has no estimate, or the data cannot give that result."""


class RunoutWarning(UserWarning):
    """A doubt about the data or about a result."""


def warn(*doubts: str) -> None:
    """Issue each as a `RunoutWarning` that points at the caller's line, not at one of ours."""
    level = 1
    frame = inspect.currentframe()
    while frame is not None and frame.f_globals.get("__name__", "").split(".")[0] == "runout":
        frame = frame.f_back
        level += 1
    for doubt in doubts:
        # Another thread's chart may have turned warnings off for a moment.
        with at_settings:
            warnings.warn(doubt, RunoutWarning, stacklevel=level)


class Doubtful(Protocol):
    @property
    def doubts(self) -> tuple[str, ...]: ...


_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result", bound=Doubtful)


def warns(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Make a function or a method issue the doubts of its result."""

    @wraps(function)
    def warning(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Result:
        result = function(*arguments, **keywords)
        if doubts := result.doubts:
            warn(*doubts)
        return result

    return warning


def quietly(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """A function or a bound method that `warns`, without its warnings."""
    quiet: Callable[_Arguments, _Result] = inspect.unwrap(function)
    return MethodType(quiet, function.__self__) if isinstance(function, MethodType) else quiet


def check_choice(what: str, value: object, choices: Collection[str]) -> None:
    """Refuse a name that is not one of `choices`, and list those."""
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"Unknown {what} {value!r}. Choose from: {', '.join(choices)}.")
