"""A reading, checked against what a fatigue test can be."""

from collections.abc import Collection, Sequence

import numpy as np

from .._base.arrays import Floats, Indices
from .._base.errors import DataError
from . import vocabulary as v
from .body import Body
from .columns import is_numbering, varies
from .messages import Notes, option
from .numerals import rough_values

# Stresses further apart than this, with none between, are in two units.
_GAP = 30


def sizes(body: Body, column: int, values: Floats, groups: Sequence[Indices], notes: Notes) -> None:
    """Take the stresses of a group by their size, in place, if all of them are negative."""
    for rows in groups if (values < 0).any() else ():
        if (values[rows] < 0).all():
            values[rows] *= -1
            notes.remark(f"All of {body.title(column)} is negative, and was taken by size.", rows)


def check_positive(body: Body, column: int, values: Floats, is_positive: bool) -> None:
    if (bad := ~np.isfinite(values) | ((values <= 0) & is_positive)).any():
        wanted = f"a finite number{' above zero' if is_positive else ''}"
        raise body.fault(bad.argmax(), column, f": give {wanted}, or remove the row.")


def doubt_lives(body: Body, column: int, cycles: Floats, notes: Notes) -> None:
    longest, about = cycles.max(), body.headings[column]
    is_tiny = longest < 20 or (longest < 100 and (cycles % 1).any())
    if len(cycles) > 3 and is_tiny and about.role != "other":
        notes.doubt(
            f"The longest life under {body.title(column)} is {longest:.3g} cycles. If these are "
            "logarithms or multiples, say so in the header, as in 'log10 N' or 'N (10^6)'. If "
            f"they are no lives, name the column with {option('cycles')}."
        )
    # A sheet may store whole lives, and only show them in thousands.
    if about.multiple > 1 and about.multiple <= min(longest / 1e6, cycles.min() / 1e3):
        notes.doubt(
            f"The longest life under {body.title(column)} is {longest:.3g} cycles. If the cells "
            "store whole cycles, whatever they show, take the multiple out of the header."
        )


def doubt_gap(
    body: Body, column: int, stress: Floats, groups: Sequence[Indices], notes: Notes
) -> None:
    for rows in groups if stress.max() > _GAP * stress.min() else ():
        levels = np.unique(stress[rows])
        if len(gaps := np.flatnonzero(levels[1:] > _GAP * levels[:-1])):
            notes.doubt(
                f"{body.title(column)} leaps from {levels[gaps[0]]:g} to {levels[gaps[0] + 1]:g}. "
                "If it mixes two units, convert it to one.",
                rows,
            )


def _fall(load: Floats, cycles: Floats) -> float:
    """How closely the lives fall as the load rises, from -1 to 1."""
    if (
        not (load > 0).all()
        or not np.isfinite(load).all()
        or not np.ptp(load)
        or not np.ptp(cycles)
    ):
        return 0.0
    return -float(np.corrcoef(np.log(load), np.log(cycles))[0, 1])


def check_load(
    body: Body,
    column: int,
    stress: Floats,
    cycles: Floats,
    taken: Collection[int | None],
    notes: Notes,
) -> None:
    """A column that was found by its header must vary, and tell the lives, if another does."""
    head = body.only(np.arange(min(len(stress), 1000)))
    stress, cycles = stress[:1000], cycles[:1000]
    own = _fall(stress, cycles)
    is_vague = body.headings[column].rank < 0
    if len(stress) < 5 or (own > 0.3 and not (is_vague and not varies(stress))):
        return
    for other in body.with_role("", "stress"):
        if other in taken or is_numbering(load := rough_values(head.cells(other))):
            continue
        if _fall(load, cycles) > max(0.8, own) and varies(load):
            text = (
                f"The lives follow {body.title(other)} more closely than {body.title(column)}, "
                f"whose header suggests the stress. Choose with {option('stress')}."
            )
            if is_vague:
                raise DataError(text)
            notes.doubt(text)
            return


def doubt_force(body: Body, column: int, groups: Sequence[Indices], notes: Notes) -> set[int]:
    """A force stands for a stress only on one section. Returns the columns that show several."""
    about = body.headings[column]
    is_force = about.unit in ("kN", "N", "Nm", "lbf") or (about.rank == 1 and not about.unit)
    found = set()
    for other, name in enumerate(body.names) if is_force else ():
        if other != column and v.SECTION.search(v.words(name)):
            size = rough_values(body.cells(other))
            for rows in (rows[np.isfinite(size[rows])] for rows in groups):
                if len(rows) and np.ptp(size[rows]) > 0.05 * size[rows].max():
                    found.add(other)
                    notes.doubt(
                        f"The force {body.title(column)} was taken as the stress, though "
                        f"{body.title(other)} varies. Add a column of stress, and name it with "
                        f"{option('stress')}.",
                        rows,
                    )
    return found
