"""One timed run of one solver on one problem. Each runs in a process of its own, so that its memory is its own."""

import logging
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from unittest.mock import patch

import mesgrim
from mesgrim.export import export_case
from mesgrim.solvers import answer, dispatch, highs
from mesgrim.solvers.program import Attempt
from mesgrim.solvers.staircase import solve as staircase
from mesgrim.solvers.staircase.presolve import Presolved
from scripts.benchmarks.power_network import power_network
from scripts.benchmarks.problems import dutch_case

GAP = 1e-4
HIGHS_METHODS: dict[str, dict[str, Any]] = {
    "simplex": {"solver": "simplex"},
    "ipx": {"solver": "ipx", "run_crossover": "off", "ipm_optimality_tolerance": GAP},
    "hipo": {"solver": "hipo", "run_crossover": "off", "ipm_optimality_tolerance": GAP},
}
Announce = Callable[[dict[str, Any]], None]


def run(problem: str, solver: str, nodes: int, steps: int, threads: int, announce: Announce) -> dict[str, Any]:
    """Run one cell of the benchmark. `announce` gets the times so far when the solve begins and when it ends."""
    warnings.simplefilter("ignore")
    logging.disable(logging.WARNING)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if solver == "staircase":  # compiling, or loading the compiled code, is measured apart
            mesgrim.solve(mesgrim.load(hours="0:2"), solver="staircase")
        if problem == "pypsa":
            return _through_pypsa(lambda: power_network(nodes, steps), solver, threads, folder, announce)
        started = time.perf_counter()
        case = dutch_case(nodes, steps, folder)
        if solver != "pypsa":
            return _through_mesgrim(case, solver, threads, folder, {"read": time.perf_counter() - started}, announce)
        import pypsa

        export_case(case, folder / "network.nc", to="pypsa")
        return _through_pypsa(lambda: pypsa.Network(folder / "network.nc"), "hipo", threads, folder, announce)


def _through_mesgrim(
    case: Any, solver: str, threads: int, folder: Path, record: dict[str, Any], announce: Announce
) -> dict[str, Any]:
    plain_highs, plain_dispatch = highs.solve, dispatch.solve_program

    def with_method(program: Any, settings: Any, monitor: Any, second_try: Any = None) -> Any:
        if second_try:
            return Attempt("failed")
        attempt = plain_highs(program, settings, monitor, HIGHS_METHODS[solver])
        # Without crossover HiGHS may miss our certificate, or call its own answer unknown; it is timed all the same.
        record["iterations"] = attempt.iterations
        if attempt.primal is not None:
            record["objective"] = float(program.cost @ attempt.primal + program.constant)
        return attempt

    def timed_dispatch(*arguments: Any) -> Any:
        record["build"] = time.perf_counter() - started
        announce(record)
        with _timed(record, "solve"):
            answer = plain_dispatch(*arguments)
        announce(record)
        return answer

    started = time.perf_counter()
    with (
        patch.object(highs, "solve", with_method),
        patch.object(highs, "_THREAD_NONZEROS", float("inf")),  # so that its memory is counted
        patch("mesgrim.programme.solve_program", timed_dispatch),
        _timing(record, "presolve_and_check", (staircase, "Presolved"), (answer, "tidied"), (answer, "certify")),
        _timing(record, "presolve_and_check", (Presolved, "primal"), (Presolved, "dual")),
    ):
        result = mesgrim.solve(case, solver="highs" if solver in HIGHS_METHODS else solver, gap=GAP, threads=threads)
    result.save(folder / "result")
    record["write"] = time.perf_counter() - started - record["build"] - record["solve"]
    summary = result.summary
    status = "unproven" if result.status == "failed" and "objective" in record else result.status
    return {"objective": summary["total_cost_eur"], "status": status, "iterations": summary["iterations"]} | record


def _through_pypsa(
    read: Callable[[], Any], solver: str, threads: int, folder: Path, announce: Announce
) -> dict[str, Any]:
    record: dict[str, Any] = {}
    with _timed(record, "read"):
        network = read()
    with _timed(record, "build"):
        model = network.optimize.create_model(include_objective_constant=True)
    announce(record)
    with _timed(record, "solve"):
        if solver == "staircase":
            solution = mesgrim.solve_linopy(model, solver=solver, gap=GAP, threads=threads)
            record |= {"status": solution.status, "iterations": solution.iterations}
        else:
            options = HIGHS_METHODS[solver] | {"threads": threads, "output_flag": False}
            _, record["status"] = model.solve(solver_name="highs", io_api="direct", **options)
    with _timed(record, "write"):
        if model.status == "ok":
            network.optimize.assign_solution()
            network.optimize.assign_duals()
            network.export_to_netcdf(folder / "solved.nc")
    return record | {"objective": model.objective.value}


@contextmanager
def _timed(record: dict[str, Any], name: str) -> Iterator[None]:
    started = time.perf_counter()
    yield
    record[name] = record.get(name, 0.0) + time.perf_counter() - started


@contextmanager
def _timing(record: dict[str, Any], name: str, one: tuple[Any, str], other: tuple[Any, str]) -> Iterator[None]:
    """Add the time spent in two functions, each given by its owner and its name, to `record`."""

    def wrapped(function: Callable[..., Any]) -> Callable[..., Any]:
        def call(*arguments: Any) -> Any:
            with _timed(record, name):
                return function(*arguments)

        return call

    with patch.object(*one, wrapped(getattr(*one))), patch.object(*other, wrapped(getattr(*other))):
        yield
