"""Least output: a rated flow is at least a share of its capacity, or all that is available if that is less."""

from mesgrim.model.builder import Builder
from mesgrim.model.capacities import Capacities
from mesgrim.model.rated import FLOWS, least_share, rating
from mesgrim.model.terms import Term


def add_rows(builder: Builder, capacities: Capacities) -> None:
    """Add ``<kind>_min_output``."""
    data = builder.data
    for kind, name in FLOWS.items():
        if builder.if_used(f"{kind}_min_output") is None:
            continue
        least, capacity = least_share(data, kind), capacities.of(data[f"{kind}_asset"])
        terms = [Term(rating(data, kind), builder.labels[name]), Term(-least, capacity.labels)]
        where = (least > 0) & (capacity.upper > 0)
        builder.add_rows(f"{kind}_min_output", (kind, "node", *builder.steps), terms, ">=", 0, where=where)
