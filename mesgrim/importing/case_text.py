"""The text of a ``case.yaml``: an entry to a line, or to a few, as a person would write it."""

import json
import math
import re
from collections.abc import Iterator
from typing import Any

from mesgrim.files.yaml_scalars import resolve

_WIDTH = 120
_PLAIN = re.compile(r"[A-Za-z0-9](?:[A-Za-z0-9_./()+-]| (?=[A-Za-z0-9(])|:(?=[A-Za-z0-9]))*")


def case_text(content: dict[str, Any]) -> str:
    """Write the keys of a case."""
    lines = []
    for key, value in content.items():
        if len(line := f"{key}: {_flow(value)}") <= _WIDTH and not _is_section(value):
            lines.append(line)
        elif isinstance(value, list):
            lines += [f"{key}:", *(f"  - {_flow(each)}" for each in value)]
        elif isinstance(value, dict):
            lines += [*[""] * _is_section(value), f"{key}:"]
            lines += [line for name, entry in value.items() for line in _entry(name, entry, "  ")]
        else:
            lines.append(line)
    return "\n".join(lines) + "\n"


def _is_section(value: Any) -> bool:
    return isinstance(value, dict) and all(
        isinstance(each, dict) and "by_period" not in each for each in value.values()
    )


def _entry(name: str, value: Any, indent: str) -> Iterator[str]:
    """Break a long mapping between its items."""
    if len(line := f"{indent}{_flow(name)}: {_flow(value)}") <= _WIDTH or not isinstance(value, dict):
        yield line
        return
    yield f"{indent}{_flow(name)}:"
    items = [f"{_flow(key)}: {_flow(each)}" for key, each in value.items()]
    if max(map(len, items)) > _WIDTH - len(indent) - 4:
        yield from (line for key, each in value.items() for line in _entry(key, each, indent + "  "))
        return
    line = f"{indent}  {{{items[0]}"
    for item in items[1:]:
        if len(line) + len(item) + 3 > _WIDTH:
            yield line + ","
            line = f"{indent}   {item}"
        else:
            line += f", {item}"
    yield line + "}"


def _flow(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_flow(key)}: {_flow(each)}" for key, each in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_flow, value)) + "]"
    if isinstance(value, str):
        return value if _PLAIN.fullmatch(value) and resolve(value) == value else json.dumps(value, ensure_ascii=False)
    return {math.inf: ".inf", -math.inf: "-.inf"}.get(value) or json.dumps(value)
