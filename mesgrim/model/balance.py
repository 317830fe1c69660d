"""The balance of each carrier at each node."""

import numpy as np
import xarray as xr

from mesgrim.model.builder import Builder, equal_unless
from mesgrim.model.families import ports
from mesgrim.model.records import Port
from mesgrim.model.terms import Term, position


def add_balance(builder: Builder) -> None:
    """Add ``balance``: all supply less all use equals the load. A pooled carrier has one row, at the first node."""
    dims, terms = ("carrier", "node", *builder.steps), [_term(builder, port) for port in ports(builder.data)]
    sign = equal_unless(builder.leeway.balance, ">=")
    load, pooled = builder.data["demand_load"], builder.if_used("carrier_pooled")
    if pooled is not None:
        load = load.where(~pooled, load.sum("node") * builder.is_first("node"))
    rows = builder.add_rows("balance", dims, terms, sign, load)
    # Each node finds its price under the label of the pool's row.
    builder.labels["balance"] = rows if pooled is None else rows.where(~pooled, rows.isel(node=0))


def _term(builder: Builder, port: Port) -> Term:
    data, sign = builder.data, 1 if port.side == "supply" else -1
    labels = builder.labels[port.variable].isel({dim: position(data, dim, names) for dim, names in port.of.items()})
    into = {"carrier": position(data, "carrier", port.carrier)}
    if port.node is not None:
        into["node"] = position(data, "node", port.node)
    if (pooled := builder.if_used("carrier_pooled")) is not None:
        own = into.get("node", xr.Variable("node", np.arange(data["node"].size)))
        into["node"] = own * ~pooled.isel(carrier=into["carrier"])
    return Term(sign if port.per_mw is None else sign * port.per_mw, labels, into=into)
