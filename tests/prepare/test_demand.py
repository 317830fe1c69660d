import numpy as np
import pandas as pd
import pytest

from mesgrim.errors import InputError
from tests.prepare.samples import notes, prepare, table

ETM_STAMPS = pd.date_range("2050-01-01", periods=8760, freq="h").strftime("%Y-%m-%d %H:%M")
HYDROGEN = {
    "energy_hydrogen_storage.output (MW)": 7.0,
    "industry_burner_hydrogen.input (MW)": np.arange(8760.0),
    "transport_final_demand_hydrogen.input (GW)": 0.1,
    "energy_export_hydrogen.input (MW)": 1000.0,
}


@pytest.fixture
def demand(tmp_path):
    return lambda **options: prepare("demand", tmp_path / "out", **options)


@pytest.fixture
def export(tmp_path):
    def write(columns, rows=slice(None), name="etm.csv", **style):
        pd.DataFrame({"Time": ETM_STAMPS, **columns}).iloc[rows].to_csv(tmp_path / name, index=False, **style)
        return tmp_path / name

    return write


@pytest.fixture
def temperatures(tmp_path):
    def write(start="2015-01-01", hours=8760, **columns):
        pd.DataFrame({"time": pd.date_range(start, periods=hours, freq="h"), **columns}).to_csv(
            tmp_path / "t.csv", index=False
        )
        return tmp_path / "t.csv"

    return write


@pytest.mark.parametrize("style", [{}, {"rows": slice(None, None, -1), "sep": ";", "decimal": ","}])
def test_an_export_is_counted_and_moved_to_utc(demand, export, style):
    out = demand(etm=f"hydrogen={export(HYDROGEN, **style)}", year=2015)
    load = table(out / "demand.csv")["hydrogen"]
    assert load.iloc[[0, -2, -1]].to_dict() == {
        "2015-01-01T00:00Z": 101,
        "2015-12-31T22:00Z": 8859,
        "2015-12-31T23:00Z": 100,
    }
    counted = table(out / "counted.csv").set_index("column")
    assert counted.loc["energy_export_hydrogen.input"].tolist() == [8.76, "no", "export"]
    assert counted.loc["transport_final_demand_hydrogen.input"].tolist() == [0.876, "yes", ""]


def test_what_the_model_decides_is_left_out_of_electricity(demand, export):
    counted = [
        "households_cooling_heatpump_air_water_electricity",
        "industry_heat_well_geothermal",
        "transport_car_using_electricity",
    ]
    left_out = [
        "households_water_heater_resistive_electricity",
        "buildings_space_heater_electricity",
        "energy_heat_well_geothermal",
        "energy_heat_heatpump_water_water_electricity",
        "energy_flexibility_pumped_storage_electricity",
        "transport_car_flexibility_p2p_electricity",
        "industry_other_food_flexibility_p2h_hydrogen_electricity",
        "energy_hydrogen_flexibility_p2g_electricity",
        "energy_interconnector_3_exported_electricity",
        "energy_offshore_sequestration_co2_electricity",
        "energy_power_hv_network_loss",
        "industry_aluminium_electrolysis_bat_electricity",
    ]
    columns = {f"{name}.input (MW)": 1 if name in counted else 10 for name in counted + left_out}
    out = demand(etm=f"electricity={export(columns | {'deficit': 100})}", year=2015)
    assert set(table(out / "demand.csv")["electricity"]) == {3}


def test_the_present_names_of_the_electricity_export(demand, export, tmp_path):
    columns = {
        "energy_power_hybrid_wind_turbine_offshore.output": 2000,
        "energy_power_solar_pv_offshore.output": 64,
        "energy_battery_wind_electricity.output": 32,
        "energy_power_nuclear_gen3_uranium_oxide.output": 16,
        "buildings_appliances_electricity.input": 1000,
        "energy_hydrogen_hybrid_electrolysis_wind_electricity.input": 500,
        "energy_power_hybrid_curtailed_electricity.input": 300,
        "energy_heat_boiler_ht_electricity.input": 200,
        "industry_final_demand_for_other_dsr_load_shifting_electricity.input": 8,
        "energy_novelty.input": 100,
    }
    file = export({f"{name} (MW)": value for name, value in columns.items()} | {"deficit": 0})
    out = demand(etm=f"electricity={file}", year=2015)
    assert set(table(out / "demand.csv")["electricity"]) == {1000}
    assert "does not know them: energy_novelty.input (0.876 TWh)." in notes(out)
    residual = prepare("residual", tmp_path / "residual", etm=file, year=2015)
    assert set(table(residual / "residual.csv")["demand"]) == {1000 + 500 + 200 + 8 + 100 - 16}
    assert "as supply: energy_novelty.input (0.876 TWh)." in notes(residual)


@pytest.mark.parametrize(
    ("carrier", "columns"),
    [
        (
            "Network Heat",
            {
                "ht.energy_heat_burner_ht_network_gas.output": 2000,
                "ht.households_space_heater_district_heating_ht_steam_hot_water.input": 700,
                "lt.buildings_space_heater_district_heating_lt_steam_hot_water.input": 300,
                "mt.energy_heat_network_storage_mt_steam_hot_water.input": 400,
                "ht.energy_heat_unused_ht_steam_hot_water.input": 600,
                "ht.deficit": 5,
            },
        ),
        (
            "heat",
            {
                "households_useful_demand_for_space_heating_apartments_future.input.demand": 1000,
                "households_useful_demand_for_space_heating_apartments_future.input.production": 990,
                "households_space_heater_combined_network_gas_aggregator.output.demand": 1000,
            },
        ),
        (
            "hydrogen",
            {
                "industry_final_demand_for_metal_steel_hydrogen.input": 1000,
                "energy_hydrogen_storage_salt_cavern.input": 1,
                "energy_chp_combined_cycle_ht_hydrogen.input": 2,
                "energy_heat_burner_mt_hydrogen.input": 4,
            },
        ),
    ],
)
def test_the_present_names_of_the_other_exports(demand, export, tmp_path, carrier, columns):
    file = export({f"{name} (MW)": value for name, value in columns.items()})
    out = demand(etm=f"{carrier}={file}", year=2015)
    assert set(table(out / "demand.csv")[carrier]) == {1000}
    assert "does not know" not in notes(out)
    with pytest.raises(InputError, match=f"export for {carrier.lower()}"):
        prepare("residual", tmp_path / "residual", etm=file, year=2015)


def test_every_unknown_column_is_listed(demand, export):
    out = demand(etm=f"heat={export({'Demand': 1, 'Cooling (GW)': 1, 'remark': 'text'})}", year=2015)
    assert "Cooling (8.76 TWh), remark (not in MW)" in notes(out)
    assert table(out / "counted.csv")["reason"].tolist() == ["", "unknown to the rules", "unknown to the rules"]


def test_letter_case_does_not_tell_carriers_apart(demand, temperatures):
    options = {"temperature": temperatures(hours=48, a=5), "zone": "Europe/Amsterdam"}
    small = table(demand(total=["electricity=1TWh", "heat=1TWh"], **options) / "demand.csv")
    capital = table(demand(total=["Electricity=1TWh", "HEAT=1TWh"], **options) / "demand.csv")
    assert capital.to_numpy().tolist() == small.to_numpy().tolist()
    assert list(capital) == ["Electricity", "HEAT"]
    scaled = demand(series=f"heat={options['temperature']}", total="Heat=8.76TWh")
    assert table(scaled / "demand.csv").mean().to_dict() == {"heat": 1000}
    with pytest.raises(InputError, match="given twice"):
        demand(total=["heat=1TWh", "Heat=2TWh"], **options)


def test_temperatures_in_the_unit_of_their_header(demand, temperatures, tmp_path):
    (nodes := tmp_path / "nodes.csv").write_text("node,demand_share\nA,1\n")

    def heat(header, cold, mild, **options):
        file = temperatures(hours=48, **{header: np.repeat([cold, mild], 24)})
        return table(demand(total="heat=1TWh", temperature=file, zone="UTC", **options) / "demand.csv")["heat"].tolist()

    expected = pytest.approx(heat("T", -5, 10), abs=0.002)
    for column in [("T (K)", 268.15, 283.15), ("T [°F]", 23, 50), ("temp_f", 23, 50), ("T (0.1 °C)", -50, 100)]:
        assert heat(*column) == expected
    assert heat("A (degF)", 23, 50, nodes=nodes) == expected
    with pytest.raises(InputError, match="does not convert"):
        heat("T (°Ré)", -4, 8)


def test_in_a_leap_year_march_stays_in_march(demand, export):
    out = demand(etm=f"hydrogen={export(HYDROGEN)}", total="steam=8.76TWh", year=2012, etm_utc_offset=0)
    load = table(out / "demand.csv")
    assert load.loc["2012-03-01T00:00Z"].tolist() == [100 + 59 * 24, 1000]
    assert (len(load), load.index[-1]) == (8760, "2012-12-31T23:00Z")
    assert "no 29 February" in notes(out)


def test_totals_scale_and_shares_split(demand, export, tmp_path):
    (nodes := tmp_path / "nodes.csv").write_text("node,people\nNO,300\n01,100\n")
    out = demand(
        etm=f"heat={export({'Demand': 5})}", total="heat=31.536 PJ/yr", year=2015, nodes=nodes, share_column="people"
    )
    assert table(out / "heat.csv").iloc[0].to_dict() == {"NO": 750, "01": 250}
    assert "scaled from 0.04 to 8.76 TWh" in notes(out)


def test_standard_profiles(demand, temperatures):
    cold_february = np.where(np.arange(8760) // 24 // 30 == 1, -5, 12)
    totals = ["electricity=100TWh", "heat=50TWh", "hydrogen=8.76TWh"]
    out = demand(total=totals, temperature=temperatures(a=cold_february), zone="Europe/Amsterdam", holiday="2015-05-14")
    load = table(out / "demand.csv")
    assert (load.sum() / 1e6).tolist() == pytest.approx([100, 50, 8.76])
    assert set(load["hydrogen"]) == {1000}
    assert load["heat"].idxmax().startswith("2015-02")
    power = load["electricity"]
    assert power["2015-05-14T09:00Z"] == pytest.approx(power["2015-05-17T09:00Z"], rel=0.01)  # as on Sunday
    # The morning rise keeps its place on the local clock, so in UTC it comes an hour earlier after 29 March.
    assert power["2015-03-31T05:00Z"] == pytest.approx(power["2015-03-24T06:00Z"], rel=0.02)
    assert power["2015-03-31T05:00Z"] > 1.1 * power["2015-03-24T05:00Z"]


@pytest.mark.parametrize("zone", ["Asia/Kolkata", "America/Anchorage"])
def test_part_of_a_very_cold_year_in_any_zone(demand, temperatures, zone):
    out = demand(total=["heat=8.76TWh", "electricity=8.76TWh"], temperature=temperatures(hours=30, a=-35), zone=zone)
    assert table(out / "demand.csv").mean().tolist() == pytest.approx([1000, 1000])
    assert "colder days count as that" in notes(out)


def test_faulty_demand_is_refused(demand, export, temperatures):
    good, kelvin = export(HYDROGEN), temperatures(hours=24, a=283.0)
    for options, message in [
        ({}, "no demand to read"),
        ({"etm": f"hydrogen={good}"}, "--year"),
        ({"etm": str(good)}, "heat=FILE"),
        ({"etm": f"electricity={good}", "year": 2015}, "export for hydrogen"),
        ({"etm": f"hydrogn={good}", "year": 2015}, "'hydrogen'"),
        ({"etm": f"heat={export({'a.input': 1}, name='a.csv')}", "year": 2015}, "No column counts"),
        ({"etm": f"heat={export({'Demand': 1}, slice(24), 'b.csv')}", "year": 2015}, "this has 24"),
        ({"etm": f"heat={export({'Demand': -1}, name='c.csv')}", "year": 2015}, "add up to -1"),
        ({"etm": f"hydrogen={good}", "series": f"heat={kelvin}:a", "year": 2015}, "but hydrogen runs"),
        ({"total": "heat=78", "year": 2015}, "unit"),
        ({"total": "heat=78TWh", "year": 2015}, "--temperature"),
        ({"total": "heat=78TWh", "temperature": kelvin}, "Celsius"),
        ({"total": "electricity=1TWh", "year": 2015}, "--zone"),
        ({"total": "../x=1TWh", "year": 2015}, "does not name a carrier"),
    ]:
        with pytest.raises(InputError, match=message):
            demand(**options)


def test_real_exports_agree_with_an_independent_reading(demand, shared_data):
    folder = shared_data / "timeseries/etm/ii3050_europees"
    exports = [f"hydrogen={folder / 'hydrogen.754912.csv'}", f"heat={folder / 'household_heat.754912.csv'}"]
    out = demand(etm=exports, total=["hydrogen=113TWh", "heat=77.8TWh"], year=2015)
    found, expected = table(out / "demand.csv"), table(shared_data / "timeseries/nl_year/demand.csv")
    pd.testing.assert_frame_equal(found, expected[["hydrogen", "heat"]], atol=0.06, rtol=0)
    assert "counted 113.85 TWh" in notes(out)
