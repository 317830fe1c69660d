"""Among the equally cheap plans of a myopic period, find the one that leaves most in store.

A period sees no worth in what it leaves, so otherwise the cost of the later ones would depend on the solver.
"""

from collections.abc import Callable
from dataclasses import replace

from mesgrim.model import CaseModel, Term, total
from mesgrim.model.carry_over import closing_terms
from mesgrim.runs.integer_prices import seconds_left
from mesgrim.solvers import Progress, Settings, Solution, solve_model

# Shares of the cost. The wider is for a first solution that undercuts the optimum, within the tolerance on its rows.
_SLACKS = (0.0, 1e-6)
_GAP = 1e-6


def fullest(
    model: CaseModel,
    cheapest: Solution,
    settings: Settings,
    progress: Callable[[Progress], None],
    *,
    after_seconds: float,
) -> Solution:
    """Give `cheapest` with a point as cheap that closes at the highest level. Its duals and bound still hold."""
    cost, bound = cheapest.objective or 0.0, cheapest.lower_bound or 0.0
    data, labels, objective = model.case.data.variables, model.labels, model.objective.expression
    columns, prices = model.objective.linear_terms()
    chance = data["draw_probability"] * data["store_carries_over"]
    closing = [Term(-chance * factor, each) for factor, each in closing_terms(data, labels)]
    model.add_objective(total(closing, model), overwrite=True)
    second = replace(
        settings,
        solver="auto" if settings.solver == "staircase" else settings.solver,
        gap=settings.gap if len(model.integers) else _GAP,
        time_limit=seconds_left(settings, after_seconds),
    )
    for slack in _SLACKS:
        if prices.any():
            model.add_constraints(objective, "<=", cost + slack * max(abs(cost), 1), name="as_cheap")
        found = solve_model(model, second, progress=lambda update: progress(replace(update, message="")))
        if prices.any():
            model.remove_constraints("as_cheap")
        if found.status != "infeasible":
            break
    model.add_objective(objective, overwrite=True)
    if found.status != "optimal" or found.primal is None:
        note = (
            f"In {model.case.periods[0]}, the search for the highest level to hand on ended as {found.status}, so "
            "another solver may hand on another."
        )
        return replace(cheapest, notes=(*cheapest.notes, note))
    cost = float(prices @ found.primal[columns])
    bound = min(bound, cost)
    return replace(
        cheapest, primal=found.primal, objective=cost, lower_bound=bound, gap=(cost - bound) / max(abs(cost), 1)
    )
