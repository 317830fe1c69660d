"""Bounds on yearly totals: of sources, of unserved energy and of investment."""

import math

import numpy as np
import xarray as xr

from mesgrim.case.document.keys import Keys
from mesgrim.case.sections.counted import add_emitters, of_energy, unit_of_bound
from mesgrim.case.values.carrier_units import in_unit
from mesgrim.case.values.fields import GatheredArrays, chosen_nodes, enabled
from mesgrim.case.values.forms import read_without_nodes
from mesgrim.case.values.reading import Reading
from mesgrim.files import did_you_mean
from mesgrim.files.suggestions import quote
from mesgrim.schema.carriers import ENERGY
from mesgrim.schema.families.sources import Source
from mesgrim.schema.families.stores import Store
from mesgrim.schema.families.targets import Target

_ON_SOURCES = ("min_share", "max_emissions", "max_supply", "max_share_of_demand")
_ON_DEMAND = ("max_unserved", "max_unserved_share")
_BOUNDS = (*_ON_SOURCES, *_ON_DEMAND, "max_investment")
_PICKED_BY = {
    "tag": _ON_SOURCES,
    "sources": _ON_SOURCES,
    "carriers": _ON_DEMAND,
    "nodes": (*_ON_DEMAND, "max_emissions"),
}
_SHARES_OF_DEMAND = {"max_share_of_demand": "max_supply", "max_unserved_share": "max_unserved"}


def add_targets(reading: Reading, arrays: GatheredArrays) -> None:
    """Add the targets. The sources and stores must have been added."""
    with_inflow = [inflow.any() for _, inflow in arrays.rows["store_inflow"]]
    for name, target in enabled(reading.spec.targets):
        keys = ("targets", name)
        bounds = [field for field in _BOUNDS if getattr(target, field) is not None]
        if len(bounds) != 1:
            problem = f"A target takes one bound, and this has {' and '.join(bounds) or 'none'}."
            reading.conflict(keys, problem, f"Give one of {', '.join(_BOUNDS)}.")
            continue
        bound = bounds[0]
        members = _members(reading, keys, target, bound) if bound in _ON_SOURCES else set()
        members = of_energy(reading, keys, members) if bound == "min_share" else members
        measure = in_unit(target.measure(bound), unit_of_bound(reading, keys, target, members))
        value = read_without_nodes(reading, (*keys, bound), getattr(target, bound), measure, math.nan)
        _check_keys(reading, keys, target, bound, varies=value.size > 1)
        add_emitters(reading, arrays, keys, target)
        arrays.labels["target"].append(name)
        arrays.add_blocks(
            target_value=value, target_share_of_demand=value if bound in _SHARES_OF_DEMAND else np.array(math.nan)
        )
        arrays.add(
            target_kind=_SHARES_OF_DEMAND.get(bound, bound),
            target_cumulative=target.cumulative,
            target_credits_last_step=target.credit_last_step,
            target_sources=[source in members for source in arrays.labels["source"]],
            target_stores=np.array([store in members for store in arrays.labels["store"]], bool)
            & np.array(with_inflow, bool)
            & (bound != "max_emissions"),
            target_demands=_demands(reading, keys, target, bound),
        )


def _check_keys(reading: Reading, keys: Keys, target: Target, bound: str, *, varies: bool) -> None:
    for field, bounds in _PICKED_BY.items():
        if getattr(target, field) is not None and bound not in bounds:
            reading.conflict((*keys, field), f"{field} has no effect on {bound}.", "Remove this key.")
    if target.credit_last_step and _SHARES_OF_DEMAND.get(bound, bound) != "max_supply":
        reading.conflict((*keys, "credit_last_step"), f"credit_last_step has no effect on {bound}.", "Remove this key.")
    if not target.cumulative:
        return
    keys = (*keys, "cumulative")
    if not reading.labels["period"]:
        reading.conflict(keys, "There are no periods to add up.", "Add periods, or remove this key.")
    elif varies or bound in ("min_share", *_SHARES_OF_DEMAND):
        reading.conflict(keys, "A cumulative bound is one amount, not a share or a value by period.", "Give the total.")
    elif reading.spec.pathway.foresight == "myopic":
        problem = "A myopic plan sees one period at a time, so it cannot share a total out over them."
        reading.conflict(keys, problem, "Give a bound for each period, or set pathway.foresight: perfect.")


def _demands(reading: Reading, keys: Keys, target: Target, bound: str) -> np.ndarray:
    """Mark the demands that count, by carrier and node. Unless carriers are named, those are the demands for energy."""
    carriers = [reading.carrier((*keys, "carriers", at), name) for at, name in enumerate(target.carriers or ())]
    of_carrier = [
        each.unit == ENERGY if target.carriers is None else each.name in carriers for each in reading.spec.carriers
    ]
    nodes = set(chosen_nodes(reading, keys, target.nodes) if bound in _ON_DEMAND else ())
    return np.outer(of_carrier, [node in nodes for node in reading.nodes])


def _members(reading: Reading, keys: Keys, target: Target, bound: str) -> set[str]:
    """Return the sources and stores that count. One that is switched off may be named, and counts for nothing."""
    stores = {name: store for name, store in reading.spec.stores.items() if store.inflow is not None or store.tags}
    sources: dict[str, Source | Store] = {**reading.spec.sources, **stores}
    if target.tag is None and target.sources is None:
        if bound != "max_emissions":
            reading.conflict(keys, f"{bound} does not say which sources count.", "Add tag or sources.")
        return set(sources)
    if target.tag is not None and target.sources is not None:
        reading.conflict(keys, "There is both a tag and a list of sources.", "Keep one of them.")
    tags = sorted({tag for source in sources.values() for tag in source.tags})
    if target.tag is not None and target.tag not in tags and _all_tags_are_known(reading):
        problem = f"No source has the tag {quote(target.tag)}."
        reading.refuse((*keys, "tag"), problem, f"{did_you_mean(target.tag, tags)} Or add it to a source's tags.")
    emitters = {*reading.spec.sinks, *reading.spec.converters} if bound == "max_emissions" else set()
    for position, name in enumerate(target.sources or ()):
        if name not in {*sources, *emitters} and not {("sources", name), ("stores", name)} & reading.damaged:
            what = "a store without an inflow" if name in reading.spec.stores else "not a source"
            reading.refuse((*keys, "sources", position), f"{quote(name)} is {what}.", did_you_mean(name, sources))
    return {name for name, source in sources.items() if target.tag in source.tags or name in (target.sources or ())}


def _all_tags_are_known(reading: Reading) -> bool:
    """Tell whether no source or store, nor its tags, was left out for a fault."""
    sources, stores = (reading.draft.data.get(each) or {} for each in ("sources", "stores"))
    if not isinstance(sources, dict) or not isinstance(stores, dict):
        return False
    tagged = {name: each for name, each in stores.items() if isinstance(each, dict) and "tags" in each}
    return all(
        name in read and ("tags" in each) == ("tags" in read[name].model_fields_set)
        for written, read in ((sources, reading.spec.sources), (tagged, reading.spec.stores))
        for name, each in written.items()
    )


def with_shares_of_demand(data: xr.Dataset) -> xr.Dataset:
    """Work out the bounds that are a share of the demand in the selected steps."""
    share = data["target_share_of_demand"]
    if share.isnull().all():
        return data
    hours, steps = data["step_weight"] * data["draw_probability"], {"draw", "time"} & set(data.dims)
    carriers = (data["target_sources"] & (data["source_carrier"] == data["carrier"])).any("source")
    carriers = carriers | (data["target_stores"] & (data["store_carrier"] == data["carrier"])).any("store")
    yearly = ((data["demand_load"].sum("node") * hours).sum(steps) * carriers).sum("carrier")
    if data["target_demands"].any():
        yearly = yearly + ((data["demand_load"] * hours).sum(steps) * data["target_demands"]).sum(["carrier", "node"])
    return data.assign(target_value=(share * yearly).fillna(data["target_value"]))
