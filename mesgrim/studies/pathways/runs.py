"""One run of a pathway, and what is kept of its plan."""

from collections import deque
from dataclasses import replace

from mesgrim import Result
from mesgrim.case import Case
from mesgrim.model import is_small
from mesgrim.report.plan import plan_of
from mesgrim.solvers import Settings
from mesgrim.solvers.dispatch import solve_program
from mesgrim.solvers.settings import Monitor
from mesgrim.studies.exploration.programme import Programme, Resolver, settings_of
from mesgrim.studies.exploration.questions import column_of
from mesgrim.studies.jobs import Outcome
from mesgrim.studies.solving import outcome_of

BUILT = ["technology", "part", "node", "to_node", "period", "new", "units", "investment_eur"]
STANDING = ["technology", "part", "period", "capacity"]

# What discounting and learning change. Only the objective reads these, unless a target bounds the investment.
_COSTS = frozenset({"asset_capex", "asset_fom", "asset_discount_rate", "period_discount", "period_weight"})
_programmes: deque[Programme] = deque(maxlen=16)  # a batch is too short to meet every category of an uncertainty twice


def run_pathway(resolver: Resolver, inputs: tuple[Case, bool, bool], settings: Settings) -> Outcome:
    """Solve a case. The details hold the rows of `BUILT` by site, and of `STANDING` by technology."""
    case, keep, _ = inputs
    result = _repriced(case, settings_of(case, settings), prices=keep) or resolver.solve(case, settings)
    outcome = outcome_of(result, keep=keep)
    if not result.has_solution:
        return outcome
    plan = plan_of(result)
    standing = plan.groupby(STANDING[:-1], sort=False)["capacity"].sum()
    row = {column_of(key): size for key, size in standing.xs(case.periods[-1], level="period").items()}
    if len(units := plan.dropna(subset="units").groupby("technology", sort=False)["units"].sum()):
        row |= {"units": units.sum(), **units.add_prefix("units_")}
    tables = {"built": plan.loc[plan["new"] > 0, BUILT], "standing": standing.reset_index()}
    details = {name: table.values.tolist() for name, table in tables.items()}
    return replace(outcome, rows=[{**outcome.rows[0], **row}], details=details)


def _repriced(case: Case, settings: Settings, *, prices: bool) -> Result | None:
    """Solve a small case on a programme that was built before, if one fits. Give None if the case has no optimum.

    The duals always prove the optimum, but become prices only on request: verifying those takes nearly as long as the
    solve. A myopic case has no single programme, and a large one is not worth the memory; both give None too.
    """
    if case.foresight != "perfect" or not is_small(case):
        return None
    if (programme := next((each for each in tuple(_programmes) if _fits(each.case, case)), None)) is None:
        _programmes.append(programme := Programme(case))
    answer = solve_program(programme.priced(case), settings, Monitor(settings.time_limit))
    if answer.status in ("infeasible", "unbounded"):
        return None  # a plain solve explains why
    return programme.result(case, answer if prices else replace(answer, dual=None))


def _fits(built: Case, case: Case) -> bool:
    """Tell whether two cases have the same rows and bounds."""
    own, other = built.data.variables, case.data.variables
    free = _COSTS - {"asset_capex"} if "max_investment" in other["target_kind"].values else _COSTS
    names = sorted(own.keys() - free, key=lambda name: name != "demand_load")  # the likeliest to differ comes first
    return own.keys() == other.keys() and all(own[name].equals(other[name]) for name in names)
