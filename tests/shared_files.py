"""Reference files that may not be copied into the project, from the folder in RUNOUT_SHARED."""

import csv
import json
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


def reference(name):
    path = shared(f"reference/{name}")
    if path.suffix == ".json":
        return json.loads(path.read_text())
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def hard_sets():
    """Each small programme as its data, its distribution and the best log-likelihoods known."""
    return [
        (
            runout.Data(each["stress"], each["cycles"], failed=each["failed"]),
            each["distribution"],
            each["loglik"],
        )
        for each in reference("hard_sets.json")
    ]
