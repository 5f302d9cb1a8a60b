"""What tests with no failure show."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import runout
from runout._fitting.demonstration import demonstrate

pytestmark = pytest.mark.filterwarnings("ignore::runout.RunoutWarning")
STRESS, CYCLES = np.array([200, 200, 200, 240, 240]), np.array([2e6, 2e6, 2.0001e6, 2e6, 1e6])
DATA = runout.Data(STRESS, CYCLES, failed=[False] * 5)
LINES = ["stress,cycles,status", *map("{},{:.0f},runout".format, STRESS, CYCLES)]


def test_the_reference_values():
    assert runout.specimens_needed() == 59
    assert runout.survival_shown(45) == pytest.approx(0.93560, abs=1e-5)
    # Two specimens show 50% at 75% confidence exactly.
    assert runout.specimens_needed(0.5, 0.75) == 2
    assert runout.survival_shown(3, failures=3) == 0


def test_both_follow_the_binomial_distribution():
    survival, confidence, failures = np.ix_([0.5, 0.9, 0.999], [0.6, 0.95], [0, 1, 7])
    needed = runout.specimens_needed(survival, confidence, failures=failures)
    assert (stats.binom.cdf(failures, needed, 1 - survival) <= 1 - confidence).all()
    assert (stats.binom.cdf(failures, needed - 1, 1 - survival) > 1 - confidence).all()
    shown = runout.survival_shown(needed, confidence, failures=failures)
    assert np.allclose(stats.binom.cdf(failures, needed, 1 - shown), 1 - confidence)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: runout.specimens_needed(95), "survival"),
        (lambda: runout.survival_shown(2.5), "whole number"),
        (lambda: runout.survival_shown(2, failures=3), "more failures"),
    ],
)
def test_bad_input_is_refused(call, words):
    with pytest.raises(ValueError, match=words):
        call()


def test_a_specimen_counts_at_lower_stresses_and_shorter_lives():
    shown = demonstrate(DATA, confidence=0.95)
    rows = np.c_[shown.stress, shown.cycles, shown.specimens].tolist()
    assert rows == [[240, 2e6, 1], [240, 1e6, 2], [200, 2e6, 4]]
    assert shown.survival == pytest.approx(0.05 ** (1 / np.array([1, 2, 4])))


@pytest.mark.parametrize(
    ("distribution", "law"),
    [
        ("lognormal", stats.norm),
        ("weibull", stats.gumbel_l),
        ("loglogistic", stats.logistic),
        ("frechet", stats.gumbel_r),
    ],
)
def test_on_the_lowest_line_all_survive_as_seldom_as_the_confidence_allows(distribution, law):
    shown = demonstrate(DATA, confidence=0.9, slope=5, sigma=0.4, distribution=distribution)
    z = (np.log(CYCLES) + 5 * np.log(STRESS) - shown.curve.parameters["beta0"]) / 0.4
    assert law.sf(z).prod() == pytest.approx(0.1)
    assert (shown.survival_if_assumed > shown.survival).all()


def test_a_ranking_prints_that_in_place_of_its_models():
    text = repr(runout.compare(DATA))
    assert "47.2%" in text
    assert "no maximum" not in text


def test_the_command_keeps_its_fields_and_its_status(save, command, tmp_path):
    page, table = tmp_path / "a.html", tmp_path / "a.csv"
    status, text = command("fit", save(*LINES), "--verbose", "--report", page, "--table", table)
    assert status == 1
    for medium in (text, page.read_text(encoding="utf-8")):
        assert "47.2%" in medium
        assert "--slope M --sigma" in medium
        assert "no maximum" not in medium
    assert pd.read_csv(table)["survival_shown@200"][0] == pytest.approx(0.05**0.25)
    status, found = command("fit", save(*LINES), "--confidence", 0.9, "--json")
    assert (status, len(found["fits"]), found["design"]["strengths"]) == (1, 24, [])
    assert found["demonstration"]["survival"][0] == pytest.approx(0.1)


def test_the_command_gives_weibayes_lives(save, command):
    flags = "--slope", 5, "--sigma", 0.4, "--distribution", "weibull", "--at-stress", 150
    found = command("fit", save(*LINES), *flags, "--json")[1]["demonstration"]
    scale = (np.sum((CYCLES * (STRESS / 150) ** 5) ** 2.5) / -np.log(0.05)) ** 0.4
    assert found["lives"] == [
        {"stress": 150, "life": pytest.approx(scale * (-np.log(0.95)) ** 0.4)}
    ]


def test_the_advice_for_python_gives_the_lives_of_the_command(save, command, tmp_path):
    fit, page = runout.fit(DATA, fixed={"beta1": -5, "sigma": 0.4}), tmp_path / "a.html"
    runout.report(fit, page, stress=150)
    text = command("fit", save(*LINES), "--slope", 5, "--sigma", 0.4, "--at-stress", 150)[1]
    life = re.search(r"\b150 +([\d,]{7,})", text)[1]
    assert life in page.read_text(encoding="utf-8")


ONE = [*LINES[:-1], "240,1000000,failed"]


def test_one_failure_gives_the_weibayes_lives_of_four_degrees_of_freedom(save, command):
    flags = "--slope", 5, "--sigma", 0.4, "--distribution", "weibull", "--at-stress", 150
    found = command("fit", save(*ONE), *flags, "--json")[1]["demonstration"]
    scale = (2 * np.sum((CYCLES * (STRESS / 150) ** 5) ** 2.5) / stats.chi2.ppf(0.95, 4)) ** 0.4
    assert found["lives"][0]["life"] == pytest.approx(scale * (-np.log(0.95)) ** 0.4)
    assert (found["failures"], found["specimens"]) == (1, [1, 4])
    assert stats.binom.cdf(1, [2, 5], 1 - np.array(found["survival"])) == pytest.approx(0.05)
    assert "One specimen failed" in command("fit", save(*ONE), *flags)[1]
    assert "demonstration" not in command("fit", save(*ONE), "--slope", 5, "--json")[1]


def test_a_bound_from_at_most_one_failure_keeps_its_confidence():
    truth = runout.assume("basquin", "lognormal", {"beta0": 42.4, "beta1": -5, "sigma": 0.5})
    batch = truth.simulate(400, stress=np.repeat([240, 200], 12), runout_at=2.4e6, seed=0)
    few = [data for data in batch if data.failed.sum() <= 1]
    lines = [demonstrate(data, confidence=0.8, slope=5, sigma=0.5).curve for data in few]
    too_high = sum(line.parameters["beta0"] > 42.4 for line in lines)
    assert 0 < too_high <= 0.2 * len(batch)


def test_with_failures_the_scatter_is_fixed(command):
    words = "fit", "--example", "superalloy", "--sigma", 0.7
    status, found = command(*words, "--slope", 6, "--json")
    assert (status, "demonstration" in found) == (0, False)
    assert [fit["parameters"]["sigma"] for fit in found["fits"]] == [pytest.approx(0.7)]
    assert command(*words) == (
        2,
        "error: --sigma is that of one line: give --slope, and one --distribution at most.",
    )
