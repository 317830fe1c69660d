import gzip
import json
import zipfile

import numpy as np
import pandas as pd
import pytest
import shapely
import xarray as xr

from mesgrim.errors import InputError
from mesgrim.prepare.record import StepRecord
from mesgrim.prepare.weather.cutout import open_cutout
from mesgrim.prepare.weather.knmi import read_knmi
from mesgrim.prepare.weather.wind import speed_between_heights, speed_ratio_from_gusts
from tests.prepare.samples import (
    PASTURE,
    WATER,
    cells,
    knmi_text,
    notes,
    prepare,
    table,
    write_cutout,
    write_raster,
    write_shapes,
)


@pytest.fixture
def write(tmp_path):
    def write_text(name, text):
        (tmp_path / name).write_text(text, newline="")
        return tmp_path / name

    return write_text


@pytest.fixture
def ramp(write):
    """A turbine whose output is the speed over 20 m/s, up to a cut-out at 20."""
    return write("ramp.yaml", "V: [0, 20]\nPOW: [0, 2]\nHUB_HEIGHT: 100\n")


@pytest.fixture
def stations(write, ramp, tmp_path):
    """Run the step for a node at De Bilt. With a roughness of 0.1 m, the speed at 100 m is 1.5 times that at 10 m."""

    def run(rows, **options):
        defaults = {"nodes": write("nodes.csv", "node,lon,lat\nA,5.18,52.1\n"), "turbine": ramp, "roughness": 0.1}
        knmi = write("knmi.txt", rows if isinstance(rows, str) else knmi_text(rows))
        return prepare("weather", tmp_path / "out", knmi=knmi, **defaults | options)

    return run


def day(station=260, wind=40, **hours):
    """One day of steady wind, at 10 degrees; `h5=None` takes the wind out of hour 5."""
    return [(station, 20150621, hour, hours.get(f"h{hour}", wind), 100, 0) for hour in range(1, 25)]


def test_knmi_units_and_hour_ending_stamps(write):
    text = knmi_text([(260, 20151231, 24, 35, -12, 36), (260, 20160101, 1, None, 0, 0)])
    observed = read_knmi([write("k.txt", text)], StepRecord("weather"))[0].loc["260"]
    assert [str(stamp) for stamp in observed.index] == ["2015-12-31 23:00:00+00:00", "2016-01-01 00:00:00+00:00"]
    assert observed.iloc[0][["wind", "temperature", "radiation"]].tolist() == pytest.approx([3.5, -1.2, 100])
    assert np.isnan(observed["wind"].iloc[1])


def test_knmi_files_as_people_keep_them(write, tmp_path):
    text = knmi_text(day())
    (tmp_path / "k.txt.gz").write_bytes(gzip.compress(text.encode()))
    with zipfile.ZipFile(tmp_path / "k.zip", "w") as archive:
        archive.writestr("uurgeg_260.txt", text)
    from_form = "".join(line if line[:1] in " #" else "# " + line for line in text.splitlines(keepends=True))
    tidied = text[text.index("STN,") :].replace(",", ";").replace("HH", "H")
    clean = read_knmi([write("k.txt", text)], StepRecord("weather"))[0]
    (folder := tmp_path / "halves").mkdir()
    write("halves/late.txt", knmi_text(day()[10:][::-1]))
    write("halves/early.txt", knmi_text(day()[:14]))
    for path in (tmp_path / "k.txt.gz", tmp_path / "k.zip", write("f.txt", from_form), write("t.csv", tidied), folder):
        pd.testing.assert_frame_equal(read_knmi([path], StepRecord("weather"))[0], clean)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ((260, 20150621, 0, 40, 100, 0), "hours 1 to 24"),
        ((260, 20150231, 1, 40, 100, 0), "not a date"),
        ((260, 20150622, 1, 4.5, 100, 0), "whole number"),
        ((260, 20150622, 1, -9999, 100, 0), "FH"),
        ((260, 20150621, 1, 50, 100, 0), "occurs twice"),
        ((999, 20150621, 1, 50, 100, 0), "station 999.*--stations"),
    ],
)
def test_faulty_knmi_rows_are_refused(stations, row, message):
    with pytest.raises(InputError, match=f"(?s){message}"):
        stations([*day(), row])


def test_wind_at_hub_height_and_cut_out(stations):
    wind = table(stations(day(h1=0, h2=80, h3=200)) / "wind.csv")["A"]
    assert wind.index[1] == "2015-06-21T01:00Z"
    # A reported 0 stands for up to 0.5 m/s: the mean of 0, 0, 0, 0.2 and 0.4 is 0.12.
    assert wind.iloc[:4].tolist() == pytest.approx([0.12 * 1.5 / 20, 0.6, 0, 0.3])


def test_wind_profiles():
    assert speed_between_heights({50: np.array([6.0]), 200: np.array([8.0])}, height=100) == pytest.approx(7)
    ratio = speed_ratio_from_gusts(np.array([10.0, 2.0]), np.array([15.4, 9.0]), height=80)
    assert ratio == pytest.approx(1 + 0.2 * np.log(8))


def test_sites_count_by_inverse_squared_distance(stations):
    text = knmi_text(day(901, 40) + day(902, 90), stations=[(901, 5.18, 52.2), (902, 5.18, 51.9)])
    assert table(stations(text) / "wind.csv")["A"].iloc[0] == pytest.approx((0.8 * 4 + 0.2 * 9) * 1.5 / 20, abs=1e-4)


def test_gaps_are_filled_only_on_request(stations):
    gappy = [row for row in day(h2=None, h4=100) if row[2] != 3]
    with pytest.raises(InputError, match="lacks 2 hours, the first from 2015-06-21 01:00"):
        stations(gappy)
    with pytest.raises(InputError, match="lacks 2 hours"):
        stations(gappy, fill_gaps=1)
    out = stations(gappy, fill_gaps=2)
    assert table(out / "wind.csv")["A"].iloc[:4].tolist() == pytest.approx([0.3, 0.45, 0.6, 0.75])
    assert "Interpolated gaps in wind: station 260 (2 h)" in notes(out)


def test_a_temperature_is_the_mean_of_the_readings_at_both_ends_of_its_hour(stations):
    rows = [(229, 20141231, 24, 40, -20, 0), *((229, 20150101, hour, 40, 10 * hour, 0) for hour in (1, 2, 3))]
    assert table(stations(rows) / "temperature.csv")["A"].tolist() == [-2, -0.5, 1.5, 2.5]
    assert table(stations(rows, year=2015) / "temperature.csv")["A"].tolist() == [-0.5, 1.5, 2.5]


def test_panels_at_a_southern_station_face_north(stations, write):
    rows = [(901, 20150621, hour, 40, 100, 144 if hour == 12 else 0) for hour in range(1, 25)]
    text, nodes = knmi_text(rows, stations=[(901, 5, -35)]), write("south.csv", "node,lon,lat\nA,5,-35\n")
    unasked, north = (
        table(stations(text, nodes=nodes, **way) / "solar.csv")["A"].max() for way in ({}, {"azimuth": 0})
    )
    south = stations(text, nodes=nodes, azimuth=180)
    assert unasked == north > 3 * table(south / "solar.csv")["A"].max()
    assert "away from the equator" in notes(south)


def test_a_station_with_gaps_gives_way_to_one_without(stations):
    out = stations(day(h2=None) + day(348, 80))
    assert set(table(out / "wind.csv")["A"]) == {0.6}
    assert "Left out for wind, because of gaps: station 260 (1 h)" in notes(out)
    assert set(table(stations(day() + day(348, 80), skip_station=260) / "wind.csv")["A"]) == {0.6}


def test_scaling_to_a_mean_scales_the_speed(stations, write):
    nodes = write("means.csv", "node,lon,lat,cf,percent,high\nA,5.18,52.1,0.375,37.5,0.95\n")
    wind = table(stations(day(wind=40, h1=60, h2=20), nodes=nodes, wind_mean="cf") / "wind.csv")["A"]
    assert wind.iloc[:3].tolist() == pytest.approx([0.5625, 0.1875, 0.375], abs=1e-4)
    for column, message in (("percent", "37.5 is outside"), ("high", "too far")):
        with pytest.raises(InputError, match=message):
            stations(day(), nodes=nodes, wind_mean=column)


def test_solar_output_of_a_flat_panel_and_the_effect_of_orientation(stations):
    rows = [(260, 20150621, hour, 40, 0, 216 if hour in (8, 12) else 0) for hour in range(1, 25)]
    cell = 600 / (25 + 6.84)
    flat = table(stations(rows, tilt=0) / "solar.csv")["A"]
    assert flat["2015-06-21T11:00Z"] == pytest.approx(0.6 * (1 - 0.004 * (cell - 25)) * 0.86, abs=1e-3)
    east, west = (table(stations(rows, azimuth=side) / "solar.csv")["A"]["2015-06-21T07:00Z"] for side in (90, 270))
    assert east > flat["2015-06-21T07:00Z"] > west


def test_knmi_2015_agrees_with_an_independent_conversion(shared_data, tmp_path, write):
    series = shared_data / "timeseries"
    nodes = write("nodes.csv", "node,lon,lat\nde_bilt,5.18,52.1\n")
    out = prepare("weather", tmp_path / "out", knmi=series / "knmi/uurgeg_260_2011-2020.zip", year=2015, nodes=nodes)
    # The reference has another V90 curve, and cools its panels with the measured wind.
    for ours, theirs, tolerance in (("wind", "wind_cf", 0.015), ("solar", "pv_cf", 0.006)):
        found, expected = table(out / f"{ours}.csv")["de_bilt"], table(series / f"nl_year/{theirs}.csv")["de_bilt"]
        assert list(found.index) == list(expected.index)
        assert found.mean() == pytest.approx(expected.mean(), abs=tolerance)
        assert found.corr(expected) > 0.995
    at_end = table(series / "nl_year/temperature.csv")["de_bilt"].to_numpy()
    assert table(out / "temperature.csv")["de_bilt"].to_numpy()[1:] == pytest.approx((at_end[:-1] + at_end[1:]) / 2)


def ninja_point(values, *, lat=52.0, capacity=1000, kind="Wind", start="2019-01-01"):
    parameters = json.dumps(
        {"units": {"electricity": "kW"}, "params": {"lat": str(lat), "lon": "5.0", "capacity": str(capacity)}}
    )
    hours = pd.date_range(start, periods=len(values), freq="h")
    rows = [
        f"{t:%Y-%m-%d %H:%M},{t + pd.Timedelta('1h'):%Y-%m-%d %H:%M},{v},7.1"
        for t, v in zip(hours, values, strict=True)
    ]
    head = [
        f"# Renewables.ninja {kind} (Point API) - {lat}, 5.0",
        "# Units: time in UTC, electricity in kW",
        f"# {parameters}",
    ]
    return "\n".join([*head, "time,local_time,electricity,wind_speed", *rows, ""])


def test_ninja_points_are_divided_by_their_capacity_and_interpolated(write, tmp_path):
    nodes = write("nodes.csv", "node,lon,lat\nmiddle,5,52\nown,6,53\n")
    files = [
        write("north.csv", ninja_point([200, 400], lat=52.1)),
        write("south.csv", ninja_point([0.2, 0.3], lat=51.9, capacity=0.5)),
        "own=" + str(write("own_b.csv", ninja_point([900], start="2019-01-01 01:00"))),
        "own=" + str(write("own_a.csv", ninja_point([100]))),
    ]
    wind = table(prepare("weather", tmp_path / "out", ninja_wind=files, nodes=nodes) / "wind.csv")
    assert wind.index[0] == "2019-01-01T00:00Z"
    assert wind.to_dict("list") == {"middle": [0.3, 0.5], "own": [0.1, 0.9]}


def test_ninja_region_tables_match_by_name_and_replace_station_weather(stations, write):
    rows = "".join(f"2015-06-21 {hour:02d}:00:00,0.9,0.25\n" for hour in range(24))
    solar = write(
        "pv.csv", '"Renewables.ninja PV (hourly data, 1980-2019)",,\n"Units: time in UTC",,\ntime,B,A\n' + rows
    )
    out = stations(day(), ninja_solar=solar)
    assert table(out / "solar.csv").to_dict("list") == {"A": [0.25] * 24}
    assert set(table(out / "wind.csv")["A"]) == {0.3}


def test_a_column_of_a_ninja_country_file(write, tmp_path):
    rows = "2018-12-31 23:00:00,,,\n2019-01-01 00:00:00,0.3,0.4,0.2\n"
    file = write("nl.csv", "Renewables.ninja Wind\nA remark\ntime,national,offshore,onshore\n" + rows)
    out = prepare("weather", tmp_path / "out", ninja_wind=[f"land={file}:onshore", f"sea={file}:Offshore"], year=2019)
    assert table(out / "wind.csv").to_dict("list") == {"land": [0.2], "sea": [0.4]}
    with pytest.raises(InputError, match=r"Name one, as in .*:onshore"):
        prepare("weather", tmp_path / "out", ninja_wind=f"NL={file}", year=2019)


def test_faulty_ninja_downloads_are_refused(write, tmp_path):
    nodes = write("nodes.csv", "node,lon,lat\nA,5,52\n")
    point = ninja_point([200, 400])
    for options, message in [
        ({"ninja_solar": write("a.csv", point)}, "for wind"),
        ({"ninja_wind": "A=" + str(write("b.csv", point[point.index("time,local") :]))}, "states the capacity"),
        ({"ninja_wind": write("c.csv", "time,B\n2019-01-01 00:00,0.1\n")}, "no series for A"),
        ({"ninja_wind": [tmp_path / "a.csv"] * 2}, "same hours"),
        ({"ninja_wind": [tmp_path / "a.csv", write("e.csv", ninja_point([1], start="2021"))]}, "hours are missing"),
        ({"ninja_wind": tmp_path / "a.csv", "year": 2015}, "no hours in 2015"),
        (
            {"ninja_wind": tmp_path / "a.csv", "ninja_solar": write("d.csv", ninja_point([1], kind="Solar PV"))},
            "but wind runs",
        ),
        ({"ninja_wind": tmp_path / "a.csv", "hub_height": 120}, "its own wind"),
    ]:
        with pytest.raises(InputError, match=message):
            prepare("weather", tmp_path / "out", nodes=nodes, **options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "no weather to read"),
        ({"cutout": "c.nc"}, "needs --land or --regions"),
        ({"knmi": "k.txt"}, "needs --nodes"),
        ({"ninja_wind": "n.csv", "fill_gaps": 3}, "needs --knmi"),
        ({"ninja_wind": "n.csv", "hub_height": "nan"}, "not a number"),
    ],
)
def test_options_that_do_not_go_together(tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        prepare("weather", tmp_path / "out", **options)


def test_a_cutout_is_weighted_by_eligible_land(tmp_path, ramp):
    # The cells meet at 10.125 E, 8.6 km from the raster's corner. The west has 4 m/s and the east 12.
    cutout = write_cutout(tmp_path / "c.nc", np.broadcast_to([4, 12], (24, 2, 2)), sunny_hour=13)
    cover = np.full((10, 160), WATER, "uint8")
    cover[:, :10], cover[:, 130:] = PASTURE, PASTURE
    regions = write_shapes(tmp_path / "r.gpkg", {"A": cells(0, 0, 160, 10), "lake": cells(20, 0, 30, 10)})
    land = prepare(
        "land",
        tmp_path / "land",
        regions=regions,
        name_column="name",
        land_cover=write_raster(tmp_path / "l.tif", cover),
    )
    out = prepare("weather", tmp_path / "out", cutout=cutout, land=land, turbine=ramp)
    assert table(out / "wind.csv").iloc[0].to_dict() == pytest.approx({"A": 0.25 * 0.2 + 0.75 * 0.6, "lake": 0.2})
    assert "No land for wind in lake" in notes(out)
    solar = table(out / "solar.csv")["A"]
    assert list(solar.index[solar > 0]) == ["2019-06-01T12:00Z"]
    assert set(table(out / "temperature.csv")["A"]) == {10}


def test_a_cutout_by_area_and_its_faults(tmp_path, ramp):
    speeds = np.array([4, 8, 8.0])[:, None, None] * [[1, 2], [1, 2]]
    regions = write_shapes(tmp_path / "r.geojson", {"A": shapely.box(10, 51.8, 10.25, 52)}, crs=4326)
    options = {"regions": regions, "name_column": "name", "turbine": ramp}
    out = prepare("weather", tmp_path / "out", cutout=write_cutout(tmp_path / "a.nc", speeds), hub_height=10, **options)
    assert table(out / "wind.csv")["A"].tolist() == pytest.approx([0.3, 0.4, 0.4])
    xr.load_dataset(tmp_path / "a.nc").drop_vars("wnd100m").to_netcdf(tmp_path / "calm.nc")
    for cutout, message in [
        (write_cutout(tmp_path / "b.nc", speeds, x=(9.75, 10.0)), "50% of it lies outside"),
        (write_cutout(tmp_path / "c.nc", np.where(speeds == 16, np.nan, speeds)), "01:00.*gap"),
        (tmp_path / "calm.nc", "lacks a variable"),
        (ramp, "cannot be read"),
    ]:
        with pytest.raises(InputError, match=message):
            prepare("weather", tmp_path / "out", cutout=cutout, **options)


def test_each_cell_of_a_cutout_faces_the_equator(tmp_path):
    # The sample's sun stands in the south. Mirrored in the equator, it must give the same output.
    cutout = xr.load_dataset(write_cutout(tmp_path / "a.nc", np.ones((24, 2, 2)), y=(-10, 10), sunny_hour=13))
    cutout["solar_azimuth"][:, 0] = 0
    cutout.to_netcdf(tmp_path / "b.nc")
    shapes = {"south": shapely.box(10, -11, 10.2, -9), "north": shapely.box(10, 9, 10.2, 11)}
    options = {"regions": write_shapes(tmp_path / "r.geojson", shapes, crs=4326), "name_column": "name"}
    noon = table(prepare("weather", tmp_path / "out", cutout=tmp_path / "b.nc", **options) / "solar.csv").max()
    assert noon["south"] == noon["north"] > 0.4


def test_cutouts_are_never_mixed(tmp_path, ramp):
    regions = write_shapes(tmp_path / "r.geojson", {"A": shapely.box(10, 51.8, 10.25, 52)}, crs=4326)
    options = {"regions": regions, "name_column": "name", "turbine": ramp}
    other = write_cutout(tmp_path / "era5.nc", np.full((2, 2, 2), 4), start="2013-01-01")
    wanted = write_cutout(tmp_path / "era5.2019.nc", np.full((2, 2, 2), 10))
    wind = table(prepare("weather", tmp_path / "out", cutout=wanted, **options) / "wind.csv")["A"]
    assert wind.to_dict() == {"2019-06-01T00:00Z": 0.5, "2019-06-01T01:00Z": 0.5}
    joined = write_cutout(tmp_path / "joined.nc", np.ones((2, 2, 4)), x=(2, 2.25, 10, 10.25))
    for cutout, message in [([other, wanted], "not joined"), (joined, "not evenly spaced in x")]:
        with pytest.raises(InputError, match=message):
            prepare("weather", tmp_path / "out", cutout=cutout, **options)


def test_a_cutout_with_too_many_values_is_refused_from_its_header(tmp_path):
    coordinates = {"time": pd.date_range("2019", periods=8760, freq="h"), "x": np.arange(1400), "y": np.arange(1400)}
    xr.Dataset(coords=coordinates, attrs={"module": "era5"}).to_netcdf(tmp_path / "large.nc")
    with pytest.raises(InputError, match="limit of 10,000,000,000 hours times cells"):
        open_cutout(tmp_path / "large.nc", None, StepRecord("weather"))


@pytest.mark.filterwarnings("ignore")
def test_a_real_cutout_agrees_with_atlite(shared_data, tmp_path):
    import atlite

    path, shape = shared_data / "timeseries/era5/cutout_portugal_2019-05-02.nc", shapely.box(-8.6, 38.9, -7.7, 39.6)
    regions = write_shapes(tmp_path / "r.gpkg", {"A": shape}, crs=4326)
    out = prepare("weather", tmp_path / "out", cutout=path, regions=regions, name_column="name")
    cutout, where = atlite.Cutout(path), {"shapes": [shape], "per_unit": True}
    wind = cutout.wind("Vestas_V90_3MW", **where).to_numpy().ravel()
    solar = cutout.pv("CSi", {"slope": 35, "azimuth": 180}, **where).to_numpy().ravel()
    assert table(out / "wind.csv")["A"].to_numpy()[:-1] == pytest.approx((wind[:-1] + wind[1:]) / 2, abs=1.5e-3)
    assert table(out / "solar.csv")["A"].to_numpy()[:-1] == pytest.approx(solar[1:], abs=1.5e-3)
