"""What lives on a dask worker during a solve: its chunks, and the threads that work on them."""

import io
import pickle
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np
from threadpoolctl import ThreadpoolController

from mesgrim.solvers.staircase.chunk import Chunk
from mesgrim.solvers.staircase.edition import edition
from mesgrim.solvers.staircase.team import LocalChunks, Threads

_LARGE = 2**20  # bytes


class Call(NamedTuple):
    """Work for each chunk of a problem. Without ``work``, the arguments make one more chunk."""

    work: Callable[..., Any] | None
    args: tuple[Any, ...]
    kwargs: dict[str, Any]


class Host:
    """A dask actor. It holds the chunks of several problems by number, as pricing runs beside the main solve."""

    def __init__(self, threads: int) -> None:
        executor = ThreadPoolExecutor(threads, initializer=np.seterr, initargs=("ignore",)) if threads > 1 else None
        self._threads, self._pools = Threads(executor, threads), ThreadpoolController()
        self._chunks: dict[int, list[Chunk]] = {}

    async def alive(self) -> str:
        """Give the edition of the solver. As a coroutine, this answers while the chunks are at work."""
        return edition()

    def run(self, problem: int, finished: list[int], *calls: bytes) -> list[np.ndarray]:
        """Forget the `finished` problems, and do `calls` in order. Give the last results and the CPU seconds."""
        started, results = time.process_time(), []
        for number in finished:
            self._chunks.pop(number, None)
        chunks = LocalChunks(self._threads, self._chunks.setdefault(problem, []))
        with self._pools.limit(limits=1, user_api="blas"), np.errstate(all="ignore"):
            for work, args, kwargs in map(pickle.loads, calls):
                if work is None:
                    chunks.chunks.append(Chunk(*args, **kwargs))
                else:
                    results = chunks.ask(work, *args, **kwargs)
        return _frames((results, time.process_time() - started))


def from_frames(frames: list[np.ndarray]) -> Any:
    """Read the reply of `Host.run`."""
    return pickle.loads(frames[0].data, buffers=[np.require(frame, requirements="W").data for frame in frames[1:]])


def _frames(reply: Any) -> list[np.ndarray]:
    """Pickle `reply` with its large arrays apart, so that the solve, for which all workers wait, need not copy them."""
    apart: list[memoryview] = []

    def keep_within(buffer: pickle.PickleBuffer) -> bool:
        if not (small := buffer.raw().nbytes < _LARGE):
            apart.append(buffer.raw())
        return small

    _Pickler(stream := io.BytesIO(), 5, buffer_callback=keep_within).dump(reply)
    return [np.frombuffer(frame, np.uint8) for frame in (stream.getbuffer(), *apart)]


class _Pickler(pickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, np.ndarray) and not value.flags.forc:  # NumPy would put these within
            return np.ascontiguousarray(value).__reduce_ex__(5)
        return NotImplemented
