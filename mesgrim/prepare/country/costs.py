"""The step `costs`: what technologies cost now, in 2030 and in 2050, and the year's prices of fuels and CO2."""

import re

import pandas as pd

from mesgrim.errors import Fault, InputError
from mesgrim.prepare.country.step import Step, Tables
from mesgrim.prepare.record import series_table
from mesgrim.prepare.sources import prices
from mesgrim.prepare.sources.plants import nuclear_availability
from mesgrim.prepare.sources.source import Source

FUTURE_YEARS = (2030, 2050)
COAL_FREIGHT = 3.0  # EUR/MWh, from the port of export to the plant
_TECHNOLOGIES = [
    *("onwind", "offwind", "offwind-ac-station", "solar", "CCGT", "OCGT", "coal", "lignite", "oil", "nuclear", "gas"),
    *("solid biomass", "battery storage", "battery inverter", "electrolysis", "hydrogen storage underground"),
    *("decentral air-sourced heat pump", "decentral gas boiler", "HVAC overhead", "PHS"),
]
# The units that the case's template takes each parameter to have.
_UNITS = {
    "investment": r"EUR/(kW(_e|el|_th)?(, 2020)?|kWh|MW/km)",
    "FOM": r"%(/year)?",
    "VOM": r"EUR/MWh(_e|el)?",
    "fuel": r"EUR/MWh(_th)?",
    "efficiency": r"per unit|p\.u\.",
    "lifetime": "years",
    "CO2 intensity": "tCO2/MWh_th",
}
_STATED_CO2_PRICE = 70.0
_USUAL_NUCLEAR_AVAILABILITY = 0.85


def _editions(step: Step) -> dict[str, Source[pd.DataFrame]]:
    nearest = min(2020, 2025, 2030, key=lambda edition: abs(edition - step.year))
    return {"today": prices.technology_costs(nearest)} | {str(y): prices.technology_costs(y) for y in FUTURE_YEARS}


def sources(step: Step) -> list[Source]:
    """Give the files that are tried first."""
    year = step.year
    return [*_editions(step).values(), prices.fuels(year), prices.dollars_per_euro(year), prices.co2(year)]


def make(step: Step) -> Tables:
    """Give the parameters that the case uses, by scenario, and hourly prices that change by the month."""
    table = pd.DataFrame({name: _parameters(source, step) for name, source in _editions(step).items()})
    table.loc[("nuclear", "availability"), :] = _nuclear_availability(step)
    monthly = _fuels(table["today"], step)
    co2 = step.store.optional(prices.co2(step.year), instead=f"CO2 costs {_STATED_CO2_PRICE:g} EUR/t.")
    monthly["co2"] = _STATED_CO2_PRICE if co2 is None else co2
    # A neighbour without a known price sells only in need, and buys only a surplus.
    today = table["today"]
    burnt = monthly["gas"] + monthly["co2"] * today["gas", "CO2 intensity"]
    monthly["import"] = burnt / today["OCGT", "efficiency"] + today["OCGT", "VOM"]
    monthly["export"] = monthly["import"] / 3
    hourly = monthly.loc[step.hours.month].set_axis(step.hours).round(2)
    return {"technologies.csv": table.reset_index(), "prices.csv": series_table(hourly)}


def _parameters(source: Source[pd.DataFrame], step: Step) -> pd.Series:
    rows = step.store.first(source).loc[_TECHNOLOGIES]
    rows = rows[rows.index.isin(list(_UNITS), level="parameter")]
    for (technology, parameter), unit in rows["unit"].items():
        if not re.fullmatch(_UNITS[parameter], unit.strip()):
            problem = f"The unit {unit!r} is not known."
            raise InputError(Fault(source.path, f"{technology}, {parameter}", problem, "Use the pinned edition."))
    return rows["value"]


def _fuels(today: pd.Series, step: Step) -> pd.DataFrame:
    """Give EUR/MWh by month."""
    instead = "Fuels cost what technology-data assumes."
    dollars = step.store.optional(prices.fuels(step.year), instead=instead)
    rate = None if dollars is None else step.store.optional(prices.dollars_per_euro(step.year), instead=instead)
    if dollars is None or rate is None:
        return pd.DataFrame({fuel: today[fuel, "fuel"] for fuel in ("gas", "coal", "oil")}, range(1, 13))
    euros = dollars.div(rate, axis=0)
    step.record.note(
        f"Fuels cost the month's mean, per MWh at the lower heating value; coal {COAL_FREIGHT:g} EUR/MWh more for "
        "freight. CO2 costs what it did in the EU's auctions."
    )
    return euros.assign(coal=euros["coal"] + COAL_FREIGHT)


def _nuclear_availability(step: Step) -> list[float]:
    """Give it for each scenario: that of the year itself, if it may be used, or else the mean of the years before."""
    usual = of_the_year = _USUAL_NUCLEAR_AVAILABILITY
    if "nuclear" in set(step.table("plants/plants.csv")["technology"]):
        instead = f"Nuclear plants can run {usual:.0%} of the time."
        if (by_year := step.store.optional(nuclear_availability(step.country), instead=instead)) is not None:
            before = by_year[by_year.index < step.year]
            usual = round(float(before.mean()), 3) if len(before) else usual
            of_the_year = by_year.get(step.year, usual) if step.settings.observed else usual
    return [of_the_year, *[usual] * len(FUTURE_YEARS)]
