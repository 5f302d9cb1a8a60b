"""Whether the tested stresses can identify a model (section 3.3), and if not, what to add."""

import numpy as np

from .._base.arrays import Floats
from .._base.errors import DataError
from .._values.display import cell, count
from .models import MODELS
from .specimens import Specimens, cells_of

# Log stresses this close are one level: the difference is rounding, or the rig's control.
SAME_LEVEL = 0.005


def check_counts(specimens: Specimens, parameters: int) -> None:
    if not specimens.failed.any():
        raise DataError(
            "No specimen failed, so no life can be estimated. Check that `failed` is true for "
            "failures, or add tests at more severe stresses."
        )
    if len(specimens) < parameters:
        raise DataError(
            f"{count(len(specimens), 'specimen')} cannot identify {parameters} parameters: add "
            f"at least {parameters - len(specimens)} more, with several at each stress level."
        )


def _on_a_line(m: Floats, M: Floats) -> bool:
    return bool(np.linalg.eigvalsh(np.cov(m, M, bias=True))[0] < SAME_LEVEL**2)


def _on_a_hyperbola(m: Floats, M: Floats) -> bool:
    """Whether m M is linear in m and M, as it is for an L, a T or a cross of levels."""
    m, M = m - m.mean(), M - M.mean()
    plane = np.column_stack([np.ones_like(m), m, M])
    fitted = np.linalg.lstsq(plane, m * M, rcond=None)[0]
    # Residual over gradient is, to first order, the distance from that hyperbola.
    gradient = np.hypot(M - fitted[1], m - fitted[2])
    return bool(np.linalg.norm(m * M - plane @ fitted) < SAME_LEVEL * np.linalg.norm(gradient))


def _line_advice(m: Floats, M: Floats) -> str:
    one_min, one_max = m.std() < 2 * SAME_LEVEL, M.std() < 2 * SAME_LEVEL
    if one_min and one_max:
        return (
            "all failures are at one pair of stresses. Test two values of stress_min with each of "
            "two values of stress_max."
        )
    if one_min or one_max:
        name, level = ("stress_min", m) if one_min else ("stress_max", M)
        return (
            f"all failures are at {name} = {cell(float(np.exp(level.mean())))}. Add two stress "
            f"levels at a second {name}, or fit this series alone with "
            "runout.exponential.fit_one_level."
        )
    return (
        "stress_min and stress_max change together, as at one stress ratio, so that their effects "
        "cannot be told apart. Add tests until two values of stress_min each meet two values of "
        "stress_max."
    )


def _missing_corner(low: Floats, high: Floats) -> str:
    """The pair of tested stresses that is farthest from any pair with a failure."""
    pairs = np.array([(a, b) for a in (low.min(), low.max()) for b in (high.min(), high.max())])
    pairs = pairs[pairs[:, 0] < pairs[:, 1]]
    gaps = np.hypot(np.log(pairs[:, :1] / low), np.log(pairs[:, 1:] / high)).min(axis=1)
    if gaps.max() < 2 * SAME_LEVEL:
        return "another pair of stresses"
    a, b = pairs[gaps.argmax()].tolist()
    return f"another pair of stresses, such as stress_min = {cell(a)} with stress_max = {cell(b)}"


def check_design(specimens: Specimens, model: str) -> None:
    """Refuse a design that leaves some combination of the coefficients unknown.

    Only levels with a failure count: runouts alone bound the life from one side.
    """
    check_counts(specimens, len(MODELS[model].free))
    first, cells = cells_of(specimens)
    used = first[np.unique(cells[specimens.failed])]
    low, high = specimens.stress_min[used], specimens.stress_max[used]
    m, M = np.log(low), np.log(high)
    if _on_a_line(m, M):
        advice = _line_advice(m, M)
    elif MODELS[model].has_interaction and _on_a_hyperbola(m, M):
        advice = (
            "they do not show how the effect of stress_max changes with stress_min. Add failures "
            f"at {_missing_corner(low, high)}, or choose the model 'linear' or "
            "'independent_asymptotes'."
        )
    else:
        return
    unused = " Levels with only runouts do not count." if len(used) < len(first) else ""
    raise DataError(f"These tests cannot identify the model {model!r}: {advice}{unused}")
