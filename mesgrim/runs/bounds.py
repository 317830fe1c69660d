"""Bounds on the optimum over all hours, from a run on fewer or longer steps."""

import math
from dataclasses import replace

from mesgrim.case import Case
from mesgrim.diagnosis.wording import listing
from mesgrim.model.carriers import is_energy
from mesgrim.model.weights import expected_hours
from mesgrim.programme import Listener, Programme
from mesgrim.result import Result
from mesgrim.runs.averaging import relax_by_averaging, why_no_relaxation
from mesgrim.runs.design import Design
from mesgrim.runs.design_rows import missed_design_rows
from mesgrim.runs.operation import operate
from mesgrim.solvers import Settings


def with_bounds(coarse: Result, full: Case, settings: Settings, progress: Listener | None = None) -> Result:
    """Bracket the optimum of `full`, the case of `coarse` with every row as a step.

    Returns
    -------
    Result
        `coarse`, whose summary has gained ``full_year_lower_eur``, ``full_year_upper_eur`` and
        ``full_year_unserved_mwh``, each None where there is none, and ``full_year_notes``, which say where each bound
        comes from or why it is missing.
    """
    if full.foresight == "myopic":
        note = "No bounds: a myopic plan is not the optimum of one programme, so nothing brackets its cost."
        return _with(coarse, None, None, None, [note])
    lower, lower_note = _lower_bound(coarse, full, settings, _staged("lower bound", progress))
    upper = unserved = None
    if not coarse.has_solution:
        upper_note = "No upper bound: the run gave no design to operate."
    else:
        operated = coarse
        if coarse.case.steps < full.steps:
            operated = operate(Design.of(coarse), full, settings, _staged("upper bound", progress), explain=False)
        if operated.has_solution and (missed := missed_design_rows(full, operated.data)):
            upper_note = f"No upper bound: over all steps, this design breaks the constraint {listing(missed)}."
        elif operated.has_solution:
            upper = operated.summary["total_cost_eur"]
            data = full.data.variables
            mean_year = expected_hours(data) * data["period_span"] / data["period_span"].sum()
            unserved = float((operated.data["unserved"].variable * is_energy(data) * mean_year).sum())
            upper_note = f"The upper bound is the cost of this design, operated over all {full.steps:,} steps."
        elif operated.status == "infeasible":
            upper_note = f"No upper bound: this design cannot meet the demand and targets of all {full.steps:,} steps."
        else:
            upper_note = f"No upper bound: operating this design ended with the status {operated.status}."
    return _with(coarse, lower, upper, unserved, [lower_note, upper_note])


def _with(result: Result, lower: float | None, upper: float | None, unserved: float | None, notes: list[str]) -> Result:
    summary = result.summary | {
        "full_year_lower_eur": lower,
        "full_year_upper_eur": upper,
        "full_year_unserved_mwh": unserved,
        "full_year_notes": notes,
    }
    return replace(result, summary=summary)


def _lower_bound(coarse: Result, full: Case, settings: Settings, progress: Listener | None) -> tuple[float | None, str]:
    """Solve the averaged case. Selected rows prove nothing about the others, so as many averages replace them."""
    all_rows = int(coarse.case.data["step_rows"].sum()) == full.steps
    step = coarse.case.step if all_rows else math.ceil(full.steps / coarse.case.steps)
    if step > 1 and (obstacle := why_no_relaxation(full)):
        return None, f"No lower bound: averaging proves none for {obstacle}."
    relaxation = relax_by_averaging(full, step)
    if not relaxation.favoured and relaxation.case.hash == coarse.case.hash:
        status, bound = coarse.status, coarse.summary["lower_bound_eur"]
    else:
        solution = Programme.of(relaxation.case, progress, leeway=relaxation.leeway).solve(settings, progress)
        status, bound = solution.status, solution.lower_bound
    origin = f"all rows, averaged {step} at a time"
    if relaxation.favoured:
        origin += f", with {listing(relaxation.favoured, most=9)} at their most favourable within each step"
    if relaxation.dropped:
        origin += f", without {listing(relaxation.dropped, most=9)}"
    if status == "optimal":
        return bound, f"The lower bound is proven on {origin}."
    if status == "infeasible":
        return None, f"No lower bound: the case is infeasible even on {origin}, so it is over all steps too."
    return None, f"No lower bound: the run on {origin}, ended with the status {status}."


def _staged(name: str, progress: Listener | None) -> Listener | None:
    return progress and (lambda update: progress(replace(update, stage=f"{name}: {update.stage}")))
