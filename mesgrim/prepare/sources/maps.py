"""Outlines of regions and seas, land cover and protected areas. Shapes are given in degrees."""

from functools import partial
from pathlib import Path
from typing import Any

from mesgrim.extras import require
from mesgrim.prepare.geo.layers import geopandas
from mesgrim.prepare.geo.projection import WGS84, shapely
from mesgrim.prepare.sources.countries import Country
from mesgrim.prepare.sources.source import NoDataError, Publisher, Source, on_github

PYPSA_ARCHIVE = "https://data.pypsa.org/workflows/eur"

_GISCO = Publisher("gisco", "Eurostat GISCO", "non-commercial use; © EuroGeographics for the administrative boundaries")
_CBS_MAPS = Publisher("cbs-maps", "CBS and Kadaster", "CBS's terms, with attribution")
_MARINE_REGIONS = Publisher("marine-regions", "Marine Regions", "CC BY 4.0")
_COPERNICUS = Publisher("corine", "Copernicus CORINE Land Cover 2006", "free, with attribution")
_EEA = Publisher("natura", "European Environment Agency, through PyPSA-Eur", "CC BY 4.0")

# The Dutch energy regions, from ES01 on, under their names in the bundled case.
_RES_NAMES = (
    "Groningen;Friesland;Drenthe;Twente;West-Overijssel;Flevoland;Achterhoek;Arnhem/Nijmegen;Foodvalley;Noord-Veluwe;"
    "Fruitdelta Rivierenland;Cleantech;Amersfoort;U16;Noord-Holland Noord;Noord-Holland Zuid;Alblasserwaard;"
    "Drechtsteden;Goeree-Overflakkee;Hoeksche Waard;Holland Rijnland;Midden-Holland;Rotterdam/Den Haag;Zeeland;"
    "Hart van Brabant;Metropoolregio Eindhoven;Noordoost-Brabant;West-Brabant;Noord- en Midden-Limburg;Zuid-Limburg"
)
RES_REGIONS = {f"ES{number:02}": name for number, name in enumerate(_RES_NAMES.split(";"), start=1)}


def _shapes(path: Path, columns: dict[str, str]) -> Any:
    features = geopandas.read_file(path)[[*columns, "geometry"]].rename(columns=columns).to_crs(WGS84)
    return features.set_geometry(features.make_valid(method="structure", keep_collapsed=False))


def _read_nuts(path: Path) -> Any:
    return _shapes(path, {"NUTS_ID": "code", "NAME_LATN": "name", "LEVL_CODE": "level"}).set_index("code").sort_index()


def _read_res(path: Path, column: str) -> Any:
    shapes = _shapes(path, {column: "code"}).set_index("code").loc[list(RES_REGIONS)]
    return shapes.assign(name=list(RES_REGIONS.values()))


def _read_sea(path: Path, where: str) -> Any:
    features = geopandas.read_file(path, where=where)
    if not len(features):
        raise NoDataError("the country has no sea")
    return shapely.union_all(features.to_crs(WGS84).make_valid(method="structure").to_numpy())


def _checked_raster(path: Path) -> Path:
    with require("rasterio", extra="prepare").open(path) as raster:
        raster.read(1, window=((raster.height - 1, raster.height), (raster.width - 1, raster.width)))
    return path


NUTS = Source(
    publisher=_GISCO,
    what="NUTS regions of 2021",
    path="open/gisco/NUTS_RG_10M_2021_4326.geojson",
    url="https://gisco-services.ec.europa.eu/distribution/v2/nuts/geojson/NUTS_RG_10M_2021_4326.geojson",
    megabytes=3,
    read=_read_nuts,
)
RES = (
    Source(
        publisher=_CBS_MAPS,
        what="RES regions of 2024",
        path="open/cartomap/regionale_energiestrategie_2024.geojson",
        url=on_github(
            "cartomap/nl", "01e3b4cea860e7bb5dc3bddbfff72d3e4f4709e6", "wgs84/regionale_energiestrategie_2024.geojson"
        ),
        read=partial(_read_res, column="statcode"),
    ),
    Source(
        publisher=_CBS_MAPS,
        what="RES regions of 2022",
        path="geo/res_regions_2022.gpkg",
        url=None,
        read=partial(_read_res, column="res_code"),
    ),
)
CORINE = Source(
    publisher=_COPERNICUS,
    what="Land cover",
    path="open/corine/g250_clc06_V18_5.tif",
    url=f"{PYPSA_ARCHIVE}/corine/v18_5/corine.zip",
    member="g250_clc06_V18_5.tif",
    megabytes=75,
    read=_checked_raster,
)
NATURA = Source(
    publisher=_EEA,
    what="Natura 2000 sites",
    path="open/natura/natura.tiff",
    url=f"{PYPSA_ARCHIVE}/natura/2025-08-15/natura.tiff",
    megabytes=50,
    read=_checked_raster,
)


def sea(country: Country) -> tuple[Source[Any], ...]:
    """Give the country's exclusive economic zone, as one shape."""
    return (
        Source(
            publisher=_MARINE_REGIONS,
            what="Sea areas",
            path="open/eez/eez_v12_lowres.gpkg",
            url=f"{PYPSA_ARCHIVE}/eez/v12_20231025/World_EEZ_v12_20231025_LR.zip",
            member="eez_v12_lowres.gpkg",
            megabytes=30,
            read=partial(_read_sea, where=f"ISO_TER1 = '{country.iso3}' AND POL_TYPE = '200NM'"),
        ),
        Source(
            publisher=_MARINE_REGIONS,
            what="The sea area of a PyPSA-Eur run",
            path=f"open/pypsa-eur-{country.code.lower()}/offshore_shapes.geojson",
            url=None,
            read=partial(_read_sea, where=f"name = '{country.code}'"),
        ),
    )
