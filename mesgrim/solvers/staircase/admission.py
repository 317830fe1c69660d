"""Decide, from a presolved programme's own chains and border, whether the method should take it on."""

from mesgrim.errors import Fault, InputError
from mesgrim.solvers.memory import OVERRIDE, available_mb, estimate_memory_mb
from mesgrim.solvers.staircase.cutting import plan
from mesgrim.solvers.staircase.presolve import Presolved
from mesgrim.solvers.staircase.structure import UnusableStructureError
from mesgrim.solvers.staircase.tuning import TUNING


def admit(presolved: Presolved, threads: int, *, on_workers: bool) -> float:
    """Give the peak memory that this process should expect, in MB.

    Raises `UnusableStructureError` if a general solver would do better, and `InputError` if memory is short.
    """
    program, problem = presolved.program, presolved.problem
    whole = plan(problem, 1)[1]
    if (seconds := whole.seconds(1)) > max(TUNING.bearable_seconds, TUNING.seconds_per_nonzero * program.matrix.nnz):
        raise UnusableStructureError(
            f"one iteration would take about {seconds:,.0f} s, as {problem.chain_rows().sum():,} rows link each step "
            f"to the next, {len(problem.border_rhs):,} rows lack time or reach further, and {len(problem.border):,} "
            "variables, slacks included, lack time"
        )

    effort = plan(problem, threads)[1]
    flat = estimate_memory_mb(variables=len(program.cost), nonzeros=program.matrix.nnz, steps=problem.steps, chains=0)
    factors = (effort.border_bytes + (0 if on_workers else effort.chain_bytes)) / 1e6
    if flat + factors > (available := available_mb()):
        found = (
            f"The programme needs about {(flat + factors) / 1000:.1f} GB of memory, of which {factors / 1000:.1f} GB "
            f"are the factors of its chains and border, and {available / 1000:.1f} GB is free."
        )
        fix = f"Use fewer steps, or a machine with more memory. To try all the same, set {OVERRIDE}=inf."
        raise InputError(Fault("", "", found, fix))
    return flat + factors
