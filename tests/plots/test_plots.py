"""The numbers that the plots draw."""

import itertools
import json

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from scipy import stats

import runout
from runout import plot
from runout._inference.models import DISTRIBUTIONS, RELATIONSHIPS
from shared_files import real_data, shared

SUPERALLOY = runout.datasets.superalloy()
STANDARD = {
    "lognormal": stats.norm,
    "weibull": stats.gumbel_l,
    "loglogistic": stats.logistic,
    "frechet": stats.gumbel_r,
}


@pytest.fixture
def ax():
    figure = Figure(layout="constrained")
    FigureCanvasAgg(figure)
    return figure.add_subplot()


def drawn(ax, label):
    """x and y of the first line with this label, without its gaps."""
    points = next(line for line in ax.lines if line.get_label() == label).get_xydata()
    return points[np.isfinite(points).all(axis=1)].T


def whole(ax, label):
    """A curve with its dashed part, which is the next line."""
    first = [line.get_label() for line in ax.lines].index(label)
    points = np.vstack([line.get_xydata() for line in ax.lines[first : first + 2]])
    return points[np.isfinite(points).all(axis=1)].T


def along(x, xs, ys):
    """Interpolation on log scales."""
    order = np.argsort(xs)
    return np.exp(np.interp(np.log(x), np.log(xs[order]), np.log(ys[order])))


def legend_of(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_liu_and_meeker_figure_3a(ax):
    """Nishijima follows the shortest and the longest lives better than the zero-slope curve."""
    data = real_data("inconel718")
    fits = [runout.fit(data, name) for name in ("nishijima", "coffin_manson_zero_slope")]
    plot.sn(fits, ax=ax)
    assert np.array_equal(
        drawn(ax, "Failure"), [data.cycles[data.failed], data.stress[data.failed]]
    )
    assert drawn(ax, "Runout").shape == (2, 4)
    curves = [whole(ax, f"{fit.relationship} / lognormal") for fit in fits]
    for ends in (data.cycles < 2000, data.cycles > 1e6):
        misses = [np.log(along(data.cycles[ends], *curve) / data.stress[ends]) for curve in curves]
        assert np.sum(misses[0] ** 2) < np.sum(misses[1] ** 2)
    A, B, C, E, _ = json.loads(shared("reference/quantiles.json").read_text())[0][
        "parameters"
    ].values()
    log_n, log_s = np.log(curves[0])
    assert (log_s - E) * (log_s + A * log_n - B) == pytest.approx(C, rel=2e-3)


def test_liu_and_meeker_figure_3b(ax):
    known = json.loads(shared("reference/quantiles.json").read_text())[0]
    fit = runout.fit(real_data("inconel718"), "nishijima")
    plot.sn(fit, [0.1, 0.5], confidence=0.9, method="likelihood", ax=ax)
    assert "90% band on 10% (likelihood)" in legend_of(ax)
    outline = ax.collections[0].get_paths()[0].vertices
    cycles = np.unique(outline[:, 0])
    edges = np.array([[f(outline[outline[:, 0] == n, 1]) for n in cycles] for f in (min, max)])
    curves = [drawn(ax, "10% failing"), *((cycles, edge) for edge in edges)]
    assert [along(1e5, *curve) for curve in curves] == pytest.approx(known["strength"], rel=2e-3)
    # The same band, read across, bounds life.
    lives = [along(0.5, *curve[::-1]) for curve in curves]
    assert lives == pytest.approx(known["life"], rel=5e-3)


def test_liu_and_meeker_figure_4b(ax):
    """The profile of qlogisp is level below about -10."""
    plot.profile(runout.fit(real_data("inconel718"), "coffin_manson"), ax=ax)
    qlogisp, likelihood = drawn(ax, "Profile")
    assert ax.get_xlabel() == "qlogisp"
    assert qlogisp.min() < -15
    assert likelihood[qlogisp < -10] == pytest.approx(1, abs=0.005)
    assert likelihood[-1] < 0.05
    scale = ax.child_axes[0]
    levels = [float(label.get_text()[:-1]) / 100 for label in scale.get_yticklabels()]
    assert scale.get_yticks() == pytest.approx(np.exp(-stats.chi2.ppf(levels, 1) / 2))


def test_liu_and_meeker_figure_4a(ax):
    """A ridge runs off to the left, as wide as the limiting model's profile says."""
    fit = runout.fit(real_data("inconel718"), "coffin_manson")
    plot.profile(fit, "qlogisp", "log_s_low", ax=ax)
    contours = ax.collections[1]
    assert contours.levels**2 == pytest.approx(stats.chi2.ppf([0.5, 0.8, 0.95, 0.99], 2))
    x, y = contours.get_paths()[2].vertices.T
    ridge = y[x < -10]
    assert x.min() == pytest.approx(ax.get_xlim()[0])
    assert np.ptp(ridge) > 0.1
    limit = runout.fit(fit.data, "coffin_manson_zero_slope")
    assert limit.profile("log_s_low", values=ridge).relative_likelihood == pytest.approx(
        0.05, abs=0.003
    )


@pytest.mark.parametrize("unit", [1, 1e6])
def test_the_contours_of_a_narrow_ridge_are_those_of_least_squares(ax, unit):
    """Without runouts, a lognormal line has the deviance n log(RSS / least RSS)."""
    x, y = np.log(SUPERALLOY.stress * unit), np.log(SUPERALLOY.cycles)
    plot.profile(runout.fit(runout.Data(np.exp(x), np.exp(y))), "beta0", "beta1", ax=ax)
    least = np.polyfit(x, y, 1, full=True)[1]
    for level, path in zip([0.5, 0.8, 0.95, 0.99], ax.collections[1].get_paths(), strict=True):
        assert len(path.to_polygons()) == 1
        beta0, beta1 = path.vertices.T[..., None]
        deviance = len(x) * np.log(np.sum((y - beta0 - beta1 * x) ** 2, axis=1) / least)
        assert np.sqrt(deviance) == pytest.approx(np.sqrt(stats.chi2.ppf(level, 2)), abs=0.05)


@pytest.mark.parametrize(
    ("relationship", "name", "scale"),
    [
        ("coffin_manson", "A_pl", "log"),
        ("box_cox", "beta1", "symlog"),
        ("basquin", "beta1", "linear"),
    ],
)
def test_the_peak_of_a_profile_is_visible_over_any_range(ax, relationship, name, scale):
    ax.figure.set_size_inches(3.6, 3)
    plot.profile(runout.fit(SUPERALLOY, relationship), name, ax=ax)
    ax.figure.canvas.draw()
    points = drawn(ax, "Profile").T
    peak = ax.transData.transform(points[points[:, 1] > 0.15])[:, 0]
    assert ax.get_xscale() == scale
    assert np.ptp(peak) > 0.2 * ax.bbox.width


def test_a_given_profile_is_drawn_on_its_own_grid(ax):
    fit = runout.fit(SUPERALLOY)
    grid = {"values": np.linspace(-3, -9, 41), "other_values": np.linspace(1.3, 0.4, 31)}
    plot.profile(fit.profile("beta1", "sigma", **grid), ax=ax)
    assert (*ax.get_xlim(), *ax.get_ylim()) == (-9, -3, 0.4, 1.3)
    beta1, sigma = ax.collections[1].get_paths()[2].vertices[::20].T
    on_contour = fit.profile("beta1", "sigma", values=beta1, other_values=sigma)
    assert np.diag(on_contour.relative_likelihood) == pytest.approx(0.05, abs=0.002)


def published_residuals():
    """Mean log life and standardised residuals, from Table 2 of Pascual and Meeker (1996)."""
    mean = 14.75 - 1.39 * np.log(SUPERALLOY.stress - 75.71)
    deviation = np.exp(10.97 - 2.50 * np.log(SUPERALLOY.stress))
    return mean, (np.log(SUPERALLOY.cycles) - mean) / deviation


def test_pascual_and_meeker_figure_3(ax):
    """The residuals lie close to a straight line on a normal scale."""
    plot.probability(runout.fit(SUPERALLOY, "fatigue_limit"), ax=ax)
    residuals, heights = drawn(ax, "Failure")
    # The table has two decimals, which leaves a few percent in the residuals.
    assert residuals == pytest.approx(published_residuals()[1][SUPERALLOY.failed], abs=0.1)
    assert np.corrcoef(residuals, heights)[0, 1] > 0.97


@pytest.mark.parametrize("against", ["stress", "fitted_life", "order"])
def test_pascual_and_meeker_figures_4_and_5(ax, against):
    """There is no pattern. The 5th specimen is the lowest, and the 24th the highest."""
    plot.residuals(runout.fit(SUPERALLOY, "fatigue_limit"), against, ax=ax)
    mean, published = published_residuals()
    across = {"stress": SUPERALLOY.stress, "fitted_life": np.exp(mean), "order": np.arange(1, 27)}
    points = np.empty((2, 26))
    for label, rows in (("Failure", SUPERALLOY.failed), ("Runout", ~SUPERALLOY.failed)):
        points[:, rows] = drawn(ax, label)
    assert points[0] == pytest.approx(across[against], rel=0.03)
    assert points[1] == pytest.approx(published, abs=0.1)
    assert (points[1].argmin() + 1, points[1].argmax() + 1) == (5, 24)
    assert stats.spearmanr(*points[:, SUPERALLOY.failed]).pvalue > 0.05
    assert [line.get_marker() for line in ax.lines[:2]] == ["o", "^"]


@pytest.mark.parametrize("distribution", STANDARD)
def test_a_probability_plot_has_the_kaplan_meier_estimate(ax, distribution):
    fit = runout.fit(SUPERALLOY, distribution=distribution)
    plot.probability(fit, ax=ax)
    beta0, beta1, sigma = fit.parameters.values()
    z = (np.log(SUPERALLOY.cycles) - beta0 - beta1 * np.log(SUPERALLOY.stress)) / sigma
    cdf = stats.ecdf(stats.CensoredData.right_censored(z, ~SUPERALLOY.failed)).cdf
    z = z[SUPERALLOY.failed]
    heights = STANDARD[distribution].ppf((cdf.evaluate(z) + cdf.evaluate(z - 1e-9)) / 2)
    assert drawn(ax, "Failure") == pytest.approx(np.array([z, heights]))
    ticks = [float(label.get_text()[:-1]) / 100 for label in ax.get_yticklabels()]
    assert STANDARD[distribution].cdf(ax.get_yticks()) == pytest.approx(ticks)


def test_a_probability_plot_by_stress_level(ax):
    data = real_data("laminate_panel")
    fit = runout.fit(data)
    plot.probability(fit, by_stress=True, ax=ax)
    assert legend_of(ax) == ["380", "340", "300", "280", "270"]
    cycles, heights = drawn(ax, "270")
    # 17 of 25 failed, all before any was stopped.
    assert heights[np.argsort(cycles)] == pytest.approx(stats.norm.ppf((np.arange(17) + 0.5) / 25))
    beta0, beta1, sigma = fit.parameters.values()
    x, y = ax.lines[1].get_data()
    assert y == pytest.approx((np.log(x) - beta0 - beta1 * np.log(380)) / sigma, abs=1e-4)


@pytest.mark.parametrize("relationship", RELATIONSHIPS)
def test_every_relationship_is_drawn_on_its_own_quantiles(ax, relationship):
    fit = runout.fit(real_data("laminate_panel"), relationship, "weibull")
    plot.sn(fit, 0.1, band=False, ax=ax)
    cycles, stress = drawn(ax, "10% failing")
    assert len(cycles) > 50
    assert fit.cdf(stress, cycles) == pytest.approx(0.1, abs=1e-5)
    # The probability plot must use the distribution that the residuals have.
    residuals = fit.residuals()
    cdf = fit.cdf(residuals.stress, residuals.cycles)
    assert stats.gumbel_l.cdf(residuals.residual) == pytest.approx(cdf, abs=1e-6)


def test_extrapolation_is_dashed_and_joins_the_solid_part(ax):
    plot.sn(runout.fit(SUPERALLOY), 0.5, band=False, ax=ax)
    cycles, stress = drawn(ax, "50% failing")
    # This line enters the tested region at the shortest life, and leaves at the lowest stress.
    assert (cycles.min(), stress.min()) == pytest.approx((5733, 80.3))
    _, beyond = drawn(ax, "_extrapolated")
    ends = [stress.max(), stress.min()]
    assert beyond[(beyond >= ends[1]) & (beyond <= ends[0])].tolist() == ends
    assert beyond.min() < ends[1] < ends[0] < beyond.max()
    assert [line.get_linestyle() for line in ax.lines[2:4]] == ["-", "--"]


def test_the_design_curve_passes_through_the_design_values(ax):
    fit = runout.fit(SUPERALLOY)
    plot.sn(fit, 0.05, side="lower", ax=ax)
    bound = fit.strength_interval(1e4, 0.05, side="lower")
    curve = drawn(ax, "95% lower bound on 5% (calibrated)")
    assert along(1e4, *curve) == pytest.approx(bound.lower, abs=bound.lower_error)


def test_densities_of_a_line_are_normal_in_the_logarithms(ax):
    fit = runout.fit(SUPERALLOY)
    plot.sn(fit, band=False, life_densities=100, strength_densities=3e4, ax=ax)
    beta0, beta1, sigma = fit.parameters.values()
    life, strength = (np.log(each.get_paths()[0].vertices.T) for each in ax.collections)
    for (place, height), base, centre, scale in (
        (life, np.log(100), beta0 + beta1 * np.log(100), sigma),
        (strength[::-1], np.log(3e4), (np.log(3e4) - beta0) / beta1, -sigma / beta1),
    ):
        rise = height - base
        bell = np.exp(-(((place - centre) / scale) ** 2) / 2)
        assert (rise / rise.max())[rise > 1e-9] == pytest.approx(bell[rise > 1e-9], abs=1e-3)


def test_the_comparison_has_each_gap_and_names_what_is_missing(ax):
    data = runout.Data([300, 300, 250, 250, 200], [4e4, 7e4, 2e5, 3.3e5, 2e6], failed=[1] * 4 + [0])
    ranking = runout.compare(data)
    plot.comparison(ranking, ax=ax)
    rows = [label.get_text() for label in ax.get_yticklabels()]
    assert "nishijima\n(4 with no estimate)" in rows
    for fit in ranking[:12]:
        (gap,), (row,) = drawn(ax, f"_{fit.relationship} / {fit.distribution}")
        assert gap == pytest.approx(fit.aic - ranking.best.aic)
        assert rows[round(row)] == fit.relationship
    assert len(ax.lines) == 12 + len(DISTRIBUTIONS)


def test_groups_differ_in_more_than_colour_and_keep_their_names(ax):
    other = runout.Data(SUPERALLOY.stress * 2, SUPERALLOY.cycles)
    plot.sn({r"$\a$": runout.fit(SUPERALLOY), "_b": runout.fit(other)}, ax=ax)
    ax.figure.canvas.draw()
    names = legend_of(ax)
    assert names == [r"\$\a\$", "\N{ZERO WIDTH SPACE}_b", "Runout", "Extrapolated"]
    lines = [line for line in ax.lines if line.get_label() in names[:2]]
    assert len({(line.get_marker(), line.get_linestyle()) for line in lines}) == 4


def test_a_second_call_adds_a_curve_and_no_second_set_of_specimens(ax):
    plot.sn(runout.fit(SUPERALLOY), 0.5, band=False, ax=ax)
    plot.sn(runout.fit(SUPERALLOY, "nishijima"), ax=ax)
    lines = {line.get_label(): line for line in ax.lines}
    assert lines["50% failing"].get_color() != lines["nishijima / lognormal"].get_color()
    assert sum(line.get_linestyle() == "None" for line in ax.lines) == 2


def test_counts_of_ties_cover_no_mark_and_no_other_count(ax):
    cycles = np.r_[np.repeat([1e5, 1.04e5, 1.08e5, 1.12e5], 2), 1e4, 1e7, 1.01e7, 1.03e7]
    plot.sn(runout.Data([200] * 8 + [300] + [100] * 3, cycles, failed=cycles < 1e7), ax=ax)
    ax.figure.canvas.draw()
    shown = [text for text in ax.texts if text.get_visible()]
    assert sorted(text.get_text() for text in shown) == ["×2"] * 4 + ["×3"]
    boxes = [text.get_window_extent() for text in shown]
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))
    marks = ax.transData.transform(drawn(ax, "Failure").T)
    assert not any(box.count_contains(marks) for box in boxes)


@pytest.mark.parametrize("unit", [0.013, 130, 6.9e6])
@pytest.mark.parametrize("power", [0.1, 1, 5])
def test_tick_labels_stay_apart_on_a_small_plot(ax, unit, power):
    ax.figure.set_size_inches(3.6, 3)
    plot.residuals(
        runout.fit(runout.Data(unit * (SUPERALLOY.stress / 80) ** power, SUPERALLOY.cycles)), ax=ax
    )
    ax.figure.canvas.draw()
    low, high = ax.get_xlim()
    labels = [label for label in ax.get_xticklabels() if low <= label.get_position()[0] <= high]
    boxes = [label.get_window_extent() for label in labels]
    assert len(boxes) >= 2
    assert not any(a.overlaps(b) for a, b in itertools.pairwise(boxes))


def test_a_legend_that_would_cover_specimens_moves_below(ax):
    stress, cycles = np.meshgrid(np.geomspace(100, 300, 9), np.geomspace(1e4, 1e7, 9))
    data = runout.Data(stress.ravel(), cycles.ravel())
    plot.sn({f"Lot {lot}": runout.Data(data.stress + lot, data.cycles) for lot in range(5)}, ax=ax)
    ax.figure.canvas.draw()
    assert ax.get_legend().get_window_extent().y0 >= 0
    assert ax.get_legend().get_window_extent().y1 < ax.xaxis.label.get_window_extent().y0


def test_fractional_weights_get_a_likelihood_band(ax):
    plot.sn(runout.fit(runout.Data(SUPERALLOY.stress, SUPERALLOY.cycles, weight=0.7)), ax=ax)
    assert "95% band on 5% (likelihood)" in legend_of(ax)


def test_refusals(ax):
    fit = runout.fit(SUPERALLOY)
    in_mpa = runout.Data([1, 2], [3, 4], stress_unit="MPa")
    no_estimate = runout.fit(runout.Data(300, [1e4, 2e4, 3e4, 4e4]))
    for error, cause, draw, *arguments in (
        (runout.DataError, "MPa and ksi", plot.sn, [fit, in_mpa]),
        (runout.DataError, "such as 0.05", plot.sn, fit, 5),
        (runout.DataError, "nothing to plot", plot.sn, []),
        (runout.DataError, "No stress level", plot.probability, in_mpa),
        (runout.FitError, "slope", plot.sn, no_estimate),
        (runout.FitError, "slope", plot.residuals, no_estimate),
        (runout.FitError, "slope", plot.profile, no_estimate),
        (ValueError, "fitted_life", plot.residuals, fit, "life"),
        (TypeError, "not str", plot.sn, "tests.csv"),
        (TypeError, "runout.compare", plot.comparison, fit),
    ):
        with pytest.raises(error, match=cause):
            draw(*arguments, ax=ax)
    assert not ax.has_data()


def test_an_array_of_axes_is_refused():
    fit, both = runout.fit(SUPERALLOY), Figure().subplots(1, 2)
    for draw in (plot.sn, plot.probability, plot.residuals):
        with pytest.raises(TypeError, match="ndarray: give one Matplotlib Axes"):
            draw(fit, ax=both)
