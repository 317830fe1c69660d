"""Capacities as the columns of ``runs.csv``."""

import pandas as pd

Capacity = tuple[str, str]  # technology, part


def unit_of(part: str) -> str:
    """Give the unit of a part of a technology."""
    return "MWh" if part == "energy" else "MW"


def column_of(capacity: Capacity) -> str:
    """Name a capacity's column."""
    return f"capacity_{capacity[0]}_{unit_of(capacity[1]).lower()}"


def capacity_columns(capacities: pd.DataFrame) -> dict[str, float]:
    """Sum a table of capacities over its sites, by column."""
    totals = capacities.groupby(["technology", "part"], sort=False)["capacity"].sum()
    return {column_of(capacity): size for capacity, size in totals.items()}
