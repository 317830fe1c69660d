"""Figures that must stay true with fewer steps, periods, draws, dumping and whole units. All are worked by hand."""

import pandas as pd
import pytest
from pytest import approx

import mesgrim

YEAR = 8760
SOLAR = {"carrier": "power", "availability": [1, 0], "capex": "500 EUR/kW", "lifetime": 25, "tags": ["green"]}
GAS = {"carrier": "power", "variable_cost": 50}


@pytest.fixture
def page():
    """Here, pages are written in full."""


def run(*, load=10, hours="all", step=1, **sections):
    content = {"nodes": ["A"], "carriers": ["power"], "discount_rate": 0, "demand": {"power": {"load": load}}}
    result = mesgrim.solve(mesgrim.load(content | sections, hours=hours, step=step), gap=1e-8, threads=1)
    assert result.status == "optimal", result.summary["reason"]
    return result


def warnings(result):
    return " ".join(result.summary["warnings"])


def iamc(result, folder):
    result.export(folder / "iamc.csv", to="iamc")
    return pd.read_csv(folder / "iamc.csv").query("Region == 'case'").set_index("Variable").iloc[:, 4:]


@pytest.mark.parametrize(
    ("options", "spare_mw"), [({}, 30 / 2), ({"step": 2}, 10), ({"hours": "0:1"}, 30), ({"hours": "1:2"}, 0)]
)
@pytest.mark.parametrize("wear", [0, 2])
def test_wind_is_curtailed_and_gas_is_idle(options, spare_mw, wear, tmp_path):
    wind = {"carrier": "power", "existing": 40, "availability": [1, 0, 1, 0], "variable_cost": wear}
    sources = {
        "wind": wind,
        "gas": GAS | {"existing": 100, "availability": [0.9, 0.9, 0, 0.8]},
        "coal": {"carrier": "power", "existing": 5, "availability": 0.5, "variable_cost": 9, "emissions": 1},
    }
    result = run(sources=sources, **options)
    assert result.summary["curtailed_mwh_per_year"] == approx(spare_mw * YEAR)
    if wear and options == {"hours": "0:1"}:
        result = mesgrim.open(result.save(tmp_path / "saved"))
    curtailed = result.technologies.set_index("technology")["curtailed_mwh_per_year"]
    assert curtailed.dropna().to_dict() == approx({"wind": spare_mw * YEAR})


def green(**sections):
    sources = {"solar": SOLAR, "gas": GAS}
    return run(**{"sources": sources, "targets": {"share": {"tag": "green", "min_share": 0.8}}} | sections)


def test_dumped_solar_is_shown_as_such(tmp_path):
    # The night takes 10 MW of gas, so the day must supply 40 MW of solar, and dumps 30.
    result = green(dump=["power"])
    assert "the share is 50%, not 80%" in warnings(result)
    assert result.summary["dumped_mwh_per_year"] == approx(15 * YEAR)
    assert result.carriers["dumped_mwh_per_year"].tolist() == approx([15 * YEAR])
    table = result.technologies.set_index("technology")
    assert table["dumped_mwh_per_year"].to_dict() == approx({"solar": 15 * YEAR, "gas": 0})
    assert table.loc["solar", "levelised_cost_eur_per_mwh"] == approx(40 * 20_000 / (5 * YEAR))
    assert iamc(result, tmp_path).loc["Dumped Energy|power"].item() == approx(15 * YEAR)
    result.save(tmp_path / "saved")
    assert "Made and then thrown away" in (tmp_path / "saved/report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "outlet",
    [
        {"sinks": {"earth": {"carrier": "power"}}},
        {
            "carriers": ["power", "heat"],
            "dump": ["heat"],
            "converters": {"pump": {"input": "power", "outputs": {"heat": 3}}},
        },
        {
            "nodes": ["A", "B"],
            "demand": {"power": {"load": {"A": 10}}},
            "sources": {"solar": SOLAR | {"nodes": ["A"]}, "gas": GAS | {"nodes": ["A"]}},
            "networks": {
                "line": {"carrier": "power", "efficiency": 0.5, "edges": [{"from": "A", "to": "B", "length_km": 1}]}
            },
        },
    ],
    ids=["free sink", "converted and dumped", "sent both ways"],
)
def test_other_waste_is_taken_off_the_share_too(outlet):
    assert "the share is 50%, not 80%" in warnings(green(**outlet))


def test_the_share_without_waste_is_by_period():
    targets = {"share": {"tag": "green", "min_share": {"by_period": {2030: 0.5, 2040: 0.8}}}}
    result = green(dump=["power"], periods=[2030, 2040], draws=["a", "b"], targets=targets)
    assert "the share is 50% in 2040, not 80%." in warnings(result)
    assert result.summary["by_period"]["2040"]["dumped_mwh_per_year"] == approx(15 * YEAR)
    assert result.summary["dumped_mwh_per_year"] == approx(7.5 * YEAR)


def test_a_dumped_by_product_takes_nothing_off_the_share():
    result = green(
        carriers=["power", "gas", "heat"],
        dump=["heat"],
        sources={"solar": SOLAR, "well": {"carrier": "gas", "variable_cost": 1}},
        converters={"chp": {"input": "gas", "outputs": {"power": 0.5, "heat": 0.4}}},
        targets={"share": {"tag": "green", "min_share": 1 / 3}},
    )
    assert not warnings(result)
    assert result.technologies.set_index("technology").loc["chp", "dumped_mwh_per_year"] == approx(4 * YEAR)


@pytest.mark.parametrize(("available", "hours"), [(0.7, 4380), ([0.7, 0, 0.1, 1], 4380), (1, 4380), (0, 0)])
def test_a_line_is_full_at_what_is_available(available, hours):
    line = {"carrier": "power", "edges": [{"from": "A", "to": "B", "length_km": 1}], "existing": 100}
    result = run(
        nodes=["A", "B"],
        load={"B": [100, 100, 10, 10]},
        sources={"cheap": GAS | {"nodes": ["A"], "variable_cost": 10}, "dear": GAS | {"nodes": ["B"]}},
        networks={"line": line | {"availability": available}},
    )
    assert result.lines["full_hours_per_year"].tolist() == approx([hours])


@pytest.mark.parametrize(
    ("lifetime", "sections", "words"),
    [
        (5, {"investment": "upfront"}, "lifetime of 5 years but serves for 10"),
        (15, {"objective": "capital"}, "lifetime of 15 years but serves for 20"),
        (15, {"targets": {"budget": {"max_investment": 1e9}}}, "missing from the target on investment"),
        (5, {}, ""),
        (10, {"investment": "upfront"}, ""),
        (25, {"investment": "upfront"}, ""),
    ],
)
def test_what_is_bought_once_and_outlives_its_lifetime_is_named(lifetime, sections, words):
    plant = {"carrier": "power", "capex": "1000 EUR/kW", "lifetime": lifetime}
    said = warnings(run(periods=[2030, 2040], sources={"plant": plant}, **sections))
    assert words in said if words else not said


UNITS = GAS | {"capex": "1000 EUR/kW", "lifetime": 10, "unit_size": 5}


@pytest.mark.parametrize(
    "sections",
    [{}, {"periods": [2030, 2040], "draws": ["a", "b"]}, {"periods": [2030, 2040], "pathway": {"foresight": "myopic"}}],
)
def test_whole_units_have_the_prices_of_fixed_units(sections, tmp_path):
    result = run(load=7, sources={"plant": UNITS}, **sections)
    assert result.data["price"].values == approx(50)
    assert (result.summary["price_basis"], "prices" in result.summary["checks"]) == ("integers_fixed", True)
    assert any("whole units" in note for note in result.export(tmp_path / "iamc.csv", to="iamc"))
    assert any("whole units" in note for note in result.summary["notes"])


def test_parts_of_units_put_their_cost_in_the_price():
    result = run(load=7, sources={"plant": UNITS}, whole_units=False)
    assert (result.data["price"].item(), result.summary["price_basis"]) == (approx(50 + 1e5 / YEAR), "marginal")


def test_a_target_has_a_price_beside_whole_units():
    sources = {"plant": UNITS | {"emissions": 0.5}, "clean": GAS | {"variable_cost": 200}}
    result = run(load=7, sources=sources, targets={"co2": {"max_emissions": 2 * YEAR}})
    assert result.summary["target_prices"] == approx({"co2": 300})


@pytest.mark.parametrize(
    ("start", "hours", "year"),
    [
        ("2030-01-01T00:00+01:00", "all", "2030"),
        ("2030-01-01T00:00+13:00", "0:1", "2030"),
        ("2030-01-01T00:00+01:00", "1:3", "2030"),
        ("2030-01-01T00:00-08:00", "all", "2030"),
        ("2030-12-30T00:00+00:00", "44:48", "2030"),
    ],
)
def test_the_iamc_year_is_the_local_one(start, hours, year, tmp_path):
    stamps = pd.date_range(start, periods=48, freq="h")
    pd.DataFrame({"time": stamps.map(pd.Timestamp.isoformat), "A": 1}).to_csv(tmp_path / "load.csv", index=False)
    result = run(load=str(tmp_path / "load.csv"), sources={"gas": GAS}, hours=hours)
    assert iamc(result, tmp_path).columns.tolist() == [year]


@pytest.mark.parametrize("options", [{}, {"step": 2}, {"hours": "0:2"}])
def test_every_figure_of_a_plan_with_periods_draws_and_whole_units(options, tmp_path):
    # Two units of 5 MW serve 2 or 6 MW at odds of 3 to 1, so 3 MW on average, and in the second decade twice that
    # less the 2 MW that the units lack: 5.5 MW. An annuity is 1,000,000 EUR a year.
    loads = {2030: {"low": [2] * 4, "high": [6] * 4}, 2040: {"low": [4] * 4, "high": [12] * 4}}
    load = {"by_period": {year: {"by_draw": each} for year, each in loads.items()}}
    plant = UNITS | {"emissions": 0.5, "tags": ["firm"], "max_capacity": 10}
    result = run(
        periods=[2030, 2040],
        pathway={"span": {"by_period": {2030: 10, 2040: 5}}},
        draws={"low": 0.75, "high": 0.25},
        demand={"power": {"load": load, "unserved_cost": 1000}},
        sources={"plant": plant},
        targets={"co2": {"max_emissions": 1e6, "cumulative": True}},
        **options,
    )
    own = [1e6 + 50 * 3 * YEAR, 1e6 + 50 * 5.5 * YEAR]
    total, supply, demand = 10 * own[0] + 5 * (own[1] + 500 * YEAR), 57.5 * YEAR, 60 * YEAR
    expected = {
        "total_cost_eur": total,
        "average_cost_eur_per_mwh": total / supply,
        "cost_eur_per_mwh_demand": total / demand,
        "supply_mwh_per_year": supply / 15,
        "demand_mwh_per_year": demand / 15,
        "unserved_mwh_per_year": 2.5 * YEAR / 15,
        "curtailed_mwh_per_year": 0,
        "dumped_mwh_per_year": 0,
        "emissions_t_per_year": supply / 30,
    }
    assert {key: result.summary[key] for key in expected} == approx(expected)
    assert result.capacities[["capacity", "new", "new_units"]].values.ravel() == approx([10, 10, 2] * 2)
    prices = [50, (3 * 50 + 3 * 1000) / 6]
    columns = {
        "output_mwh_per_year": [3 * YEAR, 5.5 * YEAR],
        "full_load_hours": [0.3 * YEAR, 0.55 * YEAR],
        "emissions_t_per_year": [1.5 * YEAR, 2.75 * YEAR],
        "cost_eur": [10 * own[0], 5 * own[1]],
        "levelised_cost_eur_per_mwh": [own[0] / (3 * YEAR), own[1] / (5.5 * YEAR)],
    }
    for column, figures in columns.items():
        assert result.technologies[column].tolist() == approx(figures), column
    assert result.carriers["average_price_eur_per_mwh"].tolist() == approx(prices)
    assert result.targets["reached"].tolist() == approx([15 * YEAR, supply / 2])
    table = iamc(result, tmp_path)
    for variable, figures in {
        "Capacity|power|plant": [10, 10],
        "Primary Energy": columns["output_mwh_per_year"],
        "Unserved Energy": [0, 0.5 * YEAR],
        "Emissions": columns["emissions_t_per_year"],
        "Price|power": prices,
        "Discounted Cost": [10 * own[0], total - 10 * own[0]],
        "Share of Primary Energy|firm": [100, 100],
    }.items():
        assert table.loc[variable].tolist() == approx(figures), variable
