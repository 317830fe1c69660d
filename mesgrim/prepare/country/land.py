"""The step `land`: the most wind and solar that each region can hold, on land and at sea."""

import shutil
import tempfile
from pathlib import Path

import pandas as pd

from mesgrim.extras import require
from mesgrim.prepare.country.places import spread
from mesgrim.prepare.country.regions import bundled_res_regions
from mesgrim.prepare.country.step import EQUAL_AREA, Step, Tables
from mesgrim.prepare.geo.layers import geopandas
from mesgrim.prepare.geo.projection import shapely
from mesgrim.prepare.land.land import LandOptions, prepare_land
from mesgrim.prepare.sources import maps
from mesgrim.prepare.sources.source import Source

_RULES = "strict"
_MW_PER_KM2_OF_SEA = 2.0
_DUTCH_MW_PER_KM2 = {"wind_onshore": 1.5, "solar": 10.0}  # the bundled potentials over the area of the regions


def sources(step: Step) -> list[Source]:
    """Give the files that are tried first."""
    return [maps.CORINE, maps.NATURA]


def make(step: Step) -> Tables:
    """Give MW by node and technology, never less than what stands there."""
    nodes = step.by_node("regions/nodes.csv")
    potentials = _on_land(nodes, step).assign(wind_offshore=nodes["sea_km2"] * _MW_PER_KM2_OF_SEA)
    step.record.note(f"The sea holds {_MW_PER_KM2_OF_SEA:g} MW of wind per km2, whatever its depth and other uses.")
    existing = step.table("plants/plants.csv").groupby(["node", "technology"])["capacity"].sum().unstack()
    existing = existing.reindex_like(potentials).astype(float).fillna(0.0)
    if raised := int((existing > potentials).sum(axis=None)):
        step.record.note(f"Where more stands than fits ({raised} times), the limit is what stands.")
    return {"potentials.csv": potentials.clip(lower=existing).round(1).reset_index()}


def _on_land(nodes: pd.DataFrame, step: Step) -> pd.DataFrame:
    dutch = step.country.code == "NL"
    densities = " and ".join(f"{density:g} MW of {name}" for name, density in _DUTCH_MW_PER_KM2.items())
    instead = (
        "The potentials are those of Feijen (2021)." if dutch else f"Each km2 holds {densities}, as Dutch land does."
    )
    if (land_cover := step.store.optional(maps.CORINE, instead=instead)) is not None:
        return _surveyed(land_cover, step)
    if dutch:
        bundled = bundled_res_regions()[["wind_potential_mw", "solar_potential_mw"]]
        shapes = step.shapes("shapes").set_index("node")
        return spread(bundled.set_axis(list(_DUTCH_MW_PER_KM2), axis=1), step.store.first(*maps.RES), shapes)
    return pd.DataFrame({name: nodes["area_km2"] * density for name, density in _DUTCH_MW_PER_KM2.items()})


def _surveyed(land_cover: Path, step: Step) -> pd.DataFrame:
    protected = step.store.optional(maps.NATURA, instead="No land is closed for nature.")
    with tempfile.TemporaryDirectory() as scratch:
        sites, made = Path(scratch, "Natura 2000.gpkg"), Path(scratch, "land")
        options = LandOptions(
            regions=step.file("regions/shapes.geojson"),
            name_column="node",
            land_cover=land_cover,
            land_cover_crs=EQUAL_AREA,
            exclude=[str(sites)] if protected is not None and _outline_sites(protected, sites, step) else [],
            rules=_RULES,
        )
        outcome = prepare_land(options, made)
        shutil.copyfile(made / "map.png", step.out / "map.png")
    for note in outcome.notes:
        if not note.startswith((str(land_cover), str(options.regions))):
            step.record.note(note.replace(str(sites), sites.stem))
    step.record.note(f"Land is counted by the rules `{_RULES}` of `mesgrim prepare land`, which are Dutch.")
    return outcome.summary.set_index("node")[["wind", "solar"]].rename(columns={"wind": "wind_onshore"})


def _outline_sites(raster: Path, target: Path, step: Step) -> bool:
    """Write the protected cells around the regions as shapes, and tell whether there are any."""
    rasterio, features = (require(name, extra="prepare") for name in ("rasterio", "rasterio.features"))
    with rasterio.open(raster) as dataset:
        crs = dataset.crs or EQUAL_AREA
        box = shapely.box(*step.shapes("shapes").to_crs(crs).total_bounds)
        outlines = []
        if box.intersection(shapely.box(*dataset.bounds)).area:
            window = features.geometry_window(dataset, [box])
            inside = dataset.read(1, window=window) == 1
            found = features.shapes(inside.view("uint8"), inside, transform=dataset.window_transform(window))
            outlines = [shapely.geometry.shape(outline) for outline, _ in found]
    if not outlines:
        step.gap(f"{maps.NATURA}: there are none here. No land is closed for nature.")
        return False
    geopandas.GeoSeries(outlines, crs=crs).to_file(target)
    return True
