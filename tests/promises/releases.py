"""The folder of each past release."""

from pathlib import Path

RELEASES = sorted(Path(__file__).parent.glob("[0-9]*"))
