"""Pairs of prices that earn without limit."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from mesgrim.diagnosis.system import MOST_MESSAGES, System
from mesgrim.model.costs import yearly_capex
from mesgrim.schema.family import NO_ASSET

_TOLERANCE = 1e-6


@dataclass(frozen=True)
class _Trader:
    """A source or an outlet that may grow without limit at some nodes; `yearly_cost` is in EUR per MW."""

    name: str
    carrier: int
    price: np.ndarray
    availability: np.ndarray
    unlimited: np.ndarray
    growing: np.ndarray
    yearly_cost: np.ndarray


def endless_profits(system: System) -> list[str]:
    """Describe each source and outlet at one node between which more is always better."""
    outlets = [*_traders(system, "sink", "sink_price"), *_wasters(system)]
    if not outlets:
        return []
    sources = [
        each
        for each, held in zip(_traders(system, "source", "source_variable_cost"), _held(system), strict=True)
        if not held
    ]
    pairs = ((source, outlet) for source in sources for outlet in outlets if source.carrier == outlet.carrier)
    return list(filter(None, (_of_pair(system, *pair) for pair in pairs)))[:MOST_MESSAGES]


def _of_pair(system: System, source: _Trader, outlet: _Trader) -> str:
    both_open = (source.availability > 0) & (outlet.availability > 0)
    margin = np.where(both_open, np.maximum(outlet.price - source.price, 0), 0)
    for node, step in np.argwhere((margin > _TOLERANCE) & (source.unlimited & outlet.unlimited)[:, None])[:1]:
        paid, earned = (np.broadcast_to(each.price, margin.shape)[node, step] for each in (source, outlet))
        return (
            f"At {system.nodes[node]}, {source.name} supplies at {paid:g} EUR/MWh and {outlet.name} takes at "
            f"{earned:g} EUR/MWh, first at {system.step_name(step)}. Neither is limited, so profit has no bound. "
            "Give one of them a capacity (existing), or change a price."
        )
    for sized, other in ((source, outlet), (outlet, source)):
        earned = system.yearly(margin * sized.availability)
        pays = sized.growing & other.unlimited & (earned > sized.yearly_cost * (1 + _TOLERANCE) + _TOLERANCE)
        for node in np.flatnonzero(pays)[:1]:
            return (
                f"At {system.nodes[node]}, each MW of {sized.name} costs {sized.yearly_cost[node]:,.6g} EUR a year and "
                f"earns {earned[node]:,.6g} EUR with {other.name}, which is not limited, so profit has no bound. "
                f"Give {sized.name} a max_capacity, or the other a capacity (existing)."
            )
    return ""


def _held(system: System) -> np.ndarray:
    """Mark the sources that a target may keep from growing."""
    held = np.zeros(len(system["source"]), bool)
    emits = (system.series("source_emissions") > 0).any((1, 2))
    for kind, value, members in zip(
        system["target_kind"], system["target_value"], system["target_sources"], strict=True
    ):
        held |= ~members & (value > 0) if kind == "min_share" else members & (emits | (kind == "max_supply"))
    return held


def _traders(system: System, kind: str, price: str) -> Iterator[_Trader]:
    yearly_cost = np.append(yearly_capex(system.data.variables).values + system["asset_fom"], 0.0)
    carriers, endless = system.carrier_of(kind), np.isinf(system.most_capacity(f"{kind}_asset"))
    for i, (at, assets) in enumerate(zip(system[f"{kind}_at"], system[f"{kind}_asset"], strict=True)):
        series = system.series(price)[i], system.series(f"{kind}_availability")[i]
        unlimited = at & (assets == NO_ASSET)
        yield _Trader(
            str(system[kind][i]), carriers[i], *series, unlimited, at & endless[i] & ~unlimited, yearly_cost[assets]
        )


def _wasters(system: System) -> Iterator[_Trader]:
    """Yield the unlimited stores and lines that can lose any amount, by running both ways at once."""
    count = len(system.nodes)

    def waster(name: str, carrier: int, at: np.ndarray) -> _Trader:
        price, availability = np.zeros((count, 1)), np.ones((count, 1))
        return _Trader(
            f"{name} (by its losses)", carrier, price, availability, at, np.zeros(count, bool), np.zeros(count)
        )

    wastes = system["store_at"] & (system["store_power_asset"] == NO_ASSET) & np.isnan(system["store_duration"])
    wastes &= system["store_charge_efficiency"] * system["store_discharge_efficiency"] < 1
    wastes &= system["store_charge_cost"] + system["store_discharge_cost"] == 0
    for store in np.flatnonzero(wastes.any(1)):
        yield waster(system["store"][store], system.carrier_of("store")[store], wastes[store])
    lossy = (system["edge_asset"] == NO_ASSET) & (system["edge_efficiency"] < 1)
    for network in np.unique(system["edge_network"][lossy]):
        edges = lossy & (system["edge_network"] == network)
        ends = np.isin(system.nodes, [system["edge_from"][edges], system["edge_to"][edges]])
        yield waster(network, system.carrier_of("edge")[edges][0], ends)
