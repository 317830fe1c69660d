"""Balances and the limits on flows, restated from the saved inputs and flows."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from mesgrim.verification.check import Check
from mesgrim.verification.evidence import Evidence


def converter_output(saved: Evidence) -> xr.Variable:
    """Give the MW of each converter output."""
    return (
        saved["conversion"].isel(converter=saved.positions("output_converter", "converter"))
        * saved["output_efficiency"]
    )


def line_availability(saved: Evidence) -> xr.Variable:
    """Give the share of each edge's capacity that is open, in each direction."""
    return saved["edge_availability"] * ~(saved["edge_one_way"] & (saved["direction"] == "backward"))


def may_go_unserved(saved: Evidence) -> xr.Variable:
    """Give the most MW that may go unserved."""
    load = saved["demand_load"].where(~saved["demand_unserved_unbounded"], np.inf)
    return load.where((load > 0) & saved["demand_may_go_unserved"], 0.0)


def check_balance(saved: Evidence) -> Iterator[Check]:
    """Check that supply equals use, for each carrier, node and step."""
    surplus = saved["unserved"] - saved["demand_load"]
    size = abs(saved["unserved"]) + abs(saved["demand_load"]) + saved.scale
    if saved.uses("carrier_may_dump"):
        surplus, size = surplus - saved["dumped"], size + abs(saved["dumped"])
    net, gross = surplus.values, size.values
    at_nodes = (
        ("source_carrier", saved["supply"], 1),
        ("output_carrier", converter_output(saved), 1),
        ("store_carrier", saved["discharge"], 1),
        ("store_carrier", saved["charge"], -1),
        ("converter_input", saved["conversion"], -1),
        ("sink_carrier", saved["intake"], -1),
    )
    for carriers, flows, sign in at_nodes:
        for carrier, mw in zip(saved.positions(carriers, "carrier").values, flows.values, strict=True):
            net[carrier] += sign * mw
            gross[carrier] += np.abs(mw)
    edges = zip(
        saved.positions("edge_carrier", "carrier").values,
        saved.positions("edge_from", "node").values,
        saved.positions("edge_to", "node").values,
        saved["edge_efficiency"].values,
        saved["flow"].values,
        strict=True,
    )
    for carrier, start, end, efficiency, (forward, backward) in edges:
        for node, sent, received in ((start, forward, backward), (end, backward, forward)):
            net[carrier, node] += efficiency * received - sent
            gross[carrier, node] += efficiency * np.abs(received) + np.abs(sent)
    yield from saved.measure("balance", "supply against use", abs(surplus), size, "MW")


def check_flow_limits(saved: Evidence) -> Iterator[Check]:
    """Check every flow but those of stores against its capacity and its other limits."""
    rated = saved["conversion"] * saved["converter_rating"]
    for kind, what, flow in (
        ("source", "supply", saved["supply"]),
        ("sink", "intake", saved["intake"]),
        ("converter", "rated flow", rated),
    ):
        availability = saved[f"{kind}_availability"]
        most = availability * saved.of_asset(saved["capacity"], f"{kind}_asset", np.inf)
        yield from saved.within(f"{kind}_limits", what, flow, most.where((availability > 0) & saved[f"{kind}_at"], 0.0))
    # A rating of 0 would hide the input from the check above.
    anywhere = xr.Variable((), np.inf).where(saved["converter_at"], 0.0)
    yield from saved.within("converter_limits", "input", saved["conversion"], anywhere)
    is_open = line_availability(saved)
    most = (is_open * saved.of_asset(saved["capacity"], "edge_asset", np.inf)).where(is_open > 0, 0.0)
    yield from saved.within("line_limits", "flow", saved["flow"], most)
    yield from saved.within("unserved_limits", "unserved demand", saved["unserved"], may_go_unserved(saved))
    if saved.uses("carrier_may_dump"):
        anything = xr.Variable((), np.inf).where(saved["carrier_may_dump"], 0.0)
        yield from saved.within("dump_limits", "dumped surplus", saved["dumped"], anything)
    yield from _groups(saved)


def _groups(saved: Evidence) -> Iterator[Check]:
    flows = {
        "group_sources": "supply",
        "group_sinks": "intake",
        "group_converters": "conversion",
        "group_edges": "flow",
    }
    steps = (*saved.outer, "time")
    for index, name in enumerate(saved.text("group")):
        parts = [saved[flow].values[saved[members].values[index]] for members, flow in flows.items()]
        together = xr.Variable(steps, sum(part.sum(axis=tuple(range(part.ndim - len(steps)))) for part in parts))
        yield from saved.within("group_limits", f"the flow of {name}", together, saved["group_max_flow"][index])
