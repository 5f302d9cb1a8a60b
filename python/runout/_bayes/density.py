"""The log posterior as a plain callable."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._base.arguments import seed_value, whole_number
from .._base.arrays import Floats, frozen, numbers
from .._base.errors import warn
from .._base.mapping import Named
from .._fitting.fit import Fit, estimate_of
from .._inference.custom import CustomRelationship, refuse_scaled
from .._inference.engineering import Figure
from .._inference.estimate import search
from .._inference.models import FACTS, model_name
from .._values.display import Block, Table
from .._values.result import Result
from .approximation import Approximation
from .choices import Choice, UspEstimate, choose, free_usps, holding_priors
from .prior import Prior, kind_of
from .subjects import subject_of, usps_of

_SOURCES = {
    "default": "Default: the estimate ± 20 standard errors.",
    "fallback": "Fallback: the estimate is at or near a limit, with no usable standard error.",
    "knee": "Knee: from 0.05 to 3 times the span of the tested log lives, past the second failure.",
    "threshold": "Threshold: sigma_limit from 0.005 to 0.5, since these data cannot tell it.",
    "lots": "Lots: the half above zero, out to three times the upper 97.5% likelihood bound.",
}


class Density:
    """A fit's likelihood times its priors, each of which is wider by the factor `widening`.

    There is a choice for each of `names`: the USPs that the fixed parameters leave free.
    """

    def __init__(
        self, fit: Fit, choices: Sequence[Choice], widening: float = 1.0, names: Sequence[str] = ()
    ) -> None:
        self.fit, self.choices, self.widening = fit, tuple(choices), widening
        self.names = tuple(names) or usps_of(fit)
        self.priors = Named((each.name, each.prior) for each in choices)
        self.subjects = {name: subject_of(fit, name) for name in self.priors}
        self.maximum = UspEstimate.of(fit, self.names)
        priors = holding_priors(fit, self.names)
        for usp, each in zip(self.names, choices, strict=True):
            priors[usp] = each.for_core(self.subjects[each.name], widening)
        self.core = _core.PosteriorDensity(
            estimate_of(fit).core, [priors[usp] for usp in usps_of(fit)]
        )

    def prior_fields(self) -> dict[str, Any]:
        return {
            each.name: {**vars(each.prior), "source": each.source, "scale": self._scale(each)}
            for each in self.choices
        }

    def _scale(self, choice: Choice) -> str:
        return "linear" if self.subjects[choice.name].unit is None else "log"

    def subject_draws(self, points: Floats) -> dict[str, Floats]:
        """What each prior is on, in the units of its range."""
        columns = zip(self.subjects.items(), self.core.subjects(points).T, strict=True)
        with np.errstate(over="ignore"):
            draws = {n: x if s.unit is None else s.unit * np.exp(x) for (n, s), x in columns}
        return draws | {n: each({each.of[0]: draws[n]}) for n, each in self._figures.items()}

    @property
    def _figures(self) -> dict[str, Figure]:
        return {name: each.figure for name, each in self.subjects.items() if each.figure}

    @cached_property
    def approximation(self) -> Approximation:
        if any(each.source == "given" and each.prior.family != "flat" for each in self.choices):
            return Approximation.informed(self.core, self.maximum)
        return Approximation(self.maximum.centre, self.maximum.covariance)

    def parameters(self, points: Floats, *, scaled: bool) -> Named[Floats]:
        if scaled:
            refuse_scaled(self.fit.relationship)
        columns = self.core.parameters(points.reshape(-1, len(self.names)), scaled).T
        return Named(
            (name, frozen(column.reshape(points.shape[:-1]).copy()))
            for name, column in zip(self.fit.parameters, columns, strict=True)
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
            "scale": [self._scale(each) for each in self.choices],
            "0.5%": [each.prior.low for each in self.choices],
            "99.5%": [each.prior.high for each in self.choices],
            "source": [each.source for each in self.choices],
        }
        used = {each.source for each in self.choices}
        key = [text for source, text in _SOURCES.items() if source in used]
        if any(each.unit is not None for each in self.subjects.values()):
            key.append("Log scale: the distribution is that of the logarithm.")
        for name, figure in self._figures.items():
            key.append(f"The range of {name} sets that of {figure.of[0]}, which has the prior.")
        is_typed = isinstance(self.fit.relationship, CustomRelationship)
        if (estimate := estimate_of(self.fit)).effects:
            key.append(
                "The curve's USPs are for the specimens once they are brought to one condition, "
                "and divided by their largest stress and cycles."
            )
            if estimate.subject and any(any(x.cycles) for x in self.subjects.values()):
                key.append(f"A strength or a slope is for {estimate.subject}.")
        elif any(name in self.names for name in self.priors) and not is_typed:
            key.append("USPs are for the data divided by their largest stress and cycles.")
        if any("sigma" in name for name in self.priors):
            of = "life" if FACTS[self.fit.relationship].formula.startswith("log N") else "strength"
            key.append(f"Scatter (sigma) is that of the natural logarithm of {of}, not of log10.")
        if self.fit.fixed:
            held = ", ".join(f"{name} = {x:g}" for name, x in self.fit.fixed.items())
            key.append(f"Fixed: {held}.")
        return [Table(table), *([" ".join(key)] if key else [])]

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.fit, self.choices, self.widening, self.names)


class LogPosterior(Result):
    """The log of prior times likelihood. Get one from `runout.log_posterior`.

    Call it with a point: the values of the USPs in `names`. It lacks the priors' constants, and is
    -inf outside the model's domain.
    """

    def __init__(self, density: Density) -> None:
        self._density = density

    @property
    def names(self) -> tuple[str, ...]:
        """The USPs that a point holds, in order. Each fixed parameter takes one away."""
        return self._density.names

    @property
    def priors(self) -> Mapping[str, Prior]:
        """Every prior in use, the defaults included."""
        return self._density.priors

    def __call__(self, usp: ArrayLike) -> float:
        return self._density.core.value(self._points(usp))

    def value_and_gradient(self, usp: ArrayLike) -> tuple[float, Floats]:
        """The log posterior at the point `usp`, and its exact gradient."""
        return self._density.core.value_and_gradient(self._points(usp))

    def parameters(self, usp: ArrayLike) -> Mapping[str, Floats]:
        """The traditional parameters in the user's units, for points along `usp`'s last axis."""
        return self._density.parameters(self._points(usp), scaled=False)

    def starts(self, count: int = 4, *, seed: int | None = None) -> Floats:
        """`count` vertices of the box of 95% intervals, one to a row, shuffled by `seed`.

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
    if estimate.fixed_if_whole is None:
        raise ValueError(
            "This is a limit whose fixed parameter belongs to the full model. Sample that model."
        )
    if not estimate.core.free_parameters():
        raise ValueError(
            "Every parameter of this fit is fixed, so there is nothing to sample. Leave one free, "
            "or give what you know of it as a prior."
        )
    if estimate.limit_of is not None:
        # As a limit, a relationship may have a narrower domain and other USPs than its own.
        model = fit.relationship, fit.distribution, fit.fixed
        fit = Fit(search(fit.data, *model, effects=estimate.effects).at(estimate.conditions))
    free = free_usps(fit)
    return Density(fit, choose(fit, priors, free), names=free)


def log_posterior(fit: Fit, *, priors: Mapping[str, Prior] | None = None) -> LogPosterior:
    """The density that `runout.sample` draws from, for use with another sampler.

    `fit` and `priors` are as for `runout.sample`.
    """
    density = density_of(fit, priors)
    if doubt := density.impropriety():
        warn(doubt)
    return LogPosterior(density)
