"""Time the business park against its number of draws, and beside HiGHS.

    python scripts/benchmark_reliability.py [--draws 1 3 6 12] [--highs 1 12] [--limit 150]

Each solve has one thread and a process of its own. The figure is its CPU time from the built model to the checked
answer, so that other work on the machine matters little. HiGHS is stopped after --limit seconds of CPU; its time and
the ratio are then lower bounds.
"""

import argparse
import functools
import multiprocessing
import time
from multiprocessing.connection import Connection
from typing import Any
from unittest.mock import patch

import psutil

import mesgrim
from mesgrim.solvers import Settings, highs, solve_model


@functools.cache
def warm_up() -> None:
    """Read the tables and load the compiled kernels, which is no part of solving."""
    day = mesgrim.load("energy-hub", overrides={"sampling.draws": 1}, hours="0:96")
    solve_model(mesgrim.build(day), Settings(solver="staircase", threads=1))


def solve(draws: int, solver: str, pipe: Connection) -> None:
    """Send the CPU seconds used before the solve, and then what it gave."""
    settings = Settings(solver=solver, threads=1)
    warm_up()
    model = mesgrim.build(mesgrim.load("energy-hub", overrides={"sampling.draws": draws}))
    variables, started = model.nvars, time.process_time()
    pipe.send(started)
    with patch.object(highs, "_THREAD_NONZEROS", float("inf")):  # in a process of its own, its time would not count
        found = solve_model(model, settings)
    about = {key: getattr(found, key) for key in ("status", "solver", "objective", "iterations")}
    pipe.send(about | {"seconds": time.process_time() - started, "variables": variables})


def timed(draws: int, solver: str, limit: float) -> dict[str, Any] | None:
    """Solve in a new process; give None if that takes more than `limit` seconds of CPU."""
    ours, theirs = multiprocessing.Pipe(duplex=False)
    child = multiprocessing.Process(target=solve, args=(draws, solver, theirs), daemon=True)
    child.start()
    theirs.close()
    started = ours.recv()
    try:
        while not ours.poll(0.5):
            if sum(psutil.Process(child.pid).cpu_times()[:2]) - started > limit:
                return None
        return ours.recv()
    finally:
        child.kill()
        child.join()


def describe(run: dict[str, Any]) -> str:
    """Put a run in words."""
    cost = f"{run['objective']:,.0f} EUR" if run["status"] == "optimal" else run["status"]
    return f"{run['solver']} {run['seconds']:.1f} s, {run['iterations']} iterations, {cost}"


def main() -> None:
    """Run from the command line."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--draws", type=int, nargs="+", default=[1, 3, 6, 12], help="sizes for staircase")
    parser.add_argument("--highs", type=int, nargs="*", default=[1, 12], help="those of them for HiGHS too")
    parser.add_argument("--limit", type=float, default=150, help="seconds of CPU for HiGHS")
    arguments = parser.parse_args()
    warm_up()
    ours = {}
    for draws in dict.fromkeys([*arguments.draws, *arguments.highs]):
        run = ours[draws] = timed(draws, "staircase", float("inf"))
        size = f"{draws} draws, {run['variables']:,} variables"
        print(f"{size}: {describe(run)}; {run['seconds'] / draws:.2f} s a draw", flush=True)
    for draws in arguments.highs:
        if run := timed(draws, "highs", arguments.limit):
            print(f"{draws} draws: {describe(run)}; {run['seconds'] / ours[draws]['seconds']:.1f} times", flush=True)
        else:
            ratio = arguments.limit / ours[draws]["seconds"]
            print(f"{draws} draws: highs over {arguments.limit:g} s; over {ratio:.1f} times", flush=True)


if __name__ == "__main__":
    main()
