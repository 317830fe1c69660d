import pytest

from mesgrim.case import load_case
from tests.case.cases import EXAMPLE, assets, load_of, refusal, series, small, table


def test_scenarios_come_first_then_overrides_each_in_order():
    case = small(scenarios={"two": {"demand.power.load": 2}, "three": {"demand.power.load": 3}})
    assert load_of(load_case(case, scenario=["three", "two"])) == 2
    assert (
        load_of(load_case(case, scenario="two", overrides=["demand.power.load=5", "demand.power.load = 7 GW"])) == 7000
    )
    assert load_case(case, scenario=["three", "two"]).label == "case-three-two"


@pytest.mark.parametrize(
    ("key", "dim"),
    [
        ("sources.wind", "source"),
        ("converters.electrolyser", "converter"),
        ("stores.battery", "store"),
        ("networks.grid", "edge"),
        ("targets.co2", "target"),
    ],
)
def test_anything_can_be_switched_off(example, key, dim):
    off = load_case(example, overrides=f"{key}.enabled=false")
    assert off.data.sizes[dim] == load_case(example).data.sizes[dim] - 1
    assert key.split(".")[1] not in off.data.asset_technology


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("sources.wnd.capex=1 EUR/kW", "Did you mean 'wind'"),
        ("sources.wnd.carrier=electricity", "Did you mean 'wind'"),
        ("sources.wnd={capex: 1 EUR/kW}", "Did you mean 'wind'"),
        ("sources.wnd=null", "Did you mean 'wind'"),
        ("sources.wind.capx=1 EUR/kW", "Did you mean 'capex'"),
        ("source.wind.capex=1 EUR/kW", "Did you mean 'sources'"),
        ("targets.renewables.min_share=1", "Did you mean 'renewable'"),
        ("demand.hydrogn.load=1", "Did you mean 'hydrogen'"),
        ("demand.hydrogn.enabled=false", "Did you mean 'hydrogen'"),
        ("demand.hydrogen.load.b=1", "Did you mean 'B'"),
        ("converters.electrolyser.outputs.hydrogn=1", "Did you mean 'hydrogen'"),
        ("stores.battery.capex=1 EUR/kW", "energy or power"),
        ("sources.wind.carrier.x=1", "has no keys"),
        ("sources.wind.existing.B=1", "not among"),
        ("sources.wind.availability.B=0.5", "not among"),
        ("sources.wind.capex=900", "has no unit"),
        ("sources.wind.capex=", "no value"),
        ("sources.wind.capex", "KEY=VALUE"),
        ("sources..capex=1", "KEY=VALUE"),
        ("sources.wind.tags=[a", "--set"),
        ("scenarios.green={}", "cannot be overridden"),
    ],
)
def test_slips_are_refused(example, text, words):
    message = refusal(example, overrides=[text])
    assert words in message
    assert message.startswith("--set")


def test_an_unknown_scenario(example):
    assert "Did you mean 'no-storage'" in refusal(example, scenario="nostorage")


def test_a_slip_in_a_scenario_names_its_line_and_is_pointed_out_even_when_not_chosen(example):
    table(example / "case.yaml", EXAMPLE.replace("{stores.battery.enabled", "{stores.batery.enabled"))
    assert "line 40, scenario no-storage" in refusal(example, scenario="no-storage")
    assert "Did you mean 'battery'" in load_case(example).warnings[0]


def test_a_field_that_the_base_omits_and_a_whole_new_technology(example):
    overrides = ["stores.battery.power.max_capacity=3", "sinks.out={carrier: hydrogen, price: 4}", "sinks.out.price=6"]
    case = load_case(example, overrides=[*overrides, "targets.cap={sources: wind, max_supply: 5}"])
    assert assets(case).loc["battery", "power"].max_capacity.tolist() == [3, 3]
    assert (case.data.sink_price.values.tolist(), case.data.target_value.values[-1]) == ([[6, 6]], 5)


def test_something_new_with_nearly_an_old_name_is_pointed_out(example):
    assert "beside targets.co2" in load_case(example, overrides="targets.co={max_emissions: 5}").warnings[0]


def test_a_mapping_for_a_section_keeps_its_other_keys(example):
    case = load_case(example, overrides={"targets": {"renewable": {"min_share": 0.5}}, "sources.wind": {"fom": None}})
    assert case.data.target_value.values.tolist() == [0.5, 1000]
    assert assets(case).loc["wind"][["capex", "fom"]].values.tolist() == [[1.1e6, 0]]


def test_one_node_of_a_value(example):
    overrides = {"demand.electricity.load.B": 9, "demand.hydrogen.load.A": 2, "sources.gas_plant.availability.A": 0}
    data = load_case(example, overrides=overrides).data
    assert data.demand_load.values[:, :, 2].tolist() == [[30, 9], [2, 5]]
    assert data.source_availability.values[1, :, 0].tolist() == [0, 1]


def test_one_direction_of_a_wear_cost():
    case = small(stores={"s": {"carrier": "power", "wear_cost": 1}})
    data = load_case(case, overrides="stores.s.wear_cost.charge=4").data
    assert (data.store_charge_cost.values[0, 0], data.store_discharge_cost.values[0, 0]) == (4, 1)


def test_a_name_with_a_dot_and_a_shared_mapping():
    shared = {"carrier": "power", "variable_cost": 1}
    case = load_case(small(sources={"a.b": shared, "c": shared}), overrides=['sources."a.b".variable_cost=2'])
    assert case.data.source_variable_cost.values[:, 0].tolist() == [2, 1]
    assert case.overrides == {'sources."a.b".variable_cost': 2}


def test_a_file_in_an_override_may_lie_in_the_working_folder(example, monkeypatch):
    (here := example / "here").mkdir()
    monkeypatch.chdir(here)
    for name in ("calm.csv", "wind.csv"):
        series(here / name, A=[0, 0, 0, 0.5])
    for name, first in (("calm.csv", 0), ("./wind.csv", 0), ("wind.csv", 0.1)):
        case = load_case(example, overrides={"sources.wind.availability": name})
        assert case.data.source_availability.values[0, 0, 0] == first
    assert "was read, not" in case.warnings[0]
