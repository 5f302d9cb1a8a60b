"""A prior for one parameter, given by its range (Liu and Meeker 2024, section 2.2, step 3)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from .._base.arguments import one_number
from .._base.errors import check_choice
from .._values.display import Block, cell
from .._values.result import Result


@dataclass(frozen=True, repr=False, kw_only=True)
class Prior(Result):
    """What is known of one parameter before the test: `normal`, `student_t` or `flat`.

    For `sigma`, a strength, a life, `fatigue_limit` and `slope`, the distribution is that of its
    logarithm.

    Attributes:
        family: "normal", "student_t" or "flat".
        low, high: Its 0.005 and 0.995 quantiles, so the range holds 99% of the probability.
        dof: The degrees of freedom of Student's t; else infinite.
    """

    family: str
    low: float = -math.inf
    high: float = math.inf
    dof: float = math.inf

    def __post_init__(self) -> None:
        check_choice("family of priors", self.family, ("normal", "student_t", "flat"))
        for name in ("low", "high", "dof"):
            object.__setattr__(self, name, one_number(name, getattr(self, name)))
        if self.family == "flat":
            if (self.low, self.high) != (-math.inf, math.inf):
                raise ValueError("A flat prior has no range. Use Prior.normal to give one.")
        elif not 0 < self.high - self.low < math.inf:
            raise ValueError(
                f"A prior runs from {self.low} to {self.high}: give finite numbers, with low below "
                "high."
            )
        if self.family != "student_t" and self.dof != math.inf:
            raise ValueError(f"A {self.family} prior has no dof. Use Prior.student_t to give one.")
        if not self.dof >= 1:
            raise ValueError(f"dof is {self.dof}: give 1 or more degrees of freedom.")

    @classmethod
    def normal(cls, *, low: float, high: float) -> "Prior":
        """The normal distribution whose 0.005 and 0.995 quantiles are `low` and `high`."""
        return cls(family="normal", low=low, high=high)

    @classmethod
    def student_t(cls, *, low: float, high: float, dof: float = 4) -> "Prior":
        """Student's t with `dof` degrees of freedom, and `low` and `high` as for `normal`.

        Its long tails yield to contrary data.
        """
        return cls(family="student_t", low=low, high=high, dof=dof)

    @classmethod
    def flat(cls) -> "Prior":
        """Uniform over the whole line, for a USP."""
        return cls(family="flat")

    def _blocks(self) -> Sequence[Block]:
        if self.family == "flat":
            return ["Prior: flat"]
        return [
            f"Prior: {kind_of(self)}, 99% from {cell(self.low)} to {cell(self.high)}",
            "It is on the log scale for sigma, a strength, a life, fatigue_limit and slope, and "
            "otherwise on the linear scale. Scatter (sigma) is in natural logarithms.",
        ]


def location_and_scale(prior: Prior) -> tuple[float, float]:
    from scipy.special import ndtri, stdtrit

    if prior.family == "flat":
        return 0.0, math.inf
    standard = ndtri(0.995) if prior.dof == math.inf else stdtrit(prior.dof, 0.995)
    half = (prior.high - prior.low) / 2
    return prior.low + half, half / float(standard)


def kind_of(prior: Prior) -> str:
    return f"t ({cell(prior.dof)} dof)" if prior.family == "student_t" else prior.family
