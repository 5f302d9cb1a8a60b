"""`runout fit`: fit and rank S-N models."""

import argparse
import textwrap
from typing import Any

from .._base.arguments import one_positive
from .._base.errors import FitError, quietly, warn
from .._bayes.posterior import sample
from .._fitting.designing import DESIGN_METHODS, Basis
from .._fitting.fit import estimate_of, fit
from .._fitting.ranking import CRITERIA, Ranking, compare
from .._inference.effects import Effects
from .._inference.models import DISTRIBUTIONS, RELATIONSHIPS
from .._reports.analysis import Analysis, Request, placed
from .._reports.fit import fit_document, fit_part
from .._reports.fit_figures import headline_key, headline_points, set_common_cycles
from .._reports.source import Source
from .._values.data import Data
from .._values.display import listing
from .._values.document import Document
from .._values.examples import EXAMPLES
from . import fit_files
from .effects import (
    add_effect_options,
    asked_conditions,
    check_ratio,
    columns_to_read,
    effects_of,
)
from .formulas import add_formula_options, include_formula
from .groups import show_parts
from .output import NO_ESTIMATE, Output
from .priors import add_prior_option, best_for, priors_of
from .reading_flags import NUMBERS, add_set_options, as_stated, read_flags_given
from .source import load

_EXAMPLES = f"""\
examples:
  runout fit --example superalloy
  runout fit tests.xlsx --report report.html --save fit.json
  runout fit tests.csv --by lot --where R=0.1 --table lots.xlsx
  runout fit tests.csv --ratio R --effect strength:finish --at R=0.3
  runout fit tests.csv --survival 0.99 --confidence 0.9 --at-cycles 1e6 2e6
  runout fit tests.xlsx --relationship nishijima --distribution weibull --json

exit status: 0; 1 if no model has an estimate; 2 for bad input

relationships:
  {textwrap.fill(", ".join(RELATIONSHIPS), 76, subsequent_indent="  ")}
"""


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "fit",
        help="fit and rank S-N models",
        description="Fit S-N models by maximum likelihood, rank them, and give design values.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    given = parser.add_mutually_exclusive_group(required=True)
    given.add_argument("file", nargs="?", metavar="FILE", help="test results; - is standard input")
    given.add_argument("--example", choices=list(EXAMPLES), help="use published data instead")
    shapes = parser.add_mutually_exclusive_group()
    shapes.add_argument(
        "--relationship",
        choices=RELATIONSHIPS,
        action="append",
        metavar="R",
        help="fit only this one (may be repeated); by default, six",
    )
    shapes.add_argument("--all-models", action="store_true", help="fit every relationship below")
    shapes.add_argument(
        "--slope", type=float, metavar="M", help="fit a basquin line S^M N = A with this slope"
    )
    parser.add_argument(
        "--sigma",
        type=float,
        help="with --slope, a scatter of natural log life to take as known (2.303 times that of "
        "log10 life). Tests with no failure then give lives and strengths",
    )
    parser.add_argument(
        "--distribution",
        choices=DISTRIBUTIONS,
        action="append",
        metavar="D",
        help=f"{', '.join(DISTRIBUTIONS)} (may be repeated); by default, all",
    )
    parser.add_argument(
        "--criterion", choices=list(CRITERIA), default="aic", help="what to rank by"
    )
    add_formula_options(parser)
    add_effect_options(parser)
    add = add_set_options(parser, intervals=True).add_argument
    add("--save", metavar="OUT.json", help="save the best fit or its posterior, for runout predict")
    design = parser.add_argument_group("design values")
    add = design.add_argument
    add("--survival", type=float, default=0.95, metavar="P", help="default: %(default)s")
    add("--confidence", type=float, default=0.95, metavar="C", help="default: %(default)s")
    add(
        "--method",
        choices=DESIGN_METHODS,
        default="calibrated",
        help="default: calibrated; likelihood is quicker, but too high in small tests",
    )
    add("--at-cycles", metavar="N", help="give design strengths at these lives", **NUMBERS)
    add("--at-stress", metavar="S", help="give design lives at these stresses", **NUMBERS)
    either = design.add_mutually_exclusive_group().add_argument
    either("--save-design", metavar="OUT.json", help="save the design curve, for runout predict")
    either("--no-design", action="store_true", help="leave design values out, which is quicker")
    add = parser.add_argument_group("Bayesian analysis").add_argument
    add("--bayes", action="store_true", help="also sample the best model's posterior")
    add_prior_option(add)
    add("--seed", type=int, default=0, help="of the chains (default: %(default)s)")
    parser.set_defaults(run=run)


def _sources(
    arguments: argparse.Namespace, effects: Effects | None, output: Output
) -> list[Source]:
    if not arguments.example:
        return load(arguments.file, arguments, output, **columns_to_read(effects, arguments))
    if effects is not None:
        raise ValueError("--example has no further columns: leave out --effect, --ratio and --lot.")
    if flags := read_flags_given(arguments):
        raise ValueError(f"--example reads no file: leave out {', '.join(flags)}.")
    return [Source(as_stated(EXAMPLES[arguments.example](), arguments), arguments.example)]


def _ranking(data: Data, effects: Effects | None, arguments: argparse.Namespace) -> Ranking:
    more = {} if effects is None else effects.arguments
    if arguments.slope is None:
        return quietly(compare)(
            data,
            relationships="all" if arguments.all_models else arguments.relationship,
            distributions=arguments.distribution,
            criterion=arguments.criterion,
            **more,
        )
    fixed, usual = {"beta1": -arguments.slope}, ["lognormal", "weibull"]
    if arguments.sigma is not None:
        fixed["sigma"], usual = arguments.sigma, usual[:1]
    scatters = dict.fromkeys(arguments.distribution or usual)
    fits = [quietly(fit)(data, "basquin", each, fixed=fixed, **more) for each in scatters]
    return Ranking(sorted(fits, key=lambda f: (not f.has_estimate, f.aic)), arguments.criterion)


def _assumed(arguments: argparse.Namespace) -> list[str]:
    named = {name: set(getattr(arguments, name) or ()) for name in ("relationship", "distribution")}
    slope = [] if arguments.slope is None else [f"a line with the slope {arguments.slope:g}"]
    slope += [] if arguments.sigma is None else [f"the sigma {arguments.sigma:g}"]
    return [*slope, *(f"the {name} {x.pop()}" for name, x in named.items() if len(x) == 1)]


def _analyse(
    source: Source, request: Request, arguments: argparse.Namespace, output: Output
) -> Analysis:
    effects = effects_of(arguments)
    check_ratio(effects, source.data)
    at = asked_conditions(arguments, effects, source.data)
    ranking = placed(_ranking(source.data, effects, arguments), at)
    if arguments.save_design and (lacking := estimate_of(ranking[0]).lacking):
        raise ValueError(
            f"--save-design saves the curve of one condition: give {listing(lacking)} one value"
            f"{' each' * (len(lacking) > 1)} with --at. A fit from --save predicts for any."
        )
    if arguments.json:  # The text has them as cautions.
        warn(*ranking.doubts)
    designs = not arguments.no_design
    analysis = Analysis(ranking, request, source.blocks(), source.group, None, designs, at=at)
    if arguments.bayes and ranking[0].has_estimate:
        priors = priors_of(arguments)
        try:
            # The document states the posterior's doubts.
            analysis.posterior = quietly(sample)(
                best_for(priors, ranking), priors=priors, seed=arguments.seed
            )
        except FitError as error:
            output.fault(f"{source.title}: {error}", NO_ESTIMATE)
    # They are the slow part, so they belong under the progress bar.
    _ = analysis.tables, [case.tables for case in analysis.cases], analysis.findings
    return analysis


def run(arguments: argparse.Namespace) -> int:
    basis = Basis(arguments.survival, arguments.confidence, method=arguments.method)
    request = Request(basis, arguments.at_cycles, arguments.at_stress)
    if arguments.slope is not None:
        one_positive("--slope", arguments.slope)
    if arguments.sigma is not None:
        one_positive("--sigma", arguments.sigma)
        if arguments.slope is None or len(set(arguments.distribution or ())) > 1:
            raise ValueError(
                "--sigma is that of one line: give --slope, and one --distribution at most."
            )
    include_formula(arguments)
    effects = effects_of(arguments)
    priors_of(arguments)  # A bad flag is refused before any work.
    output = Output(arguments, [] if arguments.example else [arguments.file])
    saves = fit_files.Saves(arguments, output)
    sources = _sources(arguments, effects, output)
    saves.claim_groups(sources)
    data = [source.data for source in sources]
    at = asked_conditions(arguments, effects, data[0])
    # A line of an overview has room for one condition.
    is_one = effects is None or all(len(at.get(name, ())) == 1 for name in effects.needed)
    key = headline_key(
        request, not arguments.no_design, _assumed(arguments), by_condition=not is_one
    )
    points = headline_points(data, request)
    set_common_cycles(data, request)
    analyses: dict[Any, Analysis] = {}

    def analyse(source: Source) -> Document:
        analyses[source.group] = _analyse(source, request, arguments, output)
        saves.write(analyses[source.group])
        return fit_part(source, analyses[source.group], points, output.verbose)

    # The sampler has imports of its own, which two threads must not make at once.
    with fit_files.loading_plots(arguments.report is not None and not arguments.bayes):
        parts = show_parts(sources, analyse, output, key, each=arguments.bayes or not is_one)
    recipe = [] if arguments.report is None else fit_files.recipe(arguments)
    title = f"S-N analysis of {sources[0].name}"
    status = output.finish(fit_document(title, sources, parts, key, recipe))
    estimated = any(each.ranking[0].has_estimate for each in analyses.values())
    return status or (0 if estimated else NO_ESTIMATE)
