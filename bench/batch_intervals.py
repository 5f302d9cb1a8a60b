"""The bounds of 1,000 sets of 12, against a loop that fits and bounds each set.

Run `python bench/batch_intervals.py`. Both sides have one thread, and start from a list of
`Data`. Times are the processor's. Every bound is checked against the loop's.
"""

import time
import warnings

import numpy as np

import runout
from common import heading, row

SETS = 1000
CASES = [
    ("basquin", {"method": "wald"}),
    ("basquin", {"method": "likelihood"}),
    ("rectangular_hyperbola", {"method": "likelihood"}),
    ("basquin", {"method": "calibrated", "replicates": 199}),
]


def batch(sets, relationship, options):
    fits = runout.fit_many(sets, relationship, threads=options["threads"])
    return fits.strength_interval(1e5, 0.05, **options).lower


def loop(sets, relationship, options):
    fits = (runout.fit(data, relationship) for data in sets)
    return [
        fit.strength_interval(1e5, 0.05, **options).lower if fit.has_estimate else np.nan
        for fit in fits
    ]


def main():
    warnings.simplefilter("ignore", runout.RunoutWarning)
    truth = runout.fit(runout.datasets.superalloy(), "rectangular_hyperbola")
    sets = list(truth.simulate(SETS, stress=np.repeat([85, 95, 115, 145], 3), seed=0))
    heading()
    for relationship, options in CASES:
        asked, times, bounds = {**options, "side": "lower", "threads": 1}, {}, {}
        for work in (batch, loop) * 3:
            start = time.process_time()
            bounds[work] = work(sets, relationship, asked)
            times.setdefault(work, []).append(time.process_time() - start)
        np.testing.assert_array_equal(bounds[batch], bounds[loop])
        name = ", ".join(map(str, [relationship, *options.values()]))
        row(name, np.median(times[batch]), "A loop", np.median(times[loop]))


if __name__ == "__main__":
    main()
