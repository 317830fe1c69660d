"""Refuse a run that will not fit in memory, before it starts."""

import math
from dataclasses import replace

from mesgrim.case import Case
from mesgrim.errors import Fault, InputError
from mesgrim.model import Size, estimate_size, is_small
from mesgrim.solvers.memory import OVERRIDE, available_mb, estimate_memory_mb


def refuse_if_too_large(case: Case, *, remedy: str = "", on_workers: bool = False) -> None:
    """Raise an InputError if solving `case` takes more memory than there is. The default remedy is a longer step."""
    if is_small(case):
        return
    size, available = estimate_size(case), available_mb()
    if on_workers:  # they hold the factors
        size = replace(size, chains=0)
    if (needed := needed_mb(size)) <= available:
        return
    longer = range(case.step + 1, case.step * case.steps + 1)
    step = next((step for step in longer if needed_mb(size, case.step / step) <= available), None)
    problem = (
        f"{case.steps:,} steps need about {needed / 1000:.1f} GB of memory, and {available / 1000:.1f} GB is free."
    )
    otherwise = "Use " + ("fewer draws, or " if case.draws else "") + "a machine with more memory"
    shorten = f"Use --step {step}, which would fit, or fewer --hours" if step else otherwise
    raise InputError(Fault("", case.label, problem, f"{remedy or shorten}. To try all the same, set {OVERRIDE}=inf."))


def needed_mb(size: Size, share_of_steps: float = 1.0) -> float:
    """Estimate the peak memory of a whole run."""
    variables, nonzeros, steps = (math.ceil(share_of_steps * n) for n in (size.variables, size.nonzeros, size.steps))
    return estimate_memory_mb(variables=variables, nonzeros=nonzeros, steps=steps, chains=size.chains)
