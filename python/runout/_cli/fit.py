"""`runout fit`: fit and rank S-N models."""

import argparse
import textwrap
from typing import TYPE_CHECKING, Any

from .. import datasets
from .._base.errors import doubts
from .._fitting.design import Basis
from .._fitting.ranking import Ranking, compare
from .._inference.models import DISTRIBUTIONS, RELATIONSHIPS
from .._reports import bayesian
from .._reports.analysis import Analysis, analyse, choice, design_values
from .._reports.page import Caution
from .._reports.rivals import at_a_glance
from .._values.display import Block
from .._values.json import dumps
from . import fit_files
from .fit_files import has_estimate
from .source import Source, add_read_options, load, read_flags_given
from .terminal import text

if TYPE_CHECKING:
    from .._bayes import Posterior

_EXAMPLES = f"""\
examples:
  runout fit --example superalloy
  runout fit tests.xlsx --report report.html --save fit.json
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
    given.add_argument("--example", choices=datasets.__all__, help="use published data instead")
    shapes = parser.add_mutually_exclusive_group()
    shapes.add_argument(
        "--relationship",
        choices=RELATIONSHIPS,
        action="append",
        metavar="R",
        help="fit only this one (may be repeated); by default, six",
    )
    shapes.add_argument("--all-models", action="store_true", help="fit every relationship below")
    parser.add_argument(
        "--distribution",
        choices=DISTRIBUTIONS,
        action="append",
        metavar="D",
        help=f"{', '.join(DISTRIBUTIONS)} (may be repeated); by default, all",
    )
    parser.add_argument(
        "--criterion", choices=("aic", "bic"), default="aic", help="what to rank by"
    )
    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print the fits as JSON, and nothing else")
    add("--report", metavar="OUT.html", help="also write a report with plots and checks")
    add("--save", metavar="OUT.json", help="save the best fit or its posterior, for runout predict")
    add = parser.add_argument_group("design values").add_argument
    add("--survival", type=float, default=0.95, metavar="P", help="default: %(default)s")
    add("--confidence", type=float, default=0.95, metavar="C", help="default: %(default)s")
    numbers: dict[str, Any] = {"type": float, "nargs": "+", "action": "extend"}
    add("--at-cycles", metavar="N", help="give design strengths at these lives", **numbers)
    add("--at-stress", metavar="S", help="give design lives at these stresses", **numbers)
    add = parser.add_argument_group("Bayesian analysis").add_argument
    add("--bayes", action="store_true", help="also sample the best model's posterior")
    add("--seed", type=int, default=0, help="of the chains (default: %(default)s)")
    add_read_options(parser)
    parser.set_defaults(run=run)


def _sources(arguments: argparse.Namespace) -> list[Source]:
    if not arguments.example:
        return load(arguments.file, arguments)
    if flags := read_flags_given(arguments):
        raise ValueError(f"--example reads no file: leave out {', '.join(flags)}.")
    return [Source(getattr(datasets, arguments.example)(), arguments.example)]


def _posterior(ranking: Ranking, arguments: argparse.Namespace) -> "Posterior | None":
    if not (arguments.bayes and has_estimate(ranking)):
        return None
    from .._bayes import sample

    # The results state the posterior's doubts.
    with doubts():
        return sample(ranking.best, seed=arguments.seed)


def _document(source: Source, ranking: Ranking, posterior: "Posterior | None") -> dict[str, Any]:
    sampled = {} if posterior is None else {"posterior": posterior._summary()}
    return {"data": source.counts(), "fits": list(ranking), **sampled}


def _blocks(analysis: Analysis) -> list[Block | Caution]:
    """What was read, the answer, the ranking, and the parameters of the best model."""
    ranking = analysis.ranking
    blocks = [*analysis.read, *choice(analysis), *design_values(analysis)]
    if analysis.design is not None:
        blocks += at_a_glance(ranking, analysis.design)
    if len(ranking) > 1:
        blocks += ranking._blocks()
    if analysis.design is not None:
        heading, *rest = ranking.best._blocks()
        blocks += [f"Best is {heading}" if len(ranking) > 1 else heading, *rest]
    return [*blocks, *bayesian.results(analysis)]


def run(arguments: argparse.Namespace) -> int:
    basis = Basis(
        arguments.survival, arguments.confidence, arguments.at_cycles, arguments.at_stress
    )
    sources = _sources(arguments)
    saved = [] if arguments.save is None else fit_files.save_paths(arguments.save, sources)
    fit_files.check_paths(arguments, saved)
    models = {
        "relationships": "all" if arguments.all_models else arguments.relationship,
        "distributions": arguments.distribution,
        "criterion": arguments.criterion,
    }
    rankings = [compare(source.data, **models) for source in sources]
    results = [(s, r, _posterior(r, arguments)) for s, r in zip(sources, rankings, strict=True)]
    analyses = [
        analyse(ranking, basis, source.blocks(), source.label, posterior)
        for source, ranking, posterior in results
        if arguments.report is not None or not arguments.json
    ]
    try:
        if not arguments.json:
            print("\n\n".join(text(_blocks(analysis)) for analysis in analyses), flush=True)
        elif sources[0].group is None:
            print(dumps(_document(*results[0])))
        else:
            print(dumps({"groups": [{"group": r[0].group, **_document(*r)} for r in results]}))
    finally:
        # A path that fails must not cost the printed results, nor a closed pipe the files.
        for path, (_, ranking, posterior) in zip(saved, results, strict=False):
            fit_files.save(path, ranking, posterior)
        if arguments.report is not None:
            fit_files.report(arguments, sources[0].name, analyses)
    return 0 if any(map(has_estimate, rankings)) else 1
