import json

import pandas as pd
import pytest
import shapely

from mesgrim.errors import InputError
from tests.prepare.samples import cells, notes, prepare, table, write_shapes


@pytest.fixture
def connect(tmp_path):
    """Run the step, and give the length of each edge."""

    def run(shapes, columns=None, **options):
        regions = write_shapes(tmp_path / "r.gpkg", shapes, **(columns or {}))
        edges = table(
            prepare("regions", tmp_path / "out", regions=regions, name_column="name", **options) / "edges.csv"
        )
        return {start + end: km for start, end, km in edges.itertuples()}

    return run


def test_regions_that_meet_in_a_corner_are_not_neighbours(connect, tmp_path):
    quarters = {"A": cells(-50, -50, 50, 50), "B": cells(50, -50, 150, 50)}
    quarters |= {"C": cells(-50, 50, 50, 150), "D": cells(50, 50, 150, 150)}
    edges = connect(quarters, {"people": [1, 1, 2, 4]}, share_column="people")
    assert edges == {"AB": 10, "AC": 10, "BD": 10, "CD": 10}
    nodes = table(tmp_path / "out/nodes.csv")
    assert nodes.loc["A"].tolist() == pytest.approx([10, 52, 100, 0.125])
    outlines = json.loads((tmp_path / "out/outlines.geojson").read_text())
    assert [feature["properties"] for feature in outlines["features"]] == [{"node": name} for name in "ABCD"]


def test_islands_are_joined_across_the_narrowest_water(connect, tmp_path):
    shapes = {"A": cells(0, 0, 100, 100), "B": cells(100, 0, 200, 100)}
    shapes |= {"C": cells(250, 0, 270, 100), "D": cells(280, 0, 300, 100), "E": cells(-50, 0, -30, 100)}
    assert connect(shapes) == {"AB": 10, "AE": 9, "BC": 11, "CD": 3}
    assert "B and C are joined across 5 km" in notes(tmp_path / "out")


def test_short_borders_and_slivers(connect, tmp_path):
    shapes = {"A": cells(0, 0, 100, 100), "B": cells(100, 0, 200, 105), "C": cells(0, 100.2, 100, 200)}
    assert set(connect(shapes)) == {"AB", "BC"}
    assert set(connect(shapes, tolerance_m=30)) == {"AB", "AC", "BC"}
    assert set(connect(shapes, tolerance_m=30, min_border_km=1)) == {"AB", "AC"}


def test_an_enclave_and_a_lone_region(connect, tmp_path):
    town = cells(40, 40, 60, 60)
    assert connect({"A": shapely.difference(cells(0, 0, 100, 100), town), "B": town}) == {"AB": 0.01}
    assert "nearly free" in notes(tmp_path / "out")
    assert connect({"A": town}) == {}


def test_overlaps_are_reported_and_gaps_in_the_shares_refused(connect, tmp_path):
    shapes = {"country": cells(0, 0, 100, 100), "province": cells(0, 0, 50, 100)}
    connect(shapes)
    assert "Regions overlap" in notes(tmp_path / "out")
    with pytest.raises(InputError, match=r"province.*missing"):
        connect(shapes, {"people": [1, None]}, share_column="people")


def test_the_dutch_regions(shared_data, tmp_path):
    geo = shared_data / "geo"
    out = prepare("regions", tmp_path / "out", regions=geo / "res_regions_2022.gpkg", name_column="region")
    nodes, expected = table(out / "nodes.csv"), table(geo / "res_nodes.csv")
    assert list(nodes.index) == list(expected.index)
    assert nodes[["lon", "lat"]].to_numpy() == pytest.approx(expected[["lon", "lat"]].to_numpy(), abs=1e-4)
    assert nodes["area_km2"].to_numpy() == pytest.approx(expected["area_km2"].to_numpy(), abs=0.02)
    edges, expected = (
        {" / ".join(sorted(row[:2])): row[2] for row in pd.read_csv(path).to_numpy()}
        for path in (out / "edges.csv", geo / "res_edges.csv")
    )
    assert len(edges) == 67
    assert edges == pytest.approx(expected, abs=0.011)
