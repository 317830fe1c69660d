"""What the figures say, against the case that is worked out by hand."""

import numpy as np
import plotly.graph_objects as go
import pytest

import mesgrim
from mesgrim.report import Bars, Looks, Series, Tiles, result_page
from mesgrim.report.sankey import Band, sankey
from mesgrim.report.sections import costs, energy
from mesgrim.report.view import View
from tests.dimensions.plans import by_period, optimum, pathway
from tests.random_cases import random_content
from tests.report.samples import made_up
from tests.results.examples import BY_HAND_EUR, one_plant, solved


@pytest.fixture(scope="module")
def figures(hand):
    return result_page(hand).figures()


def bars(figure):
    return dict(zip(figure.categories, figure.ends()[2], strict=True))


def test_the_page_starts_with_the_answer(hand):
    tiles, verdict, *_ = result_page(hand).sections[0].blocks
    assert isinstance(tiles, Tiles)
    shown = {tile.label: (tile.value, tile.unit) for tile in tiles.tiles}
    assert shown["Total cost"] == ("24,144", "EUR a year")
    assert shown["Average cost"] == ("49.3", "EUR/MWh of supply")
    assert shown["Renewable share"] == ("59.2%", "of 490 MWh supplied")
    assert shown["Unserved energy"] == ("16.2", "MWh a year")
    assert verdict.title == "Proven optimum"


def test_a_partial_solution_says_so_before_any_figure():
    verdict, tiles, *_ = result_page(made_up(mesgrim.load(one_plant()))).sections[0].blocks
    assert (verdict.tone, tiles.tiles[0].note) == ("bad", "of a partial solution")


def test_costs_add_up_to_the_total(figures):
    assert figures["costs"].label == "EUR a year"
    assert sum(bars(figures["costs"]).values()) == pytest.approx(BY_HAND_EUR)
    assert bars(figures["costs"])["wind"] == pytest.approx(2500 + 300 + 580)


def test_indicators_by_technology(figures):
    assert bars(figures["capacities"]) == pytest.approx({"wind": 30, "chp (gas in)": 20, "grid": 18.2, "battery": 4})
    assert bars(figures["full_load_hours"])["wind"] == pytest.approx(290 / 30)
    assert bars(figures["curtailment"]) == pytest.approx({"wind": 160})
    assert bars(figures["levelised_cost"])["wind"] == pytest.approx(3380 / 290)


def test_balance(figures):
    expected = {"wind": 290, "chp": 80, "unserved": 16.2, "battery losses": -8, "grid losses": -28.2, "demand": -350}
    assert bars(figures["balance_power"]) == pytest.approx(expected)


def test_dispatch_holds_each_step_to_its_end_and_balances(figures):
    plot = figures["dispatch_power"]
    series = {each.name: each.values for each in plot.series}
    assert series["wind"] == pytest.approx([14, 15, 15])
    assert series["grid losses"] == pytest.approx([-1, -1.82, -1.82])
    assert sum(each.values for each in plot.series) == pytest.approx([0, 0, 0], abs=1e-9)
    assert np.diff(plot.x).tolist() == [3_600 * 10**9] * 2


def test_duration_curve_is_in_hours_a_year(figures):
    (power,) = (each for each in figures["price_duration"].series if each.name == "power")
    assert power.x.tolist() == [0, 10, 20]
    assert power.values == pytest.approx([1000, 2 / 0.9, 2 / 0.9])


def test_separate_ranges_of_hours_are_marked(dutch):
    plot = result_page(dutch).figures()["dispatch_heat"]
    assert plot.marks == [(0, "15 Apr"), (3, "14 Jul")]


def test_a_long_run_gets_daily_means_and_opens_at_the_hardest_week():
    load = np.repeat(np.arange(1.0, 51), 24)
    load[600] = 26 + 240
    figures = result_page(solved(one_plant(demand={"power": {"load": load.tolist()}}))).figures()
    (means,) = (each.values for each in figures["daily_power"].series if each.name == "plant")
    assert means[:-1] == pytest.approx([*range(1, 26), 36, *range(27, 51)])
    hourly = figures["dispatch_power"]
    assert hourly.highlight == (hourly.x[-169], hourly.x[-1])
    assert hourly.window == (hourly.x[-169 - 24], hourly.x[-1])


def test_a_technology_has_one_paint_in_every_figure(dutch):
    looks, seen = dutch.case.looks["technology"], 0
    colours = {look["label"]: look["colour"] for look in looks.values()}
    for key, figure in result_page(dutch).figures().items():
        painted = dict(figure.legend())
        if hasattr(figure, "categories") and isinstance(figure.series[0].paint, list):
            painted |= zip(figure.categories, figure.series[0].paint, strict=True)
        assert not set(looks) & set(painted)
        for name, paint in painted.items():
            if (label := name.partition(" (")[0]) in colours:
                assert paint.colour == colours[label], (key, name)
                seen += 1
    assert seen > 50


@pytest.mark.parametrize("seed", range(6))
def test_every_carrier_balances_in_the_sankey_diagram(seed):
    result = solved(random_content(seed, steps=4))
    view = View(result)
    bands = energy.bands(view)
    assert bands
    for carrier in view.carriers_in_use:
        given = sum(band.given for band in bands if band.target == carrier)
        taken = sum(band.taken for band in bands if band.source == carrier)
        assert given == pytest.approx(taken, abs=20 * view.least_mwh)
    assert all(isinstance(figure, go.Figure) for figure in result.figures.values())


def test_a_band_narrows_by_its_losses_and_a_loop_is_cut():
    bands = [
        Band("in", None, "a", 95, 95),
        Band("there", "a", "b", 100, 50),
        Band("back", "b", "a", 10, 5),
        Band("out", "b", None, 40, 40),
    ]
    drawing = sankey(bands, Looks())
    (outline,) = next(shape.paths for shape in drawing.shapes if shape.name == "there")
    thickness = [np.ptp(outline[outline[:, 0] == end, 1]) for end in (outline[:, 0].min(), outline[:, 0].max())]
    assert thickness[1] / thickness[0] == pytest.approx(0.5)
    assert {"back (in) 10.0", "back (out) 5.00", "a 100", "b 50.0"} <= {label.text for label in drawing.labels}


def test_figures_from_python(hand, figures):
    plotted = hand.figures
    assert list(plotted) == list(figures)
    assert list(plotted["capacities"].data[0].x) == pytest.approx([30, 20, 18.2, 4])
    assert plotted["capacities"].layout.xaxis.title.text == "MW"


def test_notebook_summary_is_small_and_needs_no_script(hand):
    text = hand._repr_html_()
    assert "24,144" in text
    assert "Proven optimum" in text
    assert "<script" not in text
    assert len(text) < 20_000


def test_a_failing_section_does_not_cost_the_result(hand, tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(costs, "section", lambda view: 1 / 0)
    text = (hand.save(tmp_path / "result") / "report.html").read_text(encoding="utf-8")
    assert "This part is missing" in text
    assert "figure-sankey" in text
    assert "ZeroDivisionError" in caplog.text
    assert mesgrim.open(tmp_path / "result").status == "optimal"


def test_a_scenario_takes_the_description_out_of_the_heading():
    case = one_plant(description="Cheap fuel", scenarios={"dear": {"sources.plant.variable_cost": 90}})
    assert "Cheap fuel" in result_page(solved(case)).subtitle
    assert "Cheap fuel" not in result_page(solved(case, scenario="dear")).subtitle


@pytest.mark.parametrize(("cyclic", "name", "mwh"), [(True, "tank losses", -5 * 4380), (False, "tank", -10 * 4380)])
def test_what_a_store_still_holds_at_the_end_is_no_loss(cyclic, name, mwh):
    # Supply is paid for in the first of two steps. The tank takes 10 MW then, and gives 5 MW back only if it must.
    plant = {"carrier": "power", "variable_cost": [-10, -1], "existing": 100}
    tank = {"carrier": "power", "energy": {"existing": 5}, "charge_efficiency": 0.5, "cyclic": cyclic}
    tank |= {"max_charge": 10, "max_discharge": 5, "simultaneous": False}
    result = solved(one_plant(sources={"plant": plant}, stores={"tank": tank}))
    assert 1000 * bars(result_page(result).figures()["balance_power"])[name] == pytest.approx(mwh)


def test_a_fuel_is_told_over_all_periods():
    # Gas has a demand in the first period only, and oil is burnt in the first period only.
    case = pathway(
        2,
        carriers=["power", "gas", "oil"],
        demand={"power": {"load": 10}, "gas": {"load": by_period(5, 0)}},
        sources={
            "well": {"carrier": "gas", "variable_cost": 2},
            "tanker": {"carrier": "oil", "variable_cost": by_period(1, 3)},
        },
        converters={f"{fuel}_plant": {"input": fuel, "outputs": {"power": 0.5}} for fuel in ("gas", "oil")},
    )
    keys = result_page(optimum(case)).figures()
    assert [key for key in keys if key.startswith("periods_")] == ["periods_power", "periods_gas"]


def test_without_curtailment_there_is_no_figure_of_it():
    wind = {"carrier": "power", "availability": [0.5, 1], "existing": 10}
    case = one_plant(sources={"wind": wind, "plant": {"carrier": "power", "variable_cost": 50}})
    assert "curtailment" not in result_page(solved(case)).figures()


def test_a_bar_without_values_has_no_total():
    series = [Series("a", [1, np.nan, np.nan]), Series("b", [2, -4, np.nan])]
    figure = Bars("key", "Title", categories=["x", "y", "z"], series=series, label="MW")
    assert figure.ends()[2] == pytest.approx([3, -4, np.nan], nan_ok=True)


def test_a_thin_band_has_a_unit_of_its_own():
    bands = [Band("wind", None, "power", 2e8, 2e8), Band("unserved", None, "power", 13, 13)]
    drawing = sankey([*bands, Band("demand", "power", None, 2e8 + 13, 2e8 + 13)], Looks())
    assert drawing.title.endswith("TWh a year")
    assert {"wind 200", "unserved 13.0 MWh"} <= {label.text for label in drawing.labels}
