"""One run of HiGHS, on plain values. As a script it takes a job on standard input, so it imports nothing of ours."""

import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import highspy
import numpy as np

Job = dict[str, Any]  # ``model``, the arguments of passModel; ``options``; ``whole``; and perhaps the ``ray`` to find
News = dict[str, Any]  # fields of an Attempt, or the ``gap`` so far; the last news has the ``status``

_FEASIBLE_POINT = 2
_STATUS = {
    highspy.HighsModelStatus.kOptimal: "optimal",
    highspy.HighsModelStatus.kModelEmpty: "optimal",
    highspy.HighsModelStatus.kInfeasible: "infeasible",
    highspy.HighsModelStatus.kUnbounded: "unbounded",
    highspy.HighsModelStatus.kTimeLimit: "time_limit",
}


class RefusedError(Exception):
    """HiGHS did not take the model or an option."""


class _SilentHighs(highspy.Highs):
    def enableCallbacks(self) -> None:
        self.silent()  # the constructor comes here first, and would print a banner
        super().enableCallbacks()


def load(model: tuple[Any, ...], options: dict[str, Any]) -> tuple[highspy.Highs, list[str]]:
    """Give HiGHS with the model and the options in it, and its warnings about them."""
    highs = _SilentHighs()
    with _complaints(highs) as said:
        for name, value in options.items():
            if highs.setOptionValue(name, value) == highspy.HighsStatus.kError:
                raise RefusedError(f"HiGHS refused the option {name}={value!r}: {'; '.join(said)}")
        if highs.passModel(*model) == highspy.HighsStatus.kError:
            raise RefusedError(f"HiGHS refused the model: {'; '.join(said)}")
    return highs, said


@contextmanager
def _complaints(highs: highspy.Highs) -> Iterator[list[str]]:
    said: list[str] = []

    def listen(event: Any) -> None:
        kind, _, text = event.message.partition(":")
        if kind in ("ERROR", "WARNING") and len(said) < 3:
            said.append(" ".join(text.split()))

    highs.setOptionValue("log_to_console", False)
    highs.silent(False)
    highs.cbLogging.subscribe(listen)
    yield said
    highs.cbLogging.unsubscribe(listen)
    highs.silent()


def run(job: Job, tell: Callable[[News], None], stop: threading.Event) -> None:
    """Do `job` until it is done or `stop` is set. Whatever happens, the last news has a status."""
    try:
        highs, warnings = load(job.pop("model"), job["options"])
        _listen(highs, tell, stop)
        highs.run()
        outcome = _ray(highs, job["ray"]) if "ray" in job else _outcome(highs, job["whole"])
        highs.clearCallbacks()
        if warnings and outcome["status"] in ("infeasible", "unbounded", "failed"):
            outcome["reason"] += f". On taking the model it warned: {'; '.join(warnings)}"
    except RefusedError as error:
        outcome = {"status": "failed", "reason": str(error)}
    except Exception as error:
        outcome = {"status": "failed", "reason": f"HiGHS stopped with {error!r}"}
    highspy.Highs.resetGlobalScheduler(True)
    tell(outcome)


def _listen(highs: highspy.Highs, tell: Callable[[News], None], stop: threading.Event) -> None:
    told = np.inf

    def poll(event: Any) -> None:
        if stop.is_set():
            event.interrupt()

    def poll_search(event: Any) -> None:
        nonlocal told
        if (gap := event.data_out.mip_gap) < told:
            told = gap
            tell({"gap": gap, "integer_bound": event.data_out.mip_dual_bound})
        poll(event)

    highs.cbSimplexInterrupt.subscribe(poll)
    highs.cbIpmInterrupt.subscribe(poll)
    highs.cbMipInterrupt.subscribe(poll_search)
    # The best plan so far must outlive a run that has to be cut off.
    highs.cbMipImprovingSolution.subscribe(lambda event: tell({"primal": np.array(event.data_out.mip_solution)}))


def _outcome(highs: highspy.Highs, whole: bool) -> News:
    if highs.getModelStatus() == highspy.HighsModelStatus.kUnboundedOrInfeasible:
        return _infeasible_or_unbounded(highs)
    status = _STATUS.get(highs.getModelStatus(), "failed")
    info, found = highs.getInfo(), highs.getSolution()
    has_point = found.value_valid and (
        status in ("optimal", "failed") or (status == "time_limit" and info.primal_solution_status == _FEASIBLE_POINT)
    )
    return {
        "status": status,
        "reason": f"HiGHS reports: {highs.modelStatusToString(highs.getModelStatus())}",
        "primal": np.array(found.col_value) if has_point else None,
        "dual": np.array(found.row_dual) if has_point and found.dual_valid and not whole else None,
        "integer_bound": info.mip_dual_bound if whole else None,
        "iterations": max(info.ipm_iteration_count, 0) or max(info.simplex_iteration_count, 0),
    }


def _infeasible_or_unbounded(highs: highspy.Highs) -> News:
    """Tell the two apart: without costs, nothing is unbounded."""
    count = highs.getNumCol()
    highs.changeColsCost(count, np.arange(count, dtype=np.int32), np.zeros(count))
    highs.run()
    status = _STATUS.get(highs.getModelStatus(), "failed")
    status = "unbounded" if status == "optimal" else status
    return {"status": status, "reason": "HiGHS reports: infeasible or unbounded", "primal": None}


def _ray(highs: Any, status: str) -> News:
    if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:  # only whole numbers stood in the way
        return {"status": "optimal"}
    _, found, ray = highs.getDualRay() if status == "infeasible" else highs.getPrimalRay()
    return {"status": status, "reason": "", "ray": np.array(ray) if found else None}


def _serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides
    answers, lock = os.fdopen(os.dup(1), "wb"), threading.Lock()
    os.dup2(2, 1)  # what HiGHS prints must not get among the answers
    job = pickle.load(sys.stdin.buffer)

    def tell(news: News) -> None:
        with lock:
            pickle.dump(news, answers, pickle.HIGHEST_PROTOCOL)
            answers.flush()

    threading.Thread(target=run, args=(job, tell, threading.Event()), daemon=True).start()
    os.read(0, 1)  # returns when the parent is gone, however it went
    os._exit(0)


if __name__ == "__main__":
    _serve()
