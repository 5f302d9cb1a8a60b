"""`runout next`: the stresses at which to test next."""

import argparse
import math
from typing import Any

from .._base.arguments import one_positive, whole_number
from .._base.errors import DataError, FitError, quietly
from .._fitting.designing import Basis, curve_of
from .._fitting.fit import Fit, fit
from .._fitting.next_stress import MOST_STRESSES
from .._fitting.ranking import compare
from .._inference.models import DISTRIBUTIONS, RELATIONSHIPS
from .._reports.next_stress import KEY, Goal, next_document, next_part
from .._reports.source import Source
from .._values.data import Data
from .._values.document import Document
from .groups import show_parts
from .output import Output
from .reading_flags import add_set_options
from .source import load


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "next",
        help="the stresses at which to test next",
        description="Choose the stresses of the next specimens, so as to narrow one strength most.",
    )
    add = parser.add_argument
    add("file", metavar="FILE", help="the tests so far; - is standard input")
    add(
        "--at-cycles",
        type=float,
        metavar="N",
        help="the life of the strength that is wanted (default: the length of the tests)",
    )
    add("--survival", type=float, default=0.95, metavar="P", help="of that strength (default 0.95)")
    add(
        "--stop-at",
        type=float,
        metavar="N",
        help="the cycles at which the new tests will be stopped, or inf (default: the longest "
        "test so far or, if none was stopped, at least --at-cycles)",
    )
    add(
        "--between",
        type=float,
        nargs=2,
        metavar=("LOW", "HIGH"),
        help="the stresses that may be used (default: the tested range)",
    )
    add("--count", type=int, default=1, metavar="K", help="how many specimens (default 1)")
    add(
        "--relationship",
        choices=RELATIONSHIPS,
        metavar="R",
        help="as for runout fit (default: the best that its design curve rests on)",
    )
    add("--distribution", choices=DISTRIBUTIONS, help="likewise")
    add_set_options(parser, intervals=True)
    parser.set_defaults(run=run)


def _model(data: Data, relationship: str | None, distribution: str | None) -> Fit:
    ranking = quietly(compare)(data, relationships=relationship, distributions=distribution)
    try:
        return curve_of(ranking, Basis(method="likelihood")).fit
    except FitError:
        # Tests too few for a design curve may still tell where to put the next.
        simplest = quietly(fit)(data, relationship or "basquin", distribution or "lognormal")
    if not simplest.has_estimate:
        raise FitError(f"No stress can be chosen before a curve is fitted. {simplest.message}")
    return simplest


def _goal(data: Data, arguments: argparse.Namespace, basis: Basis) -> Goal:
    stop, cycles = arguments.stop_at, arguments.at_cycles
    usual = float(data.cycles.max())
    if cycles and data.failed.all():
        usual = max(usual, cycles)
    stop = stop or usual
    low, high = arguments.between or (float(data.stress.min()), float(data.stress.max()))
    return Goal(cycles or (stop if stop < math.inf else usual), basis.survival, stop, (low, high))


def run(arguments: argparse.Namespace) -> int:
    basis = Basis(arguments.survival)
    count = whole_number("--count", arguments.count, 1, MOST_STRESSES)
    if arguments.at_cycles is not None:
        one_positive("--at-cycles", arguments.at_cycles)
    if arguments.stop_at not in (None, math.inf):
        one_positive("--stop-at", arguments.stop_at)
    if arguments.between:
        low, high = (one_positive("--between", end) for end in arguments.between)
        if low >= high:
            raise DataError("--between takes the lowest stress, and then a higher one.")
    output = Output(arguments, [arguments.file])

    def analyse(source: Source) -> Document:
        model = _model(source.data, arguments.relationship, arguments.distribution)
        return next_part(source, model, _goal(source.data, arguments, basis), count)

    sources = load(arguments.file, arguments, output)
    return output.finish(next_document(sources, show_parts(sources, analyse, output, KEY)))
