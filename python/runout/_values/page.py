"""One HTML page of paragraphs, tables and charts, which needs no network and prints well."""

import io
import re
import warnings
from collections.abc import Sequence
from importlib import resources
from typing import Any

import jinja2
from markupsafe import Markup
from matplotlib import style
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from .._base.version import VERSION
from .display import Caution, Chart, Code, Item, Table, cell, is_text, printable, render


def page(title: str, subtitle: str, sections: Sequence[tuple[str, Sequence[Item]]]) -> str:
    """The items under their headings. Every string is escaped, so any of them may be the user's."""
    source = resources.files(__package__).joinpath("page.html").read_text(encoding="utf-8")
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["printable"] = printable
    environment.filters["breakable"] = _breakable
    content = [
        (heading, [_view(item, f"{i}.{j}") for j, item in enumerate(items)])
        for i, (heading, items) in enumerate(sections)
        if items
    ]
    return environment.from_string(source).render(
        title=title, subtitle=subtitle, sections=content, version=VERSION
    )


def _breakable(text: str) -> Any:
    """Escaped `text`, in which a narrow column may break a name such as box_cox."""
    return Markup("<wbr>").join(re.split(r"(?<=[a-z]_)(?=[a-z])", text))


def _view(item: Item, place: str) -> dict[str, Any]:
    """What the template needs of one item."""
    if isinstance(item, Chart):
        return {"kind": "chart", "chart": item, "svg": _svg(item, place)}
    if isinstance(item, Table):
        # A report is a record, so it shows every row, where a terminal drops the middle.
        columns = item.columns.values()
        return {
            "kind": "table",
            "headings": list(item.columns),
            "words": [all(map(is_text, values)) for values in columns],
            "rows": [list(map(cell, row)) for row in zip(*columns, strict=True)],
        }
    if isinstance(item, Caution):
        return {"kind": "caution", "text": item.text}
    if isinstance(item, Code):
        return {"kind": "code", "text": render([item])}
    return {"kind": "paragraph", "text": item}


def _svg(chart: Chart, place: str) -> str:
    """The chart as an <svg> element, the same whatever the user's Matplotlib settings."""
    # The salt keeps the ids of clip paths and markers apart between the charts of one page.
    settings = {"svg.fonttype": "none", "svg.hashsalt": place, "font.size": 9.5}
    text = io.StringIO()
    with style.context(["default", settings]), warnings.catch_warnings():
        # Text stays text, so the browser finds the glyphs that Matplotlib's font lacks.
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not")
        layout = ConstrainedLayoutEngine()
        figure = Figure(figsize=(3.6, 3.0) if chart.small else (6.8, 4.3), dpi=72, layout=layout)
        FigureCanvasSVG(figure)
        # Near the final margins, so that a legend is placed for axes of the right size.
        figure.subplotpars.update(left=0.1, right=0.98, bottom=0.11, top=0.93)
        chart.draw(figure.add_subplot())
        # A figure that still had its layout engine would be drawn twice.
        layout.execute(figure)
        figure.set_layout_engine(None)
        blank = dict.fromkeys(("Creator", "Date", "Format", "Type"))
        figure.savefig(text, format="svg", dpi=200, metadata=blank)
    svg = text.getvalue()
    # Inside HTML the prologue and namespaces are not needed, and group ids would repeat.
    svg = re.sub(r' xmlns(:xlink)?="[^"]*"', "", svg[svg.index("<svg") :], count=2)
    return re.sub(r'<g id="[^"]*"', "<g", svg)
