"""Yearly targets on what the sources supply and emit."""

from collections.abc import Hashable, Mapping

import xarray as xr

from mesgrim.model.builder import Builder
from mesgrim.model.terms import Term

SIGNS = {"min_share": ">=", "max_emissions": "<=", "max_supply": "<="}


def add_targets(builder: Builder) -> None:
    """Add one constraint for each kind of target. Rows are in MWh or t a year, so their duals are prices."""
    data = builder.data
    for kind, sign in SIGNS.items():
        of_kind = (data["target_kind"] == kind).values.nonzero()[0].tolist()
        # One term for each target: together they would take memory for targets by sources by nodes by steps.
        terms = (
            Term(_per_mw(data, kind, target), builder.labels["supply"], into={"target": xr.Variable((), target)})
            for target in of_kind
        )
        bound = 0.0 if kind == "min_share" else data["target_value"]
        builder.labels[kind] = builder.add_rows(
            kind, ("target",), terms, sign, bound, where=data["target_kind"] == kind
        )


def _per_mw(data: Mapping[Hashable, xr.Variable], kind: str, target: int) -> xr.Variable:
    """Give what one MW of supply adds to a target's row."""
    counted = data["target_sources"].isel(target=target).astype(float)
    if kind == "min_share":
        counted = counted - data["target_value"].isel(target=target)
    elif kind == "max_emissions":
        counted = counted * data["source_emissions"]
    return counted * data["step_weight"]
