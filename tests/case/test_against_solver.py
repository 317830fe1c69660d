"""What is read and diagnosed, held against a solve."""

import random

import numpy as np
import pytest

import mesgrim
from mesgrim.case import load_case
from mesgrim.diagnosis import diagnose
from mesgrim.model import build_model
from mesgrim.solvers import Settings, solve_model
from tests.case.cases import small
from tests.dutch_2015 import overrides_2015, reference_formulation


def cost(case, **options):
    return mesgrim.solve(load_case(case, **options), solver="highs").summary["total_cost_eur"]


@pytest.mark.parametrize(("rate", "yearly"), [(0, 50), (1e-12, 50), (0.05, 80.24)])
def test_rates_down_to_zero(rate, yearly):
    plant = {"carrier": "power", "capex": "1000 EUR/MW", "lifetime": 20}
    assert cost(small({"A": 1}, sources={"plant": plant}, discount_rate=rate)) == pytest.approx(yearly, abs=0.005)


@pytest.mark.parametrize("represents", [6, 8760])
def test_ten_megawatts_for_three_hours_take_thirty_megawatt_hours_however_often(represents):
    case = small(
        {"A": [0, 0, 0, 10, 10, 10]},
        time={"represents": represents},
        sources={"sun": {"carrier": "power", "availability": [1, 1, 1, 0, 0, 0]}},
        stores={"store": {"carrier": "power", "energy": {"capex": "1 EUR/MWh"}, "lifetime": 1}},
    )
    assert cost(case, step=3) == pytest.approx(30)


def test_the_order_of_nodes_and_technologies_changes_nothing(example):
    case = {"targets.co2.enabled": False}
    reordered = case | {"nodes": ["B", "A"], "carriers": ["hydrogen", "electricity"]}
    assert cost(example, overrides=reordered) == pytest.approx(cost(example, overrides=case), rel=1e-7)


@pytest.mark.parametrize(
    "scenario", ["lr-80", *(pytest.param(each, marks=pytest.mark.slow) for each in ("mes-0", "nies-100"))]
)
@pytest.mark.slow
def test_the_dutch_case_costs_what_the_independent_formulation_does(shared_data, tmp_path, scenario):
    reference, (group, target) = reference_formulation(shared_data), scenario.split("-")
    lp, *_ = reference.build(reference.load(), group, int(target) / 100, hours=np.arange(2520, 2544), step=6)
    expected = reference.solve_with_highs(lp)["primal"] * 8.76 / 4 * 1e6
    options = {"overrides": overrides_2015(shared_data, tmp_path), "hours": "2520:2544", "step": 6}
    assert cost("netherlands", scenario=scenario, **options) == pytest.approx(expected, rel=5e-4)


def tight_case(seed):
    """A small case that is often infeasible or unbounded."""
    chance, nodes, carriers = random.Random(seed), ["A", "B"], ["power", "heat"]
    pick = chance.choice

    def hourly(*values):
        return pick([pick(values), chance.choices(values, k=3)])

    def capacity(unit="MW"):
        sized = {"capex": f"{pick([1e4, 1e6])} EUR/{unit}", "lifetime": 10}
        return pick([{}, {"existing": pick([0, 2, 6])}, sized, sized | {"max_capacity": pick([2, 6])}])

    def placed(**fields):
        return {"nodes": pick([nodes, nodes, ["A"], ["B"]]), **fields}

    def source(carrier):
        prices = {"variable_cost": hourly(-5, 20, 40, 50), "emissions": pick([-0.1, 0, 0.5, 1])}
        return placed(carrier=carrier, availability=hourly(0, 0.5, 1, 1), **prices, **capacity())

    def converter(taken, given):
        return placed(input=taken, outputs={given: hourly(0.3, 0.9, 3)}, rated_on=pick([taken, given]), **capacity())

    store = placed(carrier=pick(carriers), energy=capacity("MWh"), power=capacity(), charge_efficiency=pick([0.8, 1]))
    edges = [{"from": "A", "to": "B", "length_km": 100}]
    bound = pick([{"min_share": pick([0.3, 1])}, {"max_emissions": pick([0, 1e4])}, {"max_supply": pick([0, 2e4])}])
    optional = {
        "converters": {"pump": converter(*carriers), "engine": converter(*carriers[::-1]) | {"enabled": seed % 3 == 0}},
        "stores": {"store": store},
        "networks": {"grid": {"carrier": pick(carriers), "edges": edges, "loss_per_km": pick([0, 1e-3]), **capacity()}},
        "sinks": {"out": placed(carrier=pick(carriers), price=hourly(0, 30, 60), **capacity())},
        "targets": {"goal": {"sources": ["one"], **bound}},
    }
    return small(
        demand={each: {"load": {node: hourly(0, 1, 3) for node in nodes}} for each in carriers},
        sources={"one": source("power"), "two": source("power"), "three": source("heat")},
        **{name: section for name, section in optional.items() if chance.random() < 0.6},
    )


def check_findings(seeds):

    seen = set()
    for seed in seeds:
        case = load_case(tight_case(seed))
        for kind in {each.kind for each in diagnose(case)} - {"warning"}:
            status = solve_model(build_model(case), Settings(solver="highs")).status
            # Endless profit presumes that the demand can be met at all.
            assert status in (kind, "infeasible"), (seed, diagnose(case))
            seen.add(status)
    assert seen == {"infeasible", "unbounded"}


@pytest.mark.slow
def test_the_solver_confirms_every_finding():
    check_findings(range(30))


@pytest.mark.slow
def test_the_solver_confirms_many_findings():
    check_findings(range(30, 600))
