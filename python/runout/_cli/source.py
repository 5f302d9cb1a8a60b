"""The reading side of every command: its flags, and its files."""

import argparse
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from .._base.errors import DataError
from .._reports.source import Source
from .output import tell

# For a flag that takes several numbers, and may be repeated.
NUMBERS: dict[str, Any] = {"type": float, "nargs": "+", "action": "extend"}

_STRESS = {"stress": "the column of stress"}


def add_table_options(parser: argparse.ArgumentParser, stresses: Mapping[str, str]) -> Any:
    """The flags of any reading, with one for each of `stresses`. Returns their group."""
    group = parser.add_argument_group(
        "reading the file",
        "Needed only where the file leaves a doubt.\nA COLUMN is a header, or a position from 0.",
    )
    add = group.add_argument
    for name, text in stresses.items():
        add(f"--{name.replace('_', '-')}", metavar="COLUMN", help=text)
    add("--cycles", metavar="COLUMN", help="the column of cycles")
    add("--status", metavar="COLUMN", help="the column that tells failures from runouts")
    add(
        "--failed-when",
        metavar="VALUE",
        action="append",
        help="the status that means a failure (may be repeated)",
    )
    add("--runout-at", metavar="CYCLES", type=float, help="lives this long or longer are runouts")
    add("--sheet", help="the sheet of a workbook: a name, or a position from 0")
    add("--decimal", metavar="SIGN", help="'.' or ',': the decimal sign of numbers such as 1.250")
    return group


def table_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """The values of the flags that `add_table_options` adds, other than columns of numbers."""
    names = ("status", "failed_when", "runout_at", "sheet", "decimal")
    return {name: getattr(arguments, name) for name in names}


def add_read_options(parser: argparse.ArgumentParser) -> None:
    """A flag for each option of `runout.read`, and --by."""
    group = add_table_options(parser, _STRESS)
    group.add_argument(
        "--pool-ratios", action="store_true", help="read several stress ratios as one set"
    )
    group.add_argument(
        "--by",
        metavar="COLUMN",
        action="append",
        help="analyse each group in this column apart (may be repeated)",
    )


def add_standard_options(parser: argparse.ArgumentParser) -> None:
    """What the commands of the standard analyses share."""
    add = parser.add_argument
    text = "the level of the hypothesis tests (default 0.05)"
    add("--significance", type=float, default=0.05, metavar="ALPHA", help=text)
    add("--json", action="store_true", help="print JSON and no tables")
    add("--report", metavar="OUT.html", help="also write a report with charts")
    add_read_options(parser)


def read_flags_given(arguments: argparse.Namespace) -> list[str]:
    """Those of `add_read_options` that the user has set."""
    names = ("stress", "cycles", *table_options(arguments), "pool_ratios", "by")
    given = (name for name in names if getattr(arguments, name) not in (None, False))
    return [f"--{name.replace('_', '-')}" for name in given]


def name_of(path: str) -> str:
    return "standard input" if path == "-" else Path(path).name


@contextmanager
def opening(path: str) -> Iterator[None]:
    """A file that cannot be opened is bad input."""
    try:
        yield
    except OSError as error:
        raise DataError(f"{path} cannot be read: {error.strerror or error}.") from error


@contextmanager
def reading(path: str) -> Iterator[None]:
    """Puts the name of the file before a fault in its table."""
    with opening(path):
        try:
            yield
        except DataError as error:
            raise DataError(f"{name_of(path)}: {error}") from error


def load(path: str, arguments: argparse.Namespace) -> list[Source]:
    """The data of a file, or of each of its groups. Notes are left for `Source.blocks`."""
    from .._reading.api import read_sets
    from .._reading.options import Options

    by = tuple(arguments.by or ())
    options = Options(**table_options(arguments), pool_ratios=arguments.pool_ratios, by=by)
    with reading(path):
        sets, found = read_sets(path, arguments.stress, arguments.cycles, options)
    for reason in found.unreadable:
        tell(f"error: {name_of(path)}: {reason}")
        arguments.has_unread_group = True
    return [Source(data, name_of(path), group, found.columns) for group, data in sets.items()]
