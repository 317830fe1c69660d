"""Check a YAML file of rules key by key, and report all its faults together."""

from pathlib import Path
from typing import Any

from mesgrim.errors import Fault, InputError
from mesgrim.files import convert, did_you_mean, read_yaml
from mesgrim.prepare.record import StepRecord

Keys = tuple[str | int, ...]


class RuleFile:
    """Each getter notes what is wrong and returns something harmless; `checked` raises it all."""

    def __init__(self, path: Path, record: StepRecord) -> None:
        self._document = read_yaml(path)
        self._faults: list[Fault] = []
        record.read(path, self._document.notes)
        if isinstance(self._document.data, dict) and self._document.data.get("format", 1) != 1:
            self.refuse(("format",), "This version of mesgrim reads format 1.", "Upgrade mesgrim, or write format: 1.")
            self.checked()

    def value(self, keys: Keys) -> Any:
        """Give the value at `keys`, or None."""
        value = self._document.data
        try:
            for key in keys:
                value = value[key]
        except (LookupError, TypeError):
            return None
        return value

    def refuse(self, keys: Keys, problem: str, fix: str) -> None:
        """Note a fault."""
        self._faults.append(self._document.fault(keys, problem, fix))

    def names(self, keys: Keys) -> list[str]:
        """Give the keys of a mapping that must have some."""
        value = self.value(keys)
        if isinstance(value, dict) and value:
            return list(value)
        self.refuse(keys, "Lines of the form `name: value` are needed here.", "Start from a copy of a bundled file.")
        return []

    def mapping(self, keys: Keys, *, required: tuple[str, ...] = (), optional: tuple[str, ...] = ()) -> list[str]:
        """Give the keys of a mapping whose keys are fixed."""
        given = self.names(keys)
        for key in given:
            if key not in required + optional:
                self.refuse((*keys, key), f"There is no key {key!r} here.", did_you_mean(key, required + optional))
        for key in required:
            if given and key not in given:
                self.refuse(keys, f"The key {key!r} is missing.", "Add it.")
        return given

    def sequence(self, keys: Keys) -> list[Any]:
        """Give a list."""
        if isinstance(value := self.value(keys), list):
            return value
        self.refuse(keys, "A list is needed here.", "Write it as in [a, b].")
        return []

    def quantity(self, keys: Keys, unit: str, *, highest: float, require_unit: bool = False) -> float:
        """Give a number in `unit`, from 0 to `highest`."""
        document, value = self._document, self.value(keys)
        try:
            number = convert(value, unit, require_unit=require_unit, file=document.file, place=document.place(keys))
        except InputError as error:
            self._faults.extend(error.faults)
            return 0.0
        if not 0 <= number <= highest:
            self.refuse(keys, f"{value} is out of range.", f"Give from 0 to {highest:g} {unit}".strip() + ".")
        return number

    def checked(self) -> dict[str, Any]:
        """Give the file's content, or raise every fault noted."""
        if self._faults:
            raise InputError(self._faults)
        return self._document.data
