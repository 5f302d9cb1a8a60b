"""What import-linter does not hold of the layout: few flat modules, and private names kept."""

import ast
from pathlib import Path

SOURCE = Path(__file__).parents[2] / "python/runout"


def is_private(name):
    return name.startswith("_") and not name.endswith("__")


def intrusions(text):
    """Each private name that is reached through another object, or imported from its module."""
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, ast.Attribute) and is_private(node.attr):
            if ast.unparse(node.value) not in ("self", "cls", "super()"):
                yield ast.unparse(node)
        elif isinstance(node, ast.ImportFrom) and node.module:
            yield from (each.name for each in node.names if is_private(each.name))
        elif isinstance(node, ast.Call) and ast.unparse(node.func) in ("getattr", "setattr"):
            name = node.args[1]
            if isinstance(name, ast.Constant) and is_private(name.value):
                yield ast.unparse(node)


def test_intrusions_are_recognised():
    text = "from .a import _b, c\nfrom . import _core\nself._d._e, f.__name__, getattr(g, '_h')"
    assert sorted(intrusions(text)) == ["_b", "getattr(g, '_h')", "self._d._e"]


def test_few_private_names_are_used_by_others():
    files = sorted(SOURCE.rglob("*.py"))
    assert len(files) > 100
    found = [f"{f.name}: {use}" for f in files for use in intrusions(f.read_text(encoding="utf-8"))]
    assert len(found) <= 20, found


def test_few_private_modules_lie_flat():
    assert 1 <= sum(is_private(file.stem) for file in SOURCE.glob("*.py")) <= 5
