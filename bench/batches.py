"""Many fits: two threads against one, memory, and the wait after Ctrl-C.

Run `python bench/batches.py`. The time of each fit is measured by refitting.py.
"""

import signal
import subprocess
import sys
import time

import runout
from common import heading, real_data, row, seconds

SETS = 10_000
THIRTY = """
import resource, numpy as np, runout
stress = np.geomspace(80, 146, 30)
truth = runout.fit(runout.datasets.superalloy())
data = truth.simulate(1, stress=stress, runout_at=1.5e5, seed=0)[0]
fit = runout.fit(data, "rectangular_hyperbola")
target = lambda fits: fits.life(100, 0.05)
print(flush=True)
{}
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000)
"""
MILLION = {
    "`bootstrap`": "target(fit.bootstrap(10**6))",
    "`plan`": "runout.plan(fit, stress=stress, runout_at=1.5e5, target=target, sets=10**6)",
}


def threads():
    start = runout.fit(real_data("inconel718"), "nishijima")
    batch = start.simulate(SETS, seed=0)
    one, two = (
        seconds(lambda n=n: runout.fit_many(batch, "nishijima", start=start, threads=n), 3) / SETS
        for n in (1, 2)
    )
    row("Nishijima, 10,000 sets like Inconel, two threads, each", two, "One thread", one)


def million():
    print("\n| A million sets of 30 | Peak memory | Wait after Ctrl-C |\n|---|---|---|")
    for name, call in MILLION.items():
        command = [sys.executable, "-c", THIRTY.format(call)]
        megabytes = float(subprocess.check_output(command))
        with subprocess.Popen(
            command,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        ) as process:
            process.stdout.readline()
            time.sleep(1)
            process.send_signal(signal.SIGINT)
            start = time.perf_counter()
        print(f"| {name} | {megabytes:.0f} MB | {time.perf_counter() - start:.2f} s |")


if __name__ == "__main__":
    heading()
    threads()
    million()
