"""The words of laboratories, in English, German, French and Italian.

Patterns are matched against `words(text)`: lower case, no accents, one space between words.
"""

import re
import unicodedata

_SIGNS = str.maketrans(
    {"σ": " sigma ", "ς": " sigma ", "τ": " tau ", "ε": " epsilon ", "δ": " delta ", "∆": " delta "}
    | {"%": " percent ", "_": " ", "−": "-", "–": "-", "—": "-", "×": "x", "·": "x", "⋅": "x"}
)
_RAISED = re.compile("[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+")


def fold(text: str) -> str:
    """Lower case without accents, with Greek letters spelled out and 10⁶ as 10^6."""
    text = unicodedata.normalize("NFKD", _RAISED.sub(r"^\g<0>", text)).casefold()
    marks = ("Mn", "Cf")  # accents, and invisible signs such as a stray byte-order mark
    return "".join(c for c in text if unicodedata.category(c) not in marks).translate(_SIGNS)


def words(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", fold(text)))


def whole(*patterns: str) -> re.Pattern[str]:
    """Any of the patterns, as whole words."""
    return re.compile(rf"\b(?:{'|'.join(patterns)})\b")


# Outcomes

_FAILURE = (
    "fail|fails|failed|failures?|fractured?|broken?|break|ruptured?|cracked|"
    "bruch|gebrochen|ausfall|ausgefallen|versagen|versagt|"
    "rompue?|cassee?|defaillance|rottura|rott[oa]"
)
_RUNOUT = (
    "run ?outs?|ran out|run ?through|survived?|survivor|survival|suspended|suspension|intact|"
    "un(?:broken|failed)|durchl.{1,2}ufer|durchlauf|durchgelaufen|ungebrochen|"
    "survie|survivante?|sopravvissut[oa]|integr[oa]"
)
_NOT = "no|not|non|did not|didn t|without|kein|nicht|ohne|pas de|sans|senza|nessuna"
FAILURE = whole(_FAILURE)
RUNOUT = whole(_RUNOUT, f"(?:{_NOT}) ?(?:{_FAILURE}|cracks?|anriss|riss)")
NEGATION = whole(_NOT)
STOPPED = whole(
    "stopped|interrupted|discontinued|gestoppt|arretee?|interrompue?|interrott[oa]|sospes[oa]"
)
# These say what happened only as the whole of a cell.
FAILURE_CELL = whole(_FAILURE, "f|exact|uncensored|not censored|observed|event")
RUNOUT_CELL = whole(
    RUNOUT.pattern,
    STOPPED.pattern,
    "r ?o|dnf|d ?l|pass|passed|right|(?:right ?)?censored|zensiert|censuree?|censurat[oa]",
)
# Alone these could mean much (R is also a rupture). Beside failures they are runouts.
RUNOUT_LETTER = whole("r|s|c|d|nf")
# A remark that holds one of these may be neither a failure nor a runout.
DOUBTFUL = whole(
    r"invalid|void|discard\w*|exclude\w*|abort\w*|maybe|possibl\w+|left|interval|running",
    r"re ?test\w*|re ?used|previous\w*|former\w*|hochgesetzt\w*",
    "ungu.?ltig|abgebrochen|abbruch|invalide|non valid[eoa]",
)
RUNOUT_MARKS = (">", ">=", "≥", "->", "→", "+", "*")
YES = whole("y|yes|true|t|x|ja|j|wahr|oui|vrai|si|vero")
NO = whole("n|no|false|f|nein|falsch|non|faux|falso")
DASHES = "-–—−./"
TICKS = ("✓", "✔", "√")

MISSING = whole("n ?a|nan|n n|n d|n v|k a|nv|null|none|nat|missing|div 0|value|wert|ref|num")
SUMMARY = whole(
    "(?:grand |sub ?)?totals?|sum|mean|average|avg|median|std|stdev|std dev|standard deviation",
    "summe|gesamt|mittelwert|standardabweichung|somme|moyenne|ecart type|totale|somma",
)
# Above the foot of a table, these are as likely to name a level or a person.
FOOT_SUMMARY = whole(SUMMARY.pattern, "min|max|minimum|maximum|count|mittel|media")

# Headers

STATUS = whole(
    r"status|state|outcome|results?|event|\w*censor\w*|cens|ergebnis|zustand|befund|zensiert",
    r"statut|etat|resultat|censure\w*|stato|esito|risultato|censura\w*",
)
CENSORED = whole("(?:is |right )?censored|zensiert|censuree?|censurat[oa]")
REMARKS = whole(
    r"comment\w*|remarks?|notes?|observations?|\w*merkung(?:en)?|kommentare?|notiz(?:en)?",
    "remarques?|nota|osservazioni",
)
# Words that may stand beside "failed" or "runout" in a header and leave its meaning alone.
FILLER = whole(
    "is|has|was|did|specimen|sample|test|flag|indicator|parameter|occurred|probe|eprouvette",
    "provino|bool|boolean|x|0|1|or",
)
YES_OR_NO = whole("yes (?:or )?no|y n|true false|t f|ja nein|j n|oui non|o n|si no|no yes")

_LIFE = r"lebensdauer|\b(?:life|lives|lifetime|endurance|duree de vie|vita)\b"
CYCLES = re.compile(
    r"cycle|zykl|lastspiel|schwingspiel|lastwechsel|cicli|revolution|reversal|umdrehung|"
    rf"\b[kmg]?cycs?\b|{_LIFE}"
)
# "Life (min)" holds no cycles. The s of "1000's" is no unit.
LIFE_IN_OTHER_UNITS = re.compile(
    rf"(?:{_LIFE}) (?:in )?(?:s|sec\w*|sek\w*|min|minut\w*|hrs?|std|stunden|days?|tage|years?|"
    r"jahre|km|miles|blocks|flights)$"
)
CYCLES_SYMBOL = re.compile(r"(?:2 ?)?n ?(?:f|b|fail|failure|bruch|rupture)?|lw|ssz")
REVERSALS = re.compile(r"reversal|half ?cycle|halbzykl|demi cycle|inversioni|\b2 ?n ?f?\b")
MULTIPLES = {
    1e3: re.compile(r"\bkilo|\bk ?(?:cyc|zykl|cicl)|thousand|tausend|\btsd\b|millier|migliaia"),
    1e6: re.compile(r"\bmega|\bm ?(?:cyc|zykl|cicl)|million|milion|\b(?:mio|mln)\b"),
    1e9: re.compile(r"\bgiga|\bg ?(?:cyc|zykl|cicl)|billion|milliard|miliard|\bmrd\b"),
}
# These belong to a multiple, but to none that is converted: "tens of thousands".
ODD_MULTIPLE = whole(
    r"tens? (?:of|thousands?|millions?)|hundreds?|lakhs?|crores?|zehn\w*|hundert\w*",
    "dizaines?|centaines?|decine|centinaia",
)
# In "Cycles (runout at 10^7)" the number is not a multiple.
NOT_A_MULTIPLE = re.compile(
    rf"(?:[<>≥=]|\b(?:at|to|bis|bei|max|limit|after)\W*|(?:{RUNOUT.pattern})\W*|\d ?x)\s*"
    r"\d[\d.,'^e+x ]*(?:million\w*|mio|thousand)?|\d[\d.,'^e+x ]*(?:=|°|hz|rpm)"
)
LOGARITHM = re.compile(r"\b(log ?10|lg|ln|log ?e|log)(?=\b|nf?\b|cycles|stress|s\b)")

# By rank: a stress is preferred to a strain, and that to a load.
STRESS = re.compile(r"stress|spannung|contrainte|tension[ei]|sforz[oi]|sollecitazion|sigma|\btau\b")
STRESS_SYMBOL = re.compile(r"(?:delta ?|d)?(?:s|sig) ?(?:a|r|o|u|m|amp|max|min|mean|range|nom)?")
STRAIN = re.compile(r"strain|dehnung|deformation|deformazion|epsilon|\beps\b")
LOAD = re.compile(r"load|force|kraft|last\b|\blast|belastung|charge|carico|forza|moment|torque")
LOAD_SYMBOL = re.compile(r"(?:delta ?|d)?[fp] ?(?:a|o|u|m|max|min)?")
_SYMBOL = r"\b(?:s|sig|sigma|tau|epsilon|eps|f|p|stress|strain) ?"
# The first that matches. "Double amplitude" is a range.
MEASURES = {
    "range": re.compile(
        r"range|delta|double amp|doppelamp|schwingbreite|etendue|escursione|peak to peak|"
        rf"\bds\b|{_SYMBOL}r\b"
    ),
    "amplitude": re.compile(rf"amplitud|ampiezza|ausschlag|alternating|\bampl?\b|{_SYMBOL}a\b"),
    "mean": re.compile(rf"mean|mittel|moyenne|\bmedi[oa]\b|{_SYMBOL}m\b"),
    "minimum": re.compile(rf"min\b|minim|\bmin(?:stress|load)|unter|\blower\b|{_SYMBOL}u\b"),
    "maximum": re.compile(rf"max|massim|\bober|\b(?:peak|upper)\b|{_SYMBOL}o\b"),
}
# Half a range is an amplitude, but a range at half life is not. These two see `fold(text)`.
HALF_LIFE = re.compile(r"(?:half|demi|halbe\w*)\W?(?:life|vie|lebens)|\b(?:n ?f?|1) ?/ ?2")
HALVED = re.compile(r"half|semi|demi|halbe|/ ?2(?![\d.,])")
STRESS_UNITS = {
    "MPa": whole("mpa"),
    "N/mm²": whole("n mm ?2"),
    "kgf/mm²": whole("k(?:gf?|p) mm ?2"),
    "GPa": whole("gpa"),
    "kPa": whole("kpa"),
    "Pa": whole("pa"),
    "ksi": whole("ksi|kpsi"),
    "psi": whole("psi"),
}
OTHER_UNITS = {
    "%": whole("percent|pct|prozent"),
    "mm/mm": whole("mm mm"),
    "µm/m": whole("microstrain|[μu]m m"),
    "kN": whole("kn"),
    "Nm": whole("nm"),
    "lbf": whole("lbf"),
    "N": re.compile(r"(?<=. )n$"),
}

RATIO = re.compile(
    r"^(?:r|ratio|r ?(?:ratio|value|wert|sigma|epsilon))$|(?:stress|load|strain|\br) ?ratio|"
    r"^\w* ?min \w* ?max$|"
    r"(?:spannungs|last|dehnungs)verha|rapport (?:de |des )?(?:charge|contrainte|r\b)|"
    r"rapporto (?:di )?(?:carico|tension|sforz|ciclo|sollecit|r\b)"
)
COUNT = whole(
    "counts?|weights?|case weights?|quantity|qty|multiplicity|anzahl|effectif|quantita",
    "(?:number|no|num|n) (?:of )?(?:specimens|units|samples|tests)|anzahl (?:der )?proben",
    "probenanzahl|nombre d eprouvettes|numero (?:di )?provini",
)
VALIDITY = whole("valid|validity|gu.?ltig|valide|valid[oa]")
MATERIAL = whole("materials?|alloy|werkstoff|materiau|materiale")
# Columns that mention stress or cycles, or hold small codes, and are something else.
OTHER = re.compile(
    r"\b(?:ratio|id|index|cluster|group|batch|series|set|lot|rig|machine|block|factor|rate|hz|"
    r"per|date|time|hours?|h|mm|yield|ultimate|uts|rm|proof|residual|concentration|intensity|"
    r"type|mode|cell|sequence|predicted|fitted|gruppe|serie|datum|faktor|cycles s)\b|"
    r"modul|freq|temp|festigkeit|streckgrenze|eigenspannung|verha.?ltnis"
)
# A life that is not the one at the end of the test.
OTHER_LIFE = re.compile(r"initiation|anriss|amorcage|innesco|\b(?:limit|target|planned)\b|grenz")
NUMBERING = whole("number|no|nr|num|numero|nummer")
