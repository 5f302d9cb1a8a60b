"""`runout e739`: the straight-line analysis of ASTM E739."""

import argparse
from typing import Any

from .._base.errors import DataError, doubts
from .._values.display import Block, Table
from .source import Source, load
from .standards import Output, account_of, add_common_options


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "e739",
        help="the straight-line analysis of ASTM E739",
        description="Fit log life by least squares and test its linearity, as in ASTM E739-10.",
    )
    add = parser.add_argument
    add("file", metavar="FILE", help="a table of stress or strain and cycles, with no runouts")
    add("--linear-stress", action="store_true", help="fit against stress, and not log stress")
    add(
        "--levels",
        type=_levels,
        metavar="N|S,S,...",
        help="the number of stress levels, or their nominal stresses (default: by rule)",
    )
    add("--confidence", type=float, default=0.95, help="of the intervals and band (default 0.95)")
    add(
        "--at-stress",
        type=float,
        nargs="+",
        action="extend",
        metavar="S",
        help="give the band at these",
    )
    add_common_options(parser)
    parser.set_defaults(run=run)


def _levels(text: str) -> int | list[float]:
    try:
        return [float(part) for part in text.split(",")] if "," in text else int(text)
    except ValueError:
        advice = "give a number of levels such as 4, or stresses such as 200,250,300"
        raise argparse.ArgumentTypeError(f"{text!r}: {advice}") from None


def run(arguments: argparse.Namespace) -> int:
    output = Output(arguments, [arguments.file])
    sources = load(arguments.file, arguments)
    content = [_analyse(source, arguments, output) for source in sources]
    title = f"Straight-line analysis of {sources[0].name}"
    output.finish(title, "ASTM E739-10", {"groups": content} if arguments.by else content[0])
    return 0


def _analyse(source: Source, arguments: argparse.Namespace, output: Output) -> dict[str, Any]:
    from .. import e739
    from .._standards import censored, specimens

    data = source.data
    with doubts() as cautions:
        try:
            line = e739.analyze(
                data,
                log_stress=not arguments.linear_stress,
                levels=arguments.levels,
                confidence=arguments.confidence,
                significance=arguments.significance,
            )
        except DataError as error:
            raise DataError(" ".join([f"{source.title}: {error}", *data.notes])) from error
        band = line.band(arguments.at_stress or specimens.group_means(data.stress, line.levels - 1))
    likelihood = None
    beside: list[Block] = []
    if line.log_stress:
        log_a, m, sigma = censored.constants(censored.basquin(data, None))
        likelihood = {"A": log_a, "B": -m, "sigma": sigma}
        beside = [
            "Maximum likelihood gives the same line, and a sigma that is not corrected for bias:",
            Table({name: [value] for name, value in likelihood.items()}),
        ]

    def residual_charts(charts: Any) -> list[Any]:
        stress, residuals = data.stress[specimens.rows_of(data)], line._line.residuals
        return [charts.residuals_by_stress(data, stress, residuals), charts.normal_plot(residuals)]

    of = f" ({source.title})" if arguments.by else ""
    output.add(
        f"The line{of}",
        [*source.blocks(), *line._line_blocks(), *beside],
        cautions=cautions,
        extras=lambda charts: [charts.median_band(line)],
    )
    output.add(f"Median life{of}", band._blocks())
    output.add(f"Linearity{of}", line._linearity_blocks(), extras=residual_charts)
    output.add(f"Specimens{of}", [], extras=lambda _: [specimens.listing(data, level=line.levels)])
    more = {"band": band, "likelihood": likelihood, "notes": cautions}
    return {**line.to_dict(), **account_of(source), **more}
