"""What users wait for, beside release fe27fbc and the peers, through the public calls.

    python bench/refitting.py [--release VENV] [WORK ...]

It prints the first tables of docs/methods/benchmarks.md, in about two minutes. Without
`--release`, it first installs that commit in build/release, once. The workspace's row needs
build/bench/latency.
"""

import argparse
import json
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import peers
import runout
from common import duration, heading, real_data, row, same, seconds
from design_truths import TRUTHS
from release import ROOT, check_out, install
from scipy_baseline import Baseline

RELEASE = "fe27fbc"
SETS = 10_000
# Each side runs these in a process of its own.
BOUND = """
import json, sys, time, warnings, runout
warnings.simplefilter("ignore")
columns, model, stress, options, rounds = json.load(sys.stdin)
fit = runout.fit(runout.Data(*columns[:2], failed=columns[2]), *model)
def timed(work):
    start = time.process_time()
    result = work()
    return time.process_time() - start, result
runs = [timed(lambda: fit.life_interval(stress, 0.05, side="lower", threads=1, **options))
        for _ in range(rounds)]
bound = runs[0][1]
print(json.dumps([sorted(seconds for seconds, _ in runs)[rounds // 2],
                  bound.lower.tolist(), bound.lower_error.tolist()]))
"""
TWELVE = """
import time, numpy as np, runout
stress = np.geomspace(80, 146, 12)
life = np.exp(38 - 5.9 * np.log(stress) + 0.68 * np.random.default_rng(0).normal(size=(10**5, 12)))
batch = runout.Batch(stress, np.minimum(life, 1.2e5), failed=life < 1.2e5)
times = []
for _ in range(9):
    start = time.process_time()
    fits = runout.fit_many(batch, threads=1)
    times.append(time.process_time() - start)
print(np.median(times) / len(batch), np.nanmean(fits.loglik))
"""


def processor_seconds(work):
    return seconds(work, clock=time.process_time)


class Bench:
    def __init__(self, release, latency):
        self.pythons = [sys.executable], [str(release / "bin/python"), "-I"]
        self.latency = latency.absolute()
        self.floors, self.errors = [], []

    def bounds_of(self, data, model, stress, rounds, **options):
        """For this checkout and then the release: the seconds, the bounds and their errors."""
        columns = [column.tolist() for column in (data.stress, data.cycles, data.failed)]
        task = json.dumps([columns, model, list(stress), options, rounds])
        outputs = (
            subprocess.check_output([*python, "-c", BOUND], input=task, text=True)
            for python in self.pythons
        )
        return [[np.array(part) for part in json.loads(output)] for output in outputs]

    def calibrated(self, work, model, stress, rounds, plain):
        """The floor is a bootstrap of the relationship `plain`."""
        data = runout.datasets.superalloy()
        (ours, bound, error), (theirs, expected, its_error) = self.bounds_of(
            data, model, stress, rounds
        )
        row(work, ours, "The release", theirs)
        shift = (bound - expected) / its_error
        self.errors.append((work, np.mean(error / its_error), shift[np.argmax(np.abs(shift))]))
        start = time.process_time()
        runout.fit(data, plain, model[1]).bootstrap(2000, seed=0, threads=1)
        floor = time.process_time() - start
        self.floors.append((work, ours, f"2,000 refits of `{plain}`", floor))

    def bands(self):
        for name, model in (("Coffin–Manson", "coffin_manson"), ("Nishijima", "nishijima")):
            work = f"Calibrated 50-point band, {name}"
            self.calibrated(work, (model, "weibull"), np.geomspace(80, 146, 50), 5, model)

    def random_limit(self):
        work = "One calibrated bound, random fatigue limit"
        self.calibrated(work, ("random_fatigue_limit", "lognormal"), [100], 1, "stromeyer")

    def batch_row(self, work, ours, against, theirs, shape):
        row(work, ours, against, theirs)
        lives = np.geomspace(1e3, 1e7, np.prod(shape))
        logs = np.empty_like(lives)
        floor = processor_seconds(lambda: np.log(lives, out=logs)) / shape[0]
        self.floors.append((work, ours, "NumPy's logarithms of its lives", floor))

    def basquin(self):
        data = real_data("laminate_panel")
        theirs, reached = peers.survreg("laminate_panel")[1]
        same("survreg.fit", runout.fit_many([data]).loglik[0], reached, 1e-4)
        batch = runout.fit(data).simulate(SETS, seed=0)
        ours = processor_seconds(lambda: runout.fit_many(batch, threads=1)) / SETS
        work = "Basquin/lognormal, 10,000 sets of 125, each"
        self.batch_row(work, ours, "R `survreg.fit`", theirs, (SETS, len(data)))

    def small_sets(self):
        """A sixth of the specimens run out."""
        (ours, reached), (theirs, expected) = (
            map(float, subprocess.check_output([*python, "-c", TWELVE]).split())
            for python in self.pythons
        )
        same("The release", reached, expected, 1e-6)
        work = "Basquin/lognormal, 100,000 sets of 12, each"
        self.batch_row(work, ours, "The release", theirs, (10**5, 12))

    def nishijima(self):
        start = runout.fit(real_data("inconel718"), "nishijima")
        batch = start.simulate(SETS, seed=0)
        # The baseline's first USP is relative to the highest stress, which all the sets share.
        usp = list(start.diagnostics.usp.values())
        baselines = [Baseline(batch[i], "nishijima", "lognormal") for i in range(50)]

        def by_runout():
            return runout.fit_many(batch, "nishijima", start=start, threads=1)

        def by_scipy():
            return [baseline.fit(usp) for baseline in baselines]

        same("SciPy", 0, np.abs(by_runout().loglik[:50] - by_scipy()).max(), 1e-2)
        ours, theirs = processor_seconds(by_runout) / SETS, processor_seconds(by_scipy) / 50
        work = "Nishijima/lognormal, 10,000 sets like Inconel, each"
        self.batch_row(work, ours, "SciPy BFGS, same start", theirs, (SETS, len(start.data)))

    def workspace(self):
        """Of the curved relationships, the middle one and the one that gains least."""
        lines = subprocess.check_output([self.latency, "1000"], text=True).splitlines()
        cells = [line.split() for line in lines if line.endswith("%") and "custom" not in line]
        refits = {words[0]: (float(words[3]), 1e-6 * float(words[1])) for words in cells}
        _, floor = refits.pop("basquin")
        names = sorted(refits, key=refits.get)
        for which, name in (("middle", names[len(names) // 2]), ("worst", names[-1])):
            share, ours = refits[name]
            work = f"Workspace, a 30th specimen, the {which} curve (`{name}`)"
            row(work, ours, "A fresh fit", ours / share)
            self.floors.append((work, ours, "The same for Basquin's line", floor))

    def fit_command(self, work, flags, floor_name, floor_code):
        """On the clock and on all cores, in turns, after one turn to warm up."""
        arguments = "-m", "runout", "fit", "--example", "superalloy", *flags
        commands = [[*python, *arguments] for python in self.pythons]
        commands.append([sys.executable, "-c", floor_code])
        times = [[] for _ in commands]
        for _ in range(6):
            for record, command in zip(times, commands, strict=True):
                with tempfile.TemporaryDirectory() as folder:
                    start = time.perf_counter()
                    subprocess.run(command, check=True, capture_output=True, cwd=folder)
                    record.append(time.perf_counter() - start)
        ours, theirs, floor = (statistics.median(record[1:]) for record in times)
        row(work, ours, "The release's command", theirs)
        self.floors.append((work, ours, floor_name, floor))

    def command(self):
        self.fit_command("`runout fit --example superalloy`", [], "`import numpy`", "import numpy")

    def report(self):
        empty = "import matplotlib.pyplot as plt; plt.figure().savefig('empty.png')"
        flags = ["--report", "report.html"]
        self.fit_command("The same with `--report`", flags, "Saving an empty figure", empty)

    def glances(self):
        """The random limit's shortcut, against the release's whole search of the same tests."""
        truth, shifts, errors = TRUTHS["Fatigue limit with scatter"], [], []
        for seed in range(12):
            data = truth.programme(truth.stresses(20), seed)
            model = "random_fatigue_limit", "lognormal"
            if runout.fit(data, *model).status not in ("converged", "limit"):
                continue
            stress = np.quantile(data.stress, [0.25, 0.75])
            (_, bound, error), (_, expected, its_error) = self.bounds_of(
                data, model, stress, 1, replicates=1000, seed=seed
            )
            simulated = its_error > 0
            shifts.extend((bound - expected)[simulated] / its_error[simulated])
            errors.extend(error[simulated] / its_error[simulated])
        print(
            f"\nOf {len(shifts)} bounds, the shifts from the release's run from {min(shifts):.2f} "
            f"to {max(shifts):.2f} Monte Carlo errors, with a mean of {np.mean(shifts):.2f}. "
            f"The errors are {np.mean(errors):.2f} times the release's, on average."
        )

    def finish(self):
        if self.floors:
            print(
                "\n| Work | runout | Its floor | The floor's time | Multiple |\n" + "|---" * 5 + "|"
            )
        for work, ours, name, floor in self.floors:
            print(
                f"| {work} | {duration(ours)} | {name} | {duration(floor)} | {ours / floor:.1f}× |"
            )
        if self.errors:
            print("\n| Work | Monte Carlo error over the release's | Largest shift, in errors |")
            print("|---|---|---|")
        for work, ratio, shift in self.errors:
            print(f"| {work} | {ratio:.2f} | {shift:z.2f} |")


def installed_release():
    folder = ROOT / "build/release"
    if not (folder / "venv/bin/runout").exists():
        with tempfile.TemporaryDirectory() as source:
            check_out(RELEASE, source)
            install(source, folder)
    return folder / "venv"


def main():
    usual = [
        "bands",
        "random_limit",
        "basquin",
        "small_sets",
        "nishijima",
        "workspace",
        "command",
        "report",
    ]
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("work", nargs="*", help=f"of {', '.join(usual)} (the default), and glances")
    parser.add_argument("--release", type=Path, help="a virtual environment that has the release")
    parser.add_argument("--latency", type=Path, default=ROOT / "build/bench/latency")
    arguments = parser.parse_args()
    chosen = arguments.work or usual
    if unknown := set(chosen) - {*usual, "glances"}:
        parser.error(f"there is no work named {', '.join(sorted(unknown))}")
    if "workspace" in chosen and not arguments.latency.exists():
        parser.error(f"{arguments.latency} is missing: build it as docs/methods/benchmarks.md says")
    bench = Bench((arguments.release or installed_release()).absolute(), arguments.latency)
    heading()
    for work in chosen:
        getattr(bench, work)()
    bench.finish()


if __name__ == "__main__":
    main()
