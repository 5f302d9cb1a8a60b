"""How often the default design strength is too high, and what its safety costs.

    python bench/design_study.py [FOLDER]

It takes about 40 minutes of processor time, and prints two tables of docs/methods/coverage.md. Each
programme is analysed as a user's would be, but with fewer simulated tests. The raw results are kept
in FOLDER (by default build/design-study), and a run carries on from what is there.
"""

import sys
import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

import runout
from design_truths import LEVELS, TEST_LENGTH, TRUTHS

TESTED = [5e4, 3e5, 2e6, TEST_LENGTH]
LIVES = np.array([*TESTED, 10 * TEST_LENGTH])
# The method was tuned on seeds below 200,000.
FIRST_SEED = 200_000
# A simulated critical value keeps its level for any number of replicates B with 0.05 (B + 1) whole.
REPLICATES = 99
BLOCK = 50
# The programmes of each part in a cell. Bounds for two of the known models are slow.
PROGRAMMES = {"design": 1000, "known": 1000, "far tail": 250}
FEW_KNOWN = {"Fatigue limit with scatter": 50, "Scatter grows at low stress": 200}


def ratios(part, name, specimens, seed):
    """Each bound over the true strength, or NaN where there is none."""
    truth, p = TRUTHS[name], 0.001 if part == "far tail" else 0.05
    stress = truth.stresses(specimens)
    true = np.array([truth.strength(cycles, p) for cycles in LIVES])
    rows = np.full((BLOCK, len(LIVES)), np.nan)
    warnings.simplefilter("ignore", runout.RunoutWarning)
    for i in range(BLOCK):
        data = truth.programme(stress, seed + i)
        options = {"replicates": REPLICATES, "seed": seed + i, "threads": 1}
        try:
            if part == "known":
                fit = runout.fit(data, *truth.model)
                rows[i, :-1] = fit.strength_interval(TESTED, p, side="lower", **options).lower
            else:
                rows[i] = runout.design_curve(data, survival=1 - p, **options).strength(LIVES)
        except runout.FitError:
            continue
    return rows / true


def seeds(part, name):
    if part == "known" and TRUTHS[name].model is None:
        return []
    count = FEW_KNOWN.get(name, PROGRAMMES[part]) if part == "known" else PROGRAMMES[part]
    return range(FIRST_SEED, FIRST_SEED + count, BLOCK)


def block(folder, *which):
    path = folder / f"{' '.join(map(str, which))}.npy"
    if not path.exists():
        np.save(path, ratios(*which))
    return np.load(path)


def results(folder, part, name, specimens):
    """A row for each programme. A missing bound is 0."""
    blocks = [block(folder, part, name, specimens, seed) for seed in seeds(part, name)]
    return np.nan_to_num(np.concatenate(blocks)) if blocks else None


def span(values, digits=1):
    low, high = (f"{100 * value:.{digits}f}" for value in (np.min(values), np.max(values)))
    return low if low == high else f"{low} to {high}"


def table(headings, rows):
    for row in (headings, ["---"] * len(headings), *rows):
        print(f"| {' | '.join(map(str, row))} |")
    print()


def tabulate(folder):
    main, far, all_high = [], [], []
    for name in TRUTHS:
        for specimens in LEVELS:
            design, known, tail = (results(folder, part, name, specimens) for part in PROGRAMMES)
            tested, beyond, tail = design[:, :-1], design[:, -1], tail[:, :-1]
            all_high.append((tested > 1).mean())
            cost = "-"
            if known is not None:
                paired = np.median(tested[: len(known)], axis=0)
                cost = span(np.max(np.median(known[:, :-1], axis=0) - paired))
            cell = [name if specimens == min(LEVELS) else "", specimens]
            shares = span((tested > 1).mean(axis=0)), span((tested < 0.3).mean(axis=0))
            main.append([*cell, *shares, span(np.median(tested, axis=0), 0), cost])
            far.append(cell)
            for part in (beyond, tail):
                far[-1] += [span((part > 1).mean(axis=0)), span(np.median(part, axis=0), 0)]
    each = ["Truth", "Specimens"]
    table([*each, "Too high, %", "Useless, %", "Median, %", "Points below a known model"], main)
    print(f"Over all cells, {np.mean(all_high):.1%} are too high.\n")
    parts = ("At 10⁸ cycles: too high, %", "Median, %", "At p = 0.001: too high, %", "Median, %")
    table([*each, *parts], far)


if __name__ == "__main__":
    folder = Path(sys.argv[1] if sys.argv[1:] else Path(__file__).parents[1] / "build/design-study")
    folder.mkdir(parents=True, exist_ok=True)
    work = [
        (part, name, specimens, seed)
        for part in PROGRAMMES
        for name in TRUTHS
        for specimens in LEVELS
        for seed in seeds(part, name)
    ]
    with ProcessPoolExecutor() as pool:
        for done in [
            pool.submit(block, folder, *each) for each in sorted(work, key=lambda x: x[3])
        ]:
            done.result()
    tabulate(folder)
