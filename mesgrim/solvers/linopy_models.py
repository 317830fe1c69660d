"""Solve a linopy model, and give the answer back under the model's own labels."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import linopy
import numpy as np
import xarray as xr
from linopy import constants
from linopy.constraints import ConstraintBase

from mesgrim.solvers import highs, wording
from mesgrim.solvers.dispatch import Answer, solve_program
from mesgrim.solvers.handover import Handover, hand_over, without_empty_rows
from mesgrim.solvers.memory import release_freed_memory
from mesgrim.solvers.settings import Monitor, Progress, Settings, SolverName, log_news


@dataclass(frozen=True, kw_only=True)
class Solution(Answer):
    """A checked answer whose vectors are indexed by linopy label, in the model's own sense.

    In a maximisation, ``lower_bound`` is the proven bound from above. ``ray`` goes by the labels of the constraints
    if the model is infeasible, and by those of the variables if it is unbounded.
    """

    @property
    def has_point(self) -> bool:
        """Whether there is a feasible point, optimal or not."""
        return self.primal is not None

    def values(self, variable: linopy.Variable) -> xr.DataArray:
        """Give the values of `variable`; 0 where it is masked."""
        return _by_label(self.primal, variable.labels, variable.name)

    def duals(self, constraint: ConstraintBase) -> xr.DataArray:
        """Give the change in the objective per unit of right-hand side; 0 where masked, NaN without duals."""
        return _by_label(self.dual, constraint.labels, constraint.name)


def solve_model(
    model: linopy.Model,
    settings: Settings,
    *,
    constant: float = 0.0,
    time_dim: str = "time",
    progress: Callable[[Progress], None] | None = None,
    consume: bool = False,
) -> Solution:
    """Solve `model`, whose objective lacks `constant`, and check the answer.

    The model is left as it is, unless `consume` allows emptying it to make room for the solve.
    """
    monitor = Monitor(settings.time_limit, progress)
    monitor.report("handing over")
    handover = hand_over(model, time_dim=time_dim, constant=constant)
    if consume:
        model.constraints.data.clear()
        model.variables.data.clear()
        model.variables.label_index.invalidate()
        model.remove_objective()
        release_freed_memory()
    return _by_labels(solve_program(handover.program, settings, monitor), handover)


def solve_foreign(
    model: linopy.Model, settings: Settings, time_dim: str, progress: Callable[[Progress], None]
) -> Solution:
    """Solve a model that others built as linopy would read it, and explain it in its own names if it has no optimum."""
    monitor = Monitor(settings.time_limit, progress)
    monitor.report("handing over")
    handover, empty = without_empty_rows(hand_over(model, time_dim=time_dim))
    notes = (wording.empty_rows(model, empty, time_dim),) if len(empty) else ()
    for note in notes:
        monitor.report("handing over", message=note, warning=True)
    answer = solve_program(handover.program, settings, monitor)
    if answer.status in ("infeasible", "unbounded"):
        answer = _explained(answer, model, handover, time_dim, monitor)
    return _by_labels(replace(answer, notes=(*notes, *answer.notes)), handover)


def _explained(answer: Answer, model: linopy.Model, handover: Handover, time_dim: str, monitor: Monitor) -> Answer:
    program = handover.program
    if (crossed := program.lower > program.upper).any():
        return replace(answer, reason=wording.crossed_bounds(model, handover.column_labels[crossed], time_dim))
    ray = answer.ray
    if ray is None and len(program.cost):
        monitor.report("diagnosing")
        ray = highs.find_ray(program, answer.status, monitor)
    if ray is None or not ray.any():
        return answer
    explain = wording.conflict if answer.status == "infeasible" else wording.endless_trade
    return replace(answer, ray=ray, reason=explain(model, handover, ray, time_dim))


def _by_labels(answer: Answer, handover: Handover) -> Solution:
    ray_labels = handover.row_labels if answer.status == "infeasible" else handover.column_labels
    sense = handover.sense
    return replace(
        Solution(**vars(answer)),
        objective=None if answer.objective is None else sense * answer.objective,
        lower_bound=None if answer.lower_bound is None else sense * answer.lower_bound,
        primal=None if answer.primal is None else _spread(answer.primal, handover.column_labels),
        dual=None if answer.dual is None else _spread(sense * answer.dual, handover.row_labels),
        ray=None if answer.ray is None else _spread(answer.ray, ray_labels),
    )


def solve_linopy(
    model: linopy.Model,
    time_dim: str = "snapshot",
    *,
    solver: SolverName = "auto",
    gap: float = 1e-4,
    time_limit: float | None = None,
    threads: int | None = None,
) -> Solution:
    """Solve any linear linopy model, such as PyPSA's, and write the values and duals back into it.

    Parameters
    ----------
    model
        The model. It holds a solution afterwards only if the status is ``optimal``.
    time_dim
        The dimension along which the model's operation repeats. A model without ``snapshot`` may have ``time``.
    solver
        ``auto``, ``staircase``, ``highs`` or ``gurobi``. A structure that the staircase method cannot use goes to
        HiGHS under ``auto``; the reason is logged and kept in ``notes``.
    gap
        The relative gap to prove.
    time_limit
        Seconds.
    threads
        All cores by default.

    Returns
    -------
    Solution
        With ``status``, ``reason``, ``objective``, ``lower_bound``, ``gap``, ``solver``, ``checks``, ``notes``
        and ``fallback``. Without an optimum, ``reason`` names the constraints or variables that prove it, and ``ray``
        holds their weights by linopy label.
    """
    settings = Settings(solver=solver, gap=gap, time_limit=time_limit, threads=threads)
    dims = {str(dim) for _, variable in model.variables.items() for dim in variable.dims}
    if time_dim == "snapshot" and time_dim not in dims and "time" in dims:
        time_dim = "time"
    if dims and time_dim not in dims and solver in ("auto", "staircase"):
        message = f"No variable has the dimension {time_dim!r}. Set time_dim to one of: {', '.join(sorted(dims))}."
        log_news(Progress("handing over", None, None, 0.0, message, warning=True))
    solution = solve_foreign(model, settings, time_dim, log_news)
    write_back(model, solution)
    return solution


def write_back(model: linopy.Model, solution: Solution, *, partial: bool = False) -> None:
    """Put the status in `model`, and an optimum. With `partial`, also the best point that a time limit left."""
    model.reset_solution()
    condition = "internal_solver_error" if solution.status == "failed" else solution.status
    if solution.status not in (("optimal", "time_limit") if partial else ("optimal",)) or solution.objective is None:
        model.assign_result(constants.Result(constants.Status.process("warning", condition)))
        return
    # linopy expects a solver's own, scaled units, and NaN under the labels that are masked.
    scale = model.objective.scaling
    primal = np.full(max((item.range[1] for _, item in model.variables.items()), default=0), np.nan)
    for _, variable in model.variables.items():
        _place(primal, variable.labels, solution.values(variable) * variable.solver_scaling)
    dual = np.empty(0)
    if solution.dual is not None:
        dual = np.full(max((item.range[1] for _, item in model.constraints.items()), default=0), np.nan)
        for _, constraint in model.constraints.items():
            _place(dual, constraint.labels, solution.duals(constraint) * scale / constraint.scaling)
    found = constants.Solution(primal, dual, solution.objective * scale)
    model.assign_result(constants.Result(constants.Status.process("ok", condition), found, solver_name=solution.solver))


def _place(vector: np.ndarray, labels: xr.DataArray, values: xr.DataArray) -> None:
    active = labels.values != -1
    vector[labels.values[active]] = values.transpose(*labels.dims).values[active]


def _spread(values: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """Index by label. The last place stays 0, which is what the masked label -1 finds."""
    spread = np.zeros(labels.max(initial=-1) + 2)
    spread[labels] = values
    return spread


def _by_label(vector: np.ndarray | None, labels: xr.DataArray, name: str) -> xr.DataArray:
    values = np.full(labels.shape, np.nan) if vector is None else vector[labels.values]
    return xr.DataArray(values, labels.coords, labels.dims, name=name)
