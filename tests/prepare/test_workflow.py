"""Real Snakemake, from generated raw files to the comparison page."""

import json
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from tests.prepare.samples import PASTURE, WATER, cells, knmi_text, write_raster, write_shapes

SCRIPTS = Path(__file__).parents[2] / "scripts"
TEMPLATE = """
format: 1
nodes: regions.csv
carriers: [electricity]
discount_rate: 0
demand:
  electricity: {load: {profile: "demand.csv:electricity", share: "regions.csv:demand_share"}}
sources:
  wind: {carrier: electricity, availability: wind.csv, capex: 1000 EUR/kW, lifetime: 20}
  solar: {carrier: electricity, availability: solar.csv, capex: 1000 EUR/kW, lifetime: 20}
  gas: {carrier: electricity, variable_cost: 100}
networks:
  grid: {carrier: electricity, edges: edges.csv, capex: 1 EUR/kW/km, lifetime: 20}
scenarios:
  land: {sources.wind.max_capacity: "regions.csv:wind_potential_mw"}
"""
SETTINGS = {
    "out": "my study",
    "template": "template.yaml",
    "regions": {"regions": "regions.gpkg", "name-column": "name", "share-column": "people"},
    "land": {"land-cover": "cover.tif", "exclude": ["park.shp:100"], "rules": "moderate"},
    "weather": {"knmi": "knmi", "turbine": "turbine.yaml", "roughness": 0.1},
    "demand": {"series": ["electricity=load.csv:mw"]},
    "scenarios": ["base", "land"],
}
AFTER_THE_CASE = {"case", "solve", "compare"}


def write_raw_files(folder):
    write_shapes(folder / "regions.gpkg", {"West": cells(0, 0, 10, 10), "East": cells(10, 0, 20, 10)}, people=[1, 3])
    write_raster(folder / "cover.tif", np.repeat([[PASTURE] * 10 + [WATER] * 10], 10, axis=0).astype("uint8"))
    write_shapes(folder / "park.shp", {"park": cells(-5, -5, 1, 15)})
    (folder / "knmi").mkdir()
    rows = [(901, 20150101, hour, 100, 50, 0) for hour in (1, 2, 3)]
    (folder / "knmi/901.txt").write_text(knmi_text(rows, stations=[(901, 10, 52)]), newline="")
    (folder / "turbine.yaml").write_text("V: [0, 30]\nPOW: [0, 1]\nHUB_HEIGHT: 100\n")
    write_load(folder, 8)
    (folder / "template.yaml").write_text(TEMPLATE)


def write_load(folder, mw):
    hours = pd.date_range("2015-01-01", periods=3, freq="h")
    pd.DataFrame({"time": hours, "mw": mw}).to_csv(folder / "load.csv", index=False)


def snakemake(folder, *flags, **changes):
    """Give the rules that ran, or would."""
    (folder / "settings.json").write_text(json.dumps(SETTINGS | changes))
    command = [sys.executable, "-m", "snakemake", "-s", SCRIPTS / "Snakefile", "--cores", "1", *flags]
    done = subprocess.run([*command, "--configfile", "settings.json"], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return set(re.findall(r"^(?:local)?rule (\w+):", done.stdout + done.stderr, re.MULTILINE))


def costs(folder):
    summaries = (folder / "my study/runs" / name / "summary.json" for name in SETTINGS["scenarios"])
    return [json.loads(path.read_text())["total_cost_eur"] for path in summaries]


@pytest.mark.slow
def test_raw_files_become_a_comparison_and_a_change_reruns_only_what_follows_it(tmp_path):
    write_raw_files(tmp_path)
    assert snakemake(tmp_path) == {"regions", "land", "weather", "demand"} | AFTER_THE_CASE
    # Wind runs at 0.5 and costs 50,000 EUR/MW a year. Unlimited, 16 MW serve all 8 MW. The 0.8 km2 of open pasture
    # hold 4 MW, which serve the 2 MW of West, and East burns gas.
    assert costs(tmp_path) == pytest.approx([16 * 50_000, 4 * 50_000 + 6 * 8760 * 100], rel=1e-4)
    assert "land" in (tmp_path / "my study/comparison.html").read_text("utf-8")

    write_load(tmp_path, 4)
    assert snakemake(tmp_path, "--dry-run") == {"demand"} | AFTER_THE_CASE


@pytest.mark.slow
def test_each_kind_of_change(tmp_path):
    write_raw_files(tmp_path)
    snakemake(tmp_path)
    assert snakemake(tmp_path) == set()
    assert snakemake(tmp_path, "--dry-run", run={"gap": 1e-5}) == {"solve", "compare"}
    assert snakemake(tmp_path, "--dry-run", weather=SETTINGS["weather"] | {"tilt": 20}) == {"weather"} | AFTER_THE_CASE
    write_shapes(tmp_path / "park.shp", {"park": cells(-5, -5, 5, 15)})
    assert snakemake(tmp_path) == {"land"} | AFTER_THE_CASE
    assert costs(tmp_path)[1] == pytest.approx(2 * 50_000 + 7 * 8760 * 100, rel=1e-4)


@pytest.mark.slow
def test_a_folder_of_the_user_is_never_replaced(tmp_path):
    (tmp_path / "weather").mkdir()
    (tmp_path / "weather/mine.txt").write_text("raw")
    with pytest.raises(AssertionError, match="did not write weather"):
        snakemake(tmp_path, out=".")
    assert (tmp_path / "weather/mine.txt").exists()
