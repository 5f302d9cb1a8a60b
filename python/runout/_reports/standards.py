"""What the documents of the standard analyses share."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from .._values.display import Block, Caution, Item
from .._values.document import Only, Section


def step(
    heading: str,
    blocks: Sequence[Block | Caution],
    cautions: Sequence[str] = (),
    on_page: Callable[[], Iterable[Item]] = tuple,
) -> Section:
    """A note among the `blocks` that is also one of the `cautions` is shown only as that."""
    items = [block for block in blocks if block not in cautions]
    return Section(heading, [*items, *map(Caution, cautions), Only("page", on_page)])


def plots() -> Any:
    """The charts, whose Matplotlib is loaded only for a page."""
    from .._plots import standards

    return standards


def following(standard: str) -> str:
    return f"Follows {standard}. Its publisher has not certified this software."
