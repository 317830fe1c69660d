"""What is said of an unknown key."""

import pytest

from mesgrim.case.document import other_tools
from mesgrim.files.suggestions import nearest
from mesgrim.schema import case_file as schema
from tests.case.cases import all_keys, faults, refusal, small, table, with_source


@pytest.mark.parametrize(
    ("name", "opposite"),
    [
        ("min_capacity", "max_capacity"),
        ("minCapacity", "max_capacity"),
        ("minimum_capacity", "max_capacity"),
        ("capacity_min", "max_capacity"),
        ("max_share", "min_share"),
        ("discharge_cost", "charge_cost"),
        ("output", "input"),
        ("disabled", "enabled"),
        ("end_level", "start_level"),
        ("vom", "fom"),
        ("opex", "capex"),
        ("wind_offshore", "wind_onshore"),
        ("Zuid-Holland", "Noord-Holland"),
    ],
)
def test_the_opposite_is_never_suggested(name, opposite):
    assert nearest(name, [opposite]) is nearest(opposite, [name]) is None


def test_slips_still_find_their_key():
    known = list(schema.Store.model_fields)
    assert [nearest(each, known) for each in ("min_levl", "max_levl", "dischage_efficiency", "max_discharg")] == [
        *("min_level", "max_level", "discharge_efficiency", "max_discharge")
    ]


def test_a_lower_bound_needs_a_capacity(tmp_path):
    edges = table(tmp_path / "edges.csv", "from,to,length_km,min_capacity\nA,B,5,1\n")
    for message in (
        refusal(with_source(min_capacity=1)),
        refusal(small(), overrides=["sources.plant.min_capacity=1"]),
        refusal(small(networks={"grid": {"carrier": "power", "edges": edges}})),
    ):
        assert "takes no min_capacity" in message
        assert "max_capacity" not in message


def store(**fields):
    return small(stores={"tank": {"carrier": "heat", **fields}})


@pytest.mark.parametrize(
    ("case", "words"),
    [
        (with_source(p_nom_max=1), "PyPSA; here, use 'max_capacity'"),
        (with_source(marginal_cost=1), "use 'variable_cost'"),
        (with_source(capital_cost=1), "not a cost a year"),
        (with_source(flow_cap_max=1), "Calliope; here, use 'max_capacity'"),
        (with_source(p_nom_min=1), "min_capacity"),
        (with_source(ramp_limit_up=1), "here, use 'ramp_up'"),
        (store(p_nom_max=1), "use 'power.max_capacity'"),
        (store(e_nom_max=1), "use 'energy.max_capacity'"),
        (store(energy={"storage_cap_max": 1}), "use 'max_capacity'"),
        (store(max_hours=4), "use 'duration'"),
        (small(generators={}), "use 'sources'"),
        (small(techs={}), "sources, sinks, converters"),
    ],
)
def test_keys_of_pypsa_and_calliope(case, words):
    assert words in refusal(case)


def test_edges_with_the_headers_of_pypsa(tmp_path):
    edges = table(tmp_path / "lines.csv", "bus0,bus1,length\nA,B,5\n")
    found = faults(small(networks={"grid": {"carrier": "power", "edges": edges}}))
    assert [each.fix.split("use ")[1].split(".")[0] for each in found] == ["'from'", "'to'", "'length_km'"]


def test_every_key_that_is_named_exists():
    ours = all_keys()
    named = {part for term in other_tools._TERMS for path in term.ours.split() for part in path.split(".")}
    assert named - ours == {"from", "to", "length_km"}
