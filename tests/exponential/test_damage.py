"""Damage under a load history, for S-N fits and for the exponential model."""

import pickle
from functools import cache

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose

import runout
import textbook
from runout import DataError, RunoutWarning, exponential
from stress_levels import HIGH, LOW, TRUE, sample

RELATIONSHIPS = (
    *textbook.RELATIONSHIPS,
    "box_cox_strength",
    "fatigue_limit",
    "stromeyer",
    "bastenaire",
)
STRESS, CYCLES = np.array([120.0, 85, 140, 95, 100]), np.array([4e3, 2e4, 1e3, 8e3, 5e3])
# H = (log N − 8)(log R − 0.3) − 2
HYPERBOLA = exponential.Field([0.4, -0.3, 8, -8, -1, 1, 0, 0])


@cache
def fitted(relationship, distribution="lognormal"):
    """To the superalloy, with a runout that gives the piecewise linear curve its knee."""
    data = runout.datasets.superalloy()
    if relationship == "piecewise_linear":
        data = runout.Data([*data.stress, 75], [*data.cycles, 1e8], failed=[*data.failed, False])
    return runout.fit(data, relationship, distribution)


@pytest.mark.parametrize("relationship", RELATIONSHIPS)
class TestEveryRelationship:
    @pytest.mark.parametrize("distribution", textbook.DISTRIBUTIONS)
    def test_one_block_gives_the_cdf(self, relationship, distribution):
        fit = fitted(relationship, distribution)
        damage = fit.damage(100, 2e4)
        assert_allclose(damage.fraction_failing, [fit.cdf(100, 2e4)], rtol=1e-12)
        assert_allclose(damage.miner_sum, [2e4 / fit.life(100)])

    @pytest.mark.parametrize("parts", [2, 20_000])
    def test_splitting_blocks_changes_nothing(self, relationship, parts):
        fit = fitted(relationship)
        whole = fit.damage(STRESS, CYCLES)
        split = fit.damage(STRESS.repeat(parts), CYCLES.repeat(parts) / parts)
        ends = slice(parts - 1, None, parts)
        assert_allclose(split.fraction_failing[ends], whole.fraction_failing, rtol=1e-6)
        assert_allclose(split.miner_sum[ends], whole.miner_sum)

    def test_a_block_starts_at_the_life_with_the_same_fraction_failing(self, relationship):
        fit = fitted(relationship)
        stress, cycles = [120, 95, 140], [1e4, 1e4, 1e3]
        expected = [fit.cdf(120, 1e4)]
        for level, more in zip(stress[1:], cycles[1:], strict=True):
            expected.append(fit.cdf(level, fit.life(level, expected[-1]) + more))
        assert_allclose(fit.damage(stress, cycles).fraction_failing, expected, rtol=1e-8)

    @pytest.mark.parametrize("cycles", [1e9, 3e3, 1, 1e-25])
    def test_repeats_of_one_block_are_its_life(self, relationship, cycles):
        fit, p = fitted(relationship), np.array([0.01, 0.5])
        assert_allclose(fit.damage(100, cycles).repeats(p), fit.life(100, p) / cycles, rtol=1e-6)

    @pytest.mark.filterwarnings("ignore:The quantile curves of this model turn back")
    @pytest.mark.parametrize("scale", [0.1, 1e-4])
    def test_repeats_agree_with_the_history_written_out(self, relationship, scale):
        fit = fitted(relationship)
        whole, part = divmod(fit.damage(STRESS, CYCLES * scale).repeats(0.3), 1)
        lengths = np.outer([*[1] * int(whole), part], CYCLES * scale).ravel()
        written_out = fit.damage(np.resize(STRESS, len(lengths)), lengths)
        assert written_out.fraction_failing[-1] == pytest.approx(0.3, abs=1e-6)


@pytest.mark.parametrize("distribution", textbook.DISTRIBUTIONS)
def test_basquin_follows_miners_rule_in_any_order(distribution):
    fit, rng = fitted("basquin", distribution), np.random.default_rng(0)
    stress, shares = rng.uniform(40, 200, 30), rng.dirichlet(np.ones(30))
    cycles = shares * fit.life(stress)
    for _ in range(5):
        order = rng.permutation(30)
        damage = fit.damage(stress[order], cycles[order])
        assert damage.miner_sum[-1] == pytest.approx(1, abs=1e-12)
        assert damage.fraction_failing[-1] == pytest.approx(0.5, abs=1e-9)
        assert damage.fraction_failing[-2] < 0.5
    for scale in (7, 0.3, 1e-9, 1e-200):
        assert fit.damage(stress, cycles * scale).repeats(0.5) == pytest.approx(1 / scale, rel=1e-7)


def test_cycles_left_of_a_vertical_asymptote_count():
    fit = fitted("rectangular_hyperbola")
    early = 0.4 * np.exp(fit.parameters["B"])
    damage = fit.damage([140, 90, 120], [early, early, 1e4])
    assert_allclose(damage.fraction_failing, [0, 0, fit.cdf(120, 2 * early + 1e4)])


@pytest.mark.parametrize("relationship", ["rectangular_hyperbola", "piecewise_linear"])
def test_a_stress_below_the_asymptote_of_the_state_neither_adds_nor_erases(relationship):
    fit = fitted(relationship)
    first, second, third = fit.damage([120, 40, 120], [1e4, 1e12, 5e3]).fraction_failing
    assert first == second > fit.cdf(40, 1e300)
    assert third == pytest.approx(fit.cdf(120, 1.5e4))
    assert fit.damage([40, 45], 1e6).repeats(0.5) == np.inf


@pytest.mark.parametrize("relationship", ["rectangular_hyperbola", "piecewise_linear"])
def test_repeats_where_most_cycles_stop_counting_on_the_way(relationship):
    fit, stress, cycles = fitted(relationship), [60, 130], [200, 0.5]
    repeats = fit.damage(stress, cycles).repeats(0.5)
    length = 2 * int(1.01 * repeats)
    written_out = fit.damage(np.resize(stress, length), np.resize(cycles, length))
    assert repeats > 2000
    assert repeats == pytest.approx(np.searchsorted(written_out.fraction_failing, 0.5) / 2, abs=3)


def test_curves_that_turn_back_are_doubted():
    with pytest.warns(RunoutWarning, match="overstated"):
        fitted("box_cox").damage([70, 140], [100, 6000])
    damage = fitted("box_cox").damage([70, 140], [1e-3, 1e-3])
    with pytest.warns(RunoutWarning, match="overstated"):
        damage.repeats()


def test_empty_blocks_do_nothing():
    fit = fitted("basquin")
    damage = fit.damage([500, 100, 500], [0, 2e4, 0])
    assert_allclose(damage.fraction_failing, np.array([0, 1, 1]) * fit.cdf(100, 2e4))
    assert damage.repeats() == pytest.approx(fit.life(100) / 2e4)
    assert fit.damage(100, 0).repeats() == np.inf


@pytest.mark.parametrize(
    ("stress", "cycles", "message"),
    [
        ([100, 90], [5, -1], "row 2"),
        ([100, 90], [5, np.nan], "finite"),
        ([100, -90], 5, "above zero"),
        ([100, 90], [1, 2, 3], "each block"),
        ([[100, 90]], 1, "each block"),
        ([], [], "no blocks"),
    ],
)
def test_bad_histories(stress, cycles, message):
    with pytest.raises(DataError, match=message):
        fitted("basquin").damage(stress, cycles)


def test_a_fit_without_an_estimate_gives_no_damage():
    fit = runout.fit(runout.Data([100, 100, 100, 100], [1e4, 2e4, 3e4, 4e4]))
    with pytest.raises(runout.FitError):
        fit.damage(100, 1e4)


def test_damage_pickles_and_prints():
    for damage in (fitted("nishijima").damage(STRESS, CYCLES), TRUE.damage(LOW, HIGH, 1e4)):
        again = pickle.loads(pickle.dumps(damage))
        assert (again.to_dict(), again.repeats(0.1)) == (damage.to_dict(), damage.repeats(0.1))
        assert list(damage.to_pandas())[-3:] == ["cycles", "fraction_failing", "miner_sum"]
        assert max(map(len, repr(damage).splitlines())) <= 80
        with pytest.raises(DataError, match="fraction"):
            damage.repeats(5)


class TestExponentialModel:
    cycles = np.array([1e5, 9e3, 5e5, 4e4])

    def test_one_block_gives_the_cdf(self):
        field = exponential.fit(**sample(7))
        damage = field.damage(510, 1054, 2.6e5, size_ratio=3)
        assert_allclose(damage.fraction_failing, [field.cdf(510, 1054, 2.6e5, size_ratio=3)])
        assert_allclose(damage.miner_sum, [2.6e5 / field.life(510, 1054, size_ratio=3)])

    def test_the_hazard_is_carried_from_before_the_threshold(self):
        with mpmath.workdps(40):
            hazard, expected = -mpmath.inf, []
            for low, high, more in zip(LOW, HIGH, self.cycles, strict=True):
                m, M = mpmath.log(low), mpmath.log(high)
                a, b = -407.905 - 1.272 * m + 53.132 * M, -1.755 * m + 2.107 * M
                hazard = a + b * mpmath.log(mpmath.exp((hazard - a) / b) + more)
                expected.append(float(-mpmath.expm1(-max(hazard, 0))))
        assert not TRUE.cdf(LOW, HIGH, self.cycles).any()
        assert expected[-1] > 0.5
        assert_allclose(TRUE.damage(LOW, HIGH, self.cycles).fraction_failing, expected, rtol=1e-9)

    def test_splitting_blocks_changes_nothing(self):
        parts = 250_000
        split = TRUE.damage(*(c.repeat(parts) for c in (LOW, HIGH, self.cycles / parts)))
        whole = TRUE.damage(LOW, HIGH, self.cycles)
        assert_allclose(
            split.fraction_failing[parts - 1 :: parts], whole.fraction_failing, rtol=1e-6
        )

    @pytest.mark.parametrize("p", [0, 0.5])
    def test_repeats_of_one_block_are_its_life(self, p):
        repeats = TRUE.damage(510, 1054, 1e-9, size_ratio=4).repeats(p)
        assert repeats == pytest.approx(1e9 * TRUE.life(510, 1054, p, size_ratio=4))

    def test_repeats_agree_with_the_history_written_out(self):
        whole, part = divmod(TRUE.damage(LOW, HIGH, self.cycles / 1e4).repeats(0.3), 1)
        lengths = np.outer([*[1] * int(whole), part], self.cycles / 1e4).ravel()
        written_out = TRUE.damage(
            np.resize(LOW, len(lengths)), np.resize(HIGH, len(lengths)), lengths
        )
        assert written_out.fraction_failing[-1] == pytest.approx(0.3, abs=1e-6)

    def test_cycles_left_of_the_asymptote_count_one_for_one(self):
        damage = HYPERBOLA.damage(100, [140, 400, 200, 400], [500, 500, 500, 2e4])
        assert damage.fraction_failing[-1] == pytest.approx(HYPERBOLA.cdf(100, 400, 21500))

    def test_nothing_happens_below_the_endurance_limit(self):
        damage = HYPERBOLA.damage(100, [120, 400, 120, 400], [1e9, 2e4, 1e9, 5e3])
        assert_allclose(damage.fraction_failing[1:], HYPERBOLA.cdf(100, 400, [2e4, 2e4, 2.5e4]))
        assert HYPERBOLA.damage(100, 120, 1e9).repeats() == np.inf

    def test_one_level_carries_the_normalising_variable(self):
        tests = sample(7)
        curve = exponential.fit_one_level(tests["stress_max"][:14] / 510, tests["cycles"][:14])
        start = np.exp(curve.B + curve.normalized(2.1, 1e5) / (np.log(2.3) - curve.C))
        damage = curve.damage([2.1, 2.3], [1e5, 2e4])
        assert damage.fraction_failing[-1] == pytest.approx(curve.cdf(2.3, start + 2e4))
        assert damage.fraction_failing[-1] > 0

    def test_a_block_where_the_model_has_no_meaning_is_refused(self):
        field = exponential.fit(**sample(7))
        with pytest.warns(RunoutWarning), pytest.raises(DataError, match="row 2"):
            field.damage([510, 1000], [1054, 3000], 10)
