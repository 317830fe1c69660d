"""Plan one period at a time, with no knowledge of those that follow."""

import time
from contextlib import suppress
from dataclasses import replace

import numpy as np
import xarray as xr

from mesgrim.case import Case
from mesgrim.diagnosis.least_capacity import unreachable_capacity
from mesgrim.diagnosis.reasons import why_no_optimum
from mesgrim.diagnosis.trials import Trials, UndecidedError
from mesgrim.diagnosis.wording import amount
from mesgrim.model.carry_over import closing_level, kept_while_idle
from mesgrim.model.closing import by_asset, may_close, of_cohorts, still_open
from mesgrim.model.costs import cost_of_building
from mesgrim.model.families.cohorts import holds
from mesgrim.model.vintages import as_vintage, standing
from mesgrim.programme import Listener, Programme, with_time_left
from mesgrim.runs.fullest import fullest
from mesgrim.schema.variables import OPERATION
from mesgrim.solvers import Settings, Solution

_TOLERANCE = 1e-6
# Whatever gap a period leaves would be spent on its stock, and that can be worth far more to the next period.
_GAP_BEFORE_TIES = 1e-7
_NOTE = (
    "The plan is myopic: each period is optimal given those before it. Perfect foresight may cost less than its bound."
)


def solve_in_turn(
    case: Case, settings: Settings, progress: Listener
) -> tuple[Solution, xr.Dataset | None, dict[str, float]]:
    """Solve the periods in order, and stop at the first without a proven optimum. The time limit is for all together.

    Returns
    -------
    tuple
        The outcome for the whole case, its values if every period was solved, and the seconds to build and to solve.
    """
    built = xr.Variable(("asset", "period"), np.zeros((case.data.sizes["asset"], len(case.periods))))
    kept = xr.Variable(("cohort", "period"), np.zeros((case.data.sizes["cohort"], len(case.periods))))
    seconds = {"build": 0.0, "solve": 0.0}
    solutions: list[Solution] = []
    plans: list[xr.Dataset] = []
    later_annuities, carries = 0.0, case.uses("store_carries_over")
    for at, year in enumerate(case.periods):
        period = _period(case, at, built, kept)
        if excess := _beyond_potential(case, period, at):
            return _stopped(Solution(status="infeasible", solver="none"), year, excess, first=False), None, seconds
        levels = _left_in_store(case, at, plans[-1]) if plans and carries else None
        programme = Programme.of(period, _in_period(year, progress), inherited=levels)
        hands_on = carries and year != case.periods[-1]
        left = with_time_left(settings, seconds["solve"])
        started = time.perf_counter()
        solution = _solve_period(programme, left, _in_period(year, progress), hands_on)
        seconds["solve"] += time.perf_counter() - started
        seconds["build"] += programme.seconds_to_build
        if solution.status != "optimal":
            if levels is not None and solution.status == "infeasible":
                reason = _why_with_stocks(period, Trials(settings, progress, after_seconds=seconds["solve"]))
            else:
                reason = why_no_optimum(period, solution, settings, progress, after_seconds=seconds["solve"]) or ""
            return _stopped(solution, year, reason or solution.reason, first=not plans), None, seconds
        solutions.append(replace(solution, primal=None, dual=None))
        plans.append(programme.values(solution))
        if case.uses("asset_may_retire"):
            plans[-1]["closed"] = plans[-1]["closed"] + _closed_before(case, kept).isel(period=[at])
            kept[{"period": [at]}] = plans[-1]["cohort_capacity"].variable.clip(min=0)
        del programme  # to make room for the next
        new = built[{"period": [at]}] = plans[-1]["built"].variable.clip(min=0)
        later_annuities += float(((cost_of_building(case).isel(period=[at]) - cost_of_building(period)) * new).sum())
    # A variable that one period has no use for is 0 there.
    for name in OPERATION:
        if some := [plan[name] for plan in plans if name in plan]:
            nothing = xr.zeros_like(some[0].variable)
            plans = [plan if name in plan else plan.assign({name: nothing}) for plan in plans]
    # If one period has no prices, the plan has none.
    shared = [name for name in plans[0].data_vars if all(name in plan for plan in plans)]
    values = xr.concat([plan[shared] for plan in plans], "period", data_vars="all", coords="minimal", compat="override")
    return _added_up(solutions, later_annuities), values, seconds


def _why_with_stocks(period: Case, trials: Trials) -> str:
    """Explain an infeasible period that inherits levels. A trial lacks those, so it can judge only capacities."""
    with suppress(UndecidedError):
        if reason := unreachable_capacity(period, trials):
            return reason
    return "Demand and targets cannot be met with what the earlier periods built and left in store."


def _solve_period(programme: Programme, settings: Settings, progress: Listener, hands_on: bool) -> Solution:
    started = time.perf_counter()

    def left() -> Settings:
        return with_time_left(settings, time.perf_counter() - started)

    gap = min(settings.gap, _GAP_BEFORE_TIES) if hands_on and not programme.has_integers else settings.gap
    solution = programme.solve(replace(settings, gap=gap), progress)
    if solution.status == "failed" and gap < settings.gap:
        solution = programme.solve(left(), progress)
    if hands_on and solution.status == "optimal":
        solution = fullest(programme, solution, left(), progress)
    return programme.with_prices(solution, left(), progress, keep_point=hands_on)


def _left_in_store(case: Case, at: int, before: xr.Dataset) -> xr.Variable:
    """Give the MWh that reach the period `at` from the plan of the one `before`."""
    closing = closing_level(
        case.data.isel(period=[at - 1]).variables, before["opening_level"].variable, before["level"].variable
    )
    return closing.isel(period=0).clip(min=0) * kept_while_idle(case.data.variables).isel(period=at)


def _period(case: Case, at: int, built: xr.Variable, kept: xr.Variable) -> Case:
    """Give one period as a case of its own, in which all that was `built` and still stands exists already.

    What the periods before have not `kept` of a cohort is gone.
    """
    data = case.data.variables
    existing = (data["asset_existing"] + standing(data, built)).isel(period=[at])
    alone = case.data.isel(period=[at])
    if case.uses("cohort_asset"):
        existing = (existing - _closed_before(case, kept).isel(period=[at])).clip(min=0)
        inherited = (as_vintage(of_cohorts(data, built)) * holds(data)).sum("vintage")
        parts = still_open(data, kept).where(may_close(data), data["cohort_existing"] + inherited)
        alone = alone.assign(cohort_existing=parts.isel(period=[at]))
    most = np.maximum(alone.variables["asset_max_capacity"], existing)
    return replace(case, data=alone.assign(asset_existing=existing, asset_max_capacity=most), foresight="perfect")


def _closed_before(case: Case, kept: xr.Variable) -> xr.Variable:
    data = case.data.variables
    return by_asset(data, (data["cohort_existing"] - still_open(data, kept)) * may_close(data))


def _beyond_potential(case: Case, period: Case, at: int) -> str:
    existing, most = period.data["asset_existing"].values[:, 0], case.data.isel(period=at)["asset_max_capacity"].values
    for asset in np.flatnonzero(existing > most * (1 + _TOLERANCE) + _TOLERANCE):
        name, node = (case.data[each].values[asset] for each in ("asset_technology", "asset_node"))
        return (
            f"{name} at {node} has {amount(existing[asset])} standing, above its max_capacity of {amount(most[asset])}."
        )
    return ""


def _in_period(year: int, progress: Listener) -> Listener:
    return lambda update: progress(replace(update, stage=f"{year}: {update.stage}"))


def _stopped(solution: Solution, year: int, reason: str, *, first: bool) -> Solution:
    foresight = (
        "" if first or solution.status != "infeasible" else "\nWith pathway.foresight: perfect there may be a plan."
    )
    reason = f"The myopic plan stops at the period {year}, which ended as {solution.status}. {reason}{foresight}"
    return Solution(
        status=solution.status, solver=solution.solver, reason=reason, notes=solution.notes, fallback=solution.fallback
    )


def _added_up(solutions: list[Solution], later_annuities: float) -> Solution:
    cost = sum(each.objective or 0.0 for each in solutions) + later_annuities
    bound = sum(each.lower_bound or 0.0 for each in solutions) + later_annuities
    names = dict.fromkeys(name for each in solutions for name in each.checks)
    return Solution(
        status="optimal",
        solver=" and ".join(dict.fromkeys(each.solver for each in solutions)),
        objective=cost,
        lower_bound=bound,
        gap=(cost - bound) / max(abs(cost), 1.0),
        iterations=sum(each.iterations for each in solutions),
        checks={name: max(each.checks.get(name, 0.0) for each in solutions) for name in names},
        notes=(*dict.fromkeys(note for each in solutions for note in each.notes), _NOTE),
        fallback="; ".join(dict.fromkeys(each.fallback for each in solutions if each.fallback)),
    )
