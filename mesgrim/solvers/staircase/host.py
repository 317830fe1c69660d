"""What lives on a dask worker during a solve: its chunks, and the threads that work on them."""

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

    def run(self, problem: int, finished: list[int], *calls: bytes) -> bytes:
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
        return pickle.dumps((results, time.process_time() - started), pickle.HIGHEST_PROTOCOL)
