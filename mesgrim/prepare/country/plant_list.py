"""Turn the rows of powerplantmatching into plants of our technologies, with an efficiency and a last year."""

import numpy as np
import pandas as pd

from mesgrim.files.suggestions import listed
from mesgrim.prepare.country.places import nearest
from mesgrim.prepare.country.step import Step
from mesgrim.prepare.sources.plants import plant_list

# Faults of the pinned list, by its id. A fuel of None removes the row.
_CORRECTIONS: dict[int, tuple[str, dict[str, object]]] = {
    0: ("Borssele is nuclear, not coal", {"fuel": "Nuclear"}),
    15175: ("Maasvlakte Uniper repeats other rows", {"fuel": None}),
    780: ("Amer is listed twice, and counts as coal until 2019", {"last_year": 2019}),
    7311: ("as biomass from 2020", {"built": 2020}),
    205: ("Maasvlakte 3 dates from 2016", {"built": 2016}),
    6895: ("the other coal plant there from 2015", {"built": 2015}),
    509: ("Claus C from 2012", {"built": 2012}),
    335: ("Eems from 1996", {"built": 1996}),
    6481: ("Claus A is out of use", {"fuel": None}),
    3452: ("so is Harculo", {"fuel": None}),
    6464: ("Vianden is listed twice", {"fuel": None}),
    3065: ("Vianden lies in Luxembourg", {"fuel": None}),
    53: ("Foyers is pumped storage", {"kind": "Pumped Storage"}),
    54: ("so is Ffestiniog", {"kind": "Pumped Storage"}),
    55: ("so is Dinorwig", {"kind": "Pumped Storage"}),
    423: ("of Hinkley Point only B counts, until 2022", {"capacity": 1310, "last_year": 2022}),
    10869: ("of East Anglia only the first farm", {"capacity": 714}),
    10701: ("Dogger Bank counts from 2026", {"built": 2026}),
    19978: ("so does Sofia", {"built": 2026}),
}
_BY_FUEL = {
    "Hard Coal": "coal",
    "Lignite": "lignite",
    "Natural Gas": "ccgt",
    "Oil": "oil",
    "Other": "oil",
    "Nuclear": "nuclear",
    "Solid Biomass": "biomass",
    "Biogas": "biomass",
    "Waste": "biomass",
    "Geothermal": "geothermal",
    "Hydro": "run_of_river",
    "Wind": "wind_onshore",
    "Solar": "solar",
}
_BY_KIND = {"Offshore": "wind_offshore", "Reservoir": "reservoir", "Pumped Storage": "pumped_hydro"}
# Net efficiency at the lower heating value, by the year built.
_EFFICIENCIES = {
    "ccgt": {1975: 0.42, 1995: 0.52, 2010: 0.58, 2020: 0.60},
    "coal": {1970: 0.35, 1995: 0.41, 2015: 0.46},
    "lignite": {1970: 0.32, 1995: 0.38, 2012: 0.43},
}
_LIVES = {"nuclear": 60, "coal": 45, "lignite": 45}
_LAST_FRENCH_CLOSURE, _FRENCH_EXTENSION = 2020, 20  # Fessenheim; years
_NO_END = 2051
_LIFE, _AGE_IF_UNDATED = 40, 20
_LARGEST_CHP_MW = 400  # larger plants follow the market, whatever heat they sell
_OFF_THE_MAP_KM, _FARTHEST_AT_SEA_KM = 15, 250


def standing_plants(step: Step) -> pd.DataFrame:
    """Give the plants of the year: `name, technology, district, node, capacity, built, closes, efficiency`."""
    plants, districts = _corrected(step.store.first(plant_list(step.country)), step), step.shapes("districts")
    plants = plants[~(plants["built"] > step.year) & ~(plants["last_year"] < step.year) & (plants["capacity"] > 0)]
    plants = plants.assign(technology=_technologies(plants))
    at, km = nearest(plants, districts)
    plants = plants.assign(district=districts["code"].to_numpy()[at], node=districts["node"].to_numpy()[at])
    far = km > np.where(plants["technology"] == "wind_offshore", _FARTHEST_AT_SEA_KM, _OFF_THE_MAP_KM)
    if far.any():
        names = listed(list(plants[far].nlargest(3, "capacity")["name"]))
        megawatts = plants.loc[far, "capacity"].sum()
        step.record.note(f"Left out, as they lie outside the regions: plants of {megawatts:,.0f} MW, such as {names}.")
    step.record.note(
        f"The plants are those of {step.year}. One without a closing date runs for {_LIFE} years "
        f"(coal {_LIVES['coal']}, nuclear {_LIVES['nuclear']}), and at least through that year; one without any date "
        f"is {_AGE_IF_UNDATED} years old. Efficiencies rise with the year built: combined cycles from 42 to 60%, coal "
        f"from 35 to 46%, lignite from 32 to 43%. Gas plants under {_LARGEST_CHP_MW} MW that sell heat are gas_chp; "
        "waste counts as biomass."
    )
    return dated(plants[~far], step.year)


def dated(plants: pd.DataFrame, year: int) -> pd.DataFrame:
    """Give plants that stand in `year` their `built`, `closes` and `efficiency`."""
    plants = plants.reindex(columns=["name", "technology", "district", "node", "capacity", "built", "last_year"])
    built = plants["built"].fillna(year - _AGE_IF_UNDATED)
    by_age = (built + plants["technology"].map(_LIVES).astype(float).fillna(_LIFE)).clip(lower=year + 1)
    efficiency = pd.Series(np.nan, plants.index)
    for technology, curve in _EFFICIENCIES.items():
        efficiency = efficiency.mask(
            plants["technology"] == technology, np.interp(built, list(curve), list(curve.values()))
        )
    closes = (plants.pop("last_year") + 1).fillna(by_age)
    return plants.assign(built=built, closes=closes, efficiency=efficiency.round(2))


def _corrected(plants: pd.DataFrame, step: Step) -> pd.DataFrame:
    due = {row: correction for row, correction in _CORRECTIONS.items() if row in plants.index}
    for row, (_, changes) in due.items():
        plants.loc[row, list(changes)] = list(changes.values())
    if due:
        step.gap(
            f"The list of plants is corrected, without a source: {'; '.join(reason for reason, _ in due.values())}."
        )
    if step.country.code == "FR":
        running = (plants["fuel"] == "Nuclear") & plants["last_year"].between(_LAST_FRENCH_CLOSURE, _NO_END, "neither")
        plants.loc[running, "last_year"] += _FRENCH_EXTENSION
        step.gap(
            f"The list closes French reactors at about 40, though those that have passed that age still run. "
            f"They get {_FRENCH_EXTENSION} more years."
        )
    if (open_ended := plants["name"][(plants["fuel"] == "Nuclear") & (plants["last_year"] == _NO_END)]).size:
        step.gap(f"The list knows no end for the reactors of {listed(list(open_ended))}. They still run in 2050.")
    return plants.dropna(subset="fuel")


def _technologies(plants: pd.DataFrame) -> pd.Series:
    technology = plants["kind"].map(_BY_KIND).fillna(plants["fuel"].map(_BY_FUEL))
    gas = technology == "ccgt"
    technology = technology.mask(gas & (plants["kind"] != "CCGT"), "ocgt")
    return technology.mask(gas & (plants["use"] == "CHP") & (plants["capacity"] < _LARGEST_CHP_MW), "gas_chp")
