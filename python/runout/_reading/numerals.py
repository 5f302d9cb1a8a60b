"""Numbers as people write them. The decimal sign is decided for a whole column."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._base.arrays import Floats
from . import vocabulary as v
from .grid import Dressed, Stored


def _numeral(decimal: str, thousands: str) -> str:
    point, mark = re.escape(decimal), re.escape(thousands)
    # Groups of two are the Indian lakh and crore.
    grouped = rf"[1-9]\d{{0,2}}(?:(?:{mark}\d{{3}})+|(?:{mark}\d\d)+{mark}\d{{3}})(?:{point}\d*)?"
    return rf"[-+]?(?:(?:\d+(?:{point}\d*)?|{point}\d+)(?:[eE][-+]?\d+)?|{grouped})"


_POINT, _COMMA = _numeral(".", ","), _numeral(",", ".")
_PLAIN = re.compile(f"{_POINT}|{_COMMA}", re.ASCII).fullmatch
_ONLY = {
    ".": re.compile(rf"(?=.*[.,])(?!{_COMMA}$){_POINT}"),
    ",": re.compile(rf"(?=.*[.,])(?!{_POINT}$){_COMMA}"),
}
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_DRESSED = re.compile(
    r"(?P<before>>=|->|[>≥→*±]|\+ ?/? ?-)? ?"
    r"(?P<digits>[-+]?[.,]?\d(?:[\d.,]|[ '’](?=\d{3}(?!\d)))*)"
    r"(?:[ed](?P<exponent>[-+]?\d+)| ?[x*] ?10\^(?P<power>[-+]?\d+))? ?(?P<after>.*)"
)
_SUFFIX_POWERS = {"k": 3, "tsd": 3, "thousand": 3, "m": 6, "mio": 6, "million": 6, "millions": 6}
_CYCLES_UNIT = v.whole("cycles?|zyklen|lastspiele|lw|cicli")
_WORDING = re.compile(r"\0([^\0\d]++)(?=\0)")
_LONGEST = 80
_ONES = str.maketrans("23456789", "1" * 8)


@dataclass(frozen=True)
class Numeral:
    digits: str  # with the points and commas of the cell
    mark: str = ""  # a sign or word that may stand for a runout
    unit: str = ""
    is_amplitude: bool = False  # written with ±


def numeral(cell: str) -> Numeral | None:
    """The number in a cell such as "> 2×10⁶" or "1 250,5 MPa", or None if it holds no number."""
    if len(cell) > _LONGEST:
        return None
    if _PLAIN(cell):
        return Numeral(cell)
    text = " ".join(v.fold(cell).split()).lstrip("'=").strip('"')
    if v.CYCLES_SYMBOL.fullmatch(text):  # "2N" heads reversals, and is not two newtons
        return None
    match = _DRESSED.fullmatch(re.sub(r"^([>≥*]? ?)10\^", r"\g<1>1x10^", text))
    if match is None:
        return None
    mark, unit, after = match["before"] or "", "", v.words(match["after"])
    if is_amplitude := mark.startswith(("±", "+")):
        mark = ""
    power = match["exponent"] or match["power"]
    if match["after"] in v.RUNOUT_MARKS:
        mark = match["after"]
    elif v.RUNOUT_CELL.fullmatch(after):
        mark = ">"
    elif after in _SUFFIX_POWERS and power is None:
        power = str(_SUFFIX_POWERS[after])
    elif match["after"] and not _CYCLES_UNIT.fullmatch(after):
        units = v.STRESS_UNITS | v.OTHER_UNITS | {"N": v.whole("n")}
        unit = next((name for name, pattern in units.items() if pattern.fullmatch(after)), "")
        if not unit:
            return None
    digits = re.sub("[ '’]", "", match["digits"])
    if digits != match["digits"] and not re.match(r"[-+]?\d{1,3}[ '’]", match["digits"]):
        return None
    digits += f"e{power}" if power else ""
    return Numeral(digits, mark, unit, is_amplitude) if _PLAIN(digits) else None


def unit_in(cell: str) -> str:
    """The unit of a cell that holds nothing else, or ""."""
    found = numeral(f"1 {cell.strip('[]()')}") if not cell[:1].isdigit() else None
    return found.unit if found else ""


def count_numbers(row: Sequence[str]) -> int:
    return sum(numeral(cell) is not None for cell in row if cell)


def is_missing(cell: str) -> bool:
    """Whether a cell is empty, or says so: a dash, "#N/A", "n.n."."""
    return not cell.strip(v.DASHES + "?") or bool(v.MISSING.fullmatch(v.words(cell)))


def wordings(cells: Sequence[str]) -> set[str]:
    """The cells that have no digit."""
    return set(_WORDING.findall("\0" + "\0".join(cells) + "\0"))


def _shapes(cells: Sequence[str]) -> list[str]:
    """The cells with 1 for every digit but 0. A long column has few shapes to be matched."""
    shapes = "\n".join(cells).translate(_ONES).split("\n")
    return shapes if len(shapes) == len(cells) else [cell.translate(_ONES) for cell in cells]


class Numerals:
    """The numbers of one column, before its decimal sign is known."""

    def __init__(self, cells: Sequence[str]) -> None:
        self.marks: dict[int, str] = {}
        self.units: dict[str, list[int]] = {}  # each with the rows that have it
        self.amplitudes: list[int] = []
        self._stored = {}
        if not {Stored, Dressed}.isdisjoint(map(type, cells)):
            self._stored = {
                i: self._undressed(i, cell) if type(cell) is Dressed else cell
                for i, cell in enumerate(cells)
                if isinstance(cell, Stored)
            }
        digits = list(cells)
        for index in self._stored:
            digits[index] = "0"
        shapes = _shapes(digits)
        if odd := {shape for shape in set(shapes) if not _PLAIN(shape)}:
            for index in [i for i, shape in enumerate(shapes) if shape in odd]:
                digits[index] = self._undressed(index, cells[index])
            shapes = _shapes(digits)
        self._text = "\n".join(digits)
        distinct = list(dict.fromkeys(shapes))

        def first_row(pattern: re.Pattern[str]) -> int | None:
            shape = next(filter(pattern.fullmatch, distinct), None)
            return None if shape is None else shapes.index(shape)

        # For each decimal sign, the first row that can be read with no other.
        rows = {sign: first_row(pattern) for sign, pattern in _ONLY.items()}
        self.proofs = {sign: row for sign, row in rows.items() if row is not None}
        # The first row such as 1.250, which can be read with either.
        self.unclear = first_row(_EITHER)

    def _undressed(self, row: int, cell: str) -> str:
        """The digits of a cell, whose mark and unit are kept aside."""
        found = numeral(cell) if cell else None
        if found is None:
            return "nan"
        if found.mark:
            self.marks[row] = found.mark
        if found.unit:
            self.units.setdefault(found.unit, []).append(row)
        if found.is_amplitude:
            self.amplitudes.append(row)
        return found.digits

    def values(self, decimal: str) -> Floats:
        """The numbers, with NaN for a cell that holds none."""
        text = self._text.replace("," if decimal == "." else ".", "").replace(",", ".")
        values = np.array(text.split("\n"), dtype=np.float64)
        values[list(self._stored)] = list(map(float, self._stored.values()))
        return values


def rough_values(cells: Sequence[str]) -> Floats:
    """The numbers of a column that is only being sized up, or that holds labels."""
    numerals = Numerals(cells)
    if len(numerals.proofs) > 1:
        return np.array([rough_values([cell])[0] for cell in cells])
    unclear_comma = numerals.unclear is not None and "," in cells[numerals.unclear]
    return numerals.values(next(iter(numerals.proofs), "." if unclear_comma else ","))
