import pytest
from pytest import approx

import mesgrim
from mesgrim.diagnosis import diagnose
from mesgrim.schema.variables import VARIABLES

HOURS = "2528:2531"


@pytest.fixture(scope="module")
def case():
    return mesgrim.load("netherlands-pathway", hours=HOURS)


@pytest.mark.parametrize(("period", "scenario"), [(2030, "mes-50"), (2040, "mes-80"), (2050, "mes-100")])
def test_a_period_is_the_dutch_case_but_for_learning(case, period, scenario):
    """The two files state the same technologies; this keeps them from drifting apart."""
    own, single = case.data.sel(period=period, drop=True), mesgrim.load(scenario=scenario, hours=HOURS).data
    different = {name for name in VARIABLES if not own[name].equals(single[name]) and not name.startswith("period_")}
    assert different == {"source_emissions", *["asset_capex"] * (period > 2030)}
    assert (case.warnings, diagnose(case)) == ((), ())


def test_costs_fall_as_in_technology_data(case):
    investment = {
        ("wind", "power"): (1095.8533, 1019.1375),
        ("solar", "power"): (383.7312, 292.5769),
        ("electrolyser", "power"): (1500, 1000),
        ("heat_pump", "power"): (899.4884, 804),
        ("battery", "energy"): (150.2675, 79.4),
        ("battery", "power"): (169.3155, 63.5),
    }
    capex = case.data["asset_capex"]
    left = (capex.sel(period=2050) / capex.sel(period=2030)).values
    for technology, part, share in zip(
        *(case.data[f"asset_{x}"].values for x in ("technology", "part")), left, strict=True
    ):
        first, last = investment.get((technology, part), (1, 1))
        assert share == approx(last / first, rel=2e-3) or technology == "electricity_import"


@pytest.mark.slow
def test_staircase_solves_it_and_foresight_beats_myopia():
    costs = []
    for scenario in ((), "myopic"):
        result = mesgrim.solve(mesgrim.load("netherlands-pathway", scenario=scenario, hours=HOURS), solver="staircase")
        assert (result.status, result.summary["solver"]) == ("optimal", "staircase")
        costs.append(result.summary["total_cost_eur"])
    assert costs[0] <= costs[1] * (1 + 1e-4)
