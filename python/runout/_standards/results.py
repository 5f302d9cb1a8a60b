"""What the standard analyses return: hypothesis tests and limits."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from .._base.arguments import one_fraction
from .._base.arrays import unwrap
from .._values.display import Block, Table, cell
from .._values.result import Result, Tabular


def significance_level(value: float) -> float:
    level = one_fraction("significance", value)
    if level >= 0.5:
        raise ValueError(
            f"significance is {level:g}: give the chance of a false alarm, such as 0.05, "
            "and not a confidence."
        )
    return level


def percent(fraction: float) -> str:
    return f"{100 * fraction:.3g}%" if fraction < 0.5 else f"{100 * fraction:.6g}%"


def short(name: str) -> str:
    """`name` without its middle, if it would make a table too wide."""
    return name if len(name) <= 22 else f"{name[:9]}...{name[-10:]}"


def antilog(logs: ArrayLike) -> Any:
    """10 to the power `logs`, as a scalar or a read-only array."""
    with np.errstate(over="ignore"):
        return unwrap(np.asarray(10.0 ** np.asarray(logs, dtype=float)))


@dataclass(frozen=True)
class Question:
    """What a test is called, and what each outcome means to an engineer."""

    name: str
    if_rejected: str
    if_kept: str

    def answer(
        self,
        symbol: str,
        statistic: float,
        dof: float | tuple[int, int],
        p_value: float,
        significance: float,
        *,
        critical_value: float = math.nan,
    ) -> "HypothesisTest":
        # A result that meets its target exactly must not miss it by rounding error.
        rejected = bool(p_value <= significance * (1 + 1e-9))
        finding = self.if_rejected if rejected else self.if_kept
        return HypothesisTest(
            name=self.name,
            symbol=symbol,
            statistic=float(statistic),
            dof=dof,
            p_value=float(p_value),
            significance=significance,
            rejected=rejected,
            verdict=f"{finding} (p = {p_value:.2g}, at the {percent(significance)} level).",
            critical_value=float(critical_value),
        )

    def upper_tail(
        self, symbol: str, statistic: float, dof: int | tuple[int, int], significance: float
    ) -> "HypothesisTest":
        """Reject for a large F (with a pair of degrees of freedom) or a large chi-square."""
        law, shape = (stats.f, dof) if isinstance(dof, tuple) else (stats.chi2, (dof,))
        p_value, critical = law.sf(statistic, *shape), law.isf(significance, *shape)
        return self.answer(symbol, statistic, dof, p_value, significance, critical_value=critical)

    def student(self, t: float, dof: int, significance: float) -> "HypothesisTest":
        """Reject for a t far from zero on either side."""
        p_value, critical = 2 * stats.t.sf(abs(t), dof), stats.t.isf(significance / 2, dof)
        return self.answer("t", t, dof, p_value, significance, critical_value=critical)

    def needs(self, what: str) -> "HypothesisTest":
        """The test cannot be made for want of `what`."""
        return HypothesisTest(
            self.name, f"{self.name} was not tested: it needs {what}.", _needs=what
        )


@dataclass(frozen=True, repr=False)
class HypothesisTest(Result):
    """One test. Where the data cannot support it, `rejected` is None and the numbers are NaN.

    Attributes:
        name: What is tested.
        verdict: The finding in one sentence, or what the test would need.
        symbol, statistic: The kind of statistic, such as "F", and its value.
        dof: Degrees of freedom: a pair for F, and infinite for z.
        p_value, significance: The chance of so extreme a statistic, and the level that rejects.
        rejected: Whether the data reject the hypothesis.
        critical_value: The statistic at which the verdict turns, where a formula gives it.
        likelihood_ratio: With runouts, 2 log(ratio) before its small-sample correction.
    """

    name: str
    verdict: str
    symbol: str = ""
    statistic: float = math.nan
    dof: float | tuple[int, int] = math.nan
    p_value: float = math.nan
    significance: float = math.nan
    rejected: bool | None = None
    critical_value: float = math.nan
    likelihood_ratio: float = math.nan
    _needs: str = ""

    def _blocks(self) -> Sequence[Block]:
        return show_tests([self])


def columns_of_tests(tests: Iterable[HypothesisTest]) -> dict[str, list[Any]]:
    rows = [test.to_dict() | {"dof": test.dof} for test in tests]
    return {name: [row[name] for row in rows] for name in rows[0]}


def show_tests(tests: Sequence[HypothesisTest], *, all_verdicts: bool = True) -> list[Block]:
    """A table of the tests that were made, then their verdicts or only those that need heed."""
    made = [test for test in tests if test.rejected is not None]
    columns = {
        "test": [test.name for test in made],
        "": [test.symbol for test in made],
        "statistic": [f"{test.statistic:.4g}" for test in made],
        "dof": [", ".join(map(cell, np.atleast_1d(test.dof).tolist())) for test in made],
        "critical": [float(f"{test.critical_value:.4g}") for test in made],
        "p-value": [f"{test.p_value:.3g}" for test in made],
        "rejected": [cell(test.rejected) for test in made],
    }
    verdicts = [test.verdict for test in made if all_verdicts or test.rejected]
    wants: dict[str, list[HypothesisTest]] = {}
    for test in tests:
        if test.rejected is None:
            wants.setdefault(test._needs, []).append(test)
    verdicts += [
        alike[0].verdict
        if len(alike) == 1
        else f"Not tested: {', '.join(test.name for test in alike)}. Each needs {what}."
        for what, alike in wants.items()
    ]
    return [Table(columns), *verdicts] if made else [*verdicts]


@dataclass(frozen=True, repr=False, eq=False)
class Limits(Tabular):
    """An estimate between its two-sided confidence limits.

    Attributes:
        estimate, lower, upper: The value and its limits.
        confidence: The chance that the limits hold the true value.
    """

    estimate: Any
    lower: Any
    upper: Any
    confidence: float

    def _columns(self) -> Mapping[str, Any]:
        fields = self._fields().items()
        return {name: np.ravel(value) for name, value in fields if name != "confidence"}

    def _blocks(self) -> Sequence[Block]:
        return [f"With {percent(self.confidence)} confidence:", Table(self._columns())]


def student_limits(estimate: float, error: float, dof: int, confidence: float) -> Limits:
    reach = float(stats.t.isf((1 - confidence) / 2, dof)) * error
    return Limits(estimate, estimate - reach, estimate + reach, confidence)
