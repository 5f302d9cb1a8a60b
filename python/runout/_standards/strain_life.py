"""The constants of the strain-life curve and of the cyclic stress-strain curve."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.arguments import one_number, one_positive
from .._base.arrays import Flags, Floats, frozen, positive, refusal, same_length, unwrap
from .._base.errors import DataError, FitError, warns
from .._reading.conversions import LARGEST_STRAIN, megapascals_in
from .._reading.messages import option
from .._values.data import Data, take
from .._values.display import Block, cell, count
from . import censored, regression, rules
from .limits import Sampling
from .results import antilog
from .specimens import at_one_stress, logs_of

FIGURES = ("sigma_f", "b", "epsilon_f", "c", "K", "n")
# Stress / modulus as a share of the strain: beyond these, a unit or a measure is likely wrong.
_LEAST_ELASTIC, _MOST_ELASTIC = 0.02, 1.15
_STIFFEST = 700  # GPa
_UNITS = (
    "Check that the modulus is in the unit of the stress, that the strain is a fraction, and that "
    "stress and strain are both amplitudes."
)


@dataclass(frozen=True, repr=False, eq=False)
class StrainLife(rules.ByRule):
    """ε = (sigma_f / modulus) (2N)^b + epsilon_f (2N)^c, and σ = K εp^n, all in amplitudes.

    Attributes:
        sigma_f, b: The fatigue strength coefficient and exponent.
        epsilon_f, c: The fatigue ductility coefficient and exponent.
        K, n: The cyclic strength coefficient and strain-hardening exponent.
        transition_reversals: The 2N at which the elastic and the plastic strain are equal.
        s_elastic, s_plastic: The standard deviation of lg N about each line.
        strain, plastic_strain: Of each row of `data`.
        modulus, least_plastic: As given.
        method: The rule, in words.
        data: The stresses and the cycles.
        reasons: For each row of `data`, why it was left out, or "".
        likelihood: With runouts, the constants of each line that has one, by maximum likelihood;
            else None.
        notes: Remarks on the result.
        doubts: Reasons for care. Each was also issued as a warning.
    """

    sigma_f: float
    b: float
    epsilon_f: float
    c: float
    K: float
    n: float
    transition_reversals: float
    s_elastic: float
    s_plastic: float
    modulus: float
    least_plastic: float
    strain: Floats
    plastic_strain: Floats

    def strength(self, cycles: ArrayLike) -> Any:
        """The total strain amplitude at a median life of `cycles`, which are not reversals."""
        return unwrap(np.asarray(sum(strains_at(self, 2 * positive("cycles", cycles)))))

    def life(self, strain: ArrayLike) -> Any:
        """The median cycles, not reversals, at the total amplitude `strain`, a fraction."""
        target = np.log(checked_strain("strain", strain))
        elastic, plastic = math.log(self.sigma_f / self.modulus), math.log(self.epsilon_f)
        # ln ε is convex in x = ln 2N, so Newton's steps rise to the root from that of either part.
        x = np.maximum((target - elastic) / self.b, (target - plastic) / self.c)
        for _ in range(30):
            total = np.logaddexp(elastic + self.b * x, plastic + self.c * x)
            share = np.exp(elastic + self.b * x - total)
            x = x - (total - target) / (share * self.b + (1 - share) * self.c)
        return antilog(x / math.log(10) - math.log10(2))

    def _columns(self) -> Mapping[str, Any]:
        return {"strain": self.strain, "plastic_strain": self.plastic_strain, **super()._columns()}

    def _answer(self) -> Sequence[Block]:
        unit = self.data.stress_unit or "the unit of the stress"
        return [
            rules.side_by_side({"rule": vars(self), "likelihood": self.likelihood}, FIGURES),
            f"sigma_f and K are in {unit}. The elastic and the plastic strain are equal at "
            f"{cell(self.transition_reversals)} reversals. lg N has a standard deviation of "
            f"{self.s_elastic:.3g} about the elastic line, and {self.s_plastic:.3g} about the "
            "plastic one. The curve is a median, and no design curve. The tests are taken to be "
            "fully reversed: any mean stress stays in the constants.",
        ]


def strains_at(curve: StrainLife, reversals: Floats) -> tuple[Floats, Floats]:
    """The elastic and the plastic amplitude."""
    return curve.sigma_f / curve.modulus * reversals**curve.b, curve.epsilon_f * reversals**curve.c


def checked_strain(name: str, strain: ArrayLike) -> Floats:
    values = positive(name, strain)
    if (bad := values > LARGEST_STRAIN).any():
        raise refusal(name, values, bad, "give an amplitude as a fraction, as 0.005 for 0.5%")
    return values


def checked_least_plastic(name: str, value: float) -> float:
    if not 0 <= (least := one_number(name, value)) < LARGEST_STRAIN:
        raise DataError(f"{name} is {least:g}: give a strain as a fraction, such as 0.0005.")
    return least


def _power_law(intercept: float, slope: float, what: str) -> tuple[float, float]:
    """The coefficient and the exponent of x = coefficient × y^exponent, from lg y on lg x."""
    # Within this, the coefficient is a number, and so is its ratio to another.
    if not abs(intercept) < 100 * abs(slope):
        raise FitError(f"These tests cannot tell {what}: its line is as good as flat.")
    return 10 ** (-intercept / slope), 1 / slope


def _life_law(intercept: float, slope: float, what: str) -> tuple[float, float]:
    """As `_power_law`, in reversals, from lg N."""
    if slope >= 0:
        raise FitError(
            f"Life does not fall as the {what} rises, so these tests give no strain-life curve. "
            "Check the columns, or test over a wider range of strain."
        )
    return _power_law(intercept + math.log10(2), slope, f"how life depends on the {what}")


def _line(x: Floats, y: Floats, what: str, doubts: list[str]) -> regression.Regression:
    if at_one_stress(10**x):
        raise DataError(f"The failures used all have about one {what}: test at another strain.")
    line = regression.least_squares(x, y)
    if np.prod(Sampling.of(line).slope_limits(0.95)) <= 0:
        doubts.append(what)
    return line


def _likelihood(data: Data, plastic: Floats, is_plastic: Flags) -> dict[str, float]:
    parts = {
        ("sigma_f", "b", "stress"): data,
        ("epsilon_f", "c", "plastic strain"): take(data, is_plastic, stress=plastic),
    }
    figures: dict[str, float] = {}
    for (*names, what), part in parts.items():
        if not part.failed.all():
            log_a, m, _ = censored.constants(censored.basquin(part, None))
            figures |= zip(names, _life_law(log_a, -m, what), strict=True)
    return figures


def _unit_doubts(elastic_share: Floats) -> list[str]:
    if (most := elastic_share.max()) > _MOST_ELASTIC:
        return [f"Stress / modulus is up to {most:.3g} times the total strain. {_UNITS}"]
    if most < _LEAST_ELASTIC:
        return [f"Stress / modulus is at most {most:.2g} of the total strain. {_UNITS}"]
    return []


def _modulus_doubts(modulus: float, unit: str | None) -> list[str]:
    if (gigapascals := modulus * (megapascals_in(unit) or 0) / 1000) <= _STIFFEST:
        return []
    return [
        f"The modulus, {cell(modulus)} {unit}, is {gigapascals:,.0f} GPa: more than any metal has. "
        "Give it with its unit, as in 208GPa."
    ]


def constants_of(data: Data, strain: ArrayLike, modulus: float, least_plastic: float) -> StrainLife:
    """`strain_life` of `data`, whose stresses are amplitudes. It issues no warning."""
    total = same_length(stress=data.stress, strain=checked_strain("strain", strain))["strain"]
    modulus = one_positive("modulus", modulus)
    least = checked_least_plastic("least_plastic", least_plastic)
    plastic = frozen(total - data.stress / modulus)
    is_plastic = (plastic >= least) & (plastic > 0)
    reasons = rules.reasons_for(data, {"small plastic strain": ~is_plastic})
    used, doubts = rules.unexcused(reasons), _unit_doubts(data.stress / modulus / total)
    doubts += _modulus_doubts(modulus, data.stress_unit)
    enough = f"a plastic strain of {least:g} or more" if least else "a plastic strain"
    remedy = " ".join(doubts) or f"Test at larger strains, or lower {option('least_plastic')}."
    rules.require_failures(data, used, 3, f" with {enough}", remedy)

    flat: list[str] = []
    log_plastic, log_cycles = logs_of(take(data, used, stress=plastic))
    elastic = _line(*logs_of(take(data, data.failed)), "stress", flat)
    ductile = _line(log_plastic, log_cycles, "plastic strain", flat)
    cyclic = _line(logs_of(take(data, used))[0], log_plastic, "stress", [])
    sigma_f, b = _life_law(elastic.intercept, elastic.slope, "stress")
    epsilon_f, c = _life_law(ductile.intercept, ductile.slope, "plastic strain")
    K, n = _power_law(cyclic.intercept, cyclic.slope, "the cyclic stress-strain curve")
    transition = antilog(math.log10(epsilon_f * modulus / sigma_f) / (b - c)) if b != c else np.nan

    doubts += [
        f"With 95% confidence, these tests do not show that life depends on the {what}, so the "
        "constants of that line may be far off."
        for what in flat
    ]
    if c >= b:
        doubts.append("The plastic line is no steeper than the elastic one, as it is in metals.")
    if n <= 0:
        doubts.append("Stress does not rise with plastic strain, so K and n are of no use.")
    notes = [
        f"A solver that derives the cyclic curve from the other constants has n = {b / c:.4g}."
    ]
    likelihood = None
    if not data.failed.all():
        with rules.beside_the_rule(notes):
            likelihood = _likelihood(data, plastic, is_plastic)
            notes.append(f"{rules.BESIDE} A line with no runout stays as it is.")
    method = (
        "Least squares on logarithms of amplitudes, with life dependent: stress = sigma_f (2N)^b "
        f"on the {count(elastic.n, 'failure')}, and plastic strain = epsilon_f (2N)^c on the "
        f"{ductile.n} with {enough}. Those also give stress = K (plastic strain)^n, with the "
        f"strain dependent. The plastic strain is strain - stress / {cell(modulus)}. A failure "
        "with a smaller one is left out of those two lines only."
    )
    return StrainLife(
        *(sigma_f, b, epsilon_f, c, K, n, transition, elastic.sigma, ductile.sigma),
        *(modulus, least, total, plastic),
        method=method,
        data=data,
        reasons=reasons,
        likelihood=rules.named(likelihood),
        notes=(*notes, rules.not_at_hand("ASTM E606 or ISO 12106")),
        doubts=tuple(doubts),
    )


@warns
def strain_life(
    strain: ArrayLike,
    stress: ArrayLike,
    cycles: ArrayLike,
    *,
    modulus: float,
    failed: ArrayLike | None = None,
    least_plastic: float = 0.0005,
) -> StrainLife:
    """The strain-life and cyclic stress-strain constants of fully reversed tests.

    Args:
        strain: The total strain amplitude of each specimen, as a fraction.
        stress: Its stable stress amplitude, usually at half its life.
        cycles: Its life in cycles: half the reversals.
        modulus: Young's modulus, in the unit of the stress.
        failed: False for a runout, which is left out. Omitted, all failed.
        least_plastic: A smaller plastic strain, which is mostly the error of a difference, stays
            out of the plastic line and the cyclic curve.
    """
    data = Data(stress, cycles, failed=failed, measure="amplitude")
    return constants_of(data, strain, modulus, least_plastic)
