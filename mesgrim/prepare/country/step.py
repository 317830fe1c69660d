"""What a step works with: the settings, the sources, its record, and the folders of the steps before it."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from mesgrim.errors import Fault, InputError
from mesgrim.files import read_table
from mesgrim.prepare.country.settings import CountrySettings
from mesgrim.prepare.geo.layers import geopandas
from mesgrim.prepare.record import RECORD, StepRecord
from mesgrim.prepare.sources.countries import Country, find_country
from mesgrim.prepare.sources.store import Store
from mesgrim.prepare.tables import fill_short_gaps, hours_of_year

EQUAL_AREA = "EPSG:3035"
Tables = dict[str, pd.DataFrame]
_TEXT_COLUMNS = ("node", "code", "name", "technology", "neighbour", "trade", "from", "to", "kind", "parameter")
_LONGEST_INTERPOLATED = 6  # hours
_WEEK = 168


@dataclass(frozen=True)
class Step:
    """`folder` is that of the case, and `out` where this step puts the files that are not tables."""

    settings: CountrySettings
    store: Store
    record: StepRecord
    folder: Path
    out: Path

    @property
    def country(self) -> Country:
        """The country."""
        return find_country(self.settings.country)

    @property
    def year(self) -> int:
        """The year."""
        return self.settings.year

    @property
    def hours(self) -> pd.DatetimeIndex:
        """The start of each hour of the year."""
        return hours_of_year(self.year)

    def gap(self, text: str) -> None:
        """Name something that a source lacks, and what is used instead."""
        self.store.gaps.append(text)

    def filled(self, measured: pd.DataFrame, what: str) -> pd.DataFrame:
        """Fill the gaps in hourly series, and say so."""
        if not (missing := int(measured.isna().any(axis=1).sum())):
            return measured
        self.gap(
            f"{what}: {missing:,} of the hours had no value. Gaps of up to {_LONGEST_INTERPOLATED} hours are "
            "interpolated, and longer ones take the same hour of an earlier week, or else of a later one."
        )
        short = fill_short_gaps(measured, _LONGEST_INTERPOLATED)
        hour_of_week = pd.RangeIndex(len(short)) % _WEEK
        return short.groupby(hour_of_week).ffill().groupby(hour_of_week).bfill().interpolate(limit_direction="both")

    def file(self, name: str) -> Path:
        """Give a file of an earlier step, such as ``regions/nodes.csv``."""
        if not (self.folder / name).is_file():
            fix = f"Run: mesgrim prepare country {self.folder} --step {name.partition('/')[0]}"
            raise InputError(Fault(str(self.folder / name), "", "This step needs the file, which is missing.", fix))
        return self.folder / name

    def table(self, name: str) -> pd.DataFrame:
        """Read a table of an earlier step. A series gets the hours as its index."""
        table = read_table(self.file(name))
        is_series = table.columns[0] == "time"
        columns = {
            column: table.text(column, allow_blank=True)
            if column in _TEXT_COLUMNS and not is_series
            else table.numbers(column, allow_blank=not is_series)
            for column in table.columns[is_series:]
        }
        if is_series and (len(table) != len(self.hours) or not table.text("time")[0].startswith(str(self.year))):
            fix = f"Run all steps again: mesgrim prepare country {self.folder}"
            raise InputError(Fault(str(self.file(name)), "", f"These are not the hours of {self.year}.", fix))
        return pd.DataFrame(columns, self.hours if is_series else None)

    def by_node(self, name: str) -> pd.DataFrame:
        """Read a table of an earlier step that has a row for each node."""
        return self.table(name).set_index("node")

    def shapes(self, name: str) -> Any:
        """Read shapes of the step `regions`, in metres."""
        return geopandas.read_file(self.file(f"regions/{name}.geojson")).to_crs(EQUAL_AREA)

    def earlier_record(self, step: str) -> dict[str, Any]:
        """Read the record of an earlier step."""
        return json.loads(self.file(f"{step}/{RECORD}").read_text("utf-8"))
