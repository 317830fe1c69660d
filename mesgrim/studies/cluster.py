"""Find workers: a dask cluster on this machine, sized to its cores and memory, or someone's scheduler."""

import logging
import math
import os
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any
from unittest import mock

from mesgrim.extras import require
from mesgrim.solvers.scheduler import connected

_LOOPBACK = "127.0.0.1"
_THREAD_POOLS = ("OMP_NUM_THREADS", "MKL_NUM_THREADS", "OPENBLAS_NUM_THREADS")
# Ctrl-C reaches every process of the terminal. The study stops its workers itself, without their tracebacks.
_IGNORE_CTRL_C = "import signal\nsignal.signal(signal.SIGINT, signal.SIG_IGN)\n"
_CLIENT = {"distributed.admin.large-graph-warning-threshold": "1 TB"}  # a case travels inside its task
_LOCAL: dict[str, object] = {
    "distributed.scheduler.http.routes": [],
    "distributed.worker.http.routes": [],
    # Compiled code may keep a worker silent for long; its nanny sees at once if it dies.
    "distributed.scheduler.worker-ttl": None,
    "distributed.scheduler.allowed-failures": 1,
    "distributed.worker.profile.enabled": False,
}


def local_workers(*, cores: int, threads: int | None, free_mb: float, job_mb: float, batches: int) -> int:
    """Count the workers that this machine has the cores and the memory for, and that have something to do."""
    fitting = cores if math.isinf(free_mb) else int(free_mb // job_mb)
    return max(1, min(cores // (threads or 1), fitting, batches))


@contextmanager
def local_client(workers: int, threads: int) -> Iterator[Any]:
    """Start `workers` processes that listen on the loopback address only, with no dashboard."""
    distributed, dask = require("distributed", extra="studies"), require("dask", extra="studies")
    pools = {f"distributed.nanny.pre-spawn-environ.{name}": threads for name in _THREAD_POOLS}
    with ExitStack() as stack:
        stack.enter_context(dask.config.set(_CLIENT | _LOCAL | pools))
        stack.enter_context(mock.patch.dict(os.environ))  # dask sets the workers' environment in this process
        cluster = distributed.LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            processes=True,
            host=_LOOPBACK,
            dashboard_address=f"{_LOOPBACK}:0",
            worker_dashboard_address=None,
            scheduler_kwargs={"dashboard": False},
            memory_limit=0,
            preload=[_IGNORE_CTRL_C],
            silence_logs=logging.CRITICAL,
            local_directory=stack.enter_context(tempfile.TemporaryDirectory(prefix="mesgrim-")),
        )
        stack.enter_context(cluster)
        yield stack.enter_context(distributed.Client(cluster, set_as_default=False))


@contextmanager
def remote_client(address: str) -> Iterator[Any]:
    """Connect to a running scheduler, and leave it running afterwards."""
    with require("dask", extra="studies").config.set(_CLIENT), connected(address) as client:
        yield client
