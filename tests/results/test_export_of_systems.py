"""The keys of real systems in PyPSA, and the solution that goes with them."""

import pytest
from pytest import approx

import mesgrim
from mesgrim.export import export_case
from mesgrim.export.pypsa_limits import refuse_what_is_lost
from mesgrim.pypsa_solving.files import read_network
from tests.model.operation import with_backup
from tests.model.test_power_flow import triangle
from tests.model.tiny import case, content, plant
from tests.results.in_pypsa import assert_same_optimum, assert_same_tables, exported
from tests.results.mixed_keys import mixed_keys, over_periods

pytestmark = pytest.mark.filterwarnings("ignore::FutureWarning", "ignore::DeprecationWarning")
slow = pytest.mark.slow


def solved(whole, **options):
    result = mesgrim.solve(mesgrim.load(whole, **options), solver="highs")
    assert result.status == "optimal", result.summary["reason"]
    return result


def test_the_solution_of_all_keys_fills_the_statistics_and_balances_every_bus(tmp_path):
    result = solved(mixed_keys(0, nodes=2))
    network = exported(result, tmp_path)
    assert_same_tables(network, result)
    assert network.buses_t.p.abs().max(axis=None) < 1e-6


@slow
@pytest.mark.parametrize("seed", range(4))
def test_all_keys_together(seed, tmp_path):
    options = {"hours": "0:3,4:6"} if seed == 2 else {}
    result = solved(mixed_keys(seed, nodes=3 if seed else 2), **options)
    network = exported(result, tmp_path, "folder" if seed == 1 else "network.nc")
    assert_same_tables(network, result)
    assert_same_optimum(network, result)
    assert network.lines.empty == (seed % 3 != 1)


@slow
@pytest.mark.parametrize("seed", range(2))
def test_plants_vintages_and_budgets_over_periods(seed, tmp_path):
    result = solved(over_periods(seed))
    network = exported(result, tmp_path)
    assert_same_optimum(network, result)
    by_period = network.statistics.capex().sum() + network.statistics.opex().sum()
    assert by_period.sum() == approx(result.summary["total_cost_eur"])


def test_the_triangle_has_lines_with_their_flows_and_prices(tmp_path):
    network = exported(solved(content(**triangle())), tmp_path)
    assert (network.is_solved, network.objective) == (True, approx(3300))
    assert network.buses_t.marginal_price.iloc[0][["A power", "B power", "C power"]].tolist() == approx([10, 50, 90])
    assert sorted(network.lines_t.p0.iloc[0].abs()) == approx([10, 40, 50])
    # 30 MW at 10 and 60 MW at 50 are sold for 90 x 90, and the lines keep the difference.
    assert network.statistics.revenue()["Line"].sum() == approx(8100 - 3300)


@slow
@pytest.mark.parametrize(
    ("whole", "eur"),
    [
        (triangle(), 3300),
        (triangle({"existing": 0}), 900),
        ({"load": [10, 2, 10], "sources": with_backup(commitment={"min_load": 0.5, "start_cost": 30})}, 400),
    ],
    ids=["power flow", "an edge without capacity", "commitment"],
)
def test_a_plain_optimize_gives_the_cost_worked_by_hand(whole, eur, tmp_path):
    pytest.importorskip("pypsa")
    assert "unsolved" in export_case(case(**whole), tmp_path / "n.nc", to="pypsa")[0]
    network = read_network(tmp_path / "n.nc")
    assert not network.is_solved
    assert network.optimize(log_to_console=False) == ("ok", "optimal")
    assert network.objective == approx(eur)


def stock(**constraints):
    return content(
        load=[10, 10, 10],
        sources={"gas": plant([10, 20, 50], emissions=0.5), "clean": plant(60)},
        stores={"tank": {"carrier": "power", "energy": {"existing": 20}, "cyclic": False, "initial_level": 2}},
        constraints=constraints,
    )


@slow
def test_levels_that_are_fixed_or_counted_at_the_end_and_the_prices_of_limits(tmp_path):
    inf = float("inf")
    fixed = {"terms": {"tank.level": 2}, "per": "time", "min": [8, -inf, -inf], "max": [8, inf, inf]}
    whole = stock(fixed=fixed, left={"terms": {"tank.final_level": 1}, "min": 5})
    # 33 MWh are bought. The cap allows 30 of gas, 12 of them in the first step, and the rest is clean.
    result = solved(whole | {"targets": {"cap": {"max_emissions": 15}}})
    network = exported(result, tmp_path)
    assert network.objective == approx(120 + 18 * 20 + 3 * 60)
    ours = network.global_constraints.mu.to_dict()
    assert ours == approx({"cap": -80, "left": 60})
    assert_same_optimum(network, result)
    network.optimize(log_to_console=False)
    assert network.global_constraints.mu.to_dict() == approx(ours)


def test_what_is_still_refused_has_its_reason():
    whole = stock(low={"terms": {"tank.level": 1}, "max": 5})
    whole["sources"]["gas"] |= {"existing": 10, "unit_size": 5, "commitment": {"min_load": 0.5}}
    with pytest.raises(mesgrim.InputError, match=r"(?s)charges the first start.*only fix a level") as refusal:
        refuse_what_is_lost(mesgrim.load(whole))
    assert [fault.place for fault in refusal.value.faults] == ["sources.gas.commitment", "constraints.low"]
