"""A team of dask workers. Each keeps its own chunks for the whole solve, so only the border travels."""

import asyncio
import concurrent.futures
import itertools
import pickle
import time
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, NoReturn

import numpy as np

from mesgrim.errors import Fault, MesgrimError
from mesgrim.extras import require
from mesgrim.solvers.scheduler import connected
from mesgrim.solvers.settings import Monitor
from mesgrim.solvers.staircase.cutting import Piece
from mesgrim.solvers.staircase.edition import edition
from mesgrim.solvers.staircase.host import Call, Host, from_frames
from mesgrim.solvers.staircase.problem import Point
from mesgrim.solvers.staircase.team import Chunks, share

_PATIENCE = 60.0  # seconds for a worker to join, or to answer that it is alive
_SECONDS_TO_START = 180.0  # importing the solver from a shared disk can be slow
_GLANCE = 0.5  # seconds between looks at the workers' health during a call
_SAME_VERSION = "Install the same version of mesgrim, with the extra studies, on the scheduler and every worker."


class ClusterError(MesgrimError):
    """The workers cannot be used, or one of them or the scheduler was lost."""


@dataclass
class Traffic:
    """What has passed between a solve and all its workers, and the CPU seconds that they worked."""

    round_trips: int = 0
    bytes_sent: int = 0
    bytes_received: int = 0
    worker_seconds: float = 0.0


@dataclass
class _Worker:
    """A worker's `Host`, the task that keeps it there, and the last question whether it is alive."""

    address: str
    threads: int
    task: Any
    host: Any
    ping: Any = None
    pinged: float = 0.0


class Cluster:
    """The workers that a scheduler has when the solve begins, each with `threads` or as many as it was given."""

    def __init__(self, client: Any, threads: int | None, monitor: Monitor) -> None:
        self._client, self._scheduler, self.traffic = client, client.scheduler.address, Traffic()
        self._numbers = itertools.count()
        self._finished: list[int] = []
        self._workers: list[_Worker] = []
        for address, own in sorted(self._joined(monitor).items()):
            self._workers.append(self._engaged(address, threads or own))
        self._await_hosts()
        self.size = sum(worker.threads for worker in self._workers)
        count = len(self._workers)
        news = f"Solving on {count} worker{'s' if count > 1 else ''} of {self._scheduler}; threads in all: {self.size}."
        monitor.report("connecting", message=news)

    def chunks(self, pieces: list[Piece], border_size: int, start: Point, drag: np.ndarray) -> Chunks:
        """Send each worker a run of the pieces that suits its threads, at their share of the point `start`."""
        number, owners = next(self._numbers), _owners(pieces, [worker.threads for worker in self._workers])
        chunks = _RemoteChunks(self, number)
        weakref.finalize(chunks, self._finished.append, number)
        runs = [[pieces[at] for at in np.flatnonzero(owners == owner)] for owner in range(len(self._workers))]
        for batch in itertools.zip_longest(*runs):  # one piece each at a time, as their copies are large
            calls = [
                [] if piece is None else [_packed(Call(None, (piece, border_size, share(piece, start), drag), {}))]
                for piece in batch
            ]
            self.run(number, calls)
        return chunks

    def run(self, problem: int, calls: list[bytes] | list[list[bytes]]) -> list[Any]:
        """In one round trip, have each worker do the same calls or its own list of them. Give the last results."""
        finished = [self._finished.pop() for _ in range(len(self._finished))]
        each: Any = [calls] * len(self._workers) if isinstance(calls[0], bytes) else calls
        pairs = zip(self._workers, each, strict=True)
        replies = self._answers([self._call(worker, "run", problem, finished, *own) for worker, own in pairs])
        self.traffic.round_trips += 1
        self.traffic.bytes_sent += sum(map(len, itertools.chain(*each)))
        self.traffic.bytes_received += sum(map(len, itertools.chain(*replies)))
        gathered = []
        while replies:
            results, seconds = from_frames(replies.pop(0))
            gathered += results
            self.traffic.worker_seconds += seconds
        return gathered

    def _joined(self, monitor: Monitor) -> dict[str, int]:
        deadline = time.monotonic() + _PATIENCE
        for look in itertools.count():
            try:
                workers: dict[str, int] = self._client.nthreads(callback_timeout=_PATIENCE)
            except OSError:
                self._lost(None)
            if workers or time.monotonic() > deadline:
                break
            if not look:
                monitor.report("connecting", message=f"Waiting up to {_PATIENCE:.0f} s for a worker.")
            time.sleep(_GLANCE)
        if not workers:
            _fail(self._scheduler, "The scheduler has no workers.", f"Start some with 'dask worker {self._scheduler}'.")
        return workers

    def _engaged(self, address: str, threads: int) -> _Worker:
        task = self._client.submit(Host, threads, actor=True, workers=[address], pure=False)
        with self._client.as_current():  # the task's own result would bind itself to the user's default client
            host = require("distributed", extra="studies").Actor(Host, address, task.key)
        return _Worker(address, threads, task, host)

    def _await_hosts(self) -> None:
        deadline = time.monotonic() + _SECONDS_TO_START
        for worker in self._workers:
            while worker.task.status == "pending" and time.monotonic() < deadline:
                time.sleep(0.01)
            if worker.task.status == "error":
                problem = f"The solver cannot start on this worker ({worker.task.exception(_PATIENCE)!r})."
                _fail(worker.address, problem, _SAME_VERSION)
            if worker.task.status == "pending":
                problem = f"The solver did not start on this worker within {_SECONDS_TO_START:.0f} s."
                _fail(worker.address, problem, "Use workers that have no other work, and look at this one's log.")
        editions = self._answers([self._call(worker, "alive") for worker in self._workers])
        for worker, found in zip(self._workers, editions, strict=True):
            if found != edition():
                _fail(worker.address, "This worker has another version of the solver.", _SAME_VERSION)

    def _call(self, worker: _Worker, name: str, *args: Any) -> concurrent.futures.Future[Any]:
        async def call() -> Any:
            return await getattr(worker.host, name)(*args)

        return asyncio.run_coroutine_threadsafe(call(), self._client.loop.asyncio_loop)

    def _answers(self, calls: list[concurrent.futures.Future[Any]]) -> list[Any]:
        """Wait for a call to each worker, however long it takes, but only while all of them are alive."""
        for worker in self._workers:
            worker.ping = None
        while True:
            _, waiting = concurrent.futures.wait(calls, _GLANCE, concurrent.futures.FIRST_EXCEPTION)
            for worker, call in zip(self._workers, calls, strict=True):
                self._check(worker, call)
            if not waiting:
                return [call.result() for call in calls]
            for worker in self._workers:
                self._check_alive(worker)

    def _check_alive(self, worker: _Worker) -> None:
        if worker.task.status != "finished":
            self._lost(worker)
        if worker.ping is not None:
            self._check(worker, worker.ping)
        if worker.ping is None or worker.ping.done():
            worker.ping, worker.pinged = self._call(worker, "alive"), time.monotonic()
        elif time.monotonic() - worker.pinged > _PATIENCE:
            self._lost(worker, f"has not answered for {_PATIENCE:.0f} s")

    def _check(self, worker: _Worker, call: concurrent.futures.Future[Any]) -> None:
        if not call.done() or (error := call.exception()) is None:
            return
        if isinstance(error, MemoryError):
            _fail(worker.address, "This worker ran out of memory.", "Use more workers, or a longer --step.")
        if isinstance(error, OSError) or worker.task.status != "finished":
            self._lost(worker)
        raise error

    def _lost(self, worker: _Worker | None, how: str = "was lost, or cannot be reached from this machine") -> NoReturn:
        try:  # workers stop when their scheduler does
            self._client.nthreads(callback_timeout=4 * _GLANCE)
        except (OSError, RuntimeError, AttributeError, concurrent.futures.CancelledError):
            worker = None
        if worker is None:
            _fail(self._scheduler, "The scheduler was lost.", "Start it and its workers anew, and solve again.")
        fix = "Solve again, on the workers that are left. If its log shows a lack of memory, add workers."
        _fail(worker.address, f"This worker {how}, and it held a part of the solve.", fix)


class _RemoteChunks:
    """The chunks of one problem. What they are told travels with the next question."""

    def __init__(self, cluster: Cluster, number: int) -> None:
        self._cluster, self._number = cluster, number
        self._told: list[bytes] = []

    def ask(self, work: Callable[..., Any], *args: Any, **kwargs: Any) -> list[Any]:
        self.tell(work, *args, **kwargs)
        calls, self._told = self._told, []
        return self._cluster.run(self._number, calls)

    def tell(self, work: Callable[..., Any], *args: Any, **kwargs: Any) -> None:
        self._told.append(_packed(Call(work, args, kwargs)))  # at once, as the caller goes on to change the arrays


@contextmanager
def cluster(address: str, threads: int | None, monitor: Monitor) -> Iterator[Cluster]:
    """Engage the workers of a scheduler. They let go of their chunks when the connection closes, however it does."""
    monitor.report("connecting")
    with connected(address, direct=True) as client:
        yield Cluster(client, threads, monitor)


def _owners(pieces: list[Piece], threads: list[int]) -> np.ndarray:
    """Give each piece its worker, in order, so that the workers' variables are in proportion to their threads."""
    sizes = np.array([max(len(piece.columns), 1) * piece.problem.steps for piece in pieces], float)
    middles = (np.cumsum(sizes) - sizes / 2) / sizes.sum()
    return np.searchsorted(np.cumsum(threads) / sum(threads), middles)


def _packed(call: Call) -> bytes:
    return pickle.dumps(call, 4)  # protocol 5 keeps arrays read-only, for which the kernels would compile again


def _fail(address: str, problem: str, fix: str) -> NoReturn:
    raise ClusterError(str(Fault("", address, problem, fix))) from None
