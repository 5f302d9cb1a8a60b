"""`runout exponential`: life against the minimum and the maximum stress."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.errors import DataError
from .._exponential.models import METHODS, MODELS
from .._values.display import Block, count, percent, render
from .._values.json import dumps
from .source import add_table_options, describe, name_of, reading, table_options

if TYPE_CHECKING:
    from ..exponential import FieldFit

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
    add("--json", action="store_true", help="print only JSON")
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


def _predict(field: "FieldFit", arguments: argparse.Namespace) -> tuple[Any, list[Block]]:
    """The lives asked for, for JSON and for people."""
    low, high = np.transpose(arguments.at)
    asked = {name: getattr(arguments, name) for name in ("p", "size_ratio", "confidence")}
    interval = field.life_interval(low, high, **asked)
    size = f" of pieces {arguments.size_ratio:g} times as long" * (arguments.size_ratio != 1)
    heading = f"Cycles until {percent(arguments.p)}{size} fail: {interval._heading()}."
    _, table, *key = interval._blocks()
    return {"size_ratio": arguments.size_ratio, **interval.to_dict()}, [heading, *key, table]


def _save_plot(field: "FieldFit", path: str) -> None:
    from matplotlib.figure import Figure

    from .._plots import field as plots

    with_cells = len(field.cells.slope) <= plots.MOST_CELLS
    figure = Figure(figsize=(10, 8 if with_cells else 4), layout="constrained")
    axes = figure.subplot_mosaic("ab;cc" if with_cells else "ab")
    plots.field(field, ax=axes["a"])
    plots.field(field, stress_max=plots.main_levels(field.data.stress_max), ax=axes["b"])
    if with_cells:
        plots.cells(field, ax=axes["c"])
    figure.savefig(path, dpi=150)


def run(arguments: argparse.Namespace) -> int:
    from .._reading.options import Options
    from .._reading.pairs import read_stress_pairs
    from ..exponential import fit

    if arguments.plot and Path(arguments.plot).suffix.lower() not in (".png", ".pdf", ".svg"):
        raise DataError(f"--plot is {arguments.plot}: give a name ending in .png, .pdf or .svg.")
    columns = {name: getattr(arguments, name) for name in (*_STRESSES, "cycles")}
    with reading(arguments.file):
        tests = read_stress_pairs(
            arguments.file, **columns, options=Options(**table_options(arguments))
        )
    if not arguments.json:
        failures, runouts = int(tests.failed.sum()), int((~tests.failed).sum())
        counted = (
            f"{name_of(arguments.file)}: {count(failures + runouts, 'specimen')} "
            f"({count(failures, 'failure')}, {count(runouts, 'runout')})"
        )
        print(render([counted, *describe(tests.columns, tests.notes)]), end="\n\n")
    options = {"failed": tests.failed, "model": arguments.model, "method": arguments.method}
    field = fit(tests.stress_min, tests.stress_max, tests.cycles, **options)
    result, blocks = field.to_dict(), list(field._blocks())
    result["data"] = {**field.data._counts(), "notes": tests.notes}
    converged = field.status == "converged"
    if converged and arguments.at:
        result["life"], lives = _predict(field, arguments)
        blocks += lives
    print(dumps(result) if arguments.json else render(blocks))
    if converged and arguments.plot:
        _save_plot(field, arguments.plot)
    return 0 if converged else 1
