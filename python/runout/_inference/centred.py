"""A Box–Cox curve in a form that survives printing.

Where S^lam is small, beta0 and beta1 / lam are huge and nearly equal, and the curve lies in digits
that no table shows. Measured from a stress S0 among the tests, nothing cancels:

    beta0 + beta1 (S^lam − 1) / lam = log N(S0) + beta1 S0^lam ((S / S0)^lam − 1) / lam
"""

import math

import numpy as np

from .estimate import Estimate
from .models import FACTS

# From here, five digits of beta0 leave an error of 0.5% in life.
_LARGE = 100
# The fraction failing at ε = 0.
_AT_ZERO = {"weibull": 1 - 1 / math.e, "frechet": 1 / math.e}


def centred_form(estimate: Estimate) -> list[str]:
    """A paragraph with that form, if the fit's printed parameters would mislead."""
    if not FACTS[estimate.relationship].is_box_cox or estimate.core.status() != "converged":
        return []
    beta0, beta1, lam = (estimate.parameters[name] for name in ("beta0", "beta1", "lam"))
    if not (_LARGE <= abs(beta0) < math.inf and 0 < abs(beta1) < math.inf and abs(lam) > 0.01):
        return []
    centre = float(f"{np.median(estimate.data.stress[estimate.data.failed]):.4g}")
    level = math.log(estimate.found().life(centre, _AT_ZERO.get(str(estimate.distribution), 0.5)))
    slope = math.exp(math.log(abs(beta1)) + lam * math.log(centre))
    return [
        "In these units beta0 and beta1 nearly cancel, so their printed digits do not give the "
        "curve. In place of beta0 + beta1 (S^lam - 1) / lam, use "
        f"{level:.6g} {'-' if beta1 < 0 else '+'} {slope:.6g} ((S / {centre:g})^lam - 1) / lam."
    ]
