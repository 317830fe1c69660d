"""Hold an exported network against the result that it came from."""

import numpy as np
import pytest
from pytest import approx

from mesgrim.pypsa_solving.files import read_network

_NOMINAL = {"Generator": "p_nom", "Link": "p_nom", "Line": "s_nom", "Store": "e_nom"}


def exported(result, folder, name="network.nc"):
    pytest.importorskip("pypsa")
    result.export(folder / name, to="pypsa")
    return read_network(folder / name)


def assert_same_optimum(network, result):
    """PyPSA's own model must admit the exported solution, and find none that is cheaper."""
    cost = result.summary["total_cost_eur"]
    with pytest.importorskip("pypsa").option_context("optimization.model_snapshot_index", "flat"):
        model = network.optimize.create_model(
            multi_investment_periods=network.has_periods, include_objective_constant=False, consistency_check=False
        )
    status = model.solve("highs", io_api="direct", output_flag=False)
    assert status == ("ok", "optimal"), status
    assert model.objective.value == approx(cost, rel=1e-7, abs=1e-6), (model.objective.value, cost)
    values = np.zeros(max(int(model.variables[name].labels.max()) for name in model.variables) + 2)
    for name, variable in model.variables.items():
        kind, attribute = name.split("-")
        tables, names = network.components[kind], variable.indexes["name"]
        if attribute in _NOMINAL.values():
            values[variable.labels.values] = tables.static.loc[names, f"{attribute}_opt"]
        else:
            table = tables.dynamic["p0" if kind == "Line" else attribute].reindex(columns=names, fill_value=0)
            values[variable.labels.transpose("snapshot", "name").values] = table
    matrices = model.matrices
    solution = values[matrices.vlabels]
    excess, sense = matrices.A @ solution - matrices.b, matrices.sense
    excess = np.select([sense == "<", sense == ">"], [excess, -excess], abs(excess))
    broken = matrices.clabels[excess > 1e-6 * (1 + abs(matrices.A) @ abs(solution))]
    assert not broken.size, model.constraints.get_label_position(broken[:5])
    assert matrices.c @ solution == approx(cost, rel=1e-7, abs=1e-6)


def assert_same_tables(network, result):
    """PyPSA's statistics must give our costs, balances and capacities."""
    statistics, costs = network.statistics, result.costs
    assert network.objective == approx(result.summary["total_cost_eur"])

    def by_technology(*tables):
        totals = {}
        for table in tables:
            for (_, technology), value in table.items():
                totals[technology] = totals.get(technology, 0) + value
        return totals

    def assert_equal(theirs, ours):
        pairs = {name: (theirs.get(name, 0), ours.get(name, 0)) for name in {*theirs, *ours}}
        differ = {name: pair for name, pair in pairs.items() if pair[0] != approx(pair[1], rel=1e-6, abs=1e-2)}
        assert not differ, differ

    booked = costs.technology.where(costs.kind != "start", "start")
    theirs, ours = by_technology(statistics.capex(), statistics.opex()), costs.eur.groupby(booked).sum().to_dict()
    # PyPSA has one cost on a flow, so lost revenue lies with what is not served.
    for totals in (theirs, ours):
        totals["demand"] = sum(totals.pop(name, 0) for name in ("demand", "unserved", "shifted demand"))
    assert_equal(theirs, ours)

    balance = statistics.energy_balance().groupby(["bus_carrier", "carrier"]).sum()
    ours = result.balances.set_index(["carrier", "technology"]).mwh_per_year
    assert_equal({key: mwh for key, mwh in balance.items() if key[0] in ours.index.levels[0]}, ours.to_dict())

    data, capacities = result.case.data, result.capacities
    sizes = statistics.optimal_capacity()
    plants = capacities[capacities.technology.isin([*data.source.values, *data.sink.values, *data.converter.values])]
    ours = plants.groupby("technology").capacity.sum().to_dict()
    assert_equal({name: size for name, size in by_technology(sizes).items() if name in ours}, ours)
    ours = capacities[capacities.part == "energy"].groupby("technology").capacity.sum().to_dict()
    assert_equal({name: sizes.get(("Store", name), 0) for name in ours}, ours)
