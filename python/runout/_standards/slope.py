"""The test of a slope that is assumed (8.3(a) of the IIW guide)."""

from .._base.errors import DataError, FitError
from .._inference import slope
from .._inference.estimate import search
from .._values.data import Data
from . import censored, regression
from .limits import Sampling
from .results import HypothesisTest, Question

FIXED_SLOPE = Question(
    "Slope",
    "The slope of the tests differs from the one that was fixed",
    "The slope of the tests is consistent with the one that was fixed",
)


def slope_check(question: Question, data: Data, m: float, alpha: float) -> HypothesisTest:
    """Without runouts, it rejects exactly when `m` is outside the interval of equation 7."""
    try:
        regression.require_line(data, free_slope=True)
        if not data.failed.all():
            return censored.slope_test(question, data, m, alpha)
        line = regression.basquin(data, None)
    except (DataError, FitError):
        return question.needs("3 failures that scatter, at two or more stresses")
    return question.student((-line.slope - m) / line.slope_error, line.dof, alpha)


def slope_doubts(data: Data, m: float, alpha: float) -> tuple[str, ...]:
    """If the data reject `m`, a doubt that gives their own slope and its interval."""
    test = slope_check(FIXED_SLOPE, data, m, alpha)
    if not test.rejected:
        return ()
    if not data.failed.all():
        held = search(data, "basquin", "lognormal", {"beta1": -m})
        return tuple(slope.slope_doubts(held.core, data, held.fixed, alpha))
    line = regression.basquin(data, None)
    low, high = Sampling.of(line).slope_limits(1 - alpha).tolist()
    return (slope.rejection(f"m = {m:g}", test.p_value, alpha, -line.slope, -high, -low),)
