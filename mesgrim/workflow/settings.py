"""The settings of the workflow, read as mesgrim reads all YAML.

Snakemake reads YAML 1.1, in which ``24:48`` is the number 1488, ``010`` is 8 and ``NO`` is false.
"""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from mesgrim.errors import Fault, InputError
from mesgrim.files import as_text, did_you_mean, read_yaml
from mesgrim.files.suggestions import quote

STEPS = ("regions", "land", "weather", "demand")
_SECTIONS = (*STEPS, "run")
_SETTINGS = ("out", "template", *_SECTIONS, "scenarios")
_SWITCHES = ("bound",)
_SWITCHED = {"yes": "true", "on": "true", "no": "false", "off": "false"}

Options = dict[str, list[str]]


def read_settings(files: Iterable[str | Path], given: Mapping[str, Any]) -> dict[str, Any]:
    """Merge the files in order, and then what ``--config`` has `given`."""
    settings: dict[str, Any] = {}
    for file, layer in (*((str(file), read_yaml(Path(file)).data) for file in files), ("--config", given)):
        if not isinstance(layer, Mapping):
            raise InputError(Fault(file, "", "These are not settings.", "'mesgrim init DIR --workflow' writes some."))
        for key, value in layer.items():
            if key not in _SETTINGS:
                raise InputError(Fault(file, "", f"Unknown setting: {quote(key)}.", did_you_mean(key, _SETTINGS)))
            if key in _SECTIONS and value and not isinstance(value, Mapping):
                raise InputError(Fault(file, key, "This is not a mapping.", "Write each option as 'name: value'."))
            settings[key] = {**(settings.get(key) or {}), **value} if key in _SECTIONS and value else value
    if not settings.get("regions"):
        fix = "Pass them with --configfile; 'mesgrim init DIR --workflow' writes an example."
        raise InputError(Fault("", "", "The settings have no section `regions`.", fix))
    return settings


def texts(value: Any) -> list[str]:
    """Give one value, or each in a list, as it was written."""
    return [] if value is None else [as_text(each) for each in (value if isinstance(value, list) else [value])]


def options(section: Mapping[str, Any] | None) -> Options:
    """Give each option of a section with the list of its values."""
    found = {key.replace("_", "-"): texts(value) for key, value in (section or {}).items() if value is not None}
    return found | {
        key: [_SWITCHED.get(each.lower(), each) for each in found[key]] for key in _SWITCHES if key in found
    }


def arguments(chosen: Options) -> list[str]:
    """Give the command line; an option set to true or false is a switch."""
    return [
        f"--{key}" if value in ("true", "True") else f"--{key}={value}"
        for key, values in chosen.items()
        for value in values
        if value not in ("false", "False")
    ]
