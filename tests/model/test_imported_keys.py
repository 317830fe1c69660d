"""The keys that models from other tools need, against values worked by hand."""

import numpy as np
import pytest
from pytest import approx

import mesgrim
from mesgrim.model import estimate_size
from tests.model.tiny import capacity, case, content, cost, line, optimum, plant, series, sized

PRICES = {"grid": plant([10, 50])}
TWO_PERIODS = {"periods": [2030, 2031]}


def tank(**fields):
    return {"tank": {"carrier": "power", "energy": {"existing": 4}, **fields}}


def test_annuity():
    # 10 MW at 7 EUR a year, whatever the rate; 4 of them exist.
    for more in ({}, {"lifetime": 20}):
        result = optimum(load=10, discount_rate=0.05, sources={"a": plant(annuity="7 EUR/MW/yr", existing=4, **more)})
        assert cost(result) == approx(42)
    assert result.case.data["asset_capex"].item() == approx(7 * (1 - 1.05**-20) / 0.05)


def test_an_annuity_without_a_lifetime_stands_in_all_periods():
    wind = plant(annuity="7 EUR/MW/yr", max_build={"by_period": {2030: 10, 2040: 0}})
    assert cost(optimum(load=10, periods=[2030, 2040], sources={"wind": wind})) == approx(7 * 10 * 20)


def test_the_annuity_of_an_edge_may_be_per_km():
    both = {"nodes": ["A", "B"], "demand": {"power": {"load": {"B": 10}}}, "sources": {"a": plant(nodes=["A"])}}
    assert cost(optimum(**both, networks=line(annuity="2 EUR/MW/km/yr"))) == approx(2000)
    assert cost(optimum(**both, networks=line(annuity="2 EUR/MW/yr"))) == approx(20)


def test_weights_apart_from_lengths():
    # The store moves 4 MW by the lengths. The steps count for 1 and 3 hours: 14 * 10 + 3 * 6 * 50.
    time = {"represents": 4, "weights": [2, 6]}
    assert cost(optimum(load=[10, 10], time=time, sources=PRICES, stores=tank())) == approx(1040)
    selected = mesgrim.load(content(load=[1, 1, 1], time={"represents": 10, "weights": [5, 1, 3]}), hours="1:3")
    assert selected.data["step_weight"].values == approx([2.5, 7.5])


def test_the_weight_of_a_period():
    pathway = {"weight": {"by_period": {2030: 3, 2031: 0.5}}}
    result = optimum(load=10, **TWO_PERIODS, pathway=pathway, sources={"a": plant(2, **sized(1, lifetime=2))})
    assert cost(result) == approx(3.5 * (20 + 5))


@pytest.mark.parametrize(
    ("fields", "extra"),
    [({"variable_cost": [0, 3]}, 4 * 3), ({"net_cost": [1, 3]}, 4 * 3 - 4 * 1), ({"level_cost": 2}, 4 * 2)],
)
def test_running_costs_of_a_store(fields, extra):
    # 4 MWh are charged in the first step and discharged in the second.
    assert cost(optimum(load=[10, 10], sources=PRICES, stores=tank(**fields))) == approx(14 * 10 + 6 * 50 + extra)


def test_spill_cost():
    # Of 9 MWh, 1 is used at once and 4 are kept. The other 4 are spilled.
    assert cost(optimum(load=[1, 5], sources=PRICES, stores=tank(inflow=[9, 0], spill_cost=2))) == approx(50 + 4 * 2)


def test_initial_level():
    # More than fits is used at once, and nothing of it is lost in the first step: 2 MWh then, and half of 4 later.
    store = tank(cyclic=False, initial_level=6, standing_loss=0.5)
    assert cost(optimum(load=[10, 10], sources=PRICES, stores=store)) == approx(8 * 10 + 8 * 50)


@pytest.mark.parametrize(("energy", "expected"), [({"existing": 4}, 12 * 10 + 8 * 50), (sized(1, "EUR/MWh"), 220)])
def test_overdraft(energy, expected):
    # The level may fall to half the capacity below 0, and never rise above 0.
    store = tank(energy=energy, overdraft=0.5, max_level=0)
    result = optimum(load=[10, 10], sources={"grid": plant([50, 10])}, stores=store)
    assert cost(result) == approx(expected)
    assert series(result, "level") == approx([-capacity(result, "tank", "energy") / 2, 0])


def test_an_unlimited_store_has_an_unlimited_overdraft():
    store = {"air": {"carrier": "power", "cyclic": False, "overdraft": 1}}
    assert series(optimum(load=[3, 4], stores=store), "level") == approx([-3, -7])


def test_standing_loss_as_a_series():
    result = optimum(load=[0, 10], sources=PRICES, stores=tank(standing_loss=[0.9, 0.25]))
    assert cost(result) == approx(4 * 10 + 7 * 50)


@pytest.mark.parametrize(
    ("cyclic", "prices", "saving"), [(False, (10, 99, 50), 160), (True, (50, 99, 10), 160), (False, (50, 99, 10), 0)]
)
def test_joins_periods(cyclic, prices, saving):
    # The store skips the second period, in which it has no capacity, and moves 4 MWh from 10 to 50 EUR.
    years = (2030, 2031, 2032)
    store = tank(energy={"existing": {"by_period": {2031: 0, "otherwise": 4}}}, joins_periods=True, cyclic=cyclic)
    grid = plant({"by_period": dict(zip(years, prices, strict=True))})
    assert cost(optimum(load=10, periods=years, sources={"grid": grid}, stores=store)) == approx(1590 - saving)


def two_ways(**fields):
    """A is cheap in the first step, and B in the second."""
    grid = plant({"A": [10, 50], "B": [50, 10]})
    return optimum(nodes=["A", "B"], load=[20, 20], sources={"plant": grid}, networks=line(existing=10, **fields))


def test_the_way_back():
    alone = 2 * 20 * 60
    assert cost(two_ways(variable_cost=1)) == approx(alone - 2 * 10 * 39)
    assert cost(two_ways(variable_cost=1, back_cost=-1)) == approx(alone - 10 * 39 - 10 * 41)
    assert cost(two_ways(back_availability=[0, 0.5])) == approx(alone - 15 * 40)
    result = two_ways(efficiency=0.8, back_efficiency=1.25)
    assert cost(result) == approx(alone - 10 * (0.8 * 50 - 10) - 10 * (1.25 * 50 - 10))


def test_large_ratios():
    pump = {"input": "power", "outputs": {"water": 300}}
    rest = {"carriers": ["power", "water"], "demand": {"water": {"load": 600}}, "sources": {"grid": plant(10)}}
    assert cost(optimum(**rest, converters={"pump": pump | {"large_ratios": True}})) == approx(20)
    with pytest.raises(mesgrim.InputError, match="large_ratios"):
        case(**rest, converters={"pump": pump})


def test_nodes_from_a_table_and_series_for_each_edge(tmp_path):
    (tmp_path / "wind.csv").write_text("node,existing\nA,50\n")
    (tmp_path / "open.csv").write_text("time,north\n2030-01-01 00:00,0.5\n2030-01-01 01:00,0.2\n")
    (tmp_path / "edges.csv").write_text("from,to,length_km,availability\nA,B,1,open.csv:north\nA,C,1,0.1\n")
    sources = {"wind": plant(nodes="wind.csv", existing="wind.csv:existing"), "gas": plant(1)}
    networks = {"grid": {"carrier": "power", "edges": "edges.csv", "existing": 10}}
    whole = {"nodes": ["A", "B", "C"], "data_folder": str(tmp_path), "load": [10, 10], "networks": networks}
    assert cost(optimum(**whole, sources=sources)) == approx(40 - 7 - 2)
    (tmp_path / "slip.csv").write_text("node\nA\nD\n")
    with pytest.raises(mesgrim.InputError, match=r"slip\.csv.*line 3.*'D' is not a node"):
        case(**whole, sources={"wind": plant(nodes="slip.csv")})


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"sources": {"a": plant(annuity="1 EUR/MW/yr", **sized(1))}}, "both a capex and an annuity"),
        ({"sources": {"a": plant(annuity="1 EUR/MW/yr")}, "investment": "upfront"}, "only with a lifetime"),
        ({"stores": tank(initial_level=1)}, "cyclic: false"),
        ({"stores": tank(initial_level=1, start_level=1, cyclic=False)}, "both initial_level and start_level"),
        ({"stores": tank(joins_periods=True)}, "needs periods"),
        ({"stores": tank(overdraft=1, carry_over=True), **TWO_PERIODS}, "both overdraft and carry_over"),
        ({"stores": tank(standing_loss=[0, 0.1], carry_over=True), **TWO_PERIODS}, "cannot vary"),
        ({"stores": tank(carry_over=True), "time": {"weights": [1, 2]}, **TWO_PERIODS}, "in proportion"),
    ],
)
def test_keys_at_odds_are_refused(keys, words):
    with pytest.raises(mesgrim.InputError, match=words):
        case(load=[1, 1], **keys)


def test_the_size_counts_the_rows_of_an_overdraft():
    sizes = [
        estimate_size(
            case(load=np.ones(300).tolist(), sources={"a": plant()}, stores=tank(energy=sized(1, "EUR/MWh"), **more))
        )
        for more in ({}, {"overdraft": 1})
    ]
    assert sizes[1].constraints - sizes[0].constraints == 300
