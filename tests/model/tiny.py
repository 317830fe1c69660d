"""Cases small enough to solve by hand."""

import mesgrim
from mesgrim.results.outputs import outputs_of
from mesgrim.solvers import Solution


def content(*, load=None, hours=1, represents=None, **sections):
    """One node and one carrier unless told otherwise. Each step counts once, and capex is paid in one year."""
    steps = len(load) if isinstance(load, list) else 1
    return {
        "nodes": ["A"],
        "carriers": ["power"],
        "discount_rate": 0,
        "time": {"step_length": hours, "represents": represents or steps * hours},
        "demand": {} if load is None else {"power": {"load": load}},
        **sections,
    }


def case(**options):
    return mesgrim.load(content(**options))


def optimum(**options):
    result = mesgrim.solve(case(**options))
    assert result.status == "optimal", result.summary["reason"]
    return result


def claimed(other_case, result):
    """Pass the capacities and flows of `result` off as the optimum of another case."""
    solution = Solution(status="optimal", solver="highs", objective=cost(result), lower_bound=cost(result), gap=0.0)
    names = [name for name in outputs_of(other_case) if name in result.data and "price" not in name]
    values = {name: result.data[name].drop_vars("time", errors="ignore") for name in names}
    return mesgrim.Result.from_solution(other_case, solution, values)


def plant(cost=0, **fields):
    return {"carrier": "power", "variable_cost": cost, **fields}


def sized(cost, unit="EUR/MW", **fields):
    return {"capex": f"{cost} {unit}", "lifetime": 1, **fields}


def line(length_km=100, **fields):
    return {"grid": {"carrier": "power", "edges": [{"from": "A", "to": "B", "length_km": length_km}], **fields}}


def cost(result):
    return result.summary["total_cost_eur"]


def capacity(result, technology, part="power"):
    table = result.capacities
    return table.loc[(table.technology == technology) & (table.part == part), "capacity"].sum()


def series(result, variable, **labels):
    return result.data[variable].sel(labels).squeeze().values.tolist()
