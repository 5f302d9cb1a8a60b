"""The scaling, the three forms of the parameters, and the delta method that links them.

Liu and Meeker (2024, steps 1, 8 and 10) go from the unrestricted stable parameters (USPs) to the
traditional parameters of the scaled data, and on to those of the data as given. By the chain rule,
the covariance at each link is J V Jᵀ, where V is that of the search's own coordinates and J the
Jacobian of the whole way from those. The core gives each map and its J. No link starts from the
rounded result of the one before, so an infinite USP or a huge intercept spoils only its own row.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import _core
from .._base.arrays import Floats, frozen
from .._base.errors import check_choice
from .._base.mapping import Named
from .._values.display import Block, Table, cell
from .._values.result import Tabular
from .centred import centred_form
from .custom import CustomRelationship, refuse_scaled
from .estimate import Estimate
from .models import model_name

# In the order of the core's Form.
FORMS = ("usp", "scaled", "unscaled")
# Differences take these steps, in standard errors. The second checks the first.
_STEPS = (1e-4, 7e-4)


def units_of(estimate: Estimate) -> Named[float]:
    """The largest stress and cycles: with effects, once the specimens are in one condition."""
    if estimate.effects is None:
        data = estimate.data
        return Named(stress=float(data.stress.max()), cycles=float(data.cycles.max()))
    return Named(zip(("stress", "cycles"), estimate.core.scaling(), strict=True))


@dataclass(frozen=True, repr=False, eq=False)
class Estimates(Tabular):
    """One form of a fit's parameters. Get it from `Fit.estimates`.

    Attributes:
        form: "usp", "scaled" or "unscaled".
        values: By name. At a limit, some are infinite or NaN.
        standard_errors: 0 for what `fixed` settles, and NaN for one at the end of its range.
        covariance: In the order of `values`.
    """

    form: str
    values: Mapping[str, float]
    standard_errors: Mapping[str, float]
    covariance: Floats
    _estimate: Estimate

    def _columns(self) -> Mapping[str, Any]:
        return {
            "parameter": list(self.values),
            "estimate": list(self.values.values()),
            "standard_error": list(self.standard_errors.values()),
        }

    def _blocks(self) -> Sequence[Block]:
        estimate = self._estimate
        scaling = units_of(estimate)
        units = f"stress / {cell(scaling['stress'])} and cycles / {cell(scaling['cycles'])}"
        kind = "Unrestricted stable" if self.form == "usp" else "Traditional"
        as_given = self.form == "unscaled" or isinstance(estimate.relationship, CustomRelationship)
        return [
            f"{kind} parameters of {model_name(estimate)}, for "
            + ("the data as given" if as_given else units),
            Table({name.replace("_", " "): x for name, x in self._columns().items()}),
            *(centred_form(estimate) if as_given else []),
            *([] if estimate.core.status() == "converged" else [estimate.core.message()]),
        ]


def _propagate(jacobian: Floats, working: _core.Working) -> Floats:
    with np.errstate(all="ignore"):
        covariance: Floats = jacobian @ np.array(working.covariance) @ jacobian.T
    return covariance


def _zero_what_is_settled(jacobian: Floats, held: Floats) -> None:
    """A row that is a blend of the fixed parameters' rows has no variance but rounding error."""
    basis = np.linalg.qr(held.T).Q
    for row in jacobian:
        if np.abs(row - basis @ (basis.T @ row)).max() <= 1e-7 * np.abs(row).max():
            row[:] = 0


def estimates_of(estimate: Estimate, form: str) -> Estimates:
    check_choice("form of the parameters", form, FORMS)
    if form == "scaled":
        refuse_scaled(estimate.relationship)
    names = estimate.usp_names if form == "usp" else estimate.names
    values, rows = _core.mapped(estimate.core, FORMS.index(form))
    covariance = np.full((len(names), len(names)), np.nan)
    if estimate.core.has_estimate():
        working, jacobian = _core.Working(estimate.core), np.array(rows)
        # The core has done so for the parameters that were themselves fixed.
        if working.held and form != "unscaled":
            _zero_what_is_settled(jacobian, np.array(working.held))
        covariance = _propagate(jacobian, working)
    errors = np.sqrt(np.abs(covariance.diagonal())).tolist()
    return Estimates(
        form,
        Named(zip(names, values, strict=True)),
        Named(zip(names, errors, strict=True)),
        frozen(covariance),
        estimate,
    )


def point_of(estimate: Estimate) -> _core.ModelPoint:
    return _core.ModelPoint.at(estimate.found(), _core.Working(estimate.found()).theta)


def standard_error(estimate: Estimate, function: Callable[[_core.ModelPoint], float]) -> float:
    """That of any function of the curve, by differences in the search's own coordinates.

    It is NaN where the function is level or rough, since the delta method then does not hold.
    """
    working = _core.Working(estimate.found())
    theta, spread = np.array(working.theta), np.sqrt(np.abs(np.diag(working.covariance)))

    def slope(i: int, step: float) -> float:
        move = np.eye(len(theta))[i] * max(step * spread[i], 1e-9 * (1 + abs(theta[i])))
        ends = np.clip([theta - move, theta + move], working.lower, working.upper)
        before, after = (function(_core.ModelPoint.at(estimate.core, x.tolist())) for x in ends)
        return (after - before) / float(ends[1, i] - ends[0, i])

    slopes = [[slope(i, h) if x > 0 else 0.0 for i, x in enumerate(spread)] for h in _STEPS]
    error, check = np.sqrt(np.abs(_propagate(np.array(slopes), working).diagonal())).tolist()
    return float(error) if abs(error - check) < 1e-3 * error else np.nan
