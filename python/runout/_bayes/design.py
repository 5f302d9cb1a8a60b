"""The design curve of a posterior: at each life, the lower credible bound on the strength."""

import numpy as np

from .. import _core
from .._base.arrays import frozen
from .._base.errors import FitError
from .._fitting.design import DesignCurve
from .._fitting.design_record import DesignModel
from .._fitting.designing import Basis, curve_of
from .._inference.mean_stress import mean_stress_doubts
from .._inference.turning import strengths
from .._values.interval import quantiles
from .intervals import check_enough
from .posterior import Posterior, draws_of

# The points among the tests, and the factors on their lives at which there are more.
_AMONG = 40
_SHORTER, _LONGER = np.geomspace(1e-3, 1, 10), np.geomspace(1, 1e6, 25)


@curve_of.register
def _of_posterior(source: Posterior, basis: Basis) -> DesignCurve:
    fit, draws = source.fit, draws_of(source)
    data = draws.estimate.specimens
    check_enough(draws, 1 - basis.confidence)
    low, high = data.cycles.min(), data.cycles.max()
    cycles = np.unique(np.r_[low * _SHORTER, np.geomspace(low, high, _AMONG), high * _LONGER])
    # A draw without a strength counts against the bound.
    each = np.nan_to_num(strengths(draws.curves, data, cycles, basis.p), posinf=np.inf)
    bound = quantiles(each, [1 - basis.confidence])[0]
    usable = (bound > 0) & (bound < np.inf)
    if usable.sum() < 2:
        raise FitError(
            "This posterior gives no design value, since too many of its curves do not fall: test "
            "over a wider range of stress, or give a prior that rules them out."
        )
    cycles = cycles[usable]
    tilt = (cycles / cycles[0]) ** _core.LEAST_DESIGN_SLOPE
    stress = np.minimum.accumulate(bound[usable] * tilt) / tilt
    reach = _core.doubts_of_reach(_core.DesignCurve(cycles, stress), draws.estimate.core, basis.p)
    if untested := draws.estimate.untested:
        reach.append(f"The design curve is extrapolated: it is for {untested}.")
    span = (cycles.item(0), cycles.item(-1))
    return DesignCurve(
        survival=basis.survival,
        confidence=basis.confidence,
        fit=fit,
        models=(DesignModel(fit.relationship, fit.distribution, "assumed", 0.0, (span,)),),
        method="posterior",
        replicates=len(draws.points),
        seed=source.seed,
        cycles=frozen(cycles),
        stress=frozen(stress),
        doubts=(*fit.doubts, *source.doubts, *mean_stress_doubts(draws.estimate), *reach),
    )
