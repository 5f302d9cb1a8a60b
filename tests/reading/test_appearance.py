"""A sheet is read as it is shown, in xlsx and in ods."""

import datetime

import openpyxl
import pytest

from runout import DataError
from workbooks import edited, ods, saved, unzipped, xlsx, zipped

SHEET = "xl/worksheets/sheet1.xml"
TABLE = [["S", "N"], [300, 12000], [200, 2345678]]


def book_of(rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    return book


def cell(shown, attributes):
    return f"<table:table-cell {attributes}><text:p>{shown}</text:p></table:table-cell>".encode()


def number(value, shown, more="", kind="float"):
    return cell(shown, f'office:value-type="{kind}" office:value="{value}" {more}')


def styled(content, properties):
    style = f'<style:style style:name="a"><style:text-properties {properties}/></style:style>'
    return edited(content, "content.xml", b"<table:table ", f"{style}<table:table ".encode())


@pytest.mark.parametrize(
    ("code", "failed"),
    [
        ('">"#,##0', False),
        (r"\>\ 0.00E+00", False),
        ('"≥ "General', False),
        ('0" (runout)"', False),
        ('[>=2000000]">"0;0', False),
        ('[<2000000]0;">"0', False),
        ('">"0.0,,"M"', False),
        ('[>=3000000]">"0;0', True),
        ('#,##0" cycles"', True),
        ("#,##0_);[Red](#,##0)", True),
        ("[$-407]0.0E+00", True),
    ],
)
def test_number_formats(read, code, failed):
    book = book_of(TABLE)
    book.active["B3"].number_format = code
    assert read(saved(book))[:2] == ([(300, 12000, True), (200, 2345678, failed)], "")


def test_units_in_formats_keep_every_digit(read):
    book = book_of([["strain", "N"], [0.01125, 900], [0.0057, 8000]])
    book.active["A2"].number_format = book.active["A3"].number_format = "0%"
    cells = [number(value, "1%", kind="percentage") for value in (0.01125, 0.0057)]
    for content in (saved(book), ods(Tests=[["strain", "N"], [cells[0], 900], [cells[1], 8000]])):
        _, doubts, data = read(content)
        assert (data.stress.tolist(), data.stress_unit, doubts) == ([1.125, 0.57], "%", "")


def test_raised_digits_in_shared_text(read):
    runs = (
        '<r><t>N (10</t></r><r><rPr><vertAlign val="superscript"/></rPr><t>3</t></r><r><t>)</t></r>'
    )
    content = edited(
        xlsx(Tests=TABLE), SHEET, b't="inlineStr"><is><t>N</t></is>', b't="s"><v>0</v>'
    )
    parts = unzipped(content) | {"xl/sharedStrings.xml": f"<sst><si>{runs}</si></sst>"}
    link = '<Relationship Id="s" Type="http://schemas.openxmlformats.org/officeDocument/2006/'
    link += 'relationships/sharedStrings" Target="sharedStrings.xml"/></Relationships>'
    content = edited(
        zipped(parts), "xl/_rels/workbook.xml.rels", b"</Relationships>", link.encode()
    )
    assert read(content)[0][0] == (300, 12e6, True)


def test_marks_and_raised_digits_in_ods(read):
    power = cell('10<text:span text:style-name="a">7</text:span>', 'office:value-type="string"')
    content = ods(Tests=[["S", "N"], [300, power], [200, number(2345678, "&gt;2.345.678")]])
    rows = read(styled(content, 'style:text-position="super 58%"'))[0]
    assert rows == [(300, 1e7, True), (200, 2345678, False)]


def test_merged_cells_in_ods(read):
    covered, spanned = b"<table:covered-table-cell/>", 'table:number-rows-spanned="2"'
    level, life = number(300, "300", spanned), number(9000, "9000", spanned)
    rows = [
        ["S", "N", "d"],
        [level, 1000, 6],
        [covered, 1200, 6],
        [200, life, 6],
        [None, covered, 6],
    ]
    assert read(ods(Tests=rows))[:2] == (
        [(300, 1000, True), (300, 1200, True), (200, 9000, True)],
        "",
    )


@pytest.mark.parametrize("kind", ['office:value-type="string" office:string-value=""', ""])
def test_an_error_in_ods_is_not_an_empty_status(read, kind):
    error = cell("#N/A", f'table:formula="of:=NA()" {kind}')
    with pytest.raises(DataError, match="Row 3 has '#N/A' under 'runout'"):
        read(ods(Tests=[["S", "N", "runout"], [300, 1000], [250, 8000, error], [200, 9e4, "x"]]))


def test_hidden_and_struck_rows(read):
    book = book_of(TABLE)
    book.active.row_dimensions[3].hidden = True
    content = ods(Tests=[*TABLE[:2], [200, number(9000, "9000", 'table:style-name="a"')]])
    row = b'<table:table-row><table:table-cell office:value-type="float" office:value="200"'
    hidden = edited(content, "content.xml", row, row.replace(b">", b' table:visibility="filter">'))
    assert "hidden: row 3" in read(saved(book))[1]
    assert "hidden: row 3" in read(hidden)[1]
    struck = styled(content, 'style:text-line-through-style="solid"')
    assert "struck through: row 3" in read(struck)[1]


def test_formulas(read):
    content = xlsx(Tests=[["S", "N", "runout"], [300, 1000, "=B2>1e6"], [200, 2e6, "=B3>1e6"]])
    zeros = edited(content, SHEET, b"<v />", b"<v>0</v>")
    bare = ods(Tests=[["S", "N"], [b'<table:table-cell table:formula="of:=3*100"/>', 1000]])
    for unsaved in (content, zeros, bare):
        with pytest.raises(DataError, match="formulas without saved values"):
            read(unsaved)
    assert len(read(edited(zeros, "xl/workbook.xml", b'fullCalcOnLoad="1"', b""))[0]) == 2
    spare = [["S", "N", "log N"], [300, 1000, "=LOG(B2)"], [200, 9000, "=LOG(B3)"]]
    assert read(xlsx(Tests=spare))[:2] == ([(300, 1000, True), (200, 9000, True)], "")


def test_every_sheet_with_a_table_is_listed(read):
    book = book_of(TABLE)
    other = book.create_sheet("Ensayos")
    other.sheet_state = "hidden"
    for row in [["carga", "ciclos"], [300, 1000], [250, 8000], [200, 90000]]:
        other.append(row)
    with pytest.raises(DataError, match=r"'Sheet' and 'Ensayos' \(hidden\) each hold a table"):
        read(saved(book))
    assert len(read(saved(book), sheet="Ensayos", stress="carga", cycles="ciclos")[0]) == 3
    _, doubts, data = read(xlsx(Tests=TABLE, Melt=[["C", "Mn"], *[[0.2, 1.4]] * 3]))
    assert (doubts, "a table in 'Melt' too" in data.notes[0]) == ("", True)


def test_a_date_above_the_table_is_no_stress(read):
    above = [["Lab", "Stress tests"], ["Date", datetime.date(2024, 1, 1)], []]
    assert len(read(xlsx(Tests=above + TABLE))[0]) == 2


def test_an_empty_result_of_a_formula_in_ods_is_saved(read):
    empty = b'<table:table-cell table:formula="of:=T(0)"><text:p/></table:table-cell>'
    content = ods(Tests=[["S", "N", "runout"], [300, 1000, empty], [200, 9e4, "x"]])
    assert read(content)[:2] == ([(300, 1000, True), (200, 9e4, False)], "")


def test_whole_lives_that_are_shown_in_thousands_are_doubted(read):
    book = book_of([["S", "N (thousands)"], *TABLE[1:]])
    book.active["B2"].number_format = book.active["B3"].number_format = "#,##0,"
    assert "take the multiple out of the header" in read(saved(book))[1]
    book.active["B1"] = "N"
    assert read(saved(book))[:2] == ([(300, 12000, True), (200, 2345678, True)], "")
