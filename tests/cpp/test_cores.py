"""Which compiled core `import runout` takes, on which processor."""

import os
import shutil
import subprocess
import sys

import numpy as np
import pytest

from runout import _core


def imported(wanted, *flags, folder=None):
    command = [sys.executable, *flags, "-c", "import runout._core as c; print(c._module.__name__)"]
    environment = {**os.environ, "RUNOUT_ISA": wanted}
    return subprocess.run(command, env=environment, cwd=folder, capture_output=True, text=True)


@pytest.fixture
def choose(tmp_path):
    """The choice among stand-ins for the cores. One that the processor cannot run ends Python."""

    def run(built, has_avx2, wanted=""):
        package = tmp_path / "runout"
        package.mkdir()
        shutil.copy(_core.__file__, package)
        (package / "_cpu.py").write_text(f"has_avx2 = {has_avx2}")
        for isa in built.split():
            is_illegal = isa == "avx2" and not has_avx2
            (package / f"_core_{isa}.py").write_text("raise SystemExit(132)" * is_illegal)
        return imported(wanted, "-S", folder=tmp_path)

    return run


@pytest.mark.parametrize(
    ("built", "has_avx2", "wanted", "used", "said"),
    [
        ("avx2 baseline", True, "", "avx2", ""),
        ("avx2 baseline", True, "both", "avx2", ""),
        ("avx2 baseline", True, "baseline", "baseline", ""),
        ("avx2 baseline", False, "", "baseline", ""),
        ("baseline", True, "", "baseline", ""),
        ("avx2", True, "baseline", "avx2", "install runout again with RUNOUT_ISA=baseline"),
    ],
)
def test_the_core_that_is_used(choose, built, has_avx2, wanted, used, said):
    result = choose(built, has_avx2, wanted)
    assert result.stdout.strip() == f"runout._core_{used}"
    assert said in result.stderr if said else not result.stderr


@pytest.mark.parametrize(
    ("built", "wanted", "said"),
    [
        ("avx2", "", "built for AVX2, which this processor lacks. To build the baseline core"),
        ("avx2", "baseline", "built for AVX2, which this processor lacks"),
        ("avx2 baseline", "avx2", "which this machine cannot run"),
        ("baseline", "avx9", "baseline or avx2"),
        ("", "", "no compiled core"),
    ],
)
def test_a_lesser_processor_gets_a_message(choose, built, wanted, said):
    result = choose(built, False, wanted)
    assert result.returncode == 1
    assert said in result.stderr.split("ImportError: ")[-1]


def test_the_installed_core_is_the_fastest_unless_another_is_asked_for():
    features = (np._core if hasattr(np, "_core") else np.core)._multiarray_umath.__cpu_features__
    fastest = "avx2" if features.get("AVX2") and sys.platform != "win32" else "baseline"
    wanted = os.environ.get("RUNOUT_ISA", "")
    expected = "baseline" if wanted == "baseline" else fastest
    assert imported(wanted).stdout.strip() == f"runout._core_{expected}"
    if wanted == "both":
        assert imported("baseline").stdout.strip() == "runout._core_baseline"
