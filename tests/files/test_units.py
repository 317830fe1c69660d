import pytest

from mesgrim.errors import InputError
from mesgrim.files import convert, did_you_mean, has_dimension


@pytest.mark.parametrize(
    ("value", "unit", "expected"),
    [
        ("1100 EUR/kW", "EUR/MW", 1_100_000),
        ("1.1 MEUR/MW", "EUR/kW", 1100),
        ("€1 100/kW", "EUR/MW", 1_100_000),
        ("1,100.5 k€/MW", "EUR/MW", 1_100_500),
        ("45 EUR/kW/yr", "EUR/MW/yr", 45_000),
        ("45 eur per KW per year", "EUR/MW/yr", 45_000),
        ("45 €/(kW·a)", "EUR/MW/yr", 45_000),
        ("45 EUR/kW-yr", "EUR/MW/yr", 45_000),
        ("1 EUR/MW/h", "EUR/MW/yr", 8760),
        ("1 EUR/(MWh/h)", "EUR/MW", 1),
        ("10 EUR/kW/km", "EUR/MW/km", 10_000),
        ("10 EUR/GJ", "EUR/MWh", 36),
        ("5 ct/kWh", "EUR/MWh", 50),
        ("0,5 tCO2/MWh", "t/MWh", 0.5),
        ("500 g/kWh", "t/MWh", 0.5),
        ("2 Mt", "t", 2e6),
        ("1 yr", "h", 8760),
        ("8760h", "yr", 1),
        ("3.6 PJ", "TWh", 1),
        ("31.536 PJ/yr", "MW", 1000),
        ("8.76 TWh/yr", "MW", 1000),
        ("5%", "", 0.05),
        ("0.1 %/km", "1/km", 0.001),
        ("5 W/m²", "MW/km^2", 5),
        ("-2e3 kW", "MW", -2),
        ("7", "MW", 7),
        (7, "MW", 7),
    ],
)
def test_conversions_are_exact(value, unit, expected):
    assert convert(value, unit) == expected


@pytest.mark.parametrize(
    ("value", "unit", "message"),
    [
        ("1100 EUR/kWh", "EUR/MW", "does not convert to EUR/MW"),
        ("45 EUR/MWh", "EUR/MW/yr", "does not convert"),
        ("45 EUR/kW/yr", "EUR/MWh", "does not convert"),
        ("5 MW", "", "pure number"),
        ("5 mW", "MW", "Did you mean MW"),
        ("5 MT", "t", "unknown"),
        ("5 USD/kW", "EUR/MW", "not euros"),
        ("1,100 EUR/kW", "EUR/MW", r"may be 1\.1 or 1100"),
        ("9**9**9", "MW", "not a unit"),
        ("1 MW**9**9**9", "MW", "not a unit"),
        ("1/2", "", "not a unit"),
        ("5 MW/", "MW", "not a unit"),
        ("5-10 MW", "MW", "not a unit"),
        ("1e999 MW", "MW", "usable"),
        ("1e308 GW", "MW", "too large"),
        (float("nan"), "MW", "usable"),
        (True, "MW", "not a number"),
        (None, "MW", "not a number"),
    ],
)
def test_refusals(value, unit, message):
    with pytest.raises(InputError, match=f"(?s)case.yaml, line 3: .*{message}"):
        convert(value, unit, file="case.yaml", place="line 3")


def test_a_unit_can_be_required():
    with pytest.raises(InputError, match="no unit"):
        convert(1100, "EUR/MW", require_unit=True)
    assert [has_dimension(value, "MW") for value in ("5 PJ/yr", "5 PJ", 5)] == [True, False, False]


def test_suggestions():
    assert did_you_mean("CAPX", ["capex", "fom"]) == "Did you mean 'capex'?"
    assert did_you_mean("zzz", ["capex", "fom"]) == "Choose from 'capex', 'fom'."
