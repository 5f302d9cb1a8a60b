"""Showing a command's document: on standard output, and as a report."""

import argparse
import sys
from collections.abc import Callable

from .._values.display import render
from .._values.document import Document


def tell(message: str) -> None:
    """On standard error, so that standard output holds only the results."""
    print(render([message]), file=sys.stderr)


def publish(
    document: Document, arguments: argparse.Namespace, save: Callable[[], object] = tuple
) -> None:
    """Print the text or the JSON. Then `save` any files of the command's own, and the report."""
    shown = document.json() if arguments.json else document.text()
    try:
        print(shown, flush=True)
    finally:
        # A path that fails must not cost the printed results, nor a closed pipe the files.
        save()
        if (path := getattr(arguments, "report", None)) is not None:
            document.write(path)
            tell(f"Wrote the report {path}")
