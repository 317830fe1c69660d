"""Kirchhoff's voltage law, against values worked by hand and a programme written with angles."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import linprog

import mesgrim
from mesgrim.case.cycles import short_cycles, without_edges
from mesgrim.model import estimate_size
from mesgrim.runs.bounds import with_bounds
from mesgrim.solvers import Settings
from tests.model.tiny import case, claimed, content, cost, optimum, plant, series, sized
from tests.random_cases import random_content


def edge(ends, existing=1000, reactance=1, **fields):
    return {"from": ends[0], "to": ends[1], "length_km": 1, "existing": existing, "reactance": reactance, **fields}


def grid(*edges, **fields):
    return {"carrier": "power", "edges": list(edges), "power_flow": True, **fields}


def triangle(direct=None, load=90, backup=True, **fields):
    """Plants at A (10), B (50) and C (200), and the load at C. Edge A-C holds 40 MW."""
    costs = {"A": 10, "B": 50} | ({"C": 200} if backup else {})
    return {
        "nodes": ["A", "B", "C"],
        "time": {"represents": len(load) if isinstance(load, list) else 1},
        "demand": {"power": {"load": {"C": load}}},
        "sources": {node: plant(each, nodes=[node]) for node, each in costs.items()},
        "networks": {"ac": grid(edge("AB"), edge("BC"), edge("AC", **({"existing": 40} | (direct or {}))), **fields)},
    }


def test_voltage_law():
    # Two thirds of A's power take the direct edge, and a third of B's: 30 and 60 MW fill it.
    result = optimum(**triangle())
    assert cost(result) == approx(3300)
    assert series(result, "price") == approx([10, 50, 90])
    assert result.lines["forward_mwh_per_year"].tolist() == approx([0, 50, 40], abs=1e-6)
    assert result.lines["reactance"].tolist() == [1, 1, 1]


def test_without_the_key_reactances_have_no_effect():
    result = optimum(**triangle(power_flow=False))
    assert cost(result) == approx(900)
    assert "no effect without power_flow" in result.case.warnings[0]
    assert not result.case.uses("edge_reactance")


@pytest.mark.parametrize(("base", "apart"), [(1e-7, False), (1e4, True)])
def test_parallel_edges_share_a_flow_by_their_reactances(base, apart):
    # The first takes half, so 40 MW cross. Networks of one carrier share their angles.
    edges = edge("AB", 20, base), edge("BA", 200, base)
    networks = {"line": grid(edges[0]), "other": grid(edges[1])} if apart else {"ac": grid(*edges)}
    sources = {"A": plant(10, nodes=["A"]), "B": plant(50, nodes=["B"])}
    assert cost(optimum(nodes=["A", "B"], load={"B": 90}, sources=sources, networks=networks)) == approx(2900)


@pytest.mark.parametrize("direct", [{"existing": 0}, {"availability": 0}, {"reactance": "inf"}])
def test_an_edge_that_carries_nothing_or_is_controllable_is_in_no_cycle(direct):
    assert cost(optimum(**triangle(direct))) == approx(900)


@pytest.mark.parametrize("foresight", ["perfect", "myopic"])
@pytest.mark.slow
def test_cycles_differ_by_period(foresight):
    later = {"existing": {"by_period": {2030: 0, 2031: 40}}}
    result = optimum(**triangle(later), periods=[2030, 2031], pathway={"foresight": foresight})
    assert cost(result) == approx(900 + 3300)


@pytest.mark.parametrize(
    "direct",
    [
        {"may_retire": True, "fom": "1 EUR/MW/km/yr"},
        {**sized(1, "EUR/MW/km"), "lifetime": 5, "max_build": {"by_period": {2030: 100, 2031: 0}}, "existing": 0},
    ],
    ids=["closed", "unbuilt"],
)
def test_a_myopic_design_is_operated_without_the_edges_that_it_has_given_up(direct):
    keys = triangle(load={"by_period": {2030: 0, 2031: 90}}) | {"periods": [2030, 2031]}
    line = {"from": "A", "to": "C", "length_km": 1, "reactance": 1}
    keys["networks"] = {"ac": grid(edge("AB"), edge("BC")), "direct": grid(line, **{"existing": 40} | direct)}
    planned = optimum(**keys, pathway={"foresight": "myopic"})
    assert (cost(planned), cost(mesgrim.solve(case(**keys), design=planned))) == approx((900, 900))


def test_an_edge_leaves_the_cycles_while_it_is_out_of_service():
    failing = {"availability": {"by_draw": {"calm": 1, "storm": [1, 0]}}}
    result = optimum(**triangle(failing, load=[90, 90]), draws=["calm", "storm"])
    assert cost(result) == approx((3 * 3300 + 900) / 2)


@pytest.mark.slow
def test_the_lower_bound_frees_an_edge_that_fails_within_a_step():
    for availability, lower, upper in (([1, 1], 6600, 6600), ([1, 0], 1800, 4200)):
        whole = content(**triangle({"availability": availability}, load=[90, 90]))
        summary = with_bounds(mesgrim.solve(mesgrim.load(whole, step=2)), mesgrim.load(whole), Settings()).summary
        assert (summary["full_year_lower_eur"], summary["full_year_upper_eur"]) == approx((lower, upper))


def test_an_edge_that_may_be_built_from_nothing_stays_in_with_a_warning():
    # It must carry 60 MW if A is to supply all, although the other two have room.
    result = optimum(**triangle({"existing": 0, **sized(1)}))
    assert cost(result) == approx(900 + 60)
    assert [each for each in result.summary["warnings"] if "A-C may be built from nothing" in each]
    spur = grid(edge("AB"), edge("BC", 0, **sized(1)))
    assert not case(**triangle() | {"networks": {"ac": spur}}).warnings


@pytest.mark.slow
def test_the_law_holds_for_what_is_sent_before_losses():
    # Each sends 20 MW, and 20 + 10 arrive.
    networks = {"ac": grid(edge("AB", 20), edge("AB", 20, efficiency=0.5))}
    sources = {"A": plant(10, nodes=["A"]), "B": plant(50, nodes=["B"])}
    assert cost(optimum(nodes=["A", "B"], load={"B": 90}, sources=sources, networks=networks)) == approx(400 + 3000)


def mesh(rng, nodes, more):
    tree = [(int(rng.integers(node)), node) for node in range(1, nodes)]
    return tree + [tuple(rng.choice(nodes, 2, replace=False).tolist()) for _ in range(more)]


def incidence(ends, nodes):
    return np.array([np.eye(nodes)[one] - np.eye(nodes)[other] for one, other in ends])


@pytest.mark.parametrize("seed", range(10))
def test_the_cycles_are_a_basis_whichever_edges_are_left(seed):
    rng = np.random.default_rng(seed)
    ends = mesh(rng, 12, 14)
    gone = rng.choice(len(ends), seed, replace=False).tolist()
    cycles = [each for each in without_edges(short_cycles(dict(enumerate(ends))), gone) if each]
    rows = np.array([[cycle.get(at, 0) for at in range(len(ends))] for cycle in cycles])
    left = np.delete(incidence(ends, 12), gone, axis=0)
    assert not rows[:, gone].any()
    assert rows @ incidence(ends, 12) == approx(0)
    assert np.linalg.matrix_rank(rows) == len(rows) == len(left) - np.linalg.matrix_rank(left)


def test_the_cycles_of_a_lattice_are_its_squares():
    ends = [((x, y), (x + dx, y + 1 - dx)) for x in range(20) for y in range(20) for dx in (0, 1)]
    ends = [each for each in ends if max(each[1]) < 20]
    np.random.default_rng(0).shuffle(order := np.arange(len(ends)))
    assert [len(each) for each in short_cycles({int(at): ends[at] for at in order})] == [4] * 19**2


@pytest.mark.parametrize(("seed", "solver"), [(0, "highs"), (1, "highs"), (2, "staircase")])
@pytest.mark.slow
def test_the_optimum_is_that_of_a_programme_written_with_angles(seed, solver):
    rng, count, steps = np.random.default_rng(seed), 7, 3
    ends, names = mesh(rng, count, 6), list("ABCDEFG")
    reactance, room = 10 ** rng.uniform(-3, 0, len(ends)), rng.uniform(2, 10, len(ends))
    load, price = rng.uniform(0, 20, (count, steps)), rng.uniform(10, 90, (count, steps))
    is_open = rng.random((len(ends), steps)) > 0.2
    best = 0
    for step in range(steps):
        # The variables are each node's supply and angle.
        lines, x, most = (each[is_open[:, step]] for each in (incidence(ends, count), reactance, room))
        flows = np.hstack([0 * lines, lines / x[:, None]])
        balance = np.eye(count, 2 * count) - lines.T @ flows
        bounds = [(0, None)] * count + [(None, None)] * count
        limits = np.vstack([flows, -flows]), np.tile(most, 2)
        best += linprog([*price[:, step], *[0] * count], *limits, balance, load[:, step], bounds).fun
    edges = [
        edge([names[at] for at in pair], most, x, availability=each.astype(float))
        for pair, most, x, each in zip(ends, room, reactance, is_open, strict=True)
    ]
    meshed = case(
        nodes=names,
        time={"represents": steps},
        load=dict(zip(names, load, strict=True)),
        sources={"plant": plant(dict(zip(names, price, strict=True)))},
        networks={"ac": grid(*edges)},
    )
    result = mesgrim.solve(meshed, solver=solver, threads=1)
    assert (result.status, result.summary["solver"], result.summary["fallback"]) == ("optimal", solver, None)
    assert cost(result) == approx(best, rel=meshed.gap)


def test_flows_that_no_angles_explain_fail_verification():
    # 60 MW would take the direct edge, which this plan has at 0.
    free = optimum(**triangle({"existing": 1e-3}, power_flow=False))
    failures = claimed(case(**triangle({"existing": 1e-3})), free).verify().failures
    assert [(check.name, check.violation) for check in failures] == [("voltage_law", approx(60, rel=1e-4))]


@pytest.mark.slow
def test_prices_that_leave_a_gain_to_a_plant_fail_verification():
    # At 300 EUR/MWh, the backup at C would run.
    result = optimum(**triangle())
    tampered = replace(
        result, data=result.data.assign(price=result.data["price"].where(result.data["node"] != "C", 300))
    )
    assert "prices" in [check.name for check in tampered.verify().failures]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_the_staircase_method_takes_power_flow_with_inflow_and_uneven_steps(seed):
    keys = {"power_flow": True, "inflow": True, "lengths": True}
    whole = random_content(seed, steps=12, nodes=4, periods=2, draws=2, **keys)
    mixed = mesgrim.load(whole, step=2)
    ours, theirs = (mesgrim.solve(mixed, solver=name, threads=1) for name in ("staircase", "highs"))
    assert (ours.status, ours.summary["solver"], ours.summary["fallback"]) == ("optimal", "staircase", None)
    assert cost(ours) == approx(cost(theirs), rel=mixed.gap)
    lower = with_bounds(theirs, mesgrim.load(whole), Settings(solver="highs")).summary["full_year_lower_eur"]
    assert lower <= cost(mesgrim.solve(mesgrim.load(whole), solver="highs"))


def test_the_rows_count_in_the_size():
    sizes = [estimate_size(case(**triangle(load=list(range(500)), power_flow=each))) for each in (False, True)]
    assert (sizes[1].constraints - sizes[0].constraints, sizes[1].nonzeros - sizes[0].nonzeros) == (500, 3000)
    assert sizes[1].chains == 0


@pytest.mark.slow
def test_the_reason_names_power_flow():
    reason = mesgrim.solve(case(**triangle({"existing": 20}, backup=False))).summary["reason"]
    assert "30 MWh a year goes unserved" in reason
    assert reason.endswith("Without power_flow, the case is feasible.")


@pytest.mark.slow
def test_reactances_come_from_a_table_and_are_saved(tmp_path):
    (tmp_path / "ac.csv").write_text(
        "from,to,length_km,existing,reactance [pu]\nA,B,1,999,2\nB,C,1,999,2\nA,C,1,40,2\nC,A,1,0,inf"
    )
    result = optimum(**triangle(edges=str(tmp_path / "ac.csv")))
    opened = mesgrim.open(result.save(tmp_path / "result"))
    assert (cost(opened), opened.case.hash) == (approx(3300), result.case.hash)
    assert opened.verify().passed


@pytest.mark.parametrize(
    ("direct", "fields", "place", "words"),
    [
        ({"reactance": 0}, {}, "reactance", "must be above 0"),
        ({"reactance": -1}, {}, "reactance", "must be above 0"),
        ({"reactance": [1, 2]}, {}, "reactance", "cannot vary over time"),
        ({"reactance": None}, {}, "power_flow", "no reactance for the edge from 'A' to 'C'"),
        ({}, {"one_way": True}, "one_way", "network of their own"),
    ],
)
def test_bad_values_are_refused_at_their_place(direct, fields, place, words):
    with pytest.raises(mesgrim.InputError, match=words) as refusal:
        case(**triangle(direct, **fields))
    (fault,) = refusal.value.faults
    assert place in fault.place
