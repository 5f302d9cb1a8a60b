"""The code in docs/guides/cpp.md is that of the examples, which CI compiles and runs."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[2]


def test_each_snippet_is_part_of_an_example():
    files = [path for path in (ROOT / "cpp/examples").iterdir() if path.is_file()]
    examples = [" ".join(path.read_text(encoding="utf-8").split()) for path in files]
    page = (ROOT / "docs/guides/cpp.md").read_text(encoding="utf-8")
    snippets = re.findall(r"```(?:cpp|cmake)\n(.*?)```", page, re.DOTALL)
    assert len(snippets) >= 6
    for snippet in snippets:
        assert any(" ".join(snippet.split()) in example for example in examples), snippet
