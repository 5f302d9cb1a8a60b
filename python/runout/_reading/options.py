"""What the user has said about a table."""

from dataclasses import dataclass
from numbers import Real

from .._base.errors import DataError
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

    def __post_init__(self) -> None:
        limit: object = self.runout_at
        is_cycles = isinstance(limit, Real) and not isinstance(limit, bool) and float(limit) > 0
        if limit is not None and not is_cycles:
            raise DataError(f"{option('runout_at')} is {limit!r}: give cycles, above zero.")
        if self.decimal not in (None, ".", ","):
            raise DataError(f"{option('decimal')} is {self.decimal!r}: give '.' or ','.")
