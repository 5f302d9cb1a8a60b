"""Running walnutpie's chains on the core's density, with no Python in the loop."""

import ctypes
from collections.abc import Iterator

import numpy as np

from .. import _core
from .._arrays import Floats
from .approximation import axes_of
from .density import LogPosterior
from .extra import library

# Each attempt keeps one iteration in so many, and warms up for so many.
_ATTEMPTS = ((1, 200), (4, 500), (16, 1000))


def _run(
    density: LogPosterior, starts: Floats, covariance: Floats, warmup: int, length: int, seed: int
) -> Floats:
    walnutpie = library("walnutpie")
    origin, axes = density._approximation.centre, axes_of(covariance)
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
    covariance = density._approximation.covariance
    seeds = np.random.SeedSequence(seed).generate_state(len(_ATTEMPTS))
    for (thinning, warmup), own_seed in zip(_ATTEMPTS, seeds.tolist(), strict=True):
        usp = _run(density, starts, covariance, warmup, draws * thinning, own_seed)
        yield usp[:, thinning - 1 :: thinning].copy(), thinning
        # Stuck chains span too few directions: so take no spread between chains, and keep some of
        # the old.
        covariance = np.mean([np.cov(chain.T) for chain in usp], axis=0) + 0.02 * covariance
