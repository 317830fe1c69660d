"""Keep the programme of a case, to solve it again with other costs."""

from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from time import perf_counter

from mesgrim import Result
from mesgrim.case import Case
from mesgrim.diagnosis import diagnose
from mesgrim.model import is_small
from mesgrim.programme import Programme, with_time_left
from mesgrim.runs.memory import refuse_if_too_large
from mesgrim.schema.family import Effect
from mesgrim.schema.variables import VARIABLES
from mesgrim.solvers import Settings, Solution
from mesgrim.studies.solving import settings_of, solved


def fits(programme: Programme, case: Case) -> bool:
    """Tell whether `case` differs from the one that was built in nothing but its costs."""
    own, other = programme.case.data.variables, case.data.variables
    costs = {name for name, layout in VARIABLES.items() if layout.effect is Effect.PRICES}
    in_rows = {"asset_capex"} if "max_investment" in own["target_kind"].values else set()
    in_rows |= {"asset_lifetime"} if case.periods else set()
    # The likeliest to differ comes first.
    names = sorted(own.keys() - (costs - in_rows), key=lambda name: name != "demand_load")
    return own.keys() == other.keys() and all(own[name].equals(other[name]) for name in names)


def result_of(programme: Programme, solution: Solution, *, additions: Sequence[str] = ()) -> Result:
    """Read a solution as the result of the programme's case, which is verified against that case's own data."""
    values = programme.values(solution) if solution.has_point else None
    warnings = [finding.message for finding in diagnose(programme.case) if finding.kind == "warning"]
    return Result.from_solution(programme.case, solution, values, warnings=warnings, additions=additions)


# Small pathways outlive their batch, which is too short to meet every category of an uncertainty twice.
_SMALL_PATHWAYS: deque[Programme] = deque(maxlen=16)


class Resolver:
    """Solves one case after another, and builds a programme only when more than the costs have changed."""

    def __init__(self) -> None:
        self._last: deque[Programme] = deque(maxlen=1)
        self.builds = 0

    def solve(self, case: Case, settings: Settings, *, prices: bool = True) -> Result:
        """Give what `mesgrim.solve` would. The duals always prove the optimum; only with `prices` are they kept."""
        if case.foresight == "perfect":
            programme, asked = self._programme_for(case).repriced(case), settings_of(case, settings)
            started = perf_counter()
            solution = programme.solve(asked)
            if prices:
                solution = programme.with_prices(solution, with_time_left(asked, perf_counter() - started))
            if solution.status not in ("infeasible", "unbounded"):
                return result_of(programme, solution if prices else replace(solution, dual=None))
        # A myopic case has no single programme, and a case without an optimum is owed an explanation.
        self.builds += 1
        return solved(case, settings)

    def _programme_for(self, case: Case) -> Programme:
        kept = _SMALL_PATHWAYS if case.periods and is_small(case) else self._last
        if (programme := next((each for each in kept if fits(each, case)), None)) is None:
            self._last.clear()  # make room first
            refuse_if_too_large(case)
            kept.append(programme := Programme.of(case))
            self.builds += 1
        return programme
