"""Balances, limits, store levels and targets, restated from the saved inputs and flows."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from mesgrim.results.verification.check import Check
from mesgrim.results.verification.evidence import Evidence


def check_physics(saved: Evidence) -> Iterator[Check]:
    """Yield a check for each family of rules that the case has."""
    yield from _balance(saved)
    yield from _capacities(saved)
    yield from _flow_limits(saved)
    yield from _stores(saved)
    yield from _targets(saved)


def converter_output(saved: Evidence) -> xr.Variable:
    """Give the MW of each converter output."""
    return (
        saved["conversion"].isel(converter=saved.positions("output_converter", "converter"))
        * saved["output_efficiency"]
    )


def target_terms(saved: Evidence, target: int) -> tuple[xr.Variable, float]:
    """Write a target as: the yearly sum of coefficient x supply is at most a bound. Give both."""
    counts = saved["target_sources"][target].astype(float)
    value = float(saved["target_value"].values[target])
    match saved.text("target_kind")[target]:
        case "min_share":
            return value - counts, 0.0
        case "max_emissions":
            return counts * saved["source_emissions"], value
        case "max_supply":
            return counts, value
        case kind:
            raise ValueError(f"unknown kind of target {kind!r}")


def _balance(saved: Evidence) -> Iterator[Check]:
    surplus = saved["unserved"] - saved["demand_load"]
    size = abs(saved["unserved"]) + abs(saved["demand_load"]) + saved.scale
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


def _capacities(saved: Evidence) -> Iterator[Check]:
    capacity, existing = saved["capacity"], saved["asset_existing"]
    most = saved["asset_max_capacity"].where(saved["asset_sized"], existing)
    size = abs(capacity) + existing + saved.scale
    yield from saved.measure("capacity_bounds", "below what exists", existing - capacity, size, "MW or MWh")
    yield from saved.measure("capacity_bounds", "above what may be built", capacity - most, size, "MW or MWh")


def _within(
    saved: Evidence, name: str, what: str, flow: xr.Variable, most: xr.Variable, unit: str = "MW"
) -> Iterator[Check]:
    """Check 0 <= flow <= most."""
    if not flow.size:
        return
    size = abs(flow) + (abs(most).where(np.isfinite(most), 0.0) + saved.scale)
    yield from saved.measure(name, f"{what} above its limit", flow - most, size, unit)
    yield from saved.measure(name, f"{what} below 0", -flow, size, unit)


def _flow_limits(saved: Evidence) -> Iterator[Check]:
    rated = saved["conversion"] * saved["converter_rating"]
    for kind, what, flow in (
        ("source", "supply", saved["supply"]),
        ("sink", "intake", saved["intake"]),
        ("converter", "rated flow", rated),
    ):
        availability = saved[f"{kind}_availability"]
        most = availability * saved.of_asset(saved["capacity"], f"{kind}_asset", np.inf)
        yield from _within(
            saved, f"{kind}_limits", what, flow, most.where((availability > 0) & saved[f"{kind}_at"], 0.0)
        )
    # A rating of 0 would hide the input from the check above.
    anywhere = xr.Variable((), np.inf).where(saved["converter_at"], 0.0)
    yield from _within(saved, "converter_limits", "input", saved["conversion"], anywhere)
    yield from _within(
        saved, "line_limits", "flow", saved["flow"], saved.of_asset(saved["capacity"], "edge_asset", np.inf)
    )
    load = saved["demand_load"]
    most = load.where((load > 0) & saved["demand_may_go_unserved"], 0.0)
    yield from _within(saved, "unserved_limits", "unserved demand", saved["unserved"], most)


def _stores(saved: Evidence) -> Iterator[Check]:
    charge, discharge, level = saved["charge"], saved["discharge"], saved["level"]
    if not level.size:
        return
    at, duration, hours = saved["store_at"], saved["store_duration"], saved["step_hours"]
    energy = saved.of_asset(saved["capacity"], "store_energy_asset", np.inf).where(at, 0.0)
    power = saved.of_asset(saved["capacity"], "store_power_asset", np.inf).where(duration.isnull(), energy / duration)
    yield from _within(saved, "store_limits", "level", level, energy, "MWh")
    yield from _within(saved, "store_limits", "charge", charge, power.where(at, 0.0))
    yield from _within(saved, "store_limits", "discharge", discharge, power.where(at, 0.0))

    kept = level.roll(time=1) * (1 - saved["store_standing_loss"]) ** hours
    stored = charge * saved["store_charge_efficiency"] * hours
    taken = discharge / saved["store_discharge_efficiency"] * hours
    size = abs(level) + abs(kept) + abs(stored) + abs(taken) + saved.scale * hours
    yield from saved.measure("store_levels", "level against flows", abs(kept + stored - taken - level), size, "MWh")
    last, share = level.isel(time=-1), saved["store_start_level"]
    miss = abs(last - share * energy).where(share.notnull() & at, 0.0)
    yield from saved.measure("store_levels", "last level against start_level", miss, 2 * abs(last) + saved.scale, "MWh")


def _targets(saved: Evidence) -> Iterator[Check]:
    for index, (name, kind) in enumerate(zip(saved.text("target"), saved.text("target_kind"), strict=True)):
        coefficient, bound = target_terms(saved, index)
        terms = saved["supply"] * coefficient
        excess = saved.per_year(terms, "source").sum() - bound
        floor = max(saved.scale * saved.hours * np.abs(coefficient.values).max(initial=0), 1.0)
        size = saved.per_year(abs(terms), "source").sum() + floor + (abs(bound) if np.isfinite(bound) else 0)
        unit = "t/yr" if kind == "max_emissions" else "MWh/yr"
        yield Check("targets", max(float(excess), 0.0), float(size), unit, name)
