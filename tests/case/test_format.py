import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from mesgrim.case import NO_ASSET, Case, load_case
from mesgrim.case.document.keys import child, is_collection, is_section
from mesgrim.errors import InputError
from mesgrim.schema.case_file import CaseFile
from tests.case.cases import EXAMPLE, assets, faults, load_of, refusal, series, small, table, with_source


def test_the_example_loads_as_written(example):
    case = load_case(example)
    data, found = case.data, assets(case)
    assert (case.name, case.steps, case.warnings) == (example.name, 4, ())
    assert data.step_weight.values.tolist() == [2190] * 4
    assert data.demand_load.values[:, :, 1].tolist() == [[20, 2], [0, 5]]
    assert data.demand_may_go_unserved.values.tolist() == [[True, True], [False, False]]
    assert data.source_at.values.tolist() == [[True, False], [True, True]]
    assert data.source_asset.sel(source="gas_plant").values.tolist() == [NO_ASSET] * 2
    wind = found.loc["wind", "power", "A"]
    assert (wind.capex, wind.fom, wind.existing, wind.max_capacity, wind.lifetime) == (1.1e6, 45e3, 10, 500, 25)
    assert found.loc["battery"].capex.tolist() == [150e3, 150e3, 200e3, 200e3]
    assert found.loc["grid", "power", "A"].capex == 10e3 * 100 * 1.25
    assert data.edge_efficiency.item() == 0.95  # the detour adds no loss
    assert set(found.discount_rate) == {0.05}
    assert data.target_value.values.tolist() == [0.8, 1000]
    assert data.target_sources.values.tolist() == [[True, False], [True, True]]


def test_the_example_in_the_manual_loads(example):
    text = (Path(__file__).parents[2] / "docs/cases.md").read_text().split("```yaml")[1].split("```")[0]
    case = load_case(table(example / "case.yaml", text), scenario=["green", "no-storage"])
    assert (case.data.sink.item(), case.data.sizes["store"], case.warnings) == ("export", 0, ())


def test_only_what_varies_has_a_time_dimension(example):
    data = load_case(example).data
    varying = {name for name in data if "time" in data[name].dims and not name.startswith("step_")}
    assert varying == {"demand_load", "source_availability"}


@pytest.mark.parametrize(
    ("value", "a", "b"),
    [
        (3, 3, 3),
        ("3 GW", 3000, 3000),
        ({"B": "500 kW"}, 0, 0.5),
        ("s.csv", [1, 2], [10, 20]),
        ("s.csv:B", [10, 20], [10, 20]),
        ("n.csv:size", 4, 6),
        ("n.csv:small", 0.004, 0.006),
        ("n.csv:mixed", 2000, 0.003),
        ({"A": "s.csv:B", "B": 7}, [10, 20], [7, 7]),
        ({"profile": "s.csv:A", "share": "n.csv:size"}, [4, 8], [6, 12]),
        ({"profile": "s.csv:A", "share": {"B": 0.5}}, [0, 0], [0.5, 1]),
        ({"profile": "s.csv", "share": "2 GW"}, [2000, 4000], [20000, 40000]),
        ({"values": "s.csv", "unit": "GW"}, [1000, 2000], [10000, 20000]),
        ("kw.csv", [0.001, 0.002], [0, 0]),
        ({"A": [1, "2 GW"]}, [1, 2000], [0, 0]),
        (np.array([1, 2]), [1, 2], [1, 2]),
        (pd.Series({"B": 2.0}), 0, 2),
        (pd.DataFrame({"B": [2, 1]}, pd.to_datetime(["2030-01-02", "2030-01-01"])), [0, 0], [1, 2]),
    ],
)
def test_forms_of_a_value(tmp_path, value, a, b):
    series(tmp_path / "s.csv", B=[10, 20], A=[1, 2])
    series(tmp_path / "kw.csv", **{"A [kW]": [1, 2]})
    table(tmp_path / "n.csv", "node,size,small (kW),mixed\nB,6,6,3 kW\nA,4,4,2 GW\n")
    case = load_case(small(value, data_folder=tmp_path))
    assert (load_of(case, "A"), load_of(case, "B")) == (pytest.approx(a), pytest.approx(b))


@pytest.mark.parametrize("suffix", ["xlsx", "parquet", "nc"])
def test_other_kinds_of_file(tmp_path, suffix):
    frame = pd.DataFrame({"A": [1.5, 2.0], "B": [3.0, 4.0]}, pd.date_range("2030", periods=2, freq="h", name="time"))
    path = tmp_path / f"load.{suffix}"
    {"xlsx": frame.to_excel, "parquet": frame.to_parquet, "nc": frame.to_xarray().to_netcdf}[suffix](path)
    assert load_of(load_case(small(path))) == [1.5, 2]


def test_the_unit_of_a_netcdf_variable_is_applied(tmp_path):
    load = xr.DataArray([1.0, 2.0], {"time": pd.date_range("2030", periods=2, freq="h")}, attrs={"units": "GW"})
    load.to_dataset(name="A").to_netcdf(tmp_path / "load.nc")
    assert load_of(load_case(small(tmp_path / "load.nc"))) == [1000, 2000]


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"capex": 1100, "lifetime": 20}, "'1100 EUR/kW' or '1100 EUR/MW'"),
        ({"capex": "1100 EUR/kWh", "lifetime": 20}, "does not convert"),
        ({"capex": "1100 EUR/kW"}, "no lifetime"),
        ({"capex": None}, "no value"),
        ({"capex": "1 EUR/kW", "lifetime": 0}, "above 0"),
        ({"capex": "1 EUR/kW", "lifetime": -3}, "above 0"),
        ({"capex": "1 EUR/kW", "lifetime": 9, "discount_rate": 5}, "write 0.05"),
        ({"max_capacity": 5}, "unlimited"),
        ({"fom": "5 EUR/kW/yr"}, "unlimited"),
        ({"existing": 5, "fom_share": 0.1}, "without capex"),
        ({"existing": [1, 2]}, "cannot vary over time"),
        ({"existing": {"B": 1}, "nodes": ["A"]}, "not among"),
        ({"existing": math.inf}, "too large"),
        ({"variable_cost": math.nan}, "not a number"),
        ({"variable_cost": True}, "not a number"),
        ({"variable_cost": {"A": 1}}, "no value for the node 'B'"),
        ({"variable_cost": {"A": 1, "B": 1, "C": 1}}, "'C' is not a node"),
        ({"variable_cost": {"profile": 1}}, "'share' is missing"),
        ({"variable_cost": {"by_period": {2030: 1}}}, "no periods"),
        ({"variable_cost": "absent.csv"}, "no file 'absent.csv'"),
        ({"availability": 35}, "write 0.35"),
        ({"nodes": ["a"]}, "Did you mean 'A'"),
        ({"carrier": "powr"}, "Did you mean 'power'"),
        ({"enabled": "no"}, "true or false"),
        ({"capx": "1 EUR/kW"}, "Did you mean 'capex'"),
        ({"unserved_cost": 5}, "belongs under demand"),
    ],
)
def test_faulty_fields(fields, words):
    message = refusal(with_source(**fields))
    assert words in message
    assert "sources.plant" in message


@pytest.mark.parametrize("rate", [1, 5, -0.1])
def test_an_implausible_rate_is_refused(rate):
    assert "discount_rate" in refusal(small(discount_rate=rate))


def test_a_missing_rate_is_recorded():
    case = with_source(capex="1 EUR/kW", lifetime=10)
    del case["discount_rate"]
    assert "rate of 0" in load_case(case).warnings[0]


def test_existing_above_the_potential_names_both_numbers():
    message = refusal(with_source(existing={"B": 120}, capex="1 EUR/kW", lifetime=9, max_capacity=75))
    assert all(word in message for word in ("'B'", "plant", "120", "75"))


def test_all_faults_come_together_with_their_lines(example):
    text = EXAMPLE.replace("fom: 45", "fomm: 45").replace("600 EUR/kW", "600").replace("{tag: renewable", "{tag: renew")
    table(
        example / "case.yaml",
        text.replace("    carrier: electricity\n    energy", "    carier: electricity\n    energy"),
    )
    series(example / "wind.csv", A=[0.1, 35, 0.9, 0.3])
    table(example / "edges.csv", "from,to,length_km\nA,C,100\n")
    found = faults(example, scenario="gren", overrides=["sources.wnd.capex=1"], hours="0:9", step=0)
    places = {(each.file.rpartition("/")[2], each.place.split(",")[0]) for each in found}
    assert len(found) == len(places) == 10
    assert places == {
        *(("case.yaml", f"line {line}") for line in (17, 24, 27, 36)),
        ("case.yaml", ""),
        ("wind.csv", "line 3"),
        ("edges.csv", "line 2"),
        ("--set", "sources.wnd.capex"),
        ("--hours", "'0:9'"),
        ("--step", "'0'"),
    }


def test_a_repeated_key_is_refused(example):
    table(example / "case.yaml", EXAMPLE.replace("    lifetime: 25\n", "    lifetime: 25\n    lifetime: 30\n"))
    assert "lifetime" in refusal(example)


@pytest.mark.parametrize(
    ("sections", "words"),
    [
        ({"format": 2, "novelty": 1}, "Upgrade mesgrim"),
        ({"nodes": ["A", "A"]}, "repeated"),
        ({"nodes": [str(i) for i in range(5001)]}, "5,000"),
        ({"carriers": ["power", "power"]}, "repeated"),
        ({"sinks": {"plant": {"carrier": "power"}}}, "also in sources"),
        ({"sinks": {"unserved": {"carrier": "power"}}}, "reserved"),
        ({"sinks": ["export"]}, "mapping"),
        ({"demand": {"haet": {"load": 1}}}, "Did you mean 'heat'"),
        ({"demand": {"power": {"load": -1}}}, "at least 0"),
        ({"demand": {"power": {"load": np.zeros(2_000_001)}}}, "2,000,000"),
        ({"converters": {"c": {"input": "power", "outputs": {"heat": 90}}}}, "write 0.9"),
        ({"converters": {"c": {"input": "power", "outputs": {"power": 1}}}}, "both the input"),
        ({"converters": {"c": {"input": "power", "outputs": {"heat": 1}, "rated_on": "het"}}}, "neither"),
        ({"stores": {"s": {"carrier": "power", "duration": 4}}}, "unlimited"),
        ({"stores": {"s": {"carrier": "power", "capex": "1 EUR/kW"}}}, "under energy or power"),
        ({"targets": {"t": {"min_share": 0.5}}}, "which sources"),
        ({"targets": {"t": {"sources": "plnt", "max_supply": 1}}}, "Did you mean 'plant'"),
        ({"targets": {"t": {"sources": "plant"}}}, "one bound"),
        ({"time": {"zone": "Europe/Amsterdm"}}, "Europe/Amsterdam"),
        ({"time": {"selections": {"x": "5-9"}}}, "time.selections.x"),
    ],
)
def test_faulty_sections(sections, words):
    assert words in refusal(small(**sections))


def test_an_array_too_large_is_refused_before_it_is_made():
    assert "over the limit" in refusal(small(np.arange(3e5), nodes=[str(i) for i in range(1000)]))


def test_cases_that_do_not_exist(tmp_path):
    assert "Did you mean 'netherlands'" in refusal("netherland")
    assert "no case.yaml" in refusal(tmp_path)
    assert "not a case" in refusal(table(tmp_path / "list.yaml", "[1, 2]"))


def test_awkward_names_stay_as_they_are(tmp_path):
    names = ["NA", "NO", "01", "1", "R.1_2", "Fryslân", "1.10", "a", "A"]
    series(tmp_path / "load.csv", **{name: [i, i + 1] for i, name in reversed(list(enumerate(names)))})
    table(tmp_path / "n.csv", "node,cost\n" + "".join(f"{name},{i}\n" for i, name in enumerate(names)))
    table(tmp_path / "edges.csv", "from,to,length_km\n01,1,5\nNA,NO,5\n")
    text = f"""
        nodes: [{", ".join(names)}]
        carriers: [power]
        demand: {{power: {{load: load.csv}}}}
        sources: {{007: {{carrier: power, variable_cost: n.csv:cost, existing: {{01: 4, NO: 2}}}}}}
        networks: {{grid: {{carrier: power, edges: edges.csv}}}}
    """
    case = load_case(table(tmp_path / "case.yaml", text), overrides=['sources.007.existing."R.1_2"=9'])
    case.to_dataset().to_netcdf(tmp_path / "saved.nc")
    data = Case.from_dataset(xr.load_dataset(tmp_path / "saved.nc")).data
    assert (data.node.values.tolist(), data.source.item()) == (names, "007")
    assert data.demand_load.values[0, :, 0].tolist() == data.source_variable_cost.values[0].tolist() == list(range(9))
    assert data.asset_existing.values.tolist() == [0, 2, 4, 0, 9, 0, 0, 0, 0]
    assert data.edge_from.values.tolist() == ["01", "NA"]


def test_a_table_of_nodes_gives_coordinates_and_outlines_are_kept(tmp_path):
    nodes = table(tmp_path / "nodes.csv", "Node,lat,lon\nA,52,5\nB,,\n")
    outlines = table(tmp_path / "map.geojson", '{"type": "FeatureCollection", "features": [], "name": "â"}')
    case = Case.from_dataset(load_case(small(nodes=nodes, outlines=outlines)).to_dataset())
    np.testing.assert_equal(case.data.node_lon.values, [5, np.nan])
    assert "FeatureCollection" in case.outlines
    assert "degrees" in refusal(small(nodes=table(tmp_path / "rd.csv", "node,lon\nA,155000\n")))
    assert "GeoJSON" in refusal(small(outlines=nodes))


@pytest.mark.parametrize("rich", [True, False])
def test_saving_loses_nothing(example, rich):
    case = load_case(example, scenario="green", overrides={"name": "x"}, step=3) if rich else load_case(small())
    case.to_dataset().assign(extra=("node", [1, 2])).to_netcdf(example / "saved.nc")
    saved = Case.from_dataset(xr.load_dataset(example / "saved.nc"))
    xr.testing.assert_identical(saved.data, case.data)
    apart = {"data": 0, "seconds_to_read": 0}
    assert vars(saved) | apart == vars(case) | apart
    assert saved.hash == case.hash


def test_saved_inputs_that_are_newer_or_damaged():
    saved = load_case(small()).to_dataset()
    with pytest.raises(InputError, match="pgrade"):
        Case.from_dataset(saved.assign_attrs(case=saved.attrs["case"].replace('"format": 1', '"format": 2')))
    with pytest.raises(InputError, match="demand_load"):
        Case.from_dataset(saved.drop_vars("demand_load"))


def test_the_hash_follows_the_numbers_and_not_their_spelling():
    one, same, other = (load_case(small(load)).hash for load in (1000, "1 GW", 1000.0001))
    assert one == same != other != load_case(small(1000.0001, objective="capital")).hash


def test_a_case_cannot_be_changed_in_place(example):
    case = load_case(example)
    with pytest.raises(ValueError, match="read-only"):
        case.data.demand_load.values[0] = 0
    assert case.with_data(demand_load=case.data.demand_load * 2).data.demand_load.max() == 80


def test_a_changed_file_is_read_again(tmp_path):
    for value in (1, 2):
        assert load_of(load_case(small(series(tmp_path / "load.csv", A=[value, 0])))) == [value, 0]


def test_every_field_is_described_and_numbers_have_a_unit_and_range():
    def fields(section):
        for name, field in section.model_fields.items():
            kind = child(section, name)
            kind = child(kind, "") if is_collection(kind) else kind
            yield from [field, *fields(kind)] if is_section(kind) else [field]

    assert all(field.description for field in fields(CaseFile))
    capex = CaseFile.model_json_schema()["$defs"]["Source"]["properties"]["capex"]
    assert (capex["unit"], capex["range"]) == ("EUR/MW", "at least 0")
