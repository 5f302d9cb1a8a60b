"""The public modules, and results of every kind that they return."""

import warnings
from collections.abc import Mapping
from functools import cache
from inspect import ismodule
from pathlib import Path

import runout
from runout._values.result import Result
from standards_data import programme
from strain_data import strain_tests

ROOT = Path(__file__).parents[2]
TWO_STRESSES = ROOT / "tests/exponential/stress_level_sim_20.csv"
KSI = {"measure": "range", "stress_unit": "ksi"}
MODULES = [runout, *filter(ismodule, (getattr(runout, name) for name in runout.__all__))]


def public(thing):
    return [name for name in dir(thing) if not name.startswith("_")]


def _of_fits():
    data = runout.datasets.superalloy()
    line, curve = runout.fit(data), runout.fit(data, "nishijima")
    ranking = runout.compare(data, relationships="basquin")
    posterior = runout.sample(line, chains=2, draws=200, seed=0)
    return [
        line,
        curve,
        ranking,
        ranking.life_spread([100, 120]),
        runout.design_curve(ranking, replicates=99),
        runout.likelihood_ratio_test(line, curve),
        line.life_interval([100, 120]),
        line.function_interval(lambda c: c.life(100)),
        line.estimates("usp"),
        line.profile("sigma", points=3),
        line.residuals(),
        line.influence(),
        line.simulate(2, seed=0),
        line.damage([100, 120], [1e3, 1e3]),
        runout.plan(
            line, stress=data.stress, runout_at=1e6, target=lambda f: f.life(100), sets=20, seed=0
        ),
        runout.assume("basquin", "lognormal", line.parameters),
        posterior,
        posterior.sensitivity(),
        runout.log_posterior(line),
    ]


def _of_standards():
    data, iiw = programme(1), runout.iiw
    bent = runout.Data(data.stress, data.cycles * (1 + 30 * (data.stress == 100)))
    analysis, line = runout.e739.analyze(bent), iiw.fit_line(data)
    return [
        analysis,
        analysis.band([120, 200]),
        line,
        line.design_curve(),
        iiw.structure(line, 3),
        iiw.check_assumptions(data),
        iiw.validate_class(data, mean_A=1e12, sigma=0.2),
        iiw.compare_sets([data, programme(2), programme(3)], slope=3),
    ]


def _of_rules():
    data = runout.datasets.superalloy()
    weld = runout.welds.classify(runout.Data(data.stress, data.cycles, failed=data.failed, **KSI))
    return [
        runout.din50100.pearl_string(data),
        weld,
        runout.welds.class_curve(71, "eurocode"),
        runout.strain_life(**strain_tests(0)),
        runout.staircase.analyze([30, 32, 30, 28, 30, 32, 34, 32], [0, 1, 1, 0, 0, 0, 1, 1]),
    ]


def _of_two_stresses():
    tests = runout.exponential.read(TWO_STRESSES)
    field = runout.exponential.fit(tests.stress_min, tests.stress_max, tests.cycles)
    rows = tests.stress_min == tests.stress_min[0]
    return [
        field,
        field.simulate(2, seed=0),
        runout.exponential.Field(field.coefficients),
        runout.exponential.fit_one_level(
            (tests.stress_max / tests.stress_min)[rows], tests.cycles[rows]
        ),
    ]


def parts(value):
    """`value` and all that its public attributes and items hold, at any depth."""
    yield value
    if isinstance(value, Result):
        inside = [getattr(value, name) for name in public(value)]
    elif isinstance(value, Mapping):
        inside = value.values()
    else:
        inside = value if isinstance(value, tuple | list) else ()
    for each in inside:
        yield from parts(each)


@cache
def results():
    """Lists of results, by their class."""
    found = {}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", runout.RunoutWarning)
        for each in parts([_of_fits(), _of_standards(), _of_rules(), _of_two_stresses()]):
            if isinstance(each, Result):
                found.setdefault(type(each), []).append(each)
    return found
