from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from ruamel.yaml import YAML
from mesgrim.errors import Fault, InputError


@dataclass(frozen=True)
class Document:
    """A YAML file."""

    file: str
    data: Any
    lines: dict[tuple[str | int, ...], int] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    def line(self, keys: Sequence[str | int]) -> int | None:
        """Return the line of a key, or of its nearest parent."""
        return None

    def place(self, keys: Sequence[str | int]) -> str:
        """Describe a key."""
        return ".".join(map(str, keys))

    def fault(self, keys: Sequence[str | int], problem: str, fix: str) -> Fault:
        """Make a Fault at a key."""
        return Fault(self.file, self.place(keys), problem, fix)


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {str(k): _plain(v) for k, v in value.items()}
    return [_plain(v) for v in value] if isinstance(value, list) else value


def read_yaml(path: str | Path, *, label: str | None = None) -> Document:
    """Read a YAML file."""
    try:
        return Document(label or str(path), _plain(YAML(typ="safe").load(Path(path))))
    except Exception as error:
        raise InputError(Fault(str(path), "", str(error), "Mend the file.")) from None


def parse_value(text: str, *, label: str = "--set") -> Any:
    """Parse one YAML value."""
    return _plain(YAML(typ="safe").load(text))


def as_text(value: object) -> str:
    """Return a scalar as written."""
    return str(value)
