"""Reference files that may not be copied into the project, from the folder in RUNOUT_SHARED."""

import csv
import os
from pathlib import Path

import pytest

import runout

FOLDER = Path(os.environ.get("RUNOUT_SHARED", Path(__file__).parents[2] / "shared"))


def shared(name):
    """The path of a reference file. Without the folder a test skips, but fails in CI."""
    if not FOLDER.is_dir():
        reason = f"needs the reference files: set RUNOUT_SHARED (nothing at {FOLDER})"
        if os.environ.get("CI") == "true":
            pytest.fail(reason)
        pytest.skip(reason)
    return FOLDER / name


def real_data(name):
    """A clean data set, read without the help of `runout.read`."""
    if name == "superalloy":
        return runout.datasets.superalloy()
    with shared(f"data/{name}.csv").open(newline="") as file:
        stress, cycles, status = zip(*list(csv.reader(file))[1:], strict=True)
    return runout.Data(stress, cycles, failed=[word == "failure" for word in status])
