import re
import sys
from xml.etree import ElementTree

import pandas as pd
import pytest

from mesgrim.cli import main
from mesgrim.report import Run, comparison_page, result_page, runs_section
from mesgrim.results import verify_folder
from tests.report.samples import MARKUP, ODD_CASES
from tests.results.examples import one_plant, solved


@pytest.fixture
def saved(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    solved(one_plant()).save("a")
    return tmp_path / "a"


def test_the_page_is_written_again_in_place(saved):
    before = (saved / "report.html").read_bytes()
    (saved / "report.html").unlink()
    assert main(["report", "a"]) == 0
    assert (saved / "report.html").read_bytes() == before
    assert verify_folder(saved).passed


@pytest.mark.parametrize(("suffix", "start"), [("png", b"\x89PNG"), ("pdf", b"%PDF")])
def test_figures_for_print(saved, suffix, start):
    assert main(["report", "a", "--figures", suffix, "--out", "paper"]) == 0
    assert (saved.parent / "paper/report.html").is_file()
    assert (saved.parent / f"paper/figures/costs.{suffix}").read_bytes().startswith(start)


def test_every_figure_prints_whatever_the_names(tmp_path):
    page = result_page(solved(ODD_CASES["markup"]))
    paths = page.write_figures(tmp_path, "svg")
    assert sorted(paths) == sorted(tmp_path.iterdir())
    assert len(paths) == len(page.figures())
    texts = {text for path in paths for text in ElementTree.parse(path).getroot().itertext()}
    assert {MARKUP[3], MARKUP[4]} <= texts


def test_comparison_links_to_each_run(saved):
    solved(ODD_CASES["infeasible"]).save("b #2")
    assert main(["report", "a", "b #2", "--out", "pages/both.html"]) == 0
    text = (saved.parent / "pages/both.html").read_text(encoding="utf-8")
    assert re.findall(r'<td><a href="(.*?)"', text) == ["./../a/report.html", "./../b%20%232/report.html"]
    assert "1 of 2 runs have no proven optimum" in text


def test_comparison_figures(saved):
    dearer = solved(one_plant(sources={"other": {"carrier": "power", "variable_cost": 75}}))
    page = comparison_page([Run.read(saved), Run.of(dearer, "b"), Run("c", {"status": "failed", "reason": "why"})])
    costs = page.figures()["costs"]
    assert (costs.categories, costs.label) == (["a", "b"], "million EUR a year")
    assert {each.name: each.values.tolist() for each in costs.series} == {"plant": [4.38, 0], "other": [0, 6.57]}
    assert page.sections[0].blocks[-1].frame["Against the first, %"][1] == 50


def test_runs_table():
    table = pd.DataFrame({"run": ["a", "b"], "status": ["optimal", "failed"], "total_cost_eur": [2e6, None]})
    notice, bars, _ = runs_section(table).blocks
    assert notice.title == "1 of 2 runs have no proven optimum"
    assert (bars.categories, list(bars.series[0].values), bars.label) == (["a"], [2], "million EUR")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["nowhere"], "There is no such folder"),
        (["a", "--figures", "gif"], "Choose png, svg or pdf"),
        (["a", "--out", "a/summary.json"], "End the name in .html"),
    ],
)
def test_refusals(saved, capsys, arguments, message):
    assert main(["report", *arguments]) == 2
    assert message in capsys.readouterr().err


def test_print_without_matplotlib_gives_the_install_command(saved, capsys, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert main(["report", "a", "--figures", "png"]) == 1
    assert ".[figures]" in capsys.readouterr().err
