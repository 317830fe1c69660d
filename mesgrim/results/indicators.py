"""Figures that people ask of a result: shares, curtailment, levelised costs, prices and line loading.

The tables give each period its own rows, and the mean over the draws.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from mesgrim.case import Case
from mesgrim.model.costs import pays_annuities
from mesgrim.model.families.networks import each_way
from mesgrim.model.families.targets import counted, counted_in, existing_investment
from mesgrim.results import own_rows
from mesgrim.results.arrays import Arrays, ratio
from mesgrim.results.costs import OF_THE_SYSTEM, cost_rows
from mesgrim.results.emissions import emissions_by_technology, net_emissions
from mesgrim.results.ledger import entries, units_of_sides
from mesgrim.results.operation import operation_columns, with_operation
from mesgrim.results.supply import spilled, tags_of_suppliers, total_supply, yearly_supply
from mesgrim.results.tables import frame, label_columns, spread
from mesgrim.results.waste import dumped_by_technology
from mesgrim.results.weather import runs_on_weather
from mesgrim.schema.carriers import restated
from mesgrim.schema.families.shifting import SHIFTED
from mesgrim.schema.variables import STEP_DIMENSIONS

# An interior-point solver leaves a trace of everything. Ratios of such traces mean nothing.
TRACE = 1e-6
FULL = 0.999
# The unit of a year's amount and of the price, by kind of target.
TARGET_UNITS = {
    "min_share": ("share", "EUR/MWh"),
    "max_emissions": ("t/yr", "EUR/t"),
    "max_supply": ("MWh/yr", "EUR/MWh"),
    "max_unserved": ("MWh/yr", "EUR/MWh"),
    "max_investment": ("EUR", "EUR/EUR"),
}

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
        "dumped_mwh_per_year": float,
    },
    "carriers": {
        "carrier": str,
        "demand_mwh_per_year": float,
        "unserved_mwh_per_year": float,
        "average_price_eur_per_mwh": float,
        "dumped_mwh_per_year": float,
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


# Where a carrier is not energy, these say what stands for MWh in a row.
_UNIT_COLUMNS = {"technologies": ("unit", "input_unit", "output_unit"), "carriers": ("unit",), "lines": ("unit",)}


def columns_of(name: str, case: Case) -> dict[str, type]:
    """Give the columns of one of the tables."""
    if name == "targets" and case.uses("constraint_node"):
        return COLUMNS[name] | {"node": str} | label_columns(case, "period")
    own = COLUMNS[name] | ({"reactance": float} if name == "lines" and case.uses("edge_reactance") else {})
    return own | _unit_columns(name, case) | operation_columns(name, case) | label_columns(case, "period")


def make(name: str, arrays: Arrays, case: Case) -> pd.DataFrame:
    """Make one of the tables."""
    arrays = arrays.split("period")
    rows = {"technologies": _technologies, "carriers": _carriers, "lines": _lines, "targets": _targets}[name]
    return frame(columns_of(name, case), spread(arrays, with_operation(name, rows(arrays, case), arrays, case)))


def headline(arrays: Arrays, case: Case) -> dict[str, Any]:
    """Give the yearly totals of the whole system, and each tag's share of primary supply."""
    supply, energy = yearly_supply(arrays), arrays.is_energy()
    tagged: dict[str, float] = defaultdict(float)
    for tags, mwh in zip(tags_of_suppliers(arrays), supply, strict=True):
        for tag in tags:
            tagged[tag] += mwh
    lost = [*_curtailed(arrays, case)[arrays.is_energy("source_carrier").values]]
    stores = dict(zip(arrays.names("store"), arrays.is_energy("store_carrier").values, strict=True))
    lost += [mwh for name, mwh in spilled(arrays).items() if stores[name]]
    return {
        "supply_mwh_per_year": supply.sum(axis=0),
        "demand_mwh_per_year": arrays.yearly(arrays.demand_load * energy),
        "unserved_mwh_per_year": arrays.yearly(arrays.unserved * energy),
        "curtailed_mwh_per_year": np.nansum(lost, axis=0) + 0 * supply.sum(axis=0),
        "dumped_mwh_per_year": _dumped(arrays)[energy.values].sum(axis=0),
        "emissions_t_per_year": net_emissions(arrays),
        "tag_shares": {tag: ratio(tagged[tag], supply.sum(axis=0)) for tag in sorted(tagged)},
    }


def peak_mw(arrays: Arrays) -> float:
    """Give the scale of a case: the largest demand at any node and step, or without demand the largest supply."""
    return np.abs(arrays.demand_load.values).max(initial=0) or np.abs(arrays.supply.values).max(initial=0)


def trace_mw(arrays: Arrays) -> float:
    """Give the power below which a flow or a capacity counts as none."""
    return TRACE * peak_mw(arrays)


def trace_mwh(arrays: Arrays) -> float:
    """Give the same for energy in a year."""
    return trace_mw(arrays) * float(arrays.step_weight.values.sum())


def final_uses(arrays: Arrays) -> dict[str, list[xr.Variable]]:
    """Give the MW by which each carrier's prices are weighted: its demand, or else what converters and sinks take."""
    uses: dict[str, list[xr.Variable]] = defaultdict(list)
    passing = {*arrays.names("store"), *arrays.names("edge_network"), "dumped", SHIFTED}
    for entry in entries(arrays):
        if entry.technology == "demand":
            uses[entry.carrier] = [entry.mw]  # demand comes last, so it replaces the other uses
        elif entry.side == "use" and entry.technology not in passing:
            uses[entry.carrier].append(entry.mw)
    return uses


def dispatch(arrays: Arrays, carrier: str, nodes: list[int], chosen: Mapping[str, int]) -> pd.DataFrame:
    """Give the MW of one carrier at the numbered nodes, by step; use is negative.

    `chosen` picks a period or a draw by position. Those that it leaves open are outer levels of the index.
    """
    columns = {
        (entry.side, entry.technology): entry.sign * entry.mw.isel(chosen).values[nodes].sum(axis=0).ravel() + 0.0
        for entry in entries(arrays)
        if entry.carrier == carrier
    }
    order = sorted(columns, key=lambda column: column[0])
    levels = [pd.Index(getattr(arrays, d).values, name=d) for d in STEP_DIMENSIONS if d in arrays and d not in chosen]
    return pd.DataFrame(
        {column: columns[column] for column in order},
        index=pd.MultiIndex.from_product(levels) if len(levels) > 1 else levels[0],
        columns=pd.MultiIndex.from_tuples(order, names=["side", "technology"]),
    )


def _technologies(arrays: Arrays, case: Case) -> Iterator[tuple]:
    """Give each technology's capacity, energy, use of capacity and cost per MWh."""
    energy: dict[tuple[str, str], Any] = defaultdict(float)
    bought: dict[str, Any] = defaultdict(float)
    units = units_of_sides(arrays)
    for entry in entries(arrays):
        mw, side = entry.mw, (entry.technology, entry.side)
        energy[side] += arrays.yearly(mw) if arrays.units[entry.carrier] == units[side] else 0.0
        if entry.side == "use":
            bought[entry.technology] += _value(arrays, entry.carrier, mw)
    cost: dict[str, Any] = defaultdict(float)
    for technology, kind, eur in cost_rows(arrays, case):
        cost[technology] += eur if kind not in OF_THE_SYSTEM else 0.0
    sources = arrays.names("source")
    curtailed = dict(zip(sources, _curtailed(arrays, case), strict=True)) | spilled(arrays)
    emissions = emissions_by_technology(arrays)
    dumped, least_mw = dumped_by_technology(arrays), trace_mw(arrays)
    least_mwh = least_mw * arrays.step_weight.values.sum()
    for name, kind, carrier, power, rated in _ratings(arrays):
        given, spilt = energy[name, "supply"], curtailed.get(name, np.nan)
        content = (arrays.asset_technology.values == name) & (arrays.asset_part.values == "energy")
        per_mwh = 1 / _above(given - dumped[name], least_mwh) if pays_annuities(case) else np.nan
        a_year = cost[name] / arrays.period_weight.values
        row = {
            "technology": name,
            "kind": kind,
            "carrier": carrier,
            "capacity_mw": power,
            "capacity_mwh": arrays.capacity.values[content].sum(axis=0) if content.any() else np.nan,
            "input_mwh_per_year": energy[name, "use"],
            "output_mwh_per_year": given,
            "full_load_hours": rated / _above(power, least_mw),
            "curtailed_mwh_per_year": spilt,
            "curtailed_share": spilt / _above(given + spilt, least_mwh),
            "emissions_t_per_year": emissions.get(name, 0.0),
            "cost_eur": cost[name],
            "levelised_cost_eur_per_mwh": a_year * per_mwh,
            "levelised_cost_with_input_eur_per_mwh": (a_year + bought[name]) * per_mwh if kind != "network" else np.nan,
            "dumped_mwh_per_year": dumped[name],
            "unit": arrays.units[carrier],
            "input_unit": units.get((name, "use"), arrays.units[carrier]),
            "output_unit": units.get((name, "supply"), arrays.units[carrier]),
        }
        yield tuple(row[column] for column in (*COLUMNS["technologies"], *_unit_columns("technologies", case)))


def _carriers(arrays: Arrays, case: Case) -> Iterator[tuple]:
    """Give each carrier's demand and average price: weighted by demand, or by all its use if it has no demand."""
    uses = final_uses(arrays)
    least_mwh = trace_mwh(arrays)
    prices = []
    for carrier in arrays.names("carrier"):
        used = sum(arrays.yearly(mw) for mw in uses[carrier])
        prices.append(sum(_value(arrays, carrier, mw) for mw in uses[carrier]) / _above(used, least_mwh))
    demand, unserved = (arrays.yearly(mw, per="carrier") for mw in (arrays.demand_load, arrays.unserved))
    return zip(
        arrays.names("carrier"),
        demand,
        unserved,
        prices,
        _dumped(arrays),
        *_units(arrays, case, "carrier"),
        strict=True,
    )


def _lines(arrays: Arrays, case: Case) -> Iterator[tuple]:
    """Give each edge's flows and losses, its loading, and the hours in which it carries all that is available."""
    capacity = arrays.capacity_at(arrays.edge_asset)
    built = capacity.values > trace_mw(arrays)
    forward, backward = arrays.flow[:, 0], arrays.flow[:, 1]
    larger = forward.copy(data=np.maximum(forward.values, backward.values))
    sent = [arrays.yearly(mw, per="edge") for mw in (forward, backward)]
    loading = ratio(arrays.yearly(larger, per="edge"), capacity.values * arrays.step_weight.values.sum())
    available = each_way(arrays.variables, "edge_availability", "edge_back_availability") * capacity
    full = ((arrays.flow >= FULL * available) & (available > 0)).any("direction")
    efficiency = each_way(arrays.variables, "edge_efficiency", "edge_back_efficiency")
    lost = arrays.yearly(arrays.flow * (1 - efficiency), per="edge")
    return zip(
        *(arrays.names(f"edge_{name}") for name in ("network", "carrier", "from", "to")),
        *(arrays.edge_length.values, capacity.values, *sent, lost),
        np.where(built, loading, np.nan),
        np.where(built, arrays.yearly(full, per="edge"), np.nan),
        *([arrays.edge_reactance.where(arrays.edge_reactance < np.inf).values] if case.uses("edge_reactance") else []),
        *_units(arrays, case, "edge_carrier"),
        strict=True,
    )


def _targets(arrays: Arrays, case: Case) -> Iterator[tuple]:
    """List the targets, and then the user's own constraints."""
    rows = [*((*row, "") for row in _of_targets(arrays)), *own_rows.rows(arrays)]
    return (row if case.uses("constraint_node") else row[:-1] for row in rows)


def _of_targets(arrays: Arrays) -> Iterator[tuple]:
    """Give each target's bound, the value reached, and its price. A cumulative one has reached the sum so far."""
    data, values = arrays.variables, {**arrays.variables, "asset_capacity": arrays.capacity}
    for index, (name, kind) in enumerate(zip(arrays.names("target"), arrays.names("target_kind"), strict=True)):
        unit, price_unit = (restated(each, counted_in(data, index)) for each in TARGET_UNITS[kind])
        terms = (variable * factor for factor, variable in counted(data, values, index))
        reached: Any = sum(
            term.sum([dim for dim in term.dims if dim != "period"], skipna=False).values for term in terms
        )
        reached = reached - existing_investment(data, kind)
        if kind == "min_share":
            reached = ratio(reached, total_supply(arrays))
        elif arrays.target_cumulative.values[index]:
            reached, unit = np.cumsum(reached).reshape(np.shape(reached)), unit.removesuffix("/yr")
        yield (
            name,
            kind,
            arrays.target_value.values[index],
            reached,
            unit,
            arrays.target_price.values[index],
            price_unit,
        )


def _unit_columns(name: str, case: Case) -> dict[str, type]:
    return dict.fromkeys(_UNIT_COLUMNS.get(name, ()) if case.uses("carrier_unit") else (), str)


def _units(arrays: Arrays, case: Case, carriers: str) -> list[list[str]]:
    """Give the column of units, if the case has one."""
    return [[arrays.units[name] for name in arrays.names(carriers)]] if case.uses("carrier_unit") else []


def _above(amount: Any, least: float) -> Any:
    return np.where(amount > least, amount, np.nan)


def _value(arrays: Arrays, carrier: str, mw: xr.Variable) -> Any:
    """Value a flow at the prices of its nodes and steps, in EUR a year."""
    price = arrays.price[arrays.names("carrier").index(carrier)]
    return arrays.yearly((mw * price).where(mw != 0, 0.0))


def _dumped(arrays: Arrays) -> np.ndarray:
    """Give the MWh a year that are thrown away of each carrier."""
    return arrays.yearly(arrays.dumped if "dumped" in arrays else xr.zeros_like(arrays.carrier, float), per="carrier")


def _curtailed(arrays: Arrays, case: Case) -> np.ndarray:
    """MWh a year that each source could have supplied and did not; NaN unless it is limited and runs on the weather."""
    availability, capacity = arrays.source_availability, arrays.capacity_at(arrays.source_asset)
    counts = runs_on_weather(arrays, case) & capacity.notnull()
    spare = (availability * capacity - arrays.supply).where(counts, 0.0)
    curtailed = np.maximum(arrays.yearly(spare, per="source"), 0)
    curtailed[~counts.any(counts.dims[1:]).values] = np.nan
    return curtailed


def _ratings(arrays: Arrays) -> list[tuple[str, str, str, Any, Any]]:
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
        power = capacity.where(getattr(arrays, f"{kind}_at"), 0.0).transpose(kind, "node", ...).values.sum(axis=1)
        for name, own, total, rated in zip(
            arrays.names(kind), arrays.names(carrier), power, arrays.yearly(mw, per=kind), strict=True
        ):
            rows.append((name, kind, rated_on.get(name, own), total, rated))
    sent, capacity = arrays.yearly(arrays.flow, per="edge"), arrays.capacity_at(arrays.edge_asset)
    for name, carrier in dict(zip(arrays.names("edge_network"), arrays.names("edge_carrier"), strict=True)).items():
        edges = arrays.edge_network.values == name
        rows.append((name, "network", carrier, capacity.values[edges].sum(axis=0), sent[edges].sum(axis=0)))
    return rows
