"""The figures that the publications show, on cases that are worked by hand."""

import json

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import mesgrim
from mesgrim.report import Looks, Run, comparison_page, result_page
from mesgrim.report.palette import SHADES
from mesgrim.results import by_node
from mesgrim.results.weather import capacity_factors
from mesgrim.studies.exploration.plots import regions
from mesgrim.studies.reliability.consumers import consumers_section
from tests.dimensions.plans import by_period, optimum
from tests.pathways.small_city import small_city
from tests.results.examples import one_plant, solved

pytestmark = pytest.mark.filterwarnings("error")


def drawn(figure):
    return {each.name: approx(list(each.values), abs=1e-6) for each in figure.series}


def area(paths):
    return sum(abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2 for x, y in (path.T for path in paths))


def valley(load):
    """Sun at A for the first of two steps, a store beside it, and a line to the load at B.

    Each MW of load takes 2 MW of sun, 1 MWh of store and 1 MW of line, and the sun costs 3 EUR/MWh to run. A MW of
    load is 8,760 MWh, so the average cost is 2 x 10 for the sun, 5 for the store, 2 for the line and 3 + 2 x 0.5.
    """
    a_year = {"lifetime": 1, "nodes": ["A"], "carrier": "power"}
    sun = {"capex": "87600 EUR/MW", "fom": "4380 EUR/MW/yr", "variable_cost": 3, "availability": [1, 0]}
    edges = [{"from": "A", "to": "B", "length_km": 1}]
    return one_plant(
        name=f"load {load}",
        nodes=pd.DataFrame({"node": ["A", "B"], "lon": [5.0, 6.0], "lat": [52.0, 52.0]}),
        discount_rate=0,
        demand={"power": {"load": {"B": load}}},
        sources={"sun": a_year | sun},
        stores={"tank": a_year | {"energy": {"capex": "43800 EUR/MWh"}}},
        networks={"line": {"carrier": "power", "edges": edges, "capex": "17520 EUR/MW/km", "lifetime": 1}},
    )


@pytest.fixture(scope="module")
def valleys():
    return comparison_page([Run.of(solved(valley(load))) for load in (1, 4)]).figures()


def test_the_average_cost_is_stacked_by_component(valleys):
    parts = {"Generation and conversion": [20, 20], "Storage": [5, 5], "line": [2, 2], "Operation": [4, 4]}
    assert drawn(valleys["average_cost"]) == parts


def test_maps_stand_side_by_side_on_one_scale(valleys):
    maps = valleys["maps"]
    assert [label.text for label in maps.labels] == ["load 1", "load 4"]
    assert [tip.text for tip in maps.tips] == ["load 1: A\nsun: 2.00 MW", "load 4: A\nsun: 8.00 MW"]
    small, large = next(shape.paths for shape in maps.shapes if shape.name == "sun")
    assert area([large]) == approx(4 * area([small]))
    assert small[:, 0].max() < large[:, 0].min() and maps.tips[0].y == maps.tips[1].y
    assert [shape.width for shape in valleys["maps_line"].shapes if shape.width] == [2, 8]


@pytest.mark.slow
def test_a_run_with_other_nodes_gets_no_map():
    elsewhere = one_plant(nodes=["C"], sources={"plant": {"carrier": "power", "existing": 10}})
    assert "maps" not in comparison_page([Run.of(solved(each)) for each in (valley(1), elsewhere)]).figures()


def windy(**changes):
    """Wind blows 30% of the time at A and 50% at B, and has no site at C. The sun is the same everywhere."""
    wind = pd.DataFrame({"A": [0.2, 0.4], "B": [1.0, 0.0]}, pd.date_range("2030", periods=2, freq="h"))
    return one_plant(
        nodes=pd.DataFrame({"node": list("ABC"), "lon": [5.0, 6.0, 7.0], "lat": 52.0}),
        sources={
            "wind": {"carrier": "power", "nodes": ["A", "B"], "availability": wind, "existing": 1},
            "sun": {"carrier": "power", "availability": 0.1, "existing": 1},
            "gas": {"carrier": "power", "availability": {"A": 0.9, "B": 0.8, "C": 0.7}, "variable_cost": 50},
        },
        **changes,
    )


def test_the_map_of_capacity_factors_shades_the_outlines_that_there_are(tmp_path):
    square = {"type": "Polygon", "coordinates": [[[5.5, 51.5], [6.5, 51.5], [6.5, 52.5], [5.5, 52.5], [5.5, 51.5]]]}
    features = [{"type": "Feature", "properties": {"node": "B"}, "geometry": square}]
    (tmp_path / "b.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    figures = result_page(solved(windy(outlines=str(tmp_path / "b.geojson")))).figures()
    assert [key for key in figures if key.startswith("capacity_factor")] == ["capacity_factor_wind"]
    shaded = figures["capacity_factor_wind"]
    assert [tip.text for tip in shaded.tips] == ["A\n30.0%", "B\n50.0%"]
    assert (shaded.scale.low, shaded.scale.high) == approx((30, 50))
    corners = {shape.paint.colour: len(shape.paths[0]) for shape in shaded.shapes if shape.paint.colour in SHADES}
    assert corners[SHADES[-1]] == 5 < corners[SHADES[0]]


def test_capacity_factors_are_those_of_the_last_period():
    case = mesgrim.load(small_city(), overrides={"sources.wind.availability": by_period(0.2, 0.3, 0.4)})
    assert capacity_factors(case)["wind"].tolist() == approx([0.4, np.nan], nan_ok=True)


@pytest.mark.slow
def test_investments_are_counted_by_kind_and_period():
    # Lines of half the size: 1 MW, and then 3 MW, take one and then two more.
    results = [optimum(small_city(), changes) for changes in ({}, {"networks.line.unit_size": 1})]
    assert drawn(result_page(results[0]).figures()["units"]) == {"wind": [0, 1, 2], "line": [1, 0, 1]}
    compared = comparison_page(list(map(Run.of, results))).figures()
    assert drawn(compared["units"]) == {"wind": [3, 3], "line": [2, 3]}
    assert compared["units_by_period"].values.tolist() == [[1, 1, 3], [1, 1, 4]]


REGIONS = """\
case: case.yaml
samples: centre
uncertainties: {factor: {range: [0.5, 1.5], scale: sources.wind.capex}}
levers:
  region:
    north: {set: {sources.wind.availability: [0.5, 0.25], demand.power.load: [1, 1]}}
    south: {set: {sources.wind.availability: [0.25, 0.25], demand.power.load: [2, 0]}}
    both: {set: {sources.wind.availability: [0.5, 0.25], demand.power.load: [3, 1]}}
analysis: {whole: %s}
"""


def study_regions(folder, whole):
    wind = {"carrier": "power", "capex": "100 EUR/MW", "lifetime": 1}
    (folder / "case.yaml").write_text(json.dumps(one_plant(sources={"wind": wind}, discount_rate=0)))
    (folder / "study.yaml").write_text(REGIONS % whole)
    return mesgrim.study(folder / "study.yaml", out=folder / "out", threads=1)


@pytest.mark.slow
def test_regions_apart_are_set_against_the_whole_with_their_yields(tmp_path, monkeypatch):
    # The north needs 1 / 0.25 MW and the south 2 / 0.25. As one they need 3 / 0.5.
    pages = []
    monkeypatch.setattr("mesgrim.studies.conduct.write_page", lambda page, _: pages.append(page))
    table = study_regions(tmp_path, "both").tables["whole"]
    assert table[["wind_mw", "total_cost_eur"]].to_numpy() == approx(np.array([[12, 1200], [6, 600]]))
    assert pages[0].sections[0].blocks[0].lines == [
        "Planned apart, the 2 parts cost 600 EUR (100%) more than both as one."
    ]
    figures = pages[0].figures()
    assert drawn(figures["whole_mw"]) == {"wind": [12, 6]}
    assert drawn(figures["yield_by_region"]) == {"wind": [3285, 2190, 3285]}


def test_a_whole_that_is_no_choice_is_refused(tmp_path):
    with pytest.raises(mesgrim.InputError, match="No lever has the choice 'boht'"):
        study_regions(tmp_path, "boht")


def test_parts_are_summed_only_where_all_are_solved_and_other_demand_is_pointed_out():
    runs = pd.DataFrame({"region": ["a", "b", "all"] * 2, "target": [*"xxx", *"yyy"], "status": "optimal"})
    runs = runs.assign(total_cost_eur=[1, 2, 4] * 2, demand_mwh_per_year=[1, 1, 3] * 2)
    runs.loc[4, "status"] = "infeasible"
    table = regions.apart_and_as_one(runs, [], ["region", "target"], "all")
    assert regions.in_words(table, "all") == [
        "Planned apart under x, the 2 parts cost 1.00 EUR (25%) less than all as one. "
        "Their demand differs: 2.00 MWh against 3.00 MWh. A MWh of it costs 1.50 EUR against 1.33."
    ]


@pytest.mark.slow
def test_each_consumer_is_followed_along_the_front(tmp_path):
    # Two steps of 5 h. A MW costs 70 EUR at A and 170 at B; unserved, it costs 5 times the penalty for each step.
    # At 10 EUR/MWh only A's base load is worth serving. At 20 so is A's peak, and B's base load.
    load = pd.DataFrame({"A": [1, 3], "B": [1, 4]}, pd.date_range("2030", periods=2, freq="h", name="time"))
    load.to_csv(tmp_path / "load.csv")
    gas = {"carrier": "power", "capex": {"A": "70 EUR/MW", "B": "170 EUR/MW"}}
    demand = {"power": {"load": "load.csv", "unserved_cost": 1}}
    case = one_plant(nodes=["A", "B"], investment="upfront", time={"represents": "10 h"}, demand=demand)
    (tmp_path / "case.yaml").write_text(json.dumps(case | {"sources": {"gas": gas}}))
    (tmp_path / "study.yaml").write_text("case: case.yaml\nfront: {penalties: [10, 20]}\n")
    found = mesgrim.study(tmp_path / "study.yaml", out=tmp_path / "out", threads=1)
    assert "figure-consumers_eens_percent" in (found.folder / "report.html").read_text(encoding="utf-8")
    penalties = found.tables["front"].set_index("run")["penalty_eur_per_mwh"]
    _, eens, lolp, _ = consumers_section(found.tables["indicators"], penalties, Looks()).blocks
    assert drawn(eens) == {"A": [50, 0], "B": [100, 60]}
    assert drawn(lolp) == {"A": [50, 0], "B": [100, 50]}
    assert eens.series[0].x.tolist() == [0.01, 0.02]


def test_the_tables_by_node_are_in_the_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(mesgrim.Result, "_page", lambda _: "")
    folder = solved(valley(1)).save(tmp_path / "result")
    nodes, carriers, balances = (pd.read_csv(folder / f"{name}.csv") for name in by_node.COLUMNS)
    assert nodes["cost_eur_per_year"].tolist() == approx([30 * 8760, 8760])  # the line counts half at each end
    assert carriers["net_import_mwh_per_year"].tolist() == approx([-8760, 8760])
    tank = balances.set_index("technology").loc["tank"]
    assert (tank["supply_mwh_per_year"], tank["use_mwh_per_year"]) == approx((4380, 4380))


def test_the_maps_of_a_grid_are_told_apart_and_keep_to_their_frames():
    result = solved(valley(1))
    names = [f"cap.max_emissions={t} t,gas.variable_cost={eur}" for t in (70000, 60000) for eur in (50, 60)]
    maps = comparison_page([Run.of(result, name) for name in names]).figures()["maps"]
    # A title has 32 signs. The values take 10, which leaves 11 for each key.
    assert [label.text for label in maps.labels] == [
        f"…emissions={t} t,…able_cost={eur}" for t in (70000, 60000) for eur in (50, 60)
    ]
    circles = next(shape.paths for shape in maps.shapes if shape.name == "sun")
    for frame, circle in zip(maps.shapes[0].paths, circles, strict=True):
        assert circle == approx(circle.clip(frame.min(axis=0), frame.max(axis=0)))
