"""Analysing several sets of data in turn. One that fails never stops the others."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from .._base.errors import FitError
from .._base.workers import counting
from .._reports.source import Failure, Source
from .._values.document import Document
from .output import BAD_INPUT, NO_ESTIMATE, Output

_Result = TypeVar("_Result")


def in_turn(
    sources: Sequence[Source], analyse: Callable[[Source], _Result], output: Output
) -> Iterator[_Result | Failure]:
    """The result of each set, as it comes. The error of a set that stands alone is raised."""
    if len(sources) == 1:
        yield analyse(sources[0])
        return
    for done, source in enumerate(sources):
        result: _Result | Failure
        try:
            with counting(f"Set {done + 1} of {len(sources)}", done, len(sources)):
                result = analyse(source)
        except (ValueError, FitError, ArithmeticError) as error:
            result = Failure(source, str(error).removeprefix(f"{source.title}: "))
            status = BAD_INPUT if isinstance(error, ValueError) else NO_ESTIMATE
            output.fault(f"{source.title}: {result.reason}", status)
        yield result


def parts_in_turn(
    sources: Sequence[Source], analyse: Callable[[Source], Document], output: Output
) -> Iterator[Document]:
    """As `in_turn`, for an analysis whose result is a part of a document."""
    for result in in_turn(sources, analyse, output):
        yield result.document() if isinstance(result, Failure) else result
