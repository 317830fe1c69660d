"""The balance of each carrier at each node, with the demand that may go unserved and the surplus that is dumped."""

import numpy as np
import xarray as xr

from mesgrim.model.builder import Builder, equal_unless
from mesgrim.model.terms import Term


def add_balance(builder: Builder, flows: list[Term], may_dump: xr.Variable | bool) -> None:
    """Add ``unserved`` and ``dumped`` in MW, and ``balance``: net inflow + unserved - dumped = demand."""
    dims = ("carrier", "node", *builder.steps)
    load = most = builder.data["demand_load"]
    if (unbounded := builder.if_used("demand_unserved_unbounded")) is not None:
        most = load.where(~unbounded, np.inf)
    where = builder.data["demand_may_go_unserved"] & (most > 0)
    terms = [*flows, Term(1, builder.add_variable("unserved", dims, where=where, upper=most))]
    if (dumps := builder.if_used("carrier_may_dump")) is not None:
        terms.append(Term(-1, builder.add_variable("dumped", dims, where=dumps)))
    builder.labels["balance"] = builder.add_rows("balance", dims, terms, equal_unless(may_dump, ">="), load)
