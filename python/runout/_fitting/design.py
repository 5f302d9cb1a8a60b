"""A design curve: the stress and the life that most parts exceed, with a stated confidence."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.arrays import frozen, positive, within
from .._base.errors import warn
from .._inference.damage import checked_history
from .._inference.exports import fatpack_below
from .._inference.models import model_name, simplest
from .._values.display import Block
from .._values.result import Tabular
from .design_record import DesignModel, DesignRecord, core_curve
from .design_table import lives_of, strengths_of
from .design_text import allowed_for, design_blocks, out_of_reach
from .fit import Fit, estimate_of
from .saving import saved_relationship, write_saved

DESIGN_FORMAT = "runout design curve"


@dataclass(frozen=True, repr=False, eq=False)
class DesignCurve(DesignRecord, Tabular):
    """One falling curve, straight on log-log axes between points. See `runout.design_curve`.

    Attributes:
        survival, confidence: As asked for. The confidence holds for each point by itself.
        fit: The best of the `models`, which gives any estimates shown beside the curve.
        models: Those that it allows for, and the part that each plays.
        method: "calibrated", "likelihood" or "posterior".
        replicates, seed: The simulated tests for each model, or a posterior's draws.
        cycles, stress: The points.
        doubts: Reasons for care. Each was also issued as a warning.
    """

    def strength(self, cycles: ArrayLike) -> Any:
        """The design strength at `cycles`: NaN past the curve's end, where the data cannot tell."""
        at = positive("cycles", cycles)
        warn(*out_of_reach(self, cycles=at))
        return core_curve(self).strength(at)

    def life(self, stress: ArrayLike) -> Any:
        """The design life at `stress`: NaN above the curve, and below it that of its last point."""
        at = positive("stress", stress)
        warn(*out_of_reach(self, stress=at))
        return core_curve(self).life(at)

    def miner_sum(self, stress: ArrayLike, cycles: ArrayLike) -> float:
        """The sum of cycles over design life, for `cycles` at each `stress`."""
        history = checked_history(cycles, stress=positive("stress", stress))
        return core_curve(self).miner_sum(*history.values())

    def to_fatpack(self, *, measure: str | None = None) -> Any:
        """Two lines that lie nowhere above this curve, as fatpack's curve, in ranges.

        `measure` says what the stresses of the tests are, if the data do not.
        """
        return fatpack_below(self.cycles, self.stress, self.fit.data, measure)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the curve and its data to `path` as JSON, which `runout.load` reads."""
        # The seed is text, since not every reader of JSON keeps 64 bits of a number.
        content = {**self._fields(), "seed": str(self.seed)}
        others = [model.relationship for model in self.models]
        estimate = estimate_of(self.fit)
        write_saved(path, DESIGN_FORMAT, estimate, self.fit, others, design=content)

    def _fields(self) -> Mapping[str, Any]:
        fields = {name: value for name, value in vars(self).items() if name != "fit"}
        return {**fields, **estimate_of(self.fit).effect_fields}

    def _columns(self) -> Mapping[str, Any]:
        names = np.empty(len(self.cycles), dtype=object)
        for model in self.models:
            for first, last in model.governs:
                names[(self.cycles >= first) & (self.cycles <= last)] = model_name(model)
        estimate = estimate_of(self.fit)
        data = estimate.specimens
        inside = within(self.cycles, data.cycles) & within(self.stress, data.stress)
        inside &= not estimate.untested
        return {
            "cycles": self.cycles,
            "stress": self.stress,
            "extrapolated": ~inside,
            "model": names,
        }

    def _blocks(self) -> Sequence[Block]:
        tables = strengths_of(self), lives_of(self)
        return [*design_blocks(self, *tables), *allowed_for(self), *self.doubts]


def restore_design(fit: Fit, document: dict[str, Any]) -> DesignCurve:
    saved = document["design"]
    models = tuple(
        DesignModel(
            saved_relationship(document, each["relationship"]),
            simplest(each["distribution"]),
            each["part"],
            each["gap"],
            tuple(map(tuple, each["governs"])),
        )
        for each in saved["models"]
    )
    points = {name: frozen(np.array(saved[name], dtype=float)) for name in ("cycles", "stress")}
    whole = {name: int(saved[name]) for name in ("replicates", "seed")}
    exact: dict[str, Any] = {"models": models, "doubts": tuple(saved["doubts"]), **points, **whole}
    plain = {name: saved[name] for name in ("survival", "confidence", "method")}
    return DesignCurve(fit=fit, **(plain | exact))
