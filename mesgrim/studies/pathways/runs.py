"""One run of a pathway, and what is kept of its plan."""

from dataclasses import replace

from mesgrim.case import Case
from mesgrim.report.plan import plan_of
from mesgrim.solvers import Settings
from mesgrim.studies.capacities import capacities_of, capacity_columns
from mesgrim.studies.jobs import Outcome
from mesgrim.studies.resolver import Resolver
from mesgrim.studies.solving import outcome_of

BUILT = ["technology", "part", "node", "to_node", "period", "new", "units", "investment_eur"]
STANDING = ["technology", "part", "period", "capacity"]


def run_pathway(resolver: Resolver, inputs: tuple[Case, bool, bool], settings: Settings) -> Outcome:
    """Solve a case. The details hold the rows of `BUILT` by site, and of `STANDING` by technology."""
    case, keep, _ = inputs
    result = resolver.solve(case, settings, prices=keep)  # verifying prices takes nearly as long as the solve
    outcome = outcome_of(result, keep=keep)
    if not result.has_solution:
        return outcome
    plan = plan_of(result)
    standing = plan.groupby(STANDING[:-1], sort=False)["capacity"].sum()
    last = plan[plan["period"] == case.periods[-1]]
    row = capacity_columns(last.assign(unit=[each.unit for each in capacities_of(case)]))
    if len(units := plan.dropna(subset="units").groupby("technology", sort=False)["units"].sum()):
        row |= {"units": units.sum(), **units.add_prefix("units_")}
    tables = {"built": plan.loc[plan["new"] > 0, BUILT], "standing": standing.reset_index()}
    details = {name: table.values.tolist() for name, table in tables.items()}
    return replace(outcome, rows=[{**outcome.rows[0], **row}], details=details)
