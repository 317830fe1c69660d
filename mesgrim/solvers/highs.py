"""The HiGHS back end."""

import threading
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import highspy
import linopy
import numpy as np

from mesgrim.errors import MesgrimError
from mesgrim.solvers.handover import hand_over
from mesgrim.solvers.program import Attempt, LinearProgram, Status
from mesgrim.solvers.settings import Monitor, Settings

# By number of coefficients: simplex is the quickest method up to the first, IPX up to the second, then HiPO.
_SIMPLEX_NONZEROS, _IPX_NONZEROS = 15_000, 100_000
EXACTING = {
    "primal_feasibility_tolerance": 1e-10,
    "dual_feasibility_tolerance": 1e-10,
    "mip_feasibility_tolerance": 1e-9,
}
_FEASIBLE_POINT = 2
_STATUS: dict[Any, Status] = {
    highspy.HighsModelStatus.kOptimal: "optimal",
    highspy.HighsModelStatus.kModelEmpty: "optimal",
    highspy.HighsModelStatus.kInfeasible: "infeasible",
    highspy.HighsModelStatus.kUnbounded: "unbounded",
    highspy.HighsModelStatus.kTimeLimit: "time_limit",
}


def solve(
    program: LinearProgram, settings: Settings, monitor: Monitor, options: Mapping[str, Any] | None = None
) -> Attempt:
    """Solve with HiGHS; `options` are HiGHS's own, and overrule ours."""
    whole = bool(program.integer.any())
    if not len(program.cost):
        met = (program.row_lower <= 0).all() and (program.row_upper >= 0).all()
        return Attempt("optimal", "", np.zeros(0), np.zeros(len(program.row_lower))) if met else Attempt("infeasible")
    highs, size = _load(program), program.matrix.nnz
    chosen = {
        "threads": settings.thread_count,
        "time_limit": monitor.seconds_left,
        "mip_rel_gap": settings.gap,
        "solver": "choose" if whole or size <= _SIMPLEX_NONZEROS else "ipx" if size <= _IPX_NONZEROS else "hipo",
        **(options or {}),
    }
    for name, value in chosen.items():
        highs.setOptionValue(name, value)
    _run_interruptibly(highs, monitor)
    if highs.getModelStatus() == highspy.HighsModelStatus.kUnboundedOrInfeasible:
        return _infeasible_or_unbounded(highs, monitor)

    status = _STATUS.get(highs.getModelStatus(), "failed")
    info, found = highs.getInfo(), highs.getSolution()
    has_point = found.value_valid and (
        status in ("optimal", "failed") or (status == "time_limit" and info.primal_solution_status == _FEASIBLE_POINT)
    )
    return Attempt(
        status,
        f"HiGHS reports: {highs.modelStatusToString(highs.getModelStatus())}",
        np.array(found.col_value) if has_point else None,
        np.array(found.row_dual) if has_point and found.dual_valid and not whole else None,
        info.mip_dual_bound if whole else None,
        max(info.ipm_iteration_count, 0) or max(info.simplex_iteration_count, 0),
    )


def write_mps(model: linopy.Model, path: Path, *, constant: float = 0.0) -> None:
    """Write `model` as a minimisation in MPS format. `path` must end in ``.mps``."""
    highs = _load(hand_over(model, time_dim="", constant=constant).program)
    if highs.writeModel(str(path)) == highspy.HighsStatus.kError:
        raise MesgrimError(f"HiGHS could not write {path}.")


class _SilentHighs(highspy.Highs):
    def enableCallbacks(self) -> None:
        self.silent()  # the constructor comes here first, and would print a banner
        super().enableCallbacks()


def _load(program: LinearProgram) -> highspy.Highs:
    highs = _SilentHighs()
    matrix = program.matrix
    highs.passModel(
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
    return highs


def _run_interruptibly(highs: highspy.Highs, monitor: Monitor) -> None:
    """Run HiGHS on a thread of its own, which leaves this one free for Ctrl-C and for progress."""
    stop = threading.Event()
    seen: dict[str, Any] = {}

    def poll(event: Any) -> None:
        if stop.is_set():
            event.interrupt()

    def poll_search(event: Any) -> None:
        seen["gap"] = event.data_out.mip_gap if np.isfinite(event.data_out.mip_gap) else None
        poll(event)

    def run() -> None:
        highs.run()
        highspy.Highs.resetGlobalScheduler(True)

    highs.cbSimplexInterrupt.subscribe(poll)
    highs.cbIpmInterrupt.subscribe(poll)
    highs.cbMipInterrupt.subscribe(poll_search)
    worker = threading.Thread(target=run, daemon=True)
    worker.start()
    try:
        worker.join(0.5)
        while worker.is_alive():
            monitor.report("HiGHS", gap=seen.get("gap"))
            worker.join(0.5)
    finally:
        stop.set()
        worker.join(2.0)
        if not worker.is_alive():
            highs.clearCallbacks()


def _infeasible_or_unbounded(highs: highspy.Highs, monitor: Monitor) -> Attempt:
    """Tell the two apart: without costs, nothing is unbounded."""
    count = highs.getNumCol()
    highs.changeColsCost(count, np.arange(count, dtype=np.int32), np.zeros(count))
    _run_interruptibly(highs, monitor)
    status = _STATUS.get(highs.getModelStatus(), "failed")
    return Attempt("unbounded" if status == "optimal" else status, "HiGHS reports: infeasible or unbounded")
