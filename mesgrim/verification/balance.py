"""The balances, restated from the saved inputs and flows."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from mesgrim.verification.check import Check
from mesgrim.verification.evidence import Evidence
from mesgrim.verification.families import exchanges


def check_balance(saved: Evidence) -> Iterator[Check]:
    """Check that supply equals use, for each carrier, node and step; for a pooled one, at all nodes together."""
    surplus = xr.zeros_like(saved["unserved"]) - saved["demand_load"]
    size = abs(surplus) + saved.scale
    net, gross = surplus.values, size.values
    for exchange in exchanges(saved):
        carriers, mw = saved.positions(exchange.carriers, "carrier").values, exchange.mw(saved).values
        if exchange.node is None:
            places: list[tuple] = list(enumerate(carriers))
        else:
            places = [(entry, (carriers[entry[0]], node)) for entry, node in np.ndenumerate(exchange.node.values)]
        for entry, place in places:
            net[place] += mw[entry]
            gross[place] += np.abs(mw[entry])
    pooled = saved["carrier_pooled"].values
    net[pooled], gross[pooled] = (each[pooled].sum(axis=1, keepdims=True) for each in (net, gross))
    yield from saved.measure("balance", "supply against use", abs(surplus), size, "MW")
    if pooled.any():
        price = saved["price"].fillna(0.0)
        apart = abs(price - price.isel(node=0)) * saved["carrier_pooled"]
        yield from saved.measure("pooled_prices", "price against the first node's", apart, abs(price) + 1, "EUR/MWh")
