"""The diagnosis and the explanations name the period or draw, and claim nothing that the new options undo."""

import pytest

import mesgrim
from mesgrim.diagnosis import diagnose
from tests.dimensions.plans import YEAR, by_period, pathway, solve, units
from tests.model import tiny
from tests.model.tiny import plant, sized


def verdicts(case):
    return [f"{finding.kind}: {finding.message}" for finding in diagnose(case) if finding.kind != "warning"]


def reason(content, status="infeasible"):
    result = solve(content)
    assert result.status == status
    return result.summary["reason"]


def test_a_shortage_is_placed_in_its_period_and_draw():
    load = by_period(1, {"by_draw": {"mild": 2, "cold": 5}})
    content = pathway(2, draws=["mild", "cold"], demand={"power": {"load": load}}, sources={"gas": plant(existing=3)})
    (finding,) = verdicts(mesgrim.load(content))
    assert finding.startswith("infeasible: In period 2020, draw cold: Demand for power at A")
    assert "power at A, period 2020, draw cold: 17,520 MWh a year" in reason(content)


def test_build_limits_explain_a_shortage():
    content = pathway(
        2, demand={"power": {"load": by_period(2, 5)}}, sources={"gas": plant(**units(1, 1, max_units=2))}
    )
    assert "power at A, period 2020: 8,760 MWh a year" in reason(content)


@pytest.mark.parametrize(
    ("target", "message"),
    [
        (
            {"max_emissions": by_period(YEAR, 100)},
            "in 2020: it asks for at most 100 t a year, and the least possible is 4,380 t",
        ),
        ({"max_emissions": 100, "cumulative": True}, "at most 100 t in all, and the least possible is 17,520 t"),
        (
            {"sources": "wind", "min_share": by_period(0.1, 0.9)},
            "in 2020: it asks for a share of at least 90%, and the most possible is 50%",
        ),
        ({"max_investment": 3}, "in 2018: it asks for at most 3 EUR, and the least possible is 5 EUR"),
    ],
)
def test_a_missed_target_is_placed_in_its_period(target, message):
    sources = {"wind": plant(existing=0.5), "coal": plant(capex="10 EUR/MW", emissions=1)}
    assert message in reason(pathway(2, demand={"power": {"load": 1}}, sources=sources, targets={"t": target}))


def test_the_least_expected_shortage_is_named():
    demand = {"power": {"load": {"by_draw": {1: 1, 2: 7}}, "unserved_cost": 5}}
    content = tiny.content(
        draws=2, demand=demand, sources={"gas": plant(existing=3)}, targets={"t": {"max_unserved": 1}}
    )
    assert "the least possible is 2 MWh" in reason(content)


def test_an_endless_trade_is_placed_in_its_period():
    content = pathway(2, sources={"gas": plant(by_period(9, 3))}, sinks={"export": {"carrier": "power", "price": 5}})
    assert "this trade (shown for period 2020) earns money" in reason(content, "unbounded")


EXPORT = {"sinks": {"export": {"carrier": "power", "price": 50}}}
FULL_STORE = {"carrier": "power", "energy": {"existing": 9}, "start_level": 1, "cyclic": False}


@pytest.mark.parametrize(
    "sections",
    [
        {"load": 5, "stores": {"tank": FULL_STORE}},
        {"sources": {"gas": plant(1)}, **EXPORT, "groups": {"g": {"technologies": "gas", "max_flow": 2}}},
        {"sources": {"wind": plant(**sized(1, max_build=3))}, **EXPORT},
        {"sources": {"wind": plant(**sized(1))}, **EXPORT, "targets": {"t": {"max_investment": 4}}},
        {"sources": {"wind": plant(**sized(60, lifetime=20))}, **EXPORT, "investment": "upfront"},
        {
            "sources": {"gas": plant(-1)},
            "stores": {"s": {"carrier": "power", "charge_efficiency": 0.5, "max_charge": 1}},
        },
        {
            "draws": 2,
            "load": {"by_draw": {1: 1, 2: 3}},
            "sources": {"gas": plant(emissions=1)},
            "targets": {"t": {"max_emissions": 2}},
        },
    ],
)
def test_the_diagnosis_lets_a_case_with_an_optimum_pass(sections):
    assert tiny.optimum(**sections).has_solution
    assert verdicts(tiny.case(**sections)) == []
