"""The public interface is that of interface.txt. To rewrite that file after adding to it:

    RUNOUT_REWRITE_INTERFACE=1 .venv/bin/pytest tests/interface

Annotations are left out, since each version of Python prints them in its own way.
"""

import argparse
import difflib
import inspect
import json
import os
import re
import typing
from pathlib import Path

import pytest

import runout
from interface.examples import MODULES, ROOT, TWO_STRESSES, public, results
from runout._cli.main import _parser, main
from runout._inference.models import DISTRIBUTIONS, PARAMETERS, USPS
from runout._values.result import Result
from standards_data import programme

SNAPSHOT = Path(__file__).with_name("interface.txt")
REWRITE = "RUNOUT_REWRITE_INTERFACE=1 .venv/bin/pytest tests/interface"
# Every other class is a result, whose constructor is private.
MADE_BY_USERS = (runout.Data, runout.Batch, runout.exponential.Field)
PROTOCOLS = ("__call__", "__getitem__", "__iter__", "__len__")
COMMANDS = (
    "fit tests.csv --relationship basquin --distribution lognormal --save fit.json",
    "fit tests.csv --relationship basquin --distribution lognormal --by lot",
    "fit tests.csv --relationship basquin --distribution lognormal --bayes --save posterior.json",
    "predict fit.json --stress 150",
    "predict posterior.json --cycles 1e6",
    "e739 tests.csv --at-stress 150",
    "iiw tests.csv --by lot --slope 3 --welds 2 --structure 4 --class-A 1e12 --class-sigma 0.2",
    "staircase steps.csv",
    "next tests.csv",
    "exponential levels.csv --method cells --at 600 1100",
)


def signature(function):
    """Its parameters, with their kinds and defaults, and the names that `**options` takes."""
    parameters, options = [], ""
    for each in inspect.signature(function).parameters.values():
        if each.kind is each.VAR_KEYWORD and typing.get_origin(each.annotation) is typing.Unpack:
            options = f", options: {' '.join(typing.get_args(each.annotation)[0].__annotations__)}"
        parameters.append(each.replace(annotation=each.empty))
    return f"{inspect.Signature(parameters)}{options}"


def fields(label, values):
    """A line with the keys of the dicts among `values`, then those of what they hold."""
    dicts = [each for each in values if isinstance(each, dict)]
    keys = sorted({key for each in dicts for key in each})
    if keys:
        yield f"{label}: {' '.join(keys)}"
    for key in keys:
        yield from fields(f"{label}.{key}", [each[key] for each in dicts if key in each])
    if items := [item for each in values if isinstance(each, list) for item in each]:
        yield from fields(f"{label}[]", items)


def names():
    for module in MODULES:
        for name in sorted(module.__all__):
            thing, label = getattr(module, name), f"{module.__name__}.{name}"
            if inspect.ismodule(thing):
                yield f"{label}, a module"
            elif thing in MADE_BY_USERS or not inspect.isclass(thing):
                yield label + signature(thing)
            elif thing is runout.CustomRelationship:
                yield f"{label}, a str: {' '.join(x for x in vars(thing) if x[0] != '_')}"
                for make in thing.for_life, thing.for_strength:
                    yield f"{label}.{make.__name__}{signature(make)}"
            elif issubclass(thing, Exception):
                yield f"{label}, a {thing.__base__.__name__}"
            else:
                yield f"{label}, a result"


def models():
    yield f"distributions: {' '.join(DISTRIBUTIONS)}"
    for name, parameters in PARAMETERS.items():
        yield f"{name}: {' '.join(parameters)}; USPs: {' '.join(USPS[name])}"


def members():
    for kind, examples in sorted(results().items(), key=lambda item: item[0].__name__):
        label, first = kind.__name__, examples[0]
        yield ""
        for name in [*public(first), *(name for name in PROTOCOLS if name in dir(first))]:
            member = getattr(first, name)
            ours = inspect.ismethod(member) and member.__module__.startswith("runout")
            yield f"{label}.{name}{signature(member) if ours else ''}"
        yield from fields(f"{label}.to_dict()", [each.to_dict() for each in examples])
        if hasattr(first, "to_pandas"):
            yield f"{label}.to_pandas(): {' '.join(first.to_pandas())}"


def interval_defaults():
    fit, posterior, ranking = (
        results()[kind][0] for kind in (runout.Fit, runout.Posterior, runout.Ranking)
    )
    for label, interval, simulation in [
        ("Fit", fit.life_interval(100), ["replicates", "seed"]),
        ("Posterior", posterior.life_interval(100), []),
        ("Ranking", ranking.life_spread(100).intervals[0], ["replicates", "seed"]),
    ]:
        options = ["confidence", "side", "method", *simulation]
        yield f"{label}: {' '.join(f'{name}={getattr(interval, name)}' for name in options)}"


def flags(parser, label):
    for action in sorted(parser._actions, key=lambda action: action.option_strings):
        if isinstance(action, argparse._SubParsersAction):
            for name, command in sorted(action.choices.items()):
                yield from flags(command, f"{label} {name}")
            continue
        facts = {
            "values": 1 if action.nargs is None else action.nargs,
            "repeats": isinstance(action, argparse._AppendAction) or None,
            "required": action.required or None,
            "default": None if action.nargs == 0 else action.default,
            "choices": action.choices and ",".join(action.choices),
        }
        shown = [f"{name}={value}" for name, value in facts.items() if value is not None]
        yield " ".join([label, *(action.option_strings or [action.metavar]), *shown])


def json_fields(capsys):
    """Those of each command and saved file. It writes to the current folder."""
    table = programme(1, 24).to_pandas()[["stress", "cycles"]]
    table.assign(lot=["a"] * 12 + ["b"] * 12).to_csv("tests.csv", index=False)
    Path("levels.csv").write_bytes(TWO_STRESSES.read_bytes())
    Path("steps.csv").write_bytes((ROOT / "docs/data/staircase.csv").read_bytes())
    for command in COMMANDS:
        assert main([*command.split(), "--json"]) == 0, command
        yield f"runout {command} --json"
        yield from fields("  $", [json.loads(capsys.readouterr().out)])
    for name in ("fit.json", "posterior.json"):
        yield name
        yield from fields("  $", [json.loads(Path(name).read_text(encoding="utf-8"))])


def declarations(text):
    """C++ without comments, with a line for each declaration however it was laid out."""
    yield from re.findall(r'^#include "runout/.*"', text, flags=re.MULTILINE)
    code = " ".join(re.sub(r"//[^\n]*|/\*.*?\*/|^#[^\n]*", "", text, flags=re.S | re.M).split())
    line, braces, brackets = "", 0, 0
    for piece in re.split(r"(\) \{\}|\{\}|\};|[(){};]|(?:public|protected|private):)", code):
        brackets += piece.count("(") - piece.count(")")
        if not brackets and piece in ("}", "};"):
            if line.strip():
                yield "  " * braces + line.strip()
            line, braces = "", braces - 1
        line += piece
        if not brackets and re.fullmatch(r"[{;]|\};?|\) \{\}|\w+:", piece):
            yield "  " * braces + line.strip().replace("( ", "(")
            line, braces = "", braces + (piece == "{")


def test_the_interface_is_that_of_the_snapshot(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    sections = {
        "Python names": names(),
        "Models": models(),
        "Results": members(),
        "Defaults of intervals": interval_defaults(),
        "Command line": flags(_parser(), "runout"),
        "JSON": json_fields(capsys),
        **{
            f"C++ <runout/{header.name}>": declarations(header.read_text(encoding="utf-8"))
            for header in sorted(ROOT.glob("cpp/include/runout/*.hpp"))
        },
    }
    found = [f"The public interface of runout. Written by: {REWRITE}"]
    for heading, lines in sections.items():
        found += ["", f"# {heading}", *lines]
    if os.environ.get("RUNOUT_REWRITE_INTERFACE") == "1":
        SNAPSHOT.write_text("\n".join(found) + "\n", encoding="utf-8")
    pinned = SNAPSHOT.read_text(encoding="utf-8").splitlines()
    if found != pinned:
        diff = difflib.unified_diff(pinned, found, SNAPSHOT.name, "now", lineterm="", n=1)
        pytest.fail(
            "\n".join(diff)
            + "\n\nThe public interface has changed. Additions are fine, but a removal or a change "
            "breaks a promise of docs/reference/compatibility.md. If all of the above are "
            f"additions, rewrite the snapshot with:\n\n    {REWRITE}",
            pytrace=False,
        )


def test_the_snapshot_covers_every_kind_of_result():
    def descendants(kind):
        return {kind}.union(*map(descendants, kind.__subclasses__()))

    covered = {base for kind in results() for base in kind.__mro__}
    assert descendants(Result) - covered == set(), "Add one to tests/interface/examples.py."


def test_only_declarations_count_in_cpp():
    header = "struct A {  // Why.\n  int f(int a,\n        B b = {}) const;\n};\n"
    assert list(declarations(header)) == ["struct A {", "  int f(int a, B b = {}) const;", "};"]
