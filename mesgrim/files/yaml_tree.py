"""Build plain dictionaries and lists from the events of ruamel's parser, so that no tag can ever run code."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from ruamel.yaml import events

from mesgrim.errors import Fault, InputError
from mesgrim.files import limits
from mesgrim.files.suggestions import quote
from mesgrim.files.yaml_scalars import resolve

_TAGS = {f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "bool", "null", "map", "seq")} | {"!", None}
_CHARACTERS_PER_VALUE = 100  # a long text counts as many values, or aliases could multiply it
_COLON = re.compile(r"\s*:")


@dataclass
class Node:
    """A scalar or a collection. `size` and `depth` count aliases as if they were written out."""

    scalar: Any = None
    children: "dict[str, tuple[int, Node]] | list[tuple[int, Node]] | None" = None
    size: int = 1
    depth: int = 0

    def unfold(self, keys: tuple[str | int, ...], lines: dict[tuple[str | int, ...], int]) -> Any:
        """Return the data, with a copy of its own for each alias, and record in `lines` the line of each key."""
        if self.children is None:
            return self.scalar
        data: dict[Any, Any] = {}
        for key, (line, child) in (
            self.children.items() if isinstance(self.children, dict) else enumerate(self.children)
        ):
            lines[(*keys, key)] = line
            data[key] = child.unfold((*keys, key), lines)
        return data if isinstance(self.children, dict) else list(data.values())


@dataclass
class Builder:
    """Consumes the events of one text."""

    text: str
    stream: Iterator[Any]
    file: str
    _anchors: dict[str, Node] = field(default_factory=dict)
    _faults: list[Fault] = field(default_factory=list)
    _values: int = 0

    def document(self) -> Node:
        """Return the root of the text's only document."""
        root = Node()
        for event in self.stream:
            if isinstance(event, events.DocumentStartEvent):
                node = self._node(next(self.stream), 0)
                if node != Node() and root != Node():
                    self._fault(event, "A second document begins here.", "Remove the line with ---.")
                root = node if root == Node() else root
        if self._faults:
            raise InputError(self._faults)
        return root

    def _fault(self, event: Any, problem: str, fix: str) -> None:
        self._faults.append(Fault(self.file, f"line {_line(event)}", problem, fix))

    def _refusal(self, event: Any, problem: str, fix: str) -> InputError:
        self._fault(event, problem, fix)
        return InputError(self._faults)

    def _node(self, event: Any, depth: int) -> Node:
        if isinstance(event, events.AliasEvent):
            if event.anchor not in self._anchors:
                problem = f"The alias {quote('*' + event.anchor)} refers to nothing that ends above it."
                raise self._refusal(
                    event, problem, "Define it first with &name; put text that begins with * in quotes."
                )
            node = self._anchors[event.anchor]
            self._count(event, node.size, depth + node.depth)
            return node
        before = self._values
        self._count(event, 1 + len(getattr(event, "value", "")) // _CHARACTERS_PER_VALUE, depth)
        if event.tag not in _TAGS:
            self._fault(event, f"The tag {quote(event.tag)} is not allowed.", "Remove it, or put the text in quotes.")
        if isinstance(event, events.ScalarEvent):
            is_text = event.tag in ("!", "tag:yaml.org,2002:str") or (event.style and not event.tag)
            node = Node(event.value if is_text else resolve(event.value), size=self._values - before)
            self._check_text(event)
        else:
            is_mapping = isinstance(event, events.MappingStartEvent)
            children = self._mapping(event, depth) if is_mapping else self._sequence(depth)
            members = children.values() if isinstance(children, dict) else children
            deepest = max((child.depth for _, child in members), default=0)
            node = Node(children=children, size=self._values - before, depth=1 + deepest)
        if event.anchor:
            self._anchors[event.anchor] = node
        return node

    def _count(self, event: Any, values: int, depth: int) -> None:
        self._values += values
        limits.check_limit(self.file, self._values, limits.YAML_VALUES, "values, with aliases written out")
        if depth > limits.YAML_DEPTH:
            raise self._refusal(
                event, f"Nesting exceeds the limit of {limits.YAML_DEPTH} levels.", "Check the brackets."
            )

    def _check_text(self, event: Any) -> None:
        if re.search("[\ud800-\udfff\0]", event.value):
            self._fault(event, "An escape here stands for no character.", "Write the character itself.")

    def _until_end(self) -> Iterator[Any]:
        while not isinstance(event := next(self.stream), events.CollectionEndEvent):
            yield event

    def _sequence(self, depth: int) -> list[tuple[int, Node]]:
        return [(_line(event), self._node(event, depth + 1)) for event in self._until_end()]

    def _mapping(self, start: Any, depth: int) -> dict[str, tuple[int, Node]]:
        own: dict[str, tuple[int, Node]] = {}
        merged: dict[str, tuple[int, Node]] = {}
        for key in self._until_end():
            if not isinstance(key, events.ScalarEvent):
                raise self._refusal(key, "A key must be plain text.", "Check the brackets, or put the key in quotes.")
            self._node(key, depth + 1)
            value = self._node(next(self.stream), depth + 1)
            if start.flow_style and not _COLON.match(self.text, key.end_mark.index):
                fix = "Write 'key: value' with a space, and 1.5 for 1,5; put text that holds a comma in quotes."
                self._fault(key, f"{quote(key.value)} stands between braces without a value.", fix)
            elif key.value == "<<" and not key.style:
                merged = self._merge(key, value) | merged
            elif key.value in own:
                problem = f"The key {quote(key.value)} is repeated; it is also on line {own[key.value][0]}."
                self._fault(key, problem, "Keep one of the two, or join their contents.")
            else:
                own[key.value] = (_line(key), value)
        return merged | own

    def _merge(self, key: Any, value: Node) -> dict[str, tuple[int, Node]]:
        merged: dict[str, tuple[int, Node]] = {}
        for source in [node for _, node in value.children] if isinstance(value.children, list) else [value]:
            if not isinstance(source.children, dict):
                raise self._refusal(key, "Only mappings can be merged with <<.", "Write <<: *name.")
            for name, entry in source.children.items():
                merged.setdefault(name, entry)
        return merged


def _line(event: Any) -> int:
    return int(event.start_mark.line) + 1
