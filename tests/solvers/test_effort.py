"""How far a problem is cut for its threads, and which problems the staircase method declines."""

import linopy
import numpy as np
import pandas as pd
import pytest

import mesgrim
from mesgrim.solvers.handover import hand_over
from mesgrim.solvers.memory import OVERRIDE, chain_bytes
from mesgrim.solvers.staircase import UnusableStructureError, admission
from mesgrim.solvers.staircase.cutting import cut, plan
from mesgrim.solvers.staircase.effort import Block, least_effort
from mesgrim.solvers.staircase.kernels.dense import packed_size
from mesgrim.solvers.staircase.packing import pack
from mesgrim.solvers.staircase.presolve import Presolved
from mesgrim.solvers.staircase.tuning import TUNING
from tests.random_cases import random_content
from tests.solvers.models import solve

pytestmark = pytest.mark.filterwarnings("ignore::linopy.LinopySemanticsWarning")


def country(steps, chains=90):
    return Block(steps, variables=934, rows=180, chains=chains, links=chains, places=np.ones(618, bool))


def stretches(blocks, threads):
    return least_effort(blocks, 618, threads, 0).stretches


def test_few_threads_get_a_stretch_each():
    assert [stretches([country(1440)], threads) for threads in (1, 2, 4)] == [[1], [2], [4]]


def test_many_threads_are_used_only_as_far_as_the_work_goes():
    (short,), (long,), (unchained,) = (stretches([b], 64) for b in (country(1440), country(87600), country(87600, 0)))
    assert 4 <= short < 16 < long <= unchained


def test_periods_are_cut_only_if_they_do_not_divide_among_the_threads():
    assert stretches([country(8760, 30)] * 3, 2) == [2, 2, 2]
    assert stretches([country(8760)] * 4, 2) == [1, 1, 1, 1]


def test_the_plan_counts_what_the_chunks_hold():
    model = mesgrim.build(mesgrim.load(random_content(3, steps=19)))
    problem = Presolved(hand_over(model, time_dim="time").program).problem
    effort, (extended, pieces) = plan(problem, 1)[1], cut(problem, 1)
    assert effort.dense_size == len(extended.border) + len(extended.border_rhs)
    for block, piece in zip(effort.blocks, pieces, strict=True):
        packed = pack(piece, len(extended.border), np.zeros(len(problem.hourly)))
        assert (block.chains, block.width(1)) == (packed.cells.chains, len(packed.places))


@pytest.mark.parametrize("chains", [30, 90, 300])
def test_the_estimate_covers_a_packed_block(chains):
    assert 64 * packed_size(chains) <= chain_bytes(1, chains) <= 1.1 * 64 * packed_size(chains)


def ramped(steps, plants, back):
    """Demand is 1 and the first plant is the cheapest, at 1 a step."""
    model, time, plant = linopy.Model(), pd.RangeIndex(steps, name="time"), pd.RangeIndex(plants, name="plant")
    output = model.add_variables(0, 2, coords=[time, plant])
    model.add_constraints(output.sum("plant") == 1)
    model.add_constraints(output - output.shift(time=back) <= 1.5)
    model.add_objective((output * pd.Series(1.0 + np.arange(plants), plant)).sum())
    return model


def test_rows_that_reach_far_back_at_every_step_go_to_highs():
    solution = mesgrim.solve_linopy(ramped(2000, 16, back=2), "time", solver="staircase")
    assert (solution.solver, solution.objective) == ("highs", pytest.approx(2000))
    assert "31,968 rows lack it or reach further than one step" in solution.notes[0]


def test_an_iteration_out_of_all_proportion_is_declined():
    presolved = Presolved(hand_over(ramped(16, 3000, back=1), time_dim="time").program)  # ramps and the balance
    with pytest.raises(UnusableStructureError, match=r"about \d+ s, as 3,001 rows link"):
        admission.admit(presolved, 1, on_workers=False)


def test_ramps_count_towards_the_memory_that_is_refused(monkeypatch):
    monkeypatch.setattr(admission, "TUNING", type(TUNING)(bearable_seconds=np.inf))
    monkeypatch.setenv(OVERRIDE, "600")  # half of 1000 x 1000 doubles at each of 50 steps is 0.2 GB
    with pytest.raises(mesgrim.InputError, match=r"0\.2 GB are the factors.* 0\.6 GB is free"):
        solve(ramped(50, 1000, back=1), threads=1)
