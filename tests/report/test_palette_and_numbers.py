import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mesgrim.report import Palette
from mesgrim.report.numbers import amount, number
from mesgrim.report.palette import COLOURS
from mesgrim.report.sections.reliability import plus_minus
from tests.report.vision import VISIONS, least_distance


@pytest.mark.parametrize("vision", VISIONS)
def test_colours_stay_apart_in_colour_blindness(vision):
    assert least_distance([*COLOURS, Palette([])["demand"].colour, "#ffffff"], vision) > 12


@settings(derandomize=True, deadline=None, max_examples=40)
@given(st.lists(st.text(max_size=8), unique=True, max_size=100))
def test_paints_differ_and_ignore_the_order(names):
    forward, backward = Palette(names), Palette(reversed(names))
    assert len({forward[name] for name in names}) == len(names)
    assert all(forward[name] == backward[name] for name in names)


def test_a_customary_colour_does_not_depend_on_the_other_names():
    crowded = Palette(["wind", "offshore wind", *map(str, range(40))])
    assert crowded["wind"] == Palette(["wind"])["wind"] == Palette(["Wind_onshore"])["Wind_onshore"]
    assert Palette(["pv_south"])["pv_south"] == Palette(["solar"])["solar"]


@pytest.mark.parametrize(
    ("value", "text"),
    [(0, "0"), (1234.5, "1,234"), (9.996, "10.0"), (-0.01234, "-0.0123"), (2e-9, "2.0e-09"), (float("nan"), "–")],
)
def test_number(value, text):
    assert number(value) == text


@pytest.mark.parametrize(
    ("value", "unit", "text"),
    [(0.5, "MW", "500 kW"), (2.36e8, "MWh a year", "236 TWh a year"), (-3e6, "EUR", "-3.00 million EUR")],
)
def test_amount(value, unit, text):
    assert amount(value, unit) == text


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [(26.14, 26.14, "26 ± 26"), (0.8391, 0.29, "0.84 ± 0.29"), (1234.4, 3, "1,234 ± 3.0"), (5, float("nan"), "5.00")],
)
def test_a_figure_has_no_more_decimals_than_its_error(value, error, text):
    assert plus_minus(value, error) == text
