"""The files that a command reads."""

import argparse
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .._base.errors import DataError
from .._reports.source import Source
from .._values.data import Data
from .output import BAD_INPUT, Output
from .reading_flags import reading_options

if TYPE_CHECKING:
    from .._reading.specimens import Specimens


def name_of(path: str) -> str:
    return "standard input" if path == "-" else Path(path).name


@contextmanager
def opening(path: str) -> Iterator[None]:
    """A file that cannot be opened is bad input."""
    try:
        yield
    except OSError as error:
        # Windows refuses a file that another program holds.
        advice = " If it is open in another program, close it." * isinstance(error, PermissionError)
        raise DataError(f"{path} cannot be read: {error.strerror or error}.{advice}") from error


@contextmanager
def reading(path: str) -> Iterator[None]:
    """Puts the name of the file before a fault in its table."""
    with opening(path):
        try:
            yield
        except DataError as error:
            raise DataError(f"{name_of(path)}: {error}") from error


def load(path: str, arguments: argparse.Namespace, output: Output, **more: Any) -> list[Source]:
    """The data of a file, or of each of its groups. Notes are left for `Source.blocks`.

    `more` are further options of the reader.
    """
    from .._reading.api import read_sets

    options = reading_options(arguments, **more)
    with reading(path):
        sets, found = read_sets(path, arguments.stress, arguments.cycles, options)
    return sources_of(path, sets, found, output)


def sources_of(
    path: str, sets: Mapping[Any, Data], found: "Specimens", output: Output
) -> list[Source]:
    """The `sets` that were read. A group that could not be is told of."""
    for reason in found.unreadable:
        output.fault(f"{name_of(path)}: {reason}", BAD_INPUT)
    return [Source(data, name_of(path), group, found.columns) for group, data in sets.items()]
