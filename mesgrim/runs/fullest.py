"""Among the equally cheap plans of a myopic period, find the one that leaves most in store.

A period sees no worth in what it leaves, so otherwise the cost of the later ones would depend on the solver.
"""

from dataclasses import replace

from mesgrim.model import Term
from mesgrim.model.carry_over import closing_terms
from mesgrim.programme import Listener, Programme
from mesgrim.solvers import Settings, Solution

# Shares of the cost. The wider is for a first solution that undercuts the optimum, within the tolerance on its rows.
_SLACKS = (0.0, 1e-6)
_GAP = 1e-6


def fullest(programme: Programme, cheapest: Solution, settings: Settings, progress: Listener) -> Solution:
    """Give `cheapest` with a point as cheap that closes at the highest level. Its duals and bound still hold."""
    cost, bound = cheapest.objective or 0.0, cheapest.lower_bound or 0.0
    data = programme.case.data.variables
    chance = data["draw_probability"] * data["store_carries_over"]
    closing = [Term(-chance * factor, each) for factor, each in closing_terms(data, programme.labels)]
    second = replace(
        settings,
        solver="auto" if settings.solver == "staircase" else settings.solver,
        gap=settings.gap if programme.has_integers else _GAP,
    )
    for slack in _SLACKS:
        search = programme.within_budget(cost + slack * max(abs(cost), 1)).with_objective(closing)
        found = search.solve(second, lambda update: progress(replace(update, message="")))
        if found.status != "infeasible":
            break
    if found.status != "optimal" or found.primal is None:
        note = (
            f"In {programme.case.periods[0]}, the search for the highest level to hand on ended as {found.status}, so "
            "another solver may hand on another."
        )
        return replace(cheapest, notes=(*cheapest.notes, note))
    cost = programme.objective_at(found.primal)
    bound = min(bound, cost)
    return replace(
        cheapest, primal=found.primal, objective=cost, lower_bound=bound, gap=(cost - bound) / max(abs(cost), 1)
    )
