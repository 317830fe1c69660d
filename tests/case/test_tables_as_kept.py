"""Tables as people keep them: with a node missing, a total added, or remarks beside the numbers."""

import pandas as pd
import pytest

from mesgrim.case import load_case
from tests.case.cases import load_of, refusal, series, small, table


@pytest.mark.parametrize(
    ("text", "column", "more"),
    [
        ("time,A\n2030-01-01,1\n", "", {}),
        ("node,mw\nA,1\n", ":mw", {}),
        ("period,A\n2030,1\n", "", {"periods": [2030]}),
        ("period,node,mw\n2030,A,1\n2030,B,1\n2040,A,1\n", ":mw", {"periods": [2030, 2040]}),
    ],
)
def test_a_table_that_lacks_a_node(tmp_path, text, column, more):
    file = table(tmp_path / "load.csv", text) + column
    for load in (file, {"values": file, "unit": "kW"}):
        (warning,) = load_case(small(load, **more)).warnings
        assert "load.csv has no value for 'B'" in warning


def test_a_mapping_leaves_nodes_out_on_purpose():
    assert load_case(small({"A": 1})).warnings == ()
    assert "no value for 'B'" in load_case(small(pd.Series({"A": 1}))).warnings[0]


@pytest.mark.parametrize(
    "rows",
    [
        "A,350\nB,150\nTotal,500",
        "TOTAAL:,500\nA,350\nB,150",
        "A,350\nB,150\nTotal,999",
        "A,350\nB,150\nGrand total,",
        "A,33.3\nB,66.6\nTotal NL,100",
        "A,1\nB,2\nSubtotal north,3\nC,5",
    ],
)
def test_a_row_of_totals_becomes_no_node(tmp_path, rows):
    assert "row of totals" in refusal(small(nodes=table(tmp_path / "nodes.csv", f"node,mw\n{rows}\n")))


def test_a_total_under_another_name_is_pointed_out(tmp_path):
    nodes = table(tmp_path / "nodes.csv", "node,mw,people\nA,1,10\nB,2,10\nC,4,30\nNederland,7,50\n")
    assert "'Nederland' is the sum" in load_case(small(nodes=nodes)).warnings[0]


@pytest.mark.parametrize("rows", ["Total,52,7\nA,53,3", "A,,350\nB,,150\nC,,500", "A,,1\nTotal refinery,,7"])
def test_real_nodes_are_not_taken_for_totals(tmp_path, rows):
    assert load_case(small(nodes=table(tmp_path / "nodes.csv", f"node,lat,mw\n{rows}\n"))).warnings == ()


@pytest.mark.parametrize("remarks", [["ok", "ok", "2"], ["", "", ""], ["", "see 2024-03-04", ""], ["1 Jan 2030"] * 3])
def test_a_column_of_remarks_is_skipped(tmp_path, remarks):
    case = load_case(small(series(tmp_path / "load.csv", A=[1, 2, 3], Remarks=remarks, B=[0, 0, 0])))
    assert load_of(case) == [1, 2, 3]
    assert "'Remarks' holds no numbers" in case.warnings[0]


@pytest.mark.parametrize("cells", [[1, 2], ["1", "oops"], ["5 MW", "6 MW"], ["", "1,5"]])
def test_a_column_of_numbers_is_never_skipped(tmp_path, cells):
    assert "'Bee' is not a node" in refusal(small(series(tmp_path / "load.csv", A=[1, 2], Bee=cells)))


def test_remarks_beside_edges(tmp_path):
    edges = table(tmp_path / "edges.csv", "from,to,length_km,existing_type\nA,B,5,cable\n")
    (warning,) = load_case(small(networks={"grid": {"carrier": "power", "edges": edges}})).warnings
    assert "'existing_type' is not used" in warning
