"""What the tests of least output, commitment and shiftable demand share."""

from dataclasses import replace

import mesgrim
from mesgrim.results.outputs import outputs_of
from mesgrim.solvers import Solution
from tests.model.tiny import content, cost, plant

KINDS = ("source", "sink", "converter")


def with_backup(**fields):
    """10 MW at 10 EUR/MWh, and a backup at 50."""
    return {"main": plant(10, **{"existing": 10, **fields}), "backup": plant(50)}


def as_a(kind, load, **fields):
    """The same problem with `main` of each kind: 10 MW of it serve `load` at 10 EUR/MWh, and a backup does at 50.

    The converter is rated on its output. The sink takes a surplus, so its cost is less by 50 x the load.
    """
    fields = {"existing": 10, **fields}
    if kind == "source":
        return content(load=load, sources=with_backup(**fields))
    if kind == "converter":
        main = {"input": "gas", "outputs": {"power": 0.5}, "rated_on": "power", **fields}
        sources = {"well": plant(5, carrier="gas"), "backup": plant(50)}
        return content(load=load, carriers=["power", "gas"], sources=sources, converters={"main": main})
    sources = {"free": plant(existing=100, availability=[each / 100 for each in load])}
    return content(load=[0] * len(load), sources=sources, sinks={"main": {"carrier": "power", "price": 40, **fields}})


def solved(case_content, **options):
    result = mesgrim.solve(mesgrim.load(case_content, **options))
    assert result.status == "optimal", result.summary["reason"]
    return result


def cost_as_a(kind, load, **fields):
    return cost(solved(as_a(kind, load, **fields))) + (50 * sum(load) if kind == "sink" else 0)


def failures(result, case=None, **changed):
    """Pass off the values of `result` as the optimum of `case`, and give the checks that fail.

    The series in `changed` replace those of the first technology or carrier.
    """
    case = case or result.case
    values = {name: result.data[name].copy(deep=True) for name in outputs_of(case) if name in result.data}
    for name, steps in changed.items():
        values[name][0, 0] = steps
    claimed = Solution(status="optimal", solver="highs", objective=cost(result), lower_bound=cost(result), gap=0.0)
    made = mesgrim.Result.from_solution(case, claimed, values)
    # Prices are checked only where a result claims to be optimal.
    insisting = replace(made, summary=made.summary | {"status": "optimal", "partial": False})
    return {check.name: check for check in insisting.verify().failures}
