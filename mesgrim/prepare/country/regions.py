"""The step `regions`: nodes, their people and their seas.

Each node is made of districts: NUTS 3 regions, or the Dutch RES regions. Weather is weighted over those, so that a
large node has the wind of the places where its turbines stand.
"""

import shutil
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from mesgrim.bundled import DATA
from mesgrim.errors import Fault, InputError
from mesgrim.files.suggestions import listed
from mesgrim.prepare.country.step import EQUAL_AREA, Step, Tables
from mesgrim.prepare.geo.layers import geopandas
from mesgrim.prepare.geo.projection import WGS84, shapely
from mesgrim.prepare.regions import RegionOptions, prepare_regions
from mesgrim.prepare.sources import eurostat, maps
from mesgrim.prepare.sources.source import Source
from mesgrim.prepare.sources.store import SourceError

DUTCH_PEOPLE = 17.6e6
_DEFAULT_LEVEL = 2
_SEA_REACH_KM = 100
_SMALLEST_SEA_KM2 = 50
_COAST_SPACING_M = 5000
_BORDER_TOLERANCE_M = 100


def uses_res_regions(step: Step) -> bool:
    """Tell whether the districts are the Dutch energy regions."""
    return step.country.code == "NL" and step.settings.level is None


def bundled_res_regions() -> pd.DataFrame:
    """Give the bundled table of the Dutch regions, by their code."""
    table = pd.read_csv(DATA / "netherlands/regions.csv", index_col="node")
    return table.loc[list(maps.RES_REGIONS.values())].set_axis(list(maps.RES_REGIONS))


def sources(step: Step) -> list[Source]:
    """Give the files that are tried first."""
    outlines = [maps.RES[0]] if uses_res_regions(step) else [maps.NUTS, eurostat.population(step.country)[0]]
    return [*outlines, maps.sea(step.country)[0]]


def make(step: Step) -> Tables:
    """Write the shapes, and give the tables of `prepare regions` with each node's people and sea."""
    districts = _res_districts(step) if uses_res_regions(step) else _nuts_districts(step)
    if step.settings.regions is not None:
        districts["node"] = districts["node"].map(_merged(districts, step))
    if districts["node"].nunique() == 1:
        districts["node"] = step.country.name
    nodes = districts.dissolve("node", aggfunc={"people": "sum"}, sort=False)
    seas = _seas(districts, step)
    for name, shapes in (("districts", districts), ("shapes", nodes), ("seas", seas)):
        (step.out / f"{name}.geojson").write_text(shapes.reset_index().to_json(to_wgs84=True, drop_id=True), "utf-8")
    options = RegionOptions(
        regions=step.out / "shapes.geojson", name_column="node", share_column="people", tolerance_m=_BORDER_TOLERANCE_M
    )
    with tempfile.TemporaryDirectory() as scratch:
        made = Path(scratch, "regions")
        table = prepare_regions(options, made).summary.drop(columns="edges")
        for name in ("borders.csv", "outlines.geojson"):
            shutil.copyfile(made / name, step.out / name)
    sea_km2 = (seas.area / 1e6).groupby(seas["node"]).sum().reindex(nodes.index, fill_value=0.0)
    return {"nodes.csv": table.assign(people=nodes["people"].round().to_numpy(), sea_km2=sea_km2.round().to_numpy())}


def _res_districts(step: Step) -> Any:
    try:
        districts = step.store.first(*maps.RES).to_crs(EQUAL_AREA)
    except SourceError as error:
        raise SourceError(f"{error} Or take the provinces instead, with --level 2.") from None
    step.record.note("Demand is shared among the RES regions as in Feijen (2021).")
    return districts.assign(node=districts["name"], people=bundled_res_regions()["demand_share"] * DUTCH_PEOPLE)


def _nuts_districts(step: Step) -> Any:
    country, level = step.country, _DEFAULT_LEVEL if step.settings.level is None else step.settings.level
    nuts = step.store.first(maps.NUTS)
    own = nuts[nuts.index.str.startswith(country.nuts)].to_crs(EQUAL_AREA)
    if country.apart:
        names = own["name"].reindex(country.apart).dropna()
        step.record.note(f"Left out, as they are off the main grid: {listed(list(names))}.")
    districts = own[(own["level"] == 3) & ~own.index.str.startswith(country.apart) & (own.area > 0)]
    if districts.empty:
        raise InputError(Fault(str(maps.NUTS), "", f"There are no regions of {country.name}.", "Give the whole file."))
    names = own.loc[own["level"] == level, "name"].str.strip()
    names = names.where(~names.str.casefold().duplicated(keep=False), names + " (" + names.index + ")")
    step.record.note("Demand is shared among the regions by their population.")
    return districts[["name", "geometry"]].assign(
        node=names[districts.index.str[: 2 + level]].to_numpy(), people=_people(districts, step)
    )


def _people(districts: Any, step: Step) -> pd.Series:
    """Give each district's people. Those without a figure share, by area, what is left of the region above them."""
    instead = "Each km2 is taken to have 100 people."
    counted = step.store.optional(*eurostat.population(step.country), instead=instead)
    counted = pd.Series(dtype=float) if counted is None else counted
    people, km2 = counted.reindex(districts.index), districts.area / 1e6
    if len(counted) and people.hasnans:
        codes = listed(list(people.index[people.isna()]))
        step.gap(f"Population: there is no figure for {codes}. They share what is left of the region above, by area.")
    for length in (4, 3, 2):
        parents = districts.index.str[:length]
        left = counted.reindex(parents).to_numpy() - people.groupby(parents).transform("sum")
        open_km2 = km2.where(people.isna(), 0).groupby(parents).transform("sum")
        people = people.fillna((left * km2 / open_km2).where(left > 0))
    return people.fillna(100 * km2)


def _merged(districts: Any, step: Step) -> dict[str, str]:
    """Join the smallest region to its smallest neighbour until enough are left. Size is people and area alike."""
    nodes, wanted = districts.dissolve("node", aggfunc={"people": "sum"}), step.settings.regions or 1
    if wanted > len(nodes):
        fix = f"Ask for at most {len(nodes)}, or for a finer --level; the finest is 3."
        raise InputError(Fault("", "--regions", f"There are only {len(nodes)} regions to merge.", fix))
    shapes = nodes.geometry.to_numpy()
    apart = np.maximum(shapely.distance(*np.meshgrid(*[shapely.simplify(shapes, 500)] * 2)), 1000)
    np.fill_diagonal(apart, np.inf)
    size = (nodes["people"] / nodes["people"].sum() + nodes.area / nodes.area.sum()).to_numpy(copy=True)
    group = np.arange(len(nodes))
    for _ in range(len(nodes) - wanted):
        smallest = size.argmin()
        other = np.lexsort((size, apart[smallest]))[0]
        group[group == smallest] = other
        size[other], size[smallest] = size[other] + size[smallest], np.inf
        apart[other] = apart[:, other] = np.minimum(apart[other], apart[smallest])
        apart[smallest] = apart[:, smallest] = apart[other, other] = np.inf
    names: dict[str, str] = {}
    for _, members in nodes["people"].groupby(group):
        name = members.idxmax() + (f" and {len(members) - 1} more" if len(members) > 1 else "")
        names |= dict.fromkeys(members.index, name)
    return names


def _seas(districts: Any, step: Step) -> Any:
    """Give each district the sea within reach that is nearer to it than to any other."""
    sea = step.store.optional(*maps.sea(step.country), instead="No wind can be added at sea.")
    if sea is None:
        return districts[["node", "geometry"]].iloc[:0]
    outlines = districts.geometry.simplify(1000)
    reach = shapely.union_all(shapely.buffer(outlines.to_numpy(), _SEA_REACH_KM * 1e3, quad_segs=4))
    bounds = geopandas.GeoSeries([reach], crs=EQUAL_AREA).to_crs(WGS84).total_bounds
    near = geopandas.GeoSeries([sea], crs=WGS84).clip_by_rect(*bounds).to_crs(EQUAL_AREA).make_valid().iloc[0]
    water = near.intersection(reach).difference(districts.union_all())
    coast = outlines.boundary.segmentize(_COAST_SPACING_M).get_coordinates().round().drop_duplicates(keep=False)
    cells = shapely.voronoi_polygons(shapely.multipoints(coast.to_numpy()), extend_to=reach, ordered=True)
    nearest = geopandas.GeoDataFrame(geometry=shapely.get_parts(cells), index=coast.index, crs=EQUAL_AREA)
    seas = nearest.set_geometry(nearest.make_valid()).dissolve(level=0).clip(water, keep_geom_type=True).sort_index()
    step.record.note(f"Each region has the nearest part of the country's sea, up to {_SEA_REACH_KM} km from the coast.")
    return seas[seas.area > _SMALLEST_SEA_KM2 * 1e6].join(districts["node"])
