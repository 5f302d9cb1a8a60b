"""Further columns, as labs write them."""

import io

import pytest

import runout
from runout import DataError

STRESS = [400, 350, 300, 420, 360, 310]
CYCLES = [21000, 64000, 310000, 35000, 99000, 520000]


def table(header, cells, delimiter=";"):
    rows = zip(STRESS, CYCLES, cells, strict=True)
    lines = [("Smax (MPa)", "cycles", header), *rows]
    return "".join(delimiter.join(map(str, line)) + "\n" for line in lines)


def two(first, second):
    return [first] * 3 + [second] * 3


@pytest.mark.parametrize(
    ("header", "name", "cells", "values"),
    [
        ("R", "R", two("-1", "0.1"), two(-1, 0.1)),
        ("R", "R", two("−1", "0,1"), two(-1, 0.1)),
        ("R", "R", two("R=-1", "R = 0.10"), two(-1, 0.1)),
        ("R [-]", "R", ["-1", "-1.0", "- 1", ".1", "0.1", "+0.1"], two(-1, 0.1)),
        ("Temperature (°C)", "temperature", two("20", "650"), two(20, 650)),
        ("T", "T", two("20 °C", "650°C"), two(20, 650)),
        ("T", "T", two("293 K", "1 023 K"), two(293, 1023)),
        ("Frequency", "frequency", two("10 Hz", "2,5e2 Hz"), two(10, 250)),
        ("peened", "peened", two("0", "1"), two(0, 1)),
        ("mean stress", "mean stress", two("0", "150"), two(0, 150)),
    ],
)
def test_numbers(read, header, name, cells, values):
    rows, doubts, data = read(table(header, cells), covariates=[name])
    assert rows == [(s, n, True) for s, n in zip(STRESS, CYCLES, strict=True)]
    assert (data.covariates[name].tolist(), data.factors, doubts) == (values, (), "")


@pytest.mark.parametrize(
    "levels", [("ground", "peened"), ("none", "TiN"), ("no", "yes"), ("1K", "2K"), ("L", "T")]
)
def test_text_is_a_factor_and_no_status(read, levels):
    _, doubts, data = read(table("state", two(*levels)), covariates="state")
    assert data.covariates["state"].tolist() == two(*levels)
    assert (data.factors, doubts, data.failed.all()) == (("state",), "", True)


def test_factors_keep_their_labels(read):
    for cells, levels in ((two("10", "2"), two(10, 2)), (two("007", "A7"), two("007", "A7"))):
        data = read(table("heat", cells), factors=["heat"])[2]
        assert (data.covariates["heat"].tolist(), data.factors) == (levels, ("heat",))
    data = read(table("heat", two("10", "2")), covariates=[2])[2]
    assert not data.factors
    assert "'heat' was read as a quantity" in " ".join(data.notes)


def test_spellings_that_may_be_one_level_are_doubted(read):
    cells = ["ground", "Ground", "ground", *["peened"] * 3]
    assert "'ground' and 'Ground'" in read(table("finish", cells), covariates="finish")[1]


def test_a_value_that_is_written_once_holds_for_the_rows_under_it(read):
    text = table("R", ["-1", "", "", "0.1", "", ""])
    _, doubts, data = read(text, covariates="R")
    assert data.covariates["R"].tolist() == two(-1, 0.1)
    assert "nothing under 'R' were taken to have the value above" in doubts
    # Also where the row that has it is left out.
    lines = text.splitlines()
    marked = [lines[0] + ";exclude", *(x + (";x" if "0.1" in x else ";") for x in lines[1:])]
    data = read("\n".join(marked), covariates="R")[2]
    assert data.covariates["R"].tolist() == [-1, -1, -1, 0.1, 0.1]


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["20", "20", "", "650", "650", "650"], "Row 4 has nothing under 'T', so a value is miss"),
        (["hot", "hot", "hot", "", "", ""], "Row 5 has nothing under 'T', so a value is missing"),
        (["20", "20", "n/a", "650", "650", "650"], "Row 4 has 'n/a' under 'T', so a value is"),
        (["RT", "RT", "400", "650", "650", "650"], "Row 2 has 'RT' under 'T', among num.*--factor"),
        (two("20 °C", "650 °F"), "'T' has '20 °C' and '650 °F': use one unit"),
        (two("20", "1.200"), "may be decimal or may separate thousands"),
        (two("20", "1.2.3"), "Row 5 has '1.2.3' under 'T': write a number"),
    ],
)
def test_what_is_unclear_is_refused(read, cells, message):
    with pytest.raises(DataError, match=message):
        read(table("T", cells), covariates="T")


def test_columns_are_named_once_and_must_exist(read):
    text = table("R", two("-1", "0.1"))
    with pytest.raises(DataError, match=r"no column 'heat'.*--lot"):
        read(text, covariates=["heat"])
    with pytest.raises(DataError, match="'R' and 'r' name one column"):
        read(text, covariates=["R", "r"])
    with pytest.raises(DataError, match="'R' was named for two things"):
        read(text, covariates=["R"], status="R")


def test_the_refusal_of_mixed_ratios_offers_the_model(read):
    with pytest.raises(DataError, match=r"\(--by\).*runout fit --ratio.*--pool-ratios"):
        read(table("R", two("-1", "0.1")))


@pytest.mark.parametrize("maker", ["pandas", "polars"])
def test_frames(read, maker):
    columns = {"stress": STRESS, "cycles": CYCLES, "x": two(1.125, 1e-7), "on": two(True, False)}
    frame = pytest.importorskip(maker).DataFrame(columns | {"heat": two(3, 12)})
    _, doubts, data = read(frame, covariates=["x", "on"], factors="heat")
    found = {name: values.tolist() for name, values in data.covariates.items()}
    assert found == {"x": columns["x"], "on": two("True", "False"), "heat": two(3, 12)}
    assert (data.factors, doubts) == (("on", "heat"), "")


def test_merged_cells_and_formats_of_a_workbook(read):
    from openpyxl import Workbook

    book, file = Workbook(), io.BytesIO()
    book.active.append(["stress", "cycles", "finish", "T"])
    for row in zip(STRESS, CYCLES, two("ground", "peened"), two(1.125, 650), strict=True):
        book.active.append(row)
        book.active.cell(book.active.max_row, 4).number_format = '0.0 "°C"'
    book.active.merge_cells("C2:C4")
    book.active.merge_cells("C5:C7")
    book.save(file)
    data = read(file.getvalue(), covariates=["finish", "T"])[2]
    assert data.covariates["finish"].tolist() == two("ground", "peened")
    assert data.covariates["T"].tolist() == two(1.125, 650)


def test_groups_and_chosen_rows_keep_their_own_values(read):
    text = "stress,cycles,alloy,R\n" + "".join(
        f"{s},{n},{'AB'[i % 2]},{i / 10}\n"
        for i, (s, n) in enumerate(zip(STRESS, CYCLES, strict=True))
    )
    sets = runout.read_groups(io.StringIO(text), by="alloy", covariates="R")
    assert sets["B"].covariates["R"].tolist() == [0.1, 0.3, 0.5]
    data = read(text, where={"alloy": "A"}, covariates="R")[2]
    assert data.covariates["R"].tolist() == [0, 0.2, 0.4]


@pytest.mark.parametrize(
    ("header", "rows", "measure"),
    [
        ("Smax (MPa);Smin (MPa)", ["400;-400", "355;35,5", "300;150"], "maximum"),
        ("mean stress;stress amplitude", ["0;400", "220;180", "450;150"], "amplitude"),
        ("stress range;min stress", ["800;-400", "360;40", "150;150"], "range"),
    ],
)
def test_a_ratio_is_worked_out_from_two_stresses(read, header, rows, measure):
    lines = [f"{header};cycles", *(f"{row};{n}" for row, n in zip(rows, CYCLES, strict=False))]
    _, doubts, data = read("\n".join(lines), covariates="R")
    assert (data.covariates["R"].tolist(), data.measure, doubts) == ([-1, 0.1, 0.5], measure, "")
    assert "R = Smin / Smax was worked out from" in " ".join(data.notes)


@pytest.mark.parametrize(
    ("header", "rows", "ratios"),
    [
        ("Smax;Smin", ["436;44", "422;42", "258;26", "621;310"], [0.1, 0.1, 0.1, 310 / 621]),
        ("Smax;Smin", ["43,6;4,4", "42,2;4,2", "62,1;31", "57,7;28,9"], [0.1, 0.1, 0.5, 0.5]),
        ("mean stress;stress amplitude", ["240;196", "232;190", "0;300"], [0.1, 0.1, -1]),
        ("Smax;Smin", ["400;40", "380;40", "360;40"], [0.1, 40 / 380, 40 / 360]),
        ("Smax;Smin", ["20;2", "20;3", "18;6"], [0.1, 0.15, 1 / 3]),
    ],
)
def test_ratios_that_differ_by_rounding_alone_are_one(read, header, rows, ratios):
    lines = [f"{header};cycles", *(f"{row};{1000 * n}" for n, row in enumerate(rows, 11))]
    data = read("\n".join(lines), covariates="R")[2]
    assert data.covariates["R"].tolist() == pytest.approx(ratios, abs=1e-11)


@pytest.mark.parametrize(
    ("header", "row", "message"),
    [
        ("Smax (MPa),Smin (ksi)", "300,30", "There is no column 'R'"),
        ("stress range,stress amplitude", "300,150", "There is no column 'R'"),
        ("Smax,Smin", "300,400", "Row 3 has '400' under 'Smin', .* above the maximum"),
        ("Smax,Smin", "300,", "Row 3 has nothing under 'R', so a value is missing"),
    ],
)
def test_no_ratio_is_guessed(read, header, row, message):
    with pytest.raises(DataError, match=message):
        read(f"{header},cycles\n400,40,21000\n{row},64000\n350,35,30000\n", covariates="R")


def test_wide_brackets_hold_a_unit_too(read):
    data = read(table("T（°C）", two("20", "650")), covariates="T")[2]
    assert data.covariates["T"].tolist() == two(20, 650)


def test_groups_may_have_a_ratio_that_is_worked_out():
    text = "alloy,cycles,Smax,Smin\nA,21000,400,40\nA,64000,300,150\nB,30000,350,-350\n"
    sets = runout.read_groups(io.StringIO(text), by="alloy", covariates="R")
    assert [x.covariates["R"].tolist() for x in sets.values()] == [[0.1, 0.5], [-1]]


def test_a_decimal_comma_between_commas_does_not_cut_a_covariate_short(read):
    text = "stress,cycles,status,R\n400,21000,failure,-1\n350,64000,failure,0,1\n"
    with pytest.raises(DataError, match="Row 3 has more cells than the header"):
        read(text + "300,99000,failure,0,5\n", covariates="R")


def test_r_finds_a_ratio_under_another_header(read):
    text = "Smax,Load ratio,cycles\n400,-1,21000\n300,0.1,64000\n350,0.1,30000\n"
    _, _, data = read(text, covariates="R")
    assert data.covariates["R"].tolist() == [-1, 0.1, 0.1]


def test_ratios_that_two_stresses_tell_are_offered_and_then_accounted_for(read):
    text = "amplitude,mean stress,cycles\n400,0,21000\n300,300,64000\n350,0,30000\n"
    assert "--ratio R" in read(text)[1]
    assert "Not read" not in " ".join(read(text, covariates="R")[2].notes)
