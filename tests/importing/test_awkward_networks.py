"""Networks that are unusual, but sound in PyPSA, against values worked by hand."""

import numpy as np
import pytest
from pytest import approx

import mesgrim
from mesgrim.importing import import_network
from tests.importing.test_import import cost, town, two_buses

pytestmark = pytest.mark.filterwarnings("ignore::FutureWarning")


def supplied(load=10):
    network = town(load)
    network.add("Generator", "gas", bus="A", p_nom=100, marginal_cost=10)
    return network


def refused(network):
    with pytest.raises(mesgrim.InputError) as refusal:
        mesgrim.load(network)
    return {fault.place for fault in refusal.value.faults}


def test_defaults_rounding_and_numbers_that_stand_for_no_limit():
    # The line has PyPSA's default reactance of 0, and brings 4 MW of wind at 3.
    network = supplied()
    network.add("Bus", "B")
    network.add("Line", "line", bus0="A", bus1="B", s_nom=4)
    network.add("Generator", "wind", bus="B", p_nom_extendable=True, p_nom_max=1e20, capital_cost=3)
    network.add("Generator", "solved", bus="A", p_nom=-1e-11)
    network.add("Generator", "full", bus="A", p_nom_extendable=True, p_nom_min=1e-10, p_nom_max=0)
    network.add("GlobalConstraint", "cap", type="primary_energy", sense="<=", constant=np.inf)
    assert cost(network) == approx(4 * 3 + 6 * 10)


@pytest.mark.slow
def test_phase_shifts_that_cancel():
    # Of two transformers, the one of half the reactance is full at 20 MW, when the other carries 10.
    network = two_buses(phase_shift=150)
    network.remove("Line", "line")
    network.add("Transformer", "back", bus0="B", bus1="A", x=0.005, s_nom=20, phase_shift=-150)
    assert cost(network) == approx(30 * 10 + 60 * 50)
    network.transformers.loc["back", "phase_shift"] = 150
    assert refused(network) == {"phase_shift of Transformer 'box', 'back'"}


@pytest.mark.slow
def test_any_names_of_scenarios(tmp_path):
    network = supplied([10, 20])
    network.set_scenarios({"otherwise": 0.2, "Low": 0.2, "low": 0.1, " a,b ": 0.25, "01": 0.25})
    network.loads_t.p_set["low", "load"] *= 2
    network.generators.loc[("otherwise", "gas"), "marginal_cost"] = 20
    import_network(network, tmp_path / "case")
    assert cost(tmp_path / "case") == approx(300 * (1 + 0.1 + 0.2))


def test_what_would_silently_change_the_optimum_is_refused():
    network = supplied()
    network.add("Generator", "short", bus="A", p_nom_extendable=True, p_nom_min=-2, p_min_pu=1, capital_cost=100)
    network.add("GlobalConstraint", "cap", type="primary_energy", sense=">=", constant=np.inf)
    assert refused(network) == {"p_nom_min of Generator 'short'", "constant of GlobalConstraint 'cap'"}
    network.set_investment_periods([1, 5000])
    assert refused(network) == {"investment_periods"}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "text", "words"),
    [
        ("generators.csv", "name,bus\ngas,A\ngas,A\n", "name of Generator 'gas': Several"),
        ("buses.csv", "name\nA\nA\n", "name of Bus 'A': Several"),
        ("snapshots.csv", ",snapshot,objective,stores,generators\n0,0,x,1,1\n", "not sound"),
    ],
)
def test_a_damaged_folder_is_refused(tmp_path, file, text, words):
    supplied().export_to_csv_folder(tmp_path)
    (tmp_path / file).write_text(text)
    with pytest.raises(mesgrim.InputError, match=words):
        mesgrim.load(tmp_path)
