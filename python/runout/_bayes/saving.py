"""Posteriors as versioned JSON files: what a saved fit holds, with the priors and the draws.

The draws are the USPs, which are for the scaled data. Unlike the traditional parameters they lose
no digits close to a limit.
"""

import os
from typing import Any

import numpy as np

from .._fitting.fit import Fit
from .._fitting.saving import POSTERIOR_FORMAT, write
from .choices import Choice
from .density import LogPosterior
from .posterior import Posterior
from .prior import Prior


def save(posterior: Posterior, path: str | os.PathLike[str]) -> None:
    density = posterior._density
    content = {
        "priors": [
            {"name": each.name, "prior": each.prior, "source": each.source}
            for each in density._choices
        ],
        # As text, since not every reader of JSON keeps 64 bits of a number.
        "seed": str(posterior.seed),
        "thinning": posterior.thinning,
        "scaling": posterior.scaling,
        "usp_draws": {name: posterior._usp[..., i] for i, name in enumerate(density.names)},
    }
    write(path, POSTERIOR_FORMAT, posterior.fit, posterior=content)


def restore(fit: Fit, saved: dict[str, Any]) -> Posterior:
    choices = [Choice(**{**each, "prior": Prior(**each["prior"])}) for each in saved["priors"]]
    density = LogPosterior(fit, choices)
    usp = np.stack([saved["usp_draws"][name] for name in density.names], axis=-1)
    return Posterior(density, usp, int(saved["seed"]), int(saved["thinning"]))
