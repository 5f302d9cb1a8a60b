"""The Wöhler curve: its speed beside pyLife, and how often its bounds hold.

    python bench/woehler.py speed
    python bench/woehler.py coverage [PROGRAMMES]

The truths are written out here, apart from the model that runout fits.
"""

import sys
import warnings

import numpy as np
from scipy import special

import peers
import runout
from common import heading, real_data, row, same, seconds

METHODS = ("likelihood", "calibrated")
# A simulated critical value keeps its level for any number of replicates B with 0.05 (B + 1) whole.
REPLICATES = 99
FIRST_SEED = 100_000
SPECIMENS, TEST_LENGTH = 20, 1e7
SLOPE, KNEE_STRESS, KNEE_CYCLES, SIGMA = 7, 330.0, 5e5, 0.4


def fixed(stresses):
    return lambda limits: np.resize(stresses, len(limits))


def staircase(limits):
    """Six specimens on the line, and the rest in steps of 5% from 5% above the median."""
    stress = [400.0, 400.0, 450.0, 450.0, 500.0, 500.0, KNEE_STRESS * 1.05]
    for limit in limits[len(stress) - 1 : -1]:
        stress.append(stress[-1] * (1 / 1.05 if stress[-1] > limit else 1.05))
    return np.array(stress)


FIVE_LEVELS = fixed([300.0, 325.0, 350.0, 400.0, 450.0])
# The stresses of a programme, given each specimen's fatigue strength, and the scatter of its log.
CELLS = (
    ("Five levels, 300 to 450", FIVE_LEVELS, 0.06),
    ("The same", FIVE_LEVELS, 0.02),
    ("Twenty stresses, 290 to 480", fixed(np.geomspace(290, 480, SPECIMENS)), 0.06),
    ("Six on the line, and a staircase", staircase, 0.06),
)


def programme(layout, scatter, seed):
    random = np.random.default_rng(seed)
    limits = KNEE_STRESS * random.lognormal(0, scatter, SPECIMENS)
    stress = layout(limits).round(6)
    lives = KNEE_CYCLES * (stress / KNEE_STRESS) ** -SLOPE * random.lognormal(0, SIGMA, SPECIMENS)
    failed = (stress > limits) & (lives < TEST_LENGTH)
    return runout.Data(stress, np.where(failed, lives, TEST_LENGTH), failed=failed)


def coverage(programmes=500):
    warnings.simplefilter("ignore", runout.RunoutWarning)
    print(
        "| Layout | `sigma_limit` | Sharp or straight | No bound | Likelihood | Calibrated "
        "| Its median |\n" + "|---" * 7 + "|"
    )
    for name, layout, scatter in CELLS:
        # Every part that fails at this stress has done so long before the tests stop.
        true = KNEE_STRESS * np.exp(scatter * special.ndtri(0.1))
        ratios, limits = np.full((programmes, len(METHODS)), np.nan), 0
        for i in range(programmes):
            fit = runout.fit(programme(layout, scatter, FIRST_SEED + i), "woehler")
            limits += fit.status == "limit"
            if fit.status in ("converged", "limit"):
                options = {"side": "lower", "replicates": REPLICATES, "seed": i, "threads": 1}
                ratios[i] = [
                    fit.strength_interval(TEST_LENGTH, 0.1, method=method, **options).lower / true
                    for method in METHODS
                ]
        bounded = ratios[~np.isnan(ratios).any(axis=1)]
        shares = [limits / programmes, 1 - len(bounded) / programmes, *(bounded <= 1).mean(axis=0)]
        cells = " | ".join(f"{share:.1%}" for share in shares)
        print(f"| {name} | {scatter} | {cells} | {np.median(bounded[:, -1]):.0%} |", flush=True)


def speed():
    data = real_data("woehler_40")
    peer = peers.pylife(data)
    theirs, ours = peer(), runout.fit(data, "woehler").engineering
    for name in ("SD", "TS"):
        same(f"pyLife's {name}", ours[name], theirs[name], 1e-3 * ours[name])
    heading()
    mine = seconds(lambda: runout.fit(data, "woehler").engineering)
    row("`woehler`, 40 specimens", mine, "pyLife `MaxLikeFull`", seconds(peer))


if __name__ == "__main__":
    {"speed": speed, "coverage": coverage}[sys.argv[1]](*map(int, sys.argv[2:]))
