"""`runout fit`: fit and rank S-N models."""

import argparse
import os
import re
import sys
import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from .. import datasets
from .._design import Basis
from .._display import Block, render
from .._errors import doubts
from .._files import check_is_not_input
from .._json import dumps
from .._models import DISTRIBUTIONS, RELATIONSHIPS
from .._ranking import Ranking, compare
from .._reporting import bayesian
from .._reporting.analysis import Analysis, analyse, choice, design_values
from .._reporting.page import Caution, Code, Item
from .._reporting.rivals import at_a_glance
from .source import Source, _label, add_read_options, load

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
    if arguments.example:
        return [Source(getattr(datasets, arguments.example)(), arguments.example)]
    return load(arguments.file, arguments)


def _has_estimate(ranking: Ranking) -> bool:
    return ranking[0]._core.has_estimate()


def _posterior(ranking: Ranking, arguments: argparse.Namespace) -> "Posterior | None":
    if not (arguments.bayes and _has_estimate(ranking)):
        return None
    from .._bayes import sample

    # The results state the posterior's doubts.
    with doubts():
        return sample(ranking.best, seed=arguments.seed)


def _document(source: Source, ranking: Ranking, posterior: "Posterior | None") -> dict[str, Any]:
    data = {**source.data._counts(), "notes": source.data.notes}
    sampled = {} if posterior is None else {"posterior": posterior._summary()}
    return {"data": data, "fits": list(ranking), **sampled}


def _plain(items: Sequence[Block | Caution]) -> list[Block]:
    return [f"Warning: {item.text}" if isinstance(item, Caution) else item for item in items]


def _blocks(analysis: Analysis) -> list[Block]:
    """What was read, the answer, the ranking, and the parameters of the best model."""
    ranking = analysis.ranking
    blocks = [*analysis.read, *_plain(choice(analysis)), *design_values(analysis)]
    if analysis.design is not None:
        blocks += at_a_glance(ranking, analysis.design)
    if len(ranking) > 1:
        blocks += ranking._blocks()
    if analysis.design is not None:
        heading, *rest = ranking.best._blocks()
        blocks += [f"Best is {heading}" if len(ranking) > 1 else heading, *rest]
    return blocks + _plain(bayesian.results(analysis))


def _paths(path: str, sources: Sequence[Source]) -> list[str]:
    """Where each fit is saved: with groups, under the name of each or, failing that, its number."""
    if sources[0].group is None:
        return [path]
    labels = [re.sub(r"[^\w.+-]+", "_", _label(source.group))[:60] for source in sources]
    if len({label.casefold() for label in labels}) < len(labels):
        labels = [str(number + 1) for number in range(len(labels))]
    stem, suffix = os.path.splitext(path)
    return [f"{stem}-{label}{suffix}" for label in labels]


def _check_outputs(arguments: argparse.Namespace, saved: Sequence[str]) -> None:
    inputs = [] if arguments.example else [arguments.file]
    check_is_not_input("The report", arguments.report, inputs)
    for path in saved:
        check_is_not_input("The saved fit", path, inputs)
        if arguments.report is not None and os.path.realpath(path) == os.path.realpath(
            arguments.report
        ):
            raise ValueError(f"--report and --save are both {path}: give each its own name.")


def _recipe(arguments: argparse.Namespace) -> list[Item]:
    import hashlib
    import shlex

    recipe: list[Item] = [Code(shlex.join(["runout", *arguments.argv]))]
    if arguments.file not in (None, "-") and os.path.isfile(arguments.file):
        with open(arguments.file, "rb") as file:
            recipe += [
                "The SHA-256 of the file:",
                Code(hashlib.file_digest(file, "sha256").hexdigest()),
            ]
    return recipe


def _tell(message: str) -> None:
    """On standard error, so that standard output holds only the results."""
    print(render([message]), file=sys.stderr)


def _write(
    arguments: argparse.Namespace,
    title: str,
    results: Sequence[tuple[Source, Ranking, "Posterior | None"]],
    analyses: Sequence[Analysis],
    saved: Sequence[str],
) -> None:
    for path, (_, ranking, posterior) in zip(saved, results, strict=False):
        if posterior is not None:
            posterior.save(path)
            _tell(f"Saved the posterior of {ranking.best._name()} as {path}")
        elif _has_estimate(ranking):
            ranking.best.save(path)
            _tell(f"Saved {ranking.best._name()} as {path}")
        else:
            _tell(f"{path} was not written: there is no estimate to save.")
    if arguments.report is not None:
        from .._reporting.document import write_report

        write_report(arguments.report, title, analyses, _recipe(arguments))
        _tell(f"Wrote the report {arguments.report}")


def run(arguments: argparse.Namespace) -> int:
    basis = Basis(
        arguments.survival, arguments.confidence, arguments.at_cycles, arguments.at_stress
    )
    sources = _sources(arguments)
    saved = [] if arguments.save is None else _paths(arguments.save, sources)
    _check_outputs(arguments, saved)
    models = {
        "relationships": "all" if arguments.all_models else arguments.relationship,
        "distributions": arguments.distribution,
        "criterion": arguments.criterion,
    }
    rankings = [compare(source.data, **models) for source in sources]
    results = [(s, r, _posterior(r, arguments)) for s, r in zip(sources, rankings, strict=True)]
    analyses = [
        analyse(
            ranking,
            basis,
            source.blocks(),
            None if source.group is None else _label(source.group),
            posterior,
        )
        for source, ranking, posterior in results
        if arguments.report is not None or not arguments.json
    ]
    try:
        if not arguments.json:
            print("\n\n".join(render(_blocks(analysis)) for analysis in analyses), flush=True)
        elif sources[0].group is None:
            print(dumps(_document(*results[0])))
        else:
            print(dumps({"groups": [{"group": r[0].group, **_document(*r)} for r in results]}))
    finally:
        # A path that fails must not cost the printed results, nor a closed pipe the files.
        _write(arguments, f"S-N analysis of {sources[0].name}", results, analyses, saved)
    return 0 if any(map(_has_estimate, rankings)) else 1
