"""What happens on a worker. Inputs arrive and files leave as bytes, so it needs no disk in common with the study."""

import pickle
import tempfile
import threading
import time
import traceback
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from mesgrim import __version__
from mesgrim.errors import MesgrimError
from mesgrim.files import manifest
from mesgrim.result import Result
from mesgrim.results.summary import plain
from mesgrim.solvers import Settings
from mesgrim.studies.jobs import Record, Work

# HiGHS, netCDF and the thread pools belong to the whole process, so two batches must not run in it side by side.
_ONE_AT_A_TIME = threading.Lock()


@dataclass(frozen=True)
class Batch:
    """Jobs of one sort, as (name, inputs)."""

    work: Work
    jobs: Sequence[tuple[str, Any]]
    settings: Settings


@dataclass(frozen=True)
class Delivery:
    """A finished job, with the files of its result by name."""

    record: Record
    files: dict[str, bytes] = field(default_factory=dict)


def failure(name: str, reason: str, seconds: float = 0.0) -> Delivery:
    """Make the delivery of a job that came to nothing."""
    return Delivery(Record(name=name, status="failed", reason=reason, seconds=seconds))


def describe(error: BaseException) -> str:
    """Give the reason for a row: our own message, or else the error and where it arose."""
    if isinstance(error, MesgrimError):
        return str(error)
    if isinstance(error, MemoryError):
        return "Out of memory. Use fewer --workers, a longer --step or fewer --hours."
    frames = traceback.extract_tb(error.__traceback__)
    where = f" ({Path(frames[-1].filename).name}, line {frames[-1].lineno})" if frames else ""
    return f"{type(error).__name__}: {error}{where}"


def run_batch(batch: Batch) -> Iterator[Delivery]:
    """Do each job in turn. One that raises becomes a failed row, and the others go on."""
    work, shared, prepared = batch.work, None, False
    for name, inputs in batch.jobs:
        started = time.perf_counter()
        try:
            if not prepared:
                shared, prepared = work.prepare(work.shared, batch.settings) if work.prepare else work.shared, True
            outcome = work.function(shared, inputs, batch.settings)
            files = {} if outcome.result is None else _files_of(outcome.result)
        except Exception as error:
            prepared = False  # it may have been left half changed
            yield failure(name, describe(error), time.perf_counter() - started)
            continue
        record = Record(
            name=name,
            status=outcome.status,
            reason=outcome.reason,
            rows=plain(list(outcome.rows)),
            details=plain(outcome.details),
            seconds=time.perf_counter() - started,
        )
        del outcome  # make room for the next solve
        yield Delivery(record, files)


def run_packed(version: str, packed: bytes) -> list[Delivery]:
    """Do a pickled batch on a dask worker. Unless the batch says otherwise, it may use all that worker's threads."""
    from distributed import get_worker

    if version != __version__:
        raise MesgrimError(f"A worker has mesgrim {__version__}, and the study {version}. Install one version on all.")
    with _ONE_AT_A_TIME:
        batch = pickle.loads(packed)
        threads = batch.settings.threads or get_worker().state.nthreads
        return list(run_batch(replace(batch, settings=replace(batch.settings, threads=threads))))


def _files_of(result: Result) -> dict[str, bytes]:
    with tempfile.TemporaryDirectory(prefix="mesgrim-") as scratch:
        folder = result.save(Path(scratch, "result"))
        files = (path for path in folder.rglob("*") if path.is_file() and path.name != manifest.NAME)
        return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}
