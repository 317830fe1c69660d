"""Limits on the sum of the flows of a group."""

import xarray as xr

from mesgrim.model.builder import Builder
from mesgrim.model.capacities import Capacities
from mesgrim.model.families.cohorts import extra_input_terms
from mesgrim.model.terms import Term

_MEMBERS = {"supply": "group_sources", "intake": "group_sinks", "conversion": "group_converters", "flow": "group_edges"}


def add_rows(builder: Builder, _: Capacities) -> None:
    """Add ``group_limit``, in MW for each group and step."""
    data = builder.data
    terms = [
        Term(members.astype(float), builder.labels[name], into={"group": xr.Variable((), group)})
        for group in range(len(builder.indexes["group"]))
        for name in _MEMBERS
        if (members := data[_MEMBERS[name]].isel(group=group)).values.any()
    ]
    terms += [
        Term(*each, into={"group": xr.Variable((), group)})
        for group in range(len(builder.indexes["group"]))
        for each in extra_input_terms(builder, data["group_converters"].isel(group=group))
    ]
    if terms:
        builder.add_rows("group_limit", ("group", *builder.steps), terms, "<=", data["group_max_flow"])
