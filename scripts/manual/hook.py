"""An MkDocs hook. It replaces a line that names a module of this package by what that module gives."""

import re
import sys
from importlib import import_module
from pathlib import Path
from typing import Any

_ROOT = str(Path(__file__).resolve().parents[2])


def on_page_markdown(markdown: str, **_: Any) -> str:
    """Fill in the generated parts of a page."""
    if _ROOT not in sys.path:  # MkDocs loads this file by its path, outside any package
        sys.path.append(_ROOT)
    return re.sub(
        r"^`mkdocs build` fills in the rest of this page, by `scripts/manual/(\w+)\.py`\.$",
        lambda found: import_module(f"scripts.manual.{found[1]}").markdown(),
        markdown,
        flags=re.MULTILINE,
    )
