"""Do the jobs of a study that are not yet done, and save each as it ends."""

import math
import time
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, suppress
from dataclasses import replace
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any, Self

import pandas as pd

from mesgrim import __version__
from mesgrim.errors import Fault, InputError, MesgrimError
from mesgrim.solvers import Settings
from mesgrim.solvers.memory import available_mb
from mesgrim.studies import cluster
from mesgrim.studies.dispatch import dispatch
from mesgrim.studies.jobs import Job, Later, Record, Work, fingerprint
from mesgrim.studies.store import PAGE, TABLE, StudyStore
from mesgrim.studies.worker import Batch, Delivery, describe, failure, run_batch

_EARLIER_VERSION = "0.1.0"  # its runs are kept, as most are right and some took hours
_SECONDS_WORTH_A_CLUSTER = 20
_SHARE_OF_TIME_FOR_TABLE = 0.05


class Listener:
    """Hears how a study is going. This one keeps it to itself."""

    def news(self, message: str) -> None:
        """Take a sentence for the user."""

    def finished(self, record: Record, done: int, total: int) -> None:
        """Take a run that has just been saved, as number `done` of `total`."""


class Runner:
    """Runs jobs into the folder `out`. Use it in a ``with`` block; workers start when needed and stay until its end.

    Parameters
    ----------
    name, settings
        The name of the study, and how to solve.
    workers, scheduler
        The number of local processes, or the address of a dask scheduler. By default, as many processes as fit.
    check
        Called before each round of jobs, to refuse faulty input before anything is written.
    """

    def __init__(
        self,
        out: Path,
        name: str,
        settings: Settings,
        *,
        workers: int | None = None,
        scheduler: str | None = None,
        listener: Listener | None = None,
        check: Callable[[], None] = lambda: None,
    ) -> None:
        if workers is not None and scheduler is not None:
            raise InputError(Fault("", "--workers", "A scheduler has its own workers.", "Give one of the two."))
        if workers is not None and workers < 1:
            raise InputError(Fault("", "--workers", f"{workers} is below 1.", "Leave it out to use what fits."))
        self.store, self.settings, self.listener = StudyStore(out, name), settings, listener or Listener()
        self.records: dict[str, Record] = {}
        self._workers, self._scheduler, self._check = workers, scheduler, check
        self._labels: dict[str, Any] = {}
        self._cluster = ExitStack()
        self._client: Any = None
        self._local_shape: tuple[int, int] | None = None
        self._table_due = 0.0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        try:
            self._cluster.close()
        finally:
            self.store.close()

    def run(self, jobs: Sequence[Job]) -> list[Record]:
        """Return a record for each job, in order. A job that ended optimal on the same inputs is not done again."""
        self._check()
        names = {job.name for job in jobs}
        if len(names) < len(jobs) or names & self._labels.keys():
            raise ValueError("Each job of a study needs a name of its own")
        self.store.open()
        self._labels |= {job.name: job.labels for job in jobs}
        keys, kept = self._keys(jobs, __version__), self._finished(jobs, _EARLIER_VERSION)
        done = self._finished(jobs, __version__)
        self.records |= kept | done
        if earlier := len(kept.keys() - done.keys()):
            self.listener.news(
                f"Warning: {earlier:,} of the runs are from mesgrim {_EARLIER_VERSION}, and are kept. If the manual's "
                '"Results worth running again" describes the case, as with carry_over, use a new --out.'
            )
        pending = [job for job in jobs if job.name not in self.records]
        if skipped := len(jobs) - len(pending):
            self.listener.news(f"Skipping {skipped:,} of {len(jobs):,} runs: done before, on the same inputs.")
        if pending:
            self._do(pending, keys)
        return [self.records[job.name] for job in jobs]

    def _keys(self, jobs: Sequence[Job], version: str) -> dict[str, str]:
        settings = self.settings
        return {job.name: fingerprint(job.fingerprint, settings.solver, settings.gap, version) for job in jobs}

    def _finished(self, jobs: Sequence[Job], version: str) -> dict[str, Record]:
        keys = self._keys(jobs, version)
        return {name: record for name, key in keys.items() if (record := self.store.finished(name, key))}

    def table(self) -> pd.DataFrame:
        """Give ``runs.csv``: the rows of the jobs that have ended, in the order in which they were asked for."""
        records = [self.records[name] for name in self._labels if name in self.records]
        rows = [
            {"run": each.name, "status": each.status, **self._labels[each.name], **row}
            | {"seconds": round(each.seconds, 3), "reason": " ".join(each.reason.split())}
            for each in records
            for row in each.rows or [{}]
        ]
        labels = (key for each in records for key in self._labels[each.name])
        columns = dict.fromkeys(("run", "status", "total_cost_eur", *labels, *(key for row in rows for key in row)))
        last = ("seconds", "reason")
        frame = pd.DataFrame(rows, columns=[*(key for key in columns if key not in last), *last])
        return frame.astype({"total_cost_eur": float})

    def _do(self, jobs: Sequence[Job], keys: dict[str, str]) -> None:
        for job in jobs:
            self.store.check_room_for(job.name)
        self.store.mark_unfinished()
        # Neither may show an earlier outcome of a run that is being done again.
        (self.store.folder / PAGE).unlink(missing_ok=True)
        self._write_table()
        try:
            for deliveries in self._deliveries(jobs):
                for record in self.store.save([(each, keys[each.record.name]) for each in deliveries]):
                    self.records[record.name] = record
                    self.listener.finished(record, len(self.records), len(self._labels))
                if time.monotonic() >= self._table_due:
                    self._write_table()
        except BaseException:
            with suppress(MesgrimError):
                self._write_table()
            raise
        self._write_table()

    def _write_table(self) -> None:
        started = time.monotonic()
        self.store.write_table(TABLE, self.table())
        self._table_due = started + (time.monotonic() - started) / _SHARE_OF_TIME_FOR_TABLE

    def _deliveries(self, jobs: Sequence[Job]) -> Iterator[list[Delivery]]:
        settings, runs = self.settings, f"{len(jobs):,} run{'s' * (len(jobs) > 1)}"
        if self._scheduler is not None:
            self._client = self._client or self._cluster.enter_context(cluster.remote_client(self._scheduler))
            workers = max(1, len(self._client.nthreads()))
            self.listener.news(f"{runs} to do on the scheduler at {self._scheduler}.")
        else:
            workers = self._count_local_workers(jobs)
            threads = settings.threads or max(1, settings.thread_count // workers)
            settings = replace(settings, threads=threads)
            where = f"on {workers} workers, each" if workers > 1 else "in this process,"
            self.listener.news(f"{runs} to do {where} with {threads} thread{'s' * (threads > 1)}.")
            if workers == 1:
                yield from _in_this_process(_batches(jobs, 1), settings)
                return
            if self._local_shape != (workers, threads):
                self._cluster.close()
                self._client = self._cluster.enter_context(cluster.local_client(workers, threads))
                self._local_shape = workers, threads
        yield from dispatch(self._client, _batches(jobs, workers), partial(_pack, settings), self.listener.news)

    def _count_local_workers(self, jobs: Sequence[Job]) -> int:
        job_mb, free_mb = max(job.memory_mb for job in jobs), available_mb()
        if self._workers is not None:
            workers = min(self._workers, len(jobs))
            if workers > 1 and workers * job_mb > free_mb:
                needed = f"{workers} workers need about {workers * job_mb / 1000:.1f} GB of memory"
                self.listener.news(f"Warning: {needed}, and {free_mb / 1000:.1f} GB is free.")
            return workers
        if self._client is None and sum(job.seconds for job in jobs) < _SECONDS_WORTH_A_CLUSTER:
            return 1
        if find_spec("distributed") is None:
            self.listener.news('For several runs at once, install dask: in the checkout, pip install ".[studies]".')
            return 1
        cores, threads = Settings().thread_count, self.settings.threads
        return cluster.local_workers(cores=cores, threads=threads, free_mb=free_mb, job_mb=job_mb, batches=len(jobs))


def _batches(jobs: Sequence[Job], workers: int) -> list[Sequence[Job]]:
    """Group jobs by their work, in batches small enough that every worker gets one."""
    groups: dict[Work, list[Job]] = defaultdict(list)
    for job in jobs:
        groups[job.work].append(job)
    sizes = {work: max(1, min(work.batch, math.ceil(len(jobs) / workers))) for work in groups}
    return [own[at : at + sizes[work]] for work, own in groups.items() for at in range(0, len(own), sizes[work])]


def _pack(settings: Settings, jobs: Sequence[Job]) -> tuple[Batch, list[Delivery]]:
    """Make a batch, and failures of the jobs whose inputs can no longer be made."""
    ready, unsent = [], []
    for job in jobs:
        try:
            ready.append((job.name, job.inputs.make() if isinstance(job.inputs, Later) else job.inputs))
        except MesgrimError as error:
            unsent.append(failure(job.name, describe(error)))
    return Batch(jobs[0].work, ready, settings), unsent


def _in_this_process(batches: Sequence[Sequence[Job]], settings: Settings) -> Iterator[list[Delivery]]:
    for jobs in batches:
        batch, unsent = _pack(settings, jobs)
        if unsent:
            yield unsent
        yield from ([delivery] for delivery in run_batch(batch))
