"""Solve altered versions of a case, to learn why the case itself has no optimum."""

import time
from dataclasses import dataclass, replace

import xarray as xr

from mesgrim.case import Case
from mesgrim.model.fixed import Fixed
from mesgrim.programme import Listener, Programme
from mesgrim.solvers import Progress, Settings

_LEAST_SECONDS = 120
_TIMES_THE_SOLVE = 10
_GAP = 1e-6


class UndecidedError(Exception):
    """A trial ended without an answer."""


@dataclass(frozen=True)
class TrialOutcome:
    """``optimal``, ``infeasible`` or ``unbounded``; only the first has an objective and values."""

    status: str
    objective: float = float("nan")
    values: xr.Dataset | None = None


class Trials:
    """Runs trials within one allowance of time: the user's limit, or else a multiple of what the solve took."""

    def __init__(
        self, settings: Settings, progress: Listener | None, *, after_seconds: float, design: Fixed | None = None
    ) -> None:
        self._design = design
        self._settings = settings
        self._progress = progress
        self._allowance = settings.time_limit or max(_LEAST_SECONDS, _TIMES_THE_SOLVE * after_seconds)
        self._started = time.perf_counter()

    def programme(self, case: Case) -> Programme:
        """Formulate a version of the case, with the design if that is fixed."""
        return Programme.of(case, design=self._design)

    def run(self, programme: Programme) -> TrialOutcome:
        """Solve `programme`, or raise an UndecidedError."""
        left = self._allowance - (time.perf_counter() - self._started)
        if left <= 0:
            raise UndecidedError(f"it took more than {self._allowance:.0f} s; fewer --hours are quicker")
        settings = replace(self._settings, solver="auto", gap=_GAP, time_limit=left)
        solution = programme.solve(settings, self._report)
        if solution.status in ("infeasible", "unbounded"):
            return TrialOutcome(solution.status)
        if solution.status != "optimal" or solution.objective is None:
            raise UndecidedError(f"a relaxed version ended with the status {solution.status}; try fewer --hours")
        return TrialOutcome(solution.status, solution.objective, programme.values(solution))

    def _report(self, _: Progress) -> None:
        if self._progress is not None:
            self._progress(Progress("looking for the cause", None, None, time.perf_counter() - self._started))
