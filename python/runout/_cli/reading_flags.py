"""The flags that say how a file is to be read."""

import argparse
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from .._values.data import MEASURES, Data
from .output import add_output_options, pair

if TYPE_CHECKING:
    from .._reading.options import Options


# For a flag that takes several numbers, and may be repeated.
NUMBERS: dict[str, Any] = {"type": float, "nargs": "+", "action": "extend"}

_LABELS = ("stress_unit", "measure")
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
    add("--decimal", metavar="SIGN", help='"." or ",": the decimal sign of numbers such as 1.250')
    add_statements(group)
    return group


def add_statements(group: Any, *, rows: bool = True) -> None:
    """The flags that say which rows are meant, and what their stress is."""
    add = group.add_argument
    add(
        "--where",
        metavar="COLUMN=VALUE",
        type=pair,
        action="append",
        help="read only these rows (may be repeated)" if rows else argparse.SUPPRESS,
    )
    add("--stress-unit", metavar="UNIT", help="such as MPa, if the file does not say")
    add("--measure", choices=MEASURES, help="what the stress is, if the file does not say")


def table_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """The values of the flags that `add_table_options` adds, other than columns of numbers."""
    names = ("status", "failed_when", "runout_at", "sheet", "decimal", "stress_unit", "measure")
    where: dict[str, list[str]] = {}
    for column, value in arguments.where or ():
        where.setdefault(column, []).append(value)
    return {"where": where, **{name: getattr(arguments, name) for name in names}}


def add_set_options(
    parser: argparse.ArgumentParser, *, intervals: bool = False, **columns: str
) -> Any:
    """All that a command on sets of S-N data shares. Returns the group of its output.

    Args:
        intervals: Whether it takes failures that are known only between inspections.
        columns: The help of a flag for each further column that it reads.
    """
    output = add_output_options(parser, report=True)
    output.add_argument("--verbose", action="store_true", help="print everything, for every group")
    group = add_table_options(parser, _STRESS | columns)
    parser.set_defaults(takes_intervals=intervals, intact_at=None)
    if intervals:
        text = "for inspected specimens, the column of cycles at which each was last seen intact"
        group.add_argument("--intact-at", metavar="COLUMN", help=text)
    group.add_argument(
        "--pool-ratios", action="store_true", help="read several stress ratios as one set"
    )
    group.add_argument(
        "--by",
        metavar="COLUMN",
        action="append",
        help="analyse each group in this column apart (may be repeated)",
    )
    return output


def add_standard_options(parser: argparse.ArgumentParser) -> None:
    """What the commands of the standard analyses share."""
    add = parser.add_argument
    text = "the level of the hypothesis tests (default 0.05)"
    add("--significance", type=float, default=0.05, metavar="ALPHA", help=text)
    add_set_options(parser)


def read_flags_given(arguments: argparse.Namespace) -> list[str]:
    """Those of `add_set_options` that the user has set, and that need a table."""
    names = ("stress", "cycles", *table_options(arguments), "intact_at", "pool_ratios", "by")
    given = (name for name in names if getattr(arguments, name) not in (None, False))
    return [f"--{name.replace('_', '-')}" for name in given if name not in _LABELS]


def as_stated(data: Data, arguments: argparse.Namespace) -> Data:
    """`data` that come from no table, with the unit and the measure that the user supplies."""
    from .._reading.options import Options
    from .._reading.units import supplied

    given = Options(stress_unit=arguments.stress_unit, measure=arguments.measure)
    labels = {name: supplied(name, getattr(data, name), getattr(given, name)) for name in _LABELS}
    whole: dict[str, Any] = {**data.to_dict(), **labels}
    return Data(**whole)


def reading_options(arguments: argparse.Namespace, **more: Any) -> "Options":
    """What the flags of `add_set_options` say, other than the columns of numbers."""
    from .._reading.options import Options

    return Options(
        **table_options(arguments),
        by=tuple(arguments.by or ()),
        pool_ratios=arguments.pool_ratios,
        intact_at=arguments.intact_at,
        takes_intervals=arguments.takes_intervals,
        **more,
    )
