"""Fixing parameters at their own estimates changes nothing, or is refused with the cause."""

import itertools
from collections import Counter

import numpy as np
import pytest

import runout
from programmes import changed, kneed, straight, with_runout
from runout._inference.models import RELATIONSHIPS
from shared_files import real_data, shared

pytestmark = pytest.mark.filterwarnings("ignore::runout.RunoutWarning")

WITH_KNEE = with_runout(straight(), 180, 1e8)


def outcome(free, names):
    """What fixing `names` does: "same", or the cause of a refusal. Anything else fails."""
    fixed = {name: free.parameters[name] for name in names}
    model = free.data, free.relationship, free.distribution
    # At a limit, some parameters have no value that a curve of the full model could have.
    if free.limit and not all(0 < abs(value) < np.inf for value in fixed.values()):
        try:
            runout.fit(*model, fixed=fixed)
        except ValueError as error:
            return "limit" if "For a limiting case" in str(error) else str(error)
    held = runout.fit(*model, fixed=fixed)
    if not held.has_estimate:
        assert "beta0 and beta1 / lam cancel" in held.message, (names, held.message)
        assert abs(fixed["beta0"]) > 1e12
        return "cancel"
    assert held.loglik == pytest.approx(free.loglik, abs=0.01), names
    return "same"


def subsets(names):
    return [c for size in range(1, len(names) + 1) for c in itertools.combinations(names, size)]


@pytest.mark.parametrize("relationship", RELATIONSHIPS)
def test_any_subset_fixed_at_its_estimates_gives_the_same_maximum(relationship):
    seen = Counter()
    for seed in range(2 if relationship == "random_fatigue_limit" else 8):
        random = np.random.default_rng(seed)
        size = int(random.integers(12, 30))
        data = straight(size, seed, runout_at=2e6) if seed % 2 else kneed(size, seed)
        data = changed(data, stress=data.stress * random.choice([1e-5, 1, 1e6]))
        free = runout.fit(data, relationship, str(random.choice(["lognormal", "weibull"])))
        if free.has_estimate:
            choices = subsets(free.parameters)
            seen.update(outcome(free, choices[i]) for i in random.permutation(len(choices))[:10])
    assert set(seen) <= {"same", "limit", "cancel"}
    assert seen["same"] >= 10


@pytest.mark.parametrize(
    ("name", "relationship"),
    [
        ("laser_welds", "bastenaire"),
        ("laser_welds", "nishijima"),
        ("knee_sim", "nishijima"),
        ("mixed_design_sim", "nishijima"),
        ("mixed_design_sim", "bastenaire"),
        ("welds_sim", "coffin_manson"),
        ("fixed_round_trip", "piecewise_linear"),
    ],
)
def test_a_limit_or_a_knee_survives_fixing(name, relationship):
    free = runout.fit(runout.read(shared(f"data/{name}.csv")), relationship)
    names = [name for name, value in free.parameters.items() if 0 < abs(value) < np.inf]
    assert {outcome(free, each) for each in subsets(names)} == {"same"}
    held = runout.fit(free.data, relationship, fixed={"sigma": free.parameters["sigma"]})
    assert held.status == free.status


@pytest.mark.parametrize("name", ["woehler_40", "fixed_round_trip"])
def test_parameters_that_cancel_are_refused_and_the_centred_ones_are_not(name):
    data = real_data(name)
    free = runout.fit(data, "box_cox")
    assert outcome(free, free.parameters) == outcome(free, ["beta0", "beta1", "lam"]) == "cancel"
    assert outcome(free, ["beta1", "lam"]) == outcome(free, ["beta0", "lam"]) == "same"
    centred = free.to_dict()["centred"]
    scaled = changed(data, stress=data.stress / centred.pop("stress"))
    again = runout.fit(scaled, "box_cox", fixed={**centred, "lam": free.parameters["lam"]})
    assert again.loglik == pytest.approx(free.loglik, abs=1e-6)
    assert "nearly cancel" in repr(free)
    assert "nearly cancel" in repr(free.bootstrap(20, seed=1))


def test_cancelling_parameters_copied_from_a_table_are_doubted():
    free = runout.fit(runout.datasets.superalloy(), "box_cox_strength", "weibull")
    model = free.data, free.relationship, free.distribution
    assert not runout.fit(*model, fixed=free.parameters).doubts
    printed = {name: float(f"{value:.7g}") for name, value in free.parameters.items()}
    (doubt,) = runout.fit(*model, fixed=printed).doubts
    assert "takes 8 of their digits, and they have 7" in doubt


@pytest.mark.parametrize("relationship", ["box_cox", "box_cox_strength"])
def test_cancelling_parameters_far_from_the_estimate_give_their_curve(relationship):
    lam, beta1 = -3.0, -9e6
    fixed = {"beta0": 7.5 + beta1 / lam, "beta1": beta1, "lam": lam}
    fit = runout.fit(runout.datasets.superalloy(), relationship, fixed=fixed)
    assert np.log(fit.life([100, 125])) == pytest.approx([10.5, 7.5 + 3 / 1.25**3])


def test_a_knee_rounded_past_the_longest_failure_is_named():
    free = runout.fit(WITH_KNEE, "piecewise_linear")
    rounded = {**free.parameters, "E": free.parameters["E"] + 1e-5}
    message = runout.fit(free.data, "piecewise_linear", fixed=rounded).message
    assert "the knee sits on the longest failure" in message
    assert f"E ends at {free.parameters['E']:.6f}"[:-1] in message


@pytest.mark.parametrize("distribution", ["lognormal", "weibull", "loglogistic", "frechet"])
def test_bounds_follow_a_fixed_value_towards_a_limit_where_it_is_infinite(distribution):
    data = runout.read(shared("data/sae1137.csv"), stress="stress_amplitude_mpa")
    free = runout.fit(data, "nishijima", distribution)
    held = runout.fit(data, "nishijima", distribution, fixed={"B": free.parameters["B"]})
    wide, narrow = (
        each.strength_interval([1e4, 1e6, 1e7], 0.05, method="likelihood") for each in (free, held)
    )
    assert np.all((wide.lower < narrow.lower * 1.001) & (narrow.lower < narrow.estimate))
    assert np.all((narrow.estimate < narrow.upper) & (narrow.upper < wide.upper * 1.001))


def test_a_fixed_plastic_slope_is_never_ignored_in_silence():
    stress = np.repeat([420.0, 360, 310, 280, 255, 240], 4)
    noise = np.random.default_rng(5).normal(size=(2, 24))[1]
    data = runout.Data(stress, np.exp(41 - 5 * np.log(stress) + 0.3 * noise))
    with pytest.warns(runout.RunoutWarning, match="fixed c = -0.05 has no effect"):
        fit = runout.fit(data, "coffin_manson", fixed={"c": -0.05})
    assert fit.parameters["b"] < fit.parameters["c"]
    assert not runout.fit(data, "coffin_manson", fixed={"c": -0.6}).doubts
