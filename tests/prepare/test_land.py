import hashlib
import json

import geopandas
import numpy as np
import pandas as pd
import pyproj
import pytest
import rasterio
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from mesgrim.errors import InputError
from mesgrim.prepare.land import land, land_survey
from mesgrim.prepare.land.corine import CLC_CODES
from mesgrim.prepare.land.coverage import coverage
from mesgrim.prepare.land.exclusions import split_buffer
from mesgrim.prepare.land.land_map import draw_land
from mesgrim.prepare.land.land_rules import read_land_rules
from mesgrim.prepare.record import StepRecord
from tests.prepare.samples import (
    ARABLE,
    NORTH,
    PASTURE,
    URBAN,
    WATER,
    WEST,
    cells,
    notes,
    prepare,
    table,
    write_raster,
    write_shapes,
)

SQUARE = {"A": cells(0, 0, 10, 10)}
AREAS = ["area_km2", "unknown_km2", "eligible_km2"]


@pytest.fixture(autouse=True)
def no_map(monkeypatch):
    """Drawing takes most of the time, so only the test of the map does it."""
    monkeypatch.setattr(land, "draw_land", lambda *arguments: None)


@pytest.fixture
def survey(tmp_path):
    """Run the step on arrays and shapes, or on files, and give the potentials."""

    def run(cover, regions=SQUARE, **options):
        cover = write_raster(tmp_path / "cover.tif", cover) if isinstance(cover, np.ndarray) else cover
        regions = write_shapes(tmp_path / "regions.gpkg", regions) if isinstance(regions, dict | list) else regions
        options = {"name_column": "name", **options}
        return table(prepare("land", tmp_path / "out", regions=regions, land_cover=cover, **options) / "potentials.csv")

    return run


def rows_of(*classes, dtype="uint8"):
    return np.repeat(np.array(classes)[:, None], 10, axis=1).astype(dtype)


def pasture(size=10):
    return np.full((size, size), PASTURE, "uint8")


def rule_file(folder, text):
    (folder / "rules.yaml").write_text(text)
    return folder / "rules.yaml"


@pytest.mark.parametrize(
    ("open_land", "water", "unknown", "dtype", "nodata"),
    [
        (18, 41, 255, "uint8", 255),
        (18, 41, 255, "uint8", None),
        (18, 41, 48, "uint8", None),
        (18, 41, 12, "uint8", 12),
        (18, 41, -128, "int8", None),
        (231, 512, 999, "uint16", None),
        (231, 512, -9999, "int32", -9999),
        (231, 512, np.nan, "float32", None),
        (18, 41, -3.4e38, "float32", None),
        (18, 41, 2**32 - 1, "uint32", None),
    ],
)
def test_no_data_is_unknown_land_in_every_encoding(survey, tmp_path, open_land, water, unknown, dtype, nodata):
    values = rows_of(*[open_land] * 5, *[water] * 3, unknown, unknown, dtype=dtype)
    found = survey(write_raster(tmp_path / "c.tif", values, nodata=nodata))
    assert found.loc["A"].to_dict() == pytest.approx(
        {"area_km2": 1, "unknown_km2": 0.2, "eligible_km2": 0.5, "wind": 2.5, "solar": 15}
    )
    assert pd.read_csv(tmp_path / "out/class_areas.csv").to_numpy().tolist() == [["A", 231, 0.5], ["A", 512, 0.3]]


@pytest.mark.parametrize(
    ("rules", "eligible", "wind", "solar"),
    [
        ("none", 1.0, 5, 30),
        ("moderate", 0.9, 4.5, 27),
        ("strict", 0.9, 5 * (0.4 * 0.6 + 0.3 * 0.4), 30 * (0.4 * 0.6 + 0.3 * 0.4 + 0.2 * 0.3)),
    ],
)
def test_bundled_rule_sets(survey, rules, eligible, wind, solar):
    found = survey(rows_of(*[PASTURE] * 4, *[ARABLE] * 3, URBAN, URBAN, WATER), rules=rules)
    assert found.loc["A", ["eligible_km2", "wind", "solar"]].tolist() == pytest.approx([eligible, wind, solar])


def test_strict_rules_give_the_published_national_areas(shared_data):
    published = pd.read_csv(shared_data.parent / "specs/national/suitability.csv", index_col=0)["available_km2"]
    km2 = published.reindex(range(len(CLC_CODES)), fill_value=0)
    strict, moderate = (read_land_rules(name, StepRecord("land")) for name in ("strict", "moderate"))
    assert km2 @ strict["solar"].suitability == pytest.approx(12_633, abs=1)
    assert km2 @ strict["wind"].suitability == pytest.approx(11_646, abs=1)
    assert km2 @ moderate["wind"].suitability == pytest.approx(32_147, abs=1)


def test_land_off_the_raster_is_unknown(survey, tmp_path):
    found = survey(pasture(), {"half": cells(5, 0, 15, 10), "off": cells(20, 0, 30, 10)})
    assert found[AREAS].to_numpy() == pytest.approx(np.array([[1, 0.5, 0.5], [1, 1, 0]]), abs=1e-5)
    assert "half: 50.0% is off the raster" in notes(tmp_path / "out")


def test_a_region_smaller_than_a_cell_keeps_its_area(survey):
    assert survey(pasture(), {"A": cells(0.1, 0.1, 0.3, 0.35)}).loc["A", "eligible_km2"] == pytest.approx(0.0005)


def test_south_up_raster(survey, tmp_path):
    south_up = rasterio.Affine(100, 0, WEST, 0, 100, NORTH - 1000)
    cover = write_raster(tmp_path / "c.tif", rows_of(*[WATER] * 7, *[PASTURE] * 3), transform=south_up)
    assert survey(cover, {"north": cells(0, 0, 10, 4)}).loc["north", "eligible_km2"] == pytest.approx(0.3)


@pytest.mark.parametrize(("name", "crs"), [("r.geojson", 4326), ("r.shp", 28992), ("r.gpkg", 3857)])
def test_regions_in_any_format_and_system(survey, tmp_path, name, crs):
    regions = write_shapes(tmp_path / name, {"Fryslân": cells(1, 1, 9, 9)}, to_crs=crs)
    assert survey(pasture(), regions).loc["Fryslân", "eligible_km2"] == pytest.approx(0.64, rel=1e-4)


@pytest.mark.parametrize("crs", [4326, 3857])
def test_areas_are_true_where_the_raster_distorts_them(survey, tmp_path, crs):
    region = shapely.box(5, 60, 7, 62)
    west, south, east, north = geopandas.GeoSeries([region], crs=4326).to_crs(crs).total_bounds
    transform = rasterio.Affine((east - west) / 200, 0, west, 0, (south - north) / 200, north)
    cover = write_raster(tmp_path / "c.tif", pasture(200), crs=f"EPSG:{crs}", transform=transform)
    found = survey(cover, write_shapes(tmp_path / "r.gpkg", {"A": region}, crs=4326))
    on_ellipsoid = pyproj.Geod(ellps="WGS84").geometry_area_perimeter(region.segmentize(0.01))[0] / 1e6
    assert found.loc["A", AREAS].tolist() == pytest.approx([on_ellipsoid, 0, on_ellipsoid], rel=1e-5, abs=0.01)


def test_overlapping_exclusions_count_once_and_leave_class_areas_alone(survey, tmp_path):
    one = write_shapes(tmp_path / "one.geojson", {"a": cells(-5, -5, 3, 15)}, to_crs=4326)
    other = write_shapes(tmp_path / "other.shp", {"b": cells(2, 0, 4.5, 10), "c": cells(2, 0, 4, 5)})
    assert survey(pasture(), exclude=[one, other]).loc["A", "eligible_km2"] == pytest.approx(0.55, rel=1e-4)
    assert table(tmp_path / "out/class_areas.csv")["km2"].tolist() == [1.0]


def test_buffers_are_metres_and_reach_in_from_outside(survey, tmp_path):
    mast = write_shapes(tmp_path / "mast.geojson", {"m": cells(0, 0, 10, 10).centroid}, to_crs=4326)
    park = write_shapes(tmp_path / "park.gpkg", {"p": cells(11, -20, 15, 30)})
    found = survey(pasture(), exclude=[f"{mast}:200", f"{park}:250"])
    assert found.loc["A", "eligible_km2"] == pytest.approx(1 - np.pi * 0.2**2 - 0.15, rel=2e-4)


@pytest.mark.parametrize(
    ("text", "path", "metres"),
    [
        ("a.shp", "a.shp", 0),
        ("a.shp:500", "a.shp", 500),
        ("C:/a.shp", "C:/a.shp", 0),
        ("C:/a.shp:2km", "C:/a.shp", 2e3),
    ],
)
def test_buffer_spelling(text, path, metres):
    found = split_buffer(text)
    assert (found[0].as_posix(), found[1]) == (path, metres)


@pytest.mark.parametrize(("window", "blocks"), [(1024, 250_000), (4, 250_000), (7, 12)])
def test_setback_reaches_across_borders_and_windows(survey, tmp_path, monkeypatch, window, blocks):
    monkeypatch.setattr(land_survey, "WINDOW_CELLS", window)
    monkeypatch.setattr(land, "_MOST_BLOCKS", blocks)
    rules = rule_file(
        tmp_path,
        "technologies:\n"
        "  wind: {density: 10, suitability: {231: 1}, setbacks: [{classes: [112], distance: 0.3 km}]}\n"
        "  solar: {density: 10 W/m2, suitability: {18: 50 %}}\n",
    )
    found = survey(rows_of(URBAN, *[PASTURE] * 10), {"A": cells(0, 1, 10, 11)}, rules=rules)
    assert found.loc["A", ["eligible_km2", "wind", "solar"]].tolist() == pytest.approx([1, 7, 5])


def test_names_stay_text_and_parts_of_a_region_are_joined(survey):
    shapes = [
        ("NA", cells(0, 0, 1, 10)),
        ("01", cells(1, 0, 3, 10)),
        ("1", cells(3, 0, 6, 10)),
        ("NA", cells(6, 0, 10, 10)),
    ]
    assert survey(pasture(), shapes)["area_km2"].to_dict() == pytest.approx({"NA": 0.5, "01": 0.2, "1": 0.3})


@pytest.mark.parametrize("encoding", ["UTF-8", "cp1252"])
def test_names_in_a_shapefile_that_does_not_state_its_encoding(survey, tmp_path, encoding):
    regions = geopandas.GeoDataFrame({"name": ["Fryslân"]}, geometry=[cells(0, 0, 10, 10)], crs=3035)
    regions.to_file(tmp_path / "r.shp", encoding=encoding)
    (tmp_path / "r.cpg").unlink()
    assert list(survey(pasture(), tmp_path / "r.shp").index) == ["Fryslân"]


def test_an_outline_that_crosses_itself_is_repaired(survey, tmp_path):
    corners = shapely.get_coordinates(cells(0, 0, 10, 10))
    assert survey(pasture(), {"A": shapely.Polygon(corners[[0, 2, 1, 3]])}).loc["A", "area_km2"] == pytest.approx(0.5)
    assert "repaired 1" in notes(tmp_path / "out")


@pytest.mark.filterwarnings("ignore:'crs' was not provided")
@pytest.mark.parametrize("name", ["r.shp", "r.gpkg", "r.geojson"])
def test_regions_without_a_system_are_refused_until_it_is_stated(survey, tmp_path, name):
    regions = write_shapes(tmp_path / name, SQUARE, crs=None)
    with pytest.raises(InputError, match="--regions-crs"):
        survey(pasture(), regions)
    with pytest.raises(InputError, match="--exclude-crs"):
        survey(pasture(), exclude=regions)
    assert survey(pasture(), regions, regions_crs="EPSG:3035").loc["A", "wind"] == pytest.approx(5)
    assert survey(pasture(), exclude=regions, exclude_crs="3035").loc["A", "wind"] == 0


@pytest.mark.parametrize("crs", [None, 'LOCAL_CS["unnamed",UNIT["metre",1]]', "EPSG:4326"])
def test_a_raster_without_a_usable_system_is_refused_until_it_is_stated(survey, tmp_path, crs):
    cover = write_raster(tmp_path / "c.tif", pasture(), crs=crs)
    with pytest.raises(InputError, match="--land-cover-crs"):
        survey(cover)
    assert survey(cover, land_cover_crs="EPSG:3035").loc["A", "wind"] == pytest.approx(5)


def test_layers_that_do_not_overlap_are_refused(survey, tmp_path):
    far = write_shapes(tmp_path / "far.gpkg", {"far": cells(500, 500, 510, 510)})
    with pytest.raises(InputError, match="does not overlap"):
        survey(pasture(), far)
    with pytest.raises(InputError, match=r"far\.gpkg.*does not overlap"):
        survey(pasture(), exclude=far)
    with pytest.raises(InputError, match="only no-data"):
        survey(rows_of(*[255] * 10))
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(("value", "dtype"), [(60, "uint8"), (18.5, "float32"), (300, "int16")])
def test_values_that_are_not_corine_codes_are_refused(survey, value, dtype):
    with pytest.raises(InputError, match=r"row 9, column 0.*not a CORINE code"):
        survey(rows_of(*[PASTURE] * 9, value, dtype=dtype))


def test_wrong_files_and_columns_are_refused(survey, tmp_path):
    (junk := tmp_path / "junk.gpkg").write_text("not a map")
    point = write_shapes(tmp_path / "point.gpkg", {"p": cells(0, 0, 10, 10).centroid})
    for layer in ("provinces", "towns"):
        two = write_shapes(tmp_path / "two.gpkg", SQUARE, layer=layer)
    for arguments, options, message in [
        ((junk,), {}, "cannot be read as a raster"),
        ((pasture(), junk), {}, "cannot be read as a vector"),
        ((pasture(), tmp_path / "absent.shp"), {}, "no such file"),
        ((pasture(), point), {}, "has no area"),
        ((pasture(), two), {}, "two.gpkg#provinces"),
        ((pasture(),), {"name_column": "nmae"}, "'name'"),
        ((pasture(),), {"exclude": point}, "only points or lines"),
        ((pasture(),), {"exclude": f"{point}:-5"}, "not a buffer"),
        ((pasture(),), {"rules": "strikt"}, "'strict'"),
        ((pasture(),), {"regions_crs": "Dutch grid"}, "not a coordinate system"),
    ]:
        with pytest.raises(InputError, match=message):
            survey(*arguments, **options)
    assert survey(pasture(), f"{two}#towns").loc["A", "area_km2"] == 1


def test_all_faults_of_a_rule_file_are_reported_together(survey, tmp_path):
    rules = rule_file(
        tmp_path,
        "technologies:\n  wind:\n    density: 5 MW\n    suitability: {231: 60, 18: 1, 299: 1}\n    setback: []\n"
        "  solar: {density: 30, suitability: all, setbacks: [{classes: [112], distance: 500}]}\n",
    )
    with pytest.raises(InputError) as refused:
        survey(pasture(), rules=rules)
    assert len(refused.value.faults) == 6
    for expected in ("line 3", "60 is out of range", "listed twice", "'299' is not", "'setbacks'", "distance"):
        assert expected in str(refused.value)


def test_outputs_progress_and_record(tmp_path, monkeypatch):
    monkeypatch.setattr(land, "draw_land", draw_land)
    cover, regions = write_raster(tmp_path / "c.tif", pasture()), write_shapes(tmp_path / "r.gpkg", SQUARE)
    seen = []
    options = land.LandOptions(regions=regions, name_column="name", land_cover=cover)
    land.prepare_land(options, out := tmp_path / "out", progress=lambda *update: seen.append(update))
    assert seen[-1] == ("A", pytest.approx(1))
    assert (out / "potentials.csv").read_text().startswith("node,area_km2,unknown_km2,eligible_km2,wind,solar\n")
    assert (out / "class_areas.csv").read_text().startswith("node,clc_code,km2\n")
    assert (out / "map.png").read_bytes().startswith(b"\x89PNG")
    record = json.loads((out / "record.json").read_text())
    assert {"file": str(cover), "sha256": hashlib.sha256(cover.read_bytes()).hexdigest()} in record["inputs"]
    assert record["settings"]["technologies"]["wind"]["density"] == "5 MW/km2"


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.lists(st.tuples(*[st.integers(0, 20).map(lambda quarter: quarter / 4)] * 2), min_size=3, max_size=9))
def test_coverage_equals_the_intersection_with_each_cell(corners):
    shape = shapely.make_valid(shapely.Polygon(np.add(corners, (7, 3))))
    column, row = np.meshgrid(range(7, 12), range(3, 8))
    expected = shapely.area(shapely.intersection(shapely.box(column, row, column + 1, row + 1), shape))
    assert coverage(shape, range(3, 8), range(7, 12)) == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize("raster", ["clc_aachen.tif", "clc_aachen_south_up.tif"])
def test_class_areas_of_zuid_limburg(survey, shared_data, tmp_path, raster):
    geo = shared_data / "geo"
    found = survey(geo / raster, geo / "res_regions_2022.gpkg", name_column="region")
    expected = pd.read_csv(geo / "zuid_limburg_class_areas.csv", index_col="clc_code")["km2_exact"]
    km2 = table(tmp_path / "out/class_areas.csv").loc["Zuid-Limburg"].set_index("clc_code")["km2"]
    assert km2.to_dict() == pytest.approx(expected.to_dict(), rel=0.005)
    assert found.loc["Zuid-Limburg", ["area_km2", "unknown_km2"]].tolist() == pytest.approx([660.96, 15.21], abs=0.01)


def test_natura_2000_in_zuid_limburg(survey, shared_data, tmp_path):
    geo, kilometres = shared_data / "geo", rasterio.Affine(1000, 0, 3_990_000, 0, -1000, 3_140_000)
    regions = geopandas.read_file(geo / "res_regions_2022.gpkg").set_index("region").to_crs(3035).geometry
    cover = write_raster(tmp_path / "c.tif", pasture(100), transform=kilometres)
    found = survey(cover, {"A": regions["Zuid-Limburg"]}, exclude=geo / "natura2000_nl_2013.gpkg").loc["A"]
    assert found["area_km2"] - found["eligible_km2"] == pytest.approx(46.14, abs=0.01)
