"""Posteriors as versioned JSON files: what a saved fit holds, with the priors and the draws.

The draws are the USPs, which are for the scaled data. Unlike the traditional parameters they lose
no digits close to a limit.
"""

import math
import os
from typing import Any

import numpy as np

from .._base.mapping import Named
from .._fitting.fit import Fit, estimate_of
from .._fitting.saving import write_saved
from .choices import Choice
from .density import Density
from .draws import Draws
from .prior import Prior
from .subjects import usps_of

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
        "scaling": posterior.fit.scaling,
        "usp_draws": {name: posterior.usp[..., i] for i, name in enumerate(density.names)},
    }
    if posterior.conditions:
        content["at"] = posterior.conditions
    estimate = estimate_of(density.fit)
    write_saved(path, POSTERIOR_FORMAT, estimate, density.fit, posterior=content)


def restore_draws(fit: Fit, document: dict[str, Any]) -> Draws:
    saved = document["posterior"]
    # With effects, the draws are for the condition that the search chose.
    if not all(
        math.isclose(x, saved["scaling"][name], rel_tol=1e-6) for name, x in fit.scaling.items()
    ):
        raise ValueError("its draws are for another scaling of the data")
    choices = [Choice(**{**each, "prior": Prior(**each["prior"])}) for each in saved["priors"]]
    free = [name for name in usps_of(fit) if name in saved["usp_draws"]]
    density = Density(fit, choices, names=free)
    usp = np.stack([saved["usp_draws"][name] for name in density.names], axis=-1)
    return Draws(
        density, usp, int(saved["seed"]), int(saved["thinning"]), Named(saved.get("at", {}))
    )
