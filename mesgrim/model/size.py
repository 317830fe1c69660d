"""How large a case's linear programme is, without building all of it."""

from dataclasses import dataclass, replace

import numpy as np

from mesgrim.case import Case
from mesgrim.model.build import build_model

_SAMPLE_STEPS = 100
_SAMPLE_DRAWS = 4
_SAMPLE_VARIABLES = 500_000
_FEW_VARIABLES = 100_000


@dataclass(frozen=True, kw_only=True)
class Size:
    """Counts of a linear programme; ``chains`` counts its stores in every period and draw.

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
    model = build_model(replace(few, data=few.data.isel(time=sample)))
    scale = case.steps * _years(case) / (count * _years(few))
    index = model.variables.label_index
    variables = [(each.labels, scale if "time" in each.dims else 1) for _, each in model.variables.items()]
    constraints = [(each, scale if "time" in each.dims else 1) for _, each in model.constraints.items()]
    return Size(
        variables=round(sum(factor * np.count_nonzero(labels.values >= 0) for labels, factor in variables)),
        constraints=round(sum(factor * each.ncons for each, factor in constraints)),
        nonzeros=round(scale * sum(each.to_matrix(index)[0].nnz for each, _ in constraints)),
        steps=case.steps,
        chains=int(case.data["store_at"].sum()) * _years(case),
        exact=scale == 1,
    )


def _most_per_step(case: Case) -> int:
    """Bound the variables of one step, in all periods and draws."""
    sizes = case.data.sizes
    per_node = sizes["source"] + sizes["sink"] + sizes["converter"] + 3 * sizes["store"] + sizes["carrier"]
    return _years(case) * (per_node * sizes["node"] + 2 * sizes["edge"])


def _years(case: Case) -> int:
    """Count the times that the steps are operated."""
    return max(len(case.periods), 1) * max(len(case.draws), 1)
