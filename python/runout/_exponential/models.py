"""The eight terms of equation 21, and the submodels of section 3.2.

With x = log N, m = log σmin and M = log σmax, the cumulative hazard is
H = C0 + C1 x + C2 m + C3 M + C4 x m + C5 x M + C6 m M + C7 x m M.
It is linear in C, so that H and each of its derivatives is a row of terms times C.
"""

import math
from dataclasses import dataclass

import numpy as np

from .._base.arrays import Floats

NAMES = tuple(f"C{i}" for i in range(8))
_FACTORS = ("", "x", "m", "M", "xm", "xM", "mM", "xmM")
_C = np.eye(8)


def terms(m: Floats | float, M: Floats | float, x: Floats | float, by: str = "") -> Floats:
    """The rows, along a last axis, of H or of its derivative by some of "x", "m" and "M"."""
    values = {"x": x, "m": m, "M": M}
    rows = np.zeros((*np.broadcast(m, M, x).shape, 8))
    for column, factors in enumerate(_FACTORS):
        if all(name in factors for name in by):
            rows[..., column] = math.prod(values[name] for name in factors if name not in by)
    return rows


@dataclass(frozen=True)
class Model:
    """C = free.T @ θ for any θ, subject to signs @ C ≥ 0, all in the user's units."""

    free: Floats
    signs: Floats
    note: str = ""

    @property
    def has_interaction(self) -> bool:
        """Whether C6 is estimated."""
        return bool(self.free[:, 6].any())


MODELS = {
    # Equation 22 misprints its signs: these follow from section 3.1.
    "linear": Model(_C[:4], np.array([_C[1], -_C[2], _C[3]])),
    "independent_asymptotes": Model(
        _C[[0, 2, 3, 4, 5]],
        np.array([-_C[2], -_C[4], _C[3], _C[5], _C[4] + _C[5]]),
        "This model sets C1 = 0, with C2, C4 <= 0 and C3, C5, C4 + C5 >= 0, in the units given. "
        "Another unit of stress or of life gives a different model and different lives.",
    ),
    "fixed_asymptotes": Model(np.array([*_C[:4], _C[4] - _C[5], _C[6]]), _C[:0]),
    "general": Model(_C, _C[:0]),
}

METHODS = {"constrained": "constrained maximum likelihood", "cells": "cell estimates"}
