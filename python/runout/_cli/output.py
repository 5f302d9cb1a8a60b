"""What a command prints and writes. One output that fails does not cost the others."""

import argparse
import os
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from typing import TextIO

from .._base.files import PAGE, Kind, check_output
from .._values.display import render
from .._values.document import Document

NO_ESTIMATE, BAD_INPUT = 1, 2


def tell(message: str) -> None:
    """On standard error, so that standard output holds only the results."""
    if sys.stderr is not None:
        try:
            print(render([message]), file=sys.stderr, flush=True)
        except OSError:
            _abandon(sys.stderr)


def _abandon(stream: TextIO) -> None:
    """Keep Python from writing to it again on exit."""
    with suppress(OSError), open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())


def _is_input(path: str, name: str) -> bool:
    try:
        source = os.fstat(sys.stdin.fileno()) if name == "-" else os.stat(os.path.expanduser(name))
        target = os.path.expanduser(path)
        return os.path.isfile(target) and os.path.samestat(source, os.stat(target))
    except OSError:
        return False


class Output:
    """Made before the work starts, so that it can refuse a path in good time.

    Attributes:
        status: The exit status that the faults so far call for, or 0.
    """

    def __init__(self, arguments: argparse.Namespace, inputs: Iterable[str]) -> None:
        self._json: bool = arguments.json
        self._report: str | None = getattr(arguments, "report", None)
        self._inputs = list(inputs)
        self._flags: dict[str, str] = {}
        self._has_shown = self._is_unread = False
        self.status = 0
        if "-" in self._inputs and sys.stdin is None:
            raise ValueError("Standard input is closed: give the name of a file in place of -.")
        self.claim("--report", self._report, PAGE)

    def claim(self, flag: str, path: str | None, kind: Kind) -> None:
        """Check a path that the command is to write."""
        if path is None:
            return
        for name in self._inputs:
            if _is_input(path, name):
                raise ValueError(f"{flag} would overwrite the input {path}: give another name.")
        place = os.path.normcase(os.path.realpath(os.path.expanduser(path)))
        if (other := self._flags.setdefault(place, flag)) != flag:
            raise ValueError(f"{other} and {flag} are both {path}: give each its own name.")
        check_output(path, kind)

    def fault(self, message: object, status: int) -> None:
        """Tell of a fault after which the command goes on."""
        tell(f"error: {message}")
        self.status = max(self.status, status)

    def show(self, part: Document) -> None:
        """Print one part of the text now. JSON waits for `finish`."""
        if not self._json and (text := part.text()):
            self._print("\n" * self._has_shown + text)
            self._has_shown = True

    def write(self, action: Callable[[], str | None]) -> None:
        """The `action` writes a file, and may return what to tell of it."""
        try:
            if message := action():
                tell(message)
        except OSError as error:
            self.fault(error, BAD_INPUT)

    def finish(self, whole: Document) -> int:
        """Print the JSON and write the report, if they were asked for. Returns `status`."""
        if self._json:
            self._print(whole.json())
        if self._report is not None:
            self.write(partial(_write_report, whole, self._report))
        return self.status

    def publish(self, whole: Document) -> int:
        """For a document that comes in one part."""
        self.show(whole)
        return self.finish(whole)

    def _print(self, text: str) -> None:
        if self._is_unread:
            return
        try:
            if sys.stdout is None:
                raise OSError(0, "it is closed")
            print(text, flush=True)
        except OSError as error:
            self._is_unread = True
            if sys.stdout is not None:
                _abandon(sys.stdout)
            # A reader that has seen enough, such as `head`, is no fault.
            if not isinstance(error, BrokenPipeError):
                self.fault(f"Cannot print to standard output: {error.strerror}.", BAD_INPUT)
            if not self._flags:
                raise NothingLeftError(self.status) from error


class NothingLeftError(Exception):
    """Standard output has gone, and no file was asked for, so the command ends with `status`."""

    def __init__(self, status: int) -> None:
        super().__init__(status)
        self.status = status


def _write_report(document: Document, path: str) -> str:
    document.write(path)
    return f"Wrote the report {path}"
