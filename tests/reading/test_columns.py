"""Headers, the choice among columns, counts and groups."""

import io
import math

import pytest

import runout
from runout import DataError
from runout._reading.options import Options
from runout._reading.pairs import read_stress_pairs


@pytest.mark.parametrize(
    ("header", "measure", "unit"),
    [
        ("mpa", None, "MPa"),
        ("load", None, None),
        ("Stress Range", "range", None),
        ("smax", "maximum", None),
        ("MaxStress", "maximum", None),
        ("S_a (ksi)", "amplitude", "ksi"),
        ("ΔS [MPa]", "range", "MPa"),
        ("Δσ", "range", None),
        ("Last [Mpa]", None, "MPa"),
        ("Double Amplitude [N]", "range", "N"),
        ("F [kN]", None, "kN"),
        ("Spannungsamplitude in N/mm²", "amplitude", "N/mm²"),
        ("Oberspannung", "maximum", None),
        ("Étendue de contrainte (MPa)", "range", "MPa"),
        ("Ampiezza di tensione", "amplitude", None),
        ("Total strain range (%)", "range", "%"),
        ("Δε/2 (%)", "amplitude", "%"),
        ("Half stress range", "amplitude", None),
        ("Half-life stress range", "range", None),
        ("Δσ at Nf/2", "range", None),
        ("Stress (10³ psi)", None, None),
        ("Cyclic stress (R = 0.1)", None, None),
    ],
)
def test_stress_headers(read, header, measure, unit):
    rows, doubts, data = read(f"No.;N;{header}\n7;12000;300\n")
    assert (rows, doubts) == ([(300, 12000, True)], "")
    assert (data.measure, data.stress_unit) == (measure, unit)


@pytest.mark.parametrize(
    ("header", "cycles"),
    [
        *((h, 4.5) for h in ["N", "Nf", "N_f [-]", "Ncycles", "cycles_to_failure", "Life"]),
        *((h, 4.5) for h in ["No. of cycles", "Load cycles", "Schwingspielzahl", "Cycle count"]),
        *((h, 4.5) for h in ["Nombre de cycles à rupture", "Cicli a rottura"]),
        *((h, 4.5) for h in ["Cycles (runout at 1e7)", "Cycles (10^6 = runout)"]),
        *((h, 4.5) for h in ["Cycles at 1000 °C", "Cycles (max. 2 million)", "Life (to 2x10^6)"]),
        *((h, 4500) for h in ["kilocycles", "kCycles", "Thousands of Cycles", "N/1000"]),
        *((h, 4500) for h in ["N × 10³", "N x 10^-3", "Cycles ('000)", "Zyklen in Tsd."]),
        *((h, 4.5e6) for h in ["Millions of Revolutions", "N [1e6]", "Lastspiele (Mio.)"]),
        *((h, 2.25) for h in ["2Nf", "2N", "Reversals to failure"]),
        ("Cycles (000s)", 4500),
        ("Life (1000's)", 4500),
        ("Gcycles", 4.5e9),
        *((h, 4.5) for h in ["Cycles (10% load drop)", "Cycles (R = 10)"]),
        *((h, 10**4.5) for h in ["log10(N)", "lg N"]),
        ("ln(cycles)", math.exp(4.5)),
    ],
)
def test_life_headers(read, header, cycles):
    assert read(f"stress;{header}\n300;4.5\n")[:2] == ([(300, pytest.approx(cycles), True)], "")


@pytest.mark.parametrize(
    "multiple", ["x100", "10 000", "x 106", "10k", "10 millions", "tens of thousands", "lakhs"]
)
def test_a_multiple_that_is_not_understood_is_not_passed_over(read, multiple):
    with pytest.raises(DataError, match="seems to state a multiple"):
        read(f"stress;Cycles ({multiple})\n300;4.5\n")


@pytest.mark.parametrize("header", ["Life (min)", "Life [s]", "Life in blocks", "Lebensdauer / km"])
def test_a_life_in_other_units_is_read_only_when_named(read, header):
    text = f"stress;{header}\n300;45\n"
    with pytest.raises(DataError, match="No column of cycles"):
        read(text)
    assert read(text, cycles=header)[0] == [(300, 45, True)]


def test_headers_of_two_rows(read):
    text = "Specimen,Stress,,Life\n,min,max,x 1000\nA,30,300,12.5\n"
    rows, _, data = read(text)
    assert (rows, data.measure) == ([(300, 12500, True)], "maximum")
    assert read(",Thousands of\nStress,cycles\n300,12.5\n")[0] == rows


def test_decoys_are_passed_over(read):
    header = "N,Yield stress,Mean stress,Load (kN),Cycles/s,Stress,Cycles,log N,Weight [g],R"
    body = "".join(f"{i},500,0,9,30,{400 - i},{1111 * i},3.1,55,-1\n" for i in (1, 2, 3))
    assert read(f"{header}\n{body}")[:2] == ([(400 - i, 1111 * i, True) for i in (1, 2, 3)], "")


def test_numbers_of_levels_and_derived_columns_are_passed_over(read):
    text = "Stress level,Load,2Nf,Nf\n1,30,2000,1000\n1,30,2400,1200\n2,25,9000,4500\n"
    assert read(text)[:2] == ([(30, 1000, True), (30, 1200, True), (25, 4500, True)], "")


@pytest.mark.parametrize("header", ["R", "R-ratio [-]", "Smin/Smax", "Spannungsverhältnis"])
def test_headers_of_stress_ratios(read, header):
    with pytest.raises(DataError, match="2 stress ratios"):
        read(f"S,N,{header}\n300,1000,0.1\n250,5000,-1\n")


def test_a_choice_among_measures_is_noted_and_can_be_made(read):
    text = "Max stress [MPa],Stress amplitude [MPa],N\n400,180,12000\n"
    rows, doubts, _ = read(text)
    assert rows[0][0] == 180
    assert "not 'Max stress [MPa]'" in doubts
    for stress in ("max stress", "Max stress [MPa]", 0, "0"):
        rows, doubts, data = read(text, stress=stress)
        assert (rows[0][0], doubts, data.measure) == (400, "", "maximum")


def test_unknown_headers_can_be_named(read):
    text = "Ensayo 4\ncarga,ciclos,roto\n300,12000,1\n200,50000,0\n"
    rows = read(text, stress="carga", cycles="ciclos", status="roto", failed_when=1)[0]
    assert rows == [(300, 12000, True), (200, 50000, False)]


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("S,N,S,N\n300,1000,310,2000\n", {}, "could each be the stress"),
        ("S,N,S,N\n300,1000,310,2000\n", {"stress": "S"}, "Columns 0 and 2"),
        ("a,b\n300,1000\n", {}, "No column of stress.*0 'a' and 1 'b'"),
        ("S,N\n300,1000\n", {"cycles": "life"}, "no column 'life'"),
        ("S,N\n300,1000\n", {"cycles": 2}, "no column '2'"),
        ("S,N\n300,1000\n", {"cycles": 0, "stress": 0}, "named for two things"),
        ("S,N\n300,1000\n", {"failed_when": 1}, "no column of status"),
        ("S,N\n300,1000\n", {"sheet": 0}, "not a workbook"),
        ("S,log N\n300,5.1\n", {}, "base is unclear"),
        ("S,N (millions)\n300,2000000\n", {}, "more cycles than any test"),
        ("S,N,count\n300,1000,0\n", {}, "Row 2 has '0' under 'count'"),
    ],
)
def test_refusals(read, text, options, cause):
    with pytest.raises(DataError, match=cause):
        read(text, **options)


def test_counts(read):
    _, doubts, data = read("S,N,status,Number of specimens\n300,1000,F,1\n200,1e7,RO,5\n")
    assert (data.weight.tolist(), doubts) == ([1, 5], "")
    _, doubts, data = read("count,S,N\n1,300,1000\n2,250,5000\n3,200,9000\n")
    assert data.weight.tolist() == [1, 1, 1]
    assert "not taken as counts" in doubts


RATIOS = "lot;R;S;N\n07;0,1;300;1000\n07;-1;250;5000\n08;0,10;200;9000\n"


def lives(sets):
    return {label: data.cycles.tolist() for label, data in sets.items()}


def test_stress_ratios_are_pooled_only_when_asked(read):
    with pytest.raises(DataError, match="2 stress ratios"):
        read(RATIOS)
    with pytest.warns(runout.RunoutWarning, match="'07' was left out. 2 stress ratios"):
        assert list(runout.read_groups(io.StringIO(RATIOS), by="lot")) == ["08"]
    assert len(read(RATIOS, pool_ratios=True)[0]) == 3
    assert "several stress ratios" in read("smin,smax,N\n30,300,1000\n-250,250,5000\n")[1]
    assert "pooled" in read("alloy,S,N\nA,300,1000\nB,250,5000\n")[1]


@pytest.mark.parametrize(
    ("cell", "cause"), [("300 furlongs", ", but text such as '300 furlongs'"), ("", ". Give plain")]
)
def test_a_headed_column_without_numbers_is_named(read, cell, cause):
    with pytest.raises(DataError, match=f"'stress' holds no numbers{cause}"):
        read(f"specimen,stress,cycles\n11,{cell},1000\n12,{cell},5000\n")


def test_labels_of_groups():
    assert lives(runout.read_groups(io.StringIO(RATIOS), by="R")) == {0.1: [1e3, 9e3], -1: [5e3]}
    both = runout.read_groups(io.StringIO(RATIOS), by=[0, "R"])
    assert list(both) == [("07", 0.1), ("07", -1), ("08", 0.1)]


@pytest.mark.parametrize("other", ["Gru\u0308n 1", "Grün\u00a01", "Grün  1", "Grün 1\u200b"])
def test_labels_that_look_the_same_are_one_group(other):
    sets = runout.read_groups(io.StringIO(f"set,S,N\n{other},3,10\nGrün 1,2,50\n"), by="set")
    assert lives(sets) == {"Grün 1": [10, 50]}


@pytest.mark.parametrize("other", ["LOT A", "lot a.", "ｌｏｔ a", "lota"])
def test_labels_that_are_nearly_the_same_are_doubted(other):
    text = f"set,S,N\nlot a,3,10\n{other},2,50\nlot a+,1,90\n"
    with pytest.warns(runout.RunoutWarning, match=f"'lot a' and '{other}' were taken as different"):
        sets = runout.read_groups(io.StringIO(text), by="set")
    assert lives(sets) == {"lot a": [10], other: [50], "lot a+": [90]}


def test_a_label_written_once_holds_for_the_rows_under_it():
    with pytest.warns(runout.RunoutWarning, match="group above"):
        sets = runout.read_groups(io.StringIO("set,S,N\nA,3,10\n,2,50\nB,1,90\n"), by="set")
    assert lives(sets) == {"A": [10, 50], "B": [90]}


def test_each_group_may_have_its_own_limit():
    text = "set,S,N\nA,3,1e5\nA,2,2e6\nA,1,2e6\nB,3,3.1e6\nB,2,1e7\nB,1,1e7\nC,1,1e7\n"
    with pytest.warns(runout.RunoutWarning, match="taken as runouts"):
        sets = runout.read_groups(io.StringIO(text), by="set")
    assert [data.failed.tolist() for data in sets.values()] == [[True, False, False]] * 2 + [
        [False]
    ]


def test_stress_pairs():
    text = (
        "σmax [MPa];σmin [MPa];R;kilocycles;runout;count\n300;-300;-1;12,5;;1\n200;0;0;2000;x;2\n"
    )
    pairs = read_stress_pairs(io.StringIO(text), None, None, None, Options())
    assert pairs.stress_min.tolist() == [-300, 0, 0]
    assert pairs.stress_max.tolist() == [300, 200, 200]
    assert pairs.cycles.tolist() == [12500, 2e6, 2e6]
    assert pairs.failed.tolist() == [True, False, False]
    assert (pairs.stress_unit, pairs.columns["minimum stress"]) == ("MPa", "'σmin [MPa]'")
    with pytest.raises(DataError, match=r"No column of minimum stress.*--stress-min"):
        runout.exponential.read(io.StringIO("smax,N\n300,1000\n"))
