"""A pandas object stands wherever a table does, and gives the same case."""

import numpy as np
import pandas as pd
import pytest

from mesgrim.case import load_case
from tests.case.cases import assets, load_of, refusal, small, with_source

NODES = pd.DataFrame({"node": ["A", "B"], "lon": [5.0, 6.0], "lat": [52.0, 53.0]})
EDGES = pd.DataFrame({"from": ["A"], "to": ["B"], "length_km": [50.0], "existing [kW]": [2000]})
HOURS = pd.date_range("2030-01-01", periods=3, freq="h")
LOAD = pd.DataFrame({"A": [1.0, 2, 3], "B": [4.0, 5, 6]}, HOURS)


def grid(edges, **fields):
    return small(networks={"grid": {"carrier": "power", "edges": edges, **fields}})


@pytest.mark.parametrize("nodes", [NODES, NODES.set_index("node"), NODES.set_index("node").rename_axis("Bus")])
def test_a_frame_of_nodes(nodes):
    for case in (load_case(small(nodes=nodes)), load_case(small(), overrides={"nodes": nodes})):
        assert case.data.node_lon.to_series().to_dict() == {"A": 5, "B": 6}
        assert case.warnings == ()


@pytest.mark.parametrize("names", [NODES["node"], pd.Index(["A", "B"]), np.array(["A", "B"])])
def test_lists_of_names(names):
    case = load_case(with_source(nodes=names[1:]) | {"nodes": names, "periods": pd.Index([2030, 2040])})
    assert case.data.source_at.values.tolist() == [[False, True]]
    assert case.periods == (2030, 2040)


@pytest.mark.parametrize("edges", [EDGES, EDGES.set_index(["from", "to"]), EDGES.set_axis(["line 1"])])
def test_a_frame_of_edges(edges):
    case = load_case(grid(edges))
    assert (case.data.edge_length.item(), case.data.asset_existing.item(), case.warnings) == (50, 2, ())


def test_a_column_of_the_edges_as_a_field():
    edges = EDGES.assign(**{"cost [EUR/kW/km]": 2})
    case = load_case(grid(edges, capex=edges["cost [EUR/kW/km]"], lifetime=10))
    assert case.data.asset_capex.item() == pytest.approx(2 * 1000 * 50)


@pytest.mark.parametrize(
    "load",
    [
        LOAD,
        LOAD[::-1],
        LOAD.rename_axis("snapshot"),
        LOAD.reset_index(names="time"),
        LOAD.set_axis(HOURS.astype(str)),
        LOAD.to_period(),
        LOAD.tz_localize("UTC").tz_convert("Asia/Tokyo"),
        LOAD.astype("Int64"),
        LOAD.assign(Remarks="checked"),
        (1000 * LOAD).add_suffix(" [kW]"),
        LOAD.map("{} MW".format),
        {"A": LOAD["A"], "B": LOAD["B"]},
    ],
)
def test_a_frame_of_series(load):
    case = load_case(small(load))
    assert [*load_of(case, "A"), *load_of(case, "B")] == pytest.approx([1, 2, 3, 4, 5, 6])
    assert case.data.indexes["time"].equals(HOURS)


def test_no_digit_is_lost():
    values = np.random.default_rng(0).lognormal(0, 8, 500)
    for each in (values, values.astype("float32")):
        series = pd.Series(each, pd.date_range("2030", periods=500, freq="h"))
        assert load_of(load_case(small(series))) == each.tolist()


def test_the_rules_of_time_hold():
    gappy = pd.Series([1, np.nan, 4], pd.Timestamp("2030-01-01") + pd.to_timedelta([0, 1, 3], "h"))
    case = load_case(small(gappy, time={"fill_gaps": True, "zone": "+01:00"}))
    assert load_of(case) == [1, 2, 3, 4]
    assert case.data.indexes["time"][0] == pd.Timestamp("2029-12-31 23:00")


@pytest.mark.parametrize(
    "capex",
    [
        pd.Series({"A": 1, "B": 2}, name="capex [EUR/kW]"),
        pd.DataFrame({"node": ["B", "A"], "cost [EUR/kW]": [2, 1]}),
        pd.DataFrame({"capex [EUR/kW]": [1, 2], "other": 7}, ["A", "B"]),
    ],
)
def test_values_by_node(capex):
    assert assets(load_case(with_source(capex=capex, lifetime=10))).capex.tolist() == pytest.approx([1000, 2000])


def test_a_unit_in_the_name_of_a_series_is_pointed_out():
    case = load_case(small(LOAD["A"].rename("load [kW]")))
    assert load_of(case) == [1, 2, 3]
    assert "taken as MW" in case.warnings[0]


LONG = pd.DataFrame({"period": [2030, 2030, 2040, 2040], "node": list("ABAB"), "mw": [1, 9, 2, 9]})


@pytest.mark.parametrize(
    "load",
    [
        LONG,
        LONG.set_index(["period", "node"])["mw"],
        LONG.pivot(index="period", columns="node", values="mw"),
        pd.Series({2030: 1, 2040: 2}),
        {"by_period": pd.Series({2030: 1, 2040: 2})},
    ],
)
def test_values_by_period(load):
    assert load_of(load_case(small(load, periods=[2030, 2040]))) == [1, 2]


def test_series_by_draw():
    load = pd.concat({"dry": LOAD, "wet": 2 * LOAD}, names=["draw"])
    assert load_of(load_case(small(load, draws=["dry", "wet"]))) == [[1, 2, 3], [2, 4, 6]]


@pytest.mark.parametrize(
    ("case", "words"),
    [
        (small(nodes=NODES.rename(columns={"node": "name"})), "no column 'node'"),
        (small(nodes=NODES.assign(lat=[52, 530])), "nodes, row 1, column 'lat'"),
        (small(dump=NODES), "A DataFrame cannot stand here"),
        (small(sinks=NODES), "A DataFrame is not valid here"),
        (small(NODES), "2 columns of values"),
        (small(NODES["lon"]), "neither nodes nor time stamps"),
        (small(LOAD.reset_index(drop=True)), "neither a time nor a node column"),
        (small(LOAD.rename(columns={"B": "C"})), "'C' is not a node"),
        (small(LOAD.where(LOAD != 2)), "row 1, column 'A'"),
        (small(pd.concat({"x": LOAD}, axis=1)), "several levels"),
        (grid(EDGES.assign(to="C")), "networks.grid.edges, row 0, column 'to'"),
    ],
)
def test_what_is_refused(case, words):
    assert words in refusal(case)
