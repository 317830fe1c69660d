"""Time the staircase solver beside HiGHS, PyPSA and Gurobi. Run it on a quiet machine; see docs/performance.md.

With --networks, staircase meets each method of HiGHS on one thread, on a set of models: every PyPSA network in that
folder, the generated ones and the bundled cases. Without it, one problem is solved in a grid of sizes.

Each finished run is added to the CSV file at once, and runs that are already there are not repeated.
"""

import argparse
import multiprocessing
import sys
import time
from itertools import product
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

import pandas as pd
import psutil

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from scripts.benchmarks import model_set, presentation

KEY = ["problem", "solver", "nodes", "steps", "threads"]
FIGURES = ["status", "read", "build", "solve", "write", "presolve_and_check", "peak_mb", "iterations", "objective"]


def main() -> None:
    """Run the set of models or the grid of sizes, as the arguments ask."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--networks", type=Path, nargs="*", metavar="DIR", help="run the set, with these folders")
    parser.add_argument("--only", nargs="+", default=["*"], metavar="PATTERN", help="rows of the set, such as 'eur*'")
    parser.add_argument("--skip", nargs="+", default=[], metavar="PATTERN", help="rows of the set to leave out")
    parser.add_argument("--again", nargs="+", default=[], choices=model_set.SOLVERS, help="repeat these on the set")
    parser.add_argument("--problem", choices=["dutch", "pypsa"], default="dutch")
    parser.add_argument("--nodes", type=int, nargs="+", default=[5, 30, 100])
    parser.add_argument("--steps", type=int, nargs="+", default=[24, 120, 480, 2190, 8760])
    parser.add_argument("--solvers", nargs="*", choices=presentation.LABELS, default=list(presentation.LABELS))
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--limit", type=float, default=1800, help="seconds after which any solve is stopped")
    parser.add_argument("--factor", type=float, default=100, help="stop a peer at this many times staircase's time")
    parser.add_argument("--out", type=Path, help="results/benchmark.csv, or results/benchmark-set.csv")
    options = parser.parse_args()

    options.out = options.out or Path(f"results/benchmark{'' if options.networks is None else '-set'}.csv")
    options.out.parent.mkdir(parents=True, exist_ok=True)
    if options.networks is None:
        run_grid(options)
    else:
        model_set.run(options)


def run_grid(options: argparse.Namespace) -> None:
    """Run one problem in several sizes, then print the table and draw the plot."""
    runs = pd.read_csv(options.out) if options.out.exists() else pd.DataFrame(columns=KEY + FIGURES)
    for nodes, steps, solver in product(options.nodes, options.steps, options.solvers):
        cell = dict(zip(KEY, (options.problem, solver, nodes, steps, options.threads), strict=True))
        same = runs[(runs.problem == options.problem) & (runs.nodes == nodes) & (runs.threads == options.threads)]
        same = same[same.steps == steps]
        if solver in set(same.solver) or (options.problem == "pypsa" and solver in ("pypsa", "gurobi")):
            continue
        ours = same.solve[same.solver == "staircase"]
        record = cell | measure(cell, min([options.limit, *(options.factor * ours)]))
        print(record, flush=True)
        runs = pd.DataFrame([*runs.to_dict("records"), record], columns=KEY + FIGURES)
        runs.to_csv(options.out, index=False, float_format="%.8g")
    peers = runs.solver != "staircase"  # they are not charged for our check of their answers
    runs.loc[peers, "solve"] -= runs.presolve_and_check[peers].astype(float).fillna(0.0)
    print(presentation.table(runs))
    if (runs.problem == "dutch").any():
        presentation.plot(runs, options.out.with_suffix(".png"))


def measure(cell: dict[str, Any], limit: float) -> dict[str, Any]:
    """Run one cell in a fresh process, and stop it when its solve has taken `limit` seconds."""
    context = multiprocessing.get_context("spawn")
    inbox, outbox = context.Pipe(duplex=False)
    child = context.Process(target=_contest, args=(cell, outbox))
    child.start()
    outbox.close()
    record: dict[str, Any] = {}
    watched, peak, deadline = psutil.Process(child.pid), 0, float("inf")
    while "status" not in record:
        peak = max(peak, watched.memory_info().rss)
        if inbox.poll(0.05):
            record = inbox.recv()
            deadline = float("inf") if "solve" in record else time.perf_counter() + limit
        elif time.perf_counter() > deadline:
            record |= {"status": "time_limit", "solve": limit}
    child.kill()
    child.join()
    return record | {"peak_mb": round(peak / 1e6)}


def _contest(cell: dict[str, Any], outbox: Connection) -> None:
    from mesgrim.errors import MesgrimError
    from scripts.benchmarks.contestants import run

    try:
        outbox.send(run(**cell, announce=outbox.send))
    except MesgrimError:  # Gurobi is not installed, or its licence does not cover this size
        if cell["solver"] != "gurobi":
            raise
        outbox.send({"status": "unavailable"})


if __name__ == "__main__":
    main()
