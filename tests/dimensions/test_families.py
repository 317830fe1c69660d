"""The constraint families of periods, whole units and reliability, each against a value worked by hand."""

from pytest import approx

from tests.dimensions.plans import values
from tests.model.tiny import capacity, cost, line, optimum, plant, sized


def test_standing_capacity():
    result = optimum(load=10, sources={"gas": plant(**sized(1, unit_size=4, existing=1))})
    assert (capacity(result, "gas"), cost(result)) == approx((13, 12))
    result = optimum(load=10, sources={"gas": plant(**sized(1, max_build=4, existing=1)), "oil": plant(9)})
    assert cost(result) == approx(4 + 5 * 9)


def test_level_floor():
    def spent(energy):
        store = {"carrier": "power", "energy": energy, "min_level": 0.2, "max_level": 0.7}
        return optimum(load=[0, 5], sources={"grid": plant([1, 100])}, stores={"battery": store})

    assert capacity(spent(sized(1, "EUR/MWh")), "battery", "energy") == approx(10)
    assert cost(spent({"existing": 4})) == approx(2 + 3 * 100)


def paid_to_waste(**store):
    """A MWh earns 1 EUR, and half of what the store takes is lost."""
    store = {"carrier": "power", "charge_efficiency": 0.5, "max_charge": 8, "max_discharge": 3, **store}
    return optimum(load=[3, 3], sources={"grid": plant(-1)}, stores={"battery": store})


def test_charge_mode():
    assert cost(paid_to_waste()) == approx(-12)
    assert cost(paid_to_waste(simultaneous=False)) == approx(-9)


def test_discharge_mode():
    result = paid_to_waste(simultaneous=False, max_charge=2)
    assert sorted(zip(values(result, "charge"), values(result, "discharge"), strict=True)) == [
        approx((0, 1)),
        approx((2, 0)),
    ]


def test_group_limit():
    sources = {"cheap": plant(1), "dear": plant(10)}
    group = {"technologies": "cheap", "max_flow": [7, 3]}
    assert cost(optimum(load=[5, 5], nodes=["A", "B"], sources=sources, groups={"g": group})) == approx(10 + 10 * 10)
    at_one = {"g": group | {"nodes": ["A"]}}
    assert cost(optimum(load=[5, 5], nodes=["A", "B"], sources=sources, groups=at_one)) == approx(18 + 2 * 10)
    sources["cheap"]["nodes"] = ["A"]
    on_line = {"g": {"technologies": "grid", "max_flow": 2}}
    assert cost(optimum(load=5, nodes=["A", "B"], sources=sources, networks=line(), groups=on_line)) == approx(7 + 30)


def test_max_unserved():
    def capped(**target):
        demand = {"power": {"load": {"by_draw": {"mild": 4, "cold": 10}}, "unserved_cost": 2}}
        draws = {"mild": 0.75, "cold": 0.25}
        return optimum(demand=demand, draws=draws, sources={"gas": plant(**sized(1))}, targets={"t": target})

    result = capped(max_unserved=0.5)
    assert capacity(result, "gas") == approx(8)
    assert values(result, "target_price") == approx([4 - 2])
    assert capacity(capped(max_unserved_share=0.1), "gas") == approx(10 - 4 * 0.55)


def test_max_investment():
    sources = {"wind": plant(**sized(2, existing=1)), "gas": plant(5)}
    result = optimum(load=10, sources=sources, targets={"budget": {"max_investment": 8}})
    assert capacity(result, "wind") == approx(5)
    assert values(result, "target_price") == approx([(5 - 2) / 2])
