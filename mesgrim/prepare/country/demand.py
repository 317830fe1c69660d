"""The step `demand`: the measured load, the heat that homes get from fuels, and the efficiency of heat pumps."""

import pandas as pd

from mesgrim.prepare.country.step import Step, Tables
from mesgrim.prepare.demand.profiles import ProfileSettings, at_total, electricity_shape, heat_shape
from mesgrim.prepare.record import series_table
from mesgrim.prepare.sources import eurostat, markets
from mesgrim.prepare.sources.source import Source

BOILER_EFFICIENCY = 0.9
_MWH_A_PERSON = {"electricity": 6.0, "heat": 4.4}  # about the EU's mean, and the Dutch 77.8 TWh of Feijen (2021)
_PLAUSIBLE_LOAD = (0.2, 3.0)  # times the median


def sources(step: Step) -> list[Source]:
    """Give the files that are tried first."""
    return [markets.load(step.country, step.year)[0], eurostat.heating_fuel(step.country)]


def make(step: Step) -> Tables:
    """Give national MW by carrier and, where there are temperatures, the heat pumps' efficiency by node."""
    nodes, profiles = step.by_node("regions/nodes.csv"), ProfileSettings(zone=step.country.zone)
    millions = nodes["people"].sum() / 1e6
    demand = pd.DataFrame({"electricity": _load(millions, profiles, step)})
    tables = {}
    if not (step.folder / "weather/temperature.csv").is_file():
        step.file("weather/totals.csv")
        step.gap("The weather has no temperatures, so the case has no heat.")
    elif twh := _heat_twh(millions, step):
        temperature = step.table("weather/temperature.csv")
        demand["heat"] = at_total(heat_shape(temperature @ nodes["demand_share"], profiles), twh=twh)
        tables["cop.csv"] = series_table(heat_pump_efficiency(temperature).round(2))
        step.record.note(
            "Heat is what homes now get from gas, oil and coal; electric heating is in the load. It follows the BDEW's "
            "profiles. Heat pumps warm radiators from the air, as in When2Heat (Ruhnau, Hirth and Praktiknjo, 2019)."
        )
    peaks = pd.DataFrame({f"{carrier}_mw": nodes["demand_share"] * load.max() for carrier, load in demand.items()})
    return tables | {"demand.csv": series_table(demand.round(1)), "peaks.csv": (peaks + 1).round().reset_index()}


def heat_pump_efficiency(air: pd.DataFrame) -> pd.DataFrame:
    """Give the heat per unit of electricity at air temperatures in degrees Celsius, for radiators at 40 less that."""
    lift = (40 - 2 * air).clip(lower=15)
    return (0.85 * (6.08 - 0.0941 * lift + 0.000464 * lift**2)).clip(lower=1)


def _load(millions: float, profiles: ProfileSettings, step: Step) -> pd.Series:
    each = _MWH_A_PERSON["electricity"]
    instead = f"The load is made up: {each:g} MWh a person, on German standard profiles."
    measured = step.store.optional(*markets.load(step.country, step.year), instead=instead)
    if measured is None:
        return pd.Series(at_total(electricity_shape(step.hours, profiles), twh=each * millions), step.hours)
    plausible = (measured["load"] / measured["load"].median()).between(*_PLAUSIBLE_LOAD)
    if dropped := int((~plausible & measured["load"].notna()).sum()):
        step.gap(
            f"Load: {dropped:,} of the hours are under a fifth of the median or over thrice it, and count as gaps."
        )
    return step.filled(measured.where(plausible), "Load")["load"]


def _heat_twh(millions: float, step: Step) -> float:
    each = _MWH_A_PERSON["heat"]
    instead = f"Each person needs {each:g} MWh of heat a year, the Dutch figure of Feijen (2021)."
    source = eurostat.heating_fuel(step.country)
    if (fuel := step.store.optional(source, instead=instead)) is None:
        return each * millions
    if (nearest := min(fuel.index, key=lambda year: abs(year - step.year))) != step.year:
        step.gap(f"{source}: there are no figures for {step.year}. Those of {nearest} are used.")
    if not fuel[nearest]:
        step.record.note("Homes burn no gas, oil or coal, so the case has no heat.")
    return float(fuel[nearest]) * BOILER_EFFICIENCY
