"""The one way from a case to values: build the model, hand it over, solve it, and read the solution out."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import scipy.sparse as sp
import xarray as xr

from mesgrim.case import Case
from mesgrim.model import CaseModel, Leeway, Term, build_model, is_small, objective_terms, read_out
from mesgrim.model.fixed import Fixed
from mesgrim.model.terms import Data, by_label
from mesgrim.solvers import Progress, Settings, Solution
from mesgrim.solvers.dispatch import Answer, solve_program
from mesgrim.solvers.fixed_integers import with_duals
from mesgrim.solvers.handover import Handover, hand_over
from mesgrim.solvers.memory import release_freed_memory
from mesgrim.solvers.program import TIMELESS, LinearProgram, TimeLabels
from mesgrim.solvers.settings import Monitor

Listener = Callable[[Progress], None]

_LEAST_SECONDS = 1e-3


@dataclass(frozen=True, eq=False)
class Programme:
    """The linear programme of a `case`, with the `labels` of its variables. Each change gives a new one."""

    case: Case
    labels: Data
    handover: Handover
    seconds_to_build: float

    @classmethod
    def of(
        cls,
        case: Case,
        progress: Listener | None = None,
        *,
        design: Fixed | None = None,
        leeway: Leeway | None = None,
        inherited: xr.Variable | None = None,
    ) -> Self:
        """Formulate `case` as `build_model` does, and let go of the far larger linopy model."""
        programme = cls.of_model(build_model(case, design=design, leeway=leeway, inherited=inherited), progress)
        if not is_small(case):
            release_freed_memory()
        return programme

    @classmethod
    def of_model(cls, model: CaseModel, progress: Listener | None = None) -> Self:
        """Read a model, with whatever a user did to it."""
        monitor = Monitor(None, progress)
        monitor.report("handing over")
        handover = hand_over(model, time_dim="time")
        return cls(model.case, model.labels, handover, model.seconds_to_build + monitor.seconds)

    @property
    def program(self) -> LinearProgram:
        """The plain arrays that a solver takes."""
        return self.handover.program

    @property
    def has_integers(self) -> bool:
        """Whether any variable must be whole."""
        return bool(self.program.integer.any())

    def repriced(self, case: Case) -> Self:
        """Give the programme of a `case` that differs from this one in nothing but its costs."""
        return replace(self.with_objective(*objective_terms(case, self.labels)), case=case)

    def with_objective(self, terms: Iterable[Term], constant: float = 0.0) -> Self:
        """Minimise the sum of `terms`, plus `constant`, instead."""
        program = self.program.changed(cost=self._coefficients(terms), constant=constant)
        return replace(self, handover=self.handover.changed(program=program, sense=1.0))

    def with_row(self, terms: Iterable[Term], *, least: float = -np.inf, most: float = np.inf) -> Self:
        """Bound the sum of `terms`."""
        return self._with_row(self._coefficients(terms), least, most)

    def within_budget(self, budget: float) -> Self:
        """Bound the objective, so that another can take its place."""
        return self._with_row(self.program.cost, -np.inf, budget - self.program.constant)

    def unlimited_part(self) -> Self:
        """Set every finite bound and right-hand side to 0. What is still feasible then can be scaled up at will."""
        bounds = {name: getattr(self.program, name) for name in ("lower", "upper", "row_lower", "row_upper")}
        zeroed: dict[str, Any] = {name: np.where(np.isfinite(values), 0.0, values) for name, values in bounds.items()}
        return self._with(replace(self.program, constant=0.0, integer=np.zeros_like(self.program.integer), **zeroed))

    def solve(self, settings: Settings, progress: Listener | None = None) -> Solution:
        """Solve, and prove the answer. With integers it has no duals, until `with_prices` adds them."""
        return self._solution(solve_program(self.program, settings, Monitor(settings.time_limit, progress)))

    def with_prices(
        self, solution: Solution, settings: Settings, progress: Listener | None = None, *, keep_point: bool = False
    ) -> Solution:
        """Add the duals that hold with the integers fixed as in `solution`. Without integers it has them already."""
        if solution.primal is None or not self.has_integers:
            return solution
        # Which solver takes this second programme is no news to the user.
        quiet = progress and (lambda update: progress(replace(update, stage="finding prices", message="")))
        found = self._signed(replace(solution, primal=solution.primal[self.handover.column_labels], dual=None))
        monitor = Monitor(settings.time_limit, quiet)
        return self._solution(with_duals(self.program, found, settings, monitor, keep_point=keep_point))

    def values(self, solution: Solution) -> xr.Dataset:
        """Label the point of `solution`, and its prices if it has duals, with the dimensions of the case."""
        if solution.primal is None:
            raise ValueError("The solution has no point")
        return read_out(self.case, self.labels, solution.primal, solution.dual)

    def duals(self, solution: Solution, rows: Mapping[str, xr.DataArray]) -> dict[str, xr.DataArray]:
        """Give the duals of `solution`, if it has any, for the labels of `rows`; NaN where a row is masked."""
        if solution.dual is None:
            return {}
        # A row without variables is not handed over, and may lie beyond the vector's end, which is 0.
        return {
            name: at.copy(data=solution.dual.take(at.values, mode="clip")).where(at >= 0) for name, at in rows.items()
        }

    def objective_at(self, primal: np.ndarray) -> float:
        """Give what the point of a solution costs here, though it was found under another objective."""
        return float(self.program.cost @ primal[self.handover.column_labels]) + self.program.constant

    def _with(self, program: LinearProgram) -> Self:
        return replace(self, handover=self.handover.changed(program=program.stowed()))

    def _coefficients(self, terms: Iterable[Term]) -> np.ndarray:
        columns = self.handover.column_labels
        return by_label(terms, columns.max(initial=-1) + 1)[columns]

    def _with_row(self, coefficients: np.ndarray, least: float, most: float) -> Self:
        if not coefficients.any() and least <= 0 <= most:
            return self
        program, rows = self.program, self.program.rows
        slot = np.int32(rows.slot.max(initial=-1) + 1)
        longer = replace(
            program,
            matrix=sp.vstack([program.matrix, sp.csr_array(coefficients[None])], format="csr"),
            row_lower=np.append(program.row_lower, least),
            row_upper=np.append(program.row_upper, most),
            rows=TimeLabels(np.append(rows.slot, slot), np.append(rows.step, np.int32(TIMELESS))),
        )
        return self._with(longer)

    def _solution(self, answer: Answer) -> Solution:
        columns, rows, sense = self.handover.column_labels, self.handover.row_labels, self.handover.sense
        return replace(
            self._signed(Solution(**vars(answer))),
            primal=None if answer.primal is None else _placed(answer.primal, columns),
            # The rows that were added here have no label.
            dual=None if answer.dual is None else _placed(sense * answer.dual[: len(rows)], rows),
            ray=None,
        )

    def _signed(self, solution: Solution) -> Solution:
        """Turn the figures of a user's maximisation into those of a minimisation, or back."""
        objective, bound = (each and self.handover.sense * each for each in (solution.objective, solution.lower_bound))
        return replace(solution, objective=objective, lower_bound=bound)


def with_time_left(settings: Settings, after_seconds: float) -> Settings:
    """Take `after_seconds` off the time limit, if there is one."""
    return replace(
        settings, time_limit=settings.time_limit and max(settings.time_limit - after_seconds, _LEAST_SECONDS)
    )


def _placed(values: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """Index by label. The last place stays 0, which is what the masked label -1 finds."""
    vector = np.zeros(labels.max(initial=-1) + 2)
    vector[labels] = values
    return vector
