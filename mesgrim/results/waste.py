"""Energy that is made and then thrown away: whose it is, and what a share would be without it."""

from collections import defaultdict
from typing import Any

import numpy as np
import xarray as xr

from mesgrim.results.arrays import Arrays, ratio
from mesgrim.results.ledger import conversions, entries, units_of_sides
from mesgrim.results.supply import delivered_inflow, yearly_supply
from mesgrim.schema.variables import STEP_DIMENSIONS


def dumped_by_technology(arrays: Arrays) -> dict[str, Any]:
    """Give the MWh a year dumped of each technology's output. All that supply a node in a step share alike."""
    dumped: dict[str, Any] = defaultdict(float)
    if "dumped" not in arrays:
        return dumped
    dumps = {name: at for at, name in enumerate(arrays.names("carrier")) if arrays.dumped.values[at].any()}
    supplies = [entry for entry in entries(arrays) if entry.side == "supply" and entry.carrier in dumps]
    units = units_of_sides(arrays)
    for carrier, at in dumps.items():
        own = [entry for entry in supplies if entry.carrier == carrier]
        # A negative demand supplies too.
        supplied = sum((entry.mw for entry in own), (-arrays.demand_load[at]).clip(min=0))
        thrown = arrays.dumped[at]
        if arrays.carrier_pooled.values[at]:
            thrown, supplied = thrown.sum("node"), supplied.sum("node")
        share = (thrown / supplied).where(supplied > 0, 0.0)
        for entry in (each for each in own if units[each.technology, "supply"] == arrays.units[carrier]):
            dumped[entry.technology] += arrays.yearly(entry.mw * share)
    return dumped


def share_without_waste(arrays: Arrays, counted: np.ndarray, opposed_losses: dict[str, xr.Variable]) -> Any:
    """Give the share of the `counted` suppliers in supply, had they not made what is wasted.

    Waste is what is dumped, given to a sink that never pays, or in `opposed_losses`, which are MW by carrier. In each
    step it is set against the counted supply of its carrier. What remains is followed back through converters with
    one output, and then through stores, to other steps.
    """
    carriers = arrays.names("carrier")
    nothing = xr.zeros_like(_by_step(arrays.unserved))
    waste = {carrier: _wasted(arrays, at) + opposed_losses.get(carrier, nothing) for at, carrier in enumerate(carriers)}
    sources, stores = np.split(counted, [arrays.source.size])
    left = {name: _by_step(arrays.supply[sources & (arrays.source_carrier.values == name)]) for name in carriers}
    for name in carriers if "inflow" in arrays else ():
        left[name] = left[name] + _by_step(delivered_inflow(arrays)[stores & (arrays.store_carrier.values == name)])
    chains = _single_outputs(arrays)
    for _ in carriers:
        for carrier in carriers:
            spared = _lesser(waste[carrier], left[carrier])
            waste[carrier], left[carrier] = waste[carrier] - spared, left[carrier] - spared
        for at, (source, carrier, input_per_output, output) in enumerate(chains):
            spared = _lesser(waste[carrier], output)
            waste[carrier], waste[source] = waste[carrier] - spared, waste[source] + spared * input_per_output
            chains[at] = (source, carrier, input_per_output, output - spared)
    useful = 0.0
    for carrier in carriers:
        from_stores = _lesser(waste[carrier], _by_step(arrays.discharge[arrays.store_carrier.values == carrier]))
        useful += np.maximum(arrays.yearly(left[carrier]) - arrays.yearly(from_stores), 0)
    return ratio(useful, useful + yearly_supply(arrays)[~counted].sum(axis=0))


def _wasted(arrays: Arrays, carrier: int) -> xr.Variable:
    never_pays = (arrays.sink_price <= 0).all([dim for dim in arrays.sink_price.dims if dim != "sink"]).values
    mw = _by_step(arrays.intake[never_pays & (arrays.sink_carrier.values == arrays.carrier.values[carrier])])
    return mw + _by_step(arrays.dumped[carrier]) if "dumped" in arrays else mw


def _single_outputs(arrays: Arrays) -> list[tuple[str, str, xr.Variable, xr.Variable]]:
    """List (input, output, MW in per MW out, MW out). A by-product is left out: dumping it spares no input."""
    chains = []
    for (source, *_), outputs in conversions(arrays):
        if len(outputs) == 1:
            mw = _by_step(outputs[0].mw)
            chains.append((source.carrier, outputs[0].carrier, (_by_step(source.mw) / mw).where(mw > 0, 0.0), mw))
    return chains


def _by_step(mw: xr.Variable) -> xr.Variable:
    return mw.sum([dim for dim in mw.dims if dim not in STEP_DIMENSIONS])


def _lesser(one: xr.Variable, other: xr.Variable) -> xr.Variable:
    return one.where(one < other, other)
