"""What the benchmarks share: the data, the clock and the table."""

import os
import platform
import time
from pathlib import Path

import runout
from runout import _core

SHARED = Path(os.environ.get("RUNOUT_SHARED", Path(__file__).parents[2] / "shared"))


def data_file(name):
    path = SHARED / "data" / f"{name}.csv"
    if not path.exists():
        raise SystemExit(f"This benchmark needs {name}.csv: set RUNOUT_SHARED (nothing at {path}).")
    return path


def real_data(name):
    return runout.read(data_file(name))


def seconds(work, budget=1.0, clock=time.perf_counter):
    """The median time of a call to `work`, after one to warm up, over about `budget` seconds."""
    work()
    times = []
    deadline = time.perf_counter() + budget
    while len(times) < 5 or time.perf_counter() < deadline:
        start = clock()
        work()
        times.append(clock() - start)
    return sorted(times)[len(times) // 2]


def duration(value):
    for unit, size in (("s", 1), ("ms", 1e-3)):
        if value >= size:
            return f"{value / size:.3g} {unit}"
    return f"{value / 1e-6:.3g} µs"


def heading():
    print(f"{platform.machine()}, {_core.ISA} build, Python {platform.python_version()}\n")
    print("| Work | runout | Against | Its time | Ratio |\n|---|---|---|---|---|")


def row(work, ours, against, theirs):
    ratio = theirs / ours
    shown = f"{ratio:,.0f}" if ratio >= 10 else f"{ratio:.2f}"
    cells = work, duration(ours), against, duration(theirs), f"{shown}×"
    print(f"| {' | '.join(cells)} |", flush=True)


def same(what, ours, theirs, tolerance):
    if not abs(ours - theirs) <= tolerance:
        raise SystemExit(f"{what}: runout has {ours}, but its baseline has {theirs}.")
