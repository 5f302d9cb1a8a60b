"""Workbooks, DataFrames, standard input, damaged files and the limits."""

import argparse
import contextlib
import datetime
import io
import random
import struct

import openpyxl
import pandas as pd
import pytest
import xlwt

import runout
from runout import DataError
from runout._cli import reading_flags, source
from runout._cli.output import Output
from runout._reading import limits
from runout._values.display import render
from workbooks import edited, ods, saved, xls, xlsx, zipped

# Stored numbers are exact: 1.125 is not 1125, whatever the text beside it suggests.
TABLE = [["Strain", "Cycles", "Failed"], [1.125, "12.000,0", True], [0.875, 2000000, False]]
ROWS = [(1.125, 12000, True), (0.875, 2000000, False)]


@pytest.mark.parametrize("write", [xlsx, xls, ods])
def test_sheets(read, write):
    rows, doubts, data = read(write(About=[["Rig", 2, 2024]], Empty=[], Tests=[["Lot 7"], *TABLE]))
    assert (rows, doubts) == (ROWS, "")
    assert "'Tests' was read" in data.notes[0]
    two = write(Air=TABLE[:2], Water=TABLE)
    with pytest.raises(DataError, match=r"'Air' and 'Water' each hold a table.*sheet="):
        read(two)
    assert read(two, sheet="water")[0] == read(two, sheet=1)[0] == ROWS
    with pytest.raises(DataError, match=r"no sheet 'Oil'.*'Air' and 'Water'"):
        read(two, sheet="Oil")


def test_merged_cells_dates_and_places_in_a_sheet(read):
    book = openpyxl.Workbook()
    day = datetime.date(2024, 3, 1)
    for row in [[], [None, "Date", "S", "N"], [None, day, 300, 1000], [None, day, None, 1200]]:
        book.active.append(row)
    book.active.merge_cells("C3:C4")
    assert read(saved(book), stress=2)[:2] == ([(300, 1000, True), (300, 1200, True)], "")
    book.active["D4"] = day
    with pytest.raises(DataError, match="Row 4 has '2024-03-01' under 'N'"):
        read(saved(book))


def test_an_error_in_a_sheet_is_not_an_empty_status(read):
    rows = [["S", "N", "runout"], [300, 1000], [250, 8000, "#N/A"], [200, 9e4, "x"]]
    book = xlwt.Workbook()
    sheet = book.add_sheet("Tests", cell_overwrite_ok=True)
    for i, row in enumerate(rows):
        for j, value in enumerate(row):
            sheet.write(i, j, value)
    sheet.row(2).set_cell_error(2, "#N/A!")
    for content in (xlsx(Tests=rows), saved(book)):
        with pytest.raises(DataError, match="Row 3 has '#N/A' under 'runout'"):
            read(content)


def test_data_frames(read):
    frame = pd.DataFrame(TABLE[1:], columns=TABLE[0])
    for form in (frame, frame.set_index("Strain"), frame.convert_dtypes(), pd.DataFrame(TABLE)):
        assert read(form)[:2] == (ROWS, "")
    frame = pd.DataFrame({"S": [3, 2, None], "N": [10, 50, 90], "note": [None, "runout", None]})
    rows, doubts, _ = read(frame)
    assert rows == [(3, 10, True), (2, 50, False)]
    assert "row 3" in doubts


def test_data_come_back_from_their_frame():
    frame = runout.datasets.superalloy().to_pandas()
    pd.testing.assert_frame_equal(runout.read(frame).to_pandas(), frame)


def test_arrays_are_sent_to_data():
    with pytest.raises(TypeError, match=r"runout\.Data"):
        runout.read([[300, 1000]])


def load(path, *flags):
    parser = argparse.ArgumentParser()
    reading_flags.add_set_options(parser)
    arguments = parser.parse_args(flags)
    return source.load(path, arguments, Output(arguments, []))


def test_commands_show_what_they_read_without_warnings(monkeypatch):
    content = b"12000;1;300;A\n45000;0;200;A\n9000;1;310;B\n"
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(content)))
    first, second = load("-", "--status", "1", "--failed-when", "1", "--by", "3")
    assert (first.group, second.group, second.data.stress.tolist()) == ("A", "B", [310])
    text = render(first.blocks())
    assert text.startswith("standard input, group A: 2 specimens (1 failure, 1 runout)\n")
    assert "stress from column 2, cycles from column 0, status from column 1" in text
    assert "Warning: The table has no header" in text


def test_commands_name_the_file(tmp_path):
    with pytest.raises(DataError, match=r"a\.csv cannot be read: No such file"):
        load(tmp_path / "a.csv")
    (tmp_path / "a.csv").touch()
    with pytest.raises(DataError, match=r"a\.csv: The file is empty"):
        load(tmp_path / "a.csv")


TEXT = 'Lot 7\nσa;"Cycles";Result\n300,5;12.000;Bruch\n200;>2.000.000;Durchläufer\n'


def test_random_bytes_are_refused(read):
    generator = random.Random(1)
    for start in (b"", b"PK\x03\x04", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", b"\xff\xfe"):
        for size in range(0, 600, 7):
            with pytest.raises(DataError):
                read(start + generator.randbytes(size))


@pytest.mark.parametrize("kind", ["utf-8", "utf-16", xlsx, xls, ods])
def test_cut_and_damaged_files_raise_nothing_but_data_error(read, kind):
    content = TEXT.encode(kind) if isinstance(kind, str) else kind(Tests=TABLE)
    generator = random.Random(2)
    for place in range(0, len(content), max(1, len(content) // 150)):
        damaged = content[:place] + generator.randbytes(1) + content[place + 1 :]
        for faulty in (content[:place], damaged):
            with contextlib.suppress(DataError):
                assert read(faulty)[0]


def test_limit_of_rows(read, monkeypatch):
    with pytest.raises(DataError, match="limit of 2,000,000 rows"):
        read(b"S,N\n" + b"3,7\n" * 2_000_001)
    monkeypatch.setattr(limits, "MOST_ROWS", 3)
    assert len(read("Title\nS,N\n3,7\n2,8\n1,9\n")[0]) == 3
    with pytest.raises(DataError, match="limit of 3 rows"):
        read(pd.DataFrame({"S": [1] * 4, "N": [1] * 4}))


def test_limit_of_bytes(read, tmp_path, monkeypatch):
    with (tmp_path / "large.csv").open("wb") as file:
        file.truncate(200_000_001)
    with pytest.raises(DataError, match="limit of 200 MB"):
        read(tmp_path / "large.csv")
    with pytest.raises(DataError, match="line is longer"):
        read(b"1," * 2_000_000)
    monkeypatch.setattr(limits, "MOST_BYTES", 10**6)
    with pytest.raises(DataError, match="limit of 1 MB"):
        read(b"3,7\n" * 300_000)
    with pytest.raises(DataError, match="Unpacked, the workbook is larger"):
        read(zipped({"xl/workbook.xml": b" " * 1_000_001}))


def test_a_small_workbook_that_spans_a_huge_sheet(read):
    sheet = "xl/worksheets/sheet1.xml"
    dimensions = struct.pack("<HHIIHHH", 0x200, 14, 0, 3, 0, 3, 0)
    assert dimensions in xls(Tests=TABLE)
    repeated = b'<table:table-row table:number-rows-repeated="900000000">'
    for content in (
        edited(xlsx(Tests=TABLE), sheet, b'r="C3"', b"r = 'xfd1048576'"),
        edited(xlsx(Tests=TABLE), sheet, b'r="C3"', b'r="XFD1048576"'),
        edited(ods(Tests=TABLE), "content.xml", b"<table:table-row>", repeated),
        xls(Tests=TABLE).replace(dimensions, struct.pack("<HHIIHHH", 0x200, 14, 0, 2**31, 0, 9, 0)),
    ):
        with pytest.raises(DataError, match="the limit of"):
            read(content)
    assert read(edited(xlsx(Tests=TABLE), sheet, b'"A1:C3"', b'"A1:XFD1048576"'))[0] == ROWS
    two = edited(xlsx(Log=TABLE, Tests=TABLE), sheet, b'r="C3"', b'r="XFD1048576"')
    assert read(two, sheet="Tests")[:2] == (ROWS, "")
    assert "There is a table in 'Log' too" in read(two)[1]
    with pytest.raises(DataError, match="the limit of"):
        read(two, sheet="Log")
