"""The calls that the other benchmarks time, for release.py to count instructions in.

It prints the name and the result of each, and calls getppid on either side.
"""

import gc
import os

import numpy as np

import runout
from common import real_data


def count(label, work, times=1):
    work()  # The first call may load modules.
    os.getppid()
    results = [work() for _ in range(times)]
    os.getppid()
    print(f"Python: {label}\t{results[0]}")


def lower(fit, stress, **options):
    return lambda: np.sum(fit.life_interval(stress, 0.1, side="lower", threads=1, **options).lower)


def refits(batch, *model, **options):
    return lambda: runout.fit_many(batch, *model, threads=1, **options).loglik.sum()


def fitted(*arguments):
    return lambda: next(iter(runout.fit(*arguments).parameters.values()))


gc.disable()
panel, inconel = real_data("laminate_panel"), real_data("inconel718")
line, knee = runout.fit(panel), runout.fit(inconel, "nishijima")
small = runout.fit(runout.datasets.superalloy(), "nishijima", "weibull")
band = np.geomspace(inconel.stress.min(), inconel.stress.max(), 50)

count("Basquin fit", fitted(panel), 50)
count("Nishijima fit", fitted(inconel, "nishijima"), 5)
count("random fatigue limit", fitted(panel, "random_fatigue_limit"))
count("all 24 models", lambda: runout.compare(inconel, threads=1).best.loglik)
count("Basquin batch", refits(line.simulate(100, seed=0)))
count("Nishijima batch", refits(knee.simulate(100, seed=0), "nishijima", start=knee))
count("likelihood bound", lower(line, 280, method="likelihood"), 20)
count("bootstrap bound", lower(line, 280, method="bootstrap", replicates=200))
count("50-point band", lower(knee, band, method="likelihood"))
count("calibrated bound, Basquin", lower(line, 280, replicates=200))
count("calibrated bound, Nishijima", lower(small, 100, replicates=100))
