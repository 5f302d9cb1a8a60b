"""What a sheet shows beyond the values that it stores."""

import re
from dataclasses import dataclass, field
from decimal import Decimal

from .grid import Dressed
from .numerals import numeral

Cell = tuple[int, int]  # row and column, from 0

_RAISED = str.maketrans("0123456789-−", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁻")
# The parts of a number format: a quotation, an escaped sign, padding, a bracket, or one sign.
_TOKEN = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]|general|e[-+]|.', re.IGNORECASE)
_CONDITION = re.compile(r"\[([<>=]{1,2})([-+\d.eE]+)\]")


@dataclass
class Appearance:
    texts: dict[Cell, str] = field(default_factory=dict)  # raised digits, and errors in ods
    formats: dict[Cell, str] = field(default_factory=dict)  # those that add to a number
    struck: set[Cell] = field(default_factory=set)
    unsaved: set[Cell] = field(default_factory=set)  # formulas without a value
    hidden: set[int] = field(default_factory=set)  # rows
    merged: list[tuple[Cell, Cell]] = field(default_factory=list)


def raised(text: str) -> str:
    return text.translate(_RAISED)


def adds_meaning(code: str) -> bool:
    """Whether a number format shows a percentage, a unit or the mark of a runout."""
    samples = (1.0, 1e12) if _CONDITION.search(code) else (1.0,)
    return any(isinstance(formatted(value, code), Dressed) for value in samples)


def formatted(value: float, code: str) -> str | float:
    """A number with the mark and unit that its format shows, and with all of its digits."""
    before, after, digits = "", "", ""
    for token in _section(value, code):
        if token.lower() in ("0", "#", "?", "general"):
            digits, after = repr(value).removesuffix(".0"), ""
        elif token[0] not in "_*[.,":
            text = token.strip('"').removeprefix("\\")
            before, after = (before, after + text) if digits else (before + text, after)
    if "%" in _section(value, code) and digits:
        digits = f"{Decimal(digits).scaleb(2):f}"
    # In 0.0,,"M" the suffix only makes up for the scaling, and the stored number is whole.
    for text in (f"{before}{digits}{after}", f"{before}{digits}"):
        found = numeral(text.strip())
        if found and found.digits == digits and (found.mark or found.unit or found.is_amplitude):
            return Dressed(text.strip())
    if not digits and (shown := numeral(before.strip())) and shown.mark:
        return Dressed(f"{shown.mark}{value}")
    return value


def _section(value: float, code: str) -> list[str]:
    """The part of a format that applies to a value."""
    sections: list[list[str]] = [[]]
    for token in _TOKEN.findall(code):
        if token == ";":
            sections.append([])
        else:
            sections[-1].append(token)
    for section in sections:
        condition = next(filter(None, map(_CONDITION.fullmatch, section)), None)
        if condition is None:
            return section
        limit = float(condition[2])
        if ("<" if value < limit else ">" if value > limit else "=") in condition[1]:
            return section
    return []
