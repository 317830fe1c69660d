"""The hardest stretch, and the steps of single regions."""

import numpy as np
import pytest

from mesgrim.report import regions, result_page
from mesgrim.report.hardest import hardest_stretch
from mesgrim.report.view import View
from tests.report.browser import visit
from tests.report.samples import lull
from tests.results.examples import one_plant, solved


@pytest.fixture(scope="module")
def calm():
    return solved(lull())


def test_the_hardest_week_is_the_calm_one_and_says_why(calm):
    stretch = hardest_stretch(View(calm))
    assert (stretch.name, stretch.steps) == ("hardest week", slice(14, 21))
    # Wind offers 4 MW then, against a mean of (3 x 40 + 4) / 4. Gas gives the other 26 MW, in one week of four.
    assert stretch.reasons[1:] == [
        "The weather offers 87% less Wind than on average.",
        "What steps in most is Gas, with 26.0 MW of power (20 MW more than usual).",
    ]


def test_unserved_energy_counts_before_prices():
    plant = {"carrier": "power", "existing": 10, "variable_cost": [90] * 24 + [1] * 48}
    demand = {"power": {"load": [9] * 48 + [11] * 24, "unserved_cost": [100] * 48 + [2] * 24}}
    stretch = hardest_stretch(View(solved(one_plant(sources={"plant": plant}, demand=demand))))
    assert (stretch.name, stretch.steps) == ("hardest day", slice(48, 72))
    assert stretch.reasons[0] == "It has the most unserved energy: 100.0% of the total, in 33.3% of the time."


def test_a_stretch_stays_within_one_range_of_rows():
    load = np.ones(120)
    load[20:30], load[60:72] = 5, 5
    result = solved(one_plant(demand={"power": {"load": load.tolist()}}), hours="0:30,60:90")
    assert hardest_stretch(View(result)).steps == slice(30, 54)


def test_of_the_days_that_hold_one_shortage_that_with_the_most_demand_is_hardest():
    demand = {"power": {"load": [1] * 30 + [9] + [2] * 20 + [1] * 21, "unserved_cost": 1000}}
    result = solved(one_plant(sources={"plant": {"carrier": "power", "existing": 5}}, demand=demand))
    assert hardest_stretch(View(result)).steps == slice(27, 51)  # the first to hold all of the hours 30 to 50


def test_an_even_run_has_no_hardest_stretch():
    assert hardest_stretch(View(solved(one_plant(demand={"power": {"load": [1] * 72}})))) is None


def test_a_region_balances_and_grows_coarser_where_room_is_short(calm, monkeypatch):
    monkeypatch.setattr(regions, "_MOST_VALUES", 200)
    series = result_page(calm).figures()["dispatch_power"].regional.series
    assert series[0].values.shape[1] < 29
    assert sum(each.values for each in series) == pytest.approx(np.zeros_like(series[0].values), abs=1e-6)


@pytest.mark.slow
def test_figures_wait_for_the_reader_and_then_move_together(browser, calm, tmp_path):
    def state(key):
        page.locator(f"#figure-{key}").scroll_into_view_if_needed()
        plot = page.locator(f"#figure-{key} .plot[data-drawn]")
        return plot.evaluate("p => [p.layout.xaxis.range, Object.fromEntries(p.data.map(t => [t.name, t.y[1]]))]")

    with visit(browser, calm.save(tmp_path / "result") / "report.html", reading=False, color_scheme="dark") as page:
        assert "Invented." in page.inner_text("#section-1")
        assert page.locator("#figure-dispatch_power svg").count() == 0
        opening, _ = state("dispatch_power")
        assert np.diff(np.array(opening, "datetime64[D]")) == np.timedelta64(11, "D")
        assert page.evaluate("document.querySelector('#figure-dispatch_power .plot').layout.plot_bgcolor") == "#1a222c"

        box = page.locator("#figure-dispatch_power .nsewdrag").bounding_box()
        page.mouse.move(box["x"] + box["width"] * 0.4, box["y"] + 50)
        page.mouse.down()
        page.mouse.move(box["x"] + box["width"] * 0.6, box["y"] + 50, steps=3)
        page.mouse.up()
        plot = "document.querySelector('#figure-dispatch_power .plot')"
        page.wait_for_function(f"() => {plot}.data[0].x.length < 8")
        zoomed = [state(key)[0] for key in ("dispatch_power", "level_tank", "price_of_power")]
        assert zoomed[0] == zoomed[1] == zoomed[2] != opening

        page.get_by_label("Region").select_option("Town")
        assert state("dispatch_power")[1] == pytest.approx({"Demand": -20, "line": 20}, abs=0.01)

        page.evaluate("dispatchEvent(new Event('beforeprint'))")
        page.emulate_media(media="print")
        assert page.locator(".plot:not(:has(svg))").count() == 0
        widest = max(page.eval_on_selector_all(".plot svg", "all => all.map(svg => svg.getBoundingClientRect().right)"))
        assert widest < 186 / 25.4 * 96  # A4 less the margins


@pytest.mark.parametrize(("plan", "of"), [({}, ""), ({"periods": [2030, 2040], "discount_rate": 0}, " of 2040")])
def test_the_hardest_day_is_sought_in_the_draw_that_is_short(plan, of):
    loads = {"mild": [9] * 24 + [5] * 48, "cold": [5] * 48 + [11] * 24}
    demand = {"power": {"load": {"by_draw": loads}, "unserved_cost": 100}}
    plant = {"carrier": "power", "existing": 10, "variable_cost": 1}
    result = solved(one_plant(draws=list(loads), demand=demand, sources={"plant": plant}, **plan))
    assert hardest_stretch(View(result)).steps == slice(48, 72)
    said = result_page(result).sections[0].blocks[-1].text
    assert said.startswith(f"The hardest day of the draw cold{of} is ")
    assert "the most unserved energy: 100.0%" in said
