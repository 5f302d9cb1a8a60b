"""Tests with a minimum and a maximum stress, from a file."""

from collections.abc import Mapping
from typing import Any

from .._base.errors import warn
from .._reading.columns import Column
from .._reading.options import Options
from .._reading.pairs import read_stress_pairs
from .._reading.sources import Readable
from .specimens import Specimens, checked_specimens


def read(
    path: Readable,
    *,
    stress_min: Column | None = None,
    stress_max: Column | None = None,
    cycles: Column | None = None,
    status: Column | None = None,
    failed_when: object = None,
    runout_at: float | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    where: Mapping[Any, object] | None = None,
) -> Specimens:
    """Read `path`, a file or a DataFrame, as `stress_min`, `stress_max`, `cycles` and `failed`.

    The options are those of `runout.read`, with the columns `stress_min` and `stress_max` in place
    of `stress`. Whatever was converted, guessed or left out is reported as a warning.
    """
    options = Options(status, failed_when, runout_at, sheet, decimal, where=where)
    tests = read_stress_pairs(path, stress_min, stress_max, cycles, options)
    warn(*tests.notes)
    return checked_specimens(tests.stress_min, tests.stress_max, tests.cycles, tests.failed)
