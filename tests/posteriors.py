"""What the tests of densities and of draws share."""

import numpy as np
import pytest
from arviz_stats.base import array_stats
from scipy import special

import runout
from shared_files import real_data

SHARES = (0.025, 0.25, 0.5, 0.75, 0.975)


def differences(function, point, step=1e-5):
    return np.array(
        [
            (function(point + h) - function(point - h)) / (2 * step)
            for h in step * np.eye(len(point))
        ]
    )


def estimated(relationship):
    fit = runout.fit(runout.datasets.superalloy(), relationship, "weibull")
    if np.isnan(fit.loglik):
        fit = runout.fit(real_data("laminate_panel"), relationship, "weibull")
    return fit


def assert_share(below, share, reference_size=np.inf):
    """The share of draws that are `below` a point, within four Monte Carlo standard errors."""
    size = array_stats.ess(below.astype(float), method="mean")
    assert size > 500
    error = np.sqrt(share * (1 - share) * (1 / size + 1 / reference_size))
    assert below.mean() == pytest.approx(share, abs=4 * error)


def assert_matches(draws, points, log_weights, reference_size=np.inf):
    order = np.argsort(points)
    total = np.cumsum(special.softmax(log_weights)[order])
    for share in SHARES:
        assert_share(draws < np.interp(share, total, points[order]), share, reference_size)
