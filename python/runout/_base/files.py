"""Writing a file so that a failure leaves what was there before."""

import os
from collections.abc import Iterable
from pathlib import Path


def write_text(path: str | os.PathLike[str], text: str) -> None:
    """Write `text` as UTF-8 beside `path`, then move it into place in one step."""
    content = text.encode("utf-8", errors="backslashreplace")
    target = Path(path).expanduser()
    try:
        if target.exists() and not target.is_file():
            # A pipe or a device is written to, never replaced. A folder raises.
            target.write_bytes(content)
        else:
            _replace(target.resolve(), content)
    except OSError as error:
        raise type(error)(f"Cannot write {os.fspath(path)}: {error.strerror}.") from error


def check_is_not_input(what: str, path: str | None, inputs: Iterable[str]) -> None:
    """Refuse to write `what` over a file that is being read."""
    if path is None or not (target := Path(path).expanduser()).exists():
        return
    for name in inputs:
        source = Path(name).expanduser()
        if source.exists() and source.samefile(target):
            raise ValueError(f"{what} would overwrite {name}: give it another name.")


def _replace(target: Path, content: bytes) -> None:
    draft = target.with_name(f".runout-{os.urandom(6).hex()}.tmp")
    try:
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
