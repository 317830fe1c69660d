"""Pages in Chromium. On leaving, `visit` checks errors, requests, the width and that every figure is drawn."""

import numpy as np
import pytest

import mesgrim
from mesgrim.report import Bars, Heatmap, Page, Plot, Run, Scale, Section, Series, comparison_sections, result_page
from mesgrim.report.drawing import paper
from mesgrim.report.markup import write_page
from tests.report.browser import visit
from tests.report.samples import MARKUP, ODD_CASES, made_up
from tests.results.examples import solved


def other_figures():
    """What studies draw, and the page of a result does not."""
    x = np.array([1.0, 10, 100])
    series = [Series(style, x, style=style) for style in ("points", "rings", "line+points", "dashed")]
    series += [Series("band", 2 * x, style="band", low=x / 2), Series("gap", [1, 2, np.nan], tips=MARKUP[:3])]
    return [
        Plot("styles", "Styles", series=series, x=x, x_label="x", y_label="y", log_x=True, log_y=True),
        Bars("groups", "Groups", categories=MARKUP[:3], series=series[:2], label="MW", stacked=False),
        Heatmap("grid", "Grid", rows=["a"], columns=MARKUP[:2], values=[[1, np.nan]], scale=Scale("MW", 0, 2)),
    ]


def test_the_dutch_page_on_a_desktop_and_a_phone(browser, dutch, tmp_path):
    with visit(browser, dutch.save(tmp_path / "result") / "report.html") as page:
        drawn = page.eval_on_selector_all("figure", "all => all.map(figure => figure.id.slice(7))")
        assert set(drawn) >= {"costs", "levelised_cost", "capacities", "full_load_hours", "curtailment", "sankey"}
        assert set(drawn) >= {"balance_heat", "map", "map_line", "dispatch_electricity", "prices", "price_duration"}

        dispatch = page.locator("#figure-dispatch_electricity")
        before = dispatch.locator(".cartesianlayer .trace").count()
        dispatch.get_by_role("button", name="Demand").click()
        dispatch.locator(".plot[data-drawn]").wait_for()
        assert dispatch.locator(".cartesianlayer .trace").count() == before - 1

        box = dispatch.locator(".nsewdrag").bounding_box()
        page.mouse.move(box["x"] + box["width"] / 2, box["y"] + 50)
        page.mouse.down()
        page.mouse.move(box["x"] + box["width"] * 0.75, box["y"] + 50, steps=3)
        page.mouse.up()
        assert dispatch.locator(".plot").evaluate("plot => plot.layout.xaxis.range") == pytest.approx([3, 4.5], abs=0.1)

        page.set_viewport_size({"width": 360, "height": 700})
        page.wait_for_function("() => document.documentElement.scrollWidth <= 360")


def test_odd_cases_comparisons_and_other_figures(browser, hand, tmp_path):
    """They share one page, as loading plotly takes a second."""
    results = {name: solved(case) for name, case in ODD_CASES.items() if name != "markup"} | {"hand": hand}
    assert results["infeasible"].status == "infeasible"
    sections = [section for result in results.values() for section in result_page(result).sections]
    sections += comparison_sections([Run.of(result, name) for name, result in results.items()])
    path = write_page(Page("All", [*sections, Section("Other", other_figures())]), tmp_path / "all.html")
    with visit(browser, path, width=360) as page:
        text = page.inner_text("main")
    assert "Infeasible: no design meets every constraint" in text
    assert not {"nan", "NaN", "None", "inf", "undefined"} & set(text.split())


def test_names_stay_text(browser, tmp_path):
    result = solved(ODD_CASES["markup"])
    with visit(browser, result.save(tmp_path / "result") / "report.html", width=360) as page:
        assert page.inner_text("h1") == page.title() == MARKUP[0]
        assert page.locator("main img, main a, main script, .notice.bad").count() == 0
        assert page.locator("script").count() == 3
        assert {MARKUP[0], MARKUP[1], MARKUP[4]} <= set(page.locator(".legend button").all_inner_texts())
        assert set(page.locator("#figure-prices .ytick text").all_text_contents()) == {MARKUP[2], MARKUP[3]}
        page.locator("#figure-prices .plot").evaluate(
            "plot => Plotly.Fx.hover(plot, [{curveNumber: 0, pointNumber: 0}])"
        )
        assert MARKUP[3] in page.locator("#figure-prices .hovertext").text_content()
    assert "<script" not in result._repr_html_()


def test_a_page_without_a_solution_is_small(browser, tmp_path):
    path = solved(ODD_CASES["infeasible"]).save(tmp_path / "result") / "report.html"
    assert path.stat().st_size < 50_000
    with visit(browser, path) as page:
        assert page.inner_text(".notice.bad").startswith("Infeasible")


def test_other_figures_print(tmp_path):
    for figure in other_figures():
        paper.save(figure, tmp_path / "figure.svg")
        assert f">{figure.title}<" in (tmp_path / "figure.svg").read_text(encoding="utf-8")


@pytest.mark.slow
@pytest.mark.parametrize("step", [1, 7])
def test_a_full_dutch_year_in_which_everything_runs(browser, tmp_path, step):
    path = write_page(result_page(made_up(mesgrim.load("netherlands", step=step))), tmp_path / "year.html")
    assert path.stat().st_size < 15e6
    with visit(browser, path) as page:
        assert page.locator("#figure-daily_electricity, #figure-level_hydrogen_store").count() == 2


def test_a_lone_mark_at_the_edge_and_values_that_differ_by_rounding_draw_cleanly(browser, tmp_path):
    axes = {"x_label": "x", "y_label": "y", "x": np.arange(3.0)}
    plots = [
        Plot("edge", "Edge", series=[Series("a", [1, 3, 2], style="area")], marks=[(0.0, "15 Apr")], **axes),
        Plot("flat", "Flat", series=[Series("a", [14, np.nextafter(14, 15), 14], style="points")], **axes),
    ]
    write_page(Page("Odd axes", [Section("Plots", plots)]), tmp_path / "page.html")
    with visit(browser, tmp_path / "page.html") as page:
        assert page.locator("#figure-edge .xtick text").first.is_visible()
        assert "10" in page.locator("#figure-flat .ytick").all_text_contents()
