"""Draws from the posterior of one model."""

import math
import os
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from .._base.arguments import checked_points, seed_value, whole_number
from .._base.arrays import Floats, frozen, unwrap
from .._base.errors import check_choice, warn
from .._base.mapping import Named
from .._fitting.fit import Fit
from .._fitting.fits import Fits, quantiles
from .._inference.models import PARAMETERS
from .._values.display import Block, Table, Tabular
from .._values.interval import Interval
from . import checks
from .chains import attempts
from .density import LogPosterior, density_of
from .export import to_arviz
from .intervals import CredibleOptions, credible, mixture_quantile, strengths
from .mixing import LEAST_ESS, MOST_RHAT, Mixing
from .prior import Prior
from .sensitivity import Sensitivity, sensitivity

_MOST_DRAWS = 1_000_000


class Posterior(Tabular):
    """Draws from the posterior of an S-N model. Get one from `runout.sample`.

    Read `doubts` before using it. Results are in the units of the data, and `p` is the fraction
    failing.
    """

    def __init__(self, density: LogPosterior, usp: Floats, seed: int, thinning: int) -> None:
        self._density = density
        self._usp = frozen(usp)
        self._points = usp.reshape(-1, usp.shape[-1])
        self._seed = seed
        self._thinning = thinning

    @property
    def fit(self) -> Fit:
        """The maximum-likelihood fit that it started from."""
        return self._density._fit

    @property
    def priors(self) -> Mapping[str, Prior]:
        """Every prior in use, the defaults included."""
        return self._density.priors

    @property
    def seed(self) -> int:
        return self._seed

    @property
    def thinning(self) -> int:
        """The sampler's iterations for each draw kept."""
        return self._thinning

    @property
    def draws(self) -> Mapping[str, Floats]:
        """Chains × draws, for each traditional parameter and then each USP."""
        return self._draws

    @property
    def scaled_draws(self) -> Mapping[str, Floats]:
        """The traditional parameters for the data divided by `scaling`."""
        return self._density._parameters(self._usp, scaled=True)

    @property
    def scaling(self) -> Mapping[str, float]:
        """The largest stress and cycles: the units of the USPs and of `scaled_draws`."""
        data = self.fit.data
        return Named({"stress": float(data.stress.max()), "cycles": float(data.cycles.max())})

    @property
    def rhat(self) -> Mapping[str, float]:
        """Rank-normalised split R-hat of each of `draws`. It should be below 1.01."""
        return self._mixing.rhat

    @property
    def ess(self) -> Mapping[str, float]:
        """The bulk effective sample size of each of `draws`. It should be above 400."""
        return self._mixing.bulk

    @property
    def ess_tail(self) -> Mapping[str, float]:
        """The effective sample size for the 5% and 95% quantiles. It should be above 400."""
        return self._mixing.tail

    @property
    def doubts(self) -> tuple[str, ...]:
        """What each failed check found, and what to do. It is empty if all passed."""
        return self._doubts

    @property
    def message(self) -> str:
        """The verdict."""
        return " ".join(self.doubts) or (
            "The chains have mixed, and the posterior agrees with the data and with the "
            "maximum-likelihood fit."
        )

    def life_interval(
        self, stress: ArrayLike, p: ArrayLike = 0.5, **options: Unpack[CredibleOptions]
    ) -> Interval:
        """The posterior median of the `p` life, and credible bounds with equal tails.

        Keyword Args:
            confidence: The posterior probability, by default 0.95.
            side: "both" (the default), "lower" or "upper".
        """
        at = checked_points(stress=stress, p=p)
        return credible(self, "life", at, self._curves.life, (0.0, math.inf), **options)

    def strength_interval(
        self, cycles: ArrayLike, p: ArrayLike = 0.5, **options: Unpack[CredibleOptions]
    ) -> Interval:
        """Credible bounds on the `p` strength. The options are those of `life_interval`."""
        at = checked_points(cycles=cycles, p=p)
        return credible(self, "strength", at, self._strengths, (0.0, math.inf), **options)

    def cdf_interval(
        self, stress: ArrayLike, cycles: ArrayLike, **options: Unpack[CredibleOptions]
    ) -> Interval:
        """Credible bounds on the fraction failing. The options are those of `life_interval`."""
        at = checked_points(stress=stress, cycles=cycles)
        return credible(self, "the fraction failing", at, self._curves.cdf, (0.0, 1.0), **options)

    def parameter_interval(self, name: str, **options: Unpack[CredibleOptions]) -> Interval:
        """Credible bounds on a parameter or a USP. The options are those of `life_interval`."""
        check_choice("parameter", name, self.draws)
        return credible(self, name, {}, self.draws[name].ravel, (-math.inf, math.inf), **options)

    def predictive_cdf(self, stress: ArrayLike, cycles: ArrayLike) -> Any:
        """The probability that a new specimen fails within `cycles`: the draws' mean cdf."""
        at = checked_points(stress=stress, cycles=cycles).values()
        return _at_each(lambda s, n: self._curves.cdf(s, n).mean(), *at)

    def predictive_life(self, stress: ArrayLike, p: ArrayLike = 0.5) -> Any:
        """The cycles within which a new specimen fails with probability `p`; `inf` if never."""
        curves = self._curves
        return _at_each(
            lambda s, p: mixture_quantile(lambda n: curves.cdf(s, n), curves.life(s, p), p),
            *checked_points(stress=stress, p=p).values(),
        )

    def predictive_strength(self, cycles: ArrayLike, p: ArrayLike = 0.5) -> Any:
        """The stress at which a new specimen fails within `cycles` with probability `p`.

        It is NaN where quantile curves that turn back leave no such stress.
        """
        curves = self._curves
        return _at_each(
            lambda n, p: mixture_quantile(lambda s: curves.cdf(s, n), curves.strength(n, p), p),
            *checked_points(cycles=cycles, p=p).values(),
        )

    def sensitivity(
        self,
        *,
        factor: float = 2.0,
        stress: ArrayLike | None = None,
        cycles: ArrayLike | None = None,
        p: float = 0.5,
    ) -> Sensitivity:
        """How the results change when every prior is narrowed, and widened, by `factor`.

        It compares the parameters, the `p` life at `stress` and the `p` strength at `cycles`. By
        default those are the least and the greatest among the failures.
        """
        return sensitivity(self, factor, stress, cycles, p)

    def to_arviz(self) -> Any:
        """The draws, the data and each specimen's log-likelihood, for ArviZ."""
        return to_arviz(self)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the draws, the priors and the data as JSON, which `runout.load` reads."""
        from .saving import save

        save(self, path)

    @cached_property
    def _draws(self) -> Named[Floats]:
        draws = dict(self._density._parameters(self._usp, scaled=False))
        for i, name in enumerate(self._density.names):
            draws.setdefault(name, self._usp[..., i])
        return Named(draws)

    @cached_property
    def _mixing(self) -> Mixing:
        return Mixing.of(self.draws)

    @cached_property
    def _ridges(self) -> Mixing:
        return Mixing.across_ridges(self._usp)

    def _shortfalls(self, *marks: float) -> list[str]:
        return self._mixing.shortfalls(*marks) or self._ridges.shortfalls(*marks)

    @cached_property
    def _doubts(self) -> tuple[str, ...]:
        return checks.doubts(self)

    @cached_property
    def _curves(self) -> Fits:
        return self._some_curves(len(self._points))

    def _every(self, about: int) -> slice:
        """Picks `about` so many of the draws, evenly from all chains."""
        return slice(None, None, max(len(self._points) // about, 1))

    def _some_curves(self, about: int) -> Fits:
        rows = self._density._core.summaries(self._points[self._every(about)])
        return Fits(rows, self.fit.relationship, self.fit.distribution, (), self.fit.fixed)

    def _strengths(self, cycles: Floats | float, p: Floats | float) -> Floats:
        return strengths(self._curves, self.fit.data, cycles, p)

    def _redrawn(self, widening: float) -> "Posterior":
        density = LogPosterior(self.fit, self._density._choices, widening)
        return _draw(density, self._usp.shape[0], self._usp.shape[1], self._seed)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._density, self._usp, self._seed, self._thinning)

    def _columns(self) -> Mapping[str, Any]:
        # Quantiles, because near a limit some parameters have no mean.
        draws = np.column_stack([values.ravel() for values in self.draws.values()])
        median, lower, upper = quantiles(draws, [0.5, 0.025, 0.975])
        return {
            "parameter": list(self.draws),
            "median": median,
            "lower": lower,
            "upper": upper,
            **{name: list(getattr(self, name).values()) for name in ("rhat", "ess", "ess_tail")},
        }

    def _summary(self) -> Mapping[str, Any]:
        """`_fields`, without the draws."""
        columns = dict(self._columns())
        names = columns.pop("parameter")
        return {
            "relationship": self.fit.relationship,
            "distribution": self.fit.distribution,
            "chains": self._usp.shape[0],
            "draws_per_chain": self._usp.shape[1],
            "thinning": self._thinning,
            "seed": self._seed,
            "priors": self._density._fields()["priors"],
            **{key: dict(zip(names, values, strict=True)) for key, values in columns.items()},
            "doubts": self.doubts,
            "message": self.message,
        }

    def _fields(self) -> Mapping[str, Any]:
        return {**self._summary(), "scaling": self.scaling, "draws": self.draws}

    def _table(self) -> list[Block]:
        shown = len(PARAMETERS[self.fit.relationship])
        columns = {name: values[:shown] for name, values in self._columns().items()}
        table = {
            "parameter": columns["parameter"],
            "median": columns["median"],
            "2.5%": columns["lower"],
            "97.5%": columns["upper"],
            "R-hat": [f"{value:.3f}" for value in columns["rhat"]],
            "bulk ESS": [f"{value:.0f}" for value in columns["ess"]],
            "tail ESS": [f"{value:.0f}" for value in columns["ess_tail"]],
        }
        chains, draws, _ = self._usp.shape
        thinned = f", one from every {self._thinning} iterations" if self._thinning > 1 else ""
        return [
            f"Posterior of {self.fit._name()}: {chains} chains of {draws:,} draws{thinned} "
            f"(seed {self._seed})",
            Table(table),
        ]

    def _blocks(self) -> Sequence[Block]:
        return [*self._table(), *self._density._prior_blocks(), *(self.doubts or [self.message])]


def _at_each(compute: Callable[[float, float], Any], first: Floats, second: Floats) -> Any:
    values = [compute(a, b) for a, b in zip(first.flat, second.flat, strict=True)]
    return unwrap(np.array(values, dtype=float).reshape(first.shape))


def _draw(density: LogPosterior, chains: int, draws: int, seed: int) -> Posterior:
    # The aim is twice the size that the checks ask for, but no more than so few draws can show.
    aim = max(MOST_RHAT, 1 + 10 / draws), min(2 * LEAST_ESS, chains * draws / 5)
    for usp, thinning in attempts(density, chains, draws, seed):
        posterior = Posterior(density, usp, seed, thinning)
        if not posterior._shortfalls(*aim) or density._impropriety():
            break
    return posterior


def sample(
    fit: Fit,
    *,
    priors: Mapping[str, Prior] | None = None,
    chains: int = 4,
    draws: int = 1000,
    seed: int | None = None,
) -> Posterior:
    """Draw from the posterior of a fit's model, and check the draws. It needs the extra `bayes`.

    Args:
        fit: A fit with an estimate, and no fixed parameter.
        priors: By the name of a USP, or of a stable parameter in the user's units, such as "sigma",
            "s_low" or a slope. The others get the estimate ± 20 standard errors.
        chains: Independent chains, each on a thread of its own.
        draws: How many to keep from each. A chain that mixes slowly is run longer, and thinned.
        seed: By default, a fresh one.

    Each of the posterior's `doubts` is also a warning.
    """
    chains = whole_number("chains", chains, 2, 64)
    draws = whole_number("draws", draws, 10, _MOST_DRAWS // chains)
    posterior = _draw(density_of(fit, priors), chains, draws, seed_value(seed))
    for doubt in posterior.doubts:
        warn(doubt)
    return posterior
