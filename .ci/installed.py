"""Runs the main job in a plain installation, and checks it and the message for a missing extra.

Arguments name the cores to run it on, which must all be installed. With none it takes the default.
"""

import json
import os
import subprocess
import sys
import sysconfig
import tempfile
from importlib import metadata
from pathlib import Path

import runout

COMMAND = Path(sysconfig.get_path("scripts"), "runout")


def check_main_job(core: str, folder: str) -> None:
    def run(*arguments: str) -> str:
        environment = {**os.environ, "RUNOUT_ISA": core}
        return subprocess.check_output(
            [COMMAND, *arguments], cwd=folder, env=environment, text=True
        )

    version = run("--version").strip()
    assert version.startswith(f"runout {metadata.version('runout')} ({core}"), version

    fits = json.loads(run("fit", "--example", "superalloy", "--json"))["fits"]
    assert len(fits) == 24
    # The best model of Liu and Meeker (2024) for these data.
    assert (fits[0]["relationship"], fits[0]["distribution"]) == ("coffin_manson", "weibull")
    assert abs(fits[0]["loglik_scaled"] - 24.8) < 0.05

    run("fit", "--example", "superalloy", "--relationship", "basquin", "--report", "report.html")
    assert "<svg" in Path(folder, "report.html").read_text(encoding="utf-8")
    print(f"{version} works with Python {sys.version.split()[0]}.")


for core in sys.argv[1:] or [""]:
    with tempfile.TemporaryDirectory() as folder:
        check_main_job(core, folder)

try:
    runout.sample(runout.fit(runout.datasets.superalloy()))
except ImportError as error:
    message = str(error)
else:
    message = "The bayes extra is installed."
assert 'pip install ".[bayes]"' in message, message
