"""What the core found for one model and one set of data."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .. import _core
from .._base.arguments import named_numbers
from .._base.arrays import Floats
from .._base.errors import FitError, check_choice
from .._base.mapping import Named
from .._values.data import Data, starts_of, take
from .cancelling import rounding_doubts
from .custom import CustomRelationship, relationship_of, turning_doubts
from .effects import Conditions, Effects, checked_conditions, core_inputs, in_words, pooling_doubts
from .models import FACTS, PARAMETERS, USPS, Distribution, core_model, simplest
from .slope import slope_doubts

# From the study in docs/methods/coverage.md.
_ENOUGH_LOTS = 10


@dataclass(frozen=True, eq=False, slots=True)
class Estimate:
    """The record behind a `Fit`, which all inference takes.

    Attributes:
        core: The outcome of the search, whatever its status. To compute with it, use `found`.
        fixed: The parameters that were held.
        limit_of: The estimate whose limiting case this is.
        effects: What it makes of the covariates, or None if nothing.
        conditions: The value of each covariate that it predicts for.
    """

    core: _core.Fit
    data: Data
    fixed: Mapping[str, float] = field(default_factory=Named)
    derivatives: str = "exact"
    limit_of: "Estimate | None" = None
    effects: Effects | None = None
    conditions: Conditions = field(default_factory=Named)

    def found(self) -> _core.Fit:
        """`core`, or `FitError` if the search gave no estimate."""
        if not self.core.has_estimate():
            raise FitError(self.core.message())
        return self.core

    def refuse_effects(self, what: str) -> None:
        if self.effects is not None:
            raise ValueError(f"{what} cannot take a fit with effects, a ratio or lots.")

    def at(self, conditions: Conditions) -> "Estimate":
        given = checked_conditions("at", conditions)
        core, whole = self.core.at(given), self.limit_of and self.limit_of.at(given)
        return replace(
            self, core=core, limit_of=whole, conditions=Named({**self.conditions, **given})
        )

    @property
    def untested(self) -> str:
        """How the `conditions` lie outside those tested, if they do."""
        return self.core.untested({}) if self.conditions else ""

    @property
    def subject(self) -> str:
        """What it predicts for, such as "R = 0.3, and a part from a new lot", or else ""."""
        lot = "a part from a new lot" if self.effects and self.effects.lot else ""
        return ", and ".join(filter(None, (in_words(self.conditions), lot)))

    @property
    def effect_fields(self) -> dict[str, Any]:
        """What `to_dict` says of its effects."""
        return {**self.effects.arguments, "at": self.conditions} if self.effects else {}

    @property
    def lacking(self) -> tuple[str, ...]:
        """The covariates whose values it needs before it can predict."""
        return () if self.effects is None or self.conditions else self.effects.needed

    @property
    def specimens(self) -> Data:
        """The data or, with effects, what they would have been in the `conditions`."""
        if self.effects is None:
            return self.data
        stress, cycles = self.found().moved_specimens()
        intact_at = cycles * (starts_of(self.data) / self.data.cycles)
        return take(self.data, stress=stress, cycles=cycles, intact_at=intact_at)

    @property
    def names(self) -> tuple[str, ...]:
        """Of the parameters."""
        return tuple(self.core.parameter_names()) if self.effects else PARAMETERS[self.relationship]

    @property
    def usp_names(self) -> tuple[str, ...]:
        return tuple(self.core.usp_names()) if self.effects else USPS[self.relationship]

    @property
    def relationship(self) -> str:
        return relationship_of(self.core)

    @property
    def distribution(self) -> Distribution:
        life, limit = self.core.distribution(), self.core.limit_distribution()
        return life if limit is None else simplest((life, limit.name))

    @property
    def parameters(self) -> Named[float]:
        return Named(zip(self.names, self.core.parameters(), strict=True))

    @property
    def usp(self) -> Named[float]:
        return Named(zip(self.usp_names, self.core.diagnostics().usp, strict=True))

    @property
    def limit(self) -> "Estimate | None":
        core = self.core.limit()
        if core is None:
            return None
        columns = core.parameter_names(), core.parameters(), core.standard_errors()
        fixed = Named((name, x) for name, x, error in zip(*columns, strict=True) if error == 0)
        return replace(self, core=core, fixed=fixed, limit_of=self)

    @property
    def fixed_if_whole(self) -> Mapping[str, float] | None:
        """`fixed`, or None for a limit that holds a parameter of the full model, not of its own."""
        whole = self.core.free_parameters() + len(self.fixed) == len(self.parameters)
        return self.fixed if whole else None

    @property
    def doubts(self) -> tuple[str, ...]:
        """About the data, and about what was fixed."""
        doubts = (*self.core.warnings(), *self.fixed_doubts)
        if self.data.covariates:
            doubts += tuple(pooling_doubts(self.data, self.effects))
        return doubts

    @property
    def fixed_doubts(self) -> tuple[str, ...]:
        whole = self.limit_of or self
        # What follows takes each parameter for that of a built-in relationship.
        if not whole.fixed or isinstance(self.relationship, CustomRelationship):
            return ()
        doubts = rounding_doubts(self.relationship, self.fixed) if self.core.has_estimate() else []
        if (slope := self.fixed.get("beta1", 0)) > 0:
            doubts.append(
                f"beta1 is fixed at {slope:g}, so life rises with stress. For a curve S^m N = A, "
                f"beta1 is -m: give {-slope:g}."
            )
        b, c = whole.parameters.get("b", np.nan), whole.fixed.get("c", np.nan)
        if b < c:
            doubts.append(
                f"The fixed c = {c:g} has no effect on this fit, which is a line of slope "
                f"b = {b:.4g}. That is outside the model, in which c is steeper than b. Fix c "
                "below that slope, or fit basquin."
            )
        return (*doubts, *slope_doubts(whole.core, self.data, whole.fixed, effects=self.effects))

    @property
    def lot_doubts(self) -> tuple[str, ...]:
        """About any bound on the life or the strength of a part from a new lot."""
        if not (self.effects and self.effects.lot) or "sigma_lot" in self.fixed:
            return ()
        lots = len(np.unique(self.data.covariates[self.effects.lot][self.data.failed]))
        doubt = (
            f"With failures from only {lots} lots, the scatter between lots is poorly known, and "
            "bounds hold less often than they say: with five, a calibrated 95% bound held about "
            "92% of the time in simulation. Test more lots, or fix sigma_lot at a cautious value."
        )
        return (doubt,) if lots < _ENOUGH_LOTS else ()

    def shape_doubts(self, at: Mapping[str, Floats]) -> tuple[str, ...]:
        """If a typed curve turns back or ends between the tests and the points `at`."""
        relationship = self.relationship
        if not isinstance(relationship, CustomRelationship):
            return ()
        return turning_doubts(self.found(), relationship, self.specimens, at)

    def strength_doubts(self, cycles: Floats, p: Floats) -> tuple[str, ...]:
        if np.all(self.found().strength_is_unique(cycles, p)):
            return self.shape_doubts({"cycles": cycles})
        if isinstance(self.relationship, CustomRelationship):
            return (
                f"This {self.relationship} curve turns back, so the strength is not unique. The "
                "one given is where life falls with stress, or NaN if there is none.",
            )
        if not FACTS[self.relationship].scatter_varies:
            return ("Life does not fall with stress on this line, so its strength is NaN.",)
        return (
            f"A quantile curve of this {self.relationship} fit turns back, so the strength is "
            "not unique. The one given is where life falls with stress, or NaN if there is "
            "none. A relationship with constant scatter has no such trouble.",
        )

    def __reduce__(self) -> tuple[Any, ...]:
        # Fitting is deterministic and takes less time than most pickles.
        if self.limit_of is not None:
            return getattr, (self.limit_of, "limit")
        if self.conditions:
            return Estimate.at, (replace(self, conditions=Named()), self.conditions)
        model = self.relationship, self.distribution, self.fixed, self.derivatives, self.effects
        return search, (self.data, *model)


def search(
    data: Data,
    relationship: str,
    distribution: Distribution,
    fixed: Mapping[str, float] | None = None,
    derivatives: str = "exact",
    effects: Effects | None = None,
) -> Estimate:
    """Maximise the likelihood. The arguments are those of `runout.fit`."""
    check_choice("kind of derivatives", derivatives, ("exact", "finite"))
    held = named_numbers("fixed", fixed)
    model = core_model(relationship, distribution)
    specimens, asked = core_inputs(data, effects)
    core = _core.fit(specimens, *model, held, derivatives == "finite", asked)
    return Estimate(core, data, Named(held), derivatives, None, effects)
