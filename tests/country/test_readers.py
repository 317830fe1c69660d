"""The readers of single sources, and the filling of gaps."""

import json
from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
import pytest
from shapely import box

from mesgrim.errors import InputError
from mesgrim.prepare.country.places import spread
from mesgrim.prepare.country.settings import CountrySettings, read_settings
from mesgrim.prepare.country.step import Step
from mesgrim.prepare.record import StepRecord
from mesgrim.prepare.sources import cbs, eurostat, markets, prices, weather
from mesgrim.prepare.sources.countries import COUNTRIES, find_country
from mesgrim.prepare.sources.source import NoDataError
from mesgrim.prepare.sources.store import SourceError, Store
from tests.country import world
from tests.country.server import zipped
from tests.prepare.samples import knmi_text


@pytest.fixture
def read(tmp_path):
    def from_copy(source, content):
        (file := tmp_path / source.path).parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(content if isinstance(content, bytes) else json.dumps(content).encode())
        return Store(folder=tmp_path).get(source)

    return from_copy


def test_countries_go_by_any_of_their_names():
    assert len(COUNTRIES) == 27 + 3
    assert [find_country(name).code for name in ("uk", "EL", "Norway", "NLD")] == ["GB", "GR", "NO", "NL"]


def test_open_meteo_is_moved_to_the_start_of_the_hour_in_utc(read):
    source = weather.open_meteo(2023, lon=4, lat=51, at_sea=False)
    reply = world.open_meteo({"start_date": ["2023-01-01"], "end_date": ["2024-01-01"], "cell_selection": ["land"]})
    reply["hourly"]["wind_speed_100m"][:3] = reply["hourly"]["shortwave_radiation"][:3] = [2, 4, 8]
    assert read(source, reply).iloc[0].tolist() == [3, 4, 0]
    assert read(source, reply | {"utc_offset_seconds": 3600}).iloc[0].tolist() == [6, 8, 0]
    reply["hourly_units"]["wind_speed_100m"] = "km/h"
    with pytest.raises(SourceError, match="km/h"):
        read(source, reply)


def test_knmi_gives_one_year_of_its_decade(read):
    days = pd.date_range("2022-12-31", "2024-01-01").strftime("%Y%m%d")
    rows = [(260, day, hour, 10 * hour, None, None) for day in days for hour in range(1, 25)]
    decade = zipped("uurgeg_260.txt", knmi_text(rows))
    measured = read(weather.knmi_station("260", 2023), decade)[1]
    assert list(measured) == ["wind"] and measured["wind"].iloc[[0, -1]].tolist() == pytest.approx([1, 24])
    for year in (2021, 2024):
        with pytest.raises(NoDataError, match=str(year)):
            read(weather.knmi_station("260", year), decade)


def test_eurostat_without_a_split_of_wind_or_without_the_year(read):
    values = {("RA300", "2023"): 30, ("RA320", "2023"): 10, ("G3000", "2023"): 0}
    reply = world.json_stat(values, siec=["RA300", "RA320", "G3000"], time=["2022", "2023"])
    assert read(eurostat.capacities(COUNTRIES["BE"], 2023), reply)["end"].to_dict() == {
        "wind_onshore": 20,
        "wind_offshore": 10,
    }
    for without in (reply, reply | {"value": {}}):
        with pytest.raises(NoDataError):
            read(eurostat.capacities(COUNTRIES["BE"], 2024), without)


def test_a_whole_reply_of_cbs_with_padded_codes(read):
    rows = [
        {"BronTechniek": f"{code} ", "Perioden": "2023JJ00", "NettoElektriciteitsproductie_3": gwh}
        for code, gwh in (("E006590", 3000), ("E006637", 1000), ("E006638", 2000), ("T001028", 6000))
    ]
    output = read(cbs.output(2023), {"odata.metadata": "", "value": rows})
    assert output.to_dict() == {"wind_onshore": 1, "wind_offshore": 2, "solar": 3}


def test_series_that_are_short_or_in_another_unit_are_not_taken(read):
    seconds = (1672531200 + 3600 * np.arange(8760)).tolist()
    source = markets.flows(COUNTRIES["BE"], 2023)[0]
    with pytest.raises(NoDataError, match="covers 50%"):
        read(source, {"unix_seconds": seconds[:4380], "countries": [{"name": "France", "data": [1] * 4380}]})
    with pytest.raises(SourceError, match="too large to be in GW"):
        read(source, {"unix_seconds": seconds, "countries": [{"name": "France", "data": [900] * 8760}]})


def test_britains_load_comes_from_the_archive(read):
    load = pd.DataFrame({"GB": 30e3}, pd.date_range("2022-12-01", "2024-02-01", freq="h", tz="UTC"))
    assert read(markets.load(COUNTRIES["GB"], 2023)[0], load.to_csv().encode())["load"].sum() == 30e3 * 8760


def test_energy_charts_own_names_for_countries(read):
    assert "country=uk&" in markets.flows(COUNTRIES["GB"], 2023)[0].url
    series = [{"name": name, "data": [1] * 8760} for name in ("Slovak Republic", "Czech Republic", "sum")]
    reply = {"unix_seconds": (1672531200 + 3600 * np.arange(8760)).tolist(), "countries": series}
    assert list(read(markets.flows(COUNTRIES["PL"], 2023)[0], reply)) == ["SK", "CZ"]


def test_co2_prices_have_the_day_first_in_csv(read):
    text = "date,price\n" + "".join(f"01.{month:02}.2023,{month}\n" for month in range(1, 13) if month != 8)
    assert read(prices.co2(2023), text.encode()).tolist() == list(range(1, 13))


def test_long_gaps_take_another_week_and_are_named(tmp_path):
    step = Step(CountrySettings(country="BE", year=2023), Store(folder=tmp_path), StepRecord(""), Path(), Path())
    whole = pd.DataFrame({"load": np.arange(8760.0) % 168}, step.hours)
    gappy = whole.copy()
    gappy.iloc[np.r_[:30, 200:203, 1000:1400]] = np.nan
    pd.testing.assert_frame_equal(step.filled(gappy, "Load"), whole)
    assert "433 of the hours" in step.store.gaps[0]


@pytest.mark.parametrize("seed", range(3))
def test_spreading_keeps_totals_and_follows_area(seed):
    cut, amounts = np.random.default_rng(seed).uniform(1, 9), pd.DataFrame({"mw": [10.0, 5.0]})
    origins, targets = (
        geopandas.GeoDataFrame(geometry=[box(4e6 + left, 3e6, 4e6 + right, 3e6 + 1) for left, right in ends], crs=3035)
        for ends in ([(0, 10), (50, 60)], [(0, cut), (cut, 10)])
    )
    assert spread(amounts, origins, targets)["mw"].tolist() == pytest.approx([cut, 15 - cut])


def test_settings_return_as_saved_and_slips_are_refused(tmp_path):
    (settings := CountrySettings(country="NO", year=2023, level=0, observed=False, without=("osm",))).save(tmp_path)
    assert read_settings(tmp_path) == settings
    (tmp_path / "country.yaml").write_text("country: NO\nregion: 3\nlevel: two\n")
    with pytest.raises(InputError) as refusal:
        read_settings(tmp_path)
    assert all(part in str(refusal.value) for part in ("'year' is missing", "'regions'", "not a whole number"))
