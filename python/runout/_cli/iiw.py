"""`runout iiw`: the analyses of the IIW best-practice guide."""

import argparse
from typing import Any

from .source import load
from .standards import Output, add_common_options


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "iiw",
        help="the analyses of the IIW best-practice guide",
        description="The mean line, its checks and its design curves, as in the IIW guide "
        "XIII-WG1-114-03. Several files, or groups with --by, are also compared.",
    )
    parser.add_argument("files", metavar="FILE", nargs="+", help="a table of stress and cycles")

    add = parser.add_argument_group("the line").add_argument
    add("--slope", type=float, metavar="M", help="fix m in S^m N = A, such as 3")
    add(
        "--max-cycles",
        type=float,
        metavar="N",
        help="leave out results this long or longer: 2e6 for welds, 1e6 for smooth specimens",
    )
    add("--min-stress", type=float, metavar="S", help="leave out results below this stress")
    add("--welds", type=int, metavar="M", help="each specimen had M like welds: design for one")
    add(
        "--weld-method",
        choices=("order_statistics", "likelihood"),
        help="for --welds (default: order statistics, unless there are runouts)",
    )
    add("--structure", type=int, metavar="M", help="design for a structure of M like welds")

    add = parser.add_argument_group("the design curves").add_argument
    add("-p", type=float, default=0.025, help="the fraction failing (default 0.025)")
    add("--confidence", type=float, default=0.9, help="of the tolerance limit (default 0.9)")
    add(
        "--form",
        choices=("exact", "parallel", "guide", "two_sigma", "joint"),
        default="exact",
        help="of the prediction limit (default exact); joint is for --structure",
    )
    add("--knee-cycles", type=float, default=1e7, metavar="N", help="flat from here (default 1e7)")

    add = parser.add_argument_group("validating a design class").add_argument
    add("--class-A", type=float, metavar="A", help="of the class's mean curve, such as 3.99e12")
    add("--class-sigma", type=float, metavar="SIGMA", help="of its log N, such as 0.2097")
    add("--class-m", type=float, default=3.0, metavar="M", help="its slope (default 3)")
    add("--validate-by", choices=("curve", "levels"), help="(default: curve, but for one stress)")

    add = parser.add_argument_group("comparing sets").add_argument
    add(
        "--scatter-test",
        choices=("exact", "guide", "bartlett", "levene"),
        default="exact",
        help="(default exact: two-sided F for two sets, Bartlett for more)",
    )
    add("--each-test", action="store_true", help="--significance is for each test, not for all")
    add_common_options(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from .iiw_steps import Steps, check_options

    check_options(arguments)
    output = Output(arguments, arguments.files)
    sources = [source for path in arguments.files for source in load(path, arguments)]
    steps = Steps(arguments, output, sources)
    content = steps.all()
    title = f"IIW analysis of {', '.join(dict.fromkeys(source.name for source in sources))}"
    output.finish(title, "the IIW guide XIII-WG1-114-03 (Schneider and Maddox 2003)", content)
    return 0
