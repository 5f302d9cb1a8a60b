"""A relationship that the user types as a formula."""

import re
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Any, NamedTuple, NoReturn, Self

import numpy as np

from .. import _core
from .._base.arguments import named_numbers
from .._base.arrays import Floats
from .._values.data import Data

# It stands in tables, legends and spreadsheets, where other signs could mean something.
_NAME = re.compile(r"[^\W_][\w .,'()+/–-]{0,39}")
_RESERVED = {*_core.Relationship.__members__, "all"}
# The tables of results have these beside a column for each parameter.
_COLUMNS = ("set", "status", "loglik", "relative_likelihood")
_CHECKED = 512


class Definition(NamedTuple):
    """As the core takes it. Each parameter has a name, a start, and whether it is positive."""

    name: str
    for_life: bool
    formula: str
    parameters: tuple[tuple[str, float, bool], ...]


class Compiled(NamedTuple):
    core: _core.CustomRelationship
    parameters: tuple[str, ...]
    usps: tuple[str, ...]
    facts: _core.Facts


@lru_cache(maxsize=256)
def _compile(definition: Definition) -> Compiled:
    core = _core.CustomRelationship(*definition)
    names = (*(name for name, _, _ in definition.parameters), "sigma")
    return Compiled(core, names, tuple(core.usp_names()), core.facts())


class CustomRelationship(str):
    """An S-N curve of your own. Make one with `for_life` or `for_strength`.

    It is its name, as a string that also carries the formula. So it goes wherever a
    relationship's name does, and comes back as `Fit.relationship`.
    """

    __slots__ = ("_compiled", "_definition")
    _compiled: Compiled
    _definition: Definition

    def __new__(cls, definition: Definition) -> Self:
        if not isinstance(definition, Definition):
            raise TypeError("Use CustomRelationship.for_life or CustomRelationship.for_strength.")
        self = super().__new__(cls, definition.name)
        object.__setattr__(self, "_definition", definition)
        object.__setattr__(self, "_compiled", _compile(definition))
        return self

    @classmethod
    def for_life(
        cls, name: str, formula: str, start: Mapping[str, float], positive: Iterable[str] = ()
    ) -> Self:
        """A curve that gives the life N from the stress `S`. A fit adds `sigma`, for log N.

        Args:
            name: What results call it.
            formula: Such as "A * (S - limit) ** b". It has numbers, + - * / **, brackets, and
                exp, log (natural), log10, sqrt, sinh, cosh, tanh, abs, min and max.
            start: A rough value for each of one to five parameters, in the units of the data.
            positive: Those that must stay above zero.
        """
        return cls(_checked(name, True, formula, start, positive))

    @classmethod
    def for_strength(
        cls, name: str, formula: str, start: Mapping[str, float], positive: Iterable[str] = ()
    ) -> Self:
        """A curve that gives the strength S from the cycles `N`. A fit adds `sigma`, for log S.

        The arguments are those of `for_life`.
        """
        return cls(_checked(name, False, formula, start, positive))

    @property
    def formula(self) -> str:
        """The text of the formula."""
        return self._definition.formula

    def to_dict(self) -> dict[str, Any]:
        """Whether it `gives` "life" or "strength", and the arguments that make it again."""
        name, for_life, formula, parameters = self._definition
        return {
            "gives": "life" if for_life else "strength",
            "name": name,
            "formula": formula,
            "start": {key: start for key, start, _ in parameters},
            "positive": [key for key, _, is_positive in parameters if is_positive],
        }

    # One that borrows the name of a built-in relationship must never be taken for it.
    def __eq__(self, other: object) -> bool:
        if isinstance(other, CustomRelationship):
            return repr(self) == repr(other)
        return isinstance(other, str) and str(self) == other and other not in _RESERVED

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash(str(self))

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("A CustomRelationship cannot be changed: make another.")

    def __reduce__(self) -> tuple[Any, ...]:
        return from_dict, (self.to_dict(),)

    def __repr__(self) -> str:
        gives, name, formula, start, positive = self.to_dict().values()
        arguments = f"{name!r}, {formula!r}, start={start}" + f", {positive=}" * bool(positive)
        return f"runout.CustomRelationship.for_{gives}({arguments})"


def _checked(
    name: str, for_life: bool, formula: str, start: Mapping[str, float], positive: Iterable[str]
) -> Definition:
    if not isinstance(name, str) or not _NAME.fullmatch(name):
        raise ValueError(
            f"name is {name!r:.60}: give a name of up to 40 letters, digits, spaces and signs "
            "such as _ and -, and then the formula."
        )
    if not isinstance(formula, str):
        raise TypeError(f"formula is a {type(formula).__name__}: give text, as in 'A * S ** b'.")
    values = named_numbers("start", start)
    if taken := [each for each in values if each in _COLUMNS]:
        raise ValueError(f"Rename the parameter {taken[0]}: results have a column of that name.")
    kept = [positive] if isinstance(positive, str) else list(positive or ())
    if unknown := [each for each in kept if each not in values]:
        raise ValueError(
            f"positive has {unknown[0]!r}, which has no starting value. Choose from: "
            f"{', '.join(values)}."
        )
    parameters = tuple((key, value, key in kept) for key, value in values.items())
    # A lone surrogate could not be handed to the core, which says what is wrong with the text.
    text = formula.encode(errors="replace").decode()
    return Definition(str(name), for_life, text, parameters)


def from_dict(content: Mapping[str, Any]) -> CustomRelationship:
    """The inverse of `to_dict`."""
    name, formula, start, positive = (content[x] for x in ("name", "formula", "start", "positive"))
    return CustomRelationship(_checked(name, content["gives"] == "life", formula, start, positive))


def compiled(relationship: CustomRelationship) -> Compiled:
    return relationship._compiled


def is_for_life(relationship: CustomRelationship) -> bool:
    return relationship._definition.for_life


def relationship_of(fit: _core.Fit) -> str:
    definition = _core.definition_of(fit)
    return CustomRelationship(Definition(*definition)) if definition else fit.relationship()


def formulas_among(relationships: Iterable[str]) -> list[CustomRelationship]:
    return [each for each in dict.fromkeys(relationships) if isinstance(each, CustomRelationship)]


def equation(relationship: str) -> list[str]:
    """A line with the formula, if it was typed."""
    return [
        f"{'N' if is_for_life(each) else 'S'} = {' '.join(each.formula.split())}"
        for each in formulas_among([relationship])
    ]


def refuse_scaled(relationship: str) -> None:
    if isinstance(relationship, CustomRelationship):
        raise ValueError(
            f"The formula of {relationship} is in the units of the data, so it has no scaled "
            "parameters. Use the unscaled ones."
        )


def turning_doubts(
    fit: _core.Fit, relationship: CustomRelationship, data: Data, at: Mapping[str, Floats]
) -> tuple[str, ...]:
    along = "stress" if is_for_life(relationship) else "cycles"
    if along not in at:
        if at.keys() == {"stress", "p"} and np.isnan(fit.life(at["stress"], at["p"])).any():
            return (
                f"This {relationship} curve turns back or ends before it reaches this stress, so "
                "the life is NaN.",
            )
        return ()
    tested = getattr(data, along)
    ends = at[along].min(initial=tested.min()), at[along].max(initial=tested.max())
    if ends == (tested.min(), tested.max()):
        return ()
    grid = np.geomspace(*ends, _CHECKED)
    z = fit.residual(grid, 1.0) if along == "stress" else fit.residual(1.0, grid)
    falls = (z[1:] >= z[:-1] - 1e-8) | ((grid[:-1] >= tested.min()) & (grid[1:] <= tested.max()))
    if falls.all():
        return ()
    nearest = min(grid[1:][~falls], key=lambda x: abs(np.log(x / np.median(tested))))
    where = f"a stress of {nearest:.3g}" if along == "stress" else f"{nearest:.3g} cycles"
    return (
        f"This {relationship} curve turns back or ends near {where}. What it gives beyond that "
        "has no meaning.",
    )
