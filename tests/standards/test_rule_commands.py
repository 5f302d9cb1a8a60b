"""`runout din50100`, `runout welds` and `runout strain-life`, and their plots."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

import runout
from runout._cli.main import main
from runout._plots.rules import pearl_string
from shared_files import shared
from strain_data import TRUTH, strain_tests

DOCS = Path(__file__).parents[2] / "docs"
EXACT = strain_tests(0, scatter=0, stop=1e9)
STRAIN, STRESS, CYCLES = (EXACT[name] for name in ("strain", "stress", "cycles"))
PLAIN = {"strain amplitude": STRAIN, "stress amplitude (MPa)": STRESS, "cycles": CYCLES}
E = ["--modulus", "205000"]


@pytest.fixture
def command(capsys):
    def command(*words):
        status = main(list(map(str, words)))
        return status, *(" ".join(text.split()) for text in capsys.readouterr())

    return command


@pytest.fixture
def save(tmp_path):
    def save(columns):
        rows = zip(*np.broadcast_arrays(*columns.values()), strict=True)
        with (tmp_path / "tests.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows([columns, *rows])
        return tmp_path / "tests.csv"

    return save


@pytest.mark.parametrize(
    ("name", "file", "flags", "figure", "value", "shown"),
    [
        ("din50100", "woehler_40", [], "TN", 6.23931, "likelihood"),
        ("welds", "laser_welds", ["--stress-unit", "MPa"], "strength", 70.8, "Class 63"),
        ("strain-life", "sae1137", ["--modulus", "208GPa"], "epsilon_f", 1.11417, "22,238"),
    ],
)
def test_every_output_has_the_reference_value(
    name, file, flags, figure, value, shown, command, tmp_path
):
    words = name, shared(f"data/{file}.csv"), *flags
    page, table = tmp_path / "a.html", tmp_path / "a.csv"
    status, text, _ = command(*words, "--report", page, "--table", table)
    assert status == 0
    for medium in (text, page.read_text(encoding="utf-8")):
        assert all(part in medium for part in (shown, "Left out", "no conformity is claimed"))
    content = json.loads(command(*words, "--json")[1])
    (row,) = csv.DictReader(table.read_text(encoding="utf-8-sig").splitlines())
    assert (content[figure], float(row[figure])) == pytest.approx((value, value), rel=1e-5)
    assert all(each["reason"] in row["left_out"] for each in content["left_out"])
    assert content["left_out"]


@pytest.mark.parametrize(
    ("name", "figure", "ratio"),
    [("din50100", "TN", 1), ("welds", "strength", 2), ("strain-life", "sigma_f", 2)],
)
def test_groups_are_apart_and_one_may_fail(name, figure, ratio, command, save, tmp_path):
    tests = strain_tests(0)
    rows = np.r_[0:12, 0:12, 0]
    times = np.repeat([1, 2, 1], [12, 12, 1])
    columns = {
        "lot": np.repeat(["a", "b", "c"], [12, 12, 1]),
        "stress amplitude (ksi)": tests["stress"][rows] * times,
        "strain amplitude": tests["strain"][rows],
        "E (ksi)": 205_000 * times,
        "cycles": tests["cycles"][rows],
        "failed": tests["failed"][rows],
    }
    words = name, save(columns), "--by", "lot"
    status, text, errors = command(*words, "--report", tmp_path / "a.html")
    assert status == 2
    assert "tests.csv, c: The rule takes" in errors
    assert ("Stress is the range in MPa" in text) == (name == "welds")
    assert ("by the rule en1990 with m = 3" in text) == (name == "welds")
    a, b, c = json.loads(command(*words, "--json")[1])["groups"]
    assert b[figure] == pytest.approx(ratio * a[figure])
    assert "error" in c


def test_welds_name_the_flag_that_is_wanted(command):
    status, _, errors = command("welds", DOCS / "data/welds_sim.csv")
    assert status == 2
    assert "--stress-unit" in errors
    assert "--measure" not in errors


@pytest.mark.parametrize(
    ("columns", "flags"),
    [
        ({"εa (%)": 100 * STRAIN, "σa (MPa)": STRESS, "2Nf": 2 * CYCLES, "E (GPa)": 205}, []),
        ({"Nf": CYCLES, "Δσ (MPa)": 2 * STRESS, "Δε/2": STRAIN}, E),
        ({"Strain range (µm/m)": 2e6 * STRAIN, "Stress amplitude": STRESS, "Life": CYCLES}, E),
        ({"strain": 2 * STRAIN, "stress": 2 * STRESS, "N": CYCLES}, [*E, "--measure", "range"]),
        ({"strain": [f"{100 * x}%" for x in STRAIN], "stress": STRESS, "cycles": CYCLES}, E),
        (PLAIN | {"strain amplitude": 100 * STRAIN}, [*E, "--strain-unit", "percent"]),
        (PLAIN | {"Young's modulus (MPa)": ["205000"] + [""] * 11}, []),
        (PLAIN | {"stiffness": 205_000}, ["--modulus", "stiffness"]),
        (PLAIN | {"modulus": 1}, ["--modulus", "205 GPa"]),
        (
            {
                "Plastic strain amplitude (%)": STRAIN,
                "Δεe/2": STRAIN / 3,
                "εa,pl": STRAIN / 2,
                "Total strain amplitude (mm/mm)": STRAIN,
                "Max stress (MPa)": STRESS + 9,
                "Mean stress (MPa)": 9,
                "Stress amplitude at half life (MPa)": STRESS,
                "Reversals to failure": 2 * CYCLES,
            },
            E,
        ),
        (
            {
                "Dehnungsamplitude [mm/m]": 1000 * STRAIN,
                "Spannungsamplitude [N/mm²]": STRESS,
                "E-Modul [GPa]": 205,
                "Schwingspiele": CYCLES,
            },
            [],
        ),
        ({"εa [‰]": 1000 * STRAIN, "σa": STRESS, "N": CYCLES}, E),
        ({"Strain amplitude (µε)": 1e6 * STRAIN, "σa": STRESS, "N": CYCLES}, E),
        (PLAIN | {"strain amplitude": 1000 * STRAIN}, [*E, "--strain-unit", "permille"]),
    ],
)
def test_strain_life_files_of_many_kinds_give_the_same_constants(columns, flags, command, save):
    status, text, errors = command("strain-life", save(columns), *flags, "--json")
    assert (status, errors) == (0, "")
    content = json.loads(text)
    assert {name: content[name] for name in TRUTH} == pytest.approx(TRUTH)
    is_unsaid = "strain" in columns and "--measure" not in flags
    assert any("taken to hold amplitudes" in note for note in content["notes"]) == is_unsaid


@pytest.mark.parametrize(
    ("columns", "flags", "message"),
    [
        (PLAIN, [], "or else give its value"),
        (PLAIN | {"shear modulus": 80_000}, [], "No column of modulus"),
        (PLAIN, ["--modulus", "205,000"], "no comma"),
        (PLAIN, ["--modulus", "205"], "modulus is in the unit of the stress"),
        (PLAIN, [*E, "--measure", "range"], "the file says otherwise"),
        (PLAIN | {"strain amplitude": 100 * STRAIN}, E, "--strain-unit"),
        (PLAIN | {"modulus (MPa)": [205] + [205_000] * 11}, [], "205 to 205,000"),
        ({"plastic strain": STRAIN, "stress": STRESS, "N": CYCLES}, E, "No column of total strain"),
        ({"strain": STRAIN, "max stress": STRESS, "N": CYCLES}, E, "No column of stress amplitude"),
        ({"strain range": 2 * STRAIN, "stress": STRESS, "N": CYCLES}, E, "--measure"),
        ({"strain": STRAIN, "stress": STRESS, "N": CYCLES, "E (GPa)": 205}, [], "--stress-unit"),
        ({"εa [‰]": STRAIN, "σa": STRESS, "N": CYCLES}, [*E, "--strain-unit", "percent"], "says"),
        (PLAIN, [*E, "--at-strain", "0.5"], "as a fraction"),
    ],
)
def test_an_unclear_strain_life_file_is_refused(columns, flags, message, command, save):
    status, _, errors = command("strain-life", save(columns), *flags)
    assert status == 2
    assert message in errors


def test_a_modulus_in_mpa_beside_stresses_in_ksi_is_doubted(command, save):
    file = save({"strain amplitude": STRAIN, "σa (ksi)": STRESS / 6.894757, "cycles": CYCLES})
    assert "Warning: The modulus, 205,000 ksi, is 1,413 GPa" in command("strain-life", file, *E)[1]
    status, text, _ = command("strain-life", file, "--modulus", "205000MPa")
    assert (status, "Warning: The modulus" in text) == (0, False)


def test_a_specimen_with_no_strain_is_left_out_with_a_note(command, save):
    status, text, _ = command(
        "strain-life", save(PLAIN | {"strain amplitude": ["", *STRAIN[1:]]}), *E
    )
    assert status == 0
    assert "11 specimens" in text
    assert "missing stress or strain or missing cycles: row 2" in text


def drawn(plot, *arguments):
    """The points of each line of a plot, by its label."""
    ax = plot(*arguments, ax=Figure().add_subplot())
    return {line.get_label(): line.get_data() for line in reversed(ax.lines)}


def test_the_plots_show_their_results():
    data = runout.read(DOCS / "data/welds_sim.csv", stress_unit="MPa")
    line, weld = runout.din50100.pearl_string(data), runout.welds.classify(data)
    cycles, stress = drawn(pearl_string, line)["10% fail"]
    assert cycles == pytest.approx(line.life(stress, 0.1))
    lines = drawn(runout.plot.weld_classes, weld, "iiw")
    cycles, stress = lines[f"Class {weld.detail_class} (IIW)"]
    with pytest.warns(runout.RunoutWarning, match="parent metal"):
        assert cycles == pytest.approx(weld.curve("iiw").life(stress))
    assert [each[-1] for each in lines["Limit by en1990"]] == pytest.approx([2e6, weld.strength])
    lcf = runout.strain_life(**EXACT)
    reversals, strain = drawn(runout.plot.strain_life, lcf)["Total"]
    assert strain == pytest.approx(lcf.strength(reversals / 2))
    strain, stress = drawn(runout.plot.cyclic_curve, lcf)["Cyclic curve"]
    assert np.interp(STRAIN, strain, stress) == pytest.approx(STRESS, rel=1e-3)
    with pytest.raises(TypeError, match=r"runout\.welds\.classify, not Data"):
        runout.plot.weld_classes(data)
