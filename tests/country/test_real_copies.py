"""Real files of the sources. Expected values are the publishers' own."""

import runpy
import sys
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

import pandas as pd
import pytest

import mesgrim
from mesgrim.cli import main
from mesgrim.prepare.country import land
from mesgrim.prepare.country.build import run_steps
from mesgrim.prepare.country.plant_list import standing_plants
from mesgrim.prepare.country.settings import CountrySettings
from mesgrim.prepare.country.step import Step
from mesgrim.prepare.record import StepRecord
from mesgrim.prepare.sources import cbs, maps, prices
from mesgrim.prepare.sources.pins import PINS
from mesgrim.prepare.sources.store import Store
from scripts import check_sources
from tests.country.server import mirror, zipped
from tests.prepare.samples import table

BACKCAST = Path(__file__).parents[2] / "scripts/backcast.py"


def real_copies(shared_data, year):
    """Answer each address with the copy of its file, packed as the publisher packs it."""
    sources = {source.url.partition("://")[2]: source for source in check_sources.samples(year)}

    def answer(request):
        if request in sources and (file := shared_data / sources[request].path).is_file():
            return zipped(member, file.read_bytes()) if (member := sources[request].member) else file.read_bytes()

    return answer


def init(folder, shared_data, options):
    assert main(["init", str(folder), *options.split(), "--from-folder", str(shared_data)]) == 0
    return folder


def test_the_pins_are_those_of_the_manifest(shared_data):
    manifest = pd.read_csv(shared_data / "open/MANIFEST.tsv", sep="\t", index_col="file")["sha256"]
    held = {f"open/{file}": digest for file, digest in manifest.items() if f"open/{file}" in PINS}
    assert len(held) > 25 and held.items() <= PINS.items()


def test_real_files_come_through_a_mirror(shared_data, tmp_path):
    with mirror(real_copies(shared_data, 2024), tmp_path):
        store = Store()
        assert store.get(cbs.capacities(2024)).loc["wind_offshore", "end"] == 4748
        assert store.get(prices.co2(2024)).mean() == pytest.approx(64.8, abs=0.05)
        assert store.get(prices.dollars_per_euro(2024)).mean() == pytest.approx(1.082, abs=0.001)
        assert store.get(prices.technology_costs(2025)).loc[("gas", "fuel"), "value"] == pytest.approx(42.9, abs=0.05)


def test_no_request_to_cbs_reaches_its_limit_of_rows(shared_data):
    requests = [source for source in check_sources.samples(2024) if source.publisher.key == "cbs"]
    assert len(requests) >= 4
    for source in requests:
        rows = (pd.read_csv if source.path.endswith(".csv") else pd.read_json)(shared_data / source.path)
        for condition in parse_qs(urlsplit(source.url).query).get("$filter", ()):
            rows = rows.query(condition.replace(" eq ", " == "))
        assert 0 < len(rows) < 10_000


@pytest.mark.slow
@pytest.mark.parametrize(
    ("country", "technology", "year", "published_mw"),
    [("GB", "pumped_hydro", 2024, 2828), ("FR", "nuclear", 2030, 61_370)],
)
def test_the_list_of_plants_is_corrected(shared_data, tmp_path, country, technology, year, published_mw):
    settings = CountrySettings(country=country, year=2024, level=0, from_folder=str(shared_data))
    run_steps(tmp_path, settings, ["regions"], print)
    plants = standing_plants(Step(settings, Store(folder=shared_data), StepRecord(""), tmp_path, tmp_path))
    standing = plants[(plants["technology"] == technology) & (plants["closes"] > year)]
    assert standing["capacity"].sum() == pytest.approx(published_mw, rel=0.02)


@pytest.mark.slow
def test_the_check_of_sources_tells_what_works(shared_data, tmp_path, capsys):
    with mirror(real_copies(shared_data, 2024), tmp_path):
        assert check_sources.main(["--year=2024", "--only=cbs", "--only=gridkit", "--only=pypsa-eur"]) == 0
        assert check_sources.main(["--year=2024", "--only=open-meteo"]) == 1
    assert "0 of 2 sources work" in capsys.readouterr().out


@pytest.mark.slow
def test_land_on_a_real_raster(shared_data, tmp_path):
    """Feijen (2021) has 718 MW of wind and 5,509 of solar, on another edition, and this raster misses 2%."""
    (corine := tmp_path / maps.CORINE.path).parent.mkdir(parents=True)
    corine.symlink_to(shared_data / "geo/clc_aachen.tif")
    for name in ("regions", "plants"):
        (tmp_path / name).mkdir()
    region = Store(folder=shared_data).first(*maps.RES).loc[["ES30"]].assign(node="Zuid-Limburg")
    region.to_file(tmp_path / "regions/shapes.geojson")
    (tmp_path / "regions/nodes.csv").write_text("node,sea_km2\nZuid-Limburg,0\n")
    (tmp_path / "plants/plants.csv").write_text("node,technology,capacity\nZuid-Limburg,solar,1\n")
    step = Step(CountrySettings(country="NL", year=2024), Store(folder=tmp_path), StepRecord(""), tmp_path, tmp_path)
    potentials = land.make(step)["potentials.csv"].iloc[0]
    assert potentials[["wind_onshore", "solar"]].tolist() == pytest.approx([718, 5509], rel=0.05)


@pytest.mark.slow
def test_the_netherlands_builds_and_solves_every_scenario(shared_data, tmp_path):
    case = init(tmp_path / "nl", shared_data, "--country NL --year 2024")
    used = table(case / "plants/totals.csv")["used_mw"]
    assert used[["wind_onshore", "wind_offshore", "solar", "nuclear"]].tolist() == [6955, 4748, 24772, 485]
    assert table(case / "grid/neighbours.csv")["measured_net_import_twh"].sum() == pytest.approx(20.0 - 24.2, abs=0.1)
    for scenario in ("today", "2030", "2050"):
        result = mesgrim.solve(mesgrim.load(case, scenario=scenario, hours="2520:2544", step=3), solver="highs")
        assert result.status == "optimal" and result.summary["unserved_mwh_per_year"] < 1


@pytest.mark.slow
def test_a_year_whose_peaks_size_its_plants_settles_without_starting_again(shared_data, tmp_path, caplog):
    case = mesgrim.load(init(tmp_path / "nl", shared_data, "--country NL --year 2024"), scenario="2030")
    with caplog.at_level("DEBUG", "mesgrim.staircase"):
        result = mesgrim.solve(case, solver="staircase", threads=1)
    assert result.status == "optimal" and result.summary["iterations"] < 100
    assert "solving" in caplog.text and "stalled" not in caplog.text


@pytest.mark.slow
@pytest.mark.parametrize("country", ["BE", "PT"])
def test_a_country_of_2016_solves_today(shared_data, tmp_path, country):
    case = init(tmp_path / country, shared_data, f"--country {country} --year 2016")
    result = mesgrim.solve(mesgrim.load(case, scenario="today", step=24), solver="highs")
    assert result.status == "optimal" and result.summary["unserved_mwh_per_year"] < 1


@pytest.mark.slow
def test_the_backcast_of_2024_meets_its_aims(shared_data, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["backcast.py", str(shared_data), str(tmp_path), "--year", "2024"])
    runpy.run_path(str(BACKCAST), run_name="__main__")
    model = table(tmp_path / "validation.csv")["model"]
    aims = {"wind_onshore": (17.7, 0.1), "wind_offshore": (15.2, 0.1), "solar": (21.8, 0.1), "coal": (9.6, 0.3)}
    for name, (observed, within) in (aims | {"gas": (43.2, 0.15), "mean_price": (77.3, 0.15)}).items():
        assert model[name] == pytest.approx(observed, rel=within)


@pytest.mark.slow
def test_the_thesis_gets_the_calm_days_of_2015(shared_data, tmp_path):
    case = init(tmp_path / "thesis", shared_data, "--knmi-year 2015")
    wind, published = table(case / "wind.csv"), table(case / "regions.csv")["mean_wind_cf"]
    assert wind.index[0] == table(case / "demand.csv").index[0] == "2015-01-01T00:00Z"
    assert wind.mean().to_dict() == pytest.approx(published.to_dict(), abs=1e-3)
    assert mesgrim.load(case, hours="seasons").data["source_availability"].sel(source="wind").mean() < 0.2


@pytest.mark.slow
def test_the_thesis_takes_knmis_own_files_through_a_mirror(shared_data, tmp_path, capsys):
    files = {file.name: file.read_bytes() for file in (shared_data / "timeseries/knmi").glob("uurgeg_2[36]*.zip")}
    with mirror(lambda request: files.get(request.rpartition("/")[2]), tmp_path / "cache"):
        assert main(["init", str(tmp_path / "thesis"), "--knmi-year", "2015"]) == 0
    assert "no whole 2015 for station 210" in capsys.readouterr().out
    assert PINS["open/knmi/uurgeg_260_2011-2020.zip"] in (tmp_path / "thesis/SOURCES.md").read_text("utf-8")
    assert len(table(tmp_path / "thesis/solar.csv")) == 8760


@pytest.mark.slow
def test_an_island_that_the_list_of_plants_lacks(shared_data, tmp_path):
    settings = CountrySettings(country="CY", year=2023, from_folder=str(shared_data))
    run_steps(tmp_path, settings, ["regions", "plants", "land"], print)
    assert list(table(tmp_path / "land/potentials.csv").index) == ["Cyprus"]
    assert not table(tmp_path / "plants/totals.csv")["used_mw"].any()
