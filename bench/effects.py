"""Fits with effects: beside R's survreg, and as the specimens grow. Run `python bench/effects.py`.

That fits without effects are no slower is for bench/release.py to show.
"""

import subprocess
from pathlib import Path

import numpy as np
import pandas as pd

import runout
from common import data_file, duration, heading, row, same, seconds


def springs():
    path = data_file("springs")
    frame = pd.read_csv(path)
    data = runout.Data(
        frame.stroke,
        frame.cycles,
        failed=frame.status == "failure",
        weight=frame["count"],
        covariates=frame[["temperature", "method"]],
    )

    def fit():
        return runout.fit(data, "basquin", "weibull", effects={"life": ["temperature", "method"]})

    command = ["Rscript", Path(__file__).with_name("springs.R"), path]
    theirs, reached = map(float, subprocess.check_output(command, text=True).split())
    same("survreg", fit().loglik, reached, 1e-4)
    row("Springs, two effects", seconds(lambda: fit().parameters), "R `survreg`", theirs)


def heated(size):
    """Strength levels off near 200, and falls with a temperature that differs for each specimen."""
    random = np.random.default_rng(0)
    stress, temperature = random.uniform(220, 500, size), random.uniform(20, 300, size)
    excess = stress * np.exp(3e-4 * temperature) - 200
    life = 3e9 * excess**-2.2 * np.exp(0.3 * random.normal(size=size))
    covariates = {"temperature": temperature}
    return runout.Data(stress, np.minimum(life, 2e6), failed=life < 2e6, covariates=covariates)


def growth():
    print("\n| Model | Effect on | 10,000 specimens | 100,000 | Growth |")
    print("|---|---|---|---|---|")
    sets = heated(10_000), heated(100_000)
    for relationship, kind in (
        ("basquin", "life"),
        ("rectangular_hyperbola", "strength"),
        ("stromeyer", "strength"),
    ):

        def fit(data, relationship=relationship, kind=kind):
            result = runout.fit(data, relationship, effects={kind: "temperature"})
            same(f"An estimate of {relationship}", result.has_estimate, True, 0)

        small, large = (seconds(lambda data=data: fit(data)) for data in sets)
        cells = relationship, kind, duration(small), duration(large), f"{large / small:.1f}×"
        print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    heading()
    springs()
    growth()
