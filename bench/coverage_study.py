"""How often a nominal 95% lower bound on the 1% life lies below the truth.

Run `python bench/coverage_study.py`; it takes some minutes. Each programme is simulated from a
known curve and analysed as a user would: the test length is inferred from its own data.
"""

import warnings

import numpy as np
from scipy import optimize

import runout

METHODS = ("wald", "likelihood", "calibrated")
# A simulated critical value keeps its level for any number of replicates B with 0.05 (B + 1) whole.
REPLICATES = 399
LEVELS = [200.0, 250.0, 320.0, 400.0]
LINE = {"beta0": 41.0, "beta1": -5.0, "sigma": 0.4}
CURVES = {
    "rectangular_hyperbola": {"B": 5.0, "C": 7.5, "E": 4.6, "sigma": 0.05},
    "nishijima": {"A": 0.2, "B": 8.1, "C": 0.03, "E": 5.2, "sigma": 0.05},
}


def known(relationship, distribution, parameters):
    anywhere = runout.Data([200, 250, 300, 400], [1e7, 1e6, 2e5, 5e4])
    return runout.fit(anywhere, relationship, distribution, fixed=parameters)


def length_for(truth, stress, runouts):
    """The test length that gives this share of runouts, on average."""
    if not runouts:
        return np.inf
    return np.exp(
        optimize.brentq(lambda y: 1 - truth.cdf(stress, np.exp(y)).mean() - runouts, 5, 40)
    )


def cell(truth, stress, runouts, programmes, at, relationship=None):
    relationship = relationship or truth.relationship
    target = truth.life(at, 0.01)
    covered = []
    sets = truth.simulate(
        programmes, stress=stress, runout_at=length_for(truth, stress, runouts), seed=1
    )
    for seed, data in enumerate(sets):
        fit = runout.fit(data, relationship, truth.distribution)
        if fit.status in ("converged", "limit"):
            options = {"side": "lower", "replicates": REPLICATES, "seed": seed + 2}
            covered.append(
                [fit.life_interval(at, 0.01, method=m, **options).lower <= target for m in METHODS]
            )
    shares = [f"{share:.1%}" for share in np.mean(covered, axis=0)]
    model = f"`{relationship}`, {truth.distribution}"
    if relationship != truth.relationship:
        model += ", extrapolating a straight truth"
    print(
        f"| {model} | {len(stress)} | {runouts:.0%} | {len(covered):,} | {' | '.join(shares)} |",
        flush=True,
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore", runout.RunoutWarning)
    print(
        "| Model | Specimens | Runouts | Programmes | Wald | Likelihood | Calibrated |\n"
        + "|---" * 7
        + "|"
    )
    for distribution in ("lognormal", "weibull"):
        for size in (12, 24):
            for share in (0, 0.15, 0.3):
                cell(
                    known("basquin", distribution, LINE), np.resize(LEVELS, size), share, 5000, 250
                )
    for relationship, parameters in CURVES.items():
        stresses = np.resize(np.geomspace(200, 400, 6), 30)
        cell(known(relationship, "lognormal", parameters), stresses, 0.15, 1000, 250)
    # The hardest case: a straight truth, a curved model, and a stress below all those tested.
    cell(known("basquin", "lognormal", LINE), stresses, 0.15, 1000, 150, "nishijima")
