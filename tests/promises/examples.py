"""Runs the example programs of a release, and compares what they print with what they printed then.

    python tests/promises/examples.py tests/promises/VERSION/examples BUILD_FOLDER

The words must be the same, and the numbers agree to 0.1%, which allows for the last digit shown.
"""

import math
import re
import subprocess
import sys
from pathlib import Path

NUMBER = re.compile(r"-?\d+\.?\d*(?:e[+-]\d+)?")


def agree(then, now):
    words, numbers = zip(
        *((NUMBER.sub("#", x).split(), map(float, NUMBER.findall(x))) for x in (then, now)),
        strict=True,
    )
    return words[0] == words[1] and all(
        math.isclose(a, b, rel_tol=1e-3) for a, b in zip(*numbers, strict=True)
    )


def check(sources, build):
    programs = sorted(sources.glob("*.cpp"))
    if not programs:
        sys.exit(f"{sources} has no program.")
    for source in programs:
        then = source.with_suffix(".txt").read_text(encoding="utf-8")
        now = subprocess.check_output([build / source.stem], encoding="utf-8")
        if not agree(then, now):
            sys.exit(f"{source} printed\n\n{then}\nand now prints\n\n{now}")
        print(f"{source} prints what it did.")


if __name__ == "__main__":
    check(*map(Path, sys.argv[1:]))
