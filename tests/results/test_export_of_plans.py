import pandas as pd
import pytest
from pytest import approx

import mesgrim
from mesgrim.errors import InputError
from mesgrim.export import export_case
from mesgrim.export.pypsa_limits import HANDLED
from mesgrim.schema.variables import VARIABLES
from tests.results.examples import PLAN_EUR, one_plant, plan, solved
from tests.results.test_export import by_highs, by_pypsa

pytestmark = pytest.mark.filterwarnings("ignore::FutureWarning", "ignore::DeprecationWarning")


def test_iamc_has_a_column_for_each_period(planned, tmp_path):
    notes = planned.export(tmp_path / "plan.csv", to="iamc")
    table = pd.read_csv(tmp_path / "plan.csv").set_index(["Region", "Variable"])[["2030", "2032"]]
    assert table.loc["plan", "Discounted Cost"].tolist() == approx(list(PLAN_EUR.values()))
    assert table.loc["plan", "Discounted Cost|Variable|well"].tolist() == approx([400, 0.64 * 600])
    assert table.loc["A", "Capacity Additions|power|chp"].tolist() == approx([8, 12])
    assert table.loc["A", "Dumped Energy|heat"].tolist() == approx([200, 300])
    assert "The figures are the mean over the draws." in notes
    with pytest.raises(InputError, match="has periods"):
        planned.export(tmp_path / "plan.csv", to="iamc", year=2040)


def test_the_workbook_labels_each_step_with_its_period_and_draw(planned, rich, tmp_path):
    planned.export(tmp_path / "plan.xlsx", to="xlsx")
    sheet = pd.read_excel(tmp_path / "plan.xlsx", "dispatch_mw", header=None, skiprows=3)
    expected = [[2030, "busy", 7], [2030, "calm", 3], [2032, "busy", 9], [2032, "calm", 5]]
    assert sheet[[0, 1, 4]].round(6).values.tolist() == expected
    rich.export(tmp_path / "rich.xlsx", to="xlsx")
    assert len(pd.read_excel(tmp_path / "rich.xlsx", "levels_mwh")) == 3 * 2 * 3
    rich.export(tmp_path / "rich.csv", to="iamc")
    total = pd.read_csv(tmp_path / "rich.csv").query("Variable == 'Discounted Cost'").iloc[0, 5:].sum()
    assert total == approx(rich.summary["total_cost_eur"])


def test_mps_holds_periods_draws_and_whole_units_but_no_myopic_plan(planned, tmp_path):
    planned.export(tmp_path / "plan.mps", to="mps")
    assert by_highs(tmp_path / "plan.mps") == approx(sum(PLAN_EUR.values()))
    with pytest.raises(InputError, match="myopic"):
        export_case(mesgrim.load(plan(targets={}, pathway={"foresight": "myopic"})), tmp_path / "no.mps", to="mps")


def test_what_the_export_to_pypsa_handles_are_options_of_a_case():
    assert {name for name, layout in VARIABLES.items() if layout.default is not None} >= HANDLED


def test_pypsa_names_all_that_it_cannot_hold(tmp_path):
    sized = {"carrier": "power", "energy": {"capex": "1 EUR/MWh"}, "duration": 2}
    limits = {"carry_over": True, "simultaneous": False, "max_charge": 1, "max_discharge": 1}
    old = {"carrier": "power", "energy": {"existing": 1, "fom": "1 EUR/MWh/yr", "may_retire": True}}
    content = plan(stores={"tank": sized | limits, "old": old}, targets={}, pathway={"foresight": "myopic"})
    with pytest.raises(InputError) as refusal:
        export_case(mesgrim.load(content), tmp_path / "network.nc", to="pypsa")
    of_stores = {"old.may_retire", "stores.tank.carry_over", "stores.tank.simultaneous"}
    places = {"pathway.foresight", "draws", "chp", *of_stores}
    assert {fault.place for fault in refusal.value.faults} == places
    assert not list(tmp_path.iterdir())


def test_pypsa_holds_the_other_options(tmp_path):
    window = {"min_level": 0.25, "max_level": 0.75, "cyclic": False, "start_level": 0.5}
    edges = [{"from": "A", "to": "B", "length_km": 1}]
    content = one_plant(
        nodes=["A", "B"],
        carriers=["power", "heat", "gas"],
        investment="upfront",
        fixed_cost=1234,
        dump=["heat"],
        time={"represents": "4 h"},
        demand={
            "power": {"load": {"A": [9, 1, 1, 9], "B": [0, 8, 8, 0]}, "unserved_cost": {"A": 500, "B": 300}},
            "gas": {"load": 0.1, "unserved_cost": 70, "unserved_may_exceed_load": True},
        },
        sources={
            "plant": {"carrier": "power", "nodes": ["A"], "capex": "3 EUR/MW", "existing": 1, "max_build": 3},
        },
        converters={"chp": {"input": "gas", "outputs": {"power": 0.5, "heat": 0.4}, "existing": 2}},
        stores={
            "narrow": {"carrier": "power", "nodes": ["A"], "energy": {"existing": 2}, **window},
            "slow": {
                "carrier": "power",
                "nodes": ["A"],
                "energy": {"existing": 50},
                "max_charge": 0.3,
                "max_discharge": 0.2,
                "discharge_efficiency": 0.9,
            },
        },
        networks={
            "grid": {
                "carrier": "power",
                "edges": edges,
                "capex": "1 EUR/MW/km",
                "one_way": True,
                "availability": [1, 0.5, 0.05, 1],
            }
        },
    )
    result = solved(content)
    result.export(tmp_path / "network.nc", to="pypsa")
    assert by_pypsa(tmp_path / "network.nc").objective == approx(result.summary["total_cost_eur"], rel=1e-7)
