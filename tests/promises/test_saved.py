"""What a release saved opens whole, and gives the results that the release computed."""

import json
import tomllib

import pytest

import runout
from promises.freeze import answer
from promises.releases import RELEASES

FILES = [path for release in RELEASES for path in sorted(release.glob("saved/*.json"))]
each_file = pytest.mark.parametrize(
    "path", FILES, ids=lambda path: f"{path.parents[1].name}/{path.stem}"
)
# A search that failed may succeed in a later version, or on another processor.
STALLED = "not_converged"


def read(path):
    return json.loads(path.read_text(encoding="utf-8"))


def corrected(question, release):
    """The expression that today has the value that `question` had in the release."""
    for path in release.glob("corrections.toml"):
        for then, now in tomllib.loads(path.read_text(encoding="utf-8")).items():
            question = question.replace(then, now)
    return question


def differences(old, new, rel, place=""):
    """Where `new` lacks or contradicts something in `old`."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key, each in old.items():
            yield from differences(each, new.get(key, "<missing>"), rel, f"{place} {key}")
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for number, pair in enumerate(zip(old, new, strict=True)):
            yield from differences(*pair, rel, f"{place}[{number}]")
    elif new != (pytest.approx(old, rel=rel, abs=0) if isinstance(old, float) else old):
        yield f"{place}: was {old!r}, is {new!r}"


def assert_holds(old, new, rel):
    found = list(differences(old, new, rel))
    assert not found, "\n".join(found)


def test_differences_are_found():
    old = {"a": [1.0, "inf"], "b": {"c": None}, "d": [2.0], "e": 3.0}
    new = {"a": [1.1, 5.0], "b": {}, "d": [], "e": 3.01, "more": 0}
    places = [each.split(":")[0].strip() for each in differences(old, new, 0.01)]
    assert places == ["a[0]", "a[1]", "b c", "d"]


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
def test_every_relationship_and_status_is_there(release):
    saved = {path.name: read(path) for path in release.glob("saved/*.json")}
    assert saved.keys() == read(release / "results.json").keys()
    snapshot = (release / "interface.txt").read_text(encoding="utf-8")
    names = {line.split(":")[0] for line in snapshot.splitlines() if "; USPs: " in line}
    for kind in ("runout fit", "runout posterior"):
        assert {x["model"]["relationship"] for x in saved.values() if x["format"] == kind} >= names
    statuses = {each["results"]["status"] for each in saved.values()}
    assert statuses == {"converged", "limit", "no_maximum", STALLED}


@each_file
def test_it_opens_whole_with_the_same_results(path, tmp_path, recwarn):
    old, result = read(path), runout.load(path)
    result.save(tmp_path / "again.json")
    new = read(tmp_path / "again.json")
    results = old.pop("results")
    del old["runout_version"], old["format_version"], old["sha256"], results["message"]
    (results["limit"] or {}).pop("message", None)
    assert_holds(old, new, rel=0)
    if results["status"] == STALLED:
        return
    assert [str(each.message) for each in recwarn] == []
    assert_holds(results, new["results"], rel=1e-4)
    answers = read(path.parents[1] / "results.json")[path.name]
    now = {each: answer(corrected(each, path.parents[1]), result) for each in answers}
    assert_holds(answers, now, rel=1e-4)
