"""`runout din50100`, `runout welds` and `runout strain-life`."""

import argparse
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from .._base.arguments import one_positive
from .._base.arrays import positive
from .._base.errors import quietly
from .._reports.source import Source
from .._values.document import Document
from .groups import show_parts
from .output import Output
from .reading_flags import NUMBERS, add_set_options, reading_options
from .source import load, reading, sources_of

if TYPE_CHECKING:
    from .._reports.rules import Kind

_CLAIM = "It follows public implementations, and claims no conformity."


def register(subparsers: Any) -> None:
    def command(name: str, summary: str, run: Callable[[argparse.Namespace], int]) -> Any:
        description = f"{summary[0].upper()}{summary[1:]}. {_CLAIM}"
        parser = subparsers.add_parser(name, help=summary, description=description)
        parser.add_argument("file", metavar="FILE", help="a table of tests; - is standard input")
        parser.set_defaults(run=run)
        return parser

    parser = command(
        "din50100", "the slope and scatter by the pearl string of DIN 50100", _din50100
    )
    parser.add_argument("--at-stress", metavar="S", help="give the lives at these", **NUMBERS)
    add_set_options(parser)

    parser = command("welds", "the characteristic strength and class of a welded detail", _welds)
    add = parser.add_argument
    add(
        "--rule",
        choices=("en1990", "95/75", "97.7/75"),
        default="en1990",
        help="a 95%% prediction limit (default), or the survival/confidence of a tolerance limit",
    )
    add("--slope", type=float, default=3.0, metavar="M", help="the fixed m (default 3)")
    add("--material", choices=("steel", "aluminium"), default="steel", help="default: steel")
    add("--max-cycles", type=float, metavar="N", help="leave out failures beyond this life")
    add_set_options(parser)

    parser = command("strain-life", "the strain-life and cyclic stress-strain constants", _strain)
    add = parser.add_argument
    add(
        "--modulus",
        metavar="E",
        help="such as 208GPa, or a number in the unit of the stress, or a header "
        "(default: the mean of the file's column)",
    )
    add(
        "--strain-unit",
        choices=("fraction", "percent", "permille", "microstrain"),
        help="if the file does not say (default: fraction)",
    )
    add(
        "--least-plastic",
        type=float,
        default=0.0005,
        metavar="STRAIN",
        help="a smaller plastic strain stays out of the plastic fits (default 0.0005)",
    )
    add("--at-strain", metavar="STRAIN", help="give the life at these fractions", **NUMBERS)
    add_set_options(parser, strain="the column of total strain")


def _finish(
    kind: "Kind", sources: Sequence[Source], part: Callable[[Source], Document], output: Output
) -> int:
    def analyse(source: Source) -> Document:
        with source.named_in_errors():
            return part(source)

    return output.finish(kind.document(sources, show_parts(sources, analyse, output, kind.key)))


def _din50100(arguments: argparse.Namespace) -> int:
    from .._reports.rules import PEARL_STRING, pearl_string_part
    from .._standards.pearl_string import pearl_string

    stress = arguments.at_stress and positive("--at-stress", arguments.at_stress)
    output = Output(arguments, [arguments.file])

    def part(source: Source) -> Document:
        return pearl_string_part(source, quietly(pearl_string)(source.data), stress)

    return _finish(PEARL_STRING, load(arguments.file, arguments, output), part, output)


def _welds(arguments: argparse.Namespace) -> int:
    from .._reports.rules import weld_class_part, weld_kind
    from .._standards.classification import classify, ranges_in_mpa
    from .._standards.line import checked_slope

    checked_slope("--slope", arguments.slope)
    if arguments.max_cycles is not None:
        one_positive("--max-cycles", arguments.max_cycles)
    options = {
        name: getattr(arguments, name) for name in ("rule", "slope", "material", "max_cycles")
    }
    output = Output(arguments, [arguments.file])
    sources = load(arguments.file, arguments, output)
    with reading(arguments.file):
        sources = [replace(source, data=ranges_in_mpa(source.data)) for source in sources]

    def part(source: Source) -> Document:
        return weld_class_part(source, quietly(classify)(source.data, **options))

    kind = weld_kind(arguments.rule, arguments.slope, arguments.material)
    return _finish(kind, sources, part, output)


def _strain(arguments: argparse.Namespace) -> int:
    from .._reading.strains import read_strain_tests
    from .._reports.rules import STRAIN_LIFE, strain_life_part
    from .._standards.strain_life import checked_least_plastic, checked_strain, constants_of

    least = checked_least_plastic("--least-plastic", arguments.least_plastic)
    strain = arguments.at_strain and checked_strain("--at-strain", arguments.at_strain)
    output, path = Output(arguments, [arguments.file]), arguments.file
    columns = {name: getattr(arguments, name) for name in ("stress", "strain", "cycles")}
    with reading(path):
        sets, found = read_strain_tests(
            path, columns, arguments.modulus, arguments.strain_unit, reading_options(arguments)
        )

    def part(source: Source) -> Document:
        tests = sets[source.group]
        curve = constants_of(tests.data, tests.strain, tests.modulus(), least)
        return strain_life_part(source, replace(curve, doubts=tests.doubts + curve.doubts), strain)

    data = {group: tests.data for group, tests in sets.items()}
    return _finish(STRAIN_LIFE, sources_of(path, data, found, output), part, output)
