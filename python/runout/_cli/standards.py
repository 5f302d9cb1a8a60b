"""What the commands of the standard analyses share: their flags, and their three outputs."""

import argparse
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from types import ModuleType
from typing import Any

from .._base.errors import doubts, warn
from .._base.files import check_is_not_input
from .._reports.page import Caution, Item, Section, write_page
from .._values.display import Block
from .._values.json import dumps
from .source import Source, add_read_options
from .terminal import tell, text


def add_common_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--significance",
        type=float,
        default=0.05,
        metavar="ALPHA",
        help="the level of the hypothesis tests (default 0.05)",
    )
    add("--json", action="store_true", help="print JSON and no tables")
    add("--report", metavar="OUT.html", help="also write a report with charts")
    add_read_options(parser)


def account_of(source: Source) -> dict[str, Any]:
    """What was read, for JSON."""
    return {"name": source.name, "group": source.group, "data": source.counts()}


@dataclass
class Output:
    """The sections of one run, for the terminal and for the report."""

    arguments: argparse.Namespace
    inputs: Sequence[str]
    _screen: list[Block | Caution] = field(default_factory=list)
    _page: list[Section] = field(default_factory=list)

    def __post_init__(self) -> None:
        check_is_not_input("The report", self.arguments.report, self.inputs)

    def add(
        self,
        heading: str,
        blocks: Sequence[Block],
        *,
        cautions: Sequence[str] = (),
        extras: Callable[[ModuleType], Sequence[Item]] | None = None,
    ) -> None:
        """A section. `extras` are for the report alone, and are made from the module of charts."""
        items: list[Block | Caution] = [block for block in blocks if block not in cautions]
        items += map(Caution, cautions)
        self._screen += items
        if self.arguments.report is not None:
            from .._plots import standards as charts

            self._page.append(Section(heading, [*items, *(extras(charts) if extras else ())]))

    def finish(self, title: str, basis: str, content: Any) -> None:
        """A path that fails must not cost the printed results, nor a closed pipe the report."""
        try:
            print(dumps(content) if self.arguments.json else text(self._screen), flush=True)
        finally:
            if self.arguments.report is not None:
                subtitle = f"Follows {basis}. Its publisher has not certified this software."
                with doubts() as raised:
                    write_page(self.arguments.report, title, self._page, subtitle=subtitle)
                # Drawing a curve raises again the doubts that stand beside its numbers.
                shown = {item.text for item in self._screen if isinstance(item, Caution)}
                for doubt in raised:
                    if doubt not in shown:
                        warn(doubt)
                tell(f"Wrote the report {self.arguments.report}")
