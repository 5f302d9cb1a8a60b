"""Checks the main job's output, and the message for a missing extra, in a plain installation."""

import json
import sys
from pathlib import Path

import runout

ranking, report = (Path(name).read_text() for name in sys.argv[1:])
fits = json.loads(ranking)["fits"]
assert len(fits) == 24
# The best model of Liu and Meeker (2024) for these data.
assert (fits[0]["relationship"], fits[0]["distribution"]) == ("coffin_manson", "weibull")
assert abs(fits[0]["loglik_scaled"] - 24.8) < 0.05
assert "<svg" in report

try:
    runout.sample(runout.fit(runout.datasets.superalloy()))
except ImportError as error:
    message = str(error)
else:
    message = "The bayes extra is installed."
assert 'pip install ".[bayes]"' in message, message
