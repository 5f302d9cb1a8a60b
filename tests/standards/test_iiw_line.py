"""The IIW line, its limits and its welds, against the guide's tables, statsmodels and mpmath."""

import math

import mpmath
import numpy as np
import pytest
from scipy import stats
from statsmodels.formula.api import ols

import runout
from runout import DataError, FitError, RunoutWarning, iiw
from runout._standards.weakest_weld import order_statistics
from shared_files import shared
from standards_data import ends, frame, on_line, programme

DATA = programme(1)
LINE = iiw.fit_line(DATA)


def test_the_line_and_its_limits_agree_with_statsmodels():
    peer = ols("y ~ x", frame(DATA)).fit()
    assert (LINE.log_A, -LINE.m, LINE.sigma**2) == pytest.approx((*peer.params, peer.scale))
    assert ends(LINE.slope_interval(0.9)) == pytest.approx(
        -peer.conf_int(0.1).loc["x"].to_numpy()[::-1]
    )
    stress = np.array([60.0, 170.0, 400.0])
    limits = peer.get_prediction(frame(runout.Data(stress, 1))).conf_int(obs=True)
    assert np.log10(LINE.prediction_limit(stress[:, None], [0.025, 0.975])) == pytest.approx(limits)


def test_a_fixed_slope_keeps_the_term_that_the_guide_drops():
    line = iiw.fit_line(DATA, slope=3)
    peer = ols("I(y + 3 * x) ~ 1", frame(DATA)).fit()
    assert (line.log_A, line.sigma**2, line.dof) == pytest.approx(
        (peer.params.iloc[0], peer.scale, 11)
    )
    exact = peer.get_prediction().conf_int(obs=True)[0, 0]
    assert math.log10(line.prediction_limit(100)) + 6 == pytest.approx(exact)
    guide = math.log10(line.prediction_limit(100, form="guide")) + 6
    assert (line.log_A - exact) / (line.log_A - guide) == pytest.approx(math.sqrt(1 + 1 / 12))


def test_the_simplified_forms():
    line = iiw.fit_line(programme(2, 44))
    t = stats.t.ppf(0.975, 42)
    for form, factor in {"parallel": t * math.sqrt(45 / 44), "guide": t, "two_sigma": 2}.items():
        ratio = line.life([50, 300]) / line.prediction_limit([50, 300], form=form)
        assert np.log10(ratio) == pytest.approx(factor * line.sigma)
    for form in ("guide", "two_sigma"):
        with pytest.warns(RunoutWarning, match="unsafe"):
            LINE.prediction_limit(100, form=form)
    with pytest.raises(ValueError, match="no other"):
        line.prediction_limit(100, 0.05, form="two_sigma")


def test_every_row_of_table_1():
    text = shared("papers/iiw-guide-2003.txt").read_text(encoding="utf-8")
    rows = text[text.index("Sample size <i>n</i>") : text.index("**Table 1**")].split("\n")[1:]
    table = np.array([row.split("\t") for row in rows if row], dtype=float)
    table[-1, 0] = np.inf
    assert len(table) == 39
    assert iiw.tolerance_factor(table[:, :1], [0.95, 0.975], 0.9) == pytest.approx(
        table[:, 1:], abs=0.003
    )


@pytest.mark.parametrize(("n", "dof"), [(3, 1), (10, 8), (10, 9), (200, 198)])
def test_a_tolerance_factor_has_its_confidence(n, dof):
    k, z = iiw.tolerance_factor(n, 0.975, 0.9, dof=dof), stats.norm.ppf(0.975)
    # P(mean − k s ≤ μ − z σ), averaged over s.
    covered = stats.chi2(dof).expect(lambda v: stats.norm.cdf(n**0.5 * (k * (v / dof) ** 0.5 - z)))
    assert covered == pytest.approx(0.9, abs=1e-6)


@pytest.mark.parametrize(("slope", "dof"), [(None, 10), (3, 11)])
def test_a_tolerance_limit_is_the_mean_less_k_s(slope, dof):
    line = iiw.fit_line(DATA, slope=slope)
    reach = iiw.tolerance_factor(12, 0.95, 0.75, dof=dof) * line.sigma
    for stress, form in ((stats.gmean(DATA.stress), "exact"), (50, "parallel")):
        limit = line.tolerance_limit(stress, 0.05, 0.75, form=form)
        assert math.log10(line.life(stress) / limit) == pytest.approx(reach)


@pytest.mark.parametrize("confidence", [None, 0.9])
def test_the_design_curve_follows_its_limit_and_turns_flat(confidence):
    curve = LINE.design_curve(confidence=confidence, knee_cycles=5e6)
    limit = LINE.prediction_limit if confidence is None else LINE.tolerance_limit
    strength, flat = curve.characteristic_strength, curve.fatigue_limit
    assert strength == LINE.characteristic_strength(confidence=confidence)
    assert limit([strength, flat]) == pytest.approx([2e6, 5e6])
    assert curve.life([200, flat, 0.999 * flat]) == pytest.approx([limit(200), 5e6, np.inf])
    assert curve.strength([2e6, 5e6, 1e9]) == pytest.approx([strength, flat, flat])


@pytest.mark.parametrize("unit", [1e-5, 1e6])
def test_the_unit_of_stress_only_rescales(unit):
    line = iiw.fit_line(runout.Data(DATA.stress * unit, DATA.cycles))
    assert line.characteristic_strength() / unit == pytest.approx(LINE.characteristic_strength())


def test_a_slope_in_doubt_gives_no_strength():
    line = iiw.fit_line(on_line(np.log10([100, 105, 110, 115]), 12, -3, 0.1))
    with pytest.raises(FitError, match="Fix the slope"):
        line.characteristic_strength()


def test_a_strength_far_beyond_the_tests_is_warned_of():
    with pytest.warns(RunoutWarning, match="far beyond"):
        iiw.fit_line(programme(1, shift=-2)).characteristic_strength()


def test_the_transition_is_left_out_and_listed():
    data = programme(3, 16, stop=3e6)
    line = iiw.fit_line(data, max_cycles=2e6)
    short = data.cycles < 2e6
    assert line.to_pandas()["used"].tolist() == short.tolist()
    assert -line.m == pytest.approx(
        np.polyfit(*np.log10([data.stress[short], data.cycles[short]]), 1)[0]
    )
    assert "Left out" in repr(line)
    assert iiw.fit_line(DATA, min_stress=140).used.tolist() == (DATA.stress >= 140).tolist()
    assert "2,000,000 cycles or more" in LINE.notes[0]
    with pytest.warns(RunoutWarning, match="drops .* runout"):
        assert iiw.fit_line(data, method="least_squares").used.tolist() == data.failed.tolist()


@pytest.mark.parametrize(
    ("welds", "mean", "variance"),
    [
        (2, -0.564, 0.6817),
        (3, -0.846, 0.5595),
        (4, -1.029, 0.4917),
        (5, -1.163, 0.4475),
        (10, -1.539, 0.3443),  # printed as 0.3433
        (20, -1.867, 0.2757),
    ],
)
def test_tables_a1_and_a2(welds, mean, variance):
    found = order_statistics(welds)
    assert (round(found[0], 3), round(found[1], 4)) == (mean, variance)


@pytest.mark.parametrize("welds", [10, 30, 10**9])
def test_order_statistics_against_mpmath(welds):
    def moment(power):
        def term(z):
            return z**power * welds * mpmath.npdf(z) * mpmath.ncdf(-z) ** (welds - 1)

        return mpmath.quad(term, [-12, -7, -6, -5, -2, 0, 5])

    with mpmath.workdps(20):
        expected = float(moment(1)), float(moment(2) - moment(1) ** 2)
    assert order_statistics(welds) == pytest.approx(expected, rel=1e-7)
    assert round(order_statistics(30)[0], 2) == -2.04


def test_the_three_weld_example():
    data = on_line(np.linspace(1.9, 2.4, 21), math.log10(2.02e12), -2.9, 19 * 0.158**2)
    line = iiw.fit_line(data)
    weld = iiw.single_weld(line, 3)
    assert (weld.A, weld.sigma, weld.m) == pytest.approx((3.06e12, 0.212, 2.9), rel=0.005)
    assert (weld.log_A - iiw.structure(weld, 10).log_A) / weld.sigma == pytest.approx(
        1.539, abs=5e-4
    )
    again = iiw.structure(weld, 3)
    assert (again.log_A, again.sigma) == pytest.approx((line.log_A, line.sigma))


def test_a_structure_survives_with_p_to_the_power_m():
    whole, p = iiw.structure(LINE, 10), 1 - 0.975**0.1
    assert whole.prediction_limit(150) == pytest.approx(LINE.prediction_limit(150, p))
    assert whole.tolerance_limit(150) == pytest.approx(LINE.tolerance_limit(150, p))
    assert whole.characteristic_strength() == pytest.approx(LINE.characteristic_strength(p=p))
    joint = whole.prediction_limit(150, form="joint")
    assert whole.prediction_limit(150) < joint < LINE.prediction_limit(150)
    alone = iiw.structure(LINE, 1).prediction_limit([30, 150], form="joint")
    assert alone == pytest.approx(LINE.prediction_limit([30, 150]), rel=1e-6)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: iiw.fit_line(programme(0, 2)), "at least 3 are needed, or a fixed slope"),
        (lambda: iiw.fit_line(programme(0, 4, [100])), "second stress are needed, or a fixed"),
        (lambda: iiw.fit_line(programme(0, stop=10)), "With 0 failures"),
        (lambda: iiw.fit_line(DATA, slope=-3), "positive, such as 3"),
        (lambda: iiw.fit_line(DATA, max_cycles=10), "No specimen is left"),
        (lambda: iiw.tolerance_factor(1, 0.95, 0.9), "at least 2 specimens"),
        (lambda: iiw.tolerance_factor(10, 95, 0.9), "between 0 and 1"),
        (lambda: LINE.tolerance_limit(100, 0.975), "give p=0.025"),
        (lambda: LINE.design_curve(0.975), "give p=0.025"),
        (lambda: LINE.tolerance_limit(100, form="guide"), "exact, parallel"),
        (lambda: iiw.single_weld(LINE, 2.5), "whole number"),
        (lambda: iiw.single_weld(LINE, [2, 3]), "each of 12 rows"),
        (lambda: iiw.single_weld(LINE, [2, 3] * 6, method="order_statistics"), "equal numbers"),
        (lambda: iiw.single_weld(iiw.single_weld(LINE, 2), 2), "already"),
        (lambda: iiw.structure(LINE, 0), "whole number"),
    ],
)
def test_bad_input_says_what_is_needed(call, message):
    with pytest.raises((DataError, ValueError), match=message):
        call()


@pytest.mark.parametrize("stop", [np.inf, 3e6])
def test_lives_computed_from_a_line_and_rounded_have_no_scatter(stop):
    exact = programme(0, sigma=0, stop=stop)
    data = runout.Data(exact.stress, exact.cycles.round(), failed=exact.failed)
    with pytest.raises(runout.DataError, match="exactly on a line"):
        iiw.fit_line(data, slope=3)


def test_unequal_shapes_are_named():
    with pytest.raises(runout.DataError, match=r"stress has shape \(3,\), p has shape \(2,\)"):
        LINE.prediction_limit([100, 150, 200], [0.01, 0.05])
    with pytest.raises(runout.DataError, match="Unequal shapes"):
        iiw.tolerance_factor([5, 6, 7], [0.9, 0.95], 0.9)


def test_a_slope_fixed_with_the_sign_of_m_is_doubted():
    data = runout.Data(200, [1e5, 2e5, 4e5])
    assert runout.fit(data, fixed={"beta1": -3}).life(100) == pytest.approx(8 * 2e5)
    with pytest.warns(runout.RunoutWarning, match="life rises with stress.*give -3"):
        runout.fit(data, fixed={"beta1": 3})
