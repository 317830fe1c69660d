import xarray as xr
from pytest import approx

import mesgrim
from mesgrim import Result
from mesgrim.results import OUTPUTS
from mesgrim.solvers import Solution
from tests.results.examples import one_plant, solved

PAID_TO_TAKE = {"plant": {"carrier": "power", "variable_cost": -10, "existing": 100}}


def test_a_store_that_burns_energy_is_reported_and_not_netted():
    store = {"carrier": "power", "power": {"existing": 10}, "energy": {"existing": 0}, "charge_efficiency": 0.8}
    result = solved(one_plant(demand={"power": {"load": [1, 1]}}, sources=PAID_TO_TAKE, stores={"battery": store}))
    assert result.data["charge"].values.ravel().tolist() == approx([10, 10])
    assert result.data["discharge"].values.ravel().tolist() == approx([8, 8])
    (row,) = result.summary["simultaneous_flows"]
    assert (row["steps"], row["mwh_per_year"], row["lost_mwh_per_year"]) == approx((2, 8 * 8760, 2 * 8760))
    (warning,) = [each for each in result.summary["warnings"] if "at once" in each]
    assert "battery charges and discharges at once in 2 steps" in warning
    assert "17,520 MWh" in warning


def test_a_line_that_burns_energy_is_reported():
    edges = [{"from": "A", "to": "B", "length_km": 100}]
    grid = {"carrier": "power", "edges": edges, "existing": 5, "loss_per_km": 0.001}
    result = solved(one_plant(nodes=["A", "B"], sources=PAID_TO_TAKE, networks={"grid": grid}))
    assert result.simultaneous_flows["lost_mwh_per_year"].tolist() == approx([2 * 0.5 * 8760])
    assert any("grid carries flow both ways at once in 1 step," in each for each in result.summary["warnings"])


def test_opposed_flows_that_lose_nothing_are_a_note():
    case = mesgrim.load(one_plant(stores={"tank": {"carrier": "power", "energy": {"existing": 1}}}))
    optimum = mesgrim.solve(case, solver="highs")
    both = xr.full_like(optimum.data["charge"], 3)
    values = optimum.data[list(OUTPUTS)].assign(charge=both, discharge=both)
    answer = Solution(status="optimal", solver="highs", objective=4380000.0, lower_bound=4380000.0, gap=0.0)
    result = Result.from_solution(case, answer, values)
    assert (result.status, result.summary["reason"]) == ("optimal", None)
    assert not [each for each in result.summary["warnings"] if "at once" in each]
    assert result.summary["notes"][0].endswith("That loses no energy.")
    assert result.simultaneous_flows[["steps", "mwh_per_year", "lost_mwh_per_year"]].values.tolist() == [
        [1, 3 * 8760, 0]
    ]


def with_opposed_flows(mw):
    """Four steps of 2,190 h, a demand of 1,000 MW, and `mw` each way on a line that loses a tenth."""
    grid = {"carrier": "power", "edges": [{"from": "A", "to": "B", "length_km": 100}], "loss_per_km": 0.001}
    demand, plant = {"power": {"load": {"A": [1000] * 4}}}, {"carrier": "power", "variable_cost": 1}
    best = solved(one_plant(nodes=["A", "B"], demand=demand, sources={"plant": plant}, networks={"grid": grid}))
    values = best.data[list(OUTPUTS)].assign(flow=xr.zeros_like(best.data["flow"]) + xr.DataArray(mw, dims="time"))
    result = Result.from_solution(best.case, Solution(status="time_limit", solver="none", objective=1.0), values)
    (row,) = result.summary["simultaneous_flows"]
    return row, *([each for each in result.summary[key] if "at once" in each] for key in ("warnings", "notes"))


def test_small_opposed_flows_count_as_energy_but_not_as_steps():
    row, (warning,), notes = with_opposed_flows([0.5, 0.5, 49, 0])
    assert (row["steps"], row["first_step"][-5:], notes) == (1, "02:00", [])
    assert (row["mwh_per_year"], row["lost_mwh_per_year"]) == approx((50 * 2190, 2 * 5 * 2190))
    assert "21,900 MWh a year that way (0.25% of supply)" in warning


def test_a_loss_too_small_to_matter_is_a_note():
    row, warnings, (note,) = with_opposed_flows([0.25] * 4)
    assert (row["steps"], row["first_step"], warnings) == (0, "", [])
    assert note.endswith("in small amounts. That loses only 438 MWh a year (0.005% of supply).")


def test_small_opposed_flows_that_add_up_are_a_warning():
    _, (warning,), _ = with_opposed_flows([0.75] * 4)
    assert "in small amounts, and loses 1,314 MWh a year that way (0.015% of supply)" in warning


def test_an_ordinary_store_is_not_reported(hand):
    assert hand.simultaneous_flows.empty
