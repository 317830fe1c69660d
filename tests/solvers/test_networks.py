"""Staircase on PyPSA networks: real ones against their published optima, and the habits of modellers against HiGHS."""

import numpy as np
import pytest

from mesgrim.solvers import Settings, solve_model
from scripts.benchmarks.power_network import power_network
from scripts.benchmarks.sector_network import sector_network

pytest.importorskip("pypsa")
pytestmark = pytest.mark.filterwarnings("ignore")
# The optima of HiGHS's HiPO.
OPTIMA = {
    "stochastic": 968_918,
    "model-energy-products": 1.33921e8,
    "eur37-100h": 2.43640e11,
    "scigrid-de": 6_684_908,
    "genx3-multiperiod": 9.5725e10,
    "genx3-8760h": 9.7856e9,
    "earth234-216-shed": 1.06224e10,
    "france50-365d": 1.27012e10,
    "eur5-8760h": 1.25941e10,
    "rts-gmlc": 4.48818e8,
}


def solution(network, solver="staircase", **options):
    model = network.optimize.create_model(
        multi_investment_periods=network.has_periods, include_objective_constant=False, **options
    )
    return solve_model(model, Settings(solver=solver, threads=1), time_dim="snapshot")


def real(shared_data, name):
    from mesgrim.pypsa_solving.files import read_network

    return read_network(shared_data / "networks" / f"{name}.nc")


@pytest.mark.slow
@pytest.mark.parametrize("name", OPTIMA)
def test_a_real_network_is_solved_in_70_iterations(shared_data, name):
    found = solution(real(shared_data, name))
    assert (found.status, found.solver, found.iterations <= 70) == ("optimal", "staircase", True), found.iterations
    assert found.objective == pytest.approx(OPTIMA[name], rel=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["earth234-216", "eur4-dispatch-8760h"])
def test_a_real_infeasible_network_comes_with_its_rows(shared_data, name):
    found = solution(real(shared_data, name))
    assert (found.status, found.iterations <= 40, found.ray.any()) == ("infeasible", True, True)


def a_billion_for_infinity(network):
    buses = network.buses.query("carrier == 'AC'").index
    network.add("Generator", buses, " shedding", bus=buses, p_nom=1e9, marginal_cost=1e5)
    network.add("Link", "copper plate", bus0=buses[0], bus1=buses[-1], p_nom=1e9, p_min_pu=-1)
    network.add("Store", "ocean", bus=network.stores.bus.iloc[0], e_nom=1e12, e_cyclic=True)
    network.generators["p_nom_max"] = network.generators["p_nom_max"].clip(upper=1e9)


def shedding_in_kilowatts(network):
    buses = network.buses.query("carrier == 'AC'").index
    network.add("Generator", buses, " shedding", bus=buses, p_nom=1e9, marginal_cost=100, sign=1e-3)


def a_free_ring(network):
    buses = network.buses.query("carrier == 'H2'").index
    network.add("Link", buses + " pipe", bus0=buses, bus1=np.roll(buses, 1), p_nom_extendable=True, p_min_pu=-1)
    network.stores["capital_cost"] = 0.0


def ramps(network):
    gas = network.generators.query("carrier == 'gas'").index
    network.generators.loc[gas, ["ramp_limit_up", "ramp_limit_down", "p_min_pu"]] = 0.2, 0.3, 0.01


def commitment(network):
    buses = network.buses.query("carrier == 'AC'").index
    network.add(
        "Generator", buses, " coal", bus=buses, p_nom=300, marginal_cost=30, committable=True, p_min_pu=0.4,
        start_up_cost=1e4, shut_down_cost=1e4, min_up_time=4, min_down_time=3,
    )  # fmt: skip
    return {"linearized_unit_commitment": True}


def losses(network):
    network.lines["s_nom_max"] = 5000.0
    return {"transmission_losses": 2}


def costs_in_millions(network):
    for table in (network.generators, network.links, network.stores, network.storage_units, network.lines):
        table[table.columns.intersection(["capital_cost", "marginal_cost"])] /= 1e6


HABITS = [a_billion_for_infinity, shedding_in_kilowatts, a_free_ring, ramps, losses, costs_in_millions]


@pytest.mark.parametrize("habit", [HABITS[0], *(pytest.param(each, marks=pytest.mark.slow) for each in HABITS[1:])])
def test_a_habit_of_modellers_costs_what_highs_finds(habit):
    network = power_network(4, 96)
    options = habit(network) or {}
    exact, found = (solution(network, solver, **options) for solver in ("highs", "staircase"))
    assert (found.status, found.solver, found.iterations <= 70) == ("optimal", "staircase", True), found.iterations
    assert found.objective == pytest.approx(exact.objective, rel=1e-4)


@pytest.mark.parametrize(
    "shape",
    [(3, 48, 1), *(pytest.param(each, marks=pytest.mark.slow) for each in [(4, 96, 0), (4, 72, 2), (2, 120, 3)])],
)
def test_linearised_commitment_with_least_up_times_costs_what_highs_finds(shape):
    network = power_network(*shape)  # its rows reach several steps back, and its outputs are free variables
    options = commitment(network)
    exact, found = (solution(network, solver, **options) for solver in ("highs", "staircase"))
    assert (found.status, found.solver) == ("optimal", "staircase")
    assert found.objective == pytest.approx(exact.objective, rel=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(5))
def test_a_sector_coupled_network_costs_what_highs_finds(seed):
    exact, found = (solution(sector_network(2, 40, seed), solver) for solver in ("highs", "staircase"))
    assert (found.status, found.solver, found.iterations <= 70) == ("optimal", "staircase", True), found.iterations
    assert found.objective == pytest.approx(exact.objective, rel=1e-4)
