"""The estimate of Dixon and Mood (1948), from the counts of a staircase's rarer outcome."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.arrays import Flags, fractions, unwrap
from .._values.display import Block, Table, count
from .._values.result import Result
from .ladder import Ladder

_LEAST_D = 0.3


@dataclass(frozen=True, repr=False, eq=False)
class DixonMood(Result):
    """The estimate of Dixon and Mood (1948). Get one from `Staircase.dixon_mood`.

    Attributes:
        scale: "stress" or "log", whichever has equal steps. Logarithms are natural.
        mean: A stress. On the log scale it is the geometric mean.
        sigma, step: On that scale.
        outcome, count: The rarer outcome, "failure" or "runout", and how many there are.
        D: The variance of their levels, in steps squared.
        doubts: That D is too small for the formula of sigma, if it is.
    """

    scale: str
    mean: float
    sigma: float
    step: float
    outcome: str
    count: int
    D: float
    doubts: tuple[str, ...]

    def lower_limit(self, p: ArrayLike = 0.1, confidence: ArrayLike = 0.95) -> Any:
        """The usual lower limit on the stress at which the fraction `p` fails.

        It is mean − k sigma, with the tolerance factor k of `count` specimens, and NaN with one.
        Unless the steps are wide, it is too high far more often than `confidence` claims.
        """
        from .limits import tolerance_factor

        factor = tolerance_factor(max(self.count, 2), 1 - fractions("p", p), confidence)
        fall = np.asarray(factor) * (self.sigma if self.count > 1 else np.nan)
        return unwrap(
            np.array(self.mean * np.exp(-fall) if self.scale == "log" else self.mean - fall)
        )

    def _blocks(self) -> Sequence[Block]:
        of = "log stress" if self.scale == "log" else "stress"
        return [
            f"Dixon–Mood, from {count(self.count, self.outcome)}, on equal steps of {of}",
            Table({name: [getattr(self, name)] for name in ("mean", "sigma", "step", "D")}),
            *self.doubts,
        ]


def dixon_mood(ladder: Ladder, failed: Flags) -> DixonMood:
    """It needs both outcomes."""
    of_failures = 2 * failed.sum() <= len(failed)
    rungs, step = ladder.rungs[failed == of_failures], ladder.step
    mean = ladder.lowest + step * (rungs.mean() + (-0.5 if of_failures else 0.5))
    spread = float(rungs.var())
    is_wide = spread > _LEAST_D + 1e-12
    doubt = (
        f"Dixon–Mood's D is {spread:.2g}, and its formula needs more than {_LEAST_D}. So its sigma "
        "is only a convention, 0.53 steps."
    )
    return DixonMood(
        ladder.scale,
        float(np.exp(mean) if ladder.scale == "log" else mean),
        step * (1.62 * (spread + 0.029) if is_wide else 0.53),
        step,
        "failure" if of_failures else "runout",
        len(rungs),
        spread,
        () if is_wide else (doubt,),
    )
