"""The whole way from the services' replies to a solved case. The values follow by hand from world.py."""

import hashlib
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import mesgrim
from mesgrim.cli import main
from mesgrim.prepare.country.build import run_steps
from mesgrim.prepare.country.settings import CountrySettings
from tests.country import world
from tests.prepare.samples import table

SOUTH = "South <b>"


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    folder = tmp_path_factory.mktemp("country")
    with world.served(folder / "cache"):
        assert main(["init", str(folder / "case"), "--country", "be", "--year", "2023"]) == 0
    return folder / "case"


@pytest.fixture
def again(case, tmp_path):
    """Run steps on a copy, from the cache, with other settings."""

    def run(*steps, **settings):
        if not (tmp_path / "case").exists():
            shutil.copytree(case, tmp_path / "case")
        (tmp_path / "case/country.yaml").write_text(json.dumps({"country": "BE", "year": 2023} | settings))
        with world.served(case.parent / "cache") as asked:
            status = main(["prepare", "country", str(tmp_path / "case"), *(f"--step={step}" for step in steps)])
        assert not asked
        return tmp_path / "case" if status == 0 else status

    return run


def test_regions_have_their_people_and_their_sea(case):
    nodes = table(case / "regions/nodes.csv")
    assert nodes["demand_share"].to_dict() == {"North": 0.75, SOUTH: 0.25}
    # Half a degree by a quarter, at 51 degrees north: 35.2 by 27.8 km.
    assert list(nodes["sea_km2"]) == pytest.approx([980, 980], rel=0.03)


def test_plants_are_those_of_the_year_and_meet_the_totals(case):
    plants = pd.read_csv(case / "plants/plants.csv").set_index(["technology", "node"])
    assert plants["capacity"].to_dict() == {
        ("ccgt", "North"): 600,
        ("gas_chp", "North"): 150,
        ("gas_chp", SOUTH): 50,
        ("coal", "North"): 100,
        ("nuclear", SOUTH): 200,
        ("wind_onshore", SOUTH): 200,
        ("wind_offshore", "North"): 50,
        ("solar", "North"): 300,
        ("solar", SOUTH): 100,
    }
    assert plants.loc[("ccgt", "North"), ["closes", "efficiency"]].tolist() == [2050, 0.58]
    assert plants.loc[("coal", "North"), "closes"] == 2024
    assert table(case / "plants/hydro.csv").loc[SOUTH].tolist() == [40, 60, 50, 30_000, 400]


def test_land_leaves_out_the_protected_sites(case):
    nodes, potentials = table(case / "regions/nodes.csv"), table(case / "land/potentials.csv")
    per_km2 = potentials["solar"] / (nodes["area_km2"] - [100, 0])
    assert per_km2["North"] == pytest.approx(per_km2[SOUTH], rel=1e-3)
    assert list(potentials["wind_offshore"]) == list(2 * nodes["sea_km2"])


def test_wind_and_solar_give_the_reported_output_with_a_growing_fleet(case):
    today = {name: table(case / f"weather/{name}_today.csv") for name in ("wind_onshore", "wind_offshore", "solar")}
    wind = 200 * today["wind_onshore"][SOUTH].sum() + 50 * today["wind_offshore"]["North"].sum()
    assert wind == pytest.approx(600e3, rel=1e-3)
    assert (today["solar"] @ [300, 100]).sum() == pytest.approx(300e3, rel=1e-3)
    standing = today["wind_onshore"][SOUTH] / table(case / "weather/wind_onshore.csv")[SOUTH]
    assert standing.iloc[[0, 4380, -1]].tolist() == pytest.approx([0.5, 0.75, 1], abs=0.01)
    # Radiation that is stamped 11:00 to 14:00 fell in the hours that start at 10:00 to 13:00.
    assert np.flatnonzero(today["solar"]["North"].iloc[:24]).tolist() == [10, 11, 12, 13]
    assert table(case / "weather/water.csv")["inflow"].to_numpy() == pytest.approx(219e3 / 8760 / 100)


def test_demand_and_heat_pumps(case):
    demand = table(case / "demand/demand.csv")
    assert (demand["electricity"] == 1000).all()
    assert demand["heat"].sum() == pytest.approx(0.9 * 2e6, rel=1e-4)  # 7,200 TJ of gas and oil
    # A lift of 40 K at 0 degrees, and the least lift of 15 K at 15 degrees.
    assert table(case / "demand/cop.csv")["North"].iloc[[0, 5000]].tolist() == [2.60, 4.06]


def test_grid_and_neighbours(case):
    assert table(case / "grid/edges.csv")["existing"].tolist() == [0.7 * 1500 + 350]
    neighbours = table(case / "grid/neighbours.csv")
    assert neighbours[["import_mw", "export_mw", "trade"]].T.to_dict("list") == {
        "FR": [300, 200, "prices"],
        "GB": [50, 20, "flows"],
    }
    landings = table(case / "grid/landings.csv")
    assert (landings.loc[SOUTH, "import_FR"], landings.loc["North", "import_GB"]) == (300, 50)


def test_fuels_are_in_euros_at_the_lower_heating_value(case):
    january = table(case / "costs/prices.csv").iloc[0]
    assert january[["gas", "oil", "co2"]].tolist() == pytest.approx([11 / 1.25 / 0.293071 / 0.9, 40, 80], abs=0.005)


def test_every_file_and_gap_is_accounted_for(case):
    account, page = (case / "SOURCES.md").read_text("utf-8"), (case / "inputs.html").read_text("utf-8")
    files = [file for file in (case.parent / "cache").rglob("*") if file.is_file()]
    assert len(files) > 20
    assert all(hashlib.sha256(file.read_bytes()).hexdigest() in account for file in files)
    for gap in ("no figure for BE212", "Load: 2 of the hours", "600 MW of gas", "no line to GB", "such as Overseas"):
        assert gap in account and gap in page
    assert "Those of 2022 are used" in account
    assert "South &lt;b&gt;" in page and SOUTH not in page


def test_today_trades_at_the_neighbours_price_or_as_measured(case):
    result = mesgrim.solve(mesgrim.load(case, scenario="today", hours="0:24"), solver="highs")
    mean = result.balances.query("carrier == 'electricity'").set_index("technology")["mwh_per_year"] / 8760
    assert result.status == "optimal" and not result.capacities["new"].any()
    assert (mean["import_GB"], mean["export_GB"]) == pytest.approx((25, -10))
    assert result.summary["unserved_mwh_per_year"] == 0


def test_2050_invests_under_its_limit(case):
    result = mesgrim.solve(mesgrim.load(case, scenario="2050", hours="0:24", step=4), solver="highs")
    standing = (
        result.capacities.assign(old=lambda rows: rows["capacity"] - rows["new"]).groupby("technology")["old"].sum()
    )
    assert result.status == "optimal" and standing[standing > 1e-6].index.intersection(["ccgt", "nuclear"]).empty
    assert result.summary["emissions_t_per_year"] <= 5e-3 * (1.6 * 8.76e6 + 1.8e6) * 1.001


@pytest.mark.slow
def test_a_backcast_reads_no_output_and_no_price_of_the_year(again):
    folder = again("weather", "grid", "costs", observed=False)
    used = "".join((folder / step / "record.json").read_text("utf-8") for step in ("weather", "grid", "costs"))
    assert not any(name in used for name in ("nrg_bal_peh", "price_", "public_power", "eia_hydro"))
    assert pd.read_csv(folder / "costs/technologies.csv").query("parameter == 'availability'")["today"].item() == 0.75


def _totals_from(case, tmp_path, copies):
    """Run the step `plants` with other national totals, and give MW by technology and the gaps."""
    folder, data = shutil.copytree(case / "regions", tmp_path / "case/regions").parent, tmp_path / "data"
    for path, content in ({"powerplantmatching/powerplants.csv": world.PLANTS} | copies).items():
        (file := data / "open" / path).parent.mkdir(parents=True, exist_ok=True)
        file.write_text(content if isinstance(content, str) else json.dumps(content))
    with world.served(tmp_path / "cache"):
        run_steps(
            folder, CountrySettings(country="BE", year=2023, from_folder=str(data)), ["plants"], (said := []).append
        )
    return pd.read_csv(folder / "plants/plants.csv").groupby("technology")["capacity"].sum(), " ".join(said)


def test_totals_of_the_year_before_that_split_neither_fuels_nor_wind(case, tmp_path):
    values = {("CF", "2022"): 1000, ("RA300", "2021"): 100, ("RA300", "2022"): 350, ("G3000", "2022"): 0}
    reply = world.json_stat(values, siec=["CF", "RA300", "G3000"], time=["2021", "2022"])
    megawatts, said = _totals_from(case, tmp_path, {"eurostat/nrg_inf_epc_BE_2022.json": reply})
    assert megawatts[["ccgt", "coal", "gas_chp", "wind_onshore", "wind_offshore"]].tolist() == [600, 100, 300, 300, 50]
    assert "Used instead: National capacities of 2022" in said and "700 MW of all fuels" in said
    totals = pd.read_csv(tmp_path / "case/plants/totals.csv", index_col="kind")
    assert totals.loc["wind_onshore", "national_mw_a_year_before"] == 300


def test_totals_of_a_country_that_eurostat_lacks(case, tmp_path):
    gigawatts = {"Solar AC": [0.1, 0.2, 0.3], "Solar DC": [1, 2, 3], "Nuclear": [None] * 3, "Battery": [9] * 3}
    reply = {
        "time": ["2022", "2023", "2024"],
        "production_types": [{"name": n, "data": d} for n, d in gigawatts.items()],
    }
    megawatts, _ = _totals_from(case, tmp_path, {"energy-charts/installed_power_be.json": reply})
    assert megawatts[["solar", "nuclear", "wind_onshore"]].tolist() == [200, 200, 100]


def test_levels_and_merging_keep_all_people(again, capsys):
    people = table(again("regions", level=3) / "regions/nodes.csv")["people"]
    assert people.to_dict() == {"Twin (BE211)": 500e3, "Twin (BE212)": 250e3, "Coast": 150e3, "Hills": 100e3}
    people = table(again("regions", level=3, regions=3) / "regions/nodes.csv")["people"]
    assert people.to_dict() == {"Twin (BE211)": 500e3, "Twin (BE212)": 250e3, "Coast and 1 more": 250e3}
    assert again("regions", regions=3) == 2
    assert "only 2 regions" in capsys.readouterr().err


@pytest.mark.slow
def test_an_edited_case_is_kept(again, tmp_path):
    again("costs")
    (tmp_path / "case/case.yaml").write_text("mine")
    folder = again("case")
    assert (folder / "case.yaml").read_text() == "mine" and "scenarios:" in (folder / "case.new.yaml").read_text(
        "utf-8"
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--country US --year 2023", "Choose one of AT, BE"),
        ("--country BE", "needs --year"),
        ("--year 2023", "needs --country"),
        ("--country BE --year 1990", "Choose one from 2015"),
        ("--country BE --year 2023 --level 4", "no level 4"),
        ("--country BE --year 2023 --regions 0", "cannot be 0 regions"),
        ("--country BE --year 2023 --workflow", "exclude each other"),
        ("--country BE --year 2023 --without eurostatt", "'eurostat'"),
        ("--knmi-year 2015 --from gelderland", "exclude each other"),
    ],
)
def test_bad_options_are_refused_before_any_download(tmp_path, capsys, arguments, message):
    with world.served(tmp_path / "cache") as asked:
        assert main(["init", str(tmp_path / "case"), *arguments.split()]) == 2
    assert message in capsys.readouterr().err
    assert not asked and not (tmp_path / "case").exists()


def test_a_dry_run_only_says_what_it_would_fetch(tmp_path, capsys):
    with world.served(tmp_path / "cache") as asked:
        assert main(["init", str(tmp_path / "case"), "--country", "BE", "--year", "2023", "--dry-run"]) == 0
    assert "non-commercial" in capsys.readouterr().out
    assert not asked and not any(tmp_path.iterdir())


@pytest.mark.slow
def test_the_snakefile_runs_the_steps_that_are_out_of_date(case, tmp_path):
    folder = shutil.copytree(case, tmp_path / "case")
    shutil.rmtree(folder / "costs")
    weather_made = (folder / "weather/record.json").stat().st_mtime
    with world.served(case.parent / "cache") as asked:
        # Another process has the real pins, which the made-up files would fail.
        pins = "from mesgrim.prepare.sources.pins import PINS; PINS.clear()"
        (tmp_path / "sitecustomize.py").write_text(pins)
        paths = {"PYTHONPATH": os.pathsep.join([str(tmp_path), str(Path(mesgrim.__file__).parents[1])])}
        subprocess.run(
            [sys.executable, "-m", "snakemake", "--cores", "1"], cwd=folder, env=os.environ | paths, check=True
        )
    assert not asked and (folder / "weather/record.json").stat().st_mtime == weather_made
    assert (folder / "costs/prices.csv").read_bytes() == (case / "costs/prices.csv").read_bytes()
    assert (folder / "inputs.html").stat().st_mtime > (folder / "costs/record.json").stat().st_mtime
