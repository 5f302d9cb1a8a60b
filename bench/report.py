"""The time of `import runout`, and of a whole report, each in a fresh process."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from common import data_file, duration


def compare(python, work, ours, against, theirs, most, rounds):
    """Medians of runs in turn, after one of each to warm up."""
    times = [[], []]
    for _ in range(rounds + 1):
        for record, arguments in zip(times, (ours, theirs), strict=True):
            start = time.perf_counter()
            subprocess.run([*python, *arguments], check=True, capture_output=True)
            record.append(time.perf_counter() - start)
    mine, base = (statistics.median(record[1:]) for record in times)
    target = f"at most {most}×" + " (missed)" * (mine > most * base)
    cells = work, duration(mine), against, duration(base), f"{mine / base:.2f}×", target
    print(f"| {' | '.join(cells)} |", flush=True)


def main():
    data = str(data_file("laminate_panel"))
    print("| Work | runout | Against | Its time | Ratio | Target |\n|---|---|---|---|---|---|")
    # Both sides run from cached bytecode, as installed packages do.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    with tempfile.TemporaryDirectory() as folder:
        python = [sys.executable, "-X", f"pycache_prefix={folder}"]
        ours, theirs = ["-c", "import runout"], ["-c", "import numpy"]
        compare(python, "`import runout`", ours, "`import numpy`", theirs, 1.5, 15)
        page, image = (str(Path(folder, name)) for name in ("report.html", "empty.png"))
        compare(
            python,
            "`runout fit --report` on the laminate panel",
            ["-m", "runout", "fit", data, "--report", page],
            "importing pyplot and saving an empty figure",
            ["-c", f"import matplotlib.pyplot as plt; plt.figure().savefig({image!r})"],
            5,
            5,
        )


if __name__ == "__main__":
    main()
