"""Tables with both stresses of the load cycle."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from .._base.arrays import Flags, Floats, frozen
from .._base.errors import DataError
from .columns import CYCLES, STRESS_MAX, STRESS_MIN, Column
from .limits import check_rows
from .messages import option
from .options import Options
from .sources import Readable
from .specimens import read_specimens


@dataclass(frozen=True)
class StressPairs:
    """Tests with a minimum and a maximum stress. A row with a count is repeated."""

    stress_min: Floats
    stress_max: Floats
    cycles: Floats
    failed: Flags
    stress_unit: str | None
    notes: tuple[str, ...]
    columns: Mapping[str, str]  # what was read, and the title of its column


def read_stress_pairs(
    path: Readable,
    stress_min: Column | None,
    stress_max: Column | None,
    cycles: Column | None,
    options: Options,
) -> StressPairs:
    """Raises no warning: show the notes."""
    if options.measure is not None:
        raise DataError(
            f"These stresses are a minimum and a maximum: leave out {option('measure')}."
        )
    wanted = {STRESS_MIN: stress_min, STRESS_MAX: stress_max, CYCLES: cycles}
    found = read_specimens(path, wanted, replace(options, pool_ratios=True, takes_intervals=False))
    repeats: Any = 1
    if found.weight is not None:
        if (found.weight % 1).any():
            raise DataError(f"{found.columns['counts']} holds fractions: give whole counts.")
        check_rows(int(found.weight.sum()))
        repeats = found.weight.astype(int)
    low, high, lives = (frozen(found.values[quantity].repeat(repeats)) for quantity in wanted)
    failed = frozen(found.failed.repeat(repeats))
    return StressPairs(
        low, high, lives, failed, found.units[None], tuple(found.notes), found.columns
    )
