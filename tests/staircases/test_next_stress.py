"""`next_stress` and `runout next`."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import runout
from runout._inference.models import RELATIONSHIPS

pytestmark = pytest.mark.filterwarnings("ignore::runout.RunoutWarning")
FILE = Path(__file__).parents[2] / "docs/data/superalloy.csv"
DATA = runout.datasets.superalloy()
GOAL = {"cycles": 1e5, "runout_at": 2e5, "between": (60, 150)}


def information(stress, beta0, beta1, sigma, stop):
    """The expected one of a lognormal life that is censored (Escobar and Meeker 1994)."""
    z = (np.log(stop) - beta0 - beta1 * np.log(stress)) / sigma
    cdf, pdf = stats.norm.cdf(z), stats.norm.pdf(z)
    shift = pdf * (np.exp(stats.norm.logpdf(z) - stats.norm.logsf(z)) - z)
    own = [[cdf + shift, z * shift - pdf], [z * shift - pdf, 2 * cdf - z * pdf + z * z * shift]]
    chain = np.array([[1, 0], [np.log(stress), 0], [0, 1]])
    return chain @ own @ chain.T / sigma**2


@pytest.mark.parametrize("cycles", [1e4, 3e5, 5e6])
@pytest.mark.parametrize("stop", [1e6, 1e7])
def test_on_a_line_it_finds_the_optimum_of_the_exact_information(cycles, stop):
    truth = runout.assume("basquin", "lognormal", {"beta0": 42, "beta1": -5, "sigma": 0.5})
    stress = np.repeat([250, 300, 400, 500], 50)
    fit = runout.fit(truth.simulate(1, stress=stress, runout_at=stop, seed=1)[0])
    gradient = np.array([1, np.log(fit.strength(cycles, 0.05)), stats.norm.ppf(0.05)])
    known = np.linalg.inv(np.asarray(fit.covariance))

    def gain(stress):
        after = known + information(stress, *fit.parameters.values(), stop)
        return gradient @ (np.linalg.inv(known) - np.linalg.inv(after)) @ gradient

    (chosen,) = runout.next_stress(fit, cycles=cycles, runout_at=stop, between=(120, 700))
    gains = [gain(each) for each in np.geomspace(120, 700, 300)]
    assert gain(chosen) > 0.97 * max(gains) > 1.3 * np.median(gains)


@pytest.mark.parametrize("relationship", RELATIONSHIPS)
def test_every_relationship_chooses_the_same_in_any_units(relationship):
    chosen = runout.next_stress(runout.fit(DATA, relationship), **GOAL, count=2)
    assert chosen.shape == (2,)
    # A long life is learnt from low stresses, at which some specimens still fail.
    assert 70 < chosen[0] < 100
    scaled = runout.Data(1e6 * DATA.stress, DATA.cycles / 10, failed=DATA.failed)
    again = runout.next_stress(
        runout.fit(scaled, relationship), cycles=1e4, runout_at=2e4, between=(60e6, 150e6), count=2
    )
    assert again == pytest.approx(1e6 * chosen, rel=0.02)


def test_each_of_several_allows_for_those_before_it():
    fit = runout.fit(DATA)
    goal = {"cycles": 1e7, "runout_at": np.inf, "between": (80, 150)}
    chosen = runout.next_stress(fit, **goal, count=200)
    assert chosen[0] == runout.next_stress(fit, **goal)[0]
    gradient = np.array([1, np.log(fit.strength(1e7, 0.05)), stats.norm.ppf(0.05)])
    known = np.linalg.inv(np.asarray(fit.covariance))
    low, high = (information(end, *fit.parameters.values(), 1e12) for end in (80, 150))

    def variance(lows):
        return gradient @ np.linalg.solve(known + lows * low + (200 - lows) * high, gradient)

    assert variance(np.sum(chosen == 80)) < 1.005 * min(map(variance, range(201)))
    # To extrapolate a line takes both ends, and more at the nearer.
    assert set(chosen) == {80, 150}


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"between": (150, 60)}, "lowest stress"),
        ({"between": 100}, "lowest stress"),
        ({"p": 5}, "p "),
        ({"count": 0}, "count"),
        ({"count": 1001}, "count"),
        ({"runout_at": np.nan}, "runout_at"),
        ({"cycles": -1}, "cycles"),
    ],
)
def test_bad_input_is_refused(change, words):
    with pytest.raises(ValueError, match=words):
        runout.next_stress(runout.fit(DATA), **GOAL | change)


def test_it_needs_an_estimate(save, command):
    with pytest.raises(runout.FitError):
        runout.next_stress(runout.fit(runout.Data([1, 2], [2, 1])), **GOAL)
    status, text = command("next", save("stress,cycles", "300,12345", "200,234567"))
    assert status == 1
    assert "No stress can be chosen" in text


def test_the_command_gives_what_the_function_does(command, tmp_path):
    fit = runout.fit(DATA, "nishijima", "weibull")
    chosen = runout.next_stress(fit, **GOAL, p=0.1, count=3)
    flags = "--at-cycles 1e5 --stop-at 2e5 --between 60 150 --count 3 --survival 0.9"
    words = "next", FILE, *f"{flags} --relationship nishijima --distribution weibull".split()
    page, table = tmp_path / "a.html", tmp_path / "a.csv"
    status, text = command(*words, "--report", page, "--table", table)
    assert status == 0
    for medium in (text, page.read_text(encoding="utf-8")):
        assert f"{chosen[0]:.4g}" in medium
    assert pd.read_csv(table).filter(like="next_stress@").iloc[0].tolist() == pytest.approx(chosen)
    found = command(*words, "--json")[1]
    assert found["stress"] == pytest.approx(chosen)
    assert found["chance_of_runout"] == pytest.approx(1 - fit.cdf(chosen, 2e5))


def test_the_command_needs_no_flags(command):
    status, found = command("next", FILE, "--json")
    assert (status, found["between"]) == (0, [DATA.stress.min(), DATA.stress.max()])
    assert found["cycles"] == found["runout_at"] == DATA.cycles.max()
    assert found["relationship"] == runout.design_curve(DATA, replicates=99).fit.relationship
    status, text = command("next", FILE, "--at-cycles", 1e8)
    assert "longer life than any test" in text
    assert command("next", FILE, "--stop-at", "inf", "--json")[1]["chance_of_runout"] == [0]


def test_tests_that_cannot_fail_earn_a_warning(command):
    fit = runout.fit(runout.datasets.superalloy())
    with pytest.warns(runout.RunoutWarning, match="nearly every specimen will run out"):
        runout.next_stress(fit, cycles=1e5, runout_at=1e5, between=(20, 40))
    path = Path(__file__).parents[2] / "docs/data/superalloy_inspected.csv"
    text = command("next", path, "--between", 20, 40, "--relationship", "basquin")[1]
    assert text.count("nearly every specimen") == 1
    assert "new lives are measured" in text
