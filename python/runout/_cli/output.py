"""What a command prints and writes. One output that fails does not cost the others."""

import argparse
import errno
import os
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any, TextIO

from .._base.files import PAGE, Kind, check_output
from .._values.display import Item, render
from .._values.document import Document
from .._values.spreadsheet import kind_of

NO_ESTIMATE, BAD_INPUT = 1, 2


def pair(text: str) -> tuple[str, str]:
    """The type of a flag that takes NAME=VALUE."""
    name, sign, value = (part.strip() for part in text.partition("="))
    if not (name and sign):
        raise argparse.ArgumentTypeError(f"{text!r}: give a name, = and a value, as in lot=A")
    return name, value


def add_output_options(parser: argparse.ArgumentParser, *, report: bool = False) -> Any:
    """The flags of every command, which `Output` and `main` act on. Returns their group."""
    group = parser.add_argument_group("output")
    add = group.add_argument
    add("--json", action="store_true", help="print the results as JSON, and nothing else")
    add("--table", metavar="OUT.xlsx", help="also write the results as a table: .xlsx or .csv")
    if report:
        add("--report", metavar="OUT.html", help="also write a report with plots")
    add(
        "--detail",
        metavar="NAME=TEXT",
        type=pair,
        action="append",
        help="such as Material=S355, to go with the results (may be repeated)",
    )
    add("--threads", type=int, metavar="N", help="default: one for each processor")
    return group


def tell(*message: Item) -> None:
    """On standard error, so that standard output holds only the results."""
    if sys.stderr is not None:
        try:
            print(render(message), file=sys.stderr, flush=True)
        except OSError:
            _abandon(sys.stderr)


def _abandon(stream: TextIO) -> None:
    """Keep Python from writing to it again on exit."""
    with suppress(OSError), open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())


def _is_input(path: str, name: str) -> bool:
    path, name = os.path.expanduser(path), os.path.expanduser(name)
    try:
        source = os.fstat(sys.stdin.fileno()) if name == "-" else os.stat(name)
        if not source.st_ino:  # Some network and cloud drives on Windows number no file.
            return _place(path) == _place(name)
        return os.path.isfile(path) and os.path.samestat(source, os.stat(path))
    except OSError:
        return False


def _place(path: str) -> str:
    return os.path.normcase(os.path.realpath(os.path.expanduser(path)))


class Output:
    """Made before the work starts, so that it can refuse a path in good time.

    Attributes:
        status: The exit status that the faults so far call for, or 0.
        verbose: Whether the user has asked for all the text.
    """

    def __init__(self, arguments: argparse.Namespace, inputs: Iterable[str]) -> None:
        self._json: bool = arguments.json
        self._report: str | None = getattr(arguments, "report", None)
        self._table: str | None = arguments.table
        self._details: dict[str, str] = dict(arguments.detail or ())
        if len(self._details) < len(arguments.detail or ()):
            raise ValueError("--detail gives one name twice: put both texts in one.")
        self.verbose: bool = getattr(arguments, "verbose", False)
        self._inputs = list(inputs)
        self._flags: dict[str, str] = {}
        self._has_shown = self._is_unread = False
        self.status = 0
        if "-" in self._inputs and sys.stdin is None:
            raise ValueError("Standard input is closed: give the name of a file in place of -.")
        self.claim("--report", self._report, PAGE)
        if self._table is not None:
            self.claim("--table", self._table, kind_of(self._table))

    def claim(self, flag: str, path: str | None, kind: Kind) -> None:
        """Check a path that the command is to write."""
        if path is None:
            return
        for name in self._inputs:
            if _is_input(path, name):
                raise ValueError(f"{flag} would overwrite the input {path}: give another name.")
        if (other := self._flags.setdefault(_place(path), flag)) != flag:
            raise ValueError(f"{other} and {flag} are both {path}: give each its own name.")
        check_output(path, kind)

    def fault(self, message: object, status: int) -> None:
        """Tell of a fault after which the command goes on."""
        tell(f"error: {message}")
        self.status = max(self.status, status)

    def show(self, part: Document) -> None:
        """Print one part of the text now. JSON waits for `finish`."""
        if not self._json and (text := part.text()):
            if self._details and not self._has_shown:
                lines = [render([f"{name}: {x}"]) for name, x in self._details.items()]
                text = "\n".join([*lines, "", text])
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
        """Print the JSON and write the files, if they were asked for. Returns `status`."""
        whole = replace(whole, details=self._details)
        if self._json:
            self._print(whole.json())
        if self._table is not None:
            self.write(partial(_write_table, whole, self._table))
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
            # A reader that has seen enough, such as `head`, is no fault. Windows calls it EINVAL.
            if error.errno not in (errno.EPIPE, errno.EINVAL):
                self.fault(f"Cannot print to standard output: {error.strerror}.", BAD_INPUT)
            if not self._flags:
                raise NothingLeftError(self.status) from error


class NothingLeftError(Exception):
    """Standard output has gone, and no file was asked for, so the command ends with `status`."""

    def __init__(self, status: int) -> None:
        super().__init__(status)
        self.status = status


def _write_table(document: Document, path: str) -> str:
    document.write_table(path)
    return f"Wrote the table {path}"


def _write_report(document: Document, path: str) -> str:
    document.write(path)
    return f"Wrote the report {path}"
