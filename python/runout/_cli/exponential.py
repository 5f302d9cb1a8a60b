"""`runout exponential`: life against the minimum and the maximum stress."""

import argparse
from functools import partial
from pathlib import Path
from typing import Any

from .._base.errors import DataError
from .._base.files import PICTURE
from .._exponential.models import METHODS, MODELS
from .._values.document import Document, Section
from .output import NO_ESTIMATE, Output, add_output_options
from .reading_flags import add_table_options, table_options
from .source import name_of, reading

_STRESSES = {
    "stress_min": "the column of minimum stress",
    "stress_max": "the column of maximum stress",
}


def register(subparsers: Any) -> None:
    summary = "fit life to the minimum and the maximum stress"
    parser = subparsers.add_parser(
        "exponential",
        help=summary,
        description=f"{summary.capitalize()}, by the exponential model of Balakrishnan et al. "
        "(2008). Both stresses must be positive.",
    )
    add = parser.add_argument
    add("file", metavar="FILE", help="both stresses and the cycles; - is standard input")
    add("--model", choices=list(MODELS), default="general", help="default: %(default)s")
    add("--method", choices=list(METHODS), default="constrained", help="default: %(default)s")
    add = add_output_options(parser, report=True).add_argument
    add("--plot", metavar="OUT.png", help="draw the field: .png, .pdf or .svg")
    add = parser.add_argument_group("predicting life, with bootstrap bounds").add_argument
    add(
        "--at",
        nargs=2,
        type=float,
        action="append",
        metavar=("MIN", "MAX"),
        help="the two stresses (may be repeated)",
    )
    add("-p", type=float, default=0.5, help="the fraction failing (default: %(default)s)")
    add("--size-ratio", type=float, default=1.0, metavar="K", help="for a piece K times as long")
    add("--confidence", type=float, default=0.95, metavar="C", help="default: %(default)s")
    add_table_options(parser, _STRESSES)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from .._exponential.fitted import fit
    from .._reading.options import Options
    from .._reading.pairs import read_stress_pairs
    from .._reports.exponential import exponential_document, tests_account

    if arguments.plot and Path(arguments.plot).suffix.lower() not in (".png", ".pdf", ".svg"):
        raise DataError(f"--plot is {arguments.plot}: give a name ending in .png, .pdf or .svg.")
    output = Output(arguments, [arguments.file])
    output.claim("--plot", arguments.plot or None, PICTURE)
    columns = {name: getattr(arguments, name) for name in (*_STRESSES, "cycles")}
    with reading(arguments.file):
        tests = read_stress_pairs(
            arguments.file, **columns, options=Options(**table_options(arguments))
        )
    name = name_of(arguments.file)
    output.show(Document(name, [Section("What was read", tests_account(name, tests))]))
    options = {"failed": tests.failed, "model": arguments.model, "method": arguments.method}
    field = fit(tests.stress_min, tests.stress_max, tests.cycles, **options)
    asked = {flag: getattr(arguments, flag) for flag in ("at", "p", "size_ratio", "confidence")}
    output.publish(exponential_document(name, tests, field, **asked))
    if field.status != "converged":
        return max(output.status, NO_ESTIMATE)
    if arguments.plot:
        from .._plots.field import save_overview

        output.write(partial(save_overview, field, arguments.plot))
    return output.status
