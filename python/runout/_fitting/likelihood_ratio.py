"""The likelihood-ratio test between two nested fits."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._inference.estimate import Estimate
from .._inference.models import LIMITS, ZERO_LIMITS, model_name
from .._values.display import Block
from .._values.result import Result, columns_of
from .fit import Fit, estimate_of

# What is nested in each relationship, besides its limiting cases.
_ALSO_NESTED = {
    "box_cox": ("basquin",),
    "box_cox_strength": ("basquin",),
    "fatigue_limit": ("basquin", "stromeyer"),
    "bastenaire": ("basquin",),
}
# The parameters whose range ends at zero. The E of a hyperbola is a logarithm, and has no end.
_ENDING_AT_ZERO = {**ZERO_LIMITS, "stromeyer": "gamma", "bastenaire": "E", "coffin_manson": "b"}


@dataclass(frozen=True, repr=False)
class LikelihoodRatioTest(Result):
    """Whether a larger model fits significantly better than one nested in it.

    Attributes:
        statistic: Twice the gain in log-likelihood.
        dof: The number of extra free parameters.
        p_value: The large-sample chance of a gain this large if the smaller model is true.
        reference: The distribution that `p_value` comes from, in words.
    """

    statistic: float
    dof: int
    p_value: float
    reference: str

    def _blocks(self) -> Sequence[Block]:
        return [
            f"Likelihood ratio {self.statistic:.3f}, dof {self.dof}, p = {self.p_value:.3g}",
            f"Reference distribution: {self.reference}.",
        ]


def _check_nested(smaller: Estimate, larger: Estimate) -> None:
    rows = [np.column_stack(list(columns_of(each.data).values())) for each in (smaller, larger)]
    first, second = (table[np.lexsort(table.T)] for table in rows)
    if not np.array_equal(first, second):
        raise ValueError("The two fits are of different data: fit both to the same specimens.")
    if smaller.relationship == larger.relationship:
        nested = smaller.fixed.items() >= larger.fixed.items()
    else:
        simpler = LIMITS[larger.relationship] + _ALSO_NESTED.get(larger.relationship, ())
        shared = smaller.fixed.items() >= larger.fixed.items()
        # The same name means the same thing in these two.
        alike = (smaller.relationship, larger.relationship) == ("stromeyer", "fatigue_limit")
        nested = smaller.relationship in simpler and (not larger.fixed or (alike and shared))
    if (
        not nested
        or larger.fixed_if_whole is None
        or smaller.core.distribution() != larger.core.distribution()
        or smaller.core.limit_distribution() not in (None, larger.core.limit_distribution())
        or smaller.core.free_parameters() >= larger.core.free_parameters()
    ):
        raise ValueError(
            f"{model_name(smaller)} is not nested in {model_name(larger)}. Give first a fit with "
            "the same distribution that fixes more parameters or is a limiting case, or compare by "
            "AIC."
        )
    if larger.relationship == "bastenaire" and smaller.parameters.get("beta1", -1) > -1:
        raise ValueError(
            f"This {smaller.relationship} curve has beta1 above -1, which bastenaire cannot reach, "
            "so it is not nested. Compare by AIC."
        )


def _zeros(fit: Estimate) -> int:
    """How many parameters are at zero, the end of their range, whatever the data."""
    name = _ENDING_AT_ZERO.get(fit.relationship)
    return int((name, 0) in fit.fixed.items())


def _boundaries(smaller: Estimate, larger: Estimate) -> int:
    """How many parameters the smaller fit puts on a boundary. More than one is irregular."""
    count = _zeros(smaller) - _zeros(larger)
    pair = (smaller.relationship, larger.relationship)
    if smaller.relationship in LIMITS[larger.relationship] or pair == ("basquin", "bastenaire"):
        count += len(larger.parameters) - len(smaller.parameters) + ("piecewise_linear" in pair)
    return count + (pair == ("basquin", "fatigue_limit"))


def likelihood_ratio_test(smaller_fit: Fit, larger_fit: Fit) -> LikelihoodRatioTest:
    """Test a fit against a larger one of the same data, in which it is nested.

    The smaller fit fixes more parameters, or is a limiting case of the larger. A limiting case
    lies on the boundary of the larger model, and the reference distribution allows for that.
    """
    from scipy.special import chdtrc

    smaller, larger = estimate_of(smaller_fit), estimate_of(larger_fit)
    dof = larger.found().free_parameters() - smaller.found().free_parameters()
    _check_nested(smaller, larger)
    gain = larger_fit.loglik - smaller_fit.loglik
    statistic = 2 * gain if gain > 1e-8 else 0.0

    def tail(degrees: int) -> float:
        return float(chdtrc(degrees, statistic)) if degrees else float(statistic == 0)

    boundaries = _boundaries(smaller, larger)
    if boundaries == 0:
        return LikelihoodRatioTest(statistic, dof, tail(dof), f"chi-square with {dof} dof")
    if boundaries == 1:
        # One parameter on its boundary (Self and Liang 1987).
        mixture = f"an equal mixture of chi-square with {dof - 1} and with {dof} dof (a boundary)"
        return LikelihoodRatioTest(statistic, dof, (tail(dof - 1) + tail(dof)) / 2, mixture)
    reference = f"chi-square with {dof} dof, as a conservative stand-in (an irregular boundary)"
    return LikelihoodRatioTest(statistic, dof, tail(dof), reference)
