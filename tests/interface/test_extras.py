"""A library that runout does not install is needed only on use, and then says how to get it."""

import subprocess
import sys

import pytest

import runout
from runout._cli.main import main

FIT = runout.fit(runout.datasets.superalloy())
BAYES = 'pip install ".[bayes]"'
OPTIONAL = ("arviz", "arviz_stats", "distributed", "fatpack", "pandas", "pylife", "walnutpie")


def remove(monkeypatch, package):
    for name in [package, *(name for name in sys.modules if name.startswith(f"{package}."))]:
        monkeypatch.setitem(sys.modules, name, None)


@pytest.mark.parametrize(
    ("package", "use", "remedy"),
    [
        ("pandas", FIT.to_pandas, "pip install pandas"),
        ("pylife", lambda: FIT.to_pylife(measure="range"), "pip install pylife"),
        ("fatpack", lambda: FIT.to_fatpack(measure="range"), "pip install fatpack"),
        ("walnutpie", lambda: runout.sample(FIT), BAYES),
        ("arviz_stats", lambda: runout.sample(FIT), BAYES),
        ("arviz", lambda: runout.sample(FIT, seed=1).to_arviz(), "pip install arviz"),
    ],
)
def test_a_missing_library_says_how_to_install_it(monkeypatch, package, use, remedy):
    remove(monkeypatch, package)
    with pytest.raises(ImportError, match=f"needs {package}") as caught:
        use()
    assert remedy in str(caught.value)


def test_the_commands_name_the_extra(monkeypatch, tmp_path, capsys):
    saved = str(tmp_path / "posterior.json")
    runout.sample(FIT, seed=1).save(saved)
    remove(monkeypatch, "walnutpie")
    remove(monkeypatch, "arviz_stats")
    for command in (
        ["fit", "--example", "superalloy", "--bayes"],
        ["predict", saved, "--stress", "100"],
    ):
        assert main(command) == 2
        assert BAYES in " ".join(capsys.readouterr().err.split())


def test_a_request_for_dask_says_how_to_get_a_client():
    with pytest.raises(TypeError, match=r'Client.*pip install "\.\[dask\]"'):
        FIT.bootstrap(10, executor="dask")


def test_all_else_works_without_them(tmp_path):
    script = (
        f"import sys; sys.modules.update(dict.fromkeys({OPTIONAL}))\n"
        "from runout import *\n"
        "from runout._cli.main import main\n"
        "sys.exit(main(sys.argv[1:]))"
    )
    page = tmp_path / "report.html"
    command = ["fit", "--example", "superalloy", "--relationship", "basquin", "--report", page]
    done = subprocess.run([sys.executable, "-c", script, *command], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "Design curve" in page.read_text(encoding="utf-8")
