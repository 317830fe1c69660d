"""Measure the traffic and the serial share of an iteration on dask workers; see docs/how-to/cluster.md.

Two worker processes on the loopback address hold the Dutch case, with every candidate, in more and more stretches.
Times are CPU seconds, so they do not depend on the cores of this machine. The estimate for many weather years follows
from them.
"""

import argparse
import sys
import tempfile
import time
from dataclasses import astuple, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

import mesgrim
from mesgrim.solvers.handover import hand_over
from mesgrim.solvers.settings import Monitor
from mesgrim.solvers.staircase.cluster import Cluster, cluster
from mesgrim.solvers.staircase.cutting import plan
from mesgrim.solvers.staircase.effort import least_effort
from mesgrim.solvers.staircase.method import InteriorPoint
from mesgrim.solvers.staircase.presolve import Presolved
from mesgrim.solvers.staircase.problem import Problem
from mesgrim.solvers.staircase.start import cold_start
from mesgrim.solvers.staircase.tuning import TUNING
from mesgrim.studies.cluster import local_client
from scripts.benchmarks.problems import SELECTIONS, dutch_case

_WORKERS = 2
_STEPS = 30 * 8760
_CORES = 8  # of each machine
_BYTES_PER_SECOND = 1.25e9  # 10 Gbit/s


class Iteration(NamedTuple):
    """The mean cost of an iteration."""

    stretches: int
    round_trips: float
    bytes_sent: float
    bytes_received: float
    worker_seconds: float
    serial_seconds: float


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
    measured = []
    with local_client(_WORKERS, 1) as client, threadpool_limits(1, user_api="blas"), np.errstate(all="ignore"):
        for threads in options.threads:
            with cluster(client.scheduler.address, threads, Monitor()) as team:
                measured.append(_measure(problem, team, options.iterations))
            count, trips, sent, received, spread, serial = measured[-1]
            figures = f"{count} | {trips:.0f} | {sent / 1e6:.1f} | {received / 1e6:.0f} | {spread:.1f} | {serial:.1f}"
            print(f"| {figures} | {serial / (serial + spread):.0%} |", flush=True)
    _estimate(problem, measured[0], measured[-1])


def _measure(problem: Problem, team: Cluster, iterations: int) -> Iteration:
    object.__setattr__(TUNING, "least_stretches", team.size)  # so few steps would not be cut so far
    method = InteriorPoint(problem, cold_start(problem), team)
    method.step()  # which may compile
    before = np.array([*astuple(team.traffic), time.process_time()])
    for _ in range(iterations):
        method.step()
    means = ([*astuple(team.traffic), time.process_time()] - before) / iterations
    return Iteration(sum(plan(problem, team.size)[1].stretches), *means)


def _estimate(problem: Problem, fewest: Iteration, most: Iteration) -> None:
    """Scale the workers' time by the steps, the traffic by the stretches, and the rest by the solver's own model."""
    object.__setattr__(TUNING, "least_stretches", type(TUNING).least_stretches)
    short = plan(problem, 1)[1]
    calibration = most.serial_seconds / replace(short, stretches=[most.stretches]).serial_seconds
    print(f"\nThe serial time is {calibration:.1f} times the model's.\n")
    print("| Machines | Stretches | Border | Workers, s | Traffic, s | Serial, s | Iteration, s | Border, GB |")
    print("|--:|--:|--:|--:|--:|--:|--:|--:|")
    for machines in (1, 8, 64):
        threads = machines * _CORES
        effort = least_effort([replace(block, steps=_STEPS) for block in short.blocks], short.border, threads, 0)
        count = sum(effort.stretches)
        spread = fewest.worker_seconds * _STEPS / problem.steps / min(count, threads)
        traffic = (machines > 1) * most.bytes_received * count / most.stretches / _BYTES_PER_SECOND
        serial = calibration * effort.serial_seconds
        times = " | ".join(f"{seconds:,.0f}" for seconds in (spread, traffic, serial, spread + traffic + serial))
        print(f"| {machines} | {count} | {effort.dense_size:,} | {times} | {effort.border_bytes / 1e9:.0f} |")


if __name__ == "__main__":
    main()
