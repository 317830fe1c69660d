"""What a country's case is built for, as given on the command line or kept in country.yaml."""

import json
from dataclasses import MISSING, dataclass, fields
from datetime import date
from pathlib import Path
from typing import Any

from mesgrim.errors import Fault, InputError
from mesgrim.files import did_you_mean, read_yaml
from mesgrim.prepare.sources.countries import find_country

FILE = "country.yaml"
# The steps in their order, and those whose folders each needs.
NEEDS = {
    "regions": (),
    "plants": ("regions",),
    "land": ("plants",),
    "weather": ("plants",),
    "demand": ("weather",),
    "grid": ("demand",),
    "costs": ("plants",),
    "case": ("land", "grid", "costs"),
}
STEPS = tuple(NEEDS)
FIRST_YEAR = 2015  # of ENTSO-E's measurements
_MEANINGS = {
    "level": ("of the NUTS regions, 0 to 3; null is 2, or the RES regions of the Netherlands", int),
    "regions": ("merge them into this many; null keeps all", int),
    "observed": ("false uses no output and no electricity price of the year, as a backcast must", bool),
    "from_folder": ("local copies, in place of downloads", str),
    "without": ("publishers to do without", list),
}


@dataclass(frozen=True, kw_only=True)
class CountrySettings:
    """The options of `mesgrim init --country`."""

    country: str
    year: int
    level: int | None = None
    regions: int | None = None
    observed: bool = True
    from_folder: str | None = None
    without: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        find_country(self.country)
        last, faults = date.today().year - 1, []
        if not FIRST_YEAR <= self.year <= last:
            problem = f"There is no whole year of measurements for {self.year}."
            faults.append(Fault("", "--year", problem, f"Choose one from {FIRST_YEAR} to {last}."))
        if self.level not in (None, 0, 1, 2, 3):
            faults.append(Fault("", "--level", f"NUTS has no level {self.level}.", "Choose 0, 1, 2 or 3."))
        if self.regions is not None and self.regions < 1:
            faults.append(Fault("", "--regions", f"There cannot be {self.regions} regions.", "Choose 1 or more."))
        if faults:
            raise InputError(faults)

    def save(self, folder: Path) -> None:
        """Write the settings into a case's folder."""
        lines = ["# What this case is built from. After a change, run `mesgrim prepare country .` or snakemake."]
        for name, value in vars(self).items():
            meaning = f" # {_MEANINGS[name][0]}" if name in _MEANINGS else ""
            lines.append(f"{name}: {json.dumps(value, ensure_ascii=False)}{meaning}")
        (folder / FILE).write_text("\n".join([*lines, ""]), "utf-8")


def read_settings(folder: Path) -> CountrySettings:
    """Read the settings in a case's folder; a relative `from_folder` starts there."""
    if not (folder / FILE).is_file():
        fix = "Give a folder that `mesgrim init DIR --country XX --year Y` wrote."
        raise InputError(Fault(str(folder), "", f"There is no {FILE}.", fix))
    document = read_yaml(folder / FILE)
    data = document.data if isinstance(document.data, dict) else {}
    given = {name: value for name, value in data.items() if value is not None}
    kinds: dict[str, type] = {"country": str, "year": int} | {name: kind for name, (_, kind) in _MEANINGS.items()}
    faults = [
        document.fault((), f"The key {field.name!r} is missing.", "Add it.")
        for field in fields(CountrySettings)
        if field.default is MISSING and field.name not in given
    ]
    for name, value in given.items():
        if name not in kinds:
            faults.append(document.fault((name,), f"There is no key {name!r}.", did_you_mean(name, kinds)))
        elif not isinstance(value, kinds[name]):
            wanted = {str: "text", int: "a whole number", bool: "true or false", list: "a list"}[kinds[name]]
            faults.append(document.fault((name,), f"{value!r} is not {wanted}.", f"Write {wanted}."))
    if faults:
        raise InputError(faults)
    if "from_folder" in given:
        given["from_folder"] = str(folder / Path(given["from_folder"]).expanduser())
    stated: dict[str, Any] = given | {"without": tuple(map(str, given.get("without", ())))}
    return CountrySettings(**stated)
