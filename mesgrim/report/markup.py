"""Turn a page into HTML."""

import json
import numbers
import sys
from collections.abc import Sequence
from functools import cache
from importlib import resources
from pathlib import Path
from typing import Any
from urllib.parse import quote

import jinja2
import pandas as pd
from markupsafe import Markup

from mesgrim.files import write_file
from mesgrim.report.drawing.screen import describe
from mesgrim.report.drawing.steps import describe_steering, describe_timeline
from mesgrim.report.figures import Figure, Timeline
from mesgrim.report.numbers import MISSING, number
from mesgrim.report.page import Block, Page
from mesgrim.report.palette import DARK

MOST_ROWS = 2000


def whole_page(page: Page) -> str:
    """Give the HTML file, with its styles, scripts and data inside it."""
    figures = page.figures()
    data = json.dumps(list(map(_described, figures.values())), separators=(",", ":"), allow_nan=False)
    library = resources.files("plotly") / "package_data" / "plotly.min.js"
    return (
        _templates()
        .get_template("page.html")
        .render(
            page=page,
            sections=[section for section in page.sections if section.blocks],
            keys=iter(figures),
            data=Markup(data.replace("<", "\\u003c")),
            plotly=Markup(library.read_text(encoding="utf-8") if figures else ""),
            dark=DARK,
            version=sys.modules["mesgrim"].__version__,
        )
    )


def write_page(page: Page, path: Path) -> Path:
    """Write the HTML file, in full or not at all."""
    text = whole_page(page)
    with write_file(path) as temporary:
        temporary.write_text(text, encoding="utf-8", errors="replace")
    return path


def fragment(title: str, blocks: Sequence[Block]) -> str:
    """Give blocks other than figures as a piece of HTML for a notebook."""
    return _templates().get_template("fragment.html").render(title=title, blocks=blocks)


def _described(figure: Figure) -> dict[str, Any]:
    if isinstance(figure, Timeline):
        return describe_timeline(figure) | {"steered": True}
    return _without_repeats(describe(figure))


def _without_repeats(described: dict[str, Any]) -> dict[str, Any]:
    """Write ``same`` for an x that the trace before has too. page.js undoes this."""
    before = None
    for trace in described["data"]:
        x = trace.get("x")
        if x and x == before:
            trace["x"] = "same"
        before = x
    return described


@cache
def _templates() -> jinja2.Environment:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("mesgrim.report", "assets"),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    templates.filters |= {"kind": _kind, "cell": _cell, "local": _local, "next": next}
    templates.filters["clock"] = lambda block: json.dumps(describe_steering(block), separators=(",", ":"))
    templates.tests["numeric_column"] = pd.api.types.is_any_real_numeric_dtype
    templates.globals["most_rows"] = MOST_ROWS
    return templates


def _kind(block: Block) -> str:
    return "Figure" if isinstance(block, Figure) else type(block).__name__


def _cell(value: Any, digits: int) -> str:
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return MISSING
    if pd.api.types.is_bool(value):
        return "yes" if value else "no"
    if not isinstance(value, numbers.Real):
        return str(value)
    return str(value) if isinstance(value, numbers.Integral) else number(value, digits)


def _local(path: str) -> str:
    """Make a relative address, which no name can turn into another scheme or host."""
    return "./" + quote(path)
