"""Capacities as the columns of ``runs.csv``."""

from typing import NamedTuple

import pandas as pd

from mesgrim.case import Case
from mesgrim.model import carriers
from mesgrim.schema.carriers import restated


class Capacity(NamedTuple):
    """The power or the energy of a technology, at all its sites."""

    technology: str
    part: str
    unit: str

    @property
    def suffix(self) -> str:
        """The unit as the end of a name: ``mw``, or ``tph`` for t/h."""
        return self.unit.lower().replace("/", "p")


def unit_of(part: str) -> str:
    """Give the unit of a part of a technology whose carrier is energy."""
    return "MWh" if part == "energy" else "MW"


def capacities_of(case: Case) -> list[Capacity]:
    """Give the capacity that each asset belongs to."""
    data = case.data.variables
    columns = data["asset_technology"], data["asset_part"], carriers.unit_of(data, "asset_carrier")
    return [
        Capacity(technology, part, restated(unit_of(part), unit))
        for technology, part, unit in zip(*(each.values.tolist() for each in columns), strict=True)
    ]


def column_of(capacity: Capacity) -> str:
    """Name a capacity's column."""
    return f"capacity_{capacity.technology}_{capacity.suffix}"


def unit_in(column: str) -> str:
    """Give the unit that a column's name ends in."""
    return column.rpartition("_")[2].replace("mw", "MW").replace("p", "/")


def capacity_columns(capacities: pd.DataFrame) -> dict[str, float]:
    """Sum a table of capacities over its sites, by column."""
    totals = capacities.groupby(list(Capacity._fields), sort=False)["capacity"].sum()
    return {column_of(Capacity(*key)): size for key, size in totals.to_dict().items()}
