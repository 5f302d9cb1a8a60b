"""The S-N diagram of data, fits and posteriors."""

from collections.abc import Sequence
from typing import Any, NamedTuple, Unpack

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from .._base.arguments import one_fraction
from .._base.arrays import Floats, fractions, positive, within
from .._base.errors import DataError, FitError, quietly, warn
from .._base.turns import at_settings
from .._bayes import Posterior
from .._bayes.intervals import median
from .._bayes.posterior import draws_of
from .._fitting.design import DesignCurve
from .._fitting.design_record import fraction_failing
from .._fitting.design_table import strengths_of
from .._fitting.designing import design_curve
from .._fitting.fit import Fit, estimate_of
from .._fitting.ranking import Ranking
from .._inference.bounds import IntervalOptions, usual_method
from .._inference.models import model_name
from .._inference.turning import strengths
from .._values.data import Data, same_specimens, starts_of
from .._values.display import percent
from .._values.interval import Interval
from . import curves
from .axes import (
    GREY,
    INK,
    check_axes,
    colour,
    draw_specimens,
    legend,
    literal,
    sn_axes,
    stress_label,
)
from .conditions import conditions_of, draw_converted, own_specimens
from .curves import View
from .subjects import Subjects, data_of, named_subjects, shared_label, titled
from .ticks import label_down_to

# Plain dashes are kept for extrapolation.
_PATTERNS = ("-", (0, (7, 1.5, 1, 1.5)), (0, (1, 1.2)), (0, (5, 1.2, 1, 1.2, 1, 1.2)), (0, (14, 2)))


class Diagram(NamedTuple):
    ax: Axes
    doubts: tuple[str, ...]  # of its bands


def _widened(values: Floats, below: float, above: float, least: float) -> tuple[float, float]:
    """The range of `values`, with margins that are shares of its logarithm."""
    span = max(values.max() / values.min(), least)
    return values.min() / span**below, values.max() * span**above


def _design_stresses(design: DesignCurve, cycles: Floats, stress: Floats) -> Floats:
    """Those at the ends of `cycles`, unless they lie absurdly far from the tested `stress`."""
    ends = np.clip([cycles.min(), cycles.max()], design.cycles[0], design.cycles[-1])
    ends = ends[within(ends, cycles)]
    return np.clip(strengths_of(design, ends).design, stress.min() / 30, stress.max() * 30)


def _cycles_drawn(data: Data) -> Floats:
    starts = starts_of(data)
    return np.concatenate([data.cycles, starts[(starts > 0) & (starts < data.cycles)]])


def _view(cycles: Floats, stress: Floats, lows: Sequence[Floats]) -> View:
    """Room for the specimens and, within reason, for the `lows` that curves reach among them."""
    floor = _widened(stress, 0.8, 0, 1.2)[0]
    reached = np.concatenate([stress, *(np.maximum(low[low > 0], floor) for low in lows)])
    reached = reached[reached <= stress.max()]
    return View(_widened(cycles, 0.1, 0.15, 10), _widened(reached, 0.08, 0.2, 1.2))


def _band(fit: Fit, p: float, cycles: Floats, options: IntervalOptions) -> Interval:
    chosen: IntervalOptions = {"method": usual_method(fit.data), **options}
    return quietly(fit.strength_interval)(cycles, p, **chosen)


def _draw_quantiles(
    ax: Axes, fit: Fit, ps: Floats, view: View, series: int, name: str | None
) -> None:
    pattern = _PATTERNS[series % len(_PATTERNS)]
    style: dict[str, Any] = {"color": colour(series), "linestyle": pattern}
    data = curves.support(fit)
    for p, label, width in curves.quantile_lines(ps, name):
        cycles, stress = curves.quantile_curve(fit, p, view)
        curves.draw_curve(ax, data, cycles, stress, label, linewidth=width, **style)


def _is_drawn(ax: Axes, data: Data) -> bool:
    rows = data.failed if data.failed.any() else ~data.failed
    points = np.c_[data.cycles, data.stress][rows]
    return any(np.array_equal(line.get_xydata(), points) for line in ax.lines)


def _first_free_series(ax: Axes) -> int:
    used = [line.get_color() for line in ax.lines]
    return next((series for series in range(7) if colour(series) not in used), 0)


def _fractions(p: ArrayLike | None, band: bool | float, alone: bool) -> tuple[Floats, float]:
    """The fractions whose curves are drawn, and the one that gets a band, or 0."""
    ps = np.unique(fractions("p", ((0.05, 0.5, 0.95) if alone else 0.5) if p is None else p))
    if not ps.size:
        raise DataError("p is empty: give at least one fraction, or plot fit.data.")
    banded = ps[0] if band is True else band and one_fraction("band", band)
    return np.union1d(ps, [banded]) if banded else ps, banded


def _posterior(
    posterior: Posterior, ps: Floats, banded: float, ax: Axes | None, options: Any
) -> Diagram:
    """The posterior medians of the `ps` curves, and the fit's own boldest curve to compare."""
    fit = posterior.fit
    data, tests = data_of(fit), curves.support(fit)
    cycles = curves.grid(_view(_cycles_drawn(data), data.stress, []).cycles, data.cycles, 50)
    band = quietly(posterior.strength_interval)(cycles, banded, **options) if banded else None
    lows = [] if band is None else [band.lower[cycles <= data.cycles.max()]]
    view = _view(_cycles_drawn(data), data.stress, lows)

    ax = sn_axes(ax, stress_label(data))
    ax.set(xlim=view.cycles, ylim=view.stress)
    draw_converted(ax, fit)
    lines, some = curves.quantile_lines(ps), draws_of(posterior).some_curves(500)
    for p, label, width in lines:
        stress = median(strengths(some, data, cycles, p))
        curves.draw_curve(ax, tests, cycles, stress, label, color=colour(0), linewidth=width)
    main = lines[0][0]
    label = f"{percent(main)} by maximum likelihood"
    ax.plot(*curves.quantile_curve(fit, main, view), ":", color=INK, linewidth=1.1, label=label)
    if band is not None:
        curves.draw_band(ax, tests, band, view, colour(0), colour(1))
    curves.note_extrapolation(ax, GREY)
    ax.set_title(titled(f"Posterior of {model_name(fit)}", [fit]), fontsize=10)
    legend(ax)
    return Diagram(ax, () if band is None else band.doubts)


def _design_of(ranking: Ranking) -> tuple[DesignCurve | None, tuple[str, ...]]:
    """Its design curve if it has one, and what there is to say beyond the doubts of the data."""
    try:
        design = quietly(design_curve)(ranking)
    except FitError as error:
        return None, (str(error),)
    return design, tuple(doubt for doubt in design.doubts if doubt not in ranking.doubts)


@at_settings
def sn(
    fit_or_data: Subjects | Posterior | DesignCurve,
    p: ArrayLike | None = None,
    *,
    band: bool | float | None = None,
    life_densities: ArrayLike = (),
    strength_densities: ArrayLike = (),
    ax: Axes | None = None,
    **options: Unpack[IntervalOptions],
) -> Axes:
    """The S-N diagram: specimens, and quantile curves that are dashed where they extrapolate.

    Args:
        fit_or_data: A `Data` or a `Fit`; a list of them, or a dict by name, to overlay; or a
            `Ranking`, for its 95/95 design curve and up to five models that the data cannot tell
            apart; or a `DesignCurve`; or a `Posterior`. A fit with effects is drawn in each tested
            condition. From `Fit.at` it is drawn in that one, with all specimens converted to it.
        p: The fractions failing. By default 5%, 50% and 95% for one fit, and 50% for several.
        band: The fraction whose curve gets a pointwise confidence band, True for the lowest of
            `p`, or False for none. By default, a fit that is drawn alone has one. With
            `band` or `options`, a ranking has no design curve.
        life_densities: Stresses at which to draw the density of log life.
        strength_densities: Cycles at which to draw the density of log strength.
        ax: By default, those of a new figure.
        **options: For the band, as in `Fit.life_interval`: `confidence`, `side`, `method` etc.
    """
    drawn = diagram(fit_or_data, p, band, life_densities, strength_densities, ax, (), **options)
    warn(*drawn.doubts)
    return drawn.ax


def diagram(
    fit_or_data: Subjects | Posterior | DesignCurve,
    p: ArrayLike | None,
    band: bool | float | None = None,
    life_densities: ArrayLike = (),
    strength_densities: ArrayLike = (),
    ax: Axes | None = None,
    reach: ArrayLike = (),
    **options: Unpack[IntervalOptions],
) -> Diagram:
    """`sn`, without its warnings. The axes also take in the lives `reach`."""
    unknown = options.keys() - IntervalOptions.__annotations__.keys()
    if unknown:
        raise TypeError(f"sn() got an unexpected keyword argument {min(unknown)!r}")
    check_axes(ax)
    if isinstance(fit_or_data, Posterior):
        if np.size(life_densities) or np.size(strength_densities):
            raise ValueError("Densities are drawn for a fit: plot posterior.fit.")
        return _posterior(fit_or_data, *_fractions(p, band is None or band, True), ax, options)
    design, doubts = None, tuple[str, ...]()
    if isinstance(fit_or_data, DesignCurve):
        design, fit_or_data = fit_or_data, fit_or_data.fit
        p = (fraction_failing(design.survival), 0.5) if p is None else p
    named = named_subjects(fit_or_data)
    is_one_condition = all(conditions_of(each) == conditions_of(named[0][1]) for _, each in named)
    is_plain = band is None and not options and is_one_condition
    if isinstance(fit_or_data, Ranking) and len(fit_or_data) > 1 and is_plain:
        design, doubts = _design_of(fit_or_data)
    if band is None and not options and (design or doubts):
        band = False
    fits = {i: subject for i, (_, subject) in enumerate(named) if isinstance(subject, Fit)}
    overlaid = ax is not None and ax.has_data()
    given = [each if isinstance(each, Data) else each.data for _, each in named]
    one_set = is_one_condition and not overlaid and all(same_specimens(x, given[0]) for x in given)
    converts = one_set and bool(conditions_of(named[0][1]))
    marks = [None if converts else own_specimens(subject) for _, subject in named]
    sets = [own or data_of(subject) for own, (_, subject) in zip(marks, named, strict=True)]
    ylabel = shared_label(sets)
    alone = len(named) == 1 and not overlaid
    ps, banded = _fractions(p, (alone or bool(options)) if band is None else band, alone)
    levels = np.unique(positive("life_densities", life_densities))
    lives = np.unique(positive("strength_densities", strength_densities))

    cycles = np.concatenate([lives, reach, *map(_cycles_drawn, sets)])
    stress = np.concatenate([levels, *(data.stress for data in sets)])
    across = _view(cycles, stress, []).cycles
    bands = {
        i: _band(fit, banded, curves.grid(across, data_of(fit).cycles, 60), options)
        for i, fit in fits.items()
        if banded
    }
    cores = (estimate_of(fit).found() for fit in fits.values())
    lows = [core.strength([cycles.max()], ps[0]) for core in cores]
    lows += [each.lower[each.at["cycles"] <= cycles.max()] for each in bands.values()]
    if design is not None:
        stress = np.r_[stress, designed := _design_stresses(design, cycles, stress)]
    view = _view(cycles, stress, lows)
    if ax is not None and overlaid and ax.get_xscale() == ax.get_yscale() == "log":
        x, y = (*ax.get_xlim(), *view.cycles), (*ax.get_ylim(), *view.stress)
        view = View((min(x), max(x)), (min(y), max(y)))

    ax = sn_axes(ax, ylabel)
    ax.set(xlim=view.cycles, ylim=view.stress)
    if design is not None:
        label_down_to(ax.yaxis, designed.min(initial=stress.min()))
        view = View(view.cycles, ax.get_ylim())
    if converts:
        draw_converted(ax, fits[0])
    for i, ((name, _), data) in enumerate(zip(named, marks, strict=True)):
        series = _first_free_series(ax)
        if data is not None and not _is_drawn(ax, data):
            if one_set:
                draw_specimens(ax, data, name=None if fits else name, ink=INK)
            else:
                own = f"Set {series + 1}" if name is None else name
                draw_specimens(ax, data, series=series, name=own, brief=True)
        if i not in fits:
            continue
        fit, ink = fits[i], colour(series)
        label = (
            None if alone and name is None else literal(model_name(fit) if name is None else name)
        )
        _draw_quantiles(ax, fit, ps, view, series, label)
        if i in bands:
            edge_ink = colour(1) if alone else ink
            curves.draw_band(ax, curves.support(fit), bands[i], view, ink, edge_ink)
        if levels.size:
            curves.draw_life_densities(ax, fit, levels, view, ink)
        if lives.size:
            curves.draw_strength_densities(ax, fit, lives, view, ink)
    if design is not None:
        curves.draw_design(ax, design, view, colour(1) if alone else INK)
    if fits:
        curves.note_extrapolation(ax, GREY)
        by_model = alone and named[0][0] is None
        title = model_name(fits[0]) if by_model else f"{', '.join(map(percent, ps))} failing"
        if design is not None and design.models[0].part != "assumed":
            title = f"Design curve, and estimates: {title}"
        if not is_one_condition and len(names := set(map(model_name, fits.values()))) == 1:
            title += f", by {names.pop()}"
        ax.set_title("" if overlaid else titled(title, list(fits.values())), fontsize=10)
    legend(ax)
    return Diagram(ax, (*doubts, *(doubt for each in bands.values() for doubt in each.doubts)))
