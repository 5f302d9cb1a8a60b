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
from .._fitting.fit import Fit, check_fit, fit_quietly
from .._inference.models import PARAMETERS, USPS
from .._values.display import Block, Result, Table
from .approximation import Approximation
from .choices import Choice, UspEstimate, choose, subjects
from .prior import Prior

_SOURCES = {
    "default": "Default: the estimate ± 20 standard errors.",
    "fallback": "Fallback: the estimate is at or near a limit, with no usable standard error.",
}


class LogPosterior(Result):
    """The log of prior times likelihood, as a function of the USPs. Get one from `log_posterior`.

    It lacks the priors' constants, and is -inf outside the model's domain.
    """

    def __init__(self, fit: Fit, choices: Sequence[Choice], widening: float = 1.0) -> None:
        known = subjects(fit)
        self._fit = fit
        self._choices = tuple(choices)
        self._widening = widening
        self._estimate = UspEstimate.of(fit)
        self._core = _core.PosteriorDensity(
            fit._core, [each.for_core(known[each.name], widening) for each in choices]
        )

    @property
    def names(self) -> tuple[str, ...]:
        """The USPs, in the order in which a point holds them."""
        return USPS[self._fit.relationship]

    @property
    def priors(self) -> Mapping[str, Prior]:
        """Every prior in use, the defaults included."""
        return Named((each.name, each.prior) for each in self._choices)

    def __call__(self, usp: ArrayLike) -> float:
        return self._core.value(self._points(usp))

    def value_and_gradient(self, usp: ArrayLike) -> tuple[float, Floats]:
        """The log posterior at a point, and its exact gradient."""
        return self._core.value_and_gradient(self._points(usp))

    def parameters(self, usp: ArrayLike) -> Mapping[str, Floats]:
        """The traditional parameters in the user's units, for USPs along the last axis."""
        return self._parameters(self._points(usp), scaled=False)

    def starts(self, count: int = 4, *, seed: int | None = None) -> Floats:
        """Vertices of the box of 95% intervals, one to a row, in random order.

        None is used twice until all have been. One with next to no density is moved inwards.
        """
        count = whole_number("count", count, 1, 100_000)
        return self._approximation.vertices(self._core, count, seed_value(seed))

    @cached_property
    def _approximation(self) -> Approximation:
        if any(each.source == "given" and each.prior.family != "flat" for each in self._choices):
            return Approximation.informed(self._core, self._estimate)
        return Approximation(self._estimate.centre, self._estimate.covariance)

    def _points(self, usp: ArrayLike) -> Floats:
        points = numbers("usp", usp)
        if points.shape[-1:] != (len(self.names),):
            raise ValueError(f"usp has shape {points.shape}: give {', '.join(self.names)}.")
        return points

    def _parameters(self, points: Floats, *, scaled: bool) -> Named[Floats]:
        columns = self._core.parameters(points.reshape(-1, len(self.names)), scaled).T
        return Named(
            (name, frozen(column.reshape(points.shape[:-1]).copy()))
            for name, column in zip(PARAMETERS[self._fit.relationship], columns, strict=True)
        )

    def _impropriety(self) -> str | None:
        flat = [
            each.name
            for each, levels_off in zip(self._choices, self._estimate.levels_off, strict=True)
            if levels_off and each.prior.family == "flat"
        ]
        if not flat:
            return None
        return (
            f"A flat prior on {' and '.join(flat)} makes the posterior improper: the likelihood "
            "levels off above zero towards a limiting curve, so the draws follow no distribution, "
            "however well the chains agree. Keep the default prior there, or give a range."
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._fit, self._choices, self._widening)

    def _fields(self) -> Mapping[str, Any]:
        priors = {each.name: {**vars(each.prior), "source": each.source} for each in self._choices}
        return {"names": self.names, "priors": priors}

    def _prior_blocks(self) -> list[Block]:
        table = {
            "prior on": [each.name for each in self._choices],
            "kind": [each.prior._kind() for each in self._choices],
            "0.5%": [each.prior.low for each in self._choices],
            "99.5%": [each.prior.high for each in self._choices],
            "source": [each.source for each in self._choices],
        }
        used = {each.source for each in self._choices}
        key = " ".join(text for source, text in _SOURCES.items() if source in used)
        return [Table(table), *([key] if key else [])]

    def _blocks(self) -> Sequence[Block]:
        heading = f"Log posterior of {self._fit._name()}, in {', '.join(self.names)}"
        return [heading, *self._prior_blocks()]


def density_of(fit: Fit, priors: Mapping[str, Prior] | None) -> LogPosterior:
    """`log_posterior`, without its warning."""
    check_fit(fit)
    fit._estimate()
    if fit.fixed or (fit._limit_of is not None and fit._limit_of.fixed):
        raise ValueError(
            "A fit with fixed parameters has no posterior here. Fit it without them, and give what "
            "you know as a narrow prior, such as {'beta1': Prior.normal(low=-3.01, high=-2.99)}."
        )
    if fit._limit_of is not None:
        # As a limit, a relationship may have a narrower domain and other USPs than its own.
        fit = fit_quietly(fit.data, fit.relationship, fit.distribution, None, "exact")
    return LogPosterior(fit, choose(fit, priors))


def log_posterior(fit: Fit, *, priors: Mapping[str, Prior] | None = None) -> LogPosterior:
    """The density that `runout.sample` draws from, for use with another sampler."""
    density = density_of(fit, priors)
    if doubt := density._impropriety():
        warn(doubt)
    return density
