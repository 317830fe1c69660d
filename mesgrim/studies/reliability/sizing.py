"""Size a design, and keep what the studies need of it."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
import xarray as xr

from mesgrim import Result
from mesgrim.case import Case
from mesgrim.errors import Fault, InputError
from mesgrim.results import reliability
from mesgrim.results.arrays import Arrays
from mesgrim.runs.design import Design
from mesgrim.schema.carriers import ENERGY
from mesgrim.solvers import Settings
from mesgrim.studies import Job, Outcome, Record, Study, Work, fingerprint, memory_mb
from mesgrim.studies.capacities import capacity_columns
from mesgrim.studies.solving import solved

_HEADLINE = ("eens_mwh_per_year", "eens_percent", "lolp_percent", "lole_hours_per_year")
_DESIGN = {"capacity": "asset", "closed": "asset", "cohort_capacity": "cohort"}  # each with its dimension


def loaded(study: Study, overrides: Mapping[str, Any] | None = None) -> Case:
    """Load the study's case, or raise all faults so far."""
    case = study.load_case(overrides=overrides)
    if case is None:
        raise InputError(study.faults)
    check_fit_for_sizing(study, case)
    study.warnings += case.warnings
    return case


def check_fit_for_sizing(study: Study, case: Case) -> None:
    """Refuse a case whose shortages have no single price, and raise all faults so far."""
    if case.periods or case.objective != "total_cost":
        problem = "This kind of study needs a case without periods, whose objective is total_cost."
        study.faults.append(Fault(str(study.case), "", problem, "Size the case with run, then use evaluate."))
    if not case.data["demand_may_go_unserved"].any():
        study.faults.append(Fault(str(study.case), "demand", "No demand may go unserved.", "Add an unserved_cost."))
    study.check()


def at_penalty(case: Case, penalty: float) -> dict[str, float]:
    """Give the overrides that put one penalty, in EUR/MWh, on every demand for energy that may go unserved."""
    may_fail = case.data["demand_may_go_unserved"].any("node") & (case.data["carrier_unit"] == ENERGY)
    carriers = case.data["carrier"].values[may_fail.values]
    return {f'demand."{carrier}".unserved_cost': penalty for carrier in carriers}


def penalty_name(penalty: float) -> str:
    """Name a run after its penalty, in EUR/kWh."""
    return f"penalty-{penalty / 1000:.12g}"


def sizing_job(name: str, case: Case, *, labels: Mapping[str, Any], keep: bool = False) -> Job:
    """Make the job that sizes `case`. With `keep`, its result is saved."""
    return Job(
        name=name,
        work=_SIZE_AND_KEEP if keep else _SIZE,
        inputs=case,
        fingerprint=fingerprint("sizing", case, case.gap, keep),
        labels=labels,
        memory_mb=memory_mb(case),
        seconds=seconds_for(case),
    )


def seconds_for(case: Case) -> float:
    """Guess how long a solve takes."""
    return 1.0 + case.steps * max(len(case.draws), 1) * case.data.sizes["node"] / 5000


def figures_of(result: Result) -> dict[str, Any]:
    """Give the costs, the collective indicators and the capacities of a result, by column."""
    arrays, total = Arrays(result.data), result.summary["total_cost_eur"]
    penalty = arrays.yearly(arrays.unserved * arrays.demand_unserved_cost)
    whole = reliability.indicators(reliability.tally(result.data)).iloc[-1]
    chosen = set(arrays.asset_technology.values[(arrays.asset_sized | arrays.asset_may_retire).values].tolist())
    return {
        "total_cost_eur": total,
        "investment_eur": float((arrays.asset_capex * arrays.new_capacity()).sum()),
        "fixed_eur": float((arrays.asset_fom * arrays.capacity).sum() + arrays.fixed_cost),
        "penalty_eur": penalty,
        "cost_without_penalty_eur": total - penalty,
        **{name: whole[name] for name in _HEADLINE},
        **capacity_columns(result.capacities[result.capacities["technology"].isin(chosen)]),
    }


def design_of(case: Case, record: Record) -> Design:
    """Give the design that the job of `case` found."""
    kept = {name: (dim, list(record.details[name])) for name, dim in _DESIGN.items() if name in record.details}
    return Design.sized_for(case, xr.Dataset(kept))


def indicators_of(record: Record) -> pd.DataFrame:
    """Give the indicators of a design on the draws that it was sized for."""
    return reliability.indicators(pd.DataFrame(record.details["tally"]))


def _size(keep: bool, case: Case, settings: Settings) -> Outcome:
    result = solved(case, settings)
    if result.status != "optimal":
        return Outcome(status=result.status, reason=result.summary["reason"] or "")
    row = figures_of(result) | {key: result.summary[key] for key in ("solver", "fallback", "iterations")}
    details = {
        **{name: result.data[name].values.tolist() for name in _DESIGN if name in result.data},
        "tally": reliability.tally(result.data).to_dict("list"),
        "episode": reliability.worst_episode(result.data),
    }
    row["solve_seconds"] = result.summary["seconds"]["solve"]
    return Outcome(status="optimal", rows=[row], details=details, result=result if keep else None)


_SIZE_AND_KEEP, _SIZE = Work(_size, shared=True), Work(_size, shared=False)
