"""A snapshot of the interface as single facts, on each of which a program may rely.

An addition leaves every fact in place. A removal or a change loses one, or adds a `Demand`.
"""

import ast
import re
from functools import cache
from typing import NamedTuple

from promises.cpp_facts import cpp_facts


class Demand(NamedTuple):
    """What a call must give. A new one breaks the callers of `owner`."""

    owner: str
    what: str


def of_signature(name, parameters):
    arguments = ast.parse(f"def f({parameters}): ...").body[0].args
    ordered = arguments.posonlyargs + arguments.args
    defaults = [None] * (len(ordered) - len(arguments.defaults)) + arguments.defaults
    yield name
    yield f"{name} can be called"
    for place, each in enumerate(ordered, 1):
        yield f"{name} takes {each.arg} in place {place}"
    for each in arguments.args + arguments.kwonlyargs:
        yield f"{name} takes {each.arg} by name"
    if arguments.vararg:
        yield f"{name} takes any number of arguments after the first {len(ordered)}"
    for each, default in zip(
        ordered + arguments.kwonlyargs, defaults + arguments.kw_defaults, strict=True
    ):
        if default is None:
            yield Demand(name, each.arg)
        else:
            yield f"{name} has the default {each.arg}={ast.unparse(default)}"


def of_words(line):
    label, words = line.split(": ")
    return (f"{label} has {word}" for word in words.split())


def of_python(lines):
    for line in lines:
        if call := re.fullmatch(r"([\w.]+)\((.*)\)(?:, options: (.*))?", line):
            yield from of_signature(call[1], call[2])
            yield from (f"{call[1]} takes {each} by name" for each in (call[3] or "").split())
        elif ": " in line:
            yield from of_words(line)
        else:
            yield line if ", a " in line else f"{line}, an attribute"


def of_models(lines):
    for line in lines:
        name, lists = line.split(": ", 1)
        if name == "distributions":
            yield from of_words(line)
        else:
            # Arrays of parameters and of USPs are in this order, and of this length.
            yield f"{name} has the parameters {lists}"


def of_flags(lines):
    for line in lines:
        start, rest = line.split(" values=")
        command, names = re.fullmatch(r"(runout(?: [a-z][\w-]*)?) (.*)", start).groups()
        traits = dict(re.findall(r"(\w+)=(.*?)(?= \w+=|$)", f"values={rest}"))
        yield command
        for flag in (f"{command} {name}" for name in names.split()):
            yield flag
            yield f"{flag} takes values: {traits['values']}"
            yield f"{flag} has the default {traits.get('default')}"
            if "repeats" in traits:
                yield f"{flag} repeats"
            if "required" in traits:
                yield Demand(command, names)
            if "choices" in traits:
                yield Demand(flag, "one of a list of choices")
                yield from (f"{flag} takes {each}" for each in traits["choices"].split(","))


def of_json(lines):
    for line in lines:
        if not line.startswith(" "):
            source = line
        else:
            yield from of_words(f"{source} {line.strip()}")


READERS = {
    "Python names": of_python,
    "Models": of_models,
    "Results": of_python,
    "Defaults of intervals": of_python,
    "Command line": of_flags,
    "JSON": of_json,
}


@cache
def of_section(heading, *lines):
    return frozenset(READERS[heading](lines))


def facts(snapshot):
    found, headers = set(), {}
    for section in snapshot.split("\n# ")[1:]:
        heading, *lines = filter(None, section.splitlines())
        if header := re.fullmatch(r"C\+\+ <(.*)>", heading):
            headers[header[1]] = tuple(lines)
        else:
            found |= of_section(heading, *lines)
    return found.union(cpp_facts(headers))


def breaks(old, new):
    """How the snapshot `new` fails a program that was written against `old`."""
    before, now = facts(old), facts(new)
    lost = [f"Lost: {each}" for each in before - now if not isinstance(each, Demand)]
    demanded = [
        f"New: {each.owner} needs {each.what}"
        for each in now - before
        if isinstance(each, Demand) and each.owner in before
    ]
    return sorted(lost + demanded)
