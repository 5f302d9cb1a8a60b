"""Time and memory of `damage` as a history grows, beside Miner's sum on the same model.

Miner's sum needs one life for each block and no state, so it is the least that damage can cost.
Both should grow in proportion: the figures for each block should not rise with the length.
"""

import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

import runout

MODELS = ("basquin", "nishijima", "exponential")
LENGTHS = (100_000, 300_000, 1_000_000)


def seconds(job, rounds=3):
    times = []
    for _ in range(rounds):
        start = time.perf_counter()
        job()
        times.append(time.perf_counter() - start)
    return min(times)


def peak_bytes():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (
        1 if sys.platform == "darwin" else 1024
    )


def history(name, blocks):
    """A model, and the stresses and cycles of a history that uses a thousandth of its life."""
    rng = np.random.default_rng(0)
    if name == "exponential":
        model = runout.exponential.Field([-407.905, 0, -1.272, 53.132, -1.755, 2.107, 0, 0])
        stresses = rng.uniform(510, 714, blocks), rng.uniform(1054, 1190, blocks)
    else:
        model = runout.fit(runout.datasets.superalloy(), name)
        stresses = (rng.uniform(80, 140, blocks),)
    return model, stresses, rng.uniform(0, 40 / blocks, blocks)


def measure(name, blocks):
    model, stresses, cycles = history(name, blocks)
    before = peak_bytes()
    damage = seconds(lambda: model.damage(*stresses, cycles))
    memory = peak_bytes() - before
    miner = seconds(lambda: np.cumsum(cycles / model.life(*stresses)))
    return damage, miner, memory


def main():
    print(f"{'model':<12}{'blocks':>10}{'ns/block':>10}{'/ Miner':>9}{'bytes/block':>13}")
    for name in MODELS:
        for blocks in LENGTHS:
            # A new process each time, since its peak memory never falls.
            with ProcessPoolExecutor(1) as pool:
                damage, miner, memory = pool.submit(measure, name, blocks).result()
            each = f"{1e9 * damage / blocks:10.0f}{damage / miner:9.1f}{memory / blocks:13.0f}"
            print(f"{name:<12}{blocks:10,}{each}")
    print("\nrepeats(0.5) of 100,000 blocks, in units of the time for one `damage`")
    for name in MODELS:
        model, stresses, cycles = history(name, 100_000)
        accumulate = partial(model.damage, *stresses, cycles)
        repeats = accumulate().repeats
        ratio = seconds(repeats, 2) / seconds(accumulate)
        print(f"{name:<12}{ratio:6.0f} for {repeats():,.0f} repeats")


if __name__ == "__main__":
    main()
