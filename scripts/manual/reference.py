"""The files of ``docs/reference``."""

import json
import re
from pathlib import Path

from scripts.manual import case_keys, case_schema, commands, python_api

FOLDER = Path(__file__).resolve().parents[2] / "docs/reference"
COMMAND = "python -m scripts.manual"

_PAGES = {
    "case-keys.md": (case_keys.markdown, "the declarations in `mesgrim/schema/`"),
    "commands.md": (commands.markdown, "the commands' help"),
    "python-api.md": (python_api.markdown, "the docstrings"),
}


def files() -> dict[str, str]:
    """Give the text of each file, by its name."""
    texts = {"case.schema.json": json.dumps(case_schema.schema(), indent=1) + "\n"}
    for name, (markdown, source) in _PAGES.items():
        title, _, body = re.sub(r"\n{3,}", "\n\n", markdown()).strip().partition("\n\n")
        notice = f"*This page is generated from {source}. To change it, edit those and run `{COMMAND}`.*"
        texts[name] = f"{title}\n\n{notice}\n\n{body}\n"
    return texts
