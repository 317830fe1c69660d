"""Time limits, interrupts and refusals of the other solvers."""

import os
import signal
import subprocess
import sys

import linopy
import numpy as np
import pandas as pd
import psutil
import pytest

from mesgrim.errors import MesgrimError
from mesgrim.solvers import Settings, highs, highs_run, highs_watch, solve_model, write_mps
from mesgrim.solvers.handover import hand_over
from mesgrim.solvers.settings import Monitor
from tests.solvers.models import solve, two_plants

pytestmark = pytest.mark.filterwarnings("ignore::linopy.LinopySemanticsWarning")


def market_split():
    """Equality knapsacks after Cornuejols and Dawande (1999): plans come at once, and the proof takes hours."""
    model, items, rows = linopy.Model(), pd.RangeIndex(50, name="item"), pd.RangeIndex(6, name="row")
    sizes = pd.DataFrame(np.random.default_rng(0).integers(100, size=(6, 50)), rows, items)
    taken = model.add_variables(coords=[items], binary=True)
    over, under = (model.add_variables(0, coords=[rows]) for _ in range(2))
    model.add_constraints((taken * sizes).sum("item") + under - over == sizes.sum(axis=1) // 2)
    model.add_objective((over + under).sum())
    return model


@pytest.fixture
def apart(monkeypatch):
    """Give HiGHS a process however small the model, and see that none is left."""
    monkeypatch.setattr(highs, "_THREAD_NONZEROS", 0)
    yield
    assert not processes_of_highs()


def processes_of_highs():
    running = [child for child in psutil.Process().children(recursive=True) if child.status() != psutil.STATUS_ZOMBIE]
    return [child for child in running if highs_run.__file__ in child.cmdline()]


def test_highs_answers_from_its_own_process(apart):
    model = two_plants()
    solution = solve(model, "highs")
    assert solution.objective == pytest.approx(26)
    np.testing.assert_allclose(solution.duals(model.constraints["balance"]), [1, 2, 5, 1])


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_highs_is_stopped_when_it_ignores_the_limit_and_its_best_plan_is_kept(apart, monkeypatch):
    clock = highs_watch.time.perf_counter

    def hang_once_there_is_a_plan(now):
        if now.gap is not None:
            processes_of_highs()[0].suspend()
            monkeypatch.setattr(highs_watch.time, "perf_counter", lambda: clock() + 1000)

    solution = solve_model(market_split(), Settings(time_limit=100, threads=1), progress=hang_once_there_is_a_plan)
    assert (solution.status, solution.reason) == ("time_limit", "HiGHS was stopped at the time limit")
    assert solution.has_point


def test_a_process_of_highs_that_dies_is_a_failure(apart):
    def kill(_):
        for process in processes_of_highs():
            process.kill()

    program = hand_over(market_split(), time_dim="").program
    attempt = highs.solve(program, Settings(threads=1), Monitor(100, kill))
    assert attempt.status == "failed"
    assert "perhaps for lack of memory" in attempt.reason


def test_an_interrupt_ends_the_process_of_highs(apart):
    def interrupt(_):
        if processes_of_highs():
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        solve_model(market_split(), Settings(solver="highs", threads=1), progress=interrupt)


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_highs_does_not_outlive_a_killed_parent():
    script = (
        "from tests.solvers.test_stopping import *; highs._THREAD_NONZEROS = 0\n"
        "solve_model(market_split(), Settings(threads=1), progress=lambda now: now.gap and print(flush=True))"
    )
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as parent:
        parent.stdout.readline()
        (child,) = processes_of_highs()
        parent.kill()
    _, alive = psutil.wait_procs([child], timeout=10)
    assert not alive or child.status() == psutil.STATUS_ZOMBIE


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize("solver", ["highs", "gurobi"])
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_is_heard_during_the_search(solver, number):
    if solver == "gurobi":
        pytest.importorskip("gurobipy")
    heard = []

    def send(now):
        heard.append(now.stage)
        if len(heard) == 3:  # Gurobi's first report comes before its search
            os.kill(os.getpid(), number)

    before = signal.signal(number, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            solve_model(market_split(), Settings(solver=solver, threads=1, gap=0), progress=send)
    finally:
        signal.signal(number, before)


def test_a_model_that_highs_refuses_is_a_failure_with_its_words(tmp_path):
    model = two_plants()
    model.add_constraints(1e16 * model.variables["size"].sum() >= 1)
    solution = solve(model, "highs")
    assert solution.status == "failed"
    assert "HiGHS refused the model" in solution.reason
    assert "1e+16" in solution.reason
    with pytest.raises(MesgrimError, match="refused the model"):
        write_mps(model, tmp_path / "model.mps")


def test_a_verdict_on_a_model_that_highs_changed_says_so():
    model = linopy.Model()
    x = model.add_variables(0, name="x")
    model.add_constraints(1e-10 * x >= 1)
    model.add_objective(1 * x)
    assert "On taking the model it warned" in solve(model, "highs").reason


@pytest.mark.parametrize("option", [{"solver": "guess"}, {"no_such_option": 1}])
def test_an_option_that_highs_refuses_is_a_failure(option):
    attempt = highs.solve(hand_over(two_plants(), time_dim="time").program, Settings(), Monitor(), option)
    assert attempt.status == "failed"
    assert f"refused the option {next(iter(option))}" in attempt.reason
