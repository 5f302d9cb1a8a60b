"""The account of what was read, with which every document starts."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

from .._base.errors import DataError
from .._values.data import Data, counted, counts_of, doubts_among, remarks_among
from .._values.display import Block, Caution
from .._values.document import Document, Section
from .._values.spreadsheet import Row, described


@dataclass(frozen=True)
class Source:
    """One set of data, and where it came from."""

    data: Data
    name: str
    group: Any = None  # its label, with --by
    columns: Mapping[str, str] = field(default_factory=dict)

    @property
    def title(self) -> str:
        return self.name if self.group is None else f"{self.name}, {group_label(self.group)}"

    @property
    def tag(self) -> str:
        """What ends each heading of a group's sections."""
        return "" if self.group is None else f" ({self.title})"

    @contextmanager
    def named_in_errors(self) -> Iterator[None]:
        """A refusal of these data also gives their notes, since a guess may be its cause."""
        try:
            yield
        except DataError as error:
            raise DataError(" ".join([f"{self.title}: {error}", *self.data.notes])) from error

    def fields(self) -> dict[str, Any]:
        return {"name": self.name, "group": self.group, "data": data_fields(self.data)}

    def row(self, method: str | None, figures: Row, doubts: Sequence[str]) -> Row:
        """For a spreadsheet."""
        data, group = self.data, self.group
        label = group_label(group) if isinstance(group, tuple) else group
        return {
            **({} if group is None else {"group": label}),
            "name": self.name,
            **counts_of(data),
            **described(data.measure, data.stress_unit, method),
            "doubts": " ".join(dict.fromkeys([*doubts_among(data.notes), *doubts])),
            "notes": " ".join(remarks_among(data.notes)),
            **figures,
        }

    def part(
        self,
        document: Document,
        method: str | None,
        figures: Row,
        headline: Row,
        findings: Sequence[str] = (),
    ) -> Document:
        """The `document` of this set, with its row of `figures` and its `headline` among others.

        `findings` are doubts that the document shows otherwise than as cautions.
        """
        doubts = list(dict.fromkeys([*document.cautions(), *findings]))
        row = self.row(method, figures, doubts)
        return replace(document, rows=[row], headline=headline, doubts=doubts)

    def blocks(self) -> list[Block | Caution]:
        title = self.name if self.group is None else f"{self.name}, group {group_label(self.group)}"
        return account(title, counts_of(self.data), self.columns, self.data.notes)


@dataclass(frozen=True)
class Failure:
    """A set whose analysis failed. It keeps its place among the others."""

    source: Source
    reason: str

    def fields(self) -> dict[str, Any]:
        return {**self.source.fields(), "error": self.reason}

    def section(self) -> Section:
        caution = Caution(f"This set was not analysed. {self.reason}")
        return Section(self.source.title, [*self.source.blocks(), caution])

    def document(self) -> Document:
        document = Document(self.source.title, [self.section()], self.fields())
        return self.source.part(document, None, {}, {})


def group_label(group: Any) -> str:
    return " / ".join(map(str, group)) if isinstance(group, tuple) else str(group)


def data_fields(data: Data) -> dict[str, Any]:
    """What was read, for JSON."""
    return {**counts_of(data), "notes": data.notes}


def account(
    title: str, counts: Mapping[str, float], columns: Mapping[str, str], notes: Sequence[str]
) -> list[Block | Caution]:
    """The specimens, the columns that they were read from, the notes and the doubts."""
    specimens, kinds = counted(counts)
    return [
        f"{title}: {specimens} ({kinds})",
        *how_read(columns, notes),
        *map(Caution, doubts_among(notes)),
    ]


def how_read(columns: Mapping[str, str], notes: Sequence[str]) -> list[str]:
    """The columns, and the notes that are no doubts."""
    read = ", ".join(f"{role} from {header}" for role, header in columns.items())
    return [*[f"Read {read}."] * bool(read), *(f"Note: {note}" for note in remarks_among(notes))]
