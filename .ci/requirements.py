"""Prints a list from pyproject.toml, an item to a line: `requirements.py build-system requires`."""

import sys
import tomllib
from pathlib import Path

found = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text(encoding="utf-8"))
for key in sys.argv[1:]:
    found = found[key]
print(*found, sep="\n")
