"""A C++ program and Python get the same numbers from raw data."""

import os
import subprocess

import pytest

import runout
from shared_files import real_data

REPORT = os.environ.get("RUNOUT_CPP_REPORT")
pytestmark = [
    pytest.mark.skipif(not REPORT, reason="needs cpp/tests/report.cpp built: .ci/cpp runs it"),
    pytest.mark.filterwarnings("ignore::runout.RunoutWarning"),
]


def from_cpp(data, stress, cycles):
    rows = zip(data.stress, data.cycles, data.failed, strict=True)
    text = f"{stress} {cycles}\n" + "".join(f"{s} {n} {int(flag)}\n" for s, n, flag in rows)
    output = subprocess.check_output([REPORT], input=text, text=True)
    return {
        tuple(words[:3]): tuple(map(float, words[3:]))
        for words in map(str.split, output.splitlines())
    }


def from_python(data, stress, cycles):
    for fit in runout.compare(data, distributions=["lognormal", "weibull"]):
        model = fit.relationship, fit.distribution
        yield (*model, "loglik"), (fit.loglik, fit.aic)
        for name, value in fit.parameters.items():
            yield (*model, name), (value, fit.standard_errors[name])
        if fit.status not in ("converged", "limit") or fit.distribution != "lognormal":
            continue
        intervals = {
            "life": fit.life_interval(stress, 0.1, method="likelihood"),
            "strength": fit.strength_interval(cycles, 0.1, method="likelihood"),
            "cdf": fit.cdf_interval(stress, cycles, method="likelihood"),
            "calibrated": fit.life_interval(stress, 0.1, confidence=0.8, replicates=10),
        }
        for name, interval in intervals.items():
            yield (*model, name), (interval.lower, interval.upper)


@pytest.mark.parametrize(
    ("name", "stress", "cycles"), [("superalloy", 100.0, 3e4), ("inconel718", 0.6, 6e4)]
)
def test_parameters_and_bounds_agree(name, stress, cycles):
    data = real_data(name)
    found = from_cpp(data, stress, cycles)
    expected = dict(from_python(data, stress, cycles))
    assert found.keys() == expected.keys()
    assert sum(key[2] == "calibrated" for key in found) >= 5
    for key, values in expected.items():
        assert found[key] == pytest.approx(values, rel=1e-6, abs=0, nan_ok=True), key
