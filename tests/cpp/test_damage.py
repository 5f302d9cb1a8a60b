"""`Fit::damage` under a random fatigue limit, which the Python package reaches another way."""

import numpy as np
import pytest

import runout
from runout import _core
from runout._inference.estimate import search


def test_a_history_is_accurate_or_refused():
    # With no scatter in life, each block puts a step of its own in the integrand.
    data = runout.datasets.superalloy()
    fit = search(data, "random_fatigue_limit", "lognormal", {"sigma": 0}).found()

    def in_blocks(count):
        damage = _core.Damage.of_fit(fit, np.full(count, 85.0), np.full(count, 1e5 / count))
        return damage.fraction_failing()[-1]

    assert 0.1 < fit.cdf(85, 1e5) < 0.9
    assert in_blocks(3) == pytest.approx(fit.cdf(85, 1e5), rel=1e-7)
    with pytest.raises(runout.FitError, match="fewer, longer blocks"):
        in_blocks(100_000)
