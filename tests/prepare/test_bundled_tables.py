import hashlib
import json
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from mesgrim.bundled import DATA
from tests.prepare.samples import table

FOLDER = DATA / "netherlands"
SERIES = ("wind.csv", "solar.csv", "demand.csv")


def test_the_tables_are_those_that_the_script_wrote():
    for name, digest in json.loads((FOLDER / "record.json").read_text())["tables"].items():
        assert hashlib.sha256((FOLDER / name).read_bytes().replace(b"\r\n", b"\n")).hexdigest() == digest


def test_each_region_has_its_published_means():
    published = table(FOLDER / "published/regions.csv")
    for technology in ("wind", "solar"):
        series = table(FOLDER / f"{technology}.csv")
        assert series.mean().to_dict() == pytest.approx(published[f"mean_{technology}_cf"].to_dict(), abs=1e-6)
        assert ((series == 0) | ((series >= 0.001) & (series <= 1))).all(axis=None)


def test_demand_has_the_published_totals():
    demand = table(FOLDER / "demand.csv")
    assert (len(demand), demand.index[0], demand.index[-1]) == (8760, "2012-01-01T00:00Z", "2012-12-30T23:00Z")
    assert (demand.sum() / 1e6).to_dict() == pytest.approx({"electricity": 236, "heat": 77.8, "hydrogen": 113})
    assert table(FOLDER / "regions.csv")["demand_share"].sum() == pytest.approx(1, abs=1e-10)


@pytest.mark.slow
def test_the_script_rebuilds_the_tables(tmp_path):
    script = Path(__file__).parents[2] / "scripts/build_netherlands.py"
    subprocess.run([sys.executable, script, "--out", tmp_path], check=True)
    for name in SERIES:
        pd.testing.assert_frame_equal(table(tmp_path / name), table(FOLDER / name), atol=2e-3, rtol=0)
