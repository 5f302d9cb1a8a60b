"""Encodings, delimiters, layouts and numbers: each gives the same three specimens."""

import io
import re

import pytest

import runout
from runout import DataError

ROWS = [(300.5, 12000, True), (250, 345678, True), (200, 2000000, False)]
BODY = "300.5,12000,failure\n250,345678,failure\n200,2000000,runout\n"
HEADER = "stress,cycles,status\n"
CLEAN = HEADER + BODY
FIRST, REST = BODY.split("\n", 1)


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    "codec", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_and_line_ends(read, codec, end):
    text = CLEAN.replace("runout", "Durchläufer").replace("\n", end)
    assert read(text.encode(codec))[:2] == (ROWS, "")


@pytest.mark.parametrize(
    ("codec", "label"), [("cp850", "Prüfling"), ("cp1250", "ťah"), ("cp932", "試験片、")]
)
def test_a_label_in_another_code_page_does_not_cost_the_numbers(read, codec, label):
    text = "specimen," + HEADER + re.sub(r"(?m)^(?=.)", f"{label},", BODY)
    assert read(text.encode(codec))[:2] == (ROWS, "")


def test_windows_1252_is_not_taken_for_latin_1():
    text = "strain (‰),cycles\n9,12000\n7,345678\n5,1987654\n"
    first, second = (runout.read(io.BytesIO(text.encode(each))) for each in ("cp1252", "utf-8"))
    assert first.to_dict() == second.to_dict()
    with pytest.raises(DataError, match="'12–13 €'"):
        runout.read(io.BytesIO(text.replace("12000", "12–13 €").encode("cp1252")))


LAYOUTS = {
    **{
        f"delimiter {d!r}": CLEAN.replace(",", d) for d in [";", "\t", "|", " ", "   ", ", ", " ; "]
    },
    "quoted": re.sub(r"[^,\n]+", r'"\g<0>"', CLEAN),
    "capitals": CLEAN.upper(),
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "title": "Stress and life of series 7\n\n" + CLEAN,
    "title that names the columns backwards": "Cycles to failure, stress in MPa\n" + CLEAN,
    "settings": "Stress ratio,0.1\nRunout cycles,2000000\nOperator,A. N.\n" + CLEAN,
    "comments": "# rig 2, 30 Hz\n% cycles, stress\n" + CLEAN,
    "header in a comment": "# Tests\n# stress, cycles, status\n" + BODY.replace(",", "\t"),
    "units row": "S,N,Result\n[MPa],[-],\n" + BODY,
    "units that name the roles": "Stress,Life,Result\nMPa,cycles,-\n" + BODY,
    "rule": "stress cycles status\n------ ------ ------\n" + BODY.replace(",", " "),
    "empty rows and columns": re.sub(r"(?m)^(?=.)", ",", CLEAN).replace("\n", ",,\n,,,\n\n"),
    "footnote": CLEAN + "\nTested in air, at room temperature\n",
    "stray cell": f"{HEADER}{FIRST},see photo\n{REST}",
    "names with #": "#,S,N,status\n#1,300.5,12000,F\n#2,250,345678,F\n#3,200,2000000,RO\n",
    "row names of R": '"S" "N" "failed"\n"1" 300.5 12000 1\n"2" 250 345678 1\n"3" 200 2e+06 0\n',
    "aligned with tabs": "stress\tcycles\t\tstatus\n300.5\t12000\t\tF\n250\t345678\t\tF\n"
    "200\t2000000\tRO\n",
    "tabs and spaces": "stress\tcycles status\n300.5 12000 F\n250\t345678 F\n200\t2000000\tRO\n",
    "spaces in headers": "Max stress (MPa) Cycles to failure Status\n"
    + BODY.replace(",", " ").replace("runout", "run out"),
    "ragged": "S N status\n300.5 12000\n250 345678\n200 2000000 no failure\n",
    "cell of two lines": '"Stress\n(MPa)",cycles,status\n' + BODY,
    "end-of-file mark": CLEAN + "\x1a",
}


@pytest.mark.parametrize("text", LAYOUTS.values(), ids=LAYOUTS)
def test_layouts(read, text):
    assert read(text)[:2] == (ROWS, "")


NOTICES = {
    "no header": (BODY, "no header"),
    "title and no header": ("Series 7, rig 2\n\n" + BODY, "no header"),
    "cycles first": ("A,12000,300.5,F\nB,345678,250,F\nC,2000000,200,RO\n", "column 1 as the cyc"),
    "faulty first row": ("about 310,9000,failure\n" + BODY, "above the table: row 1"),
    "short first row": ("n/a,9000\n" + BODY, "above the table: row 1"),
    "more lives in a row": (
        "S;N\n300.5;12000;13500\n250;345678\n200;>2000000\n",
        "Column 2 has numbers but no header",
    ),
    "#N/A": (f"{HEADER}#N/A,9000,failure\n{BODY}", "missing.*row 2"),
    "n.n.": (f"{HEADER}{FIRST}\n280,n.n.,\n{REST}", "missing.*row 3"),
    "not tested": (f"{CLEAN}180,,\n170,-,\n", "missing.*rows 5 and 6"),
    "row in a comment": (f"{HEADER}#310,9000,failure\n{BODY}", "comments: row 2"),
    "row set apart": (CLEAN.replace("\n200", "\n\n200"), "set apart from the table: row 5"),
    "invalid test": (
        "valid,S,N,status\nn,310,900,failure\n" + "".join(map("y,{}\n".format, BODY.split())),
        "not valid: row 2",
    ),
    "repeated header": (f"{HEADER}{FIRST}\n{HEADER}{REST}", "text: row 3"),
    "footnote on runouts": (CLEAN + "No. 2 may be a runout\n", "text: row 5"),
    "multiple in a title": ("Lives in thousands\n" + CLEAN, "Row 1 .* not applied"),
    "mean": ("id," + CLEAN.replace("\n", "\nA,") + "\nMean,250,785892,\n", "means: row 6"),
}


@pytest.mark.parametrize(("text", "notice"), NOTICES.values(), ids=NOTICES)
def test_layouts_with_a_notice(read, text, notice):
    rows, doubts, _ = read(text)
    assert rows == ROWS
    assert re.search(notice, doubts)


REFUSALS = {
    "empty": ("\n\n", "empty"),
    "header alone": (HEADER, "No table"),
    "typo": (CLEAN.replace("345678", "345G78"), "Row 3 has '345G78' under 'cycles'"),
    "typo in the last row": (CLEAN + "190,(3000000),\n", "Row 5 has"),
    "zero": (CLEAN.replace("250", "0"), "Row 3 has '0'.*above zero"),
    "overflow": (CLEAN.replace("250", "1e999"), "Row 3 .*finite"),
    "less than": (CLEAN.replace("12000", "<12000"), "Row 2 has '<12000'"),
    "bare thousands commas": ("stress,cycles\n300,12,000\n250,345,678\n", "Row 2 has more cells"),
    "bare commas before remarks": ("S,N,notes\n300,12,000\n250,345,678\n", "Row 2 has more cells"),
    "bare decimal commas": ("stress,cycles\n300,12000\n250,5,345678\n", "Row 3 has more cells"),
    "thousands spaces": ("stress cycles\n300 12 000\n250 345 678\n", "Row 2 has more cells"),
    "gap between spaces": ("S N failed runout\n3 12000 x\n2 20000 x\n", "Row 2 has fewer cells"),
    "row of another dialect": (CLEAN + "190;3000000;runout\n", "Row 5 .* not divided"),
    "open quotation": (CLEAN.replace("12000,", '12000,"'), "row 2 .*quotation"),
    "second table": (CLEAN + "\ncycles,stress\n5000,400\n", "Row 6 .* another table"),
    "section of runouts": ("S,N\n300,12000\n250,34567\nRunouts:\n200,2000001\n", "Row 4 .*section"),
    "section of a ratio": (f"{HEADER}R = 0.1\n{FIRST}\nR = -1\n{REST}", "Row 4 .*section"),
    "mean within": ("id,S,N\nA,300,1000\nMean,300,1000\nB,200,9000\n", "Row 3 has 'Mean'"),
    "stress given once": ("S,N\n300,1000\n,1200\n200,9000\n,9900\n", "empty in rows 3 and 5"),
    "two decimal signs": ("S;N\n300.5;1000\n250,5;9000\n", "one decimal sign"),
    "two units": ("S,N\n300 MPa,1000\n40 ksi,9000\n", "mixes MPa and ksi"),
    "kilocycles or cycles": ("S;N\n300.5;12.125\n250;345.678\n", "decimal="),
    "one stray decimal point": ("S;N\n300,5;12.125\n250;1.5e6\n", "Row 3 has .* it is decimal"),
    "stress of 1.250": ("S;N\n1.250;12000\n950;345678\n", "decimal="),
    "three bare columns": ("300,12000,20\n250,345678,25\n", "unclear"),
    "specimens in columns": ("stress,300,250\ncycles,12000,34000\n", "Transpose"),
    "small bare lives": ("300,12\n250,345\n", "unclear"),
}


@pytest.mark.parametrize(("text", "cause"), REFUSALS.values(), ids=REFUSALS)
def test_refusals(read, text, cause):
    with pytest.raises(DataError, match=cause):
        read(text)


@pytest.mark.parametrize(
    ("stress", "cycles"),
    [
        ("300,5", "345.678"),
        ("300.5", "345,678"),
        ("300,5", "345.678,00"),
        ("300.5", "3,45,678"),
        ("300,50", "345 678"),
        ("300,5", "345\u202f678"),
        ("300.5", "345'678"),
        ("3,005E+02", "3,45678E+05"),
        ("3.005D+02", "3.45678×10⁵"),
        ("+300.5", "3.45678 x 10^5"),
        ("300.5 MPa", "345678 cycles"),
        ("300,5", "0,345678 Mio."),
        ("300.5", "345.678k"),
        ("'300.5", '="345678"'),
    ],
)
def test_numbers(read, stress, cycles):
    assert read(f"S;N\n{stress};{cycles}\n")[:2] == ([(300.5, 345678, True)], "")


def test_cycles_are_taken_as_whole_where_nothing_else_tells(read):
    rows, doubts, _ = read("S;N\n300;12.125\n250;345.678\n")
    assert [row[1] for row in rows] == [12125, 345678]
    assert "separate thousands" in doubts


@pytest.mark.parametrize(("decimal", "stress"), [(",", 1250), (".", 1.25)])
def test_decimal_settles_only_the_unclear_column(read, decimal, stress):
    rows = read("S;N\n1.250;1.5e4\n950;345678\n", decimal=decimal)[0]
    assert rows == [(stress, 15000, True), (950, 345678, True)]
