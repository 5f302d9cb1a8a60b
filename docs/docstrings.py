"""How the site reads the docstrings of classes (see mkdocs.yml)."""

import re

import griffe

ENTRY = re.compile(r"^    (\w+(?:, \w+)*):", re.MULTILINE)


class Attributes(griffe.Extension):
    """An entry under "Attributes:" may name several, and each is shown only there."""

    def on_class_members(self, *, cls, **_):
        if not cls.docstring:
            return
        text, heading, entries = cls.docstring.value.partition("Attributes:\n")
        for name in ", ".join(ENTRY.findall(entries)).split(", "):
            if name in cls.members and not cls.members[name].docstring:
                del cls.members[name]
        # Griffe takes whatever follows a plain space for a type.
        entries = ENTRY.sub(lambda entry: entry[0].replace(", ", ",\N{NO-BREAK SPACE}"), entries)
        cls.docstring.value = text + heading + entries
