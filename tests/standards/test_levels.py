"""Each test rejects a true hypothesis at its level, and each limit covers at its own.

The levels here are wider than usual, as a few hundred sets then pin them down. Set
RUNOUT_SIMULATIONS=20 for twenty times the sets, at the usual levels, and pass -s to see the rates.
"""

import math
import os
from collections import defaultdict

import numpy as np
import pytest
from scipy import stats

from runout import e739, iiw
from runout._standards.line import _calibrated
from standards_data import LEVELS, LOG_A, SIGMA, M, mean_log_life, programme

pytestmark = pytest.mark.filterwarnings("ignore::runout.RunoutWarning")

SCALE = int(os.environ.get("RUNOUT_SIMULATIONS", "1"))
ALPHA = 0.2 if SCALE == 1 else 0.05
TRUE_CLASS = {"mean_A": 10**LOG_A, "sigma": SIGMA, "significance": ALPHA}


def check_rates(trial, sets, level=ALPHA, slack=0.0):
    """Each outcome of `trial` averages `level`, within 3.3 standard errors.

    `slack` is the share of `level` by which a method that is not exact may differ besides.
    """
    rng, outcomes = np.random.default_rng(0), defaultdict(list)
    for _ in range(sets * SCALE):
        for name, outcome in trial(rng).items():
            if outcome is not None:
                outcomes[name].append(outcome)
    assert outcomes
    rates = {name: round(float(np.mean(values)), 4) for name, values in outcomes.items()}
    print(f"\nnominal {level}: {rates}")
    for name, values in outcomes.items():
        assert len(values) > 0.9 * sets * SCALE, name
        error = np.std(values) / math.sqrt(len(values))
        assert abs(rates[name] - level) <= 3.3 * error + slack * level, (name, rates[name])


def rejections(tests):
    return {test.name: test.rejected for test in tests if test is not None}


def failing(stress, cycles, welds=1):
    """The true chance of failing by `cycles`."""
    return 1 - stats.norm.sf((np.log10(cycles) - mean_log_life(stress)) / SIGMA) ** welds


def outside(limits, truth):
    return not np.all((limits.lower <= truth) & (truth <= limits.upper))


@pytest.mark.parametrize("spread", [0, 0.005])
def test_e739(spread):
    everywhere = np.geomspace(1e-6, 1e10, 400)

    def trial(rng):
        data = programme(rng, 9, np.resize(LEVELS, 9) * rng.normal(1, spread, 9))
        line = e739.analyze(data, confidence=1 - ALPHA, significance=ALPHA)
        return {
            "A": outside(line.A_interval, LOG_A),
            "B": outside(line.B_interval, -M),
            "band": outside(line.band(everywhere), 10 ** mean_log_life(everywhere)),
            "linearity": line.linearity.rejected,
        }

    check_rates(trial, 500)


@pytest.mark.parametrize("levels", [LEVELS, np.geomspace(100, 300, 12)[np.arange(12) * 5 % 12]])
def test_assumptions(levels):
    def trial(rng):
        return rejections(
            iiw.check_assumptions(programme(rng, 12, levels), significance=ALPHA).tests
        )

    check_rates(trial, 200, slack=0.1)


@pytest.mark.parametrize("slope", [None, 3])
def test_limits(slope):
    def trial(rng):
        line = iiw.fit_line(programme(rng, 6), slope=slope)
        return {
            "prediction": failing(70, line.prediction_limit(70, ALPHA)),
            "tolerance": failing(70, line.tolerance_limit(70, 0.025, 1 - ALPHA)) > 0.025,
        }

    check_rates(trial, 600)


def test_a_structure():
    def trial(rng):
        whole = iiw.structure(iiw.fit_line(programme(rng, 8)), 10)
        return {
            "joint": failing(90, whole.prediction_limit(90, ALPHA, form="joint"), 10),
            "tolerance": failing(90, whole.tolerance_limit(90, 0.025, 1 - ALPHA), 10) > 0.025,
        }

    check_rates(trial, 100)


def limit_errors(line):
    return {
        "prediction": failing(120, line.prediction_limit(120, ALPHA)),
        "slope": outside(line.slope_interval(1 - ALPHA), M),
    }


@pytest.mark.parametrize("method", ["order_statistics", "likelihood"])
def test_a_single_weld(method):
    def trial(rng):
        weld = iiw.single_weld(iiw.fit_line(programme(rng, welds=4)), 4, method=method)
        bound = weld.tolerance_limit(120, 0.025, 1 - ALPHA)
        return {**limit_errors(weld), "tolerance": failing(120, bound) > 0.025}

    check_rates(trial, 300, slack=0.2)


def test_limits_with_runouts():
    check_rates(lambda rng: limit_errors(iiw.fit_line(programme(rng, stop=3e6))), 300, slack=0.2)


def test_the_calibrated_tolerance_limit(monkeypatch):
    def trial(rng):
        # With a seed of its own for each set, few replicates give the level of many.
        own = {"seed": int(rng.integers(2**31)), "replicates": 199}
        monkeypatch.setattr("runout._standards.line._calibrated", lambda *a: _calibrated(*a) | own)
        line = iiw.fit_line(programme(rng, stop=3e6))
        bound = line.tolerance_limit(120, 0.025, 1 - ALPHA, runout_at=3e6)
        return {"tolerance": failing(120, bound) > 0.025}

    check_rates(trial, 200, slack=0.1)


@pytest.mark.parametrize(("levels", "method"), [(LEVELS, "curve"), ([150], "levels")])
def test_validation(levels, method):
    def trial(rng):
        result = iiw.validate_class(programme(rng, 9, levels), method=method, **TRUE_CLASS)
        return rejections([*result.tests, result.slope, result.scatter])

    check_rates(trial, 500)


def test_the_checks_of_a_class_with_runouts():
    def trial(rng):
        data = programme(rng, 16, stop=3e6)
        result = iiw.validate_class(data, **TRUE_CLASS)
        return rejections([result.slope, result.scatter])

    check_rates(trial, 150, slack=0.2)


def comparisons(sizes, levels, stop=np.inf, **options):
    def trial(rng):
        sets = [programme(rng, n, levels, stop=stop) for n in sizes]
        if min(data.failed.sum() for data in sets) < 3:
            return {}
        result = iiw.compare_sets(sets, significance=ALPHA, composite=False, **options)
        means = result.analysis_of_means
        return rejections([*result.tests, means and means.test])

    return trial


@pytest.mark.parametrize("levels", [LEVELS, [150]])
@pytest.mark.parametrize("sizes", [(5, 12), (5, 12, 7)])
def test_comparisons(sizes, levels):
    check_rates(comparisons(sizes, levels), 300)


def test_levene_between_sets():
    check_rates(comparisons((5, 7), LEVELS, scatter_test="levene"), 200)


@pytest.mark.parametrize(("levels", "stop"), [(LEVELS, 3e6), ([150], 1.5e6)])
def test_comparisons_with_runouts(levels, stop):
    check_rates(comparisons((9, 16), levels, stop), 60, slack=0.2)


def test_assumptions_with_runouts():
    def trial(rng):
        checks = iiw.check_assumptions(programme(rng, 16, stop=3e6), significance=ALPHA)
        return rejections([checks.box_cox, checks.scatter_trend])

    check_rates(trial, 100, slack=0.2)


@pytest.mark.parametrize("levels", [LEVELS, [150]])
def test_the_composite_level(levels):
    def trial(rng):
        sets = [programme(rng, n, levels) for n in (8, 12)]
        return {"any": not iiw.compare_sets(sets, significance=ALPHA).consistent}

    check_rates(trial, 400, slack=0.1)
