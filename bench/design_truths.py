"""The materials and test programmes of the study of design values.

Each truth is written out here, apart from the models that runout fits. Each is tested from a median
life of 30,000 cycles to one of 10 million, where the tests stop.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

import runout

SHORTEST, TEST_LENGTH = 3e4, 1e7
# Specimens, and the stress levels that they are shared among.
LEVELS = {8: 4, 12: 4, 20: 5, 40: 8}
_LOG_CYCLES = np.linspace(0, 30, 3001)


@dataclass(frozen=True)
class Truth:
    """`draw(stress, random)` gives lives, and `cdf(stress, cycles)` the fraction failing.

    `model` is the relationship and distribution of runout that hold this truth, if any do.
    """

    draw: Callable
    cdf: Callable
    model: tuple[str, str] | None

    def strength(self, cycles, p):
        return optimize.brentq(lambda stress: self.cdf(stress, cycles) - p, 60, 3000)

    def stresses(self, specimens):
        ends = (self.strength(cycles, 0.5) for cycles in (TEST_LENGTH, SHORTEST))
        return np.resize(np.geomspace(*ends, LEVELS[specimens]), specimens)

    def programme(self, stress, seed):
        lives = self.draw(stress, np.random.default_rng(seed))
        return runout.Data(stress, np.minimum(lives, TEST_LENGTH), failed=lives < TEST_LENGTH)


def scattered_strength(curve, model, weibull=False):
    """log S = log curve(N) + σ ε."""
    sigma = 0.04 if weibull else 0.05
    heights = np.log(curve(np.exp(_LOG_CYCLES)))

    def draw(stress, random):
        size = len(stress)
        error = np.log(random.exponential(size=size)) if weibull else random.normal(size=size)
        return np.exp(np.interp(sigma * error - np.log(stress), -heights, _LOG_CYCLES))

    def cdf(stress, cycles):
        z = np.log(stress / curve(cycles)) / sigma
        return -np.expm1(-np.exp(z)) if weibull else special.ndtr(z)

    return Truth(draw, cdf, model)


def line(cycles):
    return 400 * (cycles / 1e5) ** (-1 / 8)


def bend(cycles):
    return 220 + 180 * (cycles / 1e5) ** -0.45


def two_slopes(cycles):
    return 280 * np.maximum((cycles / 1e6) ** (-1 / 6), (cycles / 1e6) ** (-1 / 22))


def random_limit():
    """log N = 19.5 - 1.5 log(S - γ) + 0.25 ε, with γ lognormal: median 220, scatter 0.05."""
    normal = np.linspace(-7, 7, 5601)
    weights = np.exp(-(normal**2) / 2) / np.exp(-(normal**2) / 2).sum()

    def log_life(stress, eta):
        return 19.5 - 1.5 * np.log(np.maximum(stress - 220 * np.exp(0.05 * eta), 1e-9))

    def draw(stress, random):
        eta, error = random.normal(size=(2, len(stress)))
        return np.exp(log_life(stress, eta) + 0.25 * error)

    def cdf(stress, cycles):
        return weights @ special.ndtr((np.log(cycles) - log_life(stress, normal)) / 0.25)

    return Truth(draw, cdf, ("random_fatigue_limit", "lognormal"))


def growing_scatter(growth=2.0):
    """The line, with a scatter of log life that is `growth` times as large at the lowest stress."""
    low, high = line(TEST_LENGTH), line(SHORTEST)

    def location_and_scale(stress):
        # Beyond the tests it grows no more, or the low quantiles would turn back.
        height = np.clip(np.log(stress / low) / np.log(high / low), 0, 1)
        return np.log(1e5) - 8 * np.log(stress / 400), 0.4 * growth ** (0.5 - height)

    def draw(stress, random):
        return np.exp(random.normal(*location_and_scale(stress)))

    def cdf(stress, cycles):
        location, scale = location_and_scale(stress)
        return special.ndtr((np.log(cycles) - location) / scale)

    return Truth(draw, cdf, ("box_cox", "lognormal"))


TRUTHS = {
    "Line, lognormal": scattered_strength(line, ("basquin", "lognormal")),
    "Line, Weibull": scattered_strength(line, ("basquin", "weibull"), weibull=True),
    "Bend": scattered_strength(bend, ("coffin_manson_zero_slope", "lognormal")),
    "Two slopes": scattered_strength(two_slopes, None),
    "Fatigue limit with scatter": random_limit(),
    "Scatter grows at low stress": growing_scatter(),
}
