"""A host gets the target from runout, and nothing else."""

import json
import os
import shlex
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2].as_posix()
pytestmark = pytest.mark.skipif(
    "RUNOUT_CPP_REPORT" not in os.environ, reason="needs CMake, Ninja and Eigen: .ci/cpp runs it"
)

WAYS = {
    "add_subdirectory": f'add_subdirectory("{ROOT}" runout)',
    "FetchContent": f"""include(FetchContent)
FetchContent_Declare(runout SOURCE_DIR "{ROOT}")
FetchContent_MakeAvailable(runout)""",
}


@pytest.mark.parametrize("way", WAYS)
def test_nothing_leaks_into_a_host(way, tmp_path):
    (tmp_path / "CMakeLists.txt").write_text(f"""cmake_minimum_required(VERSION 3.21)
project(host LANGUAGES CXX)
enable_testing()
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_FLAGS -ffast-math)
set(RUNOUT_ISA native)
{WAYS[way]}
add_executable(rig "{ROOT}/cpp/examples/rig.cpp")
target_link_libraries(rig PRIVATE runout::runout)
""")
    build = tmp_path / "build"

    def run(*command):
        return subprocess.check_output(command, cwd=tmp_path, text=True)

    run("cmake", "-G", "Ninja", "-S", ".", "-B", "build", "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON")
    commands = {
        Path(entry["file"]).name: shlex.split(entry["command"])
        for entry in json.loads((build / "compile_commands.json").read_text())
    }
    host, core = commands["rig.cpp"], commands["relationships_0.cpp"]
    flags = {word for word in host if word.startswith("-") and not word.startswith("-std=")}
    assert flags == {f"-I{ROOT}/cpp/include", "-ffast-math", "-o", "-c"}
    assert "-march=native" in core
    assert core.index("-fno-fast-math") > core.index("-ffast-math")

    cache = run("cmake", "-N", "-LA", "build").splitlines()
    assert "CMAKE_BUILD_TYPE:STRING=" in cache
    assert not [line for line in cache if line.startswith(("RUNOUT", "BUILD_", "Python"))]
    assert "Total Tests: 0" in run("ctest", "--test-dir", "build", "-N")
    run("cmake", "--install", "build", "--prefix", "prefix")
    assert not (tmp_path / "prefix").exists()
    assert "librunout.a" in run("ninja", "-C", "build", "-t", "commands", "-s", "rig")


def test_the_core_shares_no_eigen_function_with_a_host():
    symbols = subprocess.check_output(["nm", "-C", os.environ["RUNOUT_CPP_REPORT"]], text=True)
    assert "runout_eigen::" in symbols
    assert "Eigen::" not in symbols
