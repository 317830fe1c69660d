import numpy as np
import pandas as pd
import pytest
import xarray as xr

from mesgrim.prepare.site.pv_site import Plant, detailed_pv, simple_pv
from mesgrim.prepare.site.wind_site import air_density
from mesgrim.prepare.weather.solar import Panel
from tests.exploration.small import command

PVGIS = """\
Latitude (decimal degrees): 52.000
Longitude (decimal degrees): 5.000
Elevation (m): 10
month,year
1,2016
2,2007
time(UTC),T2m,RH,G(h),Gb(n),Gd(h),IR(h),WS10m,WD10m,SP
20160101:1100,15,80,200,0,200,300,5,200,101325
20160101:1200,15,80,100,0,100,300,0,200,101325

T2m: 2-m air temperature (degree Celsius)
G(h): Global irradiance on the horizontal plane (W/m2)

PVGIS (c) European Union, 2001-2021
"""
CURVE = "wind_speed_m_s,power_w,cp\n0,0,0.4\n20,2000000,0.4\n"


def make(step, folder, *flags):
    assert command("prepare", step, *flags, "--out", folder / "out") == 0
    return pd.read_csv(folder / "out" / f"{step}.csv", index_col="time")


def write(folder, name, text):
    (folder / name).write_text(text)
    return folder / name


def test_simple_pv_from_a_pvgis_download(tmp_path):
    # At 60 degrees a panel sees 3/4 of the sky and 1/4 of the ground.
    table = make("pv", tmp_path, "--weather", write(tmp_path, "w.csv", PVGIS), "--model", "simple", "--tilt", 60)
    assert list(table.index) == ["2016-01-01T11:00Z", "2016-01-01T12:00Z"]
    assert list(table["pv"]) == pytest.approx([0.8 * light * (0.75 + 0.25 * 0.25) for light in (0.2, 0.1)])


def test_the_sun_overhead_by_hand():
    noon = pd.DatetimeIndex(["2015-03-21 12:07"], tz="UTC")
    weather = pd.DataFrame({"ghi": 800.0, "dni": 800.0, "dhi": 0.0, "temperature": 20.0, "wind_speed": 1.0}, noon)
    direct_current = 0.8 * (1 - 0.0037 * (20 + 800 * np.exp(-3.47 - 0.0594) + 2.4 - 25))
    load = direct_current * 0.96
    expected = direct_current * 0.96 / 0.9637 * (0.9858 - 0.0162 * load - 0.0059 / load)
    flat = Plant(panel=Panel(tilt=0), losses=0, dc_ac_ratio=1)
    assert detailed_pv(weather, flat, lon=0, lat=0) == pytest.approx([expected], rel=1e-4)
    tilted = Plant(panel=Panel(tilt=60), albedo=0, system_efficiency=1)
    assert simple_pv(weather, tilted, lon=0, lat=0) == pytest.approx([0.4], rel=0.01)


def test_wind_by_its_curve_and_by_its_coefficient(tmp_path):
    flags = (
        "--weather",
        write(tmp_path, "w.csv", PVGIS),
        "--curves",
        write(tmp_path, "c.csv", CURVE),
        "--hub-height",
        100,
    )
    speed = 5 * np.log(100 / 0.03) / np.log(10 / 0.03)
    assert list(make("wind", tmp_path, *flags)["wind"]) == pytest.approx([speed / 20, 0], abs=1e-4)
    density = (101325 - 12.5 * 98) / 287.06 / (288.15 - 0.0065 * 98)
    expected = 0.5 * density * np.pi * 45**2 * speed**3 * 0.4 / 2e6
    assert make("wind", tmp_path, *flags, "--rotor-diameter", 90)["wind"].iloc[0] == pytest.approx(expected, abs=1e-4)
    assert air_density(15, 101325, rise=0) == pytest.approx(1.225, abs=1e-3)


def test_wind_from_the_nearest_height_of_a_dowa_file(tmp_path):
    speeds = np.array([[4.0, 10.0], [5.0, 15.0]])[..., None, None]
    coords = {"time": pd.date_range("2018", periods=2, freq="h"), "height": [10.0, 100.0]}
    xr.Dataset({"wspeed": (("time", "height", "y", "x"), speeds)}, coords).to_netcdf(tmp_path / "dowa.nc")
    flags = ("--weather", tmp_path / "dowa.nc", "--curves", write(tmp_path, "c.csv", CURVE), "--hub-height", 100)
    assert list(make("wind", tmp_path, *flags)["wind"]) == [0.5, 0.75]


def test_charging_by_hand(tmp_path):
    days = [write(tmp_path, f"{cars}.csv", "volume\n" + f"{cars}\n" * 24) for cars in (1000, 9000)]
    flags = ("--weekday", days[0], "--weekend", days[1], "--year", 2022)
    load = make("charging", tmp_path, *flags, "--draw", "expected")["charging"]
    # 2022 begins on a Saturday, when the 80 places are full. On Monday 1000 x 0.5215 x 0.05 is 26 cars.
    assert list(load.iloc[[0, 47, 48]]) == pytest.approx([cars * 0.025 / 0.85 for cars in (80, 80, 26)], abs=1e-6)
    first, again, other = (make("charging", tmp_path, *flags, "--seed", seed)["charging"] for seed in (1, 1, 2))
    assert first.equals(again)
    assert not first.equals(other)
    assert first.sum() == pytest.approx(load.sum(), rel=0.005)


def test_residual_demand_by_hand(tmp_path, capsys):
    columns = {
        "homes.input (MW)": 10.0,
        "energy_interconnector_1_exported_electricity.input (MW)": 100,
        "energy_interconnector_1_imported_electricity.output (MW)": 200,
        "energy_power_wind_turbine_inland.output (MW)": 400,
        "energy_chp.output (MW)": np.r_[15, np.full(8759, 3)],
        "deficit": 1,
    }
    pd.DataFrame(columns).to_csv(export := tmp_path / "etm.csv", index=False)
    flags = ("--etm", export, "--year", 2030, "--utc-offset", 0)
    assert make("residual", tmp_path, *flags).iloc[:2].to_numpy().tolist() == [[0, 4], [8, 0]]
    pd.DataFrame(columns | {"what": 1}).to_csv(export, index=False)
    assert command("prepare", "residual", *flags, "--out", tmp_path / "other") == 2
    assert "'what'" in capsys.readouterr().err


def test_smoothing_keeps_a_polynomial_and_its_negative_values(tmp_path):
    hours, price = pd.date_range("2030", periods=40, freq="h"), (np.arange(40) - 20.0) ** 3 / 100
    pd.DataFrame({"time": hours, "p": price}).to_csv(file := tmp_path / "p.csv", index=False)
    assert list(make("prices", tmp_path, "--series", file)["p"]) == pytest.approx(price, abs=1e-6)
    assert list(make("prices", tmp_path, "--series", file, "--floor", 5)["p"]) == pytest.approx(price.clip(5), abs=1e-6)
    assert command("prepare", "prices", "--series", file, "--window", 24, "--out", tmp_path / "other") == 2


@pytest.mark.parametrize(
    ("text", "flags", "message"),
    [
        (PVGIS.replace("20160101:1200", "20070201:0000"), (), "--year"),
        (PVGIS, ("--year", 2015), "not the hours of one year"),
        (PVGIS.replace(",15,", ",288,"), (), "degrees Celsius"),
        (PVGIS.replace("Gb(n)", "other"), (), "no column for dni"),
        (PVGIS.partition("2,2007\n")[2], (), "--lon"),
    ],
)
def test_bad_weather_is_refused(tmp_path, capsys, text, flags, message):
    assert command("prepare", "pv", "--weather", write(tmp_path, "w.csv", text), *flags, "--out", tmp_path / "o") == 2
    assert message in capsys.readouterr().err


@pytest.mark.parametrize(("model", "published"), [("simple", 975), ("detailed", 997)])
def test_the_published_pv_yields(shared_data, tmp_path, model, published):
    flags = ("--model", model, "--lon", 5.84, "--lat", 51.81, "--tilt", 40, "--year", 2015)
    files = ("original/tmy.csv", "weather/pvgis_tmy_nijmegen.csv.gz")
    first, second = (make("pv", tmp_path, "--weather", shared_data / "leso" / file, *flags) for file in files)
    assert first["pv"].sum() == pytest.approx(published, rel=0.1)
    assert first.equals(second)


def test_the_published_wind_yield(shared_data, tmp_path):
    flags = (
        "--curves",
        shared_data / "leso/weather/turbine_curves.csv",
        "--turbine",
        "Vestas V90/2000",
        "--hub-height",
        100,
    )
    # The roughness is the default in the author's code. The printed 0.03 m does not give the printed yield.
    weather = ("--weather", shared_data / "leso/original/wind_2015.csv", "--year", 2015, "--roughness", 0.25)
    pvgis = make("wind", tmp_path, *weather, *flags)
    assert pvgis["wind"].sum() == pytest.approx(2737, rel=0.1)
    dowa = make("wind", tmp_path, "--weather", shared_data / "leso/weather/dowa_2018_noord_veluwe_100m.csv.gz", *flags)
    assert (len(dowa), dowa["wind"].iloc[0]) == (8760, pytest.approx(1, abs=0.02))  # 14 m/s


@pytest.mark.parametrize(("draw", "mwh"), [("restart", 10_925.6), ("expected", 10_933.2)])
def test_the_published_charging_load(shared_data, tmp_path, draw, mwh):
    weekday, weekend = (shared_data / f"leso/original/{day}_deventer.csv" for day in ("weekday", "weekendday"))
    flags = ("--weekday", weekday, "--weekend", weekend, "--year", 2022, "--draw", draw, "--seed", 49816317)
    load = make("charging", tmp_path, *flags)["charging"]
    assert (load.sum(), load.max()) == (pytest.approx(mwh, abs=0.06), pytest.approx(2.353, abs=1e-3))


def test_the_published_price(shared_data, tmp_path):
    raw = shared_data / "leso/original/cablepool_price_kea_40ch4_85co2.csv"
    published = pd.read_csv(shared_data / "leso/prices/price_2030.csv")["price_eur_mwh"].to_numpy()
    assert make("prices", tmp_path, "--series", raw, "--order", 4).to_numpy()[:, 0] == pytest.approx(
        published, abs=1e-6
    )
