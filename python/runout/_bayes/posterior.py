"""Draws from the posterior of one model."""

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from .._base.arguments import checked_points, seed_value, whole_number
from .._base.arrays import Floats
from .._base.errors import check_choice, warn, warns
from .._base.mapping import Named
from .._fitting.fit import Fit, condition_blocks
from .._inference.cancelling import cancelling_note
from .._inference.effects import checked_conditions
from .._inference.engineering import figures_in
from .._inference.functions import Function
from .._inference.models import model_name
from .._inference.turning import strengths
from .._values.display import Block, Table
from .._values.interval import Interval, quantiles
from .._values.result import Tabular, columns_of
from .chains import run_chains
from .checks import doubts_of
from .density import density_of
from .draws import Draws
from .export import to_arviz
from .intervals import CredibleOptions, at_each, credible, median, of_function, predictive
from .prior import Prior
from .saving import save_draws
from .sensitivity import Sensitivity, sensitivity

_MOST_DRAWS = 1_000_000


@dataclass(frozen=True, repr=False, eq=False)
class Posterior(Tabular):
    """Draws from the posterior of an S-N model. Get one from `runout.sample`.

    Read `doubts` before using it. Results are in the units of the data, and `p` is the fraction
    failing.
    """

    _draws: Draws

    @property
    def fit(self) -> Fit:
        """The maximum-likelihood fit that it started from."""
        return self._draws.fit

    @property
    def priors(self) -> Mapping[str, Prior]:
        """Every prior in use, the defaults included."""
        return self._draws.density.priors

    @property
    def seed(self) -> int:
        """The seed that gives these draws again."""
        return self._draws.seed

    @property
    def thinning(self) -> int:
        """The sampler's iterations for each draw kept."""
        return self._draws.thinning

    @property
    def draws(self) -> Mapping[str, Floats]:
        """Chains × draws, for each traditional parameter and then each USP."""
        return self._draws.named

    @property
    def scaled_draws(self) -> Mapping[str, Floats]:
        """The traditional parameters for the data divided by `scaling`."""
        return self._draws.density.parameters(self._draws.usp, scaled=True)

    @property
    def scaling(self) -> Mapping[str, float]:
        """The largest stress and cycles: the units of the USPs and of `scaled_draws`."""
        return self.fit.scaling

    @property
    def rhat(self) -> Mapping[str, float]:
        """Rank-normalised split R-hat of each of `draws`. It should be below 1.01."""
        return self._draws.mixing.rhat

    @property
    def ess(self) -> Mapping[str, float]:
        """The bulk effective sample size of each of `draws`. It should be above 400."""
        return self._draws.mixing.bulk

    @property
    def ess_tail(self) -> Mapping[str, float]:
        """The effective sample size for the 5% and 95% quantiles. It should be above 400."""
        return self._draws.mixing.tail

    @cached_property
    def doubts(self) -> tuple[str, ...]:
        """What each failed check found, and what to do. It is empty if all passed."""
        return doubts_of(self._draws)

    @property
    def message(self) -> str:
        """The verdict."""
        return " ".join(self.doubts) or (
            "The chains have mixed, and the posterior agrees with the data and with the "
            "maximum-likelihood fit."
        )

    def at(self, /, **conditions: Any) -> "Posterior":
        """The same draws, predicting for these conditions, as in `Fit.at`."""
        self.fit.at(**conditions)  # A bad condition is refused here.
        given = Named({**self._draws.conditions, **checked_conditions("at", conditions)})
        return Posterior(replace(self._draws, conditions=given))

    @warns
    def life_interval(
        self, stress: ArrayLike, p: ArrayLike = 0.5, **options: Unpack[CredibleOptions]
    ) -> Interval:
        """The posterior median of the `p` life at `stress`, and credible bounds with equal tails.

        Keyword Args:
            confidence: The posterior probability, by default 0.95.
            side: "both" (the default), "lower" or "upper".
        """
        at = checked_points(stress=stress, p=p)
        each = self._draws.curves.life
        return credible(self._draws, "life", at, each, (0.0, math.inf), **options)

    @warns
    def strength_interval(
        self, cycles: ArrayLike, p: ArrayLike = 0.5, **options: Unpack[CredibleOptions]
    ) -> Interval:
        """As `life_interval`, for the stress at which the fraction `p` fails within `cycles`."""
        at = checked_points(cycles=cycles, p=p)
        each = partial(strengths, self._draws.curves, self._draws.estimate.specimens)
        return credible(self._draws, "strength", at, each, (0.0, math.inf), **options)

    @warns
    def cdf_interval(
        self, stress: ArrayLike, cycles: ArrayLike, **options: Unpack[CredibleOptions]
    ) -> Interval:
        """As `life_interval`, for the fraction that fails within `cycles` at `stress`."""
        at = checked_points(stress=stress, cycles=cycles)
        each = self._draws.curves.cdf
        return credible(self._draws, "the fraction failing", at, each, (0.0, 1.0), **options)

    @warns
    def parameter_interval(self, name: str, **options: Unpack[CredibleOptions]) -> Interval:
        """As `life_interval`, for `name`: a parameter, a USP or one of `Fit.engineering`."""
        draws, figures = self.draws, figures_in(self._draws.estimate)
        check_choice("parameter", name, {**draws, **figures})
        each = (draws[name] if name in draws else self._draws.figure(name)).ravel
        return credible(self._draws, name, {}, each, (-math.inf, math.inf), **options)

    @warns
    def function_interval(
        self, function: Function, *, scale: str = "linear", **options: Unpack[CredibleOptions]
    ) -> Interval:
        """Credible bounds on any `function` of the curve, as for `Fit.function_interval`.

        The standard error is the standard deviation of the draws, and `scale` says only which
        values are possible. The options are those of `life_interval`.
        """
        return of_function(self._draws, function, scale, **options)

    def predictive_cdf(self, stress: ArrayLike, cycles: ArrayLike) -> Any:
        """The probability that a new specimen fails within `cycles` at `stress`.

        It is the mean of the draws' cdf.
        """
        at = checked_points(stress=stress, cycles=cycles)
        warn(*self._draws.estimate.shape_doubts(at))
        return at_each(lambda s, n: self._draws.curves.cdf(s, n).mean(), *at.values())

    def predictive_life(self, stress: ArrayLike, p: ArrayLike = 0.5) -> Any:
        """The cycles within which a new specimen at `stress` fails with probability `p`.

        It is `inf` if that probability is never reached.
        """
        at = checked_points(stress=stress, p=p)
        values, doubts = predictive(self._draws.curves, "life", at)
        warn(*doubts, *self._draws.estimate.shape_doubts(at))
        return values

    def predictive_strength(self, cycles: ArrayLike, p: ArrayLike = 0.5) -> Any:
        """The stress at which a new specimen fails within `cycles` with probability `p`.

        It is NaN where quantile curves that turn back leave no such stress.
        """
        at = checked_points(cycles=cycles, p=p)
        values, doubts = predictive(self._draws.curves, "strength", at)
        warn(*doubts, *self._draws.estimate.shape_doubts(at))
        return values

    @warns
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
        return sensitivity(self._draws, factor, stress, cycles, p)

    def to_arviz(self) -> Any:
        """The draws, the data and each specimen's log-likelihood, for ArviZ."""
        return to_arviz(self._draws)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the draws, the priors and the data to `path` as JSON, which `runout.load` reads."""
        save_draws(self._draws, path)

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

    def _fields(self) -> Mapping[str, Any]:
        return {**summary_of(self), "scaling": self.scaling, "draws": self.draws}

    def _blocks(self) -> Sequence[Block]:
        return [
            *parameter_blocks(self),
            *condition_blocks(self._draws.estimate),
            *self._draws.density.prior_blocks(),
            *(self.doubts or [self.message]),
        ]


def draws_of(posterior: Posterior) -> Draws:
    """The record behind `posterior`."""
    return posterior._draws


def median_figures(posterior: Posterior) -> Mapping[str, float]:
    """The posterior median of each figure of `Fit.engineering`."""
    draws = draws_of(posterior)
    return Named((name, float(median(draws.figure(name)))) for name in figures_in(draws.estimate))


def summary_of(posterior: Posterior) -> Mapping[str, Any]:
    """`to_dict`, without the draws."""
    columns = columns_of(posterior)
    names = columns.pop("parameter")
    return {
        "relationship": posterior.fit.relationship,
        "distribution": posterior.fit.distribution,
        **draws_of(posterior).estimate.effect_fields,
        "chains": draws_of(posterior).usp.shape[0],
        "draws_per_chain": draws_of(posterior).usp.shape[1],
        "thinning": posterior.thinning,
        "seed": posterior.seed,
        "priors": draws_of(posterior).density.prior_fields(),
        **{key: dict(zip(names, values, strict=True)) for key, values in columns.items()},
        "doubts": posterior.doubts,
        "message": posterior.message,
    }


def parameter_blocks(posterior: Posterior) -> list[Block]:
    shown = len(posterior.fit.parameters)
    columns = {name: values[:shown] for name, values in columns_of(posterior).items()}
    table = {
        "parameter": columns["parameter"],
        "median": columns["median"],
        "2.5%": columns["lower"],
        "97.5%": columns["upper"],
        "R-hat": [f"{value:.3f}" for value in columns["rhat"]],
        "bulk ESS": [f"{value:.0f}" for value in columns["ess"]],
        "tail ESS": [f"{value:.0f}" for value in columns["ess_tail"]],
    }
    for heading in ("R-hat", "bulk ESS", "tail ESS"):
        rows = zip(columns["parameter"], table[heading], strict=True)
        table[heading] = ["fixed" if name in posterior.fit.fixed else text for name, text in rows]
    spread = [columns[name] for name in ("lower", "median", "upper")]
    chains, draws, _ = draws_of(posterior).usp.shape
    thinned = f", one from every {posterior.thinning} iterations" if posterior.thinning > 1 else ""
    return [
        f"Posterior of {model_name(posterior.fit)}: {chains} chains of {draws:,} draws{thinned} "
        f"(seed {posterior.seed})",
        Table(table),
        *cancelling_note(posterior.fit.relationship, columns["parameter"], spread),
    ]


@warns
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
        fit: A fit with an estimate. Its fixed parameters stay fixed. With effects, a prior on
            a strength or a slope is for the conditions of its `at`.
        priors: By the name of a USP, or of what is known in the user's units, such as "sigma",
            "strength@1e6", "fatigue_limit" or "slope". The other USPs get the estimate ± 20
            standard errors.
        chains: How many independent chains to run.
        draws: How many to keep from each. A chain that mixes slowly is run longer, and thinned.
        seed: By default, a fresh one.

    Each of the posterior's `doubts` is also a warning.
    """
    chains = whole_number("chains", chains, 2, 64)
    draws = whole_number("draws", draws, 10, _MOST_DRAWS // chains)
    return Posterior(run_chains(density_of(fit, priors), chains, draws, seed_value(seed)))
