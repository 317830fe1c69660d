"""Prices as the columns of ``runs.csv``. With periods they are those of the last, as the capacities are."""

import re

from mesgrim import Result
from mesgrim.model.families.targets import counted_in
from mesgrim.results.indicators import TARGET_UNITS
from mesgrim.results.own_rows import single_rows
from mesgrim.results.tables import in_one_year
from mesgrim.schema.carriers import restated


def price_columns(result: Result) -> dict[str, float | None]:
    """Give the average price of each carrier, and the price of each target and of each constraint without ``per``."""
    data, summary = result.data.variables, result.summary
    carriers = in_one_year(result.carriers, summary)
    row = {
        _column("mean_price", name, f"EUR/{unit}"): price
        for name, unit, price in zip(
            carriers["carrier"], data["carrier_unit"].values, carriers["average_price_eur_per_mwh"], strict=True
        )
    }
    units = {
        str(name): restated(TARGET_UNITS[kind][1], counted_in(data, at))
        for at, (name, kind) in enumerate(zip(data["target"].values, data["target_kind"].values, strict=True))
    }
    units |= {name: str(data["constraint_price_unit"].values[at]) for name, at in single_rows(result.data).items()}
    prices = (
        summary["by_period"][str(summary["periods"][-1])]["target_prices"]
        if "periods" in summary
        else summary["target_prices"]
    )
    return row | {_column("target_price", name, unit): prices[name] for name, unit in units.items()}


def _column(what: str, name: str, unit: str) -> str:
    return "_".join((what, name, *re.findall(r"\w+", unit.lower().replace("/", " per "))))
