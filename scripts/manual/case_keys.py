"""The reference of case keys."""

import json
from collections.abc import Iterator
from typing import Any

from scripts.manual.case_schema import schema
from scripts.manual.tables import plain, table

_OPENING = """\
# Case keys

Every key of `case.yaml`. [Cases](../cases.md) explains the forms that a value may take. A bare number is in the unit
given here; `capex`, `unit_cost` and `fom` must carry their own. `NAME` is a name of your choice.

To have an editor complete and check the keys, copy [case.schema.json](case.schema.json) beside the case, and begin the
case with this line. It works wherever the YAML language server does, as in VS Code with the YAML extension.

```yaml
# yaml-language-server: $schema=case.schema.json
```

The schema knows keys and types. Only `mesgrim check` also knows units, ranges, tables and the keys inside scenarios."""
_HEADER = ("Key", "Meaning", "Default", "Takes", "Varies by")
_VARIES = {"never": "", "period": "node, period", "time": "node, period, draw, time"}
_WITHOUT_NODES = ("Top level", "`pathway`", "`targets.NAME`", "`groups.NAME`")


def markdown() -> str:
    """Give a table for each section of a case."""
    whole = schema()
    return "\n\n".join([_OPENING, *_sections(whole, "", whole["$defs"])])


def _sections(section: dict[str, Any], path: str, definitions: dict[str, Any]) -> Iterator[str]:
    title = f"`{path}`" if path else "Top level"
    fields = section["properties"]
    yield f"## {title}"
    yield plain(section.get("description", ""))
    required = section.get("required", ())
    yield table(_HEADER, [_row(key, field, key in required, title) for key, field in fields.items()])
    for key, field in fields.items():
        inner, keys = _first_form(field), [path, key]
        if isinstance(each := inner.get("additionalProperties"), dict):
            inner, keys = each, [*keys, "NAME"]
        inner = inner.get("items", inner)
        if "$ref" in inner:
            named = _first_form(definitions[inner["$ref"].split("/")[-1]])
            yield from _sections(named, ".".join(keys).lstrip("."), definitions)


def _row(key: str, field: dict[str, Any], required: bool, title: str) -> tuple[str, ...]:
    default = field.get("default")
    shown = "" if default in (None, "", [], {}) else f"`{default if isinstance(default, str) else json.dumps(default)}`"
    varies = _VARIES.get(field.get("varies"), field.get("varies", ""))
    if title in _WITHOUT_NODES:
        varies = varies.removeprefix("node").lstrip(", ")
    elif title == "`networks.NAME`":
        varies = varies.replace("node", "edge")
    return f"`{key}`", plain(field["description"]), "required" if required else shown, _takes(field), varies


def _takes(field: dict[str, Any]) -> str:
    if "range" in field:
        return ", ".join(filter(None, (field["unit"], field["range"])))
    form = _first_form(field)
    if choices := form.get("enum"):
        return ", ".join(f"`{json.dumps(each).strip(chr(34))}`" for each in choices)
    if form.get("type") == "integer":
        ends = [f"{word} {form[end]}" for word, end in (("from", "minimum"), ("to", "maximum")) if end in form]
        return " ".join(("a whole number", *ends))
    return {"boolean": "`true`, `false`", "array": "a list", "object": "a mapping"}.get(str(form.get("type")), "")


def _first_form(field: dict[str, Any]) -> dict[str, Any]:
    return _first_form(field["anyOf"][0]) if "anyOf" in field else field
