"""The `runout` command: picks a subcommand, and turns errors into messages and exit statuses."""

import argparse
import gc
import sys
import warnings
from collections.abc import Sequence
from types import ModuleType

from .. import _core
from .._base.errors import FitError, RunoutWarning
from .._base.version import VERSION
from .._base.workers import default_threads
from .._values.display import Code
from . import e739, exponential, fit, iiw, next_stress, predict, rules, staircase
from .formulas import FormulaError
from .output import BAD_INPUT, NO_ESTIMATE, NothingLeftError, tell
from .shell import spell_out_what_cannot_be_encoded

# Each has `register(subparsers)`, which sets `run(arguments) -> exit status` as a default.
_COMMANDS: tuple[ModuleType, ...] = (
    fit,
    predict,
    staircase,
    next_stress,
    e739,
    iiw,
    rules,
    exponential,
)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="runout", description="Statistics of fatigue tests.")
    parser.add_argument(
        "--version", action="version", version=f"runout {VERSION} ({_core.ISA} build)"
    )
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for command in _COMMANDS:
        command.register(subparsers)
    # An abbreviated flag would stop working when a later version adds one like it.
    for each in (parser, *subparsers.choices.values()):
        each.allow_abbrev = False
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Exit status: 0, 1 where there is no estimate, 2 for bad input."""
    argv = sys.argv[1:] if argv is None else argv
    spell_out_what_cannot_be_encoded()
    arguments = _parser().parse_args(argv)
    arguments.argv = argv
    try:
        with warnings.catch_warnings(), default_threads(arguments.threads):
            warnings.simplefilter("default", RunoutWarning)
            warnings.showwarning = lambda message, *_, **__: tell(f"warning: {message}")
            status: int = arguments.run(arguments)
    except NothingLeftError as stop:
        return stop.status
    except FitError as error:
        tell(f"error: {error}")
        return NO_ESTIMATE
    except FormulaError as error:
        mistake, *marked = str(error).split("\n")
        tell(f"error: {mistake}", *[Code("\n".join(marked))] * bool(marked))
        return BAD_INPUT
    except (ValueError, OSError, ImportError) as error:
        tell(f"error: {error}")
        return BAD_INPUT
    except KeyboardInterrupt:
        return 130
    return status


def command() -> int:
    """`main`, for a process that ends with it."""
    # Imports make many objects that last. Searching them for cycles, on the way and again on exit,
    # would take a tenth of the time of a report.
    gc.set_threshold(200_000)
    status = main()
    gc.freeze()
    return status
