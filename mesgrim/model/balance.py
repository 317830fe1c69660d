"""The balance of each carrier at each node, with the demand that may go unserved."""

import xarray as xr

from mesgrim.model.builder import Builder, equal_unless
from mesgrim.model.terms import Term


def add_balance(builder: Builder, flows: list[Term], may_dump: xr.Variable | bool) -> None:
    """Add ``unserved`` in MW, at most the demand, and ``balance``: net inflow + unserved = demand."""
    dims = ("carrier", "node", *builder.steps)
    load = builder.data["demand_load"]
    where = builder.data["demand_may_go_unserved"] & (load > 0)
    unserved = builder.add_variable("unserved", dims, where=where, upper=load)
    terms = [*flows, Term(1, unserved)]
    builder.labels["balance"] = builder.add_rows("balance", dims, terms, equal_unless(may_dump, ">="), load)
