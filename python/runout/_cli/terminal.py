"""Writing for a terminal."""

import sys
from collections.abc import Iterable

from .._reports.page import Caution
from .._values.display import Block, render


def text(items: Iterable[Block | Caution]) -> str:
    return render([f"Warning: {i.text}" if isinstance(i, Caution) else i for i in items])


def tell(message: str) -> None:
    """On standard error, so that standard output holds only the results."""
    print(render([message]), file=sys.stderr)
