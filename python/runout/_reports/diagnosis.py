"""The checks of a fit in a report, each with what to do about it."""

import numpy as np
from scipy.special import chdtri

from .._base.arrays import Floats
from .._fitting.design_table import usual_cycles
from .._fitting.fit import Fit, estimate_of
from .._inference.models import life_distribution, model_name
from .._inference.variates import VARIATES
from .._plots import checks, likelihood
from .._values.data import Data, counts_of, when
from .._values.display import Caution, Chart, Item, cell, count
from .effect_charts import residual_charts

# Leaving out each row in turn takes a time that grows as the square of the rows.
_MOST_ROWS_TO_REFIT = 2000
_FAILURES_PER_PARAMETER = 4


def _specimen(data: Data, row: int) -> str:
    outcome = "a failure" if data.failed[row] else "a runout"
    place = f"stress {cell(data.stress[row])} and {when(data, row).removeprefix('at ')}"
    return f"specimen {row + 1} ({outcome} at {place})"


def _amount(fit: Fit) -> Item:
    failures, free = counts_of(fit.data)["failures"], estimate_of(fit).core.free_parameters()
    text = f"Amount of data: {count(failures, 'failure')} for {count(free, 'parameter')}."
    if failures >= _FAILURES_PER_PARAMETER * free:
        return f"{text} That is at least {_FAILURES_PER_PARAMETER} for each; nothing to do."
    return Caution(
        f"{text} With fewer than {_FAILURES_PER_PARAMETER} for each, plots of residuals can hardly "
        "show a wrong model. Test more specimens, or prefer a simpler relationship."
    )


def _outliers(fit: Fit) -> Item:
    """Bonferroni's test at 5%. A runout can only be too long."""
    data = fit.data
    result, tail = fit.residuals(), 0.025 / np.maximum(data.weight, 1).sum()
    least = result.residual if result.residual_low is None else result.residual_low
    most = result.residual if result.residual_high is None else result.residual_high
    low, high = VARIATES[life_distribution(fit)].quantile(np.array([tail, 1 - tail]))
    excess = np.maximum(least / high, np.where(data.failed, most / low, 0))
    rows = [row for row in np.argsort(-excess) if excess[row] > 1]
    if not rows:
        return "Outliers: no life is too extreme for a test of this size (5% level); nothing to do."
    listed = "; ".join(_specimen(data, row) for row in rows[:3])
    more = f"; and {len(rows) - 3} more" if len(rows) > 3 else ""
    return Caution(
        f"Outliers: too extreme for this model (5% level): {listed}{more}. Check the record and "
        "the fracture surface. Leave a specimen out only for a physical reason; otherwise try a "
        "distribution with a longer tail."
    )


def _changes(fit: Fit, refit: Fit, row: int, p: float) -> Floats:
    """In the strengths of the fit's condition, or else of that of the specimen left out."""
    whole, without = (estimate_of(each) for each in (fit, refit))
    if own := {name: fit.data.covariates[name][row] for name in whole.lacking}:
        whole, without = whole.at(own), without.at(own)
    cycles = usual_cycles(fit.data)
    with np.errstate(invalid="ignore", divide="ignore"):
        changes = without.found().strength(cycles, p) / whole.found().strength(cycles, p) - 1
    sizes: Floats = np.abs(changes[np.isfinite(changes)])
    return sizes


def _influence(fit: Fit, p: float) -> Item:
    if len(fit.data) > _MOST_ROWS_TO_REFIT:
        return f"Influence: not checked for over {_MOST_ROWS_TO_REFIT:,} rows. See Fit.influence."
    result = fit.influence()
    row = int(result.order[0])
    displacement, specimen = result.displacement[row], _specimen(fit.data, row)
    advice = "Check its record, and test more specimens near that stress."
    if np.isnan(displacement):
        return Caution(f"Influence: without {specimen} the model has no estimate. {advice}")
    changes = _changes(fit, result.fits[row], row, p)
    text = f"Influence: {specimen} matters most."
    if changes.size:
        text += (
            f" Leaving it out moves the estimated strengths by up to {100 * changes.max():.1f}%."
        )
    # With a larger displacement, the refit lies outside the 95% confidence region.
    usual = chdtri(max(estimate_of(fit).core.free_parameters(), 1), 0.05)
    size = f"{displacement:.3g}" if np.isfinite(displacement) else "infinite"
    text += f" Its likelihood displacement is {size}"
    if displacement > usual:
        return Caution(f"{text}. Above {usual:.3g}, the fit leans on that specimen. {advice}")
    return f"{text}, which is within the 95% point of {usual:.3g}; nothing to do."


def _charts(fit: Fit) -> list[Item]:
    def residuals(against: str, caption: str) -> Chart:
        return Chart(caption, lambda ax: checks.residuals(fit, against, ax=ax), small=True)

    charts: list[Item] = [
        Chart(
            "Probability plot of the residuals. They should follow the line. If they bend away at "
            "the lower left, where design values lie, try another distribution.",
            lambda ax: checks.probability(fit, ax=ax),
            small=True,
        ),
        residuals(
            "stress",
            "Residuals against stress. About 90% belong between the dotted lines. For "
            "a bow, try another relationship; for a funnel, one whose scatter varies, as box_cox.",
        ),
        residuals(
            "fitted_life",
            "Residuals against fitted life. A drift at long lives means that the curve flattens "
            "too much or too little: do not extrapolate it.",
        ),
        residuals(
            "order",
            "Residuals in the order of the data. If that is the order of testing, a trend or a "
            "step points to the rig or the batch: analyse the parts apart. In data sorted by life "
            "it means nothing.",
        ),
    ]
    charts += residual_charts(fit)
    data, effects = fit.data, estimate_of(fit).effects
    levels = [] if effects and effects.needed else checks.stress_levels(data)
    if levels and data.weight[np.any(levels, axis=0)].sum() > data.weight.sum() / 2:
        caption = (
            "Lives at each stress level, with the model's distribution there. If one level misses "
            "its line, check those tests for another mode of failure."
        )
        charts.append(Chart(caption, lambda ax: checks.probability(fit, by_stress=True, ax=ax)))
    if not fit.fixed:
        name = likelihood.least_known(fit)
        caption = (
            f"Profile likelihood of {name}, the stable parameter about which the data say least. "
            "If it stays above the dotted line on one side, the data do not bound it: a simpler "
            "relationship may do, and extrapolation is unsafe."
        )
        charts.append(Chart(caption, lambda ax: likelihood.profile(fit, name, ax=ax), small=True))
    return charts


def diagnosis(fit: Fit, p: float) -> list[Item]:
    """`p` is the fraction failing whose strengths matter."""
    verdict = f"Estimate of {model_name(fit)}: {fit.message}"
    sound = fit.status == "converged" and not estimate_of(fit).core.edge_is_higher()
    findings = [_amount(fit), _outliers(fit), _influence(fit, p)]
    return [verdict if sound else Caution(verdict), *findings, *_charts(fit)]
