"""What a design was made under, and does not meet again when it is evaluated."""

from collections.abc import Iterator

import numpy as np

from mesgrim import Result
from mesgrim.case import Case
from mesgrim.diagnosis.wording import listing
from mesgrim.runs.operation import FIXED_DESIGN

_MOST_NAMED = 12


def additions_to_operation(design: Result) -> list[str]:
    """Name the changes from Python that may have shaped how the design runs. Those on its capacities are in it."""
    kept = {FIXED_DESIGN, *design.summary.get("additions_on_design", ())}
    return [name for name in design.summary["additions"] if name not in kept]


def left_behind(own: Case, case: Case) -> Iterator[str]:
    """Say what of the design's `own` case is not in the `case` that it is operated in, and what that adds to it."""
    # A study turns sampling off to draw for itself.
    overrides = [key for key in own.overrides if key != "sampling.enabled"]
    dropped = {
        "scenario": [name for name in own.scenarios if name not in case.scenarios],
        "override": [key for key in overrides if key not in case.overrides],
        **{dim: _only_in(own, case, dim) for dim in ("target", "group", "source", "sink", "converter", "store")},
        "constraint": _only_in(own, case, "constraint_name"),
        "network": _only_in(own, case, "edge_network"),
    }
    for what, names in dropped.items():
        if names:
            named = f"{what}{'s' * (len(names) > 1)} {listing(map(repr, names), _MOST_NAMED)}"
            yield f"The design was made with the {named}, which this evaluation lacks."
    sized = set(case.data["asset_technology"].values[case.data["asset_sized"].values].tolist())
    if unknown := [name for name in _only_in(case, own, "asset_technology") if name in sized]:
        yield f"The design knows nothing of {listing(map(repr, unknown), _MOST_NAMED)}, so none is built."
    if stores := _other_durations(own, case):
        yield f"The case gives {listing(map(repr, stores))} another duration, and so another power, than its design."
    if case.foresight == "myopic" and case.uses("store_carries_over"):
        yield "The plan is myopic, but its stores are operated with foresight of all periods."


def _only_in(one: Case, other: Case, variable: str) -> list[str]:
    known = set(other.data[variable].values.tolist())
    return [name for name in dict.fromkeys(one.data[variable].values.tolist()) if name not in known]


def _other_durations(own: Case, case: Case) -> list[str]:
    before, now = (
        each.data["store_duration"].where(each.data["store_at"]).to_series().dropna() for each in (own, case)
    )
    before, now = before.align(now, join="inner")
    return list(dict.fromkeys(store for store, _ in before.index[~np.isclose(before, now)]))
