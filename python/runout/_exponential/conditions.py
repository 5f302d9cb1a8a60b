"""The tested region, and the physical conditions of section 3.1 over it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy

from .._base.arrays import Flags, Floats
from .._values.display import Block, Table
from .._values.result import Tabular
from .models import terms
from .specimens import Specimens, logs_of

# A derivative of H this small is zero, to the accuracy of the solver.
ZERO = 1e-6
_POINTS_ON_AN_EDGE = 32

_STATEMENTS = {
    "cycles": "More fail as cycles rise",
    "stress_min": "No more fail as stress_min rises",
    "stress_max": "No fewer fail as stress_max rises",
    "curvature_at_stress_min": "Zero percentile is convex at constant stress_min",
    "curvature_at_stress_max": "Zero percentile is convex at constant stress_max",
}


class Region:
    """The convex hull, in logarithms, of the stresses with failures, and the tested lives.

    Stresses with only runouts are left out of the hull: they may be below the endurance limit,
    where the cdf does not rise with life.
    """

    def __init__(self, specimens: Specimens) -> None:
        m, M, x = logs_of(specimens)
        hull = scipy.spatial.ConvexHull(np.column_stack([m, M])[specimens.failed])
        self._faces: Floats = hull.equations
        self._corners: Floats = hull.points[hull.vertices]
        self._m, self._M = np.array([m.min(), m.max()]), np.array([M.min(), M.max()])
        self.log_lives = np.array([x[specimens.failed].min(), x.max()])

    def contains(self, m: Floats, M: Floats) -> Flags:
        inside = np.ones(m.shape, dtype=bool)
        for by_m, by_M, offset in self._faces:
            inside &= by_m * m + by_M * M + offset < 1e-9
        return inside

    def _outline(self) -> tuple[Floats, Floats]:
        """Where a bilinear function can be least: at a corner, or along a slanting edge."""
        points = [
            np.linspace(a, b, 1 if (a == b).any() else _POINTS_ON_AN_EDGE, endpoint=False)
            for a, b in zip(self._corners, np.roll(self._corners, 1, axis=0), strict=True)
        ]
        m, M = np.concatenate(points).T
        return m, M

    def linear_conditions(self) -> dict[str, Floats]:
        """For each of the three conditions that are linear, rows with rows @ C ≥ 0."""
        x = self.log_lives[:, None]
        return {
            "cycles": terms(*self._outline(), 0, by="x"),
            "stress_min": -terms(0, self._M, x, by="m").reshape(-1, 8),
            "stress_max": terms(self._m, 0, x, by="M").reshape(-1, 8),
        }

    def curvatures(self, coefficients: Floats) -> dict[str, Floats]:
        """∂² log N / ∂(log R)² along H = 0, with either stress held. It is 2 H_xs H_s / H_x²."""
        m, M = self._outline()
        slope = terms(m, M, 0, by="x") @ coefficients
        m, M, slope = m[slope > ZERO], M[slope > ZERO], slope[slope > ZERO]
        x = -(terms(m, M, 0) @ coefficients) / slope

        def along(s: str) -> Floats:
            mixed, direct = (terms(m, M, x, by) @ coefficients for by in ("x" + s, s))
            return np.asarray(2 * mixed * direct / slope**2)

        return {"curvature_at_stress_min": along("M"), "curvature_at_stress_max": along("m")}


@dataclass(frozen=True, repr=False)
class Conditions(Tabular):
    """The five physical conditions, in the paper's order.

    Attributes:
        name: A short name for each condition.
        margin: The least value, over the tested region, of the derivative or curvature that
            must not be negative. Zero for an enforced condition means that it shaped the fit.
        enforced: Whether the fit was made to meet the condition.
    """

    name: tuple[str, ...]
    margin: tuple[float, ...]
    enforced: tuple[bool, ...]

    @property
    def holds(self) -> tuple[bool, ...]:
        """For each condition, whether its margin is zero or more."""
        return tuple(margin >= 0 for margin in self.margin)

    def _fields(self) -> Mapping[str, Any]:
        return {key: getattr(self, key) for key in ("name", "holds", "margin", "enforced")}

    def _blocks(self) -> Sequence[Block]:
        columns = dict(self._columns())
        statements = [_STATEMENTS[name] for name in columns.pop("name")]
        return [Table({"physical condition": statements, **columns})]


def check_conditions(region: Region, coefficients: Floats, *, enforced: bool) -> Conditions:
    linear = {name: rows @ coefficients for name, rows in region.linear_conditions().items()}
    values = linear | region.curvatures(coefficients)
    least = [float(value.min()) if value.size else np.nan for value in values.values()]
    return Conditions(
        tuple(values),
        tuple(0.0 if abs(margin) < ZERO else margin for margin in least),
        tuple(enforced and name in linear for name in values),
    )
