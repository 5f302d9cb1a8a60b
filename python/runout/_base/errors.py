"""The exceptions and the warning that runout raises."""

import sys
import warnings
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from types import FrameType


class DataError(ValueError):
    """The input cannot be analysed. The message names the row, the value and the remedy."""


class FitError(RuntimeError):
    """A result was asked of a fit that has no estimate."""


class RunoutWarning(UserWarning):
    """A doubt about the data or about a result."""


def warn(message: str) -> None:
    """Issue a `RunoutWarning` that points at the caller's line, not at one of ours."""
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame is not None and frame.f_globals.get("__name__", "").split(".")[0] == "runout":
        frame = frame.f_back
        level += 1
    warnings.warn(message, RunoutWarning, stacklevel=level)


@contextmanager
def doubts() -> Iterator[list[str]]:
    """Gathers the warnings of a block, to show each beside its result and keep it in a report."""
    messages: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", RunoutWarning)
        yield messages
    messages += dict.fromkeys(str(each.message) for each in caught)


def check_choice(what: str, value: object, choices: Collection[str]) -> None:
    """Refuse a name that is not one of `choices`, and list those."""
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"Unknown {what} {value!r}. Choose from: {', '.join(choices)}.")
