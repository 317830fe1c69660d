"""Why a solve found no optimum."""

from collections.abc import Sequence

from mesgrim.case import Case
from mesgrim.diagnosis import diagnose
from mesgrim.diagnosis.infeasible import explain_infeasible
from mesgrim.diagnosis.trials import Trials, UndecidedError
from mesgrim.diagnosis.unbounded import explain_unbounded
from mesgrim.model.fixed import Fixed
from mesgrim.programme import Listener
from mesgrim.solvers import Settings, Solution

_EXPLANATIONS = {"infeasible": explain_infeasible, "unbounded": explain_unbounded}


def why_no_optimum(
    case: Case,
    solution: Solution,
    settings: Settings,
    progress: Listener | None,
    *,
    changes: Sequence[str] = (),
    after_seconds: float,
    design: Fixed | None = None,
) -> str | None:
    """Look for the cause if `case`, with a user's `changes`, proved infeasible or unbounded."""
    if solution.status not in _EXPLANATIONS:
        return None
    trials = Trials(settings, progress, after_seconds=after_seconds, design=design)
    try:
        if design is not None:
            return "With the capacities of the design fixed:\n" + _EXPLANATIONS[solution.status](case, (), trials)
        return _EXPLANATIONS[solution.status](case, changes, trials)
    except UndecidedError as error:
        plain = [finding.message for finding in diagnose(case) if finding.kind == solution.status]
        return "\n".join(plain) or f"The case is {solution.status}, and the search for the cause gave up: {error}."
