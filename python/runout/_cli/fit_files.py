"""The files that `runout fit` writes: saved fits and the report."""

import argparse
import hashlib
import os
import re
import shlex
from collections.abc import Sequence

from .._base.files import check_is_not_input
from .._inference.models import model_name
from .._reports.analysis import Analysis
from .._reports.source import Source, group_label
from .._values.display import Code, Item
from .output import tell


def save_paths(path: str | None, sources: Sequence[Source]) -> list[str]:
    """Where each fit is saved: with groups, under the name of each or, failing that, its number."""
    if path is None:
        return []
    if sources[0].group is None:
        return [path]
    labels = [re.sub(r"[^\w.+-]+", "_", group_label(source.group))[:60] for source in sources]
    if len({label.casefold() for label in labels}) < len(labels):
        labels = [str(number + 1) for number in range(len(labels))]
    stem, suffix = os.path.splitext(path)
    return [f"{stem}-{label}{suffix}" for label in labels]


def check_paths(arguments: argparse.Namespace, fits: Sequence[str], designs: Sequence[str]) -> None:
    inputs = [] if arguments.example else [arguments.file]
    flags: dict[str, str] = {}
    for flag, what, paths in (
        ("--report", "The report", [] if arguments.report is None else [arguments.report]),
        ("--save", "The saved fit", fits),
        ("--save-design", "The saved design curve", designs),
    ):
        for path in paths:
            check_is_not_input(what, path, inputs)
            if (other := flags.setdefault(os.path.realpath(path), flag)) != flag:
                raise ValueError(f"{other} and {flag} are both {path}: give each its own name.")


def recipe(arguments: argparse.Namespace) -> list[Item]:
    items: list[Item] = [Code(shlex.join(["runout", *arguments.argv]))]
    if arguments.file not in (None, "-") and os.path.isfile(arguments.file):
        with open(arguments.file, "rb") as file:
            items += [
                "The SHA-256 of the file:",
                Code(hashlib.file_digest(file, "sha256").hexdigest()),
            ]
    return items


def save(fits: Sequence[str], designs: Sequence[str], analyses: Sequence[Analysis]) -> None:
    for path, analysis in zip(designs, analyses, strict=False):
        if analysis.design is None:
            tell(f"{path} was not written: there is no design curve to save.")
        else:
            analysis.design.save(path)
            tell(f"Saved the design curve as {path}")
    for path, analysis in zip(fits, analyses, strict=False):
        best = analysis.ranking[0]
        if analysis.posterior is not None:
            analysis.posterior.save(path)
            tell(f"Saved the posterior of {model_name(best)} as {path}")
        elif best.has_estimate:
            best.save(path)
            tell(f"Saved {model_name(best)} as {path}")
        else:
            tell(f"{path} was not written: there is no estimate to save.")
