"""Priors as flags."""

import argparse
from collections.abc import Callable, Collection
from typing import Any

from .._bayes.prior import Prior
from .._bayes.subjects import subject_of
from .._fitting.fit import Fit
from .._fitting.ranking import Ranking


def add_prior_option(add: Callable[..., Any]) -> None:
    add(
        "--prior",
        action="append",
        default=[],
        metavar="NAME=LOW:HIGH",
        help="a 99%% range for --bayes, such as strength@1e6=80:110, fatigue_limit=60:80, "
        "slope=3:7 or sigma=0.1:1, which is in natural logarithms and needs one --relationship; "
        "add :DOF for Student's t (may be repeated). The best model that has each NAME is sampled",
    )


def _prior(flag: str, span: str) -> Prior:
    try:
        numbers = [float(text) for text in span.split(":")]
    except ValueError:
        numbers = []
    if len(numbers) not in (2, 3):
        raise ValueError(
            f"--prior {flag}: give NAME=LOW:HIGH, as in strength@1e6=80:110, or NAME=LOW:HIGH:DOF "
            "for Student's t."
        )
    low, high, *dof = numbers
    try:
        if dof:
            return Prior.student_t(low=low, high=high, dof=dof[0])
        return Prior.normal(low=low, high=high)
    except ValueError as error:
        raise ValueError(f"--prior {flag}: {error}") from error


def priors_of(arguments: argparse.Namespace) -> dict[str, Prior]:
    """Those of the `--prior` flags, by name."""
    if arguments.prior and not arguments.bayes:
        raise ValueError("--prior is for the posterior: add --bayes.")
    priors = {}
    for flag in arguments.prior:
        name, _, span = (part.strip() for part in flag.partition("="))
        if name in priors:
            raise ValueError(f"--prior gives {name} twice: give one range.")
        priors[name] = _prior(flag, span)
        if "sigma" in name and arguments.slope is None and len(arguments.relationship or ()) != 1:
            raise ValueError(
                f"--prior {flag}: scatter is that of life in some relationships, and of strength "
                "in others, where it is several times smaller. Give one --relationship."
            )
    return priors


def _takes(fit: Fit, names: Collection[str]) -> bool:
    try:
        for name in names:
            subject_of(fit, name)
    except ValueError:
        return False
    return True


def best_for(priors: Collection[str], ranking: Ranking) -> Fit:
    """The best fit that has all that the `priors` are on; or else the best, to refuse them."""
    return next((fit for fit in ranking if fit.has_estimate and _takes(fit, priors)), ranking.best)
