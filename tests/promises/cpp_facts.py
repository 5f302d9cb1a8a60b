"""The C++ part of a snapshot as facts. Private members and `detail` are no part of the promise."""

import re
from functools import cache
from itertools import takewhile


def split(text):
    """At the commas that no bracket encloses."""
    parts, depth = [""], 0
    for character in text:
        depth += (character in "(<{") - (character in ")>}")
        if character == "," and not depth:
            parts.append("")
        else:
            parts[-1] += character
    return [part.strip() for part in parts if part.strip()]


def of_enumerators(scope, text):
    value = -1
    for each in split(text):
        name, _, given = each.partition(" = ")
        value = int(given) if given else value + 1
        yield f"{scope}::{name} is {value}"


def of_function(scope, head, rest):
    """Each list of types that it can be called with, and the defaults. `rest` follows its "("."""
    end = next(i for i in range(len(rest)) if rest.count(")", 0, i + 1) > rest.count("(", 0, i + 1))
    qualifiers = re.sub(r"( : .*| \{\}?|;)$", "", rest[end + 1 :])
    types = []
    for parameter in split(rest[:end]):
        declared, _, default = parameter.partition(" = ")
        if default:
            yield f"{scope}: {head}({', '.join(types)}){qualifiers}"
        types.append(re.sub(r" \w+$", "", declared))
        if default:
            yield f"{scope}: {head}({', '.join(types)} = {default}, ...)"
    yield f"{scope}: {head}({', '.join(types)}){qualifiers}"


def fields(line):
    first, *others = split(line.rstrip(";"))
    kind = re.match(r"(.*?) \w+( = .*)?$", first)[1]
    return [first, *(f"{kind} {each}" for each in others)]


def of_scope(scope, lines, is_public=True):
    """`lines` are those between its braces, less the indentation of the scope."""
    members = []
    for number, line in enumerate(lines):
        if line.startswith((" ", "}", "#")):
            continue
        if line in ("public:", "protected:", "private:"):
            is_public = line != "private:"
        elif not is_public or line == "namespace detail {":
            continue
        elif opened := re.search(r"\b(namespace|enum class|struct|class) (\w+)[^()<>]*\{$", line):
            kind, name = opened[1], f"{scope}::{opened[2]}"
            inside = [x[2:] for x in takewhile(lambda x: x[0] == " ", lines[number + 1 :])]
            yield f"{scope}: {line.removesuffix(' {')}"
            if kind == "enum class":
                yield from of_enumerators(name, " ".join(inside))
            else:
                yield from of_scope(name, inside, kind != "class")
        elif re.fullmatch(r"using .*|(struct|class) \w+;", line):
            yield f"{scope}: {line}"
        elif call := re.fullmatch(r"((?:<.*?>|operator\(\)|operator\W+?|[^(=<])+)\((.*)", line):
            yield from of_function(scope, call[1], call[2])
        elif re.match("(inline|static|constexpr) ", line):
            yield f"{scope}: {line}"
        else:
            members += fields(line)
    # Braces initialise a struct in the order of its fields.
    yield from (f"{scope}: field {place} is {each}" for place, each in enumerate(members, 1))


@cache
def of_header(lines):
    return tuple(of_scope("", lines))


def cpp_facts(headers):
    """All that a program gets from each header, with those that it includes."""

    def reached(name):
        included = re.findall(r'#include "(.*)"', "\n".join(headers[name]))
        return {name}.union(*map(reached, included))

    for name in headers:
        for each in reached(name):
            yield from (f"<{name}> {fact}" for fact in of_header(headers[each]))
