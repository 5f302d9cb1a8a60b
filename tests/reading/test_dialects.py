"""Random data in random dialects are read back exactly, or refused with the cause."""

import random
import re

from runout import DataError

STRESS = ["stress", "Stress amplitude (MPa)", "Spannung [MPa]", "Contrainte", "smax", "Sforzo"]
CYCLES = {"cycles": 1, "Nf": 1, "Lastspielzahl": 1, "Cicli": 1, "kilocycles": 1000}
# Header, failure and runout. The last four do not say which is which.
STATUS = [
    ("status", "failure", "runout"),
    ("Bemerkung", "Bruch", "Durchläufer"),
    ("Comment", "", "run-out"),
    ("Result", "F", "RO"),
    ("failed", "1", "0"),
    ("runout", "0", "1"),
    ("runout", "", "y"),
    ("Bruch", "x", ""),
    ("Rupture", "oui", "non"),
    (None, "", ">"),
    ("censor", "1", "0"),
    ("censor", "0", "1"),
    ("status", "1", "2"),
    ("event", "TRUE", "FALSE"),
]
CAUSES = "failed_when=|decimal=|no header|fewer cells|runout_at="


def specimens(draw):
    limit, stops_early = draw.choice([2 * 10**6, 10**7]), draw.choice([0, 0, 0.2])
    digits = draw.choice([0, 1, 2])
    top = draw.choice([150, 600, 1500])
    rows = []
    for _ in range(draw.randint(6, 25)):
        stress = round(top * draw.uniform(0.4, 1), digits)
        life = round(draw.lognormvariate(9, 0.7) * (top / stress) ** draw.choice([4, 8]))
        rows.append((stress, min(life, limit), life < limit and draw.random() >= stops_early))
    return rows, digits


def written(draw, rows, digits):
    """A file, and whether it leaves no doubt, so that refusing it would be a fault too."""
    delimiter = draw.choice([",", ";", "\t", " ", "   ", "|"])
    decimal = draw.choice(".,")
    thousands = draw.choice(["", "", ".,".replace(decimal, ""), "'", "\xa0"])
    has_header = draw.random() < 0.85
    cycles_name = draw.choice(list(CYCLES)) if has_header else "cycles"
    multiple = CYCLES[cycles_name]
    status_name, failure, runout = draw.choice(STATUS)
    exponents = draw.random() < 0.15

    def number(value, places):
        text = f"{value:.9E}" if exponents else f"{value:,.{places}f}"
        return text.translate({ord("."): decimal, ord(","): thousands})

    marks = [failure if failed else runout for _, _, failed in rows]
    lives = [number(life / multiple, 3 * (multiple > 1)) for _, life, _ in rows]
    columns = [[draw.choice(STRESS), *(number(stress, digits) for stress, _, _ in rows)]]
    if status_name is None:
        columns.append([cycles_name, *map(str.__add__, marks, lives)])
    else:
        columns += [[cycles_name, *lives], [status_name, *marks]]
    for name, cell in [("Specimen", "P{}"), ("No.", "{}"), ("Frequency", "30"), ("R", "-1")]:
        if draw.random() < 0.2:
            columns.append([name, *(cell.format(i + 1) for i in range(len(rows)))])
    if draw.random() < 0.5:
        draw.shuffle(columns)

    lines = [
        delimiter.join(f'"{cell}"' if delimiter in cell else cell for cell in row)
        for row in zip(*columns, strict=True)
    ][not has_header :]
    if draw.random() < 0.2:
        lines.insert(draw.randrange(len(lines)), "")
    lines[:0] = draw.choice([[], [], ["Fatigue tests, series 7", ""], ["# rig 2", "# in air"]])
    lines += draw.choice([[], [""], ["", "Tested at room temperature"]])
    text = draw.choice([str, str.upper, str.lower])(draw.choice(["\n", "\r\n", "\r"]).join(lines))
    is_clear = (
        has_header
        and delimiter.strip(" ")
        and (status_name, failure, runout) in STATUS[:-4]
        and (digits or exponents or (multiple == 1 and thousands not in (".", ",")))
    )
    return text.encode(draw.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])), is_clear


def check(read, seed):
    draw = random.Random(seed)
    rows, digits = specimens(draw)
    content, is_clear = written(draw, rows, digits)
    try:
        found = read(content)[0]
    except DataError as error:
        cause = str(error)
    else:
        assert found == rows, (seed, content)
        return
    assert not is_clear, (seed, content, cause)
    assert re.search(CAUSES, cause), (seed, content, cause)


def test_clear_files_are_read_and_none_is_misread(read):
    for seed in range(600):
        check(read, seed)
