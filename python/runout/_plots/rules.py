"""The plots of the pearl string, of weld classes and of strain-life constants."""

from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes

from .._base.arrays import Flags
from .._base.turns import at_settings
from .._values.data import Data, take
from . import axes

# The analyses load SciPy, which the other plots do without.
if TYPE_CHECKING:
    from .._standards.classification import Classification
    from .._standards.pearl_string import PearlString
    from .._standards.strain_life import StrainLife


def _check(result: object, kind: type, maker: str) -> None:
    if not isinstance(result, kind):
        raise TypeError(f"Expected the result of runout.{maker}, not {type(result).__name__}.")


def _specimens(ax: Axes, data: Data, used: Flags) -> None:
    axes.draw_specimens(ax, take(data, used))
    if not used.all():
        axes.draw_specimens(ax, take(data, ~used), name="Left out", muted=True)


def pearl_string(line: "PearlString", *, ax: Axes | None = None) -> Axes:
    """The specimens, with the lines by which 10%, 50% and 90% fail."""
    ax = axes.sn_axes(ax, axes.stress_label(line.data))
    _specimens(ax, line.data, line.used)
    tested = line.data.stress[line.used]
    stress = np.array([tested.min(), tested.max()])
    for series, (p, label) in enumerate(((0.5, "50% fail"), (0.1, "10% fail"), (0.9, "90% fail"))):
        ax.plot(line.life(stress, p), stress, label=label, **axes.line_style(series))
    axes.legend(ax)
    return ax


@at_settings
def weld_classes(
    weld: "Classification", code: str | None = None, *, ax: Axes | None = None
) -> Axes:
    """The tests among the curves of the classes, at constant amplitude.

    Args:
        weld: The result of `runout.welds.classify`.
        code: Whose curves: "eurocode" or "iiw". By default the first for steel, else the second.
        ax: By default, those of a new figure.
    """
    from .._standards.class_curves import CLASSES, class_curve, codes_for, strengths_on
    from .._standards.classification import Classification
    from .._standards.design import REFERENCE_CYCLES

    _check(weld, Classification, "welds.classify")
    code = codes_for(weld.material)[0] if code is None else code
    curves = [class_curve(rung, code, material=weld.material) for rung in CLASSES[weld.material]]
    data, knee = weld.data, curves[0].knee_cycles
    ax = axes.sn_axes(ax, axes.stress_label(data))
    ends = min(data.cycles.min() / 2, 1e5), max(2 * data.cycles.max(), 3e7)
    cycles = np.array([ends[0], knee, ends[1]])
    for curve in curves:
        stress, is_earned = strengths_on(curve, cycles), curve.detail_class == weld.detail_class
        style: dict[str, Any] = {"color": "#bbbbbb", "linewidth": 0.7, "zorder": 1}
        if is_earned:
            label = f"Class {curve.detail_class} ({'IIW' if code == 'iiw' else 'Eurocode'})"
            style = {"color": axes.INK, "linewidth": 2.2, "label": label}
        ax.plot(cycles, stress, **style)
        ax.annotate(
            str(curve.detail_class),
            (cycles[-1], stress[-1]),
            xytext=(2, 0),
            textcoords="offset points",
            va="center",
            fontsize=7,
            color=axes.INK if is_earned else axes.GREY,
            weight="bold" if is_earned else "normal",
        )
    _specimens(ax, data, weld.used)
    lives = np.array([ends[0], max(REFERENCE_CYCLES, data.cycles[weld.used].max())])
    fall = (REFERENCE_CYCLES / lives) ** (1 / weld.slope)
    ax.plot(lives, weld.mean_strength * fall, label="Mean line", **axes.line_style(0))
    ax.plot(lives, weld.strength * fall, label=f"Limit by {weld.rule}", **axes.line_style(1))
    lowest = min(curves[-1].strength(ends[1]), data.stress.min(), weld.strength * fall[1])
    ax.set_xlim(ends[0], ends[1] * (ends[1] / ends[0]) ** 0.05)
    ax.set_ylim(lowest / 1.15, 1.4 * max(data.stress.max(), curves[0].detail_class))
    axes.legend(ax, "lower left")
    return ax


@at_settings
def strain_life(curve: "StrainLife", *, ax: Axes | None = None) -> Axes:
    """The total, elastic and plastic strains against reversals, with their lines.

    Args:
        curve: The result of `runout.strain_life`.
        ax: By default, those of a new figure.
    """
    from .._standards.strain_life import StrainLife, strains_at

    _check(curve, StrainLife, "strain_life")
    ax = axes.sn_axes(ax, "Strain amplitude")
    ax.set_xlabel("Reversals, 2N")
    data = take(curve.data, cycles=2 * curve.data.cycles)
    reversals = np.geomspace(data.cycles.min() / 2, data.cycles.max() * 2, 100)
    elastic, plastic = strains_at(curve, reversals)
    parts = {
        "Total": (elastic + plastic, curve.strain, data.failed),
        "Elastic": (elastic, data.stress / curve.modulus, data.failed),
        "Plastic": (plastic, curve.plastic_strain, curve.used),
    }
    for series, (name, (line, strain, used)) in enumerate(parts.items()):
        ax.plot(reversals, line, label=name, **axes.line_style(series))
        axes.draw_specimens(
            ax, take(data, used, stress=strain), series=series, name=name, brief=True
        )
        if (rest := ~used & (strain > 0)).any():
            axes.draw_specimens(ax, take(data, rest, stress=strain), name="Left out", muted=True)
    ax.set_ylim(bottom=max(ax.get_ylim()[0], curve.strain.min() / 50))
    axes.legend(ax, "lower left")
    return ax


@at_settings
def cyclic_curve(curve: "StrainLife", *, ax: Axes | None = None) -> Axes:
    """The stress of the specimens against their strain, with ε = σ / E + (σ / K)^(1/n).

    Args:
        curve: The result of `runout.strain_life`.
        ax: By default, those of a new figure.
    """
    from .._standards.strain_life import StrainLife

    _check(curve, StrainLife, "strain_life")
    ax, data, used = axes.plain_axes(ax), curve.data, curve.used
    ax.plot(curve.strain[used], data.stress[used], "o", color=axes.colour(0), label="Failure")
    if not used.all():
        ax.plot(curve.strain[~used], data.stress[~used], "x", color=axes.GREY, label="Left out")
    if curve.n > 0:
        plastic = np.geomspace(1e-12, 1.1 * curve.plastic_strain.max(), 300)
        stress = np.r_[0, curve.K * plastic**curve.n]
        strain = stress / curve.modulus + np.r_[0, plastic]
        ax.plot(strain, stress, label="Cyclic curve", **axes.line_style(0))
    ax.set(xlabel="Strain amplitude", ylabel=axes.stress_label(data), xlim=0, ylim=0)
    ax.legend(loc="lower right", fontsize=8.5)
    return ax
