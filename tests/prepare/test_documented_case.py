"""The case in docs/prepare.md reads the tables of the four steps as they are."""

import re
from pathlib import Path

import numpy as np
import pytest

import mesgrim
from tests.prepare.samples import PASTURE, cells, prepare, write_cutout, write_raster, write_shapes

PAGE = Path(__file__).parents[2] / "docs/prepare.md"


def test_the_documented_case_reads_every_step(tmp_path):
    shapes = {"NA": cells(0, 0, 10, 10), "=Fryslân, 01": cells(10, 0, 20, 10)}
    regions = {"regions": write_shapes(tmp_path / "r.gpkg", shapes, people=[1, 3]), "name_column": "name"}
    cover = write_raster(tmp_path / "l.tif", np.full((10, 20), PASTURE, "uint8"))
    cutout = write_cutout(tmp_path / "c.nc", np.full((3, 2, 2), 20))
    nodes = prepare("regions", tmp_path / "regions", share_column="people", **regions) / "nodes.csv"
    land = prepare("land", tmp_path / "land", land_cover=cover, **regions)
    temperature = prepare("weather", tmp_path / "weather", cutout=cutout, land=land) / "temperature.csv"
    profile = {"temperature": temperature, "household_share": 0, "commerce_share": 0, "zone": "UTC"}
    prepare("demand", tmp_path / "demand", total="electricity=105.12GWh", nodes=nodes, **profile)
    (tmp_path / "case.yaml").write_text(re.search(r"```yaml\n(.*?)```", PAGE.read_text("utf-8"), re.DOTALL)[1])

    result = mesgrim.solve(mesgrim.load(tmp_path, overrides={"discount_rate": 0}))

    # The turbines run flat out. Each node fits 5 MW; they need 3 and 9, so 2 MW cross 1 km and 2 go unserved.
    expected = 10 * 1_100_000 / 25 + 2 * 1000 / 40 + 2 * 8760 * 3000
    assert result.summary["total_cost_eur"] == pytest.approx(expected, rel=1e-7)
