"""Faults that the stress suite found with inspections or effects, on their programmes."""

from pathlib import Path

import numpy as np
import pytest
from scipy import optimize, stats

import runout

PROGRAMMES = Path(__file__).with_name("inspected_and_effects.csv")
TABLE = np.genfromtxt(PROGRAMMES, delimiter=",", names=True, dtype=None, encoding="utf-8")
BOTH = {"strength": "finish", "scatter": "finish"}
pytestmark = pytest.mark.filterwarnings("ignore::runout.RunoutWarning")


def inspected(number):
    rows = TABLE[TABLE["set"] == number]
    failed = rows["failed"] == 1
    return runout.Data(rows["stress"], rows["cycles"], failed=failed, intact_at=rows["intact_at"])


def finished(number):
    rows = TABLE[TABLE["set"] == number]
    failed, finish = rows["failed"] == 1, {"finish": rows["finish"]}
    return runout.Data(rows["stress"], rows["cycles"], failed=failed, covariates=finish)


def test_a_knee_far_from_both_inspections():
    data = inspected(3)
    knees = np.geomspace(*np.quantile(data.cycles, [0.2, 0.8]), 20)
    held = np.nanmax([runout.fit(data, "two_slope", fixed={"N_knee": n}).loglik for n in knees])
    assert held > runout.fit(data, "basquin").loglik + 0.1
    assert runout.fit(data, "two_slope").loglik >= held - 1e-6


def test_a_second_slope_that_turns_flat_before_the_last_failure_is_found_is_a_doubt():
    data = inspected(60)
    fit = runout.fit(data, "two_slope")
    knee = 0.72 * data.cycles[data.failed].max()
    assert runout.fit(data, "two_slope", fixed={"N_knee": knee, "k2": 1e5}).loglik > fit.loglik
    assert "the likelihood is higher still" in fit.message


def test_a_knee_on_the_second_shortest_of_narrow_intervals():
    data = inspected(222)
    exact = runout.Data(data.stress, data.cycles, failed=data.failed)
    fit, expected = (runout.fit(each, "two_slope", "frechet") for each in (data, exact))
    assert fit.parameters == pytest.approx(expected.parameters, rel=0.01)


def test_a_level_of_few_specimens_with_a_maximum_of_its_own():
    data = finished(7196)
    level = np.unique(data.covariates["finish"], return_inverse=True)[1]
    x, y = np.log(data.stress / 220), np.log(data.cycles)

    def minus_loglik(p):
        life = p[level] + p[6] * x, np.exp(p[3 + level])
        density, survival = stats.gumbel_r.logpdf(y, *life) - y, stats.gumbel_r.logsf(y, *life)
        return -np.where(data.failed, density, survival).sum()

    starts = ([12, 11, 10.5, *log_sigmas, -18] for log_sigmas in ([-1, -1, -1], [-2, -2, 0.5]))
    best = -min(optimize.minimize(minus_loglik, start).fun for start in starts)
    assert runout.fit(data, "basquin", "frechet", effects=BOTH).loglik == pytest.approx(best)


def test_a_level_that_a_line_fits_exactly_is_a_doubt():
    fit = runout.fit(finished(7082), "basquin", "loglogistic", effects=BOTH)
    assert fit.has_estimate
    assert "some specimens have no scatter" in fit.message


@pytest.mark.parametrize(("number", "distribution"), [(7077, "weibull"), (7484, "frechet")])
def test_a_limit_that_closes_on_the_lowest_failure_of_each_finish(number, distribution):
    data = finished(number)
    finish = np.asarray(data.covariates["finish"])
    lowest = {each: data.stress[data.failed & (finish == each)].min() for each in set(finish)}
    stress = data.stress / [lowest[each] for each in finish]
    by_hand = runout.Data(stress, data.cycles, failed=data.failed)
    fit = runout.fit(data, "stromeyer", distribution, effects={"strength": "finish"})
    assert fit.loglik > runout.fit(by_hand, "stromeyer", distribution).loglik - 1e-4
