"""What a header says about its column."""

import math
import re
from dataclasses import dataclass
from functools import lru_cache

from . import vocabulary as v

_BRACKETS = re.compile(r"[(\[{][^)\]}]*[)\]}]")
_LIMIT = re.compile(r"[(\[][^)\]]*(?:\d{3}|\d\^|\de\+?\d|>)[^)\]]*[)\]]")  # "Runout (10^7)"
_CONDITION = re.compile(r"\br ?= ?[-+]?[\d.,]+")
# "N × 10⁻³" and "N / 10³" both head a column of thousands.
_POWER = re.compile(r"(?<![\d.])(?:10 ?(?:\^|\*\*) ?[-+]?|(?:10?|1\.0+|\bx?)e[-+]?0?)(\d)(?!\d)")
_THOUSANDS = re.compile(r"(?:(?<![\d.,])1|'|[(\[](?=0))((?:[ ,.']?000){1,2})(?!\d)")
# A multiple in no known form: "× 100", "(10 000)", "10k", or "× 106" that has lost its raised 6.
_ODD_MULTIPLE = re.compile(
    r"(?:[(\[/*]|(?<![a-z])x|\bin) ?10[\d ,.'^-]*[sk]? ?(?:[)\]]|$|cycles)|"
    r"(?<![\d.,])(?!1\b)\d+ ?(?:thousand|tausend|million|mio)"
)
_LOG_BASES = {"log10": 10.0, "lg": 10.0, "ln": math.e, "loge": math.e, "log": math.nan}
_LONGEST = 200
_TERM = (
    rf"(?:(?P<runout>{v.RUNOUT.pattern}|\bcensored)|{v.FAILURE.pattern}|"
    rf"(?P<yes>{v.YES.pattern})|(?!f\b)(?P<no>{v.NO.pattern}))"
)
_LEGENDS = (
    re.compile(rf"\b(?P<code>\d) (?:if |for |is )?{_TERM}"),
    re.compile(rf"{_TERM} (?P<code>\d)(?=$| \D+ \d$)"),
)


@dataclass(frozen=True)
class Heading:
    """`role` is stress, cycles, status, remarks, ratio, count, material, name, include, exclude
    or other, and "" if unknown.

    The rest is filled in whatever the role, since the user may give a column another.
    """

    role: str
    rank: int  # of the columns with one role, the highest is read
    measure: str | None
    unit: str | None
    multiple: float  # NaN where the header states one that is not understood
    log_base: float | None  # NaN where the header says "log" and no more
    yes_is_failure: bool | None  # None unless the header names one event


@lru_cache(maxsize=1024)
def heading(text: str) -> Heading:
    folded = _CONDITION.sub(" ", v.fold(text[:_LONGEST]))
    logarithm = v.LOGARITHM.search(v.words(folded))
    said = v.LOGARITHM.sub("", v.words(folded)).strip()
    unit = _first(v.STRESS_UNITS | v.OTHER_UNITS, said)
    measure = _first(v.MEASURES, said)
    if measure == "range" and v.HALVED.search(v.HALF_LIFE.sub("", folded)):
        measure = "amplitude"
    if measure is None and "±" in folded:
        measure = "amplitude"
    event = _event(v.words(_LIMIT.sub(" ", folded)))
    if event is not None or (legend(text) and not v.CYCLES.search(said) and unit is None):
        role, rank = "status", 2
    else:
        role, rank = _role(said, _bare(folded) or said, unit, measure)
    base = _LOG_BASES[logarithm[1].replace(" ", "")] if logarithm else None
    return Heading(role, rank, measure, unit, _multiple(folded), base, event)


def strange_unit(text: str) -> str | None:
    """A word that stands as the unit of a life, and is not understood."""
    folded = v.NOT_A_MULTIPLE.sub(" ", _CONDITION.sub(" ", v.fold(text[:_LONGEST])))
    if _multiple(folded) not in (1, 0.5):
        return None
    for unit in (
        *_BRACKETS.findall(folded),
        *re.findall(r"(?:/|,|\bin | (?=(?:k|m|kc|mc)$)) ?(\w+)$", folded),
    ):
        said = v.words(unit).removeprefix("in ").removeprefix("x ")
        is_unit = " " not in said or re.fullmatch(rf"(?:\d+ )+{v.TIME.pattern}", said)
        if said and is_unit and not v.PLAIN_LIFE.fullmatch(said):
            return said
    return None


def states_multiple(line: str) -> bool:
    """Whether a title or a footnote says something like "lives in thousands"."""
    said = v.words(line[:_LONGEST])
    return (
        bool(re.search(r"\b(in|en)\b|kilo", said) and v.CYCLES.search(said))
        and heading(line).multiple > 1
    )


def _first(table: dict[str, re.Pattern[str]], said: str) -> str | None:
    return next((name for name, pattern in table.items() if pattern.search(said)), None)


def _bare(folded: str) -> str:
    """The name alone, without brackets, units and multiples."""
    if not v.LOGARITHM.search(folded):
        folded = _BRACKETS.sub(" ", folded)
    folded = re.sub(r"^(n ?f) ?/ ?[a-z]{2,}$", r"\1", folded)
    name = v.words(_THOUSANDS.sub(" ", _POWER.sub(" ", folded)))
    name = v.LOGARITHM.sub("", name).strip()
    for pattern in (v.STRESS_UNITS | v.OTHER_UNITS).values():
        name = pattern.sub("", name)
    name = " ".join(w for w in name.split() if not any(p.match(w) for p in v.MULTIPLES.values()))
    return re.sub(r"( (in|en|x))+$", "", name)


def _multiple(folded: str) -> float:
    folded = v.NOT_A_MULTIPLE.sub(" ", folded)
    said = v.words(folded)
    rest = _THOUSANDS.sub(" ", _POWER.sub(" ", folded))
    if _ODD_MULTIPLE.search(rest) or v.ODD_MULTIPLE.search(said):
        return math.nan
    if power := _POWER.search(folded):
        multiple = float(10 ** int(power[1]))
    elif zeros := _THOUSANDS.search(folded):
        multiple = float(10 ** zeros[1].count("0"))
    elif letter := re.search(r"[(\[] ?([km]) ?[)\]]", folded):
        multiple = 1e3 if letter[1] == "k" else 1e6
    else:
        multiple = next((m for m, pattern in v.MULTIPLES.items() if pattern.search(said)), 1.0)
    return multiple / 2 if v.REVERSALS.search(said) else multiple


def _event(said: str) -> bool | None:
    """True for a header such as "failed?", False for "runout (y/n)", else None."""
    name = " ".join(v.FILLER.sub("", v.YES_OR_NO.sub("", said)).split())
    if v.RUNOUT.fullmatch(name) or name in ("ro", "dnf"):
        return False
    return True if v.FAILURE.fullmatch(name) else None


def _role(said: str, bare: str, unit: str | None, measure: str | None) -> tuple[str, int]:
    if v.RATIO.search(bare):
        return "ratio", 0
    if v.COUNT.fullmatch(said):
        return "count", 0
    verdict = " ".join(v.PURPOSE.sub("", v.FILLER.sub("", v.YES_OR_NO.sub("", bare))).split())
    if v.EXCLUDE.fullmatch(verdict) or v.INCLUDE.fullmatch(verdict):
        return ("exclude" if v.EXCLUDE.fullmatch(verdict) else "include"), 0
    if v.NAME.fullmatch(said):
        return "name", 0
    if v.REMARKS.search(said):
        return "remarks", 0
    if v.STATUS.search(bare) and not (v.CYCLES.search(said) or unit in v.STRESS_UNITS):
        return "status", 1
    if v.OTHER.search(re.sub(r"\b(n|kgf?|kp|mm) mm", "", said)):
        return "other", 0
    if v.LIFE_IN_OTHER_UNITS.search(said):
        return "other", 0
    if v.PROPERTY.search(said) and not v.CYCLES_SYMBOL.fullmatch(bare):
        return "other", 0
    is_stress = unit in v.STRESS_UNITS or (measure and v.STRESS.search(said))
    if v.CYCLES.search(said) and not is_stress:
        return "cycles", 0 if v.OTHER_LIFE.search(said) else 2
    if v.CYCLES_SYMBOL.fullmatch(bare):
        return "cycles", 1 if bare == "n" else 2
    if v.OTHER_CYCLES_SYMBOL.fullmatch(bare):
        return "cycles", 0
    if v.NUMBERING.search(said):
        return "other", 0
    if v.STRAIN.search(said):
        return "stress", 2
    if v.STRESS.search(said) or v.STRESS_SYMBOL.fullmatch(v.OUTCOME_SUFFIX.sub("", bare)):
        return "stress", 3
    if unit in v.STRESS_UNITS:  # the unit alone does not tell a load from a strength
        return "stress", 3 if measure or not bare or v.LOAD.search(said) else -1
    if v.LOAD.search(said) or (unit and v.LOAD_SYMBOL.fullmatch(bare)):
        return "stress", 1
    if measure and (unit or measure in ("amplitude", "range") or " " not in said):
        return "stress", 0
    if v.FAILURE.search(said) and v.RUNOUT.search(said):
        return "status", 1
    if v.FAILURE.search(said) or v.RUNOUT.search(said):
        return "remarks", 0
    return ("material" if v.MATERIAL.search(said) else ""), 0


def legend(text: str) -> dict[str, bool]:
    """Whether each code is a failure, from a header such as "status (1 = failure, 0 = runout)"."""
    said = v.words(text[:_LONGEST])
    # Either the codes or the words come first. The order that explains more is the one meant.
    found = max((list(order.finditer(said)) for order in _LEGENDS), key=len)
    if len(found) < 2 and re.search(r"\d (or )?\d", said):
        return {}  # "failed (0/1)" lists the codes and explains neither
    if not any(match["yes"] or match["no"] for match in found):
        return {match["code"]: not match["runout"] for match in found}
    name = said[: found[0].start()].strip()
    event = False if v.CENSORED.fullmatch(name) else _event(name)
    if event is None:
        return {}
    return {
        m["code"]: bool(m["yes"]) == event if m["yes"] or m["no"] else not m["runout"]
        for m in found
    }
