"""What the commands of the standard analyses share: their flags, and their three outputs."""

import argparse
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from types import ModuleType
from typing import Any

from .._display import render
from .._files import check_is_not_input
from .._json import dumps
from .._reporting.page import Caution, Chart, Code, Item, Section, write_page
from .source import Source, _label, add_read_options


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


def title_of(source: Source) -> str:
    return source.name if source.group is None else f"{source.name}, {_label(source.group)}"


def account_of(source: Source) -> dict[str, Any]:
    """What was read, for JSON."""
    data = {**source.data._counts(), "notes": source.data.notes}
    return {"name": source.name, "group": source.group, "data": data}


@dataclass
class Output:
    """The sections of one run, for the terminal and for the report."""

    arguments: argparse.Namespace
    inputs: Sequence[str]
    _screen: list[Item] = field(default_factory=list)
    _page: list[Section] = field(default_factory=list)

    def __post_init__(self) -> None:
        check_is_not_input("The report", self.arguments.report, self.inputs)

    def add(
        self,
        heading: str,
        items: Sequence[Item],
        *,
        cautions: Sequence[str] = (),
        extras: Callable[[ModuleType], Sequence[Item]] | None = None,
    ) -> None:
        """A section. `extras` are for the report alone, and are made from the module of charts."""
        items = [item for item in items if not (isinstance(item, str) and item in cautions)]
        items += map(Caution, cautions)
        self._screen += items
        if self.arguments.report is not None:
            from .._standards import charts

            self._page.append(Section(heading, [*items, *(extras(charts) if extras else ())]))

    def finish(self, title: str, basis: str, content: Any) -> None:
        """Print, and then write the report: a path that fails must not cost the results."""
        if self.arguments.json:
            print(dumps(content))
        else:
            shown = [item for item in self._screen if not isinstance(item, Chart | Code)]
            print(render([f"Warning: {i.text}" if isinstance(i, Caution) else i for i in shown]))
        if self.arguments.report is not None:
            subtitle = f"Follows {basis}. Its publisher has not certified this software."
            write_page(self.arguments.report, title, self._page, subtitle=subtitle)
