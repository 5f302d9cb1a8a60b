"""Likelihood and bootstrap bounds, on one thread. Run `python bench/intervals.py`."""

import time

import numpy as np

import peers
import runout
from common import heading, real_data, row, same, seconds


def basquin():
    data = real_data("laminate_panel")
    fit = runout.fit(data)

    def ours(**options):
        return fit.life_interval(280, 0.1, side="lower", threads=1, **options).lower

    def theirs(**options):
        """Seconds and the bound. A surpyval model caches its bounds, so each call gets its own."""
        model = peers.surpyval_model(data)
        start = time.perf_counter()
        bound = model.quantile_cb(0.1, np.log([[280.0]]), bound="lower", **options)
        return time.perf_counter() - start, float(np.ravel(bound)[0])

    elapsed, bound = sorted(theirs(method="lr") for _ in range(5))[2]
    same("Likelihood bound", 1, bound / ours(method="likelihood"), 1e-3)
    quick = seconds(lambda: ours(method="likelihood"))
    row("One Basquin likelihood bound, laminate panel", quick, "surpyval", elapsed)

    elapsed, bound = theirs(method="bootstrap", n_boot=500, random_state=0)
    same("Bootstrap bound", 1, bound / ours(method="bootstrap", replicates=500), 0.1)
    quick = seconds(lambda: ours(method="bootstrap", replicates=500))
    row("One bootstrap bound, 500 replicates", quick, "surpyval", elapsed)


def band():
    data = real_data("inconel718")
    fit = runout.fit(data, "nishijima")
    stress = np.geomspace(data.stress.min(), data.stress.max(), 50)
    single = seconds(lambda: runout.fit(data, "nishijima").parameters)
    whole = seconds(lambda: fit.life_interval(stress, 0.1, confidence=0.9, method="likelihood"))
    row("50-point two-sided band, Nishijima, Inconel", whole, "25 single fits", 25 * single)


if __name__ == "__main__":
    heading()
    basquin()
    band()
