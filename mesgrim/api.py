"""The public functions: load a case, build its model, solve either, and open or compare results."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

import linopy

from mesgrim.case import Case, load_case
from mesgrim.errors import Fault, InputError
from mesgrim.importing import is_network, load_network
from mesgrim.model import CaseModel, build_model
from mesgrim.programme import Listener
from mesgrim.result import Result
from mesgrim.results.changes import Comparison, compare_results
from mesgrim.runs.given_design import solve_with_design
from mesgrim.runs.solving import settings_for, solve_case, solve_changed
from mesgrim.solvers import SolverName, log_news

if TYPE_CHECKING:
    from pypsa import Network


def load(
    case: "str | Path | Mapping[str, Any] | Network" = "netherlands",
    *,
    scenario: str | Sequence[str] = (),
    overrides: Mapping[str, Any] | Sequence[str] = (),
    hours: str = "all",
    step: int = 1,
    leave_out: bool = False,
) -> Case:
    """Read and check a case.

    Parameters
    ----------
    case
        A folder that holds ``case.yaml``, a YAML file, the name of a bundled case, or the content of such a file.
        Or a PyPSA network, or its netCDF file or CSV folder, which is read as ``mesgrim import`` would write it.
    scenario
        One of the case's scenarios, or several to apply in order.
    overrides
        Values by dotted key, or ``"KEY=VALUE"`` texts; applied after the scenarios.
    hours
        ``all``, half-open ranges of rows such as ``0:168,4000:4168``, or a selection that the case names.
    step
        The number of rows to average into one step.
    leave_out
        Of a PyPSA network, leave out what a case cannot say instead of refusing it. The case's caveat records it.

    Raises
    ------
    InputError
        With every fault that was found.
    """
    if is_network(case):
        return load_network(case, leave_out=leave_out, scenario=scenario, overrides=overrides, hours=hours, step=step)
    return load_case(
        cast("str | Path | Mapping[str, Any]", case), scenario=scenario, overrides=overrides, hours=hours, step=step
    )


def build(case: Case) -> linopy.Model:
    """Formulate `case` as a linopy model. Add variables and constraints to it, then hand it to `solve`."""
    if not isinstance(case, Case):
        problem = f"Expected a Case, got {type(case).__name__}."
        raise InputError(Fault("", "build", problem, "Read the case first: mesgrim.build(mesgrim.load(...))."))
    if case.foresight == "myopic":
        problem = "A myopic case has a model for each period, and each depends on the solution of the one before."
        raise InputError(Fault("", "build", problem, "Hand the case to solve, or set pathway.foresight: perfect."))
    return build_model(case)


def solve(
    case_or_model: Case | linopy.Model,
    *,
    solver: SolverName = "auto",
    gap: float | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    scheduler: str | None = None,
    checkpoint: str | Path | None = None,
    progress: Listener | None = None,
    design: Result | str | Path | None = None,
) -> Result:
    """Find the cheapest design and operation, and prove it.

    Parameters
    ----------
    case_or_model
        A case from `load`, or a model from `build` with whatever was added to it. The model is left as it is.
    solver
        ``auto``, ``staircase``, ``highs`` or ``gurobi``.
    gap
        The relative gap to prove. By default the case's own, which is 1e-4 unless it says otherwise.
    time_limit
        Seconds for the solver. By default the case's own limit, if it has one; ``math.inf`` lifts that.
    threads
        All cores by default. With a `scheduler`, the threads of each worker.
    scheduler
        The address of a dask scheduler, over whose workers the staircase method spreads the solve.
    checkpoint
        A folder in which a long solve saves its iterate, and from which the same call takes it up again. The iterate
        is removed when the solve ends, unless that is at the time limit.
    progress
        Called now and then with a record of ``stage``, ``iteration``, ``gap``, ``seconds`` and ``message``,
        and the estimates ``seconds_to_go`` and ``memory_mb``.
    design
        A result, or its folder. Its capacities are then fixed, and only operated in the case.

    Returns
    -------
    Result
        Whatever the outcome: look at its ``status``. If that is not ``optimal``, ``summary["reason"]`` says why.
    """
    options: dict[str, Any] = {"solver": solver, "gap": gap, "time_limit": time_limit, "threads": threads}
    options |= {"scheduler": scheduler, "checkpoint": checkpoint}
    if design is not None:
        if not isinstance(case_or_model, Case) or not isinstance(design, Result | str | Path):
            problem = "A design is a result or its folder, and is operated in a case, not in a model."
            raise InputError(Fault("", "design", problem, "Write solve(case, design=result)."))
        given = design if isinstance(design, Result) else Result.open(design)
        return solve_with_design(given, case_or_model, settings_for(case_or_model, **options), progress or log_news)
    if isinstance(case_or_model, CaseModel):
        return solve_changed(case_or_model, settings_for(case_or_model.case, **options), progress or log_news)
    if isinstance(case_or_model, Case):
        return solve_case(case_or_model, settings_for(case_or_model, **options), progress or log_news)
    problem = f"Expected a Case or a model from mesgrim.build, got {type(case_or_model).__name__}."
    fix = "Read a case with mesgrim.load; for any other linopy model, a copy included, use mesgrim.solve_linopy."
    raise InputError(Fault("", "solve", problem, fix))


def open(folder: str | Path) -> Result:
    """Open a saved result. It needs nothing outside its folder."""
    return Result.open(folder)


def compare(a: Result | str | Path, b: Result | str | Path) -> Comparison:
    """Give the inputs in which two results differ, and what changes from `a` to `b` by technology and by node.

    Parameters
    ----------
    a, b
        Results, or their folders.
    """
    for each in (a, b):
        if not isinstance(each, Result | str | Path):
            problem = f"Expected a Result or its folder, got {type(each).__name__}."
            raise InputError(Fault("", "compare", problem, "Solve each case first, with mesgrim.solve."))
    return compare_results(*(each if isinstance(each, Result) else Result.open(each) for each in (a, b)))
