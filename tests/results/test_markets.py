"""Who earns what, against values worked by hand."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import mesgrim
from mesgrim.results import verify_folder
from tests.model.carbon import chain
from tests.model.test_plants import listed_and_split
from tests.model.tiny import content, cost, line, plant, sized
from tests.random_cases import random_content
from tests.random_rows import with_random_rows
from tests.results.examples import plan, solved

MONEY = ["revenue_eur", "cost_eur", "profit_eur"]


def earned(result, technology, columns=MONEY):
    return result.markets.query("technology == @technology")[columns].sum().tolist()


def failures(result):
    return {check.name for check in result.verify().failures}


def test_revenue_is_every_output_at_its_own_price_and_inputs_are_a_cost():
    # Heat limits the CHP to 10 MW of gas. Its 4 MW of power sell at 60, so its 5 MW of heat must fetch 12.
    sources = {"backup": plant(60), "boiler": plant(40, carrier="heat"), "well": plant(20, carrier="gas")}
    chp = {"input": "gas", "outputs": {"power": 0.4, "heat": 0.5}, **sized(10)}
    demand = {"power": {"load": 10}, "heat": {"load": 5}}
    result = solved(content(carriers=["power", "heat", "gas"], demand=demand, sources=sources, converters={"chp": chp}))
    assert cost(result) == approx(660)
    columns = [*MONEY, "input_cost_eur", "output_mwh_per_year", "market_value_eur_per_mwh"]
    assert earned(result, "chp", columns) == approx([300, 300, 0, 200, 9, 300 / 9])


@pytest.fixture(scope="module")
def congested():
    """A sends 5 MW, of which 4 arrive. B makes the other 6 of its 10 at 50, and emits 0.5 t/MWh."""
    sources = {"cheap": plant(10, nodes=["A"]), "dear": plant(50, nodes=["B"], emissions=0.5)}
    networks = line(existing=5, loss_per_km=0.002, fom="0.04 EUR/MW/km/yr")
    return solved(content(nodes=["A", "B"], load={"B": 10}, sources=sources, networks=networks, fixed_cost=7))


def test_an_edge_earns_its_congestion_rent(congested):
    assert congested.markets.query("technology == 'grid'")[["node", "to_node"]].values.tolist() == [["A", "B"]]
    assert earned(congested, "grid") == approx([4 * 50 - 5 * 10, 20, 130])
    assert cost(congested) + congested.markets["profit_eur"].sum() == approx(10 * 50)


def test_the_tables_by_node(congested):
    assert congested.nodes.values.tolist() == [["A", approx(60), 0], ["B", approx(310), approx(3)], ["", 7, 0]]
    carriers = congested.node_carriers.set_index("node").drop(columns="carrier")
    assert carriers.loc["A"].tolist() == approx([0, 0, -5, np.nan, 10, 0], nan_ok=True)
    assert carriers.loc["B"].tolist() == approx([10, 0, 4, 50, 50, 500])
    balances = congested.node_balances.round(9).drop(columns="carrier").values.tolist()
    assert balances == [
        *(["A", "cheap", 5, 0], ["A", "grid", 0, 5]),
        *(["B", "dear", 6, 0], ["B", "grid", 4, 0], ["B", "demand", 0, 10]),
    ]


def test_a_pool_is_where_a_node_imports_from():
    carriers, sources = [{"name": "power", "pooled": True}], {"well": plant(20, nodes=["A"])}
    result = solved(content(nodes=["A", "B"], carriers=carriers, load={"B": 2}, sources=sources))
    assert result.node_carriers["net_import_mwh_per_year"].tolist() == approx([-2, 2])
    pool = result.node_balances.query("technology == 'pool'")
    assert pool[["supply_mwh_per_year", "use_mwh_per_year"]].values.tolist() == [[0, 2], [2, 0]]


def test_an_edge_may_earn_less_than_nothing():
    # B-C is full, so A can send only 30 MW, a third of it by B. The prices are 10, -30 and 50.
    edges = [
        {"from": start, "to": end, "length_km": 1, "reactance": 1, "existing": mw}
        for start, end, mw in (("A", "B", 1000), ("B", "C", 10), ("A", "C", 1000))
    ]
    sources = {"cheap": plant(10, nodes=["A"]), "dear": plant(50, nodes=["C"])}
    networks = {"grid": {"carrier": "power", "edges": edges, "power_flow": True}}
    result = solved(content(nodes=["A", "B", "C"], load={"C": 90}, sources=sources, networks=networks))
    rents = result.markets.query("technology == 'grid'")["revenue_eur"]
    assert rents.tolist() == approx([10 * -40, 10 * 80, 20 * 40])


def test_a_share_pays_the_one_what_it_takes_from_the_other():
    # The price is the mean cost, 62. A green MWh gets 0.6 certificates of 30, and any other owes 0.4.
    sources = {"gas": plant(50), "green": plant(80, tags=["renewable"])}
    result = solved(content(load=10, sources=sources, targets={"share": {"tag": "renewable", "min_share": 0.4}}))
    columns = ["revenue_eur", "profit_eur", "targets_eur", "rent_eur"]
    assert earned(result, "green", columns) == approx([4 * 62, -72, 72, 0])
    assert earned(result, "gas", columns) == approx([6 * 62, 72, -72, 0])


@pytest.mark.parametrize(
    ("wind", "rows", "expected"),
    [
        ({"max_capacity": 6}, {}, [594, 0, 594]),
        ({}, {"space": {"terms": {"wind.capacity": 1}, "max": 6}}, [594, -594, 0]),
    ],
)
def test_a_limit_leaves_a_rent_and_a_constraint_collects_it(wind, rows, expected):
    sources = {"wind": plant(**sized(1), **wind), "gas": plant(100)}
    result = solved(content(load=10, sources=sources, constraints=rows))
    assert earned(result, "wind", ["profit_eur", "constraints_eur", "rent_eur"]) == approx(expected)


def test_each_period_and_draw_has_a_year_of_its_own(planned):
    # Gas costs 0.5, so 100 h of 7 MW take 700 EUR. Two units cost 2,000, and their 8 MW 80 a year.
    table = planned.markets.set_index(["technology", "period", "draw"])
    assert table.loc[("chp", 2030, "busy"), ["input_cost_eur", "cost_eur"]].tolist() == approx([700, 2780])
    assert table.loc[("chp", 2032, "calm"), ["input_cost_eur", "cost_eur"]].tolist() == approx([500, 3620])
    assert planned.nodes.query("node == 'A'")["cost_eur_per_year"].tolist() == approx([2480, 3720])


@pytest.fixture(scope="module")
def stored():
    """The night's 4 MWh take 5 from the sun at 10, and 4 MWh of room at 2.5: 15 EUR/MWh."""
    battery = {"carrier": "power", "energy": sized(2.5, "EUR/MWh"), "charge_efficiency": 0.8}
    return solved(content(load=[0, 4], sources={"sun": plant(10, availability=[1, 0])}, stores={"battery": battery}))


def test_a_store_shows_what_goes_in_and_out_and_earns_no_profit(stored):
    assert earned(stored, "battery", [*MONEY, "market_value_eur_per_mwh"]) == approx([60, 60, 0, 15])
    row = stored.node_balances.set_index("technology").loc["battery"]
    assert (row["supply_mwh_per_year"], row["use_mwh_per_year"]) == approx((4, 5))


@pytest.mark.parametrize(("night", "what"), [(15.1, "a profit"), (14.9, "a loss")])
def test_a_rent_that_no_limit_explains_fails(stored, night, what):
    wrong = replace(stored, data=stored.data.assign(price=stored.data["price"].copy(data=[[[10, night]]])))
    (failure,) = wrong.verify().failures
    assert (failure.name, failure.violation) == ("rents", approx(0.4, rel=1e-2))
    assert failure.place == f"battery, A, which is freely sized and makes {what}"
    loose = {"lower_bound_eur": 59.5, "gap": 0.5 / 60}
    assert failures(replace(wrong, summary=stored.summary | loose)) == set()


def test_the_check_of_rents_steps_aside_openly(stored):
    model = mesgrim.build(stored.case)
    model.add_constraints(model.variables["energy_capacity"].sum() >= 6, name="large")
    for result, why in (
        (mesgrim.solve(model, solver="highs"), "what the changes from Python charge is not saved"),
        (mesgrim.solve(stored.case, design=stored, solver="highs"), "the design is fixed"),
    ):
        assert result.status == "optimal"
        assert {"payments", "rents"} & set(result.summary["checks"]) == {"payments"}
        assert f"rents: not checked, as {why}" in str(result.verify())


def test_the_saved_table_is_verified(hand_folder):
    path = hand_folder / "markets.csv"
    table = pd.read_csv(path)
    table.loc[[0, 1], "profit_eur"] += [0.01, -0.01]
    table.to_csv(path, index=False)
    assert {check.name for check in verify_folder(hand_folder).failures} == {"markets_table"}
    path.unlink()
    assert {check.name for check in verify_folder(hand_folder).failures} == {"markets_table"}


def test_without_prices_there_are_no_markets(stored, tmp_path):
    bare = replace(stored, data=stored.data.assign(price=stored.data["price"] * np.nan))
    assert bare.markets.empty
    assert bare.nodes["cost_eur_per_year"].tolist() == approx([60])
    assert verify_folder(bare.save(tmp_path / "bare")).passed


def _random(seed, **options):
    return random_content(seed, steps=6, nodes=3, **options)


RANDOM = {
    "plain": lambda seed: _random(seed, lengths=True, twins=True),
    "plans": lambda seed: _random(seed, periods=2, draws=2, limits=True, inflow=True),
    "operation": lambda seed: _random(seed, ramps=True, operation=True, power_flow=True),
    "rows": lambda seed: with_random_rows(_random(seed, targets=False), seed),
    "rows of plans": lambda seed: with_random_rows(_random(seed, targets=False, periods=2, draws=2), seed),
    "units": lambda seed: _random(seed, whole_units=True),
    "carbon": lambda seed: chain(seed, 4),
    "plants": lambda seed: listed_and_split(seed)[0],
    "capital": lambda seed: _random(seed) | {"objective": "capital"},
    "upfront": lambda _: plan(),
}


def holds_together(result):
    assert (result.status, result.summary["reason"]) == ("optimal", None)
    assert {"payments", "rents", "markets_table"} <= {check.name for check in result.verify().checks if check.passed}
    data = result.data
    weight = data["period_weight"] * data["draw_probability"]
    pays = float((data["price"].fillna(0) * data["demand_load"] * data["step_weight"] * weight).sum())

    def total(table, column):
        if "draw" in table:
            table = table.assign(**{column: table[column] * table["draw"].map(result.summary["draws"])})
        years = table["period"].map(data["period_weight"].to_series()) if "period" in table else float(weight.sum())
        return (table[column] * years).sum()

    assert cost(result) + total(result.markets, "profit_eur") == approx(pays, rel=1e-5)
    assert total(result.node_carriers, "demand_pays_eur_per_year") == approx(pays)
    assert total(result.nodes, "cost_eur_per_year") == approx(cost(result))
    balances = result.node_balances.eval("net = supply_mwh_per_year - use_mwh_per_year")
    sums = balances.groupby([each for each in ("node", "carrier", "period") if each in balances])["net"].sum()
    assert sums.abs().max() < 1e-5 * balances["use_mwh_per_year"].max()


@pytest.mark.parametrize("kind", ["rows of plans", "plants"])
def test_what_demand_pays_is_the_cost_plus_the_profits(kind):
    holds_together(solved(RANDOM[kind](0)))


@pytest.mark.slow
@pytest.mark.parametrize("kind", RANDOM)
def test_so_it_is_within_the_gap_of_an_interior_point(kind, tmp_path):
    solver = "highs" if kind in ("units", "upfront") else "staircase"
    result = mesgrim.solve(mesgrim.load(RANDOM[kind](4)), solver=solver, gap=1e-3, threads=1)
    holds_together(result)
    assert verify_folder(result.save(tmp_path / "result")).passed
