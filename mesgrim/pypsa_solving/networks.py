"""Optimise a PyPSA network. PyPSA builds the model and reads the answer; only the solve is ours."""

import inspect
import logging
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import linopy
import numpy as np

from mesgrim.errors import Fault, InputError
from mesgrim.extras import require
from mesgrim.pypsa_solving.options import settings_from
from mesgrim.results.summary import plain
from mesgrim.solvers import Progress, Settings, SolverName, log_news
from mesgrim.solvers.linopy_models import solve_foreign, write_back

_RECORDED = (
    "status",
    "reason",
    "solver",
    "fallback",
    "objective",
    "lower_bound",
    "gap",
    "iterations",
    "checks",
    "notes",
)
_SECONDS_BETWEEN_LINES = 10


def optimize(
    network: Any,
    *arguments: Any,
    solver: SolverName = "auto",
    gap: float | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    create_model: bool = True,
    **options: Any,
) -> tuple[str, str]:
    """Stand in for PyPSA's ``network.optimize()``, and leave the network as that would.

    Parameters
    ----------
    network
        A ``pypsa.Network``. Afterwards ``network.meta["mesgrim"]`` holds the proof, or the reason why there is none.
    arguments
        As for ``network.optimize``, starting with the snapshots.
    solver
        ``auto``, ``staircase``, ``highs`` or ``gurobi``. PyPSA's ``solver_name`` does not choose it.
    gap
        The relative gap to prove; 1e-4 by default.
    time_limit
        Seconds for the solver.
    threads
        All cores by default.
    create_model
        False solves the model that the network holds already, as ``network.optimize.solve_model`` does.
    options
        As for ``network.optimize``. Of another solver's options, the threads, the time limit and the gap for integers
        apply; a warning names the rest.

    Returns
    -------
    tuple of str
        Status and condition: ``("ok", "optimal")``; ``("ok", "time_limit")`` with the best point found; or
        ``"warning"`` with ``infeasible``, ``unbounded``, ``time_limit`` or ``internal_solver_error``.
    """
    ours = {"solver": solver, "gap": gap, "time_limit": time_limit, "threads": threads}
    return optimize_network(network, arguments, options, ours, create_model=create_model)


def optimize_network(
    network: Any,
    arguments: tuple[Any, ...],
    options: Mapping[str, Any],
    ours: Mapping[str, Any],
    *,
    create_model: bool = True,
    progress: Callable[[Progress], None] | None = None,
) -> tuple[str, str]:
    """Do `optimize`, with `ours` for its own keywords. `progress` takes the place of the log."""
    if not isinstance(network, require("pypsa", extra="pypsa").Network):
        problem = f"Expected a pypsa.Network, got {type(network).__name__}."
        raise InputError(Fault("", "optimize", problem, "Open a file with pypsa.Network(path), or use mesgrim solve."))
    if not create_model and network.model is None:
        fix = "Call network.optimize.create_model() first, or leave out create_model=False."
        raise InputError(Fault("", "optimize", "The network holds no model.", fix))
    settings_from(ours, {}, whole=False)  # refuses bad settings before the long build
    method = network.optimize if create_model else network.optimize.solve_model
    call = inspect.signature(method).bind(*arguments, **options)
    if call.arguments.get("compute_infeasibilities"):  # PyPSA would ask Gurobi; our reason always has them
        call.arguments["compute_infeasibilities"] = False
    extend = call.arguments.get("extra_functionality")

    def solve(model: linopy.Model, **passed: Any) -> tuple[str, str]:
        whole = bool(len(model.integers) or len(model.binaries) or len(model.variables.sos))
        settings, unused = settings_from(ours, passed, whole=whole)
        with _log(passed.get("log_fn"), quiet=passed.get("log_to_console") is False) as log:
            listener = progress or log
            if unused:
                message = f"These options have no effect on mesgrim's solvers: {', '.join(unused)}."
                listener(Progress("handing over", None, None, 0.0, message, warning=True))
            record = _solve(model, settings, listener)
            network.meta = {**network.meta, "mesgrim": record}
            if progress is None:
                log(Progress("done", None, None, record["seconds"], proof(record), record["status"] != "optimal"))
        return model.status, model.termination_condition

    with ExitStack() as stack:

        def take_over(network: Any, snapshots: Any) -> None:
            if extend:
                extend(network, snapshots)
            stack.enter_context(_solving_with(network.model, solve))

        call.arguments["extra_functionality"] = take_over
        return method(*call.args, **call.kwargs)


def proof(record: Mapping[str, Any]) -> str:
    """Put the record of a solve in a few lines."""
    iterations = f", {record['iterations']:,} iterations" if record["iterations"] else ""
    lines = [f"{record['status']} ({record['solver']}{iterations}, {record['seconds']:.1f} s)", record["reason"]]
    figures = {
        "Objective": record["objective"] is not None and f"{record['objective']:,.10g}",
        "Proven bound": record["gap"] is not None and f"{record['lower_bound']:,.10g}, a gap of {record['gap']:.1e}",
        "Violations": record["objective"] is not None
        and ", ".join(f"{name.replace('_', ' ')} {size or 0:.0e}" for name, size in record["checks"].items()),
        "Fall back": record["fallback"],
    }
    return "\n".join(filter(None, lines + [f"{name:<14}{text}" for name, text in figures.items() if text]))


def _solve(model: linopy.Model, settings: Settings, listener: Callable[[Progress], None]) -> dict[str, Any]:
    started = time.perf_counter()
    with _sets_as_integers(model):
        solution = solve_foreign(model, settings, "snapshot", listener)
    if solution.has_point and solution.dual is None:
        # Zeros, as PyPSA gets from HiGHS; without any it would keep earlier prices, and scale them again.
        labels = max((block.range[1] for _, block in model.constraints.items()), default=0)
        solution = replace(solution, dual=np.zeros(labels + 1))
    write_back(model, solution, partial=True)
    solution = replace(solution, gap=solution.gap and max(solution.gap, 0.0))
    return plain({key: getattr(solution, key) for key in _RECORDED} | {"seconds": time.perf_counter() - started})


@contextmanager
def _solving_with(model: linopy.Model, solve: Callable[..., tuple[str, str]]) -> Iterator[None]:
    """Replace `solve` on this one model. It has slots, so the method has to come from a class of its own."""
    original = type(model)
    model.__class__ = type(original.__name__, (original,), {"__slots__": (), "solve": solve})
    try:
        yield
    finally:
        model.__class__ = original


@contextmanager
def _sets_as_integers(model: linopy.Model) -> Iterator[None]:
    """Let linopy write the ordered sets of piecewise curves with binary variables."""
    with ExitStack() as stack:
        if len(model.variables.sos):
            model.apply_sos_reformulation()
            stack.callback(model.undo_sos_reformulation)
        yield


@contextmanager
def _log(path: str | Path | None, *, quiet: bool) -> Iterator[Callable[[Progress], None]]:
    """Send news, and a line of progress now and then, to the logger and to the solver's log file."""
    due = float(_SECONDS_BETWEEN_LINES)

    def listen(now: Progress) -> None:
        nonlocal due
        line = now.message
        log_news(now)
        if not line and now.seconds >= due:
            due = now.seconds + _SECONDS_BETWEEN_LINES
            line = f"{now.seconds:.0f} s: {now.stage}"
            line += "" if now.iteration is None else f", iteration {now.iteration}"
            line += "" if now.gap is None else f", gap {now.gap:.1e}"
            logging.getLogger("mesgrim").log(logging.DEBUG if quiet else logging.INFO, line)
        if line and file:
            print(line, file=file, flush=True)

    with ExitStack() as stack:
        file = stack.enter_context(Path(path).open("a", encoding="utf-8")) if path else None
        yield listen
