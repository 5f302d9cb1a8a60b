"""Writing a file so that nothing is lost: no file of another kind, and none by a failure."""

import errno
import os
import re
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

Name = str | os.PathLike[str]


class Kind(NamedTuple):
    """A file is of this kind if the pattern `start` matches it and it has the `end`, or by one of
    the `suffixes`.
    """

    name: str
    start: bytes
    suffixes: tuple[str, ...] = ()
    end: bytes = b""


# Not any HTML, since test rigs export it under names such as .xls.
PAGE = Kind("a report", rb"(?s)<!DOCTYPE html>.*default-src 'none'; style-src", (".html", ".htm"))
SAVED = Kind("a result saved by runout", rb'\s*\{\s*"format":\s*"runout ')
PICTURE = Kind("a picture", rb"(?s)\x89PNG|%PDF|\s*(<\?xml.*)?<svg")

_HELD = "it is open in another program, such as Excel, or protected. Close it, or give another name"


def write_text(path: Name, text: str, kind: Kind) -> None:
    write_bytes(path, text.encode("utf-8", errors="backslashreplace"), kind)


def write_bytes(path: Name, content: bytes, kind: Kind) -> None:
    """Write beside `path`, then move that into place in one step."""
    check_output(path, kind)
    target = Path(path).expanduser()
    with _writing(path):
        if _is_stream(target):
            target.write_bytes(content)
        else:
            _replace(target.resolve(), content)


def check_names_a_file(path: Name) -> None:
    """Refuse the name of a folder, whether or not it exists."""
    with _writing(path):
        if os.path.basename(path) in ("", ".", "..") or Path(path).expanduser().is_dir():
            raise IsADirectoryError(errno.EISDIR, "it is a folder, so add the name of a file")


def check_output(path: Name, kind: Kind) -> None:
    """Refuse a path that cannot be written, or where a file of another kind would be lost."""
    check_names_a_file(path)
    with _writing(path):
        if _is_stream(target := Path(path).expanduser()):
            return
        target = Path(os.path.realpath(target))
        if not target.parent.is_dir():
            raise FileNotFoundError(errno.ENOENT, "its folder does not exist, so make that first")
        # Only a trial tells, since on Windows os.access takes every folder for writable.
        with _denied("its folder is read-only, so choose another"), _draft_beside(target) as draft:
            draft.touch()
        if not target.exists():
            return
        with _denied(_HELD):
            # Windows lets no one write or replace a file that Excel has open.
            target.open("r+b" if os.access(target, os.W_OK) else "rb").close()
        if not _is_of(kind, target):
            raise FileExistsError(
                errno.EEXIST,
                f"a file of that name exists and is not {kind.name}. Give another name, or delete "
                "that file",
            )


@contextmanager
def _writing(path: Name) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise type(error)(f"Cannot write {os.fspath(path)}: {error.strerror}.") from error


@contextmanager
def _denied(why: str) -> Iterator[None]:
    try:
        yield
    except PermissionError as error:
        raise PermissionError(error.errno, why) from error


@contextmanager
def _draft_beside(target: Path) -> Iterator[Path]:
    draft = target.with_name(f".runout-{os.urandom(6).hex()}.tmp")
    try:
        yield draft
    finally:
        draft.unlink(missing_ok=True)


def _is_stream(target: Path) -> bool:
    """A pipe or a device is written to, never replaced."""
    try:
        return not stat.S_ISREG(target.stat().st_mode)
    except (FileNotFoundError, NotADirectoryError):
        return False


def _is_of(kind: Kind, file: Path) -> bool:
    if file.suffix.lower() in kind.suffixes:
        return True
    with file.open("rb") as opened:
        start = opened.read(1024)
        opened.seek(max(file.stat().st_size - len(kind.end), 0))
        end = opened.read(len(kind.end))
    return not start or (re.match(kind.start, start) is not None and end == kind.end)


def _replace(target: Path, content: bytes) -> None:
    with _draft_beside(target) as draft:
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        mode = (target if target.exists() else draft).stat().st_mode
        with _denied(_HELD):
            draft.replace(target)
    # Afterwards, since Windows could not delete a read-only draft.
    if target.stat().st_mode != mode:
        target.chmod(mode)
