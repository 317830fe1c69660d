"""Measure the traffic and the serial share of an iteration on dask workers; see docs/how-to/cluster.md.

Two worker processes on the loopback address hold the Dutch case, with every candidate, in more and more stretches.
Times are CPU seconds, so they do not depend on the cores of this machine.
"""

import argparse
import sys
import tempfile
import time
from dataclasses import astuple
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

import mesgrim
from mesgrim.solvers.handover import hand_over
from mesgrim.solvers.settings import Monitor
from mesgrim.solvers.staircase.cluster import Cluster, cluster
from mesgrim.solvers.staircase.method import InteriorPoint
from mesgrim.solvers.staircase.presolve import Presolved
from mesgrim.solvers.staircase.problem import Problem
from mesgrim.solvers.staircase.start import cold_start
from mesgrim.studies.cluster import local_client
from scripts.benchmarks.problems import SELECTIONS, dutch_case

_WORKERS = 2


def main() -> None:
    """Print a row for each number of threads on a worker."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--nodes", type=int, default=100)
    parser.add_argument("--steps", type=int, default=120, choices=SELECTIONS)
    parser.add_argument("--threads", type=int, nargs="+", default=[1, 2, 4])
    parser.add_argument("--iterations", type=int, default=3)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        case = dutch_case(options.nodes, options.steps, Path(folder))
        program = hand_over(mesgrim.build(case), time_dim="time").program
    problem = Presolved(program).problem
    print(f"{len(program.cost):,} variables, {program.matrix.nnz:,} nonzeros, {problem.chain_rows().sum()} chains,")
    print(f"{len(problem.hourly):,} hourly variables after presolve, a border of {len(problem.border):,}\n")
    print("| Stretches | Round trips | Sent, MB | Received, MB | Workers, s | Serial, s | Serial share |")
    print("|--:|--:|--:|--:|--:|--:|--:|")
    with local_client(_WORKERS, 1) as client, threadpool_limits(1, user_api="blas"), np.errstate(all="ignore"):
        for threads in options.threads:
            with cluster(client.scheduler.address, threads, Monitor()) as team:
                print(_row(problem, team, options.iterations), flush=True)


def _row(problem: Problem, team: Cluster, iterations: int) -> str:
    method = InteriorPoint(problem, cold_start(problem), team)
    method.step()  # which may compile
    before = np.array([*astuple(team.traffic), time.process_time()])
    for _ in range(iterations):
        method.step()
    trips, sent, received, spread, serial = ([*astuple(team.traffic), time.process_time()] - before) / iterations
    figures = f"{trips:.0f} | {sent / 1e6:.1f} | {received / 1e6:.0f} | {spread:.2f} | {serial:.2f}"
    return f"| {len(method._footprints)} | {figures} | {serial / (serial + spread):.0%} |"


if __name__ == "__main__":
    main()
