"""Likelihood and bootstrap bounds, on one thread. Run `python bench/intervals.py`."""

import time

import numpy as np

import peers
import runout
from common import duration, heading, real_data, row, same, seconds


def basquin():
    data = real_data("laminate_panel")
    fit, model, where = runout.fit(data), peers.surpyval_model(data), np.log([[280.0]])

    def ours(**options):
        return fit.life_interval(280, 0.1, side="lower", threads=1, **options).lower

    def theirs(**options):
        return float(np.ravel(model.quantile_cb(0.1, where, bound="lower", **options))[0])

    same("Likelihood bound", 1, theirs(method="lr") / ours(method="likelihood"), 1e-3)
    times = seconds(lambda: ours(method="likelihood")), seconds(lambda: theirs(method="lr"))
    row("One Basquin likelihood bound, laminate panel", times[0], "surpyval", times[1], 1000)

    start = time.perf_counter()
    bound = theirs(method="bootstrap", n_boot=500, random_state=0)
    elapsed = time.perf_counter() - start
    same("Bootstrap bound", 1, bound / ours(method="bootstrap", replicates=500), 0.1)
    quick = seconds(lambda: ours(method="bootstrap", replicates=500))
    row("One bootstrap bound, 500 replicates", quick, "surpyval", elapsed, 1000)


def band():
    data = real_data("inconel718")
    fit = runout.fit(data, "nishijima")
    stress = np.geomspace(data.stress.min(), data.stress.max(), 50)
    single = seconds(lambda: runout.fit(data, "nishijima").parameters)
    whole = seconds(lambda: fit.life_interval(stress, 0.1, confidence=0.9, method="likelihood"))
    row("50-point two-sided band, Nishijima, Inconel", whole, "25 single fits", 25 * single, 1)


def calibrated():
    data = runout.datasets.superalloy()
    print("\n| Calibrated bound on the superalloy data | One point | 50 points |\n|---|---|---|")
    for relationship in ("basquin", "coffin_manson", "nishijima"):
        fit = runout.fit(data, relationship, "weibull")
        times = [
            seconds(
                lambda fit=fit, stress=stress: fit.life_interval(
                    stress, 0.05, side="lower", threads=1
                )
            )
            for stress in (100, np.geomspace(80, 146, 50))
        ]
        print(f"| `{relationship}` | {' | '.join(map(duration, times))} |")


if __name__ == "__main__":
    heading()
    basquin()
    band()
    calibrated()
