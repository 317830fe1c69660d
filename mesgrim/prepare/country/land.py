"""The step `land`: the most wind and solar that each region can hold, on land and at sea."""

import shutil
import tempfile
from pathlib import Path

import pandas as pd

from mesgrim.prepare.country.places import spread
from mesgrim.prepare.country.regions import bundled_res_regions
from mesgrim.prepare.country.step import EQUAL_AREA, Step, Tables
from mesgrim.prepare.land.land import LandOptions, prepare_land
from mesgrim.prepare.sources import maps
from mesgrim.prepare.sources.source import Source

_RULES = "strict"
_WITHOUT_NATURA = ("CH", "GB", "NO")
_MW_PER_KM2_OF_SEA = 2.0
_DUTCH_MW_PER_KM2 = {"wind_onshore": 1.5, "solar": 10.0}  # the bundled potentials over the area of the regions


def sources(step: Step) -> list[Source]:
    """Give the files that are tried first."""
    return [maps.CORINE, *([] if step.country.code in _WITHOUT_NATURA else [maps.NATURA])]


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
    like_dutch = f"Each km2 holds {densities}, as Dutch land does."
    instead = "The potentials are those of Feijen (2021)." if dutch else like_dutch
    if (land_cover := step.store.optional(maps.CORINE, instead=instead)) is not None:
        return _surveyed(land_cover, step)
    if dutch and (res := step.store.optional(*maps.RES, instead=like_dutch)) is not None:
        bundled = bundled_res_regions()[["wind_potential_mw", "solar_potential_mw"]]
        shapes = step.shapes("shapes").set_index("node")
        return spread(bundled.set_axis(list(_DUTCH_MW_PER_KM2), axis=1), res, shapes)
    return pd.DataFrame({name: nodes["area_km2"] * density for name, density in _DUTCH_MW_PER_KM2.items()})


def _surveyed(land_cover: Path, step: Step) -> pd.DataFrame:
    protected, instead = None, "No land is closed for nature."
    if step.country.code in _WITHOUT_NATURA:
        step.gap(f"{maps.NATURA}: they lie in the EU alone. {instead}")
    else:
        protected = step.store.optional(maps.NATURA, instead=instead)
    with tempfile.TemporaryDirectory() as scratch:
        made = Path(scratch, "land")
        options = LandOptions(
            regions=step.file("regions/shapes.geojson"),
            name_column="node",
            land_cover=land_cover,
            land_cover_crs=EQUAL_AREA,
            rules=_RULES,
        )
        outcome = prepare_land(options, made, closed_cells=protected)
        shutil.copyfile(made / "map.png", step.out / "map.png")
    for note in outcome.notes:
        if not note.startswith((str(land_cover), str(options.regions))):
            step.record.note(note)
    step.record.note(f"Land is counted by the rules `{_RULES}` of `mesgrim prepare land`, which are Dutch.")
    return outcome.summary.set_index("node")[["wind", "solar"]].rename(columns={"wind": "wind_onshore"})
