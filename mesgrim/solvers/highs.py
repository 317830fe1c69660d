"""The HiGHS back end."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import highspy
import linopy
import numpy as np

from mesgrim.errors import MesgrimError
from mesgrim.solvers import highs_run
from mesgrim.solvers.handover import hand_over
from mesgrim.solvers.highs_watch import watch
from mesgrim.solvers.program import Attempt, LinearProgram, Status
from mesgrim.solvers.settings import Monitor, Settings

# By number of coefficients: simplex is the quickest method up to the first, IPX up to the second, then HiPO.
_SIMPLEX_NONZEROS, _IPX_NONZEROS = 15_000, 100_000
_MOST_INTERIOR_ITERATIONS = 500  # where the optima run on without end, IPX may never stop; simplex then takes over
EXACTING = {
    "primal_feasibility_tolerance": 1e-10,
    "dual_feasibility_tolerance": 1e-10,
    "mip_feasibility_tolerance": 1e-9,
}
_THREAD_NONZEROS = 100_000  # up to here, no phase that ignores the time limit lasts long
_LEAST_SECONDS_FOR_RAY = 10.0


def solve(
    program: LinearProgram, settings: Settings, monitor: Monitor, options: Mapping[str, Any] | None = None
) -> Attempt:
    """Solve with HiGHS; `options` are HiGHS's own, and overrule ours."""
    whole, size = bool(program.integer.any()), program.matrix.nnz
    if not len(program.cost):
        met = (program.row_lower <= 0).all() and (program.row_upper >= 0).all()
        return Attempt("optimal", "", np.zeros(0), np.zeros(len(program.row_lower))) if met else Attempt("infeasible")
    chosen = {
        "threads": settings.thread_count,
        "time_limit": monitor.seconds_left,
        "mip_rel_gap": settings.gap,
        "solver": "choose" if whole or size <= _SIMPLEX_NONZEROS else "ipx" if size <= _IPX_NONZEROS else "hipo",
        **(options or {}),
    }
    interior = chosen["solver"] != "choose" and "solver" not in (options or {})
    if interior:
        chosen["ipm_iteration_limit"] = _MOST_INTERIOR_ITERATIONS
    job = {"model": _model(program), "options": chosen, "whole": whole}
    attempt = Attempt(**watch(job, monitor, apart=size > _THREAD_NONZEROS))
    if interior and attempt.status == "failed" and attempt.iterations >= _MOST_INTERIOR_ITERATIONS:
        return solve(program, settings, monitor, {**(options or {}), "solver": "simplex"})
    return attempt


def find_ray(program: LinearProgram, status: Status, monitor: Monitor) -> np.ndarray | None:
    """Look for the ray of an infeasible or unbounded programme, for about as long as the solve has taken."""
    seconds = min(monitor.seconds_left, max(monitor.seconds, _LEAST_SECONDS_FOR_RAY))
    cost = program.cost * (status == "unbounded")
    relaxed = replace(program, cost=cost, integer=np.zeros_like(program.integer))
    options = {"threads": 1, "time_limit": seconds, "solver": "simplex", "presolve": "off"}
    job = {"model": _model(relaxed), "options": options, "ray": status}
    return watch(job, monitor, apart=program.matrix.nnz > _THREAD_NONZEROS).get("ray")


def write_mps(model: linopy.Model, path: Path, *, constant: float = 0.0) -> None:
    """Write `model` as a minimisation in MPS format. `path` must end in ``.mps``."""
    try:
        highs, _ = highs_run.load(_model(hand_over(model, time_dim="", constant=constant).program), {})
    except highs_run.RefusedError as error:
        raise MesgrimError(f"{path} was not written. {error}") from None
    if highs.writeModel(str(path)) == highspy.HighsStatus.kError:
        raise MesgrimError(f"HiGHS could not write {path}.")


def _model(program: LinearProgram) -> tuple[Any, ...]:
    matrix = program.matrix
    return (
        len(program.cost),
        len(program.row_lower),
        matrix.nnz,
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMinimize),
        program.constant,
        program.cost,
        program.lower,
        program.upper,
        program.row_lower,
        program.row_upper,
        matrix.indptr.astype(np.int32, copy=False),
        matrix.indices.astype(np.int32, copy=False),
        matrix.data,
        program.integer.astype(np.int32),
    )
