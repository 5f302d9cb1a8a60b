"""The version of runout."""

VERSION = "0.1.0"
