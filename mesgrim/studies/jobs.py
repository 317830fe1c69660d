"""What a kind of study asks of the runner, and what it gets back."""

import hashlib
import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from mesgrim.case import Case
from mesgrim.result import Result
from mesgrim.solvers import Settings

Row = Mapping[str, Any]


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """What one job found.

    Attributes
    ----------
    status, reason
        As in a result. Only a job that ends ``optimal`` is skipped after a restart.
    rows
        Its rows of ``runs.csv``: numbers, text or None by column.
    details
        Anything else that JSON can hold, for a later round or for the page.
    result
        A result to keep as a folder.
    """

    status: str
    reason: str = ""
    rows: Sequence[Row] = ()
    details: Mapping[str, Any] = field(default_factory=dict)
    result: Result | None = None


@dataclass(frozen=True, eq=False)
class Work:
    """How to do jobs of one sort. Jobs that hold the same `Work` object travel in batches.

    Attributes
    ----------
    function
        Called on a worker as ``function(shared, job.inputs, settings)``. It must be importable and read no file.
    shared
        What all these jobs need, such as a case.
    prepare
        If given, ``prepare(shared, settings)`` takes the place of `shared`. It is called once a batch, and again after
        a job that raised.
    batch
        The most jobs in one batch. A kill loses the batches that are under way.
    """

    function: Callable[[Any, Any, Settings], Outcome]
    shared: Any = None
    prepare: Callable[[Any, Settings], Any] | None = None
    batch: int = 1


@dataclass(frozen=True)
class Later:
    """Inputs that are made only when their job is sent off, and never if it is skipped."""

    make: Callable[[], Any]


@dataclass(frozen=True, kw_only=True)
class Job:
    """One run of a study.

    Attributes
    ----------
    name
        Unique in the study; the column ``run``.
    inputs
        Anything that pickles, or a `Later`.
    fingerprint
        Of all that decides the outcome. The runner adds the solver, the gap and the version.
    labels
        Columns that describe the job. They stand in each of its rows, also if it fails.
    memory_mb, seconds
        Rough needs. They decide how many local workers start, and whether starting any is worth it.
    """

    name: str
    work: Work
    inputs: Any
    fingerprint: str
    labels: Row = field(default_factory=dict)
    memory_mb: float = 500.0
    seconds: float = 10.0


@dataclass(frozen=True, kw_only=True)
class Record:
    """An `Outcome` as the store keeps it, with None for a number that is not finite. `folder` holds its result."""

    name: str
    status: str
    reason: str = ""
    rows: Sequence[Row] = ()
    details: Mapping[str, Any] = field(default_factory=dict)
    seconds: float = 0.0
    folder: Path | None = None


def fingerprint(*parts: Any) -> str:
    """Give the SHA-256 of cases, arrays and whatever JSON can hold."""
    return hashlib.sha256(json.dumps(parts, default=_as_json).encode()).hexdigest()


def _as_json(value: Any) -> Any:
    if isinstance(value, Case):
        return value.hash
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    raise TypeError(f"A {type(value).__name__} has no fingerprint")
