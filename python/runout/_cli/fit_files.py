"""The files that `runout fit` writes: saved fits and the report."""

import argparse
import hashlib
import os
import re
import shlex
from collections.abc import Sequence
from typing import TYPE_CHECKING

from .._base.files import check_is_not_input
from .._fitting.ranking import Ranking
from .._reports.analysis import Analysis
from .._reports.page import Code, Item
from .source import Source
from .terminal import tell

if TYPE_CHECKING:
    from .._bayes import Posterior


def has_estimate(ranking: Ranking) -> bool:
    return ranking[0]._core.has_estimate()


def save_paths(path: str, sources: Sequence[Source]) -> list[str]:
    """Where each fit is saved: with groups, under the name of each or, failing that, its number."""
    if sources[0].group is None:
        return [path]
    labels = [re.sub(r"[^\w.+-]+", "_", str(source.label))[:60] for source in sources]
    if len({label.casefold() for label in labels}) < len(labels):
        labels = [str(number + 1) for number in range(len(labels))]
    stem, suffix = os.path.splitext(path)
    return [f"{stem}-{label}{suffix}" for label in labels]


def check_paths(arguments: argparse.Namespace, saved: Sequence[str]) -> None:
    inputs = [] if arguments.example else [arguments.file]
    check_is_not_input("The report", arguments.report, inputs)
    for path in saved:
        check_is_not_input("The saved fit", path, inputs)
        if arguments.report is not None and os.path.realpath(path) == os.path.realpath(
            arguments.report
        ):
            raise ValueError(f"--report and --save are both {path}: give each its own name.")


def _recipe(arguments: argparse.Namespace) -> list[Item]:
    recipe: list[Item] = [Code(shlex.join(["runout", *arguments.argv]))]
    if arguments.file not in (None, "-") and os.path.isfile(arguments.file):
        with open(arguments.file, "rb") as file:
            recipe += [
                "The SHA-256 of the file:",
                Code(hashlib.file_digest(file, "sha256").hexdigest()),
            ]
    return recipe


def save(path: str, ranking: Ranking, posterior: "Posterior | None") -> None:
    if posterior is not None:
        posterior.save(path)
        tell(f"Saved the posterior of {ranking.best._name()} as {path}")
    elif has_estimate(ranking):
        ranking.best.save(path)
        tell(f"Saved {ranking.best._name()} as {path}")
    else:
        tell(f"{path} was not written: there is no estimate to save.")


def report(arguments: argparse.Namespace, name: str, analyses: Sequence[Analysis]) -> None:
    from .._reports.document import write_report

    write_report(arguments.report, f"S-N analysis of {name}", analyses, _recipe(arguments))
    tell(f"Wrote the report {arguments.report}")
