"""The studies that come with mesgrim."""

import os
from pathlib import Path

from mesgrim.bundled import CONFIG
from mesgrim.errors import Fault, InputError
from mesgrim.files import did_you_mean, read_yaml


def bundled_studies() -> dict[str, str]:
    """Return the description of each bundled study, by name."""
    return {name: str(read_yaml(path).data.get("description", "")) for name, path in _bundled_files().items()}


def find_study(study: str | os.PathLike[str]) -> Path:
    """Return the YAML file that a path or the name of a bundled study stands for."""
    if os.path.isfile(study):  # noqa: PTH113 - unlike Path.is_file, it does not raise on an overlong name
        return Path(study)
    if str(study) in (bundled := _bundled_files()):
        return bundled[str(study)]
    fix = f"Give a YAML file or a bundled study. {did_you_mean(str(study), bundled)}"
    raise InputError(Fault(str(study), "", "There is no such study.", fix))


def _bundled_files() -> dict[str, Path]:
    return {path.stem: path for path in sorted((CONFIG / "studies").glob("*.yaml"))}
