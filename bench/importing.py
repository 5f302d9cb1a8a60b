"""The time of `import runout` beside that of `import numpy`, each in a fresh process."""

import os
import statistics
import subprocess
import sys
import tempfile
import time

from common import heading, row


def main():
    """Medians of runs in turn, after one of each to warm up."""
    # Both sides run from cached bytecode, as installed packages do.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    times = {"import runout": [], "import numpy": []}
    with tempfile.TemporaryDirectory() as folder:
        for _ in range(16):
            for code, record in times.items():
                start = time.perf_counter()
                command = [sys.executable, "-X", f"pycache_prefix={folder}", "-c", code]
                subprocess.run(command, check=True)
                record.append(time.perf_counter() - start)
    ours, theirs = (statistics.median(record[1:]) for record in times.values())
    heading()
    row("`import runout`", ours, "`import numpy`", theirs)


if __name__ == "__main__":
    main()
