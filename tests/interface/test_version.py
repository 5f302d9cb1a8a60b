"""The version is written in three places."""

import tomllib
from pathlib import Path

import runout

ROOT = Path(__file__).parents[2]


def test_the_package_and_the_library_have_one_version():
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    assert settings["project"]["version"] == runout.__version__
    assert f"project(runout VERSION {runout.__version__} " in (ROOT / "CMakeLists.txt").read_text()
