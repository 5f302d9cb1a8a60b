"""`runout iiw`: the analyses of the IIW best-practice guide."""

import argparse
from collections.abc import Callable
from typing import Any

from .._base.arguments import one_fraction, one_positive
from .groups import show_parts
from .output import Output
from .reading_flags import add_standard_options
from .shell import expanded
from .source import load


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
    add_standard_options(parser)
    parser.set_defaults(run=run)


def _check_flags(arguments: argparse.Namespace) -> None:
    """Refuse a bad flag at the start, so that no step takes it for a want of data."""
    from .._standards.design import lower_tail
    from .._standards.line import checked_slope
    from .._standards.results import significance_level
    from .._standards.weakest_weld import order_statistics

    checks: dict[Callable[[str, Any], object], tuple[str, ...]] = {
        checked_slope: ("slope", "class_m"),
        one_fraction: ("confidence",),
        one_positive: ("max_cycles", "min_stress", "knee_cycles", "class_A", "class_sigma"),
    }
    for check, names in checks.items():
        for name in names:
            if getattr(arguments, name) is not None:
                check(f"--{name.replace('_', '-')}", getattr(arguments, name))
    lower_tail(arguments.p)
    significance_level(arguments.significance)
    for welds in (arguments.welds, arguments.structure):
        if welds is not None:
            order_statistics(welds)
    if (arguments.class_A is None) != (arguments.class_sigma is None):
        raise ValueError("To validate a class, give both --class-A and --class-sigma.")
    if arguments.form == "joint" and arguments.structure is None:
        raise ValueError("--form joint needs --structure.")
    for flag, needed in (("validate_by", "class_A"), ("weld_method", "welds")):
        if getattr(arguments, flag) and getattr(arguments, needed) is None:
            raise ValueError(f"--{flag} needs --{needed}.".replace("_", "-"))


def run(arguments: argparse.Namespace) -> int:
    from .._reports.iiw import Guide
    from .._reports.iiw_figures import without_many_pairs
    from .._reports.iiw_steps import Choices

    _check_flags(arguments)
    paths = expanded(arguments.files)
    output = Output(arguments, paths)
    sources = [source for path in paths for source in load(path, arguments, output)]
    choices = Choices(**{name: getattr(arguments, name) for name in vars(Choices())})
    guide = Guide(sources, choices)
    # A single set is shown only once it is known to have a result.
    several = len(sources) > 1
    parts = (
        show_parts(sources, guide.part, output, guide.key) if several else [guide.part(*sources)]
    )
    comparison = guide.comparison(parts)
    whole = guide.document(parts, comparison)
    shown = comparison if output.verbose else without_many_pairs(comparison)
    output.show(shown if several else whole)
    return output.finish(whole)
