"""Running walnutpie's chains on the core's density, with no Python in the loop."""

import ctypes
from collections.abc import Iterator

import numpy as np

from .. import _core
from .._arrays import Floats
from .density import LogPosterior
from .extra import library

# Each attempt keeps one iteration in so many, and warms up for so many.
_ATTEMPTS = ((1, 200), (4, 500), (16, 1000))


def _axes(covariance: Floats) -> Floats:
    """A square root of `covariance`, whatever the scales of its variables."""
    scale = np.sqrt(np.diag(covariance))
    values, vectors = np.linalg.eigh(covariance / np.outer(scale, scale))
    return np.array(scale[:, None] * (vectors * np.sqrt(np.maximum(values, 1e-12))) @ vectors.T)


def _normal_approximation(density: LogPosterior) -> Floats:
    """The covariance that the likelihood's curvature and the priors' scales suggest."""
    estimate = density._estimate
    axes = _axes(estimate.covariance)
    prior = np.nan_to_num(density._core.prior_information(estimate.centre), posinf=0, neginf=0)
    return np.array(axes @ np.linalg.inv(np.eye(len(axes)) + axes.T @ prior @ axes) @ axes.T)


def _run(
    density: LogPosterior, starts: Floats, covariance: Floats, warmup: int, length: int, seed: int
) -> Floats:
    walnutpie = library("walnutpie")
    origin, axes = density._estimate.centre, _axes(covariance)
    rotated = _core.RotatedDensity(density._core, origin.tolist(), axes.tolist())
    function, data = rotated.addresses()
    chains = walnutpie.walnuts_pyfunc(
        (walnutpie.logp_cfunc_type(function), ctypes.c_void_p(data)),
        inits=np.ascontiguousarray(np.linalg.solve(axes, (starts - origin).T).T),
        num_chains=len(starts),
        seed=seed,
        init_inv_metric=np.ones(len(origin)),
        # Equal least and most lengths turn off stopping rules that depend on the threads' timing.
        min_warmup_iter=warmup,
        max_warmup_iter=warmup,
        min_sampling_iter=length,
        max_sampling_iter=length,
    )
    return np.array(origin + np.array(chains) @ axes.T)


def attempts(
    density: LogPosterior, chains: int, draws: int, seed: int
) -> Iterator[tuple[Floats, int]]:
    """Ever longer runs: the USPs as chains × draws × USPs, and the thinning.

    Each starts afresh from the vertices, so its chains are independent. All that it takes from
    the one before is the covariance, to choose its axes.
    """
    starts = density.starts(chains, seed=seed)
    covariance = _normal_approximation(density)
    seeds = np.random.SeedSequence(seed).generate_state(len(_ATTEMPTS))
    for (thinning, warmup), own_seed in zip(_ATTEMPTS, seeds.tolist(), strict=True):
        usp = _run(density, starts, covariance, warmup, draws * thinning, own_seed)
        yield usp[:, thinning - 1 :: thinning].copy(), thinning
        # The trace of the old keeps it positive definite, even if no chain has moved.
        covariance = np.cov(usp.reshape(-1, usp.shape[-1]).T) + 1e-3 * covariance
