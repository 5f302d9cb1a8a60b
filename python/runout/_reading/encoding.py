"""The encoding of a text file."""

import codecs

from .._base.errors import DataError

# UTF-32 comes first, since its mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_PIECE = 1 << 20


def detect(content: bytes) -> str:
    for mark, name in _MARKS.items():
        if content.startswith(mark):
            return name
    # Without a mark, UTF-16 shows by the zero in every other byte of digits and Latin letters.
    start = content[:4096]
    for name, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > 0.7 * len(high_bytes):
            return name
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for offset in range(0, len(content), _PIECE):
            decoder.decode(content[offset : offset + _PIECE])
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"


def not_text() -> DataError:
    return DataError(
        "The file is not text, or a workbook (xlsx, xls, ods), or it is damaged. "
        "Save the table again in one of those forms."
    )
