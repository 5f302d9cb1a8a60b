"""Running walnutpie's chains on the core's density, with no Python in the loop."""

import ctypes
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from .. import _core
from .._base.arrays import Floats
from .._base.errors import FitError
from .._base.optional import library
from .._base.turns import at_signals
from .._base.workers import processors, thread_count
from .._inference.models import model_name
from .approximation import axes_of
from .density import Density
from .draws import Draws
from .mixing import LEAST_ESS, MOST_RHAT
from .populations import THINNINGS, evolve, is_rough


class _Attempt(NamedTuple):
    thinning: int
    warmup: int
    acceptance: float
    energy_error: float


# Long steps suit a posterior that is nearly normal. The slower attempts take walnutpie's own.
_ATTEMPTS = (_Attempt(1, 200, 0.7, 2.0), _Attempt(4, 500, 0.8, 0.5), _Attempt(16, 1000, 0.8, 0.5))


@contextmanager
def _lending_ctrl_c() -> Iterator[None]:
    """walnutpie takes Ctrl-C for its run, on whatever thread. It is meant for the main one."""
    try:
        with at_signals:
            yield
    except KeyboardInterrupt:
        main = threading.main_thread()
        if threading.current_thread() is not main:
            if hasattr(signal, "pthread_kill") and main.ident is not None:
                signal.pthread_kill(main.ident, signal.SIGINT)
            else:
                signal.raise_signal(signal.SIGINT)
        raise


def _run(
    density: Density, starts: Floats, covariance: Floats, attempt: _Attempt, draws: int, seed: int
) -> Floats:
    walnutpie = library("walnutpie", extra="bayes")
    origin, axes = density.approximation.centre, axes_of(covariance)
    rotated = _core.RotatedDensity(density.core, origin.tolist(), axes.tolist())
    threads = thread_count(None)
    is_limited = threads < min(len(starts), processors())
    target = _core.RationedDensity(rotated, threads) if is_limited else rotated
    function, data = target.addresses()
    with _lending_ctrl_c():
        chains = walnutpie.walnuts_pyfunc(
            (walnutpie.logp_cfunc_type(function), ctypes.c_void_p(data)),
            inits=np.ascontiguousarray(np.linalg.solve(axes, (starts - origin).T).T),
            num_chains=len(starts),
            seed=seed,
            init_inv_metric=np.ones(len(origin)),
            step_accept_rate_target=attempt.acceptance,
            max_hamiltonian_error=attempt.energy_error,
            # Equal least and most lengths turn off stopping rules that depend on timing.
            min_warmup_iter=attempt.warmup,
            max_warmup_iter=attempt.warmup,
            min_sampling_iter=draws * attempt.thinning,
            max_sampling_iter=draws * attempt.thinning,
        )
    return np.array(origin + np.array(chains) @ axes.T)


def _by_gradient(density: Density, chains: int, draws: int, seed: int) -> Iterator[Draws]:
    """All that a run takes from the one before is the covariance, to choose its axes."""
    starts = density.approximation.vertices(density.core, chains, seed)
    covariance = density.approximation.covariance
    seeds = np.random.SeedSequence(seed).generate_state(len(_ATTEMPTS))
    for attempt, own_seed in zip(_ATTEMPTS, seeds.tolist(), strict=True):
        try:
            usp = _run(density, starts, covariance, attempt, draws, own_seed)
        except (ValueError, RuntimeError) as error:
            raise FitError(
                f"The sampler failed on {model_name(density.fit)} ({error}). Check that the priors "
                "are in your units and agree with the data, or use a simpler relationship."
            ) from error
        yield Draws(density, usp[:, :: attempt.thinning].copy(), seed, attempt.thinning)
        # Stuck chains span too few directions: so take no spread between chains, and keep some of
        # the old.
        covariance = np.mean([np.cov(chain.T) for chain in usp], axis=0) + 0.02 * covariance


def _by_evolution(density: Density, chains: int, draws: int, seed: int) -> Iterator[Draws]:
    seeds = np.random.SeedSequence(seed).generate_state(len(THINNINGS))
    for thinning, own_seed in zip(THINNINGS, seeds.tolist(), strict=True):
        yield Draws(density, evolve(density, chains, draws, thinning, own_seed), seed, thinning)


def run_chains(density: Density, chains: int, draws: int, seed: int) -> Draws:
    """Ever longer runs, until the chains have mixed.

    Each starts afresh from the vertices, so its chains are independent.
    """
    # The aim is twice the size that the checks ask for, but no more than so few draws can show.
    aim = max(MOST_RHAT, 1 + 10 / draws), min(2 * LEAST_ESS, chains * draws / 5)
    runs = _by_evolution if is_rough(density) else _by_gradient
    for found in runs(density, chains, draws, seed):
        if not found.shortfalls(*aim) or density.impropriety():
            break
    return found
