"""How long each call can be deaf to Ctrl-C.

A timer signals every 10 ms, and the longest time between two runs of its handler is taken. After
two seconds the handler stops the call, and the time until it has returned counts too.
Run `python bench/interrupts.py`.
"""

import contextlib
import itertools
import signal
import time
import warnings

import numpy as np

import runout

LIMIT = "random_fatigue_limit"


def specimens(rows):
    rng = np.random.default_rng(0)
    stress = rng.uniform(220, 400, rows)
    excess = np.maximum(stress - rng.lognormal(5.3, 0.05, rows), 1e-3)
    cycles = 1e9 * excess**-2 * rng.lognormal(0, 0.3, rows)
    return runout.Data(stress, np.minimum(cycles, 2e6), failed=cycles < 2e6)


def longest_wait(call):
    times = [time.perf_counter()]

    def handler(*_):
        times.append(time.perf_counter())
        if times[-1] - times[0] > 2:
            signal.setitimer(signal.ITIMER_REAL, 0)
            raise KeyboardInterrupt

    signal.signal(signal.SIGALRM, handler)
    signal.setitimer(signal.ITIMER_REAL, 0.01, 0.01)
    with contextlib.suppress(KeyboardInterrupt):
        call()
    signal.setitimer(signal.ITIMER_REAL, 0)
    return max(b - a for a, b in itertools.pairwise([*times, time.perf_counter()]))


def calls():
    large, points = specimens(300_000), np.linspace(230, 400, 1_000_000)
    limit, ranking = runout.fit(specimens(60), LIMIT), runout.compare(specimens(60))
    many = {"replicates": 1_000_000}
    return {
        "`compare`, 300,000 rows": lambda: runout.compare(large),
        "The random limit, 300,000 rows": lambda: runout.fit(large, LIMIT),
        "Its `life`, a million points": lambda: limit.life(points),
        "Its `life_interval`, a million points": lambda: limit.life_interval(points),
        "`design_curve`, 300,000 rows": lambda: runout.design_curve(large),
        "`design_curve`, a million replicates": lambda: runout.design_curve(ranking, **many),
        "A ranking's interval, a million replicates": lambda: ranking.life_interval(300, **many),
        "A ranking's interval, a million points": lambda: ranking.life_interval(points),
    }


if __name__ == "__main__":
    warnings.simplefilter("ignore", runout.RunoutWarning)
    print("| Call | Longest wait |\n|---|---|")
    for name, call in calls().items():
        print(f"| {name} | {longest_wait(call):.2f} s |")
