"""A run with ``--design``: the capacities of one result, operated in a case that may be another."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from mesgrim.case import Case
from mesgrim.case.own_rows import on_design_alone
from mesgrim.diagnosis.wording import amount, listing
from mesgrim.model.fixed import Fixed
from mesgrim.model.vintages import standing
from mesgrim.programme import Listener
from mesgrim.result import Result
from mesgrim.runs.design import Design, capacities_for, lacking, unknown_closures
from mesgrim.runs.operation import FIXED_DESIGN, operate
from mesgrim.solvers import Settings, check_scheduler, remove_iterates

_MOST_NAMED = 12
_TOLERANCE = 1e-6


def solve_with_design(given: Result, case: Case, settings: Settings, progress: Listener) -> Result:
    """Operate the capacities of `given` in `case`. Budgets and least capacities have nothing left to decide."""
    if settings.scheduler is not None:
        check_scheduler(settings.scheduler)
    design = Design.of(given)
    fixed = capacities_for(case, design)
    notes = (*_left_out(given, case, design, fixed), *_below_the_least(case, fixed))
    data = case.data.isel(target=case.data["target_kind"].values != "max_investment")
    result = operate(design, replace(case, data=data, warnings=(*case.warnings, *notes)), settings, progress)
    if settings.checkpoint is not None and result.status != "time_limit":
        remove_iterates(settings.checkpoint)
    return result


def _left_out(given: Result, case: Case, design: Design, fixed: Fixed) -> Iterator[str]:
    kept = {FIXED_DESIGN, *given.summary.get("additions_on_design", ())}
    budgets = case.data["target"].values[case.data["target_kind"].values == "max_investment"].tolist()
    budgets += case.data["constraint"].values[on_design_alone(case)].tolist()
    for names, words in (
        (lacking(case, design), "Where the design has no capacity for {}, it stays at what exists."),
        (
            unknown_closures(case, fixed),
            "The case has other plants of {} than the design, so which of them are closed is chosen anew.",
        ),
        (budgets, "The design is fixed, so bounds on capacities alone do not apply: {}."),
        (
            [name for name in given.summary["additions"] if name not in kept],
            "The design is operated without its changes from Python: {}.",
        ),
    ):
        if names:
            yield words.format(listing(map(repr, names), _MOST_NAMED))
    if given.status != "optimal":
        yield f"The design is that of a run which ended as {given.status}."
    if case.foresight == "myopic":
        yield "The case is myopic, but a fixed design is operated in all periods together."


def _below_the_least(case: Case, fixed: Fixed) -> Iterator[str]:
    data, capacity = case.data.variables, fixed.size
    if case.periods:
        capacity = data["asset_existing"] - fixed.closed + standing(data, capacity)
    short = data["asset_min_capacity"] * (1 - _TOLERANCE) - capacity > _TOLERANCE
    for asset in np.flatnonzero(short.any(short.dims[1:]).values)[:_MOST_NAMED]:
        name, node = (data[each].values[asset] for each in ("asset_technology", "asset_node"))
        least = amount(float(data["asset_min_capacity"][asset].max()))
        yield f"The design leaves {name} at {node} below its min_capacity of {least}, which does not apply."
