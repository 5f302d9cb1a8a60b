"""A footnote is a remark on each row that bears its sign."""

import re
from collections.abc import Collection

import numpy as np

from .body import Body
from .messages import Notes, quote, rows_phrase
from .numerals import count_numbers

_SIGN = r"[*†‡§+#]+\)?|[¹²³⁴⁵ᵃᵇᶜ]\)?|\(\w\)|\[\w\]|[a-z1-9]\)"
_FOOTNOTE = re.compile(rf"(?:\w+: *)?\(?({_SIGN})[ =:–-]*(\w.*)")
_SIGNED = re.compile(rf"^({_SIGN})|({_SIGN})$")
_FOOT = 10
FOOTNOTE = "footnote"  # the header of their column


def with_footnotes(body: Body, numbers: Collection[int], notes: Notes) -> Body:
    """The table with a column of its footnotes. Signs on the `numbers` are read with those."""
    last = np.arange(max(len(body.rows) - _FOOT, 1), len(body.rows))
    texts = {}
    for row, cells in zip(last.tolist(), body.whole_rows(last), strict=True):
        found = _FOOTNOTE.fullmatch(" ".join(" ".join(cells).split()))
        if found and count_numbers([cells[column] for column in numbers]) < len(numbers):
            texts[found[1].strip("()")] = row, found[2]
    if not texts:
        return body
    remarks, applied = [""] * len(body.rows), set()
    first = min(row for row, _ in texts.values())
    for column in set(range(body.grid.width)) - set(numbers):
        for row, cell in enumerate(body.cells(column)[:first]):
            signed = _SIGNED.search(cell)
            if signed and (sign := signed[0].strip("()")) in texts:
                remarks[row] = texts[sign][1]
                applied.add(sign)
    for row, text in sorted(texts[sign] for sign in applied):
        rows = rows_phrase(body.row_numbers(np.flatnonzero([each == text for each in remarks])))
        notes.remark(f"The footnote in row {body.row_number(row)} ({quote(text)}) is for {rows}.")
    if not applied:
        return body
    body = body.with_columns({body.grid.width: remarks}, {body.grid.width: [FOOTNOTE]})
    return body.only(np.setdiff1d(np.arange(len(remarks)), [texts[sign][0] for sign in applied]))
