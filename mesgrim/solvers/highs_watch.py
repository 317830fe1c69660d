"""Keep a run of HiGHS to the time limit, and end it on an interrupt.

HiGHS looks at neither in its presolve or in HiPO's analysis, which can take many minutes. So a large job gets a
process of its own, which can be killed. A small one is not worth the start of a process, and gets a thread.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from mesgrim.solvers import highs_run
from mesgrim.solvers.highs_run import Job, News
from mesgrim.solvers.memory import note_memory_with
from mesgrim.solvers.settings import Monitor

_SECONDS_TO_STOP = 2.0  # in which HiGHS may end of its own accord
_SECONDS_BETWEEN_REPORTS = 0.5


def watch(job: Job, monitor: Monitor, *, apart: bool) -> News:
    """Do `job`, in another process if `apart`, and give the latest of all that it told."""
    inbox: queue.SimpleQueue[News] = queue.SimpleQueue()
    known: News = {}
    deadline = time.perf_counter() + job["options"]["time_limit"] + _SECONDS_TO_STOP
    reported = time.perf_counter()
    with (_in_process if apart else _on_thread)(job, inbox.put) as look:
        while "status" not in known:
            with suppress(queue.Empty):
                known |= inbox.get(timeout=_SECONDS_BETWEEN_REPORTS)
            if (now := time.perf_counter()) > deadline and inbox.empty():
                known = {"status": "time_limit", "reason": "HiGHS was stopped at the time limit"} | known
            if now - reported >= _SECONDS_BETWEEN_REPORTS:
                reported = now
                look()
                monitor.report("HiGHS", gap=known.get("gap"))
    known.pop("gap", None)
    return known


@contextmanager
def _on_thread(job: Job, tell: Callable[[News], None]) -> Iterator[Callable[[], None]]:
    stop = threading.Event()
    worker = threading.Thread(target=highs_run.run, args=(job, tell, stop), daemon=True)
    worker.start()
    try:
        yield lambda: None
    finally:
        stop.set()
        worker.join(_SECONDS_TO_STOP)


@contextmanager
def _in_process(job: Job, tell: Callable[[News], None]) -> Iterator[Callable[[], None]]:
    command = [sys.executable, "-P", highs_run.__file__]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))}
    process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment)
    threading.Thread(target=_converse, args=(process, job, tell), daemon=True).start()
    try:
        yield lambda: note_memory_with(process.pid)
    finally:
        process.kill()
        process.wait()


def _converse(process: subprocess.Popen[bytes], job: Job, tell: Callable[[News], None]) -> None:
    assert process.stdin
    assert process.stdout
    news: News = {}
    with suppress(OSError, EOFError, pickle.UnpicklingError), process.stdout, process.stdin:
        pickle.dump(job, process.stdin, pickle.HIGHEST_PROTOCOL)
        process.stdin.flush()
        while "status" not in news:
            tell(news := pickle.load(process.stdout))
    if "status" not in news:
        reason = f"The process of HiGHS ended with status {process.wait()}, perhaps for lack of memory"
        tell({"status": "failed", "reason": reason})
