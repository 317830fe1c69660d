"""The Gurobi back end, for those who hold a licence."""

from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

import numpy as np
import scipy.sparse as sp

from mesgrim.errors import MesgrimError
from mesgrim.extras import require
from mesgrim.solvers.program import Attempt, LinearProgram, Status
from mesgrim.solvers.settings import Monitor, Settings


def solve(program: LinearProgram, settings: Settings, monitor: Monitor) -> Attempt:
    """Solve with Gurobi."""
    gurobi = require("gurobipy", extra="gurobi")
    try:
        with gurobi.Env(params={"OutputFlag": 0}) as env, gurobi.Model(env=env) as model:
            return _solve(gurobi.GRB, model, program, settings, monitor)
    except gurobi.GurobiError as error:
        raise MesgrimError(f"Gurobi refused: {error}\n    Fix: check the licence, or use --solver auto") from error


def _solve(codes: Any, model: Any, program: LinearProgram, settings: Settings, monitor: Monitor) -> Attempt:
    whole = bool(program.integer.any())
    kinds = np.where(program.integer, codes.INTEGER, codes.CONTINUOUS)
    x = model.addMVar(len(program.cost), lb=program.lower, ub=program.upper, obj=program.cost, vtype=kinds)
    model.ObjCon = program.constant
    equal = program.row_lower == program.row_upper
    sides = [
        (equal, "=", program.row_upper),
        (~equal & np.isfinite(program.row_lower), ">", program.row_lower),
        (~equal & np.isfinite(program.row_upper), "<", program.row_upper),
    ]
    added = [
        (rows, model.addMConstr(sp.csr_matrix(program.matrix[rows]), x, sense, rhs[rows]))
        for rows, sense, rhs in sides
        if rows.any()
    ]
    model.Params.Threads = settings.thread_count
    model.Params.MIPGap = settings.gap
    _optimize(codes, model, monitor)
    known: dict[int, Status] = {
        codes.OPTIMAL: "optimal",
        codes.INFEASIBLE: "infeasible",
        codes.TIME_LIMIT: "time_limit",
    }
    reason = f"Gurobi reports status {model.Status}"
    if model.Status in (codes.INF_OR_UNBD, codes.UNBOUNDED):
        x.Obj = 0.0  # without costs, nothing is unbounded
        _optimize(codes, model, monitor)
        return Attempt("unbounded" if model.Status == codes.OPTIMAL else known.get(model.Status, "failed"), reason)

    status = known.get(model.Status, "failed")
    dual = None
    if status == "optimal" and not whole:
        dual = np.zeros(len(equal))
        for rows, constraints in added:
            dual[rows] += constraints.Pi
    primal = np.array(x.X) if model.SolCount else None
    bound = model.ObjBound if whole and model.SolCount else None
    return Attempt(status, reason, primal, dual, bound, int(model.BarIterCount or model.IterCount))


def _optimize(codes: Any, model: Any, monitor: Monitor) -> None:
    """Run Gurobi on a thread of its own, which leaves this one free for signals and for progress."""
    model.Params.TimeLimit = min(monitor.seconds_left, codes.INFINITY)
    monitor.report("Gurobi")
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(model.optimize)
        try:
            while wait([running], 0.5).not_done:
                monitor.report("Gurobi")
        finally:
            while not running.done():  # a request that comes before Gurobi has begun is lost
                model.terminate()
                wait([running], 0.1)
    running.result()
    if model.Status == codes.INTERRUPTED:
        raise KeyboardInterrupt
