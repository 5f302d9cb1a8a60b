"""Files from laboratories and other projects, each with its right reading."""

import numpy as np
import pytest

import runout
from shared_files import real_data, shared


def counts(data):
    return len(data), int(data.failed.sum()), int((~data.failed).sum())


def rows(data):
    return list(zip(data.stress, data.cycles, data.failed, strict=True))


def test_status_under_comment():
    assert counts(runout.read(shared("files/status_under_comment.csv"))) == (30, 22, 8)


@pytest.mark.parametrize(
    ("name", "expected", "notice"),
    [
        ("tabs_no_status.csv", (30, 22, 8), "10,000,000 cycles, and were taken as runouts"),
        ("no_header_f_ro.txt", (22, 15, 7), "no header"),
        ("matlab_ascii.txt", (15, 15, 0), "no header"),
        ("censoring_one_is_failure.csv", (40, 36, 4), "'1' was taken as a failure"),
    ],
)
def test_read_with_a_notice(name, expected, notice):
    with pytest.warns(runout.RunoutWarning, match=notice) as caught:
        data = runout.read(shared(f"files/{name}"))
    assert counts(data) == expected
    assert str(caught[0].message) in data.notes
    assert caught[0].filename == __file__
    assert data.stress.max() < 1000 < data.cycles.max()


@pytest.mark.parametrize(
    ("name", "clean", "unit", "measure"),
    [
        ("files/german_excel.csv", "superalloy", "ksi", None),
        ("files/marks_in_cycles.csv", "superalloy", "ksi", None),
        ("files/two_row_header.xlsx", "superalloy", "ksi", "amplitude"),
        ("data/superalloy.csv", "superalloy", None, None),
        ("data/laminate_panel.csv", "laminate_panel", "MPa", None),
        ("data/inconel718.csv", "inconel718", "%", None),
    ],
)
def test_equal_to_the_clean_file(name, clean, unit, measure):
    data = runout.read(shared(name))
    assert rows(data) == rows(real_data(clean))
    assert (data.stress_unit, data.measure) == (unit, measure)
    assert name.startswith("files") or data.notes == ()


def test_header_in_comment():
    path = shared("files/header_in_comment.txt")
    data, expected = runout.read(path), rows(real_data("laminate_panel"))
    # This copy of the data lacks a zero in one life, and is read as it is written.
    assert "300\t0\t95400" in path.read_text("utf-8").splitlines()
    expected[expected.index((300, 954000, True))] = (300, 95400, True)
    assert rows(data) == expected
    assert (counts(data), data.stress_unit, data.measure) == ((125, 115, 10), "MPa", "range")


def test_thousands_of_cycles_first():
    data = runout.read(shared("files/thousands_of_cycles_first.csv"))
    assert sorted(rows(data)) == sorted(rows(real_data("superalloy")))


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("staircase_no_cycles.txt", "no column of cycles"),
        ("four_stress_ratios.csv", "4 stress ratios .* would be pooled"),
        ("semicolons_two_materials.csv", "columns are unclear"),
        ("ambiguous_code.csv", "0/1 under 'censor' can mean either.*failed_when"),
    ],
)
def test_refused(name, cause):
    with pytest.raises(runout.DataError, match=cause):
        runout.read(shared(f"files/{name}"))


def test_options_settle_the_refused_files():
    data = runout.read(shared("files/ambiguous_code.csv"), failed_when=1)
    assert rows(data) == rows(real_data("superalloy"))
    path = shared("files/semicolons_two_materials.csv")
    assert counts(runout.read(path, cycles=0, status=1, stress=2, failed_when=1)) == (72, 63, 9)
    sets = runout.read_groups(shared("files/four_stress_ratios.csv"), by="stress_ratio")
    assert {ratio: len(data) for ratio, data in sets.items()} == {-1: 13, 0.1: 15, 10: 15, 0.5: 15}
    assert (sets[-1].stress[0], sets[-1].cycles[0], sets[-1].measure) == (100, 10700, "maximum")


def test_stress_pairs_with_natural_logarithms():
    path = shared("data/stress_level_sim_7.csv")
    low, high, log_cycles = np.loadtxt(path, delimiter=",", skiprows=1, unpack=True)
    with pytest.warns(runout.RunoutWarning):
        pairs = runout.exponential.read(path)
    np.testing.assert_array_equal([pairs.stress_min, pairs.stress_max], [low, high])
    np.testing.assert_array_equal(pairs.cycles, np.exp(log_cycles))
    assert pairs.failed.all()
