"""Failures and runouts are told apart rightly, or not at all."""

import pytest

from runout import DataError

LIVES = [12000, 45100, 91300, 154000, 377000, 820500, 1630000]
EARLY = [True, True, False, True, True, False, True]  # the lives do not show these runouts
LATE = [True] * 5 + [False] * 2


def table(header, failure, runout, failed=EARLY, lives=LIVES):
    cells = zip(lives, (failure if f else runout for f in failed), strict=True)
    rows = (f"{400 - 20 * i};{life};{cell}\n" for i, (life, cell) in enumerate(cells))
    return f"stress;cycles;{header}\n" + "".join(rows)


def lives_only(*lives):
    return "stress,cycles\n" + "".join(f"{400 - 20 * i},{n}\n" for i, n in enumerate(lives))


def outcome(read, text, **options):
    rows, doubts, _ = read(text, **options)
    return [failed for _, _, failed in rows], doubts


@pytest.mark.parametrize(
    ("header", "failure", "runout"),
    [
        ("status", "Failed", "Censored"),
        ("Censoring Indicator", "Failure", "Right"),
        ("anything", "fracture", "RUN-OUT"),
        ("", "F", "R.O."),
        ("runout", "failure", "runout"),
        ("Result", "broken", "not broken"),
        ("Result", "fail", "pass"),
        ("Comment", "", "did not fail"),
        ("Comment", "-", ">"),
        ("Comment", "failed at the weld toe", "suspended"),
        ("Ergebnis", "Bruch", "kein Bruch"),
        ("Ergebnis", "Anriss", "kein Anriss"),
        ("Status", "toe crack", "no crack"),
        ("Ergebnis", "gebrochen", "Durchlaeufer"),
        ("État", "rompue", "non rompue"),
        ("Esito", "rotto", "non rotto"),
        ("runout", "", "y"),
        ("Runout (10^7 cycles)", "", "x"),
        ("Run-out?", "No", "Yes"),
        ("is_runout", "0", "1"),
        ("runout", "F", "T"),
        ("runout", "", "✓"),
        ("failed", "1.0", "0.0"),
        ("Failed (yes/no)", "yes", "no"),
        ("Failed (0/1)", "1", "0"),
        ("failed", "TRUE", "FALSE"),
        ("not failed", "0", "1"),
        ("Bruch", "x", ""),
        ("kein Bruch", "", "x"),
        ("Bruch;kein Bruch", "x;", ";x"),
        ("Durchläufer", "FALSCH", "WAHR"),
        ("Rupture", "oui", "non"),
        ("Rottura", "sì", "no"),
        ("censored", "no", "yes"),
        ("status (1 = runout, 0 = failure)", "0", "1"),
        ("Failure (1) / Runout (2)", "1", "2"),
        ("Runout (0 = failure)", "0", "1"),
        ("Runout (0 = false)", "0", "1"),
        ("Failure (0 = runout, 1 = failure)", "1", "0"),
        ("Failed (0 = yes, 1 = no)", "0", "1"),
        ("Bruch (0 = nein, 1 = ja)", "1", "0"),
        ("Runout (yes=1, no=0)", "0", "1"),
        ("Failure mode;status", "surface;F", ";RO"),
    ],
)
def test_words_and_headers_settle_the_status(read, header, failure, runout):
    assert outcome(read, table(header, failure, runout)) == (EARLY, "")


CODES = [
    ("censor", "1", "0"),
    ("censored", "0", "1"),
    ("censored", "1", "0"),
    ("event", "1", "0"),
    ("status", "1", "2"),
    ("runout", "1", "2"),
    ("status", "1", "-1"),
    ("status", "True", "False"),
    ("Failure/Runout", "0", "1"),
    ("status", "failure", ""),
    ("Failure", "F", "N"),
]


@pytest.mark.parametrize(("header", "failure", "runout"), CODES)
def test_other_codes_need_unmistakable_lives_or_the_option(read, header, failure, runout):
    failed, doubts = outcome(read, table(header, failure, runout, LATE))
    assert failed == LATE
    assert "exactly the longest lives" in doubts
    with pytest.raises(DataError, match=r"can mean either.*failed_when"):
        read(table(header, failure, runout))
    assert outcome(read, table(header, failure, runout), failed_when=failure) == (EARLY, "")


@pytest.mark.parametrize("failed", [[False] + [True] * 6, [True] * 7])
def test_one_early_stop_or_none_does_not_settle_a_code(read, failed):
    with pytest.raises(DataError, match="failed_when"):
        read(table("status", 1, 0, failed))


def test_a_header_that_the_lives_contradict_is_doubted(read):
    failed, doubts = outcome(read, table("failed", 0, 1, LATE))
    assert failed == [not f for f in LATE]
    assert "other way round" in doubts


@pytest.mark.parametrize("header", ["status", "Comment"])
@pytest.mark.parametrize("word", ["runuot", "failure?", "", "✗", "#N/A", "retested runout", "7"])
def test_an_unknown_word_is_an_error(read, header, word):
    text = table(header, "failure", "runout").replace("45100;failure", f"45100;{word}")
    with pytest.raises(DataError, match=r"Row 3 has .* not known as a failure or a runout"):
        read(text)


def test_failed_when_takes_several_values_and_hides_no_slip(read):
    text = table("mode", "toe", "none").replace("45100;toe", "45100;root")
    assert outcome(read, text, status="mode", failed_when=["toe", "Root"]) == (EARLY, "")
    with pytest.raises(DataError, match="Row 3 has 'root'"):
        read(text, status="mode", failed_when="toe")
    with pytest.raises(DataError, match="No row of 'mode' has 'tow'"):
        read(text, status="mode", failed_when="tow")
    assert outcome(read, table("status", "yes", "no"), failed_when=True) == (EARLY, "")


def test_other_remarks_pass_only_before_every_runout(read):
    text = table("Remarks", "", "run-out")
    failed, doubts = outcome(read, text.replace("45100;", "45100;pore at surface"))
    assert failed == EARLY
    assert "'pore at surface'" in doubts
    with pytest.raises(DataError, match="Row 8 has 'see log'"):
        read(text.replace("1630000;", "1630000;see log"))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (table("Bruch;kein Bruch", "x;", "x;x"), "Row 4 .* but is a failure by 'Bruch'"),
        (table("Failure type", 1, 0), "may tell failures from runouts"),
        (table("failed;notes", "1;", "1;run-out"), "Row 4 has 'run-out' .* but is a failure"),
        (table("status", "F", "RO").replace(";45100", ";>45100"), "Row 3 .* marked as a runout"),
        (table("type", 1, 0), "may tell failures from runouts"),
        ("S,Nf,Runout\n300,1000,\n200,,x\n", "Row 3 .* is a runout"),
        (lives_only(12000, "45100*") + "* failed at a pore\n", "not as a runout"),
        (lives_only(12000, "inf"), "Row 3 has 'inf'"),
        (table("code", 1, 0), "'code' may tell failures from runouts"),
        (table("peened", 0, 1, LATE), "'peened' may tell failures from runouts"),
        (lives_only(12000, "runout", 45100), "Row 3 .* is a runout.*runout_at"),
    ],
)
def test_contradictions_and_strange_codes_are_refused(read, text, cause):
    with pytest.raises(DataError, match=cause):
        read(text)


@pytest.mark.parametrize("cell", [">2e6", "≥ 2000000", "2000000+", "*2e6", "2e6 (run-out)", "2e6→"])
def test_marks(read, cell):
    rows = read(lives_only(12000, cell, 3456789))[0]
    assert [row[1:] for row in rows] == [(12000, True), (2e6, False), (3456789, True)]


def test_a_star_beside_a_status_is_a_footnote(read):
    failed, doubts = outcome(read, table("status", "F", "RO").replace("45100", "45100*"))
    assert failed == EARLY
    assert "row 3" in doubts


@pytest.mark.parametrize(
    ("longest", "runouts", "notice"),
    [
        ((2e6, 2e6), 2, "taken as runouts"),
        ((10000245, 10000012), 2, "taken as runouts"),
        ((1e7,), 0, "runout_at"),
        ((1999900, 1999900), 0, "runout_at"),
        ((1e7, 1e7, 12345678), 0, "runout_at"),
        ((10020000, 10050000, 10110000), 0, "runout_at"),
    ],
)
def test_without_a_status_only_a_round_tie_makes_runouts(read, longest, runouts, notice):
    failed, doubts = outcome(read, lives_only(*LIVES, *longest))
    assert failed == [True] * (len(failed) - runouts) + [False] * runouts
    assert notice in doubts


def test_ordinary_lives_without_a_status_are_failures(read):
    _, doubts, data = read(lives_only(*LIVES))
    assert data.failed.all()
    assert not doubts
    assert "every specimen was taken as a failure" in data.notes[0]
    assert "'status' is empty" in read(table("status", "", ""))[1]


@pytest.mark.parametrize("text", [table("Art", "B", "D", LATE), table("Notes", "", "Abbruch")])
def test_strange_words_that_may_be_a_status_are_doubted(read, text):
    assert "may tell failures from runouts" in read(text)[1]


def test_runout_at(read):
    assert outcome(read, lives_only(*LIVES), runout_at=820500) == (LATE, "")
    assert outcome(read, lives_only(1e4, 2e6, 2e6), runout_at=float("inf")) == ([True] * 3, "")
    assert read(lives_only(12000, "runout", 45100), runout_at=2e6)[0][1] == (380, 2e6, False)
    failed, doubts = outcome(read, table("status", "F", "RO"), runout_at=1e6)
    assert failed == [*EARLY[:-1], False]
    assert "1 row that 'status' calls failed" in doubts
    with pytest.raises(DataError, match="runout_at"):
        read(lives_only(*LIVES), runout_at=float("nan"))


def test_a_word_for_runouts_given_as_failed_when_is_doubted(read):
    text = "S,N,status\n300,1000,F\n200,90000,RO\n"
    rows, doubts, _ = read(text, failed_when="RO")
    assert [row[2] for row in rows] == [False, True]
    assert "usually marks a runout" in doubts
    with pytest.raises(DataError, match="is empty"):
        read(text, failed_when=[])


def test_a_column_that_describes_failures_is_not_passed_over(read):
    text = "S,N,Failure mode\n300,1000,toe\n250,7000,none\n200,90000,root\n"
    assert "'Failure mode' may tell failures from runouts" in read(text)[1]
