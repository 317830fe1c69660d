"""The step `regions`: from polygons to the nodes and edges of a case."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.cluster.hierarchy import DisjointSet

from mesgrim.errors import Fault, InputError
from mesgrim.files import check_folder, write_folder
from mesgrim.prepare.geo.layers import Layer, note_overlaps, read_regions
from mesgrim.prepare.geo.projection import WGS84, local_system, mover, pyproj, reproject, shapely
from mesgrim.prepare.record import Outcome, StepRecord, write_tables

# Two shapes that meet in a corner run within the tolerance of each other for a few tolerances.
_SHORTEST_BORDER_IN_TOLERANCES = 10
_OUTLINE_DETAIL = 1 / 2000  # of the map's width
_SHORTEST_EDGE_KM = 0.01


@dataclass(frozen=True, kw_only=True)
class RegionOptions:
    """The options of `mesgrim prepare regions`."""

    regions: Path
    name_column: str
    share_column: str | None = None
    min_border_km: float = 0.0
    tolerance_m: float = 1.0
    regions_crs: str | None = None


def prepare_regions(options: RegionOptions, out: Path) -> Outcome:
    """Write the nodes, the edges, the reason for each edge and the outlines to `out`."""
    check_folder(out, kind="regions")
    record = StepRecord("regions", dict(vars(options)))
    layer = Layer(options.regions, options.regions_crs, "--regions-crs")
    sums = () if options.share_column is None else (options.share_column,)
    regions = read_regions(layer, options.name_column, record, sum_columns=sums)
    note_overlaps(regions, record)
    local = local_system(shapely.multipolygons(shapely.envelope(regions.geometry.to_numpy())), regions.crs)
    shapes = shapely.make_valid(reproject(regions.geometry.to_numpy(), regions.crs, local))
    nodes = _nodes(regions, shapes, local, options)
    borders = _shared_borders(shapes, options)
    links = pd.DataFrame(borders + _island_links(shapes, borders), columns=["one", "other", "border_km", "gap_km"])
    edges = _edges(links.sort_values(["one", "other"]), nodes, record)
    tables = {
        "nodes.csv": nodes.round({"lon": 5, "lat": 5, "area_km2": 3, "demand_share": 12}),
        "edges.csv": edges[["from", "to", "length_km"]],
        "borders.csv": edges,
    }
    with write_folder(out, kind="regions") as folder:
        (folder / "outlines.geojson").write_text(_outlines(regions), "utf-8")
        write_tables(folder, tables, record)
    return Outcome(tables["nodes.csv"].assign(edges=_edge_counts(edges, nodes["node"])), record.notes)


def _nodes(regions: Any, shapes: np.ndarray, local: Any, options: RegionOptions) -> pd.DataFrame:
    centres = shapely.get_coordinates(shapely.centroid(shapes))
    lon, lat = mover(local, WGS84)(*centres.T)
    nodes = pd.DataFrame({"node": regions.index, "lon": lon, "lat": lat, "area_km2": shapely.area(shapes) / 1e6})
    if options.share_column is not None:
        amounts = regions[options.share_column].to_numpy()
        if not amounts.any():
            place = f"column {options.share_column!r}"
            raise InputError(Fault(str(options.regions), place, "All values are 0.", "Choose another column."))
        nodes["demand_share"] = amounts / amounts.sum()
    return nodes


def _shared_borders(shapes: np.ndarray, options: RegionOptions) -> list[tuple[int, int, float, float]]:
    """Give the pairs whose outlines run along each other, with that length in km."""
    widened = shapely.buffer(shapes, options.tolerance_m, quad_segs=2)
    shortest = max(options.min_border_km * 1e3, _SHORTEST_BORDER_IN_TOLERANCES * options.tolerance_m)
    borders = []
    for one, other in shapely.STRtree(shapes).query(widened, predicate="intersects").T:
        if one < other:
            # Where one region overlaps or encloses the other, only one of the outlines shows the border.
            metres = max(shapes[a].boundary.intersection(widened[b]).length for a, b in ((one, other), (other, one)))
            if metres >= shortest:
                borders.append((int(one), int(other), metres / 1e3, 0.0))
    return borders


def _island_links(
    shapes: np.ndarray, borders: list[tuple[int, int, float, float]]
) -> list[tuple[int, int, float, float]]:
    """Join each cut-off group to the nearest region outside it, until all are one: a minimum spanning tree."""
    groups = DisjointSet(range(len(shapes)))
    for one, other, *_ in borders:
        groups.merge(one, other)
    links = []
    while groups.n_subsets > 1:
        inside = sorted(min(groups.subsets(), key=len))
        outside = np.setdiff1d(np.arange(len(shapes)), inside)
        pairs, metres = shapely.STRtree(shapes[outside]).query_nearest(shapes[inside], return_distance=True)
        candidates = [
            (round(gap), shapes[inside[a]].centroid.distance(shapes[outside[b]].centroid), inside[a], int(outside[b]))
            for (a, b), gap in zip(pairs.T, metres, strict=True)
        ]
        gap, _, one, other = min(candidates)
        groups.merge(one, other)
        links.append((min(one, other), max(one, other), 0.0, gap / 1e3))
    return links


def _edges(links: pd.DataFrame, nodes: pd.DataFrame, record: StepRecord) -> pd.DataFrame:
    one, other = (nodes.iloc[links[end].to_numpy(dtype=int)].reset_index(drop=True) for end in ("one", "other"))
    ends = (end[axis].to_list() for end in (one, other) for axis in ("lon", "lat"))
    km = np.array(pyproj.Geod(ellps="WGS84").inv(*ends)[2]) / 1e3
    edges = pd.DataFrame(
        {"from": one["node"], "to": other["node"], "length_km": km.clip(min=_SHORTEST_EDGE_KM).round(2)}
    )
    edges["kind"] = np.where(links["border_km"] > 0, "border", "island")
    edges[["border_km", "gap_km"]] = links[["border_km", "gap_km"]].to_numpy(dtype=float).round(3)
    for start, end, length, kind, _, gap in edges.itertuples(index=False):
        if kind == "island":
            record.note(f"{start} and {end} are joined across {gap:g} km, so that no region is cut off.")
        if length < 1:
            record.note(f"The centres of {start} and {end} are {length:g} km apart: that edge is nearly free.")
    return edges


def _edge_counts(edges: pd.DataFrame, nodes: pd.Series) -> np.ndarray:
    return pd.concat([edges["from"], edges["to"]]).value_counts().reindex(nodes, fill_value=0).to_numpy()


def _outlines(regions: Any) -> str:
    """Give light outlines in degrees, for the maps of a report."""
    shapes = regions.geometry.to_crs(WGS84)
    west, south, east, north = shapes.total_bounds
    light = shapes.simplify(max(east - west, north - south) * _OUTLINE_DETAIL).transform(lambda xy: xy.round(5))
    return light.reset_index().to_json(drop_id=True, ensure_ascii=False)
