"""The import of PyPSA networks, against values worked by hand."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import mesgrim
from mesgrim.cli import main
from mesgrim.importing import attributes
from mesgrim.importing.translation import KINDS, translate

pypsa = pytest.importorskip("pypsa")
pytestmark = pytest.mark.filterwarnings("ignore::FutureWarning")


def town(load=10):
    network = pypsa.Network(snapshots=range(np.size(load)))
    network.add("Bus", "A", v_nom=100)
    network.add("Load", "load", bus="A", p_set=load)
    return network


def solved(network, **options):
    result = mesgrim.solve(mesgrim.load(network, **options))
    assert result.status == "optimal", result.summary["reason"]
    return result


def cost(network, **options):
    return solved(network, **options).summary["total_cost_eur"]


def content(network):
    return translate(network, name="test", file="test", leave_out=False).content


def two_buses(**transformer):
    network = town(0)
    network.add("Bus", "B", v_nom=100)
    network.add("Load", "far", bus="B", p_set=90)
    network.add("Generator", ["cheap", "dear"], bus=["A", "B"], p_nom=100, marginal_cost=[10, 50])
    network.add("Line", "line", bus0="A", bus1="B", x=10, s_nom=20)
    network.add("Transformer", "box", bus0="A", bus1="B", x=0.1, s_nom=200, **transformer)
    return network


def test_an_extendable_asset_starts_from_its_least_capacity():
    network = town()
    network.add("Generator", "plant", bus="A", p_nom=30, p_nom_extendable=True, capital_cost=100)
    result = solved(network)
    assert result.summary["total_cost_eur"] == approx(1000)
    assert result.capacities["capacity"].tolist() == approx([10])


def test_reactances_are_effective_per_unit_values():
    # 0.001 beside 0.0005: the line takes a third, so 60 MW cross.
    network = two_buses()
    before = network.lines.copy()
    assert cost(network) == approx(60 * 10 + 30 * 50)
    pd.testing.assert_frame_equal(network.lines, before)


def test_all_that_is_lost_is_refused_together_or_recorded(tmp_path, capsys):
    network = two_buses(phase_shift=5)
    network.generators.loc["cheap", "marginal_cost_quadratic"] = 1.0
    network.generators.loc["dear", ["committable", "p_min_pu", "min_up_time"]] = True, 0.9, 2
    network.add("Generator", "off", bus="A", committable=True, active=False)
    network.export_to_netcdf(tmp_path / "grid.nc")
    command = ["import", str(tmp_path / "grid.nc"), "--out", str(tmp_path / "case")]
    places = [
        "marginal_cost_quadratic of Generator 'cheap'",
        "committable of Generator 'dear'",
        "phase_shift of Transformer 'box'",
    ]
    assert main(command) == 2
    refusal = capsys.readouterr().err
    assert all(place in refusal for place in places) and "3 reasons" in refusal and "'off'" not in refusal
    assert not (tmp_path / "case").exists()

    assert main([*command, "--leave-out"]) == 0
    result = solved(tmp_path / "case")
    assert result.summary["total_cost_eur"] == approx(2100)
    assert all(place in result.case.caveat for place in places)
    table = pd.read_csv(tmp_path / "case" / "components.csv").set_index("name")
    assert table.loc["box", ["technology", "node", "to_node", "left_out"]].tolist() == [
        "transformer",
        "A",
        "B",
        "phase_shift",
    ]
    assert main([*command, "--leave-out"]) == 2  # The folder may hold edits by now.


def test_every_attribute_is_translated_refused_or_harmless():
    known = attributes.TRANSLATED | attributes.HARMLESS | set(attributes.REFUSED)
    network = pypsa.Network()
    kinds = {kind: network.c[kind] for kind in network.all_components}
    assert set(kinds) - attributes.HARMLESS_KINDS == set(KINDS)
    inputs = {attributes.stem(name) for kind in KINDS for name in attributes.inputs(kinds[kind].defaults)}
    assert inputs == known


def test_faults_of_the_network_are_named():
    network = town([1, np.nan])
    network.add("Generator", "lost", bus="nowhere")
    network.add("Generator", "tight", bus="A", p_nom=1, p_min_pu=0.8, p_max_pu=0.5)
    with pytest.raises(mesgrim.InputError) as refusal:
        mesgrim.load(network)
    places = {fault.place for fault in refusal.value.faults}
    assert places == {"bus of Generator 'lost'", "p_min_pu of Generator 'tight'", "p_set of Load 'load'"}


def test_ramps_are_per_snapshot_and_hold_against_a_least_output():
    # To give 8 MW in the last step, the plant gives 5 and 2 before. Each step counts for 2 hours.
    network = town([10, 10, 10])
    network.snapshot_weightings.loc[:] = 2.0
    network.add("Generator", "free", bus="A", p_nom=10)
    network.add("Generator", "slow", bus="A", p_nom=10, p_min_pu=[0, 0, 0.8], ramp_limit_up=0.3, marginal_cost=1)
    assert cost(network) == approx(2 * (2 + 5 + 8))


@pytest.mark.slow
def test_a_line_that_can_carry_nothing_is_out_of_service_with_a_warning():
    network = two_buses()
    network.lines.loc["line", "s_nom"] = 0
    result = solved(network)
    assert result.summary["total_cost_eur"] == approx(900)
    assert any("Line 'line'" in warning and "equal angles" in warning for warning in result.summary["warnings"])


@pytest.mark.slow
def test_modules_are_whole_units():
    network = town()
    network.add("Generator", "plant", bus="A", p_nom_extendable=True, p_nom_mod=4, capital_cost=100)
    assert cost(network) == approx(1200)


@pytest.mark.slow
def test_a_limit_on_what_a_lossy_store_gives_in_all_periods():
    network = town()
    network.set_investment_periods([2030, 2035])
    network.investment_period_weightings["years"] = [2, 3]
    network.add("Generator", "gas", bus="A", p_nom=10, marginal_cost=1)
    lake = {"state_of_charge_initial": 9, "state_of_charge_initial_per_period": True, "efficiency_dispatch": 0.5}
    network.add("StorageUnit", "lake", bus="A", carrier="water", p_nom=9, **lake)
    limit = {"type": "operational_limit", "carrier_attribute": "water", "sense": "<="}
    network.add("GlobalConstraint", "water", constant=24, **limit)
    # A MWh saves as much in either period, and counts less in the first: 9 there, and (24 - 18) / 3 in the second.
    assert cost(network) == approx(20 - (9 + 2) / 2)


def test_a_port_at_another_node():
    # 10 MW arrive of 20 sent, which cost 2 each and take 2 MW of power at 7.
    network = pypsa.Network()
    network.add("Bus", ["A", "A H2", "B", "B H2"], carrier=["AC", "H2"] * 2, x=[1, 1, 2, 2])
    network.add("Generator", ["grid", "well"], bus=["A", "A H2"], p_nom=50, marginal_cost=[7, 2])
    network.add("Load", "works", bus="B H2", p_set=10)
    network.add("Link", "pipe", bus0="A H2", bus1="B H2", bus2="A", efficiency=0.5, efficiency2=-0.1, p_nom=50)
    result = solved(network)
    assert result.summary["total_cost_eur"] == approx(20 * 2 + 2 * 7)
    assert result.case.data["node"].values.tolist() == ["A", "B"]


def test_components_of_one_carrier_are_one_technology_with_its_looks():
    network = town()
    network.add("Bus", "B", x=5, y=52)
    network.add("Carrier", "wind", color="red", nice_name="Wind on land")
    network.add("Generator", ["a", "b", "c"], bus=["A", "B", "B"], carrier="wind", p_nom=[1, 2, 3])
    sources = content(network)["sources"]
    assert sources == {
        "wind": {"carrier": "AC", "existing": "wind.csv:existing", "colour": "#ff0000", "label": "Wind on land"},
        "wind 2": {"carrier": "AC", "nodes": ["B"], "existing": 3, "colour": "#ff0000", "label": "Wind on land 2"},
    }


def test_the_label_of_a_store_is_not_that_of_its_carrier():
    network = town()
    network.add("Carrier", ["AC", "H2"], nice_name=["Power", "Hydrogen storage"])
    network.add("Bus", "A H2", carrier="H2")
    network.add("Store", "tank", bus="A H2", e_nom=1)
    keys = content(network)
    assert keys["carriers"] == [{"name": "AC", "label": "Power"}, "H2"]
    assert keys["stores"]["H2"]["label"] == "Hydrogen storage"


@pytest.mark.slow
def test_awkward_names_give_the_same_case_from_a_folder_as_in_memory(tmp_path):
    buses = ["time", "Total", "01", "NO", "no", "a: b [MW]", "=1+1", "x.csv", "Zürich  #1", "1.50"]
    carriers = ["demand", "true", "a.b", "../up", "1e3", "outputs", "{x}", "demand", "null", "existing"]
    network = pypsa.Network(snapshots=pd.date_range("2020-02-28", periods=3, freq="D"))
    network.add("Bus", buses, carrier=["AC"] * 8 + ["annuity", "a, b"])
    loads = pd.DataFrame(np.arange(30.0).reshape(3, 10), network.snapshots, buses)
    network.add("Load", buses, bus=buses, p_set=loads)
    network.add(
        "Generator", buses, bus=buses, carrier=carriers, p_nom=np.arange(30, 40), marginal_cost=2, e_sum_max=1e3
    )
    network.add("Link", "both", bus0="1.50", bus1="Zürich  #1", p_nom=1, p_min_pu=-1)
    network.export_to_netcdf(tmp_path / "odd.nc")
    assert main(["import", str(tmp_path / "odd.nc"), "--out", str(tmp_path / "case")]) == 0
    result = solved(tmp_path / "case")
    assert result.summary["total_cost_eur"] == approx(2 * loads.values.sum())
    assert result.case.hash == mesgrim.load(network).hash


@pytest.mark.slow
def test_a_csv_folder_gives_the_same_case(tmp_path):
    network = two_buses()
    network.export_to_csv_folder(tmp_path / "grid")
    assert mesgrim.load(tmp_path / "grid").hash == mesgrim.load(network).hash


def test_damaged_and_oversized_files_are_refused(tmp_path):
    import netCDF4

    with netCDF4.Dataset(tmp_path / "huge.nc", "w") as file:
        file.createDimension("snapshots", 1_000_000)
        file.createDimension("loads_t_p_set_i", 100_000)
        file.createVariable("loads_t_p_set", "f8", ("snapshots", "loads_t_p_set_i"), zlib=True)
    (tmp_path / "cut.nc").write_bytes((tmp_path / "huge.nc").read_bytes()[:500])
    for name, words in (("huge.nc", "exceeds the limit"), ("cut.nc", "cannot read"), ("none.nc", "no such file")):
        with pytest.raises(mesgrim.InputError, match=words):
            mesgrim.load(tmp_path / name)
