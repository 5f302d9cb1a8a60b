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
_CRACK = "cracks?|anriss|riss"
FAILURE = whole(_FAILURE)
RUNOUT = whole(_RUNOUT, f"(?:{_NOT}) ?(?:{_FAILURE}|{_CRACK})")
NEGATION = whole(_NOT)
STOPPED = whole(
    "stopped|interrupted|discontinued|gestoppt|arretee?|interrompue?|interrott[oa]|sospes[oa]"
)
# These say what happened only as the whole of a cell.
FAILURE_CELL = whole(
    _FAILURE,
    "f|exact|uncensored|not censored|observed|event",
    "(?:(?:weld )?(?:toe|root) |through |fatigue )?crack|(?:an|durch)?riss",
)
RUNOUT_CELL = whole(
    RUNOUT.pattern,
    STOPPED.pattern,
    "r ?o|dnf|d ?l|pass|passed|right|(?:right ?)?censored|zensiert|censuree?|censurat[oa]",
)
# Alone these could mean much (R is also a rupture). Beside failures they are runouts.
RUNOUT_LETTER = whole("r|s|c|d|nf")
# A status may state its limit, as in "censored at 5,000,000 cycles".
STATED_LIMIT = re.compile(
    r"(?: (?:at|after|bei|nach|a|apres|dopo|n))* \d[\dex ]*(?:k|m| ?mio| millions?)?"
    r"(?: (?:cycles|zyklen|lastspielen?|lw|cicli))?$"
)
# A fault of the rig is a word for the rig beside a word for a failure or for trouble.
_RIG = (
    "machines?|rig|grips?|gripping|fixtures?|clamps?|clamping|jaws?|chuck|collet|power|actuator|"
    "hydraulics?|controller|computer|software|pump|load cell|furnace|equipment|adapter|"
    r"\w*maschine|prufstand|\w*einspann\w*|spannbacken?|\w*vorrichtung|strom|hydraulik|"
    "mors|montage|amarrage|courant|macchina|afferraggio?|ganasc(?:ia|e)|corrente"
)
_TROUBLE = (
    r"faults?|errors?|cut|outage|loss|lost|trip(?:ped)?|slip\w*|crash\w*|breakdown|problems?|"
    r"malfunction\w*|defe[ck]t|storung|fehler|panne|coupure|guasto|interruzione|mancanza"
)
RIG = whole(_RIG)
TROUBLE = whole(_TROUBLE, _FAILURE)
FAULT = whole(
    r"(?:strom|netz|maschinen|anlagen|hydraulik|einspann(?:ungs)?)"
    r"(?:ausfall|fehler|storung|schaden|defekt|bruch)|black ?out"
)
# With these, the fault did not end the test, or the failure was clear of the rig.
NO_FAULT = whole(
    r"restart\w*|resum\w+|continu\w+|fortgesetzt|neustart|repris\w*|ripres\w+|away|outside|from|"
    r"between|near|ausserhalb|hors|fuori|gau?ge (?:section|length)|(?:machine|rig) (?:\d+|[b-z])"
)
# The usual criterion of failure, short of a break.
_CARRIED = "load|force|stress|stiffness|modulus|frequency"
DROP = whole(
    rf"(?:{_CARRIED}) (?:drop\w*|loss|decrease|reduction|degradation|fell)",
    rf"(?:drop|loss|decrease|reduction) (?:in|of) (?:\w+ )?(?:{_CARRIED})",
    r"(?:last|kraft|spannungs|steifigkeits|frequenz)(?:abfall|verlust)",
    "(?:chute|perte|baisse) de (?:la )?(?:charge|force|raideur|rigidite|frequence)",
    "(?:calo|caduta|perdita) (?:di|del|della) (?:carico|forza|rigidezza|frequenza)",
)
_INVALID = (
    r"invalid\w*|not valid|discard(?:ed)?|excluded?|rejected|ignored?|disregard(?:ed)?|"
    "omit(?:ted)?|scrapped|(?:do not|don t) (?:use|include|count)|not (?:used|included|counted)|"
    r"ungu.?ltig\w*|nicht (?:gu.?ltig|gewertet|werten|verwenden|verwertbar|auswertbar)|verworfen|"
    "ausgeschlossen|non val(?:id[eoa]|able)|exclue?|rejetee?|ecartee?|scartat[oa]|esclus[oa]"
)
_TEST = "(?:(?:test|specimen|sample|result|versuch|probe|essai|eprouvette|prova|provino) )?"
INVALID_CLAUSE = re.compile(
    rf"^{_TEST}(?:is |was |ist )?(?:(?:{_INVALID})\b|void(?:ed| test)?$)|\b(?:so|hence|"
    rf"therefore|daher|test|versuch|essai|prova|failure|failed|fracture|bruch) (?:{_INVALID})$"
)
RETEST = whole(
    r"re ?test\w*|re ?used|re ?run|re ?loaded|tested again|step(?:ped)? up|hochgesetzt\w*",
    r"wiederverwendet|erneut\w*|reutilis\w+|riprovat[oa]|ritestat[oa]",
)
SUSPECT = whole(
    _INVALID, RETEST.pattern, r"outliers?|suspect\w*|questionable|doubtful|ausreisser|fraglich"
)
# On a specimen that failed, these say that its test may not have run as planned.
MISHAP = whole(
    r"abort\w*|overloaded|buckl\w+|misalign\w*|overheat\w*|slipp\w+|abgebrochen|uberlastet",
    r"(?:aus)?geknickt|uberhitzt|flambage|flambement|surchauff\w+",
)
FINE = whole("ok|okay|good|fine|valid[eoa]?|gu.?ltig|i o|keep|used?|included?")
NOT_FINE = whole("nok|n i o|bad|not ok")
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
# A last row that is so named gives a design value.
CLASS = whole(r"fat ?\d*|class|category|design|characteristic|kerbfall\w*|classe|categori[ae]")

# Headers

STATUS = whole(
    r"status|state|outcome|results?|event|\w*censor\w*|cens|ergebnis|zustand|befund|zensiert",
    r"statut|etat|resultat|censure\w*|stato|esito|risultato|censura\w*",
)
CENSORED = whole("(?:is |right )?censored|zensiert|censuree?|censurat[oa]")
REMARKS = whole(
    r"comment\w*|remarks?|(?:foot)?notes?|observations?|\w*merkung(?:en)?|kommentare?|notiz(?:en)?",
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
TIME = whole("s|secs?|seconds|min|minutes|h|hrs?|hours|std|stunden|days?|blocks?|flights")
# What may stand alone in brackets after a life, and is no unit of another size.
PLAIN_LIFE = whole(
    r"\w*(?:cyc|zykl|cykl|cicl|lastspiel|schwingspiel|lastwechsel|revers|revol|umdreh)\w*",
    "n ?[fbri]?|2 ?n ?f?|lw|ls|ssz?|sp|c|cy|revs?|1|no|nr|num|number|count|anzahl|nombre|numero",
    "total|gesamt|exp|experiment(?:al)?|test(?:ed)?|obs|observed|measured|actual|final|raw|life",
    "ist|gemessen|versuch|x|y|log|log10|lg|ln|dimensionless|unitless|none|integer|approx",
    _FAILURE,
    _RUNOUT,
    "initiation|anriss|crack|separation|fatigue|predicted|limit|target|planned|lower|upper|ro|dl",
)
RUNOUT_HEADER = whole(RUNOUT.pattern, "ro|dl|dnf|censored|survivors|suspensions|non rompues")
# The earlier end of the interval in which a failure lies.
SEEN_INTACT = re.compile(
    r"\b(?:last|previous|letzte\w*|dernier\w*|ultim[ao]) (?:\w+ )?(?:insp|isp|check|seen|intact|"
    r"ok|good|passed|kontroll|controll?|pruf)|intact at|intakt bei|\buncracked"
)
INSPECTED = re.compile(
    rf"{SEEN_INTACT.pattern}|"
    r"^(?:n|cycles?|life|interval) (?:lower|low|lo|left|from|start|min)(?: bound| limit)?$|"
    r"^(?:lower|left|start|min) (?:bound |limit )?(?:n|cycles?|life)$"
)
# These mark the ends of an interval only where its numbers are in order.
UNCRACKED = whole(f"(?:{_NOT}) (?:{_CRACK})|crack free|(?:an)?rissfrei|survived|ok")
CRACKED = whole(_CRACK, _FAILURE, "found|detected")
INSPECTION = re.compile(r"^(?!.*\b(?:date|datum|by|id|report)\b).*\binspe[ck]t(?:ion|ed\b)")
COUNTER = re.compile(r"\bstart\b")
ENDLESS = re.compile(r"\+?(?:inf|infinite|infinity|∞|unendlich|infini|infinito)")
CYCLES_SYMBOL = re.compile(r"(?:2 ?)?n ?(?:f|b|fail|failure|bruch|rupture)?|lw|ssz")
# Symbols with a subscript, for tables that keep two kinds of life apart.
OTHER_CYCLES_SYMBOL = re.compile(rf"n (?:{_RUNOUT}|ro|dl|failed|lower|upper|low|high|left|right)")
OUTCOME_SUFFIX = re.compile(rf" (?:{_RUNOUT}|{_FAILURE}|ro|dl)$")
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
# Of a strain that is only a part of the total: "plastic strain", "εa,pl", "Δεp/2", "eps_ae".
PART_OF_STRAIN = re.compile(
    r"[pe]lasti|\b(?:pl|el|inel|creep)\b|\b(?:epsilon|eps|strain) (?:a ?)?(?:pl?|el?)a?\b|"
    r"\bepsilon in\b(?! (?:percent|in|mm|[μu]m)\b)"
)
MODULUS = re.compile(
    r"^(?!.*(?:shear|schub|secant|sekant|tangent|\bg mod)).*modul|"
    r"\byoung|\be ?mod\b|^e(?: (?:in )?(?:[gm]pa|ksi|psi|n mm ?2))?$"
)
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
    r"^(?:r|ratio|r ?(?:ratio|value|val|wert|sigma|epsilon))(?: ?\d)?$(?<!^r 2)(?<!^r2)|"
    r"(?:stress|load|strain|\br) ?ratio|"
    r"^\w* ?min \w* ?max$|"
    r"(?:spannungs|last|dehnungs)verha|rapport (?:de |des )?(?:charge|contrainte|r\b)|"
    r"rapporto (?:di )?(?:carico|tension|sforz|ciclo|sollecit|r\b)"
)
COUNT = whole(
    "counts?|weights?|case weights?|quantity|qty|multiplicity|anzahl|effectif|quantita",
    "(?:number|no|num|n) (?:of )?(?:specimens|units|samples|tests)|anzahl (?:der )?proben",
    "probenanzahl|nombre d eprouvettes|numero (?:di )?provini",
)
INCLUDE = whole(
    "valid|validity|included?|used?|usable|keep|accept(?:ed)?|gu.?ltig(?:keit)?|verwende[nt]",
    "(?:aus)?werten|gewertet|valide|validite|inclu(?:re|s)|retenue?|valid[oa]|inclu(?:di|so)",
)
EXCLUDE = whole(
    _INVALID,
    "exclusion|reject|skip|void|outlier|removed?|ausschluss|ausschliessen|ausreisser",
    "ignorieren|exclure|escludi|escludere",
)
# Words that may stand beside those in a header.
PURPOSE = whole(
    "in|for|from|the|to|fit|fitting|analysis|regression|evaluation|curve|data|point|result|row",
    "reason|versuch|fur|auswertung|essai|prova",
)
NAME = re.compile(
    r"(?:test )?(?:specimens?|samples?|coupons?|parts?|test|id|name|label|probe[n]?|prufling|"
    r"versuchs?|eprouvette|essai|provino|campione) ?(?:id|no|nr|n|number|nummer|name|code|label)?"
)
UNIT = whole("units?|einheit|unite|unita")
# Headers of what divides specimens into populations, whatever numbers it holds.
CONDITION = re.compile(
    r"\b(?:index|cluster|group|batch|series|set|lot|heat|curve|condition|kt|gruppe|serie|charge|"
    r"groupe|lotto|gruppo)\b|temp"
)
# Headers of what differs between tests as a matter of course.
INCIDENTAL = re.compile(
    r"\b(?:date|day|operator|tester|technician|(?:tested|run|done|checked|approved) by|datum|"
    r"prufer|bearbeiter|operat(?:eur|ore)|photo|file|origin|crack|initiation|"
    r"bruch(?:ort|lage|ausgang))\b|^(?:by|data)$|"
    r"^(?:(?:test|run|machine|total|elapsed|start|end) )?(?:time|hours|duration|dauer)\b|"
    r"(?:stress|strain|load) (?:cluster|level|group|index)"
)
SECTION = re.compile(
    r"\b(?:area|section|diam\w*|dia|width|thickness|aire|largeur|epaisseur|sezione|larghezza|"
    r"spessore|mm ?2|[adtbw] ?0? mm)\b|querschnitt|flache|durchmesser|breite|dicke"
)
# Properties of the material, which are in the units of a stress.
PROPERTY = re.compile(
    r"\b(?:ys|uts|tys|ts|young\w*|hardness|hv|harte|rp ?0? ?2?|re[hl]?|ft[uy]|"
    r"e ?mod|fy|fu(?= mpa| ksi| n mm)|"
    r"(?:s|sig|sigma) ?(?:y|ys|u?ts|ut|ult|0 2)|(?:tensile|compressive|static|flexural) strength|"
    r"(?:fatigue|endurance) limit|elasticite|resistance|snervamento|resistenza)\b|"
    r"dehngrenze|^[eg](?: ?\d+)? (?:in )?(?:[gm]pa|ksi|psi|n mm ?2)$"
)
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
