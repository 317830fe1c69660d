"""One solve on dask worker processes, all on the loopback address."""

import os
import signal
import sys

import numpy as np
import pytest

import mesgrim
from mesgrim.solvers import Settings
from mesgrim.solvers.dispatch import solve_program
from mesgrim.solvers.handover import hand_over
from mesgrim.solvers.settings import Monitor
from mesgrim.solvers.staircase import cluster, cutting
from mesgrim.solvers.staircase.chunk import Chunk
from mesgrim.solvers.staircase.cluster import ClusterError
from mesgrim.solvers.staircase.presolve import Presolved
from mesgrim.solvers.staircase.start import cold_start, drags
from tests.random_cases import random_content

distributed = pytest.importorskip("distributed")

from mesgrim.studies.cluster import local_client  # noqa: E402

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")


@pytest.fixture(scope="module")
def client():
    with local_client(2, 1) as client:
        yield client


@pytest.fixture(autouse=True)
def cut_however_small(monkeypatch):
    monkeypatch.setattr(cutting, "_SHARED_WORK", 0)


def program_of(seed=3, **options):
    return hand_over(mesgrim.build(mesgrim.load(random_content(seed, **options))), time_dim="time").program


def solve_on(client, program, listener=None, **settings):
    return solve_program(program, Settings(scheduler=client.scheduler.address, **settings), Monitor(None, listener))


def at_iteration(number, act):
    return lambda now: act() if now.iteration == number else None


def held_steps(dask_worker):
    chunks = [chunk for host in dask_worker.state.actors.values() for own in host._chunks.values() for chunk in own]
    return {step for chunk in map(Chunk.footprint, chunks) for step in range(chunk.steps.start, chunk.steps.stop)}


@pytest.mark.parametrize(
    ("options", "threads"), [({"steps": 43}, None), pytest.param({"steps": 8, "periods": 3}, 2, marks=pytest.mark.slow)]
)
def test_workers_give_the_answer_of_as_many_threads(client, options, threads):
    program = program_of(**options)
    spread = solve_on(client, program, threads=threads)
    local = solve_program(program, Settings(solver="staircase", threads=2 * (threads or 1)), Monitor())
    exact = solve_program(program, Settings(solver="highs"), Monitor())
    assert (spread.status, spread.solver, spread.iterations) == ("optimal", "staircase", local.iterations)
    assert spread.objective == pytest.approx(exact.objective, rel=1e-4)
    np.testing.assert_allclose(spread.primal, local.primal, rtol=1e-6, atol=1e-6)


def test_each_worker_holds_only_its_own_steps(client):
    held = []

    def look_and_stop():
        held.extend(client.run(held_steps).values())
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        solve_on(client, program_of(steps=48), at_iteration(1, look_and_stop))
    assert sorted(map(sorted, held)) == [list(range(24)), list(range(24, 48))]


def large_arrays(chunk):
    whole = np.arange(600_000.0).reshape(600, -1) + chunk.footprint().steps.start
    return whole, whole.T, whole[:, 1:], whole[0]


def test_large_results_arrive_whole_and_in_order(client):
    problem = Presolved(program_of(steps=48)).problem
    extended, pieces = cutting.cut(problem, 2)
    with cluster.cluster(client.scheduler.address, None, Monitor()) as team:
        chunks = team.chunks(pieces, len(extended.border), cold_start(problem), drags(problem, 100.0)[0])
        results = chunks.ask(large_arrays)
    for piece, (whole, transposed, sliced, row) in zip(pieces, results, strict=True):
        expected = np.arange(600_000.0).reshape(600, -1) + piece.steps.start
        assert all(
            map(np.array_equal, (whole, transposed.T, sliced, row), (expected, expected, expected[:, 1:], expected[0]))
        )
        assert all(array.flags.writeable for array in (whole, transposed, sliced, row))


def test_a_worker_of_another_version_is_refused(client, monkeypatch):
    monkeypatch.setattr(cluster, "edition", lambda: "later")
    with pytest.raises(ClusterError, match="another version"):
        solve_on(client, program_of())


@posix
def test_a_frozen_worker_ends_the_solve(client, monkeypatch):
    address, pid = next(iter(client.run(os.getpid).items()))

    def freeze():
        monkeypatch.setattr(cluster, "_PATIENCE", 0.2)
        monkeypatch.setattr(cluster, "_GLANCE", 0.2)
        os.kill(pid, signal.SIGSTOP)

    try:
        with pytest.raises(ClusterError, match=f"{address}: This worker has not answered"):
            solve_on(client, program_of(steps=43), at_iteration(2, freeze))
    finally:
        os.kill(pid, signal.SIGCONT)


def test_a_scheduler_without_workers_is_not_waited_for_for_ever(monkeypatch):
    monkeypatch.setattr(cluster, "_PATIENCE", 0.4)
    with local_client(0, 1) as client, pytest.raises(ClusterError, match="has no workers"):
        solve_on(client, program_of())


@posix
@pytest.mark.slow
def test_a_killed_worker_ends_the_solve_and_the_rest_take_it_up(tmp_path, monkeypatch):
    monkeypatch.setattr("mesgrim.solvers.staircase.checkpoint._SECONDS_BETWEEN", 0.0)
    monkeypatch.setattr("mesgrim.solvers.staircase.checkpoint._SHARE_OF_TIME", np.inf)
    program, heard = program_of(steps=43), []
    with local_client(2, 1) as client:
        address, pid = next(iter(client.run(os.getpid).items()))
        with pytest.raises(ClusterError, match=f"{address}: This worker was lost"):
            solve_on(client, program, at_iteration(4, lambda: os.kill(pid, signal.SIGKILL)), checkpoint=tmp_path)
        assert solve_on(client, program, heard.append, checkpoint=tmp_path).status == "optimal"
    assert any("Taking up the solve at iteration 4" in now.message for now in heard)


@pytest.mark.slow
def test_a_lost_scheduler_ends_the_solve():
    with local_client(2, 1) as client:
        stop = at_iteration(2, lambda: client.cluster.sync(client.cluster.scheduler.close))
        with pytest.raises(ClusterError, match="The scheduler was lost"):
            solve_on(client, program_of(steps=43), stop)
