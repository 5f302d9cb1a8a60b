"""The version of runout."""

VERSION = "0.2.0"
