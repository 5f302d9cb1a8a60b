"""`runout e739`: the straight-line analysis of ASTM E739."""

import argparse
from functools import partial
from typing import Any

from .._base.arguments import one_fraction
from .._base.arrays import positive
from .groups import show_parts
from .output import Output
from .reading_flags import NUMBERS, add_standard_options
from .source import load


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "e739",
        help="the straight-line analysis of ASTM E739",
        description="Fit log life by least squares and test its linearity, as in ASTM E739-10.",
    )
    add = parser.add_argument
    add("file", metavar="FILE", help="a table of stress or strain and cycles, with no runouts")
    add("--linear-stress", action="store_true", help="fit against stress, and not log stress")
    add(
        "--levels",
        type=_levels,
        metavar="N|S,S,...",
        help="the number of stress levels, or their nominal stresses (default: by rule)",
    )
    add("--confidence", type=float, default=0.95, help="of the intervals and band (default 0.95)")
    add("--at-stress", metavar="S", help="give the band at these", **NUMBERS)
    add_standard_options(parser)
    parser.set_defaults(run=run)


def _levels(text: str) -> int | list[float]:
    try:
        return [float(part) for part in text.split(",")] if "," in text else int(text)
    except ValueError:
        advice = "give a number of levels such as 4, or stresses such as 200,250,300"
        raise argparse.ArgumentTypeError(f"{text!r}: {advice}") from None


def run(arguments: argparse.Namespace) -> int:
    from .._reports.e739 import KEY, e739_document, e739_part
    from .._standards.results import significance_level

    output = Output(arguments, [arguments.file])
    analyse = partial(
        e739_part,
        at_stress=arguments.at_stress and positive("stress", arguments.at_stress),
        log_stress=not arguments.linear_stress,
        levels=arguments.levels,
        confidence=one_fraction("confidence", arguments.confidence),
        significance=significance_level(arguments.significance),
    )
    sources = load(arguments.file, arguments, output)
    parts = show_parts(sources, analyse, output, KEY)
    return output.finish(e739_document(sources, parts))
