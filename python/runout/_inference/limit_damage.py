"""Damage under a random fatigue limit.

Given its limit g, a part follows Miner's rule exactly, with the sum
D(g) = Σ n exp(−β0 − β1 log(S − g)) over the blocks with S > g. It has failed if log D(g) > σ ε.
So the fraction failing is ∫ Φ(log D(g) / σ) dG(g), here over the standardised log limit η.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.polynomial import chebyshev
from scipy.optimize import brentq
from scipy.special import ndtr

from .._base.arrays import Floats, fractions
from .._base.errors import warn

# The quadrature stops after about this many pairs of a block and a node.
_MOST_WORK = 10**8


@dataclass(frozen=True)
class _Standard:
    cdf: Callable[[Floats], Floats]
    pdf: Callable[[Floats], Floats]
    # The first panels. The chance of lying outside them is below 1e-15.
    breaks: tuple[float, ...]


_STANDARD = {
    "lognormal": _Standard(
        ndtr, lambda x: np.exp(-x * x / 2) / math.sqrt(math.tau), (-8.5, -5, -2.5, 0, 2.5, 5, 8.5)
    ),
    "weibull": _Standard(
        lambda x: -np.expm1(-np.exp(np.minimum(x, 50))),
        lambda x: np.exp(x - np.exp(x)),
        (-36, -20, -10, -5, -2, 0, 2, 3.6),
    ),
}


def _clenshaw_curtis(size: int) -> tuple[Floats, Floats]:
    """Nodes and weights from −1 to 1. The ends are nodes, so no step can hide beyond the last."""
    nodes = chebyshev.chebpts2(size)
    moments = [0 if n % 2 else 2 / (1 - n * n) for n in range(size)]
    return nodes, np.linalg.solve(chebyshev.chebvander(nodes, size - 1).T, moments).astype(float)


_NODES, _FINE = _clenshaw_curtis(17)
# The rule, and its difference from that on every other node.
_WEIGHTS = np.array([_FINE, _FINE])
_WEIGHTS[1, ::2] -= _clenshaw_curtis(9)[1]


@dataclass(frozen=True)
class LimitDamage:
    """A load history, for parts with these parameters and these two distributions."""

    parameters: Mapping[str, float]
    life: str
    limit: str
    stress: Floats
    cycles: Floats

    def fraction_failing(self) -> Floats:
        """By the end of each block."""
        return self._integral(slice(None), 0.0)

    def repeats(self, p: float) -> float:
        fractions("p", p)

        def excess(log_repeats: float) -> float:
            return float(self._integral(slice(-1, None), log_repeats)[0]) - p

        if p >= _STANDARD[self.limit].cdf(np.array(self._highest())) or excess(700) < 0:
            return math.inf
        return 0.0 if excess(-700) > 0 else math.exp(brentq(excess, -700, 700, xtol=1e-9))

    def _highest(self) -> float:
        """The η above which no block does damage."""
        if not self.cycles.any():
            return -math.inf
        log_stress = math.log(self.stress[self.cycles > 0].max())
        return (log_stress - self.parameters["mu_gamma"]) / self.parameters["sigma_gamma"]

    def _panel(self, low: float, high: float, blocks: slice, log_repeats: float) -> Floats:
        """The integral over one panel, and an estimate of its error."""
        beta0, beta1, sigma, mu_gamma, sigma_gamma = self.parameters.values()
        eta = (high + low) / 2 + (high - low) / 2 * _NODES
        weights = _WEIGHTS * _STANDARD[self.limit].pdf(eta) * (high - low) / 2
        total = np.zeros((2, len(self.stress[blocks])))
        step = max(100_000 // len(self.stress), 1)
        for nodes in (slice(i, i + step) for i in range(0, len(eta), step)):
            excess = np.maximum(self.stress - np.exp(mu_gamma + sigma_gamma * eta[nodes, None]), 0)
            with np.errstate(divide="ignore", over="ignore"):
                shares = np.exp(np.log(self.cycles) - beta0 - beta1 * np.log(excess))
                log_sum = np.log(np.cumsum(shares, axis=1)[:, blocks]) + log_repeats
                total += weights[:, nodes] @ _STANDARD[self.life].cdf(log_sum / max(sigma, 1e-300))
        return total

    def _integral(self, blocks: slice, log_repeats: float) -> Floats:
        """Halves each panel until it has nine digits of every block's fraction failing."""
        breaks = np.unique(np.minimum(_STANDARD[self.limit].breaks, self._highest()))
        panels = list(pairwise(breaks.tolist()))
        done = np.zeros(len(self.stress[blocks]))
        scale = sum((self._panel(*each, blocks, log_repeats)[0] for each in panels), done)
        allowed = min(max(_MOST_WORK // (len(_NODES) * len(self.stress)), 40), 4000)
        while True:
            rest, doubt, halves = np.zeros_like(done), np.zeros_like(done), []
            for low, high in panels:
                value, error = self._panel(low, high, blocks, log_repeats)
                if (abs(error) <= 1e-9 * scale + 1e-16).all():
                    done += value
                else:
                    rest += value
                    doubt += abs(error)
                    halves += [(low, (low + high) / 2), ((low + high) / 2, high)]
            scale, allowed, panels = done + rest, allowed - len(panels), halves
            if not panels or len(panels) > allowed:
                break
        if doubt.max() > 1e-3 * scale.max():
            warn(f"The fraction failing may be off by as much as {doubt.max():.2g}.")
        return np.minimum(scale, 1)
