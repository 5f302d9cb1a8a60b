"""The files that `runout fit` writes: saved fits and the report."""

import argparse
import hashlib
import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from importlib import import_module
from typing import Any

from .._base.files import SAVED, check_names_a_file
from .._base.turns import at_settings
from .._inference.models import model_name
from .._reports.analysis import Analysis
from .._reports.source import Source, group_label
from .._values.display import Code, Item
from .output import Output
from .shell import command_line


class Saves:
    """The files of --save-design and --save. Each path is claimed as soon as it is known."""

    def __init__(self, arguments: argparse.Namespace, output: Output) -> None:
        given = {"--save-design": arguments.save_design, "--save": arguments.save}
        self._paths: dict[str, dict[Any, str]] = {
            flag: {None: path} for flag, path in given.items() if path is not None
        }
        self._output = output
        for flag, paths in self._paths.items():
            path = paths[None]
            check_names_a_file(path)
            if not arguments.by:
                output.claim(flag, path, SAVED)

    def claim_groups(self, sources: Sequence[Source]) -> None:
        """Each group is saved under its name or, failing that, its number."""
        if sources[0].group is None:
            return
        labels = [re.sub(r"[^\w.+-]+", "_", group_label(source.group))[:60] for source in sources]
        if len({label.casefold() for label in labels}) < len(labels):
            labels = [str(number + 1) for number in range(len(labels))]
        for flag, paths in self._paths.items():
            stem, suffix = os.path.splitext(paths.pop(None))
            for source, label in zip(sources, labels, strict=True):
                paths[source.group] = f"{stem}-{label}{suffix}"
                self._output.claim(flag, paths[source.group], SAVED)

    def write(self, analysis: Analysis) -> None:
        """The files of one set."""
        for flag, paths in self._paths.items():
            save = _save_fit if flag == "--save" else _save_design
            self._output.write(partial(save, analysis, paths[analysis.group]))


@contextmanager
def loading_plots(wanted: bool) -> Iterator[None]:
    """Import what a report needs on another thread, while the core simulates."""
    if not wanted:
        yield
        return
    from concurrent.futures import ThreadPoolExecutor

    # An import that fails here fails again, and is told of, when the report is written.
    with ThreadPoolExecutor(1) as pool:
        for module in ("_reports.fit_page", "_values.drawing", "_values.page"):
            pool.submit(at_settings(import_module), f"runout.{module}")
        yield


def recipe(arguments: argparse.Namespace) -> list[Item]:
    """What makes the report again: the command, and a fingerprint of its file."""
    items: list[Item] = [Code(command_line(["runout", *arguments.argv]))]
    path = os.path.expanduser(arguments.file or "-")
    if path != "-" and os.path.isfile(path):
        with open(path, "rb") as file:
            items += [
                "The SHA-256 of the file:",
                Code(hashlib.file_digest(file, "sha256").hexdigest()),
            ]
    return items


def _save_design(analysis: Analysis, path: str) -> str:
    if analysis.design is None:
        return f"{path} was not written: there is no design curve to save."
    analysis.design.save(path)
    return f"Saved the design curve as {path}"


def _save_fit(analysis: Analysis, path: str) -> str:
    best = analysis.ranking[0]
    if analysis.posterior is not None:
        analysis.posterior.save(path)
        return f"Saved the posterior of {model_name(best)} as {path}"
    if not best.has_estimate:
        return f"{path} was not written: there is no estimate to save."
    best.save(path)
    return f"Saved {model_name(best)} as {path}"
