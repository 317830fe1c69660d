"""A study's page opens with its findings, in the words and colours of its case."""

import numpy as np
import pandas as pd
import pytest

import mesgrim
from mesgrim.report import Bars, Looks, Notice, Section, Series
from mesgrim.report.markup import whole_page
from mesgrim.report.page import Page, figures_in
from mesgrim.studies.exploration.analysis import Grouping, Roles, analyse
from mesgrim.studies.exploration.plots.sections import analysis_sections
from mesgrim.studies.wording import Wording
from tests.exploration.small import CASE, WIND
from tests.results.examples import one_plant


@pytest.fixture(scope="module")
def sections():
    names = {"pv": "Solar panels", "gas": "Gas plant", "oil": "Oil plant"}
    sources = {name: {"carrier": "power", "label": label, "existing": 5} for name, label in names.items()}
    price = np.arange(20.0)
    designs = {"pv_mw": (14 - price).clip(min=0), "gas_mw": 5.0, "oil_mw": 1e-9}
    table = pd.DataFrame({"pv_price": price, "total_cost_eur": 1e6 * (1 + price)} | designs)
    roles = Roles(inputs=["pv_price"], designs={name: [name] for name in designs}, outcomes=["total_cost_eur"])
    wording = Wording(Looks.of(mesgrim.load(one_plant(sources=sources, demand={"power": {"load": [1, 2]}}))))
    return list(map(wording.section, analysis_sections(analyse(table, roles, Grouping()))))


def test_the_findings_come_first_and_in_plain_words(sections):
    assert sections[0].blocks[0] == Notice(
        "all runs",
        [
            "Total cost: from 1.00 to 20.0 million EUR. It depends most on pv_price, and rises as that rises.",
            "Solar panels: from 0 to 14.0 MW, and none in 6 of the 20 runs. "
            "It depends most on pv_price, and falls as that rises.",
            "Gas plant: the same in every run.",
            "Oil plant: none in any run.",
        ],
    )


def test_the_methods_are_folded_away_and_no_column_is_named(sections):
    shown = [figure for each in sections if not each.folded for figure in figures_in(each.blocks, folded=False)]
    assert [figure.title for figure in shown] == ["Gas plant, MW", "Solar panels, MW"]
    page = Page("Study", sections)
    assert not [figure.title for figure in page.figures().values() if "_mw" in figure.title]
    assert "<details><summary><h2>In detail: all runs" in whole_page(page)


@pytest.fixture(scope="module")
def looks():
    sources = {"pv_east": {"carrier": "power", "label": "PV facing east"}, "pv": {"carrier": "power", "label": "Sun"}}
    return Looks.of(mesgrim.load(one_plant(sources=sources, demand={"power": {"load": [1, 2]}})))


def test_a_study_s_own_names_become_words_and_other_names_stay(looks):
    lines = ["roof_pv_mw: more with pv_cost_factor, in run_7."]
    bars = Bars("sizes", "roof_pv_mw", categories=["run_7"], series=[Series("roof_pv", [1])], label="MW")
    notice, bars = (
        Wording(looks, {"roof_pv_mw", "pv_cost_factor"}).section(Section("", [Notice("", lines), bars])).blocks
    )
    assert notice.lines == ["Roof PV: more with PV cost factor, in run_7."]
    assert (bars.title, bars.series[0].name, bars.categories) == ("Roof PV, MW", "Roof PV", ["run_7"])


def test_a_warning_opens_with_the_label_of_its_technology(looks):
    texts = ["pv_east, built in 2030, has gone.", "pv loses 3 MWh.", "pv.capex is low.", "pvc is no source."]
    assert list(map(looks.remark, texts)) == [
        "PV facing east, built in 2030, has gone.",
        "Sun loses 3 MWh.",
        *texts[2:],
    ]


@pytest.mark.slow
def test_stand_ins_are_named_once_after_the_findings_and_not_for_the_user_s_data(tmp_path):
    (tmp_path / "own").mkdir()
    (tmp_path / "case.yaml").write_text(CASE + "caveat: The case is invented.\n")
    (tmp_path / "study.yaml").write_text(f"case: case.yaml\nsamples: centre\nstand_in: The study is invented.\n{WIND}")
    pages = [
        (
            mesgrim.study(tmp_path / "study.yaml", out=tmp_path / "out", threads=1, data=data).folder / "report.html"
        ).read_text(encoding="utf-8")
        for data in (None, tmp_path / "own")
    ]
    assert [page.count("is invented") for page in pages] == [1, 0]
    assert pages[0].index("The total cost is 1.75 million EUR.") < pages[0].index("The study is invented.")
