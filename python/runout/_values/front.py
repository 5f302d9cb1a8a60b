"""The first page of a report, which stands alone."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from .._base.arrays import Floats
from .data import Data
from .display import Block, Chart


class Sketch(NamedTuple):
    """One set in a plot of several: its specimens, and the cycles and stress along its curves."""

    data: Data
    median: tuple[Floats, Floats] | None = None
    design: tuple[Floats, Floats] | None = None
    is_converted: bool = False  # to one condition, by the effects of a fit


@dataclass(frozen=True)
class Front:
    """`facts` identify the tests and the method. The `answer` stands under the `heading`.

    Of the `notes` of the data, those that are doubts stand first among the `doubts`.
    """

    facts: Mapping[str, str]
    chart: Chart | None
    answer: Sequence[Block]
    doubts: Sequence[str]
    heading: str = "Design values"
    sketch: Sketch | None = None
    notes: Sequence[str] = ()
