import numpy as np
import pytest
from pytest import approx

import mesgrim
from mesgrim.report import Page, result_page
from mesgrim.report.markup import write_page
from mesgrim.report.plan import plan_of
from mesgrim.report.sections import pathway
from mesgrim.report.view import View
from tests.dimensions.plans import YEAR, by_period, optimum
from tests.pathways.small_city import small_city
from tests.random_cases import random_content
from tests.report.browser import visit


@pytest.fixture(scope="module")
def result():
    return optimum(small_city())


def blocks_of(result):
    return {block.title: block for block in pathway.section(View(result)).blocks}


def drawn(figure):
    return [(each.name, approx(list(each.values), abs=1e-6)) for each in figure.series]


def test_the_figures_show_the_plan(result):
    blocks = blocks_of(result)
    assert drawn(blocks["Investment in each period"]) == [("wind", [0, 10, 20]), ("line", [1, 0, 1])]
    assert drawn(blocks["Capacity built in each period"]) == [("wind", [0, 1, 2])]
    assert drawn(blocks["Standing capacity"]) == [("gas", [1, 0.5, 0, 0]), ("wind", [0, 1, 3, 3])]
    assert blocks["Standing capacity"].x.tolist() == [2018, 2020, 2022, 2024]
    assert drawn(blocks["Standing networks"]) == [("line", [2, 2, 4, 4])]
    assert drawn(blocks["Emissions by period"]) == [("gas", [0.5 * YEAR, 0, 0, 0])]
    assert dict(drawn(blocks["Balance of power by period"])) == {
        "gas": [8.76, 0, 0, 0],
        "wind": [0, 8.76, 26.28, 26.28],
        "demand": [-8.76, -8.76, -26.28, -26.28],
    }
    plan = blocks["Build plan"].frame.set_index("Technology").drop(columns="In").fillna(0)
    assert plan.T.to_dict("list") == {"wind": [0, 1, 2, 3], "line": [1, 0, 1, 2]}


@pytest.mark.parametrize(
    ("overrides", "expected"),
    [
        ({}, [(2022, "max_build")]),
        ({"sources.wind.max_units": 2.9}, [(2022, "max_build")]),
        ({"sources.wind.max_units": 2.9, "whole_units": False}, []),
        ({"sources.wind.max_units": 2, "whole_units": False}, [(2022, "max_build")]),
        ({"sources.wind.max_units": 3}, []),
        ({"sources.wind.max_units": 3, "sources.wind.max_capacity": 3.5}, [(2022, "max_capacity")]),
    ],
)
def test_a_limit_is_reached_when_nothing_more_fits(overrides, expected):
    result = optimum(small_city(), overrides)
    reached = plan_of(result).query("limit != ''")
    assert list(zip(reached["period"], reached["limit"], strict=True)) == expected
    blocks = blocks_of(result)
    if expected:
        assert blocks["Limits on building that are reached"].values.tolist() == [[0, 0, 100]]
    else:
        assert "No limit on building is reached" in blocks


def test_a_yearly_cap_is_drawn_and_a_budget_is_not():
    caps = {"targets.cap": {"max_emissions": by_period(9000, "inf", 0)}}
    caps |= {"targets.budget": {"max_emissions": 1e6, "cumulative": True}}
    _, line = blocks_of(optimum(small_city(), caps))["Emissions by period"].series
    assert line.name == "target cap"
    np.testing.assert_array_equal(line.values, [9000, np.nan, 0, 0])


@pytest.mark.parametrize("options", [{"periods": 1}, {"periods": 2, "draws": 2, "limits": True}])
def test_each_balance_adds_up_on_any_case(options, tmp_path):
    result = mesgrim.solve(mesgrim.load(random_content(3, steps=3, nodes=2, **options)), threads=1)
    figures = result_page(result).figures()
    balances = [each for key, each in figures.items() if key.startswith("periods_")]
    assert balances
    for figure in balances:
        assert sum(each.values for each in figure.series) == approx(0, abs=1e-3)
    assert write_page(Page("", [pathway.section(View(result))]), tmp_path / "page.html").is_file()


def test_a_case_without_periods_has_no_such_section():
    result = mesgrim.solve(mesgrim.load(random_content(3, steps=2, nodes=1)), threads=1)
    assert not pathway.section(View(result)).blocks


def test_the_map_prints_and_opens_in_a_notebook(result, tmp_path):
    section = pathway.section(View(result))
    page = Page("", [type(section)("", [each for each in section.blocks if hasattr(each, "frames")])])
    assert page.write_figures(tmp_path, "svg")[0].stat().st_size > 1000
    (slider,) = page.plotly_figures()["map_by_period"].layout.sliders
    assert [step.label for step in slider.steps] == ["2018", "2020", "2022"]


def test_the_slider_changes_the_map(browser, result, tmp_path):
    def tips():
        return page.evaluate("document.querySelector('#figure-map_by_period .plot').data.at(-1).hovertext")

    with visit(
        browser, write_page(Page("", [pathway.section(View(result))]), tmp_path / "page.html"), width=390
    ) as page:
        assert tips() == [f"{tip} MW as a yearly mean" for tip in ("A<br>wind: 3.00", "A to B<br>line: 4.00")]
        page.locator(".slider-rail-touch-rect").click(position={"x": 8, "y": 8}, force=True)
        page.wait_for_function("document.querySelector('.slider-group > text').textContent == '2018'")
        page.wait_for_function(
            "document.querySelector('#figure-map_by_period .plot').data.at(-1).hovertext[0].includes('gas')"
        )
        assert tips() == [f"{tip} MW as a yearly mean" for tip in ("A<br>gas: 1.00", "A to B<br>line: 2.00")]
