"""What the caller asks of a solve, and how a solve reports back."""

import logging
import math
import os
import time
from collections.abc import Callable
from copy import copy
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, get_args

from mesgrim.errors import Fault, InputError

SolverName = Literal["auto", "staircase", "highs", "gurobi"]
SOLVERS: tuple[str, ...] = get_args(SolverName)


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The solver, the relative gap to prove, a limit in seconds, and the threads (default: all cores).

    The staircase method works on the workers of a dask ``scheduler``, with ``threads`` on each, and keeps the iterate
    of a long solve in the folder ``checkpoint``, which the caller clears when the run is over.
    """

    solver: str = "auto"
    gap: float = 1e-4
    time_limit: float | None = None
    threads: int | None = None
    scheduler: str | None = None
    checkpoint: Path | None = None

    def __post_init__(self) -> None:
        faults = []
        if self.solver not in SOLVERS:
            faults.append(Fault("", "solver", f"{self.solver!r} is not a solver.", f"Use one of {', '.join(SOLVERS)}."))
        if not 0 <= self.gap < 1:
            faults.append(Fault("", "gap", f"{self.gap} is not a share from 0 to below 1.", "Write 0.01% as 1e-4."))
        if self.time_limit is not None and not self.time_limit > 0:
            faults.append(Fault("", "time limit", f"{self.time_limit} is not above 0.", "Give seconds, such as 600."))
        if self.threads is not None and self.threads < 1:
            faults.append(Fault("", "threads", f"{self.threads} is below 1.", "Leave it out to use every core."))
        if self.scheduler is not None and not (isinstance(self.scheduler, str) and self.scheduler.strip()):
            faults.append(Fault("", "scheduler", f"{self.scheduler!r} is no address.", "Write it as tcp://HOST:PORT."))
        if faults:
            raise InputError(faults)

    @property
    def thread_count(self) -> int:
        """The threads asked for, or the cores that this process may use."""
        if self.threads is not None:
            return self.threads
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass(frozen=True)
class Progress:
    """A moment in a solve. A ``message`` is news for the user, and a ``warning`` if they may have to act on it.

    ``seconds_to_go`` and ``memory_mb``, the peak of this process, are estimates.
    """

    stage: str
    iteration: int | None
    gap: float | None
    seconds: float
    message: str = ""
    warning: bool = False
    seconds_to_go: float | None = None
    memory_mb: float | None = None


def log_news(progress: Progress) -> None:
    """Listen to a solve on behalf of a Python caller, who gets its messages through the logger ``mesgrim``."""
    if progress.message:
        logging.getLogger("mesgrim").log(logging.WARNING if progress.warning else logging.INFO, progress.message)


class Monitor:
    """Keeps the clock of one solve and passes its progress on."""

    def __init__(self, time_limit: float | None = None, listener: Callable[[Progress], None] | None = None) -> None:
        self._started = time.perf_counter()
        self._time_limit = math.inf if time_limit is None else time_limit
        self._listener = listener

    @property
    def seconds(self) -> float:
        """Seconds since the solve began."""
        return time.perf_counter() - self._started

    @property
    def seconds_left(self) -> float:
        """Seconds until the time limit; infinite without one."""
        return max(self._time_limit - self.seconds, 0.0)

    def limited_to(self, seconds: float) -> "Monitor":
        """Give a monitor on the same clock whose time limit is at most `seconds` from now."""
        limited = copy(self)
        limited._time_limit = min(self._time_limit, self.seconds + seconds)
        return limited

    def report(
        self,
        stage: str,
        *,
        iteration: int | None = None,
        gap: float | None = None,
        message: str = "",
        warning: bool = False,
        seconds_to_go: float | None = None,
        memory_mb: float | None = None,
    ) -> None:
        """Tell the listener, if there is one."""
        if self._listener is not None:
            self._listener(Progress(stage, iteration, gap, self.seconds, message, warning, seconds_to_go, memory_mb))
