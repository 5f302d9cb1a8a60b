"""Posteriors as versioned JSON files: what a saved fit holds, with the priors and the draws.

The draws are the USPs, which are for the scaled data. Unlike the traditional parameters they lose
no digits close to a limit.
"""

import os
from typing import Any

import numpy as np

from .._fitting.fit import Fit, estimate_of
from .._fitting.saving import write_saved
from .._inference.models import USPS
from .choices import Choice
from .density import Density
from .draws import Draws
from .prior import Prior

POSTERIOR_FORMAT = "runout posterior"


def save_draws(posterior: Draws, path: str | os.PathLike[str]) -> None:
    density = posterior.density
    content = {
        "priors": [
            {"name": each.name, "prior": each.prior, "source": each.source}
            for each in density.choices
        ],
        # As text, since not every reader of JSON keeps 64 bits of a number.
        "seed": str(posterior.seed),
        "thinning": posterior.thinning,
        "scaling": posterior.scaling,
        "usp_draws": {name: posterior.usp[..., i] for i, name in enumerate(density.names)},
    }
    write_saved(
        path, POSTERIOR_FORMAT, estimate_of(posterior.fit), posterior.fit, posterior=content
    )


def restore_draws(fit: Fit, document: dict[str, Any]) -> Draws:
    saved = document["posterior"]
    choices = [Choice(**{**each, "prior": Prior(**each["prior"])}) for each in saved["priors"]]
    free = [name for name in USPS[fit.relationship] if name in saved["usp_draws"]]
    density = Density(fit, choices, names=free)
    usp = np.stack([saved["usp_draws"][name] for name in density.names], axis=-1)
    return Draws(density, usp, int(saved["seed"]), int(saved["thinning"]))
