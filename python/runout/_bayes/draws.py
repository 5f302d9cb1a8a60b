"""The chains of one posterior."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from .._base.arrays import Floats, frozen
from .._base.mapping import Named
from .._fitting.curves import Curves, points_of
from .._fitting.fit import Fit, estimate_of
from .._inference.effects import Conditions
from .._inference.engineering import depends_on_effects, figures_in, plain_parameters
from .._inference.estimate import Estimate
from .density import Density
from .mixing import Mixing


@dataclass(frozen=True, eq=False)
class Draws:
    """The record behind a `Posterior`. `usp` is chains × draws × USPs.

    It predicts for the `conditions`, and otherwise for those of the fit that was sampled.
    """

    density: Density
    usp: Floats
    seed: int
    thinning: int
    conditions: Conditions = field(default_factory=Named)

    def __post_init__(self) -> None:
        frozen(self.usp)

    def __reduce__(self) -> tuple[Any, ...]:
        return Draws, (self.density, self.usp, self.seed, self.thinning, self.conditions)

    @cached_property
    def fit(self) -> Fit:
        return self.density.fit.at(**self.conditions) if self.conditions else self.density.fit

    @property
    def estimate(self) -> Estimate:
        return estimate_of(self.fit)

    @property
    def points(self) -> Floats:
        """The chains, end to end."""
        return self.usp.reshape(-1, self.usp.shape[-1])

    @cached_property
    def named(self) -> Named[Floats]:
        """Chains × draws, for each traditional parameter and then each USP."""
        draws = dict(self.density.parameters(self.usp, scaled=False))
        for i, name in enumerate(self.density.names):
            draws.setdefault(name, self.usp[..., i])
        return Named(draws)

    @cached_property
    def mixing(self) -> Mixing:
        """NaN for a fixed parameter."""
        return Mixing.of(self.named, constant=self.fit.fixed)

    @cached_property
    def ridges(self) -> Mixing:
        return Mixing.across_ridges(self.usp)

    def shortfalls(self, *marks: float) -> list[str]:
        return self.mixing.shortfalls(*marks) or self.ridges.shortfalls(*marks)

    def every(self, about: int) -> slice:
        """Picks `about` so many of the draws, evenly from all chains."""
        return slice(None, None, max(len(self.points) // about, 1))

    def some_curves(self, about: int) -> Curves:
        core, of = self.density.core, self.estimate if self.estimate.effects else None
        rows = (core.full_summaries if of else core.summaries)(self.points[self.every(about)])
        return Curves(rows, self.fit.relationship, self.fit.distribution, _of=of)

    def figure(self, name: str) -> Floats:
        """One of `Fit.engineering`, in each draw."""
        figure = figures_in(self.estimate)[name]
        if depends_on_effects(self.estimate, name):
            return np.ravel(
                figure(plain_parameters(self.estimate, points_of(self.curves, self.estimate)))
            )
        return np.ravel(figure(self.named))

    @cached_property
    def curves(self) -> Curves:
        return self.some_curves(len(self.points))
