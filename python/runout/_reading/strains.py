"""Tables of strain-controlled tests: a strain and a stress for each life, and maybe a modulus."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._base.arguments import one_positive
from .._base.arrays import Floats
from .._base.errors import DataError
from .._values.data import Data
from .._values.display import cell
from . import vocabulary as v
from .columns import CYCLES, Column, Quantity
from .conversions import LARGEST_STRAIN, STRAINS, megapascals_in
from .headers import heading
from .messages import option, quote
from .numerals import numeral
from .options import Options
from .sources import Readable
from .specimens import Specimens, read_specimens


def _is_stress(header: str) -> bool:
    about = heading(header)
    return about.role == "stress" and (about.rank == 3 or about.unit in v.STRESS_UNITS)


def _is_total_strain(header: str) -> bool:
    about, said = heading(header), v.words(header)
    is_strain = v.STRAIN.search(said) and (about.role == "stress" or said.endswith("mm m"))
    return bool(
        is_strain and about.unit not in v.STRESS_UNITS and not v.PART_OF_STRAIN.search(said)
    )


def _is_modulus(header: str) -> bool:
    return bool(v.MODULUS.search(v.words(header)))


_MEASURES = ("amplitude", "range", None)
_STRESS = Quantity("stress", "stress amplitude", "stress", _MEASURES, fits=_is_stress)
_STRAIN = Quantity("strain", "total strain", "stress", _MEASURES, fits=_is_total_strain)
_MODULUS = Quantity(
    "modulus",
    "modulus",
    "other",
    fits=_is_modulus,
    is_needed=False,
    otherwise=", or else give its value there, such as 208GPa",
)
_UNIT_NAMES = {"%": "percent", "mm/mm": "fraction", "µm/m": "microstrain"}
# Units that only this reader needs, as a header spells them.
_IN_HEADER = {"permille": r"‰|\bmm ?/ ?m\b|per ?mil|promille", "microstrain": r"[µμ] ?[εϵ]"}
# Measured moduli of one material lie within this ratio.
_MODULI_AGREE = 1.2


@dataclass(frozen=True)
class StrainTests:
    """One group, in amplitudes. `data` has the stresses, and `moduli` is in their unit."""

    data: Data
    strain: Floats
    moduli: Floats  # the one given, or those of the file
    doubts: tuple[str, ...]

    def modulus(self) -> float:
        if not len(self.moduli) or not 0 < self.moduli.max() < _MODULI_AGREE * self.moduli.min():
            held = " to ".join(map(cell, np.sort(self.moduli)[[0, -1] * bool(len(self.moduli))]))
            raise DataError(
                f"The column of modulus holds {held or 'nothing'}, which gives no one value. "
                f"Give it with {option('modulus')}."
            )
        return float(self.moduli.mean())


def read_strain_tests(
    path: Readable,
    columns: Mapping[str, Column | None],
    modulus: str | None,
    strain_unit: str | None,
    options: Options,
) -> tuple[dict[Any, StrainTests], Specimens]:
    """The tests of each group, and the reading that they came from. Raises no warning.

    Args:
        columns: Of the "stress", the "strain" and the "cycles".
        modulus: Its value, with or without a unit, or else the header of its column.
        strain_unit: One of `STRAINS`, if the file does not say.
    """
    given = None if modulus is None else numeral(modulus)
    if given is not None and "," in given.digits:
        raise DataError(f"{option('modulus')} is {quote(str(modulus))}: write it with no comma.")
    wanted = {_STRESS: columns["stress"], _STRAIN: columns["strain"]}
    wanted |= {} if given else {_MODULUS: modulus}
    found = read_specimens(
        path,
        wanted | {CYCLES: columns["cycles"]},
        replace(options, measure=None),
    )
    doubts: list[str] = []
    stress, strain = (_amplitudes(found, q, options.measure, doubts) for q in (_STRESS, _STRAIN))
    strain = strain * _strain_size(found, strain_unit)
    if given is None:
        moduli, unit = found.values[_MODULUS], found.said[_MODULUS][1]
        found.notes.remark(f"The modulus is the mean of {found.columns['modulus']}.")
    else:
        moduli, unit = np.array([one_positive("modulus", given.digits)]), given.unit or None
    sets = {}
    notes = found.notes.of_groups(list(found.groups.values()))
    for (label, rows), own in zip(found.groups.items(), notes, strict=True):
        data = Data(
            stress[rows],
            found.values[CYCLES][rows],
            failed=found.failed[rows],
            weight=None if found.weight is None else found.weight[rows],
            measure="amplitude",
            stress_unit=found.units[label],
            notes=own,
        )
        its = (moduli if given else moduli[rows]) * _ratio(unit, data.stress_unit)
        sets[label] = StrainTests(data, strain[rows], its[~np.isnan(its)], tuple(doubts))
    return sets, found


def _amplitudes(found: Specimens, what: Quantity, given: str | None, doubts: list[str]) -> Floats:
    """The `given` measure is for a column that states none."""
    title, stated = found.columns[what.label], {found.said[q][0] for q in (_STRESS, _STRAIN)}
    if given is not None and not stated & {None, given}:
        raise DataError(f"{option('measure')} is {given!r}, but the file says otherwise.")
    measure = found.said[what][0] or given
    if measure not in _MEASURES:
        raise DataError(
            f"{title} holds the {measure} of each cycle. Add a column of amplitudes, and name it "
            f"with {option(what.option)}."
        )
    if measure is None:
        settle = f"Say whether it holds amplitudes or ranges with {option('measure')}."
        if "range" in stated:
            raise DataError(f"{title} does not state its measure. {settle}")
        doubts.append(f"{title} was taken to hold amplitudes. {settle}")
    if measure == "range":
        found.notes.remark(f"{title} was halved to give amplitudes.")
    return found.values[what] / (2 if measure == "range" else 1)


def _strain_size(found: Specimens, given: str | None) -> float:
    """What makes the strains fractions."""
    title, said = found.columns[_STRAIN.label], found.said[_STRAIN][1]
    if said is not None and said not in _UNIT_NAMES:
        raise DataError(f"{title} is in {said}: name a column of strain with {option('strain')}.")
    spelled = (name for name, signs in _IN_HEADER.items() if re.search(signs, title, re.IGNORECASE))
    stated = next(spelled, None) if said is None else _UNIT_NAMES[said]
    if given is not None and stated not in (None, given):
        raise DataError(f"{option('strain_unit')} is {given!r}, but the file says {stated}.")
    unit = stated or given or "fraction"
    if (largest := found.values[_STRAIN].max()) * STRAINS[unit] > LARGEST_STRAIN:
        remedy = "Correct its header" if stated else f"Give its unit with {option('strain_unit')}"
        raise DataError(f"{title} reaches {largest:g}, too much for a strain as {unit}. {remedy}.")
    if unit != "fraction":
        found.notes.remark(f"{title} was converted from {unit} to a fraction.")
    return STRAINS[unit]


def _ratio(modulus_unit: str | None, stress_unit: str | None) -> float:
    """What puts the modulus in the unit of the stress, as it is taken to be if it states none."""
    if modulus_unit is None:
        return 1.0
    own, other = megapascals_in(modulus_unit), megapascals_in(stress_unit)
    if own is None:
        raise DataError(f"The modulus is in {modulus_unit}: give it with {option('modulus')}.")
    if other is None:
        raise DataError(
            f"The modulus is in {modulus_unit}, and the unit of the stress is not known. Give that "
            f"with {option('stress_unit')}, such as MPa."
        )
    return own / other
