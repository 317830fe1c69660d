"""The verification rechecks each key that models from other tools need.

Each test passes the optimum of one case off as that of another, which differs in the one key.
"""

import pytest

from tests.model.tiny import case, claimed, line, optimum, plant

YEARS = {"periods": [2030, 2031]}


def with_tank(time=None, **fields):
    """4 MWh are charged in the first step, from the grid and from an inflow of which some is spilled."""
    tank = {"carrier": "power", "energy": {"existing": 4}, "cyclic": False, "inflow": [9, 0], **fields}
    more = {"time": {"represents": 2, **time}} if time else {}
    return {"load": [1, 10], "sources": {"grid": plant([10, 50])}, "stores": {"tank": tank}, **more}


def with_line(**fields):
    """10 MW go forward in the first step, and back in the second."""
    sources = {"plant": plant({"A": [10, 50], "B": [50, 10]})}
    return {"nodes": ["A", "B"], "load": [20, 20], "sources": sources, "networks": line(existing=10, **fields)}


def in_debt(**fields):
    tank = {"carrier": "power", "energy": {"existing": 4}, "max_level": 0, "overdraft": 0.5, **fields}
    return {"load": [10, 10], "sources": {"grid": plant([50, 10])}, "stores": {"tank": tank}}


def in_periods(weight=1, annuity=7, **fields):
    """4 MWh move from the first period to the second."""
    tank = {"carrier": "power", "energy": {"existing": 4}, "cyclic": False, "joins_periods": True, **fields}
    grid = plant({"by_period": {2030: 10, 2031: 50}}, annuity=f"{annuity} EUR/MW/yr")
    return {"load": 10, **YEARS, "pathway": {"weight": weight}, "sources": {"grid": grid}, "stores": {"tank": tank}}


def with_pump(ratio=300):
    pump = {"input": "power", "outputs": {"water": ratio}, "large_ratios": True}
    rest = {"carriers": ["power", "water"], "demand": {"water": {"load": 600}}, "sources": {"grid": plant(10)}}
    return rest | {"converters": {"pump": pump}}


CHANGES = {
    with_tank: [
        ({"variable_cost": [0, 1]}, "total_cost"),
        ({"net_cost": [0, 1]}, "total_cost"),
        ({"level_cost": 1}, "total_cost"),
        ({"spill_cost": 1}, "total_cost"),
        ({"time": {"weights": [1, 2]}}, "total_cost"),
        ({"initial_level": 1}, "store_levels"),
        ({"standing_loss": [0, 0.1]}, "store_levels"),
    ],
    with_line: [
        ({"variable_cost": [1, 0]}, "total_cost"),
        ({"back_cost": 1}, "total_cost"),
        ({"back_efficiency": 0.9}, "balance"),
        ({"back_availability": [1, 0.9]}, "line_limits"),
    ],
    in_debt: [({"overdraft": 0.4}, "store_limits"), ({"net_cost": [0, 1]}, "total_cost")],
    in_periods: [
        ({"joins_periods": False}, "store_levels"),
        ({"weight": {"by_period": {2030: 1, 2031: 2}}}, "total_cost"),
        ({"annuity": 8}, "total_cost"),
    ],
    with_pump: [({"ratio": 299}, "balance")],
}


@pytest.mark.parametrize("make", CHANGES)
def test_an_optimum_fails_under_another_value_of_the_key(make):
    result = optimum(**make())
    for change, check in CHANGES[make]:
        summary = claimed(case(**make(**change)), result).summary
        assert summary["status"] == "failed" and f"{check}: " in summary["reason"], change
