"""`runout fit`: fit and rank S-N models."""

import argparse
from typing import Any

from .. import datasets
from .._display import Block, render
from .._json import dumps
from .._models import DISTRIBUTIONS, RELATIONSHIPS
from .._ranking import Ranking, compare
from .source import Source, add_read_options, load

_EXAMPLES = f"""\
examples:
  runout fit --example superalloy
  runout fit tests.csv
  runout fit tests.xlsx --relationship nishijima --distribution weibull --json

relationships:
  {render([", ".join(RELATIONSHIPS)]).replace(chr(10), chr(10) + "  ")}
"""


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "fit",
        help="fit and rank S-N models",
        description="Fit S-N models by maximum likelihood, and rank them.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    given = parser.add_mutually_exclusive_group(required=True)
    given.add_argument("file", nargs="?", metavar="FILE", help="test results; - is standard input")
    given.add_argument("--example", choices=datasets.__all__, help="use published data instead")
    parser.add_argument(
        "--relationship",
        choices=RELATIONSHIPS,
        action="append",
        metavar="R",
        help="fit only this one (may be repeated); by default, six",
    )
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
    parser.add_argument("--json", action="store_true", help="print JSON alone")
    add_read_options(parser)
    parser.set_defaults(run=run)


def _sources(arguments: argparse.Namespace) -> list[Source]:
    if arguments.example:
        return [Source(getattr(datasets, arguments.example)(), arguments.example)]
    return load(arguments.file, arguments)


def _has_estimate(ranking: Ranking) -> bool:
    return ranking[0]._core.has_estimate()


def _document(source: Source, ranking: Ranking) -> dict[str, Any]:
    data = {**source.data._counts(), "notes": source.data.notes}
    return {"data": data, "fits": list(ranking)}


def _blocks(source: Source, ranking: Ranking) -> list[Block]:
    if len(ranking) == 1:
        return [*source.blocks(), *ranking[0]._blocks()]
    blocks = [*source.blocks(), *ranking._blocks()]
    if not _has_estimate(ranking):
        return [*blocks, "No model has an estimate."]
    heading, *rest = ranking.best._blocks()
    return [*blocks, f"Best is {heading}", *rest]


def run(arguments: argparse.Namespace) -> int:
    results = [
        (
            source,
            compare(
                source.data,
                relationships=arguments.relationship,
                distributions=arguments.distribution,
                criterion=arguments.criterion,
            ),
        )
        for source in _sources(arguments)
    ]
    if not arguments.json:
        print("\n\n".join(render(_blocks(*result)) for result in results))
    elif results[0][0].group is None:
        print(dumps(_document(*results[0])))
    else:
        print(dumps({"groups": [{"group": s.group, **_document(s, r)} for s, r in results]}))
    return 0 if any(_has_estimate(ranking) for _, ranking in results) else 1
