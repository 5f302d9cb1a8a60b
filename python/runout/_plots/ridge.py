"""A grid that follows the ridge of a two-dimensional profile.

The ridge of two correlated parameters, such as an intercept and a slope, can pass between the
points of any square grid. So each value of the first gets its own range of the second.
"""

import numpy as np
from matplotlib.transforms import Transform

from .._base.arrays import Floats
from .._fitting.fit import Fit
from .._inference.profile import Profile

# A root that is well outside the last contour.
_FOOT = 4.0
_POINTS = 21
_ENOUGH_ABOVE_FOOT = 12
_MOST_ZOOMS = 5


def root_of(relative_likelihood: Floats) -> Floats:
    """The root of the deviance, which is nearly linear, and so the best thing to interpolate."""
    return np.asarray(np.sqrt(-2 * np.log(np.maximum(relative_likelihood, 1e-300))))


def _summit(loglik: Floats, root: Floats) -> tuple[int, int]:
    """The nearest points on either side of all that is above the foot, or else of the highest."""
    inside = np.r_[np.flatnonzero(root < _FOOT), loglik.argmax()]
    return max(inside.min() - 1, 0), min(inside.max() + 1, len(root) - 1)


def follow_ridge(fit: Fit, coarse: Profile, scale: Transform) -> tuple[Floats, Floats]:
    """For each value of the first quantity, a row of the second on its `scale`, and the roots.

    The middle of every row is on the ridge.
    """
    from scipy.interpolate import PchipInterpolator

    (name, values), (other, start) = coarse.values.items()
    rows, roots = [], []
    for i, value in enumerate(values):
        y, loglik = scale.transform(start), coarse.loglik[i]
        root = root_of(coarse.relative_likelihood[i])
        first, last = _summit(loglik, root)
        for _ in range(_MOST_ZOOMS):
            if last - first > _ENOUGH_ABOVE_FOOT or not np.isfinite(loglik.max()):
                break
            y = np.linspace(y[first], y[last], _POINTS)
            closer = scale.inverted().transform(y)
            found = fit.profile(name, other, values=[value], other_values=closer)
            loglik, root = found.loglik[0], root_of(found.relative_likelihood[0])
            first, last = _summit(loglik, root)
        row = np.interp(np.linspace(-1, 1, 101), [-1, 0, 1], y[[first, loglik.argmax(), last]])
        # Far out, the values of a grid can be too close to tell apart.
        y, distinct = np.unique(y, return_index=True)
        rows.append(row)
        roots.append(np.sqrt(np.abs(PchipInterpolator(y, root[distinct] ** 2)(row))))
    return np.array(rows), np.array(roots)
