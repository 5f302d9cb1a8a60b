"""What differs between the shells and consoles of Windows and those of other systems."""

import codecs
import glob
import io
import re
import shlex
import sys
import unicodedata
from collections.abc import Sequence

_SIGNS = {"−": "-", "–": "-", "≥": ">=", "≤": "<=", "→": "->", "×": "x", "±": "+/-", "…": "..."}


def _spelled(letter: str) -> str:
    """In ASCII: a sign by its like, a Greek letter by its name, and any other by its code."""
    greek = re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(letter, ""))
    if greek:
        return greek[2].lower() if greek[1] == "SMALL" else greek[2].capitalize()
    return _SIGNS.get(letter) or letter.encode("ascii", "backslashreplace").decode()


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(map(_spelled, error.object[error.start : error.end])), error.end


def spell_out_what_cannot_be_encoded() -> None:
    """Windows gives redirected output a code page, such as 1252, which has no Greek letters."""
    codecs.register_error("runout", _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="runout")


def _is_windows() -> bool:
    return sys.platform == "win32"


def command_line(words: Sequence[str]) -> str:
    """As it is typed here. Windows' cmd takes no single quotes."""
    if not _is_windows():
        return shlex.join(words)
    plain = re.compile(r"[\w+=:./\\-]+").fullmatch
    return " ".join(x if plain(x) else '"' + x.replace('"', '\\"') + '"' for x in words)


def expanded(paths: Sequence[str]) -> list[str]:
    """The shells of Windows leave a pattern such as *.csv to the program."""
    if not _is_windows():
        return list(paths)
    # There, brackets are part of a name, and * and ? never are.
    return [x for path in paths for x in sorted(glob.glob(path.replace("[", "[[]"))) or [path]]
