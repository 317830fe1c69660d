"""Downloads in the layouts of their publishers, through `mesgrim prepare` and straight from a case."""

import gzip
import json
import random
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import mesgrim
from mesgrim.errors import InputError
from mesgrim.files import read_stamps, read_table
from mesgrim.prepare.record import StepRecord
from mesgrim.prepare.series import read_hourly
from tests.prepare.samples import knmi_text, notes, prepare, table

SPRING, AUTUMN = "2022-03-27", "2022-10-30"
BRUSSELS = "Europe/Brussels"


@pytest.fixture
def write(tmp_path):
    def write_text(text, name="download.csv"):
        (tmp_path / name).write_text(text, "utf-8")
        return tmp_path / name

    return write_text


@pytest.fixture
def step(tmp_path):
    def run(name, file=None, **options):
        run.out = prepare(name, tmp_path / name, **options)
        return table(run.out / f"{file or name}.csv").iloc[:, 0]

    return run


def in_a_case(reference, key="variable_cost", **time):
    source = {"carrier": "power", "variable_cost": 1, key: str(reference)}
    content = {"nodes": ["A"], "carriers": ["power"], "demand": {"power": {"load": 1}}, "sources": {"plant": source}}
    data = mesgrim.load({"format": 1, "discount_rate": 0, "time": time, **content}).data
    return pd.Series(data[f"source_{key}"].to_numpy().ravel(), data.indexes["time"])


def quoted(*rows):
    return "".join(",".join(f'"{cell}"' for cell in row) + "\n" for row in rows)


def local_steps(day, minutes, zone=BRUSSELS):
    end = pd.Timestamp(day) + pd.Timedelta(days=1)
    return pd.date_range(day, end, freq=f"{minutes}min", tz=zone, inclusive="left")


def old_rows(day, minutes, zone=BRUSSELS):
    """Ranges and values 0, 1, 2... The old site writes the hour that spring skips, without a value."""
    clock = local_steps(day, minutes, zone).tz_localize(None)
    rows = list(zip(clock, range(len(clock)), strict=True))
    if len(skipped := local_steps(day, minutes, None).difference(clock)):
        rows = sorted(rows + [(start, "") for start in skipped], key=lambda row: row[0])
    length = pd.Timedelta(minutes=minutes)
    return [(f"{start:%d.%m.%Y %H:%M} - {start + length:%d.%m.%Y %H:%M}", value) for start, value in rows]


def new_rows(day, minutes):
    """The new site names the zone of the times around a change of the clocks only."""

    def text(time):
        return f"{time:%d/%m/%Y %H:%M:%S}" + (f" ({time:%Z})" if 1 <= time.hour <= 3 else "")

    starts = local_steps(day, minutes)
    return [(f"{text(start)} - {text(start + pd.Timedelta(minutes=minutes))}", n) for n, start in enumerate(starts)]


LAYOUTS = {
    "old prices": lambda *when: quoted(
        ("MTU (CET/CEST)", "Day-ahead Price [EUR/MWh]", "Currency", "BZN|NL"),
        *((stamp, value, "" if value == "" else "EUR") for stamp, value in old_rows(*when)),
    ),
    "old load": lambda *when: quoted(("Time (CET)", "Actual Total Load [MW] - Germany (DE)"), *old_rows(*when)),
    "old generation": lambda *when: quoted(
        ("Area", "MTU", "Marine  - Actual Aggregated [MW]", "Solar  - Actual Aggregated [MW]"),
        *(("BZN|NL", f"{stamp} (CET/CEST)", "n/e", value) for stamp, value in old_rows(*when)),
    ),
    "new prices": lambda *when: quoted(
        ("MTU (CET/CEST)", "Area", "Sequence", "Day-ahead Price (EUR/MWh)", "Intraday Period (CET/CEST)"),
        *((stamp, "BZN|NL", "Without Sequence", value, "") for stamp, value in new_rows(*when)),
    ),
    "new generation": lambda *when: quoted(
        ("MTU (CET/CEST)", "Area", "Production Type", "Generation (MW)"),
        *((stamp, "BZN|NL", "Marine", "n/e") for stamp, _ in new_rows(*when)),
        *((stamp, "BZN|NL", "Solar", value) for stamp, value in new_rows(*when)),
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("minutes", [15, 60])
@pytest.mark.parametrize("day", ["2022-01-02", SPRING, "2022-07-01", AUTUMN])
def test_entsoe_exports_on_any_day(write, layout, minutes, day):
    export = read_table(write(LAYOUTS[layout](day, minutes)))
    stamps, expected = read_stamps(export, zone="Asia/Tokyo"), local_steps(day, minutes).tz_convert(None)
    assert list(stamps.index) == list(expected)
    assert export.numbers(export.columns[-1], allow_blank=True)[stamps.order].tolist() == list(range(len(expected)))


@pytest.mark.parametrize(("label", "zone"), [("EET/EEST", "Europe/Athens"), ("WET/WEST", "Europe/Lisbon")])
@pytest.mark.parametrize("day", [SPRING, AUTUMN])
def test_the_other_zones_of_entsoe(write, label, zone, day):
    file = write(quoted((f"Time ({label})", "Actual Total Load [MW] - BZN|X"), *old_rows(day, 60, zone)))
    assert list(read_stamps(read_table(file)).index) == list(local_steps(day, 60, zone).tz_convert(None))


def test_cet_alone_is_settled_by_the_rows_or_refused(write):
    def first(start):
        hours = pd.date_range(start, periods=4, freq="h")
        return read_stamps(read_table(write(quoted(("time (CET)", "x"), *((hour, 1) for hour in hours))))).index

    assert first(SPRING)[-1] == pd.Timestamp(f"{SPRING} 02:00")  # 02:00 is there, so the clock has no summer time
    assert first("2022-01-01")[0] == pd.Timestamp("2021-12-31 23:00")
    with pytest.raises(InputError, match="no change of the clocks settles it"):
        first("2022-07-01")


def test_quarter_hours_become_hourly_means(write, step):
    load = step("demand", series=f"power={write(LAYOUTS['new generation'](AUTUMN, 15))}:Solar")
    assert load.tolist() == [4 * hour + 1.5 for hour in range(25)]
    assert load.index[0] == "2022-10-29T22:00Z"
    energy = write(quoted(("time", "use (kWh)"), *((f"2022-01-01 00:{minute:02}", 250) for minute in (0, 15, 30, 45))))
    assert step("demand", series=f"power={energy}").tolist() == [1]


def test_hours_that_give_way_to_quarter_hours(write, step):
    file = write(LAYOUTS["new prices"]("2025-09-30", 60) + LAYOUTS["new prices"]("2025-10-01", 15).partition("\n")[2])
    assert step("prices", series=file, window=1).tolist() == [*range(24), *(4 * hour + 1.5 for hour in range(24))]
    assert in_a_case(f"{file}:Day-ahead Price").tolist() == [*np.repeat(range(24), 4), *range(96)]


def test_an_export_straight_from_a_case(write):
    prices = in_a_case(f"{write(LAYOUTS['old prices'](SPRING, 60))}:Day-ahead Price")
    assert (prices.index[0], prices.tolist()) == (pd.Timestamp("2022-03-26 23:00"), list(range(23)))


@pytest.mark.parametrize("mark", ["n/e", "-", "N/A", ""])
def test_a_missing_value_is_never_zero(write, step, mark):
    file = write(LAYOUTS["new generation"]("2022-07-01", 60).replace('"Solar","5"', f'"Solar","{mark}"'))
    with pytest.raises(InputError, match=r"(?s)line 31, column 'Solar \(MW\)'.*--fill-gaps 1 "):
        step("demand", series=f"power={file}:Solar")
    assert step("demand", series=f"power={file}:Solar", fill_gaps=1).tolist() == list(range(24))
    assert "1 missing value(s)" in notes(step.out)
    with pytest.raises(InputError, match="lacks 24 of 24"):
        step("demand", series=f"power={file}:Marine", fill_gaps=100)


def test_hours_that_are_not_yet_published_are_left_off(write, step):
    text = LAYOUTS["old load"]("2022-07-01", 60).replace('"22"', '"-"').replace('"23"', '"-"')
    assert step("demand", series=f"power={write(text)}").tolist() == list(range(22))
    assert "from 2022-07-01 20:00 UTC were not yet published" in notes(step.out)


@pytest.mark.parametrize("change", [('"EUR"', '"PLN"'), ("[EUR/", "[GBP/")])
def test_other_currencies_are_refused(write, change):
    with pytest.raises(InputError, match="not in euros"):
        read_table(write(LAYOUTS["old prices"]("2022-07-01", 60).replace(*change)))


def test_a_local_year_becomes_a_year_in_utc(write, step):
    hours = pd.date_range("2019", periods=8760, freq="h", tz=BRUSSELS)
    file = write(pd.DataFrame({"time": hours, "load": range(8760)}).to_csv(index=False))
    load = step("demand", series=f"power={file}", year=2019)
    assert (load.index[0], load.tolist()) == ("2019-01-01T00:00Z", [*range(1, 8760), 0])
    assert "wraps round" in notes(step.out)


def test_opsd_needs_only_the_wanted_year_to_be_whole(write, step):
    hours = pd.DatetimeIndex(["2014-12-31 20:00", "2014-12-31 23:00", "2015-01-01 00:00", "2015-01-01 01:00"], tz="UTC")
    columns = {"utc_timestamp": hours, "cet_cest_timestamp": hours.tz_convert(BRUSSELS), "NL_load": [-1, None, 7, 8]}
    file = write(pd.DataFrame(columns).to_csv(index=False))
    assert step("demand", series=f"power={file}", year=2015).tolist() == [7, 8]
    assert "only part of 2015" in notes(step.out)


def test_a_ninja_point_straight_from_a_case(write):
    head = (
        '# Renewables.ninja Wind\n# Units: time in UTC, local_time in Asia/Tokyo\n# {"params": {"capacity": "0.5"}}\n'
    )
    file = write(head + "time,local_time,electricity\n2019-01-01 00:00,2019-01-01 09:00,0.1\n")
    found = in_a_case(f"{file}:electricity", "availability", zone="Asia/Tokyo")
    assert found.to_dict() == {pd.Timestamp("2019-01-01"): 0.2}


def test_knmi_straight_from_a_case(write):
    file = write(knmi_text([(260, 20151231, 24, 35, 0, 0), (260, 20160101, 1, 40, 0, 0)]), "knmi.txt")
    assert in_a_case(f"{file}:FH").to_dict() == {pd.Timestamp("2015-12-31 23:00"): 35, pd.Timestamp("2016"): 40}


def pvgis_hourly(columns, values, *, slope=30, more=""):
    head = f"Latitude (decimal degrees):\t0.000\nLongitude (decimal degrees):\t0.000\n\nSlope: {slope} deg. \n"
    legend = "\nT2m: 2-m air temperature (degree Celsius)\n\nPVGIS (c) European Union, 2001-2025\n"
    return f"{head}Azimuth: -90 deg. \n{more}time,{columns},T2m,WS10m\n20150321:1210,{values},20,1\n{legend}"


def test_light_on_the_plane_of_a_pvgis_download(write, step, tmp_path):
    (file := tmp_path / "hourly.csv.gz").write_bytes(gzip.compress(pvgis_hourly("G(i)", 500).encode()))
    assert step("pv", weather=file, model="simple", azimuth=90).to_dict() == {"2015-03-21T12:00Z": 0.4}
    with pytest.raises(InputError, match="tilt of 30 and an azimuth of 90"):
        step("pv", weather=file, tilt=40)
    # The sun stands overhead, so a panel at 60 degrees gets half the beam.
    level = write(pvgis_hourly("Gb(i),Gd(i),Gr(i),H_sun", "800,0,0,90", slope=0))
    assert step("pv", weather=level, model="simple", tilt=60, albedo=0).tolist() == pytest.approx([0.32], rel=0.02)


def test_the_output_that_pvgis_gives(write, step):
    inputs = {"location": {"latitude": 0, "longitude": 0}, "pv_module": {"peak_power": 4.0}}
    hour = {"time": "20150321:1210", "P": 1000, "G(i)": 500, "T2m": 20, "WS10m": 1}
    for file in (
        write(pvgis_hourly("P,G(i)", "1000,500", more="Nominal power of the PV system (c-Si) (kWp):\t4.0\n")),
        write(json.dumps({"inputs": inputs, "outputs": {"hourly": [hour]}}), "hourly.json"),
    ):
        assert step("pv", weather=file).tolist() == [0.25]
        assert in_a_case(f"{file}:P", "availability").to_dict() == {pd.Timestamp("2015-03-21 12:00"): 0.25}
    with pytest.raises(InputError, match="only PVGIS"):
        read_table(write('{"a": 1}', "other.json"))


def epw(zone, comment=""):
    """A typical year whose wind is 10 m/s in the first hour only, and whose last temperature is missing."""
    rows = [
        f"{2000 + t.month},{t.month},{t.day},{t.hour + 1},60,?,{99.9 if n == 8759 else 5},0,50,1e5,"
        + "0," * 11
        + f"{0 if n else 10},0"
        for n, t in enumerate(pd.date_range("2001", periods=8760, freq="h"))
    ]
    head = [f"LOCATION,Town,-,X,TMY,1,-35,5,{zone},0", "DESIGN CONDITIONS,0", *["-"] * 4, f"COMMENTS 2,{comment}", "-"]
    return "\n".join(head + rows)


@pytest.mark.parametrize(
    ("zone", "comment", "windy"),
    [(2, "", "2015-12-31 22:00"), (-5, "", "2015-01-01 05:00"), (1, "Irradiance Time Offset (h):-0.8", "2015-01-01")],
)
def test_an_epw_file_is_on_its_own_clock_unless_pvgis_wrote_it(write, step, zone, comment, windy):
    file, curve = write(epw(zone, comment), "town.epw"), write("wind_speed_m_s,power_w\n0,0\n20,1000\n")
    wind = step("wind", weather=file, curves=curve, hub_height=10, year=2015)
    assert wind[wind > 0].to_dict() == {f"{pd.Timestamp(windy):%Y-%m-%dT%H:%MZ}": 0.5}
    assert in_a_case(f"{file}:WS10m", year=2015).idxmax() == pd.Timestamp(windy)
    with pytest.raises(InputError, match="line 8768, column 'T2m': The number is missing"):
        step("pv", weather=file, year=2015)


def test_a_site_in_the_south_faces_north(write, step):
    # At noon on the equinox, at 35 degrees south, the sun is square to a panel that faces north.
    file = write("time,ghi,dni,dhi\n2015-03-21 12:07,0,1000,0\n")
    assert step("pv", weather=file, lon=0, lat=-35, model="simple").tolist() == pytest.approx([0.8], abs=1e-3)


def test_site_weather_in_the_units_of_its_header(write, step):
    curve = write("wind_speed_m_s,power_w,cp\n0,0,0.4\n20,2000000,0.4\n", "curve.csv")
    plain = "time,wind_speed_100m,temperature,pressure\n2015-01-01 00:00,9.26,10,100000\n"
    other = "time,wind_speed_100m (kn),temperature (°F),pressure [hPa]\n2015-01-01 00:00,18,50,1000\n"
    expected = 0.5 * 1e5 / 287.06 / 283.15 * np.pi * 45**2 * 9.26**3 * 0.4 / 2e6
    for text in (plain, other):
        found = step("wind", weather=write(text), curves=curve, hub_height=100, rotor_diameter=90)
        assert found.tolist() == pytest.approx([expected], abs=1e-4)


def test_one_year_of_a_dowa_file(write, step, tmp_path):
    hours = pd.date_range("2017-12-31", "2019-01-01", freq="h")
    speeds = np.where(hours.year == 2018, 10, np.nan)[:, None, None, None]
    variable = (("time", "height", "y", "x"), speeds, {"units": "m s-1"})
    xr.Dataset({"wspeed": variable}, {"time": hours, "height": [100.0]}).to_netcdf(tmp_path / "dowa.nc")
    curve = write("wind_speed_m_s,power_w\n0,0\n20,1000\n")
    options = {"weather": tmp_path / "dowa.nc", "curves": curve, "hub_height": 100}
    wind = step("wind", year=2018, **options)
    assert (wind.index[0], wind.tolist()) == ("2018-01-01T00:00Z", [0.5] * 8760)
    with pytest.raises(InputError, match="nor do they hold 2017"):
        step("wind", year=2017, **options)


@pytest.mark.parametrize("seed", range(3))
def test_a_damaged_download_is_read_or_refused(write, seed):
    hours = {"outputs": {"hourly": [{"time": f"20150321:1{hour}10", "P": 1, "T2m": 2} for hour in range(3)]}}
    texts = [layout(day, 60) for layout in LAYOUTS.values() for day in (SPRING, AUTUMN)]
    texts += [pvgis_hourly("P,G(i)", "1,5"), json.dumps(hours), "\n".join(epw(1).split("\n")[:12])]
    chance = random.Random(seed)
    for text in texts * 3:
        at = chance.randrange(chance.choice([150, len(text)]))
        damage = chance.choice(["", "-", "9", '"', ",", "\n", " (CET)", "é", "1e999"])
        file = write(text[:at] + damage + text[at + chance.choice([0, 1, 5, 60, 10**6]) :])
        with suppress(InputError):
            frame = read_hourly(str(file), (-1e9, 1e9), "", StepRecord("prices"), unit="MW", fill_gaps=2)
            assert np.isfinite(frame.to_numpy()).all()
            assert frame.index.is_unique


@pytest.mark.parametrize(
    ("name", "column", "position", "first"),
    [
        ("entsoe_new_prices_2024.csv", "Day-ahead Price", 3, "2023-12-31 23:00"),
        ("entsoe_old_prices_2022.csv", "Day-ahead Price", 1, "2021-12-31 23:00"),
        ("entsoe_old_load_2019.csv", "Actual Total Load", 2, "2018-12-31 23:00"),
    ],
)
def test_real_entsoe_exports(shared_data, step, name, column, position, first):
    file = shared_data / "downloads" / name
    expected = pd.read_csv(file).iloc[:, position].dropna().tolist()
    if "load" in name:
        found = step("demand", series=f"power={file}:{column}")
    else:
        found = step("prices", series=file, window=1)
        assert in_a_case(f"{file}:{column}").tolist() == expected
    assert found.tolist() == expected
    assert list(pd.to_datetime(found.index)) == list(pd.date_range(first, periods=len(expected), freq="h", tz="UTC"))


def test_the_three_forms_of_a_real_typical_year_agree(shared_data, step):
    files = [shared_data / f"downloads/tmy_45.000_8.000_2005_2023.{form}" for form in ("csv", "json", "epw")]
    expected = pd.read_csv(files[0], skiprows=17, nrows=8760)["G(h)"].tolist()
    outputs = [step("pv", weather=file, year=2015, model="simple").tolist() for file in files]
    for file, output in zip(files, outputs, strict=True):
        assert in_a_case(f"{file}:G(h)").tolist() == expected
        assert output == pytest.approx(outputs[0], abs=1e-4)


def test_the_other_real_downloads(shared_data, step, write):
    folder = shared_data / "downloads"
    opsd, column = folder / "opsd_60min_FR_2015_2020.csv", "FR_load_actual_entsoe_transparency"
    expected = pd.read_csv(opsd, index_col=0)[column].filter(regex="^2016").tolist()
    found = step("demand", series=f"power={opsd}:{column}", year=2016)
    assert found.tolist() == pytest.approx(expected, abs=5e-4)  # demand is written with three decimals
    ninja = folder / "ninja_pv_44.5991_-72.5003_uncorrected.csv"
    expected = pd.read_csv(ninja, comment="#")["electricity"].to_numpy() / 50
    assert step("weather", "solar", ninja_solar=f"A={ninja}").to_numpy() == pytest.approx(expected, abs=1e-3)
    assert in_a_case(f"{ninja}:electricity", "availability").to_numpy() == pytest.approx(expected)
    hourly = step("pv", weather=next(folder.glob("pvgis_hourly*.csv")), model="simple")
    assert hourly["2016-01-01T08:00Z"] == pytest.approx(0.8 * (26.71 + 8.28 + 0.21) / 1000, abs=1e-4)
    knmi, nodes = folder / "uurgeg_229_2021-2030.zip", write("node,lon,lat\nA,4.8,53\n")
    assert len(step("weather", "wind", knmi=knmi, nodes=nodes, year=2022, fill_gaps=121)) == 8760
    assert in_a_case(f"{knmi}:FH", fill_gaps=True)["2021-01-01 00:00"] == 60
