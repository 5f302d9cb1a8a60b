"""The worked example of Balakrishnan et al. (2008), section 6."""

from pathlib import Path

import numpy as np

from runout import exponential

TRUE = exponential.Field([-407.905, 0, -1.272, 53.132, -1.755, 2.107, 0, 0])
LOW, HIGH = np.array([510.0, 510, 714, 714]), np.array([1054.0, 1190, 1054, 1190])
LOG_STOPS = np.array([12.9752, 10.5213, 15.5570, 12.4807])
MODELS = ("linear", "independent_asymptotes", "fixed_asymptotes", "general")


def sample_file(size):
    return Path(__file__).parent / "exponential" / f"stress_level_sim_{size}.csv"


def sample(size, *, cut=False):
    """Table 1 as arguments of `fit`. `cut` stops the tests at the paper's thresholds."""
    low, high, x = np.loadtxt(sample_file(size), delimiter=",", skiprows=1).T
    stop = LOG_STOPS.repeat(size) if cut else np.inf
    cycles = np.exp(np.minimum(x, stop))
    return {"stress_min": low, "stress_max": high, "cycles": cycles, "failed": x <= stop}
