"""The likelihood-ratio test between two nested fits."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .. import _core
from .._base.arrays import Indices
from .._inference.estimate import Estimate
from .._inference.models import FACTS, model_name
from .._values.data import Data
from .._values.display import Block
from .._values.result import Result, columns_of
from .fit import Fit, estimate_of
from .nested_effects import effects_are_nested, lot_boundaries, own_fixed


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


def _nesting(smaller: Estimate, larger: Estimate) -> _core.Nested | None:
    """How the one relationship lies within the other, if it is another and does."""
    within = {each.relationship.name: each for each in FACTS[larger.relationship].nested}
    return None if smaller.relationship == larger.relationship else within.get(smaller.relationship)


def _matched(smaller: Data, larger: Data) -> list[Indices]:
    """The order of the rows of each, in which they are the same specimens."""
    shared = [name for name in smaller.covariates if name in larger.covariates]
    orders, tables = [], []
    for data in (smaller, larger):
        own = [x for name, x in columns_of(data).items() if name not in data.covariates]
        orders.append(np.lexsort([*(data.covariates[name] for name in shared), *own]))
        tables.append(np.column_stack(own)[orders[-1]])
    if not np.array_equal(tables[0], tables[1], equal_nan=True):
        raise ValueError("The two fits are of different data: fit both to the same specimens.")
    return orders


def _check_nested(smaller: Estimate, larger: Estimate) -> None:
    orders = _matched(smaller.data, larger.data)
    if (smaller.effects or larger.effects) and not effects_are_nested(smaller, larger, *orders):
        raise ValueError(
            "The first fit is not nested in the second: its effects, mean stress or lots are no "
            "special case of the other's. Give first the fit with fewer, or compare by AIC."
        )
    how, held = _nesting(smaller, larger), own_fixed(larger)
    shared = smaller.fixed.items() >= held.items()
    if how is None:
        nested = smaller.relationship == larger.relationship and shared
    else:
        nested = not held or (how.same_names and shared)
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
    if how is not None and how.capped and smaller.parameters[how.capped] > how.cap:
        raise ValueError(
            f"This {smaller.relationship} curve has {how.capped} above {how.cap:g}, which "
            f"{larger.relationship} cannot reach, so it is not nested. Compare by AIC."
        )


def _zeros(fit: Estimate) -> int:
    """How many parameters are at zero, the end of their range, whatever the data."""
    return int((FACTS[fit.relationship].ends_at_zero, 0) in fit.fixed.items())


def _boundaries(smaller: Estimate, larger: Estimate) -> int:
    """How many parameters the smaller fit puts on a boundary. More than one is irregular."""
    how = _nesting(smaller, larger)
    of_curve = _zeros(smaller) - _zeros(larger) + (0 if how is None else how.boundaries)
    return of_curve + lot_boundaries(smaller, larger)


def likelihood_ratio_test(smaller_fit: Fit, larger_fit: Fit) -> LikelihoodRatioTest:
    """Test a fit against a larger one of the same data, in which it is nested.

    A limiting case lies on the boundary of the larger model, as does a fit without its lots, and
    the reference distribution allows for that.

    Args:
        smaller_fit: It fixes more parameters, has fewer effects, or is a limiting case.
        larger_fit: It has the same distribution.
    """
    from scipy.special import chdtrc

    smaller, larger = (estimate_of(each) for each in (smaller_fit, larger_fit))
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
