"""Plant lists, vintages and retirement, against values worked by hand and against plants that are split by hand."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import mesgrim
from mesgrim.cli.summary import summarise
from mesgrim.diagnosis import diagnose
from mesgrim.errors import InputError
from mesgrim.model import estimate_size
from mesgrim.results.saved import verify_folder
from mesgrim.runs.bounds import with_bounds
from mesgrim.runs.design import Design
from mesgrim.runs.operation import operate
from mesgrim.solvers import Settings
from tests.model.tiny import capacity, case, content, cost, optimum, plant, series, sized

BOTH_WAYS = pytest.mark.parametrize("foresight", ["perfect", pytest.param("myopic", marks=pytest.mark.slow)])


def row(capacity=10, technology="ccgt", node="A", **more):
    return {"technology": technology, "node": node, "capacity": capacity, **more}


def fleet(plants=None, load=(15,), **fields):
    """Gas at 20 and a backup at 200; unless told otherwise, two plants of 10 MW at 0.4 and 0.5."""
    ccgt = {"input": "gas", "outputs": {"power": 0.25}, "rated_on": "power", **fields}
    return {
        "carriers": ["power", "gas"],
        "load": list(load),
        "sources": {"well": plant(20, carrier="gas"), "backup": plant(200)},
        "converters": {"ccgt": ccgt},
        "plants": [row(efficiency=0.4), row(efficiency=0.5)] if plants is None else plants,
    }


def failures(result, **changes):
    """Name the checks that fail once some values are changed."""
    data = result.data
    changed = {name: data[name].copy(data=np.reshape(new, data[name].shape)) for name, new in changes.items()}
    return {each.name for each in replace(result, data=data.assign(changed)).verify().failures}


@pytest.fixture(scope="module")
def two_plants():
    return optimum(**fleet())


def test_conversion_of_cohorts(two_plants):
    assert cost(two_plants) == approx(20 * (10 / 0.5 + 5 / 0.4))
    assert two_plants.capacities[["technology", "capacity", "new"]].values.tolist() == [["ccgt", 20, 0]]
    assert two_plants.flows[["mwh_in", "mwh_out"]].values.tolist() == [approx([32.5, 15])]
    assert series(two_plants, "price", carrier="power") == approx(20 / 0.4)


def test_cohort_flow_limit(two_plants):
    # At the technology's 0.25, the 15 MW are a flow of 60.
    assert series(two_plants, "cohort_flow") == approx([20, 40])
    assert "cohorts" in failures(two_plants, cohort_flow=[0.0, 60.0])
    assert "cohorts" in failures(two_plants, cohort_capacity=[5.0, 15.0])
    assert "balance" in failures(two_plants, cohort_flow=[40.0, 20.0])


def test_prices_are_checked_at_each_plants_efficiency(two_plants):
    assert failures(two_plants) == set()
    assert failures(two_plants, price=[60.0, 20.0]) >= {"prices"}


@pytest.mark.slow
def test_rated_on_the_input():
    assert cost(optimum(**fleet(load=[7], rated_on="gas"))) == approx(20 * (10 + 2 / 0.4))


def test_cohort_flow_floor():
    result = optimum(**fleet(load=[12], min_output=0.5))
    assert cost(result) == approx(20 * (7 / 0.5 + 5 / 0.4))
    # The worse plant runs at a loss, at the price that the better one sets.
    assert series(result, "price", carrier="power") == approx(40)


def test_a_group_counts_what_the_plants_take():
    # 25 MW of gas give 10 and 2 MW.
    assert cost(optimum(**fleet(), groups={"pipe": {"technologies": "ccgt", "max_flow": 25}})) == approx(500 + 3 * 200)


@pytest.mark.slow
def test_plants_add_to_existing_and_count_towards_the_bound():
    # 2 MW exist and 3 may be built, all at 0.25.
    result = optimum(**fleet(load=[30], existing=2, **sized(7, max_capacity=25)))
    assert cost(result) == approx(20 * (20 + 25 + 5 / 0.25) + 3 * 7 + 5 * 200)


def test_dates(tmp_path):
    table = (
        "name,technology,node,capacity [GW],built,closes\nOld,coal,A,1,1995,\nShut,coal,A,2,,2040\nNew,coal,A,4,2040,\n"
    )
    (tmp_path / "plants.csv").write_text(table + "Ever,coal,A,8,,\n")
    keys = {"sources": {"coal": plant(lifetime=40)}, "plants": str(tmp_path / "plants.csv")}
    loaded = case(periods=[2030, 2035, 2040], **keys)
    assert loaded.data["asset_existing"].values.tolist() == [[11000, 10000, 12000]]
    assert any("without dates always stands" in each for each in loaded.warnings)
    assert case(year=2035, **keys).hash == case(sources={"coal": plant(lifetime=40, existing=10000)}).hash
    with pytest.raises(InputError, match="the case has no year"):
        case(**keys)


def test_the_plants_of_a_store_are_its_power():
    stores = {"pumped": {"carrier": "power", "duration": 6}}
    loaded = case(stores=stores, plants=pd.DataFrame([row(5, "pumped")]))
    assert loaded.data["asset_existing"].values.tolist() == [30]


@pytest.mark.parametrize(
    ("bad", "words"),
    [
        (row(technology="cgt"), "Did you mean 'ccgt'"),
        (row(node="B"), "not a node"),
        (row(-1), "out of range"),
        (row("5 EUR"), "EUR"),
        (row(efficiency=58), "write 0.58"),
        (row(efficiency=0), "above 0"),
        (row(technology="backup", efficiency=0.5), "not a converter"),
        (row(built=2020, closes=2010), "closes before it is built"),
        (row(eficiency=0.5), "Did you mean 'efficiency'"),
        ({"technology": "ccgt", "node": "A"}, "capacity"),
    ],
)
def test_bad_rows(bad, words):
    with pytest.raises(InputError, match=words):
        case(**fleet([bad]), year=2030)


def test_a_bad_plant_in_the_case_s_own_list_is_placed_at_its_line(tmp_path):
    lines = ["nodes: [A]", "carriers: [e]", "demand: {e: {load: [1, 2]}}", "sources: {coal: {carrier: e}}", "plants:"]
    lines += [f"- {{technology: coal, node: A, {rest}}}" for rest in ("capacity: 3", "capacity: -3", "biult: 1990")]
    (tmp_path / "case.yaml").write_text("\n".join(lines))
    with pytest.raises(InputError) as refused:
        mesgrim.load(tmp_path)
    places = sorted((Path(fault.file).name, fault.place.split(",")[0]) for fault in refused.value.faults)
    assert places == [("case.yaml", "line 7"), ("case.yaml", "line 8"), ("case.yaml", "line 8")]


@pytest.mark.parametrize("dim", ["period", "draw"])
def test_a_plant_that_is_listed_for_each_period_or_draw_is_not_counted_twice(dim):
    with pytest.raises(InputError, match=f"{dim}: Plants cannot be listed by {dim}"):
        case(**fleet([row(**{dim: 2030}), row(**{dim: 2040})]), **{f"{dim}s": [2030, 2040]})


def vintages(**fields):
    """Loads of 10 and 20 in two years, and capacity that costs 100 a year."""
    keys = fleet([], capex="200 EUR/MW", lifetime=2, **fields)
    return keys | {"periods": [2030, 2031], "demand": {"power": {"load": {"by_period": {2030: 10, 2031: 20}}}}}


@BOTH_WAYS
def test_cohort_built(foresight):
    keys = vintages(outputs={"power": {"by_vintage": {2030: 0.4, 2031: 0.5}}})
    result = optimum(**keys, pathway={"foresight": foresight})
    assert cost(result) == approx(30 * 100 + 20 * (25 + 25 + 20))
    assert "cohorts" in failures(result, cohort_capacity=[[10.0, 0.0], [0.0, 20.0]])


@BOTH_WAYS
def test_supply_of_cohorts(foresight):
    # The 4 MW that exist count as of the first period.
    source = plant({"by_vintage": {2030: 30, 2031: 10}}, capex="200 EUR/MW", lifetime=2, existing=4)
    keys = vintages() | {"converters": {}, "sources": {"plant": source}}
    assert cost(optimum(**keys, pathway={"foresight": foresight})) == approx(22 * 100 + 20 * 30 + 10 * 10)


@pytest.mark.parametrize(
    ("existing", "eur"),
    [((0, 10, 10), 2 * 10 * 20), ((4, 10, 7), 4 * 30 + (4 * 30 + 6 * 20) + (1 * 30 + 6 * 20)), ((4, 0, 5), 120 + 50)],
)
def test_what_comes_to_exist_later_is_of_that_vintage(existing, eur):
    years = [2030, 2031, 2032]
    sizes = {"by_period": dict(zip(years, existing, strict=True))}
    source = plant({"by_vintage": {2030: 30, 2031: 20, 2032: 10}}, existing=sizes)
    assert cost(optimum(periods=years, load=sizes, sources={"plant": source})) == approx(eur)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"sources": {"a": plant({"by_vintage": {2030: 1}}, existing=1)}}, "lists no periods"),
        ({"periods": [2030], "sources": {"a": plant({"by_vintage": {2030: 1}})}}, "unlimited"),
        ({"periods": [2030, 2040], "sources": {"a": plant({"by_vintage": {2030: 1}}, existing=1)}}, "2040"),
        ({"periods": [2030], "sources": {"a": plant(existing={"by_vintage": {2030: 1}})}}, "Only an efficiency"),
        ({"sources": {"a": plant(**sized(1), may_retire=True)}}, "Nothing exists"),
        ({"periods": [2030], "year": 2030}, "Remove year"),
    ],
)
def test_refusals(keys, words):
    with pytest.raises(InputError, match=words):
        case(**keys)


def old(**fields):
    return {"old": plant(**{"existing": 100, "fom": "50 EUR/MW/yr", "may_retire": True, **fields})}


def test_cohort_kept(tmp_path):
    result = optimum(load=[40], sources=old())
    assert verify_folder(result.save(tmp_path / "result")).passed
    assert cost(result) == approx(2000)
    assert result.capacities[["capacity", "new", "retired"]].values.tolist() == [approx([40, 0, 60])]
    assert "Retired: old 60.0 MW" in summarise(result)
    assert "capacity_bounds" in failures(result, closed=[10.0])
    assert "prices" in failures(result, price=[10.0]) & failures(result, price=[90.0])


@pytest.mark.slow
def test_no_capex_is_refunded():
    assert cost(optimum(load=[40], sources=old(**sized(30)))) == approx(2000)
    assert cost(optimum(load=[40], sources=old(**sized(30), existing_pays_capex=True))) == approx(5000)
    assert cost(optimum(load=[40], sources=old(min_capacity=70))) == approx(3500)


def two_years(loads, **keys):
    demand = {"power": {"load": {"by_period": dict(zip((2030, 2031), loads, strict=True))}}}
    return {"periods": [2030, 2031], "demand": demand, **keys}


@pytest.mark.parametrize(("loads", "eur", "retired"), [((40, 40), 4000, [60, 0]), ((40, 60), 6000, [40, 0])])
def test_stays_closed(loads, eur, retired):
    result = optimum(**two_years(loads, sources=old(existing={"by_period": {2030: 100, 2031: 60}})))
    assert cost(result) == approx(eur)
    assert result.capacities["retired"].tolist() == approx(retired, abs=1e-4)
    reopened = {"capacity": [30.0, 60.0], "cohort_capacity": [30.0, 60.0], "closed": [70.0, 0.0]}
    assert "retirement" in failures(result, **reopened)


@pytest.mark.slow
def test_a_myopic_plan_closes_what_it_needs_later():
    sources = old() | {"backup": plant(500)}
    result = optimum(**two_years((40, 60), sources=sources, pathway={"foresight": "myopic"}))
    assert cost(result) == approx(80 * 50 + 20 * 500)


@BOTH_WAYS
@pytest.mark.slow
def test_a_plant_that_takes_anothers_place_opens_whole(foresight):
    plants = [row(50, "old", closes=2031), row(50, "old", built=2031)]
    keys = two_years((10, 50), sources=old(existing=0), plants=plants, pathway={"foresight": foresight})
    assert cost(optimum(**keys)) == approx(60 * 50)


@pytest.mark.slow
def test_the_worse_plant_closes_and_a_better_is_built(tmp_path):
    keys = fleet(load=[15], outputs={"power": 0.8}, fom="3 EUR/MW/yr", may_retire=True, **sized(20))
    # A new MW costs 20 + 25 to build and run, against 40 and 50 for the plants.
    result = optimum(**keys)
    assert cost(result) == approx(15 * 3 + 10 * 40 + 5 * 45)
    assert result.capacities[["capacity", "new", "retired"]].values.tolist() == [approx([15, 5, 10])]
    assert mesgrim.open(result.save(tmp_path / "result")).verify().passed
    assert cost(operate(Design.of(result), result.case, Settings())) == approx(cost(result))


@pytest.mark.slow
def test_constraints_count_the_whole_technology():
    rows = {"little": {"terms": {"ccgt.flow": 1}, "max": 12}}
    assert cost(optimum(**fleet(), constraints=rows)) == approx(20 * (10 / 0.5 + 2 / 0.4) + 3 * 200)
    rows = {"some": {"terms": {"old.new": 1}, "min": 5}}
    assert cost(optimum(load=[40], sources=old(**sized(30)), constraints=rows)) == approx(2000 + 5 * 30)


@pytest.mark.slow
def test_co_inputs_follow_each_plants_input_and_emissions_its_rated_flow():
    keys = fleet(co_inputs={"heat": 0.1}, emissions=0.2) | {"carriers": ["power", "gas", "heat"], "co2_price": 10}
    keys["sources"]["boiler"] = plant(30, carrier="heat")
    assert cost(optimum(**keys)) == approx(32.5 * (20 + 3) + 15 * 2)


@pytest.mark.slow
def test_ramps_and_commitment_hold_for_the_sum():
    result = optimum(**fleet(load=[0, 15], ramp_up=0.6))
    assert cost(result) == approx(20 * (10 / 0.5 + 2 / 0.4) + 3 * 200)
    assert any("at a node together" in each for each in result.summary["warnings"])
    assert cost(optimum(**fleet(load=[0, 15], commitment={"start_cost": 7, "min_load": 0.5}))) == approx(650 + 15 * 7)


@pytest.mark.slow
def test_edges_and_stores_retire():
    closes = {"existing": 9, "fom": "1 EUR/MW/yr", "may_retire": True}
    grid = {"carrier": "power", "edges": [{"from": "A", "to": "B", "length_km": 1}], **closes}
    keys = {"networks": {"grid": grid}, "stores": {"tank": {"carrier": "power", "power": closes, "duration": 2}}}
    result = optimum(nodes=["A", "B"], load=[4], sources={"free": plant(nodes="A")}, **keys)
    assert (cost(result), capacity(result, "grid")) == approx((4, 4))


@pytest.mark.slow
def test_bounds_and_size():
    whole = content(**fleet(load=[5, 15]))
    summary = with_bounds(mesgrim.solve(mesgrim.load(whole, step=2)), mesgrim.load(whole), Settings()).summary
    assert (summary["full_year_lower_eur"], summary["full_year_upper_eur"]) == approx((800, 200 + 650))
    plain = case(**fleet([row(20)], load=[5, 15]))
    assert estimate_size(mesgrim.load(whole)).variables - estimate_size(plain).variables == 2 * 2 + 2


def listed_and_split(seed):
    """Give a random case with a list of plants and vintages, and the same with a converter for each."""
    rng, years, nodes = np.random.default_rng(seed), [2030, 2035, 2040], ["A", "B"]
    rated_on, retires = ["power", "gas"][seed % 2], seed % 4 < 2
    shared = {"input": "gas", "rated_on": rated_on, "availability": rng.uniform(0.6, 1, 4).tolist()}
    shared |= {"fom": "40 EUR/MW/yr", "min_output": 0.1}
    heat = {"heat": rng.uniform(0.1, 0.3, 4).tolist()} if rated_on == "power" else {}
    new = {"capex": "600 EUR/MW", "lifetime": 10}
    efficiency, price = ({year: rng.uniform(*ends) for year in years} for ends in ((0.4, 0.7), (0, 9)))
    rows = [
        row(rng.uniform(2, 9), node=nodes[at % 2], efficiency=rng.uniform(0.3, 0.6), built=2000, closes=closes)
        for at, closes in enumerate(rng.choice([2033, 2038, 2050], 5).tolist())
    ]
    load = {node: {"by_draw": {draw: rng.uniform(5, 25, 4).tolist() for draw in ("1", "2")}} for node in nodes}
    rest = content(nodes=nodes, carriers=["power", "gas", "heat"], periods=years, draws=2, dump=["power", "heat"])
    rest |= {"time": {"step_length": 1, "represents": 8}, "discount_rate": 0.03}
    rest |= {"pathway": {"foresight": "myopic" if seed % 3 == 2 else "perfect"}}
    rest["demand"] = {"power": {"load": load, "unserved_cost": 300}, "heat": {"load": 4, "unserved_cost": 30}}
    rest["sources"] = {"well": plant(20, carrier="gas")}

    def converter(power, variable_cost, **fields):
        return shared | {"outputs": {"power": power, **heat}, "variable_cost": variable_cost, **fields}

    together = converter({"by_vintage": efficiency}, {"by_vintage": price}, may_retire=retires, **new)
    split = {
        f"new{year}": converter(
            efficiency[year], price[year], max_build={"by_period": {year: 1e3, "otherwise": 0}}, **new
        )
        for year in years
    }
    for at, each in enumerate(rows):
        existing = {"by_period": {year: each["capacity"] * (year < each["closes"]) for year in years}}
        split[f"old{at}"] = converter(
            each["efficiency"], price[2030], nodes=each["node"], existing=existing, may_retire=retires
        )
    return rest | {"converters": {"ccgt": together}, "plants": rows}, rest | {"converters": split}


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.slow
def test_a_list_costs_what_its_plants_do_one_by_one(seed):
    listed, split = map(mesgrim.load, listed_and_split(seed))
    result = mesgrim.solve(listed, solver="staircase", gap=1e-7)
    assert result.status == "optimal", result.summary["reason"]
    assert cost(result) == approx(cost(mesgrim.solve(split, solver="highs")), rel=1e-5)
    assert cost(operate(Design.of(result), listed, Settings())) == approx(cost(result), rel=1e-4)


@pytest.mark.parametrize(
    ("usual", "own", "warns"), [(0.5, 9.5, True), (3, 4.5, False), (1, 3, False), (0.85, 1.05, False)]
)
def test_an_efficiency_that_looks_like_a_heat_rate(usual, own, warns):
    written = case(
        load=[1],
        carriers=["power", "fuel"],
        sources={"well": {"carrier": "fuel"}},
        converters={"unit": {"input": "fuel", "outputs": {"power": usual}}},
        plants=[{"technology": "unit", "node": "A", "capacity": 9, "efficiency": own}],
    )
    assert ["unit gives 9.5 times its input" in each.message for each in diagnose(written)] == [True] * warns
