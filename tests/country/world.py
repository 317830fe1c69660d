"""Made-up replies, in the format of each service, for a small "Belgium" of four squares in 2023.

sea    | BE211 BE212      BE21 is North and BE31 is South. France lies below, and Britain beyond the sea.
       | BE310 BE311
"""

import hashlib
import io
import itertools
import json
import tempfile
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

import geopandas
import numpy as np
import pandas as pd
import pytest
import rasterio
from shapely import box

from mesgrim.prepare.sources.pins import PINS
from tests.country.server import mirror, zipped
from tests.prepare.samples import ARABLE, write_raster

YEAR = 2023
NUTS = {
    "BE": ("België", box(4, 50.5, 4.5, 51)),
    "BE2": ("Above", box(4, 50.75, 4.5, 51)),
    "BE3": ("Below", box(4, 50.5, 4.5, 50.75)),
    "BE21": ("North", box(4, 50.75, 4.5, 51)),
    "BE31": ("South <b>", box(4, 50.5, 4.5, 50.75)),
    "BE211": ("Twin", box(4, 50.75, 4.25, 51)),
    "BE212": ("Twin", box(4.25, 50.75, 4.5, 51)),
    "BE310": ("Coast", box(4, 50.5, 4.25, 50.75)),
    "BE311": ("Hills", box(4.25, 50.5, 4.5, 50.75)),
    **dict.fromkeys(("FR", "FR101"), ("France", box(4, 50, 4.5, 50.5))),
    **dict.fromkeys(("UK", "UKJ11"), ("Britain", box(1, 51.2, 1.5, 51.5))),
}
PEOPLE = {"BE": 1e6, "BE21": 750e3, "BE211": 500e3, "BE310": 150e3, "BE311": 100e3}  # BE212 has no figure
PLANTS = """id,Name,Fueltype,Technology,Set,Country,Capacity,Efficiency,DateIn,DateOut,lat,lon
101,New gas,Natural Gas,CCGT,PP,Belgium,600,,2010,,50.9,4.1
102,Closed,Hard Coal,Steam Turbine,PP,Belgium,500,,1970,2022,50.9,4.1
103,Last year,Hard Coal,Steam Turbine,PP,Belgium,100,,1995,2023,50.9,4.1
104,Planned,Natural Gas,CCGT,PP,Belgium,900,,2026,,50.9,4.1
105,Atom,Nuclear,Steam Turbine,PP,Belgium,200,,1985,,50.6,4.4
106,Farm,Wind,Onshore,PP,Belgium,100,,2015,,50.6,4.4
107,At sea,Wind,Offshore,PP,Belgium,50,,2018,,50.9,3.7
108,Dam,Hydro,Reservoir,Store,Belgium,60,,1960,,50.6,4.4
109,Weir,Hydro,Run-Of-River,PP,Belgium,40,,,,50.6,4.4
110,Pump,Hydro,Pumped Storage,Store,Belgium,50,,1970,,50.6,4.4
111,Overseas,Oil,,PP,Belgium,30,,1990,,40.0,4.4
112,Foreign,Nuclear,Steam Turbine,PP,France,3000,,1990,,50.4,4.4
"""
CAPACITIES = {"G3000": (800, 800), "N9000": (200, 200), "RA310": (100, 200), "RA320": (50, 50), "RA420": (400, 400)}
BUSES = """bus_id,voltage,dc,symbol,under_construction,tags,x,y,country,geometry
n,380,f,Substation,f,n,4.1,50.9,BE,'POINT (4.1 50.9)'
s,380,f,Substation,f,s,4.4,50.6,BE,'POINT (4.4 50.6)'
f,380,f,Substation,f,f,4.4,50.45,FR,'POINT (4.4 50.45)'
"""
LINES = """line_id,bus0,bus1,voltage,circuits,s_nom,length,underground,under_construction,geometry
1,n,s,380,1,1000,4e4,f,f,'LINESTRING (4.1 50.9, 4.4 50.6)'
2,s,n,380,1,500,4e4,f,f,'LINESTRING (4.4 50.6, 4.1 50.9)'
3,s,n,380,1,9000,4e4,f,t,'LINESTRING (4.4 50.6, 4.1 50.9)'
4,f,s,380,1,1000,2e4,f,f,'LINESTRING (4.4 50.45, 4.4 50.6)'
"""
LINKS = "link_id,bus0,bus1,voltage,p_nom,length,underground,under_construction,geometry\n"
_TECHNOLOGIES = (
    "onwind;offwind;offwind-ac-station;solar;CCGT;OCGT;coal;lignite;oil;nuclear;gas;solid biomass;battery storage;PHS;"
    "battery inverter;electrolysis;hydrogen storage underground;decentral air-sourced heat pump;decentral gas boiler;"
    "HVAC overhead"
)
_PARAMETERS = ("FOM,2,%/year", "VOM,2,EUR/MWh", "fuel,10,EUR/MWh_th", "efficiency,0.5,per unit", "lifetime,25,years")
_PARAMETERS += ("investment,500,EUR/kW", "CO2 intensity,0.2,tCO2/MWh_th")
COSTS = "technology,parameter,value,unit\n" + "".join(
    f"{name},{row}\n" for name in _TECHNOLOGIES.split(";") for row in _PARAMETERS
)
PINNED = {
    "powerplants.csv": PLANTS,
    "hydro_capacities.csv": "Country,E_store[TWh],InflowHourlyAvg[GWh]\nBE,0.03,0.02\n",
    "eia_hydro_annual_generation.csv": f"# link\nReport\nAPI,,{YEAR}\nINTL,    Belgium,0.219\n",
    "nuclear_p_max_pu.csv": f"country,2021,2022,{YEAR}\nBE,0.7,0.8,0.9\n",
    **{f"costs_{year}.csv": COSTS for year in (2025, 2030, 2050)},
}


def json_stat(values, **dimensions):
    """`values` maps the labels of the dimensions that have several to a number; the rest is left out."""
    dimensions = {"freq": ["A"]} | dimensions
    varying = [at for at, labels in enumerate(dimensions.values()) if len(labels) > 1]
    cells = [tuple(cell[at] for at in varying) for cell in itertools.product(*dimensions.values())]
    return {
        "class": "dataset",
        "id": list(dimensions),
        "size": [len(labels) for labels in dimensions.values()],
        "dimension": {
            name: {"category": {"index": dict(sorted((label, at) for at, label in enumerate(labels)))}}
            for name, labels in dimensions.items()
        },
        "value": {str(at): values[cell] for at, cell in enumerate(cells) if cell in values},
    }


def open_meteo(query):
    time = pd.date_range(query["start_date"][0], query["end_date"][0] + " 23:00", freq="h")
    at_sea = query["cell_selection"] == ["sea"]
    hourly = {
        "time": list(time.strftime("%Y-%m-%dT%H:%M")),
        "wind_speed_100m": ((9 if at_sea else 7) + 4 * np.sin(np.arange(len(time)) / 9)).round(2).tolist(),
        "shortwave_radiation": np.where((time.hour > 10) & (time.hour <= 14), 500.0, 0.0).tolist(),
        "temperature_2m": np.where(time.month <= 3, 0.0, 15.0).tolist(),
    }
    units = {"time": "iso8601", "wind_speed_100m": "m/s", "shortwave_radiation": "W/m²", "temperature_2m": "°C"}
    return {"utc_offset_seconds": 0, "hourly_units": units, "hourly": hourly}


def _energy_charts(endpoint):
    quarters = pd.date_range(f"{YEAR}", f"{YEAR}-12-31 23:45", freq="15min")
    seconds, day = quarters.as_unit("s").astype(int).tolist(), (quarters.hour >= 12)
    if endpoint == "price":
        return {"unix_seconds": seconds[::4], "price": np.where(day, 90.0, -5.0)[::4].tolist(), "unit": "EUR / MWh"}
    if endpoint == "cbpf":
        flows = {"France": np.where(day, 0.3, -0.2), "United Kingdom": np.where(day, 0.05, -0.02), "sum": day * 0.0}
        return {"unix_seconds": seconds, "countries": [{"name": n, "data": d.tolist()} for n, d in flows.items()]}
    load = [970.0, 990.0, 1010.0, 1030.0] * 8760
    load[400:408] = [None] * 8
    types = {"Hydro Run-of-River": [10.0] * len(load), "Residual load": [1.0] * len(load), "Load": load}
    return {"unix_seconds": seconds, "production_types": [{"name": n, "data": d} for n, d in types.items()]}


def _eurostat(table):
    if table == "demo_r_pjanaggr3":
        return json_stat({(code,): people for code, people in PEOPLE.items()}, geo=[*PEOPLE, "BE212"], time=["2021"])
    if table == "nrg_inf_epc":
        years = [str(YEAR - 1), str(YEAR)]
        values = {(code, year): ends[at] for code, ends in CAPACITIES.items() for at, year in enumerate(years)}
        return json_stat(values, siec=["TOTAL", *CAPACITIES], geo=["BE"], time=years)
    if table == "nrg_bal_peh":
        return json_stat({("RA300",): 600, ("RA420",): 300}, siec=["RA420", "RA300"], time=[str(YEAR)])
    uses = ["FC_OTH_HH_E_SH", "FC_OTH_HH_E_WH"]
    values = {(uses[0], "G3000", "2022"): 5400, (uses[1], "O4000", "2022"): 1800, (uses[0], "E7000", "2022"): 9999}
    values |= {(uses[0], "G3000", "2015"): 9000, (uses[0], "G3000", str(YEAR)): 0}  # the year is not yet reported
    return json_stat(values, nrg_bal=uses, siec=["G3000", "O4000", "E7000"], time=["2015", "2022", str(YEAR)])


def _saved(name, write):
    with tempfile.TemporaryDirectory() as folder:
        write(Path(folder, name))
        return Path(folder, name).read_bytes()


def _raster(values):
    """Cells of 500 m over the whole country."""
    corner = rasterio.Affine(500, 0, 3_880_000, 0, -500, 3_130_000)
    return _saved("map.tif", lambda path: write_raster(path, values.astype("uint8"), transform=corner))


def _world_bank():
    rows = [
        ["World Bank Commodity Price Data", None, None, None],
        [None, "Crude oil, Brent", "Coal, South African **", "Natural gas, Europe"],
        [None, "($/bbl)", "($/mt)", "($/mmbtu)"],
        *([f"{YEAR}M{month:02}", 80, 87.225, 10 + month] for month in range(1, 13)),
    ]
    book = io.BytesIO()
    pd.DataFrame(rows).to_excel(book, sheet_name="Monthly Prices", header=False, index=False)
    return book.getvalue()


def _file(name):
    months = [f"{YEAR}-{month:02}-13" for month in range(1, 13)]
    match name:
        case "NUTS_RG_10M_2021_4326.geojson":
            names, shapes = zip(*NUTS.values(), strict=True)
            columns = {"NUTS_ID": list(NUTS), "NAME_LATN": names, "LEVL_CODE": [len(code) - 2 for code in NUTS]}
            return geopandas.GeoDataFrame(columns, geometry=list(shapes), crs=4326).to_json()
        case "World_EEZ_v12_20231025_LR.zip":
            columns = {"ISO_TER1": ["BEL", "FRA"], "POL_TYPE": "200NM"}
            seas = geopandas.GeoDataFrame(columns, geometry=[box(3.5, 50.5, 4, 51), box(3, 50, 4, 50.5)], crs=4326)
            return zipped("World_EEZ/eez_v12_lowres.gpkg", _saved("eez.gpkg", seas.to_file))
        case "corine.zip":
            return zipped("corine/g250_clc06_V18_5.tif", _raster(np.full((180, 140), ARABLE)))
        case "natura.tiff":
            closed = np.zeros((180, 140))
            closed[50:70, 50:70] = 1  # 100 km2, in North
            return _raster(closed)
        case "CMO-Historical-Data-Monthly.xlsx":
            return _world_bank()
        case "eurofxref-hist.zip":
            return zipped("eurofxref-hist.csv", "Date,USD,JPY,\n" + "".join(f"{day},1.25,N/A,\n" for day in months))
        case "co2":
            return [{"date": f"{day}T00:00:00Z", "indeks": "t3pa", "price": 80} for day in months]
    return ({"buses.csv": BUSES, "lines.csv": LINES, "links.csv": LINKS} | PINNED).get(name)


@cache
def answer(request):
    address = urlsplit(f"//{request}")
    name = address.path.rpartition("/")[2]
    if address.netloc == "archive-api.open-meteo.com":
        content = open_meteo(parse_qs(address.query))
    else:
        content = {"api.energy-charts.info": _energy_charts, "ec.europa.eu": _eurostat}.get(address.netloc, _file)(name)
    content = json.dumps(content) if isinstance(content, dict | list) else content
    return content.encode() if isinstance(content, str) else content


@contextmanager
def served(cache_folder):
    """Serve this world as the mirror, with the pins of its own files."""
    with mirror(answer, cache_folder) as asked, pytest.MonkeyPatch.context() as patch:
        for path in PINS:
            if (text := PINNED.get(path.rpartition("/")[2])) is not None:
                patch.setitem(PINS, path, hashlib.sha256(text.encode()).hexdigest())
        yield asked
