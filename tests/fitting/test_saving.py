import json

import numpy as np
import pytest

import runout
from programmes import changed
from runout._fitting import saving as _saving

SUPERALLOY = runout.datasets.superalloy()
LABELLED = runout.Data(
    SUPERALLOY.stress / 3,
    SUPERALLOY.cycles,
    failed=SUPERALLOY.failed,
    weight=np.resize([1, 2], 26),
    measure="range",
    stress_unit="N/mm²",
    notes=["<a note>"],
)


def everything(fit):
    results = [fit, fit.data, fit.diagnostics]
    if fit.status != "no_maximum":
        stress = fit.data.stress[10]
        results += [
            fit.life_interval(stress, 0.1, replicates=50),
            fit.profile("log_sigma", points=3),
            fit.residuals(),
            fit.influence(),
            fit.bootstrap(5, seed=1),
        ]
    return json.dumps([each.to_dict() for each in results])


@pytest.mark.parametrize(
    "make",
    [
        lambda: runout.fit(LABELLED, "coffin_manson", "weibull"),
        lambda: runout.fit(SUPERALLOY, "nishijima", derivatives="finite"),
        lambda: runout.fit(SUPERALLOY, "nishijima", fixed={"sigma": 0.12}).limit,
        lambda: runout.fit(SUPERALLOY, fixed={"beta1": -6}),
        lambda: runout.fit(changed(SUPERALLOY, failed=False)),
    ],
)
def test_a_loaded_fit_gives_the_same_results(make, tmp_path):
    fit = make()
    fit.save(tmp_path / "fit.json")
    assert everything(runout.load(tmp_path / "fit.json")) == everything(fit)
    assert [each.name for each in tmp_path.iterdir()] == ["fit.json"]


@pytest.fixture
def saved(tmp_path):
    runout.fit(SUPERALLOY).save(tmp_path / "fit.json")
    return tmp_path / "fit.json"


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text[:500], "damaged"),
        (lambda text: "", "damaged"),
        (lambda text: "[" * 100_000, "damaged"),
        (lambda text: "[1, 2]", "no saved fit"),
        (lambda text: text.replace("211629", "211628"), "checksum"),
        (lambda text: text.replace("false", "true"), "checksum"),
        (lambda text: text.replace('"format_version": 1', '"format_version": 99'), "newer"),
    ],
)
def test_damaged_and_newer_files(saved, damage, message):
    saved.write_text(damage(saved.read_text()))
    with pytest.raises(runout.DataError, match=message):
        runout.load(saved)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_reformatted_file_opens(saved, encoding):
    text = json.dumps(json.loads(saved.read_text()), sort_keys=True).replace(".0,", ",")
    saved.write_text(text + "\r\n", encoding=encoding)
    assert runout.load(saved).loglik == runout.fit(SUPERALLOY).loglik


def rewrite(path, part, **changes):
    """The file as another version of runout might have written it."""
    document = _saving._parse(path.read_text())
    document[part].update(changes)
    path.write_text(json.dumps({**document, "sha256": _saving._checksum(document)}))


def test_a_different_maximum_is_pointed_out(saved):
    rewrite(saved, "results", loglik=runout.fit(SUPERALLOY).loglik - 1)
    with pytest.warns(runout.RunoutWarning, match="This version finds"):
        runout.load(saved)


@pytest.mark.parametrize(
    ("part", "changes"),
    [("model", {"relationship": "kohout"}), ("model", {"penalty": 1.0}), ("data", {"lot": "7"})],
)
def test_what_only_a_later_version_knows_asks_for_an_upgrade(saved, part, changes):
    rewrite(saved, part, **changes)
    with pytest.raises(runout.DataError, match="Upgrade runout"):
        runout.load(saved)


def test_a_failed_save_keeps_the_old_file(saved, monkeypatch):
    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    before = saved.read_text()
    monkeypatch.setattr("os.fsync", full_disk)
    with pytest.raises(OSError, match="No space"):
        runout.fit(SUPERALLOY, "box_cox").save(saved)
    assert saved.read_text() == before
    assert list(saved.parent.iterdir()) == [saved]
