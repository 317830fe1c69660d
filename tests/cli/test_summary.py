"""What the figures in the terminal say of themselves."""

from mesgrim.cli.summary import summarise
from tests.results.examples import one_plant, solved
from tests.results.test_compare import heated


def words(case):
    return " ".join(summarise(solved(case)).split())


def test_a_converter_says_what_its_capacity_is_of():
    """The pumps give 6 + 12 MW of heat at most, from a third as much power."""
    assert "pump 6.0 MW 6.0 MW power in" in (by_input := words(heated()))
    assert "pump 18.0 MW 18.0 MW heat out" in words(heated({"rated_on": "heat"}))
    assert "yearly mean" not in by_input


def test_a_plan_of_yearly_balances_gives_its_units():
    """Wind in place of gas costs 20 EUR/MWh more, and saves 0.5 t/MWh."""
    gas = {"carrier": "power", "variable_cost": 50, "emissions": 0.5, "existing": 10}
    sources = {"gas": gas, "wind": {"carrier": "power", "variable_cost": 70}}
    text = words(
        one_plant(periods=[2030, 2040], discount_rate=0, sources=sources, targets={"cap": {"max_emissions": 1000}})
    )
    assert "price of cap, EUR/t" in text
    assert "1,000 40.00" in text
    assert "a power is a yearly mean" in text
