"""The European high-voltage grid: from OpenStreetMap, or from GridKit's extract of ENTSO-E's map."""

from pathlib import Path

import numpy as np
import pandas as pd

from mesgrim.prepare.sources.plants import in_pypsa_eur
from mesgrim.prepare.sources.source import Publisher, Source

_OSM = Publisher("osm", "OpenStreetMap contributors, through PyPSA-Eur", "ODbL 1.0: share a published case alike")
_GRIDKIT = Publisher("gridkit", "GridKit, from ENTSO-E's map of 2022", "CC BY 4.0")
# MVA of a circuit by kV. Those of 220 and 380 kV are PyPSA-Eur's; the others have the current of the nearest.
_RATINGS = {132: 295, 220: 492, 380: 1698, 750: 3351}


def _table(path: Path) -> pd.DataFrame:
    """Read a table whose text is quoted with ', or with " after a pass through a spreadsheet."""
    text = path.read_text("utf-8")
    quote = "'" if ",'LINESTRING" in text or ",'POINT" in text or ",'\"" in text else '"'
    table = pd.read_csv(path, quotechar=quote, dtype={"bus_id": str, "bus0": str, "bus1": str})
    return table[~table["under_construction"].isin(["t", True, "True"])] if "bus0" in table else table


def _buses(path: Path) -> pd.DataFrame:
    table = _table(path).set_index("bus_id")
    country = table["country"] if "country" in table else table["tags"].str.extract(r'"country"=>"(\w\w)"')[0]
    return pd.DataFrame({"lon": table["x"].astype(float), "lat": table["y"].astype(float), "country": country})


def _lines(path: Path) -> pd.DataFrame:
    table = _table(path)
    if "s_nom" in table or "p_nom" in table:
        rating = table["s_nom" if "s_nom" in table else "p_nom"].astype(float)
    else:
        rating = table["circuits"] * np.interp(table["voltage"], list(_RATINGS), list(_RATINGS.values()))
    return table[["bus0", "bus1"]].assign(rating=rating)


def _osm(what: str, name: str, megabytes: float) -> Source[pd.DataFrame]:
    url, read = f"https://zenodo.org/records/18619025/files/{name}", _buses if name == "buses.csv" else _lines
    return Source(publisher=_OSM, what=what, path=f"open/osm-grid/{name}", url=url, megabytes=megabytes, read=read)


def _gridkit(what: str, name: str, megabytes: float) -> Source[pd.DataFrame]:
    url, read = in_pypsa_eur(f"entsoegridkit/{name}"), _buses if name == "buses.csv" else _lines
    return Source(publisher=_GRIDKIT, what=what, path=f"open/gridkit/{name}", url=url, megabytes=megabytes, read=read)


# Buses have lon, lat and country; lines and links have bus0, bus1 and a thermal rating in MW.
OSM_BUSES = _osm("Substations", "buses.csv", 1)
OSM_LINES = _osm("AC lines", "lines.csv", 20)
OSM_LINKS = _osm("DC links", "links.csv", 0.4)
GRIDKIT_BUSES = _gridkit("Substations", "buses.csv", 1.5)
GRIDKIT_LINES = _gridkit("AC lines", "lines.csv", 4)
