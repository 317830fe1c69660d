"""The balance of each carrier at each node."""

from mesgrim.model.builder import Builder, equal_unless
from mesgrim.model.families import ports
from mesgrim.model.records import Port
from mesgrim.model.terms import Term, position


def add_balance(builder: Builder) -> None:
    """Add ``balance``: all supply less all use equals the load."""
    dims, terms = ("carrier", "node", *builder.steps), [_term(builder, port) for port in ports(builder.data)]
    sign = equal_unless(builder.leeway.balance, ">=")
    builder.labels["balance"] = builder.add_rows("balance", dims, terms, sign, builder.data["demand_load"])


def _term(builder: Builder, port: Port) -> Term:
    data, sign = builder.data, 1 if port.side == "supply" else -1
    labels = builder.labels[port.variable].isel({dim: position(data, dim, names) for dim, names in port.of.items()})
    into = {"carrier": position(data, "carrier", port.carrier)}
    if port.node is not None:
        into["node"] = position(data, "node", port.node)
    return Term(sign if port.per_mw is None else sign * port.per_mw, labels, into=into)
