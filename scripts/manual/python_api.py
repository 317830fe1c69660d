"""The reference of the Python interface, from signatures and NumPy-style docstrings."""

import inspect
import re
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import mesgrim
from scripts.manual.tables import table

_OPENING = """\
# Python API

The names on this page, and `mesgrim.__version__`, are the public interface.
[Python](../python.md) shows them in use."""
# The package's stages call these on each other. They are not for users.
_INTERNAL = {"from_dataset", "from_solution", "open", "to_dataset", "uses", "with_data"}


def markdown() -> str:
    """Describe all that ``mesgrim.__all__`` lists, functions first."""
    public = {name: getattr(mesgrim, name) for name in mesgrim.__all__ if not name.startswith("_")}
    names = sorted(public, key=lambda name: inspect.isclass(public[name]))
    blocks = (block.strip() for name in names for block in _describe(name, public[name]))
    return "\n\n".join([_OPENING, *filter(None, blocks)])


def _describe(name: str, thing: Any) -> Iterator[str]:
    yield f"## mesgrim.{name}"
    if not inspect.isclass(thing):
        yield from _function(f"mesgrim.{name}", thing)
        return
    yield from _docstring(thing)
    members = {
        key: member
        for base in reversed(thing.__mro__)
        for key, member in vars(base).items()
        if not key.startswith("_") and key not in _INTERNAL
    }
    properties = {key: each for key, each in members.items() if isinstance(each, property | cached_property)}
    yield table(("Property", "Meaning"), [(f"`{key}`", _one_line(each.__doc__)) for key, each in properties.items()])
    for key, member in members.items():
        if inspect.isfunction(member):
            yield f"### {name}.{key}"
            yield from _function(f"{name.lower()}.{key}", member)


def _function(name: str, function: Any) -> Iterator[str]:
    parameters = inspect.signature(function).parameters.values()
    bare = inspect.Signature([each.replace(annotation=each.empty) for each in parameters if each.name != "self"])
    yield f"```python\n{name}{bare}\n```"
    yield from _docstring(function)


def _docstring(thing: Any) -> Iterator[str]:
    text, *sections = re.split(r"^(\w+)\n-+\n", inspect.getdoc(thing) or "", flags=re.MULTILINE)
    yield text
    for heading, body in zip(sections[::2], sections[1::2], strict=True):
        entries = re.findall(r"^(\S.*)\n((?: +.*\n?)+)", body, flags=re.MULTILINE)
        yield table((heading, "Meaning"), [(f"`{name}`", _one_line(meaning)) for name, meaning in entries])


def _one_line(text: str | None) -> str:
    return " ".join((text or "").split())
