"""Tables of fatigue tests, as laboratories save them.

`sources` turns a file into a `Grid` of cells, `layout` finds the header and the `Body` under it,
and `specimens` takes that through `columns`, `quantities`, `rows`, `groups` and `status`.
`plausibility`, `validity` and `unread` then hold the reading against the rest of the table.
Every word that is understood is in `vocabulary`.
"""

from .api import read, read_groups

__all__ = ["read", "read_groups"]
