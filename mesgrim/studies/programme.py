"""The linear programme of a case, kept to be solved again with another objective."""

from collections import deque
from collections.abc import Iterable, Sequence
from dataclasses import replace

import linopy
import numpy as np

from mesgrim import Result
from mesgrim.case import Case
from mesgrim.diagnosis import diagnose
from mesgrim.model import Term, build_model, is_small, objective_terms, read_out, total
from mesgrim.runs.memory import refuse_if_too_large
from mesgrim.solvers import Settings, Solution
from mesgrim.solvers.dispatch import Answer, solve_program
from mesgrim.solvers.fixed_integers import with_duals
from mesgrim.solvers.handover import hand_over
from mesgrim.solvers.program import LinearProgram
from mesgrim.solvers.settings import Monitor
from mesgrim.studies.solving import settings_of, solved

# The variables of a case that only the objective reads, but for the two exceptions in `Programme.fits`.
COSTS = frozenset(
    {
        *("asset_capex", "asset_fom", "asset_lifetime", "asset_discount_rate", "asset_existing_pays_capex"),
        *("source_variable_cost", "sink_price", "converter_variable_cost", "store_charge_cost", "store_discharge_cost"),
        *("demand_unserved_cost", "demand_revenue", "period_discount", "period_weight"),
    }
)


class Programme:
    """The `program` of a `case`, with the `labels` of its variables. The far larger linopy model is let go."""

    def __init__(self, case: Case) -> None:
        refuse_if_too_large(case)
        model = build_model(case)
        self.case, self.labels = case, model.labels
        self._handover = hand_over(model, time_dim="time")
        self.program = self._handover.program

    def fits(self, case: Case) -> bool:
        """Tell whether `case` differs from the one that was built in nothing but its costs."""
        own, other = self.case.data.variables, case.data.variables
        in_rows = {"asset_capex"} if "max_investment" in own["target_kind"].values else set()
        in_rows |= {"asset_lifetime"} if case.periods else set()
        # The likeliest to differ comes first.
        names = sorted(own.keys() - (COSTS - in_rows), key=lambda name: name != "demand_load")
        return own.keys() == other.keys() and all(own[name].equals(other[name]) for name in names)

    def priced(self, case: Case) -> LinearProgram:
        """Give the programme with the costs of a case that `fits`."""
        terms, constant = objective_terms(case, self.labels)
        return replace(self.program, cost=self.coefficients(terms), constant=constant)

    def coefficients(self, terms: Iterable[Term]) -> np.ndarray:
        """Add up `terms` into a value for each column."""
        columns, expression = self._handover.column_labels, total(terms, linopy.Model())
        by_label = np.bincount(expression.vars.values, expression.coeffs.values, columns.max(initial=-1) + 1)
        return by_label[columns].astype(float)

    def result(self, case: Case, answer: Answer, *, additions: Sequence[str] = ()) -> Result:
        """Read an answer as the result of `case`, which is verified against that case's own data."""
        values = None
        if answer.primal is not None:
            dual = None if answer.dual is None else _by_label(answer.dual, self._handover.row_labels)
            values = read_out(case, self.labels, _by_label(answer.primal, self._handover.column_labels), dual)
        warnings = [finding.message for finding in diagnose(case) if finding.kind == "warning"]
        solution = Solution(**vars(replace(answer, primal=None, dual=None)))
        return Result.from_solution(case, solution, values, warnings=warnings, additions=additions)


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
            programme, asked = self._programme_for(case), settings_of(case, settings)
            program, monitor = programme.priced(case), Monitor(asked.time_limit)
            answer = solve_program(program, asked, monitor)
            answer = with_duals(program, answer, asked, monitor) if prices else answer
            if answer.status not in ("infeasible", "unbounded"):
                return programme.result(case, answer if prices else replace(answer, dual=None))
        # A myopic case has no single programme, and a case without an optimum is owed an explanation.
        self.builds += 1
        return solved(case, settings)

    def _programme_for(self, case: Case) -> Programme:
        kept = _SMALL_PATHWAYS if case.periods and is_small(case) else self._last
        if (programme := next((each for each in kept if each.fits(case)), None)) is None:
            self._last.clear()  # make room first
            kept.append(programme := Programme(case))
            self.builds += 1
        return programme


def _by_label(values: np.ndarray, labels: np.ndarray) -> np.ndarray:
    vector = np.zeros(labels.max(initial=-1) + 1)
    vector[labels] = values
    return vector
