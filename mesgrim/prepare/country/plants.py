"""The step `plants`: what stands in each region, brought into line with the national totals."""

import numpy as np
import pandas as pd

from mesgrim.prepare.country.places import spread
from mesgrim.prepare.country.plant_list import dated, standing_plants
from mesgrim.prepare.country.step import Step, Tables
from mesgrim.prepare.sources import cbs, eurostat, maps, markets
from mesgrim.prepare.sources.plants import hydro, plant_list
from mesgrim.prepare.sources.source import Source

Kinds = dict[str, tuple[str, ...]]

WEATHER_DRIVEN = ("wind_onshore", "wind_offshore", "solar")
# The kinds that have national totals. Capacity that the list lacks becomes the first technology of its kind.
_KINDS: Kinds = {
    "gas": ("gas_chp", "ccgt", "ocgt"),
    "coal": ("coal", "lignite"),
    "oil": ("oil",),
    "nuclear": ("nuclear",),
    "hydro": ("run_of_river", "reservoir", "pumped_hydro"),
    **{name: (name,) for name in (*WEATHER_DRIVEN, "biomass", "geothermal")},
}
_BURNERS = ("gas", "coal", "oil", "biomass")
_AGREES_WITHIN = 0.1
_MOSTLY = 0.8
_WITHOUT_GAS = ("CY",)
_YEARS_LEFT_FOR_WIND_AND_SOLAR = 20
_PUMPED_HOURS, _LEAST_RESERVOIR_HOURS = 8, 24


def sources(step: Step) -> list[Source]:
    """Give the files that are tried first."""
    country, year = step.country, step.year
    dutch = [cbs.capacities(year), cbs.gas_capacity(year), cbs.regional_capacities(year), maps.RES[0]]
    totals = dutch if country.code == "NL" else [eurostat.capacities(country, year)]
    return [plant_list(country), *totals, hydro(country)]


def make(step: Step) -> Tables:
    """Give the plants, hydro power by node, wind and solar by district, and the check against the totals."""
    listed = standing_plants(step)
    totals, kinds = _national_totals(listed, step)
    districts = step.shapes("districts").set_index("code")
    by_district = _wind_and_solar(listed, totals["end"], districts, step)
    others = [
        _matched(listed, kind, technologies, totals["end"][kind], districts, step)
        for kind, technologies in kinds.items()
        if kind not in WEATHER_DRIVEN
    ]
    by_node = by_district.groupby(districts["node"]).sum().rename_axis(columns="technology").stack()
    fleets = by_node.rename("capacity").reset_index()
    fleets = fleets.assign(name="All", built=step.year, closes=step.year + _YEARS_LEFT_FOR_WIND_AND_SOLAR)
    step.record.note(f"The wind and solar of {step.year} stand for {_YEARS_LEFT_FOR_WIND_AND_SOLAR} more years.")
    plants = pd.concat([*others, fleets]).round({"capacity": 1}).query("capacity > 0")
    water = plants["technology"].isin(_KINDS["hydro"])
    columns = ["name", "technology", "node", "capacity", "built", "closes", "efficiency"]
    return {
        "plants.csv": plants.loc[~water, columns].astype({"built": int, "closes": int}),
        "hydro.csv": _hydro(plants[water], step),
        "districts.csv": by_district.round(3).reset_index(),
        "totals.csv": _comparison(listed, plants, totals, kinds),
    }


def _national_totals(listed: pd.DataFrame, step: Step) -> tuple[pd.DataFrame, Kinds]:
    """Give MW at the start and the end of the year, with NaN where there is no figure, and the kinds they are of."""
    country, year = step.country, step.year
    dutch = [cbs.capacities(year)] if country.code == "NL" else []
    european = eurostat.capacities(country, year), eurostat.capacities_before(country, year)
    instead = "The list of plants is used unchecked; it lacks most small plants, and so most solar."
    found = step.store.optional(*dutch, *european, markets.capacities(country, year), instead=instead)
    totals = pd.DataFrame(found, columns=["start", "end"], dtype=float).reindex([*_KINDS, "all_fuels"])
    if dutch and (gas := step.store.optional(cbs.gas_capacity(step.year), instead="Gas plants are as listed.")):
        totals.loc["gas", "end"] = gas
    at_sea = listed.loc[listed["technology"] == "wind_offshore", "capacity"].sum()
    if np.isnan(totals["end"]["wind_offshore"]) and totals["end"]["wind_onshore"] > at_sea > 0:
        step.gap(f"Wind has one national total. The {at_sea:,.0f} MW that the list has at sea are taken as part of it.")
        totals.loc["wind_onshore"] = (totals.loc["wind_onshore"] - at_sea).clip(lower=0)
    kinds = dict(_KINDS)
    if totals["end"][list(_BURNERS)].sum() < _MOSTLY * totals["end"]["all_fuels"]:  # not reported by fuel
        burners = [name for kind in _BURNERS for name in kinds.pop(kind)]
        kinds["all_fuels"] = ("oil", *burners) if country.code in _WITHOUT_GAS else tuple(burners)
    return totals.loc[list(kinds)], kinds


def _matched(
    listed: pd.DataFrame, kind: str, technologies: tuple[str, ...], total: float, districts: pd.DataFrame, step: Step
) -> pd.DataFrame:
    """Give the plants of one kind, scaled or added to if they are far from the national total."""
    plants = listed[listed["technology"].isin(technologies)]
    found = plants["capacity"].sum()
    if np.isnan(total) or abs(found - total) <= _AGREES_WITHIN * total:
        return plants
    what = kind.replace("_", " ")
    difference = f"Plants: the list has {found:,.0f} MW of {what}, and the national total is {total:,.0f}."
    if found > total or (found and kind in ("nuclear", "hydro")):
        step.gap(f"{difference} Each plant is scaled.")
        return plants.assign(capacity=plants["capacity"] * total / found)
    step.gap(f"{difference} The rest is added as {technologies[0]}, shared by population.")
    people = districts.groupby("node")["people"].sum()
    rest = ((total - found) * people / people.sum()).rename("capacity").reset_index()
    return pd.concat([plants, dated(rest.assign(name="Unlisted", technology=technologies[0]), step.year)])


def _wind_and_solar(listed: pd.DataFrame, totals: pd.Series, districts: pd.DataFrame, step: Step) -> pd.DataFrame:
    """Give MW by district at the end of the year."""
    megawatts = listed.groupby(["district", "technology"])["capacity"].sum().unstack()
    megawatts = megawatts.reindex(index=districts.index, columns=list(WEATHER_DRIVEN)).astype(float).fillna(0.0)
    if step.country.code == "NL":
        instead = "The list of plants places wind and solar."
        regional = step.store.optional(cbs.regional_capacities(step.year), instead=instead)
        if regional is not None and (shapes := step.store.optional(*maps.RES, instead=instead)) is not None:
            megawatts[list(regional)] = spread(regional, shapes, districts)
    seas = step.shapes("seas")
    sea_area = seas.area.set_axis(seas.get("code", seas.index)).reindex(districts.index, fill_value=0.0)
    for technology, total in totals[list(WEATHER_DRIVEN)].dropna().items():
        placed = megawatts[technology]
        if placed.sum() < total and technology == "solar":
            placed = placed + (total - placed.sum()) * districts["people"] / districts["people"].sum()
        elif not placed.any():
            placed = sea_area if technology == "wind_offshore" and sea_area.any() else districts.area
        megawatts[technology] = placed * total / placed.sum()
    if totals[list(WEATHER_DRIVEN)].notna().any():
        step.record.note("Wind and solar are scaled to the national totals; unlisted solar is shared by population.")
    return megawatts.rename_axis(index="code", columns=None)


def _hydro(plants: pd.DataFrame, step: Step) -> pd.DataFrame:
    nodes = step.by_node("regions/nodes.csv").index
    table = plants.groupby(["node", "technology"])["capacity"].sum().unstack()
    table = table.reindex(index=nodes, columns=list(_KINDS["hydro"])).astype(float).fillna(0.0)
    hours = float(_LEAST_RESERVOIR_HOURS)
    if table["reservoir"].any():
        figures = step.store.optional(hydro(step.country), instead=f"Reservoirs hold {hours:g} hours of output.")
        if figures is not None:
            hours = max(hours, figures["storage"] * 1e6 / table["reservoir"].sum())
    if table.any(axis=None):
        step.record.note(f"Reservoirs hold {hours:,.0f} hours of output, and pumped storage {_PUMPED_HOURS}.")
    stored = {"reservoir_mwh": table["reservoir"] * hours, "pumped_hydro_mwh": table["pumped_hydro"] * _PUMPED_HOURS}
    return table.assign(**stored).round(1).reset_index()


def _comparison(listed: pd.DataFrame, used: pd.DataFrame, totals: pd.DataFrame, kinds: Kinds) -> pd.DataFrame:
    def by_kind(plants: pd.DataFrame) -> list[float]:
        return [plants.loc[plants["technology"].isin(names), "capacity"].sum() for names in kinds.values()]

    table = pd.DataFrame({"listed_mw": by_kind(listed), "used_mw": by_kind(used)}, list(kinds))
    table = table.assign(national_mw=totals["end"], national_mw_a_year_before=totals["start"])
    return table.round().rename_axis("kind").reset_index()
