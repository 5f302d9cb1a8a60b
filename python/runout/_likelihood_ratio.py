"""The likelihood-ratio test between two nested fits."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ._display import Block, Result
from ._fit import Fit, check_fit
from ._models import LIMITS

# A straight line with constant scatter lies inside these relationships, not on their boundary.
_LINE_INSIDE = ("box_cox",)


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

    def _fields(self) -> Mapping[str, Any]:
        return vars(self)

    def _blocks(self) -> Sequence[Block]:
        return [
            f"Likelihood ratio {self.statistic:.3f}, dof {self.dof}, p = {self.p_value:.3g}",
            f"Reference distribution: {self.reference}.",
        ]


def _check_nested(smaller: Fit, larger: Fit) -> None:
    for each in (smaller, larger):
        check_fit(each)
        each._estimate()
    rows = [np.column_stack(list(each.data._columns().values())) for each in (smaller, larger)]
    first, second = (table[np.lexsort(table.T)] for table in rows)
    if not np.array_equal(first, second):
        raise ValueError("The two fits are of different data: fit both to the same specimens.")
    if smaller.relationship == larger.relationship:
        nested = smaller.fixed.items() >= larger.fixed.items()
    else:
        inside = smaller.relationship == "basquin" and larger.relationship in _LINE_INSIDE
        nested = not larger.fixed and (
            inside or smaller.relationship in LIMITS[larger.relationship]
        )
    if (
        not nested
        or smaller.distribution != larger.distribution
        or smaller._core.free_parameters() >= larger._core.free_parameters()
    ):
        raise ValueError(
            f"{smaller._name()} is not nested in {larger._name()}. Give first a fit with the same "
            "distribution that fixes more parameters or is a limiting case, or compare by AIC."
        )


def likelihood_ratio_test(smaller_fit: Fit, larger_fit: Fit) -> LikelihoodRatioTest:
    """Test a fit against a larger one of the same data, in which it is nested.

    The smaller fit fixes more parameters, or is a limiting case of the larger. A limiting case
    lies on the boundary of the larger model, and the reference distribution allows for that.
    """
    from scipy.special import chdtrc

    _check_nested(smaller_fit, larger_fit)
    dof = larger_fit._core.free_parameters() - smaller_fit._core.free_parameters()
    gain = larger_fit.loglik - smaller_fit.loglik
    statistic = 2 * gain if gain > 1e-8 else 0.0

    def tail(degrees: int) -> float:
        return float(chdtrc(degrees, statistic)) if degrees else float(statistic == 0)

    pair = {smaller_fit.relationship, larger_fit.relationship}
    if smaller_fit.relationship not in LIMITS[larger_fit.relationship]:
        return LikelihoodRatioTest(statistic, dof, tail(dof), f"chi-square with {dof} dof")
    steps = len(larger_fit.parameters) - len(smaller_fit.parameters)
    if steps == 1 and "piecewise_linear" not in pair:
        # One parameter on its boundary (Self and Liang 1987).
        mixture = f"an equal mixture of chi-square with {dof - 1} and with {dof} dof (a boundary)"
        return LikelihoodRatioTest(statistic, dof, (tail(dof - 1) + tail(dof)) / 2, mixture)
    reference = f"chi-square with {dof} dof, as a conservative stand-in (an irregular boundary)"
    return LikelihoodRatioTest(statistic, dof, tail(dof), reference)
