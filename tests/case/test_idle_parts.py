"""A part that can do nothing is named."""

import pandas as pd
import pytest

from mesgrim.case import load_case
from mesgrim.diagnosis import diagnose
from tests.case.cases import small, table, with_source


def warnings(case, **options):
    loaded = load_case(case, **options)
    return "\n".join([*loaded.warnings, *(each.message for each in diagnose(loaded) if each.kind == "warning")])


def grid(edges, **fields):
    return {"grid": {"carrier": "power", "edges": edges, **fields}}


def test_a_network_without_edges(tmp_path):
    for edges in ([], pd.DataFrame(), table(tmp_path / "edges.csv", "from,to,length_km\n")):
        (warning,) = warnings(small(networks=grid(edges))).splitlines()
        assert warning.startswith("networks.grid: ")
        assert "carries nothing" in warning


ENGINE = {"engine": {"input": "heat", "outputs": {"power": 0.3}}}
A_TO_B = [{"from": "A", "to": "B", "length_km": 1}]
PLANT_AT_B = {"plant": {"carrier": "power", "nodes": ["B"]}}


@pytest.mark.parametrize(
    ("case", "words"),
    [
        (with_source(nodes=[]), "plant can never be of use"),
        (small({"A": 1}), "Nothing at B can be of use"),
        (small(demand={"power": {"load": 1}, "heat": {"load": {}}}), "demand.heat.load: this names no node"),
        (small(networks=grid(A_TO_B, availability=0)), "grid can never be of use"),
        (small({"A": 1}, sources=PLANT_AT_B, networks=grid(A_TO_B, one_way=True)), "grid can never be of use"),
        (small(converters=ENGINE, stores={"battery": {"carrier": "power", "cyclic": False}}), "engine can never"),
        (
            small(sources=PLANT_AT_B, groups={"cap": {"technologies": "plant", "nodes": "A", "max_flow": 1}}),
            "group cap limits nothing",
        ),
        (small(targets={"co2": {"max_emissions": 5}}), "target co2 counts nothing"),
        (small(targets={"firm": {"max_unserved": 5}}), "target firm counts nothing"),
        (small(targets={"budget": {"max_investment": 5}}), "target budget counts nothing"),
    ],
)
def test_idle_parts(case, words):
    assert words in warnings(case)


def test_a_chain_that_leads_nowhere_is_named_whole():
    case = small(carriers=["power", "heat", "gas"], converters={"boiler": {"input": "gas", "outputs": {"heat": 1}}})
    found = warnings(case, overrides={"sources.well": {"carrier": "gas"}})
    assert "boiler can never" in found
    assert "well can never" in found


def test_selected_hours_hide_no_idle_part_and_make_none():
    solar = {"sources.solar": {"carrier": "power", "existing": 1, "availability": [0, 1]}}
    assert warnings(small([1, 1]), overrides=solar, hours="0:1") == ""
    assert "engine can never" in warnings(small([1, 1], converters=ENGINE), hours="0:1")


def test_a_store_that_starts_full_is_a_supply():
    tank = {"carrier": "heat", "cyclic": False, "start_level": 1, "energy": {"existing": 5}}
    assert "never" not in warnings(small(converters=ENGINE, stores={"tank": tank}))
