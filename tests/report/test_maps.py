import json

import numpy as np
import pandas as pd
import pytest
from matplotlib.path import Path

import mesgrim
from mesgrim.report import backdrop, result_page
from mesgrim.report.layout import Layout, lay_out
from mesgrim.report.names import Box, place_names
from tests.report.samples import PLANT, with_nodes
from tests.results.examples import one_plant, solved


def on_land(layout, point):
    return any(Path(ring).contains_point(point) for ring in layout.ground[0].paths)


def square(node, x, y, size=1):
    ring = [[x, y], [x + size, y], [x + size, y + size], [x, y + size], [x, y]]
    return {"properties": {"node": node}, "geometry": {"type": "Polygon", "coordinates": [ring]}}


def outlined(folder, features):
    (folder / "outlines.geojson").write_text(json.dumps({"features": features}))
    return one_plant(nodes=["A", "B"], sources=PLANT, outlines=str(folder / "outlines.geojson"))


@pytest.mark.parametrize(
    ("land", "sea"),
    [((5.12, 52.09), (3.5, 53.0)), ((36.8, -1.3), (43, -4)), ((178.0, -17.8), (-178.0, -22.0)), ((60, 56), (2, 56))],
    ids=["Utrecht", "Nairobi", "Fiji", "Urals"],
)
def test_nodes_fall_on_land_or_at_sea_as_they_should(tmp_path, land, sea):
    layout = lay_out(mesgrim.load(with_nodes(tmp_path, [land, sea])))
    assert on_land(layout, layout.places["A"])
    assert not on_land(layout, layout.places["B"])


def test_the_map_does_not_break_at_the_180th_meridian():
    points = np.array([[179.0, 0], [-179.0, 0]])
    frame = backdrop.Projection.around(points)
    assert frame.degrees == pytest.approx(1)
    assert frame.project(points)[:, 0] == pytest.approx([-1, 1])


def test_outlines_are_drawn_and_place_nodes_without_coordinates(tmp_path):
    layout = lay_out(mesgrim.load(outlined(tmp_path, [square("A", -1, -0.5), square("B", 0, -0.5)])))
    assert len(layout.ground[1].paths) == 2
    assert np.array(list(layout.places.values())) == pytest.approx(np.array([[-0.5, 0], [0.5, 0]]))


@pytest.mark.parametrize(
    ("feature", "problem"),
    [
        (square("A", 155_000, 463_000, 1000), "not degrees"),
        ({"geometry": None}, "no polygon"),
        ({"geometry": {"type": "Polygon", "coordinates": [[["a", "b"]]]}}, "not valid GeoJSON"),
        (7, "not valid GeoJSON"),
    ],
)
def test_unusable_outlines_are_named_on_the_page(tmp_path, feature, problem):
    (section,) = (each for each in result_page(solved(outlined(tmp_path, [feature]))).sections if each.title == "Map")
    assert problem in section.blocks[0].title
    assert "schematic" in section.blocks[1].caption


def test_detailed_outlines_are_thinned():
    angles = np.linspace(0, 2 * np.pi, 500_000)
    (ring,) = backdrop.thinned([np.column_stack([np.cos(angles), np.sin(angles)])])
    assert 1000 < len(ring) < 5000


def test_the_area_of_a_circle_follows_the_capacity(hand):
    drawing = result_page(hand).figures()["map"]
    area = {}
    for shape in (shape for shape in drawing.shapes if shape.name):
        x, y = shape.paths[0].T
        area[shape.name] = abs(x @ np.roll(y, 1) - y @ np.roll(x, 1))
    assert area["chp (gas in)"] / area["wind"] == pytest.approx(20 / 30, rel=0.01)
    assert area["battery"] / area["wind"] == pytest.approx(4 / 30, rel=0.01)


@pytest.mark.parametrize("seed", range(8))
def test_a_name_can_only_be_read_as_that_of_its_own_circle(seed):
    rng = np.random.default_rng(seed)
    places = dict(
        zip(["North", "Middle", "South", "Suburb", "Harbour", "X"], rng.uniform(-0.6, 0.6, (6, 2)), strict=True)
    )
    radii, layout = pd.Series(rng.uniform(0.03, 0.24, 6), list(places)), Layout(places, (-1.27, 1.27, -1.27, 1.27))
    shapes, labels = place_names(layout, radii)
    assert {label.text for label in labels} == set(places)
    for label in labels:
        box = Box.of(layout, label)
        gaps = pd.Series({node: box.distance(place) for node, place in places.items()}) - radii
        assert gaps.min() > 0
        starts = [start for shape in shapes for start, end in shape.paths if box.distance(end) < 0.02]
        if not any(np.linalg.norm(start - places[label.text]) < radii[label.text] for start in starts):
            assert gaps.idxmin() == label.text
        assert sum(box.overlaps(Box.of(layout, other)) for other in labels) == 1


@pytest.mark.slow
def test_a_large_grid_is_listed_apart_and_its_transformers_get_no_map(tmp_path):
    (tmp_path / "nodes.csv").write_text("node,lon,lat\nA,5,52\nB,5,52\nC,6,53\n")
    networks = {
        name: {"carrier": "power", "edges": [{"from": "A", "to": to, "length_km": 0}], "existing": 1e4}
        for name, to in (("transformer", "B"), ("line", "C"))
    }
    case = one_plant(nodes=str(tmp_path / "nodes.csv"), sources=PLANT, networks=networks)
    figures = solved(case).figures
    assert "map_line" in figures and "map_transformer" not in figures
    assert "network_capacities" in figures
