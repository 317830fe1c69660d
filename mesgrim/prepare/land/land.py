"""The step `land`: from regions and a CORINE raster to the capacity that fits in each region."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from mesgrim.errors import Fault, InputError
from mesgrim.files import check_folder, write_folder
from mesgrim.prepare.geo.layers import Layer, note_overlaps, read_regions
from mesgrim.prepare.geo.projection import WGS84, mover, shapely
from mesgrim.prepare.land.corine import CLC_CODES, UNKNOWN, LandCover, open_land_cover
from mesgrim.prepare.land.exclusions import Exclusion, read_exclusion
from mesgrim.prepare.land.land_map import draw_land
from mesgrim.prepare.land.land_rules import LandRule, read_land_rules
from mesgrim.prepare.land.land_survey import RegionSurvey
from mesgrim.prepare.record import POTENTIAL_GRID, Outcome, StepRecord, write_tables

_MOST_BLOCKS = 250_000  # of the map and the grid of potentials, whatever the size of the raster
_AREAS = ["area_km2", "unknown_km2", "eligible_km2"]
_KM2_DECIMALS = 6
_UNKNOWN_WORTH_A_NOTE = 0.001

Progress = Callable[[str, float], None]


@dataclass(frozen=True, kw_only=True)
class LandOptions:
    """The options of `mesgrim prepare land`."""

    regions: Path
    name_column: str
    land_cover: Path
    exclude: Sequence[str] = ()
    rules: str = "moderate"
    regions_crs: str | None = None
    land_cover_crs: str | None = None
    exclude_crs: str | None = None


def prepare_land(
    options: LandOptions, out: Path, *, progress: Progress = lambda node, done: None, closed_cells: Path | None = None
) -> Outcome:
    """Write the potentials, the class areas and a map to `out`; `progress` gets a node and the share done.

    `closed_cells` is a raster that is above 0 where nothing may be built.
    """
    check_folder(out, kind="land")
    record = StepRecord("land", dict(vars(options)))
    rules = read_land_rules(options.rules, record)
    regions = read_regions(Layer(options.regions, options.regions_crs, "--regions-crs"), options.name_column, record)
    note_overlaps(regions, record)
    with open_land_cover(options.land_cover, options.land_cover_crs, record) as cover:
        surveys = {
            node: RegionSurvey(shape, regions.crs, cover, closed_cells) for node, shape in regions.geometry.items()
        }
        cells = sum(survey.cells.area for survey in surveys.values())
        if not cells:
            raise _no_overlap(options, "does not overlap")
        exclusions = [read_exclusion(text, options.exclude_crs, regions, record) for text in options.exclude]
        block = int(np.ceil(np.sqrt(cells / _MOST_BLOCKS)))
        class_km2, blocks = _measure(surveys, exclusions, rules, block, progress, record)
        if not class_km2.drop(columns=UNKNOWN).to_numpy().any():
            raise _no_overlap(options, "has only no-data cells where it overlaps")
        potentials = _potentials(surveys, blocks, list(rules), record)
        tables = {
            "potentials.csv": potentials,
            "class_areas.csv": _class_areas(class_km2),
            POTENTIAL_GRID: _grid(blocks, list(rules), block, cover),
        }
        with write_folder(out, kind="land") as folder:
            outlines = {node: survey.cells for node, survey in surveys.items()}
            draw_land(blocks, block, outlines, rules, cover, folder / "map.png")
            write_tables(folder, tables, record)
    return Outcome(potentials, record.notes)


def _no_overlap(options: LandOptions, relation: str) -> InputError:
    fix = "Check that these are the right files. If one names a wrong coordinate system, state the true one with "
    problem = f"The raster {relation} the regions of {options.regions}."
    return InputError(Fault(str(options.land_cover), "", problem, fix + "--regions-crs or --land-cover-crs."))


def _measure(
    surveys: dict[str, RegionSurvey],
    exclusions: list[Exclusion],
    rules: dict[str, LandRule],
    block: int,
    progress: Progress,
    record: StepRecord,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Give km2 by node and three-digit code, and the areas and MW of all blocks."""
    class_km2, blocks = {node: np.zeros(len(CLC_CODES)) for node in surveys}, []
    done, total = 0.0, sum(survey.cells.area for survey in surveys.values())
    effective = set()
    for node, survey in surveys.items():
        closed: list[Any] = []
        for exclusion in exclusions if survey.cells.area else ():
            if len(shapes := survey.excluded_by(exclusion)):
                effective.add(exclusion.file)
                closed.extend(shapes)
        excluded = shapely.STRtree(closed)
        for window in survey.windows(block):
            measured = survey.measure(window, excluded, rules, block)
            class_km2[node] += measured.class_km2
            blocks.append(measured.blocks.assign(node=node))
            done += window.shape.area
            progress(node, done / total)
    record.notes += [f"{one.file}: excludes nothing in any region." for one in exclusions if one.file not in effective]
    return pd.DataFrame(class_km2, CLC_CODES).T, pd.concat(blocks, ignore_index=True)


def _potentials(
    surveys: dict[str, RegionSurvey], blocks: pd.DataFrame, technologies: list[str], record: StepRecord
) -> pd.DataFrame:
    table = blocks.groupby("node")[_AREAS + technologies].sum().reindex(list(surveys), fill_value=0.0)
    for column in ("area_km2", "unknown_km2"):
        table[column] += [survey.off_raster_km2 for survey in surveys.values()]
    for node, share in (table["unknown_km2"] / table["area_km2"]).items():
        if share > _UNKNOWN_WORTH_A_NOTE:
            record.note(f"{node}: {share:.1%} is off the raster or has no data, and is not eligible.")
    return table.round(_KM2_DECIMALS).reset_index()


def _class_areas(class_km2: pd.DataFrame) -> pd.DataFrame:
    known = class_km2.drop(columns=UNKNOWN).rename_axis(index="node", columns="clc_code")
    km2 = known.stack().round(_KM2_DECIMALS)
    return km2[km2 > 0].rename("km2").reset_index()


def _grid(blocks: pd.DataFrame, technologies: list[str], block: int, cover: LandCover) -> pd.DataFrame:
    """Say where in each region the potential lies, which is how the weather of a cutout is weighted."""
    centres = cover.coordinates(blocks["column"].to_numpy() + block / 2, blocks["row"].to_numpy() + block / 2)
    lon, lat = mover(cover.crs, WGS84)(*centres)
    grid = blocks.assign(lon=lon, lat=lat)[["node", "lon", "lat", "area_km2", *technologies]]
    return grid.astype(dict.fromkeys(grid.columns[1:], "float32"))
