"""The log posterior as a plain callable."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

from numpy.typing import ArrayLike

from .. import _core
from .._base.arguments import seed_value, whole_number
from .._base.arrays import Floats, frozen, numbers
from .._base.errors import warn
from .._base.mapping import Named
from .._fitting.fit import Fit, estimate_of
from .._inference.estimate import search
from .._inference.models import PARAMETERS, USPS, model_name
from .._values.display import Block, Table
from .._values.result import Result
from .approximation import Approximation
from .choices import Choice, UspEstimate, choose, subjects
from .prior import Prior, kind_of

_SOURCES = {
    "default": "Default: the estimate ± 20 standard errors.",
    "fallback": "Fallback: the estimate is at or near a limit, with no usable standard error.",
}


class Density:
    """A fit's likelihood times its priors, each of which is wider by the factor `widening`."""

    def __init__(self, fit: Fit, choices: Sequence[Choice], widening: float = 1.0) -> None:
        known = subjects(fit)
        self.fit, self.choices, self.widening = fit, tuple(choices), widening
        self.names = USPS[fit.relationship]
        self.priors = Named((each.name, each.prior) for each in choices)
        self.maximum = UspEstimate.of(fit)
        self.core = _core.PosteriorDensity(
            estimate_of(fit).core, [each.for_core(known[each.name], widening) for each in choices]
        )

    def prior_fields(self) -> dict[str, Any]:
        return {each.name: {**vars(each.prior), "source": each.source} for each in self.choices}

    @cached_property
    def approximation(self) -> Approximation:
        if any(each.source == "given" and each.prior.family != "flat" for each in self.choices):
            return Approximation.informed(self.core, self.maximum)
        return Approximation(self.maximum.centre, self.maximum.covariance)

    def parameters(self, points: Floats, *, scaled: bool) -> Named[Floats]:
        columns = self.core.parameters(points.reshape(-1, len(self.names)), scaled).T
        return Named(
            (name, frozen(column.reshape(points.shape[:-1]).copy()))
            for name, column in zip(PARAMETERS[self.fit.relationship], columns, strict=True)
        )

    def impropriety(self) -> str | None:
        flat = [
            each.name
            for each, levels_off in zip(self.choices, self.maximum.levels_off, strict=True)
            if levels_off and each.prior.family == "flat"
        ]
        if not flat:
            return None
        return (
            f"A flat prior on {' and '.join(flat)} makes the posterior improper: the likelihood "
            "levels off above zero towards a limiting curve, so the draws follow no distribution, "
            "however well the chains agree. Keep the default prior there, or give a range."
        )

    def prior_blocks(self) -> list[Block]:
        table = {
            "prior on": [each.name for each in self.choices],
            "kind": [kind_of(each.prior) for each in self.choices],
            "0.5%": [each.prior.low for each in self.choices],
            "99.5%": [each.prior.high for each in self.choices],
            "source": [each.source for each in self.choices],
        }
        used = {each.source for each in self.choices}
        key = " ".join(text for source, text in _SOURCES.items() if source in used)
        return [Table(table), *([key] if key else [])]

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.fit, self.choices, self.widening)


class LogPosterior(Result):
    """The log of prior times likelihood, as a function of the USPs. Get one from `log_posterior`.

    It lacks the priors' constants, and is -inf outside the model's domain.
    """

    def __init__(self, density: Density) -> None:
        self._density = density

    @property
    def names(self) -> tuple[str, ...]:
        """The USPs, in the order in which a point holds them."""
        return self._density.names

    @property
    def priors(self) -> Mapping[str, Prior]:
        """Every prior in use, the defaults included."""
        return self._density.priors

    def __call__(self, usp: ArrayLike) -> float:
        return self._density.core.value(self._points(usp))

    def value_and_gradient(self, usp: ArrayLike) -> tuple[float, Floats]:
        """The log posterior at a point, and its exact gradient."""
        return self._density.core.value_and_gradient(self._points(usp))

    def parameters(self, usp: ArrayLike) -> Mapping[str, Floats]:
        """The traditional parameters in the user's units, for USPs along the last axis."""
        return self._density.parameters(self._points(usp), scaled=False)

    def starts(self, count: int = 4, *, seed: int | None = None) -> Floats:
        """Vertices of the box of 95% intervals, one to a row, in random order.

        None is used twice until all have been. One with next to no density is moved inwards.
        """
        count = whole_number("count", count, 1, 100_000)
        return self._density.approximation.vertices(self._density.core, count, seed_value(seed))

    def _points(self, usp: ArrayLike) -> Floats:
        points = numbers("usp", usp)
        if points.shape[-1:] != (len(self.names),):
            raise ValueError(f"usp has shape {points.shape}: give {', '.join(self.names)}.")
        return points

    def _fields(self) -> Mapping[str, Any]:
        return {"names": self.names, "priors": self._density.prior_fields()}

    def _blocks(self) -> Sequence[Block]:
        heading = f"Log posterior of {model_name(self._density.fit)}, in {', '.join(self.names)}"
        return [heading, *self._density.prior_blocks()]


def density_of(fit: Fit, priors: Mapping[str, Prior] | None) -> Density:
    estimate = estimate_of(fit)
    estimate.found()
    if fit.fixed or (estimate.limit_of is not None and estimate.limit_of.fixed):
        raise ValueError(
            "A fit with fixed parameters has no posterior here. Fit it without them, and give what "
            "you know as a narrow prior, such as {'beta1': Prior.normal(low=-3.01, high=-2.99)}."
        )
    if estimate.limit_of is not None:
        # As a limit, a relationship may have a narrower domain and other USPs than its own.
        fit = Fit(search(fit.data, fit.relationship, fit.distribution))
    return Density(fit, choose(fit, priors))


def log_posterior(fit: Fit, *, priors: Mapping[str, Prior] | None = None) -> LogPosterior:
    """The density that `runout.sample` draws from, for use with another sampler."""
    density = density_of(fit, priors)
    if doubt := density.impropriety():
        warn(doubt)
    return LogPosterior(density)
