"""Find the constraints of the user's own that make a case infeasible."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from mesgrim.case import Case
from mesgrim.case.own_rows import with_constraints
from mesgrim.diagnosis.trials import Trials
from mesgrim.diagnosis.wording import amount, listing
from mesgrim.model import Term
from mesgrim.model.families.constraints import add_up, parts
from mesgrim.programme import Programme

_TOLERANCE = 1e-6


def missed_constraints(case: Case, trials: Trials) -> str:
    """Name a constraint that cannot be met, and the others that it takes for that. Without any, the case must hold."""
    names = case.data["constraint_name"].values
    in_order = list(dict.fromkeys(names.tolist()))

    def holds(kept: list[str]) -> bool:
        return _is_feasible(with_constraints(case, np.isin(names, kept)), trials)

    if not in_order or holds(in_order):
        return ""
    # Find the first that breaks the case, by halving; then, with it, the first of those before; and so on.
    needed: list[str] = []
    while in_order and (not needed or holds(needed)):
        low, high = 0, len(in_order) - 1
        while low < high:
            middle = (low + high) // 2
            low, high = (middle + 1, high) if holds([*needed, *in_order[: middle + 1]]) else (low, middle)
        needed.append(in_order[low])
        in_order = in_order[:low]
    name, *others = needed
    beside = f" together with {listing(map(repr, others[::-1]))}" if others else ""
    if case.data.sizes["target"]:
        beside += " under the case's targets"
    where, shortfall = _shortfall(with_constraints(case, np.isin(names, needed)), name, trials)
    return (
        f"The constraint {name!r} cannot be met{where}{beside}{shortfall}.\n"
        f"Fix: relax constraints.{name}, or allow more of what meets it."
    )


def _is_feasible(case: Case, trials: Trials) -> bool:
    programme = Programme.of(case)
    return trials.run(programme.with_objective([Term(0.0, programme.labels["supply"])])).status == "optimal"


def _shortfall(case: Case, name: str, trials: Trials) -> tuple[str, str]:
    """Find a node and period at which the constraint alone fails, and how near the case can come to its bound."""
    data, own = case.data, case.data["constraint_name"].values == name
    for at in np.flatnonzero(own):
        alone = with_constraints(case, ~own | (np.arange(len(own)) == at))
        if own.sum() > 1 and _is_feasible(alone, trials):
            continue
        node = data["constraint_node"].values[at]
        where = f" at {node}" if node else ""
        if data["constraint_per_draw"].values[at]:
            return where + (" in every step" if data["constraint_per_time"].values[at] else " in every draw"), ""
        rest = Programme.of(with_constraints(case, ~own))
        single = with_constraints(case, np.arange(len(own)) == at)
        return next(((where + when, words) for when, words in _beyond_reach(single, rest, trials)), (where, ""))
    return "", ""


def _beyond_reach(single: Case, rest: Programme, trials: Trials) -> Iterator[tuple[str, str]]:
    """Push the sum of the one constraint in `single` towards each of its bounds, as far as the `rest` allows."""
    data = single.data.variables
    found = list(parts(data, rest.labels, per_time=False))
    constant = add_up(data, [part for part in found if part.variable is None], per_time=False)[0]
    spans = [("", xr.Variable((), True))]
    if single.periods and not data["constraint_cumulative"].values[0]:
        spans = [(f" in {year}", data["period"].to_base_variable() == year) for year in single.periods]
    unit = data["constraint_unit"].values[0].replace("/yr", " a year")
    for when, during in spans:
        fixed = float((constant.isel(draw=0, missing_dims="ignore") * during).sum())
        for side, sign, asked, best in (("max", 1, "at most", "least"), ("min", -1, "at least", "most")):
            bound = float(data[f"constraint_{side}"][0].where(during).max())
            if not np.isfinite(bound):
                continue
            terms = [Term(sign * part.factor * during, part.variable) for part in found if part.variable is not None]
            terms.append(Term(0.0, rest.labels["supply"]))
            # To stop at the bound keeps the trial bounded.
            trial = trials.run(rest.with_row(terms, least=sign * (bound - fixed)).with_objective(terms))
            reached = sign * trial.objective + fixed
            if trial.status == "optimal" and sign * (reached - bound) > _TOLERANCE * max(abs(bound), 1):
                words = f"{asked} {amount(bound)} {unit}, and the {best} possible is {amount(reached)} {unit}"
                yield when, f": it asks for {words}"
