"""What the user has said about a table."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from numbers import Real
from typing import Any

from .._base.errors import DataError, check_choice
from .._values.data import MEASURES
from .messages import option


@dataclass(frozen=True)
class Options:
    status: str | int | None = None
    failed_when: object = None
    runout_at: float | None = None
    sheet: str | int | None = None
    decimal: str | None = None
    pool_ratios: bool = False
    by: tuple[str | int, ...] = ()
    _: KW_ONLY
    where: Mapping[Any, object] | None = None
    stress_unit: str | None = None
    measure: str | None = None
    covariates: tuple[str | int, ...] = ()
    factors: tuple[str | int, ...] = ()
    intact_at: str | int | None = None
    takes_intervals: bool = True  # False for a reading that needs the life of each failure

    def __post_init__(self) -> None:
        limit: object = self.runout_at
        is_cycles = isinstance(limit, Real) and not isinstance(limit, bool) and float(limit) > 0
        if limit is not None and not is_cycles:
            raise DataError(f"{option('runout_at')} is {limit!r}: give cycles, above zero.")
        if self.decimal not in (None, ".", ","):
            raise DataError(f"{option('decimal')} is {self.decimal!r}: give '.' or ','.")
        where: object = self.where
        if where is not None and not isinstance(where, Mapping):
            raise TypeError(f"where is {where!r}: give columns and values, as in {{'R': 0.1}}.")
        unit: object = self.stress_unit
        if unit is not None and not (isinstance(unit, str) and unit.strip()):
            raise DataError(f"{option('stress_unit')} is {unit!r}: give a unit, such as 'MPa'.")
        if self.measure is not None:
            check_choice("measure", self.measure, MEASURES)
