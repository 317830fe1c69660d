"""Figures that people ask of a result: shares, curtailment, levelised costs, prices and line loading."""

import json
from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from mesgrim.results.arrays import Arrays, ratio
from mesgrim.results.costs import cost_rows
from mesgrim.results.ledger import entries
from mesgrim.results.tables import frame

# An interior-point solver leaves a trace of everything. Ratios of such traces mean nothing.
TRACE = 1e-6
FULL = 0.999

COLUMNS: dict[str, dict[str, type]] = {
    "technologies": {
        "technology": str,
        "kind": str,
        "carrier": str,
        "capacity_mw": float,
        "capacity_mwh": float,
        "input_mwh_per_year": float,
        "output_mwh_per_year": float,
        "full_load_hours": float,
        "curtailed_mwh_per_year": float,
        "curtailed_share": float,
        "emissions_t_per_year": float,
        "cost_eur": float,
        "levelised_cost_eur_per_mwh": float,
        "levelised_cost_with_input_eur_per_mwh": float,
    },
    "carriers": {
        "carrier": str,
        "demand_mwh_per_year": float,
        "unserved_mwh_per_year": float,
        "average_price_eur_per_mwh": float,
    },
    "lines": {
        "technology": str,
        "carrier": str,
        "node": str,
        "to_node": str,
        "length_km": float,
        "capacity_mw": float,
        "forward_mwh_per_year": float,
        "backward_mwh_per_year": float,
        "lost_mwh_per_year": float,
        "mean_loading": float,
        "full_hours_per_year": float,
    },
    "targets": {
        "target": str,
        "kind": str,
        "bound": float,
        "reached": float,
        "unit": str,
        "price": float,
        "price_unit": str,
    },
}


def headline(arrays: Arrays) -> dict[str, Any]:
    """Give the yearly totals of the whole system, and each tag's share of primary supply."""
    supply = arrays.yearly(arrays.supply, per="source")
    tagged: dict[str, float] = defaultdict(float)
    for tags, mwh in zip(arrays.names("source_tags"), supply, strict=True):
        for tag in set(json.loads(tags)):
            tagged[tag] += mwh
    return {
        "supply_mwh_per_year": supply.sum(),
        "demand_mwh_per_year": arrays.yearly(arrays.demand_load),
        "unserved_mwh_per_year": arrays.yearly(arrays.unserved),
        "curtailed_mwh_per_year": np.nansum(_curtailed(arrays)),
        "emissions_t_per_year": arrays.yearly(arrays.supply * arrays.source_emissions),
        "tag_shares": {tag: ratio(tagged[tag], supply.sum()) for tag in sorted(tagged)},
    }


def trace_mw(arrays: Arrays) -> float:
    """Give the power below which a flow or a capacity counts as none."""
    return TRACE * (np.abs(arrays.demand_load.values).max(initial=0) or np.abs(arrays.supply.values).max(initial=0))


def technologies(arrays: Arrays, objective: str) -> pd.DataFrame:
    """Give each technology's capacity, energy, use of capacity and cost per MWh."""
    energy: dict[tuple[str, str], float] = defaultdict(float)
    bought: dict[str, float] = defaultdict(float)
    for entry in entries(arrays):
        energy[entry.technology, entry.side] += arrays.yearly(entry.mw)
        if entry.side == "use":
            bought[entry.technology] += _value(arrays, entry.carrier, entry.mw)
    cost: dict[str, float] = defaultdict(float)
    for technology, kind, eur in cost_rows(arrays, objective):
        cost[technology] += eur if kind != "added" else 0.0
    sources = arrays.names("source")
    curtailed = dict(zip(sources, _curtailed(arrays), strict=True))
    emissions = dict(zip(sources, arrays.yearly(arrays.supply * arrays.source_emissions, per="source"), strict=True))
    least_mw = trace_mw(arrays)
    least_mwh = least_mw * arrays.step_weight.values.sum()
    rows = []
    for name, kind, carrier, power, rated in _ratings(arrays):
        given, spilt = energy[name, "supply"], curtailed.get(name, np.nan)
        content = (arrays.asset_technology.values == name) & (arrays.asset_part.values == "energy")
        per_mwh = 1 / given if given > least_mwh and objective != "capital" else np.nan
        rows.append(
            (
                *(name, kind, carrier, power, arrays.capacity.values[content].sum() if content.any() else np.nan),
                *(energy[name, "use"], given, rated / power if power > least_mw else np.nan),
                *(spilt, spilt / (given + spilt) if given + spilt > least_mwh else np.nan, emissions.get(name, 0.0)),
                *(
                    cost[name],
                    cost[name] * per_mwh,
                    (cost[name] + bought[name]) * per_mwh if kind != "network" else np.nan,
                ),
            )
        )
    return frame(COLUMNS["technologies"], rows)


def carriers(arrays: Arrays) -> pd.DataFrame:
    """Give each carrier's demand and average price: weighted by demand, or by all its use if it has no demand."""
    uses: dict[str, list[xr.Variable]] = defaultdict(list)
    passing = {*arrays.names("store"), *arrays.names("edge_network")}
    for entry in entries(arrays):
        if entry.technology == "demand":
            uses[entry.carrier] = [entry.mw]  # demand comes last, so it replaces the other uses
        elif entry.side == "use" and entry.technology not in passing:
            uses[entry.carrier].append(entry.mw)
    least_mwh = trace_mw(arrays) * arrays.step_weight.values.sum()
    prices = []
    for carrier in arrays.names("carrier"):
        used = sum(arrays.yearly(mw) for mw in uses[carrier])
        prices.append(sum(_value(arrays, carrier, mw) for mw in uses[carrier]) / used if used > least_mwh else np.nan)
    demand, unserved = (arrays.yearly(mw, per="carrier") for mw in (arrays.demand_load, arrays.unserved))
    return frame(COLUMNS["carriers"], zip(arrays.names("carrier"), demand, unserved, prices, strict=True))


def lines(arrays: Arrays) -> pd.DataFrame:
    """Give each edge's flows and losses, and its loading: the larger of its two flows over its capacity."""
    capacity = arrays.capacity_at(arrays.edge_asset)
    built = capacity.values > trace_mw(arrays)
    forward, backward = arrays.flow[:, 0], arrays.flow[:, 1]
    larger = forward.copy(data=np.maximum(forward.values, backward.values))
    sent = [arrays.yearly(mw, per="edge") for mw in (forward, backward)]
    loading = ratio(arrays.yearly(larger, per="edge"), capacity.values * arrays.step_weight.values.sum())
    rows = zip(
        *(arrays.names(f"edge_{name}") for name in ("network", "carrier", "from", "to")),
        *(arrays.edge_length.values, capacity.values, *sent, sum(sent) * (1 - arrays.edge_efficiency.values)),
        np.where(built, loading, np.nan),
        np.where(built, arrays.yearly(larger >= FULL * capacity, per="edge"), np.nan),
        strict=True,
    )
    return frame(COLUMNS["lines"], rows)


def targets(arrays: Arrays) -> pd.DataFrame:
    """Give each target's bound, the value reached, and its price."""
    supply = arrays.yearly(arrays.supply, per="source")
    emissions = arrays.yearly(arrays.supply * arrays.source_emissions, per="source")
    rows = []
    for index, (name, kind) in enumerate(zip(arrays.names("target"), arrays.names("target_kind"), strict=True)):
        counts = arrays.target_sources.values[index]
        reached, unit, price_unit = {
            "min_share": (ratio(supply[counts].sum(), supply.sum()), "share", "EUR/MWh"),
            "max_emissions": (emissions[counts].sum(), "t/yr", "EUR/t"),
            "max_supply": (supply[counts].sum(), "MWh/yr", "EUR/MWh"),
        }[kind]
        rows.append(
            (
                name,
                kind,
                arrays.target_value.values[index],
                reached,
                unit,
                arrays.target_price.values[index],
                price_unit,
            )
        )
    return frame(COLUMNS["targets"], rows)


def dispatch(arrays: Arrays, carrier: str, nodes: list[int]) -> pd.DataFrame:
    """Give the MW of one carrier at the numbered nodes, by step; use is negative."""
    columns = {
        (entry.side, entry.technology): entry.sign * entry.mw.values[nodes].sum(axis=0) + 0.0
        for entry in entries(arrays)
        if entry.carrier == carrier
    }
    order = sorted(columns, key=lambda column: column[0])
    return pd.DataFrame(
        {column: columns[column] for column in order},
        index=pd.DatetimeIndex(arrays.time.values, name="time"),
        columns=pd.MultiIndex.from_tuples(order, names=["side", "technology"]),
    )


def _value(arrays: Arrays, carrier: str, mw: xr.Variable) -> float:
    """Value a flow at the prices of its nodes and steps, in EUR a year."""
    price = arrays.price[arrays.names("carrier").index(carrier)]
    return arrays.yearly((mw * price).where(mw != 0, 0.0))


def _curtailed(arrays: Arrays) -> np.ndarray:
    """MWh a year that each source could have supplied and did not; NaN unless it is limited and follows a profile."""
    availability = arrays.source_availability
    if "time" in availability.dims:
        follows = availability.max("time") > availability.min("time")
    else:
        follows = (availability != 1) & (arrays.time.size == 1)
    capacity = arrays.capacity_at(arrays.source_asset)
    follows = (follows & arrays.source_at).any("node") & capacity.notnull()
    spare = (availability * capacity - arrays.supply).where(follows, 0.0)
    return np.where(follows.any("node").values, np.maximum(arrays.yearly(spare, per="source"), 0), np.nan)


def _ratings(arrays: Arrays) -> list[tuple[str, str, str, float, float]]:
    """List (technology, kind, rated carrier, MW or NaN if unlimited anywhere, rated MWh a year)."""
    duration = arrays.store_duration
    store_power = arrays.capacity_at(arrays.store_power_asset).where(
        duration.isnull(), arrays.capacity_at(arrays.store_energy_asset) / duration
    )
    rated_on = dict(zip(arrays.names("asset_technology"), arrays.names("asset_carrier"), strict=True))
    kinds = (
        ("source", "source_carrier", arrays.capacity_at(arrays.source_asset), arrays.supply),
        (
            "converter",
            "converter_input",
            arrays.capacity_at(arrays.converter_asset),
            arrays.conversion * arrays.converter_rating,
        ),
        ("store", "store_carrier", store_power, arrays.discharge),
        ("sink", "sink_carrier", arrays.capacity_at(arrays.sink_asset), arrays.intake),
    )
    rows = []
    for kind, carrier, capacity, mw in kinds:
        power = capacity.where(getattr(arrays, f"{kind}_at"), 0.0).values.sum(axis=1)
        for name, own, total, rated in zip(
            arrays.names(kind), arrays.names(carrier), power, arrays.yearly(mw, per=kind), strict=True
        ):
            rows.append((name, kind, rated_on.get(name, own), total, rated))
    sent, capacity = arrays.yearly(arrays.flow, per="edge"), arrays.capacity_at(arrays.edge_asset)
    for name, carrier in dict(zip(arrays.names("edge_network"), arrays.names("edge_carrier"), strict=True)).items():
        edges = arrays.edge_network.values == name
        rows.append((name, "network", carrier, capacity.values[edges].sum(), sent[edges].sum()))
    return rows
