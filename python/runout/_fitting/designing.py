"""Making a design curve. The method is in cpp/src/design, and in docs/methods/bounds.md."""

from collections.abc import Iterable
from functools import singledispatch
from itertools import groupby
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._base.arguments import MOST_REPLICATES, one_number, seed_value, whole_number
from .._base.arrays import Floats, frozen, positive
from .._base.errors import DataError, quietly, warns
from .._base.workers import thread_count, workers
from .._inference.bounds import why_not_calibrated
from .._inference.custom import relationship_of
from .._inference.effects import Conditions, Covariates, checked_conditions, checked_effects
from .._inference.mean_stress import mean_stress_doubts
from .._values.data import Data
from .design import DesignCurve
from .design_record import PARTS, DesignModel, fraction_failing
from .fit import Fit, estimate_of
from .ranking import Ranking, compare

_MOST_POINTS = 50
_MOST_CONFIDENCE = 0.999
DESIGN_METHODS = ("calibrated", "likelihood")
_NOT_CALIBRATED = (
    "These are likelihood bounds, as asked. Without calibration they are too high more often than "
    "their confidence says, above all in a small test."
)


def _level(name: str, value: float) -> float:
    level = one_number(name, value)
    if not (level >= 0.5 and fraction_failing(level) > 0):
        raise DataError(
            f"{name} is {value!r}: give a fraction from 0.5 to below 1, such as 0.95 for 95%."
        )
    return level


def listed_points(name: str, values: ArrayLike | None) -> Floats | None:
    """The lives or the stresses of a table of design values."""
    if values is None:
        return None
    points = np.unique(positive(name, values))
    if not 0 < len(points) <= _MOST_POINTS:
        raise DataError(f"{name} has {len(points)} values: give 1 to {_MOST_POINTS}.")
    return points


class Basis:
    """What is asked of design values, checked. All but `method` are `design_curve`'s arguments."""

    def __init__(
        self,
        survival: float = 0.95,
        confidence: float = 0.95,
        replicates: int | None = None,
        seed: int | None = 0,
        threads: int | None = None,
        method: str = "calibrated",
    ) -> None:
        self.survival = _level("survival", survival)
        self.confidence = _level("confidence", confidence)
        if self.confidence > _MOST_CONFIDENCE:
            raise DataError(
                f"confidence is {confidence!r}: design values take at most {_MOST_CONFIDENCE}. For "
                "more, use runout predict or Fit.strength_interval, with more replicates."
            )
        self.p = fraction_failing(self.survival)
        if replicates is not None:
            replicates = whole_number("replicates", replicates, 1, MOST_REPLICATES)
        self.replicates = 0 if method == "likelihood" else replicates
        self.seed = seed_value(seed)
        self.threads = thread_count(threads)


@singledispatch
def curve_of(source: object, basis: Basis) -> DesignCurve:
    """`design_curve`, without its warnings. `_bayes` adds the case of a posterior."""
    raise TypeError(
        f"Expected a runout.Data, Ranking, Fit or Posterior, not {type(source).__name__}. For a "
        "file, use runout.read first."
    )


@curve_of.register
def _of_data(source: Data, basis: Basis) -> DesignCurve:
    return _of_fits(quietly(compare)(source, threads=basis.threads), basis)


@curve_of.register
def _of_fit(source: Fit, basis: Basis) -> DesignCurve:
    return _of_fits([source], basis)


def _identity(core: _core.Fit) -> tuple[Any, ...]:
    return relationship_of(core), core.distribution(), core.limit_distribution(), core.loglik()


@curve_of.register(Ranking)
def _of_fits(source: Iterable[Fit], basis: Basis) -> DesignCurve:
    cores = {fit: estimate_of(fit).core for fit in source}
    asked = basis.survival, basis.confidence, basis.replicates, basis.seed
    with workers("Simulating", basis.threads) as local:
        curve = _core.design_curve(list(cores.values()), *asked, local)
    cycles, stress, governing = curve.points()
    # A model governs from its first point to the next model's first.
    starts = [next(run) for _, run in groupby(range(len(cycles)), governing.__getitem__)]
    spans = list(zip(starts, [*starts[1:], len(cycles) - 1], strict=True))
    given = {_identity(core): fit for fit, core in cores.items()}
    fits, models = [], []
    for place, (core, part, gap) in enumerate(curve.models()):
        fits.append(fit := given[_identity(core)])
        own = tuple((cycles.item(a), cycles.item(b)) for a, b in spans if governing[a] == place)
        models.append(DesignModel(fit.relationship, fit.distribution, PARTS[part], gap, own))
    is_by_choice = basis.replicates == 0 and not why_not_calibrated(fits[0].data)
    return DesignCurve(
        survival=basis.survival,
        confidence=basis.confidence,
        fit=fits[0],
        models=tuple(models),
        method="calibrated" if curve.replicates() else "likelihood",
        replicates=curve.replicates(),
        seed=basis.seed,
        cycles=frozen(cycles),
        stress=frozen(stress),
        doubts=(
            *fits[0].doubts,
            *estimate_of(fits[0]).lot_doubts,
            *mean_stress_doubts(estimate_of(fits[0])),
            *curve.doubts(),
            *[_NOT_CALIBRATED] * is_by_choice,
        ),
    )


@warns
def design_curve(
    source: object,
    *,
    survival: float = 0.95,
    confidence: float = 0.95,
    replicates: int | None = None,
    seed: int | None = 0,
    threads: int | None = None,
    effects: Covariates | None = None,
    ratio: str | None = None,
    mean_stress: str = "walker",
    ultimate: float | None = None,
    lot: str | None = None,
    at: Conditions | None = None,
) -> DesignCurve:
    """The curve that the fraction `survival` of parts outlast, with the `confidence`.

    Args:
        source: A `Data`, to allow for the choice among the default models; a `Ranking`, for the
            choice among its own; a `Fit`, whose model is then assumed; or a `Posterior`, for
            credible bounds.
        survival: The fraction of parts that outlast the curve, from 0.5 to below 1.
        confidence: The chance that each point holds, from 0.5 to 0.999.
        replicates: Simulated tests for each model: by default 2000, or more for a high confidence
            and fewer for hundreds of specimens.
        seed: By default 0, so that the same call gives the same curve.
        threads: By default, as many as there are processors.
        effects, ratio, mean_stress, ultimate, lot: As for `fit`, where the source is a `Data`.
        at: The value of each covariate that the curve is for, as in `Fit.at`.

    Where the data cannot give a design curve it raises `FitError`, which says what would help.
    """
    basis = Basis(survival, confidence, replicates, seed, threads)
    if asked := checked_effects(effects, ratio, mean_stress, ultimate, lot):
        if not isinstance(source, Data):
            raise TypeError("Only data can be given effects here: a fit has its own already.")
        source = quietly(compare)(source, threads=basis.threads, **asked.arguments)
    if conditions := checked_conditions("at", {} if at is None else at):
        if not hasattr(source, "at"):
            raise ValueError("at needs a model with effects or a ratio: give those too.")
        source = source.at(**conditions)
    return curve_of(source, basis)
