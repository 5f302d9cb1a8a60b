"""`runout staircase`: the fatigue strength from an up-and-down test."""

import argparse
from dataclasses import replace
from typing import Any

import numpy as np

from .._base.arguments import one_positive
from .._base.errors import quietly
from .._fitting.designing import Basis
from .._reports.source import Source
from .._values.document import Document
from .groups import show_parts
from .output import NO_ESTIMATE, Output
from .reading_flags import add_set_options, reading_options
from .source import reading, sources_of


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "staircase",
        help="the fatigue strength from a staircase test",
        description="Bound the fatigue strength from the outcomes of a staircase (up-and-down) "
        "test, by maximum likelihood, with Dixon-Mood beside it.",
    )
    add = parser.add_argument
    add("file", metavar="FILE", help="stresses and outcomes, in test order; - is standard input")
    add(
        "--distribution",
        choices=("lognormal", "normal", "weibull"),
        default="lognormal",
        help="of strength (default: %(default)s)",
    )
    add(
        "--sigma",
        type=float,
        help="a scatter to take as known: of stress for normal, and else of its natural logarithm",
    )
    add("--survival", type=float, default=0.9, metavar="P", help="default: %(default)s")
    add("--confidence", type=float, default=0.95, metavar="C", help="default: %(default)s")
    add_set_options(parser, intervals=True)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from .._reading.staircases import read_staircases
    from .._reports.staircase import key_of, staircase_document, staircase_part
    from .._standards.staircase import analyze

    basis = Basis(arguments.survival, arguments.confidence)
    sigma = None if arguments.sigma is None else one_positive("--sigma", arguments.sigma)
    output, path = Output(arguments, [arguments.file]), arguments.file
    with reading(path):
        columns = arguments.stress, arguments.cycles
        sets, found = read_staircases(path, *columns, reading_options(arguments))
    estimated = []

    def analyse(source: Source) -> Document:
        data, length = source.data, arguments.runout_at
        if length is not None:  # Its runouts may have gone on for longer.
            data = data.censor_at(np.where(data.failed, np.inf, length))
        with source.named_in_errors():
            test = quietly(analyze)(data, distribution=arguments.distribution, sigma=sigma)
        estimated.append(test.has_estimate)
        test = test if "cycles" in found.columns else replace(test, cycles=None)
        return staircase_part(source, test, basis)

    sources = sources_of(path, sets, found, output)
    parts = show_parts(sources, analyse, output, key_of(basis))
    status = output.finish(staircase_document(sources, parts, basis))
    return status or (0 if any(estimated) else NO_ESTIMATE)
