"""Operate a design that was sized on one case under the conditions of another."""

from mesgrim.case import Case
from mesgrim.programme import Listener, Programme
from mesgrim.result import Result
from mesgrim.runs.design import Design, capacities_for
from mesgrim.runs.design_rows import without_design_rows
from mesgrim.runs.memory import refuse_if_too_large
from mesgrim.runs.solving import solve_programme
from mesgrim.solvers import Settings

FIXED_DESIGN = "fixed design"  # stands among the additions of the result


def operate(
    design: Design, case: Case, settings: Settings, progress: Listener | None = None, *, explain: bool = True
) -> Result:
    """Fix the capacities of `design`, and find their cheapest operation in `case`, under its targets.

    The result's cost includes the investment, at the costs of `case`. Assets are matched by name and place. The draws
    of the two may differ. If `case` has periods, `design` has the same, or has none and is built in the first.
    """
    refuse_if_too_large(case)
    fixed = capacities_for(case, design)
    return solve_programme(
        Programme.of(without_design_rows(case), progress, design=fixed),
        settings,
        progress,
        changes=(FIXED_DESIGN,),
        explain=explain,
        design=fixed,
    )
