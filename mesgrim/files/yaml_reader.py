"""Read YAML 1.2 as plain data, with the line of every key."""

import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.error import YAMLError

from mesgrim.errors import Fault, InputError
from mesgrim.files import limits
from mesgrim.files.content import decode, normalise, read_bytes
from mesgrim.files.suggestions import quote
from mesgrim.files.yaml_tree import Builder, Node

_INDENT = re.compile(r"^[ \t]+(?=[^\s#])", re.MULTILINE)
_TAB_FIX = "Indent with spaces, not tabs."
_FIXES = {
    "mapping values are not allowed": "Check the indentation, and that each key, here and above, ends in ': '.",
    "could not find expected ':'": "Write 'key: value', with a space after the colon.",
    "escape": "Write paths with / rather than \\, or put them in single quotes.",
    "quoted scalar": "Close the quotation.",
    "flow": "Close each bracket, and put commas between the entries.",
    "cannot start any token": "Put the text in quotes.",
    "block": "Give keys of one level the same indentation, and put text with brackets or quotes in quotes.",
}


@dataclass(frozen=True)
class Document:
    """A YAML file.

    Attributes
    ----------
    data
        Dictionaries, lists and scalars. Keys are always text, as written. An empty file gives None.
    lines
        The line of each entry, by its path of keys and list positions.
    notes
        What was assumed.
    """

    file: str
    data: Any
    lines: dict[tuple[str | int, ...], int] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    def line(self, keys: Sequence[str | int]) -> int | None:
        """Return the line of an entry, or else that of its nearest parent."""
        parents = (tuple(keys[:length]) for length in range(len(keys), 0, -1))
        return next((self.lines[path] for path in parents if path in self.lines), None)

    def place(self, keys: Sequence[str | int]) -> str:
        """Describe an entry for a message, as in "line 7, sources.wind"."""
        dotted = ".".join(f'"{key}"' if "." in str(key) else str(key) for key in keys)
        return f"line {line}, {dotted}" if (line := self.line(keys)) else dotted

    def fault(self, keys: Sequence[str | int], problem: str, fix: str) -> Fault:
        """Make a fault at an entry."""
        return Fault(self.file, self.place(keys), problem, fix)


def read_yaml(path: str | Path, *, label: str | None = None) -> Document:
    """Read a YAML file; `label` is its name in messages. Repeated keys and tags are refused."""
    file = label or str(path)
    text, notes = decode(read_bytes(Path(path), file, limit=limits.YAML_BYTES), file)
    text = _with_spaces(text, file, notes)
    lines: dict[tuple[str | int, ...], int] = {}
    data = _parse(text, file).unfold((), lines)
    return Document(file, data, lines, tuple(notes))


def parse_value(text: str, *, label: str = "--set") -> Any:
    """Parse one value, such as ``0.8``, ``45 EUR/kW/yr`` or ``{A: 1, B: 2}``."""
    limits.check_limit(label, len(text), limits.YAML_BYTES, "bytes")
    try:
        return _parse(normalise(text), label).unfold((), {})
    except InputError as error:
        raise InputError(replace(fault, place=f"value {quote(text)}") for fault in error.faults) from None


def _with_spaces(text: str, file: str, notes: list[str]) -> str:
    """Replace tabs, which YAML forbids in most places, if the nesting stays plain."""
    indents = list(_INDENT.finditer(text))
    tabbed = [indent for indent in indents if "\t" in indent[0]]
    if tabbed and any(indent[0].strip("\t") for indent in indents):
        line = text.count("\n", 0, tabbed[0].start()) + 1
        problem = "The file is indented with both tabs and spaces, so its nesting is unclear."
        raise InputError(Fault(file, f"line {line}", problem, _TAB_FIX))
    if tabbed:
        notes.append(f"{file}: the tabs that indent it were read as spaces.")
    text = _INDENT.sub(lambda indent: indent[0].replace("\t", "  "), text)
    return text.replace("\t", " ")


def _parse(text: str, file: str) -> Node:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return Builder(text, YAML(typ="safe", pure=True).parse(text), file).document()
    except YAMLError as error:
        raise InputError(_explain(error, text, file)) from None
    except (AssertionError, ValueError, OverflowError) as error:  # ruamel, on odd directives and escapes
        fix = "Check backslashes in double quotes, and lines that begin with %."
        raise InputError(Fault(file, "", f"This is not valid YAML: {quote(error)}.", fix)) from None


def _explain(error: Any, text: str, file: str) -> Fault:
    if not hasattr(error, "problem_mark"):
        line = text.count("\n", 0, getattr(error, "position", 0)) + 1
        return Fault(file, f"line {line}", "There is a control character here.", "Remove it, or type the line again.")
    said = f"{error.context or ''} {error.problem or ''}".strip()
    fix = next((fix for words, fix in _FIXES.items() if words in said), "Check the indentation and the punctuation.")
    # An unclosed bracket or quotation, or a missing colon, is noticed only some lines further on.
    begun_earlier = error.context_mark and "block" not in said
    mark = error.context_mark if begun_earlier else error.problem_mark or error.context_mark
    return Fault(file, f"line {mark.line + 1}" if mark else "", f"This is not valid YAML: {error.problem}.", fix)
