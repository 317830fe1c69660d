"""Small linopy models with optima worked by hand, and helpers to solve them."""

import linopy
import pandas as pd

from mesgrim.solvers import Settings, solve_model


def solve(model, solver="staircase", **settings):
    solution = solve_model(model, Settings(solver=solver, **settings))
    if solution.status == "optimal":
        assert solution.solver == solver, solution.notes
    return solution


def series(*values):
    return pd.Series(values, pd.RangeIndex(len(values), name="time"), dtype=float)


def two_plants(demand=(1, 2, 4, 1)):
    """A base plant (capacity 5, running 1) and a peaker (capacity 1, running 4).

    A MW of base pays from 4/3 hours on, so base covers the 2 MW that are needed twice, and the peaker the rest:
    2 * 5 + 2 * 1 + 6 * 1 + 2 * 4 = 26. The peak hour is priced at 4 + 1 = 5, which leaves base a rent of 4 there
    and of 1 in the second hour.
    """
    model, demand = linopy.Model(), series(*demand)
    plants = pd.Index(["base", "peak"], name="plant")
    size = model.add_variables(0, coords=[plants], name="size")
    output = model.add_variables(0, coords=[plants, demand.index], name="output")
    model.add_constraints(output - size <= 0, name="limit")
    model.add_constraints(output.sum("plant") == demand, name="balance")
    model.add_objective((size * pd.Series([5.0, 1.0], plants)).sum() + (output * pd.Series([1.0, 4.0], plants)).sum())
    return model


def arbitrage(link):
    """Serve 2 MW in the last of four hours, at prices 1, 9, 9, 9, with a store that costs 3 a MWh: 2 * (1 + 3) = 8.

    `link(level, stored)` gives the store's rows, so that tests can write them in different ways.
    """
    model, demand = linopy.Model(), series(0, 0, 0, 2)
    size = model.add_variables(0, name="size")
    bought = model.add_variables(0, coords=[demand.index], name="bought")
    stored = model.add_variables(coords=[demand.index], name="stored")
    level = model.add_variables(0, coords=[demand.index], name="level")
    model.add_constraints(bought - stored == demand, name="balance")
    model.add_constraints(level - size <= 0, name="limit")
    model.add_constraints(link(level, stored) == 0, name="store")
    model.add_objective(3 * size + (bought * series(1, 9, 9, 9)).sum())
    return model


def backward_link(level, stored):
    return level - level.roll(time=1) - stored


def forward_link(level, stored):
    return level.roll(time=-1) - level - stored
