"""Keep the workers of a dask client busy, and survive the loss of any of them."""

import pickle
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from typing import Any

from mesgrim import __version__
from mesgrim.errors import MesgrimError
from mesgrim.extras import require
from mesgrim.studies.jobs import Job
from mesgrim.studies.worker import Batch, Delivery, describe, failure, run_packed

_SECONDS_BETWEEN_COUNTS = 2
_DIED = "Each worker that took this run died, most likely for lack of memory. Use fewer --workers or a longer --step."
_LOST = "The scheduler was lost. The finished runs are saved; the same command goes on from there."

Pack = Callable[[Sequence[Job]], tuple[Batch, list[Delivery]]]


def dispatch(
    client: Any, batches: Sequence[Sequence[Job]], pack: Pack, tell: Callable[[str], None]
) -> Iterator[list[Delivery]]:
    """Yield what each batch delivers, as it ends. One batch is out for each worker, so inputs never pile up."""
    distributed = require("distributed", extra="studies")
    waiting, out = deque(batches), dict[Any, Sequence[Job]]()
    workers, something_ended = None, threading.Event()
    ended: list[Delivery] = []
    while waiting or out or ended:
        workers, before = _count_workers(client), workers
        if workers == 0 and before != 0:
            tell("Waiting for a worker to join.")
        while waiting and len(out) < max(workers or 0, 1):
            jobs = waiting.popleft()
            batch, unsent = pack(jobs)
            ended += unsent
            sent = {name for name, _ in batch.jobs}
            if sent:
                future = client.submit(run_packed, __version__, pickle.dumps(batch), pure=False)
                future.add_done_callback(lambda _: something_ended.set())
                out[future] = [job for job in jobs if job.name in sent]
        if ended:  # saved only now, so that the workers have their next jobs first
            yield ended
            ended = []
        if workers is None:
            raise MesgrimError(_LOST)
        if not out:
            continue
        something_ended.wait(_SECONDS_BETWEEN_COUNTS)
        something_ended.clear()
        for future in [future for future in out if future.done()]:
            jobs = out.pop(future)
            try:
                ended += future.result()
            except distributed.KilledWorker:
                if len(jobs) > 1:  # find the one that is to blame
                    waiting.extend([job] for job in jobs)
                else:
                    ended.append(failure(jobs[0].name, _DIED))
            except CancelledError:
                if ended:
                    yield ended
                raise MesgrimError(_LOST) from None
            except Exception as error:
                ended += [failure(job.name, describe(error)) for job in jobs]
            future.release()


def _count_workers(client: Any) -> int | None:
    """Ask the scheduler for the number of its workers; None if it is gone."""
    if client.status != "running":
        return None
    try:
        return len(client.nthreads())
    except (OSError, AttributeError):  # the client drops its scheduler when the connection breaks
        return None
