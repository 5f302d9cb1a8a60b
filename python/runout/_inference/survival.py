"""The survival that counts of specimens show, with no model (Clopper and Pearson 1934)."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.arrays import Floats, broadcast, fractions, numbers, refusal, unwrap
from .._base.errors import DataError
from .._values.data import Data, counts_of, take
from .._values.display import Block, Table, percent, rounded

_MOST_SPECIMENS = 1e12
# Lives that agree in this many digits were stopped by one setting of the machine.
_DIGITS = 3
HOW_TO_GET_MORE = (
    "To get lives and strengths from these tests, assume a slope and a scatter: runout fit FILE "
    "--slope M --sigma SIGMA, or runout.report of a fit with fixed={'beta1': -M, 'sigma': SIGMA}."
)


def _counts(name: str, values: ArrayLike, least: int) -> Floats:
    array = numbers(name, values)
    good = (array >= least) & (array <= _MOST_SPECIMENS) & (array == np.floor(array))
    if not good.all():
        raise refusal(name, array, ~good, f"give a whole number from {least} to 10^12")
    return array


def _shown(specimens: Any, confidence: Any, failures: Any) -> Any:
    if not np.any(failures):
        return np.exp(np.log1p(-confidence) / specimens)
    from scipy.special import betaincinv

    survivors = specimens - failures
    return np.where(survivors > 0, betaincinv(survivors, failures + 1, 1 - confidence), 0.0)


def survival_shown(
    specimens: ArrayLike, confidence: ArrayLike = 0.95, *, failures: ArrayLike = 0
) -> Any:
    """The lower bound on the fraction of parts that survives a test, with no model.

    Args:
        specimens: How many were tested alike, the failures included.
        confidence: The chance that the bound holds.
        failures: How many of them failed.
    """
    tested, level, failed = broadcast(
        specimens=_counts("specimens", specimens, 1),
        confidence=fractions("confidence", confidence),
        failures=_counts("failures", failures, 0),
    )
    if (failed > tested).any():
        raise DataError("There are more failures than specimens: count the failures among them.")
    return unwrap(np.array(_shown(tested, level, failed)))


def specimens_needed(
    survival: ArrayLike = 0.95, confidence: ArrayLike = 0.95, *, failures: ArrayLike = 0
) -> Any:
    """The fewest specimens with which a test can show a survival, with no model.

    Args:
        survival: The fraction of parts that is to be shown to survive the test.
        confidence: The chance that the bound holds.
        failures: How many specimens may fail.
    """
    from scipy.special import betainc

    wanted, level, failed = broadcast(
        survival=fractions("survival", survival),
        confidence=fractions("confidence", confidence),
        failures=_counts("failures", failures, 0),
    )

    def suffice(specimens: Any) -> Any:
        return betainc(specimens - failed, failed + 1, wanted) <= (1 - level) * (1 + 1e-14)

    few, enough = failed, failed + _MOST_SPECIMENS
    if not suffice(enough).all():
        raise DataError("That would take more than 10^12 specimens: ask for a lower survival.")
    while (enough - few > 1).any():
        middle = np.ceil((few + enough) / 2)
        does = suffice(middle)
        few, enough = np.where(does, few, middle), np.where(does, middle, enough)
    return unwrap(np.array(enough, dtype=np.int64))


def levels_survived(data: Data, confidence: float) -> dict[str, Any]:
    """A row for each stress with a runout, and each length of those tests.

    A runout counts at any lower stress and for any shorter life, since those do less damage. A
    failure counts against every row.
    """
    failures, data = counts_of(data)["failures"], take(data, ~data.failed)
    unit = 10.0 ** (np.floor(np.log10(data.cycles)) - _DIGITS + 1)
    lengths = np.minimum(np.floor(data.cycles / unit + 1e-9) * unit, data.cycles)
    (stress, cycles), rows = np.unique([-data.stress, -lengths], axis=1, return_inverse=True)
    weight = np.bincount(rows.ravel(), data.weight)
    # The rows fall in stress, so those that count for one lie above it.
    places = np.unique(cycles, return_inverse=True)[1]
    totals, specimens = np.zeros(places.max() + 1), np.empty(len(weight))
    for row, place in enumerate(places):
        totals[place] += weight[row]
        specimens[row] = totals[: place + 1].sum()
    survival = _shown(specimens + failures, confidence, failures)
    return {"stress": -stress, "cycles": -cycles, "specimens": specimens, "survival": survival}


def survival_blocks(levels: dict[str, Any], confidence: float, failures: int = 0) -> list[Block]:
    """The table of `levels_survived`, and what it means."""
    shares = {
        name: [f"{rounded(100 * x, 'lower', 3 + int(x > 0.99) + int(x > 0.999))}%" for x in column]
        for name, column in levels.items()
        if name.startswith("survival")
    }
    outcome = (
        "One specimen failed, and counts against every row" if failures else "No specimen failed"
    )
    return [
        f"{outcome}. At {percent(confidence)} confidence, at least this share of parts "
        "survives each test. A row counts the specimens that lasted as long, at that stress or "
        "above. It needs no model.",
        Table(levels | shares),
    ]


def without_failures(data: Data) -> list[Block]:
    """What such data do show, for a ranking of them. For other data, nothing."""
    if data.failed.any() or data.covariates:
        return []
    return [*survival_blocks(levels_survived(data, 0.95), 0.95), HOW_TO_GET_MORE]
