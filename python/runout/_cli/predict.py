"""`runout predict`: lives or strengths, with their bounds, from a saved fit."""

import argparse
from typing import Any

from .._base.arrays import positive
from .._fitting.design import DesignCurve
from .._fitting.fit import Fit, estimate_of
from .._inference.bounds import METHODS, usual_method, why_not_calibrated
from .._inference.conditions import combined, why_not_combined
from .._inference.effects import Conditions, checked_conditions, in_words
from .._reports.prediction import design_document, prediction_document
from .._values.document import Document
from .._values.interval import SIDES
from .effects import add_condition_option, asked_conditions
from .output import Output, add_output_options
from .reading_flags import NUMBERS, add_statements, as_stated
from .source import opening

_EXAMPLES = """\
examples:
  runout fit --example superalloy --save fit.json
  runout predict fit.json --stress 90 100 120
  runout predict fit.json --cycles 1e6 --at R=0.3 finish=peened
  runout predict fit.json --cycles 1e4 1e5 -p 0.05 --side lower --json
"""


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "predict",
        help="lives or strengths from a saved fit",
        description="Give lives or strengths from a saved fit, posterior or design curve.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("file", metavar="SAVED.json", help="from runout fit --save or --save-design")
    at = parser.add_mutually_exclusive_group(required=True).add_argument
    at("--stress", metavar="S", help="give the life at each stress", **NUMBERS)
    at("--cycles", metavar="N", help="give the strength at each life", **NUMBERS)
    add_condition_option(parser)
    add("-p", type=float, default=0.5, help="the fraction failing (default: %(default)s)")
    add("--confidence", type=float, default=0.95, metavar="C", help="default: %(default)s")
    add("--side", choices=SIDES, default="both", help="default: both; a design value is lower")
    add("--method", choices=METHODS, metavar="M", help=f"{', '.join(METHODS)}; default: the first")
    add("--replicates", type=int, default=2000, metavar="R", help="default: %(default)s")
    add("--seed", type=int, default=0, help="of the simulated tests (default: %(default)s)")
    add_output_options(parser)
    add_statements(parser.add_argument_group("what the saved file does not say"), rows=False)
    parser.set_defaults(run=run, default_of=parser.get_default)


def _conditions(fit: Fit, arguments: argparse.Namespace) -> list[Conditions]:
    """Those of --at. What it leaves open is as it was saved, or else as it was tested."""
    estimate = estimate_of(fit)
    names = () if estimate.effects is None else estimate.effects.needed
    given = {name: [value] for name, value in estimate.conditions.items()}
    given |= asked_conditions(arguments, estimate.effects, fit.data)
    if not (conditions := combined(fit.data, names, given)):
        raise ValueError(why_not_combined(fit.data, names, given))
    return [checked_conditions("at", each) for each in conditions]


def _from_design(curve: DesignCurve, arguments: argparse.Namespace) -> Document:
    for name in ("p", "confidence", "side", "method", "replicates", "seed"):
        if getattr(arguments, name) != arguments.default_of(name):
            flag = "-p" if name == "p" else f"--{name}"
            raise ValueError(
                f"{arguments.file} holds a design curve, for the survival {curve.survival:g} at "
                f"the confidence {curve.confidence:g}: leave out {flag}, or make another with "
                "runout fit."
            )
    estimate = estimate_of(curve.fit)
    if any(in_words(x) != in_words(estimate.conditions) for x in _conditions(curve.fit, arguments)):
        raise ValueError(
            f"{arguments.file} holds the design curve for {in_words(estimate.conditions)}: leave "
            "out --at, or make another with runout fit."
        )
    given = {name: getattr(arguments, name) for name in ("cycles", "stress")}
    at = {name: positive(name, values) for name, values in given.items() if values}
    return design_document(curve, as_stated(curve.fit.data, arguments), **at)


def run(arguments: argparse.Namespace) -> int:
    from .._loading import load

    if arguments.where:
        raise ValueError("A saved result has no rows to choose: give --where to runout fit.")
    output = Output(arguments, [])
    with opening(arguments.file):
        saved = load(arguments.file)
    if isinstance(saved, DesignCurve):
        return output.publish(_from_design(saved, arguments))
    fit = saved if isinstance(saved, Fit) else saved.fit
    data = as_stated(fit.data, arguments)
    options = {"confidence": arguments.confidence, "side": arguments.side}
    notes = []
    if saved is fit:
        if not arguments.method and (reason := why_not_calibrated(fit.data)):
            notes.append(f"These are likelihood bounds, not calibrated ones, since {reason}.")
        options["method"] = arguments.method or usual_method(fit.data)
        options.update(replicates=arguments.replicates, seed=arguments.seed)
    elif arguments.method:
        raise ValueError(
            f"{arguments.file} holds a posterior, whose bounds come from its draws: leave out "
            "--method, or save a fit without --bayes."
        )
    each = [(x, saved.at(**x) if x else saved) for x in _conditions(fit, arguments)]
    cases = []
    for conditions, here in each:
        bounds = here.life_interval if arguments.stress else here.strength_interval
        points = arguments.stress or arguments.cycles
        cases.append((conditions, bounds(points, arguments.p, **options)))
    return output.publish(prediction_document(fit, data, cases, arguments.p, notes))
