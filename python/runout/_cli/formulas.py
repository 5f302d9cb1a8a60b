"""A relationship of the user's own, as flags."""

import argparse

from .._inference.custom import CustomRelationship
from .._inference.models import RELATIONSHIPS

_NAME = "formula"


class FormulaError(ValueError):
    """Any lines after its first mark the place of the mistake, and must not be wrapped."""


def add_formula_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group(
        "your own relationship", "It is fitted alone, or beside any --relationship or --all-models."
    )
    either = group.add_mutually_exclusive_group().add_argument
    either("--life-formula", metavar="TEXT", help='N from S, such as "A * (S - limit) ** b"')
    either("--strength-formula", metavar="TEXT", help='S from N, such as "limit + A * N ** b"')
    group.add_argument(
        "--start",
        action="append",
        metavar="NAME=VALUE",
        help="a rough value for each parameter (may be repeated, or joined by commas)",
    )
    group.add_argument(
        "--positive", action="append", metavar="NAME,...", help="keep these parameters above zero"
    )


def _items(flags: list[str] | None) -> list[str]:
    return [item.strip() for flag in flags or () for item in flag.split(",")]


def _start(flags: list[str] | None) -> dict[str, float]:
    start: dict[str, float] = {}
    for item in _items(flags):
        name, _, value = (part.strip() for part in item.partition("="))
        if name in start:
            raise ValueError(f"--start gives {name} twice: give one value.")
        try:
            start[name] = float(value)
        except ValueError:
            raise ValueError(f"--start {item}: give NAME=VALUE, as in A=900 or b=-0.1.") from None
    if not start:
        raise ValueError("Give each parameter of the formula a rough value, as in --start A=900.")
    return start


def include_formula(arguments: argparse.Namespace) -> None:
    """Put a formula among the relationships that `arguments` name."""
    if arguments.life_formula is not None:
        make, text = CustomRelationship.for_life, arguments.life_formula
    elif arguments.strength_formula is not None:
        make, text = CustomRelationship.for_strength, arguments.strength_formula
    elif arguments.start or arguments.positive:
        raise ValueError("--start and --positive are for --life-formula or --strength-formula.")
    else:
        return
    if arguments.slope is not None:
        raise ValueError("--slope is for a basquin line: write the slope into the formula.")
    start = _start(arguments.start)
    try:
        curve = make(_NAME, text, start, _items(arguments.positive))
    except ValueError as error:
        raise FormulaError(error) from error
    others = RELATIONSHIPS if arguments.all_models else arguments.relationship or ()
    arguments.relationship, arguments.all_models = [*others, curve], False
