"""Two nodes and three periods, with a plan that is known by hand.

B needs 1, 1 and 3 MW. Gas at A may give 1, 0.5 and 0 MW, and emits 0.5 t/MWh. A unit of wind, at A only, gives 1 MW
and costs 10 EUR; at most 2 are built in a period. A line carries 2 MW and costs 1 EUR. So wind gets 0, 1 and 2 units,
and the line 1, 0 and 1.
"""

from tests.dimensions.plans import by_period, pathway, units


def small_city():
    gas = {"existing": by_period(1, 0.5, 0), "emissions": 0.5, "variable_cost": 1e-6}
    edges = [{"from": "A", "to": "B", "length_km": 1}]
    return pathway(
        3,
        nodes=["A", "B"],
        demand={"power": {"load": {"B": by_period(1, 1, 3)}}},
        sources={
            "gas": {"carrier": "power", "nodes": ["A"], **gas},
            "wind": {"carrier": "power", "nodes": ["A"], **units(1, 10, max_units=2)},
        },
        networks={"line": {"carrier": "power", "edges": edges, **units(2, 1)}},
    )
