"""The step `grid`: the capacity between the regions, and from them to the neighbours."""

import numpy as np
import pandas as pd

from mesgrim.files.suggestions import listed
from mesgrim.prepare.country import neighbours
from mesgrim.prepare.country.places import nearest
from mesgrim.prepare.country.step import Step, Tables
from mesgrim.prepare.sources import grids, maps, markets
from mesgrim.prepare.sources.countries import code_of
from mesgrim.prepare.sources.source import Source
from mesgrim.prepare.weather.sites import distances_km

_USABLE = 0.7  # of an AC line's thermal rating, so that another may fail; as in PyPSA-Eur
_REGIONAL_MW = 350.0  # two circuits of 150 kV, which the maps of the grid lack
_NEAR_KM = 15  # coasts are coarse, and GridKit's places schematic


def sources(step: Step) -> list[Source]:
    """Give the files that are tried first."""
    return [grids.OSM_BUSES, grids.OSM_LINES, grids.OSM_LINKS, maps.NUTS, markets.flows(step.country, step.year)[0]]


def make(step: Step) -> Tables:
    """Give the edges, and the tables of the neighbours."""
    lines = _lines(step)
    home0, home1 = lines["node0"] != "", lines["node1"] != ""
    outward = [
        lines[here & ~there & (lines[f"country{far}"] != "")].rename(
            columns={f"node{near}": "node", f"country{far}": "neighbour"}
        )
        for here, there, near, far in ((home0, home1, 0, 1), (home1, home0, 1, 0))
    ]
    crossings = pd.concat(outward).groupby(["neighbour", "node"])["mw"].sum()
    tables = neighbours.make(crossings, step)
    exports = tables["landings.csv"].set_index("node").filter(like="export_").sum(axis=1)
    edges = _edges(lines[home0 & home1 & (lines["node0"] != lines["node1"])], exports, step)
    return tables | {"edges.csv": edges.drop(columns="mapped_mw"), "mapped.csv": edges[["from", "to", "mapped_mw"]]}


def _lines(step: Step) -> pd.DataFrame:
    """Give `mw`, and at each end the node or, if it lies abroad, the country."""
    store = step.store
    ac, buses = store.optional(grids.OSM_LINES, instead=f"Used instead: {grids.GRIDKIT_LINES}."), grids.OSM_BUSES
    if ac is None:
        ac, buses = store.first(grids.GRIDKIT_LINES), grids.GRIDKIT_BUSES
    parts = [_placed(ac.assign(mw=ac["rating"] * _USABLE), store.first(buses), step)]
    if (dc := store.optional(grids.OSM_LINKS, instead="The grid has no DC links.")) is not None:
        parts.append(_placed(dc.assign(mw=dc["rating"]), store.first(grids.OSM_BUSES), step))
    step.record.note(f"The grid is that of its map's date. AC lines carry {_USABLE:.0%} of their thermal rating.")
    return pd.concat(parts, ignore_index=True)


def _placed(lines: pd.DataFrame, buses: pd.DataFrame, step: Step) -> pd.DataFrame:
    shapes, nuts = step.shapes("shapes"), step.store.first(maps.NUTS)
    countries = nuts[nuts["level"] == 0]
    at, km = nearest(buses, shapes)
    own = step.country.code
    country = buses["country"].fillna("").map(code_of)
    # GridKit leaves out the country of some substations.
    unnamed = ((country == "") & buses.index.isin([*lines["bus0"], *lines["bus1"]]) & (km < 1000)).to_numpy()
    within, off = nearest(buses[unnamed], countries)
    country[unnamed] = np.where(off < _NEAR_KM, countries.index[within].map(code_of), "")
    node = pd.Series(np.where((country == own) & (km < _NEAR_KM), shapes["node"].to_numpy()[at], ""), buses.index)
    ends = {
        f"{name}{end}": lines[f"bus{end}"].map(values).fillna("")
        for name, values in (("node", node), ("country", country.replace(own, "")))
        for end in (0, 1)
    }
    return lines[["mw"]].assign(**ends)


def _edges(lines: pd.DataFrame, exports: pd.Series, step: Step) -> pd.DataFrame:
    nodes, borders = step.by_node("regions/nodes.csv"), step.table("regions/borders.csv")
    mapped = lines["mw"].groupby(_pairs(lines["node0"], lines["node1"])).sum()
    regional = pd.Series(_REGIONAL_MW, pd.MultiIndex.from_arrays(_pairs(borders["from"], borders["to"])))
    edges = pd.DataFrame({"mapped_mw": mapped, "assumed_mw": regional}).fillna(0.0)
    if edges.empty:
        return pd.DataFrame(columns=["from", "to", "length_km", "existing", "mapped_mw"])
    edges = edges.rename_axis(["from", "to"]).reset_index()
    step.gap(
        f"The maps of the grid lack most lines under 220 kV. Each border between regions, and the link to each island, "
        f"has {_REGIONAL_MW:g} MW more."
    )
    edges["existing"] = edges["mapped_mw"] + edges["assumed_mw"]
    needs, raised = step.by_node("demand/peaks.csv")["electricity_mw"].add(exports, fill_value=0), []
    for node, need in needs.items():
        own = (edges["from"] == node) | (edges["to"] == node)
        if not edges.loc[own, "mapped_mw"].any() and (short := need - edges.loc[own, "existing"].sum()) > 0:
            edges.loc[own, "existing"] += short / own.sum()
            raised.append(node)
    if raised:
        step.gap(f"No mapped line reaches {listed(raised)}. Their edges are raised to carry their peak load.")
    km = distances_km(nodes, nodes).stack()[list(zip(edges["from"], edges["to"], strict=True))]
    edges["length_km"] = km.clip(lower=1).to_numpy()
    return edges[["from", "to", "length_km", "existing", "mapped_mw"]].round(1)


def _pairs(one: pd.Series, other: pd.Series) -> list[np.ndarray]:
    return list(np.sort(np.column_stack([one.to_numpy(object), other.to_numpy(object)]), axis=1).T)
