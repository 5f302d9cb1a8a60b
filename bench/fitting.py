"""Single fits beside other tools, on one thread, and growth with the number of specimens.

Run `python bench/fitting.py`.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

import peers
import runout
from common import heading, real_data, row, same, seconds
from scipy_baseline import Baseline

# Peak memory is read in a fresh process, from before the data are made to after the fits.
GROWTH = """
import sys, time, numpy as np, runout
from pathlib import Path
def memory(field):
    return int(Path("/proc/self/status").read_text().split(field + ":")[1].split()[0])
runout.compare(runout.datasets.superalloy(), threads=1)
stress, cycles = np.load(sys.argv[1])
Path("/proc/self/clear_refs").write_text("5")
before, times = memory("VmRSS"), []
for _ in range(3):
    start = time.perf_counter()
    data = runout.Data(stress, np.minimum(cycles, 3e6), failed=cycles < 3e6)
    estimated = sum(fit.status in ("converged", "limit") for fit in runout.compare(data, threads=1))
    times.append(time.perf_counter() - start)
print(min(times), (memory("VmHWM") - before) / 1000, estimated)
"""


def basquin():
    data = real_data("laminate_panel")
    work = "Basquin/lognormal, laminate panel"
    loglik = runout.fit(data).loglik
    ours = seconds(lambda: runout.fit(data).parameters)
    theirs, reached = peers.survreg("laminate_panel")[0]
    same("survreg", loglik, reached, 1e-4)
    row(work, ours, "R `survreg`", theirs)
    for name in ("lifelines", "surpyval"):
        peer = getattr(peers, name)(data)
        same(name, loglik, peer(), 1e-2)
        row(work, ours, name, seconds(peer))
    row(work, ours, "pyLife `MaxLikeFull`", seconds(peers.pylife(data)))


def curved():
    data = real_data("inconel718")
    baseline = Baseline(data, "nishijima", "lognormal")
    same("SciPy", runout.fit(data, "nishijima").loglik, baseline.fit(), 1e-3)
    ours = seconds(lambda: runout.fit(data, "nishijima").parameters)
    row("Nishijima/lognormal, Inconel", ours, "SciPy BFGS", seconds(baseline.fit))

    ranking = runout.compare(data)
    baselines = [Baseline(data, fit.relationship, fit.distribution) for fit in ranking]
    for fit, baseline in zip(ranking, baselines, strict=True):
        same(f"SciPy, {fit.relationship}/{fit.distribution}", fit.loglik, baseline.fit(), 1e-2)
    ours = seconds(lambda: runout.compare(data, threads=1))
    theirs = seconds(lambda: [baseline.fit() for baseline in baselines])
    row("All 24 models, Inconel", ours, "24 SciPy BFGS runs", theirs)


def growth():
    truth = runout.fit(real_data("inconel718"), "nishijima")
    random = np.random.default_rng(0)
    print("\n| Specimens | All 24 models | Peak memory added |\n|---|---|---|")
    figures = []
    for size in (10_000, 100_000):
        stress = random.choice(truth.data.stress, size)
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "data.npy")
            np.save(path, [stress, truth.life(stress, random.uniform(size=size))])
            output = subprocess.check_output([sys.executable, "-c", GROWTH, path], text=True)
        time, megabytes, estimated = map(float, output.split())
        same("Models with an estimate", estimated, 24, 0)
        figures.append(np.array([time, megabytes]))
        print(f"| {size:,} | {time:.3f} s | {megabytes:.1f} MB |")
    print("| Growth | {:.1f}× | {:.1f}× |".format(*figures[1] / figures[0]))


if __name__ == "__main__":
    heading()
    basquin()
    curved()
    growth()
