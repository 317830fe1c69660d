"""How large a case's linear programme is, without building all of it."""

from dataclasses import dataclass, replace

import linopy
import numpy as np
import scipy.sparse as sp
import xarray as xr
from linopy.constraints import ConstraintBase

from mesgrim.case import Case
from mesgrim.model.build import build_model
from mesgrim.model.rated import FLOWS
from mesgrim.model.terms import spread

_SAMPLE_STEPS = 100
_SAMPLE_DRAWS = 4
_SAMPLE_VARIABLES = 500_000
_FEW_VARIABLES = 100_000


@dataclass(frozen=True, kw_only=True)
class Size:
    """Counts of a linear programme; ``chains`` counts the rows of one step that reach into another.

    Unless ``exact``, they are scaled from a sample.
    """

    variables: int
    constraints: int
    nonzeros: int
    steps: int
    chains: int
    exact: bool


def is_small(case: Case) -> bool:
    """Tell at a glance whether the model takes little memory and solves within seconds."""
    return case.steps * _most_per_step(case) < _FEW_VARIABLES


def estimate_size(case: Case) -> Size:
    """Build the model on a sample of the steps and draws, and scale up all that grows with them.

    A myopic case is as large as its last period.
    """
    if case.foresight == "myopic":
        case = replace(case, data=case.data.isel(period=[-1]))
    draws = len(case.draws)
    kept = min(_SAMPLE_DRAWS, max(_SAMPLE_VARIABLES * draws // max(3 * _most_per_step(case), 1), 1))
    few = replace(case, data=case.data.isel(draw=slice(kept))) if draws > kept else case
    count = min(case.steps, _SAMPLE_STEPS, max(_SAMPLE_VARIABLES // max(_most_per_step(few), 1), 3))
    # Drawn rather than evenly spaced, which could meet the same hour of every day.
    sample = np.sort(np.random.default_rng(0).choice(case.steps, count, replace=False))
    data = few.data.isel(time=sample)
    if count < case.steps:  # let the steps follow each other, as some rows exist only between such steps
        data = data.assign(step_first_row=data["step_rows"].cumsum() - data["step_rows"])
    model = build_model(replace(few, data=data))
    scale = case.steps * _years(case) / (count * _years(few))
    blocks = [(each, each.to_matrix(model.variables.label_index)) for _, each in model.constraints.items()]
    steps = _steps_of_variables(model)
    variables = [(each.labels, scale if "time" in each.dims else 1) for _, each in model.variables.items()]
    constraints = [(each, scale if "time" in each.dims else 1) for _, each in model.constraints.items()]
    return Size(
        variables=round(sum(factor * np.count_nonzero(labels.values >= 0) for labels, factor in variables)),
        constraints=round(sum(factor * each.ncons for each, factor in constraints)),
        nonzeros=round(scale * sum(matrix.nnz for _, (matrix, _) in blocks)),
        steps=case.steps,
        chains=sum(_chains(each, *rows, steps) for each, rows in blocks) * _years(case) // _years(few),
        exact=scale == 1,
    )


def _steps_of_variables(model: linopy.Model) -> np.ndarray:
    """Give the step of each column, or -1."""
    steps = []
    for _, variable in model.variables.items():
        step = xr.Variable("time", np.arange(variable.sizes["time"])) if "time" in variable.dims else -1
        steps.append(spread(step, variable.labels.sizes)[variable.labels.values >= 0])
    return np.concatenate([np.empty(0, int), *steps])


def _chains(constraint: ConstraintBase, matrix: sp.csr_array, rows: np.ndarray, steps: np.ndarray) -> int:
    """Count the places at which `constraint`, whose last dimension is time, holds a variable of another step."""
    if "time" not in constraint.dims:
        return 0
    place, step = np.divmod(np.repeat(rows - constraint.range[0], np.diff(matrix.indptr)), constraint.sizes["time"])
    other = steps[matrix.indices]
    return len(np.unique(place[(other >= 0) & (other != step)]))


def _most_per_step(case: Case) -> int:
    """Bound the variables of one step, in all periods and draws."""
    sizes = case.data.sizes
    per_node = sizes["source"] + sizes["sink"] + sizes["converter"] + 3 * sizes["store"] + sizes["carrier"]
    per_node += sizes["store"] * case.uses("store_inflow")
    per_node += 3 * sizes["carrier"] * case.uses("demand_shiftable")
    for kind in FLOWS:
        per_node += sizes[kind] * (3 * case.uses(f"{kind}_committed") + case.uses(f"{kind}_ramp_down"))
    return _years(case) * (per_node * sizes["node"] + 2 * sizes["edge"] + sizes["cohort"])


def _years(case: Case) -> int:
    """Count the times that the steps are operated."""
    return max(len(case.periods), 1) * max(len(case.draws), 1)
