"""A solver's traces are not shown, and small figures keep their digits."""

import pytest

import mesgrim
from mesgrim.cli.summary import summarise
from mesgrim.report import Run, Table, comparison_page, result_page
from mesgrim.report.numbers import number
from mesgrim.results import OUTPUTS
from mesgrim.solvers import Solution
from tests.results.examples import one_plant, solved


def with_traces(mw):
    """A plant at A serves 10 MW at B. Then `mw` goes unserved, flows back, and comes from idle oil."""
    plant, edges = {"carrier": "power", "nodes": ["A"], "existing": 20}, [{"from": "A", "to": "B", "length_km": 1}]
    case = one_plant(
        nodes=["A", "B"],
        demand={"power": {"load": {"B": [10, 10]}, "unserved_cost": 1000}},
        sources={"plant": plant | {"variable_cost": 1}, "oil": plant | {"variable_cost": 9, "emissions": 1}},
        networks={"grid": {"carrier": "power", "edges": edges, "existing": 20, "variable_cost": 1}},
    )
    best = solved(case)
    values = best.data[list(OUTPUTS)].copy(deep=True)
    values["unserved"].loc[{"node": "B"}] = mw
    values["supply"].loc[{"source": "oil", "node": "A"}] = mw
    values["flow"][{"direction": 1}] = [mw, 0]
    stopped = Solution(status="time_limit", solver="none", objective=1.0)
    return mesgrim.Result.from_solution(best.case, stopped, values, seconds={"solve": 1})


def table(page, title):
    blocks = (block for section in page.sections for block in section.blocks)
    return next(block.frame for block in blocks if isinstance(block, Table) and block.title == title)


@pytest.mark.parametrize(("mw", "shown"), [(1e-8, False), (0.01, True)])
def test_traces_are_not_shown(mw, shown):
    result = with_traces(mw)
    page = result_page(result)
    assert ("Unserved" in summarise(result)) == shown
    assert ("Emissions" in [tile.label for tile in page.sections[0].blocks[1].tiles]) == shown
    assert table(page, "Every edge in use")["Backward, MWh a year"].item() == pytest.approx(shown * mw * 4380, abs=0)
    hours = page.figures()["full_load_hours"]
    assert hours.ends()[2][hours.categories.index("oil")] == pytest.approx(shown * mw * 8760 / 20, abs=0)


@pytest.mark.parametrize(("mw", "notes"), [(1.5e-5, 0), (3e-5, 1)])
def test_a_trace_of_opposed_flow_gets_no_note(mw, notes):
    """Half of `mw` is the mean, and a millionth of 10 MW the least that counts."""
    summary = with_traces(mw).summary
    assert (len(summary["simultaneous_flows"]), len(summary["notes"])) == (1, notes)


def test_a_small_system_keeps_its_digits():
    """A household's plant of 400 W is not 0 MW."""
    plant = {"carrier": "power", "existing": 0.0004, "variable_cost": 50}
    result = solved(one_plant(sources={"plant": plant}, demand={"power": {"load": [0.0001, 0.0003]}}))
    assert number(table(result_page(result), "Every technology")["Capacity, MW"].item()) == "0.000400"


def test_a_difference_in_cost_has_true_digits():
    plants = ({"plant": {"carrier": "power", "variable_cost": cost}} for cost in (50, 50.0132))
    page = comparison_page([Run.of(solved(one_plant(sources=each))) for each in plants])
    assert [number(each, 4) for each in table(page, "Headline figures")["Against the first, %"]] == ["0", "0.02640"]
